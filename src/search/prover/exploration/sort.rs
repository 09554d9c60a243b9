//! Ordered rewriting with lemmas that only permute, such as commutativity: it sorts both sides alike.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::checker::{LemmaId, State};
use crate::language::diagram::{Gen, Side, Wire};
use crate::search::prover::normalise::by_simplifying;
use crate::search::prover::proof::{Attempt, Matcher, Proof, Query, Rule, STUCK, Solution, closed, rewrite_step};
use crate::stack::deep;

/// The most swaps in one attempt.
const SWAPS: usize = 200;

/// A proved lemma whose right side is its left with these two inputs exchanged.
#[derive(Clone, Copy, Debug)]
pub struct Swap {
    pub lemma: LemmaId,
    pub inputs: [usize; 2],
}

/// Closes the branch if its sides are the same once sorted.
pub fn by_sorting(proof: &mut Proof, attempt: &mut Attempt, swaps: &[Swap]) -> Solution {
    for _ in 0..SWAPS {
        let state = &attempt.state;
        let mut digests = FxHashMap::default();
        let mut steps = Vec::new();
        for side in Side::BOTH {
            let matcher = Matcher::new(state, proof.theory, side);
            for &Swap { lemma, inputs } in swaps {
                let pattern = proof.book.pattern(proof.theory, lemma, Side::Left);
                // A nested use of the same call sorts last, so that sorting does not undo associativity.
                let mut key = |wire: Wire| {
                    let head: Option<Gen> = state.source(wire).map(|node| state.generator(node));
                    (head == pattern.anchor(), digest(state, wire, &mut digests))
                };
                let found = matcher.find(&pattern, Query { limit: 64, ..Query::default() }).into_iter();
                let mut unsorted = found.filter(|found| {
                    found.arguments[inputs[0]].map(&mut key) > found.arguments[inputs[1]].map(&mut key)
                });
                steps.extend(
                    unsorted
                        .next()
                        .and_then(|found| rewrite_step(state, Rule { lemma, from: Side::Left }, side, found)),
                );
            }
        }
        if !steps.into_iter().any(|step| proof.take(attempt, step)) {
            break;
        }
        if closed(by_simplifying(proof, attempt))? {
            return Ok(());
        }
    }
    Err(STUCK)
}

/// A hash of the term that a wire carries.
fn digest(state: &State, wire: Wire, known: &mut FxHashMap<Wire, u64>) -> u64 {
    let Some(node) = state.source(wire) else { return u64::from(wire.0) };
    known.get(&wire).copied().unwrap_or_else(|| {
        let head = FxBuildHasher.hash_one((state.generator(node), state.results(node).port(wire)));
        let whole = state
            .reads(node)
            .fold(head, |so_far, part| FxBuildHasher.hash_one((so_far, deep(|| digest(state, part, known)))));
        known.insert(wire, whole);
        whole
    })
}
