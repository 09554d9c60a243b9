//! Expressions, as core terms over temporaries. Operands are evaluated from left to right.

use smallvec::SmallVec;

use super::data::Use;
use super::elaborator::Elaborator;
use super::inference::{Shape, Ty, Unfolding};
use super::morphism::{TermChecker, is_assume};
use super::variables::Operand;
use crate::language::core::{Term, Type, Var};
use crate::language::source::{Checked, Diagnostic, Span, limits};
use crate::readers::syntax::ast::{self, Call, Expr, ExprKind, Ident, Prefix};
use crate::stack::deep;
use crate::text::counted;

type Step = fn(Var, Var) -> Term;

const LEFT: Step = |to, from| Term::Left { to, from };
const RIGHT: Step = |to, from| Term::Right { to, from };
const FOLD: Step = |to, from| Term::Fold { to, from };

impl Elaborator<'_> {
    /// Computes `expr` into the variable `into`, or else into whichever is at hand.
    pub fn expr(&mut self, expr: &Expr, into: Option<Ident>) -> Checked<Operand> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Name(symbol) => {
                let name = Ident { symbol: *symbol, span };
                if self.context.get(*symbol).live().is_none()
                    && let Some(constructor) = self.constructor(name, true)?
                {
                    return self.constructed(constructor, None, into, span);
                }
                let value = self.take(name)?;
                match into {
                    Some(_) => self.step(|to, from| Term::Move { to, from }, value, value.ty, into, span),
                    None => Ok(value),
                }
            }
            ExprKind::Copy(name) => {
                let value = self.look(*name)?;
                match self.inference.find(value.ty) {
                    Ty::Known(ty) => self.globals.copyable(ty, span)?,
                    open => self.copies.push((open, span)),
                }
                self.step(|to, from| Term::Copy { to, from }, value, value.ty, into, span)
            }
            ExprKind::Unit => self.unit(into, span),
            ExprKind::Bit(truth) => {
                let unit = self.unit(None, span)?;
                self.step(if *truth { RIGHT } else { LEFT }, unit, Ty::Known(Type::bit()), into, span)
            }
            ExprKind::Numeral(number) => self.numeral(*number, into, span),
            ExprKind::Plus(inner, number) => {
                let value = deep(|| self.expr(inner, if *number == 0 { into } else { None }))?;
                self.inference.equate(value.ty, Ty::Known(Type::nat()), |found, _| {
                    Diagnostic::new("`+` adds to a `Nat`").at(inner.span, format!("this has type {found}"))
                })?;
                self.successors(value, *number, into, span)
            }
            ExprKind::List(elements) => deep(|| self.list(elements, None, into, span)),
            ExprKind::Cons(parts) => deep(|| self.list(&parts[..parts.len() - 1], parts.last(), into, span)),
            ExprKind::Tuple(parts) => deep(|| {
                let values: Checked<SmallVec<[_; 4]>> = parts.iter().map(|part| self.expr(part, None)).collect();
                let values = values?;
                let mut rest = values[values.len() - 1];
                for (at, &first) in values.iter().enumerate().rev().skip(1) {
                    rest = self.pair(first, rest, if at == 0 { into } else { None }, span)?;
                }
                Ok(rest)
            }),
            ExprKind::Call(call) => {
                let is_parameter = self.owner.maps.iter().any(|map| map.0 == call.callee.symbol);
                match if is_parameter { None } else { self.constructor(call.callee, false)? } {
                    Some(constructor) => deep(|| self.constructed(constructor, Some(call), into, span)),
                    None => deep(|| self.call(call, into, span)),
                }
            }
            ExprKind::Operation(operator, operands) => deep(|| self.operation(*operator, operands, into, span)),
            ExprKind::Connected(connective, operands) => deep(|| self.connect(*connective, operands, into, span)),
            ExprKind::Prefix(prefix, operand) => deep(|| self.prefixed(*prefix, operand, into, span)),
        }
    }

    pub fn unit(&mut self, into: Option<Ident>, span: Span) -> Checked<Operand> {
        let unit = self.bind(into, Ty::Known(Type::unit()), span)?;
        self.terms.push(Term::NewUnit(unit.var));
        Ok(unit)
    }

    /// Emits a term that turns `from` into a value of type `ty`.
    pub fn step(
        &mut self,
        term: impl FnOnce(Var, Var) -> Term,
        from: Operand,
        ty: Ty,
        into: Option<Ident>,
        span: Span,
    ) -> Checked<Operand> {
        let from = self.variables.spend(from);
        let to = self.bind(into, ty, span)?;
        self.terms.push(term(to.var, from));
        Ok(to)
    }

    pub fn pair(&mut self, first: Operand, second: Operand, into: Option<Ident>, span: Span) -> Checked<Operand> {
        let (ty, first) = (self.inference.tensor(first.ty, second.ty), self.variables.spend(first));
        self.step(|to, second| Term::Pair { to, first, second }, second, ty, into, span)
    }

    fn numeral(&mut self, number: u32, into: Option<Ident>, span: Span) -> Checked<Operand> {
        let unit = self.unit(None, span)?;
        let layer = self.step(LEFT, unit, Ty::Known(Type::sum(Type::unit(), Type::nat())), None, span)?;
        let zero = self.step(FOLD, layer, Ty::Known(Type::nat()), if number == 0 { into } else { None }, span)?;
        self.successors(zero, number, into, span)
    }

    pub fn successors(&mut self, mut value: Operand, number: u32, into: Option<Ident>, span: Span) -> Checked<Operand> {
        let total = &self.globals.numeral_statements;
        total.set(total.get() + 2 * number as usize);
        if total.get() > limits::NUMERAL_STATEMENTS {
            let message = format!("the numerals add up to more than the limit of {}", limits::NUMERAL_STATEMENTS / 2);
            return Err(Diagnostic::new(message).at(span, "the limit was reached here"));
        }
        let nat = Type::nat();
        let layer = Ty::Known(Type::sum(Type::unit(), nat));
        for built in 1..=number {
            value = self.step(RIGHT, value, layer, None, span)?;
            value = self.step(FOLD, value, Ty::Known(nat), if built == number { into } else { None }, span)?;
        }
        Ok(value)
    }

    fn constructed(&mut self, used: Use, call: Option<&Call>, into: Option<Ident>, span: Span) -> Checked<Operand> {
        used.count_fields(call.map_or(0, |call| call.written(span).len()), span)?;
        let name = &*used.constructor().name;
        let given = |call: &Call| {
            self.globals.count_brackets(call.callee, &Default::default(), &call.given)?;
            let count = used.data.alias.params.len();
            self.globals.arguments(
                &mut self.inference,
                (name, used.span),
                count,
                &call.given.types,
                &self.owner.params.types,
            )
        };
        let arguments = call.map(given).transpose()?;
        let whole = used.ty(&mut self.inference, arguments)?;
        let layers = used.layers(&mut self.inference, whole)?;
        let path = used.data.path(used.position).map(|is_right| if is_right { RIGHT } else { LEFT });
        let steps = Vec::from_iter(
            used.data.is_recursive.then_some((FOLD, whole)).into_iter().chain(path.zip(layers.iter().copied())),
        );
        let innermost = if steps.is_empty() { into } else { None };
        let mut value = match call {
            Some(call) => self.expr(&call.argument, innermost)?,
            None => self.unit(innermost, span)?,
        };
        self.inference.equate(value.ty, layers[layers.len() - 1], |found, wanted| {
            Diagnostic::new(format!("`{name}` takes {wanted}, but is given {found}"))
                .at(call.map_or(span, |call| call.argument.span), "here")
        })?;
        for (at, (term, ty)) in steps.into_iter().enumerate().rev() {
            value = self.step(term, value, ty, if at == 0 { into } else { None }, span)?;
        }
        Ok(value)
    }

    /// These elements, before `rest` if there is one.
    fn list(&mut self, elements: &[Expr], rest: Option<&Expr>, into: Option<Ident>, span: Span) -> Checked<Operand> {
        if elements.len() > limits::LIST {
            let message = format!("this list is past the limit of {} elements in a program", limits::LIST);
            return Err(Diagnostic::new(message)
                .at(span, "too long")
                .help("`aff run` reads a longer one from `x=@PATH`"));
        }
        let (element, mut early) = (self.inference.unknown(), Vec::with_capacity(elements.len()));
        let compute = |this: &mut Self, expr: &Expr| {
            let value = this.expr(expr, None)?;
            this.inference.equate(value.ty, element, |found, wanted| {
                Diagnostic::new(format!("the elements of this list have type {wanted}"))
                    .at(expr.span, format!("but this one has type {found}"))
            })?;
            Ok(value)
        };
        // A list is built from its end. Literals wait until their turn, so that they need no temporary each.
        for (at, expr) in elements.iter().enumerate() {
            early.push(if at > 0 && is_literal(expr) { None } else { Some(compute(self, expr)?) });
        }
        let known = self.inference.find(element);
        let list = self.inference.list(known);
        let cons = self.inference.tensor(known, list);
        let layer = self.inference.sum(Ty::Known(Type::unit()), cons);
        let mut tail = if let Some(rest) = rest {
            let tail = self.expr(rest, None)?;
            self.inference.equate(tail.ty, list, |found, wanted| {
                Diagnostic::new(format!("after this `::` comes a value of type {wanted}"))
                    .at(rest.span, format!("but this has type {found}"))
            })?;
            tail
        } else {
            let unit = self.unit(None, span)?;
            let empty = self.step(LEFT, unit, layer, None, span)?;
            self.step(FOLD, empty, list, if elements.is_empty() { into } else { None }, span)?
        };
        for (at, (expr, early)) in elements.iter().zip(early).enumerate().rev() {
            let head = early.map_or_else(|| compute(self, expr), Ok)?;
            let cell = self.pair(head, tail, None, span)?;
            let cell = self.step(RIGHT, cell, layer, None, span)?;
            tail = self.step(FOLD, cell, list, if at == 0 { into } else { None }, span)?;
        }
        Ok(tail)
    }

    fn call(&mut self, call: &Call, into: Option<Ident>, span: Span) -> Checked<Operand> {
        if is_assume(self.globals, self.owner, call.callee, &call.given)? {
            let argument = self.expr(&call.argument, None)?;
            let mut checker = TermChecker::new(self.globals, self.owner, &mut self.inference);
            let (kind, [_, target]) = checker.assume(argument.ty, call.argument.span)?;
            let term = checker.typed(kind, [argument.ty, target], span);
            let term = self.variables.hold(term, checker.types);
            return self.step(|to, from| Term::Apply { to, term, from }, argument, target, into, span);
        }
        let instance = self.globals.instance(&mut self.inference, call.callee, &call.given, self.owner)?;
        self.copies.extend(instance.classical.iter().map(|&ty| (ty, call.callee.span)));
        let argument = self.expr(&call.argument, None)?;
        let (name, mut mismatch) = (self.spell(call.callee.symbol), false);
        let passed = self.inference.equate(argument.ty, instance.source, |found, wanted| {
            mismatch = true;
            Diagnostic::new(format!("`{name}` takes {wanted}, but is given {found}"))
        });
        match passed {
            Err(error) if mismatch => return Err(self.blame(error, call, argument.ty, instance.source)),
            _ => passed?,
        }
        if !call.given.brackets.is_empty() {
            let mut checker = TermChecker::new(self.globals, self.owner, &mut self.inference);
            let kind = checker.call(call.callee, &instance, &call.given)?;
            let term = checker.typed(kind, [instance.source, instance.target], span);
            let term = self.variables.hold(term, checker.types);
            self.copies.extend(checker.copies);
            return self.step(|to, from| Term::Apply { to, term, from }, argument, instance.target, into, span);
        }
        let types = instance.arguments.iter().map(|&ty| self.variables.placeholder((ty, call.callee.span))).collect();
        let callee = instance.callee;
        self.step(|to, from| Term::Call { to, callee, types, from }, argument, instance.target, into, span)
    }

    /// Points a call's mismatch at the argument that is at fault.
    fn blame(&mut self, mut error: Diagnostic, call: &Call, mut found: Ty, mut wanted: Ty) -> Diagnostic {
        let Ok(Some(callable)) = self.globals.callable_in(self.owner, call.callee, false) else { return error };
        let name = self.spell(call.callee.symbol);
        if !callable.params.types.is_empty() && callable.is_recursive_from(self.owner) {
            error = error.help("a recursive call keeps the type parameters as they are");
        }
        let given = match &call.argument.kind {
            ExprKind::Tuple(parts) => parts,
            ExprKind::Unit => &[][..],
            _ => std::slice::from_ref(&call.argument),
        };
        let (mut takes, mut rest) = (usize::from(wanted != Ty::Known(Type::unit())), wanted);
        while let (Shape::Tensor(_, second), true) = (self.inference.shape(rest), takes <= limits::TYPE_SIZE) {
            (takes, rest) = (takes + 1, second);
        }
        if given.len() != takes && given.len() != callable.inputs.len().max(2) {
            let label = format!("{} here, where `{name}` takes {takes}", counted(given.len(), "argument"));
            return error.at(call.argument.span, label);
        }
        for (at, argument) in given.iter().enumerate() {
            let (one, expected) = match (self.inference.shape(found), self.inference.shape(wanted)) {
                (Shape::Tensor(a, b), Shape::Tensor(c, d)) if at + 1 < given.len() => {
                    (found, wanted) = (b, d);
                    (a, c)
                }
                _ => (found, wanted),
            };
            let mut label = None;
            let _ = self.inference.equate(one, expected, |found, wanted| {
                Diagnostic::new(label.insert(format!("this has type {found}, not {wanted}")).as_str())
            });
            if let Some(label) = label {
                return error.at(argument.span, label);
            }
        }
        error.at(call.argument.span, "here")
    }

    fn prefixed(
        &mut self,
        prefix: Prefix,
        operand: &ast::Operand,
        into: Option<Ident>,
        span: Span,
    ) -> Checked<Operand> {
        let (word, count, term): (_, _, Step) = match prefix {
            Prefix::Left => ("left", 2, LEFT),
            Prefix::Right => ("right", 2, RIGHT),
            Prefix::Fold => ("fold", 1, FOLD),
            Prefix::Unfold => ("unfold", 1, |to, from| Term::Unfold { to, from }),
        };
        let params = &self.owner.params.types;
        let types = self.globals.arguments(&mut self.inference, (word, span), count, &operand.types, params)?;
        let value = self.expr(&operand.expr, None)?;
        if prefix != Prefix::Fold {
            self.inference.equate(value.ty, types[usize::from(prefix == Prefix::Right)], |found, wanted| {
                Diagnostic::new(format!("by its annotation, this `{word}` takes {wanted}"))
                    .at(operand.expr.span, format!("but this has type {found}"))
            })?;
        }
        let ty = match prefix {
            Prefix::Left | Prefix::Right => self.inference.sum(types[0], types[1]),
            Prefix::Fold => {
                self.inference.demand(Unfolding { mu: types[0], layer: value.ty, word, span })?;
                types[0]
            }
            Prefix::Unfold => {
                let layer = self.inference.unknown();
                self.inference.demand(Unfolding { mu: value.ty, layer, word, span })?;
                layer
            }
        };
        self.step(term, value, ty, into, span)
    }
}

/// Whether the expression mentions no variable and no call. Only its outer levels are looked at.
fn is_literal(expr: &Expr) -> bool {
    fn down_to(expr: &Expr, depth: usize) -> bool {
        match &expr.kind {
            ExprKind::Unit | ExprKind::Bit(_) | ExprKind::Numeral(_) => true,
            ExprKind::Tuple(parts) | ExprKind::List(parts) if depth > 0 => parts.iter().all(|e| down_to(e, depth - 1)),
            ExprKind::Prefix(_, operand) if depth > 0 => down_to(&operand.expr, depth - 1),
            _ => false,
        }
    }
    down_to(expr, 8)
}
