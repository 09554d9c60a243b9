//! Inputs and outcomes under the names that the user gave them.

use super::values::{pack, unpack};
use super::{Mixture, Model, Outcome, Semiring, Tables, Weight, quantum};
use crate::budget::{Exhausted, Meter};
use crate::language::core::{Body, Claim, Name, Op, Program, Room, Sides, Type, Value, Var};

/// A named input or output, with its type, and that type as it is [written](crate::language::core::Notation).
pub type Port = (Name, Type, Type);

/// The inputs and outputs of something that can run.
#[derive(Clone, Debug)]
pub struct Ports {
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
}

impl Ports {
    pub fn of_body(body: &Body) -> Ports {
        let is_written = body.written.len() == body.inputs.len() + body.outputs.len();
        let mut written = body.written.iter().copied().filter(|_| is_written);
        let mut port = |&var: &Var| (body[var].name.clone(), body[var].ty, written.next().unwrap_or(body[var].ty));
        let mut ports = |vars: &[Var]| vars.iter().map(&mut port).collect();
        Ports { inputs: ports(&body.inputs), outputs: ports(&body.outputs) }
    }

    /// A morphism takes `x` to `y`. It has no `x` if its source is `I`, and no `y` if its target is.
    pub fn of_morphism(source: Type, target: Type) -> Ports {
        let port = |name: &str, ty| (ty != Type::unit()).then(|| (name.into(), ty, ty)).into_iter().collect();
        Ports { inputs: port("x", source), outputs: port("y", target) }
    }

    pub fn of_claim(claim: &Claim) -> Ports {
        match &claim.sides {
            Sides::Programs(bodies) => Ports::of_body(&bodies[0]),
            Sides::Morphisms(terms) => Ports::of_morphism(terms[0].source, terms[0].target),
        }
    }

    /// Puts types in the place of parameters.
    pub fn substitute(&mut self, pairs: &[(Type, Type)]) {
        for (_, ty, written) in self.inputs.iter_mut().chain(&mut self.outputs) {
            [*ty, *written] = [*ty, *written].map(|ty| ty.substitute(pairs));
        }
    }

    /// The values on the input wires, given one for each input.
    pub fn spread(&self, values: &[Value]) -> Option<Vec<Value>> {
        let mut wires = Vec::new();
        self.inputs.iter().zip(values).try_for_each(|(port, value)| unpack(port.1, value, &mut wires))?;
        Some(wires)
    }
}

/// One way for a run to end.
#[derive(Clone, Debug)]
pub struct Possibility {
    pub probability: Weight,
    /// The text of each output.
    pub values: Vec<String>,
    /// The joint state of the qubits `#1`, `#2` and so on, if they are not each in a named state.
    pub state: Option<String>,
}

/// An [`Outcome`] as text.
#[derive(Clone, Debug)]
pub struct Shown {
    /// In the order of their text.
    pub branches: Vec<Possibility>,
    /// The probability of divergence, as far as it was shown.
    pub diverges: Weight,
    /// The probability that is not accounted for.
    pub missing: Weight,
    /// The weights are entries of a matrix, and no probabilities.
    pub is_unbounded: bool,
}

impl Tables {
    /// The text of each port's value, given the values on the wires.
    pub fn show_ports(&self, program: &Program, ports: &[Port], wires: &[Value], room: &mut Room) -> Vec<String> {
        let mut wires = wires.iter().cloned();
        ports.iter().map(|&(_, ty, written)| self.show_in(program, room, &pack(ty, &mut wires), written)).collect()
    }

    pub fn show_outcome(&self, program: &Program, outcome: &Outcome, outputs: &[Port], room: Room) -> Shown {
        Meter::whole(|meter| self.show_outcome_within(program, outcome, outputs, room, meter))
    }

    /// The same, unless the budget runs out first.
    pub fn show_outcome_within(
        &self,
        program: &Program,
        outcome: &Outcome,
        outputs: &[Port],
        mut room: Room,
        meter: &Meter,
    ) -> Result<Shown, Exhausted> {
        let rows = if let Some(qubit) = program.qubit {
            let types = Vec::from_iter(outputs.iter().flat_map(|port| port.1.wires()).copied());
            quantum::branches(qubit, outcome, &types, meter)?
        } else {
            outcome.results.iter().map(|(row, weight)| (row.clone(), weight.clone(), None)).collect()
        };
        let branch = |(row, probability, state): (Vec<Value>, _, _)| {
            meter.spend(64 * row.len())?;
            Ok(Possibility { probability, values: self.show_ports(program, outputs, &row, &mut room), state })
        };
        let branches = rows.into_iter().map(branch).collect::<Result<Vec<_>, _>>()?;
        if self.semiring.is_unbounded() {
            return Ok(Shown { is_unbounded: true, ..Shown::new(branches, Weight::ZERO, Weight::ZERO) });
        }
        let ends: Weight = branches.iter().map(|branch| &branch.probability).chain([&outcome.missing]).sum();
        let diverges = Some(&Weight::ONE - &ends).filter(|rest| !rest.is_negative() && !rest.may_be_zero());
        Ok(Shown::new(branches, diverges.unwrap_or(Weight::ZERO), outcome.missing.clone()))
    }
}

