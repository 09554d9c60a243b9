//! A quantum circuit in rows: each qubit and each bit keeps its line, and a gate reaches across to its own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::figures::Piece;
use super::gates::{Mark, gate, ket, link};
use super::labels::{label_of, look};
use super::options::{Ends, MAX_FIGURES};
use super::ruler::Ruler;
use super::scene::{Colour, Font, Form, Label, Pen, Point, Scene, Shape, Stroke, at, paint};
use crate::language::core::{BuiltIn, Type};
use crate::language::diagram::{Diagram, Gen, Node, Side, Theory, Wire};

/// The least wire between two marks.
const GAP: f64 = 9.0;
/// A longer circuit is folded into bands, unless it is nearly as tall.
const BAND: f64 = 720.0;

/// What happens next on some rows.
#[derive(Clone)]
enum Event {
    /// A row begins with a text.
    Start(usize, Label),
    /// Each row has a mark, and after it this pen.
    Gate(Vec<(usize, Mark, Pen)>),
    /// A box over neighbouring rows from this one on, with the pens of its outputs.
    Box {
        first: usize,
        inputs: usize,
        outputs: Vec<Pen>,
        label: Label,
    },
    Discard(usize),
}

impl Event {
    fn rows(&self) -> Vec<usize> {
        match self {
            Event::Start(row, _) | Event::Discard(row) => vec![*row],
            Event::Gate(marks) => marks.iter().map(|mark| mark.0).collect(),
            Event::Box { first, inputs, outputs, .. } => (*first..first + outputs.len().max(*inputs)).collect(),
        }
    }
}

/// Gives the wires of a diagram their rows.
struct Planner<'a> {
    theory: &'a Theory,
    diagram: &'a Diagram,
    types: Vec<Type>,
    /// How often each wire is still to be read.
    reads: Vec<u32>,
    rows: Vec<usize>,
    /// By row, the wires that a bit became by controlling a gate while it had other readers. They are one line.
    twins: FxHashMap<usize, Vec<Wire>>,
    /// The rows of qubits that have been discarded, which a new qubit can take.
    free: Vec<usize>,
    count: usize,
    events: Vec<(Event, bool)>,
}

fn pen(ty: Type) -> Pen {
    if ty == Type::bit() { Pen::BIT } else { Pen::WIRE }
}

