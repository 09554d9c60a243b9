//! From diagrams to a picture, and from that to a file.

use std::sync::Arc;

use super::layout::Layout;
use super::net::Weaver;
use super::options::{Direction, DrawError, Ends, Engine, Format, Options};
use super::ruler::Ruler;
use super::scene::{self, Font, Form, Label, Pen, Picture, Point, Scene, Shape, at};
use super::{circuit, dot, graph};
use crate::budget::Budget;
use crate::language::core::{Callee, Program, Target};
use crate::language::diagram::{Diagram, Equation, Side, Style, Theory};

/// Two sides that would be wider than this, in points, are put one above the other.
const PAGE_WIDTH: f64 = 540.0;

/// One diagram of a picture.
pub(super) struct Subject<'a> {
    pub diagram: &'a Diagram,
    /// The nodes to highlight.
    pub lit: &'a [usize],
    /// Its own calls are framed, even if procedures are boxed.
    pub opened: bool,
    /// What stands over the `=` before it.
    pub reason: Option<Label>,
}

impl<'a> From<&'a Diagram> for Subject<'a> {
    fn from(diagram: &'a Diagram) -> Self {
        Subject { diagram, lit: &[], opened: false, reason: None }
    }
}

fn reason<'s>(subjects: &'s [Subject]) -> Option<&'s Label> {
    subjects.last()?.reason.as_ref()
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
            let mut sides = Side::BOTH.map(|side| Subject::from(&equation[side]));
            let label = program.claim_labels.get(&program[claim].name);
            sides[Side::Right].reason = label.map(|it| Label::new(&it.plain, Font::Title).set_as(it.tex.clone()));
            let premises = Vec::from_iter(program.premises(claim).map(|premise| program[premise].label()));
            if label.is_none() && !premises.is_empty() {
                sides[Side::Right].reason = Some(Label::new(&format!("if {}", premises.join(", ")), Font::Title));
            }
            draw(&theory, &sides, &Options { ends, relation: program[claim].relation, ..*options })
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
                reason: None,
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
        dot::laid_out_by_graphviz(
            graph::source(&nets, (options.relation, reason(subjects)), &options.ends, options.direction),
            format,
            &options.budget,
        )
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

    pub(super) fn of(theory: &Theory, subjects: &[Subject], options: &Options) -> Result<Self, DrawError> {
        let (mut weaver, mut sides) = (Weaver::new(theory, options.procedures), Vec::new());
        for &Subject { diagram, lit, opened, .. } in subjects {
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
        Ok(Picture::equating(scenes.collect::<Result<_, DrawError>>()?, reason(subjects), options))
    }

    /// The scenes in a row or a column, with a sign between them.
    fn equating(scenes: Vec<Scene>, reason: Option<&Label>, &Options { direction, relation, .. }: &Options) -> Self {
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
        let room = reason.map_or(0.0, Label::width).max(18.0) + 24.0;
        let sign = |centre: Point| {
            let above = at(centre.x, centre.y - 14.0);
            let reason =
                reason.map(|label| Shape::bare(above, at(label.width(), label.font.size()), Some(label.clone())));
            [Shape::bare(centre, at(18.0, 18.0), Some(Label::sign(relation)))].into_iter().chain(reason)
        };
        for (index, (size, side)) in sides.into_iter().enumerate() {
            let centre =
                if stacked { at(1.0 - room / 2.0, reached + size.y / 2.0) } else { at(reached - room / 2.0, 0.0) };
            scene.shapes.extend((index > 0).then(|| sign(centre)).into_iter().flatten());
            scene.insert(side, if stacked { at(0.0, reached) } else { at(reached, -size.y / 2.0) });
            reached += if stacked { size.y + 20.0 } else { size.x + room };
        }
        Picture { size: scene.crop(4.0), scene }
    }
}
