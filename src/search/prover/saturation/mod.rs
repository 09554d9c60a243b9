//! Equality saturation with the laws and the premises, on the file's e-graph.

mod algebras;
mod align;
mod cases;
mod certify;
mod corollaries;
mod definitions;
mod explain;
mod extract;
mod graph;
mod method;
mod parts;
mod rewrite;
mod rules;
mod runner;
mod saturate;
mod splice;
mod structure;
mod windows;

pub use self::extract::{Costs, Extraction};
pub use self::method::Saturation;
pub use self::rules::{Rewrites, both_ways};
pub use self::runner::{Runner, SaturationLimits, StopReason, USUAL};
pub use self::saturate::{open, recall, saturate};
pub use self::splice::splice;
pub use self::structure::{by_structure, commutative_monoids};
pub use self::windows::by_windows;
