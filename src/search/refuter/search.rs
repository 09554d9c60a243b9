//! Searches for a small model of the axioms in which the goal fails, where there are loops, inductive types or probabilities.
//!
//! A constraint is an axiom on one input, or the goal on one input. Evaluating it chooses the rows that it needs. When
//! it fails, the search jumps back to the latest row that it read, as in conflict-directed backjumping.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Counterexample;
use super::axioms::{Axioms, spanning, unconditional_ops};
use super::choices::{Choices, VALUES};
use super::confirm::confirm_rows;
use super::lazy::op_ids;
use super::trial::{Difference, Trial};
use crate::language::core::{Type, Value};
use crate::language::diagram::{Diagram, Equation, Gen, Side};
use crate::semantics::model::values::{Least, elements, unpack, up_to_depth};
use crate::semantics::model::{Carrier, Evaluator, Limits, Order, Tables, Weight};

/// The sizes of the carriers that are tried, and whether with probabilities.
const SHAPES: [(u32, bool); 9] =
    [(1, false), (2, false), (1, true), (2, true), (3, false), (4, false), (3, true), (5, false), (6, false)];

/// How many atoms are each tried with one element more than the others, as a retract needs.
const UNEVEN: usize = 3;

/// The most fuel for one input of the goal in one shape; many inputs share twice this.
pub(super) const FUEL: u64 = 250_000;

/// The most inputs of the goal that are tried in one shape.
const GOAL_INPUTS: usize = 24;

const LIMITS: Limits = Limits { fuel: 20_000, terms: 256, rounds: 200, states: 32 };

/// If `only_random`, it leaves the models without probabilities to the model finder.
pub(super) fn small_model(trial: &mut Trial, fuel: u64, only_random: bool) -> Option<Counterexample> {
    let (program, axioms) = (trial.program, trial.axioms_to_check());
    if axioms.equations.is_empty() {
        return None;
    }
    let (ops, mut evaluator) = (op_ids(program), Evaluator::new(&axioms.theory, trial.budget));
    let needed: FxHashSet<Gen> = trial.generators().iter().copied().collect();
    let atoms = program.carriers(trial.claim);
    let larger = atoms.iter().filter(|_| atoms.len() > 1 && !program.is_quantum()).take(UNEVEN);
    let uneven = [1, 2].into_iter().flat_map(|size| larger.clone().map(move |atom| ((size, false), Some(atom))));
    let shapes = SHAPES.map(|shape| (shape, None)).into_iter().chain(uneven);
    for ((size, random), larger) in shapes.filter(|((_, random), _)| *random || !only_random) {
        let mut carriers = Tables::empty(program.qubit);
        for atom in &atoms {
            carriers.carriers.entry(atom.clone()).or_insert(Carrier::Numbered(size + u32::from(larger == Some(atom))));
        }
        let mut model = Choices { random, ..Choices::new(program, &ops, carriers) };
        let Some(instances) = instances(&axioms, &needed, &mut model) else { continue };
        let inputs = goal_inputs(trial.equation, &model);
        for input in &inputs {
            let until = trial.spent() + evaluator.spent() + 2 * fuel / inputs.len().max(2) as u64;
            let found = backjump(trial, &mut evaluator, &mut model, Some(input), &instances, until).flatten();
            let found = found.and_then(|found| confirm_rows(trial, model.tables(), found.input, LIMITS, 10 * FUEL));
            if found.is_some() {
                return found;
            }
            trial.budget.check().ok()?;
        }
    }
    None
}

/// Models of the axioms alone, each as unlike the last as the seeds make it. They have only the atoms and ops that
/// the axioms need, so that the rest can be as large as a long run needs.
pub(super) fn models_of_axioms(trial: &mut Trial, count: u64, fuel: u64) -> Vec<Tables> {
    if trial.program.is_quantum() {
        return Vec::new();
    }
    let (program, axioms) = (trial.program, trial.axioms_to_check());
    let (ops, mut evaluator, mut models) = (op_ids(program), Evaluator::new(&axioms.theory, trial.budget), Vec::new());
    let needed: FxHashSet<Gen> = trial.generators().iter().copied().collect();
    if !axioms.equations.is_empty() {
        for seed in 1..=count {
            let size = [3, 2, 3, 4][seed as usize % 4];
            let carriers =
                program.carriers(trial.claim).into_iter().map(|atom| (atom, Carrier::Numbered(size))).collect();
            let mut model = Choices { seed, ..Choices::new(program, &ops, Tables { carriers, ..Tables::default() }) };
            let Some(instances) = instances(&axioms, &needed, &mut model) else { continue };
            let until = trial.spent() + evaluator.spent() + fuel;
            if backjump(trial, &mut evaluator, &mut model, None, &instances, until).is_some() {
                let mut tables = model.tables();
                tables.carriers.retain(|atom, _| model.sized.borrow().contains(atom));
                models.push(tables);
            }
        }
    }
    models
}

