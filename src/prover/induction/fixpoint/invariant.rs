//! Guesses an invariant from what is done with a loop's accumulator once the loop has ended.
//!
//! One side starts a loop at a constant, and afterwards a *sequel* reads what it has become. With any value in place
//! of the constant, the other side must make up for it with the same sequel: either before its own loop, which keeps
//! the state in another representation; or at its end, where a recursion has the work that the accumulator stacks up.

use crate::diagram::{DefId, Diagram, Draft, Equation, Node, Side, Theory, Wire};
use crate::stack::deep;

/// An equation whose left side is one side of a state, but with further inputs in the place of some constants.
pub struct Invariant {
    pub equation: Equation,
    pub the_loop: DefId,
    /// The loop's position among the nodes that are not constructors, and the ports that had the constants.
    pub action: usize,
    pub ports: Vec<usize>,
}

pub fn invariants(theory: &Theory, state: &Equation, side: Side) -> Vec<Invariant> {
    let (ours, theirs, mut found) = (&state[side], &state[side.other()], Vec::new());
    for (action, node) in ours.actions().enumerate() {
        let Some(the_loop) = node.generator.def().filter(|&def| theory[def].recursive) else { continue };
        let Some(accumulating) = Accumulating::new(theory, ours, node) else { continue };
        let guesses = [accumulating.sequel_first(theirs), accumulating.sequel_last(theirs)].into_iter().flatten();
        let equations = guesses.map(|guess| Equation::new(accumulating.general(), guess));
        let valid = equations.filter(|equation| equation.validate(theory).is_ok());
        found.extend(valid.map(|equation| Invariant { equation, the_loop, action, ports: accumulating.ports.clone() }));
    }
    found
}

/// A side with a loop that starts at constants of inductive type.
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
        let mut constant = vec![false; side.wire_count()];
        for node in side.nodes().filter(|node| node.generator.is_constructor()) {
            constant[node.outputs.at(0).index()] = node.inputs.iter().all(|wire| constant[wire.index()]);
        }
        let types = theory.inputs(the_loop.generator);
        let accumulates = |&port: &usize| types[port].is_inductive() && constant[the_loop.inputs[port].index()];
        let ports: Vec<usize> = (0..types.len()).filter(accumulates).collect();
        (!ports.is_empty() && types == theory.outputs(the_loop.generator)).then_some(())?;
        let mut in_sequel = vec![false; side.wire_count()];
        ports.iter().for_each(|&port| in_sequel[the_loop.outputs.at(port).index()] = true);
        for node in side.nodes() {
            if node.inputs.iter().any(|wire| in_sequel[wire.index()]) {
                in_sequel[node.outputs.range()].fill(true);
            }
        }
        Some(Accumulating { theory, side, the_loop, ports, in_sequel })
    }

    /// A draft over the side's inputs and the accumulators, and the latter.
    fn draft(&self) -> (Draft, Vec<Wire>) {
        let types = self.ports.iter().map(|&port| self.theory.inputs(self.the_loop.generator)[port]);
        let draft = Draft::new(self.side.inputs().iter().copied().chain(types).collect());
        let accumulators = draft.input_wires().iter().skip(self.side.inputs().len()).collect();
        (draft, accumulators)
    }

    fn general(&self) -> Diagram {
        let (mut draft, accumulators) = self.draft();
        let starts: Vec<_> = self.ports.iter().map(|&port| (self.the_loop.outputs.at(port), port)).collect();
        let outputs = inline_with(&mut draft, self.side, |result| {
            Some(accumulators[starts.iter().position(|start| start.0 == result)?])
        });
        draft.finish(outputs)
    }

    /// The positions of the outputs that the sequel makes.
    fn positions(&self) -> impl Iterator<Item = usize> {
        (0..self.side.outputs().len()).filter(|&at| self.in_sequel[self.side.outputs()[at].index()])
    }

    /// A copier that runs the sequel on the accumulators.
    fn copier(&self, accumulators: &[Wire]) -> Copier<'a> {
        let mut image = vec![None; self.side.wire_count()];
        self.side.input_wires().iter().for_each(|wire| image[wire.index()] = Some(wire));
        self.ports
            .iter()
            .zip(accumulators)
            .for_each(|(&port, &wire)| image[self.the_loop.outputs.at(port).index()] = Some(wire));
        Copier { from: self.side, image }
    }

    /// The other side, with its own loop started at what the sequel makes of the accumulators.
    fn sequel_first(&self, other: &Diagram) -> Option<Diagram> {
        let (mut draft, accumulators) = self.draft();
        let (mut copier, mut starts) = (self.copier(&accumulators), Vec::new());
        for at in self.positions() {
            let generator = other.node(other.source(other.outputs()[at])?).generator;
            let carries =
                self.theory.loops(generator) && self.theory.inputs(generator) == self.theory.outputs(generator);
            starts.push((carries.then(|| other.outputs()[at])?, copier.wire(&mut draft, self.side.outputs()[at])));
        }
        let outputs = inline_with(&mut draft, other, |result| Some(starts.iter().find(|start| start.0 == result)?.1));
        (!starts.is_empty()).then(|| draft.finish(outputs))
    }

    /// The other side, and then the sequel on its outputs and the accumulators.
    fn sequel_last(&self, other: &Diagram) -> Option<Diagram> {
        let (mut draft, accumulators) = self.draft();
        let (mut copier, types) = (self.copier(&accumulators), self.side.wire_types(self.theory));
        let (mut outputs, mut free) =
            (draft.inline(other, other.input_wires().iter()), self.positions().collect::<Vec<_>>());
        let sequel = self.side.nodes().filter(|node| node.inputs.iter().any(|wire| self.in_sequel[wire.index()]));
        for &wire in sequel.flat_map(|node| node.inputs).filter(|wire| !self.in_sequel[wire.index()]) {
            let computed = self.side.source(wire).is_some_and(|at| !self.side.node(at).generator.is_constructor());
            if computed && copier.image[wire.index()].is_none() {
                let fits = free.iter().position(|&at| types[self.side.outputs()[at].index()] == types[wire.index()])?;
                copier.image[wire.index()] = Some(outputs[free.remove(fits)]);
            }
        }
        self.positions().for_each(|at| outputs[at] = copier.wire(&mut draft, self.side.outputs()[at]));
        free.is_empty().then(|| draft.finish(outputs))
    }
}

/// Adds a diagram over the draft's first inputs. Where `start` gives a wire for a node's result, the node reads it
/// at the same port.
fn inline_with(draft: &mut Draft, diagram: &Diagram, start: impl Fn(Wire) -> Option<Wire>) -> Vec<Wire> {
    let mut image: Vec<Wire> = diagram.input_wires().iter().collect();
    for node in diagram.nodes() {
        let started = |port: usize| (port < node.outputs.len()).then(|| start(node.outputs.at(port))).flatten();
        let reads = node.inputs.iter().enumerate().map(|(port, wire)| started(port).unwrap_or(image[wire.index()]));
        let results = draft.push(node.generator, reads, node.outputs.len());
        image.extend(results.iter());
    }
    diagram.outputs().iter().map(|wire| image[wire.index()]).collect()
}

/// Copies what a wire depends on, as far back as wires that have an image.
struct Copier<'a> {
    from: &'a Diagram,
    image: Vec<Option<Wire>>,
}

impl Copier<'_> {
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
