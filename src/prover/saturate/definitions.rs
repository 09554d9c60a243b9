//! A second presentation of the premises, in which each op that one of them defines is unfolded.
//!
//! Folding makes diagrams small, but hides what the other premises and the laws could work on. Neither presentation
//! is always better, so the rounds take turns.

use super::graph::sole_generator;
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::diagram::{Gen, Side};
use crate::prover::search::Search;
use crate::prover::simplify::premises::{Rule, symbols};

/// The premises and directed rules that are not in use.
#[derive(Default)]
pub struct Presentation {
    premises: Vec<LemmaId>,
    rules: Vec<Rule>,
    /// The rules that unfold. They are the same for both presentations.
    pub definitions: Vec<Rule>,
    /// The one in use is the unfolded one.
    pub unfolding: bool,
}

impl Search<'_> {
    /// Changes to the presentation for this round: as written first, then two rounds of each. Tells whether a later
    /// round will have one in a way that no round has yet.
    pub fn present(&mut self) -> Result<bool, Exhausted> {
        if self.round == 1 && !self.theory.program().is_quantum() {
            self.unfold_premises()?;
        }
        let other = &mut self.presentation;
        if !other.definitions.is_empty() && self.round % 2 == 1 {
            std::mem::swap(&mut self.premises, &mut other.premises);
            std::mem::swap(&mut self.rules, &mut other.rules);
            other.unfolding = !other.unfolding;
        }
        Ok(!other.definitions.is_empty() && self.round < 3)
    }

    fn unfold_premises(&mut self) -> Result<(), Exhausted> {
        let (mut definitions, mut others) = (Vec::new(), Vec::new());
        for premise in self.premises.clone() {
            match self.definition(premise, &definitions)? {
                Some(rule) => definitions.push(rule),
                None => others.push(premise),
            }
        }
        let (mut premises, mut oriented) = (Vec::new(), Vec::new());
        for premise in others.into_iter().filter(|_| !definitions.is_empty()) {
            if let Some(unfolded) = self.unfolded(premise, &definitions)? {
                let reduced = self.reduced(unfolded)?;
                if !premises.contains(&reduced) {
                    premises.push(reduced);
                    oriented.extend(self.orient(reduced).filter(|_| !self.helpers.contains(&premise)));
                }
            }
        }
        let contractions = self.rules.iter().copied().filter(|rule| !self.premises.contains(&rule.lemma));
        let rules = contractions.chain(definitions.clone()).chain(oriented).collect();
        self.presentation = Presentation { premises, rules, definitions, unfolding: false };
        Ok(())
    }

    /// The premise as a rule that removes an op for good, given the definitions so far.
    fn definition(&mut self, premise: LemmaId, earlier: &[Rule]) -> Result<Option<Rule>, Exhausted> {
        let equation = self.book.statement(premise).clone();
        for from in Side::BOTH {
            let Some(op @ Gen::Op(_)) = sole_generator(&equation[from]) else { continue };
            let defines = |rule: &Rule| sole_generator(&self.book.statement(rule.lemma)[rule.from]) == Some(op);
            // `… = op` is more often a fact about the op, unless the other side branches or loops.
            let meant = from == Side::Left || equation[Side::Left].nodes().any(|node| node.generator.def().is_some());
            if meant && !earlier.iter().any(defines) {
                let (meaning, _) = self.normal_form(&equation.0[from.other()], &[earlier.to_vec()])?;
                if !symbols(self.theory, [&*meaning]).contains(&op) {
                    return Ok(Some(Rule { lemma: premise, from }));
                }
            }
        }
        Ok(None)
    }
}
