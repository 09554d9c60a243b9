//! What all searches share: evaluating both sides in a proposed model, and confirming that model.

use std::cell::OnceCell;
use std::sync::Arc;

use super::Counterexample;
use super::axioms::{Axioms, has_finite_models};
use super::doubt::{angles, doubt};
use super::lazy::{Lazy, OpIds};
use crate::budget::Budget;
use crate::diagram::{Equation, Gen, Side, Theory};
use crate::lang::{ClaimId, Program, Value};
use crate::model::kets::{Contrast, Kets};
use crate::model::values::Least;
use crate::model::{Carriers, Evaluator, Limits, Model, Outcome, Stop, Tables, Weight};

pub(super) struct Trial<'t> {
    pub program: &'t Arc<Program>,
    pub theory: &'t Theory,
    pub equation: &'t Equation,
    pub budget: &'t Budget,
    pub evaluator: Evaluator<'t>,
    pub claim: ClaimId,
    generators: OnceCell<Vec<Gen>>,
    doubt: OnceCell<f64>,
    /// Translated when first needed, since most trials find no difference.
    axioms: Option<Axioms>,
    /// The fuel that confirming models has used.
    confirming: u64,
}

/// An input, and what the two sides give on it.
pub(super) struct Difference {
    pub input: Vec<Value>,
    pub evidence: Evidence,
}

pub(super) enum Evidence {
    Outcomes([Outcome; 2]),
    /// The states of two circuits that are too wide for that.
    Kets([Kets; 2], Contrast),
    /// The Hilbert–Schmidt distance between two states that have too many terms to list.
    Distance(f64),
}

impl<'t> Trial<'t> {
    pub fn new(theory: &'t Theory, claim: ClaimId, equation: &'t Equation, budget: &'t Budget) -> Self {
        let program = theory.program();
        let mut evaluator = Evaluator::new(theory, budget);
        evaluator.angles = angles(&program[claim], 0);
        Trial {
            program,
            theory,
            equation,
            budget,
            evaluator,
            claim,
            generators: OnceCell::new(),
            doubt: OnceCell::new(),
            axioms: None,
            confirming: 0,
        }
    }

    pub fn spent(&self) -> u64 {
        self.evaluator.spent() + self.confirming
    }

    /// A difference must be larger than this, or the rounding of decimal angles could explain it.
    pub fn doubt(&self) -> f64 {
        *self.doubt.get_or_init(|| doubt(self.theory, self.equation))
    }

    /// The generators of both sides, at any depth.
    pub fn generators(&self) -> &[Gen] {
        self.generators.get_or_init(|| self.theory.reachable(self.equation.0.iter().map(|side| &**side)))
    }

    /// The ops among them. A file may declare many more.
    pub fn ops(&self) -> OpIds<'t> {
        let program: &'t Program = self.program;
        let named = |&generator: &Gen| self.theory.tabled(generator).map(|op| (&*program[op].name, op));
        self.generators().iter().filter_map(named).collect()
    }

    /// Ample fuel for running once through both sides and their boxes.
    pub fn pass(&self) -> u64 {
        let boxes = self.generators().iter().copied().filter_map(Gen::def).flat_map(|def| self.theory[def].contents());
        boxes.chain(&self.equation.0).map(|diagram| 8 * diagram.nodes().len() + diagram.wire_count()).sum::<usize>()
            as u64
    }

    pub fn run(&mut self, side: Side, input: &[Value], model: &dyn Model, limits: Limits) -> Result<Outcome, Stop> {
        self.evaluator.evaluate(&self.equation[side], input, model, limits)
    }

    /// The outcomes of the two sides, if they certainly differ.
    pub fn compare(
        &mut self,
        input: Vec<Value>,
        model: &dyn Model,
        limits: Limits,
    ) -> Result<Option<Difference>, Stop> {
        let left = self.run(Side::Left, &input, model, limits)?;
        if left.results.is_empty() && left.missing >= Weight::ONE {
            return Ok(None);
        }
        let right = self.run(Side::Right, &input, model, limits)?;
        Ok(self.difference(input, [left, right]))
    }

    /// The outcomes on an input, if they certainly differ, and by more than rounding could explain.
    pub fn difference(&self, input: Vec<Value>, outcomes: [Outcome; 2]) -> Option<Difference> {
        let [left, right] = &outcomes;
        let differs = left.certainly_differs(right)
            && (self.doubt() == 0.0 || left.differs_by_more(right, &Weight::near(self.doubt(), 0.0)));
        differs.then_some(Difference { input, evidence: Evidence::Outcomes(outcomes) })
    }

    /// Completes the rows that a difference used to a model, and accepts it if it satisfies the file.
    pub fn confirm(&mut self, mut tables: Tables, difference: Difference, fuel: u64) -> Option<Counterexample> {
        let (program, mut least) = (self.program, Least::default());
        has_finite_models(program, self.claim).ok()?;
        for (_, op) in program.tabled_ops(self.claim) {
            let table = tables.tables.entry(op.name.clone()).or_default();
            if op.is_pure() && !table.is_deterministic() {
                return None;
            } else if op.is_total() {
                table.default = least.of(op.target).map(|value| (value, Weight::ONE)).into_iter().collect();
                if !tables.is_total(op, program.qubit) && least.of(op.source).is_some() {
                    return None;
                }
            }
        }
        let axioms = self.axioms.get_or_insert_with(|| Axioms::of(program));
        let is_bottom = |op: &str| tables.tables.get(op).is_some_and(|table| table.is_bottom());
        axioms.confirm(&tables, &is_bottom, fuel, self.budget, &mut self.confirming).ok()?;
        Some(self.accept(tables, None, difference))
    }

    /// The rows of `model` that a difference uses.
    pub fn used(&mut self, model: &dyn Model, carriers: Carriers, difference: &Difference, limits: Limits) -> Tables {
        let (program, ops) = (self.program, self.ops());
        let empty = Tables { carriers, ..Tables::default() };
        let recorder = Lazy::new(&ops, empty, |op, input| model.apply(&program[op].name, input));
        _ = self.compare(difference.input.clone(), &recorder, limits);
        recorder.into_tables()
    }

    /// The counterexample of a difference in a model that is already confirmed.
    pub fn accept(&self, model: Tables, used: Option<Tables>, difference: Difference) -> Counterexample {
        Counterexample {
            program: self.program.clone(),
            claim: self.claim,
            angles: self.evaluator.angles.clone(),
            model,
            used,
            difference: difference.into(),
        }
    }
}
