//! What the two sides begin and end with alike.

use std::collections::BTreeMap;

use crate::checker::State;
use crate::language::diagram::{Gen, Side, Wire};
use crate::search::prover::proof::{Attempt, Part, Proof, Selection, is_ready, peel_step, read_leaves};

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

/// Both sides without the gates that they end with alike, and without the outputs that they then have in common.
pub fn before_common_ending(state: &State) -> Option<Selection> {
    let [left, right] = Side::BOTH.map(|side| Part::of(state, side));
    let (mut left, mut right) = (left?, right?);
    let is_linear = |wire: Wire| !state.ty(wire).is_classical() && state.value(wire).is_none();
    let (linear, others): (Vec<_>, Vec<_>) =
        left.outputs.iter().copied().zip(right.outputs.iter().copied()).partition(|pair| is_linear(pair.0));
    // The wires at which the sides now end. Nothing else reads them.
    let mut ends = BTreeMap::from_iter(linear);
    let (mut pending, mut is_removed) = (Vec::from_iter(ends.keys().copied()), vec![false; state.node_count()]);
    while let Some(wire) = pending.pop() {
        let sources = ends.get(&wire).and_then(|&theirs| state.source(wire).zip(state.source(theirs)));
        let Some((ours, theirs)) = sources.filter(|(ours, theirs)| ours != theirs) else { continue };
        let mut results = state.results(ours).iter().zip(state.results(theirs).iter());
        if state.generator(ours) == state.generator(theirs)
            && state.reads(ours).chain(state.reads(theirs)).all(is_linear)
            && results.all(|(ours, theirs)| ends.get(&ours) == Some(&theirs))
        {
            state.results(ours).iter().for_each(|wire| _ = ends.remove(&wire));
            ends.extend(state.reads(ours).zip(state.reads(theirs)));
            pending.extend(state.reads(ours));
            (is_removed[ours.index()], is_removed[theirs.index()]) = (true, true);
        }
    }
    (left.outputs, right.outputs) = ends.into_iter().chain(others).filter(|&(l, r)| !state.same(l, r)).unzip();
    [&mut left, &mut right].into_iter().for_each(|part| part.nodes.retain(|node| !is_removed[node.index()]));
    Some(Selection::new(Some(left), Some(right)))
}
