//! Structural induction: takes apart an input of inductive type that a call is waiting for.
//!
//! `append(xs, []) = xs` becomes a branch for `[]`, and one for `x :: rest` in which the goal is a hypothesis about `rest`.

use crate::budget::Exhausted;
use crate::checker::Step;
use crate::language::diagram::{Gen, Wire};
use crate::search::prover::normalise::share_source;
use crate::search::prover::proof::{Applied, Attempt, Branch, INDUCTION, Progress, Proof, STUCK, Survey};

pub fn induct(proof: &mut Proof, Branch { attempt, survey, depth }: &mut Branch) -> Applied {
    let (None, Some(&wire)) = (survey.next, survey.inductions.first()) else { return Ok(Progress::None) };
    if !survey.loops {
        return Progress::changed_if(proof.take(attempt, Step::UnfoldFold { wire }));
    }
    if by_induction(proof, attempt, survey, *depth)? {
        return Ok(Progress::Closed);
    }
    proof.note_limit(!survey.awaited.is_empty());
    let is_hopeless = !proof.traits.axiomatic && survey.heads.iter().all(|heads| heads.is_empty());
    if is_hopeless { Err(proof.give_up()) } else { Ok(Progress::None) }
}

/// Tries each input that something waits for.
fn by_induction(proof: &mut Proof, attempt: &mut Attempt, survey: &Survey, depth: u32) -> Result<bool, Exhausted> {
    // An `unfold` of an input will have to be dealt with whatever else is.
    let state = &attempt.state;
    let unfolded = |wire: Wire| {
        state.nodes().any(|(node, _)| matches!(state.generator(node), Gen::Unfold(_)) && state.reads(node).eq([wire]))
    };
    let choices = if proof.pass.lockstep || unfolded(survey.inductions[0]) { 1 } else { 3 };
    let results = if !proof.effort().is_least() && !proof.pass.lockstep { 2 } else { 0 };
    for &wire in survey.inductions.iter().take(choices).chain(survey.awaited.iter().take(results)) {
        let cost = if survey.begun.contains(&wire) { 1 } else { INDUCTION };
        let cost = if proof.pass.lockstep { 0 } else { cost };
        let Some(depth) = depth.checked_sub(cost).filter(|_| proof.may_guess()) else {
            proof.note_limit(true);
            continue;
        };
        let closed = proof.tentatively(attempt, |proof, attempt| {
            if !share_source(proof, attempt, wire)? {
                return Err(STUCK);
            }
            (attempt.history.changed, attempt.history.used) = (true, Default::default());
            let first = attempt.state.wire_count();
            if attempt.state.ty(wire).summands().is_some() {
                return proof.split(attempt, wire, depth);
            }
            proof.must_take(attempt, Step::UnfoldFold { wire })?;
            match attempt.state.ty(wire).unfolded().and_then(|ty| ty.summands()) {
                Some(_) => proof.split(attempt, Wire(first as u32), depth),
                None => proof.solve(attempt, depth),
            }
        })?;
        if closed {
            return Ok(true);
        }
    }
    Ok(false)
}
