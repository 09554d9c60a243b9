//! Proves two procedures equal, one inequality at a time.
//!
//! `F(lfp G) = lfp G` gives `lfp F ≤ lfp G` by Park's induction, and the same holds the other way round. Each of
//! those two equations is about one procedure, and in neither need the calls of the two bodies line up.

use super::{Method, Pair};
use crate::budget::Exhausted;
use crate::checker::{Alignment, LemmaId, NodeId, Place, Rewrite, Step};
use crate::diagram::{DefId, Equation, Side, Substitution};
use crate::prover::search::{Outcome, Search, Stop, closed};

impl Search<'_> {
    pub(super) fn prove_by_park_induction(
        &mut self,
        lemma: LemmaId,
        pair: Pair,
        method: Method,
    ) -> Result<bool, Exhausted> {
        self.replacements.group = self.group_of(pair);
        for pair in self.replacements.group.clone() {
            for side in Side::BOTH {
                let (_, fixpoint) = self.park_premises(pair, side);
                let prove = |search: &mut Self, premise| {
                    Ok(search.prove_opaquely(premise)? || (method == Method::Search && search.try_to_prove(premise)?))
                };
                if !self.after_replacing(fixpoint, prove)? {
                    return Ok(false);
                }
            }
        }
        closed(self.by_park_induction(lemma, pair))
    }

    /// The pair, and a likely partner for each procedure that calls and is called by its first.
    fn group_of(&mut self, pair: Pair) -> Vec<Pair> {
        let [lefts, mut rights] = pair.map(|def| {
            let mutual = |&other: &DefId| !pair.contains(&other) && self.callees(other).contains(&def);
            self.callees(def).into_iter().filter(mutual).collect::<Vec<_>>()
        });
        let mut group = vec![pair];
        for left in lefts.into_iter().filter(|left| !rights.contains(left)).collect::<Vec<_>>() {
            let partner = rights.iter().position(|&right| self.are_likely_equal([left, right]));
            group.extend(partner.map(|at| [left, rights.remove(at)]));
        }
        group
    }

    /// For the inequality with `side` below, two lemmas about that side's body with the partners put in: it is what
    /// the body was, by the hypothesis; and it is the other side's body.
    fn park_premises(&mut self, pair: Pair, side: Side) -> (LemmaId, LemmaId) {
        let bodies = pair.map(|def| self.theory[def].body.clone().unwrap_or_default());
        let mut substitution =
            Substitution::new(self.replacements.group.iter().map(|pair| (pair[side], pair[side.other()])));
        let replaced = substitution.diagram(self.theory, &bodies[side]).unwrap_or_else(|_| bodies[side].clone());
        let (mut hypothesis, mut fixpoint) = ([replaced.clone(), replaced.clone()], bodies.clone());
        (hypothesis[side], fixpoint[side]) = (bodies[side].clone(), replaced);
        (self.book.state(&Equation(hypothesis)), self.book.state(&Equation(fixpoint)))
    }

    /// Proves a pair of the group, whose premises have been proved.
    pub fn by_park_induction(&mut self, lemma: LemmaId, pair: Pair) -> Outcome {
        self.by_antisymmetry(lemma, |search, half, side| {
            let (hypothesis, fixpoint) = search.park_premises(pair, side);
            search.prove_by(half, |search, attempt| {
                [NodeId(0), NodeId(1)]
                    .into_iter()
                    .try_for_each(|node| search.must_take(attempt, Step::Unroll { node }))?;
                let place = Place { outputs: attempt.state.outputs(side).map(Some).collect(), ..attempt.whole(side) };
                let rewrite =
                    Rewrite { lemma: hypothesis, from: side, on: side.into(), arguments: attempt.inputs(), place };
                let rewrite = Step::Rewrite(Box::new(rewrite));
                search.using_by(attempt, hypothesis, rewrite, |search| search.by_congruence(hypothesis))?;
                let (arguments, places) = (attempt.inputs(), Side::BOTH.map(|side| attempt.whole(side)));
                let instance = Step::Instance(Box::new(Alignment { lemma: fixpoint, arguments, places }));
                search.using_by(attempt, fixpoint, instance, |_| Err(Stop::Stuck(None)))
            })
        })
    }
}
