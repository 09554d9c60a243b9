//! Finds one side of an equation in a state. A match is only a candidate: the checker's step decides convexity.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::knowledge::Rule;
use super::spine::{Spine, Spines};
use crate::checker::{NodeId, Place, Rewrite, Scope, State, Step};
use crate::language::diagram::{Diagram, Equation, Gen, Side, Theory, Wire};
use crate::stack::deep;

/// How many candidates one query may try, for each node of the state.
const EFFORT: usize = 256;
/// A pattern with this many nodes is first ruled out by cheaper tests.
const LARGE: usize = 64;

/// One side of an equation, prepared for matching.
#[derive(Debug)]
pub struct PatternGraph {
    pub diagram: Arc<Diagram>,
    sources: Vec<Option<usize>>,
    reads: Vec<u32>,
    /// The nodes to find by search, last first. The others are reached by following wires back from these.
    roots: Vec<usize>,
    /// For each output, whether the state must have a wire for it.
    located: Vec<bool>,
    /// If it is large: the spine of its first root, and how many nodes it needs of each generator that is not pure.
    outline: Option<(Spine, FxHashMap<Gen, usize>)>,
}

impl PatternGraph {
    pub fn new(theory: &Theory, equation: &Equation, from: Side) -> PatternGraph {
        let diagram = equation.0[from].clone();
        let other = &equation[from.other()];
        let sources = diagram.sources();
        let types = diagram.wire_types(theory);
        // A classical value over the inputs can be rebuilt anywhere, so it need not be found.
        let (mut anchored, mut open): (Vec<bool>, Vec<bool>) =
            diagram.inputs().iter().map(|ty| (!ty.is_classical(), true)).unzip();
        for node in diagram.nodes() {
            let holds =
                |flags: &[bool]| !node.generator.is_constructor() || node.inputs.iter().any(|wire| flags[wire.index()]);
            let flags = (holds(&anchored), holds(&open));
            anchored.extend(node.outputs.iter().map(|_| flags.0));
            open.extend(node.outputs.iter().map(|_| flags.1));
        }
        let any_anchored =
            diagram.outputs().iter().any(|wire| anchored[wire.index()] && types[wire.index()].is_classical());
        let changes = |wire: Wire, theirs: Wire| {
            open[wire.index()] && !any_anchored && (wire != theirs || sources[wire.index()].is_some())
        };
        let outputs = diagram.outputs().iter().zip(other.outputs());
        let located: Vec<bool> =
            outputs.map(|(&wire, &theirs)| anchored[wire.index()] || changes(wire, theirs)).collect();
        let mut reached = vec![false; diagram.nodes().len()];
        let mut roots = Vec::new();
        let mut wanted = vec![false; diagram.wire_count()];
        diagram.outputs().iter().zip(&located).for_each(|(wire, &located)| wanted[wire.index()] |= located);
        for (index, node) in diagram.nodes().enumerate().rev() {
            if !reached[index] && (!node.generator.is_constructor() || wanted[node.outputs.at(0).index()]) {
                roots.push(index);
                reached[index] = true;
            }
            if reached[index] {
                node.inputs.iter().filter_map(|wire| sources[wire.index()]).for_each(|source| reached[source] = true);
            }
        }
        let outline = roots.first().filter(|_| diagram.nodes().len() >= LARGE).map(|&root| {
            let mut counts = FxHashMap::default();
            let exclusive = diagram.actions().filter(|node| !theory.is_pure(node.generator));
            exclusive.for_each(|node| *counts.entry(node.generator).or_default() += 1);
            (Spine::of(&diagram, &sources, root), counts)
        });
        PatternGraph { reads: diagram.reads(), diagram, sources, roots, located, outline }
    }

    /// The generator that [`Query::anchor`] must have.
    pub fn anchor(&self) -> Option<Gen> {
        self.roots.first().map(|&root| self.diagram.node(root).generator)
    }
}

