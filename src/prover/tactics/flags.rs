//! Peels a branch that both sides begin with, and that only reads flags. Splitting on n flags that a loop keeps would give
//! it 2ⁿ states.
//!
//! If both sides begin with `if x then { s = p(s) }`, that goes whole, and `x` stays unknown.

use crate::checker::{NodeId, State};
use crate::diagram::{DefKind, Diagram, Gen, Side, Theory};
use crate::lang::Type;
use crate::prover::proof::{Attempt, NextMove, Proof, Survey, is_ready, linear_leaves, own_nodes, peel_step};
use crate::prover::tactic::{About, Applied, Branch, Progress, Tactic};

/// How many nodes a branch may have, at any depth.
const NODES: usize = 200;

/// What a wire is known to carry.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Carried {
    Element,
    /// The same bit as this input of the branch.
    Input(usize),
    Constant(Side),
    Other,
}

#[derive(Default)]
pub struct Flags;

impl Tactic for Flags {
    fn about(&self) -> About {
        About {
            name: "flags",
            summary: "peels a test of read-only flags whole, where splitting would multiply the states",
        }
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        Progress::changed_if(branch.survey.loops && peel_branch(proof, branch.attempt, &mut branch.survey))
    }
}

/// Peels the copair that the next move would split, and tells whether it did. If the other side has not come to
/// such a copair yet, its move becomes the next.
fn peel_branch(proof: &mut Proof, attempt: &mut Attempt, survey: &mut Survey) -> bool {
    let state = &attempt.state;
    let Some(NextMove::Split(_)) = survey.next else { return false };
    let branch = |side: Side| {
        let Some(NextMove::Split(bit)) = survey.moves[side] else { return None };
        own_nodes(state, side)
            .find(|&node| state.reads(node).next() == Some(bit) && only_reads_flags(proof, state, node))
    };
    let Some(side) = Side::BOTH.into_iter().find(|&side| survey.moves[side] == survey.next) else { return false };
    let Some(node) = branch(side) else { return false };
    let other = side.other();
    let Some(partner) = own_nodes(state, other).find(|&partner| state.congruent(node, partner)) else {
        if survey.heads[other].is_empty() && attempt.history.unrolls[other] < 2 && branch(other).is_none() {
            survey.next = survey.moves[other].or(survey.next);
        }
        return false;
    };

    let peeled = proof.take(attempt, peel_step(side, node, Some(partner)));
    // A failed branch is now no run to start a counterexample from, so a round that splits must follow.
    proof.want_rounds(peeled.into());
    peeled
}

/// Whether the node is a test at the front of its side that returns, with its flags as they were.
fn only_reads_flags(proof: &Proof, state: &State, node: NodeId) -> bool {
    let generator = state.generator(node);
    let mut room = NODES;
    let inputs = proof.theory.inputs(generator).iter().enumerate().map(|(at, &ty)| carried_by(ty, Carried::Input(at)));
    let is_kept = |result: &Carried| matches!(result, Carried::Element | Carried::Input(_));
    proof.is_test(generator)
        && !proof.loops(generator)
        && is_ready(state, node)
        && !linear_leaves(state, node).is_empty()
        && results(proof.theory, generator, &inputs.collect::<Vec<_>>(), &mut room)
            .is_some_and(|results| results.iter().all(is_kept))
}

fn carried_by(ty: Type, if_bit: Carried) -> Carried {
    match ty {
        _ if ty.atom_name().is_some() => Carried::Element,
        _ if ty == Type::bit() => if_bit,
        _ => Carried::Other,
    }
}

/// What a generator returns. None if it is too large, or if some path may not return.
fn results(theory: &Theory, generator: Gen, inputs: &[Carried], room: &mut usize) -> Option<Vec<Carried>> {
    *room = room.checked_sub(1).filter(|_| !theory.loops(generator))?;
    match (generator, generator.def().map(|def| &theory[def])) {
        (Gen::Inject(side, ty), _) => Some(vec![carried_by(ty, Carried::Constant(side))]),
        (Gen::Op(_), _) => Some(theory.outputs(generator).iter().map(|&ty| carried_by(ty, Carried::Other)).collect()),
        (_, Some(def)) => match (&def.kind, &def.body) {
            (DefKind::Case(ty, arms), _) if *ty == Type::bit() => {
                let left = outputs(theory, &arms[0], &inputs[1..], room)?;
                let right = outputs(theory, &arms[1], &inputs[1..], room)?;
                let is_guard = |carried, side| carried == inputs[0] || carried == Carried::Constant(side);
                let joined = |(left, right)| match left == right {
                    true => left,
                    false if is_guard(left, Side::Left) && is_guard(right, Side::Right) => inputs[0],
                    false => Carried::Other,
                };
                Some(left.into_iter().zip(right).map(joined).collect())
            }
            (_, body) => outputs(theory, body.as_ref()?, inputs, room),
        },
        _ => None,
    }
}

fn outputs(theory: &Theory, diagram: &Diagram, inputs: &[Carried], room: &mut usize) -> Option<Vec<Carried>> {
    let mut wires = inputs.to_vec();
    for node in diagram.nodes() {
        let reads: Vec<Carried> = node.inputs.iter().map(|wire| wires[wire.index()]).collect();
        wires.extend(results(theory, node.generator, &reads, room)?);
    }
    Some(diagram.outputs().iter().map(|wire| wires[wire.index()]).collect())
}
