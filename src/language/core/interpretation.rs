//! A program in which the type constructors and some ops have definitions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Body, Callee, ClaimId, Morphism, Op, OpId, OpKind, Proc, ProcId, Program, Qualifier, Role, Sides, Term, Type, Var,
    Variable,
};

impl Op {
    /// It keeps its position. As a parameter of no item, it gets no table in a model.
    fn retire(&mut self) {
        (self.kind, self.qualifier) = (OpKind::Parameter(self.name.clone()), Qualifier::Any);
    }
}

impl Program {
    /// The same with a definition in the place of each use of a type constructor. `define` is given its position, and its
    /// arguments. What it gives must bind no variable.
    pub fn with_constructors(mut self, define: &impl Fn(usize, &[Type]) -> Type) -> Program {
        fn defined(ty: Type, program: &Program, define: &impl Fn(usize, &[Type]) -> Type) -> Type {
            let leaf = |part: Type, _| {
                let position = program.constructors.position(part.atom_name()?)?;
                let arguments = Vec::from_iter(part.arguments().into_iter().map(|it| defined(it, program, define)));
                (!arguments.is_empty()).then(|| define(position as usize, &arguments))
            };
            ty.map(0, &leaf, &mut FxHashMap::default())
        }
        let old = Program { constructors: std::mem::take(&mut self.constructors), ..Program::default() };
        let ty = &mut |ty| defined(ty, &old, define);
        self.ops.edit(|ops| {
            // Tables at types that have become the same are one: that whose name has no constructor, or else the first.
            let mut tabled = FxHashSet::from_iter(ops.iter().map(|op| op.kind.clone()));
            for op in ops {
                let written = op.kind.clone();
                [op.source, op.target] = [op.source, op.target].map(&mut *ty);
                if let OpKind::Table(_, types) = &mut op.kind {
                    types.iter_mut().for_each(|argument| *argument = ty(*argument));
                }
                if op.kind != written && !tabled.insert(op.kind.clone()) {
                    op.retire();
                }
            }
        });
        self.notation.ops.clear();
        self.rename_all(&|callee| callee, ty);
        self
    }

    /// The same with a term in the place of each call of these ops. A term may mention only its op's parameters.
    pub fn with_ops(mut self, definitions: &[(OpId, &Morphism)]) -> Program {
        let position = |op| definitions.iter().position(|definition| definition.0 == op);
        let first = self.procs.len();
        let callee = |callee| match callee {
            Callee::Op(op) => position(op).map_or(callee, |at| Callee::Proc(ProcId((first + at) as u32))),
            Callee::Proc(_) => callee,
        };
        self.rename_all(&callee, &mut |ty| ty);
        for &(op, term) in definitions {
            let variables =
                [("x", term.source), ("y", term.target)].map(|(name, ty)| Variable { name: name.into(), ty });
            let terms = vec![Term::Apply { to: Var(1), term: Box::new(term.clone()), from: Var(0) }];
            let (inputs, outputs) = (vec![Var(0)], vec![Var(1)]);
            let body = Body { variables: variables.into(), inputs, outputs, terms, ..Body::default() };
            let (name, params) = (self[op].name.clone(), self[op].params.clone());
            self.procs.push(Proc { name, params, body, is_def: true, source: None });
        }
        self.ops.edit(|ops| {
            for (id, op) in (0..).map(OpId).zip(ops) {
                if position(if let OpKind::Table(of, _) = op.kind { of } else { id }).is_some() {
                    op.retire();
                }
            }
        });
        self
    }

    /// Written steps and written types are dropped.
    fn rename_all(&mut self, callee: &impl Fn(Callee) -> Callee, ty: &mut impl FnMut(Type) -> Type) {
        self.procs.edit(|procs| {
            for Proc { body, .. } in procs {
                body.written.clear();
                body.rename_all(callee, ty);
            }
        });
        self.claims.edit(|claims| {
            for claim in claims {
                claim.steps.clear();
                if let Sides::Programs(bodies) = &mut claim.sides {
                    bodies.iter_mut().for_each(|body| body.written.clear());
                }
                claim.sides.rename_all(callee, ty);
            }
        });
    }

    /// The same with these axioms as goals. Each goal may use every axiom, in a Chyp file too.
    pub fn questioning(mut self, axioms: &[ClaimId]) -> Program {
        self.script = None;
        self.claims.edit(|claims| axioms.iter().for_each(|axiom| claims[axiom.0 as usize].role = Role::Goal));
        self
    }
}
