//! Equations between diagrams as an ordered rewrite system, with the critical pairs of their convex overlaps.
//!
//! No order on diagrams is both total and stable under contexts, and overlaps that are not convex are left out. So this is
//! a way to find lemmas, and not a decision procedure.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::super::given::{EquationId, REWRITES, System};
use super::net::{Agent, Embedding, Indexed, Link, NODES, Net};

/// The most nodes in a critical pair that is kept.
const HEAVIEST: usize = 24;

/// The symbols from this one on are constructors.
pub const CONSTRUCTORS: u8 = 192;

/// An equation, from a side that is not below the other and has no bare wire.
struct Orientation {
    id: EquationId,
    from: Indexed,
    to: Net,
    /// It is above the other side, and so is used wherever it matches.
    is_rule: bool,
}

/// The active equations. Every net that it gives is canonical.
#[derive(Default)]
pub struct NetSystem {
    orientations: Vec<Orientation>,
    /// The features of each, side by side for a quick scan.
    features: Vec<u128>,
    /// A bit for each symbol of the goal. Pairs that have those are taken sooner.
    favoured: u128,
    /// The symbols that abbreviate a diagram, each with more than the size of that, so that it is written out.
    abbreviations: FxHashMap<u8, usize>,
    work: Cell<u64>,
}

/// Smaller is better: first less `size`, in which constructors count last; then merging before splitting; then trees of
/// merges that lean to the right, and trees of splits that lean to the left.
///
/// If both leant one way, the overlap that shows `(f * g) * h = f * (g * h)` for convolution would not be convex.
fn rank(net: &Net, size: impl Fn(&Agent) -> usize) -> [usize; 4] {
    let mut rank = [0; 4];
    let mut ancestors = [0_u64; NODES];
    // The size of the tree of one symbol that ends at each node, and of that which begins there.
    let mut above = [1; NODES];
    let mut below = [1; NODES];
    let spread = |node: usize| i32::from(net.agents[node].coarity) - i32::from(net.agents[node].arity);
    for (node, agent) in net.agents.iter().enumerate() {
        rank[usize::from(agent.symbol >= CONSTRUCTORS)] += size(agent);
        for (port, (source, _)) in
            agent.reads().iter().enumerate().filter_map(|(port, link)| Some((port, link.source()?)))
        {
            ancestors[node] |= ancestors[source] | 1 << source;
            if net.agents[source].symbol == agent.symbol && agent.coarity == 1 {
                above[node] += above[source];
                rank[3] += above[source] * (usize::from(agent.arity) - 1 - port);
            }
        }
        rank[2] += (0..node).filter(|&other| ancestors[node] >> other & 1 == 1 && spread(other) > spread(node)).count();
    }
    for (node, agent) in net.agents.iter().enumerate().rev() {
        if let [link] = agent.reads()
            && let Some((source, port)) = link.source().filter(|source| net.agents[source.0].symbol == agent.symbol)
        {
            below[source] += below[node];
            rank[3] += below[node] * port;
        }
    }
    rank
}

fn canonical(net: Net) -> Net {
    Indexed::new(net).canonical()
}

/// A bit for each symbol.
fn symbols(nets: [&Net; 2]) -> u128 {
    nets.iter().flat_map(|net| &net.agents).fold(0, |bits, agent| bits | 1 << (agent.symbol % 128))
}

impl NetSystem {
    /// Sets the priorities for a goal. If `axioms` are given, no equation may be active yet: those that abbreviate a diagram
    /// set the order. What the goal or an earlier abbreviation mentions is not abbreviated, so that there is no circle.
    pub fn aim(&mut self, axioms: &[[Net; 2]], goal: &[Net; 2]) {
        self.favoured = symbols(goal.each_ref());
        let mut kept = self.favoured;
        for [name, body] in axioms.iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
            if let [agent] = name.agents[..]
                && body.agents.len() > 1
                && name.outputs.iter().all(|link| link.source().is_some())
                && (kept | symbols([body; 2])) & symbols([name; 2]) == 0
            {
                kept |= symbols([name, body]);
                let size: usize = body.agents.iter().map(|agent| self.size(agent)).sum();
                self.abbreviations.insert(agent.symbol, 1 + size.min(1 << 20));
            }
        }
    }

    fn size(&self, agent: &Agent) -> usize {
        self.abbreviations.get(&agent.symbol).copied().unwrap_or(1 + usize::from(agent.arity + agent.coarity))
    }

    fn rank(&self, net: &Net) -> [usize; 4] {
        rank(net, |agent| self.size(agent))
    }

    fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// The first answer that `accept` gives for a rewrite of `target` by one of the orientations from `first` on.
    fn rewriting<T>(
        &self,
        target: &Indexed,
        first: usize,
        mut accept: impl FnMut(&Orientation, Net) -> Option<T>,
    ) -> Option<T> {
        self.spend(4 * target.net.agents.len() + (self.features.len() - first) / 8);
        let fits = |&at: &usize| self.features[at] & !target.features == 0;
        (first..self.features.len()).filter(fits).find_map(|at| {
            let orientation = &self.orientations[at];
            self.spend(target.net.agents.len());
            orientation.from.find_in(target, &mut |place| {
                self.spend(4 * target.net.agents.len());
                accept(orientation, target.net.rewritten(&orientation.from.net, place, &orientation.to)?)
            })
        })
    }

    /// One rewrite by a rule, with a result that is not canonical.
    fn by_rule(&self, target: &Indexed, first: usize) -> Option<(Net, EquationId)> {
        self.rewriting(target, first, |orientation, result| orientation.is_rule.then_some((result, orientation.id)))
    }

    /// One rewrite of a canonical net by an equation with no direction, to one that comes before it in a fixed order.
    fn by_order(&self, target: &Indexed, first: usize) -> Option<(Net, EquationId)> {
        if !self.orientations[first..].iter().any(|orientation| !orientation.is_rule) {
            return None;
        }
        let ours = (self.rank(&target.net), &target.net);
        self.rewriting(target, first, |orientation, result| {
            let result = Some(result).filter(|_| !orientation.is_rule).map(canonical)?;
            self.spend(8 * result.agents.len());
            ((self.rank(&result), &result) < ours).then_some((result, orientation.id))
        })
    }

    fn of(&self, id: EquationId) -> impl Iterator<Item = &Orientation> {
        self.orientations.iter().filter(move |orientation| orientation.id == id)
    }
}

