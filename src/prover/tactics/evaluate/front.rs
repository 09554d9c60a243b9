//! The beginnings of the two sides: what runs on a given set of the inputs alone.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::checker::{NodeId, State};
use crate::diagram::{Gen, Side, Wire};
use crate::prover::proof::read_leaves;

/// A node with more than this still to run before it is too far from the front to matter.
const PAST: usize = 48;

/// A state, indexed from its inputs forwards.
pub struct Front<'a> {
    pub state: &'a State,
    readers: [Vec<SmallVec<[NodeId; 2]>>; 2],
    /// The first output that holds each wire.
    returned: [Vec<Option<u32>>; 2],
}

/// The nodes of one side that need no other inputs than some, each after what it reads.
#[derive(Default)]
pub struct Reach {
    pub nodes: Vec<NodeId>,
    /// The nodes just beyond it, each with the further inputs that it needs.
    blocked: Vec<(Gen, Vec<Wire>)>,
}

impl<'a> Front<'a> {
    pub fn new(state: &'a State) -> Self {
        let mut readers = Side::BOTH.map(|_| vec![SmallVec::new(); state.wire_count()]);
        for (node, scope) in state.nodes() {
            for leaf in read_leaves(state, node) {
                scope.sides().for_each(|side| readers[side][leaf.index()].push(node));
            }
        }
        let returned = Side::BOTH.map(|side| {
            let mut returned = vec![None; state.wire_count()];
            for (position, output) in state.outputs(side).enumerate().rev() {
                state.leaves([output]).into_iter().for_each(|leaf| returned[leaf.index()] = Some(position as u32));
            }
            returned
        });
        Front { state, readers, returned }
    }

    pub fn readers(&self, side: Side, wire: Wire) -> &[NodeId] {
        &self.readers[side][wire.index()]
    }

    pub fn returned(&self, side: Side, wire: Wire) -> Option<u32> {
        self.returned[side][wire.index()]
    }

    /// The inputs of each node that could run now, once for each set of them.
    pub fn seeds(&self, admits: &impl Fn(NodeId) -> bool) -> Vec<Vec<Wire>> {
        let inputs = (0..self.state.wire_count() as u32).map(Wire).filter(|&wire| self.state.is_common(wire));
        let mut seeds = Vec::new();
        for (input, side) in inputs.flat_map(|input| Side::BOTH.map(|side| (input, side))) {
            for &node in self.readers(side, input) {
                let past = self.past(node, &FxHashSet::default(), admits);
                let first = |(nodes, _): &(Vec<NodeId>, _)| {
                    let reads_input =
                        |&node: &NodeId| read_leaves(self.state, node).iter().any(|&w| self.state.is_common(w));
                    nodes.iter().filter(|node| reads_input(node)).count() == 1
                };
                seeds.extend(past.filter(first).map(|past| past.1));
            }
        }
        seeds.sort_unstable();
        seeds.dedup();
        seeds
    }

    /// What runs on `inputs` alone, as far as `admits` allows and up to about `most` nodes.
    pub fn region(&self, side: Side, inputs: &[Wire], admits: &impl Fn(NodeId) -> bool, most: usize) -> Reach {
        let mut region = Reach::default();
        let mut inside = FxHashSet::default();
        let mut met = FxHashSet::default();
        let mut wires: std::collections::VecDeque<Wire> = inputs.iter().copied().collect();
        while let Some(wire) = wires.pop_front().filter(|_| region.nodes.len() < most) {
            for &node in self.readers(side, wire).iter().take(most) {
                let past = (!inside.contains(&node)).then(|| self.past(node, &inside, admits)).flatten();
                let Some((nodes, mut needs)) = past else { continue };
                needs.retain(|wire| !inputs.contains(wire));
                if needs.is_empty() {
                    wires.extend(nodes.iter().flat_map(|&node| self.state.results(node).iter()));
                    inside.extend(nodes.iter().copied());
                    region.nodes.extend(nodes);
                } else if met.insert(node) {
                    region.blocked.push((self.state.generator(node), needs));
                }
            }
        }
        region
    }

    /// A node and all that must run before it but for `done`, in order, and the inputs that they read.
    fn past(
        &self,
        node: NodeId,
        done: &FxHashSet<NodeId>,
        admits: &impl Fn(NodeId) -> bool,
    ) -> Option<(Vec<NodeId>, Vec<Wire>)> {
        let mut order = Vec::new();
        let mut inputs = Vec::new();
        let mut stack = vec![(node, read_leaves(self.state, node))];
        while let Some((node, unread)) = stack.last_mut() {
            match unread.pop() {
                Some(wire) if self.state.is_common(wire) => inputs.push(wire),
                Some(wire) => {
                    let source = self.state.source(wire)?;
                    if !done.contains(&source) && !order.contains(&source) {
                        stack.push((source, read_leaves(self.state, source)));
                    }
                }
                None => {
                    order.push(Some(*node).filter(|&node| admits(node))?);
                    stack.pop();
                }
            }
            if order.len() + stack.len() > PAST {
                return None;
            }
        }
        inputs.sort_unstable();
        inputs.dedup();
        Some((order, inputs))
    }
}

/// The ways to widen a window, as further inputs, each with whether only one side is held up there.
pub fn widenings(regions: &[Reach; 2]) -> impl Iterator<Item = (&[Wire], bool)> {
    Side::BOTH.into_iter().flat_map(move |side| {
        let theirs = &regions[side.other()].blocked;
        regions[side].blocked.iter().map(move |blocked| (&blocked.1[..], !theirs.contains(blocked)))
    })
}

/// The union of two sets of inputs, sorted.
pub fn widened<'a>(inputs: &'a [Wire], further: impl IntoIterator<Item = &'a Wire>) -> Vec<Wire> {
    let mut all: Vec<Wire> = inputs.iter().chain(further).copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}
