//! Repeats the edits of a fused net on the net of ops that it stands for, as rewrites that a checker can follow.
//!
//! Fusing costs nothing here: a spider stands for any web of ops. That web is rewritten only when a rule needs it in a
//! certain shape.

use super::diff::Correspondence;
use super::graph::{End, Label, Legs, Net, NodeIx, Part, Placed, WireIx};
use super::pattern::RuleIx;
use super::spider::Observer;

/// A net with each spider written out, with balanced trees.
pub struct Expansion {
    /// Its first wires have the numbers that they have in the fused net.
    pub net: Net,
    /// The nodes that each node has become.
    members: Vec<std::ops::Range<u32>>,
}

impl Net {
    pub fn expanded(&self) -> Expansion {
        let (mut net, mut members) = (Net::default(), vec![0..0; self.node_bound()]);
        (0..self.wire_bound() as u32).for_each(|wire| _ = net.add_wire(self[WireIx(wire)].ty));
        net.close(self.whole().legs);
        for node in self.nodes() {
            let first = net.node_bound() as u32;
            match self[node].label {
                Label::Spider(algebra, loops) => {
                    net.add_web(Label::Spider(algebra, 0), algebra.ty, &self[node].legs, loops as usize);
                }
                label => _ = net.add_node(label, self[node].legs.clone()),
            }
            members[node.index()] = first..net.node_bound() as u32;
        }
        Expansion { net, members }
    }

    /// The expansion, and these parts as they are in it.
    pub fn expanded_around(&self, parts: &[&Part]) -> (Net, Vec<Part>) {
        let Expansion { net, members } = self.expanded();
        let nodes =
            |part: &Part| part.nodes.iter().flat_map(|node| members[node.index()].clone()).map(NodeIx).collect();
        (net, parts.iter().map(|part| Part { nodes: nodes(part), legs: part.legs.clone() }).collect())
    }

    fn add_web(&mut self, op: Label, ty: u32, legs: &[Legs; 2], loops: usize) {
        let mut spine = Vec::from_iter((0..=loops).map(|_| self.add_wire(ty)));
        for (end, at) in [(End::In, 0), (End::Out, loops)] {
            if let [only] = legs[end][..] {
                spine[at] = only;
            }
        }
        self.add_tree(op, End::In, &legs[End::In], spine[0]);
        for ends in spine.windows(2) {
            let pair = [(); 2].map(|()| self.add_wire(ty));
            self.add_tree(op, End::Out, &pair, ends[0]);
            self.add_tree(op, End::In, &pair, ends[1]);
        }
        self.add_tree(op, End::Out, &legs[End::Out], spine[loops]);
    }

    fn add_tree(&mut self, op: Label, end: End, leaves: &[WireIx], stem: WireIx) {
        if leaves.len() == 1 {
            return;
        }
        let mut legs = [Legs::new(), Legs::new()];
        legs[end.other()].push(stem);
        for half in <[&[WireIx]; 2]>::from(leaves.split_at(leaves.len() / 2)).into_iter().filter(|it| !it.is_empty()) {
            let branch = if let [leaf] = *half { leaf } else { self.add_wire(self[stem].ty) };
            self.add_tree(op, end, half, branch);
            legs[end].push(branch);
        }
        self.add_node(op, legs);
    }

    /// Whether two connected nets are the same, leg for leg.
    fn is_same(&self, other: &Net) -> bool {
        let (mut pending, mut images) = (vec![[NodeIx::BOUNDARY; 2]], vec![None; self.node_bound()]);
        let ports = [self, other].map(Net::ports);
        while let Some([ours, theirs]) = pending.pop() {
            match images[ours.index()].replace(theirs) {
                Some(known) if known == theirs => continue,
                None if (self[ours].label, self[ours].arity()) == (other[theirs].label, other[theirs].arity()) => {}
                _ => return false,
            }
            for end in End::BOTH {
                for (&a, &b) in self[ours].legs[end].iter().zip(&other[theirs].legs[end]) {
                    let pair = [self.beyond(end, a), other.beyond(end, b)];
                    if ports[0][a.index()][end.other()] != ports[1][b.index()][end.other()] {
                        return false;
                    }
                    pending.push(pair);
                }
            }
        }
        self.node_bound() == other.node_bound() && images.iter().all(Option::is_some)
    }
}

/// Why one part may take the place of another.
pub enum Cause {
    /// The sides of this rule, expanded.
    Rule(RuleIx),
    /// These webs are the same spider.
    Spider(Box<[Net; 2]>),
}

