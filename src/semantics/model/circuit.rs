//! A quantum diagram with no loop, as a unitary circuit on numbered lines (Stinespring's dilation).
//!
//! A line starts as an input or at 0, and is traced out unless it is an output. A measurement copies its qubit to a new
//! line, which then never changes. The gates of an arm are controlled by the line that was tested.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::phase::Phase;
use super::quantum::MIXED;
use crate::budget::{Budget, Meter};
use crate::language::core::{BuiltIn, Type, Valuation};
use crate::language::diagram::{DefKind, Diagram, Equation, Gen, Side, Theory};
use crate::stack::deep;

/// The most nodes, gates and controls, counting those in a procedure at each call.
const LONGEST: usize = 1 << 25;

pub type Line = usize;

/// Lines, each with the value that it must have for a gate to act.
pub type Controls = SmallVec<[(u32, bool); 3]>;

#[derive(Clone, Debug)]
pub enum Gate {
    H(Line),
    Not(Controls, Line),
    Phase(Controls, Phase),
}

/// A wire at one end of a circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct End {
    pub line: Line,
    pub is_qubit: bool,
}

#[derive(Clone, Debug)]
pub struct Circuit {
    pub lines: usize,
    pub inputs: Vec<End>,
    pub outputs: Vec<End>,
    /// The input bits, and the qubits that are measured or discarded. Every other bit is a function of these.
    pub hidden: Vec<Line>,
    /// The run has reached `⊥` where one of these is 1.
    pub failures: Vec<Line>,
    preparation: Vec<Gate>,
    gates: Arc<Vec<Gate>>,
}

impl Circuit {
    /// The circuit of a diagram, if it has only qubits, bits and gates, and no loop. None too if the budget runs out.
    pub fn of(diagram: &Diagram, theory: &Theory, angles: &Valuation, budget: &Budget) -> Option<Circuit> {
        let qubit = theory.program().qubit?;
        let (is_qubit, gates, failures, guard) = Default::default();
        let meter = Meter::new(budget);
        let mut dilation = Dilation { theory, qubit, angles, meter, room: LONGEST, is_qubit, gates, failures, guard };
        let inputs = diagram.inputs().iter().map(|&ty| dilation.fresh_of(ty)).collect::<Option<Vec<_>>>()?;
        let outputs = dilation.diagram(diagram, inputs.iter().copied().map(Held::Line).collect())?;
        let outputs: Vec<Line> = outputs.into_iter().map(|held| dilation.on_a_line(held)).collect();
        let Dilation { is_qubit, gates, failures, .. } = dilation;
        let mut is_hidden = is_qubit.clone();
        outputs.iter().for_each(|&line| is_hidden[line] = false);
        inputs.iter().for_each(|&line| is_hidden[line] |= !is_qubit[line]);
        let ends = |lines: Vec<Line>| lines.into_iter().map(|line| End { line, is_qubit: is_qubit[line] }).collect();
        Some(Circuit {
            lines: is_qubit.len(),
            inputs: ends(inputs),
            outputs: ends(outputs),
            hidden: (0..is_qubit.len()).filter(|&line| is_hidden[line]).collect(),
            failures,
            preparation: Vec::new(),
            gates: Arc::new(gates),
        })
    }

    pub fn of_sides(equation: &Equation, theory: &Theory, angles: &Valuation, budget: &Budget) -> Option<[Circuit; 2]> {
        let side = |side| Circuit::of(&equation[side], theory, angles, budget);
        Some([side(Side::Left)?, side(Side::Right)?])
    }

    pub fn gates(&self) -> impl Iterator<Item = &Gate> {
        self.preparation.iter().chain(self.gates.iter())
    }

    pub fn size(&self) -> usize {
        self.preparation.len() + self.gates.len() + self.lines
    }

    /// Whether it neither measures, discards nor diverges, and has only qubits at its ends.
    pub fn is_isometry(&self) -> bool {
        self.hidden.is_empty() && self.failures.is_empty() && self.outputs.iter().all(|end| end.is_qubit)
    }

