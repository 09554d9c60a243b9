//! Follows the steps that someone wrote. Each becomes a lemma for the checker, like those that the search finds.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use super::laws::loaded_laws;
use super::methods::Methods;
use super::normalise::{close_as_same, normal_form, normalise, unfolded};
use super::proof::{Match, Matcher, Proof, Query, Rule, rewrite_step, state_of};
use super::saturation::{SaturationLimits, saturate, splice};
use crate::budget::{Budget, Exhausted};
use crate::checker::{LemmaId, Reason};
use crate::language::core::{Citation, ClaimId, Hint, Justification, Program, Relation, Role};
use crate::language::diagram::{Diagram, Equation, Side, Style, Theory};

/// How far `simp` searches among the orders in which its rules could apply.
const SIMP: SaturationLimits = SaturationLimits { work: 400_000, by_parts: 0, depth: 0, patience: 1, detour: 0 };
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
    #[error("`{0}` is an inequality, so it can be used only from left to right, and not by `simp`")]
    OneWay(String),
    #[error("`{0}` has not been proved, or has been set aside")]
    Unusable(String),
    #[error("{0}")]
    Exhausted(#[from] Exhausted),
}

/// What a tactic makes of `from`; if it has several results, one from which the `next` step follows.
pub fn fill_hole(
    program: &Arc<Program>,
    from: &Diagram,
    tactic: &Justification,
    next: Option<(&Diagram, &Justification)>,
) -> Result<Diagram, Misstep> {
    let mut theory = Theory::new(program.clone(), Style::Compact);
    let from = Arc::new(from.clone());
    let methods = Methods::default();
    let proof = &mut Proof::new(&mut theory, &methods, loaded_laws(), Budget::lasting(HOLE_TIME));
    match tactic {
        Justification::Invalid(why) | Justification::Unfilled(why) => Err(Misstep::Invalid(why.clone())),
        Justification::Refl => Ok(Diagram::clone(&from)),
        Justification::Simp { rules, definitions } => {
            let rules = simp_rules(proof, rules, definitions)?;
            Ok(normal_form(proof, &from, &rules)?.canonical())
        }
        &Justification::Rule(citation) => {
            let rule = cite(proof, citation);
            let mut first = None;
            for site in sites(proof, &from, rule) {
                proof.budget.check()?;
                let Some(result) = result(proof, &from, rule, &site) else { continue };
                let leads_on = next.is_none_or(|(to, tactic)| {
                    follow_step(proof, &Equation::new(result.clone(), to.clone()), Relation::AtMost, tactic).is_ok()
                });
                if leads_on {
                    return Ok(result);
                }
                first.get_or_insert(result);
            }
            proof.budget.check()?;
            first.ok_or_else(|| Misstep::NoMatch(spelling(proof, citation)))
        }
    }
}

/// The proved lemma that states `equation`, by the tactic. It assumes every claim that the tactic names.
fn follow_step(
    proof: &mut Proof,
    equation: &Equation,
    relation: Relation,
    tactic: &Justification,
) -> Result<LemmaId, Misstep> {
    proof.budget.check()?;
    let mut attempt = proof.scratch_as(equation.clone(), relation);
    let otherwise = match tactic {
        Justification::Invalid(why) => return Err(Misstep::Invalid(why.clone())),
        Justification::Unfilled(why) => return Err(Misstep::Invalid(format!("the hole cannot be filled: {why}"))),
        Justification::Refl => Misstep::Different,
        &Justification::Rule(citation) => {
            let rule = cite(proof, citation);
            let given = proof.book.relation(rule.lemma);
            if !if citation.reversed { given.converse() } else { given }.implies(relation) {
                return Err(Misstep::OneWay(proof.theory.program()[citation.claim].name.to_string()));
            }
            let from = &equation.0[0];
            let to = equation[Side::Right].canonical();
            let mut matches = false;
            let mut step = None;
            for site in sites(proof, from, rule) {
                proof.budget.check()?;
                let result = result(proof, from, rule, &site);
                matches |= result.is_some();
                if result.is_some_and(|result| result == to) {
                    step = rewrite_step(&attempt.state, rule, Side::Left, site);
                    break;
                }
            }
            if !step.is_some_and(|step| proof.take(&mut attempt, step)) {
                return Err(if matches { Misstep::OtherResult } else { Misstep::NoMatch }(spelling(proof, citation)));
            }
            Misstep::Different
        }
        Justification::Simp { rules, definitions } => {
            let rules = simp_rules(proof, rules, definitions)?;
            normalise(proof, &mut attempt, &rules)?;
            if !close_as_same(proof, &mut attempt) {
                // Rules that are not confluent may need another order. What other steps have shown must not help.
                proof.egraph = None;
                return saturate(proof, equation, &rules.concat(), SIMP)?.ok_or(Misstep::NotSimplified);
            }
            return Ok(proof.book.establish_as(equation, relation, Reason::Steps(attempt.steps)));
        }
    };
    let closed = close_as_same(proof, &mut attempt);
    closed.then(|| proof.book.establish_as(equation, relation, Reason::Steps(attempt.steps))).ok_or(otherwise)
}

