//! What the two sides begin with alike.

use crate::language::diagram::{Gen, Side};
use crate::search::prover::proof::{Attempt, Proof, is_ready, peel_step, read_leaves};

/// Peels the partners that read a qubit and that `admits` likes, for as long as there are any.
pub fn peel_common(proof: &mut Proof, attempt: &mut Attempt, admits: impl Fn(&Proof, Gen) -> bool) -> bool {
    let state = &attempt.state;
    let before = attempt.steps.len();
    // A linear wire has one reader on each side.
    let mut readers = vec![[None; 2]; state.wire_count()];
    for (node, scope) in state.nodes().filter(|&(node, _)| admits(proof, state.generator(node))) {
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