impl System for NetSystem {
    type Form = Net;

    fn weight(&self, sides: [&Net; 2]) -> Option<u32> {
        let agents = || sides.iter().flat_map(|net| &net.agents);
        let nodes: u32 = agents().map(|agent| 5 - (self.favoured >> (agent.symbol % 128) & 1) as u32).sum();
        let wires = u32::from(sides[0].inputs) + sides[0].outputs.len() as u32;
        let lacking = (self.favoured & !symbols(sides)).count_ones();
        (agents().count() <= HEAVIEST).then_some(nodes + 3 * wires + 5 * lacking)
    }

    fn step(&self, net: &Net, only: Option<EquationId>) -> Option<(Net, EquationId)> {
        // Only the newest equation is asked for alone, and its orientations come last.
        let newest = |id| self.orientations.iter().rev().take_while(|orientation| orientation.id == id).count();
        let first = only.map_or(0, |id| self.orientations.len() - newest(id));
        let target = Indexed::new(net.clone());
        self.by_rule(&target, first)
            .map(|(result, id)| (canonical(result), id))
            .or_else(|| self.by_order(&target, first))
    }

    fn normal(&self, net: Net) -> Net {
        let mut target = Indexed::new(net);
        for _ in 0..REWRITES {
            if let Some((result, _)) = self.by_rule(&target, 0) {
                target = Indexed::new(result);
                continue;
            }
            target = Indexed::new(target.canonical());
            let Some((result, _)) = self.by_order(&target, 0) else { break };
            target = Indexed::new(result);
        }
        target.net
    }

    fn between(&self, [a, b]: [&Net; 2]) -> Option<EquationId> {
        let reaches = |[from, to]: [&Net; 2]| {
            self.rewriting(&Indexed::new(from.clone()), 0, |orientation, result| {
                (canonical(result) == *to).then_some(orientation.id)
            })
        };
        reaches([a, b]).or_else(|| reaches([b, a]))
    }

    fn overlaps(&self, [a, b]: [EquationId; 2], found: &mut dyn FnMut([Net; 3], [EquationId; 2])) {
        let in_place: Embedding = std::array::from_fn(|node| node as u8);
        for ours in self.of(a) {
            for theirs in self.of(b) {
                self.spend(ours.from.net.agents.len() * theirs.from.net.agents.len());
                ours.from.gluings(&theirs.from, &mut |peak, at| {
                    self.spend(16 * peak.agents.len());
                    let left = peak.rewritten(&ours.from.net, at, &ours.to);
                    if let Some((left, right)) = left.zip(peak.rewritten(&theirs.from.net, &in_place, &theirs.to)) {
                        found([left, peak, right].map(canonical), [a, b]);
                    }
                });
            }
        }
    }

    fn activate(&mut self, id: EquationId, [a, b]: [&Net; 2]) {
        for [from, to] in [[a, b], [b, a]] {
            let is_bare = |link: &Link| link.source().is_none();
            if self.rank(from) >= self.rank(to) && !from.agents.is_empty() && !from.outputs.iter().any(is_bare) {
                let is_rule = self.rank(from) > self.rank(to);
                let from = Indexed::new(from.clone());
                self.features.push(from.features);
                self.orientations.push(Orientation { id, from, to: to.clone(), is_rule });
            }
        }
    }

    fn retire(&mut self, id: EquationId) {
        self.orientations.retain(|orientation| orientation.id != id);
        self.features = self.orientations.iter().map(|orientation| orientation.from.features).collect();
    }

    fn work(&self) -> u64 {
        self.work.get()
    }
}
