//! One numbering for all diagrams that differ only by the monoidal laws.
//!
//! Ports are ordered, so a walk from the boundary meets the nodes in an order that depends on the wiring alone. Only
//! a component that touches no boundary needs a choice of root, and the readers of a copied wire a choice of order.
//! Readers that look alike keep their order, so with `copy` two forms can differ though the diagrams are equal;
//! equal forms always mean equal diagrams.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Diagram, Draft, Wire};

/// How many look-alike roots of one closed component are compared.
const ROOTS: usize = 32;

impl Diagram {
    /// The canonical form. Values that nothing reads are dropped, and equal classical values are shared.
    pub fn canonical(&self) -> Diagram {
        self.canonical_with_order().0
    }

    /// The canonical form, and for each of its [actions](Diagram::actions), which of this diagram's it is.
    pub fn canonical_with_order(&self) -> (Diagram, Vec<usize>) {
        let (tidy, first) =
            self.in_order((0..self.nodes().len()).filter(|&node| !self.node(node).generator.is_constructor()));
        let mut walk = Walk::new(&tidy);
        let boundary = tidy.outputs().iter().copied().chain(tidy.input_wires().iter());
        let mut order = Vec::new();
        boundary.for_each(|wire| walk.touch(wire, &mut order));
        walk.spread(&mut order);
        let mut closed: Vec<(u64, Vec<usize>)> = Vec::new();
        for node in 0..tidy.nodes().len() {
            if walk.rank[node].is_none() {
                closed.push(walk.closed_component(node));
            }
        }
        closed.sort_by_key(|component| component.0);
        let (canonical, second) =
            tidy.in_order(order.into_iter().chain(closed.into_iter().flat_map(|component| component.1)));
        (canonical, second.into_iter().map(|action| first[action]).collect())
    }

    /// The diagram with these nodes, each after all that it reads, and with the values that the outputs read.
    /// Also the old position of each action among the actions.
    fn in_order(&self, roots: impl Iterator<Item = usize>) -> (Diagram, Vec<usize>) {
        let is_action = |node: super::Node| usize::from(!node.generator.is_constructor());
        let counts = self.nodes().scan(0, |count, node| Some(std::mem::replace(count, *count + is_action(node))));
        let (positions, mut order): (Vec<usize>, _) = (counts.collect(), Vec::new());
        let (sources, mut draft) = (self.sources(), Draft::new(self.inputs().to_vec()));
        let mut image: Vec<Wire> = (0..self.wire_count() as u32).map(Wire).collect();
        let (mut done, mut stack) = (vec![false; self.nodes().len()], Vec::new());
        for root in roots.chain(self.outputs().iter().filter_map(|wire| sources[wire.index()])) {
            stack.push((root, 0));
            while let Some((index, port)) = stack.pop() {
                let node = self.node(index);
                if done[index] {
                } else if let Some(wire) = node.inputs.get(port) {
                    stack.push((index, port + 1));
                    stack.extend(sources[wire.index()].map(|source| (source, 0)));
                } else {
                    let inputs = node.inputs.iter().map(|wire| image[wire.index()]);
                    let new = draft.push_shared(node.generator, inputs, node.outputs.len());
                    node.outputs.iter().zip(new.iter()).for_each(|(old, new)| image[old.index()] = new);
                    done[index] = true;
                    order.extend((!node.generator.is_constructor()).then_some(positions[index]));
                }
            }
        }
        (draft.finish(self.outputs().iter().map(|wire| image[wire.index()]).collect()), order)
    }

    /// For each node, a hash of it and of all that it depends on.
    pub fn merkle_hashes(&self) -> Vec<u64> {
        let mut wires: Vec<u64> = (0..self.inputs().len() as u64).collect();
        let hash = |node: super::Node| {
            let start = FxBuildHasher.hash_one(node.generator);
            let hash = node.inputs.iter().fold(start, |hash, wire| FxBuildHasher.hash_one((hash, wires[wire.index()])));
            wires.extend((0..node.outputs.len()).map(|port| FxBuildHasher.hash_one((hash, port))));
            hash
        };
        self.nodes().map(hash).collect()
    }

