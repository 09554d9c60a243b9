//! The JSON. Items of the Aff file appear by name, and boxes by their contents, so no number refers to that file.

use serde::{Deserialize, Serialize};

use crate::checker::LemmaId;
use crate::checker::oracles::automata::Equivalence;
use crate::language::core::{Name, Relation};
use crate::language::diagram::{Side, Wire};
use crate::semantics::model::paths;

pub const FORMAT: &str = "aff-certificate";
/// The version that is written. Each earlier one has some of its forms.
pub const VERSION: u64 = 3;

/// An index into [`Document::types`].
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TypeRef(pub u32);

/// An index into [`Document::generators`].
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct GenRef(pub u32);

/// What every version begins with.
#[derive(Deserialize)]
pub struct Header {
    pub format: String,
    pub version: u64,
}

/// A whole file. An entry of a table refers only to earlier entries, so there are no cycles.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document<L> {
    pub format: String,
    pub version: u64,
    /// The name and the text of each file of laws that a proof cites.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub laws: Vec<(Name, Name)>,
    pub types: Vec<Type>,
    pub generators: Vec<Generator>,
    pub goals: Vec<Goal<L>>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Type {
    Unit,
    Atom(Name),
    Param(Name),
    ClassicalParam(Name),
    Applied(Name, Vec<TypeRef>),
    Bound(u32),
    Sum(TypeRef, TypeRef),
    Tensor(TypeRef, TypeRef),
    Mu(TypeRef),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Generator {
    Inject(Side, TypeRef),
    Fold(TypeRef),
    Unfold(TypeRef),
    Assume(Side, TypeRef),
    Bottom(TypeRef),
    Op(Name),
    Case { sum: TypeRef, arms: Box<[Diagram; 2]> },
    Block(Box<Diagram>),
    While(Box<Diagram>),
    Proc(Call),
    OpAt(Call),
    Lfp { claim: Claim, ordinal: u32 },
    ProcLfp { proc: Call, ordinal: u32 },
    PremiseLfp { claim: Claim, premise: u32, ordinal: u32 },
    Approximant { equations: Vec<[Diagram; 2]>, boxes: Vec<(GenRef, u32)>, position: u32 },
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Diagram {
    pub inputs: Vec<TypeRef>,
    /// Each with the wires that it reads.
    pub nodes: Vec<(GenRef, Vec<Wire>)>,
    pub outputs: Vec<Wire>,
}

/// The terms of a sum, each with a coefficient such as `"-3/4"`.
pub type Number = Vec<(Unit, String)>;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unit {
    Symbol(Name),
    Pi,
    One,
}

/// A procedure or an op, with its arguments.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Call {
    pub name: Name,
    pub types: Vec<TypeRef>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub maps: Vec<Diagram>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub numbers: Vec<Number>,
}

/// A goal or an axiom of the file, with types for some of its atoms, or with arguments.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    pub name: Name,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub atoms: Vec<(TypeRef, TypeRef)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub types: Vec<TypeRef>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub maps: Vec<Diagram>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub numbers: Vec<Number>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Goal<L> {
    pub goal: Name,
    /// With this, the proof only bounds the distance between the sides.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub within: Option<Within>,
    pub lemmas: Vec<L>,
}

/// How a distance is bounded.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Within {
    /// The lemmas prove the goal with the second angle of each pair in the place of the first.
    Moves { mark: u32, angles: Vec<[Number; 2]> },
    /// There are no lemmas: the checker computes both sides.
    Matrices,
    /// Nor are there here: it takes their gates in this order.
    Windows(crate::checker::oracles::windows::Plan),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lemma<S> {
    /// Left out of the first lemma, which states the goal, and of one that quotes a claim.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub states: Option<[Diagram; 2]>,
    #[serde(default, skip_serializing_if = "Relation::is_equal")]
    pub relation: Relation,
    pub by: Reason<S>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Reason<S> {
    Steps(Vec<S>),
    Claim(Claim),
    Schema {
        claim: Claim,
        total: Vec<LemmaId>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        premises: Vec<LemmaId>,
        proof: Option<LemmaId>,
    },
    Brackets(Vec<LemmaId>),
    Chain(Vec<(LemmaId, Side)>),
    Antisymmetry([LemmaId; 2]),
    Hypothesis {
        approximant: GenRef,
        base: Vec<LemmaId>,
    },
    Induction {
        approximant: GenRef,
        base: Vec<LemmaId>,
        step: Vec<LemmaId>,
    },
    Evaluation,
    Paths(Box<paths::Argument>),
    Bisimulation(Box<[Equivalence]>),
    Automaton {
        premises: Vec<LemmaId>,
        equivalences: Box<[Equivalence]>,
        #[serde(default)]
        memory: crate::checker::oracles::automata::Memory,
    },
    Traces,
    Reorder(Box<[u32]>),
}
