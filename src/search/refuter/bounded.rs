//! Bounded model checking: runs both sides once on all the inputs up to a size, and asks the SAT solver for one on which
//! they differ. It finds inputs that are too rare to sample and too large to enumerate. It takes goals with no op.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Counterexample;
use super::narrow::{confirm_input, inside, is_about_data};
use super::trial::Trial;
use crate::budget::Budget;
use crate::checker::oracles::automata::{Gates, Literal};
use crate::language::core::{ClaimId, Type, Value, ValueKind};
use crate::language::diagram::{DefId, DefKind, Diagram, Equation, Gen, Side, Theory};
use crate::search::boolean::Solver;
use crate::semantics::model::values::{element, inject, pack};
use crate::stack::deep;

/// About how many `fold`s an input may have.
const SIZES: [u32; 9] = [3, 4, 6, 8, 12, 16, 24, 32, 48];
const FUEL: u64 = 8_000;
/// With more, the values would take too much memory.
const LAST_EFFORT: u32 = 13;
/// The fuel that a conflict of the solver is worth.
const CONFLICT: u64 = 100;

type Cell = u32;
type Cells = SmallVec<[Cell; 4]>;

/// All the values that a wire may have. A `fold` counts as a `left`, and an atom has two elements.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Union {
    is_right: Literal,
    /// None for a side that it never has.
    parts: [Option<Cells>; 2],
}

/// When a run ends, and its results. None if it never does.
type Results = Option<(Literal, Cells)>;

struct Run<'a> {
    theory: &'a Theory,
    budget: &'a Budget,
    gates: Gates,
    variables: usize,
    cells: IndexSet<Union, FxBuildHasher>,
    choices: FxHashMap<(Literal, Cell, Cell), Cell>,
    differences: FxHashMap<[Cell; 2], Literal>,
    calls: FxHashMap<(DefId, Cells), Results>,
    /// How many more recursive calls may be nested.
    depth: u32,
    fuel: u64,
}

/// The inductive parts of one layer of an input. Its constructors share them, or their number would be exponential.
struct Layer {
    of: Type,
    size: u32,
    parts: FxHashMap<(Type, usize), Option<Cell>>,
}

/// The most parts of this type in one constructor.
fn branching(layer: Type, ty: Type) -> u32 {
    let count = |&wire: &Type| match wire.summands() {
        Some(summands) => summands.map(|summand| deep(|| branching(summand, ty))).into_iter().max().unwrap_or(0),
        None => u32::from(wire == ty),
    };
    layer.wires().iter().map(count).sum()
}

