//! What a proof is.

use serde::{Deserialize, Serialize};

use super::oracles::automata::{Equivalence, Memory};
use crate::language::core::{ClaimId, Relation};
use crate::language::diagram::{DefId, Equation, Instance, Side, Wire};
use crate::semantics::model::paths;

/// A proof of one goal: lemmas that may use each other, in cycles too.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    /// The first states the goal.
    pub lemmas: Vec<Lemma>,
}

/// An index into [`Certificate::lemmas`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct LemmaId(pub u32);

impl LemmaId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An equation or an inequality, and why it holds.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub statement: Equation,
    pub relation: Relation,
    pub reason: Reason,
}

impl Lemma {
    pub fn equation(statement: Equation, reason: Reason) -> Lemma {
        Lemma { statement, relation: Relation::Equal, reason }
    }
}

/// Why a lemma holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// These steps close it. After a [`Step::CaseEta`] come the left case's steps, then the right case's.
    Steps(Vec<Step>),
    /// It is an axiom, a premise, an earlier goal that has been checked, or a gate equation, which is then evaluated.
    Claim(Instance),
    /// It is a claim with arguments for its parameters, or with proofs of its premises.
    Schema(Box<SchemaUse>),
    /// Congruence: each side is one call of the same callee at the same types, and these equate their brackets.
    Brackets(Vec<LemmaId>),
    /// Transitivity: each of these lemmas is crossed, starting from the given side of it.
    Chain(Vec<(LemmaId, Side)>),
    /// Antisymmetry: both of these state the same as this lemma, and each is needed only with that side below.
    Antisymmetry([LemmaId; 2]),
    /// It is an equation of this approximant's induction, at the approximants. `base` states each equation at `⊥`.
    Hypothesis { approximant: DefId, base: Vec<LemmaId> },
    /// Fixpoint induction: it is an equation of that induction, and `step` states each one stage further.
    Induction { approximant: DefId, base: Vec<LemmaId>, step: Vec<LemmaId> },
    /// The sides are so related in the model that an import fixes, on every basis value.
    Evaluation,
    /// Both sides are the same quantum channel, by these reductions of sums over paths.
    Paths(Box<paths::Argument>),
    /// Both sides make the same calls under the same guards, given that these Boolean functions are equal.
    Bisimulation(Box<[Equivalence]>),
    /// The same, where pure tests are Boolean variables, and these lemmas rule out some runs.
    Automaton { premises: Vec<LemmaId>, equivalences: Box<[Equivalence]>, memory: Memory },
    /// With coins or `any`, both sides give each sequence of calls and tests the same weight.
    Traces,
    /// The monoidal laws: the nodes of the right side are these of the left, with the same wiring.
    Reorder(Box<[u32]>),
}

impl Reason {
    /// The claim that it cites.
    pub fn claim(&self) -> Option<ClaimId> {
        match self {
            Reason::Claim(instance) => Some(instance.claim),
            Reason::Schema(used) => Some(used.instance.claim),
            _ => None,
        }
    }

    /// Calls `visit` on each lemma that it cites.
    pub fn each_lemma(&mut self, visit: impl FnMut(&mut LemmaId)) {
        match self {
            Reason::Steps(steps) => steps.iter_mut().filter_map(Step::lemma_mut).for_each(visit),
            Reason::Schema(used) => {
                used.total.iter_mut().chain(&mut used.premises).chain(&mut used.proof).for_each(visit)
            }
            Reason::Chain(links) => links.iter_mut().map(|link| &mut link.0).for_each(visit),
            Reason::Antisymmetry(halves) => halves.iter_mut().for_each(visit),
            Reason::Brackets(cited)
            | Reason::Automaton { premises: cited, .. }
            | Reason::Hypothesis { base: cited, .. } => cited.iter_mut().for_each(visit),
            Reason::Induction { base, step, .. } => base.iter_mut().chain(step).for_each(visit),
            Reason::Claim(_)
            | Reason::Evaluation
            | Reason::Paths(_)
            | Reason::Bisimulation(_)
            | Reason::Traces
            | Reason::Reorder(_) => {}
        }
    }
}

/// Why an instance of a claim holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SchemaUse {
    pub instance: Instance,
    /// For each `total` parameter, the lemma that its argument is total; for a `pure` one, also that it commutes with `copy`.
    pub total: Vec<LemmaId>,
    /// For each premise of the claim, the lemma that states it at these arguments.
    pub premises: Vec<LemmaId>,
    /// The lemma that states the claim at its own parameters. An axiom or a goal that has been checked needs none.
    pub proof: Option<LemmaId>,
}

