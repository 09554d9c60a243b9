//! Values by their types: splitting them over wires, listing them, and visiting their elements.

use rustc_hash::FxHashMap;

use super::Model;
use crate::language::core::{Type, TypeKind, Value, ValueKind};
use crate::language::diagram::Side;
use crate::stack::deep;

/// `left value` or `right value`.
pub fn inject(side: Side, value: Value) -> Value {
    Value::new(match side {
        Side::Left => ValueKind::Left(value),
        Side::Right => ValueKind::Right(value),
    })
}

/// The inverse of [`inject`].
pub fn summand(value: &Value) -> Option<(Side, &Value)> {
    match value.kind() {
        ValueKind::Left(inner) => Some((Side::Left, inner)),
        ValueKind::Right(inner) => Some((Side::Right, inner)),
        _ => None,
    }
}

/// The element of an atom at this position.
pub fn element(position: u32) -> Value {
    Value::new(ValueKind::Atom(position))
}

/// The name under which a model lists the elements of an atom.
pub fn atom_name(ty: Type) -> Option<&'static str> {
    ty.atom_name().map(|name| &**name)
}

/// The value of type `ty` that the next wires carry.
pub fn pack(ty: Type, wires: &mut impl Iterator<Item = Value>) -> Value {
    match *ty.kind() {
        TypeKind::Unit => Value::UNIT,
        TypeKind::Tensor(..) if ty.width() == 0 => Least::default().of(ty).unwrap_or(Value::UNIT),
        TypeKind::Tensor(a, b) => deep(|| Value::new(ValueKind::Pair(pack(a, wires), pack(b, wires)))),
        _ => wires.next().unwrap_or(Value::UNIT),
    }
}

/// Spreads a value over its wires. It fails if the value does not have the type's shape.
pub fn unpack(mut ty: Type, mut value: &Value, wires: &mut impl Extend<Value>) -> Option<()> {
    while ty.width() > 0 {
        match (ty.kind(), value.kind()) {
            (&TypeKind::Tensor(a, b), ValueKind::Pair(v, w)) => {
                match a.kind() {
                    TypeKind::Tensor(..) => deep(|| unpack(a, v, wires))?,
                    _ => unpack(a, v, wires)?,
                }
                (ty, value) = (b, w);
            }
            (TypeKind::Tensor(..), _) => return None,
            _ => {
                wires.extend([value.clone()]);
                break;
            }
        }
    }
    Some(())
}

/// A value of each type that has one, with no recursive part and with the first element of every atom.
#[derive(Default)]
pub struct Least(FxHashMap<Type, Option<Value>>);

impl Least {
    pub fn of(&mut self, ty: Type) -> Option<Value> {
        if let Some(known) = self.0.get(&ty) {
            return known.clone();
        }
        let value = deep(|| match *ty.kind() {
            TypeKind::Unit => Some(Value::UNIT),
            TypeKind::Atom(..) | TypeKind::Param(..) | TypeKind::Applied(..) => Some(element(0)),
            TypeKind::Bound(_) => None,
            TypeKind::Sum(a, b) => Side::BOTH.into_iter().find_map(|side| Some(inject(side, self.of([a, b][side])?))),
            TypeKind::Tensor(a, b) => Some(Value::new(ValueKind::Pair(self.of(a)?, self.of(b)?))),
            TypeKind::Mu(body) => self.of(body).map(|layer| Value::new(ValueKind::Fold(layer))),
        });
        self.0.insert(ty, value.clone());
        value
    }
}

/// Every value of a type, unless it is inductive or has more than `most`.
pub fn all(ty: Type, model: &dyn Model, most: usize) -> Option<Vec<Value>> {
    if ty.is_inductive() { None } else { up_to_depth(ty, 0, model, most) }
}

/// Every way to put values on these wires, unless a type is inductive or there are more than `most`.
pub fn all_on(wires: &[Type], model: &dyn Model, most: usize) -> Option<Vec<Vec<Value>>> {
    let mut rows = vec![Vec::new()];
    for &ty in wires {
        let values = all(ty, model, most / rows.len().max(1))?;
        rows = match &values[..] {
            [only] => rows.into_iter().map(|row| with(row, only)).collect(),
            _ => rows.iter().flat_map(|row| values.iter().map(|value| with(row.clone(), value))).collect(),
        };
    }
    Some(rows)
}

