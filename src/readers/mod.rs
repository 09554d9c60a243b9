//! From text to a typed program, or to a model of one. A reader refuses what it does not read exactly.

pub mod chyp;
mod model_file;
pub mod qasm;
pub mod syntax;
pub mod typing;
