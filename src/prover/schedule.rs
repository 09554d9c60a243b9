//! When each tactic is tried. The search runs in rounds, each allowed more effort than the last, and only this file knows
//! how one round differs from another.

use super::proof::{GoalTraits, Proof};
use super::tactic::{Phase, Tactic};
use super::tactics::*;
use crate::budget::Budget;
use crate::diagram::{Equation, Theory};
use crate::lang::ClaimId;
use crate::refuter;
use crate::refuter::Counterexample;

/// The schedule. A row has its turn in its phase, in its rounds, if all its conditions hold.
#[rustfmt::skip]
pub const SCHEDULE: &[ScheduleRow] = {
    use {Condition::*, Phase::*};
    &[
        // Once for a goal. The first three need no premise, and take about as long as reading it.
        row(Glance, ALL, &[Long], tactic::<reorder::Reorder>()),
        row(Glance, ALL, &[ManyTests], tactic::<guards::Guards>()),
        row(Glance, ALL, &[ChoicesBesideOps], tactic::<guards::Guards>()),
        row(Prepare, ALL, &[Axioms, PureTests], tactic::<guards::Guards>()),
        row(Prepare, ALL, &[Axioms], tactic::<corollaries::Corollaries>()),
        // Two circuits need no search.
        row(Reduce, ALL, &[FixedModel], tactic::<evaluate::Evaluate>()),
        row(Reduce, ALL, &[Axioms, Loops], tactic::<guards::Guards>()),
        // Otherwise the e-graph goes first, where there is no loop or there are schemas, which only it can use.
        row(Reduce, FIRST, &[Ordinary, SchemasOrNoLoops], tactic::<saturate::Saturate>()),
        row(Reduce, FIRST, &[Axioms, Large], tactic::<saturate::Saturate>()),
        row(Reduce, FIRST, &[NoAxioms, Large, Loops, Imperative], tactic::<saturate::Saturate>()),
        // Each round. The cheap passes come first, then those that find lemmas, and then the search of all the branches.
        row(Reduce, ALL, &[Axioms, Ordinary], tactic::<complete::Complete>()),
        row(Reduce, LATER, &[Axioms], tactic::<saturate::Saturate>()),
        row(Reduce, ALL, &[Recursion], tactic::<procedures::Procedures>()),
        row(Reduce, ALL, &[Recursion], tactic::<shared_calls::SharedCalls>()),
        row(Goal, ALL, &[ManyTests], tactic::<guards::Guards>()),
        row(Goal, ALL, &[], Action::WithdrawConjectures),
        row(Goal, FIRST, &[Recursion, Imperative], tactic::<lockstep::Lockstep>()),
        row(Goal, LATER, &[Recursion], tactic::<lockstep::Lockstep>()),
        row(Goal, ODD, &[Axioms], tactic::<definitions::Definitions>()),
        row(Goal, THREE_IN_FOUR, &[], Action::RestoreConjectures),
        row(Goal, THREE_IN_FOUR, &[Recursion], tactic::<procedures::Procedures>()),
        row(Goal, THREE_IN_FOUR.and(LATER), &[Recursion], tactic::<discover::Discover>()),
        row(Goal, FIRST, &[Recursion, Imperative, NewLemmas], tactic::<lockstep::Lockstep>()),
        row(Goal, LATER, &[Recursion, NewLemmas], tactic::<lockstep::Lockstep>()),
        row(Goal, ODD, &[Loops, Imperative], tactic::<fixpoint::Fixpoint>()),
        row(Goal, ALL, &[], Action::SearchBranches),
        row(Goal, FIRST, &[], tactic::<guards::Guards>()),
        row(Goal, ODD, &[Loops, Imperative], tactic::<properties::Properties>()),
        row(Goal, ODD, &[NewLemmas], tactic::<fixpoint::Fixpoint>()),
        row(Goal, ODD, &[NewLemmas], tactic::<shared_calls::SharedCalls>()),
        row(Goal, ALL, &[Axioms, Ordinary], tactic::<overlap::Overlap>()),
        row(Goal, ODD, &[Loops, Imperative, Ordinary, NoAxioms], tactic::<saturate::Saturate>()),
        row(Goal, ODD, &[Equations], tactic::<saturate::Saturate>()),
        // Each state of each branch, from the top again whenever a tactic changes it.
        row(Normalise, ALL, &[FixedModel, NoRandomRecursion], tactic::<evaluate::Evaluate>()),
        row(Normalise, Rounds(!0b11), &[RandomRecursion], tactic::<evaluate::Evaluate>()),
        row(Normalise, ALL, &[], tactic::<simplify::Simplify>()),
        row(Normalise, ODD, &[Loops], tactic::<pair::Pair>()),
        row(Normalise, ALL, &[DegenerateTypes], tactic::<degenerate::Degenerate>()),
        row(Inspect, ALL, &[OwnPass], tactic::<fixpoint::Fixpoint>()),
        row(Inspect, ALL, &[], tactic::<pair::Pair>()),
        row(Inspect, ALL, &[Recursion, NoLockstep], tactic::<facts::Facts>()),
        row(Induction, ALL, &[], tactic::<cycle::Cycle>()),
        row(Induction, LATER, &[], tactic::<discover::Discover>()),
        row(Induction, ALL, &[], tactic::<hypothesis::Hypothesis>()),
        row(Induction, ALL, &[NoLockstep], tactic::<assume::Assume>()),
        // A sliced loop is a new one, so at first no cycle that is under way is put at risk.
        row(Recur, FIRST, &[Recursion, NearRoot], tactic::<slice::Slice>()),
        row(Recur, LATER, &[], tactic::<slice::Slice>()),
        row(Checkpoint, ALL, &[], tactic::<simplify::Simplify>()),
        row(Checkpoint, ALL, &[], tactic::<saturate::Saturate>()),
        row(Checkpoint, ALL, &[Recursion], tactic::<generalise::Generalise>()),
        row(Checkpoint, ALL, &[], tactic::<cycle::Cycle>()),
        row(Advance, ALL, &[], tactic::<split::Split>()),
        row(Advance, ALL, &[], tactic::<unroll::Unroll>()),
        row(Advance, ALL, &[], tactic::<induct::Induct>()),
        row(Stuck, ALL, &[Axioms], tactic::<pair::Pair>()),
        row(Stuck, ALL, &[], tactic::<simplify::Simplify>()),
        row(Stuck, ALL, &[Axioms], tactic::<complete::Complete>()),
        row(Stuck, ALL, &[AxiomsOrLaws], tactic::<saturate::Saturate>()),
        row(Stuck, ALL, &[Axioms], tactic::<align::Align>()),
        row(Guess, ALL, &[Axioms], tactic::<simplify::Simplify>()),
        row(Guess, ALL, &[], tactic::<pair::Pair>()),
        row(Guess, ALL, &[], tactic::<split::Split>()),
        row(Disagree, ALL, &[], tactic::<brackets::Brackets>()),
        row(Disagree, ALL, &[], tactic::<diverge::Diverge>()),
    ]
};