impl Planner<'_> {
    fn new_row(&mut self) -> usize {
        self.count += 1;
        self.count - 1
    }

    /// Whether what is on the row of this wire is still to be read.
    fn is_shared(&self, wire: Wire) -> bool {
        let twins = self.twins.get(&self.rows[wire.index()]).into_iter().flatten();
        twins.chain([&wire]).any(|wire| self.reads[wire.index()] > 0)
    }

    /// Discards the qubits among these wires that nothing reads. A bit's wire just ends.
    fn end_unread(&mut self, wires: impl Iterator<Item = Wire>) {
        for wire in wires.filter(|wire| self.reads[wire.index()] == 0 && self.types[wire.index()] != Type::bit()) {
            self.events.push((Event::Discard(self.rows[wire.index()]), false));
            self.free.push(self.rows[wire.index()]);
        }
    }

    /// `ket0`, `CNOT` onto it and `measure` of it are one measurement that keeps its qubit.
    fn is_observation(&self, first: usize) -> bool {
        let node =
            |offset| Some(first + offset).filter(|&at| at < self.diagram.nodes().len()).map(|at| self.diagram.node(at));
        let Some([fresh, copy, meter]) = node(0).zip(node(1)).zip(node(2)).map(|((a, b), c)| [a, b, c]) else {
            return false;
        };
        [fresh, copy, meter].map(|node| self.theory.built_in(node.generator))
            == [BuiltIn::Ket0, BuiltIn::Cnot, BuiltIn::Measure].map(Some)
            && copy.inputs[1] == fresh.outputs.at(0)
            && meter.inputs[0] == copy.outputs.at(1)
            && self.theory.program().is_qasm
    }

    /// None if some node cannot keep to the rows.
    fn plan(&mut self, lit: &[bool]) -> Option<()> {
        self.end_unread(self.diagram.input_wires().iter());
        let mut index = 0;
        while index < self.diagram.nodes().len() {
            let (node, taken) = if self.is_observation(index) {
                (self.diagram.node(index + 1), 3)
            } else {
                (self.diagram.node(index), 1)
            };
            let event = if taken == 3 {
                let (qubit, bit) = (self.rows[node.inputs[0].index()], self.new_row());
                self.rows.extend([bit, qubit, bit, bit]);
                let marks = [(qubit, Mark::Meter, Pen::WIRE), (bit, Mark::Control(Side::Right), Pen::BIT)];
                Some(Event::Gate(marks.into()))
            } else {
                self.event(node)?
            };
            self.events.extend(event.map(|event| (event, lit[index..][..taken].contains(&true))));
            self.end_unread(node.outputs.iter());
            index += taken;
        }
        Some(())
    }

    fn event(&mut self, node: Node) -> Option<Option<Event>> {
        let rows = Vec::from_iter(node.inputs.iter().map(|wire| self.rows[wire.index()]));
        let pens = Vec::from_iter(self.types[node.outputs.range()].iter().map(|&ty| pen(ty)));
        node.inputs.iter().for_each(|wire| self.reads[wire.index()] -= 1);
        if !rows.iter().enumerate().all(|(at, row)| !rows[..at].contains(row)) {
            return None;
        }
        if let Some(gate) = gate(self.theory, node.generator) {
            // A bit that only controls the gate stays for its other readers.
            let after = |port| gate.through.iter().position(|&from| from == port).map_or(Pen::BIT, |at| pens[at]);
            let marks = (0..rows.len()).map(|port| (rows[port], gate.marks[port].clone(), after(port)));
            let event = Event::Gate(marks.collect());
            for (&port, output) in gate.through.iter().zip(node.outputs.iter()) {
                self.rows.push(rows[port]);
                if self.is_shared(node.inputs[port]) {
                    let twins = self.twins.entry(rows[port]).or_default();
                    twins.retain(|wire| self.reads[wire.index()] > 0 && *wire != node.inputs[port]);
                    twins.extend([node.inputs[port], output]);
                }
            }
            return Some(Some(event));
        }
        let label = match node.generator {
            Gen::Inject(..) if self.reads[node.outputs.at(0).index()] == 0 => {
                self.rows.push(usize::MAX);
                return Some(None);
            }
            Gen::Inject(side, _) => Label::new(["0", "1"][side], Font::Name),
            _ if self.theory.built_in(node.generator) == Some(BuiltIn::Ket0) => {
                look(self.theory, node.generator).is_none().then(ket)?
            }
            _ => {
                let label = label_of(self.theory, node.generator)?;
                let first = rows.first().copied().unwrap_or(self.count);
                let fits = rows.iter().copied().eq(first..first + rows.len())
                    && !node.inputs.iter().any(|&wire| self.is_shared(wire));
                // More outputs need new rows, which are at the bottom.
                if !fits || rows.len() + pens.len() == 0 || pens.len() > rows.len() && first + rows.len() != self.count
                {
                    return None;
                }
                self.count = self.count.max(first + pens.len());
                self.rows.extend(first..first + pens.len());
                return Some(Some(Event::Box { first, inputs: rows.len(), outputs: pens, label }));
            }
        };
        let row = (pens[0] == Pen::WIRE).then(|| self.free.pop()).flatten().unwrap_or_else(|| self.new_row());
        self.rows.push(row);
        Some(Some(Event::Start(row, label)))
    }
}

/// One line of the circuit, as far as it has been drawn.
#[derive(Clone, Copy, Default)]
struct Row {
    /// Where the next mark may begin.
    free: f64,
    /// The shape from which its wire leaves, the place, and the pen.
    wire: Option<(usize, f64, Pen)>,
}

#[derive(Clone)]
struct Board {
    ruler: Ruler,
    pitch: f64,
    /// The height of the first row, in the band that is being drawn.
    top: f64,
    rows: Vec<Row>,
    scene: Scene,
}

impl Board {
    fn y(&self, row: usize) -> f64 {
        self.top + row as f64 * self.pitch
    }

    fn length(&self) -> f64 {
        self.rows.iter().map(|row| row.free).fold(26.0, f64::max)
    }

    /// Takes a stretch of these rows, and returns where it begins.
    fn claim(&mut self, rows: std::ops::RangeInclusive<usize>, length: f64) -> f64 {
        let start = self.rows[rows.clone()].iter().map(|row| row.free).fold(0.0, f64::max);
        self.rows[rows].iter_mut().for_each(|row| row.free = start + length + GAP);
        start
    }

    /// Brings a row's wire up to a shape at `x`, and starts the next one at `end`.
    fn pass(&mut self, row: usize, shape: usize, [x, end]: [f64; 2], after: Option<Pen>) {
        let y = self.y(row);
        if let Some((from, start, pen)) =
            std::mem::replace(&mut self.rows[row].wire, after.map(|pen| (shape, end, pen)))
        {
            self.scene.strokes.push(Stroke { ends: [from, shape], ..Stroke::from(at(start, y), pen).line(at(x, y)) });
        }
    }

