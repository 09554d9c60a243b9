//! Closes runs of nodes into boxes that have only the ports they need.

use std::sync::Arc;

use smallvec::SmallVec;

use super::shared::Types;
use super::{DefKind, Diagram, Draft, Gen, Side, Style, Theory, Wire, Wires};
use crate::language::core::Type;

/// A few wires: what a variable holds, or what a node reads.
pub(super) type Bundle = SmallVec<[Wire; 4]>;

/// A sequence with at most this many nodes, counting those inside its branches and loops, is never cut into blocks.
const SHORT: usize = 24;

/// A sequence is cut after each branch or loop, and at an op after this many calls that may hide one.
const CALLS: usize = 24;
/// The ports that a block may have, however small it is.
const NARROW: usize = 256;

/// A node that is not yet in a diagram.
pub(super) struct Loose {
    generator: Gen,
    inputs: Bundle,
    outputs: Wires,
    /// The number of nodes written for it, its insides included.
    weight: usize,
}

/// An arm of a branch, before it is closed.
pub(super) struct OpenArm {
    pub summand: Wires,
    pub nodes: Vec<Loose>,
    pub outputs: Vec<Wire>,
}

/// Nodes of several nested diagrams, over one space of wires, so that an inner node can read an outer wire.
pub(super) struct Builder<'t> {
    pub theory: &'t mut Theory,
    types: Vec<Type>,
    /// Scratch space, indexed by wire: it is marked if it has the current stamp, and this is its number in a new diagram.
    marks: Vec<u32>,
    image: Vec<Wire>,
    stamp: u32,
    nodes: Vec<Loose>,
}

impl<'t> Builder<'t> {
    pub fn new(theory: &'t mut Theory) -> Self {
        Builder { theory, types: Vec::new(), marks: Vec::new(), image: Vec::new(), stamp: 0, nodes: Vec::new() }
    }

    pub fn fresh(&mut self, types: &[Type]) -> Wires {
        self.types.extend(types);
        Wires::new(self.types.len() - types.len(), types.len())
    }

    pub fn types_of(&mut self, wires: &[Wire]) -> Types {
        self.theory.type_lists.of(wires.iter().map(|wire| self.types[wire.index()]))
    }

    /// Where the nodes added next begin, for [`Builder::take`].
    pub fn position(&self) -> usize {
        self.nodes.len()
    }

    pub fn take(&mut self, from: usize) -> Vec<Loose> {
        if from == 0 { std::mem::take(&mut self.nodes) } else { self.nodes.split_off(from) }
    }

    pub fn node(&mut self, generator: Gen, inputs: Bundle) -> Bundle {
        bundle(self.weighted(generator, inputs, 1))
    }

    pub fn weighted(&mut self, generator: Gen, inputs: Bundle, weight: usize) -> Wires {
        let types = self.theory.outputs(generator);
        let outputs = Wires::new(self.types.len(), types.len());
        self.types.extend(types);
        self.nodes.push(Loose { generator, inputs, outputs, weight });
        outputs
    }

    /// Adds the copair of two arms. A wire that both arms return untouched goes around the box.
    ///
    /// The wires from `spent` on are the arms' own, and their numbers are used again.
    pub fn case(&mut self, scrutinee: Wire, mut arms: [OpenArm; 2], spent: Option<Wire>) -> Vec<Wire> {
        let [left, right] = arms.each_ref().map(|arm| &arm.outputs);
        let goes_around = left.iter().zip(right).any(|(l, r)| l == r);
        let around = goes_around.then(|| Vec::from_iter(left.iter().zip(right).map(|(l, r)| (l == r).then_some(*l))));
        for (arm, around) in arms.iter_mut().zip([&around; 2].into_iter().flatten()) {
            let mut around = around.iter();
            arm.outputs.retain(|_| around.next() == Some(&None));
        }
        self.restart();
        let mut context = Vec::new();
        for arm in &arms {
            self.mark_all(arm.summand);
            self.free_wires(&arm.nodes, &arm.outputs, &mut context);
        }
        let weight = 1 + arms.iter().map(|arm| weight(&arm.nodes)).sum::<usize>();
        let outputs = self.types_of(&arms[Side::Left].outputs);
        let arms = arms.map(|arm| {
            let inputs = (!arm.summand.is_empty()).then(|| [&bundle(arm.summand), &context[..]].concat());
            Arc::new(self.close(inputs.as_ref().unwrap_or(&context), arm.nodes, &arm.outputs))
        });
        let case = self.theory.intern_trusted(DefKind::Case(self.types[scrutinee.index()], arms), outputs);
        self.types.truncate(spent.map_or(usize::MAX, Wire::index));
        context.insert(0, scrutinee);
        let inner = self.weighted(Gen::Box(case), Bundle::from_vec(context), weight);
        around.map_or_else(|| inner.iter().collect(), |around| merge(around, inner))
    }

