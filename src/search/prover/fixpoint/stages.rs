//! Fixpoint induction with the hypothesis as a premise, for a state that never comes round again as it was.
//!
//! With `p ; q = q ; p`, a round of `p ; while b do { q }` leaves `p` between two rounds of the loop, where no cycle would
//! meet it. An induction on the stages of the loop uses its hypothesis there, and the axiom beside it.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashSet;

use super::invariant::invariants;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Place, Rewrite, Step};
use crate::language::diagram::{DefId, Diagram, Equation, Gen, Side};
use crate::search::prover::conjecture::{induct_on, is_plausible, prove_in_lockstep};
use crate::search::prover::normalise::{open_blocks, reduce};
use crate::search::prover::proof::{Applied, Attempt, Pass, Progress, Proof, STUCK, Selection, Subgoal};

/// A larger state is not tried.
const NODES: usize = 60;
/// How many loops of each side may be the one to induct on.
const LOOPS: usize = 3;

#[derive(Default)]
pub struct Stages {
    /// The states that its pass has tried, and how many more it may.
    tried: RefCell<FxHashSet<Equation>>,
    states_left: Cell<u32>,
}

impl Stages {
    pub fn prove(&self, proof: &mut Proof, goal: LemmaId) -> Result<bool, Exhausted> {
        self.tried.take();
        self.states_left.set(proof.effort().plus(2));
        let pass = Pass { by_stages: true, backtracks: true, delays_sources: true, ..Pass::default() };
        proof.as_inductive(true, |proof| proof.in_pass(pass, |proof| prove_in_lockstep(proof, goal)))
    }

    /// For a state with a loop.
    pub fn on_branch(&self, proof: &mut Proof, attempt: &mut Attempt) -> Applied {
        if self.states_left.get() == 0 {
            return Err(STUCK);
        }
        Progress::closed_if(self.by_fixpoint_induction(proof, attempt)?)
    }

    /// Closes the branch by an induction on the state, or on a guess at an invariant that it is an instance of.
    fn by_fixpoint_induction(&self, proof: &mut Proof, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let state = &attempt.state;
        if state.nodes().count() > NODES || state.has_bottom() {
            return Ok(false);
        }
        proof.tentatively(attempt, |proof, attempt| {
            open_blocks(proof, attempt)?;
            reduce(proof, attempt)?;
            let selection = proof.differing(attempt);
            let statement = selection.statement(&attempt.state, proof.theory);
            let choices = choices_of_boxes(proof, &statement.equation);
            if choices.is_empty() || !self.tried.borrow_mut().insert(statement.equation.clone()) {
                return Err(STUCK);
            }
            self.states_left.set(self.states_left.get() - 1);
            if by_invariant(proof, attempt, &selection, &statement)? {
                return Ok(());
            }
            let mut proved = choices.iter().map(|boxes| by_stages(proof, &statement.equation, boxes));
            let lemma = proved.find_map(Result::transpose).ok_or(STUCK)??;
            proof.must_take(attempt, Step::Instance(statement.alignment(lemma)))
        })
    }
}

/// The proved lemma that states `equation`, by induction on the stages of these boxes.
fn by_stages(proof: &mut Proof, equation: &Equation, boxes: &[(DefId, u32)]) -> Result<Option<LemmaId>, Exhausted> {
    // A box has its properties at each stage, but that has to be part of the induction.
    let known = proof.known.properties.iter().filter(|(def, _)| boxes.iter().any(|other| other.0 == *def));
    let further = known.map(|&(_, lemma)| proof.book.statement(lemma).clone());
    let equations: Vec<Equation> = [equation.clone()].into_iter().chain(further).collect();
    match induct_on(proof, equations[..1].to_vec(), boxes)? {
        None if equations.len() > 1 => induct_on(proof, equations, boxes),
        alone => Ok(alone),
    }
}

fn by_invariant(
    proof: &mut Proof,
    attempt: &mut Attempt,
    selection: &Selection,
    statement: &Subgoal,
) -> Result<bool, Exhausted> {
    for side in Side::BOTH {
        for invariant in invariants(proof.theory, &statement.equation, side) {
            let guess = proof.book.state(&invariant.equation);
            if !is_plausible(proof, guess) {
                continue;
            }
            let others = loops_of(proof, &statement.equation[side.other()]);
            for boxes in others.into_iter().map(|other| [(invariant.the_loop, 1), (other, 1)]) {
                let boxes = &boxes[..if boxes[0] == boxes[1] { 1 } else { 2 }];
                let Some(lemma) = by_stages(proof, &invariant.equation, boxes)? else { continue };
                let given: Vec<_> = attempt.state.reads(statement.nodes[side][invariant.action]).collect();
                let values = invariant.ports.iter().map(|&port| given[port]);
                let arguments = statement.arguments.iter().copied().chain(values).collect();
                let nodes = invariant.kept.iter().map(|&action| statement.nodes[side][action]).collect();
                let place = Place { nodes, ..selection.place(statement, side) };
                let rewrite = Rewrite { lemma, from: Side::Left, on: side.into(), arguments, place };
                let closes = |proof: &mut Proof, attempt: &mut Attempt| {
                    proof.must_take(attempt, Step::Rewrite(Box::new(rewrite)))?;
                    proof.in_pass(Pass::default(), |proof| proof.solve(attempt, 1))
                };
                if proof.tentatively(attempt, closes)? {
                    return Ok(true);
                }
            }
        }
    }
    Ok(false)
}

/// The outermost recursive boxes of a side. A loop whose guard is known would meet no hypothesis again.
fn loops_of(proof: &Proof, side: &Diagram) -> Vec<DefId> {
    let started = |def: DefId| {
        let guard = side.nodes().find(|node| node.generator == Gen::Box(def)).and_then(|node| node.inputs.first());
        let source = guard.and_then(|&guard| side.source(guard)).map(|source| side.node(source).generator);
        !proof.is_procedure(def) && source.is_some_and(Gen::is_constructor)
    };
    let outermost = proof.theory.reachable_through([side], |def| !proof.theory[def].recursive);
    let boxes = outermost.into_iter().filter_map(Gen::def);
    boxes.filter(|&def| proof.theory[def].recursive && !started(def)).take(LOOPS).collect()
}

/// A loop of each side, in step and then out of step; or one loop that both have.
fn choices_of_boxes(proof: &Proof, equation: &Equation) -> Vec<Vec<(DefId, u32)>> {
    let [lefts, rights] = Side::BOTH.map(|side| loops_of(proof, &equation[side]));
    let pairs: Vec<_> = lefts.iter().flat_map(|&left| rights.iter().map(move |&right| (left, right))).collect();
    let mut choices: Vec<_> =
        pairs.iter().filter(|(left, right)| left == right).map(|pair| vec![(pair.0, 1)]).collect();
    let rounds: &[_] = if proof.effort().0 < 2 { &[(1, 1)] } else { &[(1, 1), (1, 2), (2, 1)] };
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
