//! Turns the tables of a file into types and generators. A bad entry spoils only the proofs that use it.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::format::{self, GenRef, TypeRef};
use crate::budget::{Budget, Exhausted};
use crate::diagram::{DefId, DefKind, Diagram, Draft, Equation, Gen, IllFormed, Induction, Instance, Theory};
use crate::lang::{Callee, ClaimId, Name, OpId, ProcId, Program, Type, TypeKind};
use crate::source::limits;
use crate::typing::Instances;

/// The wires that any file may build, and how many more for each of its bytes.
const WIRES: usize = 4 * limits::TYPE_SIZE;
const WIRES_PER_BYTE: usize = 8;

/// Why a part of a file stands for nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Invalid {
    #[error("it names {0} {1}, which no earlier entry of the table is")]
    Reference(&'static str, u32),
    #[error("the file has no {0} `{1}`")]
    Missing(&'static str, Name),
    #[error("`{0}` is given the wrong number of types")]
    Arity(Name),
    #[error("a type has a variable that no `mu` binds")]
    Open,
    #[error("its types or diagrams are past the limits on size")]
    TooLarge,
    #[error("{0}")]
    IllFormed(#[from] IllFormed),
    #[error("{0}")]
    Exhausted(#[from] Exhausted),
}

type Resolved<T> = Result<T, Invalid>;

pub struct Tables<'a> {
    program: &'a Program,
    atoms: FxHashSet<&'a str>,
    callees: FxHashMap<&'a str, Callee>,
    claims: FxHashMap<&'a str, ClaimId>,
    instances: Instances<'a>,
    admitted: FxHashSet<Instance>,
    /// Each type, with the number of its parts that listing its wires visits.
    types: Vec<Resolved<(Type, usize)>>,
    generators: Vec<Resolved<Gen>>,
    /// How many more wires may be built.
    allowance: usize,
}

impl<'a> Tables<'a> {
    /// Empty tables, for a file of this many bytes.
    pub fn new(program: &'a Program, bytes: usize) -> Self {
        let ops = program.ops.iter().zip(0..).map(|(op, at)| (&*op.name, Callee::Op(OpId(at))));
        let procs = program.procs.iter().zip(0..).map(|(proc, at)| (&*proc.name, Callee::Proc(ProcId(at))));
        Tables {
            program,
            atoms: program.atoms.iter().map(|atom| &**atom).collect(),
            callees: procs.chain(ops).collect(),
            claims: program.claims.iter().zip(0..).map(|(claim, at)| (&*claim.name, ClaimId(at))).collect(),
            instances: Instances::new(program),
            admitted: FxHashSet::default(),
            types: Vec::new(),
            generators: Vec::new(),
            allowance: WIRES.saturating_add(bytes.saturating_mul(WIRES_PER_BYTE)),
        }
    }

    pub fn fill<L>(&mut self, theory: &mut Theory, document: &format::Document<L>, budget: &Budget) {
        for entry in &document.types {
            let ty = budget.check().map_err(Invalid::from).and_then(|()| self.new_type(entry));
            self.types.push(ty);
        }
        for entry in &document.generators {
            let generator = budget.check().map_err(Invalid::from).and_then(|()| self.new_generator(theory, entry));
            self.generators.push(generator);
        }
    }

    fn new_type(&self, entry: &format::Type) -> Resolved<(Type, usize)> {
        let part = |index: TypeRef| lookup(&self.types, "type", index.0);
        let (kind, parts) = match *entry {
            format::Type::Unit => (TypeKind::Unit, 1),
            format::Type::Atom(ref name) if self.atoms.contains(&**name) => (TypeKind::Atom(name.clone()), 1),
            format::Type::Atom(ref name) => return Err(Invalid::Missing("atom", name.clone())),
            format::Type::Bound(index) => (TypeKind::Bound(index), 1),
            format::Type::Sum(a, b) => (TypeKind::Sum(part(a)?.0, part(b)?.0), 1),
            format::Type::Tensor(a, b) => {
                let (a, b) = (part(a)?, part(b)?);
                (TypeKind::Tensor(a.0, b.0), 1 + a.1 + b.1)
            }
            format::Type::Mu(body) => (TypeKind::Mu(part(body)?.0), 1),
        };
        if parts > limits::TYPE_SIZE { Err(Invalid::TooLarge) } else { Ok((Type::new(kind), parts)) }
    }

    fn ty(&self, index: TypeRef) -> Resolved<Type> {
        Some(lookup(&self.types, "type", index.0)?.0).filter(|ty| ty.is_closed()).ok_or(Invalid::Open)
    }

    fn new_generator(&mut self, theory: &mut Theory, entry: &format::Generator) -> Resolved<Gen> {
        use format::Generator;
        self.spend(1)?;
        let generator = match entry {
            Generator::Inject(side, ty) => Gen::Inject(*side, self.ty(*ty)?),
            Generator::Fold(ty) => Gen::Fold(self.ty(*ty)?),
            Generator::Unfold(ty) => Gen::Unfold(self.ty(*ty)?),
            Generator::Assume(side, ty) => Gen::Assume(*side, self.ty(*ty)?),
            Generator::Bottom(ty) => Gen::Bottom(self.ty(*ty)?),
            Generator::Op(name) => match self.callees.get(&**name) {
                Some(&Callee::Op(op)) => Gen::Op(op),
                _ => return Err(Invalid::Missing("op", name.clone())),
            },
            Generator::Case { sum, arms } => {
                let arms = [self.diagram(theory, &arms[0])?, self.diagram(theory, &arms[1])?].map(Arc::new);
                Gen::Box(theory.intern(DefKind::Case(self.ty(*sum)?, arms))?)
            }
            Generator::Block(body) => Gen::Box(theory.intern(DefKind::Block(self.diagram(theory, body)?.into()))?),
            Generator::While(body) => Gen::Box(theory.intern(DefKind::While(self.diagram(theory, body)?.into()))?),
            Generator::Proc { name, types } => {
                let Some(&Callee::Proc(proc)) = self.callees.get(&**name) else {
                    return Err(Invalid::Missing("procedure", name.clone()));
                };
                if types.len() != self.program[proc].params.len() {
                    return Err(Invalid::Arity(name.clone()));
                }
                let types: Vec<Type> = types.iter().map(|&ty| self.ty(ty)).collect::<Resolved<_>>()?;
                let admitted = self.instances.call(proc, &types);
                admitted.map_err(|_| self.refuse())?;
                Gen::Box(theory.proc(proc, &types))
            }
            Generator::Lfp { claim, ordinal } => {
                let instance = self.instance(claim)?;
                theory.instance(&instance)?;
                Gen::Box(theory.intern(DefKind::Lfp(instance, *ordinal))?)
            }
            Generator::Approximant { equations, boxes, position } => {
                let boxes =
                    boxes.iter().map(|&(index, rounds)| Ok((self.def(index)?, rounds))).collect::<Resolved<_>>()?;
                let equations = equations.iter().map(|sides| self.equation(theory, sides)).collect::<Resolved<_>>()?;
                let induction = Arc::new(Induction { equations, boxes });
                let approximant = theory.intern(DefKind::Approximant(induction.clone(), *position))?;
                self.spend(induction.cost(theory))?;
                Gen::Box(approximant)
            }
        };
        self.spend(theory.inputs(generator).len() + theory.outputs(generator).len())?;
        Ok(generator)
    }

    pub fn claim(&self, name: &Name) -> Option<ClaimId> {
        self.claims.get(&**name).copied()
    }

    /// A claim at types that are small enough to build it at.
    pub fn instance(&mut self, entry: &format::Claim) -> Resolved<Instance> {
        self.spend(1)?;
        let claim = self.claim(&entry.name).ok_or_else(|| Invalid::Missing("goal or axiom", entry.name.clone()))?;
        let atoms = entry.atoms.iter().map(|&(atom, ty)| Ok((self.ty(atom)?, self.ty(ty)?)));
        let instance = Instance { claim, atoms: atoms.collect::<Resolved<_>>()? };
        if instance.atoms.len() > self.atoms.len() {
            return Err(Invalid::Arity(entry.name.clone()));
        }
        if !instance.atoms.is_empty() && self.admitted.insert(instance.clone()) {
            let admitted = self.instances.claim_at(&self.program[claim], &instance.atoms);
            admitted.map_err(|_| self.refuse())?;
        }
        Ok(instance)
    }

    /// A generator that is a box.
    pub fn def(&self, index: GenRef) -> Resolved<DefId> {
        Ok(lookup(&self.generators, "generator", index.0)?.def().ok_or(IllFormed::Generator)?)
    }

    /// An equation that still has to be validated.
    pub fn equation(&mut self, theory: &Theory, [left, right]: &[format::Diagram; 2]) -> Resolved<Equation> {
        Ok(Equation::new(self.diagram(theory, left)?, self.diagram(theory, right)?))
    }

    fn diagram(&mut self, theory: &Theory, entry: &format::Diagram) -> Resolved<Diagram> {
        let wire = |&index: &TypeRef| match self.ty(index)? {
            ty if matches!(ty.kind(), TypeKind::Unit | TypeKind::Tensor(..)) => Err(IllFormed::Mistyped.into()),
            ty => Ok(ty),
        };
        let mut draft = Draft::new(entry.inputs.iter().map(wire).collect::<Resolved<_>>()?);
        for &(GenRef(index), ref reads) in &entry.nodes {
            let generator = lookup(&self.generators, "generator", index)?;
            let outputs = theory.outputs(generator).len();
            self.spend(outputs)?;
            draft.push(generator, reads.iter().copied(), outputs);
        }
        Ok(draft.finish(entry.outputs.clone()))
    }

    fn spend(&mut self, wires: usize) -> Resolved<()> {
        self.allowance = self.allowance.checked_sub(wires).ok_or_else(|| self.refuse())?;
        Ok(())
    }

    /// Ends all building, since [`Instances`] does not refuse the same thing twice.
    fn refuse(&mut self) -> Invalid {
        self.allowance = 0;
        Invalid::TooLarge
    }
}

fn lookup<T: Clone>(table: &[Resolved<T>], what: &'static str, index: u32) -> Resolved<T> {
    table.get(index as usize).cloned().unwrap_or(Err(Invalid::Reference(what, index)))
}