fn cite(proof: &mut Proof, Citation { claim, reversed }: Citation) -> Rule {
    let equation = proof.theory.claim(claim);
    let lemma = proof.book.establish_as(&equation, proof.theory.program()[claim].relation, Reason::Claim(claim.into()));
    Rule { lemma, from: if reversed { Side::Right } else { Side::Left } }
}

fn spelling(proof: &Proof, citation: Citation) -> String {
    format!("{}{}", if citation.reversed { "-" } else { "" }, proof.theory.program()[citation.claim].name)
}

fn sites(proof: &Proof, diagram: &Arc<Diagram>, rule: Rule) -> Vec<Match> {
    let pattern = proof.book.pattern(proof.theory, rule.lemma, rule.from);
    let query = Query { open: true, limit: SITES, ..Query::default() };
    Matcher::new(&state_of(proof.theory, diagram).within(&proof.budget), proof.theory, Side::Left).find(&pattern, query)
}

fn result(proof: &Proof, diagram: &Diagram, rule: Rule, site: &Match) -> Option<Diagram> {
    let replacement = &proof.book.statement(rule.lemma)[rule.from.other()];
    splice(proof.theory, diagram, site, replacement).map(|(result, _)| result)
}

/// The definitions, and then the rules with those unfolded in them.
fn simp_rules(proof: &mut Proof, rules: &[Citation], definitions: &[Citation]) -> Result<[Vec<Rule>; 2], Misstep> {
    let mut cited = rules.iter().chain(definitions).map(|citation| &proof.theory.program()[citation.claim]);
    if let Some(claim) = cited.find(|claim| !claim.is_equation()) {
        return Err(Misstep::OneWay(claim.name.to_string()));
    }
    let definitions: Vec<Rule> = definitions.iter().map(|&definition| cite(proof, definition)).collect();
    let mut rewritten = Vec::new();
    for &citation in rules {
        let rule = cite(proof, citation);
        rewritten.extend(unfolded(proof, rule.lemma, &definitions)?.map(|lemma| Rule { lemma, ..rule }));
    }
    Ok([definitions, rewritten])
}

/// The first written step that does not follow.
pub struct WrongStep {
    pub line: usize,
    pub why: Misstep,
}

/// These goals and every goal that their written steps may rest on, in file order.
pub fn with_cited(program: &Program, goals: impl IntoIterator<Item = ClaimId>) -> Vec<ClaimId> {
    let mut found = BTreeSet::new();
    let mut pending = Vec::from_iter(goals);
    let mut covered = ClaimId(0);
    while let Some(goal) = pending.pop() {
        if program[goal].role == Role::Goal && found.insert(goal) {
            // The search that a theorem falls back on may use any goal before it.
            if program.script.as_ref().is_some_and(|script| script.theorems.contains(&goal)) && goal > covered {
                pending.extend((covered.0..goal.0).map(ClaimId));
                covered = goal;
            }
            let cited = program[goal].steps.iter().flat_map(|step| &step.by).flatten();
            pending
                .extend(cited.filter_map(|name| program.claim(name)).chain(program[goal].obligations.iter().copied()));
            for hint in program.hints(goal).unwrap_or_default() {
                pending.extend(hint.tactic.citations().iter().map(|citation| citation.claim));
                if let Justification::Simp { definitions, .. } = &hint.tactic {
                    pending.extend(definitions.iter().map(|definition| definition.claim));
                }
            }
        }
    }
    found.into_iter().collect()
}

/// The lemma that states `goal`, with the proof that the hints spell out, from the claims that are `usable`.
pub fn follow(
    proof: &mut Proof,
    claim: ClaimId,
    goal: &Equation,
    hints: &[Hint],
    usable: impl Fn(ClaimId) -> bool,
) -> Result<LemmaId, WrongStep> {
    let relation = proof.theory.program()[claim].relation;
    let root = proof.book.add_as(goal.clone(), relation);
    let mut last = goal.0[Side::Left].clone();
    let mut links = Vec::new();
    for (index, hint) in hints.iter().enumerate() {
        let next = if index + 1 == hints.len() {
            goal.0[Side::Right].clone()
        } else {
            proof.theory.step(claim, &hint.term).into()
        };
        let equation = Equation([last, next.clone()]);
        let mut tactic = hint.tactic.clone();
        if let Justification::Simp { definitions, .. } = &mut tactic {
            definitions.retain(|it| usable(it.claim) && proof.theory.program()[it.claim].is_equation());
        }
        let lemma = match tactic.citations().iter().find(|citation| !usable(citation.claim)) {
            Some(citation) => Err(Misstep::Unusable(proof.theory.program()[citation.claim].name.to_string())),
            None => follow_step(proof, &equation, relation, &tactic),
        };
        links.push((lemma.map_err(|why| WrongStep { line: hint.line, why })?, Side::Left));
        last = next;
    }
    proof.book.prove_by_chain(root, links);
    Ok(root)
}
