//! Applies the shrinking laws in place, until none applies.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use crate::budget::Exhausted;
use crate::checker::{NodeId, Scope, State, Step};
use crate::language::diagram::{DefKind, Gen, Side, Wire};
use crate::search::prover::proof::{Attempt, Demand, Proof, Solution};

/// Cases of injections, `fold ; unfold`, inlining, `⊥`, calls that consume their argument, and sharing.
pub fn reduce(proof: &mut Proof, attempt: &mut Attempt) -> Result<(), Exhausted> {
    let mut fuel = (200 + 20 * attempt.state.node_count()) << (2 * proof.effort().at_most(8).0);
    loop {
        attempt.demands.clear();
        let before = attempt.steps.len();
        sweep(proof, attempt, 0, Some(&mut fuel))?;
        if attempt.steps.len() == before && !merge(proof, attempt) {
            return Ok(());
        }
    }
}

/// One pass over the nodes from `first` on. What a node opens into is handled before the next, so that values
/// flow forward. Without fuel, recursive calls are left alone.
fn sweep(
    proof: &mut Proof,
    attempt: &mut Attempt,
    first: usize,
    mut fuel: Option<&mut usize>,
) -> Result<(), Exhausted> {
    let mut ranges: SmallVec<[_; 8]> = SmallVec::from_iter(std::iter::once(first..attempt.state.node_count()));
    while let Some(range) = ranges.last_mut() {
        let Some(node) = range.map(|index| NodeId(index as u32)).find(|&node| attempt.state.scope(node).is_some())
        else {
            ranges.pop();
            continue;
        };
        let count = attempt.state.node_count();
        if let Some(step) = shrinking_step(proof, &attempt.state, node) {
            proof.tick()?;
            proof.take(attempt, step);
        } else if let Some(fuel) = fuel.as_deref_mut()
            && proof.is_recursive(attempt.state.generator(node))
        {
            evaluate_call(proof, attempt, node, fuel)?;
        }
        if attempt.state.node_count() > count {
            ranges.push(count..attempt.state.node_count());
        }
    }
    Ok(())
}

/// Inlines each block of the state, but not the blocks inside those.
pub fn open_blocks(proof: &mut Proof, attempt: &mut Attempt) -> Solution {
    let is_block = |&node: &NodeId| matches!(proof.kind(attempt.state.generator(node)), Some(DefKind::Block(_)));
    let blocks: Vec<NodeId> = attempt.added_since(0).filter(is_block).collect();
    blocks.into_iter().try_for_each(|node| proof.must_take(attempt, Step::Inline { node }))
}

fn shrinking_step(proof: &Proof, state: &State, node: NodeId) -> Option<Step> {
    let generator = state.generator(node);
    let constructor = || Some(state.generator(state.value(state.reads(node).next()?)?));
    match (generator, proof.kind(generator)) {
        (Gen::Bottom(_), _) => Some(Step::Absorb { node }),
        (Gen::Unfold(_), _) => constructor().map(|_| Step::FoldUnfold { node }),
        (Gen::Assume(..), _) | (_, Some(DefKind::Case(..))) => match constructor()? {
            Gen::Inject(Side::Left, _) => Some(Step::CaseLeft { node }),
            _ => Some(Step::CaseRight { node }),
        },
        (_, Some(DefKind::Proc(..) | DefKind::Lfp(..)))
            if !proof.is_recursive(generator) && !proof.is_op(generator) =>
        {
            Some(Step::Inline { node })
        }
        _ => None,
    }
}

/// Unrolls a call if that ends it or consumes a `fold`; else records its demand.
fn evaluate_call(proof: &mut Proof, attempt: &mut Attempt, node: NodeId, fuel: &mut usize) -> Result<(), Exhausted> {
    let state = &attempt.state;
    if let (Some(DefKind::While(body)), Some(guard)) = (proof.kind(state.generator(node)), state.reads(node).next()) {
        let demand = match state.value(guard).map(|value| state.generator(value)) {
            None => Some(Demand::Blocked { wire: guard, begun: false }),
            Some(Gen::Inject(Side::Right, _))
                if proof.pass.lockstep || !body.inputs().iter().any(|ty| ty.is_inductive()) =>
            {
                Some(Demand::Free)
            }
            Some(_) => None,
        };
        if let Some(demand) = demand {
            attempt.demands.insert(node, demand);
            return Ok(());
        }
    }
    let snapshot = proof.snapshot(attempt);
    let nodes = state.node_count();
    let wires = state.wire_count();
    let steps = attempt.steps.len();
    if !proof.take(attempt, Step::Unroll { node }) {
        return Ok(());
    }
    sweep(proof, attempt, nodes, None)?;
    let state = &attempt.state;
    let new = (nodes..state.node_count()).map(|index| NodeId(index as u32));
    let looping: SmallVec<[NodeId; 4]> =
        new.filter(|&new| state.scope(new).is_some() && proof.loops(state.generator(new))).collect();
    let tests = |&new: &NodeId| matches!(proof.kind(state.generator(new)), Some(DefKind::Case(..) | DefKind::While(_)));
    let blocked = looping.iter().copied().filter(tests).find_map(|new| tested_wire(proof, state, new, wires));
    // A call of the same box must be given a part of an argument: a value that was rebuilt may be no smaller.
    let is_part = |wire: Wire| {
        wire.index() < wires && state.ty(wire).is_inductive() && !state.reads(node).any(|whole| whole == wire)
    };
    let descends = |&new: &NodeId| {
        let ended = state
            .reads(new)
            .next()
            .and_then(|guard| state.value(guard))
            .is_some_and(|guard| matches!(state.generator(guard), Gen::Inject(Side::Left, _)));
        let is_loop = matches!(proof.kind(state.generator(new)), Some(DefKind::While(_)));
        state.generator(new) != state.generator(node) || (is_loop && ended) || state.reads(new).any(is_part)
    };
    let begun = attempt.steps[steps..].iter().any(|step| matches!(step, Step::FoldUnfold { .. }));
    let demand = match blocked {
        Some(wire) => Demand::Blocked { wire, begun },
        None if looping.is_empty() => return Ok(()),
        None if begun && !proof.pass.lockstep && looping.iter().all(descends) && *fuel > 0 => {
            *fuel -= 1;
            proof.note_limit(*fuel == 0);
            return Ok(());
        }
        None => Demand::Free,
    };
    proof.restore(attempt, snapshot);
    attempt.demands.insert(node, demand);
    Ok(())
}

