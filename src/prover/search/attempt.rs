//! A proof in progress: the checker's state, and the steps that led to it.

use rustc_hash::FxHashMap;

use super::{Outcome, Search, Stop};
use crate::checker::{LemmaId, Mark, NodeId, Place, State, Step};
use crate::diagram::{Gen, Side, Wire};
use crate::prover::laws::Laws;
use crate::prover::simplify::reduce::Demand;

/// What has happened on this branch since the lemma was stated.
#[derive(Clone, Copy, Debug, Default)]
pub struct History {
    /// The sides moved on together, so this is a good moment to look for a state seen before.
    pub synchronised: bool,
    /// The state is more than a simplification of the lemma's statement.
    pub changed: bool,
    /// A hypothesis was assumed, which is of use only in a more general lemma.
    pub must_generalise: bool,
    pub splits: u32,
    pub inlines: u32,
    pub slices: u32,
    /// Parts that were proved equal and removed.
    pub parts: u32,
    /// For each side.
    pub unrolls: [u32; 2],
    /// The hypotheses used to rewrite since the last induction.
    pub used: [Option<(LemmaId, Side)>; 3],
}

/// The proof of one lemma, on its current branch.
pub struct Attempt {
    pub lemma: LemmaId,
    pub state: State,
    pub steps: Vec<Step>,
    pub history: History,
    /// The ops peeled on this branch, in order.
    pub peeled: Vec<NodeId>,
    /// What each recursive call waits for, as of the last [`Search::reduce`].
    pub demands: FxHashMap<NodeId, Demand>,
}

/// A point of an [`Attempt`] to come back to.
#[derive(Clone, Copy)]
pub struct Snapshot {
    mark: Mark,
    history: History,
    peeled: usize,
    steps: usize,
    edges: usize,
}

impl Attempt {
    /// The inputs of the statement.
    pub fn inputs(&self) -> Vec<Wire> {
        (0..self.state.arity() as u32).map(Wire).collect()
    }

    /// The nodes that have been added since there were `count`, in order.
    pub fn added_since(&self, count: usize) -> impl Iterator<Item = NodeId> + '_ {
        self.state.nodes().map(|(node, _)| node).filter(move |node| node.index() >= count)
    }

    /// One node, with all its results.
    pub fn place_of(&self, node: NodeId) -> Place {
        Place { nodes: vec![node], outputs: self.state.results(node).iter().map(Some).collect() }
    }

    /// All the nodes of one side, in the order in which they were added.
    pub fn whole(&self, side: Side) -> Place {
        let nodes = self.state.nodes().filter(|(_, scope)| scope.has(side));
        Place { nodes: nodes.map(|(node, _)| node).collect(), outputs: Vec::new() }
    }

    /// Returns to a snapshot's state but keeps the steps, to prove another case.
    pub fn next_case(&mut self, snapshot: Snapshot) {
        self.state.rewind(snapshot.mark);
        self.history = snapshot.history;
        self.peeled.truncate(snapshot.peeled);
    }
}

impl Search<'_> {
    pub fn begin(&self, lemma: LemmaId) -> Attempt {
        let state = State::new(self.theory, self.book.statement(lemma)).within(&self.budget);
        Attempt {
            lemma,
            state,
            steps: Vec::new(),
            history: History::default(),
            peeled: Vec::new(),
            demands: FxHashMap::default(),
        }
    }

    pub fn snapshot(&self, attempt: &Attempt) -> Snapshot {
        let (steps, edges) = (attempt.steps.len(), self.book.edge_count(attempt.lemma));
        Snapshot { mark: attempt.state.mark(), history: attempt.history, peeled: attempt.peeled.len(), steps, edges }
    }

    /// Forgets everything since a snapshot.
    pub fn restore(&mut self, attempt: &mut Attempt, snapshot: Snapshot) {
        attempt.next_case(snapshot);
        attempt.steps.truncate(snapshot.steps);
        self.book.truncate_edges(attempt.lemma, snapshot.edges);
    }

    /// [`Search::take`], for a step that there is no alternative to.
    pub fn must_take(&mut self, attempt: &mut Attempt, step: Step) -> Outcome {
        if self.take(attempt, step) { Ok(()) } else { Err(Stop::Stuck(None)) }
    }

    /// Takes a step if a loaded law permits it, the checker accepts it, and it closes no unfounded cycle.
    pub fn take(&mut self, attempt: &mut Attempt, mut step: Step) -> bool {
        let state = &mut attempt.state;
        let laws = Laws::of_step(self.theory, state, &step);
        let forbidden = step.lemma_mut().is_some_and(|lemma| !self.laws.permit(self.book.statement(*lemma)));
        // These go through the whole state, so a loop that takes them ends with the budget even if it never asks.
        let costly = matches!(step, Step::Rewrite(_) | Step::Cut(_) | Step::Discard { .. } | Step::Recall { .. });
        if forbidden || !self.laws.contains(laws) || (costly && state.meter.spend(state.wire_count()).is_err()) {
            return false;
        }
        let (mark, known) = (state.mark(), state.dependencies().len());
        let taken = state.apply(self.theory, self.book.lemmas(), &step).is_ok() && {
            let new = &state.dependencies()[known..];
            new.is_empty() || self.book.depend(attempt.lemma, new, &self.budget)
        };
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
        true
    }
}
