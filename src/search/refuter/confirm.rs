//! The one judge of counterexamples, as the checker is of proofs. No search's own comparison is trusted.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::axioms::{Axioms, has_finite_models, spanning};
use super::inadmissible::Inadmissible;
use super::lazy::Lazy;
use super::net::Net;
use super::trial::{Difference, Trial};
use super::wide::Circuits;
use crate::language::core::{ClaimId, Name, Number, Op, OpId, Program, Value};
use crate::language::diagram::{Equation, Gen, Side};
use crate::semantics::model::values::{Least, elements};
use crate::semantics::model::{Carrier, Evaluator, Limits, Model, Semiring, Tables, Weight};

/// The most inputs on which an op of a library user's model is checked to be total or pure.
const INPUTS: usize = 1 << 14;

/// A model as a search, a file or a library user gives it.
pub(super) enum Proposal<'m> {
    /// Some rows of the ops that the goal and its axioms reach. On any other input, and for any other op, a total op gives the
    /// least value and the rest diverge.
    Rows(Tables),
    /// All of it.
    Tables(Tables),
    Custom(&'m dyn Model),
}

/// A model of the file: its ops are as total and pure as they are declared, and every axiom holds in it.
pub(super) struct Admitted<'m> {
    /// Of a custom model, only the carriers.
    tables: Tables,
    /// Whether the ops with no table are still to be [`completed`].
    is_partial: bool,
    custom: Option<&'m dyn Model>,
}

impl Admitted<'_> {
    pub fn model(&self) -> &dyn Model {
        self.custom.unwrap_or(&self.tables)
    }
}

/// How to compute what the sides give.
#[derive(Clone, Copy)]
pub(super) enum Method {
    Evaluation(Limits),
    /// As state vectors or sums over paths, in so many steps.
    Circuits(u64),
}

/// Only [`confirm`] can make this, and so a [`Counterexample`].
#[derive(Clone)]
struct Confirmed;

/// A model that satisfies the file's axioms, and an input on which the sides of a goal certainly differ.
#[derive(Clone)]
pub struct Counterexample {
    pub(super) program: Arc<Program>,
    pub(super) claim: ClaimId,
    /// The value of each angle parameter.
    pub(super) angles: Vec<(Name, Number)>,
    pub(super) model: Tables,
    /// Whether the ops with no table are still to be [`completed`].
    pub(super) is_partial: bool,
    pub(super) has_axioms: bool,
    /// The rows that the two sides used.
    pub(super) used: Tables,
    pub(super) difference: Arc<Difference>,
    /// The definitions that make `program` of the file's, as text.
    pub(super) definitions: Vec<String>,
    _confirmed: Confirmed,
}

/// The counterexample, if the sides certainly differ on this input. Both are evaluated anew.
pub(super) fn confirm(trial: &mut Trial, model: Admitted, input: Vec<Value>, method: Method) -> Option<Counterexample> {
    let (program, ops) = (trial.program, trial.ops());
    let Tables { semiring, ref carriers, unlisted, .. } = model.tables;
    let no_rows = Tables { semiring, carriers: carriers.clone(), unlisted, ..Tables::default() };
    for empty in no_rows.empty_atoms() {
        let mut given = trial.equation.inputs().iter().zip(&input).flat_map(|(&ty, value)| elements(ty, value));
        if given.any(|(atom, _)| atom.atom_name() == Some(empty)) {
            return None;
        }
    }
    let recorder = Lazy::new(&ops, no_rows, |op, input| model.model().apply(&program[op].name, input));
    let difference = match method {
        Method::Evaluation(limits) => {
            trial.judge.angles.clone_from(&trial.evaluator.angles);
            let [left, right] =
                Side::BOTH.map(|side| trial.judge.evaluate(&trial.equation[side], &input, &recorder, limits).ok());
            trial.difference(input, [left?, right?])?
        }
        Method::Circuits(steps) => {
            let circuits = Circuits::of(trial, steps)?;
            Difference { evidence: circuits.evidence(&circuits.states_of(&input)?)?, input }
        }
    };
    let used = recorder.into_tables();
    Some(Counterexample {
        program: program.clone(),
        claim: trial.claim,
        angles: trial.evaluator.angles.clone(),
        is_partial: model.is_partial,
        has_axioms: trial.theory.census().has_axioms || trial.has_assumptions(),
        model: if model.custom.is_some() { used.clone() } else { model.tables },
        used,
        difference: difference.into(),
        definitions: Vec::new(),
        _confirmed: Confirmed,
    })
}

