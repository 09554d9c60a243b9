//! Looks at a reduced state, and says what could move it on.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::attempt::{Attempt, Demand};
use super::context::Proof;
use super::query::{is_ready, linear_leaves, read_leaves};
use crate::checker::{NodeId, Origin, Scope};
use crate::language::diagram::{DefKind, Gen, Side, Wire};
use crate::stack::deep;

/// The next step of a symbolic run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NextMove {
    /// Consider both cases of an input of sum type.
    Split(Wire),
    /// Consider both results of a pure call, and remember which.
    Decide(Wire),
    /// Open a block.
    Inline(NodeId),
    /// Unroll a loop that can run.
    Unroll(NodeId),
}

/// Which move comes first. Earlier ones make fewer branches, or let the other side catch up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    Immediate,
    OpFreeLoop,
    /// It holds a wire that the other side's next op reads.
    Awaited,
    AtFront,
    Control,
    OwnTest,
    Decision,
    Opening,
    ReadyLoop,
    WaitingLoop,
}

/// What a test is waiting for in the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Need {
    Input(Wire),
    /// The result of a pure op, or of a pure call that is itself blocked.
    Result(Wire),
    Nothing,
}

/// What could be done to a state.
#[derive(Debug, Default)]
pub struct Survey {
    pub next: Option<NextMove>,
    /// The move that each side would make by itself.
    pub moves: [Option<NextMove>; 2],
    /// The inputs of inductive type that something waits for, the most wanted first.
    pub inductions: Vec<Wire>,
    /// Those wanted by a test, or by a call that has matched part of its arguments already.
    pub begun: Vec<Wire>,
    /// The results of pure calls that other calls wait for.
    pub awaited: Vec<Wire>,
    /// The ops of each side that could run now.
    pub heads: [SmallVec<[NodeId; 2]>; 2],
    pub loops: bool,
    /// The two sides pass one wire to ops that differ.
    pub clash: bool,
}

impl Survey {
    /// Whether what comes next is to enter a loop or a recursion.
    pub fn runs_on(&self) -> bool {
        self.next.map_or(self.loops, |next| matches!(next, NextMove::Unroll(_)))
    }
}

