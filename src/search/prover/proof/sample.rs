//! Tests a conjecture on random inputs before any effort goes into proving it. No verdict rests on this.
//!
//! Ops answer by a hash of their arguments, and a run records the multiset of the partial ops that it called. Values
//! are interned, so that pure calls can be remembered from one conjecture to the next.

use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::language::core::{OpId, Relation, Type, TypeKind};
use crate::language::diagram::{DefId, DefKind, Diagram, Equation, Gen, Side, Theory};
use crate::stack::deep;

/// How many samples must agree, and how many are drawn to get them when remembered tests reject most.
const ENOUGH: usize = 64;
const DRAWS: u64 = 600;
/// The first of the samples with larger inputs.
pub const LARGER: u64 = DRAWS;
/// The boxes that one run may enter.
const FUEL: u32 = 1500;
/// Past this many values, the tables start afresh.
const VALUES: usize = 1 << 20;

/// An interned value of one wire.
pub type Datum = u32;

pub type Data = SmallVec<[Datum; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Tag {
    Inject(Side),
    Fold,
    Atom(u32),
}

/// What samples say of an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    Agrees,
    /// On a small input only one side ended.
    Doubtful,
    Differs,
}

/// Why a run has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Bottom,
    OutOfFuel,
}

/// One run, in the model that `seed` picks.
pub struct SampleRun {
    seed: u64,
    pub fuel: u32,
    /// A digest of the multiset of partial ops called.
    pub effects: u64,
    /// The box whose calls are recorded, those so far, and the position of the one under way.
    watched: Option<(DefId, Vec<Entry>, Option<usize>)>,
}

/// One call of a box.
pub struct Entry {
    /// The position of the call of the same box that it is inside.
    pub caller: Option<usize>,
    pub arguments: Data,
    pub results: Data,
}

impl SampleRun {
    pub fn new(seed: u64) -> SampleRun {
        SampleRun { seed, fuel: FUEL, effects: 0, watched: None }
    }

    /// A run that gives up early, for trying many terms.
    pub fn brief(seed: u64) -> SampleRun {
        SampleRun { fuel: FUEL / 8, ..SampleRun::new(seed) }
    }
}

#[derive(Default)]
pub struct Sampler {
    values: Vec<(Tag, Data)>,
    known: FxHashMap<(Tag, Data), Datum>,
    calls: FxHashMap<(DefId, Data), Result<Data, Halt>>,
    /// The fewest `fold`s in a value of each type; none if it has no value.
    least: FxHashMap<Type, Option<u32>>,
    inputs: FxHashMap<(Type, u64, usize), Option<Datum>>,
    /// The boxes that the last test entered.
    pub work: u64,
}

impl Sampler {
    pub fn test(&mut self, theory: &Theory, equation: &Equation, relation: Relation) -> Evidence {
        self.test_from(0, theory, equation, relation)
    }

    /// The same on larger inputs, which takes longer.
    pub fn test_at_length(&mut self, theory: &Theory, equation: &Equation) -> Evidence {
        self.test_from(LARGER, theory, equation, Relation::Equal)
    }

    fn test_from(&mut self, first: u64, theory: &Theory, equation: &Equation, relation: Relation) -> Evidence {
        if self.values.len() > VALUES {
            *self = Sampler::default();
        }
        self.work = 0;
        let mut agreed = 0;
        let mut starved = 0;
        for seed in first..first + DRAWS {
            let inputs = equation.inputs().iter().enumerate().map(|(position, &ty)| self.input(ty, seed, position));
            let Some(inputs) = inputs.collect::<Option<Data>>() else { return Evidence::Agrees };
            let [left, right] = Side::BOTH.map(|side| {
                let mut run = SampleRun::new(seed);
                let outputs = self.diagram(theory, &equation[side], &inputs, &mut run);
                self.work += u64::from(FUEL - run.fuel);
                outputs.map(|outputs| (outputs, run.effects))
            });
            let is_least = relation.below().is_some_and(|below| [&left, &right][below].is_err());
            match (left, right) {
                _ if is_least => {}
                (Err(Halt::OutOfFuel), Ok(_)) | (Ok(_), Err(Halt::OutOfFuel)) if depth(seed) <= 2 => {
                    return Evidence::Doubtful;
                }
                (Err(Halt::OutOfFuel), _) | (_, Err(Halt::OutOfFuel)) => starved += 1,
                (left, right) if left != right => return Evidence::Differs,
                (left, _) => agreed += usize::from(left.is_ok()),
            }
            if agreed + 4 * starved >= ENOUGH {
                break;
            }
        }
        Evidence::Agrees
    }

    /// The calls of a box in the run of a diagram on one sample, in order, if that ends.
    pub fn entries(&mut self, theory: &Theory, diagram: &Diagram, def: DefId, seed: u64) -> Option<Vec<Entry>> {
        let inputs = diagram.inputs().iter().enumerate().map(|(position, &ty)| self.input(ty, seed, position));
        let inputs = inputs.collect::<Option<Data>>()?;
        let mut run = SampleRun { watched: Some((def, Vec::new(), None)), ..SampleRun::new(seed) };
        self.diagram(theory, diagram, &inputs, &mut run).ok()?;
        run.watched.map(|watched| watched.1)
    }

