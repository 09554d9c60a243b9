//! The ways in which two nets overlap. Two spiders may share some of their legs, and then become one with all of both.

use super::graph::{End, Label, Legs, Net, Node, NodeIx, Nodes, WireIx};
use super::pattern::Match;
use super::spider::Sharing;

/// The most legs at one end of a spider that are shared in every way. Of more, none is overlapped.
const LEGS: usize = 4;

/// A net that is made of two, and where each of them lies in it.
pub struct Overlap {
    pub net: Net,
    pub matches: [Match; 2],
}

/// A leg of a shared node: which leg of each net's node it is.
type Shared = [Option<usize>; 2];

/// An overlap so far. The second net is laid on the first.
#[derive(Clone)]
struct Gluing<'a> {
    nets: [&'a Net; 2],
    /// For each node and each wire of the second net, the one of the first that it is.
    nodes: Vec<Option<NodeIx>>,
    wires: Vec<Option<WireIx>>,
    /// The nodes that are shared, and the legs of those that have been lined up.
    shared: Vec<[NodeIx; 2]>,
    legs: Vec<[Vec<Shared>; 2]>,
}

/// Every overlap that is connected and acyclic. Neither net may have a bare wire or a gap.
pub fn overlaps(nets: [&Net; 2]) -> Vec<Overlap> {
    let mut found = Vec::new();
    let (nodes, wires) = (vec![None; nets[1].node_bound()], vec![None; nets[1].wire_bound()]);
    let empty = Gluing { nets, nodes, wires, shared: Vec::new(), legs: Vec::new() };
    for pair in nets[0].nodes().flat_map(|ours| nets[1].nodes().map(move |theirs| [ours, theirs])) {
        let mut pending = Vec::from_iter(empty.clone().sharing(pair));
        while let Some(gluing) = pending.pop() {
            match gluing.shared.get(gluing.legs.len()) {
                Some(&next) => pending.extend(gluing.lined_up(next)),
                None => found.extend(gluing.finish()),
            }
        }
    }
    found
}

/// The leg of a spider behind which further legs at `end` can lie.
fn spare_leg(net: &Net, node: NodeIx, end: End) -> Option<u8> {
    let Label::Spider(algebra, _) = net[node].label else { return None };
    let [inputs, _] = net[node].arity();
    let is_spare = |&(leg, wire): &(usize, WireIx)| (leg < inputs) == (end == End::Out) && !net.is_internal(wire);
    let is_a_tree = net[node].legs[end.other()].len() == 1 && net[node].legs[end].len() > 1;
    let may_grow = algebra.branches[end] && (is_a_tree || (algebra.is_commutative && algebra.branches[end.other()]));
    net[node].wires().enumerate().find(is_spare).filter(|_| may_grow).map(|leg| leg.0 as u8)
}

impl<'a> Gluing<'a> {
    /// None if the two cannot be one node. An overlap is found from its least pair, and so only once.
    fn sharing(mut self, pair @ [ours, theirs]: [NodeIx; 2]) -> Option<Self> {
        if let Some(known) = self.nodes[theirs.index()] {
            return (known == ours).then_some(self);
        }
        let is_free = !self.nodes.contains(&Some(ours)) && self.shared.first().is_none_or(|&first| first < pair);
        self.nodes[theirs.index()] = Some(ours);
        self.shared.push(pair);
        (is_free && self.nets[0][ours].label == self.nets[1][theirs].label).then_some(self)
    }

    /// The ways to line up the legs of a shared node.
    fn lined_up(&self, pair: [NodeIx; 2]) -> Vec<Self> {
        let [inputs, outputs] = End::BOTH.map(|end| self.alignments(pair, end));
        let ways =
            inputs.iter().flat_map(|inputs| outputs.iter().map(move |outputs| [inputs.clone(), outputs.clone()]));
        ways.filter_map(|legs| self.clone().joined(pair, legs)).collect()
    }

    fn alignments(&self, pair: [NodeIx; 2], end: End) -> Vec<Vec<Shared>> {
        let nodes = [0, 1].map(|side| &self.nets[side][pair[side]]);
        let [ours, theirs] = nodes.map(|node| node.legs[end].len());
        let may_lack = [0, 1].map(|side| spare_leg(self.nets[side], pair[side], end).is_some());
        let mut all: Vec<Vec<Shared>> = Vec::new();
        if nodes[0].label.is_symmetric() && ours.max(theirs) <= LEGS {
            all.push((0..ours).map(|leg| [Some(leg), None]).collect());
            for leg in 0..theirs {
                let placed = |way: &Vec<Shared>| {
                    let free = (0..ours).filter(|&at| way[at][1].is_none()).map(|at| {
                        let mut way = way.clone();
                        way[at][1] = Some(leg);
                        way
                    });
                    Vec::from_iter(free.chain([[&way[..], &[[None, Some(leg)]]].concat()]))
                };
                all = all.iter().flat_map(placed).collect();
            }
        } else if !nodes[0].label.is_symmetric() {
            for shift in (1 - theirs as isize).min(0)..(ours as isize).max(1) {
                let leg = |at: isize, count: usize| usize::try_from(at).ok().filter(|&at| at < count);
                let span = shift.min(0)..(ours as isize).max(shift + theirs as isize);
                all.push(span.map(|at| [leg(at, ours), leg(at - shift, theirs)]).collect());
            }
        }
        // Spiders that share only their stem can be rewritten one after the other.
        let shares = |way: &Vec<Shared>| way.is_empty() || way.iter().any(|leg| !leg.contains(&None));
        all.retain(|way| shares(way) && way.iter().all(|leg| (0..2).all(|side| leg[side].is_some() || may_lack[side])));
        all
    }

