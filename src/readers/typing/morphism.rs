//! Types for morphism terms. The source is passed down, so an error appears where the types first fail to meet.

use super::brackets::{Bracket, Recursion};
use super::callables::{Globals, Instance, Owner};
use super::data::Use;
use super::inference::{Inference, Ty, Unfolding};
use super::number::number;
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
    /// The types of the term, in the order in which [`Morphism::rename_all`] visits their places.
    pub types: Vec<(Ty, Span)>,
    /// The types that it copies.
    pub copies: Vec<(Ty, Span)>,
}

/// Checks a term, between these ends if they are stated.
pub(super) fn check(globals: &Globals, owner: &Owner, morph: &Morph, ends: Option<[Type; 2]>) -> Checked<Morphism> {
    let mut inference = Inference::new(globals.program);
    let [source, target] = ends.map_or_else(|| [(); 2].map(|()| inference.unknown()), |ends| ends.map(Ty::Known));
    let mut checker = TermChecker::new(globals, owner, &mut inference);
    let (mut morphism, found) = checker.morph(morph, source)?;
    let TermChecker { types, copies, .. } = checker;
    inference.equate(found, target, |found, wanted| {
        Diagnostic::new(format!("this side ends in {found}, but the stated target is {wanted}"))
            .at(last_step(morph), format!("this gives {found}"))
    })?;
    inference.finish()?;
    let types: Vec<Type> = types.into_iter().map(|(ty, span)| inference.resolve(ty, span)).collect::<Checked<_>>()?;
    copies.into_iter().try_for_each(|(ty, span)| globals.copyable(inference.resolve(ty, span)?, span))?;
    let mut types = types.into_iter();
    morphism.rename_all(&|callee| callee, &mut |ty| types.next().unwrap_or(ty));
    Ok(morphism)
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
        let (bound, brackets, types, copies) = Default::default();
        TermChecker { globals, owner, inference, bound, brackets, types, copies }
    }

    /// The term and its target.
    fn morph(&mut self, morph: &Morph, source: Ty) -> Checked<(Morphism, Ty)> {
        let (kind, target) = deep(|| self.kind(morph, source))?;
        Ok((self.typed(kind, [source, target], morph.span), target))
    }

    pub fn typed(&mut self, kind: MorphismKind, ends: [Ty; 2], span: Span) -> Morphism {
        self.types.extend(ends.map(|end| (end, span)));
        Morphism { source: Type::unit(), target: Type::unit(), kind }
    }

    fn kind(&mut self, morph: &Morph, source: Ty) -> Checked<(MorphismKind, Ty)> {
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
                Ok((MorphismKind::Compose(checked), reached))
            }
            MorphKind::Tensor(sides) => {
                let sources = self.inference.factors(source, needs("`f * g` takes a tensor"))?;
                let (sides, [a, b]) = self.sides(sides, sources)?;
                Ok((MorphismKind::Tensor(sides), self.inference.tensor(a, b)))
            }
            MorphKind::Sum(sides) => {
                let sources = self.inference.summands(source, needs("`f + g` takes a sum"))?;
                let (sides, [a, b]) = self.sides(sides, sources)?;
                Ok((MorphismKind::Sum(sides), self.inference.sum(a, b)))
            }
            MorphKind::Copair(arms) => {
                let sources = self.inference.summands(source, needs("`[f, g]` takes a sum"))?;
                let (sides, [a, b]) = self.sides(arms, sources)?;
                self.inference.equate(b, a, |second, first| {
                    Diagnostic::new("the two sides of a copair have different targets")
                        .at(arms[1].span, format!("this gives {second}"))
                        .at(arms[0].span, format!("this gives {first}"))
                })?;
                Ok((MorphismKind::Copair(sides), a))
            }
            MorphKind::Numeral(_) | MorphKind::Negated(_) | MorphKind::Inverted(_) => {
                Err(Diagnostic::new("expected a morphism, found a number").at(span, "here"))
            }
            MorphKind::Lfp(variable, body) => {
                let target = self.inference.unknown();
                self.bound.push((*variable, [source, target]));
                let (checked, found) = self.morph(body, source)?;
                self.bound.pop();
                self.inference.equate(found, target, |found, wanted| {
                    Diagnostic::new(format!("the body of this `lfp` gives {found}, but its variable gives {wanted}"))
                        .at(span, "here")
                })?;
                let name = Spelling(Some(self.globals.symbols[*variable].clone()));
                Ok((MorphismKind::Lfp(Box::new(checked), name), target))
            }
        }
    }

    fn sides(&mut self, sides: &[Morph; 2], sources: [Ty; 2]) -> Checked<(Box<[Morphism; 2]>, [Ty; 2])> {
        let ((f, a), (g, b)) = (self.morph(&sides[0], sources[0])?, self.morph(&sides[1], sources[1])?);
        Ok((Box::new([f, g]), [self.inference.find(a), self.inference.find(b)]))
    }

    fn named(&mut self, name: Ident, given: &Arguments, source: Ty) -> Checked<(MorphismKind, Ty)> {
        let globals = self.globals;
        let span = name.span;
        let spelling = &*globals.symbols[name.symbol];
        let bound = self.bound.iter().rposition(|bound| bound.0 == name.symbol);
        if bound.is_none() && globals.callable_in(self.owner, name, Primitive::named(spelling).is_some())?.is_some() {
            let instance = globals.instance(self.inference, name, given, self.owner)?;
            self.copies.extend(instance.classical.iter().map(|&ty| (ty, span)));
            self.feed(spelling, source, instance.source, span)?;
            return Ok((self.call(name, &instance, given)?, instance.target));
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
        Ok((MorphismKind::Bound((self.bound.len() - 1 - at) as u32), gives))
    }

    /// `assume`, which is `[bot, id] : bit -> I`.
    pub fn assume(&mut self, source: Ty, span: Span) -> Checked<(MorphismKind, Ty)> {
        self.feed("assume", source, Ty::Known(Type::bit()), span)?;
        let arm = |primitive| Morph { kind: MorphKind::Primitive(primitive, Box::default()), span };
        self.kind(&Morph { kind: MorphKind::Copair(Box::new([Primitive::Bot, Primitive::Id].map(arm))), span }, source)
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

    fn bracket(&mut self, name: Ident, parameter: OpId, [source, target]: [Ty; 2], morph: &Morph) -> Checked<Morphism> {
        let globals = self.globals;
        let callee = &globals.symbols[name.symbol];
        let declared = &globals.program[parameter];
        self.brackets.push((self.bound.len(), None));
        let (term, found) = self.morph(morph, source)?;
        let recursion = self.brackets.pop().and_then(|bracket| bracket.1);
        self.inference.equate(found, target, |found, wanted| {
            Diagnostic::new(format!("`{callee}` needs a map into {wanted} for `{}`", declared.label()))
                .at(last_step(morph), format!("this gives {found}"))
        })?;
        if declared.is_total() || recursion.is_some() {
            let qualified = declared.is_total().then(|| term.clone());
            let bracket = Bracket { callee: callee.clone(), parameter, span: morph.span, qualified, recursion };
            globals.brackets.borrow_mut().push(bracket);
        }
        Ok(term)
    }

    fn feed(&mut self, name: &str, source: Ty, takes: Ty, span: Span) -> Checked<()> {
        self.inference.equate(source, takes, |found, wanted| {
            Diagnostic::new(format!("`{name}` takes {wanted}, but its input is {found}")).at(span, "here")
        })
    }

    fn primitive(
        &mut self,
        map: Primitive,
        written: &[TypeExpr],
        source: Ty,
        span: Span,
    ) -> Checked<(MorphismKind, Ty)> {
        use Primitive::*;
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
        self.feed(map.name(), source, ends[0], span).map(|()| (MorphismKind::Primitive(map), ends[1]))
    }
}
