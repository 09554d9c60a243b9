//! Decides the goals of one file: refuter, search and checker, in the order that settles most soonest.

use std::sync::Arc;

use super::Laws;
use super::earlier::Earlier;
use super::follow::WrongStep;
use super::saturate::Misstep;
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
    /// Neither, with the equation on which the search first got stuck, unless the goal was not even translated.
    Unknown(Limit, Option<Equation>),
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
    /// The goal has written steps, and one of them does not follow.
    #[error("the step on line {0} does not follow")]
    WrongStep(usize),
    /// What is left of a quantum goal is beyond exact evaluation.
    #[error("rewriting does not close the goal, and {0}")]
    Evaluation(Undecided),
    /// What is left of a quantum goal is false, but it may say more than the goal does.
    #[error("the search reached two channels that differ, but found no input of the goal that shows it")]
    Differs,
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
    /// The laws that are not to be used.
    banned: Laws,
    axioms: Vec<ClaimId>,
    /// In file order.
    proved: Vec<Earlier>,
    /// Whether the written steps of the file's own goals are followed. Those of imported goals always are.
    pub hints: bool,
    /// Why a written step of the last goal does not follow.
    misstep: Option<String>,
}

impl Prover {
    pub fn new(program: Arc<Program>) -> Prover {
        let axioms = program.with_role(Role::Axiom).collect();
        Prover {
            theory: Theory::new(program, Style::Compact),
            checker: Checker::default(),
            banned: Laws::default(),
            axioms,
            proved: Vec::new(),
            hints: true,
            misstep: None,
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
        self.banned = self.banned | Laws::named(name).unwrap_or_default();
        axiom.is_some() || Laws::named(name).is_some()
    }

    pub fn decide(&mut self, goal: ClaimId, budget: &Budget) -> Result<Verdict, Unsound> {
        self.misstep = None;
        let equation = match self.theory.claim_within(goal, budget) {
            Ok(equation) => equation,
            Err(limit) => return Ok(Verdict::Unknown(Limit::Exhausted(limit), None)),
        };
        let verdict = if let Some(verdict) = self.follow(goal, &equation, budget) {
            verdict
        } else if let Some(counterexample) = refuter::quick(&self.theory, goal, &equation, budget) {
            Verdict::Refuted(Box::new(counterexample))
        } else {
            self.search(goal, &equation, budget)
        };
        let Verdict::Proved(certificate) = &verdict else { return Ok(verdict) };
        match self.checker.check(&mut self.theory, goal, certificate, budget) {
            Ok(()) => {
                let proved = Earlier::new(goal, self.checker.is_parametric(goal));
                match self.proved.binary_search_by_key(&goal, |earlier| earlier.goal) {
                    Ok(at) => self.proved[at] = proved,
                    Err(at) => self.proved.insert(at, proved),
                }
                Ok(verdict)
            }
            Err(Rejection { fault: Fault::Exhausted(limit), .. }) => {
                Ok(Verdict::Unknown(Limit::Exhausted(limit), Some(equation)))
            }
            Err(rejection) => Err(Unsound { goal: self.theory.program()[goal].name.to_string(), rejection }),
        }
    }

    /// What there is to say about the written steps of `goal`, which has just been decided.
    pub fn notes(&self, goal: ClaimId) -> Vec<String> {
        let hints = self.theory.program().hints(goal).unwrap_or_default().iter();
        let holes = hints.filter_map(|hint| Some(format!("line {}: ? is {}", hint.line, hint.filled.as_ref()?)));
        let remarks = self.theory.program().script.iter().flat_map(|script| &script.remarks);
        holes.chain(self.misstep.clone()).chain(remarks.filter(|_| self.misstep.is_some()).cloned()).collect()
    }

    /// The verdict by the written steps, if they are to be followed.
    fn follow(&mut self, goal: ClaimId, equation: &Equation, budget: &Budget) -> Option<Verdict> {
        let program = self.theory.program().clone();
        let hints = program.hints(goal)?;
        // A goal that ends in an empty hole states nothing to search for or to refute.
        let stated = program.is_stated(goal);
        (self.hints || program[goal].is_imported() || !stated).then_some(())?;
        let usable = |claim: ClaimId| self.checker.has_proved(claim) || self.axioms.binary_search(&claim).is_ok();
        let wrong = match Search::new(&mut self.theory, Laws::loaded().without(self.banned), *budget)
            .follow(equation, hints, usable)
        {
            Ok(proof) => return Some(Verdict::Proved(proof)),
            Err(WrongStep { why: Misstep::Exhausted(limit), equation, .. }) => {
                return Some(Verdict::Unknown(Limit::Exhausted(limit), Some(equation)));
            }
            Err(wrong) => wrong,
        };
        // A match that was cut short says nothing about the step.
        if let Err(limit) = budget.check() {
            return Some(Verdict::Unknown(Limit::Exhausted(limit), Some(wrong.equation)));
        }
        let is_theorem = program.script.as_ref().is_some_and(|script| script.theorems.contains(&goal));
        // A theorem with no proof has one step, which says that its sides are the same diagram.
        self.misstep = (!is_theorem || hints.len() > 1).then(|| format!("line {}: {}", wrong.line, wrong.why));
        (!is_theorem).then_some(())?;
        let refuters =
            [refuter::quick, refuter::thorough].into_iter().filter(|_| stated && !program[goal].is_imported());
        Some(match refuters.filter_map(|refute| refute(&self.theory, goal, equation, budget)).next() {
            Some(counterexample) => Verdict::Refuted(Box::new(counterexample)),
            None => Verdict::Unknown(Limit::WrongStep(wrong.line), Some(wrong.equation)),
        })
    }

    fn search(&mut self, goal: ClaimId, equation: &Equation, budget: &Budget) -> Verdict {
        let before = self.proved.partition_point(|earlier| earlier.goal < goal);
        let axioms = self.theory.program().axioms_for(Some(goal));
        let axioms: Vec<_> = axioms.filter(|axiom| self.axioms.binary_search(axiom).is_ok()).collect();
        let mut search = Search::new(&mut self.theory, Laws::loaded().without(self.banned), *budget);
        let root = match search.pose(equation, &axioms, &mut self.proved[..before]) {
            Ok(root) => root,
            Err(limit) => return Verdict::Unknown(Limit::Exhausted(limit), Some(equation.clone())),
        };
        let (mut limit, mut residue) = (Limit::NoMoves, None);
        for round in 0..=LAST_ROUND {
            let outcome = search.round(root, round);
            residue = residue.or(search.pass.residue.take());
            let witness = match outcome {
                Ok(()) => return Verdict::Proved(search.book.into_certificate(root)),
                Err(Stop::Stuck(witness)) => witness,
                Err(Stop::Exhausted(exhausted)) => {
                    limit = Limit::Exhausted(exhausted);
                    break;
                }
            };
            let last = !search.may_go_on();
            let sampled = || match round {
                _ if round == REFUTE_AFTER || (last && round < REFUTE_AFTER) => {
                    refuter::thorough(search.theory, goal, equation, budget)
                }
                0 => refuter::brief(search.theory, goal, equation, budget),
                _ => None,
            };
            let on_trail = witness
                .and_then(|witness| refuter::from_trail(search.theory, goal, equation, &witness.into_trail(), budget));
            if let Some(counterexample) = on_trail.or_else(sampled) {
                return Verdict::Refuted(Box::new(counterexample));
            }
            if last {
                let beyond = search.evaluations.limit.unwrap_or(Limit::NoMoves);
                limit = budget.check().map_or_else(Limit::Exhausted, |()| beyond);
                break;
            }
        }
        Verdict::Unknown(limit, residue.or_else(|| Some(equation.clone())))
    }
}
