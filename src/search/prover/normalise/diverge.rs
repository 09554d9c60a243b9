//! Proves that a side never returns.

use crate::checker::{Rewrite, Step};
use crate::language::diagram::{Gen, Side, Wire};
use crate::search::prover::proof::{Attempt, Proof, Selection, Solution, using};

/// Replaces a part of one side by `⊥`.
pub fn side_diverges(
    proof: &mut Proof,
    attempt: &mut Attempt,
    side: Side,
    mut selection: Selection,
    depth: u32,
) -> Solution {
    selection.parts[side.other()] = None;
    let statement = selection.statement(&attempt.state, proof.theory);
    let lemma = proof.book.state(&statement.equation);
    let mut place = selection.place(&statement, side);
    // Classical outputs can stay as they are, since `⊥` absorbs their readers.
    let pure = |wire: &Wire| attempt.state.ty(*wire).is_classical() && attempt.state.source(*wire).is_none();
    place.outputs.iter_mut().for_each(|output| *output = output.filter(|wire| !pure(wire)));
    let rewrite = Rewrite { lemma, from: side, on: side.into(), arguments: statement.arguments, place };
    using(proof, attempt, lemma, Step::Rewrite(Box::new(rewrite)), depth)
}

/// Closes a branch whose sides disagree, by showing that neither returns, or that the lower one does not.
pub fn both_diverge(proof: &mut Proof, attempt: &mut Attempt, depth: u32) -> Solution {
    let state = &attempt.state;
    let may_diverge = |side: Side| {
        let blocks = |generator: Gen| !proof.is_op(generator) && !proof.theory.is_affine(generator);
        state.nodes().any(|(node, scope)| scope.has(side) && (blocks(state.generator(node)) || proof.traits.axiomatic))
    };
    let below = proof.below(attempt);
    let hopeful =
        !state.has_bottom() && Side::BOTH.into_iter().all(|side| below == Some(side.other()) || may_diverge(side));
    let stop = proof.give_up();
    if !hopeful {
        return Err(stop);
    }
    side_diverges(proof, attempt, below.unwrap_or(Side::Left), Selection::whole(&attempt.state), depth)?;
    proof.solve(attempt, depth)
}
