//! The language: typed programs, where they came from, and the string diagrams that they denote.

pub mod core;
pub mod diagram;
pub mod source;