impl Shown {
    pub fn new(mut branches: Vec<Possibility>, diverges: Weight, missing: Weight) -> Shown {
        fn order(branch: &Possibility) -> impl Iterator<Item = (usize, &String)> {
            branch.values.iter().map(|text| (text.len(), text))
        }
        branches.sort_by(|a, b| order(a).cmp(order(b)));
        Shown { branches, diverges, missing, is_unbounded: false }
    }

    /// A line for each way to end. `assignments` writes the outputs of a branch.
    pub fn lines(&self, assignments: impl Fn(&[String]) -> String) -> impl Iterator<Item = String> {
        let ends = self.branches.iter().map(move |Possibility { probability, values, state }| {
            let text = if values.is_empty() { "terminates".into() } else { assignments(values) };
            let state = state.as_ref().map_or(String::new(), |state| format!(", in the state {state}"));
            (text + &state, probability)
        });
        let rest = [("diverges", &self.diverges), ("not followed to the end", &self.missing)];
        let rest = rest.into_iter().filter(|part| !part.1.is_zero()).map(|part| (part.0.into(), part.1));
        // Only in a relation can two ends each have the weight 1.
        let is_choice = self.branches.len() + usize::from(!self.missing.is_zero()) > 1;
        let nothing = (self.is_unbounded && self.branches.is_empty()).then(|| "every weight is 0".into());
        let lines = ends.chain(rest).map(move |(text, probability)| match *probability == Weight::ONE {
            _ if self.is_unbounded => format!("with weight {probability}: {text}"),
            true if is_choice && self.branches.iter().all(|it| it.probability == Weight::ONE) => {
                format!("possibly: {text}")
            }
            true => text,
            false => format!("with probability {probability}: {text}"),
        });
        lines.chain(nothing)
    }
}

/// The versions of the format of model files, which their first line states. The second has semirings and empty atoms.
pub const VERSIONS: [&str; 2] = ["1", "2"];

impl Tables {
    /// The text of a model file, which lists the elements of these atoms.
    pub fn write(&self, program: &Program, atoms: &[Name]) -> String {
        let over = (self.semiring != Semiring::Probabilities).then(|| format!("over {}\n", self.semiring));
        // The earlier version is written where it is enough, so that earlier releases read it.
        let version = VERSIONS[usize::from(over.is_some() || self.empty_atoms().next().is_some())];
        let mut text = format!("model {version}\n{}", over.unwrap_or_default());
        for atom in atoms.iter().filter(|atom| program.qubit != Some(Type::atom(atom))) {
            let names: Vec<String> = (0..self.size(atom)).map(|at| self.name(Type::atom(atom), at)).collect();
            text += &format!("atom {atom} = {{ {} }}\n", names.join(", "));
        }
        for (op, table) in program.ops.iter().filter_map(|op| Some((op, self.tables.get(&op.name)?))) {
            let rows = table
                .rows
                .iter()
                .map(|(input, answer)| (self.show(program, input, program.notation.ends(op)[0]), answer));
            let default = (!table.default.is_empty()).then(|| ("_".into(), &table.default));
            let rows: Vec<String> = rows
                .chain(default)
                .map(|(input, answer)| format!("{input} -> {}", self.answer(program, op, answer)))
                .collect();
            text += &match rows.len() {
                0 => format!("op {} {{ }}\n", op.name),
                1..=4 => format!("op {} {{ {} }}\n", op.name, rows.join(" | ")),
                _ => format!("op {} {{\n  {}\n}}\n", op.name, rows.join("\n| ")),
            };
        }
        text
    }

    /// The right-hand side of a row.
    pub fn answer(&self, program: &Program, op: &Op, answer: &Mixture) -> String {
        let term = |(value, weight): &(_, Weight)| match self.show(program, value, program.notation.ends(op)[1]) {
            value if *weight == Weight::ONE || self.semiring == Semiring::Relations => value,
            value => format!("{value} @ {weight}"),
        };
        if answer.is_empty() { "⊥".into() } else { answer.iter().map(term).collect::<Vec<_>>().join(" + ") }
    }
}