    /// Makes one wire of each two that are one leg, and one node of those at its far end.
    fn joined(mut self, pair: [NodeIx; 2], legs: [Vec<Shared>; 2]) -> Option<Self> {
        let [first, second] = self.nets;
        for end in End::BOTH {
            for &leg in &legs[end] {
                let [ours, theirs] = [0, 1].map(|side| leg[side].map(|at| self.nets[side][pair[side]].legs[end][at]));
                let Some(theirs) = theirs else { continue };
                let far = second.beyond(end, theirs);
                let was_lined_up = self.shared[..self.legs.len()].iter().any(|done| done[1] == far);
                if was_lined_up && self.wires[theirs.index()] != ours {
                    return None;
                }
                let Some(ours) = ours else { continue };
                if !was_lined_up && self.wires.contains(&Some(ours)) {
                    return None;
                }
                self.wires[theirs.index()] = Some(ours);
                match [first.is_internal(ours), second.is_internal(theirs)] {
                    [true, true] => self = self.sharing([first.beyond(end, ours), far])?,
                    [false, true] if self.nodes[far.index()].is_some() => return None,
                    _ => {}
                }
            }
        }
        self.legs.push(legs);
        Some(self)
    }

    fn finish(mut self) -> Option<Overlap> {
        let ([first, second], mut net) = (self.nets, self.nets[0].clone());
        for wire in second.wires() {
            self.wires[wire.index()].get_or_insert_with(|| net.add_wire(second[wire].ty));
        }
        let image = |wire: &WireIx| self.wires[wire.index()];
        for (&[ours, theirs], legs) in self.shared.iter().zip(&self.legs) {
            let wire = |end: End, [a, b]: Shared| {
                a.map(|at| first[ours].legs[end][at]).or_else(|| image(&second[theirs].legs[end][b?]))
            };
            let legs = End::BOTH.map(|end| legs[end].iter().filter_map(|&leg| wire(end, leg)).collect());
            net.set(ours, Node { label: first[ours].label, legs });
        }
        let mut place = |node: NodeIx| {
            let legs = second[node].legs.each_ref().map(|legs| legs.iter().filter_map(image).collect());
            self.nodes[node.index()].unwrap_or_else(|| net.add_node(second[node].label, legs))
        };
        let images: [Nodes; 2] = [first.nodes().collect(), second.nodes().map(&mut place).collect()];
        let open = |end: End| {
            Legs::from_iter(net.nodes().flat_map(|node| net[node].legs[end].clone()).filter(|&it| !net.is_internal(it)))
        };
        let legs = End::BOTH.map(open);
        net.close(legs);
        let is_sound = net
            .nodes()
            .all(|node| End::BOTH.iter().all(|&end| net[node].legs[end].iter().all(|&it| net[it].ends[end] == node)));
        if !is_sound || net.in_order().len() < net.nodes().count() {
            return None;
        }
        let matches = [0, 1].map(|side| {
            let spiders =
                self.nets[side].nodes().filter(|&node| matches!(self.nets[side][node].label, Label::Spider(..)));
            Match {
                nodes: images[side].clone(),
                sharings: spiders.map(|node| self.sharing_of(side, node)).collect(),
                bare: None,
            }
        });
        Some(Overlap { net, matches })
    }

    /// How a spider of one net is taken out of its image.
    fn sharing_of(&self, side: usize, node: NodeIx) -> Sharing {
        let [inputs, outputs] = self.nets[side][node].arity();
        let Some(at) = self.shared.iter().position(|pair| pair[side] == node) else {
            return (0..(inputs + outputs) as u8).collect();
        };
        let owner = |end: End, leg: Shared| {
            let own = leg[side].map(|leg| (leg + [0, inputs][end]) as u8);
            own.or_else(|| spare_leg(self.nets[side], node, end))
        };
        End::BOTH
            .into_iter()
            .flat_map(|end| self.legs[at][end].iter().filter_map(move |&leg| owner(end, leg)))
            .collect()
    }
}
