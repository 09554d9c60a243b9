//! Chooses the kind of automaton that suits two sides, and compares theirs.

use super::sweep::Sweeper;
use super::trail;
use crate::budget::Exhausted;
use crate::checker::oracles::automata::{
    Bisimulation, Memory, Reordered, Stop, Subject, distinguishing_trace, is_choice, is_linear_test, is_test,
};
use crate::checker::{LemmaId, Reason};
use crate::language::core::Relation;
use crate::language::diagram::{Equation, Gen};
use crate::search::prover::proof::Proof;
use crate::search::refuter::Trail;

/// The work allowed at the least effort: this much, and so much more for each wire of the goal.
const WORK: [u64; 2] = [2_000_000, 100];
/// How many times as much a weighted automaton gets.
const WEIGHTED: u64 = 50;
/// The conflicts that the SAT solver may meet at the least effort.
pub const CONFLICTS: u64 = 30_000;

pub enum Comparison {
    Equal(Reason),
    /// With a run on which the sides may differ, and whether more work might help.
    Apart {
        trail: Option<Trail>,
        is_unfinished: bool,
    },
}

/// The premises that an automaton may cite. A cycle of lemmas cannot go through it.
pub fn premises(proof: &Proof) -> Vec<LemmaId> {
    proof.known.premises.iter().copied().filter(|&it| proof.book.is_proved(it)).collect()
}

pub fn allowed_work(proof: &Proof) -> u64 {
    proof.effort().doubling(WORK[1].saturating_mul(proof.traits.wires).saturating_add(WORK[0]))
}

/// Compares the sides by the kind of automaton that suits them.
pub fn compare(proof: &Proof, equation: &Equation, relation: Relation) -> Result<Comparison, Exhausted> {
    // The checker's step stands for many laws at once, so it is not taken where the user has ruled one out.
    if !proof.laws.is_whole() {
        return Ok(Comparison::Apart { trail: None, is_unfinished: false });
    }
    let (theory, premises) = (&*proof.theory, premises(proof));
    let program = theory.program();
    let has_tests = || theory.census().pure_ops.iter().any(|&op| is_test(theory, Gen::Op(op)));
    let reaches = |is: fn(&_, Gen) -> bool| {
        theory.reachable(equation.0.iter().map(|side| &**side)).into_iter().any(|it| is(theory, it))
    };
    if program.has_fixed_model() && reaches(is_choice) {
        let comparison = by_traces(proof, equation)?;
        if premises.is_empty() || matches!(comparison, Comparison::Equal(_)) {
            return Ok(comparison);
        }
    }
    let is_symbolic =
        if premises.is_empty() { has_tests() && reaches(is_test) } else { has_tests() || reaches(is_linear_test) };
    let first = by_bisimulation(proof, (equation, relation), is_symbolic.then(|| (premises.clone(), Memory::Guards)))?;
    if let Comparison::Apart { trail: None, is_unfinished: true } = first
        && let equal @ Comparison::Equal(_) =
            by_bisimulation(proof, (equation, relation), Some((premises, Memory::Newest)))?
    {
        return Ok(equal);
    }
    Ok(first)
}

/// The proved lemma that states an equation, if the automata of its sides are equal.
pub fn prove(proof: &mut Proof, equation: &Equation) -> Result<Option<LemmaId>, Exhausted> {
    Ok(match compare(proof, equation, Relation::Equal)? {
        Comparison::Equal(reason) => Some(proof.book.establish(equation, reason)),
        Comparison::Apart { .. } => None,
    })
}

pub fn reordered(proof: &Proof, equation: &Equation, premises: &[LemmaId], memory: Memory) -> Reordered {
    Reordered::new(
        proof.theory,
        [equation].into_iter().chain(premises.iter().map(|&it| proof.book.statement(it))),
        memory,
    )
}

/// With premises, even if they are none, pure tests are symbolic.
fn by_bisimulation(
    proof: &Proof,
    (equation, relation): (&Equation, Relation),
    given: Option<(Vec<LemmaId>, Memory)>,
) -> Result<Comparison, Exhausted> {
    let all = given.as_ref().map(|(premises, memory)| reordered(proof, equation, premises, *memory));
    let subject = all.as_ref().map_or(Subject::Flags(equation), Subject::Tests);
    let mut sweeper = Sweeper::new(proof.effort().doubling(CONFLICTS), proof.budget);
    let mut bisimulation = Bisimulation::new(proof.theory, subject, &mut sweeper, &proof.budget, allowed_work(proof));
    Ok(match (bisimulation.run(relation), given) {
        (Ok(()), None) => Comparison::Equal(Reason::Bisimulation(sweeper.into_equivalences())),
        // Each premise makes gates, so those that say nothing can only be left out by starting again.
        (Ok(()), Some((premises, memory))) if bisimulation.used().len() < premises.len() => {
            let used = bisimulation.used().iter().map(|&at| premises[at]).collect();
            return by_bisimulation(proof, (equation, relation), Some((used, memory)));
        }
        (Ok(()), Some((premises, memory))) => {
            Comparison::Equal(Reason::Automaton { premises, equivalences: sweeper.into_equivalences(), memory })
        }
        (Err(Stop::Exhausted(limit)), _) => return Err(limit),
        (Err(Stop::Apart { pair, guard }), _) => {
            let (gates, route) = bisimulation.into_route(pair);
            let trail = trail::along(proof.theory, equation, (&gates, &route, guard), sweeper.solver());
            Comparison::Apart { trail, is_unfinished: sweeper.solver().gave_up }
        }
        (Err(stop), _) => Comparison::Apart { trail: None, is_unfinished: stop == Stop::OutOfWork },
    })
}

fn by_traces(proof: &Proof, equation: &Equation) -> Result<Comparison, Exhausted> {
    let work = allowed_work(proof).saturating_mul(WEIGHTED);
    Ok(match distinguishing_trace(proof.theory, equation, &proof.budget, work) {
        Ok(None) => Comparison::Equal(Reason::Traces),
        Ok(Some(trace)) => {
            Comparison::Apart { trail: trail::of_trace(proof.theory, equation, &trace), is_unfinished: false }
        }
        Err(Stop::Exhausted(limit)) => return Err(limit),
        Err(stop) => Comparison::Apart { trail: None, is_unfinished: stop == Stop::OutOfWork },
    })
}
