//! Types for morphism terms. The source is passed down, so an error appears where the types first fail to meet.

use rustc_hash::FxHashMap;

use super::brackets::{Bracket, Recursion};
use super::callables::{Globals, Instance, Owner};
use super::data::Use;
use super::inference::{Inference, Shape, Ty, Unfolding};
use super::number::number;
use super::strict::{Sharing, Width, regrouped, tuple};
use crate::language::core::structure::mend;
use crate::language::core::{Callee, Morphism, MorphismKind, Number, OpId, Parameters, Primitive, Spelling, Type};
use crate::language::source::{Checked, Diagnostic, Span};
use crate::readers::syntax::Symbol;
use crate::readers::syntax::ast::{Arguments, Ident, Morph, MorphKind, TypeExpr};
use crate::stack::deep;

/// The state of checking one term. It gives the term with `I` for every type, to be filled in once inference is done.
pub(super) struct TermChecker<'c, 'a> {
    globals: &'a Globals<'a>,
    owner: &'a Owner,
    inference: &'c mut Inference<'a>,
    /// The enclosing `lfp` variables, with their sources and targets.
    bound: Vec<(Symbol, [Ty; 2])>,
    /// The enclosing brackets, each with the number of `lfp` variables outside it and the first recursion through it.
    brackets: Vec<(usize, Option<Recursion>)>,
    /// Present if types need agree only up to associators and unitors.
    sharing: Option<&'c mut Sharing>,
    /// The wires that the factors of tensors take, by their places.
    widths: FxHashMap<Span, Width>,
    /// How many parts of the term have been reached.
    reached: usize,
    /// The types of the term, in the order in which [`Morphism::rename_all`] visits their places.
    pub types: Vec<(Ty, Span)>,
    /// The types that it copies.
    pub copies: Vec<(Ty, Span)>,
}

/// Checks a term, between these ends if they are stated. If it has no type as written, it may have left out associators
/// and unitors.
pub(super) fn check(globals: &Globals, owner: &Owner, morph: &Morph, ends: Option<[Type; 2]>) -> Checked<Morphism> {
    let before = globals.brackets.borrow().len();
    let mut failure = match attempt(globals, owner, morph, ends, None) {
        (Ok(morphism), _) => return Ok(morphism),
        (Err(error), reached) => (error, reached),
    };
    let (mut sharing, mut found, mut place) = (Sharing::new(morph.span), None, morph.span);
    loop {
        globals.brackets.borrow_mut().truncate(before);
        match attempt(globals, owner, morph, ends, Some(&mut sharing)) {
            (Ok(_), _) if found.is_some() => return Err(Sharing::ambiguous(place)),
            (Ok(morphism), _) => found = Some((morphism, globals.brackets.borrow_mut().split_off(before))),
            _ if sharing.is_spent() && found.is_some() => return Err(Sharing::ambiguous(place)),
            _ if sharing.is_spent() => {
                return Err(failure.0.help("there are too many ways to share out the wires to try them all"));
            }
            // The attempt that got furthest is most likely what was meant.
            (Err(error), reached) if reached > failure.1 => failure = (error, reached),
            _ => {}
        }
        match sharing.advance() {
            Some(changed) => place = changed,
            None if found.is_none() && sharing.widen() => {}
            None => break,
        }
    }
    let (morphism, brackets) = found.ok_or(failure.0)?;
    globals.brackets.borrow_mut().splice(before.., brackets);
    Ok(morphism)
}

/// One way to type a term, and how far it got.
fn attempt(
    globals: &Globals,
    owner: &Owner,
    morph: &Morph,
    ends: Option<[Type; 2]>,
    sharing: Option<&mut Sharing>,
) -> (Checked<Morphism>, usize) {
    let mut inference = Inference::new(globals.program);
    let ends = ends.map_or_else(|| [(); 2].map(|()| inference.unknown()), |ends| ends.map(Ty::Known));
    let mut checker = TermChecker { sharing, ..TermChecker::new(globals, owner, &mut inference) };
    (checker.whole(morph, ends), checker.reached)
}

