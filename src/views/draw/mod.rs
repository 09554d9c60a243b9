//! Pictures of string diagrams.
//!
//! A diagram becomes a net of figures, which is put in columns, aligned and drawn as a scene. Each format prints that
//! scene, so all of them show the same picture. A quantum circuit goes to its scene directly, in rows.

mod align;
pub mod chain;
mod circuit;
mod dot;
pub mod egraph;
mod egraph_layout;
mod figures;
mod gates;
mod graph;
mod graphviz;
mod labels;
mod latex;
mod layout;
mod net;
mod options;
mod order;
mod rebinding;
mod render;
mod ruler;
mod scene;
mod svg;
#[cfg(test)]
mod tests;
mod tikz;

pub use egraph_layout::laid_out as lay_out_egraph;
pub use options::{Direction, DrawError, Ends, Engine, Format, Options, Procedures};
pub use render::render;
pub use scene::Picture;
