//! Rewriting modulo the laws of monoids, comonoids and Frobenius algebras, on diagrams in which each wire is read once.
//!
//! A connected tree or web of an algebra's ops is one node with many legs, a *spider* (Bonchi, Gadducci, Kissinger,
//! Sobociński and Zanasi, "String diagram rewrite theory"). Nothing here is trusted, and nothing knows what a generator
//! is: a [`Trace`] turns what was done into ordinary rewrites, and those go to the checker.

mod colours;
mod completion;
mod diff;
mod graph;
mod laws;
mod overlap;
mod pattern;
mod search;
mod spider;
mod system;
mod trace;
mod web;
mod windows;

pub use colours::Colouring;
pub use completion::Completion;
pub use diff::Correspondence;
pub use graph::{Algebra, End, Label, Legs, Net, NodeIx, Part};
pub use laws::Law;
pub use pattern::LARGEST;
pub use search::{Approach, Search};
pub use system::{Move, Origin, System};
pub use trace::{Cause, Trace};
pub use web::normalise;
