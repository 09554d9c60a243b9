//! The paper's small-step operational semantics.

mod configuration;
mod machine;

pub use configuration::Configuration;
pub use machine::{Machine, Ops, Stop, uninterpreted};

#[cfg(test)]
mod tests;