fn with(mut row: Vec<Value>, last: &Value) -> Vec<Value> {
    row.push(last.clone());
    row
}

/// Every value of a type whose `fold`s nest at most `depth` deep, unless there are more than `most`.
pub fn up_to_depth(ty: Type, depth: u32, model: &dyn Model, most: usize) -> Option<Vec<Value>> {
    Listing { model, most, known: FxHashMap::default() }.list(ty, depth)
}

struct Listing<'a> {
    model: &'a dyn Model,
    most: usize,
    known: FxHashMap<(Type, u32), Vec<Value>>,
}

impl Listing<'_> {
    fn list(&mut self, ty: Type, depth: u32) -> Option<Vec<Value>> {
        if let Some(known) = self.known.get(&(ty, depth)) {
            return Some(known.clone());
        }
        let most = self.most;
        let values: Vec<Value> = match *ty.kind() {
            TypeKind::Unit => vec![Value::UNIT],
            TypeKind::Atom(ref name, _) | TypeKind::Param(ref name, _) | TypeKind::Applied(ref name, ..) => {
                (0..self.model.size(name)).take(most + 1).map(element).collect()
            }
            TypeKind::Sum(a, b) => {
                let (left, right) = deep(|| self.list(a, depth).zip(self.list(b, depth)))?;
                let left = left.into_iter().map(|value| inject(Side::Left, value));
                left.chain(right.into_iter().map(|value| inject(Side::Right, value))).collect()
            }
            TypeKind::Tensor(a, b) => {
                let (first, second) = deep(|| Some((self.list(a, depth)?, self.list(b, depth)?)))?;
                let pairs = first.iter().flat_map(|v| second.iter().map(|w| ValueKind::Pair(v.clone(), w.clone())));
                pairs.take(most + 1).map(Value::new).collect()
            }
            TypeKind::Mu(_) if depth > 0 => {
                let layers = deep(|| self.list(ty.unfolded()?, depth - 1))?;
                layers.into_iter().map(|layer| Value::new(ValueKind::Fold(layer))).collect()
            }
            TypeKind::Mu(_) | TypeKind::Bound(_) => Vec::new(),
        };
        (values.len() <= most).then(|| self.known.entry((ty, depth)).or_insert(values).clone())
    }
}

/// The elements of atoms inside a value, from left to right, each with its atom.
pub fn elements(ty: Type, value: &Value) -> impl Iterator<Item = (Type, u32)> {
    let mut pending = smallvec::SmallVec::<[_; 4]>::from_iter([(ty, value)]);
    std::iter::from_fn(move || {
        while let Some((ty, value)) = pending.pop() {
            match (ty.kind(), value.kind()) {
                _ if !ty.has_atom() => {}
                (_, &ValueKind::Atom(position)) => return Some((ty, position)),
                (&TypeKind::Sum(ty, _), ValueKind::Left(v)) | (&TypeKind::Sum(_, ty), ValueKind::Right(v)) => {
                    pending.push((ty, v));
                }
                (&TypeKind::Tensor(a, b), ValueKind::Pair(v, w)) => pending.extend([(b, w), (a, v)]),
                (_, ValueKind::Fold(v)) => pending.extend(ty.unfolded().map(|unfolded| (unfolded, v))),
                _ => {}
            }
        }
        None
    })
}

/// The value with its [`elements`] replaced, from left to right.
pub fn map_elements(ty: Type, value: &Value, replace: &mut impl FnMut(Type, u32) -> u32) -> Value {
    if !ty.has_atom() {
        return value.clone();
    }
    let mut part = |ty, value| deep(|| map_elements(ty, value, replace));
    Value::new(match (ty.kind(), value.kind()) {
        (_, &ValueKind::Atom(position)) => ValueKind::Atom(replace(ty, position)),
        (&TypeKind::Sum(a, _), ValueKind::Left(v)) => ValueKind::Left(part(a, v)),
        (&TypeKind::Sum(_, b), ValueKind::Right(v)) => ValueKind::Right(part(b, v)),
        (&TypeKind::Tensor(a, b), ValueKind::Pair(v, w)) => ValueKind::Pair(part(a, v), part(b, w)),
        (_, ValueKind::Fold(v)) => ValueKind::Fold(part(ty.unfolded().unwrap_or(ty), v)),
        _ => return value.clone(),
    })
}
