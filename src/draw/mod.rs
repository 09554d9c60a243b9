//! Pictures of string diagrams.
//!
//! A diagram becomes a net of figures, which is put in columns, aligned and drawn as a scene. Each format prints that
//! scene, so all of them show the same picture.

mod align;
mod dot;
mod egraph;
mod figures;
mod layout;
mod net;
mod order;
mod scene;
mod svg;
#[cfg(test)]
mod tests;
mod tikz;

use std::sync::Arc;

pub use egraph::egraph;
use figures::Ruler;
use layout::Layout;
use net::{Net, Weaver};
use scene::{Font, Form, Label, Pen, Point, Scene, Shape, at};

use crate::diagram::{Equation, Side, Style, Theory};
use crate::lang::{Body, Callee, ClaimId, Program, Sides, Target, Var};

/// The most boxes, marks and wire ends in one picture.
const MAX_FIGURES: usize = 10_000;
/// The most places that figures and passing wires take in all the columns of one picture.
const MAX_SLOTS: usize = 400_000;
/// The most frames within frames.
const MAX_DEPTH: usize = 250;
/// Two sides that would be wider than this, in points, are put one above the other.
const PAGE_WIDTH: f64 = 1_000.0;

/// Which way the wires run, from the inputs to the outputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Procedures {
    /// As a box with its name.
    #[default]
    Boxed,
    /// As its body; a recursive one in an `lfp` frame.
    Inline,
}

/// A file format for pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Graphviz source.
    #[value(alias = "gv")]
    Dot,
    /// SVG, rendered by Graphviz.
    Svg,
    /// PNG, rendered by Graphviz.
    Png,
    /// PDF, rendered by Graphviz.
    Pdf,
    /// A LaTeX document with one TikZ picture.
    #[value(alias = "tex")]
    Tikz,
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

    fn of_body(body: &Body) -> Ends {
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
         install graphviz` or `winget install graphviz`, or use `--format dot` or `--format tikz`, which need nothing"
    )]
    NoGraphviz(&'static str),
    #[error("the e-graph is too large to draw: a picture holds {} e-nodes", MAX_FIGURES / 10)]
    LargeEGraph,
    #[error("an e-graph cannot be written as TikZ; use dot, svg, png or pdf")]
    EGraphAsTikz,
    #[error("Graphviz failed: {0}")]
    Graphviz(String),
}

/// A finished layout, ready to be printed in any format.
#[derive(Clone, Debug)]
pub struct Picture {
    scene: Scene,
    size: Point,
}

impl Picture {
    /// Both sides of an equation, each with some nodes highlighted.
    pub fn of_equation(
        theory: &Theory,
        equation: &Equation,
        lit: [&[usize]; 2],
        options: &Options,
    ) -> Result<Self, DrawError> {
        let mut weaver = Weaver::new(theory, options.procedures);
        let nets = Side::BOTH.into_iter().map(|side| weaver.net(&equation[side], lit[side], false));
        Picture::of_nets(nets.collect::<Result<_, _>>()?, &weaver, options)
    }

    /// A named item of the file.
    pub fn of_target(program: &Arc<Program>, target: Target, options: &Options) -> Result<Self, DrawError> {
        match target {
            Target::Callee(callee) => Picture::of_callee(program, callee, options),
            Target::Claim(claim) => Picture::of_claim(program, claim, options),
        }
    }

    /// A goal or an axiom as it is written, with its variables' names.
    pub fn of_claim(program: &Arc<Program>, claim: ClaimId, options: &Options) -> Result<Self, DrawError> {
        let mut theory = Theory::new(program.clone(), Style::AsWritten);
        let (equation, ends) = (theory.claim(claim), Ends::of_claim(program, claim));
        Picture::of_equation(&theory, &equation, [&[], &[]], &Options { ends, ..*options })
    }

    /// An op, or the body of a procedure with its variables' names.
    pub fn of_callee(program: &Arc<Program>, callee: Callee, options: &Options) -> Result<Self, DrawError> {
        let mut theory = Theory::new(program.clone(), Style::AsWritten);
        let generator = theory.generic(callee);
        let ends = match callee {
            Callee::Proc(proc) if !program[proc].is_def => Ends::of_body(&program[proc].body),
            _ => Ends::default(),
        };
        let mut weaver = Weaver::new(&theory, options.procedures);
        let net = match generator.def().filter(|&def| !theory[def].recursive).and_then(|def| theory[def].body.as_ref())
        {
            Some(body) => weaver.net(body, &[], false)?,
            None => weaver.net(&theory.alone(generator), &[], true)?,
        };
        Picture::of_nets(vec![net], &weaver, &Options { ends, ..*options })
    }

    /// The contents of a file in this format.
    pub fn render(&self, format: Format) -> Result<Vec<u8>, DrawError> {
        match format {
            Format::Dot => Ok(self.dot().into_bytes()),
            Format::Tikz => Ok(self.tikz().into_bytes()),
            Format::Svg => self.through_graphviz("svg"),
            Format::Png => self.through_graphviz("png"),
            Format::Pdf => self.through_graphviz("pdf"),
        }
    }

    /// The nets in a row or a column, with `=` between them.
    fn of_nets(nets: Vec<Net>, weaver: &Weaver, options: &Options) -> Result<Self, DrawError> {
        let (mut layout, mut sides) = (Layout::new(Ruler::new(options.direction, weaver.widest_label())), Vec::new());
        for net in nets {
            let mut scene = layout.net(net, &options.ends)?.scene;
            if scene.shapes.is_empty() {
                // The identity on `I` has no wire, so an empty square stands for it.
                scene.shapes.push(Shape::new(
                    Form::Square,
                    at(0.0, 0.0),
                    at(26.0, 26.0),
                    Pen::FAINT,
                    scene::Colour::PAPER,
                ));
            }
            scene.orient(options.direction);
            sides.push((scene.crop(0.0), scene));
        }
        let stacked =
            options.direction == Direction::Right && sides.iter().map(|side| side.0.x).sum::<f64>() > PAGE_WIDTH;
        let (mut scene, mut reached) = (Scene::default(), 0.0);
        for (index, (size, side)) in sides.into_iter().enumerate() {
            let place = |along: f64, across: Point| if stacked { at(-across.x, along) } else { at(along, -across.y) };
            if index > 0 {
                let sign = Some(Label::new("=", Font::Sign));
                scene.shapes.push(Shape::bare(place(reached + 26.0, at(0.0, 0.0)), at(18.0, 18.0), sign));
                reached += 52.0;
            }
            scene.insert(side, place(reached, at(size.x / 2.0, size.y / 2.0)));
            reached += if stacked { size.y } else { size.x };
        }
        Ok(Picture { size: scene.crop(8.0), scene })
    }
}
