//! Cuts two nets alike: into one skeleton that both have, and convex parts in which they differ.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::colours::{Colouring, mix};
use super::graph::{End, Label, Legs, Net, NodeIx, Part, WireIx};

/// How far around a node the two nets are compared.
const RADIUS: usize = 6;
/// Nodes that agree only nearer than this correspond only if they are joined to nodes that do.
const SEED_RADIUS: usize = 3;

/// Which nodes of two nets correspond. It is a guess: a bad one makes parts that are not equal.
pub struct Correspondence<'a> {
    nets: [&'a Net; 2],
    pub partners: [Vec<Option<NodeIx>>; 2],
}

struct Matcher<'a> {
    found: Correspondence<'a>,
    /// For each side, the colours at each radius, and last those that see the whole net.
    colours: [Vec<Vec<u64>>; 2],
    /// For each side, [`Net::ports`].
    ports: [Vec<[u32; 2]>; 2],
    /// Pairs that are joined alike to a pair that corresponds, by how far they agree.
    candidates: Vec<Vec<[NodeIx; 2]>>,
}

impl<'a> Correspondence<'a> {
    /// The likeliest pairs are fixed first: from the boundary, and from neighbourhoods that each net has once.
    pub fn new(nets: [&'a Net; 2], is_inert: &dyn Fn(Label) -> bool) -> Self {
        let colours = nets.map(|net| {
            let mut colouring = Colouring::default();
            colouring.begin(net);
            let mut all = vec![colouring.nodes.clone()];
            for _ in 0..RADIUS {
                colouring.refine(net);
                all.push(colouring.nodes.clone());
            }
            colouring.refine_by_cones(net);
            colouring.refine_by_cones(net);
            all.push(colouring.nodes);
            all
        });
        let found = Correspondence { nets, partners: nets.map(|net| vec![None; net.node_bound()]) };
        let mut matcher =
            Matcher { found, colours, ports: nets.map(Net::ports), candidates: vec![Vec::new(); RADIUS + 2] };
        matcher.pair([NodeIx::BOUNDARY; 2]);
        for radius in (0..=RADIUS + 1).rev() {
            matcher.spread(radius);
            if radius >= SEED_RADIUS {
                let colours = [0, 1].map(|side| matcher.colours[side][radius].clone());
                matcher.seed(&colours, radius);
            }
            if radius == SEED_RADIUS {
                matcher.seed(&nets.map(|net| ranks(net, is_inert)), radius);
            }
        }
        matcher.found
    }

    /// Whether the nets are the same, but for the order of symmetric legs. Then this is the partner of each wire of the first.
    pub fn isomorphism(&self) -> Option<Vec<Option<WireIx>>> {
        let [ours, theirs] = self.wire_partners();
        let is_whole = |side: usize, wires: &[Option<WireIx>]| {
            self.nets[side].nodes().all(|node| self.partners[side][node.index()].is_some())
                && self.nets[side].wires().all(|wire| wires[wire.index()].is_some())
        };
        (is_whole(0, &ours) && is_whole(1, &theirs)).then_some(ours)
    }

    fn wire_partners(&self) -> [Vec<Option<WireIx>>; 2] {
        let [ours, theirs] = self.nets;
        let mut wires = self.nets.map(|net| vec![None; net.wire_bound()]);
        let mut ports = [0, 1].map(|side| vec![0; self.nets[side].wire_bound()]);
        for (net, ports) in self.nets.into_iter().zip(&mut ports) {
            for node in net.nodes().chain([NodeIx::BOUNDARY]).filter(|&node| !net[node].label.is_symmetric()) {
                net[node].legs[End::In].iter().zip(1..).for_each(|(wire, port)| ports[wire.index()] = port);
            }
        }
        for (source, partner) in self.pairs() {
            for (port, &wire) in ours[source].legs[End::Out].iter().enumerate() {
                let all = &theirs[partner].legs[End::Out][..];
                let candidates = if ours[source].label.is_symmetric() { all } else { &all[port..=port] };
                let reader = self.partners[0][ours[wire].ends[End::In].index()];
                let fits = |&&other: &&WireIx| {
                    wires[1][other.index()].is_none()
                        && reader == Some(theirs[other].ends[End::In])
                        && ports[0][wire.index()] == ports[1][other.index()]
                };
                if let Some(&other) = candidates.iter().find(fits) {
                    (wires[0][wire.index()], wires[1][other.index()]) = (Some(other), Some(wire));
                }
            }
        }
        wires
    }

    pub fn pairs(&self) -> impl Iterator<Item = (NodeIx, NodeIx)> {
        (0..).map(NodeIx).zip(&self.partners[0]).filter_map(|(ours, theirs)| Some((ours, (*theirs)?)))
    }

    /// Takes a node of the first net out of the skeleton, with its partner.
    fn release(&mut self, node: NodeIx) -> bool {
        let partner = if node == NodeIx::BOUNDARY { None } else { self.partners[0][node.index()].take() };
        partner.iter().for_each(|partner| self.partners[1][partner.index()] = None);
        partner.is_some()
    }

    /// Adds the nodes around a part to it, but for those that stay, and tells whether there were any.
    pub fn grow(&mut self, part: &Part, stays: &dyn Fn(Label) -> bool) -> bool {
        let net = self.nets[0];
        let around =
            End::BOTH.into_iter().flat_map(|end| part.legs[end].iter().map(move |&wire| net.beyond(end, wire)));
        around.filter(|&node| !stays(net[node].label) && self.release(node)).count() > 0
    }

    /// The parts, each on both sides with its legs in the same order. All of them are convex at once.
    pub fn parts(&mut self) -> Vec<[Part; 2]> {
        loop {
            let doomed = match self.regions() {
                Ok(parts) => match self.on_cycles(&parts) {
                    none if none.is_empty() => return parts,
                    doomed => doomed,
                },
                Err(doomed) => doomed,
            };
            doomed.into_iter().for_each(|node| _ = self.release(node));
        }
    }

    /// The connected regions outside the skeleton. Fails with the symmetric nodes at which it cannot tell which leg is which.
    fn regions(&self) -> Result<Vec<[Part; 2]>, Vec<NodeIx>> {
        let (wires, nets) = (self.wire_partners(), self.nets);
        let element = |side: usize, wire: WireIx| side * nets[0].wire_bound() + wire.index();
        let closed = nets[0].wire_bound() + nets[1].wire_bound();
        let mut regions = UnionFind::new(closed + 1);
        let (mut loose, mut ambiguous) = (Vec::new(), Vec::new());
        for (ours, theirs) in self.pairs() {
            for end in End::BOTH {
                let [left, right] = [(0, ours), (1, theirs)].map(|(side, node)| {
                    Legs::from_iter(
                        nets[side][node].legs[end].iter().copied().filter(|it| wires[side][it.index()].is_none()),
                    )
                });
                if left.len() > 1 && nets[0][ours].label.is_symmetric() {
                    ambiguous.push(ours);
                }
                for (left, right) in left.into_iter().zip(right) {
                    regions.union(element(0, left), element(1, right));
                    loose.push((end.other(), [left, right]));
                }
            }
        }
        if !ambiguous.is_empty() {
            return Err(ambiguous);
        }
        let outside = |side: usize| nets[side].nodes().filter(move |node| self.partners[side][node.index()].is_none());
        let outside = Vec::from_iter([0, 1].into_iter().flat_map(|side| outside(side).map(move |node| (side, node))));
        let first = |side: usize, node: NodeIx| nets[side][node].wires().next().map_or(closed, |it| element(side, it));
        for &(side, node) in &outside {
            nets[side][node].wires().for_each(|wire| _ = regions.union(first(side, node), element(side, wire)));
        }
        let (mut parts, mut numbers) = (Vec::<[Part; 2]>::new(), FxHashMap::default());
        for (end, pair) in loose {
            let next = parts.len();
            let at = *numbers.entry(regions.find_mut(element(0, pair[0]))).or_insert(next);
            parts.resize_with(parts.len().max(at + 1), Default::default);
            [0, 1].into_iter().for_each(|side| parts[at][side].legs[end].push(pair[side]));
        }
        // What touches no skeleton makes one more part.
        let rest = parts.len();
        for (side, node) in outside {
            let at = numbers.get(&regions.find_mut(first(side, node))).copied().unwrap_or(rest);
            parts.resize_with(parts.len().max(at + 1), Default::default);
            parts[at][side].nodes.push(node);
        }
        Ok(parts)
    }

    /// The nodes of the skeleton that lie on a cycle, once each part is one node.
    fn on_cycles(&self, parts: &[[Part; 2]]) -> Vec<NodeIx> {
        let (net, mut edges) = (self.nets[0], Vec::new());
        let mut is_loose = vec![false; net.wire_bound()];
        for ([part, _], vertex) in parts.iter().zip(net.node_bound() as u32..) {
            part.legs.iter().flatten().for_each(|wire| is_loose[wire.index()] = true);
            edges.extend(part.legs[End::In].iter().map(|&wire| (net[wire].ends[End::Out].0, vertex)));
            edges.extend(part.legs[End::Out].iter().map(|&wire| (vertex, net[wire].ends[End::In].0)));
        }
        let kept = self.pairs().flat_map(|pair| &net[pair.0].legs[End::Out]).filter(|wire| !is_loose[wire.index()]);
        edges.extend(kept.map(|&wire| (net[wire].ends[End::Out].0, net[wire].ends[End::In].0)));
        let graph = DiGraph::<(), ()>::from_edges(edges.into_iter().filter(|edge| edge.0 != 0 && edge.1 != 0));
        let cycles = petgraph::algo::kosaraju_scc(&graph).into_iter().filter(|component| component.len() > 1).flatten();
        cycles.map(NodeIndex::index).filter(|&it| it < net.node_bound()).map(|it| NodeIx(it as u32)).collect()
    }
}

impl Matcher<'_> {
    fn is_free(&self, side: usize, node: NodeIx) -> bool {
        self.found.partners[side][node.index()].is_none()
    }

