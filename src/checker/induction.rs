//! The two reasons of a fixpoint induction. [`Induction`] says why they are sound.

use std::sync::Arc;

use super::fault::require;
use super::premises::premises;
use super::{Dependency, Fault, Lemma, LemmaId};
use crate::budget::Budget;
use crate::language::diagram::{DefId, DefKind, Equation, Induction, Stage, Theory};

/// About what a node or a wire takes in a small box.
const COST_BYTES: usize = 64;

/// Checks that `statement` is an equation of the approximant's induction, at the approximants.
pub(super) fn hypothesis(
    theory: &mut Theory,
    lemmas: &[Lemma],
    statement: &Equation,
    (approximant, base): (DefId, &[LemmaId]),
    budget: &Budget,
) -> Result<Vec<Dependency>, Fault> {
    let induction = induction_of(theory, approximant, budget)?;
    require(induction.at(theory, Stage::Hypothesis)?.contains(statement), Fault::OtherInduction)?;
    premises(lemmas, base, &induction.at(theory, Stage::Base)?, Fault::OtherInduction)
}

/// Checks that `statement` is an equation of the approximant's induction.
pub(super) fn conclusion(
    theory: &mut Theory,
    lemmas: &[Lemma],
    statement: &Equation,
    (approximant, base, step): (DefId, &[LemmaId], &[LemmaId]),
    budget: &Budget,
) -> Result<Vec<Dependency>, Fault> {
    let induction = induction_of(theory, approximant, budget)?;
    require(induction.equations.contains(statement), Fault::OtherInduction)?;
    let mut needs = premises(lemmas, base, &induction.at(theory, Stage::Base)?, Fault::OtherInduction)?;
    needs.extend(premises(lemmas, step, &induction.at(theory, Stage::Step)?, Fault::OtherInduction)?);
    Ok(needs)
}

fn induction_of(theory: &Theory, approximant: DefId, budget: &Budget) -> Result<Arc<Induction>, Fault> {
    let DefKind::Approximant(induction, _) = &theory[approximant].kind else { return Err(Fault::OtherInduction) };
    budget.afford(induction.cost(theory).saturating_mul(COST_BYTES))?;
    Ok(induction.clone())
}
