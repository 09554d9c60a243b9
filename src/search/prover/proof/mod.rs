//! What every part of the prover works on: the lemmas of one search, the proof of one lemma, and queries on its state.

mod attempt;
mod book;
mod context;
mod effort;
pub mod egraph;
mod knowledge;
mod ledger;
mod lemma;
mod matcher;
mod opaque;
mod outcome;
mod pass;
mod query;
mod sample;
mod solution;
mod spine;
mod survey;
mod tactic;
mod witness;

pub use self::attempt::{Attempt, Demand, History};
pub use self::book::{Book, Standing};
pub use self::context::{Proof, Solve};
pub use self::effort::Effort;
pub use self::knowledge::{Conditions, GoalTraits, Rule};

pub use self::ledger::Ledger;
pub use self::lemma::{
    INDUCTION, by_antisymmetry, prove, prove_by, prove_deepening, show_lemmas_with, shown, using, using_by,
};
pub use self::matcher::{Match, Matcher, PatternGraph, Query, SharedIndex, rewrite_step};
pub use self::opaque::Opaque;
pub use self::outcome::{Applied, Attempted, Branch, Outcome, Progress, Prospect, Prove, Restated};
pub use self::pass::{Pass, Suspended};
pub use self::query::{
    brackets, differing_input, is_ready, linear_leaves, needed, own_nodes, peel_step, read_alike, read_leaves,
    refolding, state_of, symbols,
};
pub use self::sample::{Data, Datum, Entry, Evidence, LARGER, SampleRun, Sampler, is_wrapper};
pub use self::solution::{Limit, STUCK, Solution, Unsolved, closed};
pub use self::survey::{NextMove, Survey, decided_by, survey_of};
pub use self::tactic::{Tactic, TacticSet};
pub use crate::proofs::{LawText, Laws, Part, Selection, Subgoal};
