//! Fuses a connected tree or web of an algebra's ops into one node with many legs, and takes such a node apart again.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::graph::{Algebra, End, Label, Legs, Net, Node, NodeIx, Part, Placed, WireIx};
use super::pattern::RuleIx;

/// Is told of each edit, so that it can be repeated on the diagram that the net stands for.
pub trait Observer {
    /// `gone` has become part of `kept`.
    fn fused(&mut self, _kept: NodeIx, _gone: NodeIx) {}
    /// A rule has been applied; or with none, one spider has been taken apart.
    fn replaced(&mut self, _old: &Part, _new: &Net, _placed: &Placed, _rule: Option<RuleIx>) {}
}

impl Observer for () {}

/// For each leg of a spider, inputs first, the leg of a smaller one behind which it is to lie.
pub type Sharing = SmallVec<[u8; 16]>;

/// Fusing copies the legs. So a spider with more grows only once in a pass over the wires, and a long chain fuses by halves.
const MANY_LEGS: usize = 64;

impl Net {
    /// The algebra whose spiders a wire joins, if it does.
    pub fn joins_spiders(&self, wire: WireIx) -> Option<Algebra> {
        let [reader, source] = self[wire].ends.map(|node| &self[node]);
        match (reader.label, source.label) {
            (Label::Spider(ours, _), Label::Spider(theirs, _)) if ours == theirs => Some(ours),
            _ => None,
        }
    }

    /// Fuses along these wires wherever the two spiders are convex, and adds the nodes that change to `changed`.
    ///
    /// Those that are convex whatever lies around them go first. So a spider that was written out is read back whole.
    pub fn fuse(&mut self, mut wires: Vec<WireIx>, changed: &mut Vec<NodeIx>, observer: &mut impl Observer) {
        let mut is_thorough = false;
        while !wires.is_empty() {
            let (mut has_fused, mut grown) = (false, FxHashSet::default());
            for wire in std::mem::take(&mut wires) {
                let Some(algebra) = self.joins_spiders(wire) else { continue };
                let [below, above] = self[wire].ends;
                if grown.contains(&above) || grown.contains(&below) {
                    wires.push(wire);
                    continue;
                } else if above == below || self[below].port(End::In, wire).is_none() {
                    continue;
                }
                let is_convex = self.neighbours(below, End::In).all(|it| it == above)
                    || self.neighbours(above, End::Out).all(|it| it == below)
                    || (is_thorough && self.is_convex(&[above, below]));
                if is_convex && self.fuse_pair(algebra, above, below, observer) {
                    has_fused = true;
                    changed.push(above);
                    grown.extend((self[above].arity().iter().sum::<usize>() > MANY_LEGS).then_some(above));
                    wires.extend(self.remove_if_bare(above, changed, observer));
                } else {
                    wires.push(wire);
                }
            }
            if is_thorough && !has_fused {
                return;
            }
            is_thorough |= !has_fused;
        }
    }

    pub fn fuse_all(&mut self, observer: &mut impl Observer) -> Vec<NodeIx> {
        let mut changed = Vec::new();
        self.fuse(self.wires().filter(|&wire| self.joins_spiders(wire).is_some()).collect(), &mut changed, observer);
        changed
    }

    /// Makes one node of two that are convex. Where legs have an order, it fails if that would make wires cross.
    pub fn fuse_pair(&mut self, algebra: Algebra, above: NodeIx, below: NodeIx, observer: &mut impl Observer) -> bool {
        let links =
            Legs::from_iter(self[below].legs[End::In].iter().copied().filter(|&it| self[it].ends[End::Out] == above));
        let [outs, ins] = [&self[above].legs[End::Out], &self[below].legs[End::In]];
        let Some(starts) = self[above].port(End::Out, links[0]).zip(self[below].port(End::In, links[0])) else {
            return false;
        };
        let is_planar = outs[starts.0..].starts_with(&links)
            && ins[starts.1..].starts_with(&links)
            && (starts.0 == 0 || starts.1 == 0)
            && (outs.ends_with(&links) || ins.ends_with(&links));
        if !is_planar && !algebra.is_commutative {
            return false;
        }
        let [upper, lower] = [above, below].map(|node| self.take(node));
        let around = |outer: &Legs, start: usize, inner: &Legs| {
            let rest = |legs: &[WireIx]| Legs::from_iter(legs.iter().copied().filter(|leg| !links.contains(leg)));
            let mut legs = rest(&outer[..start]);
            legs.extend_from_slice(inner);
            legs.extend(rest(&outer[start..]));
            legs
        };
        let legs = [
            around(&lower.legs[End::In], starts.1, &upper.legs[End::In]),
            around(&upper.legs[End::Out], starts.0, &lower.legs[End::Out]),
        ];
        let loops = if algebra.is_special { 0 } else { genus(&upper) + genus(&lower) + links.len() as u32 - 1 };
        self.set(above, Node { label: Label::Spider(algebra, loops), legs });
        observer.fused(above, below);
        true
    }

