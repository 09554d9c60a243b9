//! What is known of a goal, and the lemmas that tactics leave for one another.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::effort::Effort;
use crate::checker::LemmaId;
use crate::language::core::{ClaimId, Relation};
use crate::language::diagram::{DefId, Diagram, Equation, Instance, Side};
use crate::proofs::LawText;

/// A proved lemma, used from one side to the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule {
    pub lemma: LemmaId,
    pub from: Side,
}

/// What kind of goal it is.
#[derive(Clone, Copy, Default)]
pub struct GoalTraits {
    pub relation: Relation,
    /// Some axiom, or a premise, bears on the goal.
    pub axiomatic: bool,
    /// One of them is not built in, or is a premise of the goal.
    pub assuming: bool,
    /// It has a loop or a recursive call.
    pub looping: bool,
    /// It has recursion that a finite set of states may not cover.
    pub inductive: bool,
    /// It has ops or `while` loops.
    pub imperative: bool,
    /// It is small, and a loop or a recursion of it has a number among its variables.
    pub counts: bool,
    /// It has `flip` or `any`, and an op whose meaning is not fixed.
    pub chooses: bool,
    /// It has `flip` or `any`, no qubits, and recursion that a finite set of states may not cover.
    pub recurs_at_random: bool,
    pub has_pure_tests: bool,
    /// One of its types has a part with no value, or with a `mu` that it does not need.
    pub degenerate: bool,
    /// It is small enough to be copied whole into an e-graph at each step.
    pub ordinary: bool,
    /// How many different generators it reaches. Limits grow with this.
    pub size: u64,
    /// How many tests of bits it has, and how many wires, with the boxes that are not recursive written out.
    pub tests: u64,
    pub wires: u64,
}

/// The lemmas at hand, by how they are used.
#[derive(Default)]
pub struct Knowledge {
    /// What saturation uses in both directions: the axioms, and then the earlier goals.
    pub premises: Vec<LemmaId>,
    /// The axioms and earlier goals with parameters, whose instances saturation uses in the same way.
    pub schemas: Vec<ClaimId>,
    /// The sides of such claims as patterns, once saturation has reduced them.
    pub patterns: FxHashMap<ClaimId, [Arc<Diagram>; 2]>,
    /// The inequalities among the axioms and earlier goals, as lemmas; and those that have parameters or premises.
    pub bounds: Vec<LemmaId>,
    pub bounding: Vec<ClaimId>,
    /// The axioms and earlier goals that have premises, and the laws that do.
    pub conditional: Vec<ClaimId>,
    pub conditional_laws: Vec<LawText>,
    pub conditions: Conditions,
    /// The laws that may be used so too.
    pub laws: Vec<LawText>,
    /// The laws of iteration.
    pub iteration: Vec<LawText>,
    /// Each instance that has been asked for, with its lemma unless it has none.
    pub instances: FxHashMap<Instance, Option<LemmaId>>,
    /// The lemma that proves each law of which an instance has been asked for.
    pub law_proofs: FxHashMap<ClaimId, Option<LemmaId>>,
    /// What simplification applies wherever it can.
    pub rules: Vec<Rule>,
    /// The rules that were conjectured and proved. The schedule takes them out of `rules` and puts them back.
    pub conjectured: Vec<Rule>,
    /// The rules that unfold defined ops, while the premises are stated without those ops.
    pub definitions: Vec<Rule>,
    /// Proved lemmas that may close a branch.
    pub helpers: Vec<LemmaId>,
    /// Generalised lemmas that agreed with the samples, and were not proved.
    pub generalisations: Vec<LemmaId>,
    /// Lemmas about the goal's procedures that agreed with the samples. The user is shown those that stay unproved.
    pub conjectures: Vec<LemmaId>,
    /// Each procedure that is proved equal to a simpler or an earlier box, with that box.
    pub replacements: Vec<[DefId; 2]>,
    /// Proved lemmas about one box: that something commutes with it, or that a result is constant.
    pub properties: Vec<(DefId, LemmaId)>,
    /// The goal as it was posed, and the smallest forms of its sides so far.
    pub smallest: Option<[Equation; 2]>,
    /// Boxes that have been proved total.
    pub total: FxHashSet<DefId>,
    /// Boxes that could not be proved total.
    pub partial: FxHashSet<DefId>,
}

/// The proofs of premises in one round.
#[derive(Default)]
pub struct Conditions {
    /// That of the round.
    pub effort: Effort,
    /// How many are under way, one inside another.
    pub depth: u32,
    pub tried: u64,
    /// One was not tried, since there were too many.
    pub is_cut: bool,
}

impl Knowledge {
    pub fn has_inequalities(&self) -> bool {
        !self.bounds.is_empty() || !self.bounding.is_empty()
    }

    /// Whether there are equations that only saturation knows how to use.
    pub fn has_schemas(&self) -> bool {
        !self.schemas.is_empty() || self.laws.iter().any(|law| !law.is_compiled)
    }

    /// The box to use in the place of `def`.
    pub fn replacement(&self, def: DefId) -> DefId {
        self.replacements.iter().find(|pair| pair[Side::Left] == def).map_or(def, |pair| pair[Side::Right])
    }
}
