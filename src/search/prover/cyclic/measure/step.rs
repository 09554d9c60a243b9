//! The cases of an induction on the bound `k`: each runs the recursion for a round, and then uses the hypothesis.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::bounded::Bounded;
use super::descent::Descent;
use crate::checker::{LemmaId, NodeId, Place, Rewrite, State, Step};
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Draft, Equation, Gen, Side, Wire};
use crate::search::prover::conjecture::{is_plausible, try_apart};
use crate::search::prover::cyclic::hypothesis::by_lemma;
use crate::search::prover::cyclic::moves::unroll;
use crate::search::prover::proof::{
    Applied, Attempt, Branch, Demand, INDUCTION, Matcher, NextMove, Part, Progress, Proof, Query, Rule, STUCK,
    Selection, Solution, needed, rewrite_step,
};

/// Enough to take two items off a list, and as many off `k`.
const DEPTH: u32 = 5 * INDUCTION;
/// How often a side may be unrolled before the hypothesis has to fit.
const ROUNDS: u32 = 4;

/// An induction that is under way.
pub struct Induction {
    pub bounded: Bounded,
    pub lemma: LemmaId,
    /// Rules for the lemmas about guards and about decrease. In the cases themselves they would hide the hypothesis.
    pub rules: Vec<Rule>,
    /// The guesses that a test is constant.
    pub tried: RefCell<FxHashSet<LemmaId>>,
}

impl Induction {
    /// Takes as much off `k` as a round adds to the counter.
    pub fn begin(&self, proof: &mut Proof, attempt: &mut Attempt) -> Solution {
        let step = if let Descent::Counts { step, .. } = self.bounded.descent { step } else { 1 };
        let mut wire = self.bounded.fuel;
        for _ in 0..step {
            let layer = Wire(attempt.state.wire_count() as u32);
            proof.must_take(attempt, Step::UnfoldFold { wire })?;
            attempt.history.changed = true;
            let snapshot = proof.snapshot(attempt);
            proof.must_take(attempt, Step::CaseEta { wire: layer })?;
            proof.solve(attempt, DEPTH)?;
            attempt.next_case(snapshot);
            attempt.state.take_case(proof.theory, layer, Side::Right).map_err(|_| STUCK)?;
            wire = predecessor(&attempt.state, wire).ok_or(STUCK)?;
        }
        proof.solve(attempt, DEPTH)
    }

    /// Whether this is one of its cases, and the hypothesis is still to be used.
    pub fn leads(&self, attempt: &Attempt) -> bool {
        let is_used = attempt.history.used.iter().flatten().any(|used| used.0 == self.lemma);
        attempt.lemma == self.lemma && !is_used && !self.calls(&attempt.state).is_empty()
    }

    fn calls(&self, state: &State) -> Vec<NodeId> {
        let nodes = state.nodes().filter(|&(_, scope)| scope.has(self.bounded.side)).map(|(node, _)| node);
        nodes.filter(|&node| state.generator(node) == Gen::Box(self.bounded.def)).collect()
    }

    pub fn on_branch(&self, proof: &mut Proof, Branch { attempt, survey, depth }: &mut Branch) -> Applied {
        let (side, unrolls) = (self.bounded.side, attempt.history.unrolls);
        if unrolls[side] > 0 {
            let (rule, indices) = (Rule { lemma: self.lemma, from: side }, Default::default());
            let is_level = !matches!(survey.next, Some(NextMove::Unroll(_)));
            let is_closed = match self.bounded.descent {
                Descent::Shrinks(_) => {
                    proof.tentatively(attempt, |proof, attempt| self.by_decrease(proof, attempt, *depth))?
                }
                Descent::Counts { .. } => {
                    by_lemma(proof, attempt, rule, side, None, &indices)?
                        || is_level && by_lemma(proof, attempt, rule, side, Some(3), &indices)?
                }
            };
            if is_closed {
                return Ok(Progress::Closed);
            }
        }
        if unrolls.iter().any(|&count| count > ROUNDS) {
            return Err(STUCK);
        }
        // The survey would sooner take the inputs further apart, since `k` holds up the call's argument.
        let is_free = |call: &NodeId| attempt.demands.get(call) == Some(&Demand::Free);
        match self.calls(&attempt.state).into_iter().find(is_free) {
            Some(call) if unrolls[side] == 0 => unroll(proof, attempt, call),
            _ if self.settle_a_test(proof, attempt)? == Progress::Changed => Ok(Progress::Changed),
            _ => {
                // Where `k` is used up, there is no hypothesis to wait for.
                let state = &attempt.state;
                let has_more = state.nodes().any(|(node, _)| state.generator(node) == self.bounded.reader);
                if !has_more && !matches!(survey.next, Some(NextMove::Unroll(_))) {
                    attempt.history.used[0] = Some((self.lemma, side));
                }
                Ok(Progress::None)
            }
        }
    }

