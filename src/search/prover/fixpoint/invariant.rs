//! Guesses an invariant from what is done with a loop's accumulator once the loop has ended.
//!
//! One side starts a loop at a constant, and afterwards a *sequel* reads what it has become. With any value in place
//! of the constant, the other side must make up for it with the same sequel: either before its own loop, which keeps
//! the state in another representation; or at its end, where a recursion has the work that the accumulator stacks up.
//! If the accumulator is only returned, an operation of the goal takes the place of the sequel.

use crate::language::diagram::{DefId, Diagram, Draft, Equation, Gen, Node, Side, Theory, Wire};
use crate::stack::deep;

/// The most guesses for one loop.
const GUESSES: usize = 4;

/// An equation whose left side is one side of a state, but with further inputs in the place of some constants.
pub struct Invariant {
    pub equation: Equation,
    pub the_loop: DefId,
    /// The loop's position among the side's nodes that are not constructors, and the ports that had the constants.
    pub action: usize,
    pub ports: Vec<usize>,
    /// The positions of those that are no part of the constants.
    pub kept: Vec<usize>,
}

pub fn invariants(theory: &Theory, state: &Equation, side: Side) -> Vec<Invariant> {
    let ours = &state[side];
    let theirs = &state[side.other()];
    let mut found = Vec::new();
    for (action, node) in ours.actions().enumerate() {
        let Some(the_loop) = node.generator.def().filter(|&def| theory[def].recursive) else { continue };
        let Some(accumulating) = Accumulating::new(theory, ours, node) else { continue };
        let (general, kept) = accumulating.general();
        let mut equations = Vec::new();
        let first = accumulating.pairings(theirs).into_iter().map(|pairs| accumulating.sequel_first(theirs, &pairs));
        for equation in first
            .chain(accumulating.sequel_last(theirs))
            .chain(accumulating.combined(theirs))
            .map(|guess| Equation::new(general.clone(), guess))
        {
            equations.extend((!equations.contains(&equation) && equation.validate(theory).is_ok()).then_some(equation));
        }
        let invariant =
            |equation| Invariant { equation, the_loop, action, ports: accumulating.ports.clone(), kept: kept.clone() };
        found.extend(equations.into_iter().take(GUESSES).map(invariant));
    }
    found
}

/// For each wire, whether it depends on no input and no box.
fn constants(diagram: &Diagram) -> Vec<bool> {
    let mut constant = vec![false; diagram.wire_count()];
    for node in diagram.nodes().filter(|node| node.generator.def().is_none() && node.outputs.len() == 1) {
        constant[node.outputs.at(0).index()] = node.inputs.iter().all(|wire| constant[wire.index()]);
    }
    constant
}

/// Whether the node is a loop or a call that returns what it reads.
fn carries(theory: &Theory, node: Node) -> bool {
    theory.loops(node.generator) && theory.inputs(node.generator) == theory.outputs(node.generator)
}

/// A side with a loop that starts at constants, of types that may have endlessly many values.
struct Accumulating<'a> {
    theory: &'a Theory,
    side: &'a Diagram,
    the_loop: Node<'a>,
    ports: Vec<usize>,
    /// For each wire, whether it depends on what the accumulators end as.
    in_sequel: Vec<bool>,
}

impl<'a> Accumulating<'a> {
    fn new(theory: &'a Theory, side: &'a Diagram, the_loop: Node<'a>) -> Option<Self> {
        let constant = constants(side);
        let types = theory.inputs(the_loop.generator);
        let accumulates = |&port: &usize| {
            (types[port].is_inductive() || !types[port].is_classical()) && constant[the_loop.inputs[port].index()]
        };
        let ports: Vec<usize> = (0..types.len()).filter(accumulates).collect();
        if ports.is_empty() || !carries(theory, the_loop) {
            return None;
        }
        let mut in_sequel = vec![false; side.wire_count()];
        ports.iter().for_each(|&port| in_sequel[the_loop.outputs.at(port).index()] = true);
        for node in side.nodes() {
            if node.inputs.iter().any(|wire| in_sequel[wire.index()]) {
                in_sequel[node.outputs.range()].fill(true);
            }
        }
        Some(Accumulating { theory, side, the_loop, ports, in_sequel })
    }