    fn place(&mut self, piece: Piece, x: f64, row: usize) -> usize {
        self.scene.insert(piece.scene, at(x, self.y(row)))
    }

    fn draw(&mut self, event: Event, lit: bool) {
        let ruler = self.ruler;
        match event {
            Event::Start(row, label) => {
                let (size, pen) = (ruler.extent(&label), if label.tex.is_some() { Pen::WIRE } else { Pen::BIT });
                // On a new row it stands with the names of the inputs.
                let end =
                    if self.rows[row].free > GAP { self.claim(row..=row, size.x + 3.0) + size.x + 3.0 } else { 0.0 };
                let label = Label { colour: if lit { Colour::LIT } else { label.colour }, ..label };
                self.scene.shapes.push(Shape::bare(at(end - 3.0 - size.x / 2.0, self.y(row)), size, Some(label)));
                self.rows[row].wire = Some((self.scene.shapes.len() - 1, end, pen));
            }
            Event::Gate(marks) => {
                let rows = || marks.iter().map(|mark| mark.0);
                let length = marks.iter().map(|mark| mark.1.size(ruler).x).fold(8.0, f64::max);
                let x = self.claim(rows().min().unwrap_or(0)..=rows().max().unwrap_or(0), length) + length / 2.0;
                let mut shapes = Vec::new();
                for (row, mark, after) in marks {
                    let (shape, half) =
                        (mark.draw(ruler, at(x, self.y(row)), lit, &mut self.scene), mark.size(ruler).x / 2.0);
                    shapes.push((shape, after));
                    self.pass(row, shape, [x - half, x + half], Some(after));
                }
                link(&mut self.scene, shapes);
            }
            Event::Box { first, inputs, outputs, label } => {
                let (last, size) = (first + inputs.max(outputs.len()) - 1, Mark::Box(label.clone()).size(ruler));
                let (x, (pen, fill)) = (self.claim(first..=last, size.x), paint(lit, Pen::WIRE, Colour::PAPER));
                let centre = at(x + size.x / 2.0, (self.y(first) + self.y(last)) / 2.0);
                let shape =
                    Shape::new(Form::Square, centre, at(size.x, size.y + self.y(last) - self.y(first)), pen, fill);
                self.scene.shapes.push(Shape { label: Some(label), ..shape });
                for row in first..=last {
                    self.pass(row, self.scene.shapes.len() - 1, [x, x + size.x], outputs.get(row - first).copied());
                }
            }
            Event::Discard(row) => {
                let x = self.claim(row..=row, 7.0);
                let shape = self.place(ruler.ground(), x, row);
                self.pass(row, shape, [x, x], None);
            }
        }
    }

    /// Takes each output's wire to the edge. Where the rows are not in the order of the outputs, they cross there.
    fn finish(mut self, outputs: &[usize], names: &[String]) -> Scene {
        let mut places = outputs.to_vec();
        places.sort_unstable();
        let x = self.length();
        let steepest =
            outputs.iter().zip(&places).map(|(&from, &to)| (self.y(from) - self.y(to)).abs()).fold(0.0, f64::max);
        let end = x + if steepest > 0.0 { (20.0 + 0.4 * steepest).min(90.0) } else { 0.0 };
        for (position, (&row, &place)) in outputs.iter().zip(&places).enumerate() {
            let shape = self.place(self.ruler.end(names.get(position).map(String::as_str), false), end, place);
            let Some((from, start, pen)) = self.rows[row].wire.take() else { continue };
            let (wire, to): (_, Point) = (Stroke::from(at(start, self.y(row)), pen), at(end, self.y(place)));
            let wire = if row == place { wire.line(to) } else { wire.line(at(x, self.y(row))).bend(to) };
            self.scene.strokes.push(Stroke { ends: [from, shape], ..wire });
        }
        (0..self.rows.len()).for_each(|row| self.leave(row));
        self.scene
    }

    /// Ends a row that nothing more reads. A bit that no gate has read shows a short stretch of its wire.
    fn leave(&mut self, row: usize) {
        if let Some((from, start, pen)) =
            self.rows[row].wire.take().filter(|wire| self.scene.shapes[wire.0].form != Form::Circle)
        {
            let stub = Stroke::from(at(start, self.y(row)), pen).line(at(start + GAP, self.y(row)));
            self.scene.strokes.push(Stroke { ends: [from; 2], ..stub });
        }
    }

