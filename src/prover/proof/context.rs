//! The search for a proof of one goal, as its tactics see it.

use rustc_hash::FxHashMap;

use super::attempt::{Attempt, History, Snapshot};
use super::book::{Book, TacticSet};
use super::egraph::{EGraph, EGraphSize};
use super::knowledge::{GoalTraits, Knowledge};
use super::laws::Laws;
use super::pass::Pass;
use super::query::{needed, own_nodes};
use super::sample::Sampler;
use super::solution::{Limit, STUCK, Solution, Unsolved, closed};
use super::subgoal::{Selection, Subgoal};
use crate::budget::{Budget, Exhausted};
use crate::checker::{Certificate, LemmaId, NodeId, Scope, State, Step};
use crate::diagram::{DefId, DefKind, Equation, Gen, Side, Theory, Wire};
use crate::refuter::Trail;

/// How a tactic has the rest of a branch proved, without knowing the other tactics.
pub trait Solve {
    /// Closes the current branch, with inductions nested at most to `depth`.
    fn solve(&self, proof: &mut Proof, attempt: &mut Attempt, depth: u32) -> Solution;

    /// A proof of an equation from these laws alone, by any tactic.
    fn prove_law(&self, theory: &mut Theory, equation: &Equation, laws: Laws, budget: Budget) -> Option<Certificate>;
}

/// The lemmas and the settings of the search for a proof of one goal.
pub struct Proof<'a> {
    pub theory: &'a mut Theory,
    pub solver: &'a dyn Solve,
    pub laws: Laws,
    /// The laws that steps have been instances of.
    pub used: Laws,
    pub budget: Budget,
    pub book: Book,
    /// It cites the book's lemmas, so the two are kept together from one goal to the next.
    pub egraph: Option<Box<EGraph>>,
    /// The e-graph at its largest, if there has been one.
    pub largest: Option<EGraphSize>,
    pub known: Knowledge,
    pub sampler: Sampler,
    pub traits: GoalTraits,
    /// How much effort the schedule allows, from 0 up. Each tactic scales its own limits by it.
    pub level: u32,
    pub pass: Pass,
    /// Advances with each pass, after which a failed lemma is worth another try.
    pub epoch: u32,
    /// How many more rounds some tactic has a use for, whatever limits are reached.
    pub rounds_wanted: u32,
    /// Why more time would not help, if a tactic can tell.
    pub obstacle: Option<Limit>,
    /// A run on which a tactic suspects that the sides differ, for the refuter to try.
    pub lead: Option<Trail>,
    /// How many proofs of totality are open. Where one of those is stuck says nothing about the goal.
    pub open_totalities: u32,
    /// For each set of looping boxes, the sizes of the open lemmas that have it.
    pub growth: FxHashMap<u64, Vec<usize>>,
    /// How many elements of atoms the witnesses have made up.
    pub tokens: u32,
    ticks: u32,
}

impl<'a> Proof<'a> {
    pub fn new(theory: &'a mut Theory, solver: &'a dyn Solve, laws: Laws, budget: Budget) -> Self {
        Proof {
            theory,
            solver,
            laws,
            used: Laws::NONE,
            budget,
            book: Book::default(),
            egraph: None,
            largest: None,
            known: Knowledge::default(),
            sampler: Sampler::default(),
            traits: GoalTraits::default(),
            level: 0,
            pass: Pass::default(),
            epoch: 0,
            rounds_wanted: 0,
            obstacle: None,
            lead: None,
            open_totalities: 0,
            growth: FxHashMap::default(),
            tokens: 0,
            ticks: 0,
        }
    }

    /// Watches the budget, for work that is done in many small pieces.
    pub fn tick(&mut self) -> Result<(), Exhausted> {
        self.ticks = self.ticks.wrapping_add(1);
        if self.ticks.is_multiple_of(64) { self.budget.check() } else { Ok(()) }
    }

    /// Counts a guess against this pass's allowance, and tells whether it may be made.
    pub fn may_guess(&mut self) -> bool {
        if self.pass.steps == Some(0) {
            self.pass.guesses = 0;
        }
        self.pass.guesses = self.pass.guesses.saturating_sub(1);
        self.pass.hit_limit |= self.pass.guesses == 0;
        self.pass.guesses > 0
    }

    /// Asks the schedule for at least this many more rounds.
    pub fn want_rounds(&mut self, rounds: u32) {
        self.rounds_wanted = self.rounds_wanted.max(rounds);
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
        let outer = std::mem::replace(&mut self.pass, pass);
        let done = work(self);
        self.pass = outer;
        done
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
        let lemma = self.book.add(equation);
        self.begin(lemma)
    }

    /// Closes the current branch with whichever tactics apply.
    pub fn solve(&mut self, attempt: &mut Attempt, depth: u32) -> Solution {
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
        self.pass.steps = self.pass.steps.map(|left| left.saturating_sub(1));
        let mut room = self.pass.steps.map_or(u64::MAX, |left| PATHS_PER_STEP * (left + LEEWAY));
        let mark = state.mark();
        let known = state.dependencies().len();
        let taken = state.apply(self.theory, self.book.lemmas(), &step).is_ok() && {
            let new = &state.dependencies()[known..];
            new.is_empty() || self.book.depend(attempt.lemma, new, &self.budget, &mut room)
        };
        self.pass.steps = self.pass.steps.map(|left| left.min(room.div_ceil(PATHS_PER_STEP).saturating_sub(LEEWAY)));
        if !taken {
            state.rewind(mark);
            return false;
        }
        if let Step::Peel { nodes: [left, right] } = step {
            attempt.peeled.extend(left.or(right).filter(|&node| matches!(state.generator(node), Gen::Op(_))));
            (attempt.history.synchronised, attempt.history.changed) = (true, true);
        }
        self.used = self.used | laws;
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
        let is_a_run = self.level == 0 || !(self.traits.inductive || self.traits.axiomatic);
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