/// An axiom, and one of its inputs. Of one with premises only the conclusion is asked for, which is more than enough.
type Instance<'a> = (&'a Equation, Rc<Order>, Vec<Value>);

/// Every axiom on every input. An axiom with too many is met by making an op on each side `⊥`, if it can be.
fn instances<'a>(axioms: &'a Axioms, needed: &FxHashSet<Gen>, model: &mut Choices) -> Option<Vec<Instance<'a>>> {
    let (program, mut instances) = (model.program, Vec::new());
    for (axiom, equation) in &axioms.equations {
        let order = Rc::new(Order::of(&axioms.theory, equation, program[*axiom].relation));
        if let Some(inputs) = spanning(program, equation, model, VALUES) {
            instances.extend(inputs.into_iter().map(|input| (equation, order.clone(), input)));
            continue;
        }
        for side in equation.0.iter().filter(|side| !side.is_bottom()) {
            let partial = unconditional_ops(side).filter(|&op| !program[op].is_total());
            model.bottom.insert(partial.min_by_key(|&op| needed.contains(&Gen::Op(op)))?);
        }
    }
    // Small axioms, such as units, fix rows at once. Among the rest, those on early elements share the most rows.
    let weight = |side: &Diagram| side.nodes().len() + side.inputs().len();
    instances.sort_by_cached_key(|(equation, _, input)| {
        let typed = equation.inputs().iter().zip(input);
        let latest = typed.flat_map(|(&ty, value)| elements(ty, value)).map(|at| at.1).max();
        let weight = weight(&equation[Side::Left]) + weight(&equation[Side::Right]);
        (input.len() > 1, latest, weight)
    });
    Some(instances)
}

/// A few inputs of the goal, spread over all the small ones.
fn goal_inputs(equation: &Equation, model: &Choices) -> Vec<Vec<Value>> {
    let (ty, sizes) = (Type::tuple(equation.inputs()), model.sizes());
    let values = (1..=4).rev().find_map(|depth| up_to_depth(ty, depth, &sizes, VALUES));
    let mut values = values.unwrap_or_else(|| Least::default().of(ty).into_iter().collect());
    // Elements have no identity before any row is chosen, so of inputs that differ by renaming one is enough.
    values.retain(|value| {
        let mut next = FxHashMap::default();
        elements(ty, value).all(|(atom, element)| {
            let next = next.entry(atom).or_insert(0);
            *next += u32::from(element == *next);
            element < *next || model.program.qubit == Some(atom)
        })
    });
    let spread = values.iter().rev().step_by(values.len().div_ceil(GOAL_INPUTS).max(1));
    let wires = |value| {
        let mut wires = Vec::new();
        unpack(ty, value, &mut wires).map(|()| wires)
    };
    spread.filter_map(wires).collect()
}

/// Chooses rows so that every instance holds, and the sides differ on `input` if there is one.
fn backjump<'a>(
    trial: &mut Trial,
    evaluator: &mut Evaluator<'a>,
    model: &mut Choices,
    input: Option<&[Value]>,
    instances: &[Instance<'a>],
    until: u64,
) -> Option<Option<Difference>> {
    model.state.get_mut().rows.clear();
    let (mut constraint, mut difference, mut visits) = (0, None, 0);
    while trial.spent() + evaluator.spent() + visits < until && trial.budget.check().is_ok() {
        visits += 2;
        let state = model.state.get_mut();
        (state.constraint, state.read) = (constraint, BTreeSet::new());
        let holds = match constraint.checked_sub(1).map(|at| instances.get(at)) {
            None => input.is_none_or(|input| {
                difference = trial.compare(input.to_vec(), model, LIMITS).ok().flatten();
                difference.is_some()
            }),
            Some(None) => return Some(difference),
            Some(Some((equation, order, input))) => {
                let mut run = |side| evaluator.evaluate(&equation[side], input, model, LIMITS).ok();
                let sides = run(Side::Left).and_then(|left| Some((left, run(Side::Right)?)));
                sides.is_some_and(|(left, right)| {
                    left.is_exact() && right.is_exact() && !order.fails([&left, &right], &Weight::ZERO)
                })
            }
        };
        constraint = if holds { constraint + 1 } else { model.state.get_mut().jump_back()? };
    }
    None
}
