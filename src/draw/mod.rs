//! Pictures of string diagrams.
//!
//! A diagram becomes a net of figures, which is put in columns, aligned and drawn as a scene. Each format prints that
//! scene, so all of them show the same picture. A quantum circuit goes to its scene directly, in rows.

mod align;
pub mod chain;
mod circuit;
mod dot;
mod egraph;
mod figures;
mod gates;
mod graph;
mod graphviz;
mod latex;
mod layout;
mod net;
mod order;
mod rebinding;
mod scene;
mod svg;
#[cfg(test)]
mod tests;
mod tikz;

use std::sync::Arc;

pub use egraph::egraph;
use figures::Ruler;
use layout::Layout;
use net::Weaver;
use scene::{Font, Form, Label, Pen, Point, Scene, Shape, at};

use crate::budget::{Budget, Exhausted};
use crate::diagram::{DefKind, Diagram, Equation, Gen, Side, Style, Theory};
use crate::lang::{Body, Callee, ClaimId, Look, Program, Sides, Target, Var};
use crate::readback::box_name;

/// The most boxes, marks and wire ends in one picture.
const MAX_FIGURES: usize = 10_000;
/// The most places that figures and passing wires take in all the columns of one picture.
const MAX_SLOTS: usize = 400_000;
/// The most frames within frames.
const MAX_DEPTH: usize = 250;
/// Two sides that would be wider than this, in points, are put one above the other.
const PAGE_WIDTH: f64 = 540.0;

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
    #[error("an e-graph, or a graph that Graphviz lays out, cannot be written as TikZ; use dot, svg, png or pdf")]
    GraphAsTikz,
    #[error("Graphviz's `dot` {0}")]
    Graphviz(String),
    #[error("the picture is unfinished: {0}")]
    Exhausted(#[from] Exhausted),
}

/// A finished layout, ready to be printed in any format.
#[derive(Clone, Debug)]
pub struct Picture {
    scene: Scene,
    size: Point,
}

/// One diagram of a picture.
struct Subject<'a> {
    diagram: &'a Diagram,
    /// The nodes to highlight.
    lit: &'a [usize],
    /// Its own calls are framed, even if procedures are boxed.
    opened: bool,
}

impl<'a> From<&'a Diagram> for Subject<'a> {
    fn from(diagram: &'a Diagram) -> Self {
        Subject { diagram, lit: &[], opened: false }
    }
}

/// Hands `draw` the sides of a claim as it is written, or an op, or the body of a procedure, with its variables' names.
fn with_target<T>(
    program: &Arc<Program>,
    target: Target,
    options: &Options,
    draw: impl FnOnce(&Theory, &[Subject], &Options) -> T,
) -> T {
    let mut theory = Theory::new(program.clone(), Style::AsWritten);
    match target {
        Target::Claim(claim) => {
            let (equation, ends) = (theory.claim(claim), Ends::of_claim(program, claim));
            draw(&theory, &Side::BOTH.map(|side| Subject::from(&equation[side])), &Options { ends, ..*options })
        }
        Target::Callee(callee) => {
            let generator = theory.generic(callee);
            let ends = match callee {
                Callee::Proc(proc) if !program[proc].is_def => Ends::of_body(&program[proc].body),
                _ => Ends::default(),
            };
            let alone = theory.alone(generator);
            let body =
                generator.def().filter(|&def| !theory[def].recursive).and_then(|def| theory[def].body.as_deref());
            let subject = Subject {
                diagram: body.unwrap_or(&alone),
                lit: &[],
                opened: body.is_none() && theory.loops(generator),
            };
            draw(&theory, &[subject], &Options { ends, ..*options })
        }
    }
}

/// The contents of a file that shows a named item.
pub fn render(
    program: &Arc<Program>,
    target: Target,
    options: &Options,
    engine: Engine,
    format: Format,
) -> Result<Vec<u8>, DrawError> {
    if engine == Engine::Aff {
        return Picture::of_target(program, target, options)?.render(format, &options.budget);
    }
    with_target(program, target, options, |theory, subjects, options| {
        let mut weaver = Weaver::new(theory, options.procedures);
        let nets =
            subjects.iter().map(|it| weaver.net(it.diagram, it.lit, it.opened)).collect::<Result<Vec<_>, _>>()?;
        dot::laid_out_by_graphviz(graph::source(&nets, &options.ends, options.direction), format, &options.budget)
    })
}

impl Picture {
    /// Both sides of an equation, each with some nodes highlighted.
    pub fn of_equation(
        theory: &Theory,
        equation: &Equation,
        lit: [&[usize]; 2],
        options: &Options,
    ) -> Result<Self, DrawError> {
        Picture::of(
            theory,
            &Side::BOTH.map(|side| Subject { lit: lit[side], ..Subject::from(&equation[side]) }),
            options,
        )
    }

    pub fn of_diagram(theory: &Theory, diagram: &Diagram, options: &Options) -> Result<Self, DrawError> {
        Picture::of(theory, &[diagram.into()], options)
    }

    /// A named item of the file.
    pub fn of_target(program: &Arc<Program>, target: Target, options: &Options) -> Result<Self, DrawError> {
        with_target(program, target, options, Picture::of)
    }

