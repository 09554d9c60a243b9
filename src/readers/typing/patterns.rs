//! Patterns, checked against the type of the value and reduced to tests on its parts.

use super::callables::{Globals, Owner};
use super::data::Use;
use super::decision::{Known, Position, Spine, Test};
use super::inference::{Inference, Shape, Ty, Unfolding};
use crate::language::core::{DataType, Type};
use crate::language::source::{Checked, Diagnostic, Span, limits};
use crate::readers::syntax::ast::{Ident, Pattern, PatternKind};
use crate::stack::deep;

/// How a part is taken apart.
#[derive(Clone, Copy)]
pub(super) enum Opening {
    Pair([Position; 2]),
    Sum([Position; 2]),
    Fold(Position),
}

/// How the patterns spell a part, which is how a missing case is shown.
#[derive(Clone, Copy)]
enum Style<'a> {
    Plain,
    Bit,
    Number,
    List,
    Data(&'a DataType),
}

pub(super) struct Part<'a> {
    pub ty: Ty,
    pub opening: Option<Opening>,
    /// The spine that it is on, and its place there.
    on_spine: Option<(usize, usize)>,
    style: Style<'a>,
    /// The constructors around it that are alone in their types and have one field, and so leave no trace in the core.
    wrappers: Vec<&'a str>,
}

impl Part<'_> {
    fn new(ty: Ty) -> Self {
        Part { ty, opening: None, on_spine: None, style: Style::Plain, wrappers: Vec::new() }
    }
}

/// The patterns of one `case`.
pub(super) struct Patterns<'a> {
    pub parts: Vec<Part<'a>>,
    pub spines: Vec<Spine>,
    /// For each arm.
    pub tests: Vec<Vec<Test>>,
    pub variables: Vec<Vec<(Position, Ident)>>,
}

pub(super) fn too_large(span: Span) -> Diagnostic {
    let message =
        format!("these patterns are past the limit of {} tests, or of {} in a row", limits::DECISIONS, limits::NESTING);
    Diagnostic::new(message).at(span, "the limit was reached here").help("match on fewer values at a time")
}

/// Holds the value that `left<A, B> p` or `right<A, B> p` matches to the type `A + B`.
pub(super) fn annotate(
    globals: &Globals,
    owner: &Owner,
    types: &mut Inference,
    pattern: &Pattern,
    ty: Ty,
) -> Checked<()> {
    let PatternKind::Inject(is_right, inner) = &pattern.kind else { return Ok(()) };
    if inner.0.is_empty() {
        return Ok(());
    }
    let word = ["left", "right"][usize::from(*is_right)];
    let summands = globals.arguments(types, (word, pattern.span), 2, &inner.0, &owner.params.types)?;
    let stated = types.sum(summands[0], summands[1]);
    types.equate(ty, stated, |found, stated| {
        Diagnostic::new(format!("this pattern matches {stated}, but the value has type {found}"))
            .at(pattern.span, "here")
    })
}

struct Lowering<'l, 'a> {
    globals: &'a Globals<'a>,
    owner: &'l Owner,
    inference: &'l mut Inference<'a>,
    parts: Vec<Part<'a>>,
    spines: Vec<Spine>,
    tests: Vec<Test>,
    /// How many parts the arm has taken apart.
    opened: usize,
    variables: Vec<(Position, Ident)>,
}

