//! Whether a model satisfies the file's axioms.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Inadmissible;
use crate::budget::Budget;
use crate::language::core::{ClaimId, Op, OpId, Program, Provenance, Type, TypeKind, Value};
use crate::language::diagram::{Diagram, Equation, Gen, Side, Style, Theory};
use crate::semantics::model::quantum::{SPANNING, Sizes};
use crate::semantics::model::values::{Least, all_on};
use crate::semantics::model::{self, Evaluator, Limits, Model, Order, Weight};

/// The most inputs on which one axiom is checked.
const INPUTS: usize = 1 << 18;

pub(super) struct Axioms {
    pub theory: Theory,
    /// Those that the quantum model does not satisfy by itself.
    pub equations: Vec<(ClaimId, Equation)>,
    /// For those that have premises, the ones with no parameters. Such an axiom holds if one of these fails.
    pub premises: FxHashMap<ClaimId, Vec<(ClaimId, Equation)>>,
}

/// Inputs that span all others, if they are finitely many and at most `most`.
pub(super) fn spanning(
    program: &Program,
    equation: &Equation,
    model: &dyn Model,
    most: usize,
) -> Option<Vec<Vec<Value>>> {
    all_on(equation.inputs(), &Sizes { model, qubit: program.qubit.zip(Some(SPANNING)) }, most)
}

/// The ops that a diagram calls whatever its input. If one of them is `⊥`, so is the diagram.
pub(super) fn unconditional_ops(diagram: &Diagram) -> impl Iterator<Item = OpId> {
    diagram.nodes().filter_map(|node| match node.generator {
        Gen::Op(op) => Some(op),
        _ => None,
    })
}

/// Fails unless finite tables can be confirmed to be a model of the file, whatever they hold.
///
/// Tables cover an op with parameters only at the types that the file reaches. At all others it may be `⊥`, or if it is
/// total, any constant.
pub(super) fn has_finite_models(theory: &Theory, claim: ClaimId) -> Result<(), Inadmissible> {
    let program = theory.program();
    // An angle of the goal stands for a number that is chosen only later.
    let is_open = |&premise: &ClaimId| !program[premise].params.is_empty() || !program[claim].params.numbers.is_empty();
    if let Some(schema) = theory.census().first_schema.or_else(|| program.premises(claim).find(is_open)) {
        return Err(Inadmissible::Schema(program[schema].name.clone()));
    }
    let mut doubtful = theory.census().doubtful_ops.iter().map(|&op| &program[op]);
    if let Some(op) = doubtful.find(|op| !op.is_built_in() && !has_constants(op)) {
        let fault = if op.params.is_empty() { Inadmissible::NotTotal } else { Inadmissible::NoTotalFamily };
        return Err(fault(op.name.clone()));
    }
    let qubit = program.qubit.and_then(Type::atom_name);
    match qubit.filter(|_| program[claim].params.types.iter().any(|ty| ty.atom_name() == qubit)) {
        Some(name) => Err(Inadmissible::HiddenQubit(name.clone())),
        None => Ok(()),
    }
}

/// Whether an op's target has a value wherever its source has. That depends only on which arguments have one.
fn has_constants(op: &Op) -> bool {
    const MOST_TYPES: usize = 10;
    let empty = Type::new(TypeKind::Mu(Type::new(TypeKind::Bound(0))));
    let count = op.params.types.len();
    let mut least = Least::default();
    count <= MOST_TYPES
        && (0..1 << count).all(|choice: usize| {
            let types: Vec<Type> =
                (0..count).map(|at| if choice >> at & 1 == 1 { empty } else { Type::unit() }).collect();
            let [source, target] = [op.source, op.target].map(|ty| least.of(ty.substitute(&op.params.at(&types))));
            source.is_none() || target.is_some()
        })
}

impl Axioms {
    /// Their statements, and those of their premises.
    pub fn statements(&self) -> impl Iterator<Item = &Equation> {
        let premises = self.equations.iter().filter_map(|axiom| self.premises.get(&axiom.0)).flatten();
        self.equations.iter().chain(premises).map(|claim| &claim.1)
    }

    /// The ops of a model that they reach.
    pub fn ops(&self) -> impl Iterator<Item = OpId> {
        let sides = self.statements().flat_map(|statement| &statement.0).map(|side| &**side);
        self.theory.reachable(sides).into_iter().filter_map(|generator| self.theory.tabled(generator))
    }