    /// The same with some inputs fixed, each to one of [`STATES`](super::quantum::STATES). A bit takes the first two.
    pub fn given(&self, states: &[Option<u32>]) -> Circuit {
        let mut circuit = Circuit { inputs: Vec::new(), ..self.clone() };
        for (&end, state) in self.inputs.iter().zip(states) {
            let turned =
                |eighths| vec![Gate::H(end.line), Gate::Phase(smallvec![set(end.line)], Phase::eighths(eighths))];
            circuit.preparation.extend(match state {
                None => {
                    circuit.inputs.push(end);
                    continue;
                }
                Some(0) => Vec::new(),
                Some(1) => vec![Gate::Not(Controls::new(), end.line)],
                &Some(state) if state < MIXED => turned(2 * (state as u8 - 2)),
                Some(_) => {
                    circuit.hidden.push(circuit.lines);
                    circuit.lines += 1;
                    vec![Gate::H(end.line), Gate::Not(smallvec![set(end.line)], circuit.lines - 1)]
                }
            });
        }
        circuit
    }
}

fn set(line: Line) -> (u32, bool) {
    (line as u32, true)
}

/// What a wire of the diagram carries.
#[derive(Clone, Copy, PartialEq)]
enum Held {
    Line(Line),
    Constant(bool),
}

struct Dilation<'a> {
    theory: &'a Theory,
    qubit: Type,
    angles: &'a Valuation,
    meter: Meter,
    room: usize,
    is_qubit: Vec<bool>,
    gates: Vec<Gate>,
    failures: Vec<Line>,
    /// The tests that lead to the arm that is being read.
    guard: Controls,
}

