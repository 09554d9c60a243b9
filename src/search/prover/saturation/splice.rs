//! Replaces a match in a diagram, as the checker's step would, but without a state.

use crate::language::diagram::{Diagram, Draft, Theory, Wire};
use crate::search::prover::proof::Match;
use crate::search::prover::proof::egraph::Footprint;
use crate::stack::deep;

/// `diagram` with `replacement` where `site` is. None unless the match is convex and no inner wire escapes.
/// The result is canonical, and comes with the actions in it that are the replacement's.
pub fn splice(theory: &Theory, diagram: &Diagram, site: &Match, replacement: &Diagram) -> Option<(Diagram, Footprint)> {
    let mut this = Splice {
        theory,
        diagram,
        site,
        replacement,
        sources: diagram.sources(),
        draft: Draft::new(diagram.inputs().to_vec()),
        visits: vec![Emission::New; diagram.nodes().len() + 1],
        results: Vec::new(),
        wires: Vec::new(),
        values: Vec::new(),
        actions: 0,
    };
    this.node(diagram.nodes().len())?;
    let inserted = this.actions..this.actions + replacement.actions().count();
    let mut has_values = false;
    for (index, node) in diagram.nodes().enumerate() {
        if node.generator.is_constructor() {
            has_values = true;
        } else if !this.is_matched(index) {
            this.node(index)?;
        }
    }
    let outputs = diagram.outputs().iter().map(|&wire| this.wire(wire, true)).collect::<Option<_>>()?;
    let result = this.draft.finish(outputs);
    // A value can hide a second reader of a wire.
    if has_values && result.validate(theory).is_err() {
        return None;
    }
    let (result, order) = result.canonical_with_order();
    let actions = result.nodes().enumerate().filter(|(_, node)| !node.generator.is_constructor());
    let footprint =
        Footprint::of(actions.zip(order).filter(|(_, old)| inserted.contains(old)).map(|((index, _), _)| index));
    Some((result, footprint))
}

#[derive(Clone, Copy)]
enum Emission {
    New,
    Open,
    /// Its first output in the draft.
    Done(u32),
}

struct Splice<'a> {
    theory: &'a Theory,
    diagram: &'a Diagram,
    site: &'a Match,
    replacement: &'a Diagram,
    sources: Vec<Option<usize>>,
    draft: Draft,
    /// For each node, and last for the replacement.
    visits: Vec<Emission>,
    /// The outputs of the replacement.
    results: Vec<Wire>,
    /// A stack of the inputs of the nodes that are open.
    wires: Vec<Wire>,
    /// The image of each value, as the match and as the rest reads it.
    values: Vec<[Option<Wire>; 2]>,
    /// How many of the diagram's actions are in the draft.
    actions: usize,
}

impl Splice<'_> {
    fn is_matched(&self, index: usize) -> bool {
        self.site.place.nodes.iter().any(|node| node.index() == index)
    }

    /// The image of a wire. What is `outside` the match reads the replacement's outputs.
    fn wire(&mut self, wire: Wire, outside: bool) -> Option<Wire> {
        if outside && let Some(port) = self.site.place.outputs.iter().rposition(|&output| output == Some(wire)) {
            self.node(self.diagram.nodes().len())?;
            return Some(self.results[port]);
        }
        let Some(source) = self.sources[wire.index()] else { return Some(wire) };
        let node = self.diagram.node(source);
        if !node.generator.is_constructor() {
            return Some(Wire(self.node(source)? + node.outputs.port(wire)? as u32));
        }
        self.values.resize(self.visits.len(), [None; 2]);
        if self.values[source][usize::from(outside)].is_none() {
            self.values[source][usize::from(outside)] = Some(Wire(deep(|| self.emit(source, outside))?));
        }
        self.values[source][usize::from(outside)]
    }

    fn node(&mut self, index: usize) -> Option<u32> {
        match self.visits[index] {
            Emission::Done(first) => return Some(first),
            Emission::Open => return None,
            Emission::New => self.visits[index] = Emission::Open,
        }
        let first = if index == self.diagram.nodes().len() {
            let arguments = self.site.arguments.iter().map(|&wire| self.wire(wire?, false));
            let arguments = arguments.collect::<Option<Vec<_>>>()?;
            self.results = self.draft.inline(self.replacement, arguments);
            0
        } else {
            // A pure node that something else reads stays, as a copy.
            let matched = self.is_matched(index);
            if matched && !self.theory.is_pure(self.diagram.node(index).generator) {
                return None;
            }
            let first = deep(|| self.emit(index, !matched))?;
            self.actions += 1;
            first
        };
        self.visits[index] = Emission::Done(first);
        Some(first)
    }

    fn emit(&mut self, index: usize, outside: bool) -> Option<u32> {
        let node = self.diagram.node(index);
        let start = self.wires.len();
        for &wire in node.inputs {
            let image = self.wire(wire, outside)?;
            self.wires.push(image);
        }
        Some(self.draft.push(node.generator, self.wires.drain(start..), node.outputs.len()).range().start as u32)
    }
}
