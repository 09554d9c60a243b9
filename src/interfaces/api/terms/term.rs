//! Morphisms, and the ways to combine them.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::scope::{Scope, Variable};
use super::types::{Type, normal, within_size};
use crate::interfaces::api::{Error, Theory};
use crate::language::core::structure::{regrouping, tensor};
use crate::language::core::{self, Morphism, MorphismKind, Spelling};
use crate::language::source::limits;
use crate::stack::{deep, guarded};

/// A morphism. It never changes and shares its parts, so combining two terms does not copy either.
///
/// Ops come from a [`Theory`]. Two terms are `==` if they have the same [layers](Term::layers).
/// Whether they are the same morphism is for [`Theory::prove`] to say.
#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    ends: [core::Type; 2],
    scope: Scope,
    /// Its parts once it is written out.
    size: usize,
    /// How deep its sums, copairs and fixpoints nest.
    depth: usize,
    head: Head,
    parts: SmallVec<[Term; 2]>,
}

enum Head {
    Whole(Box<Morphism>),
    Compose,
    Tensor,
    Sum,
    Copair,
    Lfp(Variable),
    Variable(Variable),
}

// A loop builds a term that is as deep as the loop is long.
impl Drop for Node {
    fn drop(&mut self) {
        while let Some(part) = self.parts.pop() {
            if let Some(mut node) = Arc::into_inner(part.0) {
                self.parts.append(&mut node.parts);
            }
        }
    }
}

impl Term {
    fn new(head: Head, parts: SmallVec<[Term; 2]>, ends: [core::Type; 2], scope: Scope) -> Result<Term, Error> {
        let own = if let Head::Whole(term) = &head { term.subterms().count() } else { 1 };
        let size = own + parts.iter().map(|part| part.0.size).sum::<usize>();
        let nests = matches!(head, Head::Sum | Head::Copair | Head::Lfp(_));
        let depth = usize::from(nests) + parts.iter().map(|part| part.0.depth).max().unwrap_or(0);
        if size > limits::TERM_PARTS {
            return Err(Error::invalid(format_args!("this term is past the limit of {} parts", limits::TERM_PARTS)));
        } else if depth > limits::NESTING {
            let most = limits::NESTING;
            return Err(Error::invalid(format_args!("sums, copairs and `lfp` nest past the limit of {most} levels")));
        }
        let ends = [within_size(ends[0])?, within_size(ends[1])?];
        Ok(Term(Arc::new(Node { ends, scope, size, depth, head, parts })))
    }

    /// A closed term of the core.
    pub(in crate::interfaces::api) fn whole(term: Morphism, scope: Scope) -> Result<Term, Error> {
        let ends = [term.source, term.target];
        Term::new(Head::Whole(Box::new(term)), SmallVec::new(), ends, scope)
    }

    fn pair(head: Head, [first, second]: [&Term; 2], ends: [core::Type; 2]) -> Result<Term, Error> {
        Term::new(head, smallvec![first.clone(), second.clone()], ends, first.scope().join(second.scope())?)
    }

    /// The wires that it takes.
    pub fn source(&self) -> Type {
        self.end(0)
    }

    /// The wires that it gives.
    pub fn target(&self) -> Type {
        self.end(1)
    }

    fn end(&self, end: usize) -> Type {
        Type { ty: self.0.ends[end], scope: self.scope().without_variables() }
    }

    /// The theory of its atoms and ops, unless it has none.
    pub fn theory(&self) -> Option<&Theory> {
        self.scope().theory.as_ref()
    }

    pub(in crate::interfaces::api) fn scope(&self) -> &Scope {
        &self.0.scope
    }

    /// `f ; g`: first this, and then `next`.
    pub fn then(&self, next: &Term) -> Result<Term, Error> {
        self.scope().join(next.scope())?;
        let first = self.ending_in(next.0.ends[0])?.ok_or_else(|| {
            let [gives, takes] = [self.target(), next.source()].map(|ty| ty.quote());
            Error::invalid(format_args!(
                "the terms do not compose: the first gives {gives}, and the second takes {takes}"
            ))
        })?;
        Term::pair(Head::Compose, [&first, next], [self.0.ends[0], next.0.ends[1]])
    }

    /// `f ⊗ g`: the two side by side.
    pub fn tensor(&self, other: &Term) -> Result<Term, Error> {
        let ends = [0, 1].map(|end| core::Type::tensor(self.0.ends[end], other.0.ends[end]));
        Term::pair(Head::Tensor, [self, other], ends)
    }

    /// `f + g : A + B → C + D`.
    pub fn sum(&self, other: &Term) -> Result<Term, Error> {
        let ends = [0, 1].map(|end| core::Type::sum(normal(self.0.ends[end]), normal(other.0.ends[end])));
        Term::pair(Head::Sum, [self, other], ends)
    }

