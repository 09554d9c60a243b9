//! Circuit notation: which nodes are gates, and the mark that a gate puts on each of its wires.

use super::latex::maths;
use super::ruler::Ruler;
use super::scene::{Colour, Font, Form, Label, Pen, Point, Scene, Shape, Stroke, at, paint};
use crate::language::core::{BuiltIn, Type};
use crate::language::diagram::{DefKind, Gen, Side, Theory};
use crate::stack::deep;

#[derive(Clone, Debug)]
pub enum Mark {
    /// A dot, which is hollow if the gate acts on 0.
    Control(Side),
    Target,
    /// One end of a swap.
    Cross,
    Box(Label),
    Meter,
}

/// A node that leaves each wire on its own line.
#[derive(Clone, Debug)]
pub struct Gate {
    /// One for each input.
    pub marks: Vec<Mark>,
    /// For each output, the input that it continues.
    pub through: Vec<usize>,
}

/// The label of `ket0`.
pub fn ket() -> Label {
    Label { tex: Some("|0\\rangle".into()), ..Label::new("|0⟩", Font::Name) }
}

/// An angle as it is written in a picture, such as `3π/4`.
pub fn compact(angle: &str) -> String {
    let letters = Vec::from_iter(angle.chars());
    let words = letters.chunk_by(|a, b| [a, b].iter().all(|it| it.is_alphanumeric() || "_'".contains(**it)));
    String::from_iter(words.map(|word| match word {
        ['p', 'i'] => "π".into(),
        [' ' | '*'] => String::new(),
        word => String::from_iter(word),
    }))
}

/// The gate that a generator is, unless it is none or the file draws it otherwise.
pub fn gate(theory: &Theory, generator: Gen) -> Option<Gate> {
    theory.program().qubit?;
    if let Some(DefKind::Case(ty, _)) = generator.def().map(|def| &theory[def].kind) {
        return (*ty == Type::bit())
            .then(|| Side::BOTH.into_iter().find_map(|on| conditioned(theory, generator, on)))?;
    }
    let op = theory.built_in(generator)?;
    if super::labels::look(theory, generator).is_some() {
        return None;
    }
    let angle = theory.numbers(generator).first().map(|angle| format!("({})", compact(&angle.to_string())));
    let boxed = |plain: &str, tex: &str| {
        let label = Label::new(&format!("{plain}{}", angle.as_deref().unwrap_or_default()), Font::Name);
        Mark::Box(Label { tex: Some(tex.to_owned() + &maths(&label.text[plain.len()..], "mathit", true)), ..label })
    };
    let control = || Mark::Control(Side::Right);
    let marks = match op {
        BuiltIn::Ket0 | BuiltIn::Flip | BuiltIn::Any => return None,
        BuiltIn::Measure => vec![Mark::Meter],
        BuiltIn::Cnot => vec![control(), Mark::Target],
        BuiltIn::Cz => vec![control(), control()],
        BuiltIn::Ccx => vec![control(), control(), Mark::Target],
        BuiltIn::Ccz => vec![control(), control(), control()],
        BuiltIn::Swap => vec![Mark::Cross, Mark::Cross],
        BuiltIn::Cp => vec![control(), boxed("P", "P")],
        BuiltIn::Sdg => vec![boxed("S†", "S^\\dagger")],
        BuiltIn::Tdg => vec![boxed("T†", "T^\\dagger")],
        BuiltIn::Rx => vec![boxed("Rx", "R_x")],
        BuiltIn::Ry => vec![boxed("Ry", "R_y")],
        BuiltIn::Rz => vec![boxed("Rz", "R_z")],
        BuiltIn::H | BuiltIn::X | BuiltIn::Y | BuiltIn::Z | BuiltIn::S | BuiltIn::T | BuiltIn::P => {
            vec![boxed(&format!("{op:?}"), &format!("{op:?}"))]
        }
    };
    Some(Gate { through: (0..marks.len()).collect(), marks })
}

