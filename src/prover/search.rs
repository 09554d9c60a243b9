//! Runs the schedule: on the goal in each round, and on each state of each branch.

use std::cell::{Cell, RefCell};
use std::ops::RangeInclusive;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use log::{debug, trace};

use super::premises::{Earlier, measure, pose};
use super::proof::{
    Attempt, GoalTraits, Laws, NextMove, Proof, STUCK, Solution, Solve, Survey, TacticId, TacticSet, Unsolved, closed,
    prove_deepening, survey_of,
};
use super::schedule::{Action, Condition, SCHEDULE, ScheduleRow, begin_round, search_limits};
use super::tactic::{About, Applied, Branch, GoalState, Phase, Progress, Tactic};
use crate::budget::{Budget, Exhausted};
use crate::checker::{Certificate, LemmaId, Scope};
use crate::diagram::{Equation, Theory};
use crate::lang::ClaimId;
use crate::stack::deep;

/// Case splits, or unrollings, after which a state is worth remembering though no op was peeled.
const SILENT_RUN: u32 = 6;

/// With at most this many tests, a proof by cases is quick and says more than a bisimulation.
const FEW_TESTS: u64 = 32;
const FEW_NODES: usize = 2_000;

/// How many rounds the proof of a law may take.
const LAW_ROUNDS: u32 = 4;

/// A tactic of the schedule.
struct Listed {
    about: About,
    new: fn() -> Box<dyn Tactic>,
}

/// The tactics in the order of their first rows, and the tactic of each row.
static TACTICS: LazyLock<(Vec<Listed>, Vec<Option<TacticId>>)> = LazyLock::new(|| {
    let mut listed = IndexMap::new();
    let id = |row: &ScheduleRow| {
        let Action::Try(new) = row.action else { return None };
        let about = new().about();
        Some(TacticId(listed.insert_full(about.name, Listed { about, new }).0 as u8))
    };
    let ids = SCHEDULE.iter().map(id).collect();
    (listed.into_values().collect(), ids)
});

/// Every tactic, in the order of the schedule.
pub fn tactics() -> impl Iterator<Item = (TacticId, About)> {
    (0..).map(TacticId).zip(TACTICS.0.iter().map(|listed| listed.about))
}

/// The tactics at work on one goal.
pub struct Search {
    tactics: Vec<Box<dyn Tactic>>,
    /// The rows whose tactics may be used.
    rows: Vec<(&'static ScheduleRow, Option<TacticId>)>,
    /// The time that each tactic has taken, without what it handed to others.
    spent: RefCell<Vec<Duration>>,
    since: Cell<Instant>,
}

impl Search {
    pub fn new(allowed: TacticSet) -> Search {
        let (listed, ids) = &*TACTICS;
        Search {
            tactics: listed.iter().map(|listed| (listed.new)()).collect(),
            rows: SCHEDULE
                .iter()
                .zip(ids.iter().copied())
                .filter(|row| row.1.is_none_or(|id| allowed.contains(id)))
                .collect(),
            spent: vec![Duration::ZERO; listed.len()].into(),
            since: Instant::now().into(),
        }
    }

    /// The tactics that have been tried, each with its time.
    pub fn spent(&self) -> Vec<(&'static str, Duration)> {
        tactics()
            .map(|(_, about)| about.name)
            .zip(self.spent.borrow().iter().copied())
            .filter(|spent| !spent.1.is_zero())
            .collect()
    }

    /// Runs the rows of [`Phase::Glance`], and gives the goal's lemma if they prove it.
    pub fn glance(&self, proof: &mut Proof, goal: &Equation) -> Result<Option<LemmaId>, Exhausted> {
        measure(proof, goal);
        let (phase, lemma) = (Phase::Glance, proof.book.add(goal.clone()));
        let is_proved =
            closed(self.run_goal(proof, &mut GoalState { phase, lemma, restated: Vec::new() }, phase..=phase))?;
        Ok(is_proved.then_some(lemma))
    }

    /// States a goal with its premises, and runs the rows of [`Phase::Prepare`].
    pub fn prepare(
        &self,
        proof: &mut Proof,
        goal: &Equation,
        axioms: &[ClaimId],
        earlier: &mut [Earlier],
    ) -> Result<LemmaId, Exhausted> {
        let lemma = pose(proof, goal, axioms, earlier)?;
        closed(self.run_goal(
            proof,
            &mut GoalState { phase: Phase::Prepare, lemma, restated: Vec::new() },
            Phase::Prepare..=Phase::Prepare,
        ))?;
        Ok(lemma)
    }

