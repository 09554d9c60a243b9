//! What is left to try when neither side can run on.

use super::attempt::Attempt;
use super::statement::Selection;
use super::survey::Survey;
use super::{Outcome, Search, Stop};
use crate::checker::{NodeId, Origin, Step};
use crate::diagram::{Gen, Side, Wire};
use crate::prover::simplify::dead::needed;
use crate::prover::simplify::peel::{linear_leaves, peel_step};

impl Search<'_> {
    #[inline(never)]
    pub fn stuck(&mut self, attempt: &mut Attempt, survey: &Survey, depth: u32) -> Outcome {
        if self.pass.lazy && self.by_twisting(attempt, survey, depth)? {
            return Ok(());
        }
        let state = &attempt.state;
        if self.pass.lazy {
            let tests = state
                .nodes()
                .map(|(node, _)| node)
                .filter(|&node| state.generator(node).def().is_some() || self.is_test(state.generator(node)));
            let tested = tests.filter_map(|node| state.reads(node).next()).filter_map(|wire| state.source(wire));
            let needed = needed(state, tested, false);
            let only = (!state.has_bottom()).then_some(&needed[..]);
            if self.peel_ops(attempt, only) {
                return self.solve(attempt, depth);
            }
        }
        if !survey.clash || self.traits.axiomatic {
            let statement = Selection::differing(&attempt.state).statement(&attempt.state, self.theory);
            if self.peel_everything(attempt, &statement) || self.by_saturating(attempt, depth)? {
                return Ok(());
            }
            if self.pass.lazy && (self.peel_ops(attempt, None) | self.peel_unmatched_total(attempt)) {
                return self.solve(attempt, depth);
            }
            if self.by_pairing(attempt, survey, depth)? || self.by_hoisting(attempt, survey, depth)? {
                return Ok(());
            }
            if let Some(wire) = self.differing_input(attempt) {
                return self.split(attempt, wire, depth);
            }
        }
        self.both_diverge(attempt, depth)
    }

    /// An op that reads nothing linear has many possible twins, and if it is total it needs none: tries each.
    pub fn by_pairing(
        &mut self,
        attempt: &mut Attempt,
        survey: &Survey,
        depth: u32,
    ) -> Result<bool, crate::budget::Exhausted> {
        let state = &attempt.state;
        let tested = |node: NodeId| {
            let tests = state
                .nodes()
                .filter(|&(test, _)| self.is_test(state.generator(test)) || attempt.demands.contains_key(&test));
            tests.filter_map(|(test, _)| state.reads(test).next()).any(|wire| state.source(wire) == Some(node))
        };
        // The likeliest twin is one whose results go to the same places.
        let readers = |node: NodeId| -> Vec<(Option<Gen>, usize)> {
            let from = |(_, wire): &(usize, Wire)| state.source(*wire) == Some(node);
            let read = state.nodes().flat_map(|(reader, _)| {
                state.reads(reader).enumerate().filter(from).map(move |(port, _)| (Some(state.generator(reader)), port))
            });
            let returned = Side::BOTH
                .into_iter()
                .flat_map(|side| state.outputs(side).enumerate().filter(from))
                .map(|(position, _)| (None, position));
            read.chain(returned).collect()
        };
        let mut choices = Vec::new();
        for side in Side::BOTH {
            for &node in survey.heads[side].iter().filter(|&&node| linear_leaves(state, node).is_empty()).take(16) {
                let mut twins: Vec<NodeId> =
                    survey.heads[side.other()].iter().copied().filter(|&twin| state.twins(node, twin)).collect();
                let ours = readers(node);
                twins.sort_by_cached_key(|&twin| readers(twin) != ours);
                let twins = twins.into_iter().map(Some);
                let alone = self.theory.is_affine(state.generator(node)).then_some(None);
                let steps: Vec<Step> = twins.chain(alone).map(|twin| peel_step(side, node, twin)).collect();
                choices.extend((!steps.is_empty()).then(|| (!tested(node), steps)));
            }
        }
        choices.sort_by_key(|choice| choice.0);
        // Which op comes first matters only when its twin depends on what another returns.
        self.pass.guessed |= choices.len() > 1;
        let mut tried = Vec::new();
        for step in choices.into_iter().take(if self.pass.wary { 6 } else { 1 }).flat_map(|choice| choice.1) {
            if !tried.contains(&step) {
                tried.push(step.clone());
                let pair = |search: &mut Self, attempt: &mut Attempt| {
                    if search.take(attempt, step) { search.solve(attempt, depth) } else { Err(Stop::Stuck(None)) }
                };
                if self.attempt(attempt, pair)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// With nothing left to run, an input of finite type on which the outputs differ.
    fn differing_input(&mut self, attempt: &mut Attempt) -> Option<Wire> {
        let state = &attempt.state;
        if state.nodes().next().is_some() || state.has_bottom() {
            return None;
        }
        let mut pairs: Vec<(Wire, Wire)> = state.outputs(Side::Left).zip(state.outputs(Side::Right)).collect();
        while let Some((l, r)) = pairs.pop() {
            match (state.value(l), state.value(r)) {
                _ if state.same(l, r) => {}
                (Some(l), Some(r)) if state.generator(l) == state.generator(r) => {
                    pairs = state.reads(l).zip(state.reads(r)).collect()
                }
                _ => {
                    return [l, r]
                        .into_iter()
                        .find(|&wire| state.origin(wire) == Origin::Input && state.ty(wire).summands().is_some());
                }
            }
        }
        None
    }
}
