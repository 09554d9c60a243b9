//! Which procedures are affine maps: `f ; discard = discard`, decided like any goal.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::decide::{Prover, Unsound, Verdict};
use super::proof::Limit;
use crate::budget::Budget;
use crate::checker::{Certificate, Checker, Lemma, NodeId, Reason, Step};
use crate::language::core::{ClaimId, ProcId, Program};
use crate::language::diagram::{Side, Style, Theory};
use crate::search::refuter::{Counterexample, where_ops_diverge};

/// Whether a procedure is affine, in every model of the file's axioms and at all type arguments.
#[derive(Clone, Debug)]
pub enum Affinity {
    /// The checker accepted a proof.
    Affine,
    /// In this model and on this input, it does not end with probability 1.
    NotAffine(Box<Counterexample>),
    Unknown(Limit),
}

/// With more procedures, deciding each alone could take long, since each would go through all that it calls.
const FEW: usize = 64;

/// A program with one more goal for each of its procedures.
pub struct Affinities {
    program: Arc<Program>,
    goals: Vec<ClaimId>,
    /// The answers that one pass over the whole program gave.
    plain: FxHashMap<ClaimId, Affinity>,
}

impl Affinities {
    /// `goals` say of each procedure that it is affine. The budget is for that pass.
    pub fn new(program: Program, goals: Vec<ClaimId>, budget: &Budget) -> Affinities {
        let program = Arc::new(program);
        let plain = if goals.len() > FEW { plain_answers(&program, &goals, budget) } else { FxHashMap::default() };
        Affinities { program, goals, plain }
    }

    /// Any other procedure has a prover of its own, so that no answer depends on whether another came in time.
    pub fn decide(&self, proc: ProcId, budget: &Budget) -> Result<Affinity, Unsound> {
        let goal = self.goals[proc.0 as usize];
        if let Some(affinity) = self.plain.get(&goal) {
            return Ok(affinity.clone());
        }
        Ok(match Prover::new(self.program.clone()).decide(goal, budget)? {
            Verdict::Proved(_) => Affinity::Affine,
            Verdict::Refuted(counterexample) => Affinity::NotAffine(counterexample),
            Verdict::Unknown(limit, _) => Affinity::Unknown(limit),
        })
    }
}

/// The procedures that are built from affine parts, and those that diverge if their ops do.
fn plain_answers(program: &Arc<Program>, goals: &[ClaimId], budget: &Budget) -> FxHashMap<ClaimId, Affinity> {
    let (mut theory, mut checker) = (Theory::new(program.clone(), Style::Compact), Checker::default());
    let (mut answers, mut others) = (FxHashMap::default(), Vec::new());
    for &goal in goals {
        let Ok(statement) = theory.claim_within(goal, budget) else { break };
        let nodes = (0..statement[Side::Left].nodes().len() as u32).map(NodeId).collect();
        let reason = Reason::Steps(vec![Step::Discard { nodes }, Step::Reflexivity]);
        let proof = Certificate { lemmas: vec![Lemma::equation(statement.clone(), reason)] };
        match checker.check(&mut theory, goal, &proof, budget) {
            Ok(()) => _ = answers.insert(goal, Affinity::Affine),
            Err(_) => others.push((goal, statement)),
        }
    }
    let found = others.iter().zip(where_ops_diverge(&theory, &others, budget));
    answers.extend(found.filter_map(|(goal, found)| Some((goal.0, Affinity::NotAffine(Box::new(found?))))));
    answers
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
