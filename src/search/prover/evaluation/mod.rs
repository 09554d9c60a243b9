//! Evaluation: where an import fixes the model, equates the sides, or parts of them, by working out what they mean.
//!
//! Circuits are compared by sums over paths, whatever their width. Loops and coins are evaluated on every basis value.
//! In `teleport ; work` against `work`, the beginning `teleport = id` is cut off, and `work` is left to other tactics.

mod common;
mod judge;
#[cfg(test)]
mod tests;
mod windows;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use self::common::{before_common_ending, peel_common};
use self::judge::{Judge, Judgement};
use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Step};
use crate::language::diagram::Gen;
use crate::search::prover::normalise::{apply_rules, discard_dead, peel_everything, reduce, rewrite_allowance};
use crate::search::prover::proof::{
    Applied, Attempt, Attempted, Effort, Limit, Outcome, Progress, Proof, Prospect, STUCK, Selection, Solution,
    Subgoal, Tactic, closed, prove_by,
};
use crate::semantics::model::Undecided;

/// With at most this many input qubits, evaluating a whole state with loops is cheaper than looking for windows.
const NARROW: usize = 3;
/// With more outputs, a sum over paths may be large though the sides hardly differ: each qubit can be a parity of all the others.
const WIDE: usize = 256;
/// Up to this effort, the refuter is given more turns on circuits that are known to differ.
const PATIENCE: Effort = Effort(8);
/// The other methods seldom help with hard circuits, so they have one turn, after the refuter's first.
const OTHERS: Effort = Effort(2);

#[derive(Default)]
pub struct Evaluation {
    judge: Judge,
    evaluable: RefCell<FxHashMap<Gen, bool>>,
}

impl Evaluation {
    /// Two circuits need no search.
    pub fn on_goal(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        let equation = proof.book.statement(goal).clone();
        let mut nodes = equation.0.iter().flat_map(|side| side.nodes());
        if !proof.theory.program().has_fixed_model() || nodes.all(|node| proof.theory.is_op_free(node.generator)) {
            return Ok(Outcome::Declined);
        }
        proof.by(Tactic::Evaluate, |proof| {
            let is_wide = equation.0.iter().any(|side| side.outputs().len() > WIDE);
            if is_wide
                && proof.effort().is_least()
                && closed(prove_by(proof, goal, |proof, it| self.by_middles(proof, it)))?
            {
                return Ok(Outcome::Proved);
            }
            let judgement = self.judge.by_paths(proof, &equation);
            proof.budget.check()?;
            Ok(match judgement {
                Some(Judgement::Equal(reason)) => {
                    proof.book.conclude(goal, reason);
                    Outcome::Proved
                }
                // An assumption may equate what the model tells apart.
                Some(Judgement::Apart) if !proof.traits.assuming => {
                    note_difference(proof);
                    let is_exact = proof.theory.program().rounding.doubts.is_empty();
                    Outcome::Halted(Prospect::AtLimit.only_if(is_exact && proof.effort() < PATIENCE))
                }
                Some(Judgement::Hard(effort)) if effort != OTHERS => Outcome::Halted(Prospect::AtLimit),
                _ => Outcome::Declined,
            })
        })
    }

    /// Compares only what lies between the common beginning and the common ending.
    fn by_middles(&self, proof: &mut Proof, attempt: &mut Attempt) -> Solution {
        let is_gate = |proof: &Proof, generator| proof.theory.built_in(generator).is_some();
        reduce(proof, attempt)?;
        peel_common(proof, attempt, is_gate);
        if !attempt.state.is_trivial() {
            let middles = before_common_ending(&attempt.state).ok_or(STUCK)?;
            self.cut(proof, attempt, &middles)?;
            peel_common(proof, attempt, is_gate);
        }
        proof.must_take(attempt, Step::Reflexivity)
    }

    pub fn on_branch(&self, proof: &mut Proof, attempt: &mut Attempt) -> Applied {
        self.by_evaluating(proof, attempt)?.map_or(Ok(Progress::None), Progress::ending)
    }

    /// Removes what evaluation equates. Gives an outcome if that closes the branch, or shows that nothing will.
    fn by_evaluating(&self, proof: &mut Proof, attempt: &mut Attempt) -> Result<Option<Solution>, Exhausted> {
        reduce(proof, attempt)?;
        discard_dead(proof, attempt)?;
        if attempt.state.has_bottom() {
            return Ok(self.close(proof, attempt, usize::MAX)?.then_some(Ok(())));
        }
        let start = proof.snapshot(attempt);
        if self.close(proof, attempt, NARROW)? {
            return Ok(Some(Ok(())));
        }
        let mut allowance = rewrite_allowance(&attempt.state);
        while apply_rules(proof, attempt, &proof.known.rules.clone(), &mut allowance)? {
            reduce(proof, attempt)?;
            discard_dead(proof, attempt)?;
        }
        if self.peel_and_cut(proof, attempt)? {
            return Ok(Some(Ok(())));
        }
        match self.remainder(proof, attempt).map(|rest| self.judge.judge(proof, &rest.equation)).transpose()? {
            Some(Judgement::Apart) if !proof.traits.assuming => {
                note_difference(proof);
                return Ok(Some(Err(proof.give_up())));
            }
            Some(Judgement::Undecided(why @ (Undecided::TooWide | Undecided::Inexact))) => {
                proof.ledger.obstacle.get_or_insert(Limit::Evaluation(why));
            }
            _ => {}
        }
        // A window forgets how its outputs came about, which a lemma of the user's may need.
        if proof.pass.lazy {
            proof.restore(attempt, start);
        }
        Ok(None)
    }

