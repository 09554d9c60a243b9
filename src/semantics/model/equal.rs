//! Exact equality of two diagrams in the model that an import fixes, by evaluating both on a basis.

use super::quantum::Channels;
use super::quantum::unitary::Unitary;
use crate::budget::{Budget, Exhausted};
use crate::language::core::{Relation, Type};
use crate::language::diagram::{Equation, Side, Theory};
use crate::semantics::model::values::all_on;
use crate::semantics::model::{Evaluator, Limits, Model, Order, Stop, Tables, Weight};

/// The most basis values that the inputs may have. A qubit has 4, and a bit 2.
const INPUTS: usize = 1 << 12;

/// The most constructors in the types of the inputs. Listing their values takes memory for each, and has no budget.
const INPUT_TYPES: usize = 1 << 10;

/// For all inputs together. None of it depends on the clock, so the checker repeats what the prover found.
const LIMITS: Limits = Limits { fuel: 30_000_000, terms: 1 << 16, rounds: 1 << 14, states: 1 << 10 };

/// Why [`equal`] has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Undecided {
    #[error("it has an atom or an op whose meaning no import fixes")]
    NotQuantum,
    #[error("an input has an inductive type")]
    Infinite,
    #[error("it is too wide to evaluate: with a loop or a coin, the limit is 6 input qubits or 12 bits")]
    TooWide,
    #[error(
        "it takes too many steps to evaluate, or a loop in it has too many states or an angle that is no multiple of pi/4"
    )]
    Inexact,
    #[error(transparent)]
    Budget(#[from] Exhausted),
}

/// Whether the sides of a well-formed equation are the same channel.
pub fn equal(theory: &Theory, equation: &Equation, budget: &Budget) -> Result<bool, Undecided> {
    if !theory.program().has_fixed_model() {
        return Err(Undecided::NotQuantum);
    }
    match Side::BOTH.map(|side| Unitary::of(&equation[side], theory)) {
        [Some(left), Some(right)] => left.equals(&right, budget),
        _ => on_basis(theory, equation, Relation::Equal, budget),
    }
}

/// The same for an inequality too. One between maps on qubits is confirmed only if they are equal.
pub fn related(theory: &Theory, equation: &Equation, relation: Relation, budget: &Budget) -> Result<bool, Undecided> {
    let is_pointwise = Order::of(theory, equation, relation).is_pointwise(equation.inputs());
    if relation.is_equal() || !is_pointwise || !theory.program().has_fixed_model() {
        return equal(theory, equation, budget);
    }
    on_basis(theory, equation, relation, budget)
}

pub(super) fn on_basis(
    theory: &Theory,
    equation: &Equation,
    relation: Relation,
    budget: &Budget,
) -> Result<bool, Undecided> {
    let program = theory.program();
    let as_bits = Vec::from_iter(program.qubit.map(|qubit| (qubit, Type::bit())));
    let types = equation.inputs();
    if types.iter().fold(0_usize, |size, ty| size.saturating_add(ty.size())) > INPUT_TYPES {
        return Err(Undecided::TooWide);
    }
    if theory
        .reachable(Side::BOTH.map(|side| &equation[side]))
        .into_iter()
        .any(|generator| theory.is_uninterpreted(generator))
        || !types.iter().all(|ty| !ty.substitute(&as_bits).has_atom())
    {
        return Err(Undecided::NotQuantum);
    }
    if types.iter().any(|ty| ty.is_inductive()) {
        return Err(Undecided::Infinite);
    }
    let (nothing, mut evaluator) = (Tables::default(), Evaluator::new(theory, budget));
    let channels = program.qubit.map(|qubit| Channels::new(program, qubit, &nothing));
    let model: &dyn Model = channels.as_ref().map_or(&nothing, |channels| channels);
    let (order, mut exact) = (Order::of(theory, equation, relation), true);
    for input in all_on(types, model, INPUTS).ok_or(Undecided::TooWide)? {
        let mut evaluate = |side| {
            let limits = Limits { fuel: LIMITS.fuel.saturating_sub(evaluator.spent()), ..LIMITS };
            let outcome = evaluator.evaluate_sum(&equation[side], vec![(input.clone(), Weight::ONE)], model, limits);
            outcome.map_err(|stop| match stop {
                Stop::Budget(exhausted) => Undecided::Budget(exhausted),
                Stop::Terms(_) => Undecided::TooWide,
                _ => Undecided::Inexact,
            })
        };
        let (left, right) = (evaluate(Side::Left)?, evaluate(Side::Right)?);
        if order.fails([&left, &right], &Weight::ZERO) {
            return Ok(false);
        }
        exact &= left.is_exact() && right.is_exact();
    }
    if exact { Ok(true) } else { Err(Undecided::Inexact) }
}
