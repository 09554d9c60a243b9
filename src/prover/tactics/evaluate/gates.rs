//! Finds small beginnings of two unitary circuits that look equal.
//!
//! For a few qubits at a time, every way to begin the left is matched against every way to begin the right, by a
//! digest. So a window ends exactly where its rewrite does, even if the next rewrite starts there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::front::{Front, Reach, widened, widenings};
use crate::checker::NodeId;
use crate::diagram::{Side, Wire};
use crate::model::quantum::{Gate, Sketch};
use crate::prover::proof::{Part, Selection};

/// The most qubits in a window.
const LINES: usize = 8;
/// The most gates of one side that a window is chosen from.
const GATES: usize = 64;
/// The most beginnings of one side, on one set of qubits.
const BEGINNINGS: usize = 1500;
/// The amplitudes that one search may compute.
const WORK: usize = 12_000_000;
/// What a set of qubits, and a beginning, cost beside their amplitudes.
const SET: usize = 2000;
const BEGINNING: usize = 32;

/// The gates of a region that have run, as a set of positions, and what they do.
type Beginning = (u64, Sketch);

/// The gates of a region, on numbered lines.
struct GateList {
    /// Each with its lines, and with the gates just before it.
    gates: Vec<(NodeId, Gate, [usize; 2], u64)>,
}

/// The first window found, looking at narrow ones first, and at those where the sides visibly differ.
pub fn window(front: &Front, gate: &impl Fn(NodeId) -> Option<Gate>) -> Option<Selection> {
    let admits = |node| gate(node).is_some();
    let mut queue: BinaryHeap<_> = front.seeds(&admits).into_iter().map(|seed| Reverse((seed.len(), seed))).collect();
    let mut seen = FxHashSet::default();
    let mut work = 0;
    while let Some(Reverse((cost, inputs))) = queue.pop().filter(|_| work < WORK) {
        if inputs.len() > LINES || !seen.insert(inputs.clone()) {
            continue;
        }
        let regions = Side::BOTH.map(|side| front.region(side, &inputs, &admits, GATES));
        let circuits = regions.each_ref().map(|region| GateList::new(front, &inputs, region, gate));
        let beginnings = circuits.each_ref().map(|circuit| circuit.beginnings(inputs.len()));
        work += SET + (beginnings[0].len() + beginnings[1].len()) * (BEGINNING + (1 << inputs.len()));
        if let Some((run, image)) = meet(&beginnings) {
            return Some(selection(front, &inputs, &circuits, run, &image));
        }
        for (further, one_sided) in widenings(&regions) {
            let price = further.len() + if one_sided { 0 } else { 2 };
            queue.push(Reverse((cost + price, widened(&inputs, further))));
        }
    }
    None
}

impl GateList {
    fn new(front: &Front, inputs: &[Wire], region: &Reach, gate: &impl Fn(NodeId) -> Option<Gate>) -> GateList {
        let mut wires = inputs.to_vec();
        let mut last = vec![0; inputs.len()];
        let mut gates = Vec::new();
        for &node in region.nodes.iter().take(GATES) {
            let lines: Vec<usize> =
                front.state.reads(node).filter_map(|read| wires.iter().position(|&wire| wire == read)).collect();
            let (Some(gate), Some(&first), Some(&second)) = (gate(node), lines.first(), lines.last()) else { break };
            let before = last[first] | last[second];
            for (&line, result) in lines.iter().zip(front.state.results(node).iter()) {
                (wires[line], last[line]) = (result, 1 << gates.len());
            }
            gates.push((node, gate, [first, second], before));
        }
        GateList { gates }
    }

    /// The ways to begin, shortest first.
    fn beginnings(&self, lines: usize) -> Vec<Beginning> {
        let mut found = vec![(0, Sketch::new(lines))];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while next < found.len() && found.len() < BEGINNINGS {
            let run = found[next].0;
            for (position, &(_, gate, lines, before)) in self.gates.iter().enumerate() {
                if run >> position & 1 == 0 && run & before == before && seen.insert(run | 1 << position) {
                    found.push((run | 1 << position, found[next].1.after(gate, lines)));
                }
            }
            next += 1;
        }
        found
    }
}

/// The shortest two beginnings that look equal and are not both empty, and which right line each left line is.
fn meet([left, right]: &[Vec<Beginning>; 2]) -> Option<([u64; 2], Vec<usize>)> {
    let mut by_key = FxHashMap::<u64, Vec<&Beginning>>::default();
    left.iter().for_each(|beginning| by_key.entry(beginning.1.key()).or_default().push(beginning));
    let alike = right.iter().flat_map(|theirs| {
        let ours = by_key.get(&theirs.1.key()).into_iter().flatten().take(4);
        ours.filter(|ours| ours.0 | theirs.0 != 0).map(move |&ours| [ours, theirs])
    });
    let mut alike: Vec<_> = alike.collect();
    alike.sort_by_key(|[ours, theirs]| ours.0.count_ones() + theirs.0.count_ones());
    alike.into_iter().find_map(|[ours, theirs]| Some(([ours.0, theirs.0], ours.1.matching(&theirs.1)?)))
}

fn selection(front: &Front, inputs: &[Wire], circuits: &[GateList; 2], run: [u64; 2], image: &[usize]) -> Selection {
    let [(left, left_ends), (right, right_ends)] = Side::BOTH.map(|side| {
        let mut nodes = Vec::new();
        let mut ends = inputs.to_vec();
        for (_, &(node, _, lines, _)) in circuits[side].gates.iter().enumerate().filter(|at| run[side] >> at.0 & 1 == 1)
        {
            nodes.push(node);
            lines.into_iter().zip(front.state.results(node).iter()).for_each(|(line, result)| ends[line] = result);
        }
        (nodes, ends)
    });
    let ends = left_ends.into_iter().zip(image.iter().map(|&line| right_ends[line]));
    let (left_outputs, right_outputs) = ends.filter(|(left, right)| left != right).unzip();
    Selection::new(
        Some(Part { nodes: left, outputs: left_outputs }),
        Some(Part { nodes: right, outputs: right_outputs }),
    )
}
