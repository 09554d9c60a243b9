//! Why a certificate is rejected.

use super::LemmaId;
use crate::budget::Exhausted;
use crate::language::diagram::IllFormed;

/// What is wrong with a step or a lemma.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("it names a node that is not there")]
    NoSuchNode,
    #[error("it names a wire that is not there")]
    NoSuchWire,
    #[error("it names a lemma that is not there")]
    NoSuchLemma,
    #[error("the rule does not apply at that place")]
    Inapplicable,
    #[error("a node is not on the side where the rule needs it")]
    WrongSide,
    #[error("what should be the same differs")]
    Different,
    #[error("the lemma does not match at that place")]
    Mismatch,
    #[error("the match is not convex")]
    NotConvex,
    #[error("a wire inside the match is read outside it")]
    Escapes,
    #[error("a wire is still read after its source is gone")]
    Dangling,
    #[error("a wire that is not classical would be used twice")]
    Copied,
    #[error("the node is not affine")]
    NotAffine,
    #[error("the node uses an op that is not pure or an atom that is not classical, so it cannot be copied")]
    NotPure,
    #[error("a wire is not one that both sides share")]
    NotCommon,
    #[error("the steps end before every case is closed")]
    Unfinished,
    #[error("every case is already closed")]
    Finished,
    #[error("it does not state the file's goal")]
    OtherGoal,
    #[error("the rewrite states nothing: its last `?` could not be filled, or it is no converse of its rule")]
    Unstated,
    #[error("it is not what the file's `{0}` states")]
    OtherClaim(String),
    #[error("it uses `{0}`, which is neither an axiom nor an earlier goal that has been checked")]
    Unproved(String),
    #[error("it uses `{0}` at other types, but that rests on an op or an axiom")]
    NotParametric(String),
    #[error("it uses `{0}` with no lemma that an argument is as total or pure as its parameter")]
    NotTotal(String),
    #[error("it assumes that `{0}` exists and is total, but that is a parameter of another item")]
    OthersParameter(String),
    #[error("it needs an inequality that what it cites does not state")]
    WrongWay,
    #[error("it takes `bot` for the lower side, and the lemma does not state only that inequality")]
    NotBelow,
    #[error(
        "the sides are not two circuits on few qubits, with no loop, no bit as an input, and no parameter or function in an angle"
    )]
    NotNarrow,
    #[error("the matrices of the sides are not within the limit")]
    NotNear,
    #[error("its windows do not pair the lines, or do not take each gate in turn on few enough lines")]
    Plan,
    #[error("it uses `{0}` with no lemma that states one of its premises, at fresh parameters")]
    Undischarged(String),
    #[error("it assumes `{0}`, which is a premise of another claim")]
    OthersPremise(String),
    #[error("it or a premise is not the equation that its induction has at that stage")]
    OtherInduction,
    #[error("evaluation does not confirm it: {0}")]
    Evaluation(String),
    #[error("under some guard, one side returns and the other may not return the same")]
    NotBisimilar,
    #[error("a clause about its guards does not follow by unit propagation")]
    NotImplied,
    #[error("it lies on a cycle in which no input shrinks, and no loop is unrolled on both sides")]
    Unfounded,
    #[error("its moves have no bound: each must turn a rotation by a known angle, outside every loop and op")]
    Unbounded,
    #[error("a box is taken to be total, pure or free of loops, and its contents do not show that")]
    Misjudged,
    #[error("its statement is ill-formed: {0}")]
    IllFormed(#[from] IllFormed),
    #[error("{0}")]
    Exhausted(#[from] Exhausted),
}

/// A fault, and where it is. Lemmas and steps count from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("lemma {}{}: {fault}", lemma.0, step.map(|step| format!(", step {step}")).unwrap_or_default())]
pub struct Rejection {
    pub lemma: LemmaId,
    pub step: Option<usize>,
    pub fault: Fault,
}

pub fn require(condition: bool, fault: Fault) -> Result<(), Fault> {
    if condition { Ok(()) } else { Err(fault) }
}
