//! Equality saturation with the premises, on an egg e-graph of morphisms.

mod explain;
mod extract;
mod graph;
mod language;
mod rewrite;
mod runner;
mod saturate;
mod splice;

pub use self::explain::Explainer;
pub use self::extract::Extraction;
pub use self::graph::{FormId, Forms};
pub use self::language::MorphismNode;
pub use self::runner::{Runner, SaturationLimits, StopReason};
pub use self::saturate::{Rationing, USUAL, both_ways, saturate, top_level, usual_work};
pub use self::splice::splice;
