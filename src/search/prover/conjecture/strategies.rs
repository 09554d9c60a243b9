//! Passes of the search with which to prove a lemma apart from the goal.

use rustc_hash::FxHashSet;

use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::diagram::{DefId, Diagram, Equation, Gen, Side};
use crate::search::prover::normalise::close_as_same;
use crate::search::prover::proof::{
    Attempt, Opaque, Pass, Proof, Rule, STUCK, closed, prove, prove_by, prove_deepening,
};

/// Tries a lemma with the whole search, but with fewer guesses than the goal has.
pub fn try_to_prove(proof: &mut Proof, lemma: LemmaId) -> Result<bool, Exhausted> {
    try_with(proof, lemma, proof.effort().plus(2), proof.effort().doubling(10))
}

/// The same, with so many nested inductions and so many guesses.
pub fn try_with(proof: &mut Proof, lemma: LemmaId, depth: u32, guesses: u64) -> Result<bool, Exhausted> {
    Ok(proof.book.is_proved(lemma) || closed(prove_deepening(proof, lemma, depth, guesses))?)
}

/// Works in a pass of its own with some more rules, and without the open lemmas, so that what it proves stands alone.
pub fn apart<T>(proof: &mut Proof, rules: &[Rule], work: impl FnOnce(&mut Proof) -> T) -> T {
    let (open, known) = (proof.book.hypotheses().count(), proof.known.rules.len());
    let hidden = std::mem::replace(&mut proof.book.hidden, open);
    proof.known.rules.extend(rules);
    let done = proof.in_pass(Pass::default(), |proof| {
        proof.allow_guesses(proof.effort().doubling(40));
        proof.as_inductive(true, work)
    });
    proof.known.rules.truncate(known);
    proof.book.hidden = hidden;
    done
}

/// Tries a lemma about data [`apart`], whatever kind the goal is.
pub fn try_apart(proof: &mut Proof, lemma: LemmaId, rules: &[Rule]) -> Result<bool, Exhausted> {
    if proof.book.wants_proof(lemma) {
        let imperative = std::mem::take(&mut proof.traits.imperative);
        let tried =
            apart(proof, rules, |proof| try_with(proof, lemma, proof.effort().plus(4), proof.effort().doubling(40)));
        proof.traits.imperative = imperative;
        tried?;
    }
    Ok(proof.book.is_proved(lemma))
}

/// Tries fixpoint induction alone, which needs no input to shrink.
pub fn prove_in_lockstep(proof: &mut Proof, lemma: LemmaId) -> Result<bool, Exhausted> {
    const STEPS: u64 = 2_000;
    let attempt = |proof: &mut Proof| in_lockstep(proof, |proof| closed(prove(proof, lemma, 1)));
    // Counters give a loop endlessly many states.
    if proof.traits.counts { proof.with_steps(Some(proof.effort().doubling(STEPS)), attempt).0 } else { attempt(proof) }
}

/// Works with fixpoint induction alone.
pub fn in_lockstep<T>(proof: &mut Proof, work: impl FnOnce(&mut Proof) -> T) -> T {
    proof.forget_failures();
    proof.allow_guesses(proof.effort().doubling(proof.traits.size + 20));
    proof.pass.lockstep = true;
    let done = work(proof);
    proof.pass.lockstep = false;
    done
}

/// Tries a lemma with the boxes that its sides share as ops, and then with only the procedures among them.
pub fn prove_opaquely(proof: &mut Proof, lemma: LemmaId) -> Result<bool, Exhausted> {
    let statement = proof.book.statement(lemma);
    if statement[Side::Left] == statement[Side::Right] {
        let same =
            |proof: &mut Proof, attempt: &mut Attempt| if close_as_same(proof, attempt) { Ok(()) } else { Err(STUCK) };
        return closed(prove_by(proof, lemma, same));
    }
    let shared = shared_boxes(proof, statement);
    let procedures: FxHashSet<DefId> = shared.iter().copied().filter(|&def| proof.is_procedure(def)).collect();
    let fewer = (procedures.len() < shared.len()).then_some(procedures);
    // With nothing shared, this pass is worth a try only if it has finitely many states all the same.
    let finite = !proof.needs_induction(&proof.reached_by(lemma));
    for boxes in [shared].into_iter().chain(fewer).filter(|boxes| finite || !boxes.is_empty()) {
        if with_opaque(proof, boxes, lemma, |proof| prove_in_lockstep(proof, lemma))? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Works on a lemma with these boxes opaque.
pub fn with_opaque<T>(
    proof: &mut Proof,
    boxes: FxHashSet<DefId>,
    lemma: LemmaId,
    work: impl FnOnce(&mut Proof) -> T,
) -> T {
    let outer = std::mem::replace(&mut proof.pass.opaque, Opaque::new(boxes));
    let inductive = proof.needs_induction(&proof.pass.opaque.visible(proof.theory, proof.book.statement(lemma)));

    // Totality may need an induction, which this pass does not make.
    let partial = proof.known.partial.clone();
    let done = proof.as_inductive(inductive, work);
    (proof.pass.opaque, proof.known.partial) = (outer, partial);
    done
}

/// The recursive boxes that both sides reach, with a procedure counted as its replacement.
pub fn shared_boxes(proof: &Proof, equation: &Equation) -> FxHashSet<DefId> {
    let reached = |side: &Diagram| -> FxHashSet<DefId> {
        let boxes = proof.theory.reachable([side]).into_iter().filter_map(Gen::def);
        boxes.map(|def| proof.known.replacement(def)).filter(|&def| proof.theory[def].recursive).collect()
    };
    let shared = &reached(&equation[Side::Left]) & &reached(&equation[Side::Right]);
    let replaced = proof.known.replacements.iter().filter(|pair| shared.contains(&pair[Side::Right]));
    replaced.map(|pair| pair[Side::Left]).chain(shared.iter().copied()).collect()
}
