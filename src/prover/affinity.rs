//! Which procedures are affine maps: `f ; discard = discard`, decided like any goal.

use std::fmt;
use std::sync::Arc;

use super::decide::{Prover, Unsound, Verdict};
use super::proof::Limit;
use crate::budget::Budget;
use crate::lang::{ClaimId, ProcId, Program};
use crate::refuter::Counterexample;
use crate::typing::pose_affinities;

/// Whether a procedure is affine, in every model of the file's axioms and at all type arguments.
#[derive(Debug)]
pub enum Affinity {
    /// The checker accepted a proof.
    Affine,
    /// In this model and on this input, it does not end with probability 1.
    NotAffine(Box<Counterexample>),
    Unknown(Limit),
}

/// A program with one more goal for each of its procedures.
pub struct Affinities {
    program: Arc<Program>,
    goals: Vec<ClaimId>,
}

impl Affinities {
    pub fn new(mut program: Program) -> Affinities {
        let goals = pose_affinities(&mut program);
        Affinities { program: Arc::new(program), goals }
    }

    /// Each procedure has a prover of its own, so that no answer depends on whether another came in time.
    pub fn decide(&self, proc: ProcId, budget: &Budget) -> Result<Affinity, Unsound> {
        Ok(match Prover::new(self.program.clone()).decide(self.goals[proc.0 as usize], budget)? {
            Verdict::Proved(_) => Affinity::Affine,
            Verdict::Refuted(counterexample) => Affinity::NotAffine(counterexample),
            Verdict::Unknown(limit, _) => Affinity::Unknown(limit),
        })
    }
}

impl fmt::Display for Affinity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Affinity::Affine => f.write_str("affine"),
            Affinity::Unknown(limit) => write!(f, "unknown: {limit}"),
            Affinity::NotAffine(counterexample) => {
                let sections = counterexample.sections();
                let part = |label: &str, lead: &str, between: &str| {
                    let section = sections.iter().find(|section| section.0 == label && !section.1.is_empty());
                    section.map_or(String::new(), |section| format!("{lead}{}", section.1.join(between)))
                };
                let parts = [part("left", "", ", "), part("input", " on ", ""), part("ops", " when ", "; ")];
                write!(f, "not affine: {}", parts.concat())
            }
        }
    }
}
