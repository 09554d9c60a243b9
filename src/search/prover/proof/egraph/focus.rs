//! The form that the searchers look at. A class has too many forms to search them all each time.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::forest::FormId;
use crate::budget::Budget;
use crate::checker::State;
use crate::language::diagram::{Diagram, Side, Theory};
use crate::search::prover::proof::matcher::{Match, Matcher, PatternGraph, Query, SharedIndex};
use crate::search::prover::proof::query::state_of;

/// The most matches of one rule in one form.
const MATCHES: usize = 1024;

/// One form, ready for every searcher.
pub struct Focus {
    pub form: FormId,
    /// Its nodes and wires are numbered as the form's.
    state: State,
    index: SharedIndex,
    /// The [`digest`] of the form.
    pub generators: u64,
    /// Only the matches that meet this footprint are wanted, or only those that do not.
    pub only: Option<(Footprint, bool)>,
    /// The matches of the last search, which its substitutions point into.
    pub sites: RefCell<Vec<Match>>,
}

impl Focus {
    pub fn on(theory: &Theory, form: FormId, diagram: &Arc<Diagram>, budget: &Budget) -> Focus {
        let (index, only, sites) = Default::default();
        Focus { form, state: state_of(theory, diagram).within(budget), index, generators: digest(diagram), only, sites }
    }

    pub fn matches(&self, theory: &Theory, pattern: &PatternGraph) -> Vec<Match> {
        let query = Query { open: true, limit: MATCHES, ..Query::default() };
        Matcher::sharing(&self.state, theory, Side::Left, &self.index).find(pattern, query)
    }
}

/// One bit for each generator of a diagram.
pub fn digest(diagram: &Diagram) -> u64 {
    diagram.actions().fold(0, |bits, node| bits | 1 << (FxBuildHasher.hash_one(node.generator) % 64))
}

/// The nodes that a rewrite made or a match uses, as a Bloom filter: those of a large diagram share bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Footprint(u64);

impl Footprint {
    pub fn of(nodes: impl Iterator<Item = usize>) -> Footprint {
        Footprint(nodes.fold(0, |bits, node| bits | 1 << (node % 64)))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn meets(self, other: Footprint) -> bool {
        self.0 & other.0 != 0
    }
}
