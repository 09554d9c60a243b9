//! The order in which the tactics are offered one state of a cyclic proof. The first that makes progress ends the offer.

use super::cyclic::assume::assume_hypothesis;
use super::cyclic::brackets::equate_brackets;
use super::cyclic::degenerate::by_degenerate_input;
use super::cyclic::hypothesis::use_hypothesis;
use super::cyclic::induct::induct;
use super::cyclic::{cycle, moves, pair};
use super::exploration::generalise;
use super::methods::Methods;
use super::normalise::branch::{peel_the_rest, peel_when_stuck, shrink};
use super::normalise::{both_diverge, peel_everything};
use super::order;
use super::proof::Tactic::*;
use super::proof::{
    Applied, Attempt, Branch, NextMove, Progress, Proof, Prove, Selection, Tactic, differing_input, survey_of,
};
use super::saturation::{by_chain, by_conditions, recall};
use crate::checker::{Scope, Step};

/// Case splits, or unrollings, after which a state is worth remembering though no op was peeled.
const SILENT_RUN: u32 = 6;

/// Returns from the function, unless nothing came of this.
macro_rules! first {
    ($applied:expr) => {
        match $applied? {
            Progress::None => {}
            progress => return Ok(progress),
        }
    };
}

fn apply(proof: &mut Proof, tactic: Tactic, work: impl FnOnce(&mut Proof) -> Applied) -> Applied {
    let applied = proof.by(tactic, work);
    match applied {
        Ok(Progress::None) => {}
        Ok(Progress::Changed) => log::trace!("{} applies", tactic.name()),
        Ok(Progress::Closed) => log::trace!("{} closes", tactic.name()),
        Err(_) => log::trace!("{} fails", tactic.name()),
    }
    applied
}

impl Methods {
    /// Moves a branch on, or fails it.
    pub fn advance(&self, proof: &mut Proof, attempt: &mut Attempt, depth: u32) -> Applied {
        first!(self.normalise(proof, attempt, depth));
        let branch = &mut Branch { survey: survey_of(proof, attempt), attempt, depth };
        // Only an axiom could reconcile sides that pass one wire to different ops.
        if !branch.survey.clash || proof.traits.axiomatic {
            let recurs = branch.survey.runs_on() && !is_catching_up(branch);
            first!(self.inspect(proof, branch));
            let is_free = !self.measures.leads(branch.attempt);
            if is_free && recurs {
                first!(self.before_recurring(proof, branch));
            }
            if is_free && is_worth_remembering(proof, branch, recurs) {
                first!(remember(proof, branch, recurs));
            }
            first!(run_on(proof, branch));
            first!(self.when_stuck(proof, branch));
        }
        first!(apply(proof, Brackets, |proof| equate_brackets(proof, branch)));
        first!(apply(proof, Cycle, |proof| Progress::ending(both_diverge(proof, branch.attempt, depth))));
        Err(proof.give_up())
    }

    fn normalise(&self, proof: &mut Proof, attempt: &mut Attempt, depth: u32) -> Applied {
        // Evaluating the calls of a random recursion one by one leaves no goal to come back to, so that waits.
        let may_evaluate = proof.theory.program().has_fixed_model() && proof.below(attempt).is_none();
        if may_evaluate && (!proof.traits.recurs_at_random || proof.effort().0 > 1) {
            first!(apply(proof, Evaluate, |proof| self.evaluation.on_branch(proof, attempt)));
        }
        first!(apply(proof, Simplify, |proof| shrink(proof, attempt)));
        if proof.traits.looping && proof.effort().takes_other_way() && !proof.pass.lazy {
            first!(apply(proof, Pair, |proof| Progress::changed_if(pair::peel_awaited(proof, attempt))));
        }
        if !proof.traits.degenerate {
            return Ok(Progress::None);
        }
        apply(proof, Split, |proof| {
            by_degenerate_input(proof, attempt, depth).map_or(Ok(Progress::None), Progress::ending)
        })
    }

