//! Random inductive types, and recursive procedures over them.

use super::generate::{Generator, Procedure, without};
use super::shape::{Block, Register, Statement, commas};
use crate::language::core::{Alias, Type, TypeKind};

impl Generator {
    /// Declares `mu X. base + step`, where only `step` mentions `X`. Either may mention earlier types.
    pub(super) fn declare_inductive(&mut self) {
        let itself = Type::new(TypeKind::Bound(0));
        let base = if self.chance(3) { self.random_type(0) } else { Type::unit() };
        let mut fields = vec![itself; if self.chance(3) { 2 } else { 1 }];
        if !self.chance(4) {
            let (at, field) = (self.rng.usize(..=fields.len()), self.random_type(0));
            fields.insert(at, field);
        }
        let step = Type::tuple(&fields);
        let step = if self.chance(6) { Type::sum(itself, step) } else { step };
        let ty = Type::new(TypeKind::Mu(Type::sum(base, step)));
        if self.names.aliases.iter().all(|alias| alias.ty != ty) {
            let name = format!("T{}", self.inductive.len()).into();
            self.names.aliases.push(Alias { name, params: Vec::new(), ty });
        }
        self.inductive.push(ty);
    }

    /// Declares a procedure that takes its first input apart and calls itself on the parts.
    /// Some call themselves on the value that they have built again, and so may never end.
    pub(super) fn declare_procedure(&mut self) {
        let ty = self.inductive[self.rng.usize(..self.inductive.len())];
        let mut inputs = vec![self.register(ty)];
        for _ in 0..self.rng.u32(..3) {
            let ty = self.random_type(0);
            inputs.push(self.register(ty));
        }
        let name = format!("p{}#", self.procedures.len());
        let again = |first: Register| call(&name, &[&[first], &inputs[1..]].concat());
        let mut arm = |this: &mut Self, inside: &[Register]| {
            let mut body = this.block(inside, 0, 1);
            for &part in inside.iter().filter(|part| !inputs.contains(part)) {
                let at = this.rng.usize(..=body.0.len());
                let descent = match this.ty(part).summands() {
                    Some([first, _]) if first == ty => {
                        let mut on_parts = |this: &mut Self, deeper: &[Register]| {
                            let fits = |v: &&Register| !inside.contains(v) && this.ty(**v) == ty;
                            Block(deeper.iter().filter(fits).map(|&part| again(part)).collect())
                        };
                        this.take_apart(part, inside, &mut on_parts, false)
                    }
                    _ => (this.ty(part) == ty && !this.chance(8)).then(|| again(part)),
                };
                body.0.splice(at..at, descent);
            }
            body
        };
        let mut body = self.take_apart(inputs[0], &inputs, &mut arm, true).expect("an inductive type opens");
        if let (Statement::Case(_, arms), true) = (&mut body, self.chance(6)) {
            arms[self.rng.usize(..2)].tail.0.push(again(inputs[0]));
        }
        self.procedures.push(Procedure { name, inputs, body: Block(vec![body]) });
    }

    /// A call of some procedure on variables of the context.
    pub(super) fn procedure_call(&mut self, context: &[Register]) -> Option<Statement> {
        let Procedure { name, inputs, .. } = self.rng.choice(&self.procedures)?.clone();
        let (mut free, mut arguments) = (context.to_vec(), Vec::new());
        for wanted in inputs.into_iter().map(|input| self.ty(input)).collect::<Vec<_>>() {
            let argument = self.pick(&free, |_, ty| ty == wanted)?;
            free = without(&free, argument);
            arguments.push(argument);
        }
        Some(call(&name, &arguments))
    }
}

pub(super) fn call(name: &str, arguments: &[Register]) -> Statement {
    Statement::Plain(format!("({0}) = {name}({0})", commas(arguments)))
}
