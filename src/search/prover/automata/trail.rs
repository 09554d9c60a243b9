//! Turns the calls that lead to a failed pair of states into a run for the refuter.

use rustc_hash::FxHashMap;

use crate::checker::oracles::automata::{Arrival, Gate, Gates, Letter, Literal, Trace};
use crate::language::core::{Type, Value};
use crate::language::diagram::{Equation, Gen, Theory};
use crate::search::boolean::Solver;
use crate::search::refuter::{Answer, Trail};
use crate::semantics::model::values::{Least, element, map_elements};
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
        let demand = |&(gate, truth): &(usize, bool)| match gates[gate] {
            Gate::Variable(number) => Some(call.kept.get(number.checked_sub(results)?)?.negated_if(!truth)),
            _ => None,
        };
        let demands: Vec<Literal> = choices.last()?.iter().filter_map(demand).chain([call.guard]).collect();
        choices.push(solver.satisfy(gates, &demands)?);
    }
    let (mut source, bits) = (FreshValues::default(), [false, true].map(Value::bit));
    let mut fresh = |types: &[Type], chosen: &[(usize, bool)]| {
        let mut values = types.iter().map(|&ty| source.of(ty)).collect::<Option<Vec<Value>>>()?;
        for &(gate, _) in chosen.iter().filter(|choice| choice.1) {
            if let Gate::Variable(number) = gates[gate]
                && types.get(number) == Some(&Type::bit())
            {
                values[number] = bits[1].clone();
            }
        }
        Some(values)
    };
    let mut chosen = choices.pop()?;
    let mut variables = fresh(equation.inputs(), &chosen)?;
    let mut trail = Trail { inputs: variables.clone(), answers: Vec::new() };
    let mut types = equation.inputs().to_vec();
    for call in route.iter().rev().map(Some).chain([None]) {
        let tests = chosen.iter().filter(|choice| gates.question(choice.0).is_some());
        let gate_values = tests.clone().map(|&(gate, truth)| (gate, bits[usize::from(truth)].clone())).collect();
        let mut known = Variables { gates, variables: &variables, bits: &bits, gate_values };
        for ((test, arguments), truth) in tests.filter_map(|&(gate, truth)| Some((gates.question(gate)?, truth))) {
            // A test that does not matter may be of a variable that this pair lacks, or has at another type.
            let fits = |(argument, ty): (&Literal, &Type)| match gates[argument.gate()] {
                Gate::Variable(number) => types
                    .get(number)
                    .map_or(number < variables.len() && known.truth(&variables[number]).is_none(), |own| own == ty),
                _ => true,
            };
            if let (Gen::Op(op), true) = (*test, arguments.iter().zip(theory.inputs(*test)).all(fits)) {
                let arguments = arguments.iter().map(|&it| known.value(it)).collect();
                trail.answers.push(Answer { op, arguments, results: vec![Value::bit(truth)] });
            }
        }
        let Some(call) = call else { break };
        let [arguments, kept] =
            [&call.arguments, &call.kept].map(|all| Vec::from_iter(all.iter().map(|&it| known.value(it))));
        (chosen, types) = (choices.pop()?, theory.outputs(call.callee).to_vec());
        variables = fresh(&types, &chosen)?;
        if let Gen::Op(op) = call.callee {
            trail.answers.push(Answer { op, arguments, results: variables.clone() });
        }
        variables.extend(kept);
    }
    Some(trail)
}

/// The run that a trace of a weighted automaton describes.
pub fn of_trace(theory: &Theory, equation: &Equation, trace: &Trace) -> Option<Trail> {
    type Registers = FxHashMap<Literal, Value>;
    let (mut source, mut registers) = (FreshValues::default(), Registers::default());
    let read = |registers: &Registers, values: &[Literal]| {
        let value = |it: &Literal| {
            if it.is_constant() { Some(Value::bit(*it == Literal::TRUE)) } else { registers.get(it).cloned() }
        };
        values.iter().map(value).collect::<Option<Vec<Value>>>()
    };
    let mut write = |registers: &mut Registers, values: &[Literal], types: &[Type]| {
        for (&register, &ty) in values.iter().zip(types).filter(|wire| !wire.0.is_constant()) {
            registers.insert(register, source.of(ty)?);
        }
        read(registers, values)
    };
    let mut trail = Trail { inputs: write(&mut registers, &trace.inputs, equation.inputs())?, answers: Vec::new() };
    for (tests, letter) in &trace.steps {
        for ((test, arguments), truth) in tests {
            let &Gen::Op(op) = test else { continue };
            trail.answers.push(Answer {
                op,
                arguments: read(&registers, arguments)?,
                results: vec![Value::bit(*truth)],
            });
        }
        if let Letter::Call { callee, arguments, results } = letter {
            let (arguments, results) =
                (read(&registers, arguments)?, write(&mut registers, results, theory.outputs(*callee))?);
            trail.answers.extend(if let Gen::Op(op) = *callee {
                Some(Answer { op, arguments, results })
            } else {
                None
            });
        }
    }
    Some(trail)
}

/// Makes values whose elements are all new. A bit is `ff`.
#[derive(Default)]
struct FreshValues {
    least: Least,
    elements: u32,
}

impl FreshValues {
    fn of(&mut self, ty: Type) -> Option<Value> {
        let mut next = |_, _| {
            self.elements += 1;
            self.elements
        };
        match ty {
            _ if ty == Type::bit() => Some(Value::bit(false)),
            _ if ty.atom_name().is_some() => Some(element(next(ty, 0))),
            _ => Some(map_elements(ty, &self.least.of(ty)?, &mut next)),
        }
    }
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
            (Gate::False | Gate::Test(_), _) => self.bits[0].clone(),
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
