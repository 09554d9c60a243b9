//! The methods of a [`Theory`](super::Theory), which make and take terms.

mod declaring;
mod exploring;
mod naming;
mod proving;

pub use declaring::{Qualifier, Relation};
pub use exploring::{Exploration, Law};