pub fn survey_of(proof: &Proof, attempt: &Attempt) -> Survey {
    let state = &attempt.state;
    let mut survey = Survey::default();
    // For each side, the wires that its first ops read, and whether a total op does.
    let mut wanted: [FxHashMap<Wire, bool>; 2] = Default::default();
    for (node, scope) in state.nodes() {
        let generator = state.generator(node);
        survey.loops |= proof.loops(generator);
        if proof.is_op(generator) && scope != Scope::Both && is_ready(state, node) {
            let side = if scope == Scope::Left { Side::Left } else { Side::Right };
            survey.heads[side].push(node);
            wanted[side]
                .extend(linear_leaves(state, node).into_iter().map(|leaf| (leaf, proof.theory.is_affine(generator))));
        }
    }
    survey.clash = wanted[0].iter().any(|(leaf, &total)| wanted[1].get(leaf).is_some_and(|&theirs| !(total && theirs)));
    // For each side, whether it waits for an input of inductive type.
    let mut waiting = [false; 2];
    let mut needs = FxHashMap::default();
    let mut best = [None; 2];
    let mut votes = Vec::<(Wire, usize)>::new();
    for (node, scope) in state.nodes() {
        let generator = state.generator(node);
        let waits_for = match attempt.demands.get(&node) {
            Some(&Demand::Blocked { wire, .. }) => Some(wire),
            _ => state.reads(node).next().filter(|_| proof.is_test(generator)),
        };
        let is_case = matches!(proof.kind(generator), Some(DefKind::Case(..)));
        let next = match waits_for.map(|wire| need(proof, attempt, wire, &mut needs)) {
            Some(Need::Input(wire)) if state.ty(wire).summands().is_some() => NextMove::Split(wire),
            Some(Need::Input(wire)) => {
                let begun = matches!(attempt.demands.get(&node), Some(Demand::Blocked { begun: true, .. }));
                scope.sides().for_each(|side| waiting[side] = true);
                survey.begun.extend((begun || proof.is_test(generator)).then_some(wire));
                let weight = if proof.is_test(generator) { 100 } else { 2 + usize::from(begun) };
                match votes.iter_mut().take(32).find(|vote| vote.0 == wire) {
                    Some(vote) => vote.1 += weight,
                    None => votes.push((wire, weight)),
                }
                continue;
            }
            Some(Need::Result(wire)) if !proof.allowance.partial_tests.contains(&decided_by(attempt, wire)) => {
                let tests_bit = attempt.demands.contains_key(&node) && !state.ty(wire).is_inductive();
                if (is_case || tests_bit) && state.ty(wire).summands().is_some() {
                    NextMove::Decide(wire)
                } else {
                    survey
                        .awaited
                        .extend((!proof.is_test(generator) && !survey.awaited.contains(&wire)).then_some(wire));
                    continue;
                }
            }
            Some(_) => continue,
            None if attempt.demands.contains_key(&node) => NextMove::Unroll(node),
            None if matches!(proof.kind(generator), Some(DefKind::Block(_))) => NextMove::Inline(node),
            None => continue,
        };
        // Control flow at the front of a side comes first, most of all if the other side is waiting for it.
        let leaves = linear_leaves(state, node);
        let controls = !(proof.is_pure(generator) && proof.theory.is_affine(generator));
        let at_front = controls && leaves.iter().all(|&leaf| state.origin(leaf) == Origin::Input);
        let awaited = scope.sides().any(|side| leaves.iter().any(|leaf| wanted[side.other()].contains_key(leaf)));
        let idle = scope.sides().all(|side| survey.heads[side].is_empty());
        let ready = matches!(next, NextMove::Split(_) | NextMove::Decide(_)) || is_ready(state, node);
        let opens = proof.loops(generator) || matches!(next, NextMove::Inline(_));
        let urgency = match next {
            NextMove::Decide(_) => Urgency::Decision,
            // A block that waits for nothing may hold the next step of its side, or parts that lie side by side.
            NextMove::Inline(_) if ready && (idle || !leaves.is_empty()) => Urgency::Immediate,
            NextMove::Split(_) if !opens && (awaited || (at_front && idle)) => Urgency::Immediate,
            NextMove::Split(_) | NextMove::Unroll(_) if opens && ready && proof.is_op_free(generator) => {
                Urgency::OpFreeLoop
            }
            _ if awaited => Urgency::Awaited,
            _ if ready && at_front && idle => Urgency::AtFront,
            NextMove::Split(_) if controls && !survey.loops => Urgency::Control,
            NextMove::Split(_) if !opens && scope != Scope::Both => Urgency::OwnTest,
            NextMove::Split(_) if !opens => Urgency::Decision,
            NextMove::Split(_) | NextMove::Inline(_) => Urgency::Opening,
            NextMove::Unroll(_) if ready => Urgency::ReadyLoop,
            NextMove::Unroll(_) => Urgency::WaitingLoop,
        };

        // Boxes are numbered inner before outer and earlier before later. A loop that ran ahead of one that it
        // does not depend on would leave unfinished loops to pile up.
        let rank = (urgency, generator.def().filter(|_| opens), matches!(next, NextMove::Split(_)));
        for side in scope.sides() {
            if best[side].is_none_or(|(least, _)| rank < least) {
                best[side] = Some((rank, next));
            }
        }
    }
    // In lockstep, a side that only waits for an input gets it before the other runs on alone.
    let left_behind =
        |side: Side| proof.pass.lockstep && waiting[side] && best[side].is_none() && survey.heads[side].is_empty();
    let runs_alone =
        Side::BOTH.map(|side| matches!(best[side], Some((_, NextMove::Unroll(_)))) && left_behind(side.other()));
    let best = Side::BOTH.map(|side| best[side].filter(|_| !runs_alone[side]));
    survey.moves = best.map(|best| best.map(|(_, next)| next));
    // Before one side branches, the other catches up as far as it can without branching.
    // And the sides take turns at unrolling, since one may go on for ever.
    let turn =
        |side: Side| best[side].map(|((urgency, _, branches), _)| (urgency, branches, attempt.history.unrolls[side]));
    let best = Side::BOTH
        .into_iter()
        .filter(|&side| best[side].is_some())
        .min_by_key(|&side| turn(side))
        .and_then(|side| best[side]);
    votes.sort_by_key(|vote| std::cmp::Reverse(vote.1));
    survey.inductions = votes.into_iter().map(|vote| vote.0).collect();
    // A loop that is only free to run waits, if a test at the front of it needs an input taken apart.
    survey.next = best
        .filter(|&(urgency, _)| urgency.0 < Urgency::WaitingLoop || survey.inductions.is_empty())
        .map(|(_, next)| next);
    // Tests that a loop only passes along would pile up in front of it, round after round. So would ops that
    // wait for a test.
    if let Some(NextMove::Unroll(node)) = survey.next {
        let from = |wire: Wire, pure: bool| {
            state
                .source(wire)
                .map(|source| state.generator(source))
                .is_some_and(|test| proof.is_test(test) && (!pure || proof.is_pure(test)))
        };
        let ops = state.nodes().filter(|&(op, _)| proof.is_op(state.generator(op)));
        let held_up =
            ops.flat_map(|(op, _)| state.reads(op)).filter(|&wire| state.ty(wire).is_classical() && from(wire, true));
        let mut pending = state.reads(node).filter(|&wire| from(wire, false)).chain(held_up);
        let input = pending.find_map(|wire| match need(proof, attempt, wire, &mut needs) {
            Need::Input(input) if state.ty(input).summands().is_some() => Some(input),
            _ => None,
        });
        survey.next = input.map(NextMove::Split).or(survey.next);
    }
    survey
}

