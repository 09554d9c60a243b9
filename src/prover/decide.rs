//! Decides the goals of one file: refuter, search and checker, in the order that settles most soonest.

use std::sync::Arc;

use super::Laws;
use super::instances::instances;
use super::search::{Search, Stop};
use crate::budget::{Budget, Exhausted};
use crate::checker::{Certificate, Checker, Fault, Rejection};
use crate::diagram::{Equation, Style, Theory};
use crate::lang::{ClaimId, Program, Role};
use crate::model::quantum::Undecided;
use crate::refuter::{self, Counterexample};

/// The round after which the refuter gets its long turn. Most true goals are proved by then.
const REFUTE_AFTER: u32 = 2;
/// No limit grows usefully beyond this round.
const LAST_ROUND: u32 = 24;

/// What became of a goal.
#[derive(Debug)]
pub enum Verdict {
    /// The checker accepted this proof.
    Proved(Certificate),
    Refuted(Box<Counterexample>),
    /// Neither, with the equation on which the search first got stuck.
    Unknown(Limit, Equation),
}

/// Why a goal is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    #[error("{0}")]
    Exhausted(Exhausted),
    /// More time would not help.
    #[error("the search has nothing more to try")]
    NoMoves,
    /// What is left of a quantum goal is beyond exact evaluation.
    #[error("rewriting does not close the goal, and {0}")]
    Evaluation(Undecided),
}

/// The checker rejected the prover's own proof. This is a defect in aff, and says nothing about the goal.
#[derive(Clone, Debug, thiserror::Error)]
#[error("internal error: the checker rejected the prover's proof of `{goal}` at {rejection}")]
pub struct Unsound {
    pub goal: String,
    pub rejection: Rejection,
}

/// Decides goals of one program, and uses those that it has proved as lemmas for later ones.
#[derive(Debug)]
pub struct Prover {
    theory: Theory,
    checker: Checker,
    laws: Laws,
    axioms: Vec<ClaimId>,
}

impl Prover {
    pub fn new(program: Arc<Program>) -> Prover {
        let axioms = program.with_role(Role::Axiom).collect();
        Prover {
            theory: Theory::new(program, Style::Compact),
            checker: Checker::default(),
            laws: Laws::loaded(),
            axioms,
        }
    }

    /// The boxes that verdicts refer to.
    pub fn theory(&self) -> &Theory {
        &self.theory
    }

    /// The two sides of a goal, over the boxes of [`Prover::theory`].
    pub fn statement(&mut self, goal: ClaimId) -> Equation {
        self.theory.claim(goal)
    }

    /// Stops using a law of `rules/` or an axiom. False if there is none of this name.
    pub fn without(&mut self, name: &str) -> bool {
        let program = self.theory.program();
        let axiom = program.claim(name).filter(|&claim| program[claim].role == Role::Axiom);
        self.axioms.retain(|&other| Some(other) != axiom);
        self.laws = self.laws.without(Laws::named(name).unwrap_or_default());
        axiom.is_some() || Laws::named(name).is_some()
    }

    pub fn decide(&mut self, goal: ClaimId, budget: &Budget) -> Result<Verdict, Unsound> {
        let equation = self.theory.claim(goal);
        if let Some(counterexample) = refuter::quick(&self.theory, goal, &equation, budget) {
            return Ok(Verdict::Refuted(Box::new(counterexample)));
        }
        let verdict = self.search(goal, &equation, budget);
        let Verdict::Proved(certificate) = &verdict else { return Ok(verdict) };
        match self.checker.check(&mut self.theory, goal, certificate, budget) {
            Ok(()) => Ok(verdict),
            Err(Rejection { fault: Fault::Exhausted(limit), .. }) => {
                Ok(Verdict::Unknown(Limit::Exhausted(limit), equation))
            }
            Err(rejection) => Err(Unsound { goal: self.theory.program()[goal].name.to_string(), rejection }),
        }
    }

    fn search(&mut self, goal: ClaimId, equation: &Equation, budget: &Budget) -> Verdict {
        let mut earlier = Vec::new();
        for lemma in (0..goal.0).map(ClaimId).filter(|&lemma| self.checker.has_proved(lemma)) {
            earlier.push(lemma.into());
            if self.checker.is_parametric(lemma) {
                earlier.extend(instances(&mut self.theory, lemma, equation));
            }
        }
        let mut search = Search::new(&mut self.theory, self.laws, *budget);
        let root = match search.pose(equation, &self.axioms, earlier) {
            Ok(root) => root,
            Err(limit) => return Verdict::Unknown(Limit::Exhausted(limit), equation.clone()),
        };
        let (mut limit, mut residue) = (Limit::NoMoves, None);
        for round in 0..=LAST_ROUND {
            let outcome = search.round(root, round);
            residue = residue.or(search.residue.take());
            let witness = match outcome {
                Ok(()) => return Verdict::Proved(search.book.into_certificate(root)),
                Err(Stop::Stuck(witness)) => witness,
                Err(Stop::Exhausted(exhausted)) => {
                    limit = Limit::Exhausted(exhausted);
                    break;
                }
            };
            let last = !search.may_go_on();
            let thorough = || {
                (round == REFUTE_AFTER || (last && round < REFUTE_AFTER))
                    .then(|| refuter::thorough(search.theory, goal, equation, budget))?
            };
            let on_trail = witness
                .and_then(|witness| refuter::from_trail(search.theory, goal, equation, &witness.into_trail(), budget));
            if let Some(counterexample) = on_trail.or_else(thorough) {
                return Verdict::Refuted(Box::new(counterexample));
            }
            if last {
                let beyond = search.evaluations.beyond.map_or(Limit::NoMoves, Limit::Evaluation);
                limit = budget.check().map_or_else(Limit::Exhausted, |()| beyond);
                break;
            }
        }
        Verdict::Unknown(limit, residue.unwrap_or_else(|| equation.clone()))
    }
}
