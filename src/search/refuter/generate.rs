//! Values made to order.

use fastrand::Rng;

use crate::language::core::{Type, TypeKind, Value, ValueKind};
use crate::language::diagram::Side;
use crate::semantics::model::values::{Least, element, inject};
use crate::stack::deep;

/// Past this many constructors, the rest of a value is as small as can be.
const LARGEST: u32 = 20_000;

/// How to choose between two summands of equal standing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bias {
    /// `left`, so that every guard is `ff` and loops end at once.
    Left,
    /// `right` with this chance in 8.
    Eighths(u8),
}

pub(super) struct Generator {
    pub rng: Rng,
    pub least: Least,
    pub bias: Bias,
    room: u32,
}

impl Generator {
    pub fn new() -> Self {
        Generator { rng: Rng::with_seed(0xaff), least: Least::default(), bias: Bias::Left, room: 0 }
    }

    /// A value, if the type has one. A numeral or a list is `size` long. `pick` chooses the elements of atoms.
    pub fn value(&mut self, ty: Type, size: u32, pick: &mut impl FnMut(Type, &mut Rng) -> u32) -> Option<Value> {
        self.least.of(ty)?;
        self.room = LARGEST;
        self.inhabitant(ty, size, pick)
    }

    fn inhabitant(&mut self, ty: Type, size: u32, pick: &mut impl FnMut(Type, &mut Rng) -> u32) -> Option<Value> {
        let Some(room) = self.room.checked_sub(1) else { return self.least.of(ty) };
        self.room = room;
        match *ty.kind() {
            TypeKind::Unit | TypeKind::Bound(_) => self.least.of(ty),
            TypeKind::Atom(..) | TypeKind::Param(..) | TypeKind::Applied(..) => Some(element(pick(ty, &mut self.rng))),
            TypeKind::Mu(_) => {
                let layer = deep(|| self.inhabitant(ty.unfolded()?, size, pick))?;
                Some(Value::new(ValueKind::Fold(layer)))
            }
            TypeKind::Tensor(a, b) => {
                let shared = a.is_inductive() && b.is_inductive();
                let first = if shared { self.rng.u32(0..=size.min(size / 2 + 1)) } else { size };
                let second = if shared { size - first / 2 } else { size };
                let (v, w) = deep(|| Some((self.inhabitant(a, first, pick)?, self.inhabitant(b, second, pick)?)))?;
                Some(Value::new(ValueKind::Pair(v, w)))
            }
            TypeKind::Sum(a, b) => {
                let right = match (a.is_inductive(), b.is_inductive()) {
                    _ if self.least.of(a).is_none() => true,
                    _ if self.least.of(b).is_none() => false,
                    (true, true) if size == 0 => return self.least.of(ty),
                    (left, right) if left != right => right == (size > 0),
                    _ => matches!(self.bias, Bias::Eighths(chance) if self.rng.u8(0..8) < chance),
                };
                let (side, summand) = if right { (Side::Right, b) } else { (Side::Left, a) };
                // A choice between two recursive constructors, such as an operator, costs nothing half the time.
                let free = a.is_inductive() && b.is_inductive() && self.rng.bool();
                let size = size.saturating_sub(u32::from(!free));
                Some(inject(side, deep(|| self.inhabitant(summand, size, pick))?))
            }
        }
    }
}
