//! The two conditions on a term in brackets that depend on other items' bodies.
//!
//! An op need not be continuous in its brackets, so no recursion may pass through them, directly or by way of a
//! procedure's parameter. And the argument for a `total` or `pure` parameter must be so by its form.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::core::{
    Callee, Morphism, MorphismKind, Name, OpId, Primitive, ProcId, Program, Qualifier, Target, Term,
};
use crate::language::source::{Checked, Diagnostic, Span};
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
    /// The term, if it has to be total or pure. Its types are not filled in.
    pub qualified: Option<Morphism>,
    pub recursion: Option<Recursion>,
}

/// Judges brackets against a whole program.
pub(super) struct BracketJudge<'a> {
    program: &'a Program,
    /// The morphism parameters of ops, and those whose arguments end up in an op's brackets. Found when first needed.
    opaque: Option<FxHashSet<OpId>>,
    /// What is evident of a procedure, given what is of its arguments.
    known: FxHashMap<(ProcId, Vec<Qualifier>), Qualifier>,
}

impl<'a> BracketJudge<'a> {
    pub fn new(program: &'a Program) -> Self {
        BracketJudge { program, opaque: None, known: FxHashMap::default() }
    }

    pub fn check(&mut self, Bracket { callee, parameter, span, qualified, recursion }: &Bracket) -> Checked<()> {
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
        let wanted = program[*parameter].qualifier;
        let Some(found) = qualified.as_ref().map(|term| self.evident(term, &[])).filter(|&found| found < wanted) else {
            return Ok(());
        };
        let word = wanted.prefix().trim_end();
        Err(Diagnostic::new(format!("`{callee}` needs a {word} map for `{name}`, and this is not evidently {word}"))
            .at(*span, if found == Qualifier::Any { "it may diverge" } else { "it may choose at random" })
            .help(format!(
                "a term is evidently {word} if it reaches no `bot`, no loop, no recursion and only `{word}` ops"
            )))
    }

    /// The most that its form shows of a term between classical types. `given` is the same for the enclosing procedure's
    /// arguments.
    pub fn evident(&mut self, term: &Morphism, given: &[(OpId, Qualifier)]) -> Qualifier {
        deep(|| match &term.kind {
            MorphismKind::Primitive(Primitive::Bot) | MorphismKind::Lfp(..) | MorphismKind::Bound(_) => Qualifier::Any,
            MorphismKind::Call(callee, _, brackets, _) => self.evident_of_call(*callee, brackets, given),
            _ => term.parts().iter().map(|part| self.evident(part, given)).min().unwrap_or(Qualifier::Pure),
        })
    }

    fn evident_of_call(&mut self, callee: Callee, brackets: &[Morphism], given: &[(OpId, Qualifier)]) -> Qualifier {
        let program = self.program;
        let proc = match callee {
            Callee::Op(op) => {
                return given.iter().find(|pair| pair.0 == op).map_or(program[op].qualifier, |pair| pair.1);
            }
            Callee::Proc(proc) => proc,
        };
        let key = (proc, brackets.iter().map(|term| self.evident(term, given)).collect::<Vec<_>>());
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        // To meet it again on the way is to find a recursion.
        self.known.insert(key.clone(), Qualifier::Any);
        let given: Vec<_> = program[proc].params.maps.iter().copied().zip(key.1.iter().copied()).collect();
        let of_statement = |statement: &Term| match statement {
            Term::While { .. } => Qualifier::Any,
            Term::Call { callee, .. } => deep(|| self.evident_of_call(*callee, &[], &given)),
            Term::Apply { term, .. } => self.evident(term, &given),
            _ => Qualifier::Pure,
        };
        let evident = program[proc].body.statements().map(of_statement).min().unwrap_or(Qualifier::Pure);
        self.known.insert(key, evident);
        evident
    }
}

fn opaque_parameters(program: &Program) -> FxHashSet<OpId> {
    // For each parameter, the terms that procedures give for it.
    let mut given = FxHashMap::<OpId, Vec<&Morphism>>::default();
    for term in program.procs.iter().flat_map(|proc| proc.body.applied()).flat_map(Morphism::subterms) {
        if let MorphismKind::Call(callee, _, brackets, _) = &term.kind {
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
