//! Brings an op that every branch of one side runs to the front of that side, where it can be peeled.
//!
//! Against a side that begins with `y = g(y)`, `(x, b) = test(x); if b then { y = g(y); M } else { y = g(y); N }` becomes
//! `y = g(y)` and then the test.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::Exhausted;
use crate::checker::{NodeId, Rewrite, State, Step};
use crate::diagram::{DefKind, Diagram, Draft, Equation, Gen, Side, Wire};
use crate::lang::Type;
use crate::prover::normalise::reduce;
use crate::prover::proof::{
    Attempt, NextMove, Part, Proof, STUCK, Selection, Survey, is_ready, linear_leaves, needed, peel_step, survey_of,
    using,
};
use crate::prover::tactic::{About, Applied, Branch, Progress, Tactic};
use crate::stack::deep;

/// How many states one hoist may look at, at the least effort.
const EFFORT: usize = 200;

#[derive(Default)]
pub struct Hoist {
    /// A hoist is being proved, which must not need another.
    busy: Cell<bool>,
}

impl Tactic for Hoist {
    fn about(&self) -> About {
        About { name: "hoist", summary: "moves an op out of all the arms that run it" }
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        Progress::closed_if(self.by_hoisting(proof, branch.attempt, &branch.survey, branch.depth)?)
    }
}

