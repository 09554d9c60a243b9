//! Decides one equation in the model that an import fixes.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use crate::budget::Exhausted;
use crate::checker::Reason;
use crate::language::diagram::Equation;
use crate::search::prover::proof::{Effort, Proof};
use crate::semantics::model::circuit::Circuit;
use crate::semantics::model::summation::{Comparison, compare};
use crate::semantics::model::{self, Undecided};

/// The fuel for a sum over paths at the least effort. Each further level has four times as much.
const FUEL: u64 = 1_000_000;
/// How often a search may spend all the fuel of an evaluation, before it evaluates no more loops.
const OVERRUNS: u32 = 2;

#[derive(Clone)]
pub enum Judgement {
    Equal(Reason),
    /// The sides differ, or else are equal only by a relation between angles such as `pi/3`.
    Apart,
    /// They are circuits, and need more fuel than this effort allows.
    Hard(Effort),
    Undecided(Undecided),
}

#[derive(Default)]
pub struct Judge {
    known: RefCell<FxHashMap<Equation, Judgement>>,
    overruns: Cell<u32>,
}

impl Judge {
    pub fn judge(&self, proof: &mut Proof, equation: &Equation) -> Result<Judgement, Exhausted> {
        let known = self.known.borrow().get(equation).cloned();
        let judgement =
            match known.filter(|known| !matches!(known, Judgement::Hard(effort) if *effort < proof.effort())) {
                Some(known) => known,
                None if equation.validate(proof.theory).is_err() => Judgement::Undecided(Undecided::NotQuantum),
                None => self.by_paths(proof, equation).unwrap_or_else(|| self.on_basis(proof, equation)),
            };
        proof.budget.check()?;
        proof.note_limit(matches!(judgement, Judgement::Hard(_)));
        self.known.borrow_mut().insert(equation.clone(), judgement.clone());
        Ok(judgement)
    }

    /// None unless the sides are circuits.
    pub fn by_paths(&self, proof: &Proof, equation: &Equation) -> Option<Judgement> {
        let sides = Circuit::of_sides(equation, proof.theory, &[], &proof.budget)?;
        Some(match compare(&sides, FUEL << (2 * proof.effort().at_most(16).0), &proof.budget) {
            Ok(Comparison::Equal(argument)) => Judgement::Equal(Reason::Paths(Box::new(argument))),
            Ok(Comparison::Apart(_)) => Judgement::Apart,
            // A sum is hard when the circuits are deep, and evaluation only when they are wide.
            Err(_) if proof.effort().is_least() => Judgement::Hard(Effort::LEAST),
            Err(_) => match self.on_basis(proof, equation) {
                Judgement::Undecided(_) => Judgement::Hard(proof.effort()),
                judgement => judgement,
            },
        })
    }

    fn on_basis(&self, proof: &Proof, equation: &Equation) -> Judgement {
        let theory = &*proof.theory;
        let loops = equation.0.iter().flat_map(|side| side.nodes()).any(|node| theory.loops(node.generator));
        if loops && self.overruns.get() >= OVERRUNS {
            return Judgement::Undecided(Undecided::Inexact);
        }
        match model::equal(theory, equation, &proof.budget) {
            Ok(true) => Judgement::Equal(Reason::Evaluation),
            Ok(false) => Judgement::Apart,
            Err(why) => {
                self.overruns.set(self.overruns.get() + u32::from(why == Undecided::Inexact));
                Judgement::Undecided(why)
            }
        }
    }
}
