//! Small questions about states and diagrams.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::checker::{NodeId, Origin, State, Step};
use crate::language::core::Type;
use crate::language::diagram::{Def, DefKind, Diagram, Draft, Equation, Gen, Side, Theory, Wire};

/// Whether `node` reads only what both sides have.
pub fn is_ready(state: &State, node: NodeId) -> bool {
    state.reads(node).all(|wire| match state.value(wire) {
        None => state.is_common(wire),
        Some(_) => state.leaves([wire]).into_iter().all(|leaf| state.is_common(leaf)),
    })
}

/// The wires that `node` reads and that cannot be copied.
pub fn linear_leaves(state: &State, node: NodeId) -> SmallVec<[Wire; 4]> {
    let mut leaves = SmallVec::new();
    for wire in state.reads(node).filter(|&wire| !state.ty(wire).is_classical()) {
        match state.value(wire) {
            None => leaves.push(wire),
            Some(_) => leaves.extend(state.leaves([wire]).into_iter().filter(|&leaf| !state.ty(leaf).is_classical())),
        }
    }
    leaves
}

/// The step that peels `node` from `side`, with its partner if it has one.
pub fn peel_step(side: Side, node: NodeId, partner: Option<NodeId>) -> Step {
    let mut nodes = [partner; 2];
    nodes[side] = Some(node);
    Step::Peel { nodes }
}

/// For each node, whether it is among `roots`, or an output or one of them depends on it.
pub fn needed(state: &State, roots: impl Iterator<Item = NodeId>, outputs: bool) -> Vec<bool> {
    let mut needed = vec![false; state.node_count()];
    let sides = Side::BOTH.into_iter().filter(|&side| outputs && !state.is_bottom(side));
    let mut pending = Vec::new();
    let mut reach = |node: NodeId, pending: &mut Vec<NodeId>| {
        if !std::mem::replace(&mut needed[node.index()], true) {
            pending.push(node);
        }
    };
    roots
        .chain(sides.flat_map(|side| state.outputs(side)).filter_map(|wire| state.source(wire)))
        .for_each(|node| reach(node, &mut pending));
    while let Some(node) = pending.pop() {
        state.reads(node).filter_map(|wire| state.source(wire)).for_each(|source| reach(source, &mut pending));
    }
    needed
}

/// The wires under the values that a node reads.
pub fn read_leaves(state: &State, node: NodeId) -> SmallVec<[Wire; 4]> {
    let built = state.reads(node).any(|wire| state.value(wire).is_some());
    if built { state.leaves(state.reads(node)).into() } else { state.reads(node).collect() }
}

/// The nodes that one side has and the other has not.
pub fn own_nodes(state: &State, side: Side) -> impl Iterator<Item = NodeId> + '_ {
    state.nodes().filter(move |&(_, scope)| scope == side.into()).map(|(node, _)| node)
}

/// An equation whose left side is `diagram`, and whose right side is only there to make a state of it.
pub fn one_sided(diagram: &Arc<Diagram>) -> Equation {
    Equation([diagram.clone(), Arc::new(Draft::new(diagram.inputs().to_vec()).finish(Vec::new()))])
}

/// A state whose left side is numbered as `diagram` is.
pub fn state_of(theory: &Theory, diagram: &Arc<Diagram>) -> State {
    State::new(theory, &one_sided(diagram))
}

/// The ops and recursive boxes that some diagrams reach: what a premise can be about. An op with
/// parameters is one symbol, whatever its arguments.
pub fn symbols<'a>(theory: &'a Theory, diagrams: impl IntoIterator<Item = &'a Diagram>) -> FxHashSet<Gen> {
    let symbol = |generator: Gen| match generator.def().map(|def| &theory[def]) {
        Some(&Def { kind: DefKind::Op(op, _), .. }) => Some(Gen::Op(op)),
        Some(def) => def.recursive.then_some(generator),
        None => matches!(generator, Gen::Op(_)).then_some(generator),
    };
    theory.reachable(diagrams).into_iter().filter_map(symbol).collect()
}

/// What is in the brackets of a call.
pub fn brackets(theory: &Theory, generator: Gen) -> &[Arc<Diagram>] {
    generator.def().and_then(|def| theory[def].kind.call()).map_or(&[], |call| &call.1.maps)
}

/// Whether two nodes read the same values, whatever their generators.
pub fn read_alike(state: &State, [a, b]: [NodeId; 2]) -> bool {
    state.reads(a).len() == state.reads(b).len() && state.reads(a).zip(state.reads(b)).all(|(a, b)| state.same(a, b))
}

/// With nothing left to run, an input of finite type on which the outputs differ.
pub fn differing_input(state: &State) -> Option<Wire> {
    if state.nodes().next().is_some() || state.has_bottom() {
        return None;
    }
    let mut pairs: Vec<(Wire, Wire)> = state.outputs(Side::Left).zip(state.outputs(Side::Right)).collect();
    while let Some((l, r)) = pairs.pop() {
        match (state.value(l), state.value(r)) {
            _ if state.same(l, r) => {}
            (Some(l), Some(r)) if state.generator(l) == state.generator(r) => {
                pairs = state.reads(l).zip(state.reads(r)).collect()
            }
            _ => {
                return [l, r]
                    .into_iter()
                    .find(|&wire| state.origin(wire) == Origin::Input && state.ty(wire).summands().is_some());
            }
        }
    }
    None
}

/// `unfold ; fold = id`, at an inductive type.
pub fn refolding(theory: &Theory, ty: Type) -> Equation {
    let mut draft = Draft::new(vec![ty]);
    let parts = draft.push(Gen::Unfold(ty), [Wire(0)], theory.outputs(Gen::Unfold(ty)).len());
    let whole = draft.push(Gen::Fold(ty), parts.iter(), 1);
    Equation::new(draft.finish(vec![whole.at(0)]), Diagram::identity(vec![ty]))
}
