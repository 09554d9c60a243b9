//! Finds one side of a rule in a net, modulo the laws of its algebras: a spider of the rule may be any part of a larger one.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::graph::{Algebra, End, Label, Net, Node, NodeIx, Nodes, WireIx};
use super::spider::{Sharing, genus};

/// The most ways to share out the legs of one spider. With more, only the most uneven are tried.
const SHARINGS: usize = 64;
/// The most nodes in a pattern, and legs on one of its spiders.
pub const LARGEST: usize = 64;

/// An equation of a [`System`](super::System), in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RuleIx {
    pub equation: usize,
    /// The side that is replaced.
    pub from: usize,
}

impl RuleIx {
    pub fn reversed(self) -> RuleIx {
        RuleIx { from: 1 - self.from, ..self }
    }
}

/// A net to look for.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub net: Net,
    /// For each node, the internal wires in an order in which each touches a node that is placed, if that one is
    /// placed first. It is empty if the net cannot be looked for.
    plans: Vec<Vec<(WireIx, End)>>,
    /// Each input leads to each output, so no path can leave a match and come back.
    pub is_always_convex: bool,
}

/// Where a pattern lies: the image of each node and, for a spider, how that is taken apart.
#[derive(Clone, Debug, Default)]
pub struct Match {
    pub nodes: Nodes,
    pub sharings: SmallVec<[Sharing; 2]>,
    /// The image of the bare wire beside a scalar.
    pub bare: Option<WireIx>,
}

pub type Found<'a> = dyn FnMut(Match) -> ControlFlow<()> + 'a;

impl Pattern {
    /// The net must have no gaps.
    pub fn new(net: Net) -> Pattern {
        let count = net.nodes().count();
        let bare = net.wires().filter(|&wire| net[wire].ends == [NodeIx::BOUNDARY; 2]).count();
        let is_scalar = bare == 1 && net[NodeIx::BOUNDARY].arity() == [1, 1];
        if count > LARGEST || (bare > 0 && !is_scalar) || net.nodes().any(|it| net[it].wires().count() > LARGEST) {
            return Pattern { net, plans: Vec::new(), is_always_convex: false };
        }
        let plans = net.nodes().map(|first| plan(&net, first, count)).collect::<Option<_>>().unwrap_or_default();
        let reaches_all = |&input: &WireIx| {
            let mut reached = vec![net[input].ends[End::In]];
            for node in net.in_order() {
                if net.neighbours(node, End::In).any(|source| reached.contains(&source)) {
                    reached.push(node);
                }
            }
            net.legs(End::Out).iter().all(|&output| reached.contains(&net[output].ends[End::Out]))
        };
        let is_always_convex = is_scalar || net.legs(End::In).iter().all(reaches_all);
        Pattern { net, plans, is_always_convex }
    }

    /// Whether it is small and connected, or else a scalar beside one bare wire, which may be any wire of its type.
    pub fn can_be_found(&self) -> bool {
        !self.plans.is_empty()
    }

    /// The first leg of a node that is an input or an output of the pattern.
    pub fn open_leg(&self, node: NodeIx) -> Option<u8> {
        self.net[node].wires().position(|wire| !self.net.is_internal(wire)).map(|leg| leg as u8)
    }

    /// Every match that has one of the nodes of `focus`, once. They need not be convex.
    pub fn find(&self, net: &Net, focus: &[NodeIx], is_whole: bool, found: &mut Found) -> ControlFlow<()> {
        for (first, plan) in self.net.nodes().zip(&self.plans).take(if is_whole { 1 } else { usize::MAX }) {
            for &image in focus.iter().filter(|&&image| may_be(&self.net[first], &net[image])) {
                let mut search = Search {
                    pattern: self,
                    net,
                    focus,
                    first,
                    nodes: Nodes::from_elem(NodeIx::BOUNDARY, self.net.node_bound()),
                    wires: SmallVec::from_elem(None, self.net.wire_bound()),
                };
                search.nodes[first.index()] = image;
                search.follow(plan, found)?;
            }
        }
        ControlFlow::Continue(())
    }
}

fn plan(net: &Net, first: NodeIx, count: usize) -> Option<Vec<(WireIx, End)>> {
    let (mut placed, mut plan, mut next) = (vec![first], Vec::<(WireIx, End)>::new(), 0);
    while let Some(&node) = placed.get(next) {
        for end in End::BOTH {
            for &wire in net[node].legs[end].iter().filter(|&&wire| net.is_internal(wire)) {
                if plan.iter().all(|step| step.0 != wire) {
                    plan.push((wire, end));
                }
                if !placed.contains(&net.beyond(end, wire)) {
                    placed.push(net.beyond(end, wire));
                }
            }
        }
        next += 1;
    }
    (placed.len() == count).then_some(plan)
}

