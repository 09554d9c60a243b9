//! The search for a proof of one goal, as its tactics see it.

use rustc_hash::FxHashMap;

use super::attempt::{Attempt, History, Snapshot};
use super::book::Book;
use super::effort::Effort;
use super::egraph::EGraph;
use super::knowledge::{GoalTraits, Knowledge};
use super::ledger::Ledger;
use super::pass::{Allowance, Pass, Suspended};
use super::query::{needed, own_nodes};
use super::sample::Sampler;
use super::solution::{STUCK, Solution, Unsolved, closed};
use super::tactic::{Tactic, TacticSet};
use crate::budget::{Budget, Exhausted};
use crate::checker::{self, Certificate, LemmaId, NodeId, Scope, State, Step};
use crate::language::core::{ClaimId, Relation};
use crate::language::diagram::{DefId, DefKind, Equation, Gen, Side, Theory, Wire};
use crate::proofs::{Laws, Selection, Subgoal};

/// How a tactic has the rest of a branch proved, without knowing the other tactics.
pub trait Solve {
    /// Closes the current branch, with inductions nested at most to `depth`.
    fn solve(&self, proof: &mut Proof, attempt: &mut Attempt, depth: u32) -> Solution;

    /// A proof of a law from its premises and these laws alone, by any tactic.
    fn prove_law(&self, theory: &mut Theory, law: ClaimId, laws: Laws, budget: Budget) -> Option<Certificate>;

    /// Tries to prove a premise of some claim, without the open lemmas.
    fn prove_premise(&self, proof: &mut Proof, lemma: LemmaId) -> Result<(), Exhausted>;
}

/// The lemmas and the settings of the search for a proof of one goal.
pub struct Proof<'a> {
    pub theory: &'a mut Theory,
    pub solver: &'a dyn Solve,
    pub laws: Laws,
    pub budget: Budget,
    pub book: Book,
    /// It cites the book's lemmas, so the two are kept together from one goal to the next.
    pub egraph: Option<Box<EGraph>>,
    pub known: Knowledge,
    pub sampler: Sampler,
    pub traits: GoalTraits,
    pub pass: Pass,
    pub ledger: Ledger,
    effort: Effort,
    pub(super) allowance: Allowance,
    /// Advances with each pass, after which a failed lemma is worth another try.
    pub(super) epoch: u32,
    /// How many proofs of totality are open. Where one of those is stuck says nothing about the goal.
    open_totalities: u32,
    /// For each set of looping boxes, the sizes of the open lemmas that have it.
    pub(super) growth: FxHashMap<u64, Vec<usize>>,
    /// How many elements of atoms the witnesses have made up.
    pub(super) tokens: u32,
    ticks: u32,
}

impl<'a> Proof<'a> {
    pub fn new(theory: &'a mut Theory, solver: &'a dyn Solve, laws: Laws, budget: Budget) -> Self {
        Proof {
            theory,
            solver,
            laws,
            budget,
            book: Book::default(),
            egraph: None,
            known: Knowledge::default(),
            sampler: Sampler::default(),
            traits: GoalTraits::default(),
            pass: Pass::default(),
            ledger: Ledger::new(TacticSet::ALL),
            effort: Effort::LEAST,
            allowance: Allowance::default(),
            epoch: 0,
            open_totalities: 0,
            growth: FxHashMap::default(),
            tokens: 0,
            ticks: 0,
        }
    }

    pub fn effort(&self) -> Effort {
        self.effort
    }

    /// Sets the effort of a round, and its way with branches.
    pub fn begin_round(&mut self, effort: Effort) {
        self.effort = effort;
        self.pass.lazy = self.traits.axiomatic && effort.takes_other_way();
        self.pass.backtracks = self.allowance.committed && !effort.is_least();
        self.pass.delays_sources = self.pass.backtracks && self.traits.looping && effort.takes_other_way();
        self.allowance.partial_tests.clear();
    }

