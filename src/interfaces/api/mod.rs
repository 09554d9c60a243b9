//! The library's interface. Whatever is here must be kept, so it is small, and wraps the engine's types.

mod error;
mod limits;
mod model;
mod picture;
mod program;
mod prover;
mod roomy;
mod verdict;

pub use error::{Error, ErrorKind};
pub use limits::Limits;
pub use model::Model;
pub use picture::Picture;
pub use program::Program;
pub use prover::Prover;
pub use verdict::{Counterexample, Unknown, Verdict};
