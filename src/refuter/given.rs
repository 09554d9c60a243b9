//! Looks for a counterexample in a model that the user gives.

use super::Counterexample;
use super::axioms::spanning;
use super::confirm::{Method, Proposal, admit, confirm};
use super::generate::{Bias, Generator};
use super::trial::{Difference, Trial};
use crate::budget::Budget;
use crate::diagram::{Equation, Theory};
use crate::lang::{ClaimId, Name, Program, Room, Type, Value};
use crate::model::values::atom_name;
use crate::model::{Limits, Model, Ports, Stop, Tables, quantum};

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
    /// The goal applies an `opaque` gate of an OpenQASM file.
    #[error("the opaque gate `{0}` is unitary, and a model can only measure qubits and prepare new ones")]
    OpaqueGate(Name),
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

/// Looks for an input on which the sides differ in a model file's tables, which must be a model of the file.
pub fn in_tables(
    theory: &Theory,
    claim: ClaimId,
    equation: &Equation,
    tables: &Tables,
    budget: &Budget,
) -> Result<Option<Counterexample>, Inadmissible> {
    in_proposal(&mut Trial::new(theory, claim, equation, budget), Proposal::Tables(tables.clone()))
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
    in_proposal(&mut Trial::new(theory, claim, equation, budget), Proposal::Custom(model))
}

fn in_proposal(trial: &mut Trial, proposal: Proposal) -> Result<Option<Counterexample>, Inadmissible> {
    let admitted = admit(trial, proposal, FUEL)?;
    let found = differ(trial, admitted.model());
    Ok(found.and_then(|found| confirm(trial, admitted, found.input, Method::Evaluation(LIMITS))))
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
        if trial.evaluator.spent() > FUEL || trial.budget.check().is_err() {
            break;
        } else if let Ok(Some(difference)) = trial.compare(input, model, LIMITS) {
            return Some(difference);
        }
    }
    None
}
