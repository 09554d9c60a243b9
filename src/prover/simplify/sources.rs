//! Total ops that read nothing linear, such as `fresh()`. Each has many possible twins, and may need none.

use crate::checker::{NodeId, Scope, State, Step};
use crate::diagram::{Side, Wire};
use crate::prover::search::Search;
use crate::prover::search::attempt::Attempt;
use crate::prover::search::survey::Survey;
use crate::prover::simplify::peel::{is_ready, linear_leaves, peel_step};

/// How many ops of each side are compared.
const READERS: usize = 16;

impl Search<'_> {
    /// Before a loop runs on, peels those that the other side has no use for.
    pub fn peel_sources(&mut self, attempt: &mut Attempt, survey: &Survey) -> bool {
        let before = attempt.steps.len();
        for side in Side::BOTH {
            for &node in &survey.heads[side] {
                let (state, op) = (&attempt.state, attempt.state.generator(node));
                if self.theory.is_affine(op) && linear_leaves(state, node).is_empty() && !self.can_wait(state, node) {
                    let theirs = state
                        .nodes()
                        .filter(|(_, scope)| scope.has(side.other()))
                        .map(|(other, _)| self.theory.alone(state.generator(other)));
                    let theirs: Vec<_> = theirs.collect();
                    let rival = self.theory.reachable(&theirs).contains(&op);
                    self.pass.guessed |= rival;
                    if !rival
                        || (self.pass.wary && !survey.heads[side.other()].iter().any(|&twin| state.twins(node, twin)))
                    {
                        self.take(attempt, peel_step(side, node, None));
                    }
                }
            }
        }
        attempt.steps.len() > before
    }

    /// Whether to leave one in place until something reads its results, which then tells its twin. Every other wary
    /// round of a goal with loops does, for results that no test can be waiting for.
    pub fn can_wait(&self, state: &State, node: NodeId) -> bool {
        let generator = state.generator(node);
        (self.traits.looping
            && self.pass.wary
            && self.round % 2 == 1
            && self.is_op(generator)
            && self.theory.is_affine(generator))
            && state.results(node).iter().all(|wire| !state.ty(wire).is_classical())
            && linear_leaves(state, node).is_empty()
            && is_ready(state, node)
    }

    /// Peels the waiting ops that two ops read, if those are twins but for them. Tells whether it did.
    pub fn peel_awaited(&mut self, attempt: &mut Attempt) -> bool {
        let state = &attempt.state;
        if !self.pass.wary || !state.nodes().any(|(node, _)| self.can_wait(state, node)) {
            return false;
        }
        let waits = |node: NodeId| {
            state
                .leaves(state.reads(node))
                .into_iter()
                .filter_map(|leaf| state.source(leaf))
                .any(|source| self.can_wait(state, source))
        };
        let [lefts, rights] = Side::BOTH.map(|side| {
            self.ops(state, side).into_iter().filter(|&node| waits(node)).take(READERS).collect::<Vec<_>>()
        });
        let mut readers = lefts.iter().flat_map(|&left| rights.iter().map(move |&right| [left, right]));
        let Some(pairs) = readers.find_map(|readers| self.awaited_by(state, readers)) else { return false };
        // The readers may not be twins after all, and only the next round can pair them otherwise.
        self.pass.cut_off |= self.round == 1;
        // A source with several results is listed for each.
        pairs.into_iter().filter(|&nodes| self.take(attempt, Step::Peel { nodes: nodes.map(Some) })).count() > 0
    }

    fn awaited_by(&self, state: &State, [left, right]: [NodeId; 2]) -> Option<Vec<[NodeId; 2]>> {
        (state.generator(left) == state.generator(right)).then_some(())?;
        let (mut pending, mut pairs): (Vec<(Wire, Wire)>, _) =
            (state.reads(left).zip(state.reads(right)).collect(), Vec::new());
        while let Some((l, r)) = pending.pop() {
            if state.same(l, r) {
                continue;
            }
            let (ours, theirs) = (state.source(l)?, state.source(r)?);
            (state.generator(ours) == state.generator(theirs)
                && state.results(ours).port(l) == state.results(theirs).port(r))
            .then_some(())?;
            if state.generator(ours).is_constructor() && !state.ty(l).is_classical() {
                pending.extend(state.reads(ours).zip(state.reads(theirs)));
            } else {
                (state.scope(ours) == Some(Scope::Left) && self.can_wait(state, ours) && state.twins(ours, theirs))
                    .then_some(())?;
                pairs.push([ours, theirs]);
            }
        }
        Some(pairs)
    }
}
