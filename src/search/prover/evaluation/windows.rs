//! Parts of a state that may be the same channel on both sides.

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::checker::{NodeId, Scope, State};
use crate::language::diagram::{Gen, Side, Wire};
use crate::search::prover::proof::{Part, Selection, read_leaves};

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
    let mut found = IndexMap::<usize, [Part; 2]>::new();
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

/// All that each side can run with only the nodes that it `admits`, in parts that no qubit joins. A part comes once for
/// each likely way to pair the wires that leave it.
pub fn beginnings(state: &State, admits: &impl Fn(NodeId) -> bool) -> Vec<Selection> {
    let mut order = Vec::new();
    let mut is_inside = vec![None; state.node_count()];
    for (node, _) in state.nodes() {
        let mut stack = vec![node];
        while let Some(&node) = stack.last() {
            let sources = read_leaves(state, node)
                .into_iter()
                .filter(|&wire| !state.is_common(wire))
                .filter_map(|wire| state.source(wire));
            let sources = Vec::from_iter(sources);
            if let Some(&source) = sources.iter().find(|source| is_inside[source.index()].is_none()) {
                stack.push(source);
                continue;
            }
            let fits = state.scope(node) != Some(Scope::Both)
                && admits(node)
                && sources.iter().all(|it| is_inside[it.index()] == Some(true));
            if is_inside[node.index()].replace(fits).is_none() && fits {
                order.push(node);
            }
            stack.pop();
        }
    }
    let mut joined = UnionFind::new(state.wire_count() + state.node_count());
    for &node in &order {
        let wires = read_leaves(state, node).into_iter().chain(state.results(node).iter());
        let joining = wires.filter(|&wire| !(state.is_common(wire) && state.ty(wire).is_classical()));
        joining.for_each(|wire| _ = joined.union(state.wire_count() + node.index(), wire.index()));
    }
    // Parts that read no shared qubit have nothing to pair them by, and are taken as one.
    let reads_input = |node: NodeId| {
        read_leaves(state, node).into_iter().any(|it| state.is_common(it) && !state.ty(it).is_classical())
    };
    let anchored: FxHashSet<usize> =
        order.iter().filter(|&&it| reads_input(it)).map(|it| joined.find(state.wire_count() + it.index())).collect();
    let mut parts = IndexMap::<Option<usize>, [Vec<NodeId>; 2]>::new();
    for &node in &order {
        let part = parts
            .entry(Some(joined.find(state.wire_count() + node.index())).filter(|it| anchored.contains(it)))
            .or_default();
        state.scope(node).into_iter().flat_map(Scope::sides).for_each(|side| part[side].push(node));
    }
    let fates = Side::BOTH.map(|side| fates(state, side, &|node| is_inside[node.index()] == Some(true)));
    parts.into_values().flat_map(|nodes| pairings(state, &fates, &nodes)).collect()
}

/// What becomes of a wire: its first reader and the port, or else the output that it is.
type Fate = Result<(Gen, Option<usize>), usize>;

/// The wires that a side uses outside its beginning.
fn fates(state: &State, side: Side, is_inside: &impl Fn(NodeId) -> bool) -> FxHashMap<Wire, Fate> {
    let mut fates = FxHashMap::default();
    for (node, _) in state.nodes().filter(|&(node, scope)| scope.has(side) && !is_inside(node)) {
        for wire in read_leaves(state, node) {
            fates.entry(wire).or_insert(Ok((state.generator(node), state.reads(node).position(|read| read == wire))));
        }
    }
    for (position, output) in state.outputs(side).enumerate() {
        state.leaves([output]).into_iter().for_each(|wire| _ = fates.entry(wire).or_insert(Err(position)));
    }
    fates
}

fn pairings(state: &State, fates: &[FxHashMap<Wire, Fate>; 2], nodes: &[Vec<NodeId>; 2]) -> Vec<Selection> {
    let read = nodes.iter().flatten().flat_map(|&node| read_leaves(state, node));
    let mut inputs = Vec::from_iter(read.filter(|&wire| state.is_common(wire)));
    inputs.sort_unstable();
    inputs.dedup();
    // A classical input that both sides go on reading is no output of the window.
    inputs.retain(|wire| !state.ty(*wire).is_classical() || !fates.iter().all(|side| side.contains_key(wire)));
    let [left, mut right] = Side::BOTH.map(|side| leaving(state, &fates[side], &inputs, &nodes[side]));
    if left.len() != right.len() {
        return Vec::new();
    }
    let by_line = right.clone();
    let mut by_fate: Vec<Option<Wire>> = Vec::new();
    for wire in &left {
        by_fate.push(right.iter().position(|other| fates[1][other] == fates[0][wire]).map(|at| right.remove(at)));
    }
    let mut rest = right.into_iter();
    let mut orders =
        vec![by_fate.into_iter().filter_map(|wire| wire.or_else(|| rest.next())).collect(), by_line.clone()];
    if by_line.len() <= SHUFFLED {
        for turn in 0..by_line.len() {
            let turned: Vec<Wire> = by_line[turn..].iter().chain(&by_line[..turn]).copied().collect();
            orders.extend([turned.iter().rev().copied().collect(), turned]);
        }
    }
    let mut seen = FxHashSet::default();
    let typed = |order: &Vec<Wire>| order.iter().zip(&left).all(|(&r, &l)| state.ty(l) == state.ty(r));
    let part = |side: Side, outputs| Some(Part { nodes: nodes[side].clone(), outputs });
    let orders = orders.into_iter().filter(|order| typed(order) && seen.insert(order.clone()));
    orders.map(|order| Selection::new(part(Side::Left, left.clone()), part(Side::Right, order))).collect()
}

/// The wires of a part that the rest of its side uses, in the order of the inputs that they continue.
fn leaving(state: &State, fates: &FxHashMap<Wire, Fate>, inputs: &[Wire], nodes: &[NodeId]) -> Vec<Wire> {
    let mut lines: FxHashMap<Wire, usize> = inputs.iter().copied().zip(0..).collect();
    for &node in nodes {
        let qubits: Vec<Wire> = state.reads(node).filter(|&wire| !state.ty(wire).is_classical()).collect();
        for (port, result) in state.results(node).iter().enumerate() {
            lines.insert(result, qubits.get(port).and_then(|wire| lines.get(wire)).map_or(lines.len(), |&line| line));
        }
    }
    let mut ends = Vec::from_iter(lines.keys().copied().filter(|wire| fates.contains_key(wire)));
    ends.sort_unstable_by_key(|wire| (lines[wire], *wire));
    ends
}
