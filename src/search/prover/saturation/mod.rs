//! Equality saturation with the laws and the premises, on the file's e-graph.

mod algebras;
mod align;
mod cases;
mod certify;
mod chains;
mod conditions;
mod corollaries;
mod definitions;
mod explain;
mod extract;
mod graph;
mod instances;
mod method;
mod parts;
mod rewrite;
mod rules;
mod runner;
mod saturate;
mod splice;
mod structure;
mod windows;

pub use self::chains::{by_chain, rules_for};
pub use self::conditions::{by_conditions, conclude, has_conditions};
pub use self::extract::{Costs, Extraction};
pub use self::method::Saturation;
pub use self::rules::{Rewrites, both_ways};
pub use self::runner::{Runner, SaturationLimits, StopReason, USUAL};
pub use self::saturate::{open, recall, saturate};
pub use self::splice::splice;
pub use self::structure::{by_structure, commutative_monoids};
pub use self::windows::by_windows;
