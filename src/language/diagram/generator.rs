//! What a node of a diagram can be.

use serde::{Deserialize, Serialize};

use super::DefId;
use crate::language::core::{OpId, Relation, Type};

/// One of two: a summand, an arm, or a side of an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(unnameable_types, reason = "it is reachable only as an index of arrays, and no caller can make one")]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Left, Side::Right];

    pub fn other(self) -> Side {
        match self {
            Side::Left => Side::Right,
            Side::Right => Side::Left,
        }
    }
}

impl Relation {
    /// The inequality that has this side below the other.
    pub fn with_below(side: Side) -> Relation {
        [Relation::AtMost, Relation::AtLeast][side]
    }

    /// Whether it says that this side is below the other. An equation says so of both.
    pub fn has_below(self, side: Side) -> bool {
        self.implies(Relation::with_below(side))
    }

    /// The lower side of an inequality.
    pub fn below(self) -> Option<Side> {
        Side::BOTH.into_iter().find(|&side| self == Relation::with_below(side))
    }
}

impl<T> std::ops::Index<Side> for [T; 2] {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> std::ops::IndexMut<Side> for [T; 2] {
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}

/// A generator. [`Theory`](super::Theory) knows its ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gen {
    /// `left` or `right`, into this sum.
    Inject(Side, Type),
    /// `fold`, into this inductive type.
    Fold(Type),
    /// `unfold`, out of this inductive type.
    Unfold(Type),
    /// `[id, ⊥]` or `[⊥, id]`, out of this sum: how a branch of a proof remembers what a test returned.
    Assume(Side, Type),
    /// `⊥ : I -> A`.
    Bottom(Type),
    /// An uninterpreted morphism.
    Op(OpId),
    /// A copair, loop or procedure.
    Box(DefId),
}

impl Gen {
    /// Whether the node builds a value. Values are discardable, and copyable when classical, so such a node has no
    /// identity: only what it builds matters.
    pub fn is_constructor(self) -> bool {
        matches!(self, Gen::Inject(..) | Gen::Fold(_))
    }

    /// The definition that the node stands for, if it is a box.
    pub fn def(self) -> Option<DefId> {
        match self {
            Gen::Box(id) => Some(id),
            _ => None,
        }
    }
}
