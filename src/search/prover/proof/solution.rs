//! How the search for a proof can end.

use super::witness::Witness;
use crate::budget::Exhausted;
use crate::semantics::model::Undecided;

/// Why a branch was not closed.
#[derive(Debug)]
pub enum Unsolved {
    /// No move is left. Where the branch is likely to be a real run, this comes with inputs that lead there.
    Stuck(Option<Box<Witness>>),
    Exhausted(Exhausted),
}

/// No move is left, and there is nothing to tell the refuter.
pub const STUCK: Unsolved = Unsolved::Stuck(None);

impl From<Exhausted> for Unsolved {
    fn from(limit: Exhausted) -> Unsolved {
        Unsolved::Exhausted(limit)
    }
}

pub type Solution = Result<(), Unsolved>;

/// Whether the branch was closed, for a caller that has something else to try.
pub fn closed(outcome: Solution) -> Result<bool, Exhausted> {
    match outcome {
        Err(Unsolved::Exhausted(limit)) => Err(limit),
        outcome => Ok(outcome.is_ok()),
    }
}

/// Why a goal is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    #[error("{0}")]
    Exhausted(Exhausted),
    /// More time would not help.
    #[error("the proof has nothing more to try")]
    NoMoves,
    /// Axioms or lemmas with parameters kept giving new instances.
    #[error("the search is past its limit of {0} instances of the laws, axioms and goals that have parameters")]
    Instances(usize),
    /// The proof of a premise kept needing another.
    #[error("a chain of premises is past the limit of {0}")]
    Premises(u32),
    /// The goal is part of an instance of a theory.
    #[error("it is a theorem of an instance, and not all of that theory's axioms are proved there")]
    Obligations,
    /// Saturation stopped with rewrites left to try.
    #[error("the e-graph is at its limit of {0} diagrams")]
    EGraph(usize),
    /// The goal has written steps, and one of them does not follow.
    #[error("the step on line {0} does not follow")]
    WrongStep(usize),
    /// What is left of the goal is beyond exact evaluation.
    #[error("rewriting does not close the goal, and {0}")]
    Evaluation(Undecided),
    /// What is left of a quantum goal is false, but it may say more than the goal does.
    #[error("evaluation does not close the goal, and no input was found on which the sides differ")]
    Differs,
    /// The same, where some angles are decimals.
    #[error("the decimal angles do not cancel exactly, and no difference was found that rounding could not explain")]
    Rounding,
}