impl<'a> Patterns<'a> {
    pub fn check<'p>(
        globals: &'a Globals,
        owner: &Owner,
        inference: &mut Inference<'a>,
        ty: Ty,
        patterns: impl Iterator<Item = &'p Pattern>,
    ) -> Checked<Self> {
        let parts = vec![Part::new(ty)];
        let (spines, tests, variables) = Default::default();
        let mut lowering = Lowering { globals, owner, inference, parts, spines, tests, opened: 0, variables };
        let arm = |pattern| {
            lowering.opened = 0;
            lowering.pattern(pattern, Position(0))?;
            Ok((std::mem::take(&mut lowering.tests), std::mem::take(&mut lowering.variables)))
        };
        let (tests, variables) = patterns.map(arm).collect::<Checked<_>>()?;
        Ok(Patterns { parts: lowering.parts, spines: lowering.spines, tests, variables })
    }

    /// A pattern for values of the form that is known.
    pub fn show(&self, known: &Known, at: Position) -> String {
        let wrappers = self.parts[at.0].wrappers.iter().rev().filter(|_| known[at.0].is_some());
        wrappers.fold(self.show_unwrapped(known, at), |inner, name| format!("{name}({inner})"))
    }

    fn show_unwrapped(&self, known: &Known, at: Position) -> String {
        let part = &self.parts[at.0];
        let show = |at| deep(|| self.show(known, at));
        let Some((is_right, opening)) = known[at.0].zip(part.opening) else { return "_".into() };
        match (part.style, opening) {
            (Style::Bit, _) => ["ff", "tt"][usize::from(is_right)].into(),
            (Style::Number | Style::List, _) => self.show_sequence(known, at),
            (Style::Data(data), _) => {
                let mut rest = if let Opening::Fold(layer) = opening
                    && data.is_recursive
                {
                    layer
                } else {
                    at
                };
                let mut position = 0;
                while position + 1 < data.constructors.len()
                    && let Some((is_right, inner)) = self.injected(known, rest)
                {
                    rest = inner;
                    if !is_right {
                        break;
                    }
                    position += 1;
                }
                let constructor = &data.constructors[position];
                let mut fields = Vec::new();
                for last in (0..constructor.fields.len()).rev().map(|left| left == 0) {
                    fields.push(match (known[rest.0], self.parts[rest.0].opening) {
                        (Some(_), Some(Opening::Pair([first, second]))) if !last => {
                            rest = second;
                            show(first)
                        }
                        _ if last && rest != at => show(rest),
                        _ => "_".into(),
                    });
                }
                if fields.is_empty() {
                    constructor.name.to_string()
                } else {
                    format!("{}({})", constructor.name, fields.join(", "))
                }
            }
            (_, Opening::Fold(layer)) => show(layer),
            (_, Opening::Sum(sides)) => match show(sides[usize::from(is_right)]) {
                inner if inner.contains([':', '+']) => {
                    format!("{} ({inner})", ["left", "right"][usize::from(is_right)])
                }
                inner => format!("{} {inner}", ["left", "right"][usize::from(is_right)]),
            },
            (_, Opening::Pair([first, second])) => match (show(second), self.parts[second.0].opening) {
                (rest, Some(Opening::Pair(_))) if rest.starts_with('(') => format!("({}, {}", show(first), &rest[1..]),
                (rest, _) => format!("({}, {rest})", show(first)),
            },
        }
    }

    /// The side of a sum that is known, and the part there.
    fn injected(&self, known: &Known, at: Position) -> Option<(bool, Position)> {
        let Opening::Sum(sides) = self.parts[at.0].opening? else { return None };
        known[at.0].map(|is_right| (is_right, sides[usize::from(is_right)]))
    }

    fn show_sequence(&self, known: &Known, mut at: Position) -> String {
        let is_number = matches!(self.parts[at.0].style, Style::Number);
        let mut heads = Vec::new();
        let ends = loop {
            let Some(Opening::Fold(layer)) = self.parts[at.0].opening else { break false };
            let Some((is_right, rest)) = self.injected(known, layer) else { break false };
            match self.parts[rest.0].opening {
                _ if !is_right => break true,
                Some(Opening::Pair([head, tail])) => {
                    heads.push(deep(|| self.show(known, head)));
                    at = tail;
                }
                _ => {
                    heads.push("_".into());
                    at = rest;
                }
            }
        };
        match (is_number, ends) {
            (true, true) => heads.len().to_string(),
            (true, false) => format!("_ + {}", heads.len()),
            (false, true) => format!("[{}]", heads.join(", ")),
            (false, false) => {
                let head =
                    |head: &String| if head.contains(':') { format!("({head}) :: ") } else { format!("{head} :: ") };
                heads.iter().map(head).chain(["_".into()]).collect()
            }
        }
    }
}

