//! From a guess to a rule.

use crate::budget::Exhausted;
use crate::checker::{Lemma, LemmaId};
use crate::language::diagram::{Equation, Side};
use crate::search::prover::proof::{Attempt, Evidence, Proof, Rule, STUCK, Selection, Solution};

/// Running so many boxes on samples takes about as long as a step of the search.
const BOXES_PER_STEP: u64 = 64;

/// The proved lemma that states a guess. `prove` is tried only if the samples agree with it.
pub fn settle(
    proof: &mut Proof,
    guess: &Equation,
    prove: impl FnOnce(&mut Proof, LemmaId) -> Result<bool, Exhausted>,
) -> Result<Option<LemmaId>, Exhausted> {
    let lemma = proof.book.state(guess);
    let holds = proof.book.is_proved(lemma) || (is_plausible(proof, lemma) && prove(proof, lemma)?);
    Ok((holds && proof.book.is_proved(lemma)).then_some(lemma))
}

/// [`settle`], and then rewriting with the lemma from left to right.
pub fn adopt(
    proof: &mut Proof,
    guess: &Equation,
    prove: impl FnOnce(&mut Proof, LemmaId) -> Result<bool, Exhausted>,
) -> Result<Option<Rule>, Exhausted> {
    let rule = settle(proof, guess, prove)?.map(|lemma| Rule { lemma, from: Side::Left });
    proof.known.rules.extend(rule);
    Ok(rule)
}

/// Whether no sample tells the sides of a lemma apart.
pub fn is_plausible(proof: &mut Proof, lemma: LemmaId) -> bool {
    // One move may test many guesses, and each test can take milliseconds.
    if proof.budget.check().is_err() {
        return false;
    }
    let theory = &*proof.theory;
    let sampler = &mut proof.sampler;
    let axiomatic = proof.traits.axiomatic;
    sampler.work = 0;
    let is_plausible = proof.book.is_plausible(lemma, |Lemma { statement: equation, relation, .. }| {
        // A random model need not satisfy the axioms.
        let constrained =
            axiomatic && equation.0.iter().flat_map(|side| side.nodes()).any(|node| !theory.is_op_free(node.generator));
        if constrained { Evidence::Agrees } else { sampler.test(theory, equation, *relation) }
    });
    // The calls of a goal about data alone are remembered, so its tests get cheaper as the search goes on.
    if proof.traits.imperative {
        proof.count_steps(proof.sampler.work / BOXES_PER_STEP);
    }
    is_plausible
}

/// Whether no sample tells the two parts apart.
pub fn is_plausible_part(proof: &mut Proof, attempt: &Attempt, selection: &Selection) -> bool {
    let lemma = proof.book.state_for(&selection.statement(&attempt.state, proof.theory).equation, attempt.lemma);
    is_plausible(proof, lemma)
}

/// Whether no sample tells the sides of the state apart.
pub fn is_still_plausible(proof: &mut Proof, attempt: &Attempt) -> bool {
    let selection = proof.differing(attempt);
    is_plausible_part(proof, attempt, &selection)
}

/// Goes on, unless making the results of a cut arbitrary has made the equation false.
pub fn after_cut(proof: &mut Proof, attempt: &mut Attempt, depth: u32) -> Solution {
    (attempt.history.synchronised, attempt.history.changed) = (true, true);
    if is_still_plausible(proof, attempt) { proof.solve(attempt, depth) } else { Err(STUCK) }
}