fn may_be(ours: &Node, theirs: &Node) -> bool {
    match (ours.label, theirs.label) {
        (Label::Spider(a, least), Label::Spider(b, loops)) => {
            let [[ins, outs], [all_ins, all_outs]] = [ours.arity(), theirs.arity()];
            let has_room =
                if a.bends() { ins + outs <= all_ins + all_outs } else { ins <= all_ins && outs <= all_outs };
            a == b && least <= loops && has_room
        }
        (Label::Plain(a), Label::Plain(b)) => a == b,
        _ => false,
    }
}

struct Search<'a> {
    pattern: &'a Pattern,
    net: &'a Net,
    focus: &'a [NodeIx],
    /// The first node of the pattern whose image is in focus.
    first: NodeIx,
    /// The boundary stands for no image.
    nodes: Nodes,
    wires: SmallVec<[Option<WireIx>; 16]>,
}

impl Search<'_> {
    fn follow(&mut self, plan: &[(WireIx, End)], found: &mut Found) -> ControlFlow<()> {
        let Some((&(wire, end), rest)) = plan.split_first() else { return self.share_out(found) };
        let (pattern, net) = (&self.pattern.net, self.net);
        let [near, far] = [pattern[wire].ends[end], pattern.beyond(end, wire)];
        let mut candidates = &net[self.nodes[near.index()]].legs[end][..];
        if let (Label::Plain(_), Some(port)) = (pattern[near].label, pattern[near].port(end, wire)) {
            candidates = &candidates[port..=port];
        }
        let known = self.nodes[far.index()];
        for &image in candidates {
            let target = net.beyond(end, image);
            let fits = if known == NodeIx::BOUNDARY {
                may_be(&pattern[far], &net[target])
                    && !self.nodes.contains(&target)
                    && (far > self.first || !self.focus.contains(&target))
            } else {
                known == target && !self.wires.contains(&Some(image))
            };
            let is_plain = matches!(pattern[far].label, Label::Plain(_));
            if fits && (!is_plain || pattern[far].port(end.other(), wire) == net[target].port(end.other(), image)) {
                (self.nodes[far.index()], self.wires[wire.index()]) = (target, Some(image));
                self.follow(rest, found)?;
                (self.nodes[far.index()], self.wires[wire.index()]) = (known, None);
            }
        }
        ControlFlow::Continue(())
    }

    /// Reports the placed nodes, with each way to take their spiders apart.
    fn share_out(&self, found: &mut Found) -> ControlFlow<()> {
        let pattern = &self.pattern.net;
        let mut bare = None;
        if let Some(&wire) = pattern.legs(End::In).first().filter(|&&it| pattern[it].ends[End::In] == NodeIx::BOUNDARY)
        {
            let is_outside = |other: WireIx| {
                let source = self.net[other].ends[End::Out];
                let label = self.net[source].label;
                // Those of a value or of a copy have no one place in a diagram.
                matches!(label, Label::Boundary | Label::Spider(..))
                    && !label.is_wiring()
                    && !self.nodes[1..].contains(&source)
            };
            bare = self.net.wires().find(|&other| self.net[other].ty == pattern[wire].ty && is_outside(other));
            if bare.is_none() {
                return ControlFlow::Continue(());
            }
        }
        let mut choices = SmallVec::<[Vec<Sharing>; 4]>::new();
        for node in pattern.nodes().filter(|&node| matches!(pattern[node].label, Label::Spider(..))) {
            choices.push(self.sharings(node));
            if choices.last().is_some_and(Vec::is_empty) {
                return ControlFlow::Continue(());
            }
        }
        let count = choices.iter().map(Vec::len).fold(1, usize::saturating_mul);
        for mut code in 0..count.min(4 * SHARINGS) {
            let chosen = |ways: &Vec<Sharing>| {
                let way = ways[code % ways.len()].clone();
                code /= ways.len();
                way
            };
            found(Match { nodes: self.nodes[1..].into(), sharings: choices.iter().map(chosen).collect(), bare })?;
        }
        ControlFlow::Continue(())
    }

    fn sharings(&self, node: NodeIx) -> Vec<Sharing> {
        let (ours, theirs) = (&self.pattern.net[node], &self.net[self.nodes[node.index()]]);
        let Label::Spider(algebra, _) = ours.label else { return Vec::new() };
        if genus(ours) < genus(theirs) && self.pattern.open_leg(node).is_none() {
            return Vec::new();
        }
        let pinned = SmallVec::from_iter(ours.wires().map(|wire| self.wires[wire.index()]));
        let legs = Distribution { pinned, inputs: ours.legs[End::In].len(), algebra, theirs };
        if algebra.is_commutative { legs.in_any_order() } else { legs.in_order() }
    }
}