    /// The band of each event. They are about equally long.
    fn bands(mut self, events: &[(Event, bool)]) -> Vec<usize> {
        let reach = |(event, _): &(Event, bool)| {
            self.draw(event.clone(), false);
            event.rows().into_iter().map(|row| self.rows[row].free).fold(0.0, f64::max)
        };
        let reaches = Vec::from_iter(events.iter().map(reach));
        let count = (self.length() / BAND.max(1.5 * self.y(self.rows.len()))).ceil();
        reaches.into_iter().map(|reach| (reach * count / (self.length() + 1.0)) as usize).collect()
    }

    /// Ends a band, and takes up under it the rows that go on, with their names.
    fn fold(&mut self, goes_on: impl Fn(usize) -> bool, names: &[String]) {
        let (x, mut open) = (self.length(), Vec::new());
        for row in 0..self.rows.len() {
            match self.rows[row].wire {
                Some((.., pen)) if goes_on(row) => {
                    let shape = self.place(self.ruler.end(Some("…"), false), x, row);
                    self.pass(row, shape, [x; 2], None);
                    open.push((row, pen));
                }
                _ => self.leave(row),
            }
            self.rows[row].free = GAP;
        }
        self.top = self.y(self.rows.len() + 1);
        for (row, pen) in open {
            let shape = self.place(self.ruler.end(Some(names.get(row).map_or("…", String::as_str)), true), 0.0, row);
            self.pass(row, shape, [0.0; 2], Some(pen));
        }
    }
}

/// The diagram in rows, if it has only qubits and bits, and no branch or loop but for conditions on single gates.
pub fn in_rows(theory: &Theory, diagram: &Diagram, lit: &[bool], ruler: Ruler, ends: &Ends) -> Option<Scene> {
    let (qubit, types, inputs) = (theory.program().qubit?, diagram.wire_types(theory), diagram.inputs().len());
    let is_small = inputs + diagram.nodes().len() + diagram.outputs().len() <= MAX_FIGURES;
    if !is_small || !types.contains(&qubit) || !types.iter().all(|&ty| ty == qubit || ty == Type::bit()) {
        return None;
    }
    let (reads, rows, (twins, free, events)) = (diagram.reads(), (0..inputs).collect(), Default::default());
    let mut planner = Planner { theory, diagram, types, reads, rows, twins, free, count: inputs, events };
    planner.plan(lit)?;
    let outputs = Vec::from_iter(diagram.outputs().iter().map(|wire| planner.rows[wire.index()]));
    if FxHashSet::from_iter(&outputs).len() != outputs.len() {
        return None;
    }
    let texts = ends.inputs.iter().chain(&ends.outputs).map(|name| ruler.extent(&Label::new(name, Font::Variable)).y);
    let marks = planner.events.iter().flat_map(|(event, _)| match event {
        Event::Gate(marks) => marks.iter().map(|mark| mark.1.size(ruler).y).collect(),
        Event::Box { label, .. } | Event::Start(_, label) => vec![Mark::Box(label.clone()).size(ruler).y],
        Event::Discard(_) => Vec::new(),
    });
    let pitch = texts.chain(marks).fold(22.0, f64::max).ceil() + 7.0;
    let mut board = Board {
        ruler,
        pitch,
        top: 0.0,
        rows: vec![Row { free: GAP, wire: None }; planner.count],
        scene: Scene::default(),
    };
    for (row, &ty) in diagram.inputs().iter().enumerate() {
        let shape = board.place(ruler.end(ends.inputs.get(row).map(String::as_str), true), 0.0, row);
        board.pass(row, shape, [0.0; 2], Some(pen(ty)));
    }
    let mut events = Vec::from_iter(board.clone().bands(&planner.events).into_iter().zip(planner.events));
    events.sort_by_key(|event| event.0);
    // The last band in which each row is read.
    let mut last = vec![0; planner.count];
    events.iter().for_each(|(band, event)| event.0.rows().into_iter().for_each(|row| last[row] = *band));
    outputs.iter().for_each(|&row| last[row] = usize::MAX);
    let mut current = events.first().map_or(0, |event| event.0);
    for (band, (event, lit)) in events {
        if std::mem::replace(&mut current, band) != band {
            board.fold(|row| last[row] >= band, &ends.inputs);
        }
        board.draw(event, lit);
    }
    Some(board.finish(&outputs, &ends.outputs))
}
