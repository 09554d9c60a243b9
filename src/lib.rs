//! A string-diagram rewriting engine for Aff, the affine language with inductive types.

pub mod budget;
pub mod certificate;
pub mod checker;
pub mod chyp;
pub mod cli;
pub mod denote;
pub mod diagram;
pub mod draw;
pub mod lang;
pub mod model;
pub mod prover;
pub mod readback;
pub mod refuter;
pub mod repl;
pub mod report;
pub mod run;
pub mod simplify;
pub mod source;
mod stack;
pub mod syntax;
#[cfg(test)]
mod testing;
pub mod typing;
