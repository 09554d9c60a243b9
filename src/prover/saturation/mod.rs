//! Equality saturation with the laws and the premises, on the file's e-graph.

mod cases;
mod explain;
mod extract;
mod graph;
mod rewrite;
mod rules;
mod runner;
mod saturate;
mod splice;

pub use self::explain::explain;
pub use self::extract::Extraction;
pub use self::graph::Graph;
pub use self::rules::{Rewrites, both_ways};
pub use self::runner::{Runner, SaturationLimits, StopReason};
pub use self::saturate::{Rationing, USUAL, decide, open, recall, saturate, top_level, usual_work};
pub use self::splice::splice;
