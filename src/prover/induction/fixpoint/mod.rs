//! Fixpoint induction with the hypothesis as a premise, for a state that never comes round again as it was.
//!
//! A cycle of the search must meet the very loops that it began with. Here the loops give way to approximants, about
//! which the hypothesis is one more axiom: it may be used in any context, more than once, and up to the other axioms.

mod invariant;
mod principles;
mod properties;

use rustc_hash::FxHashSet;

use self::invariant::invariants;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Place, Rewrite, Step};
use crate::diagram::{DefId, Diagram, Equation, Gen, Side};
use crate::prover::search::attempt::Attempt;
use crate::prover::search::statement::{Selection, Statement};
use crate::prover::search::{Pass, Search, Stop};

/// A larger state is not tried.
const NODES: usize = 60;
/// How many loops of each side may be the one to induct on.
const LOOPS: usize = 3;

/// What the passes that use this rule remember.
#[derive(Default)]
pub struct Fixpoints {
    /// Proved lemmas about one box: that something commutes with it, or that a result is constant.
    properties: Vec<(DefId, LemmaId)>,
    /// The states that this pass has tried.
    tried: FxHashSet<Equation>,
}

impl Search<'_> {
    /// Tries again with properties of the goal's loops as premises, if they have any.
    pub fn prove_with_properties(&mut self, goal: LemmaId) -> Result<bool, Exhausted> {
        let (premises, rules) = (self.premises.len(), self.rules.len());
        self.find_properties(goal)?;
        let lazily = Pass { lazy: self.traits.axiomatic, ..Pass::default() };
        let proved = self.rules.len() > rules
            && (self.prove_by_fixpoint_induction(goal)?
                || self.in_pass(lazily, |search| search.prove_opaquely(goal))?
                || (self.pass.lazy && self.saturate_goal(goal)?));
        self.premises.truncate(premises);
        self.rules.truncate(rules);
        Ok(proved)
    }

    /// A pass in lockstep that tries an induction at each of the first few states with loops.
    pub fn prove_by_fixpoint_induction(&mut self, goal: LemmaId) -> Result<bool, Exhausted> {
        self.fixpoints.tried.clear();
        let pass = Pass { fixpoints: Some(2 + self.round), wary: true, ..Pass::default() };
        self.as_inductive(true, |search| search.in_pass(pass, |search| search.prove_in_lockstep(goal)))
    }

    /// Closes the branch by an induction on the state, or on a guess at an invariant that it is an instance of.
    #[inline(never)]
    pub fn by_fixpoint_induction(&mut self, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let state = &attempt.state;
        if state.nodes().count() > NODES || state.has_bottom() {
            return Ok(false);
        }
        self.attempt(attempt, |search, attempt| {
            search.open_blocks(attempt)?;
            search.reduce(attempt)?;
            let selection = search.differing(attempt);
            let statement = selection.statement(&attempt.state, search.theory);
            let choices = search.choices_of_boxes(&statement.equation);
            if choices.is_empty() || !search.fixpoints.tried.insert(statement.equation.clone()) {
                return Err(Stop::Stuck(None));
            }
            search.pass.fixpoints = search.pass.fixpoints.map(|left| left - 1);
            if search.by_invariant(attempt, &selection, &statement)? {
                return Ok(());
            }
            let mut proved = choices.iter().map(|boxes| search.by_stages(&statement.equation, boxes));
            let proved =
                proved.find_map(Result::transpose).or_else(|| search.by_inequalities(&statement.equation).transpose());
            let lemma = proved.ok_or(Stop::Stuck(None))??;
            search.must_take(attempt, Step::Instance(statement.alignment(lemma)))
        })
    }

    fn by_invariant(
        &mut self,
        attempt: &mut Attempt,
        selection: &Selection,
        statement: &Statement,
    ) -> Result<bool, Exhausted> {
        for side in Side::BOTH {
            for invariant in invariants(self.theory, &statement.equation, side) {
                let guess = self.book.state(&invariant.equation);
                if !self.is_plausible_lemma(guess) {
                    continue;
                }
                let others = self.loops_of(&statement.equation[side.other()]);
                for boxes in others.into_iter().map(|other| [(invariant.the_loop, 1), (other, 1)]) {
                    let boxes = &boxes[..if boxes[0] == boxes[1] { 1 } else { 2 }];
                    let Some(lemma) = self.by_stages(&invariant.equation, boxes)? else { continue };
                    let given: Vec<_> = attempt.state.reads(statement.nodes[side][invariant.action]).collect();
                    let values = invariant.ports.iter().map(|&port| given[port]);
                    let arguments = statement.arguments.iter().copied().chain(values).collect();
                    let nodes = invariant.kept.iter().map(|&action| statement.nodes[side][action]).collect();
                    let place = Place { nodes, ..selection.place(statement, side) };
                    let rewrite = Rewrite { lemma, from: Side::Left, on: side.into(), arguments, place };
                    let closes = |search: &mut Self, attempt: &mut Attempt| {
                        search.must_take(attempt, Step::Rewrite(Box::new(rewrite)))?;
                        search.in_pass(Pass::default(), |search| search.solve(attempt, 1))
                    };
                    if self.attempt(attempt, closes)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// The outermost recursive boxes of a side. A loop whose guard is known would meet no hypothesis again.
    fn loops_of(&self, side: &Diagram) -> Vec<DefId> {
        let started = |def: DefId| {
            let guard = side.nodes().find(|node| node.generator == Gen::Box(def)).and_then(|node| node.inputs.first());
            let source = guard.and_then(|&guard| side.source(guard)).map(|source| side.node(source).generator);
            !self.is_procedure(def) && source.is_some_and(Gen::is_constructor)
        };
        let outermost = self.theory.reachable_through([side], |def| !self.theory[def].recursive);
        let boxes = outermost.into_iter().filter_map(Gen::def);
        boxes.filter(|&def| self.theory[def].recursive && !started(def)).take(LOOPS).collect()
    }

    /// A loop of each side, in step and then out of step; or one loop that both have.
    fn choices_of_boxes(&self, equation: &Equation) -> Vec<Vec<(DefId, u32)>> {
        let [lefts, rights] = Side::BOTH.map(|side| self.loops_of(&equation[side]));
        let pairs: Vec<_> = lefts.iter().flat_map(|&left| rights.iter().map(move |&right| (left, right))).collect();
        let mut choices: Vec<_> =
            pairs.iter().filter(|(left, right)| left == right).map(|pair| vec![(pair.0, 1)]).collect();
        let rounds: &[_] = if self.round < 2 { &[(1, 1)] } else { &[(1, 1), (1, 2), (2, 1)] };
        for &(ours, theirs) in rounds {
            let distinct = pairs.iter().filter(|(left, right)| left != right);
            choices.extend(distinct.map(|&(left, right)| vec![(left, ours), (right, theirs)]));
        }
        // Parts of one side may answer to one loop of the other.
        let all: Vec<_> =
            lefts.iter().chain(rights.iter().filter(|right| !lefts.contains(right))).map(|&def| (def, 1)).collect();
        choices.extend((all.len() > 2 && !pairs.is_empty()).then_some(all));
        choices
    }
}