    /// The `fold`s along the last parts of a value: a number itself, or the length of a list, and one more.
    pub fn length(&self, datum: Datum) -> usize {
        let spine = std::iter::successors(Some(datum), |&datum| self.values[datum as usize].1.last().copied());
        spine.filter(|&datum| self.values[datum as usize].0 == Tag::Fold).count()
    }

    pub fn is_right(&self, datum: Datum) -> bool {
        self.values[datum as usize].0 == Tag::Inject(Side::Right)
    }

    /// The value of the input at `position` in sample `seed`. Early samples are small.
    pub fn input(&mut self, ty: Type, seed: u64, position: usize) -> Option<Datum> {
        if let Some(&known) = self.inputs.get(&(ty, seed, position)) {
            return known;
        }
        let mut rng = Rng::with_seed(FxBuildHasher.hash_one((seed, position)));
        let size = rng.u32(..=depth(seed));
        let value = self.random(ty, size, &mut rng);
        self.inputs.insert((ty, seed, position), value);
        value
    }

    pub fn diagram(
        &mut self,
        theory: &Theory,
        diagram: &Diagram,
        inputs: &[Datum],
        run: &mut SampleRun,
    ) -> Result<Data, Halt> {
        let mut wires = SmallVec::<[Datum; 24]>::from_slice(inputs);
        for node in diagram.nodes() {
            let arguments = node.inputs.iter().map(|wire| wires[wire.index()]).collect();
            wires.extend(self.apply(theory, node.generator, arguments, run)?);
        }
        Ok(diagram.outputs().iter().map(|wire| wires[wire.index()]).collect())
    }

    pub fn apply(
        &mut self,
        theory: &Theory,
        generator: Gen,
        arguments: Data,
        run: &mut SampleRun,
    ) -> Result<Data, Halt> {
        match generator {
            Gen::Inject(side, _) => Ok(Data::from_elem(self.intern(Tag::Inject(side), arguments), 1)),
            Gen::Fold(_) => Ok(Data::from_elem(self.intern(Tag::Fold, arguments), 1)),
            Gen::Assume(side, _) if self.values[arguments[0] as usize].0 != Tag::Inject(side) => Err(Halt::Bottom),
            Gen::Unfold(_) | Gen::Assume(..) => Ok(self.values[arguments[0] as usize].1.clone()),
            Gen::Bottom(_) => Err(Halt::Bottom),
            Gen::Op(op) => self.answer(theory, (op, generator), &arguments, run),
            Gen::Box(def) if run.watched.as_ref().is_some_and(|watched| watched.0 == def) => {
                self.record(theory, def, arguments, run)
            }
            Gen::Box(def) if theory[def].pure && theory[def].recursive => {
                let key = (def, arguments);
                if let Some(known) = self.calls.get(&key) {
                    return known.clone();
                }
                let fresh = run.fuel > FUEL - 8;
                let result = self.enter(theory, def, &key.1, run);
                if fresh || result != Err(Halt::OutOfFuel) {
                    self.calls.insert(key, result.clone());
                }
                result
            }
            Gen::Box(def) => match theory[def].kind {
                DefKind::Op(op, _) => self.answer(theory, (op, generator), &arguments, run),
                _ => self.enter(theory, def, &arguments, run),
            },
        }
    }

    fn record(&mut self, theory: &Theory, def: DefId, arguments: Data, run: &mut SampleRun) -> Result<Data, Halt> {
        if let Some((_, entries, current)) = &mut run.watched {
            let caller = current.replace(entries.len());
            entries.push(Entry { caller, arguments: arguments.clone(), results: Data::new() });
        }
        let results = self.enter(theory, def, &arguments, run)?;
        if let Some((_, entries, current)) = &mut run.watched
            && let Some(entry) = current.map(|at| &mut entries[at])
        {
            (entry.results, *current) = (results.clone(), entry.caller);
        }
        Ok(results)
    }

    /// What is in an op's brackets plays no part, so calls with equal brackets agree however those are written.
    fn answer(
        &mut self,
        theory: &Theory,
        (op, call): (OpId, Gen),
        arguments: &Data,
        run: &mut SampleRun,
    ) -> Result<Data, Halt> {
        let mut rng = Rng::with_seed(FxBuildHasher.hash_one((run.seed, op, arguments)));
        run.effects = run.effects.wrapping_add(if theory.is_affine(call) { 0 } else { rng.u64(..) });
        theory.outputs(call).iter().map(|&ty| self.random(ty, rng.u32(..4), &mut rng).ok_or(Halt::Bottom)).collect()
    }

