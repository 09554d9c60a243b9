//! Recursive boxes that a pass treats as ops. What holds of any op holds of them.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::diagram::{DefId, Equation, Gen, Side, Theory};
use crate::stack::deep;

/// The boxes that a pass does not look into.
#[derive(Default)]
pub struct Opaque {
    boxes: FxHashSet<DefId>,
    /// For each other box, whether it reaches one of those.
    reaching: RefCell<FxHashMap<DefId, bool>>,
    /// For each other box, whether it reaches a loop without going through one of those.
    looping: RefCell<FxHashMap<DefId, bool>>,
}

impl Opaque {
    pub fn new(boxes: FxHashSet<DefId>) -> Opaque {
        Opaque { boxes, ..Opaque::default() }
    }

    pub fn contains(&self, generator: Gen) -> bool {
        generator.def().is_some_and(|def| self.boxes.contains(&def))
    }

    /// Whether the generator is opaque, or reaches a box that is.
    pub fn is_in(&self, theory: &Theory, generator: Gen) -> bool {
        let Some(def) = generator.def().filter(|&def| !self.boxes.is_empty() && theory[def].loops) else {
            return false;
        };
        let reaches = || theory.reachable_from(generator).into_iter().any(|inner| self.contains(inner));
        *self.reaching.borrow_mut().entry(def).or_insert_with(reaches)
    }

    /// Whether the generator reaches a loop that is not opaque.
    pub fn loops(&self, theory: &Theory, generator: Gen) -> bool {
        let Some(def) = generator.def().filter(|&def| theory[def].loops) else { return false };
        if self.boxes.is_empty() || theory[def].recursive {
            return !self.boxes.contains(&def);
        }
        let known = self.looping.borrow().get(&def).copied();
        known.unwrap_or_else(|| {
            let mut inner = theory[def].contents().iter().flat_map(|diagram| diagram.nodes());
            let loops = inner.any(|node| deep(|| self.loops(theory, node.generator)));
            self.looping.borrow_mut().insert(def, loops);
            loops
        })
    }

    /// The generators of an equation, at any depth but inside opaque boxes.
    pub fn visible(&self, theory: &Theory, equation: &Equation) -> Vec<Gen> {
        theory.reachable_through(Side::BOTH.map(|side| &equation[side]), |def| !self.boxes.contains(&def))
    }
}
