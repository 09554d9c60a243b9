//! Ordered completion and e-matching, for the premises that are equations between terms.
//!
//! From `mul(one(), x) = x` and `mul(inv(x), x) = one()`, associativity gives `mul(inv(x), mul(x, y)) = y`, and after a few
//! more such lemmas `mul(x, one()) = x`. Where the goal is not only terms, the lemmas become directed rules.

use std::cell::{OnceCell, RefCell};

use crate::checker::{LemmaId, Step};
use crate::diagram::{Equation, Gen};
use crate::prover::completion::{Completer, Terms, is_between_terms};
use crate::prover::normalise::{Restated, orient, reduced, reduction};
use crate::prover::proof::{Proof, STUCK, Selection};
use crate::prover::tactic::{About, Applied, Branch, GoalState, Progress, Tactic};

/// The work at the least effort, which is about a millisecond. It doubles with each level, up to the last.
const WORK: u64 = 60_000;
const LAST_LEVEL: u32 = 14;
/// How many lemmas become rules, and how many more with each level.
const RULES: usize = 16;

#[derive(Default)]
pub struct Complete {
    completer: OnceCell<Option<RefCell<Completer<Terms>>>>,
}

impl Tactic for Complete {
    fn about(&self) -> About {
        About {
            name: "complete",
            summary: "derives lemmas from the overlaps of equations between terms, and e-matches with them",
        }
    }

    fn on_goal(&self, proof: &mut Proof, goal: &mut GoalState) -> Applied {
        let start = || Completer::new(proof, &proof.known.premises).map(RefCell::new);
        let Some(mut completer) = self.completer.get_or_init(start).as_ref().map(RefCell::borrow_mut) else {
            return Ok(Progress::None);
        };
        let stated = proof.book.statement(goal.lemma).clone();
        let restated = Restated::new(proof, &stated, reduction)?;
        let work = if proof.level <= LAST_LEVEL { WORK << proof.level } else { 0 };
        if let Some(lemma) = completer.prove(proof, &restated.equation, work)? {
            proof.book.prove_by_chain(goal.lemma, restated.chain_from_new(lemma));
            return Ok(Progress::Closed);
        }
        if let Some(smaller) = completer.normal_form(proof.theory, &restated.equation) {
            proof.note_smaller(&stated, smaller);
        }
        let is_algebraic = |equation: &Equation| is_algebraic(proof, equation);
        let premises_are = proof.known.premises.iter().all(|&premise| is_algebraic(proof.book.statement(premise)));
        let is_enough = premises_are && is_algebraic(&restated.equation) && !proof.known.has_schemas();
        proof.want_rounds(u32::from((is_enough || !completer.is_saturated()) && proof.level < LAST_LEVEL));
        if is_enough {
            // Completion misses no proof of such a goal, so the other tactics would only take time from it and the refuter.
            proof.pass.hit_limit = false;
            return if proof.level == 0 { Ok(Progress::None) } else { Err(STUCK) };
        }
        let mut changed = false;
        for lemma in completer.lemmas(proof, RULES * (1 + proof.level as usize))? {
            let lemma: LemmaId = reduced(proof, lemma)?;
            let rule = orient(proof, lemma).filter(|rule| !proof.known.rules.contains(rule) && shrinks(proof, lemma));
            changed |= rule.is_some();
            proof.known.rules.extend(rule);
        }
        Progress::changed_if(changed)
    }

    fn on_branch(&self, proof: &mut Proof, Branch { attempt, .. }: &mut Branch) -> Applied {
        let Some(completer) = self.completer.get().and_then(Option::as_ref).filter(|_| !attempt.state.has_bottom())
        else {
            return Ok(Progress::None);
        };
        let subgoal = Selection::differing(&attempt.state).statement(&attempt.state, proof.theory);
        // The work on the whole goal may be waiting for this branch, to show that a call is total.
        let Ok(mut completer) = completer.try_borrow_mut() else { return Ok(Progress::None) };
        let lemma = completer.prove(proof, &subgoal.equation, 0)?;
        Progress::closed_if(lemma.is_some_and(|lemma| proof.take(attempt, Step::Instance(subgoal.alignment(lemma)))))
    }
}

/// Whether it is an equation between terms of ops on atoms, with no sum to take apart.
fn is_algebraic(proof: &Proof, equation: &Equation) -> bool {
    let has_only_ops = equation.0.iter().flat_map(|side| side.nodes()).all(|node| matches!(node.generator, Gen::Op(_)));
    let mut types = equation.0.iter().flat_map(|side| side.wire_types(proof.theory));
    has_only_ops
        && is_between_terms(proof.theory, equation)
        && types.all(|ty| ty.atom_name().is_some() && ty.is_classical())
}

/// A lemma whose sides are of one size may point against the premise that it came from, and the two would go round.
fn shrinks(proof: &Proof, lemma: LemmaId) -> bool {
    let [left, right] = proof.book.statement(lemma).0.each_ref().map(|side| side.actions().count());
    left != right
}
