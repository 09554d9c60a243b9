//! The equation that is left to prove: two diagrams over shared inputs, edited in place.
//!
//! Invariants: each side is acyclic and reads a wire that is not classical at most once; a node on both sides
//! reaches only pure ops, and reads only inputs and other such nodes. Constructors belong to no side: they are values.

use std::cell::RefCell;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::descent::Dependency;
use super::{Fault, NodeId, Scope};
use crate::budget::{Budget, Meter};
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Equation, Gen, Side, Theory, Wire, Wires};
use crate::stack::deep;

/// Where a wire comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The equation holds for every value here.
    Input,
    /// An input that went into a peeled node. It is gone, which is not the same as discarded.
    Spent,
    Node(NodeId),
    /// It turned out to be this other wire.
    Same(Wire),
}

/// What changes about a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Status {
    /// None for a value, and for a node that has been removed.
    pub scope: Option<Scope>,
    /// For each side: the node did not come from unfolding that side's statement, so it measures nothing.
    pub introduced: [bool; 2],
}

#[derive(Clone, Debug)]
struct Cell {
    generator: Gen,
    ports: Range<u32>,
    outputs: Wires,
    status: Status,
}

#[derive(Debug)]
enum Undo {
    Node(NodeId, Status),
    Wire(Wire),
    Port(u32, Wire),
    Output(Side, u32, Wire),
}

/// A moment that [`State::rewind`] can return to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    lengths: [usize; 5],
    bottom: [bool; 2],
    progress: [bool; 2],
}

/// An equation in the course of its proof.
#[derive(Debug, Default)]
pub struct State {
    cells: Vec<Cell>,
    ports: Vec<Wire>,
    wires: Vec<(Type, Origin)>,
    outputs: [Vec<Wire>; 2],
    undo: Vec<Undo>,
    /// How many inputs the statement has.
    arity: usize,
    pub(super) bottom: [bool; 2],
    /// For each side: a box of the statement that reaches a loop has been opened.
    pub(super) progress: [bool; 2],
    /// The uses of lemmas on the way here.
    pub(super) dependencies: Vec<Dependency>,
    /// The types of all the wires that a constructor has ever read.
    pub(super) held: FxHashSet<Type>,
    /// Once it has run out, no two values are the same and no value has a size, so that steps only fail.
    pub meter: Meter,
    /// The ends of long chains of [`Origin::Same`]. Only rewinding breaks a link.
    shortcuts: RefCell<FxHashMap<Wire, Wire>>,
}

impl State {
    /// The start of a proof of a well-formed equation.
    pub fn new(theory: &Theory, statement: &Equation) -> State {
        let mut state = State { arity: statement.inputs().len(), ..State::default() };
        state.wires.reserve(statement.0.iter().map(|side| side.wire_count()).sum());
        let inputs = state.fresh(statement.inputs(), Origin::Input);
        for side in Side::BOTH {
            let status = Status { scope: Some(side.into()), introduced: [false; 2] };
            state.outputs[side] = state.instantiate(theory, &statement[side], inputs.iter().collect(), status);
        }
        state
    }

    /// The same state, on which no single step outlasts the budget.
    pub fn within(self, budget: &Budget) -> State {
        State { meter: Meter::new(budget), ..self }
    }

    pub fn mark(&self) -> Mark {
        let lengths = [self.cells.len(), self.ports.len(), self.wires.len(), self.undo.len(), self.dependencies.len()];
        Mark { lengths, bottom: self.bottom, progress: self.progress }
    }

    pub fn rewind(&mut self, mark: Mark) {
        let [cells, ports, wires, undo, dependencies] = mark.lengths;
        for change in self.undo.drain(undo..).rev() {
            match change {
                Undo::Node(node, status) => {
                    let cell = &mut self.cells[node.index()];
                    cell.status = status;
                    self.wires[cell.outputs.range()].iter_mut().for_each(|wire| wire.1 = Origin::Node(node));
                }
                Undo::Wire(wire) => self.wires[wire.index()].1 = Origin::Input,
                Undo::Port(port, wire) => self.ports[port as usize] = wire,
                Undo::Output(side, position, wire) => self.outputs[side][position as usize] = wire,
            }
        }
        self.shortcuts.take();
        self.cells.truncate(cells);
        self.ports.truncate(ports);
        self.wires.truncate(wires);
        self.dependencies.truncate(dependencies);
        (self.bottom, self.progress) = (mark.bottom, mark.progress);
    }

