//! Takes apart an input whose type has no value, or hides that it has only one. No test asks for that.
//!
//! `mu X. X` has no value, so by induction its identity is `⊥`, and any two programs that read one are equal.

use crate::checker::{Origin, Place, Rewrite, Step};
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Equation, Side, Wire};
use crate::search::prover::proof::{Attempt, Proof, Solution, Unsolved, is_wrapper, using};

/// Takes a degenerate input apart and goes on. None if there is no such input.
pub fn by_degenerate_input(proof: &mut Proof, attempt: &mut Attempt, depth: u32) -> Option<Solution> {
    let state = &attempt.state;
    let mut inputs = (0..state.wire_count() as u32).map(Wire).filter(|&wire| state.origin(wire) == Origin::Input);
    let lopsided = |proof: &mut Proof, ty: Type| {
        ty.summands().is_some_and(|summands| summands.into_iter().any(|summand| proof.sampler.is_empty(summand)))
    };
    let empty = inputs.clone().find(|&wire| proof.sampler.is_empty(state.ty(wire)));
    let wire = empty.or_else(|| inputs.find(|&wire| is_wrapper(state.ty(wire)) || lopsided(proof, state.ty(wire))))?;
    let ty = state.ty(wire);
    if empty.is_some() {
        // On an empty type `id = ⊥`, by induction. In that proof the first use is unfounded, and so it splits.
        let identity = Diagram::identity(vec![ty]);
        let lemma = proof.book.state(&Equation::new(identity, Diagram::bottom(vec![ty], &[ty])));
        let sides: Vec<Side> = Side::BOTH.into_iter().filter(|&side| !state.is_bottom(side)).collect();
        let closed = proof.tentatively(attempt, |proof, attempt| {
            for side in sides {
                let place = Place { nodes: Vec::new(), outputs: vec![Some(wire)] };
                let rewrite = Rewrite { lemma, from: Side::Left, on: side.into(), arguments: vec![wire], place };
                using(proof, attempt, lemma, Step::Rewrite(Box::new(rewrite)), depth)?;
            }
            proof.solve(attempt, depth)
        });
        if closed != Ok(false) {
            return Some(closed.map(drop).map_err(Unsolved::from));
        }
    }
    Some(match ty.summands() {
        _ if attempt.state.node_count() > proof.traits.size as usize * 100 + 10_000 => Err(proof.give_up()),
        Some(_) => proof.split(attempt, wire, depth),
        None if proof.take(attempt, Step::UnfoldFold { wire }) => proof.solve(attempt, depth),
        None => Err(proof.give_up()),
    })
}
