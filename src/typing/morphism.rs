//! Types for morphism terms. The source is passed down, so an error appears where the types first fail to meet.

use super::Checked;
use super::callables::Globals;
use super::inference::{Inference, Ty, Unfolding};
use crate::lang::{Morphism, MorphismKind, Primitive, Type};
use crate::source::{Diagnostic, Span};
use crate::stack::deep;
use crate::syntax::Symbol;
use crate::syntax::ast::{Ident, Morph, MorphKind, TypeExpr};

struct Checker<'a> {
    globals: &'a Globals<'a>,
    inference: Inference<'a>,
    /// The enclosing `lfp` variables, with their sources and targets.
    bound: Vec<(Symbol, [Ty; 2])>,
    /// The types of the term, in the order in which [`Checker::fill`] visits their places.
    types: Vec<(Ty, Span)>,
}

pub(super) fn check(globals: &Globals, morph: &Morph, source: Type, target: Type) -> Checked<Morphism> {
    let mut checker =
        Checker { globals, inference: Inference::new(globals.program), bound: Vec::new(), types: Vec::new() };
    let (mut morphism, found) = checker.morph(morph, Ty::Known(source))?;
    checker.inference.equate(found, Ty::Known(target), |found, wanted| {
        let last = if let MorphKind::Compose(steps) = &morph.kind { steps.last().unwrap_or(morph) } else { morph };
        Diagnostic::new(format!("this side ends in {found}, but the stated target is {wanted}"))
            .at(last.span, format!("this gives {found}"))
    })?;
    checker.inference.finish()?;
    checker.types.reverse();
    checker.fill(&mut morphism)?;
    Ok(morphism)
}

impl Checker<'_> {
    /// The term, with `I` for every type, and its target.
    fn morph(&mut self, morph: &Morph, source: Ty) -> Checked<(Morphism, Ty)> {
        let (kind, target) = deep(|| self.kind(morph, source))?;
        self.types.extend([(source, morph.span), (target, morph.span)]);
        Ok((Morphism { source: Type::unit(), target: Type::unit(), kind }, target))
    }

    fn kind(&mut self, morph: &Morph, source: Ty) -> Checked<(MorphismKind, Ty)> {
        let span = morph.span;
        let needs = |what: &'static str| {
            move |found: &str| Diagnostic::new(format!("{what}, but its input is {found}")).at(span, "here")
        };
        match &morph.kind {
            MorphKind::Named(symbol, written) => self.named(Ident { symbol: *symbol, span }, written, source),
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
            MorphKind::Lfp(variable, body) => {
                let target = self.inference.unknown();
                self.bound.push((*variable, [source, target]));
                let (checked, found) = self.morph(body, source)?;
                self.bound.pop();
                self.inference.equate(found, target, |found, wanted| {
                    Diagnostic::new(format!("the body of this `lfp` gives {found}, but its variable gives {wanted}"))
                        .at(span, "here")
                })?;
                Ok((MorphismKind::Lfp(Box::new(checked)), target))
            }
        }
    }

    fn sides(&mut self, sides: &[Morph; 2], sources: [Ty; 2]) -> Checked<(Box<[Morphism; 2]>, [Ty; 2])> {
        let ((f, a), (g, b)) = (self.morph(&sides[0], sources[0])?, self.morph(&sides[1], sources[1])?);
        Ok((Box::new([f, g]), [self.inference.find(a), self.inference.find(b)]))
    }

    fn named(&mut self, name: Ident, written: &[TypeExpr], source: Ty) -> Checked<(MorphismKind, Ty)> {
        let (globals, span) = (self.globals, name.span);
        let spelling = &*globals.symbols[name.symbol];
        let (kind, [takes, gives]) = if let Some(at) = self.bound.iter().rposition(|bound| bound.0 == name.symbol) {
            globals.arguments(&mut self.inference, (spelling, span), 0, written, &[])?;
            (MorphismKind::Bound((self.bound.len() - 1 - at) as u32), self.bound[at].1)
        } else if globals.callable(name, Primitive::named(spelling).is_some())?.is_some() {
            let instance = globals.instance(&mut self.inference, name, written, None)?;
            self.types.extend(instance.arguments.iter().map(|&ty| (ty, span)));
            let types = vec![Type::unit(); instance.arguments.len()].into();
            (MorphismKind::Call(instance.callee, types), [instance.source, instance.target])
        } else {
            let others = Primitive::names().chain(self.bound.iter().map(|bound| &*globals.symbols[bound.0]));
            let primitive = Primitive::named(spelling).ok_or_else(|| globals.no_callee(name, others))?;
            return self.primitive(primitive, written, source, span);
        };
        self.feed(spelling, source, takes, span).map(|()| (kind, gives))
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
        let (types, unit) = (&mut self.inference, Ty::Known(Type::unit()));
        let arguments = self.globals.arguments(types, (map.name(), span), count, written, &[])?;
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
            Copy => [a, types.tensor(a, a)],
            Bot => [a, b],
        };
        if matches!(map, AssocInv | LambdaInv | RhoInv | DInv | Unfold) {
            ends.reverse();
        }
        self.feed(map.name(), source, ends[0], span).map(|()| (MorphismKind::Primitive(map), ends[1]))
    }

    fn fill(&mut self, morphism: &mut Morphism) -> Checked<()> {
        deep(|| match &mut morphism.kind {
            MorphismKind::Primitive(_) | MorphismKind::Bound(_) => Ok(()),
            MorphismKind::Call(_, types) => types.iter_mut().try_for_each(|slot| self.fill_type(slot).map(drop)),
            MorphismKind::Compose(steps) => steps.iter_mut().try_for_each(|step| self.fill(step)),
            MorphismKind::Tensor(sides) | MorphismKind::Sum(sides) | MorphismKind::Copair(sides) => {
                sides.iter_mut().try_for_each(|side| self.fill(side))
            }
            MorphismKind::Lfp(body) => self.fill(body),
        })?;
        self.fill_type(&mut morphism.source)?;
        let span = self.fill_type(&mut morphism.target)?;
        match morphism.kind {
            MorphismKind::Primitive(Primitive::Copy) => self.globals.copyable(morphism.source, span),
            _ => Ok(()),
        }
    }

    fn fill_type(&mut self, slot: &mut Type) -> Checked<Span> {
        let (ty, span) = self.types.pop().unwrap_or((Ty::Known(*slot), Span::default()));
        *slot = self.inference.resolve(ty, span)?;
        Ok(span)
    }
}
