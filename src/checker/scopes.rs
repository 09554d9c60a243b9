//! Hypotheses, and the parts of a proof in which they may be used.
//!
//! A premise is a hypothesis. So is a `total` parameter, since there may be no affine map of its type. Only the proof of the
//! claim that has them may use them: the goal's own, or that of a law which it cites. A fresh op that is `total` belongs
//! to the proof of its premise.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::fault::require;
use super::{Fault, Lemma, LemmaId, Reason};
use crate::budget::Budget;
use crate::language::core::{ClaimId, Op, OpKind, Role};
use crate::language::diagram::{Arguments, Gen, Side, Theory};

/// What a lemma may assume.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Hypotheses {
    /// The claim whose proof it is part of.
    claim: ClaimId,
    /// The fresh total ops of the premises whose proofs it is part of.
    fresh: Rc<[Gen]>,
}

impl From<ClaimId> for Hypotheses {
    fn from(claim: ClaimId) -> Hypotheses {
        Hypotheses { claim, fresh: Rc::default() }
    }
}

fn is_hypothesis(op: &Op) -> bool {
    op.is_total() && matches!(op.kind, OpKind::Parameter(_))
}

/// Checks every lemma that the goal rests on. Their reasons have been checked, and no cycle passes through an instance.
pub(super) fn check(theory: &mut Theory, lemmas: &[Lemma], goal: ClaimId, budget: &Budget) -> Result<(), Fault> {
    if !theory.census().has_total_parameters && !theory.census().has_premises {
        return Ok(());
    }
    let program = theory.program().clone();
    let (mut pending, mut seen) = (vec![(LemmaId(0), Hypotheses::from(goal))], FxHashSet::default());
    while let Some((lemma, given)) = pending.pop() {
        budget.check()?;
        if !seen.insert((lemma, given.clone())) {
            continue;
        }
        let Lemma { statement, reason, .. } = lemmas.get(lemma.index()).ok_or(Fault::NoSuchLemma)?;
        for generator in theory.reachable(Side::BOTH.map(|side| &statement[side])) {
            if let Some(op) = theory.op_of(generator).filter(|&op| is_hypothesis(&program[op])) {
                let is_own = program[given.claim].params.maps.contains(&op) || given.fresh.contains(&generator);
                require(is_own, Fault::OthersParameter(program[op].name.to_string()))?;
            }
        }
        if let Some(cited) = reason.claim().filter(|&cited| program[cited].role == Role::Premise) {
            let is_own = program.premises(given.claim).any(|own| own == cited);
            require(is_own, Fault::OthersPremise(program[cited].name.to_string()))?;
        }
        let Reason::Schema(used) = reason else {
            reason.clone().each_lemma(|cited| pending.push((*cited, given.clone())));
            continue;
        };
        pending.extend(used.total.iter().map(|&total| (total, given.clone())));
        pending.extend(used.proof.map(|proof| (proof, used.instance.claim.into())));
        for (premise, &proof) in program[used.instance.claim].premises.iter().zip(&used.premises) {
            let mut fresh = theory.fresh_maps(premise, &used.instance.arguments);
            fresh.retain(|&map| theory.op_of(map).is_some_and(|op| is_hypothesis(&program[op])));
            // A hypothesis about this premise's fresh types would keep them from being arbitrary.
            let as_argument = |map: Gen| Arguments { maps: [theory.alone(map).into()].into(), ..Arguments::default() };
            fresh.extend(given.fresh.iter().filter(|&&outer| theory.is_fresh(premise, &as_argument(outer))));
            pending.push((proof, Hypotheses { claim: given.claim, fresh: fresh.into() }));
        }
    }
    Ok(())
}
