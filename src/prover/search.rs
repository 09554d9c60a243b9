//! The search: run both sides symbolically, and close a branch at a state that has been seen.
//!
//! Loops and induction are this one search. They differ only in what falls around a cycle, which the checker's
//! descent condition decides.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::attempt::Attempt;
use super::book::{Book, Standing};
use super::discover::Discovery;
use super::laws::Laws;
use super::premises::Rule;
use super::sample::Sampler;
use super::saturate::Presentation;
use super::statement::{Part, Selection, Statement};
use super::survey::{Move, Survey};
use super::trail::Witness;
use super::windows::Evaluations;
use crate::budget::{Budget, Exhausted};
use crate::checker::{LemmaId, NodeId, Reason, Rewrite, Scope, Step};
use crate::diagram::{DefId, Equation, Gen, Side, Theory, Wire};
use crate::stack::deep;

/// Case splits, or unrollings, after which a state is worth remembering though no op was peeled.
const SILENT_RUN: u32 = 6;

/// The depth that an induction costs. A further split that only completes a pattern costs 1.
pub const INDUCTION: u32 = 2;

/// Why a branch was not closed.
#[derive(Debug)]
pub enum Stop {
    /// No move is left. In the first round this comes with inputs that lead there.
    Stuck(Option<Box<Witness>>),
    Exhausted(Exhausted),
}

impl From<Exhausted> for Stop {
    fn from(limit: Exhausted) -> Stop {
        Stop::Exhausted(limit)
    }
}

pub type Outcome = Result<(), Stop>;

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
    /// Some axiom bears on the goal.
    pub axiomatic: bool,
    /// A hoist is being proved, which must not need another.
    pub hoisting: bool,
    /// How many more guesses this round may make.
    pub effort: u64,
    /// Further guesses, for the size of the goal.
    pub allowance: u64,
    /// The depth that this pass began with.
    pub depth: u32,
    pub round: u32,
    /// Advances with each round and each new rule, after which a failed lemma is worth another try.
    pub epoch: u32,
    pub discovery: Discovery,
    /// The goal has recursion that a finite set of states may not cover.
    pub inductive: bool,
    /// Pure nodes are worth merging.
    pub shares: bool,
    /// Peel an op only when a test needs its result: an axiom may want the rest.
    pub lazy: bool,
    /// Rely on fixpoint induction alone: run a loop only when the other side needs it, whatever it consumes.
    pub lockstep: bool,
    /// The goal has loops or ops, for which that is worth a try.
    pub imperative: bool,
    /// Some type of the goal has a part with no value, or with a `mu` that it does not need.
    pub degenerate: bool,
    /// Do not take the only twin in sight of an op that reads nothing linear for the right one.
    pub wary: bool,
    /// A limit of this round was reached, so a later one may do better.
    pub cut_off: bool,
    /// Ops that read nothing linear were paired without a search.
    pub guessed: bool,
    /// The first state where this round got stuck.
    pub residue: Option<Equation>,
    /// How many totality proofs are open.
    pub totalities: u32,
    /// Boxes that have been proved total.
    pub total: FxHashSet<DefId>,
    /// A slice is being proved, which must not be sliced in turn.
    pub slicing: bool,
    /// Boxes that could not be proved total, and tests that therefore cannot be decided.
    pub partial: FxHashSet<DefId>,
    pub undecidable: FxHashSet<Option<Gen>>,
    /// For each set of looping boxes, the sizes of the open lemmas that have it.
    growth: FxHashMap<u64, Vec<usize>>,
    /// Tells the elements of atoms in a witness apart.
    pub tokens: u32,
    ticks: u32,
}

