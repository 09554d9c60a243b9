//! Automata: compares while programs by bisimulation, in which tests of bits are Boolean functions and not paths.
//!
//! The construction is the checker's, which runs it again. This side adds the search: a SAT solver to find equal guards, the
//! run that tells two sides apart, and the removal of code that no run reaches.

mod compare;
mod method;
mod prune;
mod sweep;
#[cfg(test)]
mod tests;
mod trail;

pub use self::compare::prove;
pub use self::method::Automata;
