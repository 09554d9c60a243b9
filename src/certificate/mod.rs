//! Certificate files: the proofs of one file's goals, as versioned JSON. `docs/certificates.md` gives the format.
//!
//! The reader is trusted along with the checker. It builds no box but through the checks of a
//! [`Theory`](crate::language::diagram::Theory), and bounds what a small file can make it build.

mod format;
mod migrate;
mod read;
mod tables;
#[cfg(test)]
mod tests;
mod write;

pub use migrate::migrate;
pub use read::{Flaw, Stored, Unreadable, Verifier};
pub use write::{Entry, write};
