//! All the shrinking moves, until none applies.

use super::dead::discard_dead;
use super::peel::{peel_everything, peel_ops, peel_spent_pure, peel_unmatched_total};
use super::reduce::reduce;
use super::rules::{apply_rules, rewrite_allowance};
use crate::budget::Exhausted;
use crate::checker::Step;
use crate::search::prover::proof::{Attempt, Proof, STUCK, Solution};

/// Everything that only simplifies a state.
pub fn simplify(proof: &mut Proof, attempt: &mut Attempt) -> Result<(), Exhausted> {
    let mut allowance = rewrite_allowance(&attempt.state);
    loop {
        proof.budget.check()?;
        reduce(proof, attempt)?;
        discard_dead(proof, attempt)?;
        if !proof.pass.without_rules && apply_rules(proof, attempt, &proof.known.rules.clone(), &mut allowance)? {
            continue;
        }

        if proof.pass.lazy
            || !(peel_ops(proof, attempt, None)
                | peel_unmatched_total(proof, attempt)
                | (proof.traits.looping && peel_spent_pure(proof, attempt)))
            || !may_reduce_after_peel(proof, attempt)
        {
            return Ok(());
        }
    }
}

/// Peeling makes wires equal, which can make pure nodes congruent.
fn may_reduce_after_peel(proof: &Proof, attempt: &Attempt) -> bool {
    let generators = || attempt.state.nodes().map(|(node, _)| attempt.state.generator(node));
    generators()
        .any(|generator| proof.theory.is_affine(generator) || proof.is_pure(generator) || proof.is_recursive(generator))
}

/// Closes the branch if simplifying makes its sides the same.
pub fn by_simplifying(proof: &mut Proof, attempt: &mut Attempt) -> Solution {
    simplify(proof, attempt)?;
    let remainder = proof.remainder(attempt);
    let is_closed = proof.take(attempt, Step::Reflexivity) || peel_everything(proof, attempt, &remainder);
    if is_closed { Ok(()) } else { Err(STUCK) }
}
