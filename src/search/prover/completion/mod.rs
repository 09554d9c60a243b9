//! Completion: lemmas from the overlaps of the premises, so that a proof may pass through something larger than its goal.
//!
//! Where wires are terms, this is unfailing Knuth–Bendix completion. Elsewhere it is the same loop on diagrams.

mod completer;
mod given;
mod method;
mod nets;
mod terms;

pub use self::completer::{Completer, Reading};
pub use self::method::Completion;
pub use self::nets::Nets;
pub use self::terms::Terms;