/// Where a pattern lies.
#[derive(Clone, Debug)]
pub struct Match {
    /// None for an input that the pattern does not determine.
    pub arguments: Vec<Option<Wire>>,
    pub place: Place,
}

impl Match {
    pub fn complete_arguments(&self) -> Option<Vec<Wire>> {
        self.arguments.iter().copied().collect()
    }
}

/// What to look for, besides the pattern.
#[derive(Clone, Copy, Debug, Default)]
pub struct Query<'a> {
    /// The image of the pattern's last node.
    pub anchor: Option<NodeId>,
    /// Arguments that are known already.
    pub arguments: &'a [Option<Wire>],
    /// Try every suitable wire for an input that the pattern only passes on, or that it discards and cannot copy.
    pub open: bool,
    /// The most matches wanted.
    pub limit: usize,
}

/// The forward view of one side, which matching by following wires back does not need.
#[derive(Default)]
struct Index {
    by_generator: FxHashMap<Gen, Vec<NodeId>>,
    readers: FxHashMap<Wire, SmallVec<[NodeId; 2]>>,
    /// Every wire that the side has: read, returned or discarded.
    wires: Vec<Wire>,
    read: Vec<bool>,
    spines: OnceLock<Spines>,
}

/// The index of one side of a state that does not change, for several matchers.
#[derive(Default)]
pub struct SharedIndex(Arc<OnceLock<Index>>);

/// Matches patterns in one side of a state.
pub struct Matcher<'a> {
    state: &'a State,
    theory: &'a Theory,
    side: Side,
    index: Arc<OnceLock<Index>>,
}

impl<'a> Matcher<'a> {
    pub fn new(state: &'a State, theory: &'a Theory, side: Side) -> Self {
        Matcher::sharing(state, theory, side, &SharedIndex::default())
    }

    pub fn sharing(state: &'a State, theory: &'a Theory, side: Side, index: &SharedIndex) -> Self {
        Matcher { state, theory, side, index: index.0.clone() }
    }

    pub fn find(&self, pattern: &PatternGraph, query: Query) -> Vec<Match> {
        let is_short =
            |(generator, &count): (&Gen, &usize)| self.index().by_generator.get(generator).map_or(0, Vec::len) < count;
        let is_ruled_out = query.anchor.is_some_and(|anchor| !self.may_be_root(pattern, anchor))
            || pattern.outline.as_ref().is_some_and(|outline| outline.1.iter().any(is_short));
        if is_ruled_out
            || self.state.is_bottom(self.side)
            || self.state.meter.spend(pattern.diagram.wire_count() / 8).is_err()
        {
            return Vec::new();
        }
        let mut wires = vec![None; pattern.diagram.wire_count()];
        wires[..query.arguments.len()].copy_from_slice(query.arguments);
        let nodes = vec![None; pattern.diagram.nodes().len()];
        let effort = EFFORT * (self.state.node_count() + 16);
        let (trail, found, taken) = Default::default();
        let mut run = Backtracking { matcher: self, pattern, query, wires, nodes, taken, trail, found, effort };
        run.roots(0, 0);
        run.found
    }

    /// False only if a pattern's first root cannot lie at this node.
    fn may_be_root(&self, pattern: &PatternGraph, node: NodeId) -> bool {
        let spines = || self.index().spines.get_or_init(|| Spines::of(self.state));
        pattern
            .outline
            .as_ref()
            .is_none_or(|outline| self.state.scope(node).is_none() || spines().may_begin(node, &outline.0))
    }

