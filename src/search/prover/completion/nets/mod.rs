//! Overlaps of diagrams in which nothing is copied. Discarding is a node here, and a total op has an axiom that says so.

mod net;
mod reading;
mod system;

pub use self::reading::Nets;
