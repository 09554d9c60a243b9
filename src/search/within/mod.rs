//! The verdict `within`: where the sides of a goal are not proved equal, moves their angles until they are, or has their
//! matrices compared.
//!
//! The search is not trusted. The checker replays the proof of the moved goal, and bounds how far the moves took it.

mod guess;
#[cfg(test)]
mod tests;
pub mod windows;

use std::sync::Arc;

use self::guess::Angles;
use crate::budget::Budget;
use crate::checker::oracles::{self, matrices};
use crate::checker::{Bounding, Certificate, Checker, Distance, Fault, Lemma, Reason, Rejection, displacement};
use crate::language::core::{ClaimId, Moves, Program};
use crate::language::diagram::{Equation, Style, Theory};
use crate::search::prover::{Limit, Prover, Unsound, Verdict};
use crate::search::refuter;
use crate::semantics::model::circuit::Circuit;
use crate::semantics::model::summation::{Comparison, compare};

/// The fuel of a first look at two circuits.
const FUEL: u64 = 1_000_000;
/// The same for a goal whose sides have different decimals. If those cancel at all, they soon do.
const BRIEF: u64 = 60_000;
/// How many moved goals the whole prover is tried on, if a first look settles none.
const SEARCHED: usize = 2;
/// Up to this many nodes, every move is tried before the matrices, since it gives a better bound and an explanation.
const SHORT: usize = 60;
/// One window may use up this much less than the limit.
pub const SHARES: f64 = 16.0;

/// A bound that the checker has accepted, and what it rests on.
#[derive(Debug)]
pub struct Within {
    pub distance: Distance,
    pub bounding: Bounding,
    /// The moved goal, which only this theory has, and its exact proof. With no moves, the goal itself and no lemma.
    pub theory: Theory,
    pub moved: ClaimId,
    pub proof: Certificate,
}

/// What became of a goal.
#[derive(Debug)]
pub struct Decision {
    /// Whether the sides are equal. A bound leaves that unknown.
    pub verdict: Result<Verdict, Unsound>,
    pub within: Option<Box<Within>>,
}

impl From<Result<Verdict, Unsound>> for Decision {
    fn from(verdict: Result<Verdict, Unsound>) -> Decision {
        Decision { verdict, within: None }
    }
}

impl From<Within> for Decision {
    fn from(within: Within) -> Decision {
        Decision { verdict: Ok(Verdict::Unknown(Limit::Rounding, None)), within: Some(Box::new(within)) }
    }
}

/// Makes a prover for the program of a moved goal, with the settings of the one that has the goal.
pub type Provers<'a> = &'a dyn Fn(Arc<Program>) -> Option<Prover>;

/// Decides a goal exactly, or else within the [limit](Distance::limit) of its program.
pub fn decide(prover: &mut Prover, goal: ClaimId, provers: Provers, budget: &Budget) -> Decision {
    let program = prover.theory().program().clone();
    let limit = Distance::limit(&program);
    let search = Search { program, goal, limit, provers, budget };
    let suits = search.program.is_quantum() && search.program[goal].is_equation();
    let decision = if limit > Distance::ZERO && suits { search.run(prover) } else { None };
    decision.unwrap_or_else(|| prover.decide(goal, budget).into())
}

/// What a first look at an equation shows.
enum Look {
    Equal(Certificate),
    /// The sides are circuits that differ, by at least about this distance.
    Apart(f64),
    /// They are circuits, and need more fuel.
    Hard,
    NoCircuit,
}

/// A moved goal whose bound is under the limit.
struct Candidate {
    moves: Moves,
    theory: Theory,
    moved: ClaimId,
}

struct Search<'a> {
    program: Arc<Program>,
    goal: ClaimId,
    limit: Distance,
    provers: Provers<'a>,
    budget: &'a Budget,
}

