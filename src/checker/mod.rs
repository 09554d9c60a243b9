//! The checker: replays a [`Certificate`], with no e-graph, no matcher and no search.
//!
//! The files of this folder are its core. The [`oracles`] decide equations of special kinds, and a proof may need none.
//! The prover takes its steps on the same [`State`], but nothing here relies on that.

mod certificate;
mod descent;
mod distance;
mod enclosed;
mod fault;
mod induction;
mod laws;
mod lemmas;
mod nearness;
pub mod oracles;
mod order;
mod premises;
mod qualifiers;
mod reorder;
mod replay;
mod schemas;
mod scopes;
mod state;
#[cfg(test)]
mod tests;

pub use certificate::{Alignment, Certificate, Lemma, LemmaId, NodeId, Place, Reason, Rewrite, SchemaUse, Scope, Step};
pub use descent::{Change, Dependency, Inequality, Measure, compose, unfounded};
pub use distance::Distance;
pub use fault::{Fault, Rejection};
pub use nearness::{Bounding, displacement};
pub use order::{fits, needed};
pub use replay::{Checker, Replay};
pub use state::{Mark, Origin, State};
