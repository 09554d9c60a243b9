//! Narrowing: runs both sides on inputs with holes, and fills a hole only when a test needs it.
//!
//! All the inputs that fail a precondition at the same point are then one run. So it reaches the lists that are sorted, or
//! the one numeral that a program treats differently, where random inputs would not. It takes goals with no op.

use std::collections::VecDeque;
use std::rc::Rc;

use smallvec::SmallVec;

use super::Counterexample;
use super::confirm::confirm_rows;
use super::shrink::smallest_input;
use super::trial::Trial;
use crate::language::core::{Type, Value, ValueKind};
use crate::language::diagram::{DefKind, Diagram, Gen, Side, Theory};
use crate::semantics::model::values::{Least, elements, inject, pack};
use crate::semantics::model::{Limits, Tables};
use crate::stack::deep;

/// The most nodes in one run, and the most inputs that wait.
const RUN: u64 = 30_000;
const WAITING: usize = 100_000;

/// The value of a wire, by its position among those of a run. The holes come first.
type Cell = u32;
type Cells = SmallVec<[Cell; 4]>;

/// What is known of a value. A `fold` counts as a `left`.
type Content = Option<(Side, Cells)>;

/// A hole and the constructor that it was given, after the earlier such choices. Its parts are new holes.
struct Choice {
    earlier: Option<Rc<Choice>>,
    hole: Cell,
    side: Side,
}

impl Drop for Choice {
    fn drop(&mut self) {
        deep(|| self.earlier = None);
    }
}

enum Pause {
    Hole(Cell),
    /// It is `⊥`, or has taken too long to tell.
    NoResult,
}

struct Run<'a> {
    theory: &'a Theory,
    cells: Vec<Content>,
    /// Those of the cells that are parts of the input.
    types: Vec<Type>,
    fuel: u64,
}

impl Run<'_> {
    fn start(&mut self, inputs: &[Type], last: Option<&Choice>) {
        self.types = inputs.to_vec();
        self.cells = vec![None; inputs.len()];
        for choice in Vec::from_iter(std::iter::successors(last, |choice| choice.earlier.as_deref())).into_iter().rev()
        {
            let first = self.types.len() as Cell;
            self.types.extend(inside(self.types[choice.hole as usize], choice.side).wires());
            self.cells.resize(self.types.len(), None);
            self.cells[choice.hole as usize] = Some((choice.side, (first..self.types.len() as Cell).collect()));
        }
    }

    fn open(&self, cell: Cell) -> Result<(Side, Cells), Pause> {
        self.cells[cell as usize].clone().ok_or(Pause::Hole(cell))
    }

    fn diagram(&mut self, diagram: &Diagram, inputs: &[Cell]) -> Result<Cells, Pause> {
        self.fuel = self.fuel.checked_sub(1 + diagram.nodes().len() as u64).ok_or(Pause::NoResult)?;
        let theory = self.theory;
        let mut wires = SmallVec::<[Cell; 24]>::from_slice(inputs);
        for node in diagram.nodes() {
            let read: Cells = node.inputs.iter().map(|wire| wires[wire.index()]).collect();
            match (node.generator, node.generator.def().map(|def| &theory[def])) {
                (Gen::Inject(..) | Gen::Fold(_), _) => {
                    wires.push(self.cells.len() as Cell);
                    self.cells
                        .push(Some((if let Gen::Inject(side, _) = node.generator { side } else { Side::Left }, read)));
                }
                (Gen::Unfold(_), _) => wires.extend(self.open(read[0])?.1),
                (_, Some(def)) => wires.extend(if let DefKind::Case(_, arms) = &def.kind {
                    let (side, mut parts) = self.open(read[0])?;
                    parts.extend_from_slice(&read[1..]);
                    deep(|| self.diagram(&arms[side], &parts))?
                } else {
                    deep(|| self.diagram(def.body.as_ref().ok_or(Pause::NoResult)?, &read))?
                }),
                _ => return Err(Pause::NoResult),
            }
        }
        Ok(diagram.outputs().iter().map(|wire| wires[wire.index()]).collect())
    }

    /// Whether the results differ however the holes are filled.
    fn differ(&mut self, [left, right]: [Cells; 2]) -> Result<bool, Pause> {
        let mut pending = Vec::from_iter(left.into_iter().zip(right));
        let mut hole = None;
        while let Some((ours, theirs)) = pending.pop() {
            self.fuel = self.fuel.checked_sub(1).ok_or(Pause::NoResult)?;
            match (self.open(ours), self.open(theirs)) {
                _ if ours == theirs => {}
                (Ok(ours), Ok(theirs)) if ours.0 != theirs.0 => return Ok(true),
                (Ok(ours), Ok(theirs)) => pending.extend(ours.1.into_iter().zip(theirs.1)),
                (Err(pause), _) | (_, Err(pause)) => hole = hole.or(Some(pause)),
            }
        }
        hole.map_or(Ok(false), Err)
    }

    /// A part of the input, with the least values in its holes.
    fn value(&self, cell: Cell, least: &mut Least) -> Option<Value> {
        let ty = self.types[cell as usize];
        let Some((side, parts)) = &self.cells[cell as usize] else { return least.of(ty) };
        let parts: Vec<Value> = parts.iter().map(|&part| deep(|| self.value(part, least))).collect::<Option<_>>()?;
        let inner = pack(inside(ty, *side), &mut parts.into_iter());
        Some(if ty.summands().is_some() { inject(*side, inner) } else { Value::new(ValueKind::Fold(inner)) })
    }
}

