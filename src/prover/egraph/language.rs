//! The e-nodes, and what is known of each e-class. An e-class is a morphism.

use std::sync::Arc;

use egg::{Analysis, DidMerge, EGraph, Id, Justification, Language};

use super::graph::{Store, Union, Why};

/// An e-node. The numbers index [`Store::generators`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum MorphismNode {
    /// An op, a procedure, `unfold` or `⊥`.
    Generator(u32),
    /// The copair of two arms, out of the sum that this injection builds.
    Copair(u32, [Id; 2]),
    /// `lfp(W_f)`.
    Loop(Id),
    /// Classes joined by a wiring, which holds the injections and folds too. The monoidal laws leave it unchanged.
    Composite(Wiring, Box<[Id]>),
}

/// A diagram with its actions left blank.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wiring {
    pub code: Arc<[u32]>,
    /// How many constructors it has.
    pub values: u32,
}

impl Language for MorphismNode {
    type Discriminant = std::mem::Discriminant<MorphismNode>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(self)
    }

    fn matches(&self, other: &Self) -> bool {
        use MorphismNode::*;
        match (self, other) {
            (Generator(a), Generator(b)) | (Copair(a, _), Copair(b, _)) => a == b,
            (Loop(_), Loop(_)) => true,
            (Composite(a, _), Composite(b, _)) => a == b,
            _ => false,
        }
    }

    fn children(&self) -> &[Id] {
        match self {
            MorphismNode::Generator(_) => &[],
            MorphismNode::Copair(_, arms) => arms,
            MorphismNode::Loop(body) => std::slice::from_ref(body),
            MorphismNode::Composite(_, parts) => parts,
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            MorphismNode::Generator(_) => &mut [],
            MorphismNode::Copair(_, arms) => arms,
            MorphismNode::Loop(body) => std::slice::from_mut(body),
            MorphismNode::Composite(_, parts) => parts,
        }
    }
}

/// The size of a term: its nodes, then its composites, so that no smallest term contains itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost(u32, u32);

impl std::ops::Add for Cost {
    type Output = Cost;

    fn add(self, other: Cost) -> Cost {
        Cost(self.0.saturating_add(other.0), self.1.saturating_add(other.1))
    }
}

/// The e-class analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Facts {
    /// The smallest term of the class.
    pub size: Cost,
    /// The smallest that is built from affine generators. If there is one, the morphism is affine.
    pub affine: Option<Cost>,
}

impl Facts {
    pub fn of(egraph: &EGraph<MorphismNode, Store>, node: &MorphismNode) -> Facts {
        let store = &egraph.analysis;
        let (size, affine) = match *node {
            MorphismNode::Generator(index) => {
                let generator = store.generators[index as usize];
                (Cost(store.weight(generator), 0), store.proof.theory.is_affine(generator))
            }
            MorphismNode::Copair(..) => (Cost(1, 0), true),
            MorphismNode::Loop(_) => (Cost(1, 0), false),
            MorphismNode::Composite(ref wiring, _) => (Cost(wiring.values, 1), true),
        };
        node.fold(Facts { size, affine: affine.then_some(size) }, |sum, child| {
            let part = egraph[child].data;
            Facts { size: sum.size + part.size, affine: sum.affine.zip(part.affine).map(|(a, b)| a + b) }
        })
    }
}

impl Analysis<MorphismNode> for Store<'_, '_> {
    type Data = Facts;

    fn make(egraph: &mut EGraph<MorphismNode, Self>, node: &MorphismNode, _: Id) -> Facts {
        Facts::of(egraph, node)
    }

    fn merge(&mut self, ours: &mut Facts, theirs: Facts) -> DidMerge {
        let affine = ours.affine.into_iter().chain(theirs.affine).min();
        let before = std::mem::replace(ours, Facts { size: ours.size.min(theirs.size), affine });
        DidMerge(*ours != before, *ours != theirs)
    }

    /// Logs the unions that egg makes by itself. The others are logged where they are asked for.
    fn pre_union(egraph: &EGraph<MorphismNode, Self>, a: Id, b: Id, why: &Option<Justification>) {
        if matches!(why, Some(Justification::Congruence)) && egraph.find(a) != egraph.find(b) {
            let ends = [a, b].map(|node| egraph.analysis.origins[usize::from(node)]);
            egraph.analysis.links.borrow_mut().push(Union { ends, why: Why::Congruence });
        }
    }
}
