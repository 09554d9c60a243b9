//! The moves of a symbolic run.
//!
//! `{ if b then { x = f(x) } else { x = f(x) } } = { x = f(x) }` becomes one branch with `ff` for `b`, and one with `tt`. With
//! `b` known to be `tt`, `while b do { M }` becomes `M; while b do { M }`.

use crate::checker::{NodeId, Scope, Step};
use crate::language::diagram::Wire;
use crate::search::prover::normalise::share_source;
use crate::search::prover::proof::{Applied, Attempt, Branch, Progress, Proof, decided_by};

pub fn split(proof: &mut Proof, branch: &mut Branch, wire: Wire) -> Applied {
    Progress::ending(proof.split(branch.attempt, wire, branch.depth))
}

/// Splits the result of a pure call, if both sides can be made to compute it.
pub fn decide(proof: &mut Proof, branch: &mut Branch, wire: Wire) -> Applied {
    if share_source(proof, branch.attempt, wire)? {
        return split(proof, branch, wire);
    }
    proof.note_partial_test(decided_by(branch.attempt, wire));
    Ok(Progress::Changed)
}

pub fn inline(proof: &mut Proof, attempt: &mut Attempt, node: NodeId) -> Applied {
    attempt.history.inlines += 1;
    Progress::changed_if(proof.take(attempt, Step::Inline { node }))
}

pub fn unroll(proof: &mut Proof, attempt: &mut Attempt, node: NodeId) -> Applied {
    for side in attempt.state.scope(node).into_iter().flat_map(Scope::sides) {
        attempt.history.unrolls[side] += 1;
    }
    attempt.history.changed = true;
    Progress::changed_if(proof.take(attempt, Step::Unroll { node }))
}
