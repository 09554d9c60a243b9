//! Looks at a reduced state, and says what could move it on.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Search;
use super::attempt::Attempt;
use crate::checker::{NodeId, Origin, Scope};
use crate::diagram::{DefKind, Gen, Side, Wire};
use crate::prover::simplify::peel::{is_ready, linear_leaves};
use crate::prover::simplify::reduce::Demand;

/// The next step of a symbolic run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// Consider both cases of an input of sum type.
    Split(Wire),
    /// Consider both results of a pure call, and remember which.
    Decide(Wire),
    /// Open a block.
    Inline(NodeId),
    /// Unroll a loop that can run.
    Unroll(NodeId),
}

/// What a test is waiting for in the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Need {
    Input(Wire),
    /// The result of a pure call that is itself blocked.
    Result(Wire),
    Nothing,
}

/// What could be done to a state.
#[derive(Debug, Default)]
pub struct Survey {
    pub next: Option<Move>,
    /// The move that each side would make by itself.
    pub moves: [Option<Move>; 2],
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

impl Search<'_> {
    pub fn survey(&self, attempt: &Attempt) -> Survey {
        let (state, mut survey) = (&attempt.state, Survey::default());
        // For each side, the wires that its first ops read, and whether a total op does.
        let mut wanted: [FxHashMap<Wire, bool>; 2] = Default::default();
        for (node, scope) in state.nodes() {
            let generator = state.generator(node);
            survey.loops |= self.loops(generator);
            if self.is_op(generator) && is_ready(state, node) {
                let side = if scope == Scope::Left { Side::Left } else { Side::Right };
                survey.heads[side].push(node);
                wanted[side].extend(
                    linear_leaves(state, node).into_iter().map(|leaf| (leaf, self.theory.is_affine(generator))),
                );
            }
        }
        survey.clash =
            wanted[0].iter().any(|(leaf, &total)| wanted[1].get(leaf).is_some_and(|&theirs| !(total && theirs)));
        // For each side, whether it waits for an input of inductive type.
        let mut waiting = [false; 2];
        let (mut needs, mut best, mut votes) = (FxHashMap::default(), [None; 2], Vec::<(Wire, usize)>::new());
        for (node, scope) in state.nodes() {
            let generator = state.generator(node);
            let waits_for = match attempt.demands.get(&node) {
                Some(&Demand::Blocked { wire, .. }) => Some(wire),
                _ => state.reads(node).next().filter(|_| self.is_test(generator)),
            };
            let is_case = matches!(self.kind(generator), Some(DefKind::Case(..)));
            let next = match waits_for.map(|wire| self.need(attempt, wire, &mut needs)) {
                Some(Need::Input(wire)) if state.ty(wire).summands().is_some() => Move::Split(wire),
                Some(Need::Input(wire)) => {
                    let begun = matches!(attempt.demands.get(&node), Some(Demand::Blocked { begun: true, .. }));
                    scope.sides().for_each(|side| waiting[side] = true);
                    survey.begun.extend((begun || self.is_test(generator)).then_some(wire));
                    let weight = if self.is_test(generator) { 100 } else { 2 + usize::from(begun) };
                    match votes.iter_mut().take(32).find(|vote| vote.0 == wire) {
                        Some(vote) => vote.1 += weight,
                        None => votes.push((wire, weight)),
                    }
                    continue;
                }
                Some(Need::Result(wire)) if !self.pass.undecidable.contains(&self.decided_by(attempt, wire)) => {
                    let tests_bit = attempt.demands.contains_key(&node) && !state.ty(wire).is_inductive();
                    if (is_case || tests_bit) && state.ty(wire).summands().is_some() {
                        Move::Decide(wire)
                    } else {
                        survey
                            .awaited
                            .extend((!self.is_test(generator) && !survey.awaited.contains(&wire)).then_some(wire));
                        continue;
                    }
                }
                Some(_) => continue,
                None if attempt.demands.contains_key(&node) => Move::Unroll(node),
                None if matches!(self.kind(generator), Some(DefKind::Block(_))) => Move::Inline(node),
                None => continue,
            };
            // Control flow at the front of a side comes first, most of all if the other side is waiting for it.
            let leaves = linear_leaves(state, node);
            let controls = !(self.is_pure(generator) && self.theory.is_affine(generator));
            let at_front = controls && leaves.iter().all(|&leaf| state.origin(leaf) == Origin::Input);
            let awaited = scope.sides().any(|side| leaves.iter().any(|leaf| wanted[side.other()].contains_key(leaf)));
            let idle = scope.sides().all(|side| survey.heads[side].is_empty());
            let ready = matches!(next, Move::Split(_) | Move::Decide(_)) || is_ready(state, node);
            let opens = self.loops(generator) || matches!(next, Move::Inline(_));
            let urgency = match next {
                Move::Decide(_) => 6,
                // A block that waits for nothing may hold the next step of its side, or parts that lie side by side.
                Move::Inline(_) if ready && (idle || !leaves.is_empty()) => 0,
                Move::Split(_) if !opens && (awaited || (at_front && idle)) => 0,
                Move::Split(_) | Move::Unroll(_) if opens && ready && self.is_op_free(generator) => 1,
                _ if awaited => 2,

                _ if ready && at_front && idle => 3,
                Move::Split(_) if controls && !survey.loops => 4,
                Move::Split(_) if !opens => 5 + u8::from(scope == Scope::Both),
                Move::Split(_) | Move::Inline(_) => 8,
                Move::Unroll(_) => 9 + u8::from(!ready),
            };
            // Boxes are numbered inner before outer and earlier before later. A loop that ran ahead of one that it
            // does not depend on would leave unfinished loops to pile up.
            let rank = (urgency, generator.def().filter(|_| opens), matches!(next, Move::Split(_)));
            for side in scope.sides() {
                if best[side].is_none_or(|(least, _)| rank < least) {
                    best[side] = Some((rank, next));
                }
            }
        }
        // In lockstep, a side that only waits for an input gets it before the other runs on alone.
        let left_behind =
            |side: Side| self.pass.lockstep && waiting[side] && best[side].is_none() && survey.heads[side].is_empty();
        let runs_alone =
            Side::BOTH.map(|side| matches!(best[side], Some((_, Move::Unroll(_)))) && left_behind(side.other()));
        let best = Side::BOTH.map(|side| best[side].filter(|_| !runs_alone[side]));
        survey.moves = best.map(|best| best.map(|(_, next)| next));
        // Before one side branches, the other catches up as far as it can without branching.
        // And the sides take turns at unrolling, since one may go on for ever.
        let turn = |side: Side| {
            best[side].map(|((urgency, _, branches), _)| (urgency, branches, attempt.history.unrolls[side]))
        };
        let best = Side::BOTH
            .into_iter()
            .filter(|&side| best[side].is_some())
            .min_by_key(|&side| turn(side))
            .and_then(|side| best[side]);
        votes.sort_by_key(|vote| std::cmp::Reverse(vote.1));
        survey.inductions = votes.into_iter().map(|vote| vote.0).collect();
        // A loop that is only free to run waits, if a test at the front of it needs an input taken apart.
        survey.next = best.filter(|&(urgency, _)| urgency.0 < 10 || survey.inductions.is_empty()).map(|(_, next)| next);
        // Tests that a loop only passes along would pile up in front of it, round after round. So would ops that
        // wait for a test.
        if let Some(Move::Unroll(node)) = survey.next {
            let from = |wire: Wire, pure: bool| {
                state
                    .source(wire)
                    .map(|source| state.generator(source))
                    .is_some_and(|test| self.is_test(test) && (!pure || self.is_pure(test)))
            };
            let ops = state.nodes().filter(|&(op, _)| self.is_op(state.generator(op)));
            let held_up = ops
                .flat_map(|(op, _)| state.reads(op))
                .filter(|&wire| state.ty(wire).is_classical() && from(wire, true));
            let mut pending = state.reads(node).filter(|&wire| from(wire, false)).chain(held_up);
            let input = pending.find_map(|wire| match self.need(attempt, wire, &mut needs) {
                Need::Input(input) if state.ty(input).summands().is_some() => Some(input),
                _ => None,
            });
            survey.next = input.map(Move::Split).or(survey.next);
        }
        survey
    }

    /// The generator whose result `wire` is.
    pub fn decided_by(&self, attempt: &Attempt, wire: Wire) -> Option<Gen> {
        attempt.state.source(wire).map(|node| attempt.state.generator(node))
    }

    fn need(&self, attempt: &Attempt, wire: Wire, known: &mut FxHashMap<NodeId, Need>) -> Need {
        let state = &attempt.state;
        let Some(node) = state.source(wire) else { return Need::Input(wire) };
        let generator = state.generator(node);
        if !self.is_test(generator) {
            let blocked = matches!(attempt.demands.get(&node), Some(Demand::Blocked { .. }));
            return if blocked && self.is_pure(generator) { Need::Result(wire) } else { Need::Nothing };
        }
        let Some(tested) = state.reads(node).next() else { return Need::Nothing };
        let need =
            known.get(&node).copied().unwrap_or_else(|| crate::stack::deep(|| self.need(attempt, tested, known)));
        known.insert(node, need);
        // The parts of a result are results too.
        if need == Need::Result(tested) && generator.def().is_none() { Need::Result(wire) } else { need }
    }
}
