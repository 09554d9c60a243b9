//! Lemmas that state only one of the two inequalities.
//!
//! Every reason says, for each inequality of its lemma, which inequalities of other lemmas that needs. So a lemma that
//! states one has only those needs, and no lemma may be needed for more than it states.

use super::fault::require;
use super::{Dependency, Fault, Lemma, Step};
use crate::language::core::Relation;

/// Those of its dependencies that a lemma with this relation has.
pub fn needed(lemmas: &[Lemma], relation: Relation, mut needs: Vec<Dependency>) -> Result<Vec<Dependency>, Fault> {
    needs.retain(|need| relation.has_below(need.side));
    for Dependency { on: (lemma, below), .. } in &needs {
        require(lemmas.get(lemma.index()).ok_or(Fault::NoSuchLemma)?.relation.has_below(*below), Fault::WrongWay)?;
    }
    Ok(needs)
}

/// Whether a step may be taken in a lemma with this relation.
pub fn fits(step: &Step, relation: Relation) -> bool {
    if let Step::Least { below } = *step { relation == Relation::with_below(below) } else { true }
}
