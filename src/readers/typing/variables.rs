//! The variables of one body, from their first mention until their types are known.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::callables::Globals;
use super::inference::{Inference, Ty};
use crate::language::core::{Body, Morphism, Term, Type, TypeKind, Var, Variable};
use crate::language::source::{Checked, Span};
use crate::readers::syntax::Symbol;

const RECENT: usize = 32;

/// A variable that holds a value.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub var: Var,
    pub ty: Ty,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Label {
    Written(Symbol),
    Temporary(u32),
}

/// Two variables here may turn out to be one name at one type; [`Variables::finish`] merges them.
#[derive(Default)]
pub(super) struct Variables {
    drafts: Vec<(Label, Ty, Span)>,
    numbers: FxHashMap<(Label, Ty), Var>,
    /// A cache for `numbers`, since a name seldom changes its type.
    recent: [u32; RECENT],
    temporaries: u32,
    free: BinaryHeap<Reverse<u32>>,
    /// The types that the calls hold.
    type_arguments: Vec<(Ty, Span)>,
}

impl Variables {
    /// The variable for a written name, or else a temporary that is not in use.
    pub fn make(&mut self, name: Option<Symbol>, ty: Ty, span: Span) -> Operand {
        let label = name.map(Label::Written).unwrap_or_else(|| {
            Label::Temporary(self.free.pop().map(|free| free.0).unwrap_or_else(|| {
                self.temporaries += 1;
                self.temporaries - 1
            }))
        });
        let slot = match label {
            Label::Written(symbol) => symbol.index(),
            Label::Temporary(number) => RECENT - 1 - number as usize % RECENT,
        };
        let recent = &mut self.recent[slot % RECENT];
        let is_recent = self.drafts.get(*recent as usize).is_some_and(|draft| (draft.0, draft.1) == (label, ty));
        if !is_recent {
            *recent = self
                .numbers
                .entry((label, ty))
                .or_insert_with(|| {
                    self.drafts.push((label, ty, span));
                    Var(self.drafts.len() as u32 - 1)
                })
                .0;
        }
        let var = Var(*recent);
        Operand { var, ty }
    }

    /// What stands in a term for a type until it is known. No closed type is a bound variable.
    pub fn placeholder(&mut self, ty: (Ty, Span)) -> Type {
        self.type_arguments.push(ty);
        Type::new(TypeKind::Bound(self.type_arguments.len() as u32 - 1))
    }

    /// Gives a term placeholders for its types, which are in the order in which [`Morphism::rename_all`] visits them.
    pub fn hold(&mut self, mut term: Morphism, types: Vec<(Ty, Span)>) -> Box<Morphism> {
        let mut types = types.into_iter();
        term.rename_all(&|callee| callee, &mut |ty| types.next().map_or(ty, |ty| self.placeholder(ty)));
        Box::new(term)
    }

    pub fn reserve(&mut self, more: usize) {
        self.numbers.reserve(more);
    }

    /// Notes that a term consumes the operand, so that a temporary's name is free again.
    pub fn spend(&mut self, operand: Operand) -> Var {
        if let Label::Temporary(number) = self.drafts[operand.var.0 as usize].0 {
            self.free.push(Reverse(number));
        }
        operand.var
    }

    /// Gives `body` its variables, now that the types are known.
    pub fn finish(self, body: &mut Body, inference: &mut Inference, globals: &Globals) -> Checked<()> {
        let settled = self.type_arguments.is_empty() && self.drafts.iter().all(|draft| matches!(draft.1, Ty::Known(_)));
        let (mut merged, mut renamed) = (FxHashMap::default(), Vec::new());
        body.variables.reserve_exact(self.drafts.len());
        for &(label, ty, span) in &self.drafts {
            let (ty, next) = (inference.resolve(ty, span)?, Var(body.variables.len() as u32));
            if !settled {
                renamed.push(*merged.entry((label, ty)).or_insert(next));
            }
            if settled || renamed.last() == Some(&next) {
                let name = match label {
                    Label::Written(symbol) => globals.symbols[symbol].clone(),
                    Label::Temporary(number) => globals.temporary(number as usize),
                };
                body.variables.push(Variable { name, ty });
            }
        }
        if !settled {
            let types: Checked<Vec<_>> =
                self.type_arguments.iter().map(|&(ty, at)| inference.resolve(ty, at)).collect();
            body.inputs.iter_mut().chain(&mut body.outputs).for_each(|var| *var = renamed[var.0 as usize]);
            let types = types?;
            let known = &mut |ty: Type| if let &TypeKind::Bound(at) = ty.kind() { types[at as usize] } else { ty };
            let var = &mut |var: Var| renamed[var.0 as usize];
            Term::rename_all(&mut body.terms, var, &|callee| callee, known);
        }
        Ok(())
    }
}
