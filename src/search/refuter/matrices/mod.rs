//! Countermodels for monoidal theories: relations, and matrices of numbers or of integers modulo a prime.
//!
//! It takes the goals and axioms that have only ops and wiring. It tries the standard examples of `stock`, and then asks the
//! SAT solver for relations and for matrices modulo 2. `docs/models.md` says why each kind refutes a goal.

mod encoding;
mod stock;

use indexmap::IndexSet;

use self::encoding::Encoding;
use self::stock::Example;
use super::Counterexample;
use super::axioms::{Axioms, has_finite_models};
use super::confirm::Proposal;
use super::given::{differ, in_proposal};
use super::net::Net;
use super::trial::Trial;
use crate::budget::Budget;
use crate::language::core::{ClaimId, Name, Op, OpId, Type};
use crate::language::diagram::{Equation, Theory};
use crate::semantics::model::values::{element, pack};
use crate::semantics::model::{Carrier, Model, Semiring, Table, Tables, Weight};
use crate::stack::deep;

/// The work for each example, and for each choice of sizes, at no effort. It doubles with each level.
const WORK: u64 = 5_000;
/// The stock is small, so it has at least this effort, and comes early. The solver waits for the search for functions.
const STOCK_EFFORT: u32 = 4;
const SOLVER_EFFORT: u32 = 2;
/// The sizes that the SAT solver tries, in order.
const SIZES: [u32; 5] = [1, 2, 0, 3, 4];
/// The most entries of one matrix.
const ENTRIES: usize = 1 << 12;

/// The two sides of a claim.
type Nets = [Net; 2];

/// A counterexample in matrices that is found with this effort.
pub fn in_matrices(
    theory: &Theory,
    claim: ClaimId,
    equation: &Equation,
    effort: u32,
    budget: &Budget,
) -> Option<Counterexample> {
    if theory.program().has_fixed_model() {
        return None;
    }
    let trial = &mut Trial::new(theory, claim, equation, budget);
    let problem = Problem::new(trial)?;
    let is_due = effort == 1 || effort > STOCK_EFFORT;
    let found = if is_due { problem.in_stock(trial, WORK << effort.max(STOCK_EFFORT)) } else { None };
    found.or_else(|| if effort < SOLVER_EFFORT { None } else { problem.by_solving(trial, WORK << effort) })
}

/// A goal and its axioms, in the order of [`Axioms::equations`].
struct Problem {
    axioms: Axioms,
    goal: Nets,
    /// Each axiom, and then its premises.
    claims: Vec<Vec<(ClaimId, Nets)>>,
    /// Those of the goal come first.
    ops: IndexSet<OpId>,
    atoms: IndexSet<Name>,
}

impl Problem {
    /// None unless matrices may show what functions and probabilities do not.
    fn new(trial: &Trial) -> Option<Problem> {
        if !trial.has_assumptions() && trial.order.relation.is_equal() {
            return None;
        }
        has_finite_models(trial.theory, trial.claim).ok()?;
        let goal = Net::both(trial.theory, trial.equation)?;
        let axioms = trial.axioms_to_check();
        let with_premises = |axiom: &(ClaimId, Equation)| {
            let all = std::iter::once(axiom).chain(axioms.premises.get(&axiom.0).into_iter().flatten());
            all.map(|(claim, equation)| Some((*claim, Net::both(&axioms.theory, equation)?))).collect()
        };
        let claims: Vec<Vec<_>> = axioms.equations.iter().map(with_premises).collect::<Option<_>>()?;
        let nets = || goal.iter().chain(claims.iter().flatten().flat_map(|claim| &claim.1));
        let ops = IndexSet::from_iter(nets().flat_map(Net::ops));
        let atoms = nets().flat_map(|net| &net.atoms).map(|&atom| atom.clone()).collect();
        let is_functional = ops.iter().all(|&op| trial.program[op].is_pure());
        (!is_functional).then_some(Problem { axioms, goal, claims, ops, atoms })
    }

    fn carriers(&self, semiring: Semiring, sizes: impl Iterator<Item = u32>) -> Tables {
        let carriers = self.atoms.iter().cloned().zip(sizes.map(Carrier::Numbered)).collect();
        Tables { semiring, carriers, ..Tables::default() }
    }

    fn in_stock(&self, trial: &mut Trial, work: u64) -> Option<Counterexample> {
        // What can be checked once each op has its matrix.
        let last = |nets: &Nets| nets.iter().flat_map(Net::ops).filter_map(|op| self.ops.get_index_of(&op)).max();
        let axioms = self.claims.iter().map(|claims| claims.iter().filter_map(|claim| last(&claim.1)).max());
        let due = Due { goal: last(&self.goal), axioms: axioms.collect() };
        for example in Example::all() {
            for &semiring in example.semirings() {
                let mut tables = self.carriers(semiring, std::iter::repeat(example.size()));
                let options = self.ops.iter().map(|&op| example.tables(&trial.program[op], &tables));
                let options = Vec::from_iter(options);
                let found = self.choose(trial, (&options, &due), &mut tables, &mut { work });
                if found.is_some() {
                    return found;
                }
            }
        }
        None
    }

