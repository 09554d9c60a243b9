//! Text and pictures of diagrams and proofs. They read data, and never the search.

pub mod draw;
pub mod qasm;
pub mod readback;
pub mod report;
