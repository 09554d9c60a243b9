//! Opens a lemma, proves it, and closes it or gives it up.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use log::trace;
use rustc_hash::FxBuildHasher;

use super::attempt::Attempt;
use super::book::Standing;
use super::context::Proof;
use super::solution::{STUCK, Solution, Unsolved};
use super::tactic::TacticSet;
use super::witness::witness_at_start;
use crate::checker::{Dependency, LemmaId, Reason, Step};
use crate::language::diagram::{Equation, Gen, Side, Theory};

/// The depth that an induction costs. A further split that only completes a pattern costs 1.
pub const INDUCTION: u32 = 2;

/// How many steps a pass may take for each guess that it may make.
const STEPS: u64 = 200;

/// Proves a lemma, with inductions nested at most to `depth`.
pub fn prove(proof: &mut Proof, lemma: LemmaId, depth: u32) -> Solution {
    let (family, size) = measure(proof, lemma);
    // A state that keeps growing around the same loops will never repeat. Loops alone seldom make one.
    let patience = if proof.traits.inductive { 4 } else { 12 } + 3 * proof.effort().0 as usize;
    let sizes = proof.growth.entry(family).or_default();
    if proof.allowance.steps == Some(0)
        || family != 0 && sizes.iter().rev().take(64).filter(|&&earlier| earlier < size).count() > patience
    {
        proof.allowance.hit_limit = true;
        return Err(STUCK);
    }
    sizes.push(size);
    // A statement that was not read off a state is not in the form that later states will have.
    let raw = proof.book.hypotheses().next().is_none() && family != 0;
    let outcome = prove_within(proof, lemma, depth, |proof, attempt| {
        (attempt.history.synchronised, attempt.history.changed) = (raw, raw);
        proof.solve(attempt, depth)
    });
    proof.growth.entry(family).or_default().pop();
    outcome
}

/// Proves a lemma by steps that are known beforehand.
pub fn prove_by(
    proof: &mut Proof,
    lemma: LemmaId,
    steps: impl FnOnce(&mut Proof, &mut Attempt) -> Solution,
) -> Solution {
    prove_within(proof, lemma, 0, steps)
}

/// Proves the two inequalities of a lemma apart. `prove` is given a copy of it, and the side that is below.
pub fn by_antisymmetry(
    proof: &mut Proof,
    lemma: LemmaId,
    mut prove: impl FnMut(&mut Proof, LemmaId, Side) -> Solution,
) -> Solution {
    if proof.book.is_proved(lemma) {
        return Ok(());
    }
    let statement = proof.book.statement(lemma).clone();
    let halves = Side::BOTH.map(|_| proof.book.add(statement.clone()));
    proof.book.open(lemma);
    let needs = Side::BOTH.map(|side| Dependency::restating(&statement, side, halves[side]));
    // The copies have no proofs yet, so this closes no cycle.
    proof.book.depend(lemma, &needs, &proof.budget, &mut { u64::MAX });
    let outcome = Side::BOTH.into_iter().try_for_each(|side| prove(proof, halves[side], side));
    match outcome {
        Ok(()) => proof.book.close(Reason::Antisymmetry(halves), TacticSet::default()),
        Err(_) => proof.book.abandon(Standing::Failed { epoch: proof.epoch, depth: 0 }),
    }
    outcome
}

fn prove_within(
    proof: &mut Proof,
    lemma: LemmaId,
    depth: u32,
    solve: impl FnOnce(&mut Proof, &mut Attempt) -> Solution,
) -> Solution {
    if proof.book.is_proved(lemma) {
        return Ok(());
    }
    trace!("lemma {}: {}", lemma.0, shown(proof, lemma));
    proof.book.open(lemma);
    let mut attempt = proof.begin(lemma);
    let outcome = solve(proof, &mut attempt);
    trace!("lemma {}: {}", lemma.0, if outcome.is_ok() { "proved" } else { "not proved" });
    match outcome {
        Ok(()) => proof.book.close(Reason::Steps(attempt.steps), attempt.authors),
        Err(_) => proof.book.abandon(Standing::Failed { epoch: proof.epoch, depth }),
    }
    outcome.map_err(|stop| match stop {
        Unsolved::Stuck(Some(witness)) => Unsolved::Stuck(Some(witness_at_start(
            &mut proof.tokens,
            &attempt.state,
            &attempt.peeled,
            proof.book.statement(lemma).inputs().len(),
            witness,
        ))),
        stop => stop,
    })
}

