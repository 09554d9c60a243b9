//! The prover: searches for a [`Certificate`](crate::checker::Certificate), which only the checker can accept.

mod affinity;
mod assertions;
mod decide;
mod earlier;
pub mod explore;
mod follow;
mod induction;
mod laws;
mod saturate;
mod search;
mod simplify;
mod tactics;
#[cfg(test)]
mod tests;
mod windows;

pub use affinity::{Affinities, Affinity};
pub use decide::{Limit, Prover, Unsound, Verdict};
pub use follow::with_cited;
pub use laws::Laws;
pub use saturate::{Class, Member, Shape, classes, fill_hole, size, smaller, sole_generator};
pub use search::statement::{Part, Selection};