impl<'a> Lowering<'_, 'a> {
    fn pattern(&mut self, pattern: &Pattern, at: Position) -> Checked<()> {
        let span = pattern.span;
        let scope = self.globals.names.scope;
        let notation = &self.globals.program.notation;
        match &pattern.kind {
            &PatternKind::Name(symbol) => match Use::of(notation, scope, Ident { symbol, span }, true)? {
                Some(constructor) => self.constructor(constructor, &[], at, span)?,
                None => self.variables.push((at, Ident { symbol, span })),
            },
            PatternKind::Constructor(applied) => {
                let constructor = Use::of(notation, scope, applied.0, false)?
                    .ok_or_else(|| self.globals.no_constructor(applied.0))?;
                self.constructor(constructor, &applied.1, at, span)?;
            }
            PatternKind::Ignore => {}
            PatternKind::Unit => self.is(at, Ty::Known(Type::unit()), Style::Plain, span)?,
            PatternKind::Tuple(parts) => {
                let at = self.unfolded_if_needed(at, span)?;
                self.tuple(parts, at, span)?;
            }
            PatternKind::Inject(is_right, inner) => {
                let at = self.unfolded_if_needed(at, span)?;
                annotate(self.globals, self.owner, self.inference, pattern, self.parts[at.0].ty)?;
                let at = self.summand(at, *is_right, span)?;
                deep(|| self.pattern(&inner.1, at))?;
            }
            &PatternKind::Bit(truth) => {
                self.is(at, Ty::Known(Type::bit()), Style::Bit, span)?;
                self.summand(at, truth, span)?;
            }
            &PatternKind::Numeral(number) | &PatternKind::Plus(_, number) => {
                self.is(at, Ty::Known(Type::nat()), Style::Number, span)?;
                let rest = (0..number).try_fold(at, |at, _| self.layer(at, true, span))?;
                match &pattern.kind {
                    PatternKind::Plus(inner, _) => deep(|| self.pattern(inner, rest))?,
                    _ => _ = self.layer(rest, false, span)?,
                }
            }
            PatternKind::List(parts) | PatternKind::Cons(parts) => {
                let element = self.inference.unknown();
                let list = self.inference.list(element);
                self.is(at, list, Style::List, span)?;
                let (heads, tail) =
                    parts.split_at(parts.len() - usize::from(matches!(pattern.kind, PatternKind::Cons(_))));
                let rest = heads.iter().try_fold(at, |at, head| {
                    let cell = self.layer(at, true, span)?;
                    let [first, rest] = self.factors(cell, span)?;
                    deep(|| self.pattern(head, first)).map(|()| rest)
                })?;
                match tail {
                    [tail] => deep(|| self.pattern(tail, rest))?,
                    _ => _ = self.layer(rest, false, span)?,
                }
            }
        }
        Ok(())
    }

    fn constructor(&mut self, used: Use<'a>, fields: &[Pattern], at: Position, span: Span) -> Checked<()> {
        used.count_fields(fields.len(), span)?;
        let ty = used.ty(self.inference, None)?;
        let earlier = self.parts[at.0].style;
        self.is(at, ty, Style::Data(used.data), span)?;
        let part = &mut self.parts[at.0];
        match (&used.data.constructors[..], earlier) {
            ([only], _) if only.fields.len() == 1 && !used.data.is_recursive => {
                part.style = earlier;
                part.wrappers.extend((!part.wrappers.contains(&&*only.name)).then_some(&*only.name));
            }
            (_, Style::Data(other)) if other.alias.name != used.data.alias.name => {
                let message = format!(
                    "this pattern matches `{}`, but an earlier arm matches `{}`",
                    used.data.alias.name, other.alias.name
                );
                return Err(Diagnostic::new(message).at(span, "here"));
            }
            _ => {}
        }
        let sum = if used.data.is_recursive { self.unfolded(at, span)? } else { at };
        let at = self.injected(sum, used.position, used.position + 1 < used.data.constructors.len(), span)?;
        self.tuple(fields, at, span)
    }

    fn tuple(&mut self, parts: &[Pattern], mut at: Position, span: Span) -> Checked<()> {
        let Some((last, others)) = parts.split_last() else { return Ok(()) };
        for part in others {
            let [first, rest] = self.factors(at, span)?;
            deep(|| self.pattern(part, first))?;
            at = rest;
        }
        deep(|| self.pattern(last, at))
    }

    fn is(&mut self, at: Position, ty: Ty, style: Style<'a>, span: Span) -> Checked<()> {
        self.parts[at.0].style = style;
        self.inference.equate(self.parts[at.0].ty, ty, |found, wanted| {
            let wanted = if let Style::Data(data) = style { format!("`{}`", data.alias.name) } else { wanted.into() };
            Diagnostic::new(format!("this pattern matches {wanted}, but the value has type {found}")).at(span, "here")
        })
    }

    fn test(&mut self, test: Test, parts: usize, span: Span) -> Checked<()> {
        self.tests.push(test);
        self.opened += parts;
        if self.opened <= 4 * limits::NESTING { Ok(()) } else { Err(too_large(span)) }
    }

    fn part(&mut self, ty: Ty) -> Position {
        self.parts.push(Part::new(ty));
        Position(self.parts.len() - 1)
    }

    fn misfit(form: &str, found: &str, span: Span) -> Diagnostic {
        Diagnostic::new(format!("this pattern needs {form}, but the value there has type {found}")).at(span, "here")
    }

    fn summand(&mut self, at: Position, is_right: bool, span: Span) -> Checked<Position> {
        self.injected(at, is_right.into(), !is_right, span)
    }

    /// Under so many `right`s, and then perhaps a `left`.
    fn injected(&mut self, at: Position, rights: usize, then_left: bool, span: Span) -> Checked<Position> {
        let count = rights + usize::from(then_left);
        if count == 0 {
            return Ok(at);
        }
        let (spine, first) = *self.parts[at.0].on_spine.get_or_insert_with(|| {
            self.spines.push(vec![at]);
            (self.spines.len() - 1, 0)
        });
        self.test(Test::Summand { spine, rights: first + rights, then_left }, count, span)?;
        while let length = self.spines[spine].len()
            && length <= first + count
        {
            let sum = self.spines[spine][length - 1];
            let summands = self.inference.summands(self.parts[sum.0].ty, |found| Self::misfit("a sum", found, span))?;
            let sides = summands.map(|ty| self.part(ty));
            self.parts[sum.0].opening = Some(Opening::Sum(sides));
            self.parts[sides[1].0].on_spine = Some((spine, length));
            self.spines[spine].push(sides[1]);
        }
        let last = self.spines[spine][first + rights];
        Ok(match self.parts[last.0].opening {
            Some(Opening::Sum([left, _])) if then_left => left,
            _ => last,
        })
    }

    fn factors(&mut self, at: Position, span: Span) -> Checked<[Position; 2]> {
        let factors = match self.parts[at.0].opening {
            Some(Opening::Pair(factors)) => factors,
            _ => self
                .inference
                .factors(self.parts[at.0].ty, |found| Self::misfit("a pair", found, span))?
                .map(|ty| self.part(ty)),
        };
        self.parts[at.0].opening = Some(Opening::Pair(factors));
        self.test(Test::Open(at), 1, span).map(|()| factors)
    }

    /// The part must be known to be inductive.
    fn unfolded(&mut self, at: Position, span: Span) -> Checked<Position> {
        let inner = if let Some(Opening::Fold(inner)) = self.parts[at.0].opening {
            inner
        } else {
            let layer = self.inference.unknown();
            self.inference.demand(Unfolding { mu: self.parts[at.0].ty, layer, word: "unfold", span })?;
            self.part(layer)
        };
        self.parts[at.0].opening = Some(Opening::Fold(inner));
        self.test(Test::Open(at), 1, span).map(|()| inner)
    }

    fn unfolded_if_needed(&mut self, at: Position, span: Span) -> Checked<Position> {
        if matches!(self.inference.shape(self.parts[at.0].ty), Shape::Mu(_)) { self.unfolded(at, span) } else { Ok(at) }
    }

    /// Under `fold left` or `fold right`.
    fn layer(&mut self, at: Position, is_right: bool, span: Span) -> Checked<Position> {
        let layer = self.unfolded(at, span)?;
        self.summand(layer, is_right, span)
    }
}
