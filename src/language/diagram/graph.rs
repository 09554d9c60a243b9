//! The immutable diagram, and the draft that builds one.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::shared::Types;
use super::{Gen, Side};
use crate::language::core::{Qualifier, Type};

/// A wire. The inputs are numbered first, then the outputs of each node in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Wire(pub u32);

impl Wire {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Consecutive wires: the outputs of one node, or the inputs of a diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Wires {
    start: u32,
    end: u32,
}

impl Wires {
    pub fn new(first: usize, count: usize) -> Wires {
        Wires { start: first as u32, end: (first + count) as u32 }
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = Wire> + ExactSizeIterator + Clone {
        (self.start..self.end).map(Wire)
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn len(self) -> usize {
        self.range().len()
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    /// The wire at this port.
    pub fn at(self, port: usize) -> Wire {
        Wire(self.start + port as u32)
    }

    /// The port of `wire`, if it is one of these.
    pub fn port(self, wire: Wire) -> Option<usize> {
        (self.start..self.end).contains(&wire.0).then(|| (wire.0 - self.start) as usize)
    }
}

/// A node of a diagram, with its ports in order.
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    pub generator: Gen,
    pub inputs: &'a [Wire],
    pub outputs: Wires,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Stored {
    generator: Gen,
    ports: std::ops::Range<u32>,
    outputs: Wires,
}

/// A string diagram, with its nodes in an order in which they can run.
///
/// `==` compares the numbering too; compare [`Diagram::canonical`] forms to ignore it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagram {
    inputs: Types,
    nodes: Vec<Stored>,
    ports: Vec<Wire>,
    outputs: Vec<Wire>,
}

impl Hash for Diagram {
    /// A box may have hundreds of ports. They are summed in a way that needs no step to wait for the last.
    fn hash<H: Hasher>(&self, state: &mut H) {
        let digest = |wires: &[Wire]| {
            let mixed =
                |(wire, at): (&Wire, u32)| (wire.0 ^ at.wrapping_mul(0x9E37_79B9)).wrapping_mul(wire.0 | 0x8001);
            wires.iter().zip(1..).map(mixed).fold(wires.len() as u32, u32::wrapping_add)
        };
        let types = &self.inputs[..self.inputs.len().min(16)];
        (types, self.inputs.len(), &self.nodes, digest(&self.ports), digest(&self.outputs)).hash(state);
    }
}

impl Diagram {
    pub fn inputs(&self) -> &[Type] {
        &self.inputs
    }

    pub(super) fn shared_inputs(&self) -> Types {
        self.inputs.clone()
    }

    pub fn input_wires(&self) -> Wires {
        Wires::new(0, self.inputs.len())
    }

    pub fn outputs(&self) -> &[Wire] {
        &self.outputs
    }

    pub fn node(&self, index: usize) -> Node<'_> {
        let Stored { generator, ref ports, outputs } = self.nodes[index];
        Node { generator, inputs: &self.ports[ports.start as usize..ports.end as usize], outputs }
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node<'_>> + ExactSizeIterator + Clone {
        (0..self.nodes.len()).map(|index| self.node(index))
    }

    /// The nodes that are not constructors.
    pub fn actions(&self) -> impl DoubleEndedIterator<Item = Node<'_>> + Clone {
        self.nodes().filter(|node| !node.generator.is_constructor())
    }

    pub fn wire_count(&self) -> usize {
        self.nodes.last().map_or(self.inputs.len(), |last| last.outputs.range().end)
    }

    /// The index of the node that produces `wire`; none for an input.
    pub fn source(&self, wire: Wire) -> Option<usize> {
        (wire.index() >= self.inputs.len()).then(|| self.nodes.partition_point(|node| node.outputs.end <= wire.0))
    }

    /// How often each wire is read, by nodes and by the outputs.
    pub fn reads(&self) -> Vec<u32> {
        let mut reads = vec![0; self.wire_count()];
        self.ports.iter().chain(&self.outputs).for_each(|wire| reads[wire.index()] += 1);
        reads
    }

    /// Whether some node is `⊥`, and so the whole diagram is.
    pub fn is_bottom(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node.generator, Gen::Bottom(_)))
    }

    /// The same wiring with other generators, which must have the same ports.
    pub fn relabelled<E>(&self, mut image: impl FnMut(Gen) -> Result<Gen, E>) -> Result<Diagram, E> {
        let mut diagram = self.clone();
        diagram.nodes.iter_mut().try_for_each(|node| image(node.generator).map(|new| node.generator = new))?;
        Ok(diagram)
    }

    /// The same nodes, with other wires for outputs.
    pub fn with_outputs(&self, outputs: Vec<Wire>) -> Diagram {
        Diagram { outputs, ..self.clone() }
    }

    /// `self ; ⋄ = ⋄`, which says that it is total.
    pub fn totality(&self) -> Equation {
        let discarding = Diagram { inputs: self.inputs.clone(), ..Diagram::default() };
        Equation::new(self.with_outputs(Vec::new()), discarding)
    }

    /// What shows that it has a qualifier: nothing; `self ; ⋄ = ⋄`; or that and `self ; copy = copy ; self ⊗ self`.
    pub fn obligations(&self, qualifier: Qualifier) -> Vec<Equation> {
        let copying = || {
            let mut twice = Draft::new(self.inputs.to_vec());
            let outputs = [(); 2].map(|()| twice.inline(self, self.input_wires().iter())).concat();
            Equation::new(self.with_outputs(self.outputs.repeat(2)), twice.finish(outputs))
        };
        match qualifier {
            Qualifier::Any => Vec::new(),
            Qualifier::Total => vec![self.totality()],
            Qualifier::Pure => vec![self.totality(), copying()],
        }
    }

    /// `id` on these types.
    pub fn identity(inputs: Vec<Type>) -> Diagram {
        Diagram {
            outputs: Wires::new(0, inputs.len()).iter().collect(),
            inputs: Types::Own(inputs),
            ..Diagram::default()
        }
    }

    /// `⊥` between these types.
    pub fn bottom(inputs: Vec<Type>, outputs: &[Type]) -> Diagram {
        let mut draft = Draft::new(inputs);
        let wires = draft.push(Gen::Bottom(Type::tuple(outputs)), [], outputs.len());
        draft.finish(wires.iter().collect())
    }
}