/// A test of a bit that applies one gate in the arm `on`, and nothing in the other.
fn conditioned(theory: &Theory, case: Gen, on: Side) -> Option<Gate> {
    let def = case.def()?;
    let [busy, idle] = [on, on.other()].map(|side| &theory[def].contents()[side as usize]);
    let mut actions = busy.actions();
    let node = actions.next()?;
    if actions.next().is_some() || idle.actions().next().is_some() {
        return None;
    }
    let inner = deep(|| gate(theory, node.generator)).filter(|inner| !matches!(inner.marks[..], [Mark::Meter]))?;
    let mark = |wire| Some(inner.marks[node.inputs.iter().position(|&read| read == wire)?].clone());
    let marks = [Some(Mark::Control(on))].into_iter().chain(busy.input_wires().iter().map(mark));
    let port = |((&ours, &theirs), is_rebound): ((_, _), bool)| {
        let continued = || node.inputs.get(*inner.through.get(node.outputs.port(ours)?)?).copied();
        let port = if ours == theirs || continued() == Some(theirs) { idle.input_wires().port(theirs) } else { None };
        if is_rebound { Some(0) } else { port.map(|port| port + 1) }
    };
    let outputs = busy.outputs().iter().zip(idle.outputs()).zip(theory[def].rebound());
    let gate = Gate { marks: marks.collect::<Option<_>>()?, through: outputs.map(port).collect::<Option<_>>()? };
    // Each wire goes on at most once, and each qubit does.
    let count = |port| gate.through.iter().filter(|&&from| from == port).count();
    let goes_on = |(port, &ty): (usize, &Type)| count(port) == 1 || (count(port) == 0 && ty == Type::bit());
    (node.inputs.len() + 1 == gate.marks.len() && theory[def].inputs.iter().enumerate().all(goes_on)).then_some(gate)
}

impl Mark {
    pub fn size(&self, ruler: Ruler) -> Point {
        match self {
            Mark::Control(_) => at(6.0, 6.0),
            Mark::Cross => at(0.0, 0.0),
            Mark::Target => at(13.0, 13.0),
            Mark::Meter => at(22.0, 22.0),
            Mark::Box(label) => {
                let text = ruler.extent(label);
                at((text.x + 9.0).max(22.0), (text.y + 9.0).max(22.0))
            }
        }
    }

    /// Adds the mark as one shape and its strokes, and returns the shape.
    pub fn draw(&self, ruler: Ruler, centre: Point, lit: bool, scene: &mut Scene) -> usize {
        let (form, fill) = match self {
            Mark::Control(Side::Right) => (Form::Circle, Colour::INK),
            Mark::Control(Side::Left) | Mark::Target => (Form::Circle, Colour::PAPER),
            Mark::Cross => (Form::Bare, Colour::PAPER),
            Mark::Box(_) | Mark::Meter => (Form::Square, Colour::PAPER),
        };
        let (pen, lit_fill) = paint(lit, Pen::WIRE, fill);
        let mut shape =
            Shape::new(form, centre, self.size(ruler), pen, if fill == Colour::INK { fill } else { lit_fill });
        let near = |x: f64, y: f64| ruler.upright(centre, at(x, y));
        let line = |from: Point, to: Point| Stroke::from(from, Pen::WIRE).line(to);
        let strokes = match self {
            Mark::Target => vec![line(near(-6.5, 0.0), near(6.5, 0.0)), line(near(0.0, -6.5), near(0.0, 6.5))],
            Mark::Cross => vec![line(near(-4.0, -4.0), near(4.0, 4.0)), line(near(-4.0, 4.0), near(4.0, -4.0))],
            Mark::Meter => {
                let points = vec![near(-7.5, 5.0), near(-6.0, -5.0), near(6.0, -5.0), near(7.5, 5.0)];
                vec![Stroke { points, ..Stroke::from(centre, Pen::WIRE) }, line(near(0.0, 5.0), near(5.5, -7.0))]
            }
            Mark::Box(label) => {
                shape.label = Some(label.clone());
                Vec::new()
            }
            Mark::Control(_) => Vec::new(),
        };
        let index = scene.shapes.len();
        scene.shapes.push(shape);
        scene.strokes.extend(strokes.into_iter().map(|stroke| Stroke { ends: [index; 2], ..stroke }));
        index
    }
}

/// Joins the marks of one gate, each a shape with the pen of its wire. A link to a bit is double.
pub fn link(scene: &mut Scene, mut marks: Vec<(usize, Pen)>) {
    marks.sort_by(|a, b| scene.shapes[a.0].centre.y.total_cmp(&scene.shapes[b.0].centre.y));
    for at in 1..marks.len() {
        let ends = [marks[at - 1].0, marks[at].0];
        let is_classical = [&marks[..at], &marks[at..]].iter().any(|side| side.iter().all(|mark| mark.1 == Pen::BIT));
        let link = Stroke::from(scene.shapes[ends[0]].compass()[3], if is_classical { Pen::BIT } else { Pen::WIRE });
        scene.strokes.push(Stroke { ends, ..link.line(scene.shapes[ends[1]].compass()[1]) });
    }
}
