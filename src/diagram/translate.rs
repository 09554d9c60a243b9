//! From claims, programs and procedures to the diagrams of a [`Theory`].

use std::sync::Arc;

use super::lift::Sheet;
use super::translate_program::{Built, Statements, both, instantiate};
use super::{DefId, DefKind, Diagram, Equation, Gen, IllFormed, Instance, Side, Style, Theory, translate_morphism};
use crate::budget::{Budget, Meter};
use crate::lang::{Body, ClaimId, ProcId, Sides, Type, TypeKind};

/// A side with more nodes than this would be copied into every state of a search that its other side makes long.
const LONG: usize = 256;

/// Runs a translation that nothing stops.
fn whole<T>(translate: impl FnOnce(&Meter) -> Built<T>) -> T {
    translate(&Meter::default()).expect("a meter with no budget never runs out")
}

impl Theory {
    /// The two sides of a goal or an axiom.
    pub fn claim(&mut self, claim: ClaimId) -> Equation {
        whole(|meter| self.translate(&claim.into(), meter))
    }

    /// The same, unless the budget runs out first. Then the theory is left as it was.
    pub fn claim_within(&mut self, claim: ClaimId, budget: &Budget) -> Built<Equation> {
        self.translate(&claim.into(), &Meter::new(budget)).inspect_err(|_| self.forget_unfinished())
    }

    /// The two sides of a claim at other types. It fails if an op or a procedure that it uses names a replaced atom.
    pub fn instance(&mut self, instance: &Instance) -> Result<Equation, IllFormed> {
        let proper = |&(atom, ty): &(Type, Type)| matches!(atom.kind(), TypeKind::Atom(_)) && ty.is_closed();
        if !instance.atoms.iter().all(proper) {
            return Err(IllFormed::Mistyped);
        }
        if !instance.atoms.is_empty() && !self.claims.contains_key(instance) {
            // A compact diagram hides the procedures that it inlined.
            let mut written = Theory::new(self.program().clone(), Style::AsWritten);
            let generic = written.claim(instance.claim);
            let (program, fixed) = (self.program(), |ty: Type| ty.substitute(&instance.atoms) == ty);
            let parametric = |generator: Gen| match (generator, generator.def().map(|def| &written[def].kind)) {
                (Gen::Op(op), _) => fixed(program[op].source) && fixed(program[op].target),
                (_, Some(&DefKind::Proc(proc, _))) => program[proc].body.variables.iter().all(|var| fixed(var.ty)),
                _ => true,
            };
            if !written.reachable(Side::BOTH.map(|side| &generic[side])).into_iter().all(parametric) {
                return Err(IllFormed::Mistyped);
            }
        }
        Ok(whole(|meter| self.translate(instance, meter)))
    }

    /// The diagram of a program.
    pub fn body(&mut self, body: &Body) -> Diagram {
        let diagram = whole(|meter| Statements::of(self, body, &[], meter));
        self.analyse();
        diagram
    }

    /// The box of a procedure at these type arguments.
    pub fn proc(&mut self, proc: ProcId, types: &[Type]) -> DefId {
        let def = whole(|meter| instantiate(self, proc, types, meter));
        self.analyse();
        def
    }

    fn translate(&mut self, instance: &Instance, meter: &Meter) -> Built<Equation> {
        if let Some(equation) = self.claims.get(instance) {
            return Ok(equation.clone());
        }
        let program = self.program().clone();
        let mut equation = Equation(match &program[instance.claim].sides {
            Sides::Programs(bodies) => {
                both(|side| Statements::of(self, &bodies[side], &instance.atoms, meter).map(Arc::new))?
            }
            Sides::Morphisms(terms) => translate_morphism::sides(self, terms, instance, meter)?,
        });
        let in_blocks = |side: &Arc<Diagram>| {
            side.nodes().any(|node| {
                node.generator.def().is_some_and(|def| matches!(self[def].kind, DefKind::Block(_) | DefKind::While(_)))
            })
        };
        if self.style == Style::Compact && equation.0.iter().any(in_blocks) {
            for side in equation.0.iter_mut().filter(|side| side.actions().count() > LONG) {
                *side = Arc::new(Sheet::new(self).in_blocks(side));
            }
        }
        self.analyse();
        self.claims.insert(instance.clone(), equation.clone());
        Ok(equation)
    }
}