/// No limit grows usefully beyond this round.
pub const LAST_ROUND: u32 = 24;

/// A set of rounds, with a bit for each.
#[derive(Clone, Copy)]
pub struct Rounds(u32);

const ALL: Rounds = Rounds(u32::MAX);
const FIRST: Rounds = Rounds(1);
const LATER: Rounds = Rounds(!1);
/// Rounds 1, 3, 5 and so on. They take another way than the rest, for goals that the first way does not suit.
const ODD: Rounds = Rounds(0xAAAA_AAAA);
/// All but rounds 3, 7 and so on. A conjectured rule can hide a hypothesis, so now and then a round does without.
const THREE_IN_FOUR: Rounds = Rounds(0x7777_7777);

impl Rounds {
    pub fn contain(self, round: u32) -> bool {
        self.0 >> round & 1 == 1
    }

    const fn and(self, other: Rounds) -> Rounds {
        Rounds(self.0 & other.0)
    }
}

/// What a row needs of the goal, or of the moment.
#[derive(Clone, Copy)]
pub enum Condition {
    Axioms,
    NoAxioms,
    /// There are axioms or schemas.
    Equations,
    /// There are axioms, or laws that are not compiled.
    AxiomsOrLaws,
    SchemasOrNoLoops,
    Ordinary,
    /// It is not ordinary.
    Large,
    Loops,
    /// Following its tests one by one could take long, and would give no proof that one could read.
    ManyTests,
    /// It calls a pure op that gives a bit.
    PureTests,
    /// A proof node by node would be too long to read.
    Long,
    /// Finitely many states may not cover the goal.
    Recursion,
    /// The goal has ops or `while` loops.
    Imperative,
    /// An import fixes the model.
    FixedModel,
    /// It has `flip` or `any`, and an op whose meaning is not fixed.
    ChoicesBesideOps,
    /// It has recursion in the model of coins or of `any`. Evaluating its calls one by one leaves no goal to come back to,
    /// so the first two rounds do without.
    RandomRecursion,
    NoRandomRecursion,
    DegenerateTypes,
    /// There are new rules since the branches were searched, or the conjectures withdrawn.
    NewLemmas,
    /// The row's own tactic began the pass.
    OwnPass,
    NoLockstep,
    /// At most two lemmas are open.
    NearRoot,
}

