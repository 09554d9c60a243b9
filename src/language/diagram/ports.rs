//! A diagram as a petgraph port graph, in which every wire has one source and one target.

use petgraph::graph::{DiGraph, NodeIndex};

use super::{Diagram, Gen, Theory, Wire};
use crate::language::core::Type;

/// A vertex of a port graph. `⋄` and `copy`, which a [`Diagram`] leaves to the wiring, are vertices here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vertex {
    /// The input at this position.
    Input(usize),
    /// The output at this position.
    Output(usize),
    /// The node at this index.
    Node(usize, Gen),
    /// `copy`, with one output for each reader.
    Copy,
    /// `⋄`.
    Discard,
}

/// An edge of a port graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// The output port of the source.
    pub from: usize,
    /// The input port of the target.
    pub to: usize,
    pub wire: Wire,
    pub ty: Type,
}

impl Diagram {
    /// The type of every wire.
    pub fn wire_types(&self, theory: &Theory) -> Vec<Type> {
        let mut types = self.inputs().to_vec();
        self.nodes().for_each(|node| types.extend(theory.outputs(node.generator)));
        types
    }

    /// The types of the outputs.
    pub fn output_types(&self, theory: &Theory) -> Vec<Type> {
        let types = self.wire_types(theory);
        self.outputs().iter().map(|wire| types[wire.index()]).collect()
    }

    /// The port graph. Vertex indices are a topological order.
    pub fn port_graph(&self, theory: &Theory) -> DiGraph<Vertex, Link> {
        self.port_graph_at(self.wire_types(theory))
    }

    /// The same, given the type of every wire.
    pub fn port_graph_at(&self, types: Vec<Type>) -> DiGraph<Vertex, Link> {
        let mut ports = PortGraph { graph: DiGraph::new(), types, reads: self.reads(), ends: Vec::new() };
        for wire in self.input_wires().iter() {
            let vertex = ports.graph.add_node(Vertex::Input(wire.index()));
            ports.produce(vertex, 0, wire);
        }
        for (index, node) in self.nodes().enumerate() {
            let vertex = ports.graph.add_node(Vertex::Node(index, node.generator));
            node.inputs.iter().enumerate().for_each(|(port, &wire)| ports.read(wire, vertex, port));
            node.outputs.iter().enumerate().for_each(|(port, wire)| ports.produce(vertex, port, wire));
        }
        for (position, &wire) in self.outputs().iter().enumerate() {
            let vertex = ports.graph.add_node(Vertex::Output(position));
            ports.read(wire, vertex, 0);
        }
        ports.graph
    }
}

struct PortGraph {
    graph: DiGraph<Vertex, Link>,
    types: Vec<Type>,
    reads: Vec<u32>,
    /// For each wire, the port that its next reader attaches to.
    ends: Vec<(NodeIndex, usize)>,
}

impl PortGraph {
    fn produce(&mut self, vertex: NodeIndex, port: usize, wire: Wire) {
        self.ends.push((vertex, port));
        let reads = self.reads[wire.index()];
        if reads != 1 {
            let junction = self.graph.add_node(if reads == 0 { Vertex::Discard } else { Vertex::Copy });
            self.read(wire, junction, 0);
            self.ends[wire.index()] = (junction, 0);
        }
    }

    fn read(&mut self, wire: Wire, reader: NodeIndex, to: usize) {
        let (source, from) = self.ends[wire.index()];
        self.graph.add_edge(source, reader, Link { from, to, wire, ty: self.types[wire.index()] });
        self.ends[wire.index()].1 += 1;
    }
}
