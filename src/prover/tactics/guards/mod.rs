//! Proves the whole goal by a bisimulation in which tests of bits are Boolean functions, and not paths.
//!
//! `if and(a, b) then { s = p(s) }` and `if b then { if a then { s = p(s) } }` both call `p` where `a ∧ b` holds. The cost
//! follows the number of calls in the text. With no call, this compares two Boolean circuits.
//!
//! Pure tests are bits too, under the premises that rule out runs. With coins or `any`, it compares weighted traces.

mod solver;
mod sweep;
#[cfg(test)]
mod tests;
mod trail;

use std::cell::Cell;

use self::sweep::Sweeper;
use crate::budget::Exhausted;
use crate::checker::guards::{Bisimulation, Reordered, Stop, Subject, distinguishing_trace, is_choice, is_test};
use crate::checker::{LemmaId, Reason};
use crate::diagram::{Equation, Gen, Theory};
use crate::lang::OpId;
use crate::prover::proof::Proof;
use crate::prover::tactic::{About, Applied, GoalState, Progress, Tactic};
use crate::refuter::Trail;

/// The work allowed in the first round: this much, and so much more for each wire of the goal.
const WORK: [u64; 2] = [2_000_000, 100];
/// How many times as much a weighted automaton gets.
const WEIGHTED: u64 = 50;
/// The conflicts that the SAT solver may meet in the first round.
const CONFLICTS: u64 = 30_000;

#[derive(Default)]
pub struct Guards {
    /// Whether it has been tried with premises, and the last round in which it was; all of them, if more effort would change nothing.
    tried: Cell<Option<(bool, u32)>>,
}

enum Finding {
    Equal(Reason),
    /// With a run for the refuter, and whether more work might help.
    Apart {
        lead: Option<Trail>,
        may_yet: bool,
    },
}

impl Tactic for Guards {
    fn about(&self) -> About {
        About { name: "guards", summary: "matches the calls of both sides, with their tests as Boolean functions" }
    }

    fn on_goal(&self, proof: &mut Proof, goal: &mut GoalState) -> Applied {
        // The checker's step stands for many laws at once, so it is not taken where the user has ruled one out.
        let premises = Vec::from_iter(proof.known.premises.iter().copied().filter(|&it| proof.book.is_proved(it)));
        let has_premises = !premises.is_empty();
        if self.tried.get() >= Some((has_premises, proof.level)) || !proof.laws.is_whole() {
            return Ok(Progress::None);
        }
        let equation = proof.book.statement(goal.lemma).clone();
        let work = WORK[1].saturating_mul(proof.traits.wires).saturating_add(WORK[0]).saturating_mul(1 << proof.level);
        let theory = &*proof.theory;
        let ops = || (0..theory.program().ops.len() as u32).map(|op| Gen::Op(OpId(op)));
        let reaches = |is: fn(&Theory, Gen) -> bool| {
            theory.reachable(equation.0.iter().map(|side| &**side)).into_iter().any(|it| is(theory, it))
        };
        let attempt = if theory.program().has_fixed_model() && !has_premises && reaches(is_choice) {
            by_traces(proof, &equation, work.saturating_mul(WEIGHTED))?
        } else if ops().any(|op| is_test(theory, op)) && (has_premises || reaches(is_test)) {
            by_bisimulation(proof, &equation, Some(premises), work)?
        } else if proof.traits.tests > 0 && self.tried.get() < Some((false, proof.level)) {
            by_bisimulation(proof, &equation, None, work)?
        } else {
            return Ok(Progress::None);
        };
        let may_yet = match attempt {
            Finding::Equal(reason) => {
                proof.book.conclude(goal.lemma, reason);
                return Ok(Progress::Closed);
            }
            Finding::Apart { lead, may_yet } => {
                // The results of a gate are not free to choose.
                proof.lead = lead.filter(|_| !proof.theory.program().is_quantum() && goal.restated.is_none());
                may_yet
            }
        };
        proof.budget.check()?;
        self.tried.set(Some((has_premises, if may_yet { proof.level } else { u32::MAX })));
        proof.pass.hit_limit |= may_yet;
        Ok(Progress::None)
    }
}

/// With premises, even if they are none, pure tests are symbolic.
fn by_bisimulation(
    proof: &Proof,
    equation: &Equation,
    premises: Option<Vec<LemmaId>>,
    work: u64,
) -> Result<Finding, Exhausted> {
    let reorder = |premises: &[LemmaId]| {
        Reordered::new(proof.theory, [equation].into_iter().chain(premises.iter().map(|&it| proof.book.statement(it))))
    };
    let reordered = premises.as_deref().map(reorder);
    let subject = reordered.as_ref().map_or(Subject::Flags(equation), Subject::Tests);
    let mut sweeper = Sweeper::new(CONFLICTS << proof.level, proof.budget);
    let mut bisimulation = Bisimulation::new(proof.theory, subject, &mut sweeper, &proof.budget, work);
    Ok(match (bisimulation.run(), premises) {
        (Ok(()), None) => Finding::Equal(Reason::Bisimulation(sweeper.into_equivalences())),
        // Each premise makes gates, so those that say nothing can only be left out by starting again.
        (Ok(()), Some(premises)) if bisimulation.used().len() < premises.len() => {
            let used = bisimulation.used().iter().map(|&at| premises[at]).collect();
            return by_bisimulation(proof, equation, Some(used), work);
        }
        (Ok(()), Some(premises)) => {
            Finding::Equal(Reason::Automaton { premises, equivalences: sweeper.into_equivalences() })
        }
        (Err(Stop::Exhausted(limit)), _) => return Err(limit),
        (Err(Stop::Apart { pair, guard }), _) => {
            let (gates, route) = bisimulation.into_route(pair);
            let lead = trail::along(proof.theory, equation, (&gates, &route, guard), sweeper.solver());
            Finding::Apart { lead, may_yet: sweeper.solver().gave_up }
        }
        (Err(stop), _) => Finding::Apart { lead: None, may_yet: stop == Stop::OutOfWork },
    })
}

fn by_traces(proof: &Proof, equation: &Equation, work: u64) -> Result<Finding, Exhausted> {
    Ok(match distinguishing_trace(proof.theory, equation, &proof.budget, work) {
        Ok(None) => Finding::Equal(Reason::Traces),
        Ok(Some(trace)) => Finding::Apart { lead: trail::of_trace(proof.theory, equation, &trace), may_yet: false },
        Err(Stop::Exhausted(limit)) => return Err(limit),
        Err(stop) => Finding::Apart { lead: None, may_yet: stop == Stop::OutOfWork },
    })
}
