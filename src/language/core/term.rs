//! The paper's terms, with calls and `copy`.

use super::{Callee, Morphism, Name, Type};
use crate::language::source::{LINE_ENDS, Source, Span};
use crate::stack::deep;

/// A variable of one [`Body`]. A name at one type is always the same `Var`, so a context is a set of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

/// What a [`Var`] stands for.
#[derive(Clone, Debug)]
pub struct Variable {
    /// The user's name, or one made up for a subexpression that clashes with none of the user's.
    pub name: Name,
    /// Its closed type.
    pub ty: Type,
}

/// One statement. A sequence is a `Vec<Term>`, and `skip` is the empty one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    /// `new unit u`
    NewUnit(Var),
    /// `discard x`
    Discard(Var),
    /// `to = from`
    Move { to: Var, from: Var },
    /// `to = copy from`
    Copy { to: Var, from: Var },
    /// `to = left from`
    Left { to: Var, from: Var },
    /// `to = right from`
    Right { to: Var, from: Var },
    /// `to = (first, second)`
    Pair { to: Var, first: Var, second: Var },
    /// `(first, second) = from`
    Unpair { first: Var, second: Var, from: Var },
    /// `to = fold from`
    Fold { to: Var, from: Var },
    /// `to = unfold from`
    Unfold { to: Var, from: Var },
    /// `to = callee<types>(from)`, on the tuples of the arguments and of the outputs.
    Call { to: Var, callee: Callee, types: Box<[Type]>, from: Var },
    /// `to = term(from)`: a call with brackets, or the whole of a `def`.
    Apply { to: Var, term: Box<Morphism>, from: Var },
    /// `case on of { left .. | right .. }`
    Case { on: Var, arms: Box<[Arm; 2]>, place: Place },
    /// `while guard do { body }`
    While { guard: Var, body: Vec<Term>, place: Place },
}

/// The byte of its file at which a test is written. Terms that differ only in these are equal.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub struct Place(pub u32);

impl PartialEq for Place {
    fn eq(&self, _: &Place) -> bool {
        true
    }
}

impl Place {
    /// What is written there, as far as a block or the end of the line.
    pub fn span(self, source: &Source) -> Span {
        let rest = source.text().get(self.0 as usize..).unwrap_or_default();
        let head =
            rest.split(|letter| "{};".contains(letter) || LINE_ENDS.contains(&letter)).next().unwrap_or_default();
        Span::new(self.0 as usize, self.0 as usize + head.trim_end().len())
    }
}

/// One arm of a `case`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    /// The variable that receives the summand.
    pub binds: Var,
    /// What runs then.
    pub terms: Vec<Term>,
}

/// A judgement `⊢ ⟨inputs⟩ terms ⟨outputs⟩`.
#[derive(Clone, Debug, Default)]
pub struct Body {
    /// Indexed by [`Var`].
    pub variables: Vec<Variable>,
    /// The input context, in the order of the wires.
    pub inputs: Vec<Var>,
    /// The output context, in the order of the wires.
    pub outputs: Vec<Var>,
    /// The statements.
    pub terms: Vec<Term>,
    /// The [written](super::Notation) types of the inputs and then of the outputs, or none.
    pub written: Vec<Type>,
    /// The statements in their braces, as the user wrote them, if that was in the file at hand. In another, the names
    /// may mean other things.
    pub text: Option<std::sync::Arc<str>>,
}

impl std::ops::Index<Var> for Body {
    type Output = Variable;

    fn index(&self, var: Var) -> &Variable {
        &self.variables[var.0 as usize]
    }
}

impl Body {
    /// Every statement, at any depth.
    pub fn statements(&self) -> impl Iterator<Item = &Term> {
        let mut open = vec![self.terms.iter()];
        std::iter::from_fn(move || {
            loop {
                let Some(term) = open.last_mut()?.next() else {
                    open.pop();
                    continue;
                };
                match term {
                    Term::Case { arms, .. } => open.extend(arms.iter().rev().map(|arm| arm.terms.iter())),
                    Term::While { body, .. } => open.push(body.iter()),
                    _ => {}
                }
                return Some(term);
            }
        })
    }

    /// The morphism terms that it applies.
    pub fn applied(&self) -> impl Iterator<Item = &Morphism> {
        self.statements().filter_map(|term| if let Term::Apply { term, .. } = term { Some(&**term) } else { None })
    }
}

impl Term {
    /// `to = right from`, or else `to = left from`.
    pub fn injection(is_right: bool, to: Var, from: Var) -> Term {
        if is_right { Term::Right { to, from } } else { Term::Left { to, from } }
    }

    /// Replaces every variable, every callee, and in the order of the terms every type that a call holds.
    pub fn rename_all(
        terms: &mut [Term],
        var: &mut impl FnMut(Var) -> Var,
        callee: &impl Fn(Callee) -> Callee,
        ty: &mut impl FnMut(Type) -> Type,
    ) {
        for term in terms {
            let mut all = |places: &mut [&mut Var]| places.iter_mut().for_each(|place| **place = var(**place));
            match term {
                Term::NewUnit(only) | Term::Discard(only) => all(&mut [only]),
                Term::Move { to, from }
                | Term::Copy { to, from }
                | Term::Left { to, from }
                | Term::Right { to, from }
                | Term::Fold { to, from }
                | Term::Unfold { to, from } => all(&mut [to, from]),
                Term::Pair { to: whole, first, second } | Term::Unpair { first, second, from: whole } => {
                    all(&mut [whole, first, second]);
                }
                Term::Call { to, callee: called, types, from } => {
                    all(&mut [to, from]);
                    *called = callee(*called);
                    types.iter_mut().for_each(|argument| *argument = ty(*argument));
                }
                Term::Apply { to, term, from } => {
                    all(&mut [to, from]);
                    term.rename_all(callee, ty);
                }
                Term::Case { on, arms, .. } => {
                    all(&mut [on]);
                    for arm in arms.iter_mut() {
                        arm.binds = var(arm.binds);
                        deep(|| Term::rename_all(&mut arm.terms, var, callee, ty));
                    }
                }
                Term::While { guard, body, .. } => {
                    all(&mut [guard]);
                    deep(|| Term::rename_all(body, var, callee, ty));
                }
            }
        }
    }
}
