//! Chooses the partner, on the other side, of an op that reads nothing linear. Such an op has many possible partners, and if
//! it is total it needs none.
//!
//! In `{ a = coin(); b = coin(); M } = { b = coin(); a = coin(); M }`, the first toss on the left goes with the second on the
//! right, since the same code reads them. An axiom such as `coin ; neg = coin` gives one more way to pair two tosses.

use std::cell::LazyCell;

use rustc_hash::FxHashMap;

use crate::budget::Exhausted;
use crate::checker::{NodeId, Scope, State, Step};
use crate::language::diagram::{Gen, Side, Wire};
use crate::search::prover::proof::{
    Attempt, Branch, Proof, Rule, STUCK, Solution, Survey, is_ready, linear_leaves, peel_step,
};

/// How many ops of each side are compared.
const READERS: usize = 16;

/// Whether a loop is about to run on, and make more of some op that has a partner already.
pub fn would_pile_up(proof: &Proof, state: &State, survey: &Survey) -> bool {
    let is_paired = |&node: &NodeId| {
        partners(state, survey, Side::Left, node)
            .any(|partner| !can_wait(proof, state, node) && !can_wait(proof, state, partner))
    };
    survey.runs_on() && survey.heads[Side::Left].iter().take(READERS).any(is_paired)
}

/// The ops that the other side could run now, and that are congruent to `node`.
fn partners<'a>(state: &'a State, survey: &'a Survey, side: Side, node: NodeId) -> impl Iterator<Item = NodeId> + 'a {
    survey.heads[side.other()].iter().copied().filter(move |&partner| state.congruent(node, partner))
}