    /// Adds the loop whose body takes `carried` to `after`, started on `before`. The guard comes first in each.
    ///
    /// The wires from `carried` on are the body's own, and their numbers are used again.
    pub fn while_loop(&mut self, before: &[Wire], carried: Wires, nodes: Vec<Loose>, after: &[Wire]) -> Vec<Wire> {
        let mut reads = vec![0_u32; carried.len()];
        for &wire in nodes.iter().flat_map(|node| &node.inputs).chain(after) {
            carried.port(wire).into_iter().for_each(|port| reads[port] += 1);
        }
        let idle = |port: usize| port > 0 && after[port] == carried.at(port) && reads[port] == 1;
        let ports: Vec<usize> = (0..carried.len()).filter(|&port| !idle(port)).collect();
        let inputs: Vec<Wire> = ports.iter().map(|&port| carried.at(port)).collect();
        let weight = 1 + weight(&nodes);
        let body = self.close(&inputs, nodes, &ports.iter().map(|&port| after[port]).collect::<Vec<_>>());
        let types = body.shared_inputs();
        let the_loop = self.theory.intern_trusted(DefKind::While(Arc::new(body)), types);
        self.types.truncate(carried.range().start);
        let inner = self.weighted(Gen::Box(the_loop), ports.iter().map(|&port| before[port]).collect(), weight);
        merge((0..carried.len()).map(|port| idle(port).then_some(before[port])).collect(), inner)
    }

    /// The diagram of `nodes`, which read nothing but `inputs` and each other.
    pub fn close(&mut self, inputs: &[Wire], nodes: Vec<Loose>, outputs: &[Wire]) -> Diagram {
        self.close_in_runs(inputs, nodes, outputs, usize::MAX)
    }

    /// Adds the nodes of a diagram that reads `image`, and returns its outputs.
    pub fn inline(&mut self, diagram: &Diagram, mut image: Bundle) -> Bundle {
        for node in diagram.nodes() {
            let outputs = self.node(node.generator, node.inputs.iter().map(|wire| image[wire.index()]).collect());
            image.extend(outputs);
        }
        diagram.outputs().iter().map(|wire| image[wire.index()]).collect()
    }

    /// A long straight diagram in blocks, for when it is compared with one that branches all along.
    pub fn in_blocks(&mut self, diagram: &Diagram) -> Diagram {
        let inputs: Bundle = self.fresh(diagram.inputs()).iter().collect();
        let outputs = self.inline(diagram, inputs.clone());
        let nodes = self.take(0);
        self.close_in_runs(&inputs, nodes, &outputs, SHORT)
    }

    /// [`Builder::close`], with blocks of about `run` nodes at most.
    fn close_in_runs(&mut self, inputs: &[Wire], mut nodes: Vec<Loose>, outputs: &[Wire], run: usize) -> Diagram {
        if self.theory.style == Style::Compact && weight(&nodes) > SHORT {
            let (mut outputs, mut calls, mut weight, mut ports) = (outputs.to_vec(), 0, 0, 0);
            for at in (0..nodes.len()).rev() {
                calls += usize::from(self.may_branch(nodes[at].generator));
                // Each block repeats the ports of the next, so where they are many, blocks are few.
                if (nodes[at].weight > 1
                    || (calls > CALLS && !self.theory.is_op_free(nodes[at].generator))
                    || weight > run)
                    && nodes.len() - at > 2
                    && ports <= NARROW + 8 * weight
                {
                    let rest = nodes.split_off(at + 1);
                    let block = self.block(rest, &mut outputs);
                    (calls, weight, ports) = (0, 0, block.inputs.len() + block.outputs.len());
                    nodes.push(block);
                }
                weight += nodes[at].weight;
            }
            return self.diagram(inputs, &nodes, &outputs);
        }
        self.diagram(inputs, &nodes, outputs)
    }