    /// The contents of a file in this format.
    pub fn render(&self, format: Format, budget: &Budget) -> Result<Vec<u8>, DrawError> {
        match format {
            Format::Dot => Ok(self.dot().into_bytes()),
            Format::Tikz => Ok(self.tikz().into_bytes()),
            Format::Tikzpicture => Ok(self.tikzpicture().into_bytes()),
            Format::Svg => Ok(self.svg().into_bytes()),
            Format::Png => self.through_graphviz("png", budget),
            Format::Pdf => self.through_graphviz("pdf", budget),
        }
    }

    fn of(theory: &Theory, subjects: &[Subject], options: &Options) -> Result<Self, DrawError> {
        let (mut weaver, mut sides) = (Weaver::new(theory, options.procedures), Vec::new());
        for &Subject { diagram, lit, opened } in subjects {
            let flat = (theory.program().is_quantum() && !opened).then(|| weaver.flat(diagram, lit)).transpose()?;
            let ruler = Ruler::new(options.direction, 0.0);
            sides.push(
                match flat.and_then(|(flat, lit)| circuit::in_rows(theory, &flat, &lit, ruler, &options.ends)) {
                    Some(scene) => Ok(scene),
                    None => Err(weaver.net(diagram, lit, opened)?),
                },
            );
        }
        let widest = weaver.widest_label();
        let mut layout =
            Layout::new(Ruler::new(options.direction, widest.unwrap_or(0.0)), widest.is_some(), options.budget);
        let scenes = sides.into_iter().map(|side| side.or_else(|net| Ok(layout.net(net, &options.ends)?.scene)));
        Ok(Picture::equating(scenes.collect::<Result<_, DrawError>>()?, options.direction))
    }

    /// The scenes in a row or a column, with `=` between them.
    fn equating(scenes: Vec<Scene>, direction: Direction) -> Self {
        let mut sides = Vec::new();
        for mut scene in scenes {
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
            scene.orient(direction);
            sides.push((scene.crop(0.0), scene));
        }
        let widths = || sides.iter().map(|side| side.0.x);
        // Stacking is no gain if one side is nearly all of the width.
        let stacked =
            direction == Direction::Right && widths().sum::<f64>() > PAGE_WIDTH && widths().all(|width| width > 80.0);
        let (mut scene, mut reached) = (Scene::default(), 0.0);
        for (index, (size, side)) in sides.into_iter().enumerate() {
            let sign = |centre| Shape::bare(centre, at(18.0, 18.0), Some(Label::new("=", Font::Sign)));
            if stacked {
                scene.shapes.extend((index > 0).then(|| sign(at(-20.0, reached + size.y / 2.0))));
                scene.insert(side, at(0.0, reached));
                reached += size.y + 20.0;
            } else {
                scene.shapes.extend((index > 0).then(|| sign(at(reached - 21.0, 0.0))));
                scene.insert(side, at(reached, -size.y / 2.0));
                reached += size.x + 42.0;
            }
        }
        Picture { size: scene.crop(4.0), scene }
    }
}

/// What the file says about drawing the op or the procedure that a generator calls.
fn look(theory: &Theory, generator: Gen) -> Option<&Look> {
    let callee = match generator {
        Gen::Op(op) if !theory.program()[op].is_item() => return None,
        Gen::Op(op) => Callee::Op(op),
        _ => theory[generator.def()?].kind.call()?.0,
    };
    theory.program().looks.get(theory.program().callee_name(callee))
}

/// The name of a call that has no morphism in its brackets.
fn name_of(theory: &Theory, generator: Gen) -> Option<String> {
    match (generator, generator.def().map(|def| &theory[def].kind)) {
        (Gen::Op(op), _) => Some(theory.program()[op].label().to_string()),
        (Gen::Box(def), Some(DefKind::Proc(_, given) | DefKind::Op(_, given))) if given.maps.is_empty() => {
            Some(box_name(theory, None, def))
        }
        _ => None,
    }
}

/// A name, or the label that the file gives in its place.
fn written(name: &str, look: Option<&Look>) -> Label {
    match look.and_then(|look| look.label.as_ref()) {
        Some(maths) => {
            // The numbers in its brackets stay.
            let numbers = name.find('[').map_or("", |at| &name[at..]);
            let tex = maths.tex.clone() + &latex::maths(numbers, "mathit", false);
            let label = Label::new(&format!("{}{numbers}", maths.plain), Font::Name);
            // One that was cut short must not be set whole.
            Label { tex: label.text.starts_with(&maths.plain).then_some(tex), ..label }
        }
        None => Label::new(name, Font::Name),
    }
}

/// The label of a call that is drawn as a plain box.
fn label_of(theory: &Theory, generator: Gen) -> Option<Label> {
    let look = look(theory, generator);
    look.is_none_or(|look| look.glyph.is_none() && look.fill.is_none())
        .then_some(written(&name_of(theory, generator)?, look))
}

/// The letters and digits of a text, as the stem of an id in dot or TikZ. It may be empty.
fn identifier(text: &str) -> String {
    let ascii = deunicode::deunicode(text);
    let words =
        Vec::from_iter(ascii.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()));
    words.join("_").trim_start_matches(|letter: char| !letter.is_ascii_alphabetic()).chars().take(24).collect()
}
