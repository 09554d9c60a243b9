//! Diagrams as nets and back, with the ops that are proved to form an algebra as spiders.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::checker::LemmaId;
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Draft, Gen, Theory, Wire};
use crate::search::net::{Algebra, Completion, End, Label, Law, Legs, Net, NodeIx, System};

/// Some proved equations, ready for rewriting modulo the algebras that they prove.
#[derive(Default)]
pub struct Modulo {
    pub signature: Signature,
    /// The lemmas that were given to the system, in order.
    pub premises: Vec<LemmaId>,
    pub system: System,
    pub completion: Completion,
    /// The lemma for each law of each algebra, and for each equation of the system that has been used.
    pub laws: FxHashMap<(Algebra, Law), LemmaId>,
    pub certified: FxHashMap<usize, Option<LemmaId>>,
}

/// What the numbers in a net stand for.
#[derive(Default)]
pub struct Signature {
    generators: IndexSet<Gen, FxBuildHasher>,
    types: IndexSet<Type, FxBuildHasher>,
    algebras: FxHashMap<Gen, Algebra>,
    /// The op of each algebra that has so many inputs and outputs.
    ops: FxHashMap<(u16, [usize; 2]), Gen>,
}

/// A net of ops as a diagram.
pub struct Written {
    pub diagram: Diagram,
    /// For each node of the diagram, the net's node, and which of that one's it is: a loop has two.
    pub nodes: Vec<(NodeIx, usize)>,
}

impl Signature {
    pub fn type_number(&mut self, ty: Type) -> u32 {
        self.types.insert_full(ty).0 as u32
    }

    pub fn label(&mut self, generator: Gen) -> Label {
        match self.algebras.get(&generator) {
            Some(&algebra) => Label::Spider(algebra, 0),
            None => Label::Plain(self.generators.insert_full(generator).0 as u32),
        }
    }

    pub fn generator(&self, label: Label) -> Option<Gen> {
        if let Label::Plain(number) = label { Some(self.generators[number as usize]) } else { None }
    }

    /// The op of an algebra that has so many inputs and outputs.
    pub fn op(&self, algebra: Algebra, arity: [usize; 2]) -> Option<Gen> {
        self.ops.get(&(algebra.id, arity)).copied()
    }

    /// Says which op an algebra has, for writing its laws.
    pub fn propose(&mut self, theory: &Theory, algebra: u16, op: Gen) {
        self.ops.insert((algebra, [theory.inputs(op).len(), theory.outputs(op).len()]), op);
    }

    /// From now on, this op is read as a spider.
    pub fn adopt(&mut self, theory: &Theory, algebra: Algebra, op: Gen) {
        self.propose(theory, algebra.id, op);
        self.algebras.insert(op, algebra);
    }

    /// The net's first nodes are the diagram's, in order. Nothing is fused.
    pub fn read(&mut self, theory: &Theory, diagram: &Diagram) -> Net {
        let (mut net, reads) = (Net::default(), diagram.reads());
        let types = Vec::from_iter(diagram.wire_types(theory).into_iter().map(|ty| self.type_number(ty)));
        let made = Vec::from_iter(types.iter().map(|&ty| net.add_wire(ty)));
        let mut copies = vec![Legs::new(); made.len()];
        let mut read = |net: &mut Net, wires: &[Wire]| {
            let leg = |wire: &Wire| {
                if reads[wire.index()] == 1 {
                    return made[wire.index()];
                }
                let copy = net.add_wire(types[wire.index()]);
                copies[wire.index()].push(copy);
                copy
            };
            Legs::from_iter(wires.iter().map(leg))
        };
        for node in diagram.nodes() {
            let legs = [read(&mut net, node.inputs), made[node.outputs.range()].into()];
            net.add_node(self.label(node.generator), legs);
        }
        let legs = [made[diagram.input_wires().range()].into(), read(&mut net, diagram.outputs())];
        net.close(legs);
        for (wire, copies) in copies.into_iter().enumerate().filter(|&(wire, _)| reads[wire] != 1) {
            net.add_node(Label::Spider(Algebra::wiring(types[wire]), 0), [made[wire..=wire].into(), copies]);
        }
        net
    }

    /// None if a spider is no op, and no loop of two.
    pub fn write(&self, net: &Net) -> Option<Written> {
        let mut draft = Draft::new(net.legs(End::In).iter().map(|&wire| self.types[net[wire].ty as usize]).collect());
        let (mut images, mut nodes) = (vec![Wire(0); net.wire_bound()], Vec::new());
        net.legs(End::In).iter().zip(draft.input_wires().iter()).for_each(|(wire, input)| images[wire.index()] = input);
        for at in net.in_order() {
            let node = &net[at];
            let mut wires = Vec::from_iter(node.legs[End::In].iter().map(|wire| images[wire.index()]));
            let mut push = |generator: Gen, outputs: usize, position: usize| {
                wires = draft.push(generator, wires.drain(..), outputs).iter().collect();
                nodes.push((at, position));
            };
            match node.label {
                label if label.is_wiring() => wires = vec![wires[0]; node.arity()[1]],
                Label::Spider(algebra, 0) => push(self.op(algebra, node.arity())?, node.arity()[1], 0),
                Label::Spider(algebra, _) => {
                    push(self.op(algebra, [1, 2])?, 2, 0);
                    push(self.op(algebra, [2, 1])?, 1, 1);
                }
                label => push(self.generator(label)?, node.arity()[1], 0),
            }
            node.legs[End::Out].iter().zip(wires).for_each(|(wire, image)| images[wire.index()] = image);
        }
        Some(Written {
            diagram: draft.finish(net.legs(End::Out).iter().map(|wire| images[wire.index()]).collect()),
            nodes,
        })
    }
}
