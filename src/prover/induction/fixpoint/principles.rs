//! The two ways to prove an equation outright by fixpoint induction. Each premise gets a search of its own.

use std::sync::Arc;

use crate::budget::Exhausted;
use crate::checker::{LemmaId, Reason};
use crate::diagram::{DefId, DefKind, Equation, Induction, Side, Stage};
use crate::prover::search::{Outcome, Pass, Search, closed};
use crate::prover::simplify::premises::Rule;

/// Most guesses are wrong, so saturation starts as if it had failed this often already.
const SETBACKS: u32 = 8;

impl Search<'_> {
    /// The proved lemma that states `equation`, by induction on the stages of these boxes.
    pub(super) fn by_stages(
        &mut self,
        equation: &Equation,
        boxes: &[(DefId, u32)],
    ) -> Result<Option<LemmaId>, Exhausted> {
        // A box has its properties at each stage, but that has to be part of the induction.
        let known = self.fixpoints.properties.iter().filter(|(def, _)| boxes.iter().any(|other| other.0 == *def));
        let further = known.map(|&(_, lemma)| self.book.statement(lemma).clone());
        let equations: Vec<Equation> = [equation.clone()].into_iter().chain(further).collect();
        match self.induct_on(equations[..1].to_vec(), boxes)? {
            None if equations.len() > 1 => self.induct_on(equations, boxes),
            alone => Ok(alone),
        }
    }

    /// The proved lemma that states the first equation.
    pub fn induct_on(
        &mut self,
        equations: Vec<Equation>,
        boxes: &[(DefId, u32)],
    ) -> Result<Option<LemmaId>, Exhausted> {
        if !self.laws.unroll() {
            return Ok(None);
        }
        let induction = Arc::new(Induction { equations, boxes: boxes.to_vec() });
        let stages = [Stage::Base, Stage::Hypothesis, Stage::Step].map(|stage| induction.at(self.theory, stage));
        let (Ok(approximant), [Ok(base), Ok(hypotheses), Ok(step)]) =
            (self.theory.intern(DefKind::Approximant(induction.clone(), 0)), stages)
        else {
            return Ok(None);
        };
        let Some(base) = self.prove_each(&base, &[])? else { return Ok(None) };
        let assume = |hypothesis: &Equation| {
            let lemma = self.book.establish(hypothesis, Reason::Hypothesis { approximant, base: base.clone() });
            self.reduced(lemma)
        };
        let hypotheses = hypotheses.iter().map(assume).collect::<Result<Vec<_>, _>>()?;
        let (premises, rules) = (self.premises.len(), self.rules.len());
        let further: Vec<_> = hypotheses[1..].iter().filter_map(|&lemma| self.directed(lemma, Side::Left)).collect();
        let either_way: Vec<_> = Side::BOTH.into_iter().filter_map(|from| self.directed(hypotheses[0], from)).collect();
        self.premises.extend(hypotheses);
        self.rules.extend(further);
        let step = self.prove_each(&step, &either_way);
        self.premises.truncate(premises);
        self.rules.truncate(rules);
        Ok(step?
            .map(|step| self.book.establish(&induction.equations[0], Reason::Induction { approximant, base, step })))
    }

    /// The proved lemma that states `equation`, by one induction for each inequality. Each rewrites the smaller
    /// side into the larger, so the sides need not agree stage by stage.
    pub(super) fn by_inequalities(&mut self, equation: &Equation) -> Result<Option<LemmaId>, Exhausted> {
        let lemma = self.book.add(equation.clone());
        let [Some(left), Some(right)] = Side::BOTH.map(|from| self.directed(lemma, from)) else { return Ok(None) };
        let outcome = self
            .by_antisymmetry(lemma, |search, half, side| search.prove_apart(half, Some([left, right][side]), false));
        Ok(closed(outcome)?.then_some(lemma))
    }

    /// Tries each equation with one of these rules at a time, and then leaves them to saturation.
    fn prove_each(&mut self, equations: &[Equation], rules: &[Rule]) -> Result<Option<Vec<LemmaId>>, Exhausted> {
        let axiomatic = self.traits.axiomatic;
        let plans = rules
            .iter()
            .map(|&rule| (Some(rule), false))
            .chain((rules.is_empty() || axiomatic).then_some((None, axiomatic)));
        let mut lemmas = Vec::new();
        for equation in equations {
            let lemma = self.book.state(equation);
            for (rule, lazy) in plans.clone() {
                if self.book.wants_proof(lemma) {
                    closed(self.prove_apart(lemma, rule, lazy))?;
                }
            }
            // A proof that rests on an open lemma would make the induction part of a cycle.
            if !self.book.is_proved(lemma) {
                return Ok(None);
            }
            lemmas.push(lemma);
        }
        Ok(Some(lemmas))
    }

    fn prove_apart(&mut self, lemma: LemmaId, rule: Option<Rule>, lazy: bool) -> Outcome {
        let (inductive, rules) = (self.needs_induction(&self.reached_by(lemma)), self.rules.len());
        self.rules.extend(rule);
        self.setbacks = SETBACKS;
        let prove = |search: &mut Self| search.prove_deepening(lemma, 2, 10 << search.round);
        let outcome = self.as_inductive(inductive, |search| search.in_pass(Pass { lazy, ..Pass::default() }, prove));
        self.rules.truncate(rules);
        outcome
    }
}