    /// How many nodes there have been, values and removed ones included.
    pub fn node_count(&self) -> usize {
        self.cells.len()
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    pub fn wire_count(&self) -> usize {
        self.wires.len()
    }

    /// The nodes of either side.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (NodeId, Scope)> + '_ {
        self.cells.iter().enumerate().filter_map(|(index, cell)| Some((NodeId(index as u32), cell.status.scope?)))
    }

    pub fn scope(&self, node: NodeId) -> Option<Scope> {
        self.cells.get(node.index())?.status.scope
    }

    pub fn generator(&self, node: NodeId) -> Gen {
        self.cells[node.index()].generator
    }

    /// The wires that a node reads.
    pub fn reads(&self, node: NodeId) -> impl DoubleEndedIterator<Item = Wire> + ExactSizeIterator + Clone + '_ {
        let ports = &self.cells[node.index()].ports;
        self.ports[ports.start as usize..ports.end as usize].iter().map(|&wire| self.find(wire))
    }

    /// The wires that a node produces.
    pub fn results(&self, node: NodeId) -> Wires {
        self.cells[node.index()].outputs
    }

    /// The outputs of a side. They mean nothing once it is `⊥`.
    pub fn outputs(&self, side: Side) -> impl DoubleEndedIterator<Item = Wire> + ExactSizeIterator + Clone + '_ {
        self.outputs[side].iter().map(|&wire| self.find(wire))
    }

    pub fn is_bottom(&self, side: Side) -> bool {
        self.bottom[side]
    }

    /// Whether either side is `⊥`.
    pub fn has_bottom(&self) -> bool {
        self.bottom != [false; 2]
    }

    pub fn dependencies(&self) -> &[Dependency] {
        &self.dependencies
    }

    /// The wire that `wire` has turned out to be.
    #[inline]
    pub fn find(&self, mut wire: Wire) -> Wire {
        for _ in 0..32 {
            let Origin::Same(other) = self.origin(wire) else { return wire };
            wire = other;
        }
        self.find_far(wire)
    }

    #[cold]
    fn find_far(&self, mut wire: Wire) -> Wire {
        let (mut shortcuts, mut passed) = (self.shortcuts.borrow_mut(), Vec::new());
        while let Origin::Same(other) = self.origin(wire) {
            passed.push(wire);
            wire = shortcuts.get(&wire).copied().unwrap_or(other);
        }
        shortcuts.extend(passed.into_iter().map(|from| (from, wire)));
        wire
    }

    pub fn origin(&self, wire: Wire) -> Origin {
        self.wires[wire.index()].1
    }

    pub fn ty(&self, wire: Wire) -> Type {
        self.wires[wire.index()].0
    }

    /// The node that produces `wire`.
    pub fn source(&self, wire: Wire) -> Option<NodeId> {
        if let Origin::Node(node) = self.origin(wire) { Some(node) } else { None }
    }

    /// The constructor that produces `wire`.
    pub fn value(&self, wire: Wire) -> Option<NodeId> {
        self.source(wire).filter(|&node| self.generator(node).is_constructor())
    }

    /// Whether two wires carry the same constructors over the same wires.
    #[inline]
    pub fn same(&self, a: Wire, b: Wire) -> bool {
        a == b || self.same_values(a, b)
    }

    fn same_values(&self, a: Wire, b: Wire) -> bool {
        let (mut next, mut pending, mut seen) = (Some((a, b)), Vec::new(), FxHashSet::default());
        while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
            if a != b {
                let (Some(a), Some(b)) = (self.value(a), self.value(b)) else { return false };
                let mut parts = self.reads(a).zip(self.reads(b));
                if self.generator(a) != self.generator(b) || self.meter.spend(1 + parts.len()).is_err() {
                    return false;
                } else if parts.len() < 2 || seen.insert((a, b)) {
                    next = parts.next();
                    pending.extend(parts);
                }
            }
        }
        true
    }

    /// Whether two nodes are the same generator on the same values.
    pub fn congruent(&self, a: NodeId, b: NodeId) -> bool {
        self.generator(a) == self.generator(b) && self.reads(a).zip(self.reads(b)).all(|(a, b)| self.same(a, b))
    }

    /// The wires under the constructors of these values. A shared classical value is entered once.
    pub fn leaves(&self, values: impl IntoIterator<Item = Wire>) -> Vec<Wire> {
        let (mut leaves, mut pending, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for value in values {
            let mut next = Some(value);
            while let Some(wire) = next.take().or_else(|| pending.pop()) {
                match self.value(wire) {
                    None => leaves.push(wire),
                    Some(node) if self.reads(node).len() > 1 && self.ty(wire).is_classical() && !seen.insert(node) => {}
                    Some(node) => pending.extend(self.reads(node).rev()),
                }
            }
        }
        leaves
    }

    /// Whether both sides can read `leaf`.
    pub fn is_common(&self, leaf: Wire) -> bool {
        match self.origin(leaf) {
            Origin::Node(node) => self.scope(node) == Some(Scope::Both) && self.ty(leaf).is_classical(),
            origin => origin == Origin::Input,
        }
    }

    pub(super) fn status(&self, node: NodeId) -> Status {
        self.cells[node.index()].status
    }

    pub(super) fn set_status(&mut self, node: NodeId, status: Status) {
        self.undo.push(Undo::Node(node, std::mem::replace(&mut self.cells[node.index()].status, status)));
    }

    pub(super) fn remove(&mut self, node: NodeId) {
        self.set_status(node, Status { scope: None, ..self.status(node) });
    }

    /// Removes a node, whose outputs then come from these origins.
    pub(super) fn replace(&mut self, node: NodeId, origins: impl IntoIterator<Item = Origin>) {
        self.remove(node);
        let outputs = self.results(node).range();
        self.wires[outputs].iter_mut().zip(origins).for_each(|(wire, origin)| wire.1 = origin);
    }

    /// Says what became of an input.
    pub(super) fn settle(&mut self, input: Wire, origin: Origin) {
        self.undo.push(Undo::Wire(input));
        self.wires[input.index()].1 = origin;
    }

    pub(super) fn fresh(&mut self, types: &[Type], origin: Origin) -> Wires {
        self.wires.extend(types.iter().map(|&ty| (ty, origin)));
        Wires::new(self.wires.len() - types.len(), types.len())
    }

    pub(super) fn add(
        &mut self,
        generator: Gen,
        reads: impl IntoIterator<Item = Wire>,
        results: &[Type],
        status: Status,
    ) -> NodeId {
        let (node, start) = (NodeId(self.cells.len() as u32), self.ports.len() as u32);
        self.ports.extend(reads);
        if generator.is_constructor() {
            self.held.extend(self.ports[start as usize..].iter().map(|wire| self.wires[wire.index()].0));
        }
        let outputs = self.fresh(results, Origin::Node(node));
        let status = Status { scope: if !generator.is_constructor() { status.scope } else { None }, ..status };
        self.cells.push(Cell { generator, ports: start..self.ports.len() as u32, outputs, status });
        node
    }

    pub(super) fn construct(&mut self, generator: Gen, parts: impl IntoIterator<Item = Wire>, ty: Type) -> Wire {
        let node = self.add(generator, parts, &[ty], Status { scope: None, introduced: [false; 2] });
        self.results(node).at(0)
    }

    /// Adds a copy of `diagram` that reads `image`, and returns its outputs.
    pub(super) fn instantiate(
        &mut self,
        theory: &Theory,
        diagram: &Diagram,
        mut image: Vec<Wire>,
        status: Status,
    ) -> Vec<Wire> {
        image.reserve(diagram.wire_count() - image.len());
        for node in diagram.nodes() {
            let reads = node.inputs.iter().map(|wire| image[wire.index()]);
            let added = self.add(node.generator, reads, theory.outputs(node.generator), status);
            image.extend(self.results(added).iter());
        }
        diagram.outputs().iter().map(|wire| image[wire.index()]).collect()
    }

    /// Makes the nodes and outputs in `scope`, but for `exempt`, read new wires for old, inside values too.
    pub(super) fn redirect(&mut self, mut new: FxHashMap<Wire, Wire>, scope: Scope, exempt: &FxHashSet<NodeId>) {
        for node in (0..self.cells.len() as u32).map(NodeId) {
            if self.scope(node).is_some_and(|own| scope.covers(own)) && !exempt.contains(&node) {
                for port in self.cells[node.index()].ports.clone() {
                    if let Some(wire) = self.redirected(self.ports[port as usize], &mut new) {
                        self.undo.push(Undo::Port(port, std::mem::replace(&mut self.ports[port as usize], wire)));
                    }
                }
            }
        }
        for side in scope.sides() {
            for at in 0..self.outputs[side].len() {
                if let Some(wire) = self.redirected(self.outputs[side][at], &mut new) {
                    self.undo.push(Undo::Output(side, at as u32, std::mem::replace(&mut self.outputs[side][at], wire)));
                }
            }
        }
    }

    /// The new wire for `wire`, if it changes.
    fn redirected(&mut self, wire: Wire, new: &mut FxHashMap<Wire, Wire>) -> Option<Wire> {
        let wire = self.find(wire);
        if let Some(&known) = new.get(&wire) {
            return (known != wire).then_some(known);
        }
        let value = self.value(wire)?;
        let old: Vec<Wire> = self.reads(value).collect();
        let parts: Vec<Wire> = old.iter().map(|&part| deep(|| self.redirected(part, new)).unwrap_or(part)).collect();
        let rebuilt = (parts != old).then(|| self.construct(self.generator(value), parts, self.ty(wire)));
        new.insert(wire, rebuilt.unwrap_or(wire));
        rebuilt
    }

    /// Checks the invariants of one side, as if the `doomed` nodes were gone unless something reads them. Returns
    /// the doomed nodes that are read.
    pub(super) fn audit(&self, side: Side, doomed: &FxHashSet<NodeId>) -> Result<Vec<NodeId>, Fault> {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            New,
            Open,
            Done,
        }
        enum Task {
            Read(Wire),
            Enter(NodeId),
            Leave(NodeId),
        }
        if self.bottom[side] {
            return Ok(Vec::new());
        }
        let (mut visits, mut taken) = (vec![Visit::New; self.cells.len()], vec![false; self.wires.len()]);
        let roots = self.nodes().filter(|(node, scope)| scope.has(side) && !doomed.contains(node));
        let mut tasks = Vec::new();
        for root in roots.map(|(node, _)| Task::Enter(node)).chain(self.outputs(side).map(Task::Read)) {
            let mut next = Some(root);
            while let Some(task) = next.take().or_else(|| tasks.pop()) {
                match task {
                    Task::Read(wire)
                        if std::mem::replace(&mut taken[wire.index()], true) && !self.ty(wire).is_classical() =>
                    {
                        return Err(Fault::Copied);
                    }
                    Task::Read(wire) => match self.origin(wire) {
                        Origin::Input => {}
                        Origin::Node(node)
                            if self.generator(node).is_constructor()
                                || self.scope(node).is_some_and(|scope| scope.has(side)) =>
                        {
                            next = Some(Task::Enter(node));
                        }
                        _ => return Err(Fault::Dangling),
                    },
                    Task::Enter(node) => match visits[node.index()] {
                        Visit::Done => {}
                        Visit::Open => return Err(Fault::NotConvex),
                        Visit::New => {
                            visits[node.index()] = Visit::Open;
                            tasks.push(Task::Leave(node));
                            tasks.extend(self.reads(node).map(Task::Read));
                        }
                    },
                    Task::Leave(node) => visits[node.index()] = Visit::Done,
                }
            }
        }
        Ok(doomed.iter().copied().filter(|node| visits[node.index()] == Visit::Done).collect())
    }
}
