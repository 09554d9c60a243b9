//! Many goals at once, in the one model where every op that may diverge does.
//!
//! What a box gives there is worked out once, so a chain of procedures that each call the last costs its length.

use super::Counterexample;
use super::lazy::{Lazy, op_ids};
use super::trial::Trial;
use crate::budget::Budget;
use crate::diagram::{Equation, Theory};
use crate::lang::{ClaimId, OpId, Value};
use crate::model::values::Least;
use crate::model::{Evaluator, Limits, Tables, Weight};

const LIMITS: Limits = Limits { fuel: 100_000, terms: 16, rounds: 200, states: 12 };

/// For each goal, a counterexample if its sides differ in that model on the least input.
pub fn where_ops_diverge(
    theory: &Theory,
    goals: &[(ClaimId, Equation)],
    budget: &Budget,
) -> Vec<Option<Counterexample>> {
    let (program, ops) = (theory.program(), op_ids(theory.program()));
    let tables = Tables { unlisted: Some(1), ..Tables::default() };
    let mut least = Least::default();
    // This is what a confirmed model does where it has no row.
    let answer = |op: OpId, _: &Value| {
        let result = program[op].is_total().then(|| least.of(program[op].target)).flatten();
        Some(result.map(|value| (value, Weight::ONE)).into_iter().collect())
    };
    let model = Lazy::new(&ops, tables.clone(), answer);
    let (mut evaluator, mut least) = (Evaluator::new(theory, budget).in_one_model(), Least::default());
    let mut found = Vec::new();
    for (claim, equation) in goals {
        let mut trial = Trial::new(theory, *claim, equation, budget);
        let input = equation.inputs().iter().map(|&ty| least.of(ty)).collect::<Option<_>>();
        std::mem::swap(&mut trial.evaluator, &mut evaluator);
        let difference =
            input.filter(|_| !program.has_fixed_model()).and_then(|it| trial.compare(it, &model, LIMITS).ok()?);
        std::mem::swap(&mut trial.evaluator, &mut evaluator);
        found.push(difference.and_then(|difference| trial.confirm(tables.clone(), difference, LIMITS.fuel)));
    }
    found
}
