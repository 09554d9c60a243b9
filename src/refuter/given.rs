//! Looks for a counterexample in a model that the user gives.

use super::Counterexample;
use super::axioms::{Axioms, has_finite_models, spanning};
use super::generate::{Bias, Generator};
use super::trial::{Difference, Trial};
use crate::budget::Budget;
use crate::diagram::{Equation, Gen, Theory};
use crate::lang::{ClaimId, Name, Op, Program, Room, Type, Value};
use crate::model::values::{Least, atom_name};
use crate::model::{Carrier, Evaluator, Limits, Model, Ports, Stop, Tables, quantum};

/// Up to this many inputs are all tried. Of more, this many are drawn at random.
const INPUTS: usize = 1 << 14;

/// The fuel for confirming a model, and again for trying inputs in it.
const FUEL: u64 = 20_000_000;

const LIMITS: Limits = Limits { fuel: FUEL / 4, terms: 1 << 14, rounds: 1 << 14, states: 1 << 8 };

/// Why a model cannot refute anything in a file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Inadmissible {
    /// An atom has no element.
    #[error("the atom `{0}` has no element")]
    Empty(Name),
    /// A `total` op can diverge, or has too many inputs to check.
    #[error("`{0}` is declared total, but the model does not give it weights that add up to 1 on every input")]
    NotTotal(Name),
    /// A `pure` op has two results on some input.
    #[error("`{0}` is declared pure, but the model gives it more than one result on some input")]
    NotPure(Name),
    /// The sides of an axiom differ.
    #[error("the axiom `{axiom}` does not hold in the model")]
    Fails {
        /// Its name.
        axiom: Name,
        /// Where they differ: a value for each factor of the input's type that is not `I`.
        input: Vec<Value>,
    },
    /// An axiom cannot be checked on every input.
    #[error("the axiom `{0}` has too many inputs to check in the model")]
    TooManyInputs(Name),
    /// An axiom has parameters.
    #[error("the axiom `{0}` has parameters, so no model can be checked against all its instances")]
    Schema(Name),
    /// A `total` op with parameters goes, at some types, from a type with values to one with none.
    #[error("`{0}` is declared total, but at some types it has an input and no result")]
    NoTotalFamily(Name),
    /// Under `import quantum`, a model tells qubits from other elements by the name of their type.
    #[error("a type parameter hides `{0}`, so a model cannot tell the two apart")]
    HiddenQubit(Name),
    /// A side of an axiom cannot be computed exactly.
    #[error("the axiom `{0}` cannot be checked exactly: a loop in it has too many states")]
    Inexact(Name),
    /// Evaluating an axiom stopped.
    #[error("the axiom `{0}` cannot be checked: {1}")]
    Stopped(Name, Stop),
}

impl Inadmissible {
    /// The message, with the failing input under the names of the model's elements.
    pub fn explain(&self, program: &Program, tables: &Tables) -> String {
        let Inadmissible::Fails { axiom, input } = self else { return self.to_string() };
        let ports = program.claim(axiom).map(|axiom| Ports::of_claim(&program[axiom]).inputs).unwrap_or_default();
        let values = ports.iter().zip(tables.show_ports(program, &ports, input, &mut { Room::BRIEF }));
        let values: Vec<String> = values.map(|(port, value)| format!("{} = {value}", port.0)).collect();
        if values.is_empty() { self.to_string() } else { format!("{self}, on {}", values.join(", ")) }
    }
}

