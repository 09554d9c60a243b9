//! Takes an input of inductive type apart.

use crate::checker::Step;
use crate::diagram::{Gen, Wire};
use crate::prover::search::attempt::Attempt;
use crate::prover::search::survey::Survey;
use crate::prover::search::{Outcome, Search, Stop};

/// The depth that an induction costs. A further split that only completes a pattern costs 1.
pub const INDUCTION: u32 = 2;

impl Search<'_> {
    /// Tries each input that something waits for.
    pub fn induct(&mut self, attempt: &mut Attempt, survey: &Survey, depth: u32) -> Outcome {
        // An `unfold` of an input will have to be dealt with whatever else is.
        let state = &attempt.state;
        let unfolded = |wire: Wire| {
            state
                .nodes()
                .any(|(node, _)| matches!(state.generator(node), Gen::Unfold(_)) && state.reads(node).eq([wire]))
        };
        let choices = if self.pass.lockstep || unfolded(survey.inductions[0]) { 1 } else { 3 };
        for &wire in survey
            .inductions
            .iter()
            .take(choices)
            .chain(survey.awaited.iter().take(if self.round > 0 && !self.pass.lockstep { 2 } else { 0 }))
        {
            let cost = if self.pass.lockstep {
                0
            } else if survey.begun.contains(&wire) {
                1
            } else {
                INDUCTION
            };
            let Some(depth) = depth.checked_sub(cost).filter(|_| self.spend_effort()) else {
                self.pass.cut_off = true;
                continue;
            };
            let closed = self.attempt(attempt, |search, attempt| {
                if !search.share_source(attempt, wire)? {
                    return Err(Stop::Stuck(None));
                }
                (attempt.history.changed, attempt.history.used) = (true, Default::default());
                let first = attempt.state.wire_count();
                if attempt.state.ty(wire).summands().is_some() {
                    return search.split(attempt, wire, depth);
                }
                if !search.take(attempt, Step::UnfoldFold { wire }) {
                    return Err(Stop::Stuck(None));
                }
                match attempt.state.ty(wire).unfolded().and_then(|ty| ty.summands()) {
                    Some(_) => search.split(attempt, Wire(first as u32), depth),
                    None => search.solve(attempt, depth),
                }
            })?;
            if closed {
                return Ok(());
            }
        }
        self.pass.cut_off |= !survey.awaited.is_empty();
        if !self.traits.axiomatic && survey.heads.iter().all(|heads| heads.is_empty()) {
            Err(self.give_up(attempt))
        } else {
            self.stuck(attempt, survey, depth)
        }
    }
}
