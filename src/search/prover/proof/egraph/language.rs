//! The e-nodes. They are the paper's morphisms, but for `;`, `⊗` and the monoidal isomorphisms, which are all wiring.

use std::sync::Arc;

use egg::{Id, Language};

use crate::language::core::{Callee, Number, Type};
use crate::language::diagram::Gen;

/// What the number in an e-node stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Type(Type),
    Types(Box<[Type]>),
    Call(Callee, Box<[Type]>, Box<[Number]>),
    Generator(Gen),
}

/// An e-node. Each number is that of a [`Label`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum MorphismNode {
    Left(u32),
    Right(u32),
    Fold(u32),
    Unfold(u32),
    /// `⋄`
    Discard(u32),
    /// `⊥`
    Bottom(u32),
    /// `[f, g]`, out of this sum.
    Copair(u32, [Id; 2]),
    /// `d ; [f, g]`: the arms read other wires too. With injections for arms it is `d` itself.
    Distribute(u32, [Id; 2]),
    /// `while`, with this body. It is short for `lfp(W_f)`, which [`Forms::add_fixpoint`](super::Forms) puts in its class.
    While(Id),
    /// `lfp g. body`, for an `lfp`, a loop or a recursive procedure. Where several call each other, there is a body for
    /// each, its own first. A variable is a [`MorphismNode::Opaque`] that all with its position and its type share.
    Lfp(Box<[Id]>),
    /// An op or a procedure, with what is in its brackets.
    Call {
        head: u32,
        affine: bool,
        brackets: Box<[Id]>,
    },
    /// A box whose contents play no part, such as a block of a long program.
    Opaque {
        generator: u32,
        affine: bool,
    },
    /// Classes joined by a wiring: one for each node, and then a `⋄` for each wire that nothing reads. The monoidal laws
    /// leave it unchanged.
    Composite(Arc<[u32]>, Box<[Id]>),
}

impl MorphismNode {
    /// Whether it is affine, if its children are.
    pub fn keeps_affinity(&self) -> bool {
        match self {
            MorphismNode::Bottom(_) | MorphismNode::While(_) | MorphismNode::Lfp(_) => false,
            MorphismNode::Call { affine, .. } | MorphismNode::Opaque { affine, .. } => *affine,
            _ => true,
        }
    }
}

impl Language for MorphismNode {
    type Discriminant = std::mem::Discriminant<MorphismNode>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(self)
    }

    fn matches(&self, other: &Self) -> bool {
        use MorphismNode::*;
        match (self, other) {
            (Copair(a, _), Copair(b, _)) | (Distribute(a, _), Distribute(b, _)) => a == b,
            (While(_), While(_)) => true,
            (Lfp(a), Lfp(b)) => a.len() == b.len(),
            (Call { head: a, .. }, Call { head: b, .. }) => a == b,
            (Composite(a, _), Composite(b, _)) => a == b,
            _ => self == other,
        }
    }

    fn children(&self) -> &[Id] {
        match self {
            MorphismNode::Copair(_, arms) | MorphismNode::Distribute(_, arms) => arms,
            MorphismNode::While(body) => std::slice::from_ref(body),
            MorphismNode::Call { brackets: parts, .. }
            | MorphismNode::Lfp(parts)
            | MorphismNode::Composite(_, parts) => parts,
            _ => &[],
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            MorphismNode::Copair(_, arms) | MorphismNode::Distribute(_, arms) => arms,
            MorphismNode::While(body) => std::slice::from_mut(body),
            MorphismNode::Call { brackets: parts, .. }
            | MorphismNode::Lfp(parts)
            | MorphismNode::Composite(_, parts) => parts,
            _ => &mut [],
        }
    }
}