    fn pair(&mut self, [ours, theirs]: [NodeIx; 2]) {
        let [left, right] = self.found.nets;
        self.found.partners[0][ours.index()] = Some(theirs);
        self.found.partners[1][theirs.index()] = Some(ours);
        for end in End::BOTH {
            for (port, &wire) in left[ours].legs[end].iter().enumerate() {
                let (all, next) = (&right[theirs].legs[end][..], left.beyond(end, wire));
                if !self.is_free(0, next) {
                    continue;
                }
                let others = if left[ours].label.is_symmetric() { all } else { &all[port..=port] };
                for &other in others {
                    let pair = [next, right.beyond(end, other)];
                    let [a, b] = [&left[pair[0]], &right[pair[1]]];
                    let is_alike = a.label == b.label && a.arity() == b.arity();
                    let ports = [self.ports[0][wire.index()], self.ports[1][other.index()]].map(|it| it[end.other()]);
                    if is_alike && (a.label.is_symmetric() || ports[0] == ports[1]) {
                        let colours = self.colours[0].iter().zip(&self.colours[1]).skip(1);
                        let radius = colours.take_while(|(a, b)| a[pair[0].index()] == b[pair[1].index()]).count();
                        self.candidates[radius].push(pair);
                    }
                }
            }
        }
    }

