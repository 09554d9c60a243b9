//! Completes the branch where a proof failed to a counterexample.

use std::cell::{Cell, RefCell};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Counterexample;
use super::confirm::confirm_rows;
use super::generate::{Bias, Generator};
use super::lazy::{Lazy, OpIds};
use super::sample::simplest;
use super::trial::Trial;
use crate::budget::Budget;
use crate::language::core::{ClaimId, Op, OpId, Program, Type, TypeKind, Value, ValueKind};
use crate::language::diagram::{Equation, Side, Theory};
use crate::semantics::model::values::{atom_name, map_elements, pack, summand};
use crate::semantics::model::{Carrier, Limits, Mixture, Tables, Weight, quantum};
use crate::stack::deep;

/// The start of a run on which the sides may differ. It is only a hint: nothing in it is trusted.
///
/// There is one value for each wire. Elements of atoms are any tokens, equal only where they must be.
#[derive(Clone, Debug, Default)]
pub struct Trail {
    pub inputs: Vec<Value>,
    /// In the order of the run.
    pub answers: Vec<Answer>,
}

/// What one call of an op returned.
#[derive(Clone, Debug)]
pub struct Answer {
    pub op: OpId,
    pub arguments: Vec<Value>,
    pub results: Vec<Value>,
}

/// How the calls that a trail does not list are answered.
#[derive(Clone, Copy)]
struct Completion {
    /// The side that runs first.
    first: Side,
    /// For the side that runs first and for the other: whether a call that may diverge does.
    diverges: [bool; 2],
    /// Results are new elements. Otherwise they are one of the first few, which keeps the states finitely many.
    fresh: bool,
    /// Every op that may diverge does so half the time, which tells one call from two.
    lossy: bool,
    bias: Bias,
}

/// The completions that are tried, in order.
fn completions() -> impl Iterator<Item = Completion> {
    let plain = |first, diverges, fresh, bias| Completion { first, diverges, fresh, lossy: false, bias };
    let round = move |bias| {
        let one_side = Side::BOTH.map(|first| plain(first, [false, true], true, bias));
        let both = [true, false].map(|fresh| plain(Side::Left, [false; 2], fresh, bias));
        one_side.into_iter().chain(both).chain([Completion { lossy: true, ..both[0] }])
    };
    let biases = [Bias::Left].into_iter().chain([4, 2, 6, 4].map(Bias::Eighths).into_iter().cycle().take(40));
    std::iter::once(plain(Side::Left, [true; 2], false, Bias::Left)).chain(biases.flat_map(round))
}

/// Looks for a counterexample that starts as the trail does.
pub fn from_trail(
    theory: &Theory,
    claim: ClaimId,
    equation: &Equation,
    trail: &Trail,
    budget: &Budget,
) -> Option<Counterexample> {
    let (program, mut trial) = (theory.program(), Trial::new(theory, claim, equation, budget));
    let (start, ops, mut generator) = (Start::of(program, equation, trail)?, trial.ops(), Generator::new());
    let pass = trial.pass() + 64 * trail.answers.len() as u64 + 64 * start.size;
    let rounds = 200 + 2 * (trail.answers.len() + start.size as usize);
    let limits = Limits { fuel: 100_000 + pass, terms: 1 << 12, rounds, states: 32 + trail.answers.len().min(1000) };
    for (completion, copied) in completions().zip((0..).step_by(1 + trail.answers.len())) {
        if trial.spent() + copied > 500_000 + 4 * pass || budget.check().is_err() {
            break;
        }
        generator.bias = completion.bias;
        let found = start.complete(&mut trial, &ops, completion, &mut generator, limits);
        let found = found.and_then(|rows| confirm_rows(&mut trial, rows, start.input.clone(), limits, 4 * limits.fuel));
        if let Some(found) = found {
            return Some(simplest(trial, found));
        }
    }
    None
}

/// A trail with its elements numbered from 0 in each atom, and its answers as tables.
struct Start {
    input: Vec<Value>,
    tables: Tables,
    sizes: Sizes,
    /// The number of `fold`s in the input.
    size: u64,
}

type Sizes = IndexMap<Type, u32, FxBuildHasher>;

/// The atom whose elements these are. One that takes types has the same at all of them.
fn carrier(atom: Type) -> Type {
    atom.atom_name().map_or(atom, |name| Type::atom(name))
}

fn new_element(sizes: &mut Sizes, atom: Type) -> u32 {
    let size = sizes.entry(carrier(atom)).or_insert(0);
    std::mem::replace(size, *size + 1)
}

impl Start {
    fn of(program: &Program, equation: &Equation, trail: &Trail) -> Option<Start> {
        let (mut sizes, mut numbers, mut size) = (Sizes::default(), FxHashMap::default(), 0);
        let mut renumber = |types: &[Type], values: &[Value], qubits: u32, folds: &mut u64| {
            let mut number = |atom: Type, token: u32| match program.qubit == Some(atom) {
                true => token % qubits,
                false => *numbers.entry((atom, token)).or_insert_with(|| new_element(&mut sizes, atom)),
            };
            let typed = types.iter().zip(values);
            let fits = types.len() == values.len() && typed.clone().all(|(&ty, value)| has_type(value, ty, folds));
            fits.then(|| typed.map(|(&ty, value)| map_elements(ty, value, &mut number)).collect::<Vec<_>>())
        };
        let input = renumber(equation.inputs(), &trail.inputs, quantum::SPANNING, &mut size)?;
        let (mut tables, mut packer) = (Tables::empty(program.qubit), Packer::default());
        for Answer { op, arguments, results } in &trail.answers {
            let op = program.ops.get(op.0 as usize)?;
            if !op.is_built_in() {
                let arguments = renumber(op.source.wires(), arguments, 2, &mut 0)?;
                let result = packer.pack(op.target, &renumber(op.target.wires(), results, 2, &mut size)?);
                let rows = &mut tables.tables.entry(op.name.clone()).or_default().rows;
                rows.entry(pack(op.source, &mut arguments.into_iter())).or_default().push((result, Weight::ONE));
            }
        }
        // A call that is listed with several results gives each with the same probability, which no pure op may.
        for answer in tables.tables.values_mut().flat_map(|table| table.rows.values_mut()).filter(|a| a.len() > 1) {
            let results: IndexMap<Value, Weight, FxBuildHasher> = answer.drain(..).collect();
            let share = Weight::ratio(1, results.len() as i64)?;
            answer.extend(results.into_keys().map(|result| (result, share.clone())));
        }
        Some(Start { input, tables, sizes, size })
    }

