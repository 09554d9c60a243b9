//! A diagram as a graph that is edited in place. Each wire has two ends, and a node may have any number of legs.

use smallvec::SmallVec;

/// Which legs of a node, or which end of a wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(unnameable_types, reason = "it is reachable only as an index of arrays, and no caller can make one")]
pub enum End {
    In,
    Out,
}

impl End {
    pub const BOTH: [End; 2] = [End::In, End::Out];

    pub fn other(self) -> End {
        match self {
            End::In => End::Out,
            End::Out => End::In,
        }
    }
}

impl<T> std::ops::Index<End> for [T; 2] {
    type Output = T;

    fn index(&self, end: End) -> &T {
        &self[end as usize]
    }
}

impl<T> std::ops::IndexMut<End> for [T; 2] {
    fn index_mut(&mut self, end: End) -> &mut T {
        &mut self[end as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeIx(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct WireIx(pub u32);

impl NodeIx {
    /// The outside. Its `Out` legs are the inputs of the net, and its `In` legs the outputs.
    pub const BOUNDARY: NodeIx = NodeIx(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl WireIx {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Ops that are proved to form a monoid, a comonoid or a Frobenius algebra. The units need not be there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Algebra {
    pub id: u16,
    /// The type of its wires.
    pub ty: u32,
    /// Whether it has a multiplication, and a comultiplication. If it has both, the Frobenius laws hold.
    pub branches: [bool; 2],
    /// Whether it has a unit for each of those.
    pub units: [bool; 2],
    pub is_commutative: bool,
    /// Comultiplying and then multiplying is the identity.
    pub is_special: bool,
}

impl Algebra {
    /// The comonoid of `copy` and `⋄`. In a diagram, those are only a wire with several readers or with none.
    pub fn wiring(ty: u32) -> Algebra {
        let branches = [false, true];
        Algebra { id: u16::MAX, ty, branches, units: branches, is_commutative: true, is_special: false }
    }

    /// Whether it has cups and caps, which turn a leg of a spider from an input into an output.
    pub fn bends(self) -> bool {
        self.is_commutative && self.units == [true; 2]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Boundary,
    /// It has been removed.
    Gone,
    /// A generator, by a number that the net does not interpret.
    Plain(u32),
    /// A connected web of the algebra's ops, which has so many loops.
    Spider(Algebra, u32),
}

impl Label {
    /// Whether the order of its legs means nothing.
    pub fn is_symmetric(self) -> bool {
        matches!(self, Label::Spider(algebra, _) if algebra.is_commutative)
    }

    pub fn is_wiring(self) -> bool {
        matches!(self, Label::Spider(algebra, _) if algebra == Algebra::wiring(algebra.ty))
    }
}

pub type Legs = SmallVec<[WireIx; 4]>;
pub type Nodes = SmallVec<[NodeIx; 8]>;

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub label: Label,
    pub legs: [Legs; 2],
}

impl Clone for Node {
    /// The search does little else, and a `SmallVec` clones item by item.
    fn clone(&self) -> Node {
        Node { label: self.label, legs: [Legs::from_slice(&self.legs[0]), Legs::from_slice(&self.legs[1])] }
    }
}

impl Node {
    pub fn arity(&self) -> [usize; 2] {
        [self.legs[0].len(), self.legs[1].len()]
    }

    pub fn wires(&self) -> impl Iterator<Item = WireIx> {
        self.legs.iter().flatten().copied()
    }

    pub fn port(&self, end: End, wire: WireIx) -> Option<usize> {
        self.legs[end].iter().position(|&leg| leg == wire)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Wire {
    /// The node that has it as an `In` leg, and the one that has it as an `Out` leg.
    pub ends: [NodeIx; 2],
    /// Its type, by a number that the net does not interpret.
    pub ty: u32,
}

/// An acyclic graph. Removing a node or a wire renumbers no other.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Net {
    nodes: Vec<Node>,
    wires: Vec<Wire>,
}

/// Some nodes, with the wires that enter and leave them in an order. A bare wire is among both.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub nodes: Nodes,
    pub legs: [Legs; 2],
}

/// Where [`Net::replace`] put a net. Its nodes follow each other in their order.
pub struct Placed {
    pub nodes: std::ops::Range<u32>,
    /// The image of each of its wires.
    pub wires: SmallVec<[WireIx; 16]>,
}

impl Placed {
    pub fn node(&self, node: NodeIx) -> NodeIx {
        NodeIx(self.nodes.start + node.0 - 1)
    }

    pub fn all(&self) -> impl Iterator<Item = NodeIx> + use<> {
        self.nodes.clone().map(NodeIx)
    }
}

impl std::ops::Index<NodeIx> for Net {
    type Output = Node;

    fn index(&self, node: NodeIx) -> &Node {
        &self.nodes[node.index()]
    }
}

impl std::ops::Index<WireIx> for Net {
    type Output = Wire;

    fn index(&self, wire: WireIx) -> &Wire {
        &self.wires[wire.index()]
    }
}

impl Default for Net {
    fn default() -> Net {
        Net { nodes: vec![Node { label: Label::Boundary, legs: Default::default() }], wires: Vec::new() }
    }
}

impl Net {
    /// A wire that is still to be given to two nodes, or to the boundary.
    pub fn add_wire(&mut self, ty: u32) -> WireIx {
        self.wires.push(Wire { ends: [NodeIx::BOUNDARY; 2], ty });
        WireIx(self.wires.len() as u32 - 1)
    }

    pub fn add_node(&mut self, label: Label, legs: [Legs; 2]) -> NodeIx {
        self.nodes.push(Node { label, legs: Default::default() });
        let node = NodeIx(self.nodes.len() as u32 - 1);
        self.set(node, Node { label, legs });
        node
    }

    /// Says which wires are the inputs and the outputs.
    pub fn close(&mut self, [inputs, outputs]: [Legs; 2]) {
        self.set(NodeIx::BOUNDARY, Node { label: Label::Boundary, legs: [outputs, inputs] });
    }

    pub fn set(&mut self, at: NodeIx, node: Node) {
        for end in End::BOTH {
            node.legs[end].iter().for_each(|wire| self.wires[wire.index()].ends[end] = at);
        }
        self.nodes[at.index()] = node;
    }

    pub fn take(&mut self, node: NodeIx) -> Node {
        std::mem::replace(&mut self.nodes[node.index()], Node { label: Label::Gone, legs: Default::default() })
    }

    /// Its inputs, or its outputs.
    pub fn legs(&self, end: End) -> &Legs {
        &self.nodes[0].legs[end.other()]
    }

    /// Its nodes, but for the boundary.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeIx> + Clone {
        (1..self.nodes.len() as u32).map(NodeIx).filter(|&node| self[node].label != Label::Gone)
    }

    pub fn wires(&self) -> impl Iterator<Item = WireIx> {
        self.nodes.iter().flat_map(|node| &node.legs[End::Out]).copied()
    }

    /// Bounds on the numbers of its nodes, and of its wires.
    pub fn node_bound(&self) -> usize {
        self.nodes.len()
    }

    pub fn wire_bound(&self) -> usize {
        self.wires.len()
    }

    /// The node at the far end of a wire that is a leg at `end`.
    pub fn beyond(&self, end: End, wire: WireIx) -> NodeIx {
        self[wire].ends[end.other()]
    }

    pub fn neighbours(&self, node: NodeIx, end: End) -> impl Iterator<Item = NodeIx> {
        self[node].legs[end].iter().map(move |&wire| self.beyond(end, wire))
    }

    /// For each wire, which leg it is of the node at each end.
    pub fn ports(&self) -> Vec<[u32; 2]> {
        let mut ports = vec![[0; 2]; self.wires.len()];
        for (node, end) in self.nodes.iter().flat_map(|node| End::BOTH.map(|end| (node, end))) {
            node.legs[end].iter().zip(0..).for_each(|(wire, port)| ports[wire.index()][end] = port);
        }
        ports
    }

    pub fn is_internal(&self, wire: WireIx) -> bool {
        !self[wire].ends.contains(&NodeIx::BOUNDARY)
    }

    pub fn whole(&self) -> Part {
        Part { nodes: self.nodes().collect(), legs: End::BOTH.map(|end| self.legs(end).clone()) }
    }

    pub fn part_of(&self, node: NodeIx) -> Part {
        Part { nodes: Nodes::from_slice(&[node]), legs: self[node].clone().legs }
    }

    /// A part as a net of its own, with the nodes in their order and no gaps in its numbers.
    pub fn extract(&self, part: &Part) -> Net {
        let mut net = Net::default();
        let mut images = rustc_hash::FxHashMap::default();
        let mut image = |net: &mut Net, legs: &[Legs; 2]| {
            let mut of = |&wire: &WireIx| *images.entry(wire).or_insert_with(|| net.add_wire(self[wire].ty));
            legs.each_ref().map(|legs| Legs::from_iter(legs.iter().map(&mut of)))
        };
        let legs = image(&mut net, &part.legs);
        net.close(legs);
        for &node in &part.nodes {
            let legs = image(&mut net, &self[node].legs);
            net.add_node(self[node].label, legs);
        }
        net
    }

    /// The inputs and outputs of this net, where its nodes lie on these of another. None if it has a bare wire.
    pub fn legs_at(&self, other: &Net, nodes: &[NodeIx]) -> Option<[Legs; 2]> {
        let image = |end: End, wire: WireIx| {
            let node = self[wire].ends[end];
            other[*nodes.get(node.index().checked_sub(1)?)?].legs[end].get(self[node].port(end, wire)?).copied()
        };
        let [inputs, outputs] =
            End::BOTH.map(|end| self.legs(end).iter().map(|&wire| image(end, wire)).collect::<Option<_>>());
        Some([inputs?, outputs?])
    }

    pub fn compacted(&self) -> Net {
        self.extract(&self.whole())
    }

    /// Puts a net with no gaps in the place of a convex part. The wires that enter keep their numbers, and so do those
    /// that leave unless they come straight from one that enters.
    pub fn replace(&mut self, old: &Part, new: &Net) -> Placed {
        const UNSET: WireIx = WireIx(u32::MAX);
        old.nodes.iter().for_each(|&node| _ = self.take(node));
        let readers = Nodes::from_iter(old.legs[End::Out].iter().map(|&wire| self[wire].ends[End::In]));
        let mut wires = SmallVec::<[WireIx; 16]>::from_elem(UNSET, new.wires.len());
        new.legs(End::In).iter().zip(&old.legs[End::In]).for_each(|(new, &old)| wires[new.index()] = old);
        let mut moved = SmallVec::<[(NodeIx, usize, WireIx); 4]>::new();
        for ((output, &leaving), reader) in new.legs(End::Out).iter().zip(&old.legs[End::Out]).zip(readers) {
            if wires[output.index()] == UNSET {
                let was_bare = self[self[leaving].ends[End::Out]].label != Label::Gone;
                wires[output.index()] = if was_bare { self.add_wire(self[leaving].ty) } else { leaving };
            }
            if wires[output.index()] != leaving {
                moved.extend(self[reader].port(End::In, leaving).map(|port| (reader, port, wires[output.index()])));
            }
        }
        for (reader, port, wire) in moved {
            self.nodes[reader.index()].legs[End::In][port] = wire;
            self.wires[wire.index()].ends[End::In] = reader;
        }
        for (image, wire) in wires.iter_mut().zip(&new.wires).filter(|pair| *pair.0 == UNSET) {
            *image = self.add_wire(wire.ty);
        }
        let first = self.nodes.len() as u32;
        for node in &new.nodes[1..] {
            self.add_node(
                node.label,
                node.legs.each_ref().map(|legs| legs.iter().map(|it| wires[it.index()]).collect()),
            );
        }
        Placed { nodes: first..self.nodes.len() as u32, wires }
    }

    /// Its nodes, each after all that it reads.
    pub fn in_order(&self) -> Vec<NodeIx> {
        let mut waiting = Vec::from_iter(self.nodes.iter().map(|node| node.legs[End::In].len()));
        let mut order = Vec::with_capacity(self.nodes.len());
        order.push(NodeIx::BOUNDARY);
        order.extend(self.nodes().filter(|node| waiting[node.index()] == 0));
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            for reader in self.neighbours(node, End::Out).filter(|&reader| reader != NodeIx::BOUNDARY) {
                waiting[reader.index()] -= 1;
                if waiting[reader.index()] == 0 {
                    order.push(reader);
                }
            }
            next += 1;
        }
        order.remove(0);
        order
    }

    /// Whether no path leaves these nodes and comes back. It looks both ways at once, and stops when either way ends.
    pub fn is_convex(&self, nodes: &[NodeIx]) -> bool {
        let mut seen = SmallVec::<[[bool; 2]; 256]>::from_elem([false; 2], self.nodes.len());
        seen[0] = [true; 2];
        let outside =
            |end| nodes.iter().flat_map(move |&node| self.neighbours(node, end)).filter(|it| !nodes.contains(it));
        let mut pending = End::BOTH.map(|end| SmallVec::<[NodeIx; 32]>::from_iter(outside(end)));
        loop {
            for end in End::BOTH {
                let Some(node) = pending[end].pop() else { return true };
                if nodes.contains(&node) {
                    return false;
                } else if !std::mem::replace(&mut seen[node.index()][end], true) {
                    pending[end].extend(self.neighbours(node, end));
                }
            }
        }
    }
}