/// What a row does.
pub enum Action {
    Try(fn() -> Box<dyn Tactic>),
    /// Proves the goal branch by branch, with the rows of the later phases. What is found after it lasts for one round.
    SearchBranches,
    /// Takes the conjectured rules out of use.
    WithdrawConjectures,
    RestoreConjectures,
}

pub struct ScheduleRow {
    pub phase: Phase,
    pub rounds: Rounds,
    pub conditions: &'static [Condition],
    pub action: Action,
}

const fn row(phase: Phase, rounds: Rounds, conditions: &'static [Condition], action: Action) -> ScheduleRow {
    ScheduleRow { phase, rounds, conditions, action }
}

const fn tactic<T: Tactic + Default + 'static>() -> Action {
    Action::Try(|| Box::new(T::default()))
}

/// Sets the effort and the manner of a round.
pub fn begin_round(proof: &mut Proof, round: u32) {
    proof.level = round;
    proof.rounds_wanted = proof.rounds_wanted.saturating_sub(1);
    proof.pass.lazy = proof.traits.axiomatic && ODD.contain(round);
    proof.pass.backtracks = proof.pass.committed && LATER.contain(round);
    proof.pass.delays_sources = proof.pass.backtracks && proof.traits.looping && ODD.contain(round);
    proof.pass.partial_tests.clear();
}

/// How deeply [`Action::SearchBranches`] may nest inductions in a round, and how many guesses it may make.
pub fn search_limits(round: u32) -> (u32, u64) {
    (3 + round, 40 << round)
}

/// How a round that found no proof ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RoundEnd {
    /// No other round could end differently.
    Last,
    AtLimit,
    /// Some row or choice has not had its turn.
    Unfinished,
}

pub fn end_round(proof: &Proof, round: u32) -> RoundEnd {
    let GoalTraits { axiomatic, looping, inductive, imperative, .. } = proof.traits;
    let last_new = if (axiomatic && looping && imperative) || proof.traits.recurs_at_random {
        3
    } else {
        u32::from(
            axiomatic || inductive || (looping && imperative) || proof.pass.committed || proof.known.has_schemas(),
        )
    };
    match round {
        LAST_ROUND.. => RoundEnd::Last,
        _ if proof.pass.hit_limit => RoundEnd::AtLimit,
        _ if round < last_new || proof.rounds_wanted > 0 => RoundEnd::Unfinished,
        _ => RoundEnd::Last,
    }
}

/// The refuter's searches that follow a round. Most true goals are proved before it gets its long turn.
pub fn refute_after(round: u32, ending: RoundEnd, subject: Disputed) -> Option<Counterexample> {
    const LONG_TURN: u32 = 2;
    /// The effort of the model finder and of the search for large inputs grows with the rounds. When they end, it goes on to this.
    const LAST_EFFORT: u32 = 6;
    /// A search that meets its limits is slow, and the model finder then keeps this far ahead, to have a like share.
    const LEAD: u32 = 4;
    /// Then it waits for the search to catch up.
    const LAST_LEAD: u32 = 7;
    let (theory, claim, equation, budget) = subject;
    let is_last = ending == RoundEnd::Last;
    let found = if round == LONG_TURN || (is_last && round < LONG_TURN) {
        refuter::thorough(theory, claim, equation, budget)
    } else {
        FIRST.contain(round).then(|| refuter::brief(theory, claim, equation, budget)).flatten()
    };
    let effort = if is_last { round.max(LAST_EFFORT) } else { round };
    let found = found.or_else(|| (effort > 0).then(|| refuter::larger(theory, claim, equation, effort, budget))?);
    let mut efforts = match ending {
        RoundEnd::Last => round.max(1)..=round.max(LAST_EFFORT),
        RoundEnd::AtLimit if (LONG_TURN..=LAST_LEAD - LEAD).contains(&round) => round + LEAD..=round + LEAD,
        RoundEnd::AtLimit if (LONG_TURN..=LAST_LEAD).contains(&round) => return found,
        _ => round.max(1)..=round,
    };
    found.or_else(|| efforts.find_map(|effort| refuter::finite(theory, claim, equation, effort, budget)))
}

type Disputed<'a> = (&'a Theory, ClaimId, &'a Equation, &'a Budget);
