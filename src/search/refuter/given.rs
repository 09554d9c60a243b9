//! Looks for a counterexample in a model that the user gives.

use super::Counterexample;
use super::axioms::spanning;
use super::confirm::{Method, Proposal, admit, confirm};
use super::generate::{Bias, Generator};
use super::inadmissible::Inadmissible;
use super::trial::{Difference, Trial};
use crate::budget::Budget;
use crate::language::core::{ClaimId, Type, Value};
use crate::language::diagram::{Equation, Theory};
use crate::semantics::model::values::atom_name;
use crate::semantics::model::{Limits, Model, Tables, quantum};

/// Up to this many inputs are all tried. Of more, this many are drawn at random.
const INPUTS: usize = 1 << 14;

/// The fuel for confirming a model, and again for trying inputs in it.
const FUEL: u64 = 20_000_000;

const LIMITS: Limits = Limits { fuel: FUEL / 4, terms: 1 << 14, rounds: 1 << 14, states: 1 << 8 };

/// Looks for an input on which the sides differ in a model file's tables, which must be a model of the file.
pub fn in_tables(
    theory: &Theory,
    claim: ClaimId,
    equation: &Equation,
    tables: &Tables,
    budget: &Budget,
) -> Result<Option<Counterexample>, Inadmissible> {
    in_proposal(&mut Trial::new(theory, claim, equation, budget), Proposal::Tables(tables.clone()))
}

/// The same for any model. A `total` op or an axiom with infinitely many inputs cannot be confirmed in it.
///
/// The counterexample's model file holds only the rows that the two sides used.
pub fn in_model(
    theory: &Theory,
    claim: ClaimId,
    equation: &Equation,
    model: &dyn Model,
    budget: &Budget,
) -> Result<Option<Counterexample>, Inadmissible> {
    in_proposal(&mut Trial::new(theory, claim, equation, budget), Proposal::Custom(model))
}

pub(super) fn in_proposal(trial: &mut Trial, proposal: Proposal) -> Result<Option<Counterexample>, Inadmissible> {
    let admitted = admit(trial, proposal, FUEL)?;
    let found = differ(trial, admitted.model(), FUEL);
    Ok(found.and_then(|found| confirm(trial, admitted, found.input, Method::Evaluation(LIMITS))))
}

pub(super) fn differ(trial: &mut Trial, model: &dyn Model, fuel: u64) -> Option<Difference> {
    let (empty_at, limits) = (trial.evaluator.spent() + fuel, Limits { fuel: fuel.min(LIMITS.fuel), ..LIMITS });
    let (types, mut generator) = (trial.equation.inputs(), Generator::new());
    let sizes = quantum::Sizes { model, qubit: trial.program.qubit.zip(Some(quantum::SPANNING)) };
    generator.bias = Bias::Eighths(4);
    let drawn = (0..INPUTS as u32).map_while(|attempt| {
        let mut pick =
            |atom: Type, rng: &mut fastrand::Rng| rng.u32(0..sizes.size(atom_name(atom).unwrap_or("")).max(1));
        let value = |&ty| {
            let size = generator.rng.u32(0..=attempt.isqrt() / 2);
            generator.value(ty, size, &mut pick)
        };
        types.iter().map(value).collect::<Option<Vec<Value>>>()
    });
    let listed = spanning(trial.program, trial.equation, model, INPUTS);
    let drawn = drawn.take(if listed.is_some() { 0 } else { INPUTS });
    for input in listed.into_iter().flatten().chain(drawn) {
        if trial.evaluator.spent() > empty_at || trial.budget.check().is_err() {
            break;
        } else if let Ok(Some(difference)) = trial.compare(input, model, limits) {
            return Some(difference);
        }
    }
    None
}
