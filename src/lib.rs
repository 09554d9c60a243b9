//! A string-diagram rewriting engine for Aff, the affine language with inductive types.

pub mod budget;
pub mod diagram;
pub mod lang;
mod stack;