    /// Whether the generator is a box with more than ops and values inside.
    fn may_branch(&self, generator: Gen) -> bool {
        let flat = |body: &Arc<Diagram>| body.nodes().all(|node| node.generator.def().is_none());
        generator.def().is_some_and(|def| !self.theory[def].body.as_ref().is_some_and(flat))
    }

    /// One node for the last nodes of a sequence. `outputs` is updated to read from it.
    fn block(&mut self, nodes: Vec<Loose>, outputs: &mut [Wire]) -> Loose {
        self.restart();
        let mut inputs = Vec::new();
        self.free_wires(&nodes, &[], &mut inputs);
        self.restart();
        nodes.iter().for_each(|node| self.mark_all(node.outputs));
        let inside: Vec<&mut Wire> = outputs.iter_mut().filter(|wire| self.marks[wire.index()] == self.stamp).collect();
        let results: Vec<Wire> = inside.iter().map(|wire| **wire).collect();
        let (body, types) = (self.diagram(&inputs, &nodes, &results), self.types_of(&results));
        let fresh = self.fresh(&types);
        inside.into_iter().zip(fresh.iter()).for_each(|(output, wire)| *output = wire);
        let block = self.theory.intern_trusted(DefKind::Block(Arc::new(body)), types);
        Loose { generator: Gen::Box(block), inputs: inputs.into(), outputs: fresh, weight: 1 }
    }

    fn diagram(&mut self, inputs: &[Wire], nodes: &[Loose], outputs: &[Wire]) -> Diagram {
        if self.image.len() < self.types.len() {
            self.image.resize(self.types.len(), Wire(0));
        }
        let ports = nodes.iter().map(|node| node.inputs.len()).sum();
        let mut draft = Draft::with_room(self.types_of(inputs), nodes.len(), ports);
        let image = &mut self.image[..];
        inputs.iter().zip(draft.input_wires().iter()).for_each(|(old, new)| image[old.index()] = new);
        for node in nodes {
            let new =
                draft.push(node.generator, node.inputs.iter().map(|wire| image[wire.index()]), node.outputs.len());
            image[node.outputs.range()].iter_mut().zip(new.iter()).for_each(|(old, new)| *old = new);
        }
        draft.finish(outputs.iter().map(|wire| image[wire.index()]).collect())
    }

    /// Appends the unmarked wires that `nodes` and `outputs` read from outside, in order of first use.
    fn free_wires(&mut self, nodes: &[Loose], outputs: &[Wire], free: &mut Vec<Wire>) {
        for node in nodes {
            self.unmarked(&node.inputs, free);
            self.mark_all(node.outputs);
        }
        self.unmarked(outputs, free);
    }

    fn restart(&mut self) {
        self.stamp += 1;
        if self.marks.len() < self.types.len() {
            self.marks.resize(self.types.len(), 0);
        }
    }

    fn mark_all(&mut self, wires: Wires) {
        self.marks[wires.range()].fill(self.stamp);
    }

    /// Appends those of these wires that are unmarked, and marks them.
    fn unmarked(&mut self, wires: &[Wire], found: &mut Vec<Wire>) {
        let (marks, stamp) = (&mut self.marks[..], self.stamp);
        found.reserve(wires.len());
        found.extend(wires.iter().filter(|wire| std::mem::replace(&mut marks[wire.index()], stamp) != stamp));
    }
}

pub(super) fn bundle(wires: Wires) -> Bundle {
    // A vector is filled faster.
    if wires.len() > 4 { Bundle::from_vec(wires.iter().collect()) } else { wires.iter().collect() }
}

fn weight(nodes: &[Loose]) -> usize {
    nodes.iter().map(|node| node.weight).sum()
}

/// Fills the gaps in `around` with the outputs of a box, in order.
fn merge(around: Vec<Option<Wire>>, inner: Wires) -> Vec<Wire> {
    let mut inner = inner.iter();
    let mut merged = Vec::with_capacity(around.len());
    merged.extend(around.into_iter().filter_map(|wire| wire.or_else(|| inner.next())));
    merged
}
