//! Makes an input smaller, for as long as the sides still differ on it.

use super::trial::Trial;
use crate::language::core::{Type, TypeKind, Value, ValueKind};
use crate::language::diagram::Side;
use crate::semantics::model::values::{Least, inject, pack, summand, unpack};
use crate::semantics::model::{Limits, Model};
use crate::stack::deep;

/// The most inputs that are tried, and the most parts of a value that are looked at for each.
const TRIES: u32 = 400;
const PARTS: usize = 1 << 14;

struct Shrinker {
    least: Least,
    tries: u32,
}

/// An input on which the sides differ in this model too, and that is no larger.
pub(super) fn smallest_input(
    trial: &mut Trial,
    mut input: Vec<Value>,
    model: &dyn Model,
    limits: Limits,
) -> Vec<Value> {
    let ty = Type::tuple(trial.equation.inputs());
    let whole = pack(ty, &mut input.iter().cloned());
    Shrinker { least: Least::default(), tries: TRIES }.shrunk(ty, whole, &mut |smaller| {
        let mut wires = Vec::new();
        let found = unpack(ty, smaller, &mut wires).and_then(|()| trial.compare(wires, model, limits).ok()?);
        found.map(|found| input = found.input).is_some()
    });
    input
}

/// The parts of a value that have its type, outermost first.
fn alike(ty: Type, value: &Value) -> Vec<Value> {
    let mut parts = vec![(ty, value)];
    let mut next = 0;
    while let Some(&(ty, value)) = parts.get(next)
        && next < PARTS
    {
        match (ty.kind(), value.kind()) {
            (&TypeKind::Tensor(a, b), ValueKind::Pair(v, w)) => parts.extend([(a, v), (b, w)]),
            (&TypeKind::Sum(a, _), ValueKind::Left(v)) | (&TypeKind::Sum(_, a), ValueKind::Right(v)) => {
                parts.push((a, v))
            }
            (_, ValueKind::Fold(layer)) => parts.extend(ty.unfolded().map(|ty| (ty, layer))),
            _ => {}
        }
        next += 1;
    }
    parts.into_iter().skip(1).filter(|part| part.0 == ty).map(|part| part.1.clone()).collect()
}

impl Shrinker {
    fn shrunk(&mut self, ty: Type, mut value: Value, fails: &mut dyn FnMut(&Value) -> bool) -> Value {
        if self.tries == 0 || !ty.is_inductive() {
            return value;
        }
        // A numeral loses half of itself, or else a quarter, and so on.
        while ty.unfolded().is_some() {
            let parts = alike(ty, &value);
            let distances = std::iter::successors(Some(parts.len()), |&far| Some(far / 2)).take_while(|&far| far > 0);
            let least = self.least.of(ty).filter(|least| *least != value);
            let mut smaller = least.into_iter().chain(distances.map(|far| parts[far - 1].clone()));
            let is_taken = |candidate: &Value| {
                self.tries.checked_sub(1).is_some_and(|left| {
                    self.tries = left;
                    fails(candidate)
                })
            };
            let Some(next) = smaller.find(is_taken) else { break };
            value = next;
        }
        let mut inner = |ty, part: &Value, whole: &dyn Fn(Value) -> Value| {
            deep(|| self.shrunk(ty, part.clone(), &mut |part| deep(|| fails(&whole(part.clone())))))
        };
        let pair = |first, second| Value::new(ValueKind::Pair(first, second));
        match (ty.kind(), value.kind(), summand(&value)) {
            (&TypeKind::Tensor(a, b), ValueKind::Pair(first, second), _) => {
                let first = inner(a, first, &|first| pair(first, second.clone()));
                let second = inner(b, second, &|second| pair(first.clone(), second));
                pair(first, second)
            }
            (&TypeKind::Sum(a, b), _, Some((side, part))) => {
                inject(side, inner(if side == Side::Left { a } else { b }, part, &|part| inject(side, part)))
            }
            (_, ValueKind::Fold(layer), _) if ty != Type::nat() => {
                let fold = |layer| Value::new(ValueKind::Fold(layer));
                fold(inner(ty.unfolded().unwrap_or(ty), layer, &fold))
            }
            _ => value.clone(),
        }
    }
}
