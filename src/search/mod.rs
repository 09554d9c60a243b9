//! The search for proofs and counterexamples. A proof counts only once the checker has replayed it, and a counterexample
//! once both sides have been evaluated anew.

mod boolean;
pub mod net;
pub mod prover;
pub mod refuter;
pub mod within;