    /// For each wire, the index of the node that produces it.
    pub fn sources(&self) -> Vec<Option<usize>> {
        let mut sources = vec![None; self.inputs().len()];
        self.nodes().enumerate().for_each(|(index, node)| sources.extend(node.outputs.iter().map(|_| Some(index))));
        sources
    }
}

/// A breadth-first walk along wires, in both directions.
struct Walk<'a> {
    diagram: &'a Diagram,
    sources: Vec<Option<usize>>,
    readers: Vec<SmallVec<[(u32, u32); 2]>>,
    /// For each node, a hash of all that it depends on.
    hashes: Vec<u64>,
    /// The position of each node that has been met.
    rank: Vec<Option<usize>>,
    touched: Vec<bool>,
}

impl<'a> Walk<'a> {
    fn new(diagram: &'a Diagram) -> Self {
        let mut readers = vec![SmallVec::<[(u32, u32); 2]>::new(); diagram.wire_count()];
        for (index, node) in diagram.nodes().enumerate() {
            node.inputs.iter().zip(0..).for_each(|(wire, port)| readers[wire.index()].push((index as u32, port)));
        }
        let hashes = diagram.merkle_hashes();
        readers.iter_mut().for_each(|readers| readers.sort_by_key(|&(node, port)| (hashes[node as usize], port)));
        let (rank, touched) = (vec![None; hashes.len()], vec![false; readers.len()]);
        Walk { diagram, sources: diagram.sources(), readers, hashes, rank, touched }
    }

    fn touch(&mut self, wire: Wire, order: &mut Vec<usize>) {
        if !std::mem::replace(&mut self.touched[wire.index()], true) {
            let readers = self.readers[wire.index()].iter().map(|reader| reader.0 as usize);
            for node in self.sources[wire.index()].into_iter().chain(readers) {
                self.rank[node].get_or_insert_with(|| {
                    order.push(node);
                    order.len()
                });
            }
        }
    }

    fn wires(&self, node: usize) -> impl Iterator<Item = Wire> + use<'a> {
        let node = self.diagram.node(node);
        node.inputs.iter().copied().chain(node.outputs.iter())
    }

    fn spread(&mut self, order: &mut Vec<usize>) {
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            self.wires(node).for_each(|wire| self.touch(wire, order));
            next += 1;
        }
    }

    /// Walks from `root`, and returns a digest of the component as that walk numbers it.
    fn rooted(&mut self, root: usize) -> (u64, Vec<usize>) {
        let mut order = vec![root];
        self.rank[root] = Some(1);
        self.spread(&mut order);
        let port = |wire: &Wire| {
            self.sources[wire.index()].map(|source| (self.rank[source], self.diagram.node(source).outputs.port(*wire)))
        };
        let digest = order.iter().fold(0, |digest, &node| {
            let ports = self.diagram.node(node).inputs.iter().map(port);
            ports.fold(FxBuildHasher.hash_one((digest, self.hashes[node])), |digest, port| {
                FxBuildHasher.hash_one((digest, port))
            })
        });
        (digest, order)
    }

    fn closed_component(&mut self, member: usize) -> (u64, Vec<usize>) {
        let (digest, members) = self.rooted(member);
        let mut by_hash = members.clone();
        by_hash.sort_by_key(|&node| self.hashes[node]);
        let rarest = by_hash.chunk_by(|&a, &b| self.hashes[a] == self.hashes[b]).min_by_key(|alike| alike.len());
        let walks = rarest.unwrap_or_default().iter().take(ROOTS).map(|&root| {
            for &node in &members {
                self.rank[node] = None;
                self.wires(node).for_each(|wire| self.touched[wire.index()] = false);
            }
            self.rooted(root)
        });
        walks.min_by_key(|walk| walk.0).unwrap_or((digest, members))
    }
}
