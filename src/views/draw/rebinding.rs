//! `if b` consumes `b`, and binds it again to `ff` in one arm and to `tt` in the other. A picture shows `b` going by.

use std::cmp::Ordering;

use crate::language::core::Type;
use crate::language::diagram::{DefId, Diagram, Draft, Gen, Side, Theory, Wire};

/// An arm without the outputs that are rebound. If it still reads the constant that `if` gave it, that is a first input.
pub fn trimmed(theory: &Theory, def: DefId, arm: &Diagram) -> Diagram {
    let kept = arm.outputs().iter().zip(theory[def].rebound()).filter(|(_, is_rebound)| !is_rebound);
    let arm = arm.with_outputs(kept.map(|(&wire, _)| wire).collect());
    let rebinds = |side: Side| {
        let first = theory[def].contents()[side as usize].nodes().next();
        first.is_some_and(|node| node.generator == Gen::Inject(side, Type::bit()))
    };
    let count = arm.inputs().len();
    if theory[def].inputs[0] != Type::bit() || !Side::BOTH.into_iter().all(rebinds) || arm.reads()[count] == 0 {
        return arm;
    }
    let mut draft = Draft::new([&[Type::bit()], arm.inputs()].concat());
    let moved = |wire: &Wire| match wire.index().cmp(&count) {
        Ordering::Less => Wire(wire.0 + 1),
        Ordering::Equal => Wire(0),
        Ordering::Greater => *wire,
    };
    arm.nodes()
        .skip(1)
        .for_each(|node| _ = draft.push(node.generator, node.inputs.iter().map(moved), node.outputs.len()));
    draft.finish(arm.outputs().iter().map(moved).collect())
}

/// A diagram for drawing only, since its tests lack some of their ports.
pub struct Plain {
    pub diagram: Diagram,
    pub types: Vec<Type>,
    pub lit: Vec<bool>,
}

/// Reads each tested bit in place of its rebinding, but at a gate, which the bit goes through. In an arm, constant bits
/// that nothing reads are left out.
pub fn plain(theory: &Theory, diagram: &Diagram, lit: &[bool], is_arm: bool) -> Plain {
    let (mut draft, reads) = (Draft::new(diagram.inputs().to_vec()), diagram.reads());
    let (mut image, mut types, mut kept) =
        (Vec::from_iter(draft.input_wires().iter()), diagram.inputs().to_vec(), Vec::new());
    for (node, &lit) in diagram.nodes().zip(lit) {
        if is_arm && matches!(node.generator, Gen::Inject(_, ty) if ty == Type::bit()) && reads[image.len()] == 0 {
            image.push(Wire(0));
            continue;
        }
        let test = if super::gates::gate(theory, node.generator).is_none() { node.generator.def() } else { None };
        let rebound = test.map_or_else(|| vec![false; node.outputs.len()], |def| theory[def].rebound());
        let inputs = Vec::from_iter(node.inputs.iter().map(|wire| image[wire.index()]));
        draft.push(node.generator, inputs.iter().copied(), rebound.iter().filter(|is_rebound| !**is_rebound).count());
        for (&ty, is_rebound) in theory.outputs(node.generator).iter().zip(rebound) {
            image.push(if is_rebound { inputs[0] } else { Wire(types.len() as u32) });
            types.extend((!is_rebound).then_some(ty));
        }
        kept.push(lit);
    }
    Plain {
        diagram: draft.finish(diagram.outputs().iter().map(|wire| image[wire.index()]).collect()),
        types,
        lit: kept,
    }
}
