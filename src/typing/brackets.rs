//! The two conditions on a term in brackets that depend on other items' bodies.
//!
//! An op need not be continuous in its brackets, so no recursion may pass through them, directly or by way of a
//! procedure's parameter. And the argument for a `total` parameter must be total by its form.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checked;
use crate::lang::{Callee, Morphism, MorphismKind, Name, OpId, Primitive, ProcId, Program, Target, Term};
use crate::source::{Diagnostic, Span};
use crate::stack::deep;

/// Where a term refers to a fixpoint that is still being defined.
#[derive(Clone, Copy)]
pub(super) enum Recursion {
    Variable(Span),
    Call(Span),
}

/// A term in brackets.
pub(super) struct Bracket {
    pub callee: Name,
    pub parameter: OpId,
    pub span: Span,
    /// The term, if it has to be total. Its types are not filled in.
    pub total: Option<Morphism>,
    pub recursion: Option<Recursion>,
}

/// Judges brackets against a whole program.
pub(super) struct BracketJudge<'a> {
    program: &'a Program,
    /// The morphism parameters of ops, and those whose arguments end up in an op's brackets. Found when first needed.
    opaque: Option<FxHashSet<OpId>>,
    /// Whether a procedure is total, given which of its arguments are.
    total: FxHashMap<(ProcId, Vec<bool>), bool>,
}

impl<'a> BracketJudge<'a> {
    pub fn new(program: &'a Program) -> Self {
        BracketJudge { program, opaque: None, total: FxHashMap::default() }
    }

    pub fn check(&mut self, Bracket { callee, parameter, span, total, recursion }: &Bracket) -> Checked<()> {
        let program = self.program;
        let name = program[*parameter].label();
        if let Some(recursion) = *recursion
            && self.opaque.get_or_insert_with(|| opaque_parameters(program)).contains(parameter)
        {
            let (what, place) = match recursion {
                Recursion::Variable(place) => ("an `lfp` variable", place),
                Recursion::Call(place) => ("a recursive call", place),
            };
            let is_direct = program.ops.iter().any(|op| op.params.maps.contains(parameter));
            let label = if is_direct {
                format!("inside those of `{callee}`")
            } else {
                format!("`{callee}` puts its `{name}` there")
            };
            return Err(Diagnostic::new(format!("{what} cannot stand in an op's brackets"))
                .at(place, label)
                .help("an op need not be continuous in its brackets, so the least fixpoint may not exist"));
        }
        if total.as_ref().is_some_and(|term| !self.is_total(term, &[])) {
            return Err(Diagnostic::new(format!(
                "`{callee}` needs a total map for `{name}`, and this is not evidently total"
            ))
            .at(*span, "it may diverge")
            .help("a term is evidently total if it reaches no `bot`, no loop, no recursion and only `total` ops"));
        }
        Ok(())
    }

    /// `given` says which of the enclosing procedure's arguments are total.
    fn is_total(&mut self, term: &Morphism, given: &[(OpId, bool)]) -> bool {
        deep(|| match &term.kind {
            MorphismKind::Primitive(primitive) => *primitive != Primitive::Bot,
            MorphismKind::Lfp(_) | MorphismKind::Bound(_) => false,
            MorphismKind::Call(callee, _, brackets) => self.is_total_call(*callee, brackets, given),
            _ => term.parts().iter().all(|part| self.is_total(part, given)),
        })
    }

    fn is_total_call(&mut self, callee: Callee, brackets: &[Morphism], given: &[(OpId, bool)]) -> bool {
        let program = self.program;
        let proc = match callee {
            Callee::Op(op) => return given.iter().find(|pair| pair.0 == op).map_or(program[op].total, |pair| pair.1),
            Callee::Proc(proc) => proc,
        };
        let key = (proc, brackets.iter().map(|term| self.is_total(term, given)).collect::<Vec<_>>());
        if let Some(&known) = self.total.get(&key) {
            return known;
        }
        // To meet it again on the way is to find a recursion.
        self.total.insert(key.clone(), false);
        let given: Vec<_> = program[proc].params.maps.iter().copied().zip(key.1.iter().copied()).collect();
        let is_total = program[proc].body.statements().all(|statement| match statement {
            Term::While { .. } => false,
            Term::Call { callee, .. } => deep(|| self.is_total_call(*callee, &[], &given)),
            Term::Apply { term, .. } => self.is_total(term, &given),
            _ => true,
        });
        self.total.insert(key, is_total);
        is_total
    }
}

fn opaque_parameters(program: &Program) -> FxHashSet<OpId> {
    // For each parameter, the terms that procedures give for it.
    let mut given = FxHashMap::<OpId, Vec<&Morphism>>::default();
    for term in program.procs.iter().flat_map(|proc| proc.body.applied()).flat_map(Morphism::subterms) {
        if let MorphismKind::Call(callee, _, brackets) = &term.kind {
            for (&parameter, bracket) in program.parameters(Target::Callee(*callee)).maps.iter().zip(brackets) {
                given.entry(parameter).or_default().push(bracket);
            }
        }
    }
    let mut pending: Vec<OpId> = program.ops.iter().flat_map(|op| &op.params.maps).copied().collect();
    let mut opaque = FxHashSet::from_iter(pending.iter().copied());
    while let Some(parameter) = pending.pop() {
        for term in given.remove(&parameter).into_iter().flatten().flat_map(Morphism::subterms) {
            if let MorphismKind::Call(Callee::Op(op), ..) = term.kind {
                pending.extend(opaque.insert(op).then_some(op));
            }
        }
    }
    opaque
}
