//! An e-graph as it grows, to be shown.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::checker::Certificate;
use crate::language::diagram::{Diagram, Gen};

/// The rounds of a saturation. The first holds just the diagrams that it began with.
#[derive(Debug, Default)]
pub struct Growth {
    pub rounds: Vec<Round>,
    /// For each diagram that came to be in the class of the first, the steps that lead there.
    pub routes: Vec<Vec<(Cause, Arc<Diagram>)>>,
    /// How many merges were within reach and are not shown.
    pub omitted: usize,
}

#[derive(Debug)]
pub struct Round {
    pub merges: Vec<Merge>,
    /// The classes after them.
    pub classes: Vec<Class>,
    /// The class of each generator in those.
    pub generators: FxHashMap<Gen, ClassNumber>,
}

/// A class keeps its number from round to round, and two that are joined keep the lower.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassNumber(pub usize);

impl std::fmt::Display for ClassNumber {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{}", self.0 + 1)
    }
}

/// Two diagrams that were found equal.
#[derive(Debug)]
pub struct Merge {
    pub class: ClassNumber,
    /// The class that became a part of it, unless the second diagram is new.
    pub absorbed: Option<ClassNumber>,
    pub ends: [Member; 2],
    pub cause: Cause,
}

#[derive(Clone, Debug)]
pub enum Cause {
    /// They are built in the same way from equal parts.
    Congruence,
    /// The equations that these prove.
    Lemmas(Arc<[Certificate]>),
    /// The goal's proof, where rewriting alone does not make its sides meet.
    Proof(Arc<Certificate>),
}

#[derive(Debug)]
pub struct Class {
    pub number: ClassNumber,
    pub affine: bool,
    /// Which of the diagrams that the e-graph began with are in it.
    pub roots: Vec<usize>,
    pub members: Vec<Member>,
}

/// An e-node.
#[derive(Debug)]
pub struct Member {
    /// A diagram that it stands for.
    pub diagram: Arc<Diagram>,
    pub children: Vec<ClassNumber>,
}

impl Growth {
    /// Whether the diagrams that it began with end in one class.
    pub fn has_met(&self) -> bool {
        self.rounds.last().is_some_and(|last| last.classes.iter().filter(|class| !class.roots.is_empty()).count() == 1)
    }
}
