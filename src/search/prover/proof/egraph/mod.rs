//! The e-graph of one file, as data: an e-class is a morphism, and each union is a proved equation.

mod focus;
mod forest;
mod language;
mod signature;
mod store;

pub use self::focus::{Focus, Footprint, digest};
pub use self::forest::{FormId, Ground, Union, Why};
pub use self::language::MorphismNode;
pub use self::signature::{Modulo, Written};
pub use self::store::{EGraph, EGraphSize, Forms, REWRITE, Store, Turn, mutually_recursive};
