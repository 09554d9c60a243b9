//! Remembers what an op has answered, where the axioms say that asking again gives the same answer.
//!
//! Peeling a test forgets that its result says something of the state. So both sides keep an *assertion* in front: a
//! box that runs the tests again and is `⊥` unless they give certain bits. The search looks past it, answers tests
//! from it, and carries it across each op that it peels by a Hoare triple.

mod triples;

use rustc_hash::FxHashMap;

use self::triples::Triple;
use super::search::attempt::Attempt;
use super::search::survey::Survey;
use super::search::{Pass, Search};
use super::simplify::peel::linear_leaves;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Place, Rewrite, Step};
use crate::diagram::{Gen, Side, Wire};

/// With more tests, only the first are remembered.
const TESTS: usize = 8;

/// What the passes that keep assertions have found out.
#[derive(Default)]
pub struct Assertions {
    /// The ops `S -> S * bit` that give the same answer twice.
    tests: Vec<Gen>,
    /// The tests that each assertion makes. It reads the state, then the bit for each.
    boxes: FxHashMap<Gen, Vec<Gen>>,
    /// By the tests asserted, the op, and the op's port that has the state.
    triples: FxHashMap<(Vec<Gen>, Gen, usize), Option<Triple>>,
}

/// What to do about the ops that come next.
enum Plan {
    /// The assertion in front of this test has its answer.
    Answer(Side, NodeId),
    /// Each side that is not `⊥` runs this op.
    Peel([Option<NodeId>; 2]),
    /// Only the other side makes this test.
    Ask(Side, NodeId),
}