    fn inspect(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        if proof.pass.by_stages && branch.survey.loops {
            first!(apply(proof, Fixpoint, |proof| self.fixpoint.stages.on_branch(proof, branch.attempt)));
        }
        if !proof.pass.lazy && pair::would_pile_up(proof, &branch.attempt.state, &branch.survey) {
            first!(apply(proof, Pair, |proof| match pair::by_pairing(proof, branch)? {
                true => Ok(Progress::Closed),
                false => Err(proof.give_up()),
            }));
        }
        if proof.traits.inductive && !proof.pass.lockstep {
            first!(apply(proof, Measure, |proof| self.measures.on_branch(proof, branch)));
            first!(apply(proof, Facts, |proof| self.exploration.facts.on_branch(proof, branch.attempt)));
        }
        Ok(Progress::None)
    }

    /// The next move enters a loop or a recursion again.
    fn before_recurring(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        let is_first_round = proof.effort().is_least();
        if proof.traits.inductive && branch.attempt.history.changed {
            first!(apply(proof, Cycle, |proof| Progress::closed_if(cycle::is_known(proof, branch.attempt))));
            if !is_first_round {
                first!(apply(proof, Discover, |proof| self.exploration.discovery.sort(proof, branch.attempt)));
            }
            first!(apply(proof, Hypothesis, |proof| use_hypothesis(proof, branch)));
            if !proof.pass.lockstep {
                first!(apply(proof, Hypothesis, |proof| assume_hypothesis(proof, branch)));
            }
        }
        if !is_first_round && proof.known.has_inequalities() && branch.attempt.history.changed {
            first!(apply(proof, Hypothesis, |proof| order::by_bounds(proof, branch)));
        }
        // A sliced loop is a new one, so at first no cycle that is under way is put at risk.
        if !is_first_round || (proof.traits.inductive && proof.book.hypotheses().nth(2).is_none()) {
            first!(apply(proof, Slice, |proof| self.exploration.slicing.on_branch(proof, branch)));
        }
        Ok(Progress::None)
    }

    /// The run has no next move. The moves that may lose the proof come last.
    fn when_stuck(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        let (has_axioms, is_lazy) = (proof.traits.axiomatic, proof.traits.axiomatic && proof.pass.lazy);
        if proof.below(branch.attempt).is_some() {
            first!(apply(proof, Evaluate, |proof| by_lemma_of_rest(proof, branch.attempt, order::by_evaluation)));
            first!(apply(proof, Saturate, |proof| by_lemma_of_rest(proof, branch.attempt, by_chain)));
            first!(apply(proof, Hypothesis, |proof| order::by_bounds(proof, branch)));
        }
        if !proof.known.conditional.is_empty() {
            first!(apply(proof, Saturate, |proof| by_lemma_of_rest(proof, branch.attempt, by_conditions)));
        }
        if is_lazy {
            first!(apply(proof, Pair, |proof| Progress::closed_if(pair::up_to_symmetry(proof, branch)?)));
        }
        first!(apply(proof, Simplify, |proof| peel_when_stuck(proof, branch.attempt)));
        if has_axioms {
            first!(apply(proof, Complete, |proof| self.completion.on_branch(proof, branch.attempt)));
        }
        if has_axioms || proof.known.laws.iter().any(|law| !law.is_compiled) {
            first!(apply(proof, Saturate, |proof| self.saturation.on_branch(proof, branch)));
        }
        if has_axioms {
            first!(apply(proof, Align, |proof| self.saturation.align(proof, branch)));
        }
        if is_lazy {
            first!(apply(proof, Simplify, |proof| peel_the_rest(proof, branch.attempt)));
        }
        first!(apply(proof, Pair, |proof| Progress::closed_if(pair::by_pairing(proof, branch)?)));
        let Some(wire) = differing_input(&branch.attempt.state) else { return Ok(Progress::None) };
        apply(proof, Split, |proof| moves::split(proof, branch, wire))
    }
}

