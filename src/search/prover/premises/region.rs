//! The parts of a diagram that a morphism parameter may stand for, given the wires that are known to enter and leave it.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::language::core::Type;
use crate::language::diagram::{Diagram, Draft, Theory, Wire};

/// The most ways that are tried to cut a sheet between two parameters, besides those that cut off one last node.
const CUTS: usize = 48;

/// Some nodes of a diagram, in order.
pub type Region = BTreeSet<usize>;

/// A diagram that is searched, with its wires followed both ways.
pub struct Subject<'a> {
    pub diagram: &'a Diagram,
    pub types: Vec<Type>,
    sources: Vec<Option<usize>>,
    readers: Vec<SmallVec<[usize; 2]>>,
}

/// What is known of the wires around a parameter.
pub struct Border<'a> {
    pub inputs: Vec<Wire>,
    pub outputs: Vec<Wire>,
    /// It may read further wires.
    pub is_open_before: bool,
    /// Further wires that it gives may be read.
    pub is_open_after: bool,
    /// The nodes that the rest of the pattern has.
    pub claimed: &'a [usize],
}

/// The wires that cross the edge of a region, beyond those of its [`Border`].
pub struct Crossings {
    pub inputs: Vec<Wire>,
    /// In the order in which they are read.
    pub outputs: Vec<Wire>,
    /// Those that nothing reads, which may be discarded inside the region or after it.
    pub unread: Vec<Wire>,
}

impl<'a> Subject<'a> {
    pub fn new(theory: &Theory, diagram: &'a Diagram) -> Self {
        let mut readers = vec![SmallVec::new(); diagram.wire_count()];
        // The outputs count as one more node, which no region has.
        let reads = diagram.nodes().map(|node| node.inputs).chain([diagram.outputs()]);
        for (reader, wires) in reads.enumerate() {
            wires.iter().for_each(|wire| readers[wire.index()].push(reader));
        }
        Subject { diagram, types: diagram.wire_types(theory), sources: diagram.sources(), readers }
    }

    fn unclaimed(&self, border: &Border) -> impl Iterator<Item = usize> {
        (0..self.diagram.nodes().len()).filter(|node| !border.claimed.contains(node))
    }

    /// All that the rest of the pattern has left.
    pub fn rest(&self, border: &Border) -> Region {
        self.unclaimed(border).collect()
    }

    /// The ways to take a beginning of what is left, for a parameter that others follow.
    pub fn beginnings(&self, border: &Border) -> Vec<Region> {
        let mut found = IndexSet::<Region, FxBuildHasher>::from_iter([self.closed(border, Region::new())]);
        let mut next = 0;
        while let Some(region) = found.get_index(next).filter(|_| found.len() < CUTS).cloned() {
            found.extend(self.extensions(border, &region));
            next += 1;
        }
        let largest = self.largest(border);
        found.extend(largest.iter().map(|node| &largest - &Region::from([*node])));
        found.insert(largest);
        found.into_iter().collect()
    }

    /// For a parameter in a composite: the least region, the least with each node next to that, and the greatest.
    pub fn neighbours(&self, border: &Border) -> Vec<Region> {
        let least = self.closed(border, Region::new());
        let mut found = IndexSet::<Region, FxBuildHasher>::from_iter(self.extensions(border, &least));
        found.insert(least);
        if !border.inputs.is_empty() || !border.outputs.is_empty() {
            found.insert(self.largest(border));
        }
        found.into_iter().collect()
    }

    fn largest(&self, border: &Border) -> Region {
        let mut region = self.closed(border, Region::new());
        loop {
            let Some(larger) = self.extensions(border, &region).next() else { return region };
            region = larger;
        }
    }