/// A node of a [`State`](super::State). The left side's are numbered first, then the right's, then each new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct NodeId(pub u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The sides of the equation that a node belongs to. A node on both is a fact that they share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scope {
    Left,
    Right,
    Both,
}

impl Scope {
    pub fn has(self, side: Side) -> bool {
        self != Scope::from(side.other())
    }

    pub fn sides(self) -> impl Iterator<Item = Side> {
        Side::BOTH.into_iter().filter(move |&side| self.has(side))
    }

    pub fn covers(self, other: Scope) -> bool {
        self == other || self == Scope::Both
    }
}

impl From<Side> for Scope {
    fn from(side: Side) -> Scope {
        [Scope::Left, Scope::Right][side]
    }
}

/// Where one side of a lemma lies in a state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    /// The image of each of its nodes, in order, constructors aside.
    pub nodes: Vec<NodeId>,
    /// For each of its outputs, the wire whose readers are to read the replacement instead, if any.
    pub outputs: Vec<Option<Wire>>,
}

/// A use of a lemma from one side to the other.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rewrite {
    pub lemma: LemmaId,
    /// The side of the lemma that is replaced.
    pub from: Side,
    /// The sides of the state in which it is replaced.
    pub on: Scope,
    pub arguments: Vec<Wire>,
    pub place: Place,
}

/// A lemma's left side in the state's left side and its right side in the right, on the same arguments.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Alignment {
    pub lemma: LemmaId,
    pub arguments: Vec<Wire>,
    pub places: [Place; 2],
}

/// One step. The equation after it implies the equation before it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "rule", rename_all = "snake_case", deny_unknown_fields)]
pub enum Step {
    /// Replaces a box that is not recursive by its body.
    Inline { node: NodeId },
    /// `lfp F = F(lfp F)`.
    Unroll { node: NodeId },
    /// `left ; [f, g] = f`, for a copair or an assumption.
    CaseLeft { node: NodeId },
    /// `right ; [f, g] = g`, for a copair or an assumption.
    CaseRight { node: NodeId },
    /// `fold ; unfold = id`.
    FoldUnfold { node: NodeId },
    /// `[left, right] = id`: the two cases of a wire that both sides share.
    CaseEta { wire: Wire },
    /// `unfold ; fold = id`: a wire that both sides share is a `fold`.
    UnfoldFold { wire: Wire },
    /// A side with `⊥` in it is `⊥`.
    Absorb { node: NodeId },
    /// `f ; ⋄ = ⋄`: removes affine nodes that nothing else reads.
    Discard { nodes: Box<[NodeId]> },
    /// `copy` is natural: two pure nodes that read the same values are one.
    Merge { node: NodeId, into: NodeId },
    /// Gives the other side an unread copy of a pure node, which is affine or meets `⊥` there.
    Share { node: NodeId },
    /// The other readers of a wire that was unfolded or assumed learn its constructor.
    Recall { node: NodeId },
    /// Congruence: removes a node that both sides begin with, and makes its outputs inputs. A side needs no partner if
    /// it is `⊥`, or if the node is affine and that side discards what the node reads.
    Peel { nodes: [Option<NodeId>; 2] },
    /// Replaces one side of a lemma by the other.
    Rewrite(Box<Rewrite>),
    /// [`Step::Peel`] for two beginnings that a lemma equates.
    Cut(Box<Alignment>),
    /// Ends a case: the equation is an instance of a lemma, beside outputs that are the same on both sides.
    Instance(Box<Alignment>),
    /// Ends a case: the sides are the same.
    Reflexivity,
    /// Ends a case of an inequality: its lower side is `⊥`.
    Least { below: Side },
}

impl Step {
    /// Whether the step ends a case.
    pub fn closes(&self) -> bool {
        matches!(self, Step::Instance(_) | Step::Reflexivity | Step::Least { .. })
    }

    /// The lemma that the step uses.
    pub fn lemma_mut(&mut self) -> Option<&mut LemmaId> {
        match self {
            Step::Rewrite(rewrite) => Some(&mut rewrite.lemma),
            Step::Cut(alignment) | Step::Instance(alignment) => Some(&mut alignment.lemma),
            _ => None,
        }
    }
}