/// The generator whose result `wire` is.
pub fn decided_by(attempt: &Attempt, wire: Wire) -> Option<Gen> {
    attempt.state.source(wire).map(|node| attempt.state.generator(node))
}

fn need(proof: &Proof, attempt: &Attempt, wire: Wire, known: &mut FxHashMap<NodeId, Need>) -> Need {
    let state = &attempt.state;
    let Some(node) = state.source(wire) else { return Need::Input(wire) };
    let generator = state.generator(node);
    if proof.is_op(generator) && proof.is_pure(generator) {
        if let Some(&need) = known.get(&node) {
            return if need == Need::Result(state.results(node).at(0)) { Need::Result(wire) } else { need };
        }
        // Its result can be tested once both sides can compute all that it reads.
        let before = |leaf: Wire| match deep(|| need(proof, attempt, leaf, known)) {
            Need::Result(result)
                if result == leaf && state.source(leaf).is_some_and(|it| proof.is_op(state.generator(it))) =>
            {
                None
            }
            need => Some(need),
        };
        let own = read_leaves(state, node).into_iter().filter(|&leaf| !state.is_common(leaf));
        let need = own.filter_map(before).next();
        known.insert(node, need.unwrap_or(Need::Result(state.results(node).at(0))));
        return need.unwrap_or(Need::Result(wire));
    }
    if !proof.is_test(generator) {
        let blocked = matches!(attempt.demands.get(&node), Some(Demand::Blocked { .. }));
        return if blocked && proof.is_pure(generator) { Need::Result(wire) } else { Need::Nothing };
    }
    let Some(tested) = state.reads(node).next() else { return Need::Nothing };
    let need = known.get(&node).copied().unwrap_or_else(|| deep(|| need(proof, attempt, tested, known)));
    known.insert(node, need);
    // The parts of a result are results too.
    if need == Need::Result(tested) && generator.def().is_none() { Need::Result(wire) } else { need }
}
