//! The library's interface. Whatever is here must be kept, so it wraps the engine's types.

mod circuit;
mod decision;
mod error;
mod handle;
mod limits;
mod model;
mod picture;
mod program;
mod prover;
mod roomy;
mod terms;
mod theory;
mod verdict;

pub use circuit::{Circuit, Comparison};
pub use decision::Decision;
pub use error::{Error, ErrorKind};
pub use handle::Theory;
pub use limits::Limits;
pub use model::Model;
pub use picture::{Direction, Picture};
pub use program::Program;
pub use prover::Prover;
pub use terms::{Layer, Term, Type};
pub use theory::{Exploration, Law, Qualifier, Relation};
pub use verdict::{Counterexample, Unknown, Verdict};
