//! Unknown values of finite types, on top of a SAT solver.
//!
//! An unknown has a literal for each of its values. The true value's literal is forced, and the others' are not, unless it is
//! [chosen](Unknowns::chosen). So every constraint says only which literals cannot hold together.

use std::rc::Rc;

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

use crate::budget::Budget;

/// What one conflict costs besides its propagations, in literals written.
const CONFLICT: u64 = 50;
/// The solver reports its propagations only between runs. The first run has this many conflicts, and each later one four
/// times as many.
const FIRST_RUN: u64 = 32;

/// The clauses would be too many.
pub struct OutOfWork;

/// The position of a value among those of its type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Unknown {
    Known(usize),
    Open(Rc<[Lit]>),
}

impl Unknown {
    /// Each value that it may have, with the literal that says so, if one is needed.
    pub fn options(&self) -> impl Iterator<Item = (usize, Option<Lit>)> + Clone {
        let (known, open) = match self {
            Unknown::Known(value) => (Some((*value, None)), &[][..]),
            Unknown::Open(literals) => (None, &literals[..]),
        };
        known.into_iter().chain(open.iter().map(|&literal| Some(literal)).enumerate())
    }
}

/// Counts the work, which does not depend on the machine, and watches the budget.
struct Allowance {
    spent: u64,
    most: u64,
    budget: Budget,
    is_over: bool,
    /// What a conflict has cost so far, and how many are left in this run.
    price: u64,
    conflicts: u64,
}

impl Allowance {
    fn spend(&mut self, work: u64) {
        let is_due = (self.spent + work) >> 13 != self.spent >> 13;
        self.spent += work;
        self.is_over |= self.spent > self.most || is_due && self.budget.check().is_err();
    }
}

impl Callbacks for Allowance {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.spend(self.price);
            self.conflicts = self.conflicts.saturating_sub(1);
        }
    }

    fn stop(&self) -> bool {
        self.is_over || self.conflicts == 0
    }
}

/// Some unknowns, and the constraints on them.
pub struct Unknowns {
    solver: Solver<Allowance>,
    clause: Vec<Lit>,
}

impl Unknowns {
    pub fn new(work: u64, budget: &Budget) -> Unknowns {
        let allowance =
            Allowance { spent: 0, most: work, budget: *budget, is_over: false, price: CONFLICT, conflicts: FIRST_RUN };
        Unknowns { solver: Solver::new(SolverOpts::default(), allowance), clause: Vec::new() }
    }

    pub fn spent(&self) -> u64 {
        self.solver.cb().spent
    }

    pub fn spend(&mut self, work: usize) -> Result<(), OutOfWork> {
        self.solver.cb_mut().spend(work as u64);
        if self.solver.cb().is_over { Err(OutOfWork) } else { Ok(()) }
    }

    /// One that something else determines.
    pub fn derived(&mut self, values: usize) -> Result<Unknown, OutOfWork> {
        self.spend(4 * values)?;
        Ok(match values {
            1 => Unknown::Known(0),
            _ => Unknown::Open((0..values).map(|_| Lit::new(self.solver.new_var_default(), true)).collect()),
        })
    }

    /// One that the solver chooses.
    pub fn chosen(&mut self, values: usize) -> Result<Unknown, OutOfWork> {
        let unknown = self.derived(values)?;
        if let Unknown::Open(literals) = &unknown {
            self.implies([], literals.iter().copied())?;
            self.at_most_one(literals)?;
        }
        Ok(unknown)
    }

    pub fn at_most_one(&mut self, literals: &[Lit]) -> Result<(), OutOfWork> {
        let mut pairs = (0..literals.len()).flat_map(|at| (0..at).map(move |other| [at, other]));
        pairs.try_for_each(|pair| self.implies(pair.map(|at| Some(literals[at])), []))
    }

    /// A literal with no constraint yet.
    pub fn bit(&mut self) -> Result<Lit, OutOfWork> {
        self.spend(4).map(|()| Lit::new(self.solver.new_var_default(), true))
    }

    /// Whether it is true in what was found.
    pub fn is_set(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    /// If `all` hold, so does one of `some`. A literal that is absent is true.
    pub fn implies(
        &mut self,
        all: impl IntoIterator<Item = Option<Lit>>,
        some: impl IntoIterator<Item = Lit>,
    ) -> Result<(), OutOfWork> {
        self.clause.clear();
        self.clause.extend(all.into_iter().flatten().map(|literal| !literal).chain(some));
        self.spend(1 + self.clause.len())?;
        self.solver.add_clause_reuse(&mut self.clause);
        Ok(())
    }

    /// Where `guards` hold, `to` has the value of `from`.
    pub fn assign(&mut self, guards: &[Option<Lit>], from: &Unknown, to: &Unknown) -> Result<(), OutOfWork> {
        let Unknown::Open(literals) = to else { return Ok(()) };
        from.options()
            .try_for_each(|(value, literal)| self.implies(guards.iter().copied().chain([literal]), [literals[value]]))
    }

    /// Where `guards` hold, the two are equal, or else they differ.
    pub fn relate(
        &mut self,
        guards: [Option<Lit>; 2],
        [a, b]: [&Unknown; 2],
        are_equal: bool,
    ) -> Result<(), OutOfWork> {
        let pairs = a.options().flat_map(|ours| b.options().map(move |theirs| (ours, theirs)));
        pairs
            .filter(|(ours, theirs)| (ours.0 == theirs.0) != are_equal)
            .try_for_each(|(ours, theirs)| self.implies([guards[0], guards[1], ours.1, theirs.1], []))
    }

    /// Whether it found values that meet the constraints.
    pub fn solve(&mut self) -> bool {
        let mut run = FIRST_RUN;
        loop {
            let answer = self.solver.solve_limited(&[]);
            if answer != lbool::UNDEF || self.solver.cb().is_over {
                return answer == lbool::TRUE;
            }
            run *= 4;
            self.solver.cb_mut().price = CONFLICT + self.solver.num_propagations() / self.solver.num_conflicts().max(1);
            self.solver.cb_mut().conflicts = run;
        }
    }

    /// The value that was found for one that is chosen.
    pub fn value(&self, unknown: &Unknown) -> usize {
        let holds = |literal| self.is_set(literal);
        unknown.options().find(|option| option.1.is_none_or(holds)).map_or(0, |option| option.0)
    }
}
