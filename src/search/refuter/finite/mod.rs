//! The model finder: asks a SAT solver for tables of a fixed size that satisfy the axioms and fail the goal.
//!
//! It takes the goals and axioms that have no loop and no inductive type, and finds models of pointed domains. Sizes are
//! tried smallest first, and one that the solver cannot decide in its share of the work is passed over.

mod encoding;

use indexmap::IndexSet;

use self::encoding::Encoding;
use super::Counterexample;
use super::axioms::{Axioms, has_finite_models};
use super::confirm::confirm_rows;
use super::solver::OutOfWork;
use super::trial::Trial;
use crate::budget::Budget;
use crate::language::core::{ClaimId, Name, Type, TypeKind};
use crate::language::diagram::{Equation, Gen, Side, Theory};
use crate::semantics::model::{Carrier, Limits, Tables};

/// The work for each size at the least effort, in literals written and propagated. It doubles with each level.
const WORK: u64 = 20_000;
/// No size gets more, which bounds the memory too.
pub const MOST_EFFORT: u32 = 11;
/// The most elements of an atom.
const ELEMENTS: u32 = 16;
/// Up to this many atoms, their sizes may differ, by at most this factor.
const UNEVEN: usize = 3;
/// For confirming a model.
const LIMITS: Limits = Limits { fuel: 50_000_000, terms: 16, rounds: 0, states: 0 };

/// A counterexample in the smallest model of the axioms that is found with this effort. None if there are no axioms.
pub fn finite(
    theory: &Theory,
    claim: ClaimId,
    equation: &Equation,
    effort: u32,
    budget: &Budget,
) -> Option<Counterexample> {
    let trial = &mut Trial::new(theory, claim, equation, budget);
    Finder::new(trial)?.search(trial, effort)
}

/// The search for one goal.
pub(super) struct Finder {
    axioms: Axioms,
    /// The atoms that the goal or an axiom is about.
    atoms: IndexSet<Name>,
    /// All the ops are pure, so it misses no finite model.
    pub is_complete: bool,
}

impl Finder {
    /// None unless it can take this goal.
    pub fn new(trial: &Trial) -> Option<Finder> {
        let program = trial.program;
        if program.is_quantum() || !(trial.theory.census().has_axioms || trial.has_assumptions()) {
            return None;
        }
        has_finite_models(trial.theory, trial.claim).ok()?;
        let axioms = trial.axioms_to_check();
        let mut atoms = IndexSet::new();
        let mut is_complete = axioms.premises.is_empty();
        let all =
            axioms.statements().map(|statement| (&axioms.theory, statement)).chain([(trial.theory, trial.equation)]);
        for (theory, equation) in all {
            let reached = theory.reachable_through(Side::BOTH.map(|side| &equation[side]), |def| {
                theory.tabled(Gen::Box(def)).is_none()
            });
            let ports =
                reached.iter().flat_map(|&generator| theory.inputs(generator).iter().chain(theory.outputs(generator)));
            IndexSet::<Type>::from_iter(equation.inputs().iter().chain(ports).copied())
                .into_iter()
                .try_for_each(|ty| atoms_in(ty, &mut atoms))?;
            if !reached.iter().all(|&generator| !theory.loops(generator)) {
                return None;
            }
            is_complete &= reached.iter().all(|&generator| theory.has_only_pure_ops(generator));
        }
        Some(Finder { axioms, atoms, is_complete })
    }

    pub fn search(&self, trial: &mut Trial, effort: u32) -> Option<Counterexample> {
        let mut too_large: Vec<Vec<u32>> = Vec::new();
        // However many sizes there are, no more is spent than on this many.
        let mut left = (WORK << effort) * u64::from(ELEMENTS / 2);
        for sizes in self.sizes() {
            if too_large.iter().any(|other| other.iter().zip(&sizes).all(|(theirs, ours)| theirs <= ours)) {
                continue;
            }
            trial.budget.check().ok()?;
            let carriers = self.atoms.iter().cloned().zip(sizes.iter().copied().map(Carrier::Numbered)).collect();
            let tables = Tables { carriers, ..Tables::default() };
            let mut encoding = Encoding::new(trial.program, tables, (WORK << effort).min(left), trial.budget);
            match encoding.refute(&self.axioms, trial.theory, (trial.equation, trial.order.relation)) {
                Ok(Some((tables, input))) => return confirm_rows(trial, tables, input, LIMITS, LIMITS.fuel),
                Ok(None) => {}
                Err(OutOfWork) => too_large.push(sizes),
            }
            left = left.checked_sub(encoding.spent())?;
        }
        None
    }

    /// The number of elements of each atom, fewest in all first.
    fn sizes(&self) -> Vec<Vec<u32>> {
        let count = self.atoms.len();
        let mut all = Vec::from_iter((1..=if count == 0 { 1 } else { ELEMENTS }).map(|size| vec![size; count]));
        if count <= UNEVEN {
            let digits = |code: u32| Vec::from_iter((0..count as u32).map(|at| 1 + code / 8_u32.pow(at) % 8));
            let is_uneven = |sizes: &Vec<u32>| {
                let [least, most] = [sizes.iter().min(), sizes.iter().max()].map(|size| size.copied().unwrap_or(1));
                least < most && most <= least * UNEVEN as u32 + 1
            };
            all.extend((0..8_u32.pow(count as u32)).map(digits).filter(is_uneven));
        }
        all.sort_by_key(|sizes| sizes.iter().sum::<u32>());
        all
    }
}

/// Adds the atoms of a type. None if it has infinitely many values, or is very large.
fn atoms_in(ty: Type, atoms: &mut IndexSet<Name>) -> Option<()> {
    const LARGEST: usize = 200;
    if ty.is_inductive() || ty.size() > LARGEST {
        return None;
    }
    match *ty.kind() {
        TypeKind::Sum(a, b) | TypeKind::Tensor(a, b) => atoms_in(a, atoms).and(atoms_in(b, atoms)),
        _ => {
            atoms.extend(ty.atom_name().cloned());
            Some(())
        }
    }
}
