//! Remembers what an op has answered, where the axioms say that asking again gives the same answer.
//!
//! Peeling a test forgets that its result says something of the state. So both sides keep an *assertion* in front: a
//! box that runs the tests again and is `⊥` unless they give certain bits. The search looks past it, answers tests
//! from it, and carries it across each op that it peels by a Hoare triple.
//!
//! With an axiom that `test` gives the same answer twice, the inner test of `if test(s) then { if test(s) then { M } }` is
//! answered by the assertion that the outer one left.

mod triples;

use std::cell::RefCell;

use self::triples::{Triples, harmless, is_stable};
use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Place, Rewrite, Step};
use crate::diagram::{Gen, Side, Wire};
use crate::prover::conjecture::prove_in_lockstep;
use crate::prover::proof::{Attempt, Pass, Proof, Survey, linear_leaves, own_nodes, survey_of};
use crate::prover::tactic::{About, Applied, Branch, GoalState, Progress, Tactic};

/// With more tests, only the first are remembered.
const TESTS: usize = 8;

/// What to do about the ops that come next.
enum AssertionMove {
    /// The assertion in front of this test has its answer.
    Answer(Side, NodeId),
    /// Each side that is not `⊥` runs this op.
    Peel([Option<NodeId>; 2]),
    /// Only the other side makes this test.
    Ask(Side, NodeId),
}

#[derive(Default)]
pub struct Assertions {
    triples: RefCell<Triples>,
}

impl Tactic for Assertions {
    fn about(&self) -> About {
        About {
            name: "assertions",
            summary: "remembers what a test has answered, and carries that across ops by Hoare triples",
        }
    }

    fn on_goal(&self, proof: &mut Proof, goal: &mut GoalState) -> Applied {
        let mut triples = self.triples.take();
        triples.known.retain(|_, triple| triple.is_some());
        for op in proof.reached_by(goal.lemma) {
            if triples.tests.len() < TESTS && !triples.tests.contains(&op) && is_stable(proof, op)? {
                triples.tests.push(op);
            }
        }
        let has_tests = !triples.tests.is_empty();
        self.triples.replace(triples);
        let pass = Pass { owner: proof.book.author, without_rules: true, lazy: true, ..Pass::default() };
        Progress::closed_if(has_tests && proof.in_pass(pass, |proof| prove_in_lockstep(proof, goal.lemma))?)
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        // A lemma that it needs on the way is proved without it.
        let Ok(mut triples) = self.triples.try_borrow_mut() else { return Ok(Progress::None) };
        let Some(survey) = look_past_assertions(proof, &mut triples, branch.attempt)? else {
            return Ok(Progress::Changed);
        };
        branch.survey = survey;
        branch.surveyed = true;
        Ok(Progress::None)
    }
}

/// Deals with the ops that come next, if it can. Otherwise, the survey of what lies behind the assertions.
fn look_past_assertions(
    proof: &mut Proof,
    triples: &mut Triples,
    attempt: &mut Attempt,
) -> Result<Option<Survey>, Exhausted> {
    let snapshot = proof.snapshot(attempt);
    let assertions = assertions_of(triples, attempt);
    assertions.iter().for_each(|&nodes| _ = proof.take(attempt, Step::Peel { nodes }));
    let survey = survey_of(proof, attempt);
    let state = &attempt.state;
    let heads = &survey.heads;
    let mut plans = Vec::new();
    for side in Side::BOTH {
        let tests = heads[side].iter().filter(|&&node| triples.tests.contains(&state.generator(node)));
        plans.extend(tests.clone().map(|&test| AssertionMove::Answer(side, test)));
        plans.extend(tests.filter(|_| survey.next.is_none()).map(|&test| AssertionMove::Ask(side.other(), test)));
        for &node in heads[side].iter().filter(|&&node| !linear_leaves(state, node).is_empty()) {
            let mut nodes = [heads[side.other()].iter().copied().find(|&partner| state.congruent(node, partner)); 2];
            let paired = state.is_bottom(side.other()) || (side == Side::Left && nodes[side].is_some());
            nodes[side] = Some(node);
            plans.extend(paired.then_some(AssertionMove::Peel(nodes)));
        }
    }
    plans.sort_by_key(|plan| [matches!(plan, AssertionMove::Ask(..)), matches!(plan, AssertionMove::Peel(_))]);
    proof.restore(attempt, snapshot);
    for plan in plans {
        let done = match plan {
            AssertionMove::Answer(side, test) => answer(proof, triples, attempt, side, test)?,
            AssertionMove::Peel(nodes) => carry_across(proof, triples, attempt, nodes, &assertions)?,
            AssertionMove::Ask(side, test) => ask(proof, triples, attempt, side, test, &assertions)?,
        };
        if done {
            return Ok(None);
        }
        proof.restore(attempt, snapshot);
    }
    Ok(Some(survey))
}

