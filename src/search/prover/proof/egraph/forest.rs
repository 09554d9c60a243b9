//! The proof forest: why each two classes became one.
//!
//! egg's explanations are terms over e-nodes, with a rule's name at each step. An e-node does not say which diagram each of
//! its boxes holds, and the checker needs that and the place of each match, so the unions are logged here, between diagrams.

use crate::checker::LemmaId;
use crate::language::diagram::Side;
use crate::search::prover::proof::knowledge::Rule;

/// A diagram that is in the e-graph. Unlike an e-node, it says which diagram each of its boxes holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FormId(pub u32);

impl FormId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An equation with no parameters left, in the direction in which it rewrites.
#[derive(Clone, Copy, Debug)]
pub enum Ground {
    Lemma(Rule),
    /// From the first to the second, which were in one class already.
    Forms([FormId; 2]),
}

/// Why the first end of a [`Union`] equals the second.
#[derive(Clone, Debug)]
pub enum Why {
    /// They differ by the monoidal laws.
    Wiring,
    /// The first is a block, and the second is what that holds.
    Inline,
    /// A proved lemma says so.
    Lemma(LemmaId),
    /// This equation, at its match of this number.
    Rewrite(Ground, u32),
    /// Each of these nodes is replaced by a form that is known to equal it.
    Substitution(Box<[(usize, FormId)]>),
    /// They are the same e-node over equal children.
    Congruence,
}

#[derive(Clone, Debug)]
pub struct Union {
    pub ends: [FormId; 2],
    pub why: Why,
}

/// The unions that joined two classes. The forms of a class are a tree, so the path between two never changes.
#[derive(Default)]
pub struct Forest {
    unions: Vec<Union>,
    /// For each form, the union that leads towards its root, and the end of it that the form is.
    parents: Vec<Option<(u32, Side)>>,
}

impl Forest {
    /// Adds a union between two trees, whose second end becomes the root of its own first. That end is most often new.
    pub fn add(&mut self, union: Union) {
        let last = union.ends[0].max(union.ends[1]);
        self.parents.resize(self.parents.len().max(last.index() + 1), None);
        let mut form = union.ends[Side::Right];
        let mut link = (self.unions.len() as u32, Side::Right);
        self.unions.push(union);
        while let Some((old, end)) = self.parents[form.index()].replace(link) {
            form = self.unions[old as usize].ends[end.other()];
            link = (old, end.other());
        }
    }

    pub fn unions(&self) -> &[Union] {
        &self.unions
    }

    /// The unions from one form to another of its class, each with the end at which it is entered.
    pub fn path(&self, ends: [FormId; 2]) -> Option<Vec<(Union, Side)>> {
        let [(mut up, root), (mut down, other)] = ends.map(|form| self.to_root(form));
        if root != other {
            return None;
        }
        while up.last().is_some() && up.last() == down.last() {
            up.pop();
            down.pop();
        }
        let links = up.into_iter().chain(down.into_iter().rev().map(|(link, end)| (link, end.other())));
        Some(links.map(|(link, end)| (self.unions[link as usize].clone(), end)).collect())
    }

    fn to_root(&self, mut form: FormId) -> (Vec<(u32, Side)>, FormId) {
        let mut links = Vec::new();
        while let Some(&Some((link, end))) = self.parents.get(form.index()) {
            links.push((link, end));
            form = self.unions[link as usize].ends[end.other()];
        }
        (links, form)
    }
}
