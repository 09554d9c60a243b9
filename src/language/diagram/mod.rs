//! String diagrams: the one representation that the prover, the checker, the models and the pictures share.
//!
//! A diagram is an acyclic graph of generators with ordered ports. `⊗` is side by side and `I` is no wire, so the
//! monoidal laws are only wiring. So are `⋄` and `copy`: a wire that nothing reads is discarded, and a classical
//! wire that is read twice is copied. Copairs, loops and procedures are boxes, whose contents a [`Theory`] holds.

mod arguments;
mod bindings;
mod canonical;
mod generator;
mod graph;
mod induction;
mod lift;
mod ports;
mod premises;
mod shared;
mod substitution;
mod theory;
mod translate;
mod translate_morphism;
mod translate_program;
mod validate;

pub use arguments::{Arguments, Instance, Site};
pub use generator::{Gen, Side};
pub use graph::{Diagram, Draft, Equation, Node, Wire, Wires};
pub use induction::{Induction, Stage};
pub use ports::{Link, Vertex};
pub use substitution::Substitution;
pub use theory::{Def, DefId, DefKind, Style, Theory};
pub use validate::IllFormed;
