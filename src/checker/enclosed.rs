//! Takes a match out of a side at the cost of the match, where its form alone shows that no inner wire escapes.
//!
//! The result is what the general way gives, which looks at the whole side. A wire that is not classical has one reader,
//! so if the pattern reads it, nothing else does. If every other wire that the match makes is an output, its readers need
//! not be found: the wire itself becomes the new one. What is left to check is that the match is convex.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::fault::require;
use super::lemmas::distinct;
use super::{Fault, NodeId, Origin, Place, Scope, State};
use crate::language::diagram::{Diagram, Wire};

impl State {
    /// Whether a located pattern is distinct nodes of one side that read all its inputs, and each of their results is
    /// either one of its outputs, once, or else linear and read inside it. No value may hold an output, since it would
    /// have to be built anew. No linear argument may be a value, since the match might read an equal one.
    pub(super) fn is_enclosed(&self, pattern: &Diagram, arguments: &[Wire], place: &Place, on: Scope) -> bool {
        let is_own = |&node: &NodeId| self.scope(node) == Some(on);
        if on == Scope::Both
            || place.nodes.len() != pattern.nodes().len()
            || !place.nodes.iter().all(is_own)
            || place.outputs.contains(&None)
            || arguments.iter().any(|&wire| !self.ty(wire).is_classical() && self.value(wire).is_some())
            || !distinct(place.nodes.clone())
        {
            return false;
        }
        let (mut is_read, mut returns) = (vec![false; pattern.wire_count()], vec![0; pattern.wire_count()]);
        pattern.nodes().flat_map(|node| node.inputs).for_each(|wire| is_read[wire.index()] = true);
        pattern.outputs().iter().for_each(|wire| returns[wire.index()] += 1);
        let mut results = pattern
            .nodes()
            .zip(&place.nodes)
            .flat_map(|(node, &image)| node.outputs.iter().zip(self.results(image).iter()));
        pattern.input_wires().range().all(|input| is_read[input] && returns[input] == 0)
            && results.all(|(wire, image)| match (returns[wire.index()], is_read[wire.index()]) {
                (0, true) => !self.ty(image).is_classical(),
                (1, false) => !self.held.contains(&self.ty(image)),
                _ => false,
            })
    }

    /// Removes the nodes of an enclosed match, and makes each of its outputs the wire that `new` gives for it.
    pub(super) fn excise_enclosed(
        &mut self,
        pattern: &Diagram,
        arguments: &[Wire],
        nodes: &[NodeId],
        new: &FxHashMap<Wire, Wire>,
    ) -> Result<(), Fault> {
        let mut pending = Vec::from_iter(exposed_inputs(pattern).map(|input| arguments[input]));
        if !pending.is_empty() {
            let (matched, mut seen) = (FxHashSet::from_iter(nodes), FxHashSet::default());
            while let Some(wire) = pending.pop() {
                self.meter.spend(1)?;
                if let Some(source) = self.source(wire).filter(|&source| seen.insert(source)) {
                    require(!matched.contains(&source), Fault::NotConvex)?;
                    pending.extend(self.reads(source));
                }
            }
        }
        for &node in nodes {
            let origin = |wire| new.get(&wire).map_or(Origin::Node(node), |&new| Origin::Same(new));
            self.replace(node, self.results(node).iter().map(origin));
        }
        Ok(())
    }
}

/// The inputs that a path from an output might enter. Into one that leads to every output, that would close a cycle.
fn exposed_inputs(pattern: &Diagram) -> impl Iterator<Item = usize> {
    let bit = |input: usize| 1_u64.checked_shl(input as u32).unwrap_or(0);
    let mut reached_from = SmallVec::<[u64; 32]>::from_iter(pattern.input_wires().range().map(bit));
    for node in pattern.nodes() {
        let inputs = node.inputs.iter().fold(0, |all, wire| all | reached_from[wire.index()]);
        reached_from.extend(node.outputs.iter().map(|_| inputs));
    }
    let sheltered = pattern.outputs().iter().fold(u64::MAX, |all, wire| all & reached_from[wire.index()]);
    let count = if pattern.nodes().len() == 1 { 0 } else { pattern.inputs().len() };
    (0..count).filter(move |&input| sheltered & bit(input) == 0)
}