impl Hoist {
    fn by_hoisting(
        &self,
        proof: &mut Proof,
        attempt: &mut Attempt,
        survey: &Survey,
        depth: u32,
    ) -> Result<bool, Exhausted> {
        for side in Side::BOTH {
            let state = &attempt.state;
            let branches = state.nodes().any(|(node, scope)| scope.has(side) && state.generator(node).def().is_some());
            for &op in survey.heads[side.other()].iter().take(if branches && !self.busy.get() { 4 } else { 0 }) {
                let state = &attempt.state;
                let selection =
                    Selection::new(Part::of(state, side), Some(Part { nodes: vec![op], outputs: Vec::new() }));
                let statement = selection.statement(state, proof.theory);
                let generator = state.generator(op);
                let mut effort = EFFORT << (2 * proof.level.min(6));
                let pulled = pull(proof, &statement.equation, generator, &mut effort, true)?;
                proof.pass.hit_limit |= effort == 0;
                let Some(rest) = pulled else { continue };
                let mut draft = Draft::new(statement.equation.inputs().to_vec());
                let wanted = &statement.equation[Side::Right];
                let inputs = draft.input_wires();
                // The wanted op is the last node of its side, so its results are the last wires.
                draft.inline(wanted, inputs.iter());
                let results = wanted.wire_count() - proof.theory.outputs(generator).len()..wanted.wire_count();
                let outputs = draft.inline(&rest, inputs.iter().chain(results.map(|wire| Wire(wire as u32))));
                let equation = Equation([statement.equation.0[Side::Left].clone(), Arc::new(draft.finish(outputs))]);
                if equation.validate(proof.theory).is_err() {
                    continue;
                }
                let lemma = proof.book.state(&equation);
                let mut place = selection.place(&statement, Side::Left);
                place.outputs.iter_mut().for_each(|output| {
                    *output = output.filter(|&wire| {
                        !attempt.state.ty(wire).is_classical()
                            || attempt.state.leaves([wire]).iter().any(|&leaf| !attempt.state.is_common(leaf))
                    })
                });
                let rewrite =
                    Rewrite { lemma, from: Side::Left, on: side.into(), arguments: statement.arguments, place };
                let closed = proof.tentatively(attempt, |proof, attempt| {
                    let first = attempt.state.node_count();
                    self.busy.set(true);
                    let hoisted = using(proof, attempt, lemma, Step::Rewrite(Box::new(rewrite)), depth);
                    self.busy.set(false);
                    hoisted?;
                    let partner = proof
                        .ops(&attempt.state, side)
                        .into_iter()
                        .find(|&partner| partner.index() >= first && attempt.state.congruent(op, partner));
                    if partner.is_some() && proof.take(attempt, peel_step(side.other(), op, partner)) {
                        proof.solve(attempt, depth)
                    } else {
                        Err(STUCK)
                    }
                })?;
                if closed {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// The left side of `pair` without the op that is its right side. That op's results are further inputs.
fn pull(
    proof: &mut Proof,
    pair: &Equation,
    op: Gen,
    effort: &mut usize,
    outermost: bool,
) -> Result<Option<Diagram>, Exhausted> {
    let Some(less) = effort.checked_sub(1) else { return Ok(None) };
    *effort = less;
    let mut attempt = proof.scratch(pair.clone());
    let results = proof.theory.outputs(op).to_vec();
    let inputs: Vec<_> = pair.inputs().iter().chain(&results).copied().collect();
    let mut builder = StateDraft::new(Draft::new(inputs.clone()), pair[Side::Left].input_wires().iter());
    let results: Vec<Wire> = builder.draft.input_wires().iter().skip(pair.inputs().len()).collect();
    loop {
        reduce(proof, &mut attempt)?;
        let state = &attempt.state;
        let survey = survey_of(proof, &attempt);
        let (Some(mut part), Some(wanted)) =
            (Part::of(state, Side::Left), proof.ops(state, Side::Right).first().copied())
        else {
            return Ok(Some(Diagram::bottom(inputs, &pair[Side::Left].output_types(proof.theory))));
        };
        let partner = survey.heads[Side::Left].iter().copied().find(|&node| state.congruent(node, wanted));
        let read =
            state.leaves(part.nodes.iter().flat_map(|&node| state.reads(node)).chain(part.outputs.iter().copied()));
        let needless =
            proof.theory.is_affine(op) && linear_leaves(state, wanted).iter().all(|leaf| !read.contains(leaf));
        let tests = part
            .nodes
            .iter()
            .filter(|&&node| proof.is_test(state.generator(node)) || attempt.demands.contains_key(&node));
        let upstream = needed(state, tests.filter_map(|&test| state.source(state.reads(test).next()?)), false);
        let before =
            survey.heads[Side::Left].iter().copied().find(|&node| upstream[node.index()] && is_ready(state, node));
        let rest = |part: Part| Selection::new(Some(part), Some(Part { nodes: vec![wanted], outputs: Vec::new() }));
        let opening = match survey.next {
            Some(NextMove::Inline(node)) => Some(Step::Inline { node }),
            Some(NextMove::Unroll(node)) if attempt.steps.len() < EFFORT => Some(Step::Unroll { node }),
            _ => None,
        };
        if let Some(step) = opening.filter(|_| partner.is_none()) {
            if proof.take(&mut attempt, step) {
                continue;
            }
            return Ok(None);
        }
        let outputs = match (survey.next, survey.inductions.first()) {
            _ if partner.is_some() && outermost => return Ok(None),
            _ if partner.is_some() || (needless && before.is_none() && survey.next.is_none()) => {
                part.nodes.retain(|&node| Some(node) != partner);
                partner
                    .iter()
                    .flat_map(|&partner| state.results(partner).iter())
                    .zip(&results)
                    .for_each(|(old, &new)| _ = builder.image.insert(old, new));
                let statement = Selection::new(Some(part), None).statement(state, proof.theory);
                builder.inline(state, &statement.equation[Side::Left], &statement.arguments, &[])
            }
            (Some(NextMove::Split(wire)), _) => {
                let consumed = linear_leaves(state, wanted);
                let context =
                    builder.draft.input_wires().iter().filter(|other| *other != wire && !consumed.contains(other));
                let context: Vec<(Wire, Type)> = context.map(|other| (other, inputs[other.index()])).collect();
                let Some(case) = pull_from_cases(proof, &mut attempt, wire, &context, op, effort)? else {
                    return Ok(None);
                };
                let context = context.into_iter().map(|(other, _)| other);
                builder
                    .draft
                    .push(case, [wire].into_iter().chain(context), proof.theory.outputs(case).len())
                    .iter()
                    .collect()
            }
            (None, unfolded) if unfolded.is_some() || before.is_some() => {
                let unfolds = |&node: &NodeId| matches!(state.generator(node), Gen::Unfold(_)) && is_ready(state, node);
                let Some(first) = part.nodes.iter().copied().find(unfolds).or(before) else { return Ok(None) };
                let reads: Vec<Wire> = state.reads(first).map(|wire| builder.wire(state, wire)).collect();
                let new = builder.draft.push(state.generator(first), reads, state.results(first).len());
                builder.image.extend(state.results(first).iter().zip(new.iter()));
                part.nodes.retain(|&node| node != first);
                let statement = rest(part).statement(state, proof.theory);
                let Some(inner) = deep(|| pull(proof, &statement.equation, op, effort, false))? else {
                    return Ok(None);
                };
                builder.inline(&attempt.state, &inner, &statement.arguments, &results)
            }
            _ => return Ok(None),
        };
        return Ok(Some(builder.draft.finish(outputs)));
    }
}

/// The copair of what is left in each case of the input `wire`. It reads that wire, then `context`.
fn pull_from_cases(
    proof: &mut Proof,
    attempt: &mut Attempt,
    wire: Wire,
    context: &[(Wire, Type)],
    op: Gen,
    effort: &mut usize,
) -> Result<Option<Gen>, Exhausted> {
    let snapshot = proof.snapshot(attempt);
    let ty = attempt.state.ty(wire);
    let mut arms = Vec::new();
    let results = proof.theory.outputs(op).len();
    let first = attempt.state.wire_count();
    for side in Side::BOTH {
        if attempt.state.take_case(proof.theory, wire, side).is_err() {
            return Ok(None);
        }
        let summand = proof.theory.inputs(Gen::Inject(side, ty));

        let draft = Draft::new(summand.iter().copied().chain(context.iter().map(|other| other.1)).collect());
        let count = draft.input_wires().len();
        let width = summand.len();
        let old = (first..first + width).chain(context.iter().map(|other| other.0.index())).take(count - results);
        let mut builder = StateDraft::new(draft, old.map(|wire| Wire(wire as u32)));
        let results: Vec<Wire> = builder.draft.input_wires().iter().skip(count - results).collect();
        let statement = Selection::whole(&attempt.state).statement(&attempt.state, proof.theory);
        let Some(inner) = deep(|| pull(proof, &statement.equation, op, effort, false))? else { return Ok(None) };
        let outputs = builder.inline(&attempt.state, &inner, &statement.arguments, &results);
        arms.push(Arc::new(builder.draft.finish(outputs)));
        proof.restore(attempt, snapshot);
    }
    Ok(arms.try_into().ok().and_then(|arms| proof.theory.intern(DefKind::Case(ty, arms)).ok()).map(Gen::Box))
}

/// A draft, and where the wires of a state are in it.
struct StateDraft {
    draft: Draft,
    image: FxHashMap<Wire, Wire>,
}

impl StateDraft {
    /// `inputs` are the wires of the state that the draft's first inputs stand for.
    fn new(draft: Draft, inputs: impl Iterator<Item = Wire>) -> StateDraft {
        StateDraft { image: inputs.zip(draft.input_wires().iter()).collect(), draft }
    }

    fn wire(&mut self, state: &State, wire: Wire) -> Wire {
        match (self.image.get(&wire), state.value(wire)) {
            (Some(&known), _) => known,
            (None, Some(value)) => {
                let parts: Vec<Wire> = state.reads(value).map(|part| deep(|| self.wire(state, part))).collect();
                self.draft.push_shared(state.generator(value), parts, 1).at(0)
            }
            // The finished diagram is validated, which catches this.
            (None, None) => Wire(u32::MAX),
        }
    }

    fn inline(&mut self, state: &State, diagram: &Diagram, arguments: &[Wire], more: &[Wire]) -> Vec<Wire> {
        let arguments: Vec<Wire> = arguments.iter().map(|&wire| self.wire(state, wire)).collect();
        self.draft.inline(diagram, arguments.into_iter().chain(more.iter().copied()))
    }
}