    /// A draft over the side's inputs and then the accumulators, and a copier that runs the sequel on those.
    fn draft(&self) -> (Draft, ConeCopier<'a>) {
        let types = self.ports.iter().map(|&port| self.theory.inputs(self.the_loop.generator)[port]);
        let draft = Draft::new(self.side.inputs().iter().copied().chain(types).collect());
        let ends = self.ports.iter().map(|&port| self.the_loop.outputs.at(port));
        let mut image = vec![None; self.side.wire_count()];
        self.side
            .input_wires()
            .iter()
            .chain(ends)
            .zip(draft.input_wires().iter())
            .for_each(|(old, new)| image[old.index()] = Some(new));
        (draft, ConeCopier { from: self.side, image })
    }

    /// The side with its loop started at the accumulators, and which of its actions that has.
    fn general(&self) -> (Diagram, Vec<usize>) {
        let (mut draft, mut copier) = self.draft();
        let ends = self.ports.iter().map(|&port| self.the_loop.outputs.at(port));
        let starts: Vec<_> = ends.map(|end| (end, copier.wire(&mut draft, end))).collect();
        let (outputs, kept) = restarted(&mut draft, self.side, &starts);
        (draft.finish(outputs), kept)
    }

    /// The positions of the outputs that the sequel makes.
    fn positions(&self) -> impl Iterator<Item = usize> {
        (0..self.side.outputs().len()).filter(|&at| self.in_sequel[self.side.outputs()[at].index()])
    }

    /// Ways to pair results of the other side's loops with wires of the sequel: by the outputs that they go to, or
    /// one at a time by type, since both sides may go on to do more with them.
    fn pairings(&self, other: &Diagram) -> Vec<Vec<(Wire, Wire)>> {
        let is_carried = |wire: Wire| other.source(wire).is_some_and(|at| carries(self.theory, other.node(at)));
        let returned: Vec<_> = self.positions().map(|at| (other.outputs()[at], self.side.outputs()[at])).collect();
        let mut pairings = Vec::from_iter(
            (!returned.is_empty() && returned.iter().all(|pair| is_carried(pair.0))).then_some(returned),
        );
        let constant = constants(other);
        let types = self.side.wire_types(self.theory);
        let made = self
            .side
            .actions()
            .filter(|node| node.outputs != self.the_loop.outputs)
            .flat_map(|node| node.outputs.iter());
        for wire in made.filter(|wire| self.in_sequel[wire.index()]) {
            for node in other.nodes().filter(|&node| carries(self.theory, node)) {
                let fits = |&port: &usize| {
                    constant[node.inputs[port].index()]
                        && self.theory.inputs(node.generator)[port] == types[wire.index()]
                };
                pairings.extend((0..node.inputs.len()).filter(fits).map(|port| vec![(node.outputs.at(port), wire)]));
            }
        }
        pairings.truncate(4 * GUESSES);
        pairings
    }

    /// The other side, with its own loop started at what the sequel makes of the accumulators.
    fn sequel_first(&self, other: &Diagram, pairs: &[(Wire, Wire)]) -> Diagram {
        let (mut draft, mut copier) = self.draft();
        let starts: Vec<_> = pairs.iter().map(|&(theirs, ours)| (theirs, copier.wire(&mut draft, ours))).collect();
        let (outputs, _) = restarted(&mut draft, other, &starts);
        draft.finish(outputs)
    }

    /// The other side, and then the sequel. That reads its outputs in place of what this side computed, or else of
    /// constants.
    fn sequel_last(&self, other: &Diagram) -> Option<Diagram> {
        let (mut draft, mut copier) = self.draft();
        let constant = constants(self.side);
        let mut outputs = draft.inline(other, other.input_wires().iter());
        let types = self.side.wire_types(self.theory);
        let sequel = self.side.nodes().filter(|node| node.inputs.iter().any(|wire| self.in_sequel[wire.index()]));
        let mut read: Vec<Wire> =
            sequel.flat_map(|node| node.inputs).copied().filter(|wire| !self.in_sequel[wire.index()]).collect();
        read.sort_by_key(|wire| constant[wire.index()]);
        let mut free: Vec<usize> = self.positions().collect();
        for wire in read {
            let fits = free.iter().position(|&at| types[self.side.outputs()[at].index()] == types[wire.index()]);
            if copier.image[wire.index()].is_none() && (fits.is_some() || !constant[wire.index()]) {
                copier.image[wire.index()] = Some(outputs[free.remove(fits?)]);
            }
        }
        self.positions().for_each(|at| outputs[at] = copier.wire(&mut draft, self.side.outputs()[at]));
        free.is_empty().then(|| draft.finish(outputs))
    }