    /// The region with each one node more that it can have. A node that touches no known wire is taken only if it reads
    /// none, or if there is nothing to touch.
    fn extensions(&self, border: &Border, region: &Region) -> impl Iterator<Item = Region> {
        let is_inside = |wire: &Wire| self.sources[wire.index()].is_some_and(|source| region.contains(&source));
        let is_anywhere = region.is_empty() && border.inputs.is_empty() && border.outputs.is_empty();
        let touches = move |&index: &usize| {
            let node = self.diagram.node(index);
            let is_read_inside = |wire: Wire| self.readers[wire.index()].iter().any(|reader| region.contains(reader));
            !region.contains(&index)
                && (is_anywhere
                    || (node.inputs.is_empty() && !border.is_open_before)
                    || node.inputs.iter().any(|wire| border.inputs.contains(wire) || is_inside(wire))
                    || node.outputs.iter().any(|wire| border.outputs.contains(&wire) || is_read_inside(wire)))
        };
        let grown =
            self.unclaimed(border).filter(touches).map(move |node| self.closed(border, region | &Region::from([node])));
        grown.filter(move |grown| self.crossings(border, grown).is_some())
    }

    /// A region with all that it must have, where no further wire may enter or leave it.
    fn closed(&self, border: &Border, mut region: Region) -> Region {
        let mut before = border.outputs.clone();
        let mut after = border.inputs.clone();
        let mut added: Vec<usize> = std::mem::take(&mut region).into_iter().collect();
        loop {
            for node in
                added.drain(..).filter(|&node| node < self.diagram.nodes().len() && !border.claimed.contains(&node))
            {
                if region.insert(node) {
                    before.extend(self.diagram.node(node).inputs);
                    after.extend(self.diagram.node(node).outputs.iter());
                }
            }
            let entering = before.drain(..).filter(|wire| !border.is_open_before && !border.inputs.contains(wire));
            added.extend(entering.filter_map(|wire| self.sources[wire.index()]));
            let leaving = after.drain(..).filter(|wire| !border.is_open_after && !border.outputs.contains(wire));
            added.extend(leaving.flat_map(|wire| &self.readers[wire.index()]));
            if added.is_empty() {
                return region;
            }
        }
    }

    /// None if a wire crosses where the border is closed.
    pub fn crossings(&self, border: &Border, region: &Region) -> Option<Crossings> {
        let nodes = || region.iter().map(|&node| self.diagram.node(node));
        let is_outside = |wire: &&Wire| {
            !border.inputs.contains(wire) && self.sources[wire.index()].is_none_or(|source| !region.contains(&source))
        };
        let read = nodes().flat_map(|node| node.inputs).chain(&border.outputs);
        let inputs: IndexSet<Wire, FxBuildHasher> = read.filter(is_outside).copied().collect();
        let held = border.inputs.iter().copied().chain(nodes().flat_map(|node| node.outputs.iter()));
        let held: Vec<Wire> = held.filter(|wire| !border.outputs.contains(wire)).collect();
        let first_read = |wire: &Wire| {
            let reader = *self.readers[wire.index()].iter().find(|reader| !region.contains(reader))?;
            let wires = self.diagram.nodes().nth(reader).map_or(self.diagram.outputs(), |node| node.inputs);
            Some((reader, wires.iter().position(|other| other == wire)))
        };
        let mut outputs: Vec<Wire> = held.iter().copied().filter(|wire| first_read(wire).is_some()).collect();
        outputs.sort_by_key(first_read);
        let unread = held.into_iter().filter(|wire| self.readers[wire.index()].is_empty()).collect();
        let fits = (border.is_open_before || inputs.is_empty()) && (border.is_open_after || outputs.is_empty());
        fits.then(|| Crossings { inputs: inputs.into_iter().collect(), outputs, unread })
    }

    /// A region as a canonical diagram.
    pub fn cut_out(&self, region: &Region, inputs: &[Wire], outputs: &[Wire]) -> Option<Diagram> {
        let mut draft = Draft::new(inputs.iter().map(|wire| self.types[wire.index()]).collect());
        let mut image = vec![None; self.types.len()];
        inputs.iter().zip(draft.input_wires().iter()).for_each(|(old, new)| image[old.index()] = Some(new));
        for node in region.iter().map(|&node| self.diagram.node(node)) {
            let reads: Vec<Wire> = node.inputs.iter().map(|wire| image[wire.index()]).collect::<Option<_>>()?;
            let results = draft.push(node.generator, reads, node.outputs.len());
            node.outputs.iter().zip(results.iter()).for_each(|(old, new)| image[old.index()] = Some(new));
        }
        Some(draft.finish(outputs.iter().map(|wire| image[wire.index()]).collect::<Option<_>>()?).canonical())
    }
}