    /// Removes a spider that is only a wire, and returns that.
    fn remove_if_bare(
        &mut self,
        node: NodeIx,
        changed: &mut Vec<NodeIx>,
        observer: &mut impl Observer,
    ) -> Option<WireIx> {
        if self[node].arity() != [1, 1] || genus(&self[node]) > 0 {
            return None;
        }
        let part = self.part_of(node);
        let (wire, mut bare) = (part.legs[End::In][0], Net::default());
        let only = Legs::from_slice(&[bare.add_wire(self[wire].ty)]);
        bare.close([only.clone(), only]);
        let placed = self.replace(&part, &bare);
        observer.replaced(&part, &bare, &placed, None);
        changed.extend(self[wire].ends);
        Some(wire)
    }

    /// Takes a spider apart into one with this label and arity, which is returned, and others on that one's legs.
    pub fn unfuse(
        &mut self,
        node: NodeIx,
        (label, arity): (Label, [usize; 2]),
        sharing: &Sharing,
        open_leg: Option<u8>,
        observer: &mut impl Observer,
    ) -> NodeIx {
        let (Label::Spider(algebra, all_loops), Label::Spider(_, kept_loops)) = (self[node].label, label) else {
            return node;
        };
        let (part, mut pieces) = (self.part_of(node), Net::default());
        let legs =
            part.legs.each_ref().map(|legs| Legs::from_iter(legs.iter().map(|&leg| pieces.add_wire(self[leg].ty))));
        pieces.close(legs.clone());
        let owners: [&[u8]; 2] = sharing.split_at(legs[End::In].len()).into();
        let mut own = [Legs::new(), Legs::new()];
        for leg in 0..(arity[0] + arity[1]) as u8 {
            let end = if usize::from(leg) < arity[0] { End::In } else { End::Out };
            let behind =
                |end: End| legs[end].iter().zip(owners[end]).filter(|it| *it.1 == leg).map(|it| *it.0).collect();
            let mut group: [Legs; 2] = End::BOTH.map(behind);
            let loops = if open_leg == Some(leg) { all_loops - kept_loops } else { 0 };
            if group[end].len() == 1 && group[end.other()].is_empty() && loops == 0 {
                own[end].push(group[end][0]);
                continue;
            }
            let link = pieces.add_wire(algebra.ty);
            group[end.other()].insert(owners[end.other()].iter().take_while(|&&owner| owner == leg).count(), link);
            pieces.add_node(Label::Spider(algebra, loops), group);
            own[end].push(link);
        }
        let piece = pieces.add_node(label, own);
        let placed = self.replace(&part, &pieces);
        observer.replaced(&part, &pieces, &placed, None);
        placed.node(piece)
    }

    /// Takes two legs at one end of a commutative spider off it, as a node of their own.
    pub fn branch_off(&mut self, node: NodeIx, end: End, legs: [WireIx; 2], observer: &mut impl Observer) -> NodeIx {
        let Label::Spider(algebra, _) = self[node].label else { return node };
        let (arity, first, stem) = [([2, 1], 0, 2), ([1, 2], 1, 0)][end];
        let owner = |wire| legs.iter().position(|&leg| leg == wire).map_or(stem, |at| first + at as u8);
        let sharing = self[node].wires().map(owner).collect();
        self.unfuse(node, (Label::Spider(algebra, 0), arity), &sharing, Some(stem), observer)
    }
}

pub fn genus(node: &Node) -> u32 {
    if let Label::Spider(_, loops) = node.label { loops } else { 0 }
}
