//! Counterexamples: a model that satisfies the axioms, and an input, on which the sides certainly differ.
//!
//! The searches only propose. A proposal counts once `confirm` has checked its model and evaluated both sides in it.
//! Every search is seeded, and bounded by fuel as well as by the budget.
//!
//! Each entry point takes the claim for its names, and that claim's equation in `theory`.

mod axioms;
mod bounded;
mod choices;
mod circuit;
mod classes;
mod confirm;
mod contrast;
mod counterexample;
mod definitions;
mod diverging;
mod doubt;
mod finite;
mod generate;
mod given;
mod inadmissible;
mod lazy;
mod matrices;
mod narrow;
mod net;
mod sample;
mod search;
mod shrink;
mod simplest;
mod solver;
mod tabulate;
mod trail;
mod trial;
mod wide;

pub use bounded::within_bounds;
pub use classes::Classes;
pub use confirm::Counterexample;
pub use definitions::{Proves, by_definitions};
pub use diverging::where_ops_diverge;
pub use finite::{MOST_EFFORT, finite};
pub use given::{in_model, in_tables};
pub use inadmissible::Inadmissible;
pub use matrices::in_matrices;
pub use sample::{brief, larger, quick, thorough};
pub use trail::{Answer, Trail, from_trail};

#[cfg(test)]
mod tests;