    /// With no sequel: the other side, with its result and the accumulator joined by an operation that the sides use.
    fn combined(&self, other: &Diagram) -> Vec<Diagram> {
        let ([port], [at]) = (&self.ports[..], &self.positions().collect::<Vec<_>>()[..]) else { return Vec::new() };
        let ty = self.theory.inputs(self.the_loop.generator)[*port];
        let accumulator = Wire(self.side.inputs().len() as u32);
        let joins = |&generator: &Gen| {
            let is_returned = self.side.outputs()[*at] == self.the_loop.outputs.at(*port);
            is_returned && self.theory.inputs(generator) == [ty, ty] && self.theory.outputs(generator) == [ty]
        };
        let joined = |(generator, side): (Gen, Side)| {
            let (mut draft, _) = self.draft();
            let mut outputs = draft.inline(other, other.input_wires().iter());
            let mut operands = [outputs[*at]; 2];
            operands[side] = accumulator;
            outputs[*at] = draft.push(generator, operands, 1).at(0);
            draft.finish(outputs)
        };
        let operations = self.theory.reachable([self.side, other]).into_iter().filter(joins).take(GUESSES);
        operations.flat_map(|generator| Side::BOTH.map(|side| (generator, side))).map(joined).collect()
    }
}

/// Adds a diagram over the draft's first inputs. Each start is a result of a loop, and the wire for it to read at
/// that port. Constants that only those ports read are left out. Returns the outputs, and which actions were kept.
fn restarted(draft: &mut Draft, diagram: &Diagram, starts: &[(Wire, Wire)]) -> (Vec<Wire>, Vec<usize>) {
    let start = |node: Node, port: usize| {
        starts.iter().find(|start| node.outputs.port(start.0) == Some(port)).map(|start| start.1)
    };
    let constant = constants(diagram);
    let mut reads = diagram.reads();
    let mut dropped = vec![false; diagram.wire_count()];
    let is_dropped = |dropped: &[bool], node: Node| node.outputs.iter().any(|wire| dropped[wire.index()]);
    for node in diagram.nodes().rev() {
        for (port, wire) in node.inputs.iter().enumerate() {
            if is_dropped(&dropped, node) || start(node, port).is_some() {
                reads[wire.index()] -= 1;
                dropped[wire.index()] = reads[wire.index()] == 0 && constant[wire.index()];
            }
        }
    }
    let mut image: Vec<Wire> = (0..diagram.wire_count() as u32).map(Wire).collect();
    for node in diagram.nodes().filter(|&node| !is_dropped(&dropped, node)) {
        let reads = node.inputs.iter().enumerate().map(|(port, wire)| start(node, port).unwrap_or(image[wire.index()]));
        let results = draft.push(node.generator, reads, node.outputs.len());
        node.outputs.iter().zip(results.iter()).for_each(|(old, new)| image[old.index()] = new);
    }
    let kept = diagram.actions().enumerate().filter(|&(_, node)| !is_dropped(&dropped, node)).map(|(action, _)| action);
    (diagram.outputs().iter().map(|wire| image[wire.index()]).collect(), kept.collect())
}

/// Copies what a wire depends on, as far back as wires that have an image.
struct ConeCopier<'a> {
    from: &'a Diagram,
    image: Vec<Option<Wire>>,
}

impl ConeCopier<'_> {
    fn wire(&mut self, draft: &mut Draft, wire: Wire) -> Wire {
        if let (None, Some(source)) = (self.image[wire.index()], self.from.source(wire)) {
            let node = self.from.node(source);
            let reads: Vec<Wire> = node.inputs.iter().map(|&read| deep(|| self.wire(draft, read))).collect();
            let results = draft.push(node.generator, reads, node.outputs.len());
            node.outputs
                .iter()
                .zip(results.iter())
                .for_each(|(old, new)| _ = self.image[old.index()].get_or_insert(new));
        }
        self.image[wire.index()].unwrap_or(wire)
    }
}
