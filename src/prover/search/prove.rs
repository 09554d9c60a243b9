//! Opens a lemma, proves it, and closes it or gives it up.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::attempt::Attempt;
use super::book::Standing;
use super::{Outcome, Search, Stop, closed};
use crate::budget::Exhausted;
use crate::checker::{Dependency, LemmaId, Reason, Step};
use crate::diagram::{Gen, Side};

impl Search<'_> {
    /// Proves a lemma, with inductions nested at most to `depth`.
    pub fn prove(&mut self, lemma: LemmaId, depth: u32) -> Outcome {
        let (family, size) = self.measure(lemma);
        let sizes = self.growth.entry(family).or_default();
        // A state that keeps growing around the same loops will never repeat. Loops alone seldom make one.
        let patience = if self.traits.inductive { 4 } else { 12 } + 3 * self.round as usize;
        if family != 0 && sizes.iter().rev().take(64).filter(|&&earlier| earlier < size).count() > patience {
            self.pass.cut_off = true;
            return Err(Stop::Stuck(None));
        }
        sizes.push(size);
        // A statement that was not read off a state is not in the form that later states will have.
        let raw = self.book.hypotheses().next().is_none() && family != 0;
        let outcome = self.prove_within(lemma, depth, |search, attempt| {
            (attempt.history.synchronised, attempt.history.changed) = (raw, raw);
            search.solve(attempt, depth)
        });
        self.growth.entry(family).or_default().pop();
        outcome
    }

    /// Proves a lemma by steps that are known beforehand.
    pub fn prove_by(&mut self, lemma: LemmaId, steps: impl FnOnce(&mut Self, &mut Attempt) -> Outcome) -> Outcome {
        self.prove_within(lemma, 0, steps)
    }

    /// Proves the two inequalities of a lemma apart. `prove` is given a copy of it, and the side that is below.
    pub fn by_antisymmetry(
        &mut self,
        lemma: LemmaId,
        mut prove: impl FnMut(&mut Self, LemmaId, Side) -> Outcome,
    ) -> Outcome {
        let statement = self.book.statement(lemma).clone();
        let halves = Side::BOTH.map(|_| self.book.add(statement.clone()));
        self.book.open(lemma);
        let needs = Side::BOTH.map(|side| Dependency::restating(&statement, side, halves[side]));
        // The copies have no proofs yet, so this closes no cycle.
        self.book.depend(lemma, &needs, &self.budget);
        let outcome = Side::BOTH.into_iter().try_for_each(|side| prove(self, halves[side], side));
        match outcome {
            Ok(()) => self.book.close(Reason::Antisymmetry(halves)),
            Err(_) => self.book.abandon(Standing::Failed { epoch: self.epoch, depth: 0 }),
        }
        outcome
    }

    fn prove_within(
        &mut self,
        lemma: LemmaId,
        depth: u32,
        solve: impl FnOnce(&mut Self, &mut Attempt) -> Outcome,
    ) -> Outcome {
        self.book.open(lemma);
        let mut attempt = self.begin(lemma);
        let outcome = solve(self, &mut attempt);
        match outcome {
            Ok(()) => self.book.close(Reason::Steps(attempt.steps)),
            Err(_) => self.book.abandon(Standing::Failed { epoch: self.epoch, depth }),
        }
        outcome.map_err(|stop| match stop {
            Stop::Stuck(Some(witness)) => Stop::Stuck(Some(self.witness_at_start(
                &attempt.state,
                &attempt.peeled,
                self.book.statement(lemma).inputs().len(),
                witness,
            ))),
            stop => stop,
        })
    }

    /// A digest of a lemma's set of looping boxes, 0 if it has none, and its size in the nodes that can pile up.
    fn measure(&self, lemma: LemmaId) -> (u64, usize) {
        let (mut boxes, mut size) = (Vec::new(), 0);
        for side in Side::BOTH {
            for node in self.book.statement(lemma)[side].nodes() {
                boxes.extend(self.loops(node.generator).then(|| FxBuildHasher.hash_one((side, node.generator))));
                size += usize::from(!matches!(node.generator, Gen::Inject(..)));
            }
        }
        boxes.sort_unstable();
        boxes.dedup();
        (boxes.into_iter().fold(0, u64::wrapping_add), size)
    }

    /// Takes a step that uses `lemma`, and proves the lemma unless it is proved or open. On failure the step is undone.
    pub fn using(&mut self, attempt: &mut Attempt, lemma: LemmaId, step: Step, depth: u32) -> Outcome {
        match self.book.standing(lemma) {
            Standing::Failed { epoch, depth: tried } if epoch == self.epoch && tried >= depth => Err(Stop::Stuck(None)),
            _ => self.using_by(attempt, lemma, step, |search| search.prove(lemma, depth)),
        }
    }

    /// [`Search::using`], with the way to prove the lemma given.
    pub fn using_by(
        &mut self,
        attempt: &mut Attempt,
        lemma: LemmaId,
        step: Step,
        prove: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let settled = match self.book.standing(lemma) {
            Standing::False => return Err(Stop::Stuck(None)),
            Standing::Untried | Standing::Failed { .. } => false,
            Standing::Open(_) | Standing::Pending(_) | Standing::Proved => true,
        };
        let arguments = match &step {
            Step::Rewrite(rewrite) if !settled => rewrite.arguments.clone(),
            Step::Cut(alignment) | Step::Instance(alignment) if !settled => alignment.arguments.clone(),
            _ => Vec::new(),
        };
        let snapshot = self.snapshot(attempt);
        if !self.take(attempt, step) {
            return Err(Stop::Stuck(None));
        }
        let outcome = if settled { Ok(()) } else { prove(self) };
        outcome.map_err(|mut stop| {
            self.restore(attempt, snapshot);
            if let Stop::Stuck(Some(witness)) = &mut stop {
                witness.wires = arguments;
            }
            stop
        })
    }

    /// Runs one alternative, and undoes it unless it closes the branch.
    pub fn attempt(
        &mut self,
        attempt: &mut Attempt,
        alternative: impl FnOnce(&mut Self, &mut Attempt) -> Outcome,
    ) -> Result<bool, Exhausted> {
        let (snapshot, demands) = (self.snapshot(attempt), attempt.demands.clone());
        let closed = closed(alternative(self, attempt))?;
        if !closed {
            self.restore(attempt, snapshot);
            attempt.demands = demands;
        }
        Ok(closed)
    }
}
