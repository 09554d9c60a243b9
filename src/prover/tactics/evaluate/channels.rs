//! Windows that may measure, prepare, discard, branch and loop, and so have no lines to follow.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::front::{Front, widened, widenings};
use crate::checker::{NodeId, State};
use crate::diagram::{Gen, Side, Wire};
use crate::prover::proof::{Part, Selection, read_leaves};

/// The most nodes on one side of a window.
const NODES: usize = 400;
/// The most inputs of a window, and of one that is not all gates.
const WIDEST: usize = 32;
const WIDEST_CHANNEL: usize = 4;
/// The most gates on one side of a window that is wider than that.
const GATES: usize = 96;
/// Up to this many outputs are tried in every order.
const SHUFFLED: usize = 3;

/// The parts of the state that no wire joins to the rest, but for classical inputs.
pub fn components(state: &State) -> Vec<Selection> {
    let mut pending: Vec<_> = state.outputs(Side::Left).zip(state.outputs(Side::Right)).collect();
    let mut pairs = Vec::new();
    let mut seen = FxHashSet::default();
    while let Some((l, r)) = pending.pop() {
        match (state.value(l), state.value(r)) {
            _ if !seen.insert((l, r)) || state.same(l, r) => {}
            (Some(l), Some(r)) if state.generator(l) == state.generator(r) => {
                pending.extend(state.reads(l).zip(state.reads(r)));
            }
            _ => pairs.push([l, r]),
        }
    }
    // Wires come first, then nodes, then pairs of outputs.
    let nodes = state.wire_count();
    let outputs = state.wire_count() + state.node_count();
    let mut joined = UnionFind::new(outputs + pairs.len());
    let mut join = |member: usize, wire: Wire| {
        if !(state.is_common(wire) && state.ty(wire).is_classical()) {
            joined.union(member, wire.index());
        }
    };
    for (node, _) in state.nodes() {
        read_leaves(state, node)
            .into_iter()
            .chain(state.results(node).iter())
            .for_each(|wire| join(nodes + node.index(), wire));
    }
    for (index, &pair) in pairs.iter().enumerate() {
        state.leaves(pair).into_iter().for_each(|wire| join(outputs + index, wire));
    }
    let mut found = indexmap::IndexMap::<usize, [Part; 2]>::new();
    for (node, scope) in state.nodes() {
        let parts = found.entry(joined.find_mut(nodes + node.index())).or_default();
        scope.sides().for_each(|side| parts[side].nodes.push(node));
    }
    for (index, pair) in pairs.into_iter().enumerate().rev() {
        if let Some(parts) = found.get_mut(&joined.find_mut(outputs + index)) {
            Side::BOTH.into_iter().for_each(|side| parts[side].outputs.push(pair[side]));
        }
    }
    found.into_values().map(|[left, right]| Selection::new(Some(left), Some(right))).collect()
}

/// Windows that take all that runs on some inputs, narrow ones first. Each is widened where the sides differ.
pub fn windows(
    front: &Front,
    admits: &impl Fn(NodeId) -> bool,
    is_gate: &impl Fn(NodeId) -> bool,
    most: usize,
) -> Vec<Selection> {
    let mut queue: std::collections::VecDeque<_> = front.seeds(admits).into();
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    while let Some(inputs) = queue.pop_front().filter(|_| found.len() < most && seen.len() < 8 * most) {
        if inputs.len() > WIDEST || !seen.insert(inputs.clone()) {
            continue;
        }
        let regions = Side::BOTH.map(|side| match inputs.len() {
            0..=WIDEST_CHANNEL => front.region(side, &inputs, admits, NODES),
            _ => front.region(side, &inputs, is_gate, GATES),
        });
        found.extend(pairings(front, &inputs, regions.each_ref().map(|region| &region.nodes[..])));
        let one_sided = widenings(&regions).any(|widening| widening.1);
        let further = || widenings(&regions).filter(|widening| widening.1 == one_sided).map(|widening| widening.0);
        queue.push_back(widened(&inputs, further().flatten()));
        queue.extend(further().map(|further| widened(&inputs, further)).filter(|wider| wider.len() <= WIDEST_CHANNEL));
    }
    found
}