/// Checks that a proposal is a model of the file, with so much fuel for the axioms.
pub(super) fn admit<'m>(trial: &mut Trial, proposal: Proposal<'m>, fuel: u64) -> Result<Admitted<'m>, Inadmissible> {
    let program = trial.program;
    has_finite_models(trial.theory, trial.claim)?;
    if let Some(gate) = trial.ops().into_values().filter_map(|op| program[op].opaque_gate()).min() {
        return Err(Inadmissible::OpaqueGate(gate.into()));
    }
    let program_ops = || program.tabled_ops(trial.claim).map(|op| op.1);
    let admitted = match proposal {
        Proposal::Rows(rows) => return admit_rows(trial, rows, fuel),
        Proposal::Tables(tables) => with_qualifiers(program, tables, program_ops())?,
        Proposal::Custom(model) => custom_with_qualifiers(trial, model, fuel)?,
    };
    let is_bottom = |op: &str| is_bottom(&admitted.tables, op);
    let axioms = trial.all_axioms();
    suits(trial, &axioms, &admitted.tables)?;
    axioms.confirm(admitted.model(), &is_bottom, fuel, trial.budget, &mut trial.admitting)?;
    Ok(admitted)
}

/// It looks only at the goal's part of the file. [`has_finite_models`] has shown that the other total ops have a least value.
fn admit_rows(trial: &mut Trial, mut rows: Tables, fuel: u64) -> Result<Admitted<'static>, Inadmissible> {
    screen(trial, &rows, fuel)?;
    let program = trial.program;
    let axioms = trial.axioms.take().unwrap_or_else(|| trial.axioms_to_check());
    let own = program[trial.claim].params.maps.iter().copied();
    let ops = BTreeSet::from_iter(trial.ops().into_values().chain(axioms.ops()).chain(own));
    let suited = suits(trial, &axioms, &rows);
    let axioms = trial.axioms.insert(axioms);
    suited?;
    rows.tables.retain(|name, _| program.ops.position(name).is_some_and(|at| ops.contains(&OpId(at))));
    let ops = || ops.iter().map(|&op| &program[op]).filter(|op| !op.is_built_in());
    let admitted = with_qualifiers(program, completed(rows, ops()), ops())?;
    axioms.confirm(
        admitted.model(),
        &|op| is_bottom(&admitted.tables, op),
        fuel,
        trial.budget,
        &mut trial.admitting,
    )?;
    Ok(Admitted { is_partial: true, ..admitted })
}

/// Checks what an empty atom and a semiring with no order ask of the file.
fn suits(trial: &Trial, axioms: &Axioms, tables: &Tables) -> Result<(), Inadmissible> {
    let program = trial.program;
    // A total op with no table, or at types with none, is taken to be a constant.
    if let Some(atom) = tables.empty_atoms().next().filter(|_| program.ops.iter().any(|op| op.is_total())) {
        return Err(Inadmissible::Empty(atom.clone()));
    }
    if let Semiring::Modulo(_) = tables.semiring {
        let premises = axioms.equations.iter().filter_map(|axiom| axioms.premises.get(&axiom.0)).flatten();
        let assumed = axioms.equations.iter().chain(premises).map(|(claim, sides)| (*claim, &axioms.theory, sides));
        for (claim, theory, sides) in assumed.chain([(trial.claim, trial.theory, trial.equation)]) {
            if !program[claim].relation.is_equal() || Net::both(theory, sides).is_none() {
                return Err(Inadmissible::NotMonoidal(program[claim].name.clone()));
            }
        }
    }
    Ok(())
}

