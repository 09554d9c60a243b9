//! Removes what both sides begin with.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::checker::{NodeId, Scope, State, Step};
use crate::diagram::{Side, Wire};
use crate::prover::search::Search;
use crate::prover::search::attempt::Attempt;
use crate::prover::search::statement::Statement;

/// Whether `node` reads only what both sides have.
pub fn is_ready(state: &State, node: NodeId) -> bool {
    state.reads(node).all(|wire| match state.value(wire) {
        None => state.is_common(wire),
        Some(_) => state.leaves([wire]).into_iter().all(|leaf| state.is_common(leaf)),
    })
}

/// The wires that `node` reads and that cannot be copied.
pub fn linear_leaves(state: &State, node: NodeId) -> SmallVec<[Wire; 4]> {
    let mut leaves = SmallVec::new();
    for wire in state.reads(node).filter(|&wire| !state.ty(wire).is_classical()) {
        match state.value(wire) {
            None => leaves.push(wire),
            Some(_) => leaves.extend(state.leaves([wire]).into_iter().filter(|&leaf| !state.ty(leaf).is_classical())),
        }
    }
    leaves
}

/// The step that peels `node` from `side`, with its twin if it has one.
pub fn peel_step(side: Side, node: NodeId, twin: Option<NodeId>) -> Step {
    let mut nodes = [twin; 2];
    nodes[side] = Some(node);
    Step::Peel { nodes }
}

impl Search<'_> {
    /// The ops of one side.
    pub fn ops(&self, state: &State, side: Side) -> Vec<NodeId> {
        let ops = state.nodes().filter(|&(node, scope)| scope == side.into() && self.is_op(state.generator(node)));
        ops.map(|(node, _)| node).collect()
    }

    /// Peels every op that has exactly one possible twin, or needs none. With no axioms this loses nothing.
    /// `only`, if given, marks the left nodes that may be peeled.
    pub fn peel_ops(&mut self, attempt: &mut Attempt, only: Option<&[bool]>) -> bool {
        let before = attempt.steps.len();
        let alone = Side::BOTH.into_iter().find(|&side| attempt.state.is_bottom(side.other()));
        let side = alone.unwrap_or(Side::Left);
        let mut pending = self.ops(&attempt.state, side);
        pending.reverse();
        if pending.is_empty() {
            return false;
        }
        let state = &attempt.state;
        // The ops of either side that read each wire. Those that read no wire are under none.
        let mut readers = FxHashMap::<Option<Wire>, SmallVec<[NodeId; 2]>>::default();
        for node in Side::BOTH.into_iter().flat_map(|side| self.ops(state, side)) {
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
                .filter(|&other| other != node && state.scope(other).is_some() && state.twins(node, other));
            let mut alike = alike.take(if linear.is_some() { 1 } else { 16 }).collect::<SmallVec<[NodeId; 2]>>();
            alike.dedup();
            let twin = match alike[..] {
                _ if alone.is_some() => None,
                [twin] if state.scope(twin) == Some(Scope::Right) && (linear.is_some() || !self.pass.wary) => {
                    Some(twin)
                }
                _ => continue,
            };
            self.pass.guessed |= twin.is_some() && linear.is_none();
            if self.take(attempt, peel_step(side, node, twin)) {
                for (port, wire) in attempt.state.results(node).iter().enumerate() {
                    let theirs = twin.and_then(|twin| readers.remove(&Some(attempt.state.results(twin).at(port))));
                    if let Some(ours) = readers.get_mut(&Some(wire)) {
                        pending.extend(ours.iter());
                        ours.extend(theirs.into_iter().flatten());
                    }
                }
            }
        }
        attempt.steps.len() > before
    }

    /// Peels the total ops that read something which the other side discards, and so can have no twin.
    pub fn peel_unmatched_total(&mut self, attempt: &mut Attempt) -> bool {
        let before = attempt.steps.len();
        for side in Side::BOTH {
            let state = &attempt.state;
            let mut total = self.ops(state, side);
            total.retain(|&node| self.theory.is_affine(state.generator(node)));
            if !total.iter().any(|&node| is_ready(state, node)) {
                continue;
            }
            let theirs =
                state.nodes().filter(|(_, scope)| scope.has(side.other())).flat_map(|(node, _)| state.reads(node));
            let read: FxHashSet<Wire> = state.leaves(theirs.chain(state.outputs(side.other()))).into_iter().collect();
            for node in total {
                let leaves = linear_leaves(&attempt.state, node);
                if !leaves.is_empty()
                    && is_ready(&attempt.state, node)
                    && !leaves.iter().any(|leaf| read.contains(leaf))
                {
                    self.take(attempt, peel_step(side, node, None));
                }
            }
        }
        attempt.steps.len() > before
    }

    /// Closes the case if the two sides of `statement`, which is all that differs, are the same diagram.
    pub fn peel_everything(&mut self, attempt: &mut Attempt, statement: &Statement) -> bool {
        let [left, right] = &statement.nodes;
        let sum = |nodes: &[NodeId]| {
            let hash = |&node: &NodeId| {
                std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, attempt.state.generator(node))
            };
            nodes.iter().map(hash).fold(0, u64::wrapping_add)
        };
        if left.is_empty() || left.len() != right.len() || sum(left) != sum(right) {
            return false;
        }
        let [(left, left_order), (right, right_order)] =
            Side::BOTH.map(|side| statement.equation[side].canonical_with_order());
        let snapshot = self.snapshot(attempt);
        let pairs =
            left_order.into_iter().zip(right_order).map(|(l, r)| [statement.nodes[0][l], statement.nodes[1][r]]);
        let closed = left == right
            && pairs.filter(|[l, r]| l != r).all(|pair| self.take(attempt, Step::Peel { nodes: pair.map(Some) }))
            && self.take(attempt, Step::Reflexivity);
        if !closed {
            self.restore(attempt, snapshot);
        }
        closed
    }
}