/// The wire below `old` that `node` waits for, if only `unfold`s and cases lie between them.
fn tested_wire(proof: &Proof, state: &State, mut node: NodeId, old: usize) -> Option<Wire> {
    loop {
        let wire = state.reads(node).next().filter(|&wire| state.value(wire).is_none())?;
        if wire.index() < old {
            return Some(wire);
        }
        node = state.source(wire).filter(|&source| proof.is_test(state.generator(source)))?;
    }
}

/// Makes one node of pure nodes that read the same values, and lets tests inform the other readers of a wire.
fn merge(proof: &mut Proof, attempt: &mut Attempt) -> bool {
    let before = attempt.steps.len();
    let pure = attempt.state.nodes().map(|(node, _)| node).filter(|&node| proof.is_pure(attempt.state.generator(node)));
    let pure: Vec<NodeId> = pure.collect();
    let mut seen = FxHashMap::<u64, SmallVec<[NodeId; 1]>>::default();
    for &node in &pure {
        let alike = seen.entry(digest(&attempt.state, node)).or_default();
        match alike.iter().copied().find(|&other| attempt.state.congruent(node, other)) {
            Some(into) => _ = proof.take(attempt, Step::Merge { node, into }),
            None => alike.push(node),
        }
    }
    if attempt.steps.len() == before {
        informants(&attempt.state, &pure).into_iter().any(|node| proof.take(attempt, Step::Recall { node }));
    }
    attempt.steps.len() > before
}

/// A hash that congruent nodes share. It looks only a little way into values.
fn digest(state: &State, node: NodeId) -> u64 {
    let mut hasher = FxHasher::default();
    state.generator(node).hash(&mut hasher);
    for mut wire in state.reads(node) {
        for _ in 0..4 {
            let Some(value) = state.value(wire) else {
                wire.hash(&mut hasher);
                break;
            };
            state.generator(value).hash(&mut hasher);
            let Some(part) = state.reads(value).next_back() else { break };
            wire = part;
        }
    }
    hasher.finish()
}

/// The nodes that take apart the result of a computation which something else in their scope reads too.
fn informants(state: &State, nodes: &[NodeId]) -> Vec<NodeId> {
    let tested = |&node: &NodeId| {
        let test = matches!(state.generator(node), Gen::Unfold(_) | Gen::Assume(..)) && state.scope(node).is_some();
        let wire = state
            .reads(node)
            .next()
            .filter(|&wire| test && state.source(wire).is_some() && state.value(wire).is_none())?;
        Some((node, wire))
    };
    let mut tests: Vec<(NodeId, Wire)> = nodes.iter().filter_map(tested).collect();
    if !tests.is_empty() {
        // For each wire, how often each scope reads it.
        let mut readers = vec![[0_u32; 3]; state.wire_count()];
        let mut count = |scope: Scope, wire: Wire| match state.value(wire) {
            None => readers[wire.index()][scope as usize] += 1,
            Some(_) => state.leaves([wire]).into_iter().for_each(|leaf| readers[leaf.index()][scope as usize] += 1),
        };
        state.nodes().for_each(|(node, scope)| state.reads(node).for_each(|wire| count(scope, wire)));
        let sides = Side::BOTH.into_iter().filter(|&side| !state.is_bottom(side));
        sides.for_each(|side| state.outputs(side).for_each(|wire| count(side.into(), wire)));
        tests.retain(|&(node, wire)| match state.scope(node) {
            Some(Scope::Both) | None => readers[wire.index()].iter().sum::<u32>() > 1,
            Some(scope) => readers[wire.index()][scope as usize] > 1,
        });
    }
    tests.into_iter().map(|(node, _)| node).collect()
}