    /// `[f, g] : A + B → C`.
    pub fn copair(&self, other: &Term) -> Result<Term, Error> {
        self.scope().join(other.scope())?;
        let second = other.ending_in(self.0.ends[1])?.ok_or_else(|| {
            let [first, second] = [self, other].map(|arm| arm.target().quote());
            Error::invalid(format_args!("the two sides of a copair have different targets: {first} and {second}"))
        })?;
        let source = core::Type::sum(normal(self.0.ends[0]), normal(other.0.ends[0]));
        Term::pair(Head::Copair, [self, &second], [source, self.0.ends[1]])
    }

    /// The least `g : source → target` with `g = body(g)`.
    pub fn lfp<E: From<Error>>(
        source: &Type,
        target: &Type,
        body: impl FnOnce(Term) -> Result<Term, E>,
    ) -> Result<Term, E> {
        let (variable, ends) = (Variable::fresh(), [source.ty, target.ty]);
        let scope = source.scope.join(&target.scope)?.closed()?.join(&Scope::of_variable(variable))?;
        let itself = Term::new(Head::Variable(variable), SmallVec::new(), ends, scope)?;
        let body = body(itself.clone())?.parallel_to(&itself, ["the variable of this `lfp`", "its body"])?;
        let scope = itself.scope().join(body.scope())?.binding(variable);
        Ok(Term::new(Head::Lfp(variable), smallvec![body], ends, scope)?)
    }

    /// The same with the wires of `other` at its ends. An error calls `other` and this by these `names`.
    pub(in crate::interfaces::api) fn parallel_to(&self, other: &Term, names: [&str; 2]) -> Result<Term, Error> {
        other.scope().join(self.scope())?;
        let start = Term::id(&other.source())?.ending_in(self.0.ends[0])?;
        match (start, self.ending_in(other.0.ends[1])?) {
            (Some(start), Some(rest)) if start.0.parts.is_empty() => Ok(rest),
            (Some(start), Some(rest)) => start.then(&rest),
            _ => {
                let [theirs, ours] =
                    [other, self].map(|it| format!("{} to {}", it.source().quote(), it.target().quote()));
                Err(Error::invalid(format_args!("{} takes {theirs}, but {} takes {ours}", names[0], names[1])))
            }
        }
    }

    /// The same with the wires of `target`, unless it has others. Those of a file may be grouped otherwise inside a sum.
    fn ending_in(&self, target: core::Type) -> Result<Option<Term>, Error> {
        let found = self.0.ends[1];
        if found == target || (found.width() == target.width() && found.wires() == target.wires()) {
            return Ok(Some(self.clone()));
        } else if found.width() != target.width() {
            return Ok(None);
        }
        let pairs = found.wires().iter().zip(target.wires()).rev();
        let maps = guarded(|| pairs.map(|(&from, &to)| regrouping(from, to)).collect::<Option<Vec<_>>>())?;
        let Some(map) = maps.and_then(|maps| maps.into_iter().reduce(|rest, map| tensor(map, rest))) else {
            return Ok(None);
        };
        Term::pair(Head::Compose, [self, &Term::whole(map, Scope::default())?], [self.0.ends[0], target]).map(Some)
    }

    /// The term of the core, in which types agree wire by wire. Its ends are [`normal`].
    pub(in crate::interfaces::api) fn closed(&self) -> Result<Morphism, Error> {
        self.scope().closed()?;
        let [source, target] = self.0.ends.map(normal);
        Ok(Morphism {
            source,
            target,
            kind: MorphismKind::Compose(vec![guarded(|| self.written_out(&mut Vec::new()))?]),
        })
    }

    /// `bound` has the variables of the enclosing `lfp`s. Any other gets an index that is past them.
    pub(super) fn written_out(&self, bound: &mut Vec<Variable>) -> Morphism {
        let Node { ends: [source, target], head, parts, .. } = &*self.0;
        let mut both = || Box::new([0, 1].map(|at| deep(|| parts[at].written_out(bound))));
        let kind = match *head {
            Head::Whole(ref term) => return Morphism::clone(term),
            Head::Tensor => MorphismKind::Tensor(both()),
            Head::Sum => MorphismKind::Sum(both()),
            Head::Copair => MorphismKind::Copair(both()),
            Head::Compose => {
                let (mut steps, mut pending) = (Vec::new(), vec![self]);
                while let Some(term) = pending.pop() {
                    match term.0.head {
                        Head::Compose => pending.extend(term.0.parts.iter().rev()),
                        _ => steps.push(deep(|| term.written_out(bound))),
                    }
                }
                steps.shrink_to_fit();
                MorphismKind::Compose(steps)
            }
            Head::Lfp(variable) => {
                bound.push(variable);
                let body = deep(|| parts[0].written_out(bound));
                bound.pop();
                MorphismKind::Lfp(Box::new(body), Spelling::default())
            }
            Head::Variable(variable) => {
                MorphismKind::Bound(bound.iter().rev().position(|&it| it == variable).unwrap_or(bound.len()) as u32)
            }
        };
        Morphism { source: *source, target: *target, kind }
    }

    /// The term of the core that it is, if it has no parts of its own.
    pub(super) fn leaf(&self) -> Option<&Morphism> {
        if let Head::Whole(term) = &self.0.head { Some(term) } else { None }
    }
}