    /// Whether the side reads or returns a wire.
    pub fn reads(&self, wire: Wire) -> bool {
        self.index().read[wire.index()]
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let state = self.state;
            let mut index = Index { read: vec![false; state.wire_count()], ..Index::default() };
            let mut pending: Vec<NodeId> =
                state.nodes().filter(|(_, scope)| scope.has(self.side)).map(|(node, _)| node).collect();
            let read = |index: &mut Index, wire: Wire, pending: &mut Vec<NodeId>| {
                if !std::mem::replace(&mut index.read[wire.index()], true) {
                    index.wires.push(wire);
                    pending.extend(state.value(wire));
                }
            };
            state.outputs(self.side).for_each(|wire| read(&mut index, wire, &mut pending));
            while let Some(node) = pending.pop() {
                index.by_generator.entry(state.generator(node)).or_default().push(node);
                for wire in state.reads(node) {
                    read(&mut index, wire, &mut pending);
                    let readers = index.readers.entry(wire).or_default();
                    if readers.last() != Some(&node) {
                        readers.push(node);
                    }
                }
            }
            let produced = |wire: Wire| {
                state.source(wire).and_then(|node| state.scope(node)).is_some_and(|scope| scope.has(self.side))
            };
            let unread = (0..state.wire_count() as u32).map(Wire).filter(|wire| !index.read[wire.index()]);
            let discarded: Vec<Wire> = unread.filter(|&wire| produced(wire) || state.is_common(wire)).collect();
            index.wires.extend(discarded);
            index
        })
    }
}

enum Bound {
    Wire(Wire),
    Node(usize),
}

/// One backtracking search.
struct Backtracking<'a> {
    matcher: &'a Matcher<'a>,
    pattern: &'a PatternGraph,
    query: Query<'a>,
    wires: Vec<Option<Wire>>,
    nodes: Vec<Option<NodeId>>,
    /// For a large pattern, the images of its nodes that are not pure.
    taken: FxHashSet<NodeId>,
    trail: Vec<Bound>,
    found: Vec<Match>,
    effort: usize,
}

