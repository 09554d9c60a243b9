//! Some steps of a proof that consider no cases, as one chain of whole diagrams.
//!
//! The checker's steps work inwards from both sides, and forget what both begin with. Here that is put back.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{grounds, listed};
use crate::checker::{NodeId, Origin, Replay, Scope, State, Step};
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Draft, Side, Theory, Wire};
use crate::stack::deep;

/// Diagrams, each with the reason why it equals the one before.
pub type Links = Vec<(String, Diagram)>;

pub struct Stretch<'a> {
    theory: &'a Theory,
    pub inputs: Vec<Wire>,
    outputs: &'a [Type],
    /// The nodes that both sides began with, in order.
    peeled: Vec<NodeId>,
    sides: [Links; 2],
    /// The laws that have been applied to each side since it was last recorded.
    laws: [IndexSet<String>; 2],
}

impl<'a> Stretch<'a> {
    /// One that begins at this state.
    pub fn new(theory: &'a Theory, state: &State, outputs: &'a [Type]) -> Self {
        let live = Side::BOTH.into_iter().filter(|&side| !state.is_bottom(side));
        let reads =
            state.nodes().flat_map(|(node, _)| state.reads(node)).chain(live.flat_map(|side| state.outputs(side)));
        let read = FxHashSet::from_iter(state.leaves(reads));
        let matters =
            |wire: &Wire| wire.index() < state.arity() || read.contains(wire) || !state.ty(*wire).is_classical();
        let inputs = (0..state.wire_count() as u32)
            .map(Wire)
            .filter(|&wire| state.origin(wire) == Origin::Input)
            .filter(matters);
        let (peeled, sides, laws) = Default::default();
        let mut stretch = Stretch { theory, inputs: inputs.collect(), outputs, peeled, sides, laws };
        Side::BOTH.into_iter().for_each(|side| stretch.record(state, side));
        stretch
    }

    /// Takes a step. One that uses a lemma comes with its name, and is a link by itself. None if the step fails.
    pub fn take(&mut self, replay: &mut Replay, step: &Step, lemma: Option<String>) -> Option<()> {
        let state = replay.state();
        let scope = match *step {
            Step::Rewrite(ref rewrite) => Some(rewrite.on),
            Step::Peel { nodes: [Some(_), Some(_)] } => None,
            Step::Peel { nodes: [left, _] } => Some(if left.is_some() { Scope::Right } else { Scope::Left }),
            _ => Some(super::steps::opened(step).and_then(|node| state.scope(node)).unwrap_or(Scope::Both)),
        };
        let is_link = lemma.is_some();
        if is_link {
            self.flush(state);
        }
        let laws = lemma.map_or_else(|| grounds::main_laws(self.theory, state, step), |lemma| vec![lemma]);
        scope.into_iter().flat_map(Scope::sides).for_each(|side| self.laws[side].extend(laws.iter().cloned()));
        if let Step::Peel { nodes: [left, right] } = *step {
            self.peeled.extend(left.or(right));
        }
        replay.step(step).ok()?;
        is_link.then(|| self.flush(replay.state()));
        Some(())
    }

    /// How many diagrams it holds.
    pub fn diagrams(&self) -> usize {
        self.sides.iter().map(Vec::len).sum()
    }

    fn flush(&mut self, state: &State) {
        for side in Side::BOTH {
            if !self.laws[side].is_empty() {
                self.record(state, side);
            }
        }
    }

    fn record(&mut self, state: &State, side: Side) {
        let laws = grounds::telling(std::mem::take(&mut self.laws[side]));
        let law = listed(laws.into_iter().map(|law| law.replace("the definition of", "def.")));
        let link = self.whole(state, side).map(|diagram| (law, diagram));
        self.sides[side].extend(link);
    }

    /// None if it reads a wire that is not among the inputs.
    fn whole(&self, state: &State, side: Side) -> Option<Diagram> {
        let types = self.inputs.iter().map(|&wire| state.ty(wire)).collect();
        if state.is_bottom(side) {
            return Some(Diagram::bottom(types, self.outputs));
        }
        let image = self.inputs.iter().copied().zip((0..).map(Wire)).collect();
        let mut copy = Copier { state, draft: Draft::new(types), image, done: FxHashSet::default() };
        let own = state.nodes().filter(|(_, scope)| scope.has(side)).map(|(node, _)| node);
        self.peeled.iter().copied().chain(own).try_for_each(|node| copy.node(node))?;
        let outputs = state.outputs(side).map(|wire| copy.wire(wire)).collect::<Option<_>>()?;
        Some(copy.draft.finish(outputs))
    }

    /// From the left side as it began to the right side as it began. `middle` joins the two as they have ended.
    pub fn finish(&mut self, state: &State, middle: String) -> Links {
        self.flush(state);
        let [mut links, right] = std::mem::take(&mut self.sides);
        let mut law = middle;
        links.extend(right.into_iter().rev().map(|(next, diagram)| (std::mem::replace(&mut law, next), diagram)));
        links
    }
}

struct Copier<'a> {
    state: &'a State,
    draft: Draft,
    image: FxHashMap<Wire, Wire>,
    done: FxHashSet<NodeId>,
}

impl Copier<'_> {
    fn node(&mut self, node: NodeId) -> Option<()> {
        if self.done.insert(node) {
            let (state, results) = (self.state, self.state.results(node));
            let inputs = deep(|| state.reads(node).map(|wire| self.wire(wire)).collect::<Option<Vec<_>>>())?;
            self.image.extend(results.iter().zip(self.draft.push(state.generator(node), inputs, results.len()).iter()));
        }
        Some(())
    }

    fn wire(&mut self, wire: Wire) -> Option<Wire> {
        if !self.image.contains_key(&wire) {
            self.node(self.state.source(wire)?)?;
        }
        self.image.get(&wire).copied()
    }
}