impl Search<'_> {
    /// None leaves the goal, and the time that is left, to the exact prover.
    fn run(&self, prover: &mut Prover) -> Option<Decision> {
        let mut theory = Theory::new(self.program.clone(), Style::Compact);
        let equation = theory.claim_within(self.goal, self.budget).ok()?;
        let angles = Angles::of(&theory, &equation);
        // With no angle to move, only a tolerance that the user has set makes the matrices worth their time.
        if angles.is_empty() && self.program.rounding.tolerance.is_none() {
            return None;
        }
        let exact = self.look(&theory, &equation, if angles.has_unshared_decimal() { BRIEF } else { FUEL });
        match exact {
            Look::Equal(_) => return None,
            Look::Apart(distance) if distance > self.limit.to_f64() => return None,
            _ => {}
        }
        let guesses = angles.guesses(self.limit.to_f64(), self.budget);
        let candidates = guesses.filter_map(|angles| self.candidate(Moves { mark: self.goal.0, angles }));
        let is_long = equation.0.iter().map(|side| theory.weight(side)).sum::<usize>() > SHORT;
        let (mut hard, mut unguessed) = (Vec::new(), Some(&mut theory));
        for mut candidate in candidates {
            let moved = candidate.theory.claim(candidate.moved);
            match self.look(&candidate.theory, &moved, FUEL) {
                Look::Equal(proof) => return self.accept(candidate, proof),
                Look::Apart(_) => {}
                Look::Hard | Look::NoCircuit => hard.push(candidate),
            }
            hard.sort_by_cached_key(|candidate| angles.decimals_after(&candidate.moves.angles));
            hard.truncate(SEARCHED);
            // The first guess is the likeliest. On long circuits, the others take longer than this.
            if let Some(decision) =
                unguessed.take_if(|_| is_long).and_then(|theory| self.without_moves(theory, &equation))
            {
                return Some(decision);
            }
        }
        if let Some(decision) = unguessed.and_then(|theory| self.without_moves(theory, &equation)) {
            return Some(decision);
        }
        let is_easier = angles.decimals_after(&hard.first()?.moves.angles) == 0;
        match exact {
            Look::Apart(_) => self.by_prover(hard),
            Look::Hard if is_easier => self.by_prover(hard),
            _ => self.exactly_first(prover, hard),
        }
    }

    /// A counterexample that is soon found, or else a bound by the matrices of the sides.
    fn without_moves(&self, theory: &mut Theory, equation: &Equation) -> Option<Decision> {
        if let Some(found) = refuter::brief(theory, self.goal, equation, self.budget) {
            return Some(Ok(Verdict::Refuted(Box::new(found))).into());
        }
        let budget = &self.budget.half();
        let plan = windows::plan(theory, self.goal, self.limit.to_f64() / SHARES, budget).and_then(Result::ok);
        let by_windows = plan.and_then(|plan| {
            let distance = oracles::windows::distance(theory, self.goal, &plan, budget).ok()?;
            (distance <= self.limit).then_some((distance, Bounding::Windows(plan)))
        });
        let by_matrices =
            || Some((matrices::distance(theory, self.goal, self.limit, budget).ok()?, Bounding::Matrices));
        let (distance, bounding) = by_windows.or_else(by_matrices)?;
        let proof = Certificate { lemmas: Vec::new() };
        Some(Within { distance, bounding, theory: theory.clone(), moved: self.goal, proof }.into())
    }

    fn exactly_first(&self, prover: &mut Prover, candidates: Vec<Candidate>) -> Option<Decision> {
        match prover.decide(self.goal, &self.budget.half()) {
            Ok(Verdict::Unknown(Limit::Exhausted(_), _)) => self.by_prover(candidates),
            verdict @ Ok(Verdict::Unknown(..)) => Some(self.by_prover(candidates).unwrap_or(verdict.into())),
            verdict => Some(verdict.into()),
        }
    }

    fn by_prover(&self, candidates: Vec<Candidate>) -> Option<Decision> {
        candidates.into_iter().find_map(|candidate| {
            let mut prover = (self.provers)(candidate.theory.program().clone())?;
            match prover.decide(candidate.moved, &self.budget.half()) {
                Ok(Verdict::Proved(proof)) => {
                    self.accept(Candidate { theory: prover.theory().clone(), ..candidate }, proof)
                }
                Ok(_) => None,
                Err(unsound) => Some(Err(unsound).into()),
            }
        })
    }

    fn look(&self, theory: &Theory, equation: &Equation, fuel: u64) -> Look {
        let Some(sides) = Circuit::of_sides(equation, theory, &[], self.budget) else { return Look::NoCircuit };
        match compare(&sides, fuel, self.budget) {
            Ok(Comparison::Equal(argument)) => {
                let lemma = Lemma::equation(equation.clone(), Reason::Paths(Box::new(argument)));
                Look::Equal(Certificate { lemmas: vec![lemma] })
            }
            // Only for isometries does the gap bound the diamond distance from below, whatever their width.
            Ok(Comparison::Apart(gap)) => match gap.approximate(&self.program.rounding) {
                Some((gap, error)) if sides.iter().all(Circuit::is_isometry) => {
                    Look::Apart(2.0 * (gap.re - error).max(0.0).sqrt())
                }
                _ => Look::Apart(0.0),
            },
            Err(_) => Look::Hard,
        }
    }

    fn candidate(&self, moves: Moves) -> Option<Candidate> {
        let mut program = Program::clone(&self.program);
        let moved = program.add_moved(self.goal, &moves);
        let mut theory = Theory::new(Arc::new(program), Style::Compact);
        let distance = displacement(&mut theory, self.goal, moved, self.budget).ok()?;
        // A move of an angle that is not written in a rotation changes nothing.
        (Distance::ZERO < distance && distance <= self.limit).then_some(Candidate { moves, theory, moved })
    }

    /// Has the checker accept the proof of a moved goal, and bound the distance.
    fn accept(&self, Candidate { moves, mut theory, moved }: Candidate, proof: Certificate) -> Option<Decision> {
        let mut checker = Checker::default();
        match checker.check(&mut theory, moved, &proof, self.budget) {
            Ok(()) => {}
            Err(Rejection { fault: Fault::Exhausted(_), .. }) => return None,
            Err(rejection) => {
                return Some(Err(Unsound { goal: self.program[self.goal].name.to_string(), rejection }).into());
            }
        }
        let distance = checker.bound(&mut theory, self.goal, moved, self.budget).ok()?;
        (distance <= self.limit)
            .then(|| Within { distance, bounding: Bounding::Moves(moves), theory, moved, proof }.into())
    }
}