    /// Works with another effort.
    pub fn with_effort<T>(&mut self, effort: Effort, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.effort, effort);
        let done = work(self);
        self.effort = outer;
        done
    }

    /// Lets a tactic work, unless the user has ruled it out, and credits it with the steps and the time.
    pub fn by<T: Default, E>(&mut self, tactic: Tactic, work: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        if !self.ledger.allowed.contains(tactic) {
            return Ok(T::default());
        }
        let outer = self.book.author.replace(tactic);
        if outer.is_none() && self.book.hypotheses().next().is_none() {
            log::debug!("trying {}", tactic.name());
        }
        let done = work(self);
        self.ledger.charge(std::mem::replace(&mut self.book.author, outer));
        done
    }

    /// Watches the budget, for work that is done in many small pieces.
    pub fn tick(&mut self) -> Result<(), Exhausted> {
        self.ticks = self.ticks.wrapping_add(1);
        if self.ticks.is_multiple_of(64) { self.budget.check() } else { Ok(()) }
    }

    /// Counts a guess against this pass's allowance, and tells whether it may be made.
    pub fn may_guess(&mut self) -> bool {
        let left = &mut self.allowance;
        left.guesses = if left.steps == Some(0) { 0 } else { left.guesses.saturating_sub(1) };
        left.hit_limit |= left.guesses == 0;
        left.guesses > 0
    }

    /// Returns how many were left.
    pub fn allow_guesses(&mut self, guesses: u64) -> u64 {
        std::mem::replace(&mut self.allowance.guesses, guesses)
    }

    /// Makes the lemmas that have failed worth another try.
    pub fn forget_failures(&mut self) {
        self.epoch += 1;
    }

    /// The depth of inductions that this pass began with.
    pub fn full_depth(&self) -> u32 {
        self.allowance.depth
    }

    pub fn count_steps(&mut self, steps: u64) {
        self.allowance.steps = self.allowance.steps.map(|left| left.saturating_sub(steps));
    }

    /// Works with at most so many steps, if there is a limit, and tells whether they were used up.
    pub fn with_steps<T>(&mut self, steps: Option<u64>, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let outer = std::mem::replace(&mut self.allowance.steps, steps);
        let done = work(self);
        (done, std::mem::replace(&mut self.allowance.steps, outer) == Some(0))
    }

    pub fn counts_steps(&self) -> bool {
        self.allowance.steps.is_some()
    }

    /// Notes whether some work was cut short that more effort would allow.
    pub fn note_limit(&mut self, is_reached: bool) {
        self.allowance.hit_limit |= is_reached;
    }

    /// Also tells whether the work reached a limit, which is then not noted.
    pub fn watching_limits<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let outer = std::mem::take(&mut self.allowance.hit_limit);
        let done = work(self);
        (done, std::mem::replace(&mut self.allowance.hit_limit, outer))
    }

    /// Notes whether a choice that could lose the proof was made final. Later rounds then backtrack.
    pub fn note_commitment(&mut self, is_made: bool) {
        self.allowance.committed |= is_made;
    }

    pub fn has_committed(&self) -> bool {
        self.allowance.committed
    }

    /// Notes that the result of a call cannot be split, since the call is not known to be total.
    pub fn note_partial_test(&mut self, call: Option<Gen>) {
        self.allowance.partial_tests.insert(call);
    }

    /// Works on a lemma that something is total. `work` is told whether it is the outermost such.
    pub fn on_totality<T>(&mut self, work: impl FnOnce(&mut Self, bool) -> T) -> T {
        self.open_totalities += 1;
        let done = work(self, self.open_totalities == 1);
        self.open_totalities -= 1;
        done
    }

    /// Keeps each side of `smaller` that is the smallest form so far of that side of the goal, if `stated` is the goal.
    pub fn note_smaller(&mut self, stated: &Equation, smaller: Equation) {
        if let Some([_, smallest]) = self.known.smallest.as_mut().filter(|known| known[0] == *stated) {
            for (old, new) in smallest.0.iter_mut().zip(smaller.0) {
                if self.theory.weight(&new) < self.theory.weight(old) {
                    *old = new;
                }
            }
        }
    }

    /// Works with other settings, and forgets what that ran into.
    pub fn in_pass<T>(&mut self, pass: Pass, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut other = pass.into();
        self.swap_pass(&mut other);
        let done = work(self);
        self.swap_pass(&mut other);
        done
    }

    pub fn swap_pass(&mut self, Suspended(pass, allowance): &mut Suspended) {
        std::mem::swap(&mut self.pass, pass);
        std::mem::swap(&mut self.allowance, allowance);
    }

    /// Works as if the goal needed induction, or as if it did not.
    pub fn as_inductive<T>(&mut self, inductive: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.traits.inductive, inductive);
        let done = work(self);
        self.traits.inductive = outer;
        done
    }
}