    /// Searches once, within the limits of a round.
    pub fn round(&self, proof: &mut Proof, root: LemmaId, round: u32) -> Solution {
        debug!("round {round}");
        begin_round(proof, round);
        let stated = proof.traits;
        let mut goal = GoalState { phase: Phase::Reduce, lemma: root, restated: Vec::new() };
        let solution = self.run_goal(proof, &mut goal, Phase::Reduce..=Phase::Goal);
        proof.traits = stated;
        solution?;
        for (earlier, restated) in goal.restated.into_iter().rev() {
            proof.book.prove_by_chain(earlier, restated.chain_from_new(std::mem::replace(&mut goal.lemma, earlier)));
        }
        Ok(())
    }

    fn run_goal(&self, proof: &mut Proof, goal: &mut GoalState, phases: RangeInclusive<Phase>) -> Solution {
        self.charge(None);
        let stated = proof.traits;
        let mut has_new_lemmas = false;
        let mut failure = STUCK;
        let mut lasting = [usize::MAX; 2];
        for &(row, tactic) in self.rows.iter().filter(|row| phases.contains(&row.0.phase)) {
            let traits = if row.phase == Phase::Reduce { stated } else { proof.traits };
            if !is_due(row, tactic, proof, traits, has_new_lemmas) {
                continue;
            }
            goal.phase = row.phase;
            let known = &mut proof.known;
            match (&row.action, tactic) {
                (_, Some(id)) => {
                    debug!("trying {}", TACTICS.0[usize::from(id.0)].about.name);
                    match self.apply(proof, id, |tactic, proof| tactic.on_goal(proof, goal))? {
                        Progress::Closed => return Ok(()),
                        progress => has_new_lemmas |= progress == Progress::Changed,
                    }
                }
                (Action::WithdrawConjectures, _) => {
                    known.rules.retain(|rule| !known.conjectured.contains(rule));
                    has_new_lemmas = false;
                }
                (Action::RestoreConjectures, _) => {
                    known.rules.extend(&known.conjectured);
                    has_new_lemmas |= !known.conjectured.is_empty();
                }
                _ => {
                    debug!("searching the branches");
                    let (depth, guesses) = search_limits(proof.level);
                    match prove_deepening(proof, goal.lemma, depth, guesses) {
                        Err(stuck @ Unsolved::Stuck(_)) => failure = stuck,
                        solution => return solution,
                    }
                    lasting = [proof.known.premises.len(), proof.known.rules.len()];
                    has_new_lemmas = false;
                }
            }
        }
        proof.known.premises.truncate(lasting[0]);
        proof.known.rules.truncate(lasting[1]);
        Err(failure)
    }

    /// Offers a state to the rows, until a tactic makes progress.
    fn advance(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        let first = self.rows.partition_point(|row| row.0.phase < Phase::Normalise);
        let mut has_turn = true;
        branch.phase = Phase::Normalise;
        for &(row, tactic) in &self.rows[first..] {
            if row.phase != branch.phase {
                has_turn = enter(proof, branch, row.phase);
            }
            if let Some(id) = tactic.filter(|_| has_turn && is_due(row, tactic, proof, proof.traits, false)) {
                let progress = self.apply(proof, id, |tactic, proof| tactic.on_branch(proof, branch))?;
                if progress != Progress::None {
                    return Ok(progress);
                }
            }
        }
        Err(proof.give_up())
    }

    /// Lets a tactic work, and credits it with the steps and the time.
    fn apply(&self, proof: &mut Proof, id: TacticId, work: impl FnOnce(&dyn Tactic, &mut Proof) -> Applied) -> Applied {
        let outer = proof.book.author.replace(id);
        let applied = work(&*self.tactics[usize::from(id.0)], proof);
        self.charge(std::mem::replace(&mut proof.book.author, outer));
        if !matches!(applied, Ok(Progress::None)) {
            let outcome = applied
                .as_ref()
                .map_or("fails", |&progress| if progress == Progress::Closed { "closes" } else { "applies" });
            trace!("{} {outcome}", TACTICS.0[usize::from(id.0)].about.name);
        }
        applied
    }

    /// Charges a tactic with the time since the last charge.
    fn charge(&self, tactic: Option<TacticId>) {
        let now = Instant::now();
        let elapsed = now - self.since.replace(now);
        tactic
            .into_iter()
            .for_each(|id| self.spent.borrow_mut()[usize::from(id.0)] += elapsed.max(Duration::from_nanos(1)));
    }
}

impl Solve for Search {
    fn solve(&self, proof: &mut Proof, attempt: &mut Attempt, depth: u32) -> Solution {
        self.charge(proof.book.author);
        let survey = Survey::default();
        let mut branch = Branch { phase: Phase::Normalise, attempt, depth, survey, recurs: false, checkpoint: None };
        deep(|| {
            while self.advance(proof, &mut branch)? != Progress::Closed {
                proof.tick()?;
            }
            Ok(())
        })
    }

