//! Proves parts that lie side by side one at a time, so that n of them cost n and not the product of their states.
//!
//! A loop on `x` beside a loop on `y`, against the same two rotated, becomes one lemma for each loop. That is sufficient but
//! not necessary, since one part may be `⊥` and hide another.

use petgraph::unionfind::UnionFind;

use crate::checker::{Scope, State};
use crate::diagram::{Side, Wire};
use crate::prover::proof::{Part, Proof, Selection, using};
use crate::prover::tactic::{About, Applied, Branch, Progress, Tactic};

#[derive(Default)]
pub struct Parallel;

impl Tactic for Parallel {
    fn about(&self) -> About {
        About { name: "parallel", summary: "proves parts that no wire joins one at a time" }
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        if proof.pass.backtracks || proof.pass.lazy || !branch.is_new(proof) {
            return Ok(Progress::None);
        }
        let state = &branch.attempt.state;
        let mut parts = parallel_parts(state);
        parts.retain(|part| {
            part.parts.iter().flatten().flat_map(|part| &part.nodes).any(|&node| state.generator(node).def().is_some())
        });
        if parts.len() < 2 {
            return Ok(Progress::None);
        }
        proof.pass.committed = true;
        for selection in &parts {
            let subgoal = selection.statement(&branch.attempt.state, proof.theory);
            let lemma = proof.book.state(&subgoal.equation);
            using(proof, branch.attempt, lemma, selection.cut(&subgoal, lemma), branch.depth)?;
        }
        Ok(Progress::Changed)
    }
}

/// The connected parts of a state that have an input which cannot be copied. Wires connect nodes, and a position
/// among the outputs connects the two sides.
fn parallel_parts(state: &State) -> Vec<Selection> {
    let mut linear = (0..state.wire_count() as u32)
        .map(Wire)
        .filter(|&wire| state.is_common(wire) && !state.ty(wire).is_classical());
    if linear.clone().nth(1).is_none() || state.has_bottom() || state.nodes().any(|(_, scope)| scope == Scope::Both) {
        return Vec::new();
    }
    // Nodes come first among the elements, then wires. Classical inputs can be copied, so they connect nothing.
    let mut sets = UnionFind::<usize>::new(state.node_count() + state.wire_count());
    let nodes = state.node_count();
    let element = |leaf: Wire| match state.source(leaf) {
        Some(node) => Some(node.index()),
        None => (!state.ty(leaf).is_classical()).then_some(nodes + leaf.index()),
    };
    for (node, _) in state.nodes() {
        state
            .leaves(state.reads(node))
            .into_iter()
            .filter_map(element)
            .for_each(|other| _ = sets.union(node.index(), other));
    }
    let mut outputs = Vec::new();
    for (l, r) in state.outputs(Side::Left).zip(state.outputs(Side::Right)).filter(|&(l, r)| !state.same(l, r)) {
        let elements: Vec<usize> = state.leaves([l, r]).into_iter().filter_map(element).collect();
        // A cut redirects every reader of an output, which for a classical input would be too many.
        let (Some(&first), false) =
            (elements.first(), [l, r].into_iter().any(|wire| state.source(wire).is_none() && element(wire).is_none()))
        else {
            return Vec::new();
        };
        elements.iter().for_each(|&other| _ = sets.union(first, other));
        outputs.push((first, [l, r]));
    }
    let mut parts = Vec::<[Part; 2]>::new();
    let mut numbers = vec![None; nodes + state.wire_count()];
    for input in linear.by_ref() {
        numbers[sets.find_mut(nodes + input.index())].get_or_insert_with(|| {
            parts.push(Default::default());
            parts.len() - 1
        });
    }
    for (node, scope) in state.nodes() {
        if let Some(part) = numbers[sets.find_mut(node.index())] {
            scope.sides().for_each(|side| parts[part][side].nodes.push(node));
        }
    }
    for (first, wires) in outputs {
        if let Some(part) = numbers[sets.find_mut(first)] {
            Side::BOTH.into_iter().for_each(|side| parts[part][side].outputs.push(wires[side]));
        }
    }
    parts.into_iter().map(|[left, right]| Selection::new(Some(left), Some(right))).collect()
}