/// The legs of a spider, to be shared out among those of a pattern's.
struct Distribution<'a> {
    /// For each leg of the pattern's, the one leg that it is, unless it is an input or an output and so may have several.
    pinned: SmallVec<[Option<WireIx>; 8]>,
    inputs: usize,
    algebra: Algebra,
    theirs: &'a Node,
}

impl Distribution<'_> {
    fn legs(&self, end: End) -> std::ops::Range<usize> {
        [0..self.inputs, self.inputs..self.pinned.len()][end].clone()
    }

    fn open(&self, end: End) -> impl Iterator<Item = u8> {
        self.legs(end).filter(|&leg| self.pinned[leg].is_none()).map(|leg| leg as u8)
    }

    fn in_any_order(&self) -> Vec<Sharing> {
        let mut options = SmallVec::<[Sharing; 8]>::new();
        for end in End::BOTH {
            let free =
                Sharing::from_iter(self.open(end).chain(self.open(end.other()).filter(|_| self.algebra.branches[end])));
            options.extend(self.theirs.legs[end].iter().map(|&wire| {
                let pinned = self.pinned.iter().position(|&leg| leg == Some(wire));
                pinned.map_or_else(|| free.clone(), |leg| Sharing::from_slice(&[leg as u8]))
            }));
        }
        let count = options.iter().map(SmallVec::len).fold(1, usize::saturating_mul);
        let mut all = if count > SHARINGS {
            self.uneven(&options)
        } else {
            let decoded = |mut code: usize| {
                let pick = |owners: &Sharing| {
                    let owner = owners[code % owners.len()];
                    code /= owners.len();
                    owner
                };
                options.iter().map(pick).collect()
            };
            (0..count).map(decoded).collect()
        };
        // A leg with nothing behind it would need a unit.
        all.retain(|sharing| {
            let owners: [&[u8]; 2] = sharing.split_at(self.theirs.legs[End::In].len()).into();
            let behind = |end: End| if self.algebra.bends() { sharing } else { owners[end] };
            End::BOTH.into_iter().all(|end| self.open(end).all(|leg| behind(end).contains(&leg)))
        });
        all
    }

    /// The sharings in which one open leg takes all that it can, and each of the others one.
    fn uneven(&self, options: &[Sharing]) -> Vec<Sharing> {
        let open = Sharing::from_iter(self.open(End::In).chain(self.open(End::Out)));
        let mut all = Vec::new();
        for &main in &open {
            let first = options.iter().map(|owners| if owners.contains(&main) { main } else { owners[0] });
            let mut ways = vec![Sharing::from_iter(first)];
            for &leg in open.iter().filter(|&&leg| leg != main) {
                let moved = |way: &Sharing| {
                    let movable = (0..way.len()).filter(|&at| options[at].contains(&leg));
                    Vec::from_iter(movable.map(|at| {
                        let mut way = way.clone();
                        way[at] = leg;
                        way
                    }))
                };
                ways = ways.iter().flat_map(moved).take(SHARINGS).collect();
            }
            all.append(&mut ways);
        }
        all
    }

    /// Each leg takes a run. What lies outside all the runs goes behind the pattern's stem, if that is open.
    fn in_order(&self) -> Vec<Sharing> {
        let [inputs, outputs] = End::BOTH.map(|end| {
            let is_tree = self.algebra.branches[end] && self.legs(end.other()).len() == 1 && self.legs(end).len() > 1;
            let stem = if is_tree { self.open(end.other()).next() } else { None };
            let mut all = Vec::new();
            for before in 0..=stem.map_or(0, |_| self.theirs.legs[end].len()) {
                self.runs(end, self.legs(end).start, stem, Sharing::from_elem(stem.unwrap_or(0), before), &mut all);
            }
            all
        });
        let pairs =
            inputs.iter().flat_map(|ins| outputs.iter().map(move |outs| ins.iter().chain(outs).copied().collect()));
        pairs.take(SHARINGS).collect()
    }

    fn runs(&self, end: End, leg: usize, stem: Option<u8>, mut so_far: Sharing, all: &mut Vec<Sharing>) {
        let legs = &self.theirs.legs[end];
        if leg == self.legs(end).end {
            so_far.extend(stem.into_iter().cycle().take(legs.len() - so_far.len()));
            all.extend((so_far.len() == legs.len()).then_some(so_far));
            return;
        }
        while so_far.len() < legs.len()
            && all.len() < SHARINGS
            && self.pinned[leg].is_none_or(|it| it == legs[so_far.len()])
        {
            so_far.push(leg as u8);
            self.runs(end, leg + 1, stem, so_far.clone(), all);
        }
    }
}