impl<'a> Search<'a> {
    pub fn new(theory: &'a mut Theory, laws: Laws, budget: Budget) -> Self {
        Search {
            theory,
            laws,
            used: Laws::default(),
            helpers: Vec::new(),
            axiomatic: false,
            hoisting: false,
            effort: 0,
            allowance: 0,
            depth: 0,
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
            inductive: false,
            shares: true,
            lazy: false,
            lockstep: false,
            imperative: false,
            degenerate: false,
            wary: false,
            cut_off: false,
            guessed: false,
            residue: None,
            totalities: 0,
            total: FxHashSet::default(),
            slicing: false,
            partial: FxHashSet::default(),
            undecidable: FxHashSet::default(),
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

    /// Counts a guess against this round's allowance, and tells whether it may be made.
    pub fn spend_effort(&mut self) -> bool {
        self.effort = self.effort.saturating_sub(1);
        self.cut_off |= self.effort == 0;
        self.effort > 0
    }

    /// Proves a lemma, with inductions nested at most to `depth`.
    pub fn prove(&mut self, lemma: LemmaId, depth: u32) -> Outcome {
        let (family, size) = self.measure(lemma);
        let sizes = self.growth.entry(family).or_default();
        // A state that keeps growing around the same loops will never repeat.
        if family != 0
            && sizes.iter().rev().take(64).filter(|&&earlier| earlier < size).count() > 4 + 3 * self.round as usize
        {
            self.cut_off = true;
            return Err(Stop::Stuck(None));
        }
        sizes.push(size);
        let outermost = self.book.hypotheses().next().is_none();
        self.book.open(lemma);
        let mut attempt = self.begin(lemma);
        // A statement that was not read off a state is not in the form that later states will have.
        let raw = outermost && family != 0;
        (attempt.history.synchronised, attempt.history.changed) = (raw, raw);
        let outcome = deep(|| self.solve(&mut attempt, depth));
        self.growth.entry(family).or_default().pop();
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
                boxes.extend(self.theory.loops(node.generator).then(|| FxBuildHasher.hash_one((side, node.generator))));
                size += usize::from(!matches!(node.generator, Gen::Inject(..)));
            }
        }
        boxes.sort_unstable();
        boxes.dedup();
        (boxes.into_iter().fold(0, u64::wrapping_add), size)
    }

