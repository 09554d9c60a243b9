//! Congruence for an op's brackets, where their contents are equal only by some other tactic.
//!
//! `fmap[reverse ; reverse] = fmap[id]` becomes `reverse ; reverse = id`, which an induction proves.

use crate::budget::Exhausted;
use crate::checker::{LemmaId, Reason, Scope};
use crate::language::diagram::{Equation, Gen, Side};
use crate::search::prover::conjecture::is_plausible;
use crate::search::prover::proof::{
    Applied, Branch, Pass, Progress, Proof, Rule, brackets, closed, prove_deepening, read_alike,
};

pub fn equate_brackets(proof: &mut Proof, Branch { attempt, survey, .. }: &mut Branch) -> Applied {
    let [lefts, rights] = &survey.heads;
    for pair in lefts.iter().flat_map(|&left| rights.iter().map(move |&right| [left, right])) {
        let calls = pair.map(|node| attempt.state.generator(node));
        let [ours, theirs] =
            calls.map(|call| proof.kind(call)?.call().map(|(callee, given)| (callee, &given.types, &given.numbers)));
        if calls[0] != calls[1]
            && ours.is_some_and(|ours| Some(ours) == theirs)
            && read_alike(&attempt.state, pair)
            && let Some(lemma) = congruence(proof, calls)?
            && proof.take(attempt, attempt.replacing(pair[0], Rule { lemma, from: Side::Left }, Scope::Left))
        {
            return Ok(Progress::Changed);
        }
    }
    Ok(Progress::None)
}

/// The proved lemma that two calls are equal. A proof that rests on an open lemma would close a cycle through the brackets.
fn congruence(proof: &mut Proof, calls: [Gen; 2]) -> Result<Option<LemmaId>, Exhausted> {
    let [ours, theirs] = calls.map(|call| brackets(proof.theory, call).to_vec());
    let mut lemmas = Vec::new();
    for (ours, theirs) in ours.into_iter().zip(theirs) {
        let lemma = proof.book.state(&Equation([ours, theirs]));
        if proof.book.wants_proof(lemma) && is_plausible(proof, lemma) && proof.may_guess() {
            let inductive = proof.needs_induction(&proof.reached_by(lemma));
            let pass = Pass { lazy: proof.pass.lazy, ..Pass::default() };
            let prove =
                |proof: &mut Proof| prove_deepening(proof, lemma, proof.effort().plus(2), proof.effort().doubling(40));
            closed(proof.as_inductive(inductive, |proof| proof.in_pass(pass, prove)))?;
        }
        if !proof.book.is_proved(lemma) {
            return Ok(None);
        }
        lemmas.push(lemma);
    }
    let equation = Equation(calls.map(|call| proof.theory.alone(call).into()));
    Ok(Some(proof.book.establish(&equation, Reason::Brackets(lemmas))))
}
