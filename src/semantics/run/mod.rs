//! The paper's small-step operational semantics.

mod configuration;
mod machine;

pub use machine::{Machine, Stop, uninterpreted};

#[cfg(test)]
mod tests;