    /// Takes a step that uses `lemma`, and proves the lemma unless it is proved or open. On failure the step is undone.
    pub fn using(&mut self, attempt: &mut Attempt, lemma: LemmaId, step: Step, depth: u32) -> Outcome {
        let settled = match self.book.standing(lemma) {
            Standing::False => return Err(Stop::Stuck(None)),
            Standing::Failed { epoch, depth: tried } if epoch == self.epoch && tried >= depth => {
                return Err(Stop::Stuck(None));
            }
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
        let outcome = if settled { Ok(()) } else { self.prove(lemma, depth) };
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
        let snapshot = self.snapshot(attempt);
        match alternative(self, attempt) {
            Ok(()) => Ok(true),
            Err(Stop::Exhausted(limit)) => Err(limit),
            Err(Stop::Stuck(_)) => {
                self.restore(attempt, snapshot);
                Ok(false)
            }
        }
    }

    /// Everything that only simplifies a state.
    pub fn simplify(&mut self, attempt: &mut Attempt) -> Result<(), Exhausted> {
        let mut allowance = 100 + 20 * attempt.state.node_count();
        loop {
            self.budget.check()?;
            self.reduce(attempt)?;
            self.discard_dead(attempt)?;
            if self.apply_rules(attempt, &mut allowance)? {
                continue;
            }
            if self.lazy
                || !(self.peel_ops(attempt, None) | self.peel_unmatched_total(attempt))
                || !self.may_reduce_after_peel(attempt)
            {
                return Ok(());
            }
        }
    }

    /// Peeling makes wires equal, which can make pure nodes twins.
    fn may_reduce_after_peel(&self, attempt: &Attempt) -> bool {
        let generators = || attempt.state.nodes().map(|(node, _)| attempt.state.generator(node));
        generators().any(|generator| {
            self.theory.is_affine(generator) || self.theory.is_pure(generator) || self.is_recursive(generator)
        })
    }

    /// Closes the current branch.
    pub fn solve(&mut self, attempt: &mut Attempt, depth: u32) -> Outcome {
        loop {
            if let Some(outcome) = self.by_evaluating(attempt)? {
                return outcome;
            }
            self.simplify(attempt)?;
            if attempt.state.is_trivial() && self.take(attempt, Step::Reflexivity) {
                return Ok(());
            }
            if self.degenerate
                && let Some(outcome) = self.by_degenerate_input(attempt, depth)
            {
                return outcome;
            }
            let survey = self.survey(attempt);
            if survey.clash && !self.axiomatic {
                return self.stuck(attempt, &survey, depth);
            }
            let history = attempt.history;
            let inducts = survey.next.is_none() && survey.loops;
            // A side that has yet to catch up with the other is not at a point worth comparing.
            let lags = |node| {
                !history.synchronised
                    && history.unrolls != [0, 0]
                    && attempt
                        .state
                        .scope(node)
                        .is_some_and(|scope| scope.sides().all(|side| history.unrolls[side] == 0))
            };
            let recurs = inducts || matches!(survey.next, Some(Move::Unroll(node)) if !lags(node));
            // Ops that have twins are paired before a loop runs on and makes more of them.
            let paired = |&node: &NodeId| survey.heads[1].iter().any(|&twin| attempt.state.twins(node, twin));
            if (inducts || matches!(survey.next, Some(Move::Unroll(_))))
                && !self.lazy
                && survey.heads[0].iter().take(16).any(paired)
            {
                return if self.by_pairing(attempt, &survey, depth)? { Ok(()) } else { Err(self.give_up(attempt)) };
            }
            if recurs && self.inductive && history.changed {
                if self.by_hypothesis(attempt, depth)? {
                    return Ok(());
                }
                if self.round > 0 && self.identify_arguments(attempt)? {
                    continue;
                }
            }
            if recurs && (self.round > 0 && self.slice_loops(attempt, depth)? || self.peel_sources(attempt, &survey)) {
                attempt.history.synchronised = true;
                continue;
            }
            let silent = history.splits + history.unrolls[0] + history.unrolls[1] >= SILENT_RUN
                || history.inlines >= 4 * SILENT_RUN;
            let moves = survey.next.is_some() || !survey.inductions.is_empty();
            let remember = match survey.next {
                Some(Move::Decide(_)) => false,
                Some(Move::Inline(_))
                    if !history.synchronised && attempt.state.node_count() < 8 * attempt.state.nodes().count() =>
                {
                    false
                }
                _ if recurs && self.inductive => history.changed,
                Some(Move::Split(_)) if self.inductive && survey.loops => {
                    history.synchronised && history.splits == 0 || silent
                }
                _ => moves && (history.synchronised || silent),
            };
            if remember && let Some(outcome) = self.remember(attempt, recurs, depth) {
                return outcome;
            }
            match survey.next {
                Some(Move::Split(wire)) => return self.split(attempt, wire, depth),
                Some(Move::Decide(wire)) => {
                    if self.share_source(attempt, wire)? {
                        return self.split(attempt, wire, depth);
                    }
                    self.undecidable.insert(self.decided_by(attempt, wire));
                }
                Some(Move::Inline(node)) if self.take(attempt, Step::Inline { node }) => attempt.history.inlines += 1,
                Some(Move::Unroll(node)) if self.spins(attempt, node, depth)? => {}
                Some(Move::Unroll(node)) if self.unroll(attempt, node) => {}
                None if inducts && moves => return self.induct(attempt, &survey, depth),
                None if moves && self.take(attempt, Step::UnfoldFold { wire: survey.inductions[0] }) => {}
                _ => return self.stuck(attempt, &survey, depth),
            }
        }
    }

    fn unroll(&mut self, attempt: &mut Attempt, node: NodeId) -> bool {
        attempt
            .state
            .scope(node)
            .into_iter()
            .flat_map(Scope::sides)
            .for_each(|side| attempt.history.unrolls[side] += 1);
        attempt.history.changed = true;
        self.take(attempt, Step::Unroll { node })
    }

    pub fn share_source(&mut self, attempt: &mut Attempt, wire: Wire) -> Result<bool, Exhausted> {
        let (snapshot, Some(source)) = (self.snapshot(attempt), attempt.state.source(wire)) else { return Ok(true) };
        let shared = self.share(attempt, source)?;
        if !shared {
            self.restore(attempt, snapshot);
        }
        Ok(shared)
    }

    /// Closes both cases of a wire.
    pub fn split(&mut self, attempt: &mut Attempt, wire: Wire, depth: u32) -> Outcome {
        attempt.history.splits += 1;
        attempt.history.changed = true;
        let snapshot = self.snapshot(attempt);
        if !self.take(attempt, Step::CaseEta { wire }) {
            return Err(self.give_up(attempt));
        }
        deep(|| self.solve(attempt, depth))?;
        attempt.next_case(snapshot);
        attempt.state.take_case(self.theory, wire, Side::Right).map_err(|_| Stop::Stuck(None))?;
        deep(|| self.solve(attempt, depth))
    }

    /// Makes the state a lemma, or finds that it is one. None if it is the open lemma still, with nothing gained.
    fn remember(&mut self, attempt: &mut Attempt, recurs: bool, depth: u32) -> Option<Outcome> {
        let statement = self.differing(attempt).statement(&attempt.state, self.theory);
        let lemma = self.book.state(&statement.equation);
        let known = matches!(self.book.standing(lemma), Standing::Open(_) | Standing::Pending(_) | Standing::Proved);
        if !known {
            if self.peel_everything(attempt, &statement) {
                return Some(Ok(()));
            }
            if let Some(outcome) = self.by_parallel_parts(attempt, depth) {
                return Some(outcome);
            }
            if recurs && self.inductive {
                match self.by_generalising(attempt, depth) {
                    Ok(None) if attempt.history.must_generalise => return Some(Err(Stop::Stuck(None))),
                    Ok(None) => {}
                    Ok(outcome) => return outcome,
                    Err(limit) => return Some(Err(limit.into())),
                }
            }
        }
        match self.as_lemma(attempt, &statement, lemma, depth) {
            // A cycle that only one side goes round: that side never returns.
            Err(Stop::Stuck(_)) if known && attempt.history.unrolls != [0, 0] => {
                Some(self.both_diverge(attempt, depth))
            }
            Err(Stop::Stuck(_)) if known => {
                (attempt.history.synchronised, attempt.history.splits, attempt.history.inlines) = (false, 0, 0);
                None
            }
            outcome => Some(outcome),
        }
    }

    /// Closes the branch by a lemma that states all that differs.
    fn as_lemma(&mut self, attempt: &mut Attempt, statement: &Statement, lemma: LemmaId, depth: u32) -> Outcome {
        match Side::BOTH.into_iter().find(|&side| attempt.state.is_bottom(side.other())) {
            None => self.using(attempt, lemma, Step::Instance(statement.alignment(lemma)), depth),
            Some(side) => {
                self.side_diverges(attempt, side, Selection::whole(&attempt.state), depth)?;
                self.solve(attempt, depth)
            }
        }
    }

    /// Replaces a part of one side by `⊥`.
    pub fn side_diverges(
        &mut self,
        attempt: &mut Attempt,
        side: Side,
        mut selection: Selection,
        depth: u32,
    ) -> Outcome {
        selection.parts[side.other()] = None;
        let statement = selection.statement(&attempt.state, self.theory);
        let lemma = self.book.state(&statement.equation);
        let mut place = selection.place(&statement, side);
        // Classical outputs can stay as they are, since `⊥` absorbs their readers.
        let pure = |wire: &Wire| attempt.state.ty(*wire).is_classical() && attempt.state.source(*wire).is_none();
        place.outputs.iter_mut().for_each(|output| *output = output.filter(|wire| !pure(wire)));
        let rewrite = Rewrite { lemma, from: side, on: side.into(), arguments: statement.arguments, place };
        self.using(attempt, lemma, Step::Rewrite(Box::new(rewrite)), depth)
    }

    /// Replaces an op-free loop over finitely many states by `⊥`, if it never ends.
    fn spins(&mut self, attempt: &mut Attempt, node: NodeId, depth: u32) -> Result<bool, Exhausted> {
        let (state, generator) = (&attempt.state, attempt.state.generator(node));
        let finite =
            self.theory.is_op_free(generator) && !self.theory.inputs(generator).iter().any(|ty| ty.is_inductive());
        if !finite || state.nodes().count() == 1 && Side::BOTH.into_iter().any(|side| state.is_bottom(side)) {
            return Ok(false);
        }
        let side = state
            .scope(node)
            .and_then(|scope| scope.sides().find(|&side| !state.is_bottom(side)))
            .unwrap_or(Side::Left);
        let part = Part { nodes: vec![node], outputs: state.results(node).iter().collect() };
        self.attempt(attempt, |search, attempt| {
            search.side_diverges(attempt, side, Selection::new(Some(part.clone()), Some(part)), depth)
        })
    }

    /// Closes a branch whose sides disagree, by showing that neither returns.
    pub fn both_diverge(&mut self, attempt: &mut Attempt, depth: u32) -> Outcome {
        let state = &attempt.state;
        let may_diverge = |side: Side| {
            let blocks = |generator: Gen| !matches!(generator, Gen::Op(_)) && !self.theory.is_affine(generator);
            state.nodes().any(|(node, scope)| scope.has(side) && (blocks(state.generator(node)) || self.axiomatic))
        };
        let hopeful = Side::BOTH.into_iter().all(|side| !state.is_bottom(side) && may_diverge(side));
        let stop = self.give_up(attempt);
        if !hopeful {
            return Err(stop);
        }
        self.side_diverges(attempt, Side::Left, Selection::whole(&attempt.state), depth)?;
        self.solve(attempt, depth)
    }

    /// The failure of the current branch.
    pub fn give_up(&mut self, attempt: &Attempt) -> Stop {
        if self.residue.is_none() && self.totalities == 0 {
            self.residue = Some(self.differing(attempt).statement(&attempt.state, self.theory).equation);
        }
        Stop::Stuck((self.round == 0 && self.totalities == 0).then(Box::default))
    }

    /// Tries each input that something waits for.
    fn induct(&mut self, attempt: &mut Attempt, survey: &Survey, depth: u32) -> Outcome {
        // An `unfold` of an input will have to be dealt with whatever else is.
        let state = &attempt.state;
        let unfolded = |wire: Wire| {
            state
                .nodes()
                .any(|(node, _)| matches!(state.generator(node), Gen::Unfold(_)) && state.reads(node).eq([wire]))
        };
        let choices = if self.lockstep || unfolded(survey.inductions[0]) { 1 } else { 3 };
        for &wire in survey
            .inductions
            .iter()
            .take(choices)
            .chain(survey.awaited.iter().take(if self.round > 0 && !self.lockstep { 2 } else { 0 }))
        {
            let cost = if self.lockstep {
                0
            } else if survey.begun.contains(&wire) {
                1
            } else {
                INDUCTION
            };
            let Some(depth) = depth.checked_sub(cost).filter(|_| self.spend_effort()) else {
                self.cut_off = true;
                continue;
            };
            let closed = self.attempt(attempt, |search, attempt| {
                if !search.share_source(attempt, wire)? {
                    return Err(Stop::Stuck(None));
                }
                (attempt.history.changed, attempt.history.used) = (true, Default::default());
                let first = attempt.state.wire_count();
                if attempt.state.ty(wire).summands().is_some() {
                    return search.split(attempt, wire, depth);
                }
                if !search.take(attempt, Step::UnfoldFold { wire }) {
                    return Err(Stop::Stuck(None));
                }
                match attempt.state.ty(wire).unfolded().and_then(|ty| ty.summands()) {
                    Some(_) => search.split(attempt, Wire(first as u32), depth),
                    None => search.solve(attempt, depth),
                }
            })?;
            if closed {
                return Ok(());
            }
        }
        self.cut_off |= !survey.awaited.is_empty();
        if !self.axiomatic && survey.heads.iter().all(|heads| heads.is_empty()) {
            Err(self.give_up(attempt))
        } else {
            self.stuck(attempt, survey, depth)
        }
    }
}