/// What becomes of a wire: its first reader and the port, or else the output that it is.
type Fate = Result<(Gen, Option<usize>), u32>;

/// The likely ways to pair the wires that leave two regions.
fn pairings(front: &Front, inputs: &[Wire], nodes: [&[NodeId]; 2]) -> Vec<Selection> {
    let state = front.state;
    let [mut left, mut right] = Side::BOTH.map(|side| leaving(front, side, inputs, nodes[side]));
    // A classical input that both sides go on reading is no output of the window.
    let shared =
        |wire: Wire, others: &[(Wire, Fate)]| state.ty(wire).is_classical() && others.iter().any(|it| it.0 == wire);
    let both: Vec<Wire> = inputs.iter().copied().filter(|&wire| shared(wire, &left) && shared(wire, &right)).collect();
    [&mut left, &mut right].into_iter().for_each(|ends| ends.retain(|end| !both.contains(&end.0)));
    if left.len() != right.len() || nodes.iter().all(|nodes| nodes.is_empty()) {
        return Vec::new();
    }
    let by_line: Vec<Wire> = right.iter().map(|end| end.0).collect();
    let mut by_fate: Vec<Option<Wire>> = Vec::new();
    for (_, fate) in &left {
        by_fate.push(right.iter().position(|end| end.1 == *fate).map(|at| right.remove(at).0));
    }
    let mut rest = right.into_iter().map(|end| end.0);
    let mut orders =
        vec![by_fate.into_iter().filter_map(|wire| wire.or_else(|| rest.next())).collect(), by_line.clone()];
    if by_line.len() <= SHUFFLED {
        for turn in 0..by_line.len() {
            let turned: Vec<Wire> = by_line[turn..].iter().chain(&by_line[..turn]).copied().collect();
            orders.extend([turned.iter().rev().copied().collect(), turned]);
        }
    }
    let outputs: Vec<Wire> = left.iter().map(|end| end.0).collect();
    let mut seen = FxHashSet::default();
    let typed = |order: &Vec<Wire>| order.iter().zip(&outputs).all(|(&r, &l)| state.ty(l) == state.ty(r));
    let part = |side: Side, outputs| Some(Part { nodes: nodes[side].to_vec(), outputs });
    let orders = orders.into_iter().filter(|order| typed(order) && seen.insert(order.clone()));
    orders.map(|order| Selection::new(part(Side::Left, outputs.clone()), part(Side::Right, order))).collect()
}

/// The wires of a region that the rest of its side uses, in the order of the inputs that they continue.
fn leaving(front: &Front, side: Side, inputs: &[Wire], nodes: &[NodeId]) -> Vec<(Wire, Fate)> {
    let state = front.state;
    let inside: FxHashSet<_> = nodes.iter().collect();
    let mut lines: FxHashMap<Wire, usize> = inputs.iter().copied().zip(0..).collect();
    for &node in nodes {
        let qubits: Vec<Wire> = state.reads(node).filter(|&wire| !state.ty(wire).is_classical()).collect();
        for (port, result) in state.results(node).iter().enumerate() {
            lines.insert(result, qubits.get(port).and_then(|wire| lines.get(wire)).map_or(lines.len(), |&line| line));
        }
    }
    let fate = |wire: Wire| match front.readers(side, wire).iter().find(|reader| !inside.contains(reader)) {
        Some(&reader) => Some(Ok((state.generator(reader), state.reads(reader).position(|read| read == wire)))),
        None => front.returned(side, wire).map(Err),
    };
    let mut ends: Vec<_> = lines.keys().filter_map(|&wire| Some((wire, fate(wire)?))).collect();
    ends.sort_unstable_by_key(|end| (lines[&end.0], end.0));
    ends
}