/// One rewrite. The new nodes take the next numbers.
pub struct Rewrite {
    pub cause: Cause,
    /// The images of the old side's nodes, in their order.
    pub nodes: Vec<NodeIx>,
    /// For a bare wire of the old side, the node and the port that its image comes from.
    pub bare: Option<(NodeIx, usize)>,
}

pub struct Trace {
    pub ops: Net,
    /// For each node and each wire of the fused net, what it is among the ops.
    members: Vec<Vec<NodeIx>>,
    wires: Vec<WireIx>,
    pub rewrites: Vec<Rewrite>,
}

impl Trace {
    /// A trace that starts at a net of ops, and that net fused.
    pub fn of(ops: &Net) -> (Trace, Net) {
        let members = (0..ops.node_bound() as u32).map(|node| vec![NodeIx(node)]).collect();
        let wires = (0..ops.wire_bound() as u32).map(WireIx).collect();
        let (mut trace, mut net) = (Trace { ops: ops.clone(), members, wires, rewrites: Vec::new() }, ops.clone());
        net.fuse_all(&mut trace);
        (trace, net)
    }

    /// A trace that starts at the expansion of a net.
    pub fn expanding(net: &Net) -> Trace {
        let Expansion { net: ops, members } = net.expanded();
        let members = members.into_iter().map(|range| range.map(NodeIx).collect()).collect();
        Trace { ops, members, wires: (0..net.wire_bound() as u32).map(WireIx).collect(), rewrites: Vec::new() }
    }

    fn among_ops(&self, part: &Part) -> Part {
        Part {
            nodes: part.nodes.iter().flat_map(|node| &self.members[node.index()]).copied().collect(),
            legs: part.legs.each_ref().map(|legs| legs.iter().map(|wire| self.wires[wire.index()]).collect()),
        }
    }

    /// Rewrites each web to the one that `other` has there. False unless the two fused nets are found to be the same.
    pub fn conform(&mut self, net: &Net, (other, theirs): (&Trace, &Net)) -> bool {
        let correspondence = Correspondence::new([net, theirs], &|_| false);
        let Some(wires) = correspondence.isomorphism() else { return false };
        let is_web = |pair: &(NodeIx, _)| matches!(net[pair.0].label, label @ Label::Spider(..) if !label.is_wiring());
        for (ours, partner) in correspondence.pairs().filter(is_web) {
            let legs =
                net[ours].legs.each_ref().map(|legs| legs.iter().filter_map(|wire| wires[wire.index()]).collect());
            let wanted = other.ops.extract(&other.among_ops(&Part { legs, ..theirs.part_of(partner) }));
            let part = self.among_ops(&net.part_of(ours));
            let found = self.ops.extract(&part);
            if !found.is_same(&wanted) {
                self.ops.replace(&part, &wanted);
                let cause = Cause::Spider(Box::new([found, wanted]));
                self.rewrites.push(Rewrite { cause, nodes: part.nodes.to_vec(), bare: None });
            }
        }
        true
    }
}

impl Observer for Trace {
    fn fused(&mut self, kept: NodeIx, gone: NodeIx) {
        let mut gone = std::mem::take(&mut self.members[gone.index()]);
        let kept = &mut self.members[kept.index()];
        if kept.len() < gone.len() {
            std::mem::swap(kept, &mut gone);
        }
        kept.append(&mut gone);
    }

    fn replaced(&mut self, old: &Part, new: &Net, placed: &Placed, rule: Option<RuleIx>) {
        let (part, Expansion { net: ops, members }) = (self.among_ops(old), new.expanded());
        let cause = rule.map_or_else(|| Cause::Spider(Box::new([self.ops.extract(&part), ops.clone()])), Cause::Rule);
        let bare = part.legs[End::In].iter().find(|wire| part.legs[End::Out].contains(wire)).and_then(|&wire| {
            let source = self.ops[wire].ends[End::Out];
            Some((source, self.ops[source].port(End::Out, wire)?))
        });
        let among_ops = self.ops.replace(&part, &ops);
        self.members.resize(self.members.len().max(placed.nodes.end as usize), Vec::new());
        for node in new.nodes() {
            let members = members[node.index()].clone().map(|member| among_ops.node(NodeIx(member)));
            self.members[placed.node(node).index()] = members.collect();
        }
        for wire in new.wires() {
            let image = placed.wires[wire.index()];
            self.wires.resize(self.wires.len().max(image.index() + 1), image);
            self.wires[image.index()] = among_ops.wires[wire.index()];
        }
        self.rewrites.push(Rewrite { cause, nodes: part.nodes.to_vec(), bare });
    }
}
