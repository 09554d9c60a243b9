//! Whether a diagram denotes a morphism at all.

use super::{Arguments, Diagram, Equation, Gen, Side, Theory, Wire};
use crate::language::core::{Callee, OpKind, Parameters, Type};

/// Why a diagram is not well formed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum IllFormed {
    #[error("a node is not a generator of this file")]
    Generator,
    #[error("a wire is read before it is produced")]
    Dangling,
    #[error("a wire has the wrong type, or a node the wrong number of ports")]
    Mistyped,
    #[error("a wire that is not classical is read twice")]
    Copied,
}

impl Diagram {
    /// Checks types, order and linearity, and returns the types of the outputs.
    pub fn validate(&self, theory: &Theory) -> Result<Vec<Type>, IllFormed> {
        if !self.inputs().iter().all(|&ty| ty.is_closed() && ty.width() == 1 && ty.wires() == [ty]) {
            return Err(IllFormed::Mistyped);
        }
        let mut wires: Vec<(Type, bool)> = Vec::with_capacity(self.wire_count());
        wires.extend(self.inputs().iter().map(|&ty| (ty, false)));
        let read = |wires: &mut [(Type, bool)], wire: Wire| {
            let (ty, taken) = wires.get_mut(wire.index()).ok_or(IllFormed::Dangling)?;
            if std::mem::replace(taken, true) && !ty.is_classical() { Err(IllFormed::Copied) } else { Ok(*ty) }
        };
        for node in self.nodes() {
            let known = match node.generator {
                Gen::Inject(_, ty) | Gen::Assume(_, ty) => ty.is_closed() && ty.summands().is_some(),
                Gen::Fold(ty) | Gen::Unfold(ty) => ty.unfolded().is_some(),
                Gen::Bottom(ty) => ty.is_closed(),
                Gen::Op(op) => theory
                    .program()
                    .ops
                    .get(op.0 as usize)
                    .is_some_and(|op| op.params.is_empty() && !matches!(op.kind, OpKind::Table(..))),
                Gen::Box(def) => theory.contains(def),
            };
            if !known {
                return Err(IllFormed::Generator);
            }
            let (inputs, outputs) = (theory.inputs(node.generator), theory.outputs(node.generator));
            if inputs.len() != node.inputs.len() || outputs.len() != node.outputs.len() {
                return Err(IllFormed::Mistyped);
            }
            for (&wire, &ty) in node.inputs.iter().zip(inputs) {
                if read(&mut wires, wire)? != ty {
                    return Err(IllFormed::Mistyped);
                }
            }
            wires.extend(outputs.iter().map(|&ty| (ty, false)));
        }
        self.outputs().iter().map(|&wire| read(&mut wires, wire)).collect()
    }
}

impl Arguments {
    /// Checks that there is a closed type for each type parameter, classical if that is, a diagram of its type
    /// for each morphism parameter, and a number of its sort for each other one.
    pub fn validate(&self, theory: &Theory, params: &Parameters) -> Result<(), IllFormed> {
        let counts = [self.types.len(), self.maps.len(), self.numbers.len()]
            == [params.types.len(), params.maps.len(), params.numbers.len()];
        let sorts = params.numbers.iter().zip(&self.numbers).all(|(param, number)| param.sort.admits(number));
        let fits = |(param, ty): (&Type, &Type)| ty.is_closed() && (ty.is_classical() || !param.is_classical());
        if !counts || !sorts || !params.types.iter().zip(&self.types).all(fits) {
            return Err(IllFormed::Mistyped);
        }
        let pairs = params.at(&self.types);
        for (&parameter, map) in params.maps.iter().zip(&self.maps) {
            let [source, target] = theory.program().ends(Callee::Op(parameter), &[]).map(|ty| ty.substitute(&pairs));
            let outputs = map.validate(theory)?;
            // The widths come first, since listing the wires of a vast type would take long.
            let widths = (source.width(), target.width()) == (map.inputs().len(), outputs.len());
            if !widths || map.inputs() != source.wires() || outputs != target.wires() {
                return Err(IllFormed::Mistyped);
            }
        }
        Ok(())
    }
}

impl Equation {
    /// Checks that both sides are well formed, and parallel.
    pub fn validate(&self, theory: &Theory) -> Result<(), IllFormed> {
        let (left, right) = (&self[Side::Left], &self[Side::Right]);
        let parallel = left.validate(theory)? == right.validate(theory)? && left.inputs() == right.inputs();
        if parallel { Ok(()) } else { Err(IllFormed::Mistyped) }
    }
}
