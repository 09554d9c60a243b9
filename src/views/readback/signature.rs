//! The two forms of a claim or a definition, and whole items in them.

use super::morphism::morphism;
use super::printable::ReadbackError;
use super::statements::statements;
use super::wire_names;
use crate::language::core::{Body, Callee, ClaimId, Program, Relation, Sides, Type, Var, Variable};
use crate::language::diagram::{Diagram, Equation, Side, Theory};

/// What a diagram is printed against.
#[derive(Clone, Debug)]
pub enum Signature {
    /// Statements, from these input variables to these output variables.
    Variables(Vec<Variable>, Vec<Variable>),
    /// A morphism term, from this source to this target.
    Objects(Type, Type),
}

impl Signature {
    /// The signature that a goal or an axiom was written with.
    pub fn of_claim(program: &Program, claim: ClaimId) -> Signature {
        match &program[claim].sides {
            Sides::Programs(bodies) => Signature::of_body(&bodies[0]),
            Sides::Morphisms(terms) => Signature::Objects(terms[0].source, terms[0].target),
        }
    }

    /// The signature of a procedure or an op.
    pub fn of_callee(program: &Program, callee: Callee) -> Signature {
        match callee {
            Callee::Proc(proc) if !program[proc].is_def => Signature::of_body(&program[proc].body),
            _ => {
                let [source, target] = program.ends(callee, &[]);
                Signature::Objects(source, target)
            }
        }
    }

    /// A variable for each wire at the ends of a diagram.
    pub fn of_wires(theory: &Theory, diagram: &Diagram) -> Signature {
        let types = [diagram.inputs(), &diagram.output_types(theory)].concat();
        let variable = |(name, ty): (String, Type)| Variable { name: name.into(), ty };
        let mut inputs = Vec::from_iter(wire_names(&types).into_iter().zip(types).map(variable));
        let outputs = inputs.split_off(diagram.inputs().len());
        Signature::Variables(inputs, outputs)
    }

    fn of_body(body: &Body) -> Signature {
        let variables = |vars: &[Var]| vars.iter().map(|&var| body[var].clone()).collect();
        Signature::Variables(variables(&body.inputs), variables(&body.outputs))
    }

    /// As it follows a name: `(x: A) -> (y: B)`, or `: A -> B`.
    pub fn show(&self, program: &Program) -> String {
        let list = |vars: &[Variable]| {
            let declared = vars.iter().map(|var| format!("{}: {}", var.name, program.source_type(var.ty)));
            format!("({})", declared.collect::<Vec<_>>().join(", "))
        };
        match self {
            Signature::Variables(inputs, outputs) if list(inputs) == list(outputs) => list(inputs),
            Signature::Variables(inputs, outputs) => format!("{} -> {}", list(inputs), list(outputs)),
            Signature::Objects(source, target) => {
                format!(": {} -> {}", program.source_type(*source), program.source_type(*target))
            }
        }
    }

    /// The diagrams in braces, and the signature that they all fit. That is this one, unless some diagram cannot be
    /// written as statements: then all are morphism terms.
    pub fn read_back(&self, theory: &Theory, diagrams: &[&Diagram]) -> Result<(Signature, Vec<String>), ReadbackError> {
        let print = |diagram: &&Diagram| match self {
            Signature::Variables(inputs, outputs) => statements(theory, diagram, inputs, outputs),
            Signature::Objects(source, target) => morphism(theory, diagram, *source, *target),
        };
        match (diagrams.iter().map(print).collect(), self) {
            (Err(ReadbackError::NeedsMorphism), Signature::Variables(..)) => self.objects().read_back(theory, diagrams),
            (bodies, _) => Ok((self.clone(), bodies?)),
        }
    }

    /// The same type, for a morphism term.
    pub fn objects(&self) -> Signature {
        let Signature::Variables(inputs, outputs) = self else { return self.clone() };
        let tuple = |vars: &[Variable]| Type::tuple(&vars.iter().map(|var| var.ty).collect::<Vec<_>>());
        Signature::Objects(tuple(inputs), tuple(outputs))
    }

    /// A `goal` item that so relates two sides. Any parameters and premises follow its `name`.
    pub fn goal(
        &self,
        theory: &Theory,
        name: &str,
        equation: &Equation,
        relation: Relation,
    ) -> Result<String, ReadbackError> {
        let (signature, sides) = self.read_back(theory, &Side::BOTH.map(|side| &equation[side]))?;
        Ok(format!(
            "goal {name} {} {}",
            signature.show(theory.program()),
            sides.join(&format!(" {} ", relation.spelling()))
        ))
    }
}
