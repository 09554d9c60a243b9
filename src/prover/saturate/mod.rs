//! Equality saturation with the premises, on an egg e-graph of morphisms.

mod align;
mod corollaries;
mod extract;
mod factor;
mod graph;
mod language;
mod replay;
mod rewrite;
mod runner;
mod splice;

use replay::Explainer;
use runner::{Ending, Limits, Runner};

use super::attempt::Attempt;
use super::premises::Rule;
use super::search::Search;
use super::statement::Selection;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Reason, Step};
use crate::diagram::{Equation, Side};
use crate::stack::deep;

/// The work allowed for a stuck branch in the first round. It doubles each round, as far as [`LAST_DOUBLING`].
const BRANCH_WORK: u64 = 20_000;
const LAST_DOUBLING: u32 = 8;
/// The work allowed for the goal as it was stated, in each lazy round.
const GOAL_WORK: [u64; 3] = [600_000, 4_000_000, 40_000_000];

impl Search<'_> {
    /// Closes a stuck branch by saturation, or moves it on so that the search closes it.
    pub fn by_saturating(&mut self, attempt: &mut Attempt, depth: u32) -> Result<bool, Exhausted> {
        if !self.axiomatic {
            return Ok(false);
        }
        let cut_off = self.cut_off;
        let closed = self.saturate_branch(attempt, depth)?;
        self.cut_off &= cut_off || self.round < LAST_DOUBLING;
        Ok(closed)
    }

    fn saturate_branch(&mut self, attempt: &mut Attempt, depth: u32) -> Result<bool, Exhausted> {
        let limits = Limits { work: BRANCH_WORK << self.round.min(LAST_DOUBLING), depth: 2 + self.round, patience: 4 };
        let statement = Selection::differing(&attempt.state).statement(&attempt.state, self.theory);
        let bottom = Side::BOTH.into_iter().find(|&side| attempt.state.is_bottom(side));
        if let Some(lemma) = self.saturate(&statement.equation, limits)? {
            return match bottom {
                None => Ok(self.take(attempt, Step::Instance(statement.alignment(lemma)))),
                Some(side) => self.attempt(attempt, |search, attempt| {
                    search.side_diverges(attempt, side.other(), Selection::whole(&attempt.state), depth)?;
                    search.solve(attempt, depth)
                }),
            };
        }
        if bottom.is_some() {
            return Ok(false);
        }
        self.attempt(attempt, |search, attempt| {
            if search.align(attempt, limits)? && search.spend_effort() {
                deep(|| search.solve(attempt, depth))
            } else {
                Err(super::search::Stop::Stuck(None))
            }
        })
    }

    /// Proves the goal by saturation alone. The search may have split, peeled or rewritten what an axiom needs.
    pub fn saturate_goal(&mut self, goal: LemmaId) -> Result<bool, Exhausted> {
        let turn = self.round as usize / 2;
        let Some(&work) = GOAL_WORK.get(turn) else { return Ok(false) };
        let (equation, cut_off) = (self.book.statement(goal).clone(), self.cut_off);
        let proof = self.saturate(&equation, Limits { work, depth: 16, patience: 4 })?;
        self.cut_off &= cut_off || turn + 1 < GOAL_WORK.len();
        if let Some(lemma) = proof {
            self.book.open(goal);
            self.book.close(Reason::Chain(vec![(lemma, Side::Left)]));
        }
        Ok(proof.is_some())
    }

    /// The proved lemma that states `equation`, if its sides meet.
    fn saturate(&mut self, equation: &Equation, limits: Limits) -> Result<Option<LemmaId>, Exhausted> {
        let rules = self.both_ways();
        let mut runner = Runner::new(self, &rules, &equation.0, limits)?;
        let (ending, roots) = (runner.run()?, [runner.roots[0], runner.roots[1]]);
        let proof = (ending == Ending::Met).then(|| Explainer::new(&mut runner.graph).explain(roots)).flatten();
        drop(runner);
        self.cut_off |= ending == Ending::OutOfWork;
        Ok(proof)
    }

    /// The premises in both directions, and the other directed rules in theirs.
    fn both_ways(&self) -> Vec<Rule> {
        let premises = self.premises.iter().flat_map(|&lemma| Side::BOTH.map(|from| Rule { lemma, from }));
        premises.chain(self.rules.iter().copied().filter(|rule| !self.premises.contains(&rule.lemma))).collect()
    }
}
