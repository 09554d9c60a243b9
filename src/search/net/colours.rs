//! Colour refinement (Weisfeiler and Leman): a hash of each node's neighbourhood, whatever the order of symmetric legs.
//!
//! The colours tell nets apart, say how alike two are, and suggest which nodes correspond. No proof rests on them.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::graph::{End, Label, Net, NodeIx};

pub fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x243F_6A88_85A3_08D3) * u128::from(b ^ 0x9E37_79B9_7F4A_7C15);
    (product as u64) ^ (product >> 64) as u64
}

/// Working space for colouring one net after another.
#[derive(Default)]
pub struct Colouring {
    /// The boundary, and then the nodes, each after all that it reads.
    order: Vec<NodeIx>,
    pub nodes: Vec<u64>,
    /// For each end of each wire, the colour of the node there, with the port.
    ends: Vec<[u64; 2]>,
    /// For each wire, a hash of all that depends on it, and of all that it depends on.
    cones: Vec<[u64; 2]>,
    features: Vec<u64>,
}

fn port(label: Label, at: usize) -> u64 {
    if label.is_symmetric() { 0 } else { at as u64 + 1 }
}

impl Colouring {
    /// Colours each node by its label.
    pub fn begin(&mut self, net: &Net) {
        self.order = net.in_order();
        self.order.insert(0, NodeIx::BOUNDARY);
        self.nodes.resize(net.node_bound(), 0);
        self.ends.resize(net.wire_bound(), [0; 2]);
        self.order.iter().for_each(|&node| self.nodes[node.index()] = FxBuildHasher.hash_one(net[node].label));
        self.mark_ends(net);
    }

    fn mark_ends(&mut self, net: &Net) {
        for &node in &self.order {
            let (colour, label) = (self.nodes[node.index()], net[node].label);
            for end in End::BOTH {
                for (at, wire) in net[node].legs[end].iter().enumerate() {
                    self.ends[wire.index()][end] = mix(colour, 2 * port(label, at) + end as u64);
                }
            }
        }
    }

    fn wire(&self, wire: usize) -> u64 {
        mix(self.ends[wire][0], self.ends[wire][1])
    }

    /// Makes each colour see one node further. The boundary keeps its own, so that a change does not show everywhere.
    pub fn refine(&mut self, net: &Net) {
        for &node in &self.order[1..] {
            let mut around = 0_u64;
            for end in End::BOTH {
                for wire in &net[node].legs[end] {
                    around = around.wrapping_add(mix(self.wire(wire.index()), end as u64));
                }
            }
            self.nodes[node.index()] = mix(self.nodes[node.index()], around);
        }
        self.mark_ends(net);
    }

    /// Hashes the cones above and below each wire, from the present colours.
    fn trace_cones(&mut self, net: &Net) {
        self.cones.resize(net.wire_bound(), [0; 2]);
        let count = self.order.len();
        for end in End::BOTH {
            for at in 0..count {
                let node = self.order[if end == End::Out || at == 0 { at } else { count - at }];
                let mut hash = self.nodes[node.index()];
                if at > 0 {
                    for wire in net[node].legs[end.other()].iter() {
                        hash =
                            hash.wrapping_add(mix(self.cones[wire.index()][end], self.ends[wire.index()][end.other()]));
                    }
                }
                for wire in &net[node].legs[end] {
                    self.cones[wire.index()][end] = mix(hash, self.ends[wire.index()][end]);
                }
            }
        }
    }

    /// Makes each colour see all that is above and below its node.
    pub fn refine_by_cones(&mut self, net: &Net) {
        self.trace_cones(net);
        for &node in &self.order[1..] {
            let cones = net[node].wires().map(|wire| self.cones[wire.index()]);
            self.nodes[node.index()] = cones.fold(self.nodes[node.index()], |sum, [a, b]| sum.wrapping_add(mix(a, b)));
        }
        self.mark_ends(net);
    }

    /// Lists what is seen from each wire, at several distances, and returns a hash of the whole net.
    pub fn key(&mut self, net: &Net) -> u64 {
        let mut key = 0_u64;
        self.features.clear();
        self.begin(net);
        self.trace_cones(net);
        for wire in net.wires() {
            let [below, above] = self.cones[wire.index()];
            key = key.wrapping_add(mix(below, above));
            self.features.extend([below, above]);
        }
        self.features.extend(self.order[1..].iter().map(|node| self.nodes[node.index()]));
        for is_refined in [false, true] {
            if is_refined {
                self.refine(net);
            }
            for wire in net.wires() {
                self.features.push(self.wire(wire.index()));
            }
        }
        self.features.iter().fold(key, |key, &feature| key.wrapping_add(feature))
    }
}

/// A hash of an equation, whatever the order of its sides, its inputs and its outputs.
pub fn key_of_pair(sides: &[Net; 2]) -> u64 {
    let mut colourings = sides.each_ref().map(|side| {
        let mut colouring = Colouring::default();
        colouring.begin(side);
        colouring
    });
    for _ in 0..4 {
        for end in End::BOTH {
            for (ours, theirs) in sides[0].legs(end).iter().zip(sides[1].legs(end)) {
                let [left, right] = &mut colourings;
                let [ours, theirs] = [&mut left.ends[ours.index()], &mut right.ends[theirs.index()]];
                (ours[end.other()], theirs[end.other()]) = (theirs[end], ours[end]);
            }
        }
        colourings.iter_mut().zip(sides).for_each(|(colouring, side)| colouring.refine(side));
    }
    let sum = |it: &Colouring| it.order[1..].iter().fold(0_u64, |sum, node| sum.wrapping_add(it.nodes[node.index()]));
    mix(sum(&colourings[0]), 1).wrapping_add(mix(sum(&colourings[1]), 1))
}

/// What is seen from the wires of one net, to measure others against.
pub struct Target {
    /// How often it has each feature, and how many of those the comparison of this number has used.
    counts: FxHashMap<u64, (u32, u32, u32)>,
    total: u32,
    comparisons: u32,
}

impl Target {
    /// The net whose [key](Colouring::key) was taken last.
    pub fn of(colouring: &Colouring) -> Target {
        let mut counts = FxHashMap::<u64, (u32, u32, u32)>::default();
        colouring.features.iter().for_each(|&feature| counts.entry(feature).or_default().0 += 1);
        Target { counts, total: colouring.features.len() as u32, comparisons: 0 }
    }

    /// How many features only one of the two nets has.
    pub fn distance(&mut self, colouring: &Colouring) -> u32 {
        self.comparisons += 1;
        let mut common = 0;
        for feature in &colouring.features {
            if let Some((count, used, when)) = self.counts.get_mut(feature) {
                if std::mem::replace(when, self.comparisons) != self.comparisons {
                    *used = 0;
                }
                common += u32::from(used < count);
                *used += 1;
            }
        }
        self.total + colouring.features.len() as u32 - 2 * common
    }
}
