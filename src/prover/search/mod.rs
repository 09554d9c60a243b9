//! The search: run both sides symbolically, and close a branch at a state that has been seen.
//!
//! Loops and induction are this one search. They differ only in what falls around a cycle, which the checker's
//! descent condition decides.

pub mod attempt;
pub mod book;
mod diverge;
pub mod matcher;
mod opaque;
mod rounds;
mod solve;
pub mod statement;
mod stuck;
pub mod survey;
pub mod trail;

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::attempt::Attempt;
use self::book::{Book, Standing};
use self::opaque::Opaque;
use self::trail::Witness;
use super::assertions::Assertions;
use super::induction::discover::Discovery;
use super::induction::fixpoint::Fixpoints;
use super::induction::procedures::Replacements;
use super::induction::sample::Sampler;
use super::laws::Laws;
use super::saturate::Presentation;
use super::simplify::premises::Rule;
use super::windows::Evaluations;
use crate::budget::{Budget, Exhausted};
use crate::checker::{Dependency, LemmaId, Reason, Step};
use crate::diagram::{DefId, Equation, Gen, Side, Theory};

/// Why a branch was not closed.
#[derive(Debug)]
pub enum Stop {
    /// No move is left. Where the branch is likely to be a real run, this comes with inputs that lead there.
    Stuck(Option<Box<Witness>>),
    Exhausted(Exhausted),
}

impl From<Exhausted> for Stop {
    fn from(limit: Exhausted) -> Stop {
        Stop::Exhausted(limit)
    }
}

pub type Outcome = Result<(), Stop>;

/// Whether the branch was closed, for a caller that has something else to try.
pub fn closed(outcome: Outcome) -> Result<bool, Exhausted> {
    match outcome {
        Err(Stop::Exhausted(limit)) => Err(limit),
        outcome => Ok(outcome.is_ok()),
    }
}

/// The search for a proof of one goal. It is run in rounds, each allowed more than the last.
pub struct Search<'a> {
    pub theory: &'a mut Theory,
    pub laws: Laws,
    /// The laws that steps have been instances of.
    pub used: Laws,
    pub budget: Budget,
    pub book: Book,
    pub sampler: Sampler,
    pub evaluations: Evaluations,
    pub presentation: Presentation,
    /// How many branches saturation has failed on in this round.
    pub setbacks: u32,
    /// The axioms and earlier goals that may apply.
    pub premises: Vec<LemmaId>,
    /// Those that shrink a diagram, in that direction.
    pub rules: Vec<Rule>,
    /// Proved lemmas that may close a branch.
    pub helpers: Vec<LemmaId>,
    pub round: u32,
    /// Advances with each pass, after which a failed lemma is worth another try.
    pub epoch: u32,
    pub discovery: Discovery,
    pub replacements: Replacements,
    pub fixpoints: Fixpoints,
    pub assertions: Assertions,
    /// Tells the elements of atoms in a witness apart.
    pub tokens: u32,
    pub traits: Traits,
    pub pass: Pass,
    pub totality: Totality,
    /// For each set of looping boxes, the sizes of the open lemmas that have it.
    growth: FxHashMap<u64, Vec<usize>>,
    ticks: u32,
}

/// What kind of goal it is.
#[derive(Default)]
pub struct Traits {
    /// Some axiom bears on the goal.
    pub axiomatic: bool,
    /// The goal has a loop or a recursive call.
    pub looping: bool,
    /// The goal has recursion that a finite set of states may not cover.
    pub inductive: bool,
    /// The goal has loops or ops, for which that is worth a try.
    pub imperative: bool,
    /// Some type of the goal has a part with no value, or with a `mu` that it does not need.
    pub degenerate: bool,
    /// Further guesses, for the size of the goal.
    pub allowance: u64,
}

/// The settings of the pass under way, and what it has run into.
#[derive(Default)]
pub struct Pass {
    /// The depth that this pass began with.
    pub depth: u32,
    /// How many more guesses this round may make.
    pub effort: u64,
    /// A limit of this round was reached, so a later one may do better.
    pub cut_off: bool,
    /// Peel an op only when a test needs its result: an axiom may want the rest.
    pub lazy: bool,
    /// Rely on fixpoint induction alone: run a loop only when the other side needs it, whatever it consumes.
    pub lockstep: bool,
    pub opaque: Opaque,
    /// Keep what tests have answered as assertions, and use the axioms only for that.
    pub asserting: bool,
    /// At how many more states to try a fixpoint induction with approximants.
    pub fixpoints: Option<u32>,
    /// A move was made that may have lost the proof, such as pairing ops that read nothing linear.
    pub guessed: bool,
    /// A copair was peeled whole, so a failed branch is no run to start a counterexample from.
    pub unsplit: bool,
    /// Make no such move without a way back.
    pub wary: bool,
    /// A hoist is being proved, which must not need another.
    pub hoisting: bool,
    /// A slice is being proved, which must not be sliced in turn.
    pub slicing: bool,
    /// Calls whose results cannot be split, since they are not known to be total.
    pub undecidable: FxHashSet<Option<Gen>>,
    /// The first state where this round got stuck.
    pub residue: Option<Equation>,
}

/// What is known of which boxes are total.
#[derive(Default)]
pub struct Totality {
    /// How many totality proofs are open.
    pub totalities: u32,
    /// Boxes that have been proved total.
    pub total: FxHashSet<DefId>,
    /// Boxes that could not be proved total.
    pub partial: FxHashSet<DefId>,
}

impl<'a> Search<'a> {
    pub fn new(theory: &'a mut Theory, laws: Laws, budget: Budget) -> Self {
        Search {
            theory,
            laws,
            used: Laws::default(),
            helpers: Vec::new(),
            budget,
            book: Book::default(),
            sampler: Sampler::default(),
            evaluations: Evaluations::default(),
            presentation: Presentation::default(),
            setbacks: 0,
            premises: Vec::new(),
            rules: Vec::new(),
            round: 0,
            epoch: 0,
            discovery: Discovery::default(),
            replacements: Replacements::default(),
            fixpoints: Fixpoints::default(),
            assertions: Assertions::default(),
            growth: FxHashMap::default(),
            tokens: 0,
            ticks: 0,
            traits: Traits::default(),
            pass: Pass::default(),
            totality: Totality::default(),
        }
    }

    /// Watches the budget, for work that is done in many small pieces.
    pub fn tick(&mut self) -> Result<(), Exhausted> {
        self.ticks = self.ticks.wrapping_add(1);
        if self.ticks.is_multiple_of(64) { self.budget.check() } else { Ok(()) }
    }

    /// Counts a guess against this round's allowance, and tells whether it may be made.
    pub fn spend_effort(&mut self) -> bool {
        self.pass.effort = self.pass.effort.saturating_sub(1);
        self.pass.cut_off |= self.pass.effort == 0;
        self.pass.effort > 0
    }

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