/// Closes the branch by a lemma that states all that is left of it.
fn by_lemma_of_rest(proof: &mut Proof, attempt: &mut Attempt, prove: Prove) -> Applied {
    if attempt.state.has_bottom() {
        return Ok(Progress::None);
    }
    let subgoal = Selection::differing(&attempt.state).statement(&attempt.state, proof.theory);
    let lemma = prove(proof, &subgoal.equation, proof.book.relation(attempt.lemma))?;
    Progress::closed_if(lemma.is_some_and(|lemma| proof.take(attempt, Step::Instance(subgoal.alignment(lemma)))))
}

/// States the branch as a lemma, and closes it by that.
fn remember(proof: &mut Proof, branch: &mut Branch, recurs: bool) -> Applied {
    let subgoal = proof.remainder(branch.attempt);
    let lemma = proof.book.state_for(&subgoal.equation, branch.attempt.lemma);
    if !proof.book.has_proof(lemma) {
        first!(apply(proof, Simplify, |proof| Progress::closed_if(peel_everything(proof, branch.attempt, &subgoal))));
        first!(apply(proof, Saturate, |proof| {
            let step = recall(proof, &subgoal.equation).map(|known| Step::Instance(subgoal.alignment(known)));
            Progress::closed_if(step.is_some_and(|step| proof.take(branch.attempt, step)))
        }));
    }
    if recurs && proof.traits.inductive && !proof.book.has_proof(lemma) {
        first!(apply(proof, Generalise, |proof| generalise(proof, branch)));
    }
    apply(proof, Cycle, |proof| cycle::by_lemma_of_state(proof, branch, &subgoal, lemma))
}

fn run_on(proof: &mut Proof, branch: &mut Branch) -> Applied {
    match branch.survey.next {
        Some(NextMove::Split(wire)) => apply(proof, Split, |proof| moves::split(proof, branch, wire)),
        Some(NextMove::Decide(wire)) => apply(proof, Split, |proof| moves::decide(proof, branch, wire)),
        Some(NextMove::Inline(node)) => apply(proof, Unroll, |proof| moves::inline(proof, branch.attempt, node)),
        Some(NextMove::Unroll(node)) => apply(proof, Unroll, |proof| moves::unroll(proof, branch.attempt, node)),
        None => apply(proof, Induct, |proof| induct(proof, branch)),
    }
}

/// A lemma costs a copy of the state, so one is stated only where other branches are likely to arrive too.
fn is_worth_remembering(proof: &Proof, Branch { attempt, survey, .. }: &Branch, recurs: bool) -> bool {
    let (history, state) = (attempt.history, &attempt.state);
    let silent =
        history.splits + history.unrolls[0] + history.unrolls[1] >= SILENT_RUN || history.inlines >= 4 * SILENT_RUN;
    match survey.next {
        Some(NextMove::Decide(_)) => false,
        // Blocks are opened in a row, unless the state is mostly nodes that are gone.
        Some(NextMove::Inline(_)) if !history.synchronised && state.node_count() < 8 * state.nodes().count() => false,
        _ if recurs && proof.traits.inductive => history.changed,
        Some(NextMove::Split(_)) if proof.traits.inductive && survey.loops => {
            history.synchronised && history.splits == 0 || silent
        }
        None if survey.inductions.is_empty() => false,
        _ => history.synchronised || silent,
    }
}

/// Whether the next move unrolls a side for the first time since the other was. The sides are not worth comparing then.
fn is_catching_up(Branch { attempt, survey, .. }: &Branch) -> bool {
    let history = attempt.history;
    let Some(NextMove::Unroll(node)) = survey.next else { return false };
    let behind = |scope: Scope| scope.sides().all(|side| history.unrolls[side] == 0);
    !history.synchronised && history.unrolls != [0, 0] && attempt.state.scope(node).is_some_and(behind)
}
