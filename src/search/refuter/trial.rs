//! What all searches share: evaluating both sides in a model under construction.

use std::cell::OnceCell;
use std::sync::Arc;

use super::axioms::Axioms;
use super::doubt::{angles, doubt};
use super::lazy::OpIds;
use crate::budget::Budget;
use crate::language::core::{ClaimId, Program, Role, Value};
use crate::language::diagram::{Equation, Gen, Side, Theory};
use crate::semantics::model::kets::{Contrast, Kets};
use crate::semantics::model::{Evaluator, Limits, Model, Order, Outcome, Stop, Weight};

pub(super) struct Trial<'t> {
    pub program: &'t Arc<Program>,
    pub theory: &'t Theory,
    pub equation: &'t Equation,
    pub budget: &'t Budget,
    pub evaluator: Evaluator<'t>,
    /// The evaluator of [`confirm`](super::confirm), which no search has used.
    pub judge: Evaluator<'t>,
    pub claim: ClaimId,
    pub order: Order,
    generators: OnceCell<Vec<Gen>>,
    doubt: OnceCell<f64>,
    /// Translated when first needed, since most trials find no difference.
    pub axioms: Option<Axioms>,
    pub axioms_near: Option<Axioms>,
    /// The fuel that checking the axioms has used.
    pub admitting: u64,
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
            judge: Evaluator::new(theory, budget),
            claim,
            order: Order::of(theory, equation, program[claim].relation),
            generators: OnceCell::new(),
            doubt: OnceCell::new(),
            axioms: None,
            axioms_near: None,
            admitting: 0,
        }
    }

    pub fn spent(&self) -> u64 {
        self.evaluator.spent() + self.admitting
    }

    /// A difference must be larger than this, or it is tolerated or rounding could explain it.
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

    /// The axioms that a model can fail if it has rows only for the goal's ops and for theirs.
    pub fn axioms_to_check(&self) -> Axioms {
        if !self.program[self.claim].premises.is_empty() {
            return self.all_axioms();
        }
        let ops = self.generators().iter().filter_map(|&generator| self.theory.op_of(generator));
        Axioms::among(self.program, self.theory.census().topics.axioms_to_check(ops), self.budget)
    }

    /// The goal's premises, and the axioms of the file.
    pub fn all_axioms(&self) -> Axioms {
        Axioms::among(
            self.program,
            self.program.premises(self.claim).chain(self.program.with_role(Role::Axiom)),
            self.budget,
        )
    }

    /// Whether a model has to satisfy some premise, or some axiom that is no gate equation.
    pub fn has_assumptions(&self) -> bool {
        self.theory.census().has_assumptions || !self.program[self.claim].premises.is_empty()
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

    /// The outcomes on an input, if they are certainly not related as the goal says, and by more than rounding could explain.
    pub fn difference(&self, input: Vec<Value>, outcomes: [Outcome; 2]) -> Option<Difference> {
        let [left, right] = &outcomes;
        let differs = self.order.fails([left, right], &Weight::ZERO)
            && (self.doubt() == 0.0 || self.order.fails([left, right], &Weight::near(self.doubt(), 0.0)));
        differs.then_some(Difference { input, evidence: Evidence::Outcomes(outcomes) })
    }
}
