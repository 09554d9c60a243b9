//! The search: run both sides symbolically, and close a branch at a state that has been seen.
//!
//! Loops and induction are this one search. They differ only in what falls around a cycle, which the checker's
//! descent condition decides.

pub mod attempt;
pub mod book;
mod diverge;
pub mod matcher;
mod opaque;
mod prove;
mod rounds;
mod solve;
pub mod statement;
mod stuck;
pub mod survey;
pub mod trail;

use rustc_hash::{FxHashMap, FxHashSet};

use self::book::Book;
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
use crate::checker::LemmaId;
use crate::diagram::{DefId, Equation, Gen, Theory};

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
}