/// What the search takes a generator to be. These are the theory's answers, unless some boxes are opaque.
impl Proof<'_> {
    pub fn kind(&self, generator: Gen) -> Option<&DefKind> {
        generator.def().map(|def| &self.theory[def].kind)
    }

    /// Whether the generator takes its first input apart.
    pub fn is_test(&self, generator: Gen) -> bool {
        matches!(generator, Gen::Unfold(_) | Gen::Assume(..)) || matches!(self.kind(generator), Some(DefKind::Case(..)))
    }

    /// Whether nothing is to be seen inside the generator.
    pub fn is_op(&self, generator: Gen) -> bool {
        matches!(generator, Gen::Op(_))
            || matches!(self.kind(generator), Some(DefKind::Op(..) | DefKind::Approximant(..)))
            || self.pass.opaque.contains(generator)
    }

    pub fn is_recursive(&self, generator: Gen) -> bool {
        generator.def().is_some_and(|def| self.theory[def].recursive) && !self.pass.opaque.contains(generator)
    }

    pub fn loops(&self, generator: Gen) -> bool {
        self.pass.opaque.loops(self.theory, generator)
    }

    pub fn is_op_free(&self, generator: Gen) -> bool {
        self.theory.is_op_free(generator) && !self.pass.opaque.is_in(self.theory, generator)
    }

    pub fn is_pure(&self, generator: Gen) -> bool {
        self.theory.is_pure(generator) && !self.pass.opaque.is_in(self.theory, generator)
    }

    /// Whether the box is a recursive procedure or `lfp`.
    pub fn is_procedure(&self, def: DefId) -> bool {
        self.theory[def].recursive && !matches!(self.theory[def].kind, DefKind::While(_))
    }

    /// The generators of a lemma, at any depth.
    pub fn reached_by(&self, lemma: LemmaId) -> Vec<Gen> {
        self.theory.reachable(Side::BOTH.map(|side| &self.book.statement(lemma)[side]))
    }

    /// Whether finitely many states may not cover a goal that reaches these generators.
    pub fn needs_induction(&self, reached: &[Gen]) -> bool {
        let loops = reached.iter().any(|&generator| self.loops(generator));
        reached.iter().any(|&generator| match self.kind(generator) {
            Some(DefKind::Proc(..) | DefKind::Lfp(..)) => self.is_recursive(generator),
            _ => loops && matches!(generator, Gen::Fold(_) | Gen::Unfold(_)),
        })
    }

    /// The ops of one side.
    pub fn ops(&self, state: &State, side: Side) -> Vec<NodeId> {
        own_nodes(state, side).filter(|&node| self.is_op(state.generator(node))).collect()
    }
}

