//! Ordered rewriting with lemmas that only permute, such as commutativity: it sorts both sides alike.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::checker::{LemmaId, State};
use crate::diagram::{Gen, Side, Wire};
use crate::prover::search::attempt::Attempt;
use crate::prover::search::matcher::{Matcher, Query};
use crate::prover::search::{Outcome, Search, Stop};
use crate::prover::simplify::premises::{Rule, rewrite_step};
use crate::stack::deep;

/// The most swaps in one attempt.
const SWAPS: usize = 200;

/// A proved lemma whose right side is its left with these two inputs exchanged.
#[derive(Clone, Copy, Debug)]
pub struct Swap {
    pub lemma: LemmaId,
    pub inputs: [usize; 2],
}

impl Search<'_> {
    /// Closes the branch if its sides are the same once sorted.
    pub fn by_sorting(&mut self, attempt: &mut Attempt) -> Outcome {
        for _ in 0..SWAPS {
            let (state, mut digests, mut steps) = (&attempt.state, FxHashMap::default(), Vec::new());
            for side in Side::BOTH {
                let matcher = Matcher::new(state, self.theory, side);
                for &Swap { lemma, inputs } in &self.discovery.swaps {
                    let pattern = self.book.pattern(self.theory, lemma, Side::Left);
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
            if !steps.into_iter().any(|step| self.take(attempt, step)) {
                break;
            }
            if self
                .by_simplifying(attempt)
                .map_or_else(|stop| if let Stop::Stuck(_) = stop { Ok(false) } else { Err(stop) }, |()| Ok(true))?
            {
                return Ok(());
            }
        }
        Err(Stop::Stuck(None))
    }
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