/// Each assertion, on each side that is not `⊥`.
fn assertions_of(triples: &Triples, attempt: &Attempt) -> Vec<[Option<NodeId>; 2]> {
    let state = &attempt.state;
    let on = |side: Side| own_nodes(state, side).filter(|&node| triples.boxes.contains_key(&state.generator(node)));
    let first = Side::BOTH.into_iter().find(|&side| !state.is_bottom(side)).unwrap_or(Side::Left);
    on(first).map(|node| Side::BOTH.map(|side| on(side).find(|&partner| state.congruent(node, partner)))).collect()
}

/// The assertion whose result is `wire`.
fn asserted(triples: &Triples, attempt: &Attempt, wire: Wire) -> Option<(NodeId, Vec<Gen>)> {
    let node = attempt.state.source(wire)?;
    Some((node, triples.boxes.get(&attempt.state.generator(node))?.clone()))
}

fn answer(
    proof: &mut Proof,
    triples: &mut Triples,
    attempt: &mut Attempt,
    side: Side,
    test: NodeId,
) -> Result<bool, Exhausted> {
    let op = attempt.state.generator(test);
    let read = attempt.state.reads(test).next();
    let Some((assertion, tests)) = read.and_then(|wire| asserted(triples, attempt, wire)) else { return Ok(false) };
    let Some(lemma) = triples.answering(proof, &tests, op)? else { return Ok(false) };
    Ok(proof.take(attempt, rewrite(attempt, lemma, side, Some(assertion), test, 0)))
}

/// Peels an op, and leaves behind it an assertion of what is known afterwards.
fn carry_across(
    proof: &mut Proof,
    triples: &mut Triples,
    attempt: &mut Attempt,
    mut ops: [Option<NodeId>; 2],
    assertions: &[[Option<NodeId>; 2]],
) -> Result<bool, Exhausted> {
    let Some(first) = ops[0].or(ops[1]) else { return Ok(false) };
    let op = attempt.state.generator(first);
    let reads: Vec<Wire> = attempt.state.reads(first).collect();
    let is_state =
        |wire: &Wire| triples.tests.iter().any(|&test| proof.theory.inputs(test) == [attempt.state.ty(*wire)]);
    let port = reads
        .iter()
        .position(|&wire| asserted(triples, attempt, wire).is_some())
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
        let tests = asserted(triples, attempt, reads[port]).map(|(_, tests)| tests).unwrap_or_default();
        if let Some(lemma) = triples.triple(proof, tests, op, port)? {
            for side in Side::BOTH {
                let Some(node) = ops[side] else { continue };
                let count = attempt.state.node_count();
                let front = fronts[port].and_then(|pair| pair[side]);
                if !proof.take(attempt, rewrite(attempt, lemma, side, front, node, port)) {
                    return Ok(false);
                }
                let mut new = attempt.added_since(count);
                fronts[port].iter_mut().for_each(|pair| pair[side] = new.next());
                ops[side] = new.next();
            }
        }
    }
    Ok(fronts.into_iter().flatten().chain([ops]).all(|nodes| proof.take(attempt, Step::Peel { nodes })))
}

/// Makes a side run the other's test and drop the answer, if that changes nothing.
fn ask(
    proof: &mut Proof,
    triples: &mut Triples,
    attempt: &mut Attempt,
    side: Side,
    test: NodeId,
    assertions: &[[Option<NodeId>; 2]],
) -> Result<bool, Exhausted> {
    let state = &attempt.state;
    let Some(theirs) = attempt.state.reads(test).next() else { return Ok(false) };
    let pair =
        assertions.iter().find(|pair| pair[side.other()].is_some() && pair[side.other()] == state.source(theirs));
    let wire = pair.and_then(|pair| pair[side]).map_or(theirs, |ours| state.results(ours).at(0));
    let count = state.node_count();
    let Some(lemma) = harmless(proof, state.generator(test))? else {
        return Ok(false);
    };
    let place = Place { nodes: Vec::new(), outputs: vec![Some(wire)] };
    let insert = Rewrite { lemma, from: Side::Right, on: side.into(), arguments: vec![wire], place };
    if !proof.take(attempt, Step::Rewrite(Box::new(insert))) {
        return Ok(false);
    }
    let mut ops = [Some(test); 2];
    ops[side] = attempt.added_since(count).next();
    carry_across(proof, triples, attempt, ops, assertions)
}

/// Uses a lemma whose left side is an assertion, if there is one, in front of one port of an op. It reads what the op
/// does, with the assertion's state at that port, and then the assertion's bits.
fn rewrite(attempt: &Attempt, lemma: LemmaId, side: Side, assertion: Option<NodeId>, op: NodeId, port: usize) -> Step {
    let state = &attempt.state;
    let mut arguments: Vec<Wire> = attempt.state.reads(op).collect();
    let mut asserted = assertion.into_iter().flat_map(|node| state.reads(node));
    arguments[port] = asserted.next().unwrap_or(arguments[port]);
    arguments.extend(asserted);
    let place = Place { nodes: assertion.into_iter().chain([op]).collect(), ..attempt.place_of(op) };
    Step::Rewrite(Box::new(Rewrite { lemma, from: Side::Left, on: side.into(), arguments, place }))
}