    /// Pairs the candidates that agree at least so far.
    fn spread(&mut self, radius: usize) {
        while let Some(pair) = self.candidates[radius..].iter_mut().rev().find_map(Vec::pop) {
            if self.is_free(0, pair[0]) && self.is_free(1, pair[1]) {
                self.pair(pair);
            }
        }
    }

    /// Pairs the nodes whose colour each side has once. Colours that see the whole net need not be unique, and 0 is none.
    fn seed(&mut self, colours: &[Vec<u64>; 2], radius: usize) {
        let mut groups = FxHashMap::<u64, [Vec<NodeIx>; 2]>::default();
        let nets = self.found.nets;
        for side in [0, 1] {
            for node in nets[side].nodes().filter(|&node| self.is_free(side, node) && colours[side][node.index()] != 0)
            {
                groups.entry(colours[side][node.index()]).or_default()[side].push(node);
            }
        }
        for ours in nets[0].nodes() {
            let Some([left, right]) = groups.get(&colours[0][ours.index()]) else { continue };
            let is_clear = left.len() == right.len() && (left.len() == 1 || radius > RADIUS);
            if is_clear
                && self.is_free(0, ours)
                && let Some(&theirs) = right.iter().find(|&&theirs| self.is_free(1, theirs))
                && (nets[0][ours].label, nets[0][ours].arity()) == (nets[1][theirs].label, nets[1][theirs].arity())
            {
                self.pair([ours, theirs]);
                self.spread(radius);
            }
        }
    }
}

/// For each inert node, a hash of its label and of the most such nodes on a path to it. Rewriting seldom changes that,
/// so it tells the repeats of a periodic diagram apart.
fn ranks(net: &Net, is_inert: &dyn Fn(Label) -> bool) -> Vec<u64> {
    let (mut depths, mut ranks) = (vec![0; net.node_bound()], vec![0; net.node_bound()]);
    for node in net.in_order() {
        depths[node.index()] = net.neighbours(node, End::In).map(|it| depths[it.index()]).max().unwrap_or(0);
        if let Label::Plain(generator) = net[node].label
            && is_inert(net[node].label)
        {
            depths[node.index()] += 1;
            ranks[node.index()] = mix(generator.into(), depths[node.index()]);
        }
    }
    ranks
}
