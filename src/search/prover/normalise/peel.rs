//! Removes what both sides begin with.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::checker::{NodeId, Origin, Scope, Step};
use crate::language::diagram::{Side, Wire};
use crate::search::prover::proof::{
    Attempt, Proof, Selection, Subgoal, is_ready, linear_leaves, peel_step, read_leaves,
};

/// Peels every op that has exactly one possible partner, or needs none. With no axioms this loses nothing.
/// `only`, if given, marks the left nodes that may be peeled.
pub fn peel_ops(proof: &mut Proof, attempt: &mut Attempt, only: Option<&[bool]>) -> bool {
    let before = attempt.steps.len();
    let alone = Side::BOTH.into_iter().find(|&side| attempt.state.is_bottom(side.other()));
    let side = alone.unwrap_or(Side::Left);
    let mut pending = proof.ops(&attempt.state, side);
    pending.reverse();
    if pending.is_empty() {
        return false;
    }
    let state = &attempt.state;
    // The ops of either side that read each wire. Those that read no wire are under none.
    let mut readers = FxHashMap::<Option<Wire>, SmallVec<[NodeId; 2]>>::default();
    for node in Side::BOTH.into_iter().flat_map(|side| proof.ops(state, side)) {
        let leaves = state.leaves(state.reads(node));
        leaves
            .iter()
            .map(|&leaf| Some(leaf))
            .chain(leaves.is_empty().then_some(None))
            .for_each(|leaf| readers.entry(leaf).or_default().push(node));
    }
    while let Some(node) = pending.pop() {
        let state = &attempt.state;
        if state.scope(node) != Some(side.into())
            || only.is_some_and(|only| !only[node.index()])
            || !is_ready(state, node)
        {
            continue;
        }
        let linear = linear_leaves(state, node).first().copied();
        let key = linear.or_else(|| state.leaves(state.reads(node)).first().copied());
        let alike = readers
            .get(&key)
            .into_iter()
            .flatten()
            .copied()
            .filter(|&other| other != node && state.scope(other).is_some() && state.congruent(node, other));
        let mut alike = alike.take(if linear.is_some() { 1 } else { 16 }).collect::<SmallVec<[NodeId; 2]>>();
        alike.dedup();
        let partner = match alike[..] {
            _ if alone.is_some() => None,
            [partner] if state.scope(partner) == Some(Scope::Right) && (linear.is_some() || !proof.pass.backtracks) => {
                Some(partner)
            }
            _ => continue,
        };
        proof.note_commitment(partner.is_some() && linear.is_none());
        // A pure op is kept, since a later call on the same values must give the same result.
        let is_kept = partner.is_none() && proof.is_pure(state.generator(node));
        if proof.take(attempt, if is_kept { Step::Share { node } } else { peel_step(side, node, partner) }) {
            for (port, wire) in attempt.state.results(node).iter().enumerate() {
                let theirs = partner.and_then(|partner| readers.remove(&Some(attempt.state.results(partner).at(port))));
                if let Some(ours) = readers.get_mut(&Some(wire)) {
                    pending.extend(ours.iter());
                    ours.extend(theirs.into_iter().flatten());
                }
            }
        }
    }
    attempt.steps.len() > before
}

/// Peels the shared pure ops that are the last to read some input. No later call can be the same, and in a loop they
/// would pile up.
pub fn peel_spent_pure(proof: &mut Proof, attempt: &mut Attempt) -> bool {
    let state = &attempt.state;
    let is_shared_op = |&(node, scope): &(NodeId, Scope)| scope == Scope::Both && proof.is_op(state.generator(node));
    let shared = Vec::from_iter(state.nodes().filter(is_shared_op));
    if shared.is_empty() {
        return false;
    }
    let mut readers = vec![0_u32; state.wire_count()];
    let live = Side::BOTH.into_iter().filter(|&side| !state.is_bottom(side));
    let returned = state.leaves(live.flat_map(|side| state.outputs(side)));
    let read = state.nodes().flat_map(|(node, _)| read_leaves(state, node));
    read.chain(returned).for_each(|leaf| readers[leaf.index()] += 1);
    let is_last = |&(node, _): &(NodeId, Scope)| {
        let leaves = read_leaves(state, node);
        let own = |leaf: Wire| leaves.iter().filter(|&&other| other == leaf).count() as u32;
        leaves.iter().any(|&leaf| state.origin(leaf) == Origin::Input && readers[leaf.index()] == own(leaf))
    };
    let spent = Vec::from_iter(shared.into_iter().filter(is_last));
    spent.into_iter().filter(|&(node, _)| proof.take(attempt, Step::Peel { nodes: [Some(node); 2] })).count() > 0
}

/// Peels the total ops that read something which the other side discards, and so can have no partner.
pub fn peel_unmatched_total(proof: &mut Proof, attempt: &mut Attempt) -> bool {
    let before = attempt.steps.len();
    for side in Side::BOTH {
        let state = &attempt.state;
        let mut total = proof.ops(state, side);
        total.retain(|&node| proof.theory.is_affine(state.generator(node)));
        if !total.iter().any(|&node| is_ready(state, node)) {
            continue;
        }
        let theirs = state.nodes().filter(|(_, scope)| scope.has(side.other())).flat_map(|(node, _)| state.reads(node));
        let read: FxHashSet<Wire> = state.leaves(theirs.chain(state.outputs(side.other()))).into_iter().collect();
        for node in total {
            let leaves = linear_leaves(&attempt.state, node);
            if !leaves.is_empty() && is_ready(&attempt.state, node) && !leaves.iter().any(|leaf| read.contains(leaf)) {
                proof.take(attempt, peel_step(side, node, None));
            }
        }
    }
    attempt.steps.len() > before
}

/// Closes the case if the two sides of `statement`, which is all that differs, are the same diagram.
pub fn peel_everything(proof: &mut Proof, attempt: &mut Attempt, statement: &Subgoal) -> bool {
    let [left, right] = &statement.nodes;
    let sum = |nodes: &[NodeId]| {
        let hash = |&node: &NodeId| FxBuildHasher.hash_one(attempt.state.generator(node));
        nodes.iter().map(hash).fold(0, u64::wrapping_add)
    };
    if left.is_empty() || left.len() != right.len() || sum(left) != sum(right) {
        return false;
    }
    let [(left, left_order), (right, right_order)] =
        Side::BOTH.map(|side| statement.equation[side].canonical_with_order());
    let snapshot = proof.snapshot(attempt);
    let pairs = left_order.into_iter().zip(right_order).map(|(l, r)| [statement.nodes[0][l], statement.nodes[1][r]]);
    let closed = left == right
        && pairs.filter(|[l, r]| l != r).all(|pair| proof.take(attempt, Step::Peel { nodes: pair.map(Some) }))
        && proof.take(attempt, Step::Reflexivity);
    if !closed {
        proof.restore(attempt, snapshot);
    }
    closed
}

/// Closes a case whose sides differ only by the monoidal laws.
pub fn close_as_same(proof: &mut Proof, attempt: &mut Attempt) -> bool {
    proof.take(attempt, Step::Reflexivity) || {
        let statement = Selection::differing(&attempt.state).statement(&attempt.state, proof.theory);
        peel_everything(proof, attempt, &statement)
    }
}
