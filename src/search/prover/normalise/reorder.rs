//! Closes a large goal whose sides are one diagram, listed in two orders. It takes a few bytes for each node.
//!
//! `x = p(x); y = q(y)` and `y = q(y); x = p(x)` are such a pair.

use crate::checker::{LemmaId, Reason};
use crate::language::diagram::{Diagram, Equation, Node, Wire};
use crate::search::prover::proof::{Attempted, Outcome, Proof, Tactic};

/// How many readers of a copied wire are compared with a node, before giving up.
const READERS: usize = 64;
const NONE: u32 = u32::MAX;

/// With no more nodes, a proof node by node is short enough to read.
const FEW_NODES: usize = 2_000;

pub fn by_reordering(proof: &mut Proof, goal: LemmaId) -> Attempted {
    let Equation([left, right]) = proof.book.statement(goal).clone();
    if left.nodes().len() + right.nodes().len() <= FEW_NODES {
        return Ok(Outcome::Declined);
    }
    proof.by(Tactic::Simplify, |proof| {
        Outcome::proved_if(
            order(&left, &right).map(|order| proof.book.conclude(goal, Reason::Reorder(order))).is_some(),
        )
    })
}

/// For each node of `right`, the node of `left` that it is.
fn order(left: &Diagram, right: &Diagram) -> Option<Box<[u32]>> {
    let count = left.nodes().len();
    if count != right.nodes().len() || left.wire_count() != right.wire_count() {
        return None;
    }
    // The left nodes that are still free are chained by the first wire that they read. The last chain has those that read none.
    let mut links = vec![NONE; count + left.wire_count() + 1];
    let head = |first: Option<Wire>| count + first.map_or(left.wire_count(), Wire::index);
    for (index, node) in left.nodes().enumerate().rev() {
        links[index] = std::mem::replace(&mut links[head(node.inputs.first().copied())], index as u32);
    }
    let mut image: Vec<Wire> = left.input_wires().iter().collect();
    let partner = |theirs: Node| {
        let reads = theirs.inputs.iter().map(|wire| image[wire.index()]);
        let follow = |&at: &usize| (links[at] != NONE).then(|| links[at] as usize);
        let is_partner =
            |ours: Node| ours.generator == theirs.generator && ours.inputs.iter().copied().eq(reads.clone());
        let mut chain = std::iter::successors(Some(head(reads.clone().next())), follow).take(READERS);
        let before = chain.find(|at| follow(at).is_some_and(|index| is_partner(left.node(index))))?;
        let index = links[before];
        links[before] = links[index as usize];
        image.extend(left.node(index as usize).outputs.iter());
        Some(index)
    };
    let order = right.nodes().map(partner).collect::<Option<_>>()?;
    right.outputs().iter().map(|wire| &image[wire.index()]).eq(left.outputs()).then_some(order)
}
