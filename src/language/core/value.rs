//! The paper's values, with elements of atomic types.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashSet};

/// A value of an Aff type. Parts are shared, so cloning and hashing take constant time.
#[derive(Clone)]
pub struct Value(Option<Arc<Cell>>);

/// The outermost constructor of a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueKind {
    /// `*`
    Unit,
    /// An element of an atomic type's carrier, by its position there.
    Atom(u32),
    /// `left v`
    Left(Value),
    /// `right v`
    Right(Value),
    /// `(v, w)`
    Pair(Value, Value),
    /// `fold v`
    Fold(Value),
}

struct Cell {
    kind: ValueKind,
    hash: u64,
}

impl Value {
    /// `*`
    pub const UNIT: Value = Value(None);

    /// The value with this outermost constructor.
    pub fn new(kind: ValueKind) -> Value {
        match kind {
            ValueKind::Unit => Value::UNIT,
            _ => Value(Some(Arc::new(Cell { hash: FxBuildHasher.hash_one(&kind), kind }))),
        }
    }

    /// `tt` or `ff`.
    pub fn bit(truth: bool) -> Value {
        Value::new(if truth { ValueKind::Right(Value::UNIT) } else { ValueKind::Left(Value::UNIT) })
    }

    /// A tuple: grouped to the right, and `*` when empty.
    pub fn tuple(parts: &[Value]) -> Value {
        parts.iter().rev().cloned().reduce(|rest, part| Value::new(ValueKind::Pair(part, rest))).unwrap_or(Value::UNIT)
    }

    /// The outermost constructor.
    pub fn kind(&self) -> &ValueKind {
        self.0.as_ref().map_or(&ValueKind::Unit, |cell| &cell.kind)
    }

    fn digest(&self) -> u64 {
        self.0.as_ref().map_or(0, |cell| cell.hash)
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        use ValueKind::{Atom, Fold, Left, Pair, Right};
        // Pairs already compared are remembered, so that a value doubled by `copy` costs its cells, not its leaves.
        let (mut pending, mut seen, mut next) = (Vec::new(), FxHashSet::default(), Some((self, other)));
        while let Some((a, b)) = next.take().or_else(|| pending.pop()) {
            let (Some(a), Some(b)) = (&a.0, &b.0) else {
                if a.0.is_some() || b.0.is_some() {
                    return false;
                }
                continue;
            };
            match (&a.kind, &b.kind) {
                _ if Arc::ptr_eq(a, b) => {}
                _ if a.hash != b.hash => return false,
                (Atom(x), Atom(y)) if x == y => {}
                (Left(x), Left(y)) | (Right(x), Right(y)) | (Fold(x), Fold(y)) => next = Some((x, y)),
                (Pair(x1, x2), Pair(y1, y2)) => {
                    if seen.insert((Arc::as_ptr(a), Arc::as_ptr(b))) {
                        pending.push((x2, y2));
                        next = Some((x1, y1));
                    }
                }
                _ => return false,
            }
        }
        true
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        crate::stack::deep(|| self.kind().fmt(f))
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        // If the other owners let go meanwhile, the cell's own drop goes one level down, and comes back here.
        if self.0.as_ref().is_some_and(|cell| Arc::strong_count(cell) == 1) {
            self.free();
        }
    }
}

impl Value {
    /// Frees the cells that nothing else has, without recursion.
    fn free(&mut self) {
        let (mut pending, mut next) = (Vec::new(), self.0.take());
        while let Some(cell) = next.take().or_else(|| pending.pop()) {
            match Arc::into_inner(cell).map(|cell| cell.kind) {
                Some(ValueKind::Left(mut v) | ValueKind::Right(mut v) | ValueKind::Fold(mut v)) => next = v.0.take(),
                Some(ValueKind::Pair(mut v, mut w)) => {
                    pending.extend(v.0.take());
                    next = w.0.take();
                }
                _ => {}
            }
        }
    }
}