    /// Peels and cuts while that loses little, and tells whether the branch is closed.
    fn peel_and_cut(&self, proof: &mut Proof, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        loop {
            proof.budget.check()?;
            if self.close(proof, attempt, NARROW)? {
                return Ok(true);
            }
            // Peeling forgets that a qubit is fresh, so it waits until the beginnings have been compared whole.
            if self.cut_components(proof, attempt)? || self.cut_beginning(proof, attempt)? {
                discard_dead(proof, attempt)?;
                continue;
            }
            let is_op = |proof: &Proof, generator| {
                proof.theory.built_in(generator).is_some() || matches!(generator, Gen::Op(_))
            };
            if !peel_common(proof, attempt, is_op) {
                return self.close(proof, attempt, usize::MAX);
            }
        }
    }

    /// Closes the branch if the sides are the same channel. With loops, they may have at most `width` input qubits.
    fn close(&self, proof: &mut Proof, attempt: &mut Attempt, width: usize) -> Result<bool, Exhausted> {
        if attempt.state.is_trivial() {
            return Ok(proof.take(attempt, Step::Reflexivity));
        }
        let loops = attempt.state.nodes().any(|(node, _)| proof.theory.loops(attempt.state.generator(node)));
        let Some(statement) = self.remainder(proof, attempt).filter(|rest| !loops || qubits(rest) <= width) else {
            return Ok(false);
        };
        if peel_everything(proof, attempt, &statement) {
            return Ok(true);
        }
        let Judgement::Equal(reason) = self.judge.judge(proof, &statement.equation)? else { return Ok(false) };
        let lemma = proof.book.establish(&statement.equation, reason);
        Ok(proof.take(attempt, Step::Instance(statement.alignment(lemma))))
    }

    /// All that differs, if the model gives all of it a meaning and some of it is an op.
    fn remainder(&self, proof: &Proof, attempt: &Attempt) -> Option<Subgoal> {
        let selection = Selection::differing(&attempt.state);
        self.has_meaning(proof, attempt, &selection).then(|| selection.statement(&attempt.state, proof.theory))
    }

    fn has_meaning(&self, proof: &Proof, attempt: &Attempt, selection: &Selection) -> bool {
        let nodes = || selection.parts.iter().flatten().flat_map(|part| &part.nodes);
        let generators = || nodes().map(|&node| attempt.state.generator(node));
        generators().any(|generator| !proof.theory.is_op_free(generator))
            && generators().all(|generator| self.is_evaluable(proof, generator))
    }

    /// Whether a generator reaches only the model's own ops.
    fn is_evaluable(&self, proof: &Proof, generator: Gen) -> bool {
        let theory = &*proof.theory;
        let is_evaluable = || !theory.reachable_from(generator).into_iter().any(|inner| theory.is_uninterpreted(inner));
        *self.evaluable.borrow_mut().entry(generator).or_insert_with(is_evaluable)
    }

    /// Cuts off two beginnings if they are the same channel.
    fn cut(&self, proof: &mut Proof, attempt: &mut Attempt, selection: &Selection) -> Result<bool, Exhausted> {
        if !self.has_meaning(proof, attempt, selection) {
            return Ok(false);
        }
        let statement = selection.statement(&attempt.state, proof.theory);
        let Judgement::Equal(reason) = self.judge.judge(proof, &statement.equation)? else { return Ok(false) };
        let lemma = proof.book.establish(&statement.equation, reason);
        let taken = proof.take(attempt, selection.cut(&statement, lemma));
        attempt.history.synchronised |= taken;
        attempt.history.changed |= taken;
        Ok(taken)
    }

    fn cut_components(&self, proof: &mut Proof, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let components = windows::components(&attempt.state);
        let mut any = false;
        if components.len() > 1 || self.remainder(proof, attempt).is_none_or(|whole| is_infinite(&whole)) {
            for component in components {
                any |= self.cut(proof, attempt, &component)?;
            }
        }
        Ok(any)
    }

    /// Tries the beginnings that stop at a loop, and then those that go through loops.
    fn cut_beginning(&self, proof: &mut Proof, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        for with_loops in [false, true] {
            let state = &attempt.state;
            let admits = |node: NodeId| {
                let generator = state.generator(node);
                (with_loops || !proof.theory.loops(generator))
                    && !state.reads(node).any(|wire| state.ty(wire).is_inductive())
                    && self.is_evaluable(proof, generator)
            };
            for window in windows::beginnings(state, &admits) {
                if self.cut(proof, attempt, &window)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// What is left may say more than the goal does, so this claims nothing of the goal.
fn note_difference(proof: &mut Proof) {
    let is_rounded = !proof.theory.program().rounding.doubts.is_empty();
    proof.ledger.obstacle.get_or_insert(if is_rounded { Limit::Rounding } else { Limit::Differs });
}

fn qubits(statement: &Subgoal) -> usize {
    statement.equation.inputs().iter().filter(|ty| !ty.is_classical()).count()
}

fn is_infinite(statement: &Subgoal) -> bool {
    statement.equation.inputs().iter().any(|ty| ty.is_inductive())
}