    /// Makes it a rule that a test which some recursion waits for is constant.
    fn settle_a_test(&self, proof: &mut Proof, attempt: &Attempt) -> Applied {
        let state = &attempt.state;
        for (node, _) in state.nodes() {
            let wire = match attempt.demands.get(&node) {
                Some(&Demand::Blocked { wire, .. }) => Some(wire),
                _ => state
                    .reads(node)
                    .next()
                    .filter(|_| matches!(state.generator(node), Gen::Box(_)) && proof.is_test(state.generator(node))),
            };
            let Some(wire) = wire.filter(|&wire| state.ty(wire) == Type::bit()) else { continue };
            let cone = needed(state, state.source(wire).into_iter(), false);
            let nodes = Vec::from_iter(state.nodes().map(|(node, _)| node).filter(|node| cone[node.index()]));
            if nodes.is_empty() || !nodes.iter().all(|&node| proof.is_op_free(state.generator(node))) {
                continue;
            }
            let test = Selection::new(Some(Part { nodes, outputs: vec![wire] }), None).statement(state, proof.theory);
            for answer in Side::BOTH {
                let mut draft = Draft::new(test.equation.inputs().to_vec());
                let constant = draft.push(Gen::Inject(answer, Type::bit()), [], 1).at(0);
                let lemma =
                    proof.book.state(&Equation::new(test.equation[Side::Left].clone(), draft.finish(vec![constant])));
                let is_new = self.tried.borrow_mut().insert(lemma);
                if is_new && is_plausible(proof, lemma) && try_apart(proof, lemma, &self.rules)? {
                    proof.known.rules.push(Rule { lemma, from: Side::Left });
                    return Ok(Progress::Changed);
                }
            }
        }
        Ok(Progress::None)
    }

    /// Proves that cutting the argument of each call down to `k - 1` changes nothing. Then the calls are instances of the lemma.
    fn by_decrease(&self, proof: &mut Proof, attempt: &mut Attempt, depth: u32) -> Solution {
        let (state, Bounded { equation, side, fuel, def, .. }) = (&attempt.state, &self.bounded);
        let (calls, less) = (self.calls(state), predecessor(state, *fuel).ok_or(STUCK)?);
        let before = before_call(&equation[*side], Gen::Box(*def)).ok_or(STUCK)?;
        let nodes =
            state.nodes().filter(|(node, scope)| scope.has(*side) && !calls.contains(node)).map(|(node, _)| node);
        let reads = Vec::from_iter(calls.iter().flat_map(|&call| state.reads(call)));
        let part = Part { nodes: nodes.collect(), outputs: [&reads[..], &[less]].concat() };
        if part
            .nodes
            .iter()
            .flat_map(|&node| state.reads(node))
            .any(|wire| state.source(wire).is_some_and(|it| calls.contains(&it)))
        {
            return Err(STUCK);
        }
        let stated = Selection::new(Some(part), None).statement(state, proof.theory);
        let given = &stated.equation[Side::Left];
        let mut draft = Draft::new(given.inputs().to_vec());
        let wires = draft.inline(given, given.input_wires().iter());
        let mut cut = Vec::new();
        for call in wires[..reads.len()].chunks(before.outputs().len()) {
            // An input of the lemma is what the call has at the port that it goes to, directly or once it is cut.
            let goes_to = |input: Wire| {
                let cuts =
                    |&wire: &Wire| before.source(wire).is_some_and(|it| before.node(it).inputs == [input, *fuel]);
                before.outputs().iter().position(|wire| *wire == input || cuts(wire))
            };
            let argument = |input| if input == *fuel { Some(wires[reads.len()]) } else { Some(call[goes_to(input)?]) };
            let arguments: Vec<Wire> = before.input_wires().iter().map(argument).collect::<Option<_>>().ok_or(STUCK)?;
            cut.extend(draft.inline(&before, arguments));
        }
        let changed =
            Vec::from_iter((0..reads.len()).filter(|&at| cut[at] != wires[at] || !state.ty(reads[at]).is_classical()));
        let pick = |wires: &[Wire]| Vec::from_iter(changed.iter().map(|&at| wires[at]));
        let decrease = Equation::new(given.with_outputs(pick(given.outputs())), draft.finish(pick(&cut)));
        if decrease.validate(proof.theory).is_err() {
            return Err(STUCK);
        }
        let lemma = proof.book.state(&decrease);
        if !is_plausible(proof, lemma) || !try_apart(proof, lemma, &self.rules)? {
            return Err(STUCK);
        }
        let place =
            Place { nodes: stated.nodes[Side::Left].clone(), outputs: pick(&reads).into_iter().map(Some).collect() };
        let rewrite = Rewrite { lemma, from: Side::Left, on: (*side).into(), arguments: stated.arguments, place };
        proof.must_take(attempt, Step::Rewrite(Box::new(rewrite)))?;
        let (rule, pattern) =
            (Rule { lemma: self.lemma, from: *side }, proof.book.pattern(proof.theory, self.lemma, *side));
        let mut arguments = vec![None; equation.inputs().len()];
        arguments[fuel.index()] = Some(less);
        for call in calls {
            let query = Query { anchor: Some(call), arguments: &arguments, limit: 1, open: false };
            let found = Matcher::new(&attempt.state, proof.theory, *side).find(&pattern, query).pop().ok_or(STUCK)?;
            let step = rewrite_step(&attempt.state, rule, *side, found).ok_or(STUCK)?;
            proof.must_take(attempt, step)?;
        }
        proof.solve(attempt, depth)
    }
}

/// What computes the arguments of the call that a diagram ends with.
fn before_call(diagram: &Diagram, callee: Gen) -> Option<Diagram> {
    let call = diagram.actions().next_back().filter(|node| node.generator == callee)?;
    let mut draft = Draft::new(diagram.inputs().to_vec());
    for node in diagram.nodes().take_while(|node| node.generator != callee) {
        draft.push(node.generator, node.inputs.iter().copied(), node.outputs.len());
    }
    Some(draft.finish(call.inputs.to_vec()))
}

fn predecessor(state: &State, number: Wire) -> Option<Wire> {
    let layer = state.reads(state.value(state.find(number))?).next()?;
    state.reads(state.value(layer)?).next()
}
