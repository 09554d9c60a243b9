//! Lemmas that a reason takes as given whole, so that no cycle of lemmas can go through it.

use super::fault::require;
use super::{Dependency, Fault, Lemma, LemmaId};
use crate::language::core::Relation;
use crate::language::diagram::{Equation, Side};

/// Checks that the cited lemmas state the wanted equations, or else gives `fault`.
///
/// Either inequality may fail because of either inequality of any premise, on other inputs and with other fuel.
pub(super) fn premises(
    lemmas: &[Lemma],
    cited: &[LemmaId],
    wanted: &[Equation],
    fault: Fault,
) -> Result<Vec<Dependency>, Fault> {
    related(lemmas, cited, wanted.iter().map(|equation| (equation, Relation::Equal)), fault)
}

/// The same where some are inequalities.
pub(super) fn related<'a>(
    lemmas: &[Lemma],
    cited: &[LemmaId],
    wanted: impl ExactSizeIterator<Item = (&'a Equation, Relation)>,
    fault: Fault,
) -> Result<Vec<Dependency>, Fault> {
    require(cited.len() == wanted.len(), fault.clone())?;
    let mut needs = Vec::new();
    for (&lemma, (wanted, relation)) in cited.iter().zip(wanted) {
        require(lemmas.get(lemma.index()).ok_or(Fault::NoSuchLemma)?.statement == *wanted, fault.clone())?;
        for side in Side::BOTH {
            let belows = Side::BOTH.into_iter().filter(|&below| relation.has_below(below));
            needs.extend(belows.map(|below| Dependency { side, on: (lemma, below), changes: Vec::new() }));
        }
    }
    Ok(needs)
}
