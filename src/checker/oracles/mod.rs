//! Decision procedures that the core takes as given. Each replays what the certificate says, or computes, and none searches.
//!
//! Sums over paths and evaluation are those of [the model](crate::semantics::model), which is what the sides mean there.

pub mod automata;
pub mod matrices;
pub mod windows;

use self::automata::{Equivalence, Memory, Reordered, Subject};
use super::fault::{Fault, require};
use crate::budget::Budget;
use crate::language::core::Relation;
use crate::language::diagram::{Equation, Theory};
use crate::semantics::model::{self, paths};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Oracle {
    Automata,
    Evaluation,
    Paths,
    Matrices,
}

pub(super) fn bisimulation(
    theory: &Theory,
    (statement, relation): (&Equation, Relation),
    (premises, memory): (&[Equation], Memory),
    equivalences: &[Equivalence],
    budget: &Budget,
) -> Result<(), Fault> {
    let reordered = Reordered::new(theory, [statement].into_iter().chain(premises), memory);
    automata::check(theory, Subject::Tests(&reordered), relation, equivalences, budget)
}

pub(super) fn traces(theory: &Theory, statement: &Equation, budget: &Budget) -> Result<(), Fault> {
    require(automata::distinguishing_trace(theory, statement, budget, u64::MAX)?.is_none(), Fault::Different)
}

pub(super) fn evaluation(
    theory: &Theory,
    statement: &Equation,
    relation: Relation,
    budget: &Budget,
) -> Result<(), Fault> {
    require(
        theory.program().has_fixed_model(),
        Fault::Evaluation("the file does not import quantum, probability or nondeterminism".into()),
    )?;
    let equal = model::related(theory, statement, relation, budget);
    budget.check()?;
    require(equal.map_err(|why| Fault::Evaluation(why.to_string()))?, Fault::Evaluation("the channels differ".into()))
}

pub(super) fn paths(
    theory: &Theory,
    statement: &Equation,
    argument: &paths::Argument,
    budget: &Budget,
) -> Result<(), Fault> {
    let checked = paths::check(theory, statement, argument, budget);
    budget.check()?;
    checked.map_err(|why| Fault::Evaluation(why.to_string()))
}