/// The type under an injection or a `fold`.
pub(super) fn inside(ty: Type, side: Side) -> Type {
    ty.summands().map(|summands| summands[side]).or(ty.unfolded()).unwrap_or_else(Type::unit)
}

/// Whether the goal has no op, and endlessly many inputs.
pub(super) fn is_about_data(Trial { theory, equation, program, .. }: &Trial) -> bool {
    let is_op_free = equation.0.iter().flat_map(|side| side.nodes()).all(|node| theory.is_op_free(node.generator));
    is_op_free && !program.is_quantum() && equation.inputs().iter().any(|ty| ty.is_inductive())
}

/// Confirms an input of such a goal.
pub(super) fn confirm_input(trial: &mut Trial, input: Vec<Value>) -> Option<Counterexample> {
    let limits = Limits { fuel: 100 * RUN, terms: 4, rounds: RUN as usize, states: 4 };
    let inputs = trial.equation.inputs().iter().zip(&input);
    let unlisted = inputs.flat_map(|(&ty, value)| elements(ty, value)).map(|element| element.1 + 1).max();
    let input = smallest_input(trial, input, &Tables { unlisted, ..Tables::default() }, limits);
    confirm_rows(trial, Tables { unlisted, ..Tables::default() }, input, limits, limits.fuel)
}

/// Tries the inputs with the fewest constructors first, until so many nodes have been run.
pub(super) fn narrow(trial: &mut Trial, mut fuel: u64) -> Option<Counterexample> {
    let (theory, equation) = (trial.theory, trial.equation);
    if !is_about_data(trial) {
        return None;
    }
    let mut run = Run { theory, cells: Vec::new(), types: Vec::new(), fuel: 0 };
    let mut waiting: VecDeque<Option<Rc<Choice>>> = [None].into();
    while let Some(last) = waiting.pop_front() {
        trial.budget.check().ok()?;
        run.start(equation.inputs(), last.as_deref());
        run.fuel = RUN;
        let inputs = Vec::from_iter(0..equation.inputs().len() as Cell);
        let sides = run
            .diagram(&equation[Side::Left], &inputs)
            .and_then(|left| Ok([left, run.diagram(&equation[Side::Right], &inputs)?]));
        match sides.and_then(|sides| run.differ(sides)) {
            Ok(true) => {
                let least = &mut Least::default();
                let input = inputs.iter().map(|&cell| run.value(cell, least)).collect::<Option<_>>()?;
                return confirm_input(trial, input);
            }
            Err(Pause::Hole(hole)) if waiting.len() < WAITING => {
                let ty = run.types[hole as usize];
                let sides = Side::BOTH.into_iter().take(if ty.summands().is_some() {
                    2
                } else {
                    usize::from(ty.is_inductive() && ty.unfolded().is_some())
                });
                waiting.extend(sides.map(|side| Some(Rc::new(Choice { earlier: last.clone(), hole, side }))));
            }
            _ => {}
        }
        fuel = fuel.checked_sub(RUN - run.fuel + run.types.len() as u64)?;
    }
    None
}
