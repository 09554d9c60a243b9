//! Values, read at a type that is already known.

use super::TypeNames;
use super::data::Use;
use super::inference::{Inference, Ty};
use crate::language::core::{Program, Type, TypeKind, Value, ValueKind};
use crate::language::source::{Checked, Diagnostic, Source};
use crate::readers::syntax::ast::{Expr, ExprKind, Prefix};
use crate::readers::syntax::{Parser, Symbols};
use crate::stack::deep;
use crate::text::shortened;

/// The name of a wire, which a value of any type may be when a diagram is built.
pub const WIRE: &str = "_";

/// Finds the position of an atomic type's element from its name, which may be a numeral.
pub type Elements<'a> = &'a dyn Fn(Type, &str) -> Option<u32>;

/// Reads a value of type `ty`, written as [`Value::show`] writes it. Errors call the text `name`.
pub fn parse_value(program: &Program, name: &str, text: &str, ty: Type, elements: Elements) -> Checked<Value> {
    let (source, mut symbols) = (Source::new(name, text), Symbols::default());
    Parser::whole(source.text(), &mut symbols, Parser::value)
        .and_then(|expr| value_of(program, &symbols, &expr, ty, elements))
        .map_err(|error| error.within(&source))
}

/// The value of type `ty` that an expression spells.
pub fn value_of(program: &Program, symbols: &Symbols, expr: &Expr, ty: Type, elements: Elements) -> Checked<Value> {
    ValueReader { program, symbols, elements, names: None, numerals: Vec::new() }.read(expr, ty)
}

struct ValueReader<'a> {
    program: &'a Program,
    symbols: &'a Symbols,
    elements: Elements<'a>,
    names: Option<TypeNames<'a>>,
    /// Every number up to the largest so far, so that all the numerals share one chain.
    numerals: Vec<Value>,
}

/// The constructor that a value is written with, and its fields.
pub(super) fn constructed<'a>(
    program: &'a Program,
    symbols: &Symbols,
    expr: &'a Expr,
) -> Option<(Use<'a>, &'a [Expr])> {
    let (name, fields) = match &expr.kind {
        ExprKind::Name(name) => (*name, &[][..]),
        ExprKind::Call(call) => (call.callee.symbol, call.written(expr.span)),
        _ => return None,
    };
    let (data, position) = program.notation.constructor(&symbols[name])?;
    Some((Use { data, position, span: expr.span }, fields))
}

fn nil() -> Value {
    Value::new(ValueKind::Fold(Value::bit(false)))
}

fn extended(rest: Value) -> Value {
    Value::new(ValueKind::Fold(Value::new(ValueKind::Right(rest))))
}

