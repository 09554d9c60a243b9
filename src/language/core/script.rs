//! What a Chyp file says beyond its theory and its goals: the written proofs.

use std::collections::{BTreeMap, BTreeSet};

use super::{Body, ClaimId};

/// A rule or an earlier rewrite, as a step names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Citation {
    pub claim: ClaimId,
    /// It is used from right to left.
    pub reversed: bool,
}

/// What follows `by`.
#[derive(Clone, Debug)]
pub enum Justification {
    /// The terms are the same diagram.
    Refl,
    /// One use of a rule.
    Rule(Citation),
    /// Both terms have one normal form under these rules, once these definitions are unfolded everywhere.
    Simp { rules: Vec<Citation>, definitions: Vec<Citation> },
    /// No step at all, for this reason.
    Invalid(String),
    /// A hole that could not be filled, for this reason. Its term is only the one before.
    Unfilled(String),
}

impl Justification {
    /// The claims that it names.
    pub fn citations(&self) -> &[Citation] {
        match self {
            Justification::Rule(rule) => std::slice::from_ref(rule),
            Justification::Simp { rules, .. } => rules,
            Justification::Refl | Justification::Invalid(_) | Justification::Unfilled(_) => &[],
        }
    }
}

/// `= term by tactic`.
#[derive(Clone, Debug)]
pub struct Hint {
    pub line: usize,
    pub term: Body,
    pub tactic: Justification,
    /// The term as text, if it was written `?`.
    pub filled: Option<String>,
}

/// The extra parts of a Chyp file. In such a file, a goal may use only the axioms before it.
#[derive(Clone, Debug, Default)]
pub struct Script {
    /// The steps from each goal's left side to its right.
    pub hints: BTreeMap<ClaimId, Vec<Hint>>,
    /// The goals that a `theorem` states. If their steps do not follow, a proof is searched for.
    pub theorems: BTreeSet<ClaimId>,
    /// The rewrites that state nothing, and so have no proof: the last term is a hole that could not be filled, or
    /// they are not the converse that they are named after.
    pub unstated: BTreeSet<ClaimId>,
    /// Where Chyp would read the file otherwise. It is said beside a step that does not follow.
    pub remarks: Vec<String>,
}