impl Run<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        let left = self.fuel.saturating_sub(work as u64);
        self.fuel = if left >> 12 == self.fuel >> 12 || self.budget.check().is_ok() { left } else { 0 };
        (self.fuel > 0).then_some(())
    }

    fn cell(&mut self, is_right: Literal, parts: [Option<Cells>; 2]) -> Cell {
        self.cells.insert_full(Union { is_right, parts }).0 as Cell
    }

    fn either(&mut self, parts: [Option<Cells>; 2]) -> Option<Cell> {
        let is_right = match parts {
            [None, None] => return None,
            [_, None] => Literal::FALSE,
            [None, _] => Literal::TRUE,
            _ => {
                self.variables += 1;
                self.gates.variables(self.variables)[self.variables - 1]
            }
        };
        Some(self.cell(is_right, parts))
    }

    /// The values of a type up to a size, if there are any.
    fn input(&mut self, ty: Type, size: u32) -> Option<Cell> {
        let mut layer = Layer { of: ty, size, parts: FxHashMap::default() };
        let Some(inner) = ty.unfolded() else { return self.part(ty, &mut layer, &mut Vec::new()) };
        layer.size = size.checked_sub(1)?;
        let parts = self.parts(inner, &mut layer, &mut Vec::new());
        self.either([parts, None])
    }

    fn parts(&mut self, ty: Type, layer: &mut Layer, before: &mut Vec<Type>) -> Option<Cells> {
        ty.wires().iter().map(|&wire| deep(|| self.part(wire, layer, before))).collect()
    }

    /// `before` are the inductive parts that come earlier in its constructor.
    fn part(&mut self, ty: Type, layer: &mut Layer, before: &mut Vec<Type>) -> Option<Cell> {
        self.spend(1)?;
        if let Some(summands) = ty.summands() {
            let mut after = summands.map(|_| before.clone());
            let parts = Side::BOTH.map(|side| self.parts(summands[side], layer, &mut after[side]));
            *before = after.concat();
            return self.either(parts);
        }
        let Some(inner) = ty.unfolded() else { return self.either([Some(Cells::new()), Some(Cells::new())]) };
        let key = (ty, before.iter().filter(|&&other| other == ty).count());
        before.push(ty);
        if !layer.parts.contains_key(&key) {
            let share = if ty == layer.of { branching(inner, ty).max(1) } else { 1 };
            let cell = self.input(ty, layer.size.div_ceil(share));
            layer.parts.insert(key, cell);
        }
        layer.parts[&key]
    }

    fn choice(&mut self, test: Literal, yes: &[Cell], no: &[Cell]) -> Option<Cells> {
        let one = |(&yes, &no): (&Cell, &Cell)| {
            if let Some(&known) = self.choices.get(&(test, yes, no)).or((yes == no).then_some(&yes)) {
                return Some(known);
            }
            self.spend(4)?;
            let [ours, theirs] = [yes, no].map(|cell| self.cells[cell as usize].clone());
            let parts = Side::BOTH.map(|side| match (&ours.parts[side], &theirs.parts[side]) {
                (Some(yes), Some(no)) => deep(|| self.choice(test, yes, no)),
                (yes, no) => yes.clone().or(no.clone()),
            });
            let is_right = self.gates.choice(test, ours.is_right, theirs.is_right);
            let cell = self.cell(is_right, parts);
            self.choices.insert((test, yes, no), cell);
            Some(cell)
        };
        yes.iter().zip(no).map(one).collect()
    }

    fn diagram(&mut self, diagram: &Diagram, inputs: &[Cell]) -> Results {
        self.spend(1 + diagram.nodes().len())?;
        let (mut wires, mut ends) = (SmallVec::<[Cell; 24]>::from_slice(inputs), Literal::TRUE);
        for node in diagram.nodes() {
            let read: Cells = node.inputs.iter().map(|wire| wires[wire.index()]).collect();
            match node.generator {
                Gen::Inject(Side::Right, _) => wires.extend(self.either([None, Some(read)])),
                Gen::Inject(..) | Gen::Fold(_) => wires.extend(self.either([Some(read), None])),
                Gen::Unfold(_) => wires.extend(self.cells[read[0] as usize].parts[0].clone()?),
                Gen::Box(def) => {
                    let (also, results) = deep(|| self.call(def, read))?;
                    ends = self.gates.and(ends, also);
                    wires.extend(results);
                }
                _ => return None,
            }
        }
        Some((ends, diagram.outputs().iter().map(|wire| wires[wire.index()]).collect()))
    }

    fn call(&mut self, def: DefId, read: Cells) -> Results {
        let boxed = &self.theory[def];
        if let DefKind::Case(_, arms) = &boxed.kind {
            let Union { is_right, parts } = self.cells[read[0] as usize].clone();
            let sides = Side::BOTH.map(|side| {
                let is_possible = is_right != Literal::TRUE.negated_if(side == Side::Right);
                if is_possible {
                    self.diagram(&arms[side], &[parts[side].as_deref()?, &read[1..]].concat())
                } else {
                    None
                }
            });
            let ends = sides.each_ref().map(|side| side.as_ref().map_or(Literal::FALSE, |side| side.0));
            let results = match sides {
                [Some(left), Some(right)] => self.choice(is_right, &right.1, &left.1)?,
                [left, right] => left.or(right)?.1,
            };
            return Some((self.gates.choice(is_right, ends[1], ends[0]), results));
        }
        let key = (def, read);
        if let Some(known) = self.calls.get(&key) {
            return known.clone();
        }
        let cost = u32::from(boxed.recursive);
        self.depth = self.depth.checked_sub(cost)?;
        // A call that comes to itself has no result by that way.
        self.calls.insert(key.clone(), None);
        let results = boxed.body.as_ref().and_then(|body| self.diagram(body, &key.1));
        self.depth += cost;
        self.calls.insert(key, results.clone());
        results
    }

    fn differ(&mut self, ours: &[Cell], theirs: &[Cell]) -> Literal {
        let mut any = Literal::FALSE;
        for pair in ours.iter().zip(theirs).map(|(&a, &b)| [a, b]).filter(|[a, b]| a != b) {
            if !self.differences.contains_key(&pair) && self.spend(4).is_some() {
                let [ours, theirs] = pair.map(|cell| self.cells[cell as usize].clone());
                let [left, right] = Side::BOTH.map(|side| match (&ours.parts[side], &theirs.parts[side]) {
                    (Some(ours), Some(theirs)) => deep(|| self.differ(ours, theirs)),
                    _ => Literal::FALSE,
                });
                let when_right = self.gates.choice(theirs.is_right, right, Literal::TRUE);
                let when_left = self.gates.choice(theirs.is_right, Literal::TRUE, left);
                let differs = self.gates.choice(ours.is_right, when_right, when_left);
                self.differences.insert(pair, differs);
            }
            any = !self.gates.and(!any, !self.differences.get(&pair).copied().unwrap_or(Literal::FALSE));
        }
        any
    }

    fn value(&self, ty: Type, cell: Cell, chosen: &FxHashMap<usize, bool>) -> Option<Value> {
        let Union { is_right, parts } = &self.cells[cell as usize];
        let is_right =
            *is_right == Literal::TRUE || chosen.get(&is_right.gate()) == Some(&true) && !is_right.is_constant();
        let (side, inner) = (Side::BOTH[usize::from(is_right)], inside(ty, Side::BOTH[usize::from(is_right)]));
        let parts =
            inner.wires().iter().zip(parts[side].as_ref()?).map(|(&ty, &part)| deep(|| self.value(ty, part, chosen)));
        let inner = pack(inner, &mut parts.collect::<Option<Vec<_>>>()?.into_iter());
        Some(match (ty.summands(), ty.unfolded()) {
            (Some(_), _) => inject(side, inner),
            (_, Some(_)) => Value::new(ValueKind::Fold(inner)),
            _ => element(is_right.into()),
        })
    }
}

