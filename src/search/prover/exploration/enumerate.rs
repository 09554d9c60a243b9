//! Looks among small terms for those that agree with what is wanted on a few samples.

use rustc_hash::FxHashSet;

use super::term::{FunctionSymbol, TermTree};
use crate::budget::Budget;
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Theory};
use crate::search::prover::proof::{Data, Datum, SampleRun, Sampler};

pub const EXAMPLES: usize = 14;
/// The samples used: large enough to tell terms apart, small enough to run.
const SEEDS: [u64; EXAMPLES] = [10, 14, 18, 22, 9, 13, 17, 21, 25, 26, 30, 15, 4, 8];
/// The most symbols in a term, and the most terms tried for one shape.
const SIZE: usize = 3;
const TRIES: usize = 30_000;
/// A run that enters so many boxes counts as one more term.
const BOXES_PER_TRY: usize = 4;

/// A value and a digest of the partial ops called for it; none if the run did not end.
type Sample = Option<(Datum, u64)>;

struct Enumerated {
    term: TermTree,
    ty: Type,
    /// The variables that it uses and that cannot be copied, as bits.
    linear: u32,
    samples: [Sample; EXAMPLES],
}

struct Enumeration<'a> {
    theory: &'a Theory,
    sampler: &'a mut Sampler,
    budget: &'a Budget,
    /// The terms of each size, no two with the same samples.
    levels: Vec<Vec<Enumerated>>,
    seen: FxHashSet<(Type, u32, [Sample; EXAMPLES])>,
    target: [Sample; EXAMPLES],
    found: Vec<TermTree>,
    tries: usize,
}

/// What a term is to be, for some values of its variables.
pub struct Examples {
    variables: Vec<Type>,
    ty: Type,
    inputs: [Option<Data>; EXAMPLES],
    target: [Sample; EXAMPLES],
}

impl Examples {
    /// Those of a diagram with one output, if it ends on enough of them.
    pub fn of(theory: &Theory, sampler: &mut Sampler, diagram: &Diagram) -> Option<Examples> {
        let variables = diagram.inputs().to_vec();
        let inputs = SEEDS.map(|seed| {
            variables.iter().enumerate().map(|(at, &ty)| sampler.input(ty, seed, at)).collect::<Option<Data>>()
        });
        let target: [Sample; EXAMPLES] = std::array::from_fn(|at| {
            let mut run = SampleRun::new(SEEDS[at]);
            Some((sampler.diagram(theory, diagram, inputs[at].as_ref()?, &mut run).ok()?[0], run.effects))
        });
        let ty = diagram.output_types(theory)[0];
        (target.iter().flatten().count() * 2 >= EXAMPLES).then_some(Examples { variables, ty, inputs, target })
    }

    pub fn seen(variables: Vec<Type>, ty: Type, mut rows: impl Iterator<Item = (Data, Datum)>) -> Examples {
        let rows: [_; EXAMPLES] = std::array::from_fn(|_| rows.next());
        let target = rows.each_ref().map(|row| row.as_ref().map(|row| (row.1, 0)));
        Examples { variables, ty, target, inputs: rows.map(|row| row.map(|row| row.0)) }
    }

    /// The first variable that fits them.
    pub fn variable(&self) -> Option<usize> {
        (0..self.variables.len())
            .find(|&at| self.variables[at] == self.ty && self.values(at).iter().zip(&self.target).all(agree))
    }

    fn values(&self, variable: usize) -> [Sample; EXAMPLES] {
        self.inputs.each_ref().map(|inputs| inputs.as_ref().map(|inputs| (inputs[variable], 0)))
    }
}

