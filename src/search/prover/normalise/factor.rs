//! Takes out of a copair what its arms have in common. The result is a conjecture, for the search to prove.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::language::core::Type;
use crate::language::diagram::{DefKind, Diagram, Draft, Gen, Side, Theory, Wire};
use crate::stack::deep;

/// Arms with more nodes are left alone, since their nodes are compared in pairs.
const NODES: usize = 2_000;

/// The copair of `arms` out of `sum`, with their common beginning before it and their common end after it.
/// If that leaves `[left, right]` or `[discard, discard]`, there is no copair at all.
pub fn factor(theory: &mut Theory, sum: Type, arms: &[Arc<Diagram>; 2]) -> Option<Diagram> {
    if !arms.iter().all(|arm| arm.nodes().len() <= NODES) {
        return None;
    }
    // A sum that cannot be copied can be passed on only if nothing is left to test it.
    [true, false].into_iter().find_map(|eta| {
        let result = Factoring::new(theory, sum, arms, eta).run()?.canonical();
        result.validate(theory).is_ok().then_some(result)
    })
}

struct Factoring<'a> {
    theory: &'a mut Theory,
    sum: Type,
    arms: &'a [Arc<Diagram>; 2],
    /// The summand, put back into its sum, may be read as the scrutinee.
    eta: bool,
    draft: Draft,
    types: Vec<Type>,
    /// The wires of each arm that exist before the copair.
    outer: [Vec<Option<Wire>>; 2],
    /// The nodes that have left each arm.
    moved: [Vec<bool>; 2],
    unified: FxHashMap<[Wire; 2], Wire>,
}

impl<'a> Factoring<'a> {
    fn new(theory: &'a mut Theory, sum: Type, arms: &'a [Arc<Diagram>; 2], eta: bool) -> Self {
        let widths = Side::BOTH.map(|side| theory.inputs(Gen::Inject(side, sum)).len());
        let types: Vec<Type> = [sum].into_iter().chain(arms[0].inputs()[widths[0]..].iter().copied()).collect();
        let outer = Side::BOTH.map(|side| {
            let context = |wire: usize| (widths[side]..arms[side].inputs().len()).contains(&wire);
            let image = |wire: usize| context(wire).then(|| Wire((1 + wire - widths[side]) as u32));
            (0..arms[side].wire_count()).map(image).collect()
        });
        let moved = arms.each_ref().map(|arm| vec![false; arm.nodes().len()]);
        let draft = Draft::new(types.clone());
        let unified = FxHashMap::default();
        Factoring { theory, sum, arms, eta, draft, types, outer, moved, unified }
    }

    fn push(&mut self, generator: Gen, inputs: Vec<Wire>) -> Vec<Wire> {
        self.types.extend(self.theory.outputs(generator));
        self.draft.push(generator, inputs, self.theory.outputs(generator).len()).iter().collect()
    }

    /// The wire before the copair that carries what both of these do.
    fn unify(&mut self, pair: [Wire; 2]) -> Option<Wire> {
        let arms = self.arms;
        if let [Some(left), Some(right)] = Side::BOTH.map(|side| self.outer[side][pair[side].index()]) {
            return (left == right).then_some(left);
        } else if let Some(&known) = self.unified.get(&pair) {
            return Some(known);
        }
        let nodes = [arms[0].node(arms[0].source(pair[0])?), arms[1].node(arms[1].source(pair[1])?)];
        let rebuilds = |side: Side| {
            nodes[side].generator == Gen::Inject(side, self.sum)
                && nodes[side].inputs.iter().enumerate().all(|(port, wire)| wire.index() == port)
        };
        if self.eta && Side::BOTH.into_iter().all(rebuilds) {
            return Some(Wire(0));
        }
        if nodes[0].generator != nodes[1].generator || !nodes[0].generator.is_constructor() {
            return None;
        }
        let parts = deep(|| self.unify_all(nodes.map(|node| node.inputs)))?;
        let value = self.push(nodes[0].generator, parts)[0];
        self.unified.insert(pair, value);
        Some(value)
    }

    fn unify_all(&mut self, [left, right]: [&[Wire]; 2]) -> Option<Vec<Wire>> {
        left.iter().zip(right).map(|(&left, &right)| self.unify([left, right])).collect()
    }

    /// The first pair of an action of the left arm with one of the right that `fits`.
    fn partner<T>(&mut self, left: usize, mut fits: impl FnMut(&mut Self, usize) -> Option<T>) -> Option<(usize, T)> {
        let arms = self.arms;
        let generator = self.arms[0].node(left).generator;
        if self.moved[0][left] {
            return None;
        }
        let found = (0..arms[1].nodes().len()).find_map(|right| {
            if self.moved[1][right] || arms[1].node(right).generator != generator {
                return None;
            }
            Some((right, fits(self, right)?))
        })?;
        (self.moved[0][left], self.moved[1][found.0]) = (true, true);
        Some(found)
    }

    fn hoist(&mut self) {
        let arms = self.arms;
        for (index, node) in arms[0].nodes().enumerate().filter(|(_, node)| !node.generator.is_constructor()) {
            let fits = |this: &mut Self, right| this.unify_all([node.inputs, arms[1].node(right).inputs]);
            if let Some((right, inputs)) = self.partner(index, fits) {
                let results = self.push(node.generator, inputs);
                for (side, outputs) in Side::BOTH.into_iter().zip([node.outputs, arms[1].node(right).outputs]) {
                    outputs.iter().zip(&results).for_each(|(old, &new)| self.outer[side][old.index()] = Some(new));
                }
            }
        }
    }