/// The moves on one branch.
impl Proof<'_> {
    pub fn begin(&self, lemma: LemmaId) -> Attempt {
        Attempt {
            lemma,
            state: State::new(self.theory, self.book.statement(lemma)).within(&self.budget),
            steps: Vec::new(),
            authors: TacticSet::default(),
            history: History::default(),
            peeled: Vec::new(),
            demands: FxHashMap::default(),
        }
    }

    /// An attempt on an equation that is no part of any proof yet.
    pub fn scratch(&mut self, equation: Equation) -> Attempt {
        self.scratch_as(equation, Relation::Equal)
    }

    pub fn scratch_as(&mut self, equation: Equation, relation: Relation) -> Attempt {
        let lemma = self.book.add_as(equation, relation);
        self.begin(lemma)
    }

    /// The lower side, if an attempt is on an inequality.
    pub fn below(&self, attempt: &Attempt) -> Option<Side> {
        self.book.relation(attempt.lemma).below()
    }

    /// Closes the current branch with whichever tactics apply.
    pub fn solve(&mut self, attempt: &mut Attempt, depth: u32) -> Solution {
        self.ledger.charge(self.book.author);
        self.solver.solve(self, attempt, depth)
    }

    pub fn snapshot(&self, attempt: &Attempt) -> Snapshot {
        Snapshot {
            mark: attempt.state.mark(),
            history: attempt.history,
            peeled: attempt.peeled.len(),
            steps: attempt.steps.len(),
            authors: attempt.authors,
            edges: self.book.edge_count(attempt.lemma),
        }
    }

    /// Forgets everything since a snapshot.
    pub fn restore(&mut self, attempt: &mut Attempt, snapshot: Snapshot) {
        attempt.next_case(snapshot);
        attempt.steps.truncate(snapshot.steps);
        attempt.authors = snapshot.authors;
        self.book.truncate_edges(attempt.lemma, snapshot.edges);
    }

    /// [`Proof::take`], for a step that there is no alternative to.
    pub fn must_take(&mut self, attempt: &mut Attempt, step: Step) -> Solution {
        if self.take(attempt, step) { Ok(()) } else { Err(STUCK) }
    }

    /// Takes a step if a loaded law permits it, the checker accepts it, and it closes no unfounded cycle.
    pub fn take(&mut self, attempt: &mut Attempt, mut step: Step) -> bool {
        /// The cycles of a proof can have exponentially many paths, so those count as steps. A few are always allowed.
        const PATHS_PER_STEP: u64 = 4;
        const LEEWAY: u64 = 16;
        let state = &mut attempt.state;
        let laws = Laws::of_step(self.theory, state, &step);
        let forbidden = step.lemma_mut().is_some_and(|lemma| !self.laws.permit(self.book.statement(*lemma)));
        // These go through the whole state, so a loop that takes them ends with the budget even if it never asks.
        let costly = matches!(step, Step::Rewrite(_) | Step::Cut(_) | Step::Discard { .. } | Step::Recall { .. });
        if forbidden || !self.laws.contains(laws) || (costly && state.meter.spend(state.wire_count()).is_err()) {
            return false;
        }
        self.count_steps(1);
        let mut room = self.allowance.steps.map_or(u64::MAX, |left| PATHS_PER_STEP * (left + LEEWAY));
        let mark = state.mark();
        let known = state.dependencies().len();
        let relation = self.book.relation(attempt.lemma);
        let taken = checker::fits(&step, relation) && state.apply(self.theory, self.book.lemmas(), &step).is_ok() && {
            let new = checker::needed(self.book.lemmas(), relation, state.dependencies()[known..].to_vec());
            new.is_ok_and(|new| new.is_empty() || self.book.depend(attempt.lemma, &new, &self.budget, &mut room))
        };
        self.allowance.steps =
            self.allowance.steps.map(|left| left.min(room.div_ceil(PATHS_PER_STEP).saturating_sub(LEEWAY)));
        if !taken {
            state.rewind(mark);
            return false;
        }
        if let Step::Peel { nodes: [left, right] } = step {
            attempt.peeled.extend(left.or(right).filter(|&node| matches!(state.generator(node), Gen::Op(_))));
            (attempt.history.synchronised, attempt.history.changed) = (true, true);
        }
        self.ledger.used = self.ledger.used | laws;
        attempt.steps.push(step);
        attempt.authors = attempt.authors.with(self.book.author);
        true
    }

    /// Runs one alternative, and undoes it unless it closes the branch.
    pub fn tentatively(
        &mut self,
        attempt: &mut Attempt,
        alternative: impl FnOnce(&mut Self, &mut Attempt) -> Solution,
    ) -> Result<bool, Exhausted> {
        let snapshot = self.snapshot(attempt);
        let demands = attempt.demands.clone();
        let closed = closed(alternative(self, attempt))?;
        if !closed {
            self.restore(attempt, snapshot);
            attempt.demands = demands;
        }
        Ok(closed)
    }

    /// Closes both cases of a wire.
    pub fn split(&mut self, attempt: &mut Attempt, wire: Wire, depth: u32) -> Solution {
        attempt.history.splits += 1;
        attempt.history.changed = true;
        let snapshot = self.snapshot(attempt);
        if !self.take(attempt, Step::CaseEta { wire }) {
            return Err(self.give_up());
        }
        self.solve(attempt, depth)?;
        attempt.next_case(snapshot);
        attempt.state.take_case(self.theory, wire, Side::Right).map_err(|_| STUCK)?;
        self.solve(attempt, depth)
    }

    /// The failure of the current branch.
    pub fn give_up(&self) -> Unsolved {
        // After guesses and rewriting, a branch is no longer a run of the goal.
        let is_a_run = self.effort.is_least() || !(self.traits.inductive || self.traits.axiomatic);
        Unsolved::Stuck((is_a_run && self.open_totalities == 0).then(Box::default))
    }

    /// All that differs between the sides. A shared node that is total is left out of a side that does not read it.
    pub fn differing(&self, attempt: &Attempt) -> Selection {
        let state = &attempt.state;
        let mut selection = Selection::differing(&attempt.state);
        let optional = |node: NodeId| {
            let generator = state.generator(node);
            state.scope(node) == Some(Scope::Both)
                && (self.theory.is_affine(generator)
                    || generator.def().is_some_and(|def| self.known.total.contains(&def)))
        };
        for part in selection.parts.iter_mut().flatten().filter(|part| part.nodes.iter().any(|&node| optional(node))) {
            let roots = part.nodes.iter().copied().filter(|&node| !optional(node));
            let needed = needed(state, roots.chain(part.outputs.iter().filter_map(|&wire| state.source(wire))), false);
            part.nodes.retain(|node| needed[node.index()]);
        }
        selection
    }

    /// All that differs between the sides, as an equation.
    pub fn remainder(&self, attempt: &Attempt) -> Subgoal {
        self.differing(attempt).statement(&attempt.state, self.theory)
    }
}
