//! The refuter's turns, one after each round of the search. They come in a fixed order, so the counterexample does not depend
//! on the machine.

use std::time::{Duration, Instant};

use super::proof::{Effort, Prospect};
use super::schedule::Leftover;
use crate::budget::Budget;
use crate::language::core::ClaimId;
use crate::language::diagram::{Equation, Theory};
use crate::search::refuter::{self, Counterexample, Proves, Trail};

/// Most true goals are proved before the round that its long turn follows.
const LONG_TURN: u32 = 2;
/// The effort of the model finder and of the search for large inputs grows with the rounds. When they end, it goes on to this.
const LAST_EFFORT: u32 = 6;
/// A search that meets its limits is slow, so the model finder jumps this far ahead.
const HEAD_START: u32 = 4;
/// From this round on, the model finder goes on by itself until the refuter has had half as much time as the search.
/// Without axioms it has a sixth, since few goals fail only on rare inputs.
const SHARING: u32 = 3;
/// It does so sooner once the search has taken this long.
const SLOW: Duration = Duration::from_millis(500);
/// A model built along a run of more calls is slow to test, and seldom satisfies any axioms.
const LONG_TRAIL: usize = 5_000;

pub struct Refutation<'a> {
    goal: ClaimId,
    equation: &'a Equation,
    budget: &'a Budget,
    /// The least effort that the model finder has not had.
    untried: u32,
    proves: Proves,
    /// Runs that wait for the end of the first round.
    deferred: Vec<Trail>,
    pub spent: Duration,
}

impl<'a> Refutation<'a> {
    pub fn new(goal: ClaimId, equation: &'a Equation, proves: Proves, budget: &'a Budget) -> Self {
        Refutation { goal, equation, budget, untried: 1, proves, deferred: Vec::new(), spent: Duration::ZERO }
    }

    /// Its turn before the first round.
    pub fn before(&mut self, theory: &Theory, mut trails: Vec<Trail>) -> Option<Counterexample> {
        if theory.census().has_assumptions {
            self.deferred.extend(trails.extract_if(.., |trail| trail.answers.len() > LONG_TRAIL));
        }
        self.along(theory, &trails)
    }

    fn along(&self, theory: &Theory, trails: &[Trail]) -> Option<Counterexample> {
        trails.iter().find_map(|trail| refuter::from_trail(theory, self.goal, self.equation, trail, self.budget))
    }

    /// Its turn after a round. The search has taken `searched` so far.
    pub fn after(
        &mut self,
        theory: &Theory,
        effort: Effort,
        left: &Leftover,
        searched: Duration,
    ) -> Option<Counterexample> {
        let (start, round) = (Instant::now(), effort.0);
        let due = searched
            / if theory.census().has_assumptions || !theory.program()[self.goal].premises.is_empty() { 2 } else { 6 };
        let share = if round < SHARING && searched < SLOW { Duration::ZERO } else { due.saturating_sub(self.spent) };
        let deferred = std::mem::take(&mut self.deferred);
        let found = (self.along(theory, &deferred))
            .or_else(|| self.along(theory, &left.trails))
            .or_else(|| self.by_sampling(theory, round, left.prospect))
            .or_else(|| self.by_finding_models(theory, round, left.prospect, start + share));
        self.spent += start.elapsed();
        found
    }

    fn by_sampling(&self, theory: &Theory, round: u32, prospect: Prospect) -> Option<Counterexample> {
        let (&Refutation { goal, equation, budget, .. }, is_last) = (self, prospect == Prospect::Final);
        let found = match round {
            _ if round == LONG_TURN || (is_last && round < LONG_TURN) => {
                refuter::thorough(theory, goal, equation, budget)
            }
            0 => return refuter::brief(theory, goal, equation, budget),
            _ => None,
        };
        let effort = if is_last { round.max(LAST_EFFORT) } else { round };
        found.or_else(|| refuter::larger(theory, goal, equation, effort, budget))
    }

    fn by_finding_models(
        &mut self,
        theory: &Theory,
        round: u32,
        prospect: Prospect,
        until: Instant,
    ) -> Option<Counterexample> {
        if prospect == Prospect::AtLimit && (LONG_TURN..=SHARING).contains(&round) {
            self.untried = round + HEAD_START;
        }
        let due = match prospect {
            Prospect::Final => round.max(LAST_EFFORT),
            Prospect::AtLimit if (LONG_TURN..=SHARING).contains(&round) => self.untried,
            _ => round.max(1),
        };
        while self.untried <= refuter::MOST_EFFORT && (self.untried <= due || Instant::now() < until) {
            self.untried += 1;
            let (&Refutation { goal, equation, proves, budget, .. }, effort) = (&*self, self.untried - 1);
            let finders = [refuter::finite, refuter::within_bounds, refuter::in_matrices];
            let found = (finders.iter().find_map(|find| find(theory, goal, equation, effort, budget)))
                .or_else(|| refuter::by_definitions(theory, goal, effort, proves, budget));
            if found.is_some() {
                return found;
            }
        }
        None
    }
}