/// Two diagrams with the same inputs and the same output types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Equation(pub [Arc<Diagram>; 2]);

impl Equation {
    pub fn new(left: Diagram, right: Diagram) -> Equation {
        Equation([Arc::new(left), Arc::new(right)])
    }

    pub fn inputs(&self) -> &[Type] {
        self.0[0].inputs()
    }
}

impl std::ops::Index<Side> for Equation {
    type Output = Diagram;

    fn index(&self, side: Side) -> &Diagram {
        &self.0[side]
    }
}

/// A diagram under construction. It checks nothing: [`Diagram::validate`] does.
#[derive(Debug, Default)]
pub struct Draft {
    diagram: Diagram,
    values: FxHashMap<(Gen, SmallVec<[Wire; 4]>), Wire>,
}

impl Draft {
    pub fn new(inputs: Vec<Type>) -> Draft {
        Draft { diagram: Diagram { inputs: Types::Own(inputs), ..Diagram::default() }, values: FxHashMap::default() }
    }

    /// One that will have just so many nodes, with so many inputs in all.
    pub(super) fn with_room(inputs: Types, nodes: usize, ports: usize) -> Draft {
        let (nodes, ports) = (Vec::with_capacity(nodes), Vec::with_capacity(ports));
        Draft { diagram: Diagram { inputs, nodes, ports, outputs: Vec::new() }, values: FxHashMap::default() }
    }

    pub fn input_wires(&self) -> Wires {
        self.diagram.input_wires()
    }

    /// Adds a node with `outputs` new wires.
    pub fn push(&mut self, generator: Gen, inputs: impl IntoIterator<Item = Wire>, outputs: usize) -> Wires {
        let diagram = &mut self.diagram;
        let (start, outputs) = (diagram.ports.len() as u32, Wires::new(diagram.wire_count(), outputs));
        diagram.ports.extend(inputs);
        diagram.nodes.push(Stored { generator, ports: start..diagram.ports.len() as u32, outputs });
        outputs
    }

    /// Like [`Draft::push`], but builds each classical value once, so that sharing does not tell diagrams apart.
    pub fn push_shared(&mut self, generator: Gen, inputs: impl IntoIterator<Item = Wire>, outputs: usize) -> Wires {
        match generator {
            Gen::Inject(_, ty) | Gen::Fold(ty) if ty.is_classical() => {
                let key = (generator, inputs.into_iter().collect::<SmallVec<_>>());
                let wire = self.values.get(&key).copied().unwrap_or_else(|| {
                    let wire = self.push(generator, key.1.iter().copied(), 1).at(0);
                    self.values.insert(key, wire);
                    wire
                });
                Wires::new(wire.index(), 1)
            }
            _ => self.push(generator, inputs, outputs),
        }
    }

    /// Adds a copy of `diagram` that reads `arguments`, and returns its outputs.
    pub fn inline(&mut self, diagram: &Diagram, arguments: impl IntoIterator<Item = Wire>) -> Vec<Wire> {
        let mut image: Vec<Wire> = arguments.into_iter().collect();
        for node in diagram.nodes() {
            let outputs = self.push(node.generator, node.inputs.iter().map(|w| image[w.index()]), node.outputs.len());
            image.extend(outputs.iter());
        }
        diagram.outputs.iter().map(|wire| image[wire.index()]).collect()
    }

    pub fn finish(self, outputs: Vec<Wire>) -> Diagram {
        Diagram { outputs, ..self.diagram }
    }
}

impl Diagram {
    /// The diagram with another in the place of each node, by its position, for which there is one.
    pub fn with_replaced(&self, mut replacement: impl FnMut(usize, Node) -> Option<Arc<Diagram>>) -> Diagram {
        let (mut draft, mut image) = (Draft::new(self.inputs().to_vec()), Vec::from_iter(self.input_wires().iter()));
        for (at, node) in self.nodes().enumerate() {
            let inputs = Vec::from_iter(node.inputs.iter().map(|wire| image[wire.index()]));
            match replacement(at, node) {
                Some(other) => image.extend(draft.inline(&other, inputs)),
                None => image.extend(draft.push(node.generator, inputs, node.outputs.len()).iter()),
            }
        }
        draft.finish(self.outputs().iter().map(|wire| image[wire.index()]).collect())
    }

    /// The generator that it is, if it is nothing more and no constructor.
    pub fn sole_generator(&self) -> Option<Gen> {
        self.only_node().filter(|generator| !generator.is_constructor())
    }

    /// The generator that it is, if it is nothing more.
    pub fn only_node(&self) -> Option<Gen> {
        let node = self.nodes().next()?;
        if self.nodes().len() != 1 {
            return None;
        }
        let plain = node.inputs.iter().copied().eq(self.input_wires().iter())
            && self.outputs().iter().copied().eq(node.outputs.iter());
        plain.then_some(node.generator)
    }
}
