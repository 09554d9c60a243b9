//! Shows that a procedure returns only if it does not recurse, or that it changes nothing.

use std::sync::Arc;

use super::Method;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Step};
use crate::diagram::{DefId, DefKind, Diagram, Gen, Side, Substitution};
use crate::prover::search::{Search, closed};
use crate::prover::simplify::premises::Rule;

impl Search<'_> {
    /// `F(⊥)`: the body with `⊥` for each recursive call. None if it calls itself by way of another procedure.
    pub(super) fn first_round(&mut self, def: DefId) -> Option<Diagram> {
        let bottom = self.theory.bottom_like(&self.theory.alone(Gen::Box(def)));
        let (bottom, body) =
            (self.theory.intern(DefKind::Block(Arc::new(bottom))).ok()?, self.theory[def].body.clone()?);
        let pairs = self.replacements.proved().chain([[def, bottom]]);
        let round = Arc::unwrap_or_clone(Substitution::new(pairs.map(Into::into)).diagram(self.theory, &body).ok()?);
        (!self.theory.reachable([&round]).contains(&Gen::Box(def))).then_some(round)
    }

    /// Proves a lemma whose left side is the procedure, and whose right side does not call it.
    pub(super) fn prove_closed_form(&mut self, lemma: LemmaId, def: DefId, method: Method) -> Result<bool, Exhausted> {
        if self.book.is_proved(lemma) {
            return Ok(true);
        }
        if method == Method::Search {
            return Ok(self.try_to_prove(lemma)? || self.prove_in_lockstep(lemma)?);
        }
        // Each recursive call is met where the right side is `⊥`, and there the hypothesis may replace it.
        let (rule, mut boxes) = (Rule { lemma, from: Side::Left }, self.shared_boxes(self.book.statement(lemma)));
        boxes.insert(def);
        self.rules.push(rule);
        let proved = self.with_opaque(boxes, lemma, |search| {
            search.in_lockstep(|search| {
                closed(search.prove_by(lemma, |search, attempt| {
                    search.must_take(attempt, Step::Unroll { node: NodeId(0) })?;
                    search.solve(attempt, 1)
                }))
            })
        });
        self.rules.retain(|&other| other != rule);
        proved
    }
}
