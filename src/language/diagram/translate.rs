//! From claims, programs and procedures to the diagrams of a [`Theory`].

use std::sync::Arc;

use super::bindings::{Bindings, Built, both};
use super::lift::Builder;
use super::translate_morphism::Morphisms;
use super::translate_program::Statements;
use super::{Arguments, DefId, DefKind, Diagram, Equation, Gen, IllFormed, Instance, Side, Site, Style, Theory};
use crate::budget::{Budget, Meter};
use crate::language::core::{Body, Callee, ClaimId, Parameters, ProcId, Sides, Target, Text, Type, TypeKind};
use crate::stack::deep;

/// A side with more nodes than this would be copied into every state of a search that its other side makes long.
const LONG: usize = 256;

impl Theory {
    /// The two sides of a goal or an axiom.
    pub fn claim(&mut self, claim: ClaimId) -> Equation {
        Meter::whole(|meter| self.translate(&claim.into(), meter))
    }

    /// The same, unless the budget runs out first. Then the theory is left as it was.
    pub fn claim_within(&mut self, claim: ClaimId, budget: &Budget) -> Built<Equation> {
        self.translate(&claim.into(), &Meter::new(budget)).inspect_err(|_| self.forget_unfinished())
    }

    /// Whether this is what a claim has been translated to.
    pub fn states(&self, claim: ClaimId, equation: &Equation) -> bool {
        self.claims.get(&claim.into()) == Some(equation)
    }

    /// The equation of each step that is written for a claim.
    pub fn steps(&mut self, claim: ClaimId) -> Vec<Equation> {
        let Equation([left, right]) = self.claim(claim);
        let all = [&[left][..], self.middles.get(&claim).map_or(&[][..], Vec::as_slice), &[right]].concat();
        all.windows(2).map(|pair| Equation([pair[0].clone(), pair[1].clone()])).collect()
    }

    /// The two sides of a claim at other types or with arguments, if those fit it.
    pub fn instance(&mut self, instance: &Instance) -> Result<Equation, IllFormed> {
        if !self.claims.contains_key(instance) {
            self.validate(instance)?;
        }
        Ok(Meter::whole(|meter| self.translate(instance, meter)))
    }

    /// The same, unless the budget runs out first. Then the theory is left as it was.
    pub fn instance_within(&mut self, instance: &Instance, budget: &Budget) -> Built<Result<Equation, IllFormed>> {
        match self.validate(instance) {
            Ok(()) => self.translate(instance, &Meter::new(budget)).inspect_err(|_| self.forget_unfinished()).map(Ok),
            Err(why) => Ok(Err(why)),
        }
    }

    /// An atom can be replaced only if no op or procedure that the claim uses names it.
    fn validate(&self, Instance { claim, atoms, arguments }: &Instance) -> Result<(), IllFormed> {
        let program = self.program();
        if atoms.is_empty() {
            return if arguments.is_empty() { Ok(()) } else { arguments.validate(self, &program[*claim].params) };
        }
        let proper = |&(atom, ty): &(Type, Type)| {
            matches!(atom.kind(), TypeKind::Atom(..)) && ty.is_closed() && (ty.is_classical() || !atom.is_classical())
        };
        if !atoms.iter().all(proper) || !arguments.is_empty() || !program[*claim].params.is_empty() {
            return Err(IllFormed::Mistyped);
        }
        // A compact diagram hides the procedures that it inlined.
        let mut written = Theory::new(program.clone(), Style::AsWritten);
        let generic = written.claim(*claim);
        let fixed = |ty: Type| ty.substitute(atoms) == ty;
        let parametric = |generator: Gen| match (generator, generator.def().map(|def| &written[def].kind)) {
            (Gen::Op(op), _) => fixed(program[op].source) && fixed(program[op].target),
            (_, Some(DefKind::Op(..))) => false,
            (_, Some(DefKind::Proc(proc, arguments))) => {
                let body = &program[*proc].body;
                let mut terms = body.applied().flat_map(|term| term.subterms());
                arguments.maps.is_empty()
                    && body.variables.iter().all(|var| fixed(var.ty))
                    && terms.all(|term| fixed(term.source) && fixed(term.target))
            }
            _ => true,
        };
        let reached = written.reachable(Side::BOTH.map(|side| &generic[side]));
        if reached.into_iter().all(parametric) { Ok(()) } else { Err(IllFormed::Mistyped) }
    }

    /// The diagram of a written step in the proof of a Chyp goal. It only calls ops.
    pub fn step(&mut self, goal: ClaimId, body: &Body) -> Diagram {
        let site = Site::Claim(goal.into());
        let diagram = Meter::whole(|meter| {
            Statements::of(self, body, &Bindings::new(site, &Parameters::default(), meter, instantiate))
        });
        self.analyse();
        diagram
    }