/// Whether a name is the built-in `assume`, which any item or constructor of that name hides.
pub(super) fn is_assume(globals: &Globals, owner: &Owner, name: Ident, given: &Arguments) -> Checked<bool> {
    Ok(&*globals.symbols[name.symbol] == "assume"
        && given.types.is_empty()
        && given.brackets.is_empty()
        && globals.program.notation.constructor("assume").is_none()
        && globals.callable_in(owner, name, false)?.is_none())
}

fn last_step(morph: &Morph) -> Span {
    if let MorphKind::Compose(steps) = &morph.kind { steps.last().unwrap_or(morph).span } else { morph.span }
}

impl<'c, 'a> TermChecker<'c, 'a> {
    pub fn new(globals: &'a Globals<'a>, owner: &'a Owner, inference: &'c mut Inference<'a>) -> Self {
        let (bound, brackets, widths, types, copies) = Default::default();
        TermChecker { globals, owner, inference, bound, brackets, sharing: None, widths, reached: 0, types, copies }
    }

    fn whole(&mut self, morph: &Morph, ends: [Ty; 2]) -> Checked<Morphism> {
        let mut morphism = self.between(morph, ends, |found, wanted| {
            Diagnostic::new(format!("this side ends in {found}, but the stated target is {wanted}"))
                .at(last_step(morph), format!("this gives {found}"))
        })?;
        self.reached += 1;
        let inference = &mut *self.inference;
        inference.finish()?;
        let types: Vec<Type> =
            self.types.iter().map(|&(ty, span)| inference.resolve(ty, span)).collect::<Checked<_>>()?;
        self.copies.iter().try_for_each(|&(ty, span)| self.globals.copyable(inference.resolve(ty, span)?, span))?;
        let mut types = types.into_iter();
        morphism.rename_all(&|callee| callee, &mut |ty| types.next().unwrap_or(ty));
        if self.sharing.is_some() {
            mend(&mut morphism).ok_or_else(|| Sharing::ambiguous(morph.span))?;
        }
        Ok(morphism)
    }

    /// The term and its target.
    fn morph(&mut self, morph: &Morph, source: Ty) -> Checked<(Morphism, Ty)> {
        self.reached += 1;
        if let Some(sharing) = &mut self.sharing {
            sharing.spend(morph.span)?;
        }
        let (kind, ends) = deep(|| self.kind(morph, source))?;
        let term = self.typed(kind, ends, morph.span);
        Ok((self.regrouped(term, [source, ends[1]], morph.span), ends[1]))
    }

    /// A term that must end in a given target. On a mismatch `error` is given what it ends in and that target, quoted.
    fn between(
        &mut self,
        morph: &Morph,
        ends: [Ty; 2],
        error: impl FnOnce(&str, &str) -> Diagnostic,
    ) -> Checked<Morphism> {
        let (term, found) = self.morph(morph, ends[0])?;
        self.meet(found, ends[1], morph.span, error)?;
        Ok(self.regrouped(term, ends, morph.span))
    }

    /// Leaves room for associators and unitors around the term just checked, which [`mend`] fills.
    fn regrouped(&mut self, term: Morphism, ends: [Ty; 2], span: Span) -> Morphism {
        if self.sharing.is_some() { self.typed(MorphismKind::Compose(vec![term]), ends, span) } else { term }
    }

    fn meet(&mut self, found: Ty, wanted: Ty, span: Span, error: impl FnOnce(&str, &str) -> Diagnostic) -> Checked<()> {
        let Some(sharing) = &mut self.sharing else { return self.inference.equate(found, wanted, error) };
        if sharing.meet(self.inference, found, wanted, span)? {
            return Ok(());
        }
        Err(error(&self.inference.quote(found), &self.inference.quote(wanted)))
    }

    /// The source without the units beside it, if it is one wire.
    fn wire(&mut self, source: Ty, span: Span) -> Checked<Ty> {
        let Some(sharing) = &mut self.sharing else { return Ok(source) };
        Ok(if let [wire] = sharing.peel(self.inference, source, 2, span)?.0[..] { wire } else { source })
    }

