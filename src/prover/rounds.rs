//! The rounds of the search, each followed by a turn of the refuter. On a hard goal, the refuter can have a thread of its own.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::proof::{Proof, Unsolved};
use super::schedule::{RoundEnd, end_round, refute_after};
use super::search::Search;
use crate::budget::{Budget, Cancellation, Exhausted};
use crate::checker::LemmaId;
use crate::diagram::{Equation, Theory};
use crate::lang::ClaimId;
use crate::refuter::{Counterexample, Trail, from_trail};
use crate::stack::guarded;

/// A goal that so many rounds have not settled is hard.
const EASY: u32 = 2;

pub enum Ending {
    Proved(LemmaId),
    Refuted(Box<Counterexample>),
    /// No round could do more.
    Open,
}

/// What a round leaves for the refuter.
struct Handover {
    trails: Vec<Trail>,
    round: u32,
    ending: RoundEnd,
}

#[derive(Clone, Copy)]
struct Dispute<'a> {
    goal: ClaimId,
    equation: &'a Equation,
    budget: &'a Budget,
}

impl Dispute<'_> {
    fn refute(self, theory: &Theory, turn: Handover, spent: &mut Duration) -> Option<Ending> {
        let (Dispute { goal, equation, budget }, start) = (self, Instant::now());
        let found = (turn.trails.iter().find_map(|trail| from_trail(theory, goal, equation, trail, budget)))
            .or_else(|| refute_after(turn.round, turn.ending, (theory, goal, equation, budget)));
        *spent += start.elapsed();
        found.map(|found| Ending::Refuted(Box::new(found)))
    }
}

pub struct Contest<'a> {
    search: &'a Search,
    disputed: Dispute<'a>,
    /// The time that the refuter has taken.
    pub refuting: Duration,
    /// The goal was refuted when hard. The search may have run ahead by then, so nothing of it may be kept.
    pub is_spoilt: bool,
}

impl<'a> Contest<'a> {
    pub fn new(search: &'a Search, goal: ClaimId, equation: &'a Equation, budget: &'a Budget) -> Self {
        let disputed = Dispute { goal, equation, budget };
        Contest { search, disputed, refuting: Duration::ZERO, is_spoilt: false }
    }

    /// The ending is the same with a second thread or without: the refuter takes the same turns in the same order.
    pub fn run(&mut self, proof: &mut Proof, root: LemmaId, second_thread: bool) -> Result<Ending, Exhausted> {
        let (disputed, mut spent) = (self.disputed, Duration::ZERO);
        let mut in_turn = |theory: &Theory, turn| disputed.refute(theory, turn, &mut spent);
        let mut ending = self.search(proof, root, 0..EASY, &mut in_turn).transpose();
        if ending.is_none() {
            let before = proof.theory.clone();
            ending = second_thread.then(|| self.side_by_side(proof, root, &before)).flatten();
            ending = ending.or_else(|| {
                self.search(proof, root, EASY..u32::MAX, &mut |_, turn| in_turn(&before, turn)).transpose()
            });
            if let Some(Ok(Ending::Refuted(_))) = ending {
                (*proof.theory, self.is_spoilt) = (before, true);
            }
        }
        self.refuting += spent;
        match ending.transpose()? {
            None | Some(Ending::Open) => disputed.budget.check().map(|()| Ending::Open),
            Some(ending) => Ok(ending),
        }
    }

    /// None if these rounds end nothing.
    fn search(
        &mut self,
        proof: &mut Proof,
        root: LemmaId,
        rounds: std::ops::Range<u32>,
        refute: &mut dyn FnMut(&Theory, Handover) -> Option<Ending>,
    ) -> Result<Option<Ending>, Exhausted> {
        for round in rounds {
            let solution = self.search.round(proof, root, round);
            let witness = match solution {
                Ok(()) => return Ok(Some(Ending::Proved(root))),
                Err(Unsolved::Stuck(witness)) => witness,
                Err(Unsolved::Exhausted(limit)) => return Err(limit),
            };
            let trails = witness.map(|witness| witness.into_trail()).into_iter().chain(proof.lead.take()).collect();
            let ending = end_round(proof, round);
            let found = refute(proof.theory, Handover { trails, round, ending });
            if found.is_some() || ending == RoundEnd::Last {
                return Ok(found.or(Some(Ending::Open)));
            }
        }
        Ok(None)
    }

    /// The later rounds, which do not wait for the refuter. None if no thread can be had.
    fn side_by_side(&mut self, proof: &mut Proof, root: LemmaId, theory: &Theory) -> Option<Result<Ending, Exhausted>> {
        let (disputed, settled, (sender, turns)) = (self.disputed, Cancellation::default(), mpsc::channel());
        let refuter = || {
            let mut spent = Duration::ZERO;
            let work = || turns.into_iter().find_map(|turn| disputed.refute(theory, turn, &mut spent));
            let found = guarded(|| settled.watched(work)).ok().flatten();
            found.iter().for_each(|_| settled.cancel());
            (found, spent)
        };
        std::thread::scope(|scope| {
            let refuter = std::thread::Builder::new().spawn_scoped(scope, refuter).ok()?;
            let mut hand_over = move |_: &Theory, turn| sender.send(turn).ok().and(None);
            let searched = settled.watched(|| self.search(proof, root, EASY..u32::MAX, &mut hand_over));
            drop(hand_over);
            if matches!(searched, Ok(Some(Ending::Proved(_))) | Err(_)) {
                settled.cancel();
            }
            let (found, spent) = refuter.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            self.refuting += spent;
            found.map(Ok).or(searched.transpose())
        })
    }
}