impl Search<'_> {
    /// A pass that keeps assertions, if any test of the goal has a use for them.
    pub fn prove_with_assertions(&mut self, goal: LemmaId) -> Result<bool, Exhausted> {
        self.assertions.triples.retain(|_, triple| triple.is_some());
        for op in self.reached_by(goal) {
            if self.assertions.tests.len() < TESTS && !self.assertions.tests.contains(&op) && self.is_stable(op)? {
                self.assertions.tests.push(op);
            }
        }
        if self.assertions.tests.is_empty() {
            return Ok(false);
        }
        self.in_pass(Pass { asserting: true, lazy: true, ..Pass::default() }, |search| search.prove_in_lockstep(goal))
    }

    /// Deals with the ops that come next, if it can. Otherwise, the survey of what lies behind the assertions.
    #[inline(never)]
    pub fn look_past_assertions(&mut self, attempt: &mut Attempt) -> Result<Option<Survey>, Exhausted> {
        let (snapshot, assertions) = (self.snapshot(attempt), self.assertions_of(attempt));
        assertions.iter().for_each(|&nodes| _ = self.take(attempt, Step::Peel { nodes }));
        let survey = self.survey(attempt);
        let (state, heads) = (&attempt.state, &survey.heads);
        let mut plans = Vec::new();
        for side in Side::BOTH {
            let tests = heads[side].iter().filter(|&&node| self.assertions.tests.contains(&state.generator(node)));
            plans.extend(tests.clone().map(|&test| Plan::Answer(side, test)));
            plans.extend(tests.filter(|_| survey.next.is_none()).map(|&test| Plan::Ask(side.other(), test)));
            for &node in heads[side].iter().filter(|&&node| !linear_leaves(state, node).is_empty()) {
                let mut nodes = [heads[side.other()].iter().copied().find(|&twin| state.twins(node, twin)); 2];
                let paired = state.is_bottom(side.other()) || (side == Side::Left && nodes[side].is_some());
                nodes[side] = Some(node);
                plans.extend(paired.then_some(Plan::Peel(nodes)));
            }
        }
        plans.sort_by_key(|plan| [matches!(plan, Plan::Ask(..)), matches!(plan, Plan::Peel(_))]);
        self.restore(attempt, snapshot);
        for plan in plans {
            let done = match plan {
                Plan::Answer(side, test) => self.answer(attempt, side, test)?,
                Plan::Peel(nodes) => self.carry_across(attempt, nodes, &assertions)?,
                Plan::Ask(side, test) => self.ask(attempt, side, test, &assertions)?,
            };
            if done {
                return Ok(None);
            }
            self.restore(attempt, snapshot);
        }
        Ok(Some(survey))
    }

    /// Each assertion, on each side that is not `⊥`.
    fn assertions_of(&self, attempt: &Attempt) -> Vec<[Option<NodeId>; 2]> {
        let state = &attempt.state;
        let on = |side: Side| {
            let own = state.nodes().filter(move |&(_, scope)| scope == side.into()).map(|(node, _)| node);
            own.filter(|&node| self.assertions.boxes.contains_key(&state.generator(node)))
        };
        let first = Side::BOTH.into_iter().find(|&side| !state.is_bottom(side)).unwrap_or(Side::Left);
        on(first).map(|node| Side::BOTH.map(|side| on(side).find(|&twin| state.twins(node, twin)))).collect()
    }

    /// The assertion whose result is `wire`.
    fn asserted(&self, attempt: &Attempt, wire: Wire) -> Option<(NodeId, Vec<Gen>)> {
        let node = attempt.state.source(wire)?;
        Some((node, self.assertions.boxes.get(&attempt.state.generator(node))?.clone()))
    }

    fn answer(&mut self, attempt: &mut Attempt, side: Side, test: NodeId) -> Result<bool, Exhausted> {
        let (op, read) = (attempt.state.generator(test), attempt.state.reads(test).next());
        let Some((assertion, tests)) = read.and_then(|wire| self.asserted(attempt, wire)) else { return Ok(false) };
        let Some(lemma) = self.answering(&tests, op)? else { return Ok(false) };
        Ok(self.take(attempt, rewrite(attempt, lemma, side, Some(assertion), test, 0)))
    }

    /// Peels an op, and leaves behind it an assertion of what is known afterwards.
    fn carry_across(
        &mut self,
        attempt: &mut Attempt,
        mut ops: [Option<NodeId>; 2],
        assertions: &[[Option<NodeId>; 2]],
    ) -> Result<bool, Exhausted> {
        let Some(first) = ops[0].or(ops[1]) else { return Ok(false) };
        let (op, reads): (_, Vec<Wire>) = (attempt.state.generator(first), attempt.state.reads(first).collect());
        let is_state = |wire: &Wire| {
            self.assertions.tests.iter().any(|&test| self.theory.inputs(test) == [attempt.state.ty(*wire)])
        };
        let port = reads
            .iter()
            .position(|&wire| self.asserted(attempt, wire).is_some())
            .or_else(|| reads.iter().position(is_state));
        // The pair of assertions in front of each port.
        let mut fronts: Vec<_> = reads
            .iter()
            .map(|&wire| {
                assertions
                    .iter()
                    .copied()
                    .find(|pair| pair.iter().flatten().any(|&node| attempt.state.source(wire) == Some(node)))
            })
            .collect();
        if let Some(port) = port {
            let tests = self.asserted(attempt, reads[port]).map(|(_, tests)| tests).unwrap_or_default();
            if let Some(lemma) = self.triple(tests, op, port)? {
                for side in Side::BOTH {
                    let Some(node) = ops[side] else { continue };
                    let (count, front) = (attempt.state.node_count(), fronts[port].and_then(|pair| pair[side]));
                    if !self.take(attempt, rewrite(attempt, lemma, side, front, node, port)) {
                        return Ok(false);
                    }
                    let mut new = attempt.added_since(count);
                    fronts[port].iter_mut().for_each(|pair| pair[side] = new.next());
                    ops[side] = new.next();
                }
            }
        }
        Ok(fronts.into_iter().flatten().chain([ops]).all(|nodes| self.take(attempt, Step::Peel { nodes })))
    }

    /// Makes a side run the other's test and drop the answer, if that changes nothing.
    fn ask(
        &mut self,
        attempt: &mut Attempt,
        side: Side,
        test: NodeId,
        assertions: &[[Option<NodeId>; 2]],
    ) -> Result<bool, Exhausted> {
        let (state, Some(theirs)) = (&attempt.state, attempt.state.reads(test).next()) else { return Ok(false) };
        let pair =
            assertions.iter().find(|pair| pair[side.other()].is_some() && pair[side.other()] == state.source(theirs));
        let wire = pair.and_then(|pair| pair[side]).map_or(theirs, |ours| state.results(ours).at(0));
        let (count, Some(lemma)) = (state.node_count(), self.harmless(state.generator(test))?) else {
            return Ok(false);
        };
        let place = Place { nodes: Vec::new(), outputs: vec![Some(wire)] };
        let insert = Rewrite { lemma, from: Side::Right, on: side.into(), arguments: vec![wire], place };
        if !self.take(attempt, Step::Rewrite(Box::new(insert))) {
            return Ok(false);
        }
        let mut ops = [Some(test); 2];
        ops[side] = attempt.added_since(count).next();
        self.carry_across(attempt, ops, assertions)
    }
}

/// Uses a lemma whose left side is an assertion, if there is one, in front of one port of an op. It reads what the op
/// does, with the assertion's state at that port, and then the assertion's bits.
fn rewrite(attempt: &Attempt, lemma: LemmaId, side: Side, assertion: Option<NodeId>, op: NodeId, port: usize) -> Step {
    let (state, mut arguments): (_, Vec<Wire>) = (&attempt.state, attempt.state.reads(op).collect());
    let mut asserted = assertion.into_iter().flat_map(|node| state.reads(node));
    arguments[port] = asserted.next().unwrap_or(arguments[port]);
    arguments.extend(asserted);
    let place = Place { nodes: assertion.into_iter().chain([op]).collect(), ..attempt.place_of(op) };
    Step::Rewrite(Box::new(Rewrite { lemma, from: Side::Left, on: side.into(), arguments, place }))
}