    /// Moves the common end out, and returns its pairs of nodes, last first. `ends` become what that end reads.
    fn sink(&mut self, ends: &mut Vec<[Wire; 2]>) -> Vec<[usize; 2]> {
        let arms = self.arms;
        let mut sunk = Vec::new();
        let mut inner = arms.each_ref().map(|arm| vec![0_u32; arm.wire_count()]);
        for side in Side::BOTH {
            arms[side].nodes().flat_map(|node| node.inputs).for_each(|wire| inner[side][wire.index()] += 1);
        }
        for (index, node) in arms[0].nodes().enumerate().rev() {
            let fits = |_: &mut Self, right: usize| {
                let outputs = [node.outputs, arms[1].node(right).outputs];
                let last =
                    Side::BOTH.iter().all(|&side| outputs[side].iter().all(|wire| inner[side][wire.index()] == 0));
                let mut ports = ends.iter().map(|end| [outputs[0].port(end[0]), outputs[1].port(end[1])]);
                (last && ports.all(|ports| ports[0] == ports[1])).then_some(())
            };
            if let Some((right, ())) = self.partner(index, fits) {
                ends.retain(|end| node.outputs.port(end[0]).is_none());
                for (&ours, &theirs) in node.inputs.iter().zip(arms[1].node(right).inputs) {
                    inner[0][ours.index()] -= 1;
                    inner[1][theirs.index()] -= 1;
                    ends.extend((!ends.contains(&[ours, theirs])).then_some([ours, theirs]));
                }
                sunk.push([index, right]);
            }
        }
        sunk
    }

    /// What is left of an arm, which reads its summand and then every wire before the copair.
    fn rest(&self, side: Side, ends: &[[Wire; 2]]) -> Diagram {
        let arm = &self.arms[side];
        let summand = self.theory.inputs(Gen::Inject(side, self.sum));
        let mut draft = Draft::new(summand.iter().chain(&self.types).copied().collect());
        let shifted = |(wire, outer): (usize, &Option<Wire>)| outer.map_or(wire, |outer| summand.len() + outer.index());
        let mut image: Vec<Wire> = self.outer[side].iter().enumerate().map(|pair| Wire(shifted(pair) as u32)).collect();
        for (node, _) in arm.nodes().zip(&self.moved[side]).filter(|(_, moved)| !**moved) {
            let new =
                draft.push(node.generator, node.inputs.iter().map(|wire| image[wire.index()]), node.outputs.len());
            node.outputs.iter().zip(new.iter()).for_each(|(old, new)| image[old.index()] = new);
        }
        draft.finish(ends.iter().map(|end| image[end[side].index()]).collect()).canonical()
    }

    /// Adds the copair of what is left, if anything is, and returns the wires for `ends`.
    fn copair(&mut self, ends: &[[Wire; 2]]) -> Option<Vec<Wire>> {
        let rests = Side::BOTH.map(|side| self.rest(side, ends));
        if ends.is_empty() && rests.iter().all(|rest| rest.nodes().len() == 0) {
            return Some(Vec::new());
        }
        let reads = rests.each_ref().map(Diagram::reads);
        let widths = rests.each_ref().map(|rest| rest.inputs().len() - self.types.len());
        let read = |&wire: &usize| Side::BOTH.iter().any(|&side| reads[side][widths[side] + wire] > 0);
        let context: Vec<usize> = (0..self.types.len()).filter(read).collect();
        let arms = Side::BOTH.map(|side| {
            let kept: Vec<usize> = (0..widths[side]).chain(context.iter().map(|wire| widths[side] + wire)).collect();
            let mut draft = Draft::new(kept.iter().map(|&wire| rests[side].inputs()[wire]).collect());
            let position = |wire: usize| Wire(kept.binary_search(&wire).unwrap_or_default() as u32);
            let outputs = draft.inline(&rests[side], (0..rests[side].inputs().len()).map(position));
            Arc::new(draft.finish(outputs))
        });
        let case = self.theory.intern(DefKind::Case(self.sum, arms)).ok()?;
        Some(self.push(Gen::Box(case), [0].into_iter().chain(context).map(|wire| Wire(wire as u32)).collect()))
    }

    fn run(mut self) -> Option<Diagram> {
        let arms = self.arms;
        self.hoist();
        let outputs = arms[0].outputs().iter().zip(arms[1].outputs());
        let outputs: Vec<[Wire; 2]> = outputs.map(|(&left, &right)| [left, right]).collect();
        let mut ends = outputs.clone();
        let sunk = self.sink(&mut ends);
        let mut image = FxHashMap::default();
        let mut inner = Vec::new();
        for end in ends {
            match self.unify(end) {
                Some(wire) => _ = image.insert(end, wire),
                None => inner.extend((!inner.contains(&end)).then_some(end)),
            }
        }
        let results = self.copair(&inner)?;
        image.extend(inner.into_iter().zip(results));
        for [left, right] in sunk.into_iter().rev() {
            let left = arms[0].node(left);
            let right = arms[1].node(right);
            let inputs = left.inputs.iter().zip(right.inputs).map(|(&l, &r)| image.get(&[l, r]).copied());
            let results = self.push(left.generator, inputs.collect::<Option<_>>()?);
            image.extend(left.outputs.iter().zip(right.outputs.iter()).map(|(l, r)| [l, r]).zip(results));
        }
        Some(self.draft.finish(outputs.iter().map(|end| image.get(end).copied()).collect::<Option<_>>()?))
    }
}