impl Backtracking<'_> {
    fn finished(&mut self) -> bool {
        self.effort = self.effort.saturating_sub(1);
        self.effort == 0 || self.found.len() >= self.query.limit
    }

    fn undo(&mut self, length: usize) {
        for bound in self.trail.drain(length..) {
            match bound {
                Bound::Wire(wire) => self.wires[wire.index()] = None,
                Bound::Node(node) => {
                    let image = self.nodes[node].take().filter(|_| !self.taken.is_empty());
                    image.iter().for_each(|image| _ = self.taken.remove(image));
                }
            }
        }
    }

    /// Places the roots from `next` on. A large pattern tries first the candidates from `skip` on, as those before are likely taken.
    fn roots(&mut self, next: usize, skip: usize) {
        let Some(&root) = self.pattern.roots.get(next) else { return self.inputs(0) };
        let node = self.pattern.diagram.node(root);
        let matcher = self.matcher;
        let known = node
            .inputs
            .iter()
            .filter_map(|wire| self.wires[wire.index()])
            .find(|&wire| matcher.state.value(wire).is_none());
        let anchor = if next == 0 { self.query.anchor } else { None };
        let candidates: &[NodeId] = match (&anchor, known) {
            (Some(anchor), _) => std::slice::from_ref(anchor),
            (None, Some(wire)) => matcher.index().readers.get(&wire).map_or(&[], |readers| readers),
            (None, None) => matcher.index().by_generator.get(&node.generator).map_or(&[], |nodes| nodes),
        };
        let skip = if self.pattern.outline.is_some() { skip.min(candidates.len()) } else { 0 };
        for at in (skip..candidates.len()).chain(0..skip) {
            let (length, candidate) = (self.trail.len(), candidates[at]);
            if (next > 0 || matcher.may_be_root(self.pattern, candidate)) && self.node(root, candidate) {
                deep(|| self.roots(next + 1, at + 1));
            }
            self.undo(length);
            if self.finished() {
                return;
            }
        }
    }

    fn node(&mut self, index: usize, target: NodeId) -> bool {
        let part = self.pattern.diagram.node(index);
        let Matcher { state, theory, side, .. } = self.matcher;
        if state.generator(target) != part.generator || state.meter.spend(1).is_err() {
            return false;
        }
        if let Some(bound) = self.nodes[index] {
            return bound == target || (part.generator.is_constructor() && state.congruent(bound, target));
        }
        if !part.generator.is_constructor() {
            let exclusive = !theory.is_pure(part.generator);
            let is_large = self.nodes.len() >= LARGE;
            let mut taken = || if is_large { !self.taken.insert(target) } else { self.nodes.contains(&Some(target)) };
            if !state.scope(target).is_some_and(|scope| scope.has(*side)) || (exclusive && taken()) {
                return false;
            }
        }
        self.nodes[index] = Some(target);
        self.trail.push(Bound::Node(index));
        for (wire, image) in part.outputs.iter().zip(state.results(target).iter()) {
            self.wires[wire.index()] = Some(image);
            self.trail.push(Bound::Wire(wire));
        }
        part.inputs.iter().zip(state.reads(target)).all(|(&wire, image)| self.wire(wire, image))
    }

    fn wire(&mut self, wire: Wire, target: Wire) -> bool {
        let state = self.matcher.state;
        match (self.wires[wire.index()], self.pattern.sources[wire.index()]) {
            (Some(bound), _) => state.same(bound, target),
            (None, None) => {
                self.wires[wire.index()] = Some(target);
                self.trail.push(Bound::Wire(wire));
                true
            }
            (None, Some(source)) => {
                let port = self.pattern.diagram.node(source).outputs.port(wire);
                let node = state.source(target).filter(|&node| state.results(node).port(target) == port);
                node.is_some_and(|node| deep(|| self.node(source, node)))
            }
        }
    }

    /// Chooses wires for the inputs that no node reads.
    fn inputs(&mut self, from: usize) {
        let pattern = self.pattern;
        let matcher = self.matcher;
        let types = pattern.diagram.inputs();
        let free =
            |&input: &usize| self.wires[input].is_none() && (pattern.reads[input] > 0 || !types[input].is_classical());
        let Some(input) = (from..types.len()).find(free) else { return self.report() };
        if !self.query.open {
            return self.report();
        }
        for &wire in &matcher.index().wires {
            let suits = matcher.state.ty(wire) == types[input]
                && (pattern.reads[input] > 0 || !matcher.index().read[wire.index()]);
            if suits && (types[input].is_classical() || !self.wires.contains(&Some(wire))) {
                self.wires[input] = Some(wire);
                deep(|| self.inputs(input + 1));
                self.wires[input] = None;
                if self.finished() {
                    return;
                }
            }
        }
    }

    fn report(&mut self) {
        let pattern = self.pattern;
        let matcher = self.matcher;
        let wires = &self.wires;
        let diagram = &pattern.diagram;
        let escapes = |wire: Wire| {
            pattern.reads[wire.index()] == 0
                && wires[wire.index()].is_some_and(|image| matcher.index().read[image.index()])
        };
        if diagram.actions().any(|node| !matcher.theory.is_pure(node.generator) && node.outputs.iter().any(escapes)) {
            return;
        }
        let actions = diagram.nodes().zip(&self.nodes).filter(|(node, _)| !node.generator.is_constructor());
        let outputs = diagram.outputs().iter().zip(&pattern.located);
        let place = Place {
            nodes: actions.filter_map(|(_, image)| *image).collect(),
            outputs: outputs.map(|(wire, &located)| wires[wire.index()].filter(|_| located)).collect(),
        };
        self.found.push(Match { arguments: wires[..diagram.inputs().len()].to_vec(), place });
    }
}

/// The step that replaces a match, on `side`, or on both if the match computes something that they share.
pub fn rewrite_step(state: &State, rule: Rule, side: Side, found: Match) -> Option<Step> {
    let shared = |node: NodeId| state.scope(node) == Some(Scope::Both);
    let both = found.place.nodes.iter().all(|&node| shared(node))
        && found.place.outputs.iter().flatten().any(|&wire| state.source(wire).is_some_and(shared))
        && !state.is_bottom(side.other());
    let arguments = found.complete_arguments()?;
    let on = if both { Scope::Both } else { side.into() };
    Some(Step::Rewrite(Box::new(Rewrite { lemma: rule.lemma, from: rule.from, on, arguments, place: found.place })))
}
