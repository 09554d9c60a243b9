//! Equality saturation with the premises, on an egg e-graph of morphisms.

mod align;
mod corollaries;
mod definitions;
mod explore;
mod extract;
mod factor;
mod graph;
mod hints;
mod language;
mod normal;
mod replay;
mod rewrite;
mod runner;
mod splice;
#[cfg(test)]
mod tests;
mod tidy;

pub use definitions::Presentation;
pub use explore::{Class, Member, Shape, classes, smaller};
pub use graph::sole_generator;
pub use hints::{Misstep, fill_hole};
use replay::Explainer;
use runner::{Ending, Limits, Runner};
pub use tidy::size;

use super::search::attempt::Attempt;
use super::search::book::Standing;
use super::search::statement::Selection;
use super::search::{Search, Stop};
use super::simplify::premises::Rule;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Reason, Step};
use crate::diagram::{Equation, Side};

/// The work is what a stuck branch is allowed in the first round. It doubles each round.
const USUAL: Limits = Limits { work: 20_000, depth: 16, patience: 4, detour: 2 };
/// The work allowed for the goal as it was stated, in each lazy round.
const GOAL_WORK: [u64; 3] = [200_000, 2_500_000, 40_000_000];

impl Search<'_> {
    /// Closes a stuck branch by saturation, or moves it on so that the search closes it.
    pub fn by_saturating(&mut self, attempt: &mut Attempt, depth: u32) -> Result<bool, Exhausted> {
        if !self.traits.axiomatic {
            return Ok(false);
        }
        let cut_off = self.pass.cut_off;
        let closed = self.saturate_branch(attempt, depth)?;
        self.setbacks += u32::from(!closed);
        self.pass.cut_off &= cut_off || self.round < self.last_doubling();
        Ok(closed)
    }

    /// Exact evaluation decides what it can reach of a quantum goal, so saturation has little to add there.
    fn last_doubling(&self) -> u32 {
        if self.theory.program().is_quantum() { 1 } else { 8 }
    }

    fn saturate_branch(&mut self, attempt: &mut Attempt, depth: u32) -> Result<bool, Exhausted> {
        // Where the search tries one guess after another, they must not each cost as much as the first.
        let work = USUAL.work << self.round.min(self.last_doubling()) >> (self.setbacks / 2).min(4);
        let limits = Limits { work, depth: 2 + self.round, ..USUAL };
        let statement = Selection::differing(&attempt.state).statement(&attempt.state, self.theory);
        let bottom = Side::BOTH.into_iter().find(|&side| attempt.state.is_bottom(side));
        if let Some(lemma) = self.saturate(&statement.equation, &self.both_ways(), limits)? {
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
                search.solve(attempt, depth)
            } else {
                Err(Stop::Stuck(None))
            }
        })
    }

    /// Proves the goal by saturation alone. The search may have split, peeled or rewritten what an axiom needs.
    pub fn saturate_goal(&mut self, goal: LemmaId) -> Result<bool, Exhausted> {
        let turn = self.round as usize / 2;
        let Some(&work) = GOAL_WORK.get(turn).filter(|_| self.round <= self.last_doubling()) else { return Ok(false) };
        let (equation, cut_off) = (self.book.statement(goal).clone(), self.pass.cut_off);
        let Presentation { definitions, unfolding, .. } = &self.presentation;
        let definitions = if *unfolding { definitions.clone() } else { Vec::new() };
        let (equation, [left, right]) = self.unfold_sides(&equation, &definitions)?;
        let proof = self.saturate(&equation, &self.both_ways(), Limits { work, ..USUAL })?;
        self.pass.cut_off &= cut_off || turn + 1 < GOAL_WORK.len();
        if let Some(lemma) = proof {
            self.book.open(goal);
            let links = [(left, Side::Left), (Some(lemma), Side::Left), (right, Side::Right)];
            self.book
                .close(Reason::Chain(links.into_iter().filter_map(|(lemma, from)| Some((lemma?, from))).collect()));
        }
        Ok(proof.is_some())
    }

    /// The proved lemma that states `equation`, if a short saturation finds it. A failure is not repeated in a pass.
    pub fn follows(&mut self, equation: &Equation) -> Result<Option<LemmaId>, Exhausted> {
        let lemma = self.book.state(equation);
        match self.book.standing(lemma) {
            Standing::Proved => return Ok(Some(lemma)),
            Standing::Failed { epoch, .. } if epoch == self.epoch => return Ok(None),
            _ => {}
        }
        let work = USUAL.work << self.round.min(self.last_doubling()) >> 2;
        let proof = self.saturate(equation, &self.both_ways(), Limits { work, ..USUAL })?;
        if self.book.wants_proof(lemma) && proof.is_none() {
            self.book.open(lemma);
            self.book.abandon(Standing::Failed { epoch: self.epoch, depth: 0 });
        }
        Ok(proof)
    }

    /// The proved lemma that states `equation`, if its sides meet.
    fn saturate(&mut self, equation: &Equation, rules: &[Rule], limits: Limits) -> Result<Option<LemmaId>, Exhausted> {
        let mut runner = Runner::new(self, rules, &equation.0, limits)?;
        let (ending, roots) = (runner.run()?, [runner.roots[0], runner.roots[1]]);
        let proof = (ending == Ending::Met).then(|| Explainer::new(&mut runner.graph).explain(roots)).flatten();
        drop(runner);
        self.pass.cut_off |= ending == Ending::OutOfWork;
        Ok(proof)
    }

    /// The premises in both directions, and the other directed rules in theirs. What saturation finds counts as proved,
    /// so a rule that is the hypothesis of an open lemma is left out.
    fn both_ways(&self) -> Vec<Rule> {
        let premises = self.premises.iter().flat_map(|&lemma| Side::BOTH.map(|from| Rule { lemma, from }));
        let is_further = |rule: &Rule| !self.premises.contains(&rule.lemma) && self.book.is_proved(rule.lemma);
        premises.chain(self.rules.iter().copied().filter(is_further)).collect()
    }
}
