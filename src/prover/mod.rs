//! The prover: searches for a [`Certificate`](crate::checker::Certificate), which only the checker can accept.

mod affinity;
mod attempt;
mod book;
mod dead;
mod decide;
mod discover;
pub mod explore;
mod facts;
mod follow;
mod generalise;
mod hoist;
mod hypothesis;
mod instances;
mod laws;
mod matcher;
mod peel;
mod premises;
mod reduce;
mod rounds;
mod sample;
mod saturate;
mod search;
mod slice;
mod sort;
mod statement;
mod stuck;
mod survey;
mod trail;
mod windows;

pub use affinity::{Affinities, Affinity};
pub use decide::{Limit, Prover, Unsound, Verdict};
pub use follow::with_cited;
pub use laws::Laws;
pub use saturate::fill_hole;
pub use statement::{Part, Selection};
