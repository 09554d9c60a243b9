//! The paper's formation rules, read directly off core terms. It shares nothing with the type checker.

use std::collections::BTreeMap;

use crate::language::core::{Body, Callee, Name, Program, Term, Type, TypeKind, Value, ValueKind, Var};

type Context = BTreeMap<Name, Var>;

/// `⊢ v : A`
pub fn has_type(value: &Value, ty: Type) -> bool {
    match (value.kind(), ty.kind()) {
        (ValueKind::Unit, TypeKind::Unit) | (ValueKind::Atom(_), TypeKind::Atom(..)) => true,
        (ValueKind::Left(v), &TypeKind::Sum(a, _)) | (ValueKind::Right(v), &TypeKind::Sum(_, a)) => has_type(v, a),
        (ValueKind::Pair(v, w), &TypeKind::Tensor(a, b)) => has_type(v, a) && has_type(w, b),
        (ValueKind::Fold(v), _) => ty.unfolded().is_some_and(|layer| has_type(v, layer)),
        _ => false,
    }
}

/// `⊢ ⟨inputs⟩ terms ⟨outputs⟩`
pub fn is_well_formed(program: &Program, body: &Body) -> bool {
    let judge = Judge { program, body };
    let end = judge.extended(Context::new(), &body.inputs).and_then(|start| judge.sequence(start, &body.terms));
    end.is_some() && end == judge.extended(Context::new(), &body.outputs)
}

struct Judge<'a> {
    program: &'a Program,
    body: &'a Body,
}

impl Judge<'_> {
    fn extended(&self, mut context: Context, vars: &[Var]) -> Option<Context> {
        vars.iter().all(|&var| context.insert(self.body[var].name.clone(), var).is_none()).then_some(context)
    }

    fn reduced(&self, mut context: Context, vars: &[Var]) -> Option<Context> {
        vars.iter().all(|&var| context.remove(&self.body[var].name) == Some(var)).then_some(context)
    }

    fn sequence(&self, context: Context, terms: &[Term]) -> Option<Context> {
        terms.iter().try_fold(context, |context, term| self.term(context, term))
    }

    fn term(&self, context: Context, term: &Term) -> Option<Context> {
        let ty = |var: Var| self.body[var].ty;
        let (fits, consumed, bound) = match *term {
            Term::NewUnit(unit) => (ty(unit) == Type::unit(), vec![], vec![unit]),
            Term::Discard(var) => (true, vec![var], vec![]),
            Term::Move { to, from } => (ty(to) == ty(from), vec![from], vec![to]),
            Term::Copy { to, from } => (ty(to) == ty(from) && ty(to).is_classical(), vec![from], vec![from, to]),
            Term::Left { to, from } => (ty(to).summands()?[0] == ty(from), vec![from], vec![to]),
            Term::Right { to, from } => (ty(to).summands()?[1] == ty(from), vec![from], vec![to]),
            Term::Fold { to, from } => (ty(to).unfolded()? == ty(from), vec![from], vec![to]),
            Term::Unfold { to, from } => (ty(from).unfolded()? == ty(to), vec![from], vec![to]),
            Term::Pair { to, first, second } => {
                (ty(to) == Type::tensor(ty(first), ty(second)), vec![first, second], vec![to])
            }
            Term::Unpair { first, second, from } => {
                (ty(from) == Type::tensor(ty(first), ty(second)), vec![from], vec![first, second])
            }
            Term::Call { to, callee, ref types, from } => {
                (self.ends(callee, types) == [ty(from), ty(to)], vec![from], vec![to])
            }
            Term::Apply { to, ref term, from } => {
                ([term.source, term.target] == [ty(from), ty(to)], vec![from], vec![to])
            }
            Term::While { guard, ref body, .. } => {
                (ty(guard) == Type::bit() && self.sequence(context.clone(), body)? == context, vec![guard], vec![guard])
            }
            Term::Case { on, ref arms, .. } => {
                let rest = self.reduced(context, &[on])?;
                let [left, right] =
                    arms.each_ref().map(|arm| self.sequence(self.extended(rest.clone(), &[arm.binds])?, &arm.terms));
                return (left == right && ty(on).summands()? == arms.each_ref().map(|arm| ty(arm.binds)))
                    .then_some(left?);
            }
        };
        if fits { self.extended(self.reduced(context, &consumed)?, &bound) } else { None }
    }

    fn ends(&self, callee: Callee, types: &[Type]) -> [Type; 2] {
        match callee {
            Callee::Op(op) => [self.program[op].source, self.program[op].target],
            Callee::Proc(proc) => {
                let proc = &self.program[proc];
                let pairs: Vec<_> = proc.params.at(types);
                let tuple = |vars: &[Var]| Type::tuple(&vars.iter().map(|&var| proc.body[var].ty).collect::<Vec<_>>());
                [tuple(&proc.body.inputs).substitute(&pairs), tuple(&proc.body.outputs).substitute(&pairs)]
            }
        }
    }
}