    /// The source, regrouped for the two sides of a tensor.
    fn shared_out(&mut self, sides: &[Morph; 2], source: Ty, span: Span) -> Checked<Ty> {
        let wire = self.wire(source, span)?;
        if self.sharing.is_none() || matches!(self.inference.shape(wire), Shape::Unknown) {
            return Ok(wire);
        }
        let widths = [self.width(&sides[0])?, self.width(&sides[1])?];
        let next = if let MorphKind::Tensor(rest) = &sides[1].kind { &rest[0] } else { &sides[1] };
        let bare = self.bare(&sides[0])?;
        let is_repeated = bare.is_some() && bare == self.bare(next)?;
        let (Some(sharing), types) = (&mut self.sharing, &mut *self.inference) else { return Ok(source) };
        let all = sharing.width(types, source, span)?;
        let count = all.known.saturating_add(all.open);
        let goes_round = sharing.goes_round(types, (source, count), widths[0] + widths[1]);
        // However two identities or two discards share their wires, the map is the same.
        let takes_one = goes_round || bare == Some(Primitive::Discard);
        let first = if is_repeated { Width::of(usize::from(takes_one)) } else { widths[0] };
        let cut = sharing.cut(count, [first, widths[1]], goes_round, span);
        if let Shape::Tensor(first, _) = types.shape(source) {
            let first = sharing.width(types, first, span)?;
            if first.known.saturating_add(first.open) == cut {
                return Ok(source);
            }
        }
        let (first, rest) = sharing.peel(types, source, cut, span)?;
        let first = tuple(types, &first);
        Ok(types.tensor(first, rest))
    }

    /// The `id` or the `discard` that a term is, if it has no type argument.
    fn bare(&self, morph: &Morph) -> Checked<Option<Primitive>> {
        let map = match &morph.kind {
            MorphKind::Primitive(map, types) if types.is_empty() => Some(*map),
            MorphKind::Named(name, given)
                if given.types.is_empty() && self.bound.iter().all(|bound| bound.0 != name.symbol) =>
            {
                match Primitive::named(&self.globals.symbols[name.symbol]) {
                    Some(map) if self.globals.callable_in(self.owner, *name, true)?.is_none() => Some(map),
                    _ => None,
                }
            }
            _ => None,
        };
        Ok(map.filter(|map| matches!(map, Primitive::Id | Primitive::Discard)))
    }

    /// The wires that a term takes, as far as its first steps show.
    fn width(&mut self, morph: &Morph) -> Checked<Width> {
        if let Some(&known) = self.widths.get(&morph.span) {
            return Ok(known);
        }
        let (globals, span) = (self.globals, morph.span);
        let mut scratch = Inference::new(globals.program);
        let mut source = scratch.unknown();
        let width = match &morph.kind {
            MorphKind::Compose(steps) => deep(|| self.width(&steps[0]))?,
            MorphKind::Tensor(sides) => deep(|| self.width(&sides[0]))? + deep(|| self.width(&sides[1]))?,
            MorphKind::Sum(_) | MorphKind::Copair(_) => Width::ONE,
            MorphKind::Lfp(..) => Width::ANY,
            MorphKind::Named(name, _) if self.bound.iter().any(|bound| bound.0 == name.symbol) => Width::ANY,
            leaf => {
                let mut may_be_empty = false;
                if let MorphKind::Named(name, given) = leaf
                    && !given.brackets.is_empty()
                {
                    source = globals.instance(&mut scratch, Ident { span, ..*name }, given, self.owner)?.source;
                } else if let MorphismKind::Primitive(map) =
                    TermChecker::new(globals, self.owner, &mut scratch).kind(morph, source)?.0
                {
                    may_be_empty = !matches!(map, Primitive::Id | Primitive::Swap | Primitive::D | Primitive::Discard);
                }
                let width = Sharing::new(span).width(&mut scratch, source, span)?;
                if may_be_empty { Width { expected: 0, ..width } } else { width }
            }
        };
        self.widths.insert(span, width);
        Ok(width)
    }

    pub fn typed(&mut self, kind: MorphismKind, ends: [Ty; 2], span: Span) -> Morphism {
        self.types.extend(ends.map(|end| (end, span)));
        Morphism { source: Type::unit(), target: Type::unit(), kind }
    }