/// In a file of many topics, tries the axioms near the goal alone. Most proposals fail one, and the rest then cost nothing.
fn screen(trial: &mut Trial, rows: &Tables, fuel: u64) -> Result<(), Inadmissible> {
    let (program, topics) = (trial.program, &trial.theory.census().topics);
    if !topics.are_several() {
        return Ok(());
    }
    let near = || Axioms::among(program, topics.axioms_near(program, trial.claim), trial.budget);
    let axioms = trial.axioms_near.get_or_insert_with(near);
    let tables = completed(rows.clone(), axioms.ops().map(|op| &program[op]).filter(|op| !op.is_built_in()));
    axioms.confirm(&tables, &|op| is_bottom(&tables, op), fuel, trial.budget, &mut trial.admitting)
}

fn is_bottom(tables: &Tables, op: &str) -> bool {
    tables.tables.get(op).is_some_and(|table| table.is_bottom())
}

pub(super) fn completed<'p>(mut tables: Tables, ops: impl Iterator<Item = &'p Op>) -> Tables {
    let mut least = Least::default();
    for op in ops {
        let table = tables.tables.entry(op.name.clone()).or_default();
        if op.is_total() {
            table.default = least.of(op.target).map(|value| (value, Weight::ONE)).into_iter().collect();
        }
    }
    tables
}

fn with_qualifiers<'p>(
    program: &Program,
    tables: Tables,
    ops: impl Iterator<Item = &'p Op>,
) -> Result<Admitted<'static>, Inadmissible> {
    let mut least = Least::default();
    let chooses = |op: &Op| tables.tables.get(&op.name).is_some_and(|table| !table.is_deterministic());
    for op in ops {
        if op.is_total() && !tables.is_total(op, program.qubit) && least.of(op.source).is_some() {
            return Err(Inadmissible::NotTotal(op.name.clone()));
        } else if op.is_pure() && chooses(op) {
            return Err(Inadmissible::NotPure(op.name.clone()));
        }
    }
    Ok(Admitted { tables, is_partial: false, custom: None })
}

/// A total op with infinitely many inputs cannot be confirmed in a model that has no tables.
fn custom_with_qualifiers<'m>(trial: &Trial, model: &'m dyn Model, fuel: u64) -> Result<Admitted<'m>, Inadmissible> {
    let program = trial.program;
    let mut tables = Tables::empty(program.qubit);
    for atom in &program.carriers(trial.claim) {
        tables.carriers.entry(atom.clone()).or_insert_with(|| Carrier::Numbered(model.size(atom)));
        if tables.size(atom) == 0 {
            return Err(Inadmissible::Empty(atom.clone()));
        }
    }
    for (id, op) in program.tabled_ops(trial.claim) {
        let obligations = trial.theory.alone(Gen::Op(id)).obligations(op.qualifier);
        for (equation, fault) in obligations.iter().zip([Inadmissible::NotTotal, Inadmissible::NotPure]) {
            if holds(trial, equation, model, fuel) != Some(true) {
                return Err(fault(op.name.clone()));
            }
        }
    }
    Ok(Admitted { tables, is_partial: false, custom: Some(model) })
}

/// Whether an equation holds, if that can be checked on every input.
fn holds(trial: &Trial, equation: &Equation, model: &dyn Model, fuel: u64) -> Option<bool> {
    let limits = Limits { fuel, terms: 1 << 14, rounds: 1 << 14, states: 1 << 8 };
    let mut evaluator = Evaluator::new(trial.theory, trial.budget);
    for input in spanning(trial.program, equation, model, INPUTS)? {
        let [left, right] = equation.0.each_ref().map(|side| evaluator.evaluate(side, &input, model, limits).ok());
        if left?.certainly_differs(&right?) {
            return Some(false);
        }
    }
    Some(true)
}

/// [`confirm`] by evaluation, in the model that has these rows. The axioms get `fuel`.
pub(super) fn confirm_rows(
    trial: &mut Trial,
    rows: Tables,
    input: Vec<Value>,
    limits: Limits,
    fuel: u64,
) -> Option<Counterexample> {
    let model = admit(trial, Proposal::Rows(rows), fuel).ok()?;
    confirm(trial, model, input, Method::Evaluation(limits))
}
