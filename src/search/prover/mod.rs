//! The prover: searches for a [`Certificate`](crate::checker::Certificate), which only the checker can accept.
//!
//! The modules are listed lowest first, and each imports only those before it. A *method* is given a goal and an effort,
//! and answers with an [`Outcome`](proof::Outcome).

mod proof;

// The methods, and what they share.
mod normalise;

mod premises;

mod conjecture;

mod evaluation;

mod automata;

mod saturation;

mod completion;

mod fixpoint;

mod exploration;

mod cyclic;

mod order;

// Their turns.
mod methods;

mod branches;

mod schedule;

mod refutation;

mod laws;

// What the rest of the crate asks for.
mod consistency;
pub mod explore;
mod hints;
mod inspect;
mod shrink;
mod survey;

mod remainder;

mod rounds;

mod kept;

mod decide;

mod lanes;

mod affinity;

#[cfg(test)]
mod tests;

pub use affinity::{Affinities, Affinity};
pub use consistency::contradiction;
pub use decide::{Account, Prover, Unsound, Verdict};
pub use hints::{fill_hole, with_cited};
pub use inspect::{Extent, Rules, Standing, watch};
pub use lanes::lanes;
pub use laws::{Library, Loading, loaded_laws};
pub use normalise::sheets;
pub use proof::Effort;
pub use proof::egraph::EGraphSize;
pub use proof::{Limit, Tactic, TacticSet, show_lemmas_with};
pub use saturation::Costs;
pub use shrink::{goals_about, smaller};
pub use survey::{Judgement, Survey};
