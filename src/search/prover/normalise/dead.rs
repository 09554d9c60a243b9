//! Discards what nothing reads, when it is affine by its form or can be proved total.

use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Place, Rewrite, Scope, Step};
use crate::language::diagram::{Gen, Side, Wire};
use crate::search::prover::proof::{Attempt, Laws, Proof, Unsolved, closed, needed, using};
use crate::stack::deep;

/// Removes dead code, and tells whether there was any.
pub fn discard_dead(proof: &mut Proof, attempt: &mut Attempt) -> Result<bool, Exhausted> {
    let before = attempt.steps.len();
    loop {
        let state = &attempt.state;
        let removable = |node: NodeId| {
            proof.theory.is_affine(state.generator(node))
                && proof.laws.contains(Laws::to_discard(proof.theory, state.generator(node)))
        };
        if state.nodes().any(|(node, _)| removable(node)) {
            let needed = needed(state, state.nodes().map(|(node, _)| node).filter(|&node| !removable(node)), true);
            let nodes: Box<[NodeId]> =
                state.nodes().map(|(node, _)| node).filter(|node| !needed[node.index()]).collect();
            if !nodes.is_empty() {
                proof.take(attempt, Step::Discard { nodes });
            }
        }
        if !discard_total_call(proof, attempt)? {
            return Ok(attempt.steps.len() > before);
        }
    }
}

fn discard_total_call(proof: &mut Proof, attempt: &mut Attempt) -> Result<bool, Exhausted> {
    let state = &attempt.state;
    let mut calls: Vec<(NodeId, Scope)> =
        state.nodes().filter(|&(node, _)| may_be_total(proof, state.generator(node))).collect();
    if calls.is_empty() {
        return Ok(false);
    }
    let readers = state.nodes().flat_map(|(node, _)| state.reads(node)).filter_map(|wire| state.source(wire));
    let read = needed(state, readers, true);
    calls.retain(|(node, _)| !read[node.index()]);
    for (node, on) in calls.into_iter().rev() {
        let state = &attempt.state;
        let on = Side::BOTH.into_iter().find(|&side| state.is_bottom(side)).map_or(on, |side| side.other().into());
        let generator = state.generator(node);
        let arguments = state.reads(node).collect();
        let rewrite = |lemma| Rewrite {
            lemma,
            from: Side::Left,
            on,
            arguments,
            place: Place { nodes: vec![node], outputs: Vec::new() },
        };
        if state.scope(node) == Some(on) && by_totality(proof, attempt, generator, rewrite)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the generator is a box that is not affine by its form, but reaches only total ops.
fn may_be_total(proof: &Proof, generator: Gen) -> bool {
    let Some(def) = generator.def().filter(|&def| proof.theory[def].loops) else { return false };
    proof.theory[def].ops_total
        && !proof.known.partial.contains(&def)
        && !proof.pass.opaque.is_in(proof.theory, generator)
}

/// Takes a step that uses the totality of `generator`, and proves that if it is new.
fn by_totality(
    proof: &mut Proof,
    attempt: &mut Attempt,
    generator: Gen,
    rewrite: impl FnOnce(LemmaId) -> Rewrite,
) -> Result<bool, Exhausted> {
    let lemma = proof.book.state(&proof.theory.alone(generator).totality());
    let (step, depth) = (Step::Rewrite(Box::new(rewrite(lemma))), 2 * proof.effort().0 + 7);
    let outcome = proof.on_totality(|proof, is_outermost| {
        let (outcome, hit_limit) = proof.watching_limits(|proof| using(proof, attempt, lemma, step, depth));
        if is_outermost && matches!(outcome, Err(Unsolved::Stuck(_))) && !hit_limit {
            proof.known.partial.extend(generator.def());
        }
        proof.note_limit(hit_limit);
        outcome
    });
    proof.known.total.extend(generator.def().filter(|_| proof.book.is_proved(lemma)));
    closed(outcome)
}

/// Puts a pure node, and all that it depends on, on both sides.
pub fn share(proof: &mut Proof, attempt: &mut Attempt, node: NodeId) -> Result<bool, Exhausted> {
    let state = &attempt.state;
    let generator = state.generator(node);
    let arguments: Vec<_> = state.reads(node).collect();
    let on = match state.scope(node) {
        Some(Scope::Both) => return Ok(true),
        Some(Scope::Left) if proof.is_pure(generator) => Scope::Right,
        Some(Scope::Right) if proof.is_pure(generator) => Scope::Left,
        _ => return Ok(false),
    };
    for leaf in state.leaves(arguments.iter().copied()) {
        let source = attempt.state.source(leaf);
        if !source.map_or(Ok(true), |source| deep(|| share(proof, attempt, source)))? {
            return Ok(false);
        }
    }
    if proof.take(attempt, Step::Share { node }) {
        return Ok(true);
    }
    let rewrite = |lemma| Rewrite { lemma, from: Side::Right, on, arguments, place: Place::default() };
    if !may_be_total(proof, generator) || !by_totality(proof, attempt, generator, rewrite)? {
        return Ok(false);
    }
    let copy = NodeId(attempt.state.node_count() as u32 - 1);
    Ok(proof.take(attempt, Step::Merge { node: copy, into: node }))
}

/// Puts the node that produces `wire` on both sides, if it can, so that the wire may be split.
pub fn share_source(proof: &mut Proof, attempt: &mut Attempt, wire: Wire) -> Result<bool, Exhausted> {
    let snapshot = proof.snapshot(attempt);
    let Some(source) = attempt.state.source(wire) else { return Ok(true) };
    let shared = share(proof, attempt, source)?;
    if !shared {
        proof.restore(attempt, snapshot);
    }
    Ok(shared)
}