impl ValueReader<'_> {
    fn read(&mut self, expr: &Expr, ty: Type) -> Checked<Value> {
        let program = self.program;
        let mismatch = || {
            let form = match ty.kind() {
                TypeKind::Unit => "`*`",
                TypeKind::Sum(..) if ty == Type::bit() => "`tt` or `ff`",
                TypeKind::Sum(..) => "`left v` or `right v`",
                TypeKind::Tensor(..) => "a tuple `(v, w, ...)`, with a part for each factor",
                TypeKind::Mu(_) if ty == Type::nat() => "a numeral",
                TypeKind::Mu(_) if ty.list_element().is_some() => "a list `[v, ...]`",
                TypeKind::Mu(_) => "`fold v`",
                _ => "the name of one of its elements, which a model gives",
            };
            let names = program
                .notation
                .of(ty)
                .map(|(data, _)| Vec::from_iter(data.constructors.iter().map(|it| format!("`{}`", it.name))));
            Diagnostic::new(format!("this is not a value of type {}", program.quote_type(ty)))
                .at(expr.span, "here")
                .help(names.map_or(format!("write {form}"), |names| {
                    format!("its constructors are {}", shortened(&names.join(", "), 200))
                }))
        };
        if let Some((used, fields)) = constructed(program, self.symbols, expr)
            && (ty.atom_name().is_none() || !fields.is_empty())
        {
            used.count_fields(fields.len(), expr.span)?;
            let inference = &mut Inference::new(program);
            let own = used.ty(inference, None)?;
            inference.equate(own, Ty::Known(ty), |_, _| mismatch())?;
            let layers = used.layers(inference, Ty::Known(ty))?;
            let tuple = match &expr.kind {
                ExprKind::Call(call) => {
                    deep(|| self.read(&call.argument, inference.resolve(layers[layers.len() - 1], expr.span)?))?
                }
                _ => Value::UNIT,
            };
            let inject =
                |inner, is_right| Value::new(if is_right { ValueKind::Right(inner) } else { ValueKind::Left(inner) });
            let sum = used.data.path(used.position).rfold(tuple, inject);
            return Ok(if used.data.is_recursive { Value::new(ValueKind::Fold(sum)) } else { sum });
        }
        let element =
            |name: &str| (self.elements)(ty, name).map(|at| Value::new(ValueKind::Atom(at))).ok_or_else(mismatch);
        match (&expr.kind, ty.kind()) {
            (ExprKind::Unit, TypeKind::Unit) => Ok(Value::UNIT),
            (&ExprKind::Name(name), kind) if &*self.symbols[name] == WIRE => match *kind {
                TypeKind::Unit => Ok(Value::UNIT),
                TypeKind::Tensor(a, b) => {
                    deep(|| Ok(Value::new(ValueKind::Pair(self.read(expr, a)?, self.read(expr, b)?))))
                }
                _ => element(WIRE),
            },
            (ExprKind::Bit(truth), _) if ty == Type::bit() => Ok(Value::bit(*truth)),
            (ExprKind::Name(name), TypeKind::Atom(..) | TypeKind::Param(..) | TypeKind::Applied(..)) => {
                element(&self.symbols[*name])
            }
            (ExprKind::Numeral(number), TypeKind::Atom(..) | TypeKind::Param(..) | TypeKind::Applied(..)) => {
                element(&number.to_string())
            }
            (&ExprKind::Numeral(number), _) if ty == Type::nat() => {
                while self.numerals.len() <= number as usize {
                    self.numerals.push(self.numerals.last().cloned().map_or_else(nil, extended));
                }
                Ok(self.numerals[number as usize].clone())
            }
            (ExprKind::Plus(inner, number), _) if ty == Type::nat() => {
                Ok((0..*number).fold(deep(|| self.read(inner, ty))?, |less, _| extended(less)))
            }
            (ExprKind::List(items) | ExprKind::Cons(items), _) => {
                let element = ty.list_element().ok_or_else(mismatch)?;
                let (items, rest) = items.split_at(items.len() - usize::from(matches!(expr.kind, ExprKind::Cons(_))));
                let heads: Vec<_> =
                    items.iter().map(|item| deep(|| self.read(item, element))).collect::<Checked<_>>()?;
                let rest = rest.first().map_or_else(|| Ok(nil()), |rest| deep(|| self.read(rest, ty)))?;
                Ok(heads.into_iter().rfold(rest, |tail, head| extended(Value::new(ValueKind::Pair(head, tail)))))
            }
            (ExprKind::Tuple(parts), _) => {
                let (mut firsts, mut rest) = (Vec::new(), ty);
                for part in &parts[..parts.len() - 1] {
                    let TypeKind::Tensor(first, second) = *rest.kind() else { return Err(mismatch()) };
                    firsts.push(deep(|| self.read(part, first))?);
                    rest = second;
                }
                let last = deep(|| self.read(&parts[parts.len() - 1], rest))?;
                Ok(firsts.into_iter().rfold(last, |second, first| Value::new(ValueKind::Pair(first, second))))
            }
            (ExprKind::Prefix(prefix, operand), kind) => {
                let (wrap, inner, annotation): (fn(Value) -> ValueKind, _, _) = match (prefix, kind, ty.unfolded()) {
                    (Prefix::Left, &TypeKind::Sum(a, b), _) => (ValueKind::Left, a, vec![a, b]),
                    (Prefix::Right, &TypeKind::Sum(a, b), _) => (ValueKind::Right, b, vec![a, b]),
                    (Prefix::Fold, _, Some(layer)) => (ValueKind::Fold, layer, vec![ty]),
                    _ => return Err(mismatch()),
                };
                if !operand.types.is_empty() {
                    let names = self.names.get_or_insert_with(|| TypeNames::of(program, self.symbols));
                    if names.resolve_all(&operand.types, &[])? != annotation {
                        return Err(mismatch().help("its annotation says another type"));
                    }
                }
                Ok(Value::new(wrap(deep(|| self.read(&operand.expr, inner))?)))
            }
            _ => Err(mismatch()),
        }
    }
}
