//! A proof in progress: the checker's state, and the steps that led to it.

use rustc_hash::FxHashMap;

use super::knowledge::Rule;
use super::tactic::TacticSet;
use crate::checker::{Alignment, LemmaId, Mark, NodeId, Place, Rewrite, Scope, State, Step};
use crate::language::diagram::{Side, Wire};

/// Why a recursive call was left as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// It tests this wire, having `begun` by taking some other value apart or not.
    Blocked { wire: Wire, begun: bool },
    /// It could be unrolled, but nothing says that unrolling ends.
    Free,
}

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
    /// Loops that lost their dead variables.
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
    /// The tactics that took those steps.
    pub authors: TacticSet,
    pub history: History,
    /// The ops peeled on this branch, in order.
    pub peeled: Vec<NodeId>,
    /// What each recursive call waits for, as of the last reduction.
    pub demands: FxHashMap<NodeId, Demand>,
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

    /// The step that replaces one node by a lemma whose left side is that node alone.
    pub fn replacing(&self, node: NodeId, Rule { lemma, from }: Rule, on: Scope) -> Step {
        let arguments = self.state.reads(node).collect();
        Step::Rewrite(Box::new(Rewrite { lemma, from, on, arguments, place: self.place_of(node) }))
    }

    /// The step that ends a case by a lemma whose sides are all that the state has.
    pub fn instance_of(&self, lemma: LemmaId, arguments: Vec<Wire>) -> Step {
        Step::Instance(Box::new(Alignment { lemma, arguments, places: Side::BOTH.map(|side| self.whole(side)) }))
    }

    /// Returns to a snapshot's state but keeps the steps, to prove another case.
    pub fn next_case(&mut self, snapshot: Snapshot) {
        self.state.rewind(snapshot.mark);
        self.history = snapshot.history;
        self.peeled.truncate(snapshot.peeled);
    }
}

/// A point of an [`Attempt`] to come back to.
#[derive(Clone, Copy)]
pub struct Snapshot {
    pub mark: Mark,
    pub history: History,
    pub peeled: usize,
    pub steps: usize,
    pub authors: TacticSet,
    pub edges: usize,
}
