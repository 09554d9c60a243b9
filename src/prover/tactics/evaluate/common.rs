//! What the two sides begin with alike.

use super::front::Front;
use crate::checker::{NodeId, Scope, State};
use crate::diagram::{Gen, Side, Wire};
use crate::prover::proof::{Attempt, Proof, is_ready, linear_leaves, peel_step, read_leaves};

/// How many gates along its line tell one fresh qubit from another.
const LOOK_AHEAD: usize = 8;

/// Peels the partners that read a qubit and that `admits` likes, for as long as there are any.
pub fn peel_common(proof: &mut Proof, attempt: &mut Attempt, admits: impl Fn(Gen) -> bool) -> bool {
    let state = &attempt.state;
    let before = attempt.steps.len();
    // A linear wire has one reader on each side.
    let mut readers = vec![[None; 2]; state.wire_count()];
    for (node, scope) in state.nodes().filter(|&(node, _)| admits(state.generator(node))) {
        for leaf in read_leaves(state, node).into_iter().filter(|&leaf| !state.ty(leaf).is_classical()) {
            scope.sides().for_each(|side| readers[leaf.index()][side] = Some(node));
        }
    }
    let mut pending: Vec<usize> = (0..readers.len()).rev().filter(|&at| !readers[at].contains(&None)).collect();
    while let Some(wire) = pending.pop() {
        let state = &attempt.state;
        let [Some(left), Some(right)] = readers[wire] else { continue };
        let alike = state.scope(left).is_some() && is_ready(state, left) && state.congruent(left, right);
        if alike && proof.take(attempt, peel_step(Side::Left, left, Some(right))) {
            for (ours, theirs) in attempt.state.results(left).range().zip(attempt.state.results(right).range()) {
                readers[ours][Side::Right] = readers[theirs][Side::Right];
                pending.push(ours);
            }
        }
    }
    attempt.steps.len() > before
}

/// Pairs the ops that read no qubit: first those whose lines begin alike, then the rest in order.
pub fn fresh_pairs(front: &Front) -> Vec<[NodeId; 2]> {
    let state = front.state;
    let [mut left, mut right] = Side::BOTH.map(|side| {
        let fresh = |&(node, scope): &(NodeId, Scope)| scope == side.into() && is_fresh(state, node);
        state.nodes().filter(fresh).map(|(node, _)| (node, line(front, side, node))).collect::<Vec<_>>()
    });
    let mut pairs = Vec::new();
    for exactly in [true, false] {
        left.retain(|(node, line)| {
            let partner =
                right.iter().position(|other| state.congruent(*node, other.0) && (!exactly || other.1 == *line));
            pairs.extend(partner.map(|at| [*node, right.remove(at).0]));
            partner.is_none()
        });
    }
    pairs
}

fn is_fresh(state: &State, node: NodeId) -> bool {
    matches!(state.generator(node), Gen::Op(_)) && linear_leaves(state, node).is_empty() && is_ready(state, node)
}

/// The first nodes that a node's first result goes through, each with the port.
fn line(front: &Front, side: Side, node: NodeId) -> Vec<(Gen, usize)> {
    let next = |&(node, port): &(NodeId, usize)| {
        let wire: Wire = front.state.results(node).iter().nth(port)?;
        let &reader = front.readers(side, wire).first()?;
        Some((reader, front.state.reads(reader).position(|read| read == wire)?))
    };
    let nodes = std::iter::successors(Some((node, 0)), next).take(LOOK_AHEAD);
    nodes.map(|(node, port)| (front.state.generator(node), port)).collect()
}
