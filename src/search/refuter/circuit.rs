//! Looks for a product state on which two circuits differ: a basis state if one will do, and as few ones as it can.

use indexmap::IndexSet;

use super::Counterexample;
use super::confirm::{Method, Proposal, admit, confirm};
use super::doubt::{CHOICES, angles};
use super::trial::{Difference, Evidence, Trial};
use super::wide::Circuits;
use crate::semantics::model::circuit::Circuit;
use crate::semantics::model::quantum::SPANNING;
use crate::semantics::model::{Limits, Tables};

/// The steps for one state, at the least effort. Each further level has four times as many.
const STEPS: u64 = 150_000;
/// How many states a search may spend its steps on in vain.
const FAILURES: u32 = 3;
/// How many inputs of each kind are tried.
const TRIES: usize = 12;
/// With no more output qubits, a difference is shown exactly if [`EXACT`] is enough to evaluate it.
const NARROW: usize = 2;
const EXACT: Limits = Limits { fuel: 200_000, terms: 1 << 10, rounds: 1, states: 1 };

/// The state of each input, as a position in [`STATES`](crate::semantics::model::quantum::STATES).
type Input = Vec<u32>;

/// None unless both sides are circuits.
pub(super) fn between_circuits(trial: &mut Trial, effort: u32) -> Option<Option<Counterexample>> {
    let claim = &trial.program[trial.claim];
    for choice in 0..if claim.params.numbers.is_empty() { 1 } else { CHOICES } {
        trial.evaluator.angles = angles(claim, choice + effort * CHOICES);
        let steps = STEPS << (2 * effort.min(12));
        let circuits = Circuits::of(trial, steps)?;
        let Some((states, _)) = circuits.find(effort) else { continue };
        let input = circuits.values_of(&states);
        let is_narrow = circuits.sides[0].outputs.iter().filter(|end| end.is_qubit).count() <= NARROW;
        let model = Tables::empty(trial.program.qubit);
        let is_short = |exact: Difference| matches!(&exact.evidence, Evidence::Outcomes(sides) if sides.iter().all(|it| it.results.len() <= 16));
        let is_exact = is_narrow && trial.compare(input.clone(), &model, EXACT).ok().flatten().is_some_and(is_short);
        let method = if is_exact { Method::Evaluation(EXACT) } else { Method::Circuits(steps) };
        let model = admit(trial, Proposal::Rows(model), EXACT.fuel).ok();
        return Some(model.and_then(|model| confirm(trial, model, input, method)));
    }
    Some(None)
}

impl Circuits<'_, '_> {
    fn find(&self, effort: u32) -> Option<(Input, Evidence)> {
        let differing = |input: Input| self.evidence(&input).map(|evidence| (input, evidence));
        let mut candidates = self.candidates(effort).into_iter().take_while(|_| self.failures.get() < FAILURES);
        let found = candidates.find_map(differing).or_else(|| differing(self.narrowed()?))?;
        Some(self.shrunk(found))
    }

    fn candidates(&self, effort: u32) -> IndexSet<Input> {
        let ends = &self.sides[0].inputs;
        let mut random = fastrand::Rng::with_seed(effort.into());
        let mut found = IndexSet::from([vec![0; ends.len()]]);
        let qubits = Vec::from_iter((0..ends.len()).filter(|&at| ends[at].is_qubit));
        for superposed in [0, 0, 2, 4] {
            for _ in 0..TRIES {
                let ones = [2, 2, 3][random.usize(..3)];
                let mut input: Input = ends.iter().map(|_| u32::from(random.u8(..4) < ones)).collect();
                for _ in 0..superposed.min(qubits.len()) {
                    input[qubits[random.usize(..qubits.len())]] =
                        if superposed > 2 { random.u32(2..SPANNING) } else { 2 };
                }
                found.insert(input);
            }
        }
        found
    }

    /// Fixes the inputs one by one so that the rest of the circuits still differ. Since four states span all others,
    /// one of them always does that.
    fn narrowed(&self) -> Option<Input> {
        let ends = &self.sides[0].inputs;
        let mut fixed = vec![None; ends.len()];
        self.distance(&fixed)?;
        for (at, end) in ends.iter().enumerate() {
            (0..if end.is_qubit { SPANNING } else { 2 }).find(|&state| {
                fixed[at] = Some(state);
                self.failures.get() < 3 * FAILURES && self.distance(&fixed).is_some()
            })?;
        }
        fixed.into_iter().collect()
    }

    /// Sets runs of inputs to 0, and then single superpositions to 1 or to `plus`, while the sides still differ.
    fn shrunk(&self, mut found: (Input, Evidence)) -> (Input, Evidence) {
        let mut tries = (4 * self.steps as usize / self.sides.iter().map(Circuit::size).sum::<usize>().max(1)).min(400);
        self.failures.set(0);
        let mut change = |found: &mut (Input, Evidence), places: &[usize], state: u32| {
            let mut input = found.0.clone();
            places.iter().for_each(|&at| input[at] = input[at].min(state));
            if input != found.0 && tries > 0 && self.failures.get() < FAILURES {
                tries -= 1;
                let is_as_clear =
                    |new: &Evidence| matches!(new, Evidence::Kets(..)) || !matches!(found.1, Evidence::Kets(..));
                if let Some(evidence) = self.evidence(&input).filter(is_as_clear) {
                    *found = (input, evidence);
                }
            }
        };
        let set = Vec::from_iter((0..found.0.len()).filter(|&at| found.0[at] > 0));
        let lengths = std::iter::successors(Some(set.len().div_ceil(2).max(1)), |&length| {
            (length > 1).then(|| length.div_ceil(2))
        });
        lengths.flat_map(|length| set.chunks(length)).for_each(|run| change(&mut found, run, 0));
        [1, 2].into_iter().for_each(|state| set.iter().for_each(|&at| change(&mut found, &[at], state)));
        found
    }
}
