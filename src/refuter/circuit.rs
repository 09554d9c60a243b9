//! Looks for a product state on which two circuits differ: a basis state if one will do, and as few ones as it can.

use std::cell::Cell;

use indexmap::IndexSet;

use super::Counterexample;
use super::doubt::{CHOICES, angles};
use super::trial::{Difference, Evidence, Trial};
use crate::diagram::Side;
use crate::lang::Value;
use crate::model::circuit::Circuit;
use crate::model::kets::Kets;
use crate::model::paths::search::{Comparison, compare};
use crate::model::quantum::SPANNING;
use crate::model::values::element;
use crate::model::{Limits, Tables};

/// The steps for one state, at the least effort. Each further level has four times as many.
const STEPS: u64 = 150_000;
/// How many states a search may spend its steps on in vain.
const FAILURES: u32 = 3;
/// How many inputs of each kind are tried.
const TRIES: usize = 12;
/// With no more output qubits, a difference is shown exactly if [`EXACT`] is enough to evaluate it.
const NARROW: usize = 2;
const EXACT: Limits = Limits { fuel: 200_000, terms: 1 << 10, rounds: 1, states: 1 };

/// The state of each input, as a position in [`STATES`](crate::model::quantum::STATES).
type Input = Vec<u32>;

/// None unless both sides are circuits.
pub(super) fn between_circuits(trial: &mut Trial, effort: u32) -> Option<Option<Counterexample>> {
    let claim = &trial.program[trial.claim];
    for choice in 0..if claim.params.numbers.is_empty() { 1 } else { CHOICES } {
        trial.evaluator.angles = angles(claim, choice + effort * CHOICES);
        let sides = Circuit::of_sides(trial.equation, trial.theory, &trial.evaluator.angles, trial.budget)?;
        let finder = StateFinder { trial, sides, steps: STEPS << (2 * effort.min(12)), failures: Cell::new(0) };
        let Some((states, evidence)) = finder.find(effort) else { continue };
        let value = |(end, &state): (&crate::model::circuit::End, _)| {
            if end.is_qubit { element(state) } else { Value::bit(state == 1) }
        };
        let input: Vec<Value> = finder.sides[0].inputs.iter().zip(&states).map(value).collect();
        let is_narrow = finder.sides[0].outputs.iter().filter(|end| end.is_qubit).count() <= NARROW;
        let model = Tables::empty(trial.program.qubit);
        let exact = is_narrow.then(|| trial.compare(input.clone(), &model, EXACT).ok()?).flatten();
        let is_short = |exact: &Difference| matches!(&exact.evidence, Evidence::Outcomes(sides) if sides.iter().all(|it| it.results.len() <= 16));
        return Some(trial.confirm(
            model,
            exact.filter(is_short).unwrap_or(Difference { input, evidence }),
            EXACT.fuel,
        ));
    }
    Some(None)
}

struct StateFinder<'a, 't> {
    trial: &'a Trial<'t>,
    sides: [Circuit; 2],
    steps: u64,
    failures: Cell<u32>,
}

impl StateFinder<'_, '_> {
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

    fn evidence(&self, input: &Input) -> Option<Evidence> {
        let fixed = Vec::from_iter(input.iter().copied().map(Some));
        let Trial { program, budget, .. } = self.trial;
        let state = |side: Side| Kets::of(&self.sides[side].given(&fixed), &program.rounding, self.steps, budget);
        match state(Side::Left).and_then(|left| Some([left, state(Side::Right)?])) {
            Some(states) => {
                Kets::contrast(&states, self.trial.doubt()).map(|contrast| Evidence::Kets(states, contrast))
            }
            None => {
                self.failures.set(self.failures.get() + 1);
                let distance = self.distance(&fixed)?;
                Some(Evidence::Distance(distance))
            }
        }
    }

    /// The Hilbert–Schmidt distance between the sides with some inputs fixed, if it is certainly not 0.
    fn distance(&self, fixed: &[Option<u32>]) -> Option<f64> {
        let sides = self.sides.each_ref().map(|side| side.given(fixed));
        let comparison = compare(&sides, self.steps, self.trial.budget);
        self.failures.set(self.failures.get() + u32::from(comparison.is_err()));
        let Comparison::Apart(gap) = comparison.ok()? else { return None };
        let (gap, error) = gap.approximate(&self.trial.program.rounding)?;
        let scale = if sides.iter().all(Circuit::is_isometry) { 2.0 } else { 1.0 };
        (scale * (gap.re - error) > self.trial.doubt().powi(2)).then(|| (scale * gap.re).sqrt())
    }
}