/// The terms that fit the examples, smallest first.
pub fn fitting(
    theory: &Theory,
    sampler: &mut Sampler,
    symbols: &[FunctionSymbol],
    examples: &Examples,
    budget: &Budget,
) -> Vec<TermTree> {
    let Examples { ty, target, .. } = *examples;
    let mut this = Enumeration {
        theory,
        sampler,
        budget,
        levels: Vec::new(),
        seen: FxHashSet::default(),
        target,
        found: Vec::new(),
        tries: 0,
    };
    let variables = examples.variables.iter().enumerate().map(|(at, &ty)| {
        let samples = examples.values(at);
        Enumerated { term: TermTree::Variable(at as u32), ty, linear: u32::from(!ty.is_classical()) << at, samples }
    });
    this.levels.push(variables.collect());
    this.found.extend(
        this.levels[0]
            .iter()
            .filter(|entry| entry.ty == ty && entry.samples.iter().zip(&target).all(agree))
            .map(|entry| entry.term.clone()),
    );
    for size in 1..=SIZE {
        this.levels.push(Vec::new());
        for symbol in symbols.iter().filter(|symbol| size < SIZE || symbol.output(theory) == ty) {
            this.choose(symbol, ty, size - 1, &mut Vec::new());
        }
    }
    this.found
}

fn agree((a, b): (&Sample, &Sample)) -> bool {
    a == b || b.is_none()
}

impl Enumeration<'_> {
    /// Applies `symbol` to every list of arguments that begins with `chosen` and has `room` more symbols.
    fn choose(&mut self, symbol: &FunctionSymbol, wanted: Type, room: usize, chosen: &mut Vec<(usize, usize)>) {
        let types = symbol.inputs(self.theory);
        let Some(&ty) = types.get(chosen.len()) else {
            if room == 0 {
                self.consider(symbol, wanted, chosen);
            }
            return;
        };
        let used = self.linear(chosen);
        for size in (if chosen.len() + 1 == types.len() { room } else { 0 })..=room {
            for at in 0..self.levels[size].len() {
                let entry = &self.levels[size][at];
                if entry.ty == ty && entry.linear & used == 0 && self.tries < TRIES {
                    chosen.push((size, at));
                    self.choose(symbol, wanted, room - size, chosen);
                    chosen.pop();
                }
            }
        }
    }

    fn linear(&self, chosen: &[(usize, usize)]) -> u32 {
        chosen.iter().fold(0, |used, &(size, at)| used | self.levels[size][at].linear)
    }

    fn consider(&mut self, symbol: &FunctionSymbol, wanted: Type, chosen: &[(usize, usize)]) {
        self.tries = if self.budget.check().is_ok() { self.tries + 1 } else { TRIES };
        let size = self.levels.len() - 1;
        let ty = symbol.output(self.theory);
        let mut samples = [None; EXAMPLES];
        let mut equal = ty == wanted;
        for (at, sample) in samples.iter_mut().enumerate() {
            *sample = self.sample(symbol, chosen, at);
            equal &= agree((sample, &self.target[at])) || (sample.is_none() && at > 0);
            // The largest terms are parts of no others, so one difference is enough.
            if size == SIZE && !equal {
                return;
            }
        }
        let term = TermTree::Apply(
            symbol.clone(),
            chosen.iter().map(|&(size, at)| self.levels[size][at].term.clone()).collect(),
        );
        if equal && samples.iter().flatten().count() * 2 >= EXAMPLES {
            self.found.push(term.clone());
        }
        let linear = self.linear(chosen);
        let known = self.levels[0].iter().any(|variable| variable.ty == ty && variable.samples == samples);
        if !known && self.seen.insert((ty, linear, samples)) {
            self.levels[size].push(Enumerated { term, ty, linear, samples });
        }
    }

    fn sample(&mut self, symbol: &FunctionSymbol, chosen: &[(usize, usize)], at: usize) -> Sample {
        let mut run = SampleRun::brief(SEEDS[at]);
        let mut data = Data::new();
        for &(size, index) in chosen {
            let (datum, effects) = self.levels[size][index].samples[at]?;
            data.push(datum);
            run.effects = run.effects.wrapping_add(effects);
        }
        for &generator in &symbol.chain {
            let before = run.fuel;
            let results = self.sampler.apply(self.theory, generator, data, &mut run);
            self.tries += (before - run.fuel) as usize / BOXES_PER_TRY;
            data = results.ok()?;
        }
        Some((data[symbol.port], run.effects))
    }
}
