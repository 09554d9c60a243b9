//! Follows the steps that someone wrote. Each becomes a lemma for the checker, like those that the search finds.

use std::sync::Arc;
use std::time::Duration;

use super::rewrite::state_of;
use super::runner::Limits;
use super::splice::splice;
use crate::budget::{Budget, Exhausted};
use crate::checker::{LemmaId, Reason};
use crate::diagram::{Diagram, Equation, Side, Style, Theory};
use crate::lang::{Citation, ClaimId, Program, Tactic};
use crate::prover::Laws;
use crate::prover::search::Search;
use crate::prover::search::matcher::{Match, Matcher, Query};
use crate::prover::simplify::premises::{Rule, rewrite_step};

/// How far `simp` searches among the orders in which its rules could apply.
const SIMP: Limits = Limits { work: 400_000, depth: 0, patience: 1, detour: 0 };
/// The most places at which one rule is tried.
const SITES: usize = 1 << 17;
/// A hole is filled while the file is read, before any goal's budget starts.
const HOLE_TIME: Duration = Duration::from_secs(10);

/// Why a written step does not follow.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Misstep {
    #[error("{0}")]
    Invalid(String),
    #[error("the two terms are not the same diagram")]
    Different,
    #[error("`{0}` does not match the term before")]
    NoMatch(String),
    #[error("no use of `{0}` on the term before gives this one")]
    OtherResult(String),
    #[error("`simp` does not make the two terms the same")]
    NotSimplified,
    #[error("`{0}` has not been proved, or has been set aside")]
    Unusable(String),
    #[error("{0}")]
    Exhausted(#[from] Exhausted),
}

/// What a tactic makes of `from`; if it has several results, one from which the `next` step follows.
pub fn fill_hole(
    program: &Arc<Program>,
    from: &Diagram,
    tactic: &Tactic,
    next: Option<(&Diagram, &Tactic)>,
) -> Result<Diagram, Misstep> {
    let (mut theory, from) = (Theory::new(program.clone(), Style::Compact), Arc::new(from.clone()));
    let mut search = Search::new(&mut theory, Laws::loaded(), Budget::lasting(HOLE_TIME));
    match tactic {
        Tactic::Invalid(why) | Tactic::Unfilled(why) => Err(Misstep::Invalid(why.clone())),
        Tactic::Refl => Ok(Diagram::clone(&from)),
        Tactic::Simp { rules, definitions } => {
            let rules = search.simp_rules(rules, definitions)?;
            Ok(search.normal_form(&from, &rules)?.0.canonical())
        }
        &Tactic::Rule(citation) => {
            let (rule, mut first) = (search.cite(citation), None);
            for site in search.sites(&from, rule) {
                search.budget.check()?;
                let Some(result) = search.result(&from, rule, &site) else { continue };
                let leads_on = next.is_none_or(|(to, tactic)| {
                    search.follow_step(&Equation::new(result.clone(), to.clone()), tactic).is_ok()
                });
                if leads_on {
                    return Ok(result);
                }
                first.get_or_insert(result);
            }
            search.budget.check()?;
            first.ok_or_else(|| Misstep::NoMatch(search.spelling(citation)))
        }
    }
}

impl Search<'_> {
    /// The proved lemma that states `equation`, by the tactic. It assumes every claim that the tactic names.
    pub fn follow_step(&mut self, equation: &Equation, tactic: &Tactic) -> Result<LemmaId, Misstep> {
        self.budget.check()?;
        let scratch = self.book.add(equation.clone());
        let mut attempt = self.begin(scratch);
        let otherwise = match tactic {
            Tactic::Invalid(why) => return Err(Misstep::Invalid(why.clone())),
            Tactic::Unfilled(why) => return Err(Misstep::Invalid(format!("the hole cannot be filled: {why}"))),
            Tactic::Refl => Misstep::Different,
            &Tactic::Rule(citation) => {
                let (rule, from, to) = (self.cite(citation), &equation.0[0], equation[Side::Right].canonical());
                let (mut matches, mut step) = (false, None);
                for site in self.sites(from, rule) {
                    self.budget.check()?;
                    let result = self.result(from, rule, &site);
                    matches |= result.is_some();
                    if result.is_some_and(|result| result == to) {
                        step = rewrite_step(&attempt.state, rule, Side::Left, site);
                        break;
                    }
                }
                if !step.is_some_and(|step| self.take(&mut attempt, step)) {
                    return Err(if matches { Misstep::OtherResult } else { Misstep::NoMatch }(self.spelling(citation)));
                }
                Misstep::Different
            }
            Tactic::Simp { rules, definitions } => {
                let rules = self.simp_rules(rules, definitions)?;
                self.normalise(&mut attempt, &rules)?;
                if !self.close_as_same(&mut attempt) {
                    // Rules that are not confluent may need another order.
                    return self.saturate(equation, &rules.concat(), SIMP)?.ok_or(Misstep::NotSimplified);
                }
                return Ok(self.book.establish(equation, Reason::Steps(attempt.steps)));
            }
        };
        let closed = self.close_as_same(&mut attempt);
        closed.then(|| self.book.establish(equation, Reason::Steps(attempt.steps))).ok_or(otherwise)
    }

    fn cite(&mut self, Citation { claim, reversed }: Citation) -> Rule {
        let equation = self.theory.claim(claim);
        let lemma = self.book.establish(&equation, Reason::Claim(claim.into()));
        Rule { lemma, from: if reversed { Side::Right } else { Side::Left } }
    }

    fn spelling(&self, citation: Citation) -> String {
        format!("{}{}", if citation.reversed { "-" } else { "" }, self.theory.program()[citation.claim].name)
    }

    fn sites(&self, diagram: &Arc<Diagram>, rule: Rule) -> Vec<Match> {
        let pattern = self.book.pattern(self.theory, rule.lemma, rule.from);
        let query = Query { open: true, limit: SITES, ..Query::default() };
        Matcher::new(&state_of(self.theory, diagram).within(&self.budget), self.theory, Side::Left)
            .find(&pattern, query)
    }

    fn result(&self, diagram: &Diagram, rule: Rule, site: &Match) -> Option<Diagram> {
        let replacement = &self.book.statement(rule.lemma)[rule.from.other()];
        splice(self.theory, diagram, site, replacement).map(|(result, _)| result)
    }

    /// The definitions, and then the rules with those unfolded in them.
    fn simp_rules(&mut self, rules: &[Citation], definitions: &[ClaimId]) -> Result<[Vec<Rule>; 2], Exhausted> {
        let definitions: Vec<Rule> =
            definitions.iter().map(|&claim| self.cite(Citation { claim, reversed: false })).collect();
        let mut unfolded = Vec::new();
        for &citation in rules {
            let rule = self.cite(citation);
            unfolded.extend(self.unfolded(rule.lemma, &definitions)?.map(|lemma| Rule { lemma, ..rule }));
        }
        Ok([definitions, unfolded])
    }
}