/// A digest of a lemma's set of looping boxes, 0 if it has none, and its size in the nodes that can pile up.
fn measure(proof: &Proof, lemma: LemmaId) -> (u64, usize) {
    let mut boxes = Vec::new();
    let mut size = 0;
    for side in Side::BOTH {
        for node in proof.book.statement(lemma)[side].nodes() {
            boxes.extend(proof.loops(node.generator).then(|| FxBuildHasher.hash_one((side, node.generator))));
            size += usize::from(!matches!(node.generator, Gen::Inject(..)));
        }
    }
    boxes.sort_unstable();
    boxes.dedup();
    (boxes.into_iter().fold(0, u64::wrapping_add), size)
}

/// Takes a step that uses `lemma`, and proves the lemma unless it is proved or open. On failure the step is undone.
pub fn using(proof: &mut Proof, attempt: &mut Attempt, lemma: LemmaId, step: Step, depth: u32) -> Solution {
    match proof.book.standing(lemma) {
        Standing::Failed { epoch, depth: tried } if epoch == proof.epoch && tried >= depth => Err(STUCK),
        _ => using_by(proof, attempt, lemma, step, |proof| prove(proof, lemma, depth)),
    }
}

/// [`using`], with the way to prove the lemma given.
pub fn using_by(
    proof: &mut Proof,
    attempt: &mut Attempt,
    lemma: LemmaId,
    step: Step,
    prove: impl FnOnce(&mut Proof) -> Solution,
) -> Solution {
    let settled = match proof.book.standing(lemma) {
        Standing::False => return Err(STUCK),
        Standing::Untried | Standing::Failed { .. } => false,
        Standing::Open(_) | Standing::Pending(_) | Standing::Proved => true,
    };
    let arguments = match &step {
        Step::Rewrite(rewrite) if !settled => rewrite.arguments.clone(),
        Step::Cut(alignment) | Step::Instance(alignment) if !settled => alignment.arguments.clone(),
        _ => Vec::new(),
    };
    let snapshot = proof.snapshot(attempt);
    if !proof.take(attempt, step) {
        return Err(STUCK);
    }
    let outcome = if settled { Ok(()) } else { prove(proof) };
    outcome.map_err(|mut stop| {
        proof.restore(attempt, snapshot);
        if let Unsolved::Stuck(Some(witness)) = &mut stop {
            witness.wires = arguments;
        }
        stop
    })
}

/// Allows one more nested induction at a time, so that a bad guess cannot use up the guesses of a short proof.
pub fn prove_deepening(proof: &mut Proof, lemma: LemmaId, deepest: u32, guesses: u64) -> Solution {
    let mut depth = if proof.traits.inductive { 1 } else { deepest };
    // Loops have finitely many states, and all must be met. Recursion has no end of them, and a lemma may serve better.
    let each = if proof.traits.imperative { proof.traits.counts.then_some(STEPS / 4) } else { Some(STEPS) };
    let steps = each.filter(|_| proof.traits.inductive).map(|each| each * (guesses + proof.traits.size / 8));
    loop {
        proof.epoch += 1;
        (proof.allowance.hit_limit, proof.allowance.guesses) = (false, guesses + proof.traits.size);
        proof.allowance.depth = INDUCTION * depth + 1;
        let (outcome, is_spent) = proof.with_steps(steps, |proof| prove(proof, lemma, proof.allowance.depth));
        if depth == deepest
            || is_spent && depth > 1
            || !proof.allowance.hit_limit
            || !matches!(outcome, Err(Unsolved::Stuck(_)))
            || (proof.allowance.guesses == 0 && depth > 2)
        {
            return outcome;
        }
        depth += 1;
    }
}

static SHOW: OnceLock<fn(&Theory, &Equation) -> String> = OnceLock::new();

/// Sets how the log writes lemmas. Like the logger, that is done once for the process.
pub fn show_lemmas_with(show: fn(&Theory, &Equation) -> String) {
    SHOW.get_or_init(|| show);
}

/// A lemma, for the log.
pub fn shown(proof: &Proof, lemma: LemmaId) -> String {
    SHOW.get().map_or_else(String::new, |show| show(proof.theory, proof.book.statement(lemma)))
}