    fn enter(&mut self, theory: &Theory, def: DefId, arguments: &[Datum], run: &mut SampleRun) -> Result<Data, Halt> {
        run.fuel = run.fuel.checked_sub(1).ok_or(Halt::OutOfFuel)?;
        deep(|| match (&theory[def].kind, &theory[def].body) {
            (DefKind::Case(_, arms), _) => {
                let (tag, mut inputs) = self.values[arguments[0] as usize].clone();
                inputs.extend_from_slice(&arguments[1..]);
                self.diagram(theory, &arms[usize::from(tag == Tag::Inject(Side::Right))], &inputs, run)
            }
            (_, Some(body)) => self.diagram(theory, body, arguments, run),
            (_, None) => Err(Halt::OutOfFuel),
        })
    }

    fn intern(&mut self, tag: Tag, parts: Data) -> Datum {
        *self.known.entry((tag, parts)).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as Datum - 1
        })
    }

    /// A value about `size` deep, if the type has one.
    fn random(&mut self, ty: Type, size: u32, rng: &mut Rng) -> Option<Datum> {
        let (tag, inner, size) = match (ty.summands(), ty.unfolded()) {
            (Some(summands), _) => {
                let least = summands.map(|summand| self.least(summand, &mut Vec::new()));
                let side = match least {
                    [None, _] => Side::Right,
                    [_, None] => Side::Left,
                    [left, right] if left == right || (size > 0 && !least.contains(&Some(0))) => {
                        let [left, right] = summands.map(|summand| weight(summand, size));
                        Side::BOTH[usize::from(rng.u32(..left + right) >= left)]
                    }
                    [left, right] => Side::BOTH[usize::from((left < right) == (size > 0))],
                };
                (Tag::Inject(side), summands[side], size)
            }
            (_, Some(inner)) => (Tag::Fold, inner, size),
            _ => (Tag::Atom(rng.u32(..)), Type::unit(), 0),
        };
        self.least(ty, &mut Vec::new())?;
        let wires = inner.wires();
        let parts = wires.iter().enumerate().map(|(position, &part)| {
            let size = size.saturating_sub(u32::from(matches!(part.kind(), TypeKind::Mu(_))));
            // The last part is the spine. An element's size is its own, unless elements can hold spines in turn.
            let size = match position + 1 == wires.len() {
                true => size,
                false if is_flat(part) => rng.u32(..4),
                false => rng.u32(..=size),
            };
            deep(|| self.random(part, size, rng))
        });
        let parts = parts.collect::<Option<Data>>()?;
        Some(self.intern(tag, parts))
    }

    pub fn is_empty(&mut self, ty: Type) -> bool {
        ty.is_inductive() && self.least(ty, &mut Vec::new()).is_none()
    }

    /// Whether a value of one of these types can have a part whose type is empty or is a wrapper.
    pub fn has_degenerate(&mut self, mut types: Vec<Type>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some(ty) = types.pop() {
            if ty.is_inductive() && seen.insert(ty) && seen.len() < 1000 {
                if is_wrapper(ty) || self.is_empty(ty) {
                    return true;
                }
                types.extend(ty.summands().into_iter().flatten().chain(ty.unfolded()).flat_map(Type::wires));
            }
        }
        false
    }

    fn least(&mut self, ty: Type, within: &mut Vec<Type>) -> Option<u32> {
        if let Some(&known) = self.least.get(&ty)
            && within.is_empty()
        {
            return known;
        }
        let least = deep(|| match *ty.kind() {
            _ if !ty.is_inductive() => Some(0),
            TypeKind::Sum(left, right) => {
                [left, right].into_iter().filter_map(|summand| self.least(summand, within)).min()
            }
            TypeKind::Tensor(first, second) => {
                Some(self.least(first, within)?.saturating_add(self.least(second, within)?))
            }
            _ if within.contains(&ty) => None,
            _ => {
                within.push(ty);
                let inner = ty.unfolded().and_then(|inner| self.least(inner, within));
                within.pop();
                inner.map(|folds| folds.saturating_add(1))
            }
        });
        if within.is_empty() {
            self.least.insert(ty, least);
        }
        least
    }
}

/// The odds of a summand: those of its constructors, among which the recursive ones are likelier while there is room.
fn weight(summand: Type, size: u32) -> u32 {
    match summand.summands() {
        Some(summands) => summands.into_iter().map(|inner| deep(|| weight(inner, size))).sum::<u32>().min(1 << 20),
        None if summand.is_inductive() == (size > 0) => 4,
        None => 1,
    }
}

/// Whether no value of the type branches: a natural number, say.
fn is_flat(ty: Type) -> bool {
    ty.unfolded().and_then(Type::summands).is_some_and(|summands| {
        summands.iter().all(|summand| summand.wires().iter().all(|&part| part == ty) && summand.width() < 2)
    })
}

/// How deep the inputs of a sample may be.
fn depth(seed: u64) -> u32 {
    let depths = if seed < LARGER { [2, 3, 4, 6] } else { [8, 12, 24, 48] };
    depths[(seed % 4).min(seed / 3) as usize]
}

/// Whether `mu X. A` does not use `X`.
pub fn is_wrapper(ty: Type) -> bool {
    matches!(ty.kind(), TypeKind::Mu(body) if body.is_closed())
}
