//! Whether some literals can hold together, with clauses for the checker where they cannot.
//!
//! Nearly all questions fall to a few decisions, in less time than it takes to set up the SAT solver for them.

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, Var, lbool};
use rustc_hash::FxHashMap;

use crate::budget::{Budget, Exhausted, Meter};
use crate::checker::oracles::automata::{Clauses, Gate, Gates, Literal};
use crate::stack::deep;

/// After so many conflicts, a question goes to the SAT solver.
const EASY: usize = 24;

/// Clauses that each follow from those before by unit propagation.
type Refutation = Vec<Box<[Literal]>>;

pub enum Answer {
    /// With the value of each variable and test that matters, by its gate.
    Possible(Vec<(usize, bool)>),
    /// After these clauses, unit propagation finds the conflict.
    Impossible(Refutation),
    Unknown,
}

pub struct Solver {
    clauses: Clauses,
    conflicts: u64,
    budget: Budget,
    meter: Meter,
    /// Some question was too hard.
    pub gave_up: bool,
}

impl Solver {
    pub fn new(conflicts: u64, budget: Budget) -> Solver {
        Solver { clauses: Clauses::default(), conflicts, budget, meter: Meter::new(&budget), gave_up: false }
    }

    /// Whether two literals can differ.
    pub fn tell_apart(&mut self, gates: &Gates, a: Literal, b: Literal) -> Result<Answer, Exhausted> {
        self.solve(gates, &[&[a, !b], &[!a, b]], false)
    }

    /// Values of the variables that make all these literals true.
    pub fn satisfy(&mut self, gates: &Gates, literals: &[Literal]) -> Option<Vec<(usize, bool)>> {
        match self.solve(gates, &[literals], true) {
            Ok(Answer::Possible(values)) => Some(values),
            _ => None,
        }
    }

    /// Whether all the literals of some case can hold. The cases are about the same gates.
    fn solve(&mut self, gates: &Gates, cases: &[&[Literal]], wants_values: bool) -> Result<Answer, Exhausted> {
        self.clauses.load(gates, cases[0].iter().copied());
        let (mark, mut refutation) = (self.clauses.mark(), Vec::new());
        let mut possible = Some(false);
        for case in cases {
            self.clauses.retract(mark);
            if case.iter().all(|&literal| self.clauses.assume(literal)) {
                let mut escapes =
                    case.iter().filter(|literal| !literal.is_constant()).map(|&literal| !literal).collect();
                possible = self.decide(0, &mut escapes, &mut refutation);
            }
            if possible != Some(false) {
                break;
            }
        }
        self.meter.spend(self.clauses.take_work())?;
        Ok(match possible {
            Some(true) if !wants_values => Answer::Possible(Vec::new()),
            Some(true) => self.values(gates, |gate| self.clauses.holds(Literal::of(gate))),
            Some(false) => Answer::Impossible(refutation),
            None => {
                let answer = self.by_learning(gates, cases);
                self.budget.check().map(|()| answer)?
            }
        })
    }

    /// Tries to give values to the cone from position `next` on. `escapes` negates what has been assumed.
    fn decide(&mut self, mut next: usize, escapes: &mut Vec<Literal>, refutation: &mut Refutation) -> Option<bool> {
        while let Some(literal) = self.clauses.cone().get(next).map(|&gate| Literal::of(gate)) {
            next += 1;
            if self.clauses.holds(literal) || self.clauses.holds(!literal) {
                continue;
            }
            let mark = self.clauses.mark();
            escapes.push(!literal);
            if self.clauses.assume(literal) && deep(|| self.decide(next, escapes, refutation))? {
                return Some(true);
            }
            (refutation.len() < EASY).then(|| refutation.push(escapes[..].into()))?;
            escapes.pop();
            self.clauses.retract(mark);
            if !self.clauses.assume(!literal) {
                return Some(false);
            }
        }
        Some(true)
    }

    fn values(&self, gates: &Gates, holds: impl Fn(usize) -> bool) -> Answer {
        let value =
            |&gate: &usize| matches!(gates[gate], Gate::Variable(_) | Gate::Test(_)).then(|| (gate, holds(gate)));
        Answer::Possible(self.clauses.cone().iter().filter_map(value).collect())
    }

    fn by_learning(&mut self, gates: &Gates, cases: &[&[Literal]]) -> Answer {
        let cone = self.clauses.cone();
        // One hard question must leave something for the others.
        let log = Log { learnt: Vec::new(), most: self.conflicts / 2, budget: self.budget, is_over: false };
        let mut solver = batsat::Solver::new(SolverOpts::default(), log);
        let variables: FxHashMap<usize, Var> = cone.iter().map(|&gate| (gate, solver.new_var_default())).collect();
        let theirs = |literal: &Literal| Lit::new(variables[&literal.gate()], !literal.is_negated());
        let mut buffer = Vec::new();
        let mut add = |clause: &[Literal]| {
            buffer.clear();
            buffer.extend(clause.iter().map(theirs));
            solver.add_clause_reuse(&mut buffer);
        };
        for &gate in cone {
            match (Literal::of(gate), gates[gate]) {
                (both, Gate::And(a, b)) => {
                    [&[!both, a][..], &[!both, b], &[both, !a, !b]].into_iter().for_each(&mut add)
                }
                (_, Gate::False) => add(&[Literal::TRUE]),
                (_, Gate::Variable(_) | Gate::Test(_)) => {}
            }
        }
        let mut answers = cases.iter().map(|case| solver.solve_limited(&Vec::from_iter(case.iter().map(theirs))));
        let answer = answers.find(|&answer| answer != lbool::FALSE);
        let learnt = std::mem::take(&mut solver.cb_mut().learnt);
        self.conflicts = self.conflicts.saturating_sub(learnt.len() as u64);
        let ours = |literal: &Lit| Literal::of(cone[literal.var().idx() as usize]).negated_if(!literal.sign());
        match answer {
            None => Answer::Impossible(learnt.iter().map(|clause| clause.iter().map(ours).collect()).collect()),
            Some(answer) if answer == lbool::TRUE => {
                self.values(gates, |gate| solver.value_var(variables[&gate]) == lbool::TRUE)
            }
            Some(_) => {
                self.gave_up = true;
                Answer::Unknown
            }
        }
    }
}

/// Keeps what the SAT solver learns, and stops it.
struct Log {
    learnt: Vec<Box<[Lit]>>,
    most: u64,
    budget: Budget,
    is_over: bool,
}

impl Callbacks for Log {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.learnt.push(clause.into());
            self.is_over |= self.learnt.len() as u64 > self.most || self.budget.check().is_err();
        }
    }

    fn stop(&self) -> bool {
        self.is_over
    }
}
