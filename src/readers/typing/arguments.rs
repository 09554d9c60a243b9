//! The type arguments at which a polymorphic procedure takes some written values.

use super::TypeNames;
use super::inference::{Inference, Ty, Unfolding};
use crate::language::core::{Program, Type};
use crate::language::source::{Checked, Diagnostic, Source, Span};
use crate::readers::syntax::ast::{Expr, ExprKind, Prefix};
use crate::readers::syntax::{Parser, Symbols};
use crate::stack::deep;

/// The types for `params` at which each text is a value of the type beside it. One that no value shows is `I`.
/// `atom_with` gives the atom that a name is an element of.
///
/// A text that fits at no types is passed over here, since reading it as a value gives the better message.
pub fn type_arguments(
    program: &Program,
    params: &[Type],
    values: &[(Type, Source)],
    atom_with: &dyn Fn(&str) -> Option<Type>,
) -> Vec<Type> {
    let (mut inference, span) = (Inference::new(program), Span::default());
    let arguments: Vec<_> = params.iter().map(|_| inference.unknown()).collect();
    for (ty, source) in values.iter().filter(|value| !params.is_empty() && value.0.has_atom()) {
        let mut symbols = Symbols::default();
        let _ = Parser::whole(source.text(), &mut symbols, Parser::expr).and_then(|expr| {
            let [wanted, _] = inference.instantiate([*ty; 2], params, &arguments, span)?;
            constrain(program, &mut inference, &TypeNames::of(program, &symbols), atom_with, &expr, wanted)
        });
    }
    arguments.into_iter().map(|ty| inference.resolve(ty, span).unwrap_or_else(|_| Type::unit())).collect()
}

fn constrain(
    program: &Program,
    inference: &mut Inference,
    names: &TypeNames,
    atom_with: &dyn Fn(&str) -> Option<Type>,
    expr: &Expr,
    ty: Ty,
) -> Checked<()> {
    let misfit = |_: &str| Diagnostic::new("this value does not fit");
    if let Some((used, _)) = super::value::constructed(program, names.scope.symbols, expr) {
        let own = used.ty(inference, None)?;
        inference.equate(ty, own, |found, _| misfit(found))?;
        let layers = used.layers(inference, own)?;
        let ExprKind::Call(call) = &expr.kind else { return Ok(()) };
        return deep(|| constrain(program, inference, names, atom_with, &call.argument, layers[layers.len() - 1]));
    }
    let mut is = |known: Ty| inference.equate(ty, known, |found, _| misfit(found));
    let parts: Vec<(&Expr, Ty)> = match &expr.kind {
        ExprKind::Unit => return is(Ty::Known(Type::unit())),
        ExprKind::Bit(_) | ExprKind::Operation(..) | ExprKind::Connected(..) => return is(Ty::Known(Type::bit())),
        ExprKind::Numeral(_) | ExprKind::Plus(..) => return is(Ty::Known(Type::nat())),
        ExprKind::List(items) | ExprKind::Cons(items) => {
            let element = inference.unknown();
            let list = inference.list(element);
            inference.equate(ty, list, |found, _| misfit(found))?;
            let heads = items.len() - usize::from(matches!(expr.kind, ExprKind::Cons(_)));
            items.iter().enumerate().map(|(at, item)| (item, if at < heads { element } else { list })).collect()
        }
        ExprKind::Tuple(items) => {
            let (mut parts, mut rest) = (Vec::new(), ty);
            for item in &items[..items.len() - 1] {
                let [first, second] = inference.factors(rest, misfit)?;
                parts.push((item, first));
                rest = second;
            }
            parts.into_iter().chain(items.last().map(|last| (last, rest))).collect()
        }
        ExprKind::Prefix(prefix, operand) => {
            match names.resolve_all(&operand.types, &[])?[..] {
                [mu] => is(Ty::Known(mu))?,
                [left, right] => is(Ty::Known(Type::sum(left, right)))?,
                _ => {}
            }
            let inner = if *prefix == Prefix::Fold {
                let layer = inference.unknown();
                inference.demand(Unfolding { mu: ty, layer, word: "fold", span: expr.span }).map(|()| layer)?
            } else {
                inference.summands(ty, misfit)?[usize::from(*prefix == Prefix::Right)]
            };
            vec![(&operand.expr, inner)]
        }
        &ExprKind::Name(element) => {
            // Where the type is known already, reading the value will tell whether it has this element.
            let _ = atom_with(&names.scope.symbols[element]).map(|atom| is(Ty::Known(atom)));
            Vec::new()
        }
        ExprKind::Copy(_) | ExprKind::Call(_) => Vec::new(),
    };
    parts.into_iter().try_for_each(|(part, ty)| deep(|| constrain(program, inference, names, atom_with, part, ty)))
}
