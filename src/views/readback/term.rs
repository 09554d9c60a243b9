//! Morphism terms as text, kept tidy as they are composed.

use crate::language::core::{Primitive, Program};
use crate::stack::deep;

#[derive(Clone, Debug)]
pub(super) enum Term {
    /// A structure map, by name.
    Primitive(&'static str),
    /// Text that needs no parentheses.
    Closed(String),
    /// Text that reaches as far right as it can.
    Open(String),
    Tensor(Box<[Term; 2]>),
    /// The identity when it is empty.
    Compose(Vec<Term>),
}

pub(super) const ID: Term = Term::Compose(Vec::new());

/// A structure map's name, marked if the file has a callable that hides it.
pub(super) fn primitive(program: &Program, name: &str) -> String {
    if program.may_name_callee(name) { format!("@{name}") } else { name.into() }
}

#[derive(Clone, Copy)]
pub(super) enum Spelling<'a> {
    /// As a file with these items reads it.
    Source(&'a Program),
    Paper,
}

impl Spelling<'_> {
    fn of(self, name: &str) -> String {
        match self {
            Spelling::Source(program) => primitive(program, name),
            Spelling::Paper => Primitive::named(name).map_or(name, |map| map.symbol()).replace("_inv", "⁻¹"),
        }
    }
}

impl Term {
    fn is_id(&self) -> bool {
        matches!(self, Term::Compose(steps) if steps.is_empty())
    }

    fn steps(self) -> Vec<Term> {
        if let Term::Compose(steps) = self { steps } else { vec![self] }
    }

    pub fn beside(self, other: Term) -> Term {
        if self.is_id() && other.is_id() { ID } else { Term::Tensor(Box::new([self, other])) }
    }

    /// `self ; next`, with neighbouring tensors merged and inverses cancelled.
    pub fn then(self, next: Term) -> Term {
        let mut steps = self.steps();
        for step in next.steps() {
            match (steps.pop(), step) {
                (Some(Term::Tensor(before)), Term::Tensor(after)) => {
                    let ([a, b], [c, d]) = (*before, *after);
                    steps.extend(deep(|| a.then(c).beside(b.then(d))).steps());
                }
                (Some(Term::Primitive(a)), Term::Primitive(b))
                    if (a, b) == ("swap", "swap")
                        || a.strip_suffix("_inv") == Some(b)
                        || b.strip_suffix("_inv") == Some(a) => {}
                (last, step) => steps.extend(last.into_iter().chain([step])),
            }
        }
        if steps.len() == 1 { steps.remove(0) } else { Term::Compose(steps) }
    }

    /// Also returns how deep its operators nest.
    pub fn show(&self, spelling: Spelling, text: &mut String) -> usize {
        let part = |term: &Term, bare: bool, text: &mut String| {
            text.extend((!bare).then_some('('));
            let depth = deep(|| term.show(spelling, text));
            text.extend((!bare).then_some(')'));
            depth + 1
        };
        match self {
            Term::Primitive(name) => *text += &spelling.of(name),
            Term::Closed(word) | Term::Open(word) => *text += word,
            Term::Compose(steps) if steps.is_empty() => *text += &spelling.of("id"),
            Term::Compose(steps) => {
                let step = |(at, step): (usize, &Term)| {
                    *text += if at > 0 { " ; " } else { "" };
                    part(step, at + 1 == steps.len() || !matches!(step, Term::Open(_)), text)
                };
                return steps.iter().enumerate().map(step).max().unwrap_or(0);
            }
            Term::Tensor(parts) => {
                let simple = |term: &Term| term.is_id() || matches!(term, Term::Primitive(_) | Term::Closed(_));
                let first = part(&parts[0], simple(&parts[0]), text);
                *text += if let Spelling::Paper = spelling { " ⊗ " } else { " * " };
                return first.max(part(&parts[1], simple(&parts[1]) || matches!(parts[1], Term::Tensor(_)), text));
            }
        }
        0
    }
}
