//! Conditional lemmas about the tests that a branch remembers: that they contradict each other, or make two inputs equal.
//!
//! Two inserts commute only because `le(x, y)`, `le(y, z)` and not `le(x, z)` never hold together. No sample passes those
//! three tests, which suggests the lemma that they are `⊥`. It is transitivity, and an induction proves it.

use std::cell::Cell;

use crate::budget::Exhausted;
use crate::checker::{NodeId, Origin, Place, Rewrite, Scope, State, Step};
use crate::language::diagram::{Gen, Side, Wire};
use crate::search::prover::conjecture::is_plausible_part;
use crate::search::prover::proof::{
    Applied, Attempt, INDUCTION, Part, Progress, Proof, Selection, closed, needed, read_leaves, using,
};

/// A branch with more tests, or a test of more nodes, is left alone. Each guess costs some samples.
const FACTS: usize = 8;
const NODES: usize = 40;
/// Enough to take three inputs apart together.
const DEPTH: u32 = 3 * INDUCTION + 1;

#[derive(Default)]
pub struct Facts {
    /// Such a lemma is being proved. It has the same facts, and must not lead to another.
    is_busy: Cell<bool>,
}

impl Facts {
    pub fn on_branch(&self, proof: &mut Proof, attempt: &mut Attempt) -> Applied {
        let state = &attempt.state;
        let is_fact =
            |&(node, scope): &(NodeId, Scope)| scope == Scope::Both && matches!(state.generator(node), Gen::Assume(..));
        let facts = Vec::from_iter(state.nodes().filter(is_fact).map(|fact| fact.0));
        if facts.is_empty() || facts.len() > FACTS || state.has_bottom() {
            return Ok(Progress::None);
        }
        let nodes = cone(state, &facts);
        if nodes.len() > NODES || !nodes.iter().all(|&node| proof.theory.is_op_free(state.generator(node))) {
            return Ok(Progress::None);
        }
        for conclusion in [None].into_iter().chain(candidates(state, &nodes).into_iter().map(Some)) {
            if conclude(proof, attempt, &facts, conclusion, &self.is_busy)? {
                attempt.history.changed = true;
                return Ok(Progress::Changed);
            }
        }
        Ok(Progress::None)
    }
}

/// Some nodes, and all that they depend on.
fn cone(state: &State, roots: &[NodeId]) -> Vec<NodeId> {
    let is_needed = needed(state, roots.iter().copied(), false);
    state.nodes().map(|node| node.0).filter(|node| is_needed[node.index()]).collect()
}

/// The pairs of inputs of the tests in which the first could give way to the second, since something else reads both.
fn candidates(state: &State, nodes: &[NodeId]) -> Vec<[Wire; 2]> {
    let others = state.nodes().filter(|node| !nodes.contains(&node.0)).flat_map(|node| state.reads(node.0));
    let elsewhere = state.leaves(others.chain(Side::BOTH.into_iter().flat_map(|side| state.outputs(side))));
    let mut inputs = Vec::from_iter(nodes.iter().flat_map(|&node| read_leaves(state, node)));
    inputs.retain(|&wire| state.origin(wire) == Origin::Input && elsewhere.contains(&wire));
    inputs.sort_unstable();
    inputs.dedup();
    let pairs =
        inputs.iter().enumerate().flat_map(|(at, &later)| inputs[..at].iter().map(move |&earlier| [later, earlier]));
    pairs.filter(|&[a, b]| state.ty(a) == state.ty(b)).collect()
}

/// That after these nodes two wires are equal, or with none that the nodes are `⊥`.
fn claim(nodes: &[NodeId], equal: Option<[Wire; 2]>) -> Selection {
    let part = |wire: Option<Wire>| Part { nodes: nodes.to_vec(), outputs: wire.into_iter().collect() };
    Selection::new(Some(part(equal.map(|pair| pair[0]))), equal.map(|pair| part(Some(pair[1]))))
}

/// Proves the conclusion from as few of the facts as the samples allow, and uses it. Tells whether it did.
fn conclude(
    proof: &mut Proof,
    attempt: &mut Attempt,
    facts: &[NodeId],
    equal: Option<[Wire; 2]>,
    is_busy: &Cell<bool>,
) -> Result<bool, Exhausted> {
    let state = &attempt.state;
    let mut holds = |nodes: &[NodeId]| is_plausible_part(proof, attempt, &claim(nodes, equal));
    let mut facts = facts.to_vec();
    if !holds(&cone(state, &facts)) {
        return Ok(false);
    }
    for fact in facts.clone() {
        let fewer = Vec::from_iter(facts.iter().copied().filter(|&other| other != fact));
        if holds(&cone(state, &fewer)) {
            facts = fewer;
        }
    }
    // A call whose result may be anything becomes an input.
    let mut nodes = cone(state, &facts);
    for call in nodes.clone().into_iter().filter(|node| !facts.contains(node)) {
        let fewer = Vec::from_iter(nodes.iter().copied().filter(|&other| other != call));
        if holds(&fewer) {
            nodes = fewer;
        }
    }
    let statement = claim(&nodes, equal).statement(state, proof.theory);
    let lemma = proof.book.state(&statement.equation);
    let place =
        Place { nodes: statement.nodes[Side::Left].clone(), outputs: equal.iter().map(|pair| Some(pair[0])).collect() };
    let rewrite = Rewrite { lemma, from: Side::Left, on: Scope::Both, arguments: statement.arguments, place };
    if proof.book.has_proof(lemma) || is_busy.get() {
        return Ok(proof.book.is_proved(lemma) && proof.take(attempt, Step::Rewrite(Box::new(rewrite))));
    }
    is_busy.set(true);
    let guesses = proof.allow_guesses(proof.effort().at_most(6).doubling(30));
    let outcome = using(proof, attempt, lemma, Step::Rewrite(Box::new(rewrite)), DEPTH);
    proof.allow_guesses(guesses);
    is_busy.set(false);
    closed(outcome)
}