    fn complete(
        &self,
        trial: &mut Trial,
        ops: &OpIds,
        completion: Completion,
        generator: &mut Generator,
        limits: Limits,
    ) -> Option<Tables> {
        let (program, mut tables) = (&**trial.program, self.tables.clone());
        let weight = |op: &Op| if completion.lossy && !op.is_total() { Weight::HALF } else { Weight::ONE };
        if completion.lossy {
            for op in ops.values().map(|&op| &program[op]) {
                let terms =
                    tables.tables.get_mut(&op.name).into_iter().flat_map(|table| table.rows.values_mut().flatten());
                terms.for_each(|term| term.1 = &term.1 * &weight(op));
            }
        }
        let (sizes, diverges) = (RefCell::new(self.sizes.clone()), Cell::new(false));
        let invent = |op: OpId, _: &Value| {
            let (op, sizes) = (&program[op], &mut *sizes.borrow_mut());
            let mut pick = |atom: Type, rng: &mut fastrand::Rng| match sizes.get(&carrier(atom)) {
                _ if program.qubit == Some(atom) => rng.u32(0..quantum::SPANNING),
                Some(&size) if !completion.fresh && size >= 3 => rng.u32(0..3),
                _ => new_element(sizes, atom),
            };
            let size = if completion.bias == Bias::Left { 0 } else { generator.rng.u32(0..3) };
            let value =
                (op.is_total() || !diverges.get()).then(|| generator.value(op.target, size, &mut pick)).flatten();
            Some(value.map(|value| (value, weight(op))).into_iter().collect::<Mixture>())
        };
        let model = Lazy::new(ops, tables, invent);
        let mut run = |turn: usize, side| {
            diverges.set(completion.diverges[turn]);
            trial.run(side, &self.input, &model, limits).ok()
        };
        let first = run(0, completion.first).filter(|first| first.missing < Weight::ONE)?;
        let outcomes = [first, run(1, completion.first.other())?];
        trial.difference(self.input.clone(), outcomes)?;
        let mut tables = model.into_tables();
        for (atom, size) in sizes.into_inner() {
            tables.carriers.insert(atom_name(atom)?.into(), Carrier::Numbered(size));
        }
        Some(tables)
    }
}

/// Packs tuples so that each shares its tail with the last of its type. A long run sets few of many flags.
#[derive(Default)]
struct Packer(FxHashMap<Type, Value>);

impl Packer {
    fn pack(&mut self, ty: Type, wires: &[Value]) -> Value {
        let packed = match self.0.get(&ty) {
            Some(last) => Packer::like(ty, wires, last),
            None => pack(ty, &mut wires.iter().cloned()),
        };
        self.0.insert(ty, packed.clone());
        packed
    }

    fn like(mut ty: Type, mut wires: &[Value], mut last: &Value) -> Value {
        // The factors so far, each with the last tuple from there on if its factor is the same.
        let mut factors = Vec::with_capacity(wires.len());
        while let (&TypeKind::Tensor(a, b), ValueKind::Pair(old, rest)) = (ty.kind(), last.kind()) {
            let own = wires.split_off(..a.width()).unwrap_or_default();
            let factor = pack(a, &mut own.iter().cloned());
            factors.push(((factor == *old).then_some(last), factor));
            (ty, last) = (b, rest);
        }
        let mut tail = pack(ty, &mut wires.iter().cloned());
        if tail == *last {
            let same = factors.iter().rev().take_while(|factor| factor.0.is_some()).count();
            tail = factors.drain(factors.len() - same..).next().and_then(|factor| factor.0).unwrap_or(last).clone();
        }
        factors.into_iter().rev().fold(tail, |tail, (_, factor)| Value::new(ValueKind::Pair(factor, tail)))
    }
}

/// Whether a value has a type, counting its `fold`s. It gives up past a few million of them.
fn has_type(value: &Value, ty: Type, folds: &mut u64) -> bool {
    use TypeKind::{Atom, Mu, Param, Sum, Tensor, Unit};
    if ty == Type::bit() {
        return summand(value).is_some_and(|(_, inner)| matches!(inner.kind(), ValueKind::Unit));
    }
    deep(|| match (value.kind(), ty.kind()) {
        (ValueKind::Unit, Unit) | (ValueKind::Atom(_), Atom(..) | Param(..)) => true,
        (ValueKind::Pair(v, w), &Tensor(a, b)) => has_type(v, a, folds) && has_type(w, b, folds),
        (ValueKind::Fold(layer), Mu(_)) => {
            *folds += 1;
            *folds < 1 << 22 && ty.unfolded().is_some_and(|ty| has_type(layer, ty, folds))
        }
        (_, &Sum(a, b)) => summand(value).is_some_and(|(side, inner)| has_type(inner, [a, b][side], folds)),
        _ => false,
    })
}
