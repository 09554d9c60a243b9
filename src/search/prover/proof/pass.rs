//! One pass of the search over the branches of a lemma: how it goes about them, and how much it may still do.

use rustc_hash::FxHashSet;

use super::opaque::Opaque;
use crate::language::diagram::Gen;

/// The settings of a pass.
#[derive(Default)]
pub struct Pass {
    /// Peel an op only when a test needs its result: an axiom may want the rest.
    pub lazy: bool,
    /// Rely on fixpoint induction alone: run a loop only when the other side needs it, whatever it consumes.
    pub lockstep: bool,
    /// Try an induction by stages at each state that has a loop.
    pub by_stages: bool,
    /// Do not rewrite with the directed rules.
    pub without_rules: bool,
    /// The lemma is one of many guesses, most of them wrong, so it gets little saturation.
    pub speculative: bool,
    /// Try the alternatives of each choice that could lose the proof. Otherwise the likeliest is final.
    pub backtracks: bool,
    /// Leave a total op with no linear input in place until it is read, which tells its partner on the other side.
    pub delays_sources: bool,
    pub opaque: Opaque,
}

/// What a pass may still do, and what it has run into.
#[derive(Default)]
pub(super) struct Allowance {
    /// The depth that it began with.
    pub depth: u32,
    pub guesses: u64,
    /// If that is limited. At 0 it opens no lemma and makes no guess.
    pub steps: Option<u64>,
    /// A limit on depth, guesses or work was reached, so a pass with wider limits may do better.
    pub hit_limit: bool,
    /// A choice that could lose the proof was made final, such as pairing ops that read nothing linear.
    pub committed: bool,
    /// Calls whose results cannot be split, since they are not known to be total.
    pub partial_tests: FxHashSet<Option<Gen>>,
}

/// A pass that waits while another runs.
pub struct Suspended(pub(super) Pass, pub(super) Allowance);

impl From<Pass> for Suspended {
    fn from(pass: Pass) -> Suspended {
        Suspended(pass, Allowance::default())
    }
}
