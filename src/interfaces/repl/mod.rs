//! What `aff repl` remembers and how it reads. Its commands are in `cli`, beside those that they reuse.

mod assumptions;
mod completion;
mod derivation;
mod places;
mod reader;
mod saving;
#[cfg(test)]
mod tests;
mod words;
mod workspace;

pub use completion::Vocabulary;
pub use derivation::{Derivation, Listing, Saturated, Start};
pub use reader::{Entry, Reader};
pub use saving::appended;
pub use words::{quoted, words};
pub use workspace::Workspace;