    pub fn among(program: &Arc<Program>, axioms: impl IntoIterator<Item = ClaimId>, budget: &Budget) -> Axioms {
        let mut theory = Theory::new(program.clone(), Style::AsWritten);
        let assumed = axioms.into_iter().filter(|&axiom| program[axiom].provenance != Provenance::BuiltIn);
        let mut equations: Vec<_> = assumed.map(|axiom| (axiom, theory.claim(axiom))).collect();
        equations.retain(|(axiom, equation)| {
            !program[*axiom].is_imported() || model::equal(&theory, equation, budget) != Ok(true)
        });
        let mut premises = FxHashMap::default();
        for &(axiom, _) in equations.iter().filter(|axiom| !program[axiom.0].premises.is_empty()) {
            let ground = program.premises(axiom).filter(|&premise| program[premise].params.is_empty());
            premises.insert(axiom, ground.map(|premise| (premise, theory.claim(premise))).collect());
        }
        Axioms { theory, equations, premises }
    }

    /// Checks every axiom exactly, on every input. One with too many inputs holds only if both its sides are `⊥`
    /// through an op that `is_bottom`. The fuel used is added to `spent`.
    pub fn confirm(
        &self,
        model: &dyn Model,
        is_bottom: &dyn Fn(&str) -> bool,
        fuel: u64,
        budget: &Budget,
        spent: &mut u64,
    ) -> Result<(), Inadmissible> {
        self.confirm_some(0..self.equations.len(), model, is_bottom, fuel, budget, spent)
    }

    /// The same for those at these positions.
    pub fn confirm_some(
        &self,
        positions: impl Iterator<Item = usize>,
        model: &dyn Model,
        is_bottom: &dyn Fn(&str) -> bool,
        fuel: u64,
        budget: &Budget,
        spent: &mut u64,
    ) -> Result<(), Inadmissible> {
        let (program, mut evaluator) = (self.theory.program(), Evaluator::new(&self.theory, budget));
        let vanishes =
            |side: &Diagram| side.is_bottom() || unconditional_ops(side).any(|op| is_bottom(&program[op].name));
        let mut check = |claim: ClaimId, equation| {
            let (claim, equation): (_, &Equation) = (&program[claim], equation);
            if Side::BOTH.into_iter().all(|side| !claim.relation.has_below(side) || vanishes(&equation[side])) {
                return Ok(());
            }
            let order = Order::of(&self.theory, equation, claim.relation);
            let inputs = spanning(program, equation, model, INPUTS.min(fuel as usize));
            let inputs = inputs.ok_or_else(|| Inadmissible::TooManyInputs(claim.name.clone()))?;
            *spent += inputs.len() as u64;
            for input in inputs {
                let mut run = |side| {
                    let fuel = fuel.saturating_sub(evaluator.spent());
                    let limits = Limits { fuel, terms: 1 << 14, rounds: 1 << 14, states: 1 << 10 };
                    let outcome = evaluator.evaluate(&equation[side], &input, model, limits);
                    outcome.map_err(|stop| Inadmissible::Stopped(claim.name.clone(), stop))
                };
                let (left, right) = (run(Side::Left)?, run(Side::Right)?);
                if order.fails([&left, &right], &Weight::ZERO) {
                    return Err(Inadmissible::Fails { axiom: claim.name.clone(), input });
                } else if !left.is_exact() || !right.is_exact() {
                    return Err(Inadmissible::Inexact(claim.name.clone()));
                } else if !order.is_pointwise(equation.inputs()) && left.certainly_differs(&right) {
                    return Err(Inadmissible::Positivity(claim.name.clone()));
                }
            }
            Ok(())
        };
        let verdict = positions.map(|at| &self.equations[at]).try_for_each(|(axiom, equation)| {
            let verdict = check(*axiom, equation);
            let mut premises = self.premises.get(axiom).into_iter().flatten();
            let is_excused =
                verdict.is_err() && premises.any(|it| matches!(check(it.0, &it.1), Err(Inadmissible::Fails { .. })));
            if is_excused { Ok(()) } else { verdict }
        });
        *spent += evaluator.spent();
        verdict
    }
}
