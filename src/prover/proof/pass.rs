//! The settings of one pass of the search over a lemma.

use rustc_hash::FxHashSet;

use super::book::TacticId;
use super::opaque::Opaque;
use crate::diagram::Gen;

/// The settings of the pass under way, and what it has run into.
#[derive(Default)]
pub struct Pass {
    /// The tactic that began this pass and takes part in its branches, if one does.
    pub owner: Option<TacticId>,
    /// The depth that this pass began with.
    pub depth: u32,
    /// How many more guesses it may make.
    pub guesses: u64,
    /// How many more steps it may take, if that is limited. Then it opens no lemma and makes no guess.
    pub steps: Option<u64>,
    /// Peel an op only when a test needs its result: an axiom may want the rest.
    pub lazy: bool,
    /// Rely on fixpoint induction alone: run a loop only when the other side needs it, whatever it consumes.
    pub lockstep: bool,
    /// Do not rewrite with the directed rules.
    pub without_rules: bool,
    /// The lemma is one of many guesses, most of them wrong, so it gets little saturation.
    pub speculative: bool,
    /// Try the alternatives of each choice that could lose the proof. Otherwise the likeliest is final.
    pub backtracks: bool,
    /// Leave a total op with no linear input in place until it is read, which tells its partner on the other side.
    pub delays_sources: bool,
    pub opaque: Opaque,
    /// A limit on depth, guesses or work was reached, so a pass with wider limits may do better.
    pub hit_limit: bool,
    /// A choice that could lose the proof was made final, such as pairing ops that read nothing linear.
    pub committed: bool,
    /// Calls whose results cannot be split, since they are not known to be total.
    pub partial_tests: FxHashSet<Option<Gen>>,
}