/// Tries larger and larger sizes, with fuel that doubles with each level of effort.
pub fn within_bounds(
    theory: &Theory,
    claim: ClaimId,
    equation: &Equation,
    effort: u32,
    budget: &Budget,
) -> Option<Counterexample> {
    let (trial, mut fuel) = (&mut Trial::new(theory, claim, equation, budget), FUEL << effort.min(LAST_EFFORT));
    if !is_about_data(trial) || effort > LAST_EFFORT {
        return None;
    }
    for size in SIZES {
        let (gates, cells, choices, differences, calls) = Default::default();
        let mut run =
            Run { theory, budget, gates, variables: 0, cells, choices, differences, calls, depth: 4 * size, fuel };
        let inputs: Option<Cells> = equation.inputs().iter().map(|&ty| run.input(ty, size)).collect();
        let sides = inputs
            .as_ref()
            .and_then(|it| run.diagram(&equation[Side::Left], it).zip(run.diagram(&equation[Side::Right], it)));
        let wanted = sides.map(|(left, right)| [left.0, right.0, run.differ(&left.1, &right.1)]);
        run.spend(1)?;
        log::trace!("the inputs of size {size} take {} gates", run.gates.len());
        if let Some(chosen) =
            wanted.and_then(|wanted| Solver::new(run.fuel / CONFLICT, *budget).satisfy(&run.gates, &wanted))
        {
            let chosen = chosen.into_iter().collect();
            let input = equation.inputs().iter().zip(inputs?).map(|(&ty, cell)| run.value(ty, cell, &chosen));
            return confirm_input(trial, input.collect::<Option<_>>()?);
        }
        fuel = run.fuel - run.fuel / 4;
    }
    None
}