    /// The outermost constructor, with the source as that takes it, and the target.
    fn kind(&mut self, morph: &Morph, source: Ty) -> Checked<(MorphismKind, [Ty; 2])> {
        let span = morph.span;
        let needs = |what: &'static str| {
            move |found: &str| Diagnostic::new(format!("{what}, but its input is {found}")).at(span, "here")
        };
        match &morph.kind {
            MorphKind::Named(name, given) => self.named(Ident { span, ..*name }, given, source),
            MorphKind::Primitive(primitive, written) => self.primitive(*primitive, written, source, span),
            MorphKind::Compose(steps) => {
                let (mut checked, mut reached) = (Vec::with_capacity(steps.len()), source);
                for step in steps {
                    let (step, target) = self.morph(step, reached)?;
                    checked.push(step);
                    reached = target;
                }
                Ok((MorphismKind::Compose(checked), [source, reached]))
            }
            MorphKind::Tensor(sides) => {
                let source = self.shared_out(sides, source, span)?;
                let sources = self.inference.factors(source, needs("`f * g` takes a tensor"))?;
                let (sides, [a, b]) = self.sides(sides, sources)?;
                Ok((MorphismKind::Tensor(sides), [source, self.inference.tensor(a, b)]))
            }
            MorphKind::Sum(sides) => {
                let source = self.wire(source, span)?;
                let sources = self.inference.summands(source, needs("`f + g` takes a sum"))?;
                let (sides, [a, b]) = self.sides(sides, sources)?;
                Ok((MorphismKind::Sum(sides), [source, self.inference.sum(a, b)]))
            }
            MorphKind::Copair(arms) => {
                let source = self.wire(source, span)?;
                let sources = self.inference.summands(source, needs("`[f, g]` takes a sum"))?;
                let (left, target) = self.morph(&arms[0], sources[0])?;
                let right = self.between(&arms[1], [sources[1], target], |second, first| {
                    Diagnostic::new("the two sides of a copair have different targets")
                        .at(arms[1].span, format!("this gives {second}"))
                        .at(arms[0].span, format!("this gives {first}"))
                })?;
                Ok((MorphismKind::Copair(Box::new([left, right])), [source, self.inference.find(target)]))
            }
            MorphKind::Numeral(_) | MorphKind::Negated(_) | MorphKind::Inverted(_) => {
                Err(Diagnostic::new("expected a morphism, found a number").at(span, "here"))
            }
            MorphKind::Lfp(variable, body) => {
                let target = self.inference.unknown();
                self.bound.push((*variable, [source, target]));
                let checked = self.between(body, [source, target], |found, wanted| {
                    Diagnostic::new(format!("the body of this `lfp` gives {found}, but its variable gives {wanted}"))
                        .at(span, "here")
                })?;
                self.bound.pop();
                let name = Spelling(Some(self.globals.symbols[*variable].clone()));
                Ok((MorphismKind::Lfp(Box::new(checked), name), [source, target]))
            }
        }
    }

    fn sides(&mut self, sides: &[Morph; 2], sources: [Ty; 2]) -> Checked<(Box<[Morphism; 2]>, [Ty; 2])> {
        let ((f, a), (g, b)) = (self.morph(&sides[0], sources[0])?, self.morph(&sides[1], sources[1])?);
        Ok((Box::new([f, g]), [self.inference.find(a), self.inference.find(b)]))
    }

    fn named(&mut self, name: Ident, given: &Arguments, source: Ty) -> Checked<(MorphismKind, [Ty; 2])> {
        let globals = self.globals;
        let span = name.span;
        let spelling = &*globals.symbols[name.symbol];
        let bound = self.bound.iter().rposition(|bound| bound.0 == name.symbol);
        if bound.is_none() && globals.callable_in(self.owner, name, Primitive::named(spelling).is_some())?.is_some() {
            let instance = globals.instance(self.inference, name, given, self.owner)?;
            self.copies.extend(instance.classical.iter().map(|&ty| (ty, span)));
            self.feed(spelling, source, instance.source, span)?;
            return Ok((self.call(name, &instance, given)?, [instance.source, instance.target]));
        }
        let Some(at) = bound else {
            if is_assume(globals, self.owner, name, given)? {
                return self.assume(source, span);
            }
            let locals = self.bound.iter().map(|bound| bound.0).chain(self.owner.maps.iter().map(|map| map.0));
            let others = Primitive::names().chain(locals.map(|local| &*globals.symbols[local]));
            let is_constructor = Use::of(&globals.program.notation, globals.names.scope, name, true)?.is_some();
            let primitive = if !is_constructor { Primitive::named(spelling) } else { None };
            let primitive = primitive.ok_or_else(|| globals.no_callee(name, others))?;
            globals.count_brackets(name, &Parameters::default(), given)?;
            return self.primitive(primitive, &given.types, source, span);
        };
        globals.arguments(self.inference, (spelling, span), 0, &given.types, &[])?;
        globals.count_brackets(name, &Parameters::default(), given)?;
        self.recurs(at + 1, Recursion::Variable(span));
        let [takes, gives] = self.bound[at].1;
        self.feed(spelling, source, takes, span)?;
        Ok((MorphismKind::Bound((self.bound.len() - 1 - at) as u32), [takes, gives]))
    }

    /// `assume`, which is `[bot, id] : bit -> I`.
    pub fn assume(&mut self, source: Ty, span: Span) -> Checked<(MorphismKind, [Ty; 2])> {
        self.feed("assume", source, Ty::Known(Type::bit()), span)?;
        let arm = |primitive| Morph { kind: MorphKind::Primitive(primitive, Box::default()), span };
        self.kind(
            &Morph { kind: MorphKind::Copair(Box::new([Primitive::Bot, Primitive::Id].map(arm))), span },
            Ty::Known(Type::bit()),
        )
    }

    /// Notes a recursion in each enclosing bracket that has at least `depth` `lfp` variables outside it.
    fn recurs(&mut self, depth: usize, recursion: Recursion) {
        let crossed = self.brackets.iter_mut().filter(|bracket| bracket.0 >= depth);
        crossed.for_each(|bracket| _ = bracket.1.get_or_insert(recursion));
    }

    /// A call, with the terms in its brackets.
    pub fn call(&mut self, name: Ident, instance: &Instance, given: &Arguments) -> Checked<MorphismKind> {
        self.types.extend(instance.arguments.iter().map(|&ty| (ty, name.span)));
        let globals = self.globals;
        let wanted = match instance.callee {
            // A body is checked before the program has its procedures.
            Callee::Proc(_) => globals.callable(name, false)?.map_or(&[][..], |callable| &callable.params.numbers),
            Callee::Op(op) => &globals.program[op].params.numbers,
        };
        let numbers = wanted.iter().map(|parameter| {
            let term = &given.brackets[parameter.position];
            let value = number(term, &self.owner.params.numbers, globals.symbols)?;
            let error =
                || Diagnostic::new("a probability is a rational from 0 to 1").at(term.span, format!("this is {value}"));
            if parameter.sort.admits(&value) { Ok(value) } else { Err(error()) }
        });
        let numbers: Box<[Number]> = numbers.collect::<Checked<_>>()?;
        let morphs = given.brackets.iter().enumerate().filter(|(at, _)| wanted.iter().all(|it| it.position != *at));
        let written = instance.maps.iter().zip(morphs.map(|morph| morph.1));
        let terms = written.map(|(&(parameter, ends), morph)| self.bracket(name, parameter, ends, morph));
        let terms: Box<[Morphism]> = terms.collect::<Checked<_>>()?;
        if instance.is_recursive {
            self.recurs(0, Recursion::Call(name.span));
            if !numbers.is_empty() && numbers != self.owner.params.own_numbers() {
                return Err(Diagnostic::new("a recursive call must pass its angles on unchanged")
                    .at(name.span, "called here")
                    .help("procedures that call one another have the same angle parameters, in the same order"));
            }
            let own = &self.owner.params.maps;
            let is_kept = |(term, &own): (&Morphism, &OpId)| matches!(term.kind, MorphismKind::Call(Callee::Op(op), ..) if op == own);
            if !terms.is_empty() && (terms.len() != own.len() || !terms.iter().zip(own).all(is_kept)) {
                return Err(Diagnostic::new("a recursive call must pass its morphism parameters on unchanged")
                    .at(name.span, "called here")
                    .help("procedures that call one another have the same morphism parameters, in the same order"));
            }
        }
        Ok(MorphismKind::Call(instance.callee, vec![Type::unit(); instance.arguments.len()].into(), terms, numbers))
    }

    fn bracket(&mut self, name: Ident, parameter: OpId, ends: [Ty; 2], morph: &Morph) -> Checked<Morphism> {
        let globals = self.globals;
        let callee = &globals.symbols[name.symbol];
        let declared = &globals.program[parameter];
        self.brackets.push((self.bound.len(), None));
        let term = self.between(morph, ends, |found, wanted| {
            Diagnostic::new(format!("`{callee}` needs a map into {wanted} for `{}`", declared.label()))
                .at(last_step(morph), format!("this gives {found}"))
        })?;
        let recursion = self.brackets.pop().and_then(|bracket| bracket.1);
        if declared.is_total() || recursion.is_some() {
            let qualified = declared.is_total().then(|| term.clone());
            let bracket = Bracket { callee: callee.clone(), parameter, span: morph.span, qualified, recursion };
            globals.brackets.borrow_mut().push(bracket);
        }
        Ok(term)
    }

    fn feed(&mut self, name: &str, source: Ty, takes: Ty, span: Span) -> Checked<()> {
        self.meet(source, takes, span, |found, wanted| {
            Diagnostic::new(format!("`{name}` takes {wanted}, but its input is {found}")).at(span, "here")
        })
    }

    fn primitive(
        &mut self,
        map: Primitive,
        written: &[TypeExpr],
        source: Ty,
        span: Span,
    ) -> Checked<(MorphismKind, [Ty; 2])> {
        use Primitive::*;
        if written.is_empty() && self.sharing.is_some() {
            if matches!(map, Id | Assoc | AssocInv | Lambda | LambdaInv | Rho | RhoInv) {
                // The grouping decides what a later `swap` or type parameter takes, so it is kept where it fits.
                let (map, target) = regrouped(self.inference, map, source).map_or((Id, source), |target| (map, target));
                return Ok((MorphismKind::Primitive(map), [source, target]));
            }
            if map == Discard && self.inference.find(source) == Ty::Known(Type::unit()) {
                let error = Diagnostic::new("no wire is left for this `discard`").at(span, "here");
                return Err(error.help("write `discard<I>` if it is meant to take none"));
            }
        }
        let count = match map {
            Id | Lambda | LambdaInv | Rho | RhoInv | Fold | Unfold | Discard | Copy => 1,
            Swap | Left | Right | Bot => 2,
            Assoc | AssocInv | D | DInv => 3,
        };
        let (types, unit) = (&mut *self.inference, Ty::Known(Type::unit()));
        let arguments = self.globals.arguments(types, (map.name(), span), count, written, &self.owner.params.types)?;
        let [a, b, c] = [0, 1, 2].map(|at| arguments.get(at).copied().unwrap_or(unit));
        let mut ends = match map {
            Id => [a, a],
            Swap => [types.tensor(a, b), types.tensor(b, a)],
            Assoc | AssocInv => {
                let (ab, bc) = (types.tensor(a, b), types.tensor(b, c));
                [types.tensor(ab, c), types.tensor(a, bc)]
            }
            Lambda | LambdaInv => [types.tensor(unit, a), a],
            Rho | RhoInv => [types.tensor(a, unit), a],
            Left => [a, types.sum(a, b)],
            Right => [b, types.sum(a, b)],
            D | DInv => {
                let (either, ab, ac) = (types.sum(b, c), types.tensor(a, b), types.tensor(a, c));
                [types.tensor(a, either), types.sum(ab, ac)]
            }
            Fold | Unfold => {
                let layer = types.unknown();
                types.demand(Unfolding { mu: a, layer, word: map.name(), span })?;
                [layer, a]
            }
            Discard => [a, unit],
            Copy => {
                self.copies.push((a, span));
                [a, types.tensor(a, a)]
            }
            Bot => [a, b],
        };
        if matches!(map, AssocInv | LambdaInv | RhoInv | DInv | Unfold) {
            ends.reverse();
        }
        self.feed(map.name(), source, ends[0], span).map(|()| (MorphismKind::Primitive(map), ends))
    }
}