    fn prove_law(&self, theory: &mut Theory, equation: &Equation, laws: Laws, budget: Budget) -> Option<Certificate> {
        let search = Search::new(TacticSet::ALL);
        let mut proof = Proof::new(theory, &search, laws, budget);
        let root = search.prepare(&mut proof, equation, &[], &mut []).ok()?;
        for round in 0..LAW_ROUNDS {
            if closed(search.round(&mut proof, root, round)).ok()? {
                return Some(proof.book.certificate(root, false).0);
            }
        }
        None
    }
}

fn is_due(
    row: &ScheduleRow,
    tactic: Option<TacticId>,
    proof: &Proof,
    traits: GoalTraits,
    has_new_lemmas: bool,
) -> bool {
    let holds = |condition: &Condition| match condition {
        Condition::Axioms => traits.axiomatic,
        Condition::NoAxioms => !traits.axiomatic,
        Condition::Equations => traits.axiomatic || proof.known.has_schemas(),
        Condition::AxiomsOrLaws => traits.axiomatic || proof.known.laws.iter().any(|law| !law.is_compiled),
        Condition::SchemasOrNoLoops => !traits.looping || proof.known.has_schemas(),
        Condition::Ordinary => traits.ordinary,
        Condition::Large => !traits.ordinary,
        Condition::Loops => traits.looping,
        Condition::ManyTests => traits.tests > FEW_TESTS,
        Condition::PureTests => traits.has_pure_tests,
        Condition::Long => traits.nodes > FEW_NODES,
        Condition::Recursion => traits.inductive,
        Condition::Imperative => traits.imperative,
        Condition::FixedModel => proof.theory.program().has_fixed_model(),
        Condition::ChoicesBesideOps => traits.chooses,
        Condition::RandomRecursion => traits.recurs_at_random,
        Condition::NoRandomRecursion => !traits.recurs_at_random,
        Condition::DegenerateTypes => traits.degenerate,
        Condition::NewLemmas => has_new_lemmas,
        Condition::OwnPass => proof.pass.owner == tactic,
        Condition::NoLockstep => !proof.pass.lockstep,
        Condition::NearRoot => proof.book.hypotheses().nth(2).is_none(),
    };
    row.rounds.contain(proof.level) && row.conditions.iter().all(holds)
}

/// Moves a branch on to a phase that comes after its survey, and tells whether the rows of that phase have a turn.
#[inline(never)]
fn enter(proof: &mut Proof, branch: &mut Branch, phase: Phase) -> bool {
    let attempt = &*branch.attempt;
    if std::mem::replace(&mut branch.phase, phase) == Phase::Normalise {
        branch.survey = survey_of(proof, attempt);
        branch.recurs = branch.survey.runs_on() && !is_catching_up(attempt, branch.survey.next);
    }
    branch.checkpoint = None;
    match phase {
        Phase::Disagree => true,
        _ if branch.survey.clash && !proof.traits.axiomatic => false,
        Phase::Induction => branch.recurs && proof.traits.inductive && attempt.history.changed,
        Phase::Recur => branch.recurs,
        Phase::Checkpoint if is_worth_remembering(proof, attempt, &branch.survey, branch.recurs) => {
            let subgoal = proof.remainder(attempt);
            let lemma = proof.book.state(&subgoal.equation);
            branch.checkpoint = Some((subgoal, lemma));
            true
        }
        _ => phase != Phase::Checkpoint,
    }
}

/// A lemma costs a copy of the state, so one is stated only where other branches are likely to arrive too.
fn is_worth_remembering(proof: &Proof, attempt: &Attempt, survey: &Survey, recurs: bool) -> bool {
    let history = attempt.history;
    let state = &attempt.state;
    let silent =
        history.splits + history.unrolls[0] + history.unrolls[1] >= SILENT_RUN || history.inlines >= 4 * SILENT_RUN;
    match survey.next {
        Some(NextMove::Decide(_)) => false,
        // Blocks are opened in a row, unless the state is mostly nodes that are gone.
        Some(NextMove::Inline(_)) if !history.synchronised && state.node_count() < 8 * state.nodes().count() => false,
        _ if recurs && proof.traits.inductive => history.changed,
        Some(NextMove::Split(_)) if proof.traits.inductive && survey.loops => {
            history.synchronised && history.splits == 0 || silent
        }
        None if survey.inductions.is_empty() => false,
        _ => history.synchronised || silent,
    }
}

/// Whether the move unrolls a side for the first time since the other was. The sides are not worth comparing then.
fn is_catching_up(attempt: &Attempt, next: Option<NextMove>) -> bool {
    let history = attempt.history;
    let Some(NextMove::Unroll(node)) = next else { return false };
    let behind = |scope: Scope| scope.sides().all(|side| history.unrolls[side] == 0);
    !history.synchronised && history.unrolls != [0, 0] && attempt.state.scope(node).is_some_and(behind)
}
