//! Many goals at once, in the one model where every op that may diverge does.
//!
//! What a box gives there is worked out once, so a chain of procedures that each call the last costs its length.

use super::Counterexample;
use super::confirm::confirm_rows;
use super::trial::Trial;
use crate::budget::Budget;
use crate::language::core::ClaimId;
use crate::language::diagram::{Equation, Theory};
use crate::semantics::model::values::Least;
use crate::semantics::model::{Evaluator, Limits, Tables};

const LIMITS: Limits = Limits { fuel: 100_000, terms: 16, rounds: 200, states: 12 };

/// For each goal, a counterexample if its sides differ in that model on the least input.
pub fn where_ops_diverge<'t>(
    theory: &'t Theory,
    goals: &'t [(ClaimId, Equation)],
    budget: &'t Budget,
) -> Vec<Option<Counterexample>> {
    let (mut judge, mut least) = (Evaluator::new(theory, budget).in_one_model(), Least::default());
    let refute = |(claim, equation): &'t (ClaimId, Equation)| {
        if theory.program().has_fixed_model() {
            return None;
        }
        let input = equation.inputs().iter().map(|&ty| least.of(ty)).collect::<Option<_>>()?;
        let mut trial = Trial::new(theory, *claim, equation, budget);
        let no_rows = Tables { unlisted: Some(1), ..Tables::default() };
        std::mem::swap(&mut trial.judge, &mut judge);
        let found = confirm_rows(&mut trial, no_rows, input, LIMITS, LIMITS.fuel);
        judge = trial.judge;
        found
    };
    goals.iter().map(refute).collect()
}