    /// Gives the next op each of its matrices in turn, if the ones so far fail the goal and no axiom.
    fn choose(
        &self,
        trial: &mut Trial,
        (options, due): (&[Vec<Table>], &Due),
        tables: &mut Tables,
        work: &mut u64,
    ) -> Option<Counterexample> {
        let (next, before) = (tables.tables.len(), trial.evaluator.spent());
        let (last, mut spent) = (next.checked_sub(1), WORK / 100);
        let axioms = (0..due.axioms.len()).filter(|&at| due.axioms[at] == last);
        let may_refute = self.axioms.confirm_some(axioms, tables, &|_| false, *work, trial.budget, &mut spent).is_ok()
            && (due.goal != last || differ(trial, tables, *work).is_some());
        *work = work.saturating_sub(spent + trial.evaluator.spent() - before);
        if !may_refute {
            return None;
        }
        let Some(&op) = self.ops.get_index(next) else {
            return in_proposal(trial, Proposal::Rows(tables.clone())).ok().flatten();
        };
        for table in &options[next] {
            if *work == 0 || trial.budget.check().is_err() {
                break;
            }
            tables.tables.insert(trial.program[op].name.clone(), table.clone());
            let found = deep(|| self.choose(trial, (options, due), tables, work));
            tables.tables.pop();
            if found.is_some() {
                return found;
            }
        }
        None
    }

    fn by_solving(&self, trial: &mut Trial, work: u64) -> Option<Counterexample> {
        let mut semirings = vec![Semiring::Relations, Semiring::Modulo(2)];
        for sizes in self.sizes() {
            for semiring in semirings.clone() {
                trial.budget.check().ok()?;
                let carriers = self.carriers(semiring, sizes.iter().copied());
                let encoding = Encoding::new(trial.program, carriers, work, trial.budget);
                match encoding.and_then(|it| it.refute((&self.goal, trial.order.relation), &self.claims)) {
                    Ok(Some(tables)) => match in_proposal(trial, Proposal::Rows(tables)) {
                        Ok(Some(found)) => return Some(found),
                        _ => continue,
                    },
                    Ok(None) => {}
                    Err(_) => semirings.retain(|&other| other != semiring),
                }
            }
        }
        None
    }

    /// Of two atoms, each may have any size. More have one size.
    fn sizes(&self) -> Vec<Vec<u32>> {
        if self.atoms.len() != 2 {
            return Vec::from_iter(SIZES.map(|size| vec![size; self.atoms.len()]));
        }
        let mut pairs = Vec::from_iter((0..SIZES.len()).flat_map(|a| (0..SIZES.len()).map(move |b| [a, b])));
        pairs.sort_by_key(|&[a, b]| (a.max(b), a + b));
        pairs.into_iter().map(|pair| pair.map(|at| SIZES[at]).into()).collect()
    }
}

/// The last op that the goal reads, and that each axiom does.
struct Due {
    goal: Option<usize>,
    axioms: Vec<Option<usize>>,
}

/// Each choice of an element for each of these wires. None if they are too many.
fn tuples(wires: &[Type], carriers: &Tables) -> Option<Vec<Vec<u32>>> {
    wires.iter().try_fold(vec![Vec::new()], |rows, wire| {
        let size = carriers.size(wire.atom_name()?);
        let longer = rows.iter().flat_map(|row| (0..size).map(move |last| [&row[..], &[last]].concat()));
        (rows.len() * size as usize <= ENTRIES).then(|| longer.collect())
    })
}

/// The table of an op whose matrix has these entries, by the elements on its inputs and on its outputs.
fn table(op: &Op, carriers: &Tables, entry: impl Fn(&[u32], &[u32]) -> Weight) -> Option<Table> {
    let [inputs, outputs] = [tuples(op.source.wires(), carriers)?, tuples(op.target.wires(), carriers)?];
    let value = |ty, tuple: &[u32]| pack(ty, &mut tuple.iter().copied().map(element));
    let row = |input: &Vec<u32>| {
        let terms = outputs.iter().map(|output| (output, entry(input, output))).filter(|term| !term.1.is_zero());
        let terms = terms.map(|(output, weight)| (value(op.target, output), weight));
        (value(op.source, input), carriers.semiring.row(terms.collect()))
    };
    // A total op would be given a value where it has no row.
    let rows = inputs.iter().map(row).filter(|row| op.is_total() || !row.1.is_empty());
    (inputs.len() * outputs.len() <= ENTRIES).then(|| Table { rows: rows.collect(), default: Vec::new() })
}