impl Dilation<'_> {
    fn fresh(&mut self, is_qubit: bool) -> Line {
        self.is_qubit.push(is_qubit);
        self.is_qubit.len() - 1
    }

    fn fresh_of(&mut self, ty: Type) -> Option<Line> {
        (ty == self.qubit || ty == Type::bit()).then(|| self.fresh(ty == self.qubit))
    }

    fn on_a_line(&mut self, held: Held) -> Line {
        match held {
            Held::Line(line) => line,
            Held::Constant(_) => {
                let line = self.fresh(false);
                self.add(held, line);
                line
            }
        }
    }

    fn guarded(&self, controls: &[Line]) -> Controls {
        self.guard.iter().copied().chain(controls.iter().copied().map(set)).collect()
    }

    fn not(&mut self, controls: &[Line], target: Line) {
        self.gates.push(Gate::Not(self.guarded(controls), target));
    }

    fn add(&mut self, held: Held, target: Line) {
        match held {
            Held::Line(line) => self.not(&[line], target),
            Held::Constant(true) => self.not(&[], target),
            Held::Constant(false) => {}
        }
    }

    fn phase(&mut self, controls: &[Line], phase: Phase) {
        self.gates.push(Gate::Phase(self.guarded(controls), phase));
    }

    /// A gate that is undone later needs no guard.
    fn unguarded_turn(&mut self, line: Line, eighths: u8) {
        self.gates.push(Gate::Phase(smallvec![set(line)], Phase::eighths(eighths)));
    }

    fn about_x(&mut self, line: Line, phase: Phase) {
        self.gates.push(Gate::H(line));
        self.phase(&[line], phase);
        self.gates.push(Gate::H(line));
    }

    fn swap(&mut self, a: Line, b: Line) {
        self.gates.push(Gate::Not(smallvec![set(b)], a));
        self.not(&[a], b);
        self.gates.push(Gate::Not(smallvec![set(b)], a));
    }

    fn fail(&mut self, unless: Held, is: bool) {
        let line = self.fresh(false);
        self.add(unless, line);
        self.add(Held::Constant(is), line);
        self.failures.push(line);
    }

    fn diagram(&mut self, diagram: &Diagram, mut wires: Vec<Held>) -> Option<Vec<Held>> {
        let theory = self.theory;
        for node in diagram.nodes() {
            let cost = (1 + node.inputs.len() + node.outputs.len()) * (1 + self.guard.len());
            self.room = self.room.checked_sub(cost).filter(|_| self.meter.spend(8 * cost).is_ok())?;
            let inputs: SmallVec<[Held; 4]> = node.inputs.iter().map(|wire| wires[wire.index()]).collect();
            if let Some(op) = theory.built_in(node.generator) {
                let lines: SmallVec<[Line; 4]> = inputs.iter().map(|&held| self.on_a_line(held)).collect();
                let angle =
                    theory.numbers(node.generator).first().map(|angle| Phase::of(&angle.substitute(self.angles)));
                wires.extend(self.op(op, lines, angle)?.into_iter().map(Held::Line));
                continue;
            }
            match node.generator {
                Gen::Inject(side, ty) if ty == Type::bit() => wires.push(Held::Constant(side == Side::Right)),
                Gen::Assume(side, ty) if ty == Type::bit() => self.fail(inputs[0], side == Side::Right),
                Gen::Bottom(ty) => {
                    self.fail(Held::Constant(false), true);
                    ty.wires().iter().try_for_each(|&ty| self.fresh_of(ty).map(|line| wires.push(Held::Line(line))))?;
                }
                Gen::Box(def) if !theory[def].loops => wires.extend(deep(|| match &theory[def].kind {
                    DefKind::Case(ty, arms) if *ty == Type::bit() => self.case(inputs[0], arms, &inputs[1..]),
                    _ => self.diagram(theory[def].body.as_ref()?, inputs.into_vec()),
                })?),
                _ => return None,
            }
        }
        Some(diagram.outputs().iter().map(|wire| wires[wire.index()]).collect())
    }

    /// Up to a phase that depends only on the guard, which is classical.
    fn op(&mut self, op: BuiltIn, lines: SmallVec<[Line; 4]>, angle: Option<Phase>) -> Option<SmallVec<[Line; 4]>> {
        use BuiltIn::*;
        match (op, &lines[..]) {
            (Ket0, []) => return Some(smallvec![self.fresh(true)]),
            (Measure, &[qubit]) => {
                let bit = self.fresh(false);
                self.not(&[qubit], bit);
                return Some(smallvec![bit]);
            }
            (Swap, &[a, b]) => return Some(smallvec![b, a]),
            (H, &[line]) if self.guard.is_empty() => self.gates.push(Gate::H(line)),
            // H is X about a tilted axis.
            (H, &[line]) => {
                self.unguarded_turn(line, 2);
                self.gates.push(Gate::H(line));
                self.unguarded_turn(line, 1);
                self.not(&[], line);
                self.unguarded_turn(line, 7);
                self.gates.push(Gate::H(line));
                self.unguarded_turn(line, 6);
            }
            (X | Cnot | Ccx, [controls @ .., target]) => self.not(controls, *target),
            (Y, &[line]) => {
                self.phase(&[line], Phase::eighths(4));
                self.not(&[], line);
            }
            (Z | Cz | Ccz, _) => self.phase(&lines, Phase::eighths(4)),
            (S, _) => self.phase(&lines, Phase::eighths(2)),
            (Sdg, _) => self.phase(&lines, Phase::eighths(6)),
            (T, _) => self.phase(&lines, Phase::eighths(1)),
            (Tdg, _) => self.phase(&lines, Phase::eighths(7)),
            (Rz | P | Cp, _) => self.phase(&lines, angle?),
            (Rx, &[line]) => self.about_x(line, angle?),
            (Ry, &[line]) => {
                self.unguarded_turn(line, 6);
                self.about_x(line, angle?);
                self.unguarded_turn(line, 2);
            }
            _ => return None,
        }
        Some(lines)
    }

    fn case(&mut self, tested: Held, arms: &[Arc<Diagram>; 2], context: &[Held]) -> Option<Vec<Held>> {
        let tested = match tested {
            Held::Constant(value) => return self.diagram(&arms[usize::from(value)], context.to_vec()),
            Held::Line(line) => line as u32,
        };
        let depth = self.guard.len();
        self.guard.push((tested, false));
        let mut outputs = self.diagram(&arms[0], context.to_vec())?;
        self.guard[depth].1 = true;
        let mut others = self.diagram(&arms[1], context.to_vec())?;
        for at in 0..outputs.len() {
            match (outputs[at], others[at]) {
                (ours, theirs) if ours == theirs => {}
                (Held::Line(ours), Held::Line(theirs)) if self.is_qubit[ours] => {
                    self.swap(theirs, ours);
                    self.meter.spend(others.len()).ok()?;
                    others.iter_mut().filter(|it| **it == Held::Line(ours)).for_each(|it| *it = Held::Line(theirs));
                }
                (ours, theirs) => {
                    let merged = self.fresh(false);
                    for (value, held) in [(false, ours), (true, theirs)] {
                        self.guard[depth].1 = value;
                        self.add(held, merged);
                    }
                    outputs[at] = Held::Line(merged);
                }
            }
        }
        self.guard.pop();
        Some(outputs)
    }
}
