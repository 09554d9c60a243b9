//! Compares two circuits that may be too wide to evaluate, on a product state.
//!
//! The state of each input is a position in [`STATES`](crate::semantics::model::quantum::STATES).

use std::cell::Cell;

use super::trial::{Evidence, Trial};
use crate::language::core::{Value, ValueKind};
use crate::language::diagram::Side;
use crate::semantics::model::circuit::{Circuit, End};
use crate::semantics::model::kets::Kets;
use crate::semantics::model::summation::{Comparison, compare};
use crate::semantics::model::values::element;

/// The sides of a goal, at the trial's angles.
pub(super) struct Circuits<'a, 't> {
    trial: &'a Trial<'t>,
    pub sides: [Circuit; 2],
    /// What one state may take.
    pub steps: u64,
    /// How often those were not enough.
    pub failures: Cell<u32>,
}

impl<'a, 't> Circuits<'a, 't> {
    /// None unless both sides are circuits, and any difference between them refutes the goal.
    pub fn of(trial: &'a Trial<'t>, steps: u64) -> Option<Self> {
        // Of two channels that keep the trace and differ, neither is below the other.
        let is_total = || trial.generators().iter().all(|&generator| trial.theory.is_affine(generator));
        if !trial.order.relation.is_equal() && !is_total() {
            return None;
        }
        let sides = Circuit::of_sides(trial.equation, trial.theory, &trial.evaluator.angles, trial.budget)?;
        Some(Circuits { trial, sides, steps, failures: Cell::new(0) })
    }

    pub fn values_of(&self, states: &[u32]) -> Vec<Value> {
        let value = |(end, &state): (&End, _)| if end.is_qubit { element(state) } else { Value::bit(state == 1) };
        self.sides[0].inputs.iter().zip(states).map(value).collect()
    }

    pub fn states_of(&self, values: &[Value]) -> Option<Vec<u32>> {
        let state = |value: &Value| match *value.kind() {
            ValueKind::Atom(state) => state,
            _ => u32::from(*value == Value::bit(true)),
        };
        (values.len() == self.sides[0].inputs.len()).then(|| values.iter().map(state).collect())
    }

    /// How the sides differ on a product state, if they certainly do.
    pub fn evidence(&self, input: &[u32]) -> Option<Evidence> {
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
    pub fn distance(&self, fixed: &[Option<u32>]) -> Option<f64> {
        let sides = self.sides.each_ref().map(|side| side.given(fixed));
        let comparison = compare(&sides, self.steps, self.trial.budget);
        self.failures.set(self.failures.get() + u32::from(comparison.is_err()));
        let Comparison::Apart(gap) = comparison.ok()? else { return None };
        let (gap, error) = gap.approximate(&self.trial.program.rounding)?;
        let scale = if sides.iter().all(Circuit::is_isometry) { 2.0 } else { 1.0 };
        (scale * (gap.re - error) > self.trial.doubt().powi(2)).then(|| (scale * gap.re).sqrt())
    }
}
