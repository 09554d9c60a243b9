//! The interpretation of values and of configurations.

use super::{Allowance, Undenoted, term};
use crate::language::core::structure::{compose, id, lambda_inv, primitive, tensor};
use crate::language::core::{Body, Morphism, Primitive, Type, TypeKind, Value, ValueKind};
use crate::stack::deep;

/// `⟦v⟧ : I -> A`
pub fn value(value: &Value, ty: Type) -> Result<Morphism, Undenoted> {
    point(value, ty, &mut Allowance::new())
}

/// `⟦(M | V)⟧ : I -> ⟦Σ⟧`, where `V` gives these values to the inputs of the body `M`.
pub fn configuration(body: &Body, values: &[Value]) -> Result<Morphism, Undenoted> {
    let meaning = term(body)?;
    Ok(compose(Type::unit(), [value(&Value::tuple(values), meaning.source)?, meaning]))
}

fn point(mut value: &Value, mut ty: Type, allowance: &mut Allowance) -> Result<Morphism, Undenoted> {
    // The steps from last to first, along the value's spine.
    let mut steps = Vec::new();
    loop {
        allowance.spend(1)?;
        let (map, inner, inner_type) = match (value.kind(), ty.kind()) {
            (ValueKind::Unit, TypeKind::Unit) => break,
            (ValueKind::Left(v), &TypeKind::Sum(a, _)) => (Primitive::Left, v, a),
            (ValueKind::Right(v), &TypeKind::Sum(_, b)) => (Primitive::Right, v, b),
            (ValueKind::Fold(v), _) => (Primitive::Fold, v, ty.unfolded().ok_or(Undenoted::IllTyped)?),
            (ValueKind::Pair(v, w), &TypeKind::Tensor(a, b)) => {
                let first = deep(|| point(v, a, allowance))?;
                if !b.is_inductive() {
                    steps.extend([tensor(first, deep(|| point(w, b, allowance))?), lambda_inv(Type::unit())]);
                    break;
                }
                // The same map with `⟦w⟧` slid in front of `λ⁻¹`, so that a long list is not a deep term.
                steps.extend([tensor(first, id(b)), lambda_inv(b)]);
                (value, ty) = (w, b);
                continue;
            }
            (ValueKind::Atom(_), _) => return Err(Undenoted::Element),
            _ => return Err(Undenoted::IllTyped),
        };
        steps.push(primitive(map, inner_type, ty));
        (value, ty) = (inner, inner_type);
    }
    Ok(compose(Type::unit(), steps.into_iter().rev()))
}
