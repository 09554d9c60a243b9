//! Lists that are not copied. With hundreds of flags in a variable, copies would be most of a translation's work and memory.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Wire, Wires};
use crate::language::core::Type;

/// A shorter list is not worth sharing.
const SHORT: usize = 8;

/// The types of some ports.
#[derive(Clone, Debug)]
pub(crate) enum Types {
    Own(Vec<Type>),
    Shared(Arc<[Type]>),
}

impl Default for Types {
    fn default() -> Self {
        Types::Own(Vec::new())
    }
}

impl std::ops::Deref for Types {
    type Target = [Type];

    fn deref(&self) -> &[Type] {
        match self {
            Types::Own(types) => types,
            Types::Shared(types) => types,
        }
    }
}

impl PartialEq for Types {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq::<[Type]>(&**self, &**other) || **self == **other
    }
}

impl Eq for Types {}

/// The long lists of types so far.
#[derive(Clone, Debug, Default)]
pub(super) struct TypeLists {
    lists: FxHashSet<Arc<[Type]>>,
    scratch: Vec<Type>,
}

impl TypeLists {
    pub fn of(&mut self, types: impl Iterator<Item = Type>) -> Types {
        if types.size_hint().0 <= SHORT {
            return Types::Own(types.collect());
        }
        self.scratch.clear();
        self.scratch.extend(types);
        Types::Shared(self.lists.get(&self.scratch[..]).cloned().unwrap_or_else(|| {
            let list = Arc::<[Type]>::from(&self.scratch[..]);
            self.lists.insert(list.clone());
            list
        }))
    }
}

/// The wires that a variable holds.
#[derive(Clone)]
pub(super) enum Held {
    InRow(Wires),
    /// These positions of a list.
    Listed(Rc<[Wire]>, Wires),
}

impl Default for Held {
    fn default() -> Self {
        Held::InRow(Wires::new(0, 0))
    }
}

impl Held {
    pub fn of(wires: &[Wire]) -> Held {
        let in_row = Wires::new(wires.first().map_or(0, |first| first.index()), wires.len());
        if in_row.iter().eq(wires.iter().copied()) {
            Held::InRow(in_row)
        } else {
            Held::Listed(wires.into(), Wires::new(0, wires.len()))
        }
    }

    pub fn len(&self) -> usize {
        let (Held::InRow(wires) | Held::Listed(_, wires)) = self;
        wires.len()
    }

    pub fn at(&self, port: usize) -> Wire {
        match self {
            Held::InRow(wires) => wires.at(port),
            Held::Listed(list, positions) => list[positions.at(port).index()],
        }
    }

    /// Removes the first so many, and returns them.
    pub fn split_off_first(&mut self, count: usize) -> Held {
        let mut first = self.clone();
        for (part, is_first) in [(&mut first, true), (self, false)] {
            let (Held::InRow(wires) | Held::Listed(_, wires)) = part;
            let start = wires.range().start;
            *wires = if is_first { Wires::new(start, count) } else { Wires::new(start + count, wires.len() - count) };
        }
        first
    }

    pub fn append_to(&self, all: &mut Vec<Wire>) {
        match self {
            Held::InRow(wires) => all.extend(wires.iter()),
            Held::Listed(list, positions) => all.extend_from_slice(&list[positions.range()]),
        }
    }
}
