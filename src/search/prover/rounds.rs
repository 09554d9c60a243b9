//! The rounds of the search, each followed by a turn of the refuter. On a hard goal, the refuter can have a thread of its own.

use std::ops::Range;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::methods::Methods;
use super::proof::{Effort, Proof, Prospect};
use super::refutation::Refutation;
use super::schedule::Leftover;
use crate::budget::{Cancellation, Exhausted};
use crate::checker::LemmaId;
use crate::language::diagram::Theory;
use crate::search::refuter::Counterexample;
use crate::stack::guarded;

/// A goal that so many rounds have not settled is hard.
const EASY: u32 = 2;

pub enum Ending {
    Proved(LemmaId),
    /// Once the goal is hard, the search may have run ahead of the refuter, so nothing of it may be kept.
    Refuted {
        found: Box<Counterexample>,
        was_hard: bool,
    },
    /// No round could do more.
    Open,
}

/// What a round hands the refuter: its effort, what it leaves, and the time of the search so far.
type Handover = (Effort, Leftover, Duration);

pub struct Rounds<'a> {
    pub methods: &'a Methods,
    pub root: LemmaId,
    /// That of the last round.
    pub most: Effort,
}

impl Rounds<'_> {
    /// The ending is the same with a second thread or without: the refuter takes the same turns in the same order.
    pub fn run(
        &self,
        proof: &mut Proof,
        refutation: &mut Refutation,
        second_thread: bool,
    ) -> Result<Ending, Exhausted> {
        let mut ending = self.search(proof, 0..EASY, &mut |theory, turn| refute(refutation, theory, turn))?;
        if ending.is_none() {
            let before = proof.theory.clone();
            let beside = if second_thread { self.side_by_side(proof, refutation, &before) } else { None };
            let in_turn = || self.search(proof, EASY..u32::MAX, &mut |_, turn| refute(refutation, &before, turn));
            ending = beside.unwrap_or_else(in_turn)?;
            if let Some(Ending::Refuted { .. }) = ending {
                *proof.theory = before;
            }
        }
        match ending {
            None | Some(Ending::Open) => proof.budget.check().map(|()| Ending::Open),
            Some(ending) => Ok(ending),
        }
    }

    /// None if these rounds end nothing.
    fn search(
        &self,
        proof: &mut Proof,
        efforts: Range<u32>,
        refute: &mut dyn FnMut(&Theory, Handover) -> Option<Ending>,
    ) -> Result<Option<Ending>, Exhausted> {
        let mut searched = Duration::ZERO;
        for effort in efforts.map(Effort) {
            let start = Instant::now();
            let mut left = self.methods.round(proof, self.root, effort)?;
            left.prospect = left.prospect.only_if(effort < self.most);
            searched += start.elapsed();
            if proof.book.is_proved(self.root) {
                return Ok(Some(Ending::Proved(self.root)));
            }
            let is_last = left.prospect == Prospect::Final;
            let found = refute(proof.theory, (effort, left, searched));
            if found.is_some() || is_last {
                return Ok(found.or(Some(Ending::Open)));
            }
        }
        Ok(None)
    }

    /// The later rounds, which do not wait for the refuter. None if no thread can be had.
    fn side_by_side(
        &self,
        proof: &mut Proof,
        refutation: &mut Refutation,
        theory: &Theory,
    ) -> Option<Result<Option<Ending>, Exhausted>> {
        let (settled, (sender, turns)) = (Cancellation::default(), mpsc::channel());
        let refuter = || {
            let work = || turns.into_iter().find_map(|turn| refute(refutation, theory, turn));
            guarded(|| settled.watched(work)).ok().flatten().inspect(|_| settled.cancel())
        };
        std::thread::scope(|scope| {
            let refuter = std::thread::Builder::new().spawn_scoped(scope, refuter).ok()?;
            let mut hand_over = move |_: &Theory, turn| sender.send(turn).ok().and(None);
            let searched = settled.watched(|| self.search(proof, EASY..u32::MAX, &mut hand_over));
            drop(hand_over);
            if matches!(searched, Ok(Some(Ending::Proved(_))) | Err(_)) {
                settled.cancel();
            }
            let found = refuter.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            Some(if found.is_some() { Ok(found) } else { searched })
        })
    }
}

fn refute(refutation: &mut Refutation, theory: &Theory, (effort, left, searched): Handover) -> Option<Ending> {
    let found = refutation.after(theory, effort, &left, searched)?;
    Some(Ending::Refuted { found: Box::new(found), was_hard: effort.0 >= EASY })
}