/// Tries the likeliest partners of one op; when backtracking, of several.
pub fn by_pairing(
    proof: &mut Proof,
    &mut Branch { ref mut attempt, ref survey, depth }: &mut Branch,
) -> Result<bool, Exhausted> {
    let state = &attempt.state;
    let tested = |node: NodeId| {
        let tests = state
            .nodes()
            .filter(|&(test, _)| proof.is_test(state.generator(test)) || attempt.demands.contains_key(&test));
        tests.filter_map(|(test, _)| state.reads(test).next()).any(|wire| state.source(wire) == Some(node))
    };
    // The likeliest partner is one whose results go to the same places.
    let places = LazyCell::new(|| {
        let mut places = FxHashMap::<Option<NodeId>, Vec<(Option<Gen>, usize)>>::default();
        for (reader, _) in state.nodes() {
            for (port, wire) in state.reads(reader).enumerate() {
                places.entry(state.source(wire)).or_default().push((Some(state.generator(reader)), port));
            }
        }
        for (position, wire) in Side::BOTH.into_iter().flat_map(|side| state.outputs(side).enumerate()) {
            places.entry(state.source(wire)).or_default().push((None, position));
        }
        places
    });
    let readers = |node: NodeId| places.get(&Some(node));
    let mut choices = Vec::new();
    for side in Side::BOTH {
        for &node in survey.heads[side].iter().filter(|&&node| linear_leaves(state, node).is_empty()).take(READERS) {
            let mut candidates: Vec<NodeId> = partners(state, survey, side, node).collect();
            let ours = readers(node);
            candidates.sort_by_cached_key(|&partner| readers(partner) != ours);

            let alone = proof.theory.is_affine(state.generator(node)).then_some(None);
            let steps: Vec<Step> =
                candidates.into_iter().map(Some).chain(alone).map(|partner| peel_step(side, node, partner)).collect();
            choices.extend((!steps.is_empty()).then(|| (!tested(node), steps)));
        }
    }
    choices.sort_by_key(|choice| choice.0);
    // Which op comes first matters only when its partner depends on what another returns.
    proof.note_commitment(choices.len() > 1);
    let mut tried = Vec::new();
    for step in choices.into_iter().take(if proof.pass.backtracks { 6 } else { 1 }).flat_map(|choice| choice.1) {
        if !tried.contains(&step) {
            tried.push(step.clone());
            let pair = |proof: &mut Proof, attempt: &mut Attempt| {
                proof.must_take(attempt, step)?;
                proof.solve(attempt, depth)
            };
            if proof.tentatively(attempt, pair)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Whether to leave a total one in place until something reads its results. No test can be waiting for them.
fn can_wait(proof: &Proof, state: &State, node: NodeId) -> bool {
    let generator = state.generator(node);
    proof.pass.delays_sources
        && proof.is_op(generator)
        && proof.theory.is_affine(generator)
        && state.results(node).iter().all(|wire| !state.ty(wire).is_classical())
        && linear_leaves(state, node).is_empty()
        && is_ready(state, node)
}

/// Peels the waiting ops that two ops read, if those are congruent but for them. Tells whether it did.
pub fn peel_awaited(proof: &mut Proof, attempt: &mut Attempt) -> bool {
    let state = &attempt.state;
    if !proof.pass.delays_sources || !state.nodes().any(|(node, _)| can_wait(proof, state, node)) {
        return false;
    }
    let waits = |node: NodeId| {
        state
            .leaves(state.reads(node))
            .into_iter()
            .filter_map(|leaf| state.source(leaf))
            .any(|source| can_wait(proof, state, source))
    };
    let [lefts, rights] = Side::BOTH
        .map(|side| proof.ops(state, side).into_iter().filter(|&node| waits(node)).take(READERS).collect::<Vec<_>>());
    let mut readers = lefts.iter().flat_map(|&left| rights.iter().map(move |&right| [left, right]));
    let Some(pairs) = readers.find_map(|readers| awaited_by(proof, state, readers)) else { return false };
    // The readers may not be partners after all, and only a round with no delay can pair them otherwise.
    proof.note_limit(proof.effort().0 == 1);
    // A source with several results is listed for each.
    pairs.into_iter().filter(|&nodes| proof.take(attempt, Step::Peel { nodes: nodes.map(Some) })).count() > 0
}

fn awaited_by(proof: &Proof, state: &State, [left, right]: [NodeId; 2]) -> Option<Vec<[NodeId; 2]>> {
    if state.generator(left) != state.generator(right) {
        return None;
    }
    let mut pending: Vec<(Wire, Wire)> = state.reads(left).zip(state.reads(right)).collect();
    let mut pairs = Vec::new();
    while let Some((l, r)) = pending.pop() {
        if state.same(l, r) {
            continue;
        }
        let ours = state.source(l)?;
        let theirs = state.source(r)?;
        if state.generator(ours) != state.generator(theirs)
            || state.results(ours).port(l) != state.results(theirs).port(r)
        {
            return None;
        }
        if state.generator(ours).is_constructor() && !state.ty(l).is_classical() {
            pending.extend(state.reads(ours).zip(state.reads(theirs)));
        } else {
            if state.scope(ours) != Some(Scope::Left) || !can_wait(proof, state, ours) || !state.congruent(ours, theirs)
            {
                return None;
            }
            pairs.push([ours, theirs]);
        }
    }
    Some(pairs)
}

/// Peels an op that both sides begin with, as it is and then after each axiom that says that the op cannot tell.
pub fn up_to_symmetry(
    proof: &mut Proof,
    &mut Branch { ref mut attempt, ref survey, depth }: &mut Branch,
) -> Result<bool, Exhausted> {
    let state = &attempt.state;
    let symmetric = survey.heads[Side::Left].iter().find_map(|&node| {
        let partner = partners(state, survey, Side::Left, node).next()?;
        Some((node, partner, symmetries(proof, state.generator(node)))).filter(|symmetric| !symmetric.2.is_empty())
    });
    let Some((node, partner, symmetries)) = symmetric else { return Ok(false) };
    for symmetry in [None].into_iter().chain(symmetries.into_iter().map(Some)) {
        if (symmetry.is_none() || proof.may_guess())
            && proof.tentatively(attempt, |proof, attempt| {
                peel_symmetric(proof, attempt, [node, partner], symmetry, depth)
            })?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The premises that follow the op by op-free code.
fn symmetries(proof: &Proof, op: Gen) -> Vec<Rule> {
    let rules = proof.known.premises.iter().flat_map(|&lemma| Side::BOTH.map(|from| Rule { lemma, from }));
    let is_symmetry = |rule: &Rule| {
        let equation = proof.book.statement(rule.lemma);
        let mut after = equation[rule.from.other()].nodes();
        let alone = &equation[rule.from];
        alone.sole_generator() == Some(op)
            && after.next().is_some_and(|first| first.generator == op && first.inputs == alone.node(0).inputs)
            && after.all(|node| proof.theory.is_op_free(node.generator))
    };
    rules.filter(is_symmetry).collect()
}

fn peel_symmetric(
    proof: &mut Proof,
    attempt: &mut Attempt,
    [mut node, partner]: [NodeId; 2],
    symmetry: Option<Rule>,
    depth: u32,
) -> Solution {
    if let Some(rule) = symmetry {
        let count = attempt.state.node_count();
        proof.must_take(attempt, attempt.replacing(node, rule, Scope::Left))?;
        node = attempt.added_since(count).next().ok_or(STUCK)?;
    }
    proof.must_take(attempt, Step::Peel { nodes: [Some(node), Some(partner)] })?;
    proof.solve(attempt, depth)
}
