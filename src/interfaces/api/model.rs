//! Models written in Rust.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use crate::language::core::{Name, Op, Program, Type, TypeKind, Value, ValueKind};
use crate::semantics::model::{self, Mixture, Weight, quantum};

/// A meaning for a file's atoms and ops, in which [`Program::refute`](crate::Program::refute) looks for a
/// counterexample.
///
/// An atom is a finite set, and an op takes a value to a sub-probability distribution. Partial functions are the case
/// with at most one result, of weight 1. The same question must always get the same answer.
///
/// Under `import quantum`, `qbit` and the gates keep their meaning, and the model gives the rest. An op of the file's
/// own is then asked about measured qubits, and its answer prepares qubits: `Atom(0)` is |0⟩ and `Atom(1)` is |1⟩.
///
/// ```
/// use aff::{Limits, Model, Program, Value, ValueKind, Weight};
///
/// /// `next` counts modulo this number.
/// struct Clock(u32);
///
/// impl Model for Clock {
///     fn size(&self, _atom: &str) -> u32 {
///         self.0
///     }
///
///     fn apply(&self, _op: &str, input: &Value) -> Option<Vec<(Value, Weight)>> {
///         let ValueKind::Atom(hour) = input.kind() else { return None };
///         Some(vec![(Value::new(ValueKind::Atom((hour + 1) % self.0)), Weight::ONE)])
///     }
/// }
///
/// let text = "atom S  total op next : S -> S  goal twice (s: S) { s = next(next(s)) } = { skip }";
/// let program = Program::from_text("clock.aff", text)?;
/// assert!(program.refute("twice", &Clock(2), Limits::default())?.is_none());
/// assert!(program.refute("twice", &Clock(12), Limits::default())?.is_some());
/// # Ok::<(), aff::Error>(())
/// ```
pub trait Model {
    /// How many elements an atom has, at least 1. They are [`ValueKind::Atom`] of 0, 1 and so on.
    fn size(&self, atom: &str) -> u32;

    /// The results of an op on one value, each with its probability, or `None` if the model has no such op.
    ///
    /// The probabilities add up to at most 1, and with what is left the op diverges.
    fn apply(&self, op: &str, input: &Value) -> Option<Vec<(Value, Weight)>>;
}

/// An answer that no model gives.
#[derive(Debug, thiserror::Error)]
pub(super) enum Flaw {
    #[error("the model does not interpret the op `{0}`")]
    Uninterpreted(Name),
    #[error("the model gives `{0}` a result that does not have its target type")]
    Mistyped(Name),
    #[error("the model gives `{0}` a negative probability, or probabilities that add up to more than 1")]
    Weights(Name),
}

/// The caller's model with every answer checked, so that a mistake in it cannot refute a true goal.
pub(super) struct Vetted<'a> {
    model: &'a dyn Model,
    ops: FxHashMap<&'a str, &'a Op>,
    qubit: Option<&'a str>,
    flaw: OnceCell<Flaw>,
}

impl<'a> Vetted<'a> {
    pub fn new(program: &'a Program, model: &'a dyn Model) -> Self {
        let ops = program.ops.iter().map(|op| (&*op.name, op)).collect();
        Vetted { model, ops, qubit: program.qubit.and_then(model::values::atom_name), flaw: OnceCell::new() }
    }

    /// The first answer that was wrong.
    pub fn into_flaw(self) -> Option<Flaw> {
        self.flaw.into_inner()
    }

    fn answer(&self, op: &Op, input: &Value) -> Result<Mixture, Flaw> {
        let answer = self.model.apply(&op.name, input).ok_or_else(|| Flaw::Uninterpreted(op.name.clone()))?;
        let weights = || answer.iter().map(|(_, weight)| weight);
        if weights().any(Weight::is_negative) || weights().sum::<Weight>() > Weight::ONE {
            return Err(Flaw::Weights(op.name.clone()));
        }
        if !answer.iter().all(|(value, _)| self.has_type(value, op.target)) {
            return Err(Flaw::Mistyped(op.name.clone()));
        }
        Ok(model::collect(answer).collect())
    }

    fn has_type(&self, value: &Value, ty: Type) -> bool {
        let mut pending = vec![(value, ty)];
        while let Some((value, ty)) = pending.pop() {
            match (value.kind(), ty.kind(), ty.unfolded()) {
                (ValueKind::Unit, TypeKind::Unit, _) => {}
                (
                    &ValueKind::Atom(at),
                    TypeKind::Atom(atom, _) | TypeKind::Param(atom, _) | TypeKind::Applied(atom, ..),
                    _,
                ) if at < model::Model::size(self, atom) => {}
                (ValueKind::Left(v), &TypeKind::Sum(part, _), _)
                | (ValueKind::Right(v), &TypeKind::Sum(_, part), _)
                | (ValueKind::Fold(v), _, Some(part)) => pending.push((v, part)),
                (ValueKind::Pair(v, w), &TypeKind::Tensor(a, b), _) => pending.extend([(v, a), (w, b)]),
                _ => return false,
            }
        }
        true
    }
}

impl model::Model for Vetted<'_> {
    fn size(&self, atom: &str) -> u32 {
        if self.qubit == Some(atom) { quantum::STATES.len() as u32 } else { self.model.size(atom) }
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Mixture> {
        self.answer(self.ops.get(op)?, input).map_err(|flaw| self.flaw.set(flaw)).ok()
    }
}
