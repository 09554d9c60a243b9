//! A best-first search from two nets at once, for moves that make them the same or at least more alike.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::colours::{Colouring, Target};
use super::graph::{Net, NodeIx};
use super::system::{Move, System};

/// What a move costs, against the distance that it gains. One that touches nothing of the last costs a detour more.
const STEP: u32 = 6;
const DETOUR: u32 = 12;

/// What a search found: the moves for each side.
pub enum Approach {
    Met([Vec<Move>; 2]),
    Nearer([Vec<Move>; 2]),
    /// Every net within reach has been seen.
    Saturated,
    OutOfWork,
}

/// A net that has been seen, but not kept: the move that makes it from an earlier one.
struct Candidate {
    side: usize,
    parent: Option<usize>,
    step: Move,
    cost: u32,
    /// Once it has been expanded.
    net: Option<Box<Net>>,
}

pub struct Search<'a> {
    system: &'a System,
    colouring: Colouring,
    candidates: Vec<Candidate>,
    seen: FxHashMap<u64, usize>,
    /// For each side, the candidates to expand, and whether away from the nodes that the last move touched.
    queues: [BinaryHeap<Reverse<(u32, bool, usize)>>; 2],
    /// For each side, the other's first net.
    targets: Vec<Target>,
    /// The nodes that have been looked at on each side.
    spent: [u64; 2],
}

impl<'a> Search<'a> {
    /// The nets must be simplified.
    pub fn new(system: &'a System, roots: [&Net; 2]) -> Self {
        let (colouring, candidates, seen, queues, targets, spent) = Default::default();
        let mut search = Search { system, colouring, candidates, seen, queues, targets, spent };
        for (side, root) in roots.into_iter().enumerate() {
            search.seen.insert(search.colouring.key(root), side);
            search.targets.insert(0, Target::of(&search.colouring));
            search.candidates.push(Candidate {
                side,
                parent: None,
                step: Move::Stay,
                cost: 0,
                net: Some(root.clone().into()),
            });
            search.queues[side].push(Reverse((0, true, side)));
        }
        search
    }

    pub fn spent(&self) -> u64 {
        self.spent[0] + self.spent[1]
    }

    /// Goes on until the sides meet, or so much work is done. Once they are nearer, it stops at `patience`.
    /// `is_new` says of a side and a key whether that would be progress, and not a return to where an earlier search began.
    pub fn run(
        &mut self,
        work: u64,
        patience: u64,
        is_new: &dyn Fn(usize, u64) -> bool,
        go_on: &dyn Fn() -> bool,
    ) -> Approach {
        let mut nearest = (self.targets[1].distance(&self.colouring), None);
        while self.spent() < if nearest.1.is_some() { patience } else { work } {
            let open = [0, 1].into_iter().filter(|&side| !self.queues[side].is_empty());
            let Some(side) = open.min_by_key(|&side| self.spent[side]) else { break };
            let Some(Reverse((priority, is_far, at))) = self.queues[side].pop() else { break };
            let Some((net, touched)) = self.net_of(at) else { continue };
            let detour = if is_far { DETOUR } else { 0 };
            if !is_far {
                self.queues[side].push(Reverse((priority + DETOUR, true, at)));
            }
            let cost = self.candidates[at].cost + STEP + if at < 2 { 0 } else { detour };
            for step in self.system.moves_at(&net, (!is_far).then_some(&touched)) {
                if self.candidates.len().is_multiple_of(64) && !go_on() {
                    return Approach::OutOfWork;
                }
                self.spent[side] += 8 + net.node_bound() as u64;
                let Some((next, _)) = self.system.after(&net, &step) else { continue };
                let (key, number) = (self.colouring.key(&next), self.candidates.len());
                let candidate = Candidate { side, parent: Some(at), step, cost, net: None };
                match self.seen.entry(key) {
                    Entry::Vacant(entry) => _ = entry.insert(number),
                    Entry::Occupied(entry) if self.candidates[*entry.get()].side == side => continue,
                    Entry::Occupied(entry) => {
                        let other = *entry.get();
                        self.candidates.push(candidate);
                        return Approach::Met(self.paths(&[number, other]));
                    }
                }
                let distance = self.targets[side].distance(&self.colouring);
                self.candidates.push(candidate);
                self.queues[side].push(Reverse((distance + cost, false, number)));
                if distance < nearest.0 && is_new(side, key) {
                    nearest = (distance, Some(number));
                }
            }
            self.candidates[at].net = Some(net);
        }
        match nearest.1 {
            _ if self.queues.iter().all(BinaryHeap::is_empty) => Approach::Saturated,
            Some(nearest) => Approach::Nearer(self.paths(&[nearest])),
            None => Approach::OutOfWork,
        }
    }

    /// The net of a candidate and, the first time, the nodes that its move touched.
    fn net_of(&mut self, at: usize) -> Option<(Box<Net>, Vec<NodeIx>)> {
        if let Some(net) = self.candidates[at].net.take() {
            return Some((net, Vec::new()));
        }
        let Candidate { parent, step, side, .. } = &self.candidates[at];
        let (net, touched) = self.system.after(self.candidates[(*parent)?].net.as_ref()?, step)?;
        self.spent[*side] += 8 + net.node_bound() as u64;
        Some((net.into(), touched))
    }

    fn paths(&self, ends: &[usize]) -> [Vec<Move>; 2] {
        let mut paths = [Vec::new(), Vec::new()];
        for &end in ends {
            let way = std::iter::successors(Some(end), |&at| self.candidates[at].parent).map(|at| &self.candidates[at]);
            let path = &mut paths[self.candidates[end].side];
            path.extend(way.filter(|candidate| candidate.parent.is_some()).map(|candidate| candidate.step.clone()));
            path.reverse();
        }
        paths
    }
}
