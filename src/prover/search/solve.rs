//! Runs both sides symbolically, and closes a branch at a state that has been seen.

use super::attempt::Attempt;
use super::book::Standing;
use super::statement::{Selection, Statement};
use super::survey::{Move, Survey};
use super::{Outcome, Search, Stop};
use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Scope, Step};
use crate::diagram::{Side, Wire};
use crate::stack::deep;

/// Case splits, or unrollings, after which a state is worth remembering though no op was peeled.
const SILENT_RUN: u32 = 6;

impl Search<'_> {
    /// Closes the current branch.
    pub fn solve(&mut self, attempt: &mut Attempt, depth: u32) -> Outcome {
        deep(|| self.run_branch(attempt, depth))
    }

    /// A long proof nests this deeply, so the larger moves are marked `#[inline(never)]` to keep its frame small.
    fn run_branch(&mut self, attempt: &mut Attempt, depth: u32) -> Outcome {
        loop {
            if let Some(outcome) = self.by_evaluating(attempt)? {
                return outcome;
            }
            self.simplify(attempt)?;
            if attempt.state.is_trivial() && self.take(attempt, Step::Reflexivity) {
                return Ok(());
            }
            if self.traits.degenerate
                && let Some(outcome) = self.by_degenerate_input(attempt, depth)
            {
                return outcome;
            }
            let survey =
                if self.pass.asserting { self.look_past_assertions(attempt)? } else { Some(self.survey(attempt)) };
            let Some(mut survey) = survey else { continue };
            if survey.clash && !self.traits.axiomatic {
                return self.stuck(attempt, &survey, depth);
            }
            if let Some(left) = self.pass.fixpoints.filter(|_| survey.loops) {
                if left == 0 {
                    return Err(Stop::Stuck(None));
                }
                if self.by_fixpoint_induction(attempt)? {
                    return Ok(());
                }
            }
            let inducts = survey.next.is_none() && survey.loops;
            // Ops that have twins are paired before a loop runs on and makes more of them.
            let pairs = |nodes: [NodeId; 2]| {
                attempt.state.twins(nodes[0], nodes[1])
                    && !nodes.iter().any(|&node| self.can_wait(&attempt.state, node))
            };
            let paired = |&node: &NodeId| survey.heads[1].iter().any(|&twin| pairs([node, twin]));
            let runs_on = inducts || matches!(survey.next, Some(Move::Unroll(_)));
            if runs_on && !self.pass.lazy && survey.heads[0].iter().take(16).any(paired) {
                return if self.by_pairing(attempt, &survey, depth)? { Ok(()) } else { Err(self.give_up(attempt)) };
            }
            let recurs = runs_on && !is_catching_up(attempt, survey.next);
            let inductive = recurs && self.traits.inductive && attempt.history.changed;
            if inductive && self.by_hypothesis(attempt, depth)? {
                return Ok(());
            }
            if inductive && self.round > 0 && self.identify_arguments(attempt)? {
                continue;
            }
            // A sliced loop is a new one, so in the first round no cycle that is under way is put at risk.
            let slices = self.round > 0 || (self.traits.inductive && self.book.hypotheses().nth(2).is_none());
            if recurs && (slices && self.slice_loops(attempt, depth)? || self.peel_sources(attempt, &survey)) {
                attempt.history.synchronised = true;
                continue;
            }
            if survey.loops && self.round == 0 && !self.traits.axiomatic && self.peel_branch(attempt, &mut survey) {
                continue;
            }
            if self.is_worth_remembering(attempt, &survey, recurs)
                && let Some(outcome) = self.remember(attempt, recurs, depth)
            {
                return outcome;
            }
            match survey.next {
                Some(Move::Split(wire)) => return self.split(attempt, wire, depth),
                Some(Move::Decide(wire)) => {
                    if self.share_source(attempt, wire)? {
                        return self.split(attempt, wire, depth);
                    }
                    self.pass.undecidable.insert(self.decided_by(attempt, wire));
                }
                Some(Move::Inline(node)) if self.take(attempt, Step::Inline { node }) => attempt.history.inlines += 1,
                Some(Move::Unroll(node)) if self.spins(attempt, node, depth)? => {}
                Some(Move::Unroll(node)) if self.unroll(attempt, node) => {}
                None if survey.inductions.is_empty() => return self.stuck(attempt, &survey, depth),
                None if inducts => return self.induct(attempt, &survey, depth),
                None if self.take(attempt, Step::UnfoldFold { wire: survey.inductions[0] }) => {}
                _ => return self.stuck(attempt, &survey, depth),
            }
        }
    }

    /// A lemma costs a copy of the state, so one is stated only where other branches are likely to arrive too.
    fn is_worth_remembering(&self, attempt: &Attempt, survey: &Survey, recurs: bool) -> bool {
        let (history, state) = (attempt.history, &attempt.state);
        let silent =
            history.splits + history.unrolls[0] + history.unrolls[1] >= SILENT_RUN || history.inlines >= 4 * SILENT_RUN;
        match survey.next {
            Some(Move::Decide(_)) => false,
            // Blocks are opened in a row, unless the state is mostly nodes that are gone.
            Some(Move::Inline(_)) if !history.synchronised && state.node_count() < 8 * state.nodes().count() => false,
            _ if recurs && self.traits.inductive => history.changed,
            Some(Move::Split(_)) if self.traits.inductive && survey.loops => {
                history.synchronised && history.splits == 0 || silent
            }
            None if survey.inductions.is_empty() => false,
            _ => history.synchronised || silent,
        }
    }

    fn unroll(&mut self, attempt: &mut Attempt, node: NodeId) -> bool {
        attempt
            .state
            .scope(node)
            .into_iter()
            .flat_map(Scope::sides)
            .for_each(|side| attempt.history.unrolls[side] += 1);
        attempt.history.changed = true;
        self.take(attempt, Step::Unroll { node })
    }

    pub fn share_source(&mut self, attempt: &mut Attempt, wire: Wire) -> Result<bool, Exhausted> {
        let (snapshot, Some(source)) = (self.snapshot(attempt), attempt.state.source(wire)) else { return Ok(true) };
        let shared = self.share(attempt, source)?;
        if !shared {
            self.restore(attempt, snapshot);
        }
        Ok(shared)
    }

    /// Closes both cases of a wire.
    pub fn split(&mut self, attempt: &mut Attempt, wire: Wire, depth: u32) -> Outcome {
        attempt.history.splits += 1;
        attempt.history.changed = true;
        let snapshot = self.snapshot(attempt);
        if !self.take(attempt, Step::CaseEta { wire }) {
            return Err(self.give_up(attempt));
        }
        self.solve(attempt, depth)?;
        attempt.next_case(snapshot);
        attempt.state.take_case(self.theory, wire, Side::Right).map_err(|_| Stop::Stuck(None))?;
        self.solve(attempt, depth)
    }

    /// Makes the state a lemma, or finds that it is one. None if it is the open lemma still, with nothing gained.
    fn remember(&mut self, attempt: &mut Attempt, recurs: bool, depth: u32) -> Option<Outcome> {
        let statement = self.differing(attempt).statement(&attempt.state, self.theory);
        let lemma = self.book.state(&statement.equation);
        let known = matches!(self.book.standing(lemma), Standing::Open(_) | Standing::Pending(_) | Standing::Proved);
        if !known {
            if self.peel_everything(attempt, &statement) {
                return Some(Ok(()));
            }
            if let Some(outcome) = self.by_parallel_parts(attempt, depth) {
                return Some(outcome);
            }
            if recurs && self.traits.inductive {
                match self.by_generalising(attempt, depth) {
                    Ok(None) if attempt.history.must_generalise => return Some(Err(Stop::Stuck(None))),
                    Ok(None) => {}
                    Ok(outcome) => return outcome,
                    Err(limit) => return Some(Err(limit.into())),
                }
            }
        }
        match self.as_lemma(attempt, &statement, lemma, depth) {
            // A cycle that only one side goes round: that side never returns.
            Err(Stop::Stuck(_)) if known && attempt.history.unrolls != [0, 0] => {
                Some(self.both_diverge(attempt, depth))
            }
            Err(Stop::Stuck(_)) if known => {
                (attempt.history.synchronised, attempt.history.splits, attempt.history.inlines) = (false, 0, 0);
                None
            }
            outcome => Some(outcome),
        }
    }

    /// Closes the branch by a lemma that states all that differs.
    fn as_lemma(&mut self, attempt: &mut Attempt, statement: &Statement, lemma: LemmaId, depth: u32) -> Outcome {
        match Side::BOTH.into_iter().find(|&side| attempt.state.is_bottom(side.other())) {
            None => self.using(attempt, lemma, Step::Instance(statement.alignment(lemma)), depth),
            Some(side) => {
                self.side_diverges(attempt, side, Selection::whole(&attempt.state), depth)?;
                self.solve(attempt, depth)
            }
        }
    }

    /// The failure of the current branch.
    pub fn give_up(&mut self, attempt: &Attempt) -> Stop {
        if self.pass.residue.is_none() && self.totality.totalities == 0 {
            self.pass.residue = Some(self.differing(attempt).statement(&attempt.state, self.theory).equation);
        }
        Stop::Stuck(
            ((self.round == 0 || !(self.traits.inductive || self.traits.axiomatic)) && self.totality.totalities == 0)
                .then(Box::default),
        )
    }
}

/// Whether the move unrolls a side for the first time since the other was. The sides are not worth comparing then.
fn is_catching_up(attempt: &Attempt, next: Option<Move>) -> bool {
    let (history, Some(Move::Unroll(node))) = (attempt.history, next) else { return false };
    let behind = |scope: Scope| scope.sides().all(|side| history.unrolls[side] == 0);
    !history.synchronised && history.unrolls != [0, 0] && attempt.state.scope(node).is_some_and(behind)
}
