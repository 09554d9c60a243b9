//! What can be asked of a picture, and why there may be none.

use crate::budget::{Budget, Exhausted};
use crate::language::core::{Body, ClaimId, Program, Relation, Sides, Var};

/// The most boxes, marks and wire ends in one picture.
pub const MAX_FIGURES: usize = 10_000;
/// The most places that figures and passing wires take in all the columns of one picture.
pub const MAX_SLOTS: usize = 400_000;
/// The most frames within frames.
pub const MAX_DEPTH: usize = 250;

/// Which way the wires run, from the inputs to the outputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Direction {
    /// From left to right.
    #[default]
    Right,
    /// From top to bottom.
    Down,
    /// From bottom to top.
    Up,
}

/// How a call of a procedure is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Procedures {
    /// As a box with its name.
    #[default]
    Boxed,
    /// As its body; a recursive one in an `lfp` frame.
    Inline,
}

/// A file format for pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Format {
    /// Graphviz source.
    #[cfg_attr(feature = "cli", value(alias = "gv"))]
    Dot,
    /// SVG.
    Svg,
    /// PNG, rendered by Graphviz.
    Png,
    /// PDF, rendered by Graphviz.
    Pdf,
    /// A LaTeX document with one TikZ picture.
    #[cfg_attr(feature = "cli", value(alias = "tex"))]
    Tikz,
    /// That picture alone, for `\input`.
    Tikzpicture,
}

/// Who places the boxes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Engine {
    /// aff does, and every format shows the same picture.
    #[default]
    Aff,
    /// The dot is a graph with no coordinates, for Graphviz to lay out.
    Graphviz,
}

/// The names to write at the ends of the boundary wires. Missing ones are left out.
#[derive(Clone, Debug, Default)]
pub struct Ends {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
}

impl Ends {
    /// The variables of a claim's signature; none if it is written with morphisms.
    pub fn of_claim(program: &Program, claim: ClaimId) -> Ends {
        match &program[claim].sides {
            Sides::Programs(bodies) => Ends::of_body(&bodies[0]),
            Sides::Morphisms(_) => Ends::default(),
        }
    }

    pub(super) fn of_body(body: &Body) -> Ends {
        let wires = |&var: &Var| {
            let (name, width) = (&body[var].name, body[var].ty.width());
            (1..=width).map(move |part| if width == 1 { name.to_string() } else { format!("{name}.{part}") })
        };
        let [inputs, outputs] = [&body.inputs, &body.outputs].map(|vars| vars.iter().flat_map(wires).collect());
        Ends { inputs, outputs }
    }
}

/// How to draw.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub direction: Direction,
    pub procedures: Procedures,
    pub ends: Ends,
    /// What stands between two sides.
    pub relation: Relation,
    /// For the layout, and for Graphviz.
    pub budget: Budget,
}

/// Why there is no picture.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DrawError {
    #[error(
        "the diagram is too large to draw: a picture holds {MAX_FIGURES} boxes, marks and wire ends, and {MAX_SLOTS} \
         wire segments"
    )]
    TooLarge,
    #[error("the diagram is too deep to draw: a picture holds {MAX_DEPTH} frames within frames")]
    TooDeep,
    #[error(
        "{0} output needs Graphviz, and its `dot` is not on the PATH; install it with `apt install graphviz`, `brew \
         install graphviz` or `winget install graphviz`, or use `--format dot`, or svg or tikz with aff's own layout"
    )]
    NoGraphviz(&'static str),
    #[error("the e-graph is too large to draw: a picture holds {} e-nodes", MAX_FIGURES / 10)]
    LargeEGraph,
    #[error("a graph that Graphviz lays out cannot be written as TikZ; use dot, svg, png or pdf")]
    GraphAsTikz,
    #[error("Graphviz's `dot` {0}")]
    Graphviz(String),
    #[error("the picture is unfinished: {0}")]
    Exhausted(#[from] Exhausted),
}