/// Confirms `total` and the axioms in a model file's tables, and looks there for an input on which the sides differ.
pub fn in_tables(
    theory: &Theory,
    claim: ClaimId,
    equation: &Equation,
    tables: &Tables,
    budget: &Budget,
) -> Result<Option<Counterexample>, Inadmissible> {
    let (program, mut least) = (theory.program(), Least::default());
    has_finite_models(program, claim)?;
    let mut total = program.tabled_ops(claim).map(|op| op.1).filter(|op| op.is_total());
    if let Some(op) = total.find(|op| !tables.is_total(op, program.qubit) && least.of(op.source).is_some()) {
        return Err(Inadmissible::NotTotal(op.name.clone()));
    }
    let chooses = |op: &Op| tables.tables.get(&op.name).is_some_and(|table| !table.is_deterministic());
    if let Some((_, op)) = program.tabled_ops(claim).find(|op| op.1.is_pure() && chooses(op.1)) {
        return Err(Inadmissible::NotPure(op.name.clone()));
    }
    let is_bottom = |op: &str| tables.tables.get(op).is_some_and(|table| table.is_bottom());
    Axioms::of(program).confirm(tables, &is_bottom, FUEL, budget, &mut 0)?;
    let mut trial = Trial::new(theory, claim, equation, budget);
    let found = differ(&mut trial, tables);
    Ok(found.map(|difference| {
        let used = trial.used(tables, tables.carriers.clone(), &difference, LIMITS);
        trial.accept(tables.clone(), Some(used), difference)
    }))
}

/// The same for any model. A `total` op or an axiom with infinitely many inputs cannot be confirmed in it.
///
/// The counterexample's model file holds only the rows that the two sides used.
pub fn in_model(
    theory: &Theory,
    claim: ClaimId,
    equation: &Equation,
    model: &dyn Model,
    budget: &Budget,
) -> Result<Option<Counterexample>, Inadmissible> {
    let program = theory.program();
    has_finite_models(program, claim)?;
    let mut named = Tables::empty(program.qubit);
    for atom in &program.carriers(claim) {
        named.carriers.entry(atom.clone()).or_insert_with(|| Carrier::Numbered(model.size(atom)));
        if named.size(atom) == 0 {
            return Err(Inadmissible::Empty(atom.clone()));
        }
    }
    for (id, op) in program.tabled_ops(claim) {
        let obligations = theory.alone(Gen::Op(id)).obligations(op.qualifier);
        for (equation, fault) in obligations.iter().zip([Inadmissible::NotTotal, Inadmissible::NotPure]) {
            if holds(theory, equation, model, budget) != Some(true) {
                return Err(fault(op.name.clone()));
            }
        }
    }
    Axioms::of(program).confirm(model, &|_| false, FUEL, budget, &mut 0)?;
    let mut trial = Trial::new(theory, claim, equation, budget);
    let found = differ(&mut trial, model);
    Ok(found.map(|difference| {
        let used = trial.used(model, named.carriers, &difference, LIMITS);
        trial.accept(used, None, difference)
    }))
}

/// Whether an equation holds, if that can be checked on every input.
fn holds(theory: &Theory, equation: &Equation, model: &dyn Model, budget: &Budget) -> Option<bool> {
    let mut evaluator = Evaluator::new(theory, budget);
    for input in spanning(theory.program(), equation, model, INPUTS)? {
        let [left, right] = equation.0.each_ref().map(|side| evaluator.evaluate(side, &input, model, LIMITS).ok());
        if left?.certainly_differs(&right?) {
            return Some(false);
        }
    }
    Some(true)
}

fn differ(trial: &mut Trial, model: &dyn Model) -> Option<Difference> {
    let (types, mut generator) = (trial.equation.inputs(), Generator::new());
    let sizes = quantum::Sizes { model, qubit: trial.program.qubit.zip(Some(quantum::SPANNING)) };
    generator.bias = Bias::Eighths(4);
    let drawn = (0..INPUTS as u32).map_while(|attempt| {
        let mut pick =
            |atom: Type, rng: &mut fastrand::Rng| rng.u32(0..sizes.size(atom_name(atom).unwrap_or("")).max(1));
        let value = |&ty| {
            let size = generator.rng.u32(0..=attempt.isqrt() / 2);
            generator.value(ty, size, &mut pick)
        };
        types.iter().map(value).collect::<Option<Vec<Value>>>()
    });
    let listed = spanning(trial.program, trial.equation, model, INPUTS);
    let drawn = drawn.take(if listed.is_some() { 0 } else { INPUTS });
    for input in listed.into_iter().flatten().chain(drawn) {
        if trial.spent() > FUEL || trial.budget.check().is_err() {
            break;
        } else if let Ok(Some(difference)) = trial.compare(input, model, LIMITS) {
            return Some(difference);
        }
    }
    None
}
