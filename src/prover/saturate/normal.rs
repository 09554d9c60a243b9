//! Normal forms under chosen directed rules, and lemmas restated in them.

use std::sync::Arc;

use super::rewrite::one_sided;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Reason};
use crate::diagram::{Diagram, Equation, Side};
use crate::prover::search::Search;
use crate::prover::search::attempt::Attempt;
use crate::prover::search::statement::{Part, Selection};
use crate::prover::simplify::premises::Rule;

impl Search<'_> {
    /// Applies each group of rules in turn, as far as it goes. Rules that never end are stopped.
    pub fn normalise(&mut self, attempt: &mut Attempt, groups: &[Vec<Rule>]) -> Result<(), Exhausted> {
        let (own, mut outcome) = (std::mem::take(&mut self.rules), Ok(false));
        for rules in groups {
            let mut allowance = 512 + 20 * attempt.state.node_count();
            self.rules.clone_from(rules);
            outcome = outcome.and_then(|_| {
                while self.apply_rules(attempt, &mut allowance)? {}
                Ok(true)
            });
        }
        self.rules = own;
        outcome.map(drop)
    }

    /// What the rules make of a diagram, and whether that took a step.
    pub fn normal_form(
        &mut self,
        diagram: &Arc<Diagram>,
        groups: &[Vec<Rule>],
    ) -> Result<(Arc<Diagram>, bool), Exhausted> {
        let scratch = self.book.add(one_sided(diagram));
        let mut attempt = self.begin(scratch);
        self.normalise(&mut attempt, groups)?;
        if attempt.steps.is_empty() {
            return Ok((diagram.clone(), false));
        }
        let (state, inputs) = (&attempt.state, Vec::from_iter(diagram.input_wires().iter()));
        let statement = Selection::new(Part::of(state, Side::Left), None).statement_over(state, self.theory, &inputs);
        Ok((statement.equation.0[Side::Left].clone(), true))
    }

    /// An equation with definitions unfolded, and the links from each old side to the new one.
    pub fn unfold_sides(
        &mut self,
        equation: &Equation,
        definitions: &[Rule],
    ) -> Result<(Equation, [Option<LemmaId>; 2]), Exhausted> {
        let (mut sides, mut lemmas, groups) = (equation.0.clone(), [None; 2], [definitions.to_vec()]);
        for side in Side::BOTH {
            let (unfolded, true) = self.normal_form(&sides[side], &groups)? else { continue };
            let step = Equation([sides[side].clone(), unfolded.clone()]);
            let scratch = self.book.add(step.clone());
            let mut attempt = self.begin(scratch);
            self.normalise(&mut attempt, &groups)?;
            if self.close_as_same(&mut attempt) {
                (sides[side], lemmas[side]) =
                    (unfolded, Some(self.book.establish(&step, Reason::Steps(attempt.steps))));
            }
        }
        Ok((Equation(sides), lemmas))
    }

    /// A proved lemma with definitions unfolded. None if its sides are then the same.
    pub fn unfolded(&mut self, lemma: LemmaId, definitions: &[Rule]) -> Result<Option<LemmaId>, Exhausted> {
        let (equation, [left, right]) = self.unfold_sides(&self.book.statement(lemma).clone(), definitions)?;
        if equation[Side::Left].canonical() == equation[Side::Right].canonical() {
            return Ok(None);
        }
        let links =
            [left.map(|left| (left, Side::Right)), Some((lemma, Side::Left)), right.map(|right| (right, Side::Left))];
        Ok(Some(self.book.establish(&equation, Reason::Chain(links.into_iter().flatten().collect()))))
    }
}
