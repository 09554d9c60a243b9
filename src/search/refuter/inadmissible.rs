//! Why a model cannot refute anything in a file.

use crate::language::core::{Name, Program, Room, Value};
use crate::semantics::model::{Ports, Stop, Tables};

/// Why a model cannot refute anything in a file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Inadmissible {
    /// An atom has no element, in a model that is not given by tables or beside a `total` op.
    #[error("the atom `{0}` has no element")]
    Empty(Name),
    /// The model is of integers modulo some number, and the goal or an axiom has more than they can model.
    #[error("`{0}` is not an equation between ops and wiring, so it has no meaning modulo a number")]
    NotMonoidal(Name),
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
    /// An inequality between maps on qubits says more than any inputs show.
    #[error("the axiom `{0}` cannot be checked: its sides differ, and have qubits")]
    Positivity(Name),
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