    /// The generator for an op or a procedure, if the arguments fit it.
    pub fn call(&mut self, callee: Callee, arguments: Arguments) -> Result<Gen, IllFormed> {
        arguments.validate(self, self.program().parameters(Target::Callee(callee)))?;
        Ok(self.call_trusted(callee, arguments))
    }

    /// The generator for an op or a procedure at its own parameters.
    pub fn generic(&mut self, callee: Callee) -> Gen {
        self.call_trusted(callee, self.own_arguments(self.program().parameters(Target::Callee(callee))))
    }

    /// Each parameter as the argument for itself.
    pub fn own_arguments(&self, params: &Parameters) -> Arguments {
        let maps = params.maps.iter().map(|&op| Arc::new(self.alone(Gen::Op(op)))).collect();
        Arguments { types: params.types.as_slice().into(), maps, numbers: params.own_numbers() }
    }

    /// An op alone, or the body of a procedure, at its own parameters.
    pub fn definition(&mut self, callee: Callee) -> Arc<Diagram> {
        let generator = self.generic(callee);
        generator.def().and_then(|def| self[def].body.clone()).unwrap_or_else(|| Arc::new(self.alone(generator)))
    }

    pub(super) fn call_trusted(&mut self, callee: Callee, arguments: Arguments) -> Gen {
        let def = match callee {
            Callee::Op(op) if arguments.is_empty() => return Gen::Op(op),
            Callee::Op(op) => self.op_at(op, arguments),
            Callee::Proc(proc) => Meter::whole(|meter| instantiate(self, proc, arguments, meter)),
        };
        self.analyse();
        Gen::Box(def)
    }

    pub(super) fn sides(&mut self, sides: &Sides, bindings: &Bindings) -> Built<Equation> {
        Ok(Equation(match sides {
            Sides::Programs(bodies) => both(|side| Statements::of(self, &bodies[side], bindings).map(Arc::new))?,
            Sides::Morphisms(terms) => {
                both(|side| Morphisms::new(&mut Builder::new(self), bindings).diagram(&terms[side]).map(Arc::new))?
            }
        }))
    }

    fn translate(&mut self, instance: &Instance, meter: &Meter) -> Built<Equation> {
        if let Some(equation) = self.claims.get(instance) {
            return Ok(equation.clone());
        }
        let program = self.program().clone();
        let claim = &program[instance.claim];
        let bindings = Bindings::new(Site::Claim(instance.clone()), &claim.params, meter, instantiate);
        let mut equation = self.sides(&claim.sides, &bindings)?;
        let mut middles = Vec::new();
        if *instance == instance.claim.into() {
            for text in claim.steps.iter().filter_map(|step| step.to.as_ref()) {
                middles.push(Arc::new(match text {
                    Text::Program(body) => Statements::of(self, body, &bindings)?,
                    Text::Morphism(term) => Morphisms::new(&mut Builder::new(self), &bindings).diagram(term)?,
                }));
            }
        }
        self.middles.extend((!middles.is_empty()).then_some((instance.claim, middles)));
        let in_blocks = |side: &Arc<Diagram>| {
            side.nodes().any(|node| {
                node.generator.def().is_some_and(|def| matches!(self[def].kind, DefKind::Block(_) | DefKind::While(_)))
            })
        };
        if self.style == Style::Compact && equation.0.iter().any(in_blocks) {
            for side in equation.0.iter_mut().filter(|side| side.actions().count() > LONG) {
                *side = Arc::new(Builder::new(self).in_blocks(side));
            }
        }
        self.analyse();
        self.claims.insert(instance.clone(), equation.clone());
        Ok(equation)
    }
}

/// The box of a procedure at arguments that fit it.
pub(super) fn instantiate(theory: &mut Theory, proc: ProcId, arguments: Arguments, meter: &Meter) -> Built<DefId> {
    let kind = DefKind::Proc(proc, arguments.clone());
    if let Some(def) = theory.find(&kind) {
        return Ok(def);
    }
    let program = theory.program().clone();
    let body = &program[proc].body;
    let bindings = Bindings::new(Site::Proc(proc, arguments), &program[proc].params, meter, instantiate);
    let [inputs, outputs] = [&body.inputs, &body.outputs]
        .map(|vars| vars.iter().flat_map(|&var| bindings.ty(body[var].ty).wires()).copied().collect());
    let (def, _) = theory.declare(kind, inputs, outputs);
    let diagram = deep(|| Statements::of(theory, body, &bindings))?;
    theory.define(def, Arc::new(diagram));
    Ok(def)
}
