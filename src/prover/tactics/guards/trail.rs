//! Turns the calls that lead to a failed pair of states into a run for the refuter.

use rustc_hash::FxHashMap;

use super::solver::Solver;
use crate::checker::guards::{Arrival, Gate, Gates, Literal};
use crate::diagram::{Equation, Gen, Theory};
use crate::lang::{Type, Value};
use crate::model::values::{Least, element, map_elements};
use crate::refuter::{Answer, Trail};
use crate::stack::deep;

/// `route` has its last call first, and `guard` must hold after that.
pub fn along(
    theory: &Theory,
    equation: &Equation,
    (gates, route, guard): (&Gates, &[Arrival], Literal),
    solver: &mut Solver,
) -> Option<Trail> {
    // Backwards, since what a later test needs of a kept bit is a demand on the pair before.
    let mut choices = vec![solver.satisfy(gates, &[guard])?];
    for call in route {
        let results = theory.outputs(call.callee).len();
        let demand =
            |&(number, truth): &(usize, bool)| Some(call.kept.get(number.checked_sub(results)?)?.negated_if(!truth));
        let demands: Vec<Literal> = choices.last()?.iter().filter_map(demand).chain([call.guard]).collect();
        choices.push(solver.satisfy(gates, &demands)?);
    }
    let (mut least, mut elements, bits) = (Least::default(), 0, [false, true].map(Value::bit));
    let mut fresh = |types: &[Type], chosen: Vec<(usize, bool)>| {
        let mut next = |_, _| {
            elements += 1;
            elements
        };
        let value = |&ty: &Type| match ty {
            _ if ty == Type::bit() => Some(bits[0].clone()),
            _ if ty.atom_name().is_some() => Some(element(next(ty, 0))),
            _ => Some(map_elements(ty, &least.of(ty)?, &mut next)),
        };
        let mut values = types.iter().map(value).collect::<Option<Vec<Value>>>()?;
        for (number, _) in
            chosen.into_iter().filter(|&(number, truth)| truth && types.get(number) == Some(&Type::bit()))
        {
            values[number] = bits[1].clone();
        }
        Some(values)
    };
    let mut variables = fresh(equation.inputs(), choices.pop()?)?;
    let mut trail = Trail { inputs: variables.clone(), answers: Vec::new() };
    for call in route.iter().rev() {
        let mut known = Variables { gates, variables: &variables, bits: &bits, gate_values: FxHashMap::default() };
        let [arguments, kept] =
            [&call.arguments, &call.kept].map(|all| Vec::from_iter(all.iter().map(|&it| known.value(it))));
        variables = fresh(theory.outputs(call.callee), choices.pop()?)?;
        if let Gen::Op(op) = call.callee {
            trail.answers.push(Answer { op, arguments, results: variables.clone() });
        }
        variables.extend(kept);
    }
    Some(trail)
}

/// The values of the variables of one pair.
struct Variables<'a> {
    gates: &'a Gates,
    variables: &'a [Value],
    bits: &'a [Value; 2],
    gate_values: FxHashMap<usize, Value>,
}

impl Variables<'_> {
    fn truth(&self, value: &Value) -> Option<bool> {
        self.bits.iter().position(|bit| bit == value).map(|at| at == 1)
    }

    /// A value that is not a bit passes through the gates that select it unchanged.
    fn value(&mut self, literal: Literal) -> Value {
        let value = match (self.gates[literal.gate()], self.gate_values.get(&literal.gate())) {
            (_, Some(known)) => known.clone(),
            (Gate::False, _) => self.bits[0].clone(),
            // A gate that was found equal to another may read variables that do not matter, and that the pair lacks.
            (Gate::Variable(number), _) => self.variables.get(number).unwrap_or(&self.bits[0]).clone(),
            (Gate::And(a, b), _) => {
                let (a, b) = deep(|| (self.value(a), self.value(b)));
                let value = if self.truth(&a) == Some(true) || self.truth(&b) == Some(false) { b } else { a };
                self.gate_values.entry(literal.gate()).or_insert(value).clone()
            }
        };
        self.truth(&value).map_or(value, |truth| self.bits[usize::from(truth != literal.is_negated())].clone())
    }
}
