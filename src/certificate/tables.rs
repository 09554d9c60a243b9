//! Turns the tables of a file into types and generators. A bad entry spoils only the proofs that use it.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::format::{self, GenRef, TypeRef};
use crate::budget::{Budget, Exhausted};
use crate::language::core::{
    Callee, ClaimId, Copying, Name, Number, OpId, ProcId, Program, Target, Type, TypeKind, Unit,
};
use crate::language::diagram::{
    Arguments, DefId, DefKind, Diagram, Draft, Equation, Gen, IllFormed, Induction, Instance, Site, Theory,
};
use crate::language::source::limits;
use crate::readers::typing::Instances;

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
    #[error("`{0}` is given the wrong number of types or morphisms")]
    Arity(Name),
    #[error("a coefficient of a number is no fraction")]
    Fraction,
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
        // A law cannot take the name of one of the file's own claims.
        let claims = program.claims.iter().zip(0..program.claims.len() as u32).rev();
        Tables {
            program,
            atoms: program.atoms.iter().map(|atom| &**atom).collect(),
            callees: procs.chain(ops).collect(),
            claims: claims.map(|(claim, at)| (&*claim.name, ClaimId(at))).collect(),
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
            format::Type::Atom(ref name) if self.atoms.contains(&**name) => {
                (TypeKind::Atom(name.clone(), self.program.copying(name)), 1)
            }
            format::Type::Atom(ref name) => return Err(Invalid::Missing("atom", name.clone())),
            format::Type::Param(ref name) => (TypeKind::Param(name.clone(), Copying::Affine), 1),
            format::Type::ClassicalParam(ref name) => (TypeKind::Param(name.clone(), Copying::Classical), 1),
            format::Type::Applied(ref name, ref arguments) => {
                let declared = self.program.constructors.iter().find(|constructor| constructor.name == *name);
                if declared.ok_or_else(|| Invalid::Missing("atom", name.clone()))?.arity != arguments.len() {
                    return Err(Invalid::Arity(name.clone()));
                }
                let arguments: Vec<Type> =
                    arguments.iter().map(|&argument| self.ty(argument)).collect::<Resolved<_>>()?;
                return Ok((Type::applied(name, &arguments, self.program.copying(name)), 1));
            }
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
                Some(&Callee::Op(op)) if self.program[op].params.is_empty() => Gen::Op(op),
                _ => return Err(Invalid::Missing("op", name.clone())),
            },
            Generator::Case { sum, arms } => {
                let arms = [self.diagram(theory, &arms[0])?, self.diagram(theory, &arms[1])?].map(Arc::new);
                Gen::Box(theory.intern(DefKind::Case(self.ty(*sum)?, arms))?)
            }
            Generator::Block(body) => Gen::Box(theory.intern(DefKind::Block(self.diagram(theory, body)?.into()))?),
            Generator::While(body) => Gen::Box(theory.intern(DefKind::While(self.diagram(theory, body)?.into()))?),
            Generator::Proc(call) => {
                self.call(theory, call, "procedure", |callee| matches!(callee, Callee::Proc(_)))?
            }
            Generator::OpAt(call) => self.call(theory, call, "op", |callee| matches!(callee, Callee::Op(_)))?,
            Generator::Lfp { claim, ordinal } => {
                let instance = self.instance(theory, claim)?;
                theory.instance(&instance)?;
                Gen::Box(theory.intern(DefKind::Lfp(Site::Claim(instance).into(), *ordinal))?)
            }
            Generator::PremiseLfp { claim, premise, ordinal } => {
                let instance = self.instance(theory, claim)?;
                theory.premise(&instance, *premise)?;
                Gen::Box(theory.intern(DefKind::Lfp(Site::Premise(instance, *premise).into(), *ordinal))?)
            }
            Generator::ProcLfp { proc, ordinal } => {
                let called = self.call(theory, proc, "procedure", |callee| matches!(callee, Callee::Proc(_)))?;
                let Some(DefKind::Proc(proc, arguments)) = called.def().map(|def| theory[def].kind.clone()) else {
                    return Err(IllFormed::Generator.into());
                };
                Gen::Box(theory.intern(DefKind::Lfp(Site::Proc(proc, arguments).into(), *ordinal))?)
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

    fn claim(&self, name: &Name) -> Option<ClaimId> {
        self.claims.get(&**name).copied()
    }

    /// A call whose arguments are small enough to build it at.
    fn call(
        &mut self,
        theory: &mut Theory,
        entry: &format::Call,
        what: &'static str,
        is: fn(&Callee) -> bool,
    ) -> Resolved<Gen> {
        let callee = self.callees.get(&*entry.name).copied().filter(is);
        let callee = callee.ok_or_else(|| Invalid::Missing(what, entry.name.clone()))?;
        let arguments =
            self.arguments(theory, (Target::Callee(callee), &entry.name), &entry.types, &entry.maps, &entry.numbers)?;
        let admitted = self.instances.call(callee, &arguments.types, &sizes(&arguments), &arguments.numbers);
        admitted.map_err(|_| self.refuse())?;
        Ok(theory.call(callee, arguments)?)
    }

    /// Arguments that still have to be validated.
    fn arguments(
        &mut self,
        theory: &Theory,
        (target, name): (Target, &Name),
        types: &[TypeRef],
        maps: &[format::Diagram],
        numbers: &[format::Number],
    ) -> Resolved<Arguments> {
        let params = self.program.parameters(target);
        if [types.len(), maps.len(), numbers.len()] != [params.types.len(), params.maps.len(), params.numbers.len()] {
            return Err(Invalid::Arity(name.clone()));
        }
        let types = types.iter().map(|&ty| self.ty(ty)).collect::<Resolved<_>>()?;
        let maps = maps.iter().map(|map| self.diagram(theory, map).map(Arc::new)).collect::<Resolved<_>>()?;
        Ok(Arguments { types, maps, numbers: numbers.iter().map(number).collect::<Resolved<_>>()? })
    }

    /// A claim at types and arguments that are small enough to build it at.
    pub fn instance(&mut self, theory: &Theory, entry: &format::Claim) -> Resolved<Instance> {
        self.spend(1)?;
        let claim = self.claim(&entry.name).ok_or_else(|| Invalid::Missing("goal or axiom", entry.name.clone()))?;
        let atoms = entry.atoms.iter().map(|&(atom, ty)| Ok((self.ty(atom)?, self.ty(ty)?)));
        let mut instance = Instance { atoms: atoms.collect::<Resolved<_>>()?, ..claim.into() };
        if instance.atoms.len() > self.atoms.len() {
            return Err(Invalid::Arity(entry.name.clone()));
        }
        if !entry.types.is_empty() || !entry.maps.is_empty() || !entry.numbers.is_empty() {
            instance.arguments =
                self.arguments(theory, (Target::Claim(claim), &entry.name), &entry.types, &entry.maps, &entry.numbers)?;
        }
        if instance != claim.into() && self.admitted.insert(instance.clone()) {
            let claim = &self.program[claim];
            let types = [instance.atoms.clone(), claim.params.at(&instance.arguments.types)].concat();
            let admitted =
                self.instances.claim_at(claim, types, &sizes(&instance.arguments), &instance.arguments.numbers);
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

pub fn number(terms: &format::Number) -> Resolved<Number> {
    if terms.len() > limits::QASM_WIRES || terms.iter().any(|term| term.1.len() as u64 > limits::NUMBER_BITS) {
        return Err(Invalid::TooLarge);
    }
    terms.iter().try_fold(Number::default(), |sum, (unit, factor)| {
        let unit = match unit {
            format::Unit::Symbol(name) => Unit::Symbol(name.clone()),
            format::Unit::Pi => Unit::Pi,
            format::Unit::One => Unit::One,
        };
        let sum = &sum + &Number::of(unit, factor.parse().map_err(|_| Invalid::Fraction)?);
        Some(sum).filter(|sum| sum.bits() <= limits::NUMBER_BITS).ok_or(Invalid::TooLarge)
    })
}

/// The wires and nodes that each use of each argument adds to a diagram.
fn sizes(arguments: &Arguments) -> Vec<usize> {
    let size = |map: &Arc<Diagram>| map.wire_count() + map.nodes().map(|node| 1 + node.inputs.len()).sum::<usize>();
    arguments.maps.iter().map(size).collect()
}

fn lookup<T: Clone>(table: &[Resolved<T>], what: &'static str, index: u32) -> Resolved<T> {
    table.get(index as usize).cloned().unwrap_or(Err(Invalid::Reference(what, index)))
}
