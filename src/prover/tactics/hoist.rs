//! Brings an op that every branch of one side runs to the front of that side, where it can be peeled.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::Exhausted;
use crate::checker::{NodeId, Rewrite, State, Step};
use crate::diagram::{DefKind, Diagram, Draft, Equation, Gen, Side, Wire};
use crate::lang::Type;
use crate::prover::search::attempt::Attempt;
use crate::prover::search::statement::{Part, Selection};
use crate::prover::search::survey::{Move, Survey};
use crate::prover::search::{Search, Stop};
use crate::prover::simplify::dead::needed;
use crate::prover::simplify::peel::{is_ready, linear_leaves, peel_step};
use crate::stack::deep;

/// How many states one hoist may look at, in the first round.
const EFFORT: usize = 200;

impl Search<'_> {
    pub fn by_hoisting(&mut self, attempt: &mut Attempt, survey: &Survey, depth: u32) -> Result<bool, Exhausted> {
        for side in Side::BOTH {
            let state = &attempt.state;
            let branches = state.nodes().any(|(node, scope)| scope.has(side) && state.generator(node).def().is_some());
            for &op in survey.heads[side.other()].iter().take(if branches && !self.pass.hoisting { 4 } else { 0 }) {
                let state = &attempt.state;
                let selection =
                    Selection::new(Part::of(state, side), Some(Part { nodes: vec![op], outputs: Vec::new() }));
                let statement = selection.statement(state, self.theory);
                let (generator, mut effort) = (state.generator(op), EFFORT << (2 * self.round.min(6)));
                let pulled = self.pull(&statement.equation, generator, &mut effort, true)?;
                self.pass.cut_off |= effort == 0;
                let Some(rest) = pulled else { continue };
                let mut draft = Draft::new(statement.equation.inputs().to_vec());
                let wanted = &statement.equation[Side::Right];
                let inputs = draft.input_wires();
                // The wanted op is the last node of its side, so its results are the last wires.
                draft.inline(wanted, inputs.iter());
                let results = wanted.wire_count() - self.theory.outputs(generator).len()..wanted.wire_count();
                let outputs = draft.inline(&rest, inputs.iter().chain(results.map(|wire| Wire(wire as u32))));
                let equation = Equation([statement.equation.0[Side::Left].clone(), Arc::new(draft.finish(outputs))]);
                if equation.validate(self.theory).is_err() {
                    continue;
                }
                let lemma = self.book.state(&equation);
                let mut place = selection.place(&statement, Side::Left);
                place.outputs.iter_mut().for_each(|output| {
                    *output = output.filter(|&wire| {
                        !attempt.state.ty(wire).is_classical()
                            || attempt.state.leaves([wire]).iter().any(|&leaf| !attempt.state.is_common(leaf))
                    })
                });
                let rewrite =
                    Rewrite { lemma, from: Side::Left, on: side.into(), arguments: statement.arguments, place };
                let closed = self.attempt(attempt, |search, attempt| {
                    let first = attempt.state.node_count();
                    search.pass.hoisting = true;
                    let hoisted = search.using(attempt, lemma, Step::Rewrite(Box::new(rewrite)), depth);
                    search.pass.hoisting = false;
                    hoisted?;
                    let twin = search
                        .ops(&attempt.state, side)
                        .into_iter()
                        .find(|&twin| twin.index() >= first && attempt.state.twins(op, twin));
                    if twin.is_some() && search.take(attempt, peel_step(side.other(), op, twin)) {
                        search.solve(attempt, depth)
                    } else {
                        Err(Stop::Stuck(None))
                    }
                })?;
                if closed {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The left side of `pair` without the op that is its right side. That op's results are further inputs.
    fn pull(
        &mut self,
        pair: &Equation,
        op: Gen,
        effort: &mut usize,
        outermost: bool,
    ) -> Result<Option<Diagram>, Exhausted> {
        let Some(less) = effort.checked_sub(1) else { return Ok(None) };
        *effort = less;
        let scratch = self.book.add(pair.clone());
        let mut attempt = self.begin(scratch);
        let results = self.theory.outputs(op).to_vec();
        let inputs: Vec<_> = pair.inputs().iter().chain(&results).copied().collect();
        let mut sketch = Sketch::new(Draft::new(inputs.clone()), pair[Side::Left].input_wires().iter());
        let results: Vec<Wire> = sketch.draft.input_wires().iter().skip(pair.inputs().len()).collect();
        loop {
            self.reduce(&mut attempt)?;
            let (state, survey) = (&attempt.state, self.survey(&attempt));
            let (Some(mut part), Some(wanted)) =
                (Part::of(state, Side::Left), self.ops(state, Side::Right).first().copied())
            else {
                return Ok(Some(Diagram::bottom(inputs, &pair[Side::Left].output_types(self.theory))));
            };
            let twin = survey.heads[Side::Left].iter().copied().find(|&node| state.twins(node, wanted));
            let read =
                state.leaves(part.nodes.iter().flat_map(|&node| state.reads(node)).chain(part.outputs.iter().copied()));
            let needless =
                self.theory.is_affine(op) && linear_leaves(state, wanted).iter().all(|leaf| !read.contains(leaf));
            let tests = part
                .nodes
                .iter()
                .filter(|&&node| self.is_test(state.generator(node)) || attempt.demands.contains_key(&node));
            let upstream = needed(state, tests.filter_map(|&test| state.source(state.reads(test).next()?)), false);
            let before =
                survey.heads[Side::Left].iter().copied().find(|&node| upstream[node.index()] && is_ready(state, node));
            let rest = |part: Part| Selection::new(Some(part), Some(Part { nodes: vec![wanted], outputs: Vec::new() }));
            let opening = match survey.next {
                Some(Move::Inline(node)) => Some(Step::Inline { node }),
                Some(Move::Unroll(node)) if attempt.steps.len() < EFFORT => Some(Step::Unroll { node }),
                _ => None,
            };
            if let Some(step) = opening.filter(|_| twin.is_none()) {
                if self.take(&mut attempt, step) {
                    continue;
                }
                return Ok(None);
            }
            let outputs = match (survey.next, survey.inductions.first()) {
                _ if twin.is_some() && outermost => return Ok(None),
                _ if twin.is_some() || (needless && before.is_none() && survey.next.is_none()) => {
                    part.nodes.retain(|&node| Some(node) != twin);
                    twin.iter()
                        .flat_map(|&twin| state.results(twin).iter())
                        .zip(&results)
                        .for_each(|(old, &new)| _ = sketch.image.insert(old, new));
                    let statement = Selection::new(Some(part), None).statement(state, self.theory);
                    sketch.inline(state, &statement.equation[Side::Left], &statement.arguments, &[])
                }
                (Some(Move::Split(wire)), _) => {
                    let consumed = linear_leaves(state, wanted);
                    let context =
                        sketch.draft.input_wires().iter().filter(|other| *other != wire && !consumed.contains(other));
                    let context: Vec<(Wire, Type)> = context.map(|other| (other, inputs[other.index()])).collect();
                    let Some(case) = self.pull_from_cases(&mut attempt, wire, &context, op, effort)? else {
                        return Ok(None);
                    };
                    let context = context.into_iter().map(|(other, _)| other);
                    sketch
                        .draft
                        .push(case, [wire].into_iter().chain(context), self.theory.outputs(case).len())
                        .iter()
                        .collect()
                }
                (None, unfolded) if unfolded.is_some() || before.is_some() => {
                    let unfolds =
                        |&node: &NodeId| matches!(state.generator(node), Gen::Unfold(_)) && is_ready(state, node);
                    let Some(first) = part.nodes.iter().copied().find(unfolds).or(before) else { return Ok(None) };
                    let reads: Vec<Wire> = state.reads(first).map(|wire| sketch.wire(state, wire)).collect();
                    let new = sketch.draft.push(state.generator(first), reads, state.results(first).len());
                    sketch.image.extend(state.results(first).iter().zip(new.iter()));
                    part.nodes.retain(|&node| node != first);
                    let statement = rest(part).statement(state, self.theory);
                    let Some(inner) = deep(|| self.pull(&statement.equation, op, effort, false))? else {
                        return Ok(None);
                    };
                    sketch.inline(&attempt.state, &inner, &statement.arguments, &results)
                }
                _ => return Ok(None),
            };
            return Ok(Some(sketch.draft.finish(outputs)));
        }
    }

    /// The copair of what is left in each case of the input `wire`. It reads that wire, then `context`.
    fn pull_from_cases(
        &mut self,
        attempt: &mut Attempt,
        wire: Wire,
        context: &[(Wire, Type)],
        op: Gen,
        effort: &mut usize,
    ) -> Result<Option<Gen>, Exhausted> {
        let (snapshot, ty, mut arms) = (self.snapshot(attempt), attempt.state.ty(wire), Vec::new());
        let (results, first) = (self.theory.outputs(op).len(), attempt.state.wire_count());
        for side in Side::BOTH {
            if attempt.state.take_case(self.theory, wire, side).is_err() {
                return Ok(None);
            }
            let summand = self.theory.inputs(Gen::Inject(side, ty));

            let draft = Draft::new(summand.iter().copied().chain(context.iter().map(|other| other.1)).collect());
            let (count, width) = (draft.input_wires().len(), summand.len());
            let old = (first..first + width).chain(context.iter().map(|other| other.0.index())).take(count - results);
            let mut sketch = Sketch::new(draft, old.map(|wire| Wire(wire as u32)));
            let results: Vec<Wire> = sketch.draft.input_wires().iter().skip(count - results).collect();
            let statement = Selection::whole(&attempt.state).statement(&attempt.state, self.theory);
            let Some(inner) = deep(|| self.pull(&statement.equation, op, effort, false))? else { return Ok(None) };
            let outputs = sketch.inline(&attempt.state, &inner, &statement.arguments, &results);
            arms.push(Arc::new(sketch.draft.finish(outputs)));
            self.restore(attempt, snapshot);
        }
        Ok(arms.try_into().ok().and_then(|arms| self.theory.intern(DefKind::Case(ty, arms)).ok()).map(Gen::Box))
    }
}

/// A draft, and where the wires of a state are in it.
struct Sketch {
    draft: Draft,
    image: FxHashMap<Wire, Wire>,
}

impl Sketch {
    /// `inputs` are the wires of the state that the draft's first inputs stand for.
    fn new(draft: Draft, inputs: impl Iterator<Item = Wire>) -> Sketch {
        Sketch { image: inputs.zip(draft.input_wires().iter()).collect(), draft }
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
