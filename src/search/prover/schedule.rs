//! The turns of the methods at a goal. The search runs in rounds, each with about twice the effort of the last, so no method
//! can keep the others from their turns. A method declines a goal that does not suit it.

use super::methods::Methods;
use super::premises::{Earlier, measure, pose};
use super::proof::{Attempt, Attempted, Effort, Laws, Outcome, Progress, Proof, Prospect, Solution, Solve};
use super::{cyclic, fixpoint, normalise};
use crate::budget::{Budget, Exhausted};
use crate::checker::{Certificate, LemmaId};
use crate::language::core::ClaimId;
use crate::language::diagram::{Equation, Theory};
use crate::search::refuter::Trail;
use crate::stack::deep;

type Turn = fn(&Methods, &mut Proof, LemmaId) -> Attempted;

/// Before the refuter has had a turn, or any premise has been looked at. These take about as long as reading the goal.
const AT_ONCE: &[Turn] =
    &[|_, proof, goal| normalise::by_reordering(proof, goal), |it, proof, goal| it.automata.if_suited(proof, goal)];

/// Once the premises are stated.
const PREPARATION: &[Turn] =
    &[|it, proof, goal| it.automata.if_suited(proof, goal), |it, proof, goal| it.saturation.prepare(proof, goal)];

/// The cheap turns come first, then those that find lemmas, then the search of all the branches, and then the long shots.
const ROUND: &[Turn] = &[
    |it, proof, goal| it.evaluation.on_goal(proof, goal),
    |it, proof, goal| it.automata.remove_dead_code(proof, goal),
    |it, proof, goal| it.saturation.at_first(proof, goal),
    |it, proof, goal| it.completion.on_terms(proof, goal),
    |it, proof, goal| it.saturation.by_parts(proof, goal),
    |_, proof, goal| fixpoint::with_equal_procedures(proof, goal),
    |_, proof, goal| fixpoint::with_shared_calls(proof, goal),
    |it, proof, goal| it.automata.if_suited(proof, goal),
    |_, proof, goal| fixpoint::in_lockstep(proof, goal),
    |it, proof, _| it.saturation.change_presentation(proof),
    |it, proof, goal| it.exploration.find_lemmas(proof, goal),
    |it, proof, goal| it.fixpoint.by_stages(proof, goal),
    |_, proof, goal| cyclic::search(proof, goal),
    |it, proof, goal| it.automata.compare(proof, goal),
    |it, proof, goal| it.fixpoint.with_properties(proof, goal),
    |it, proof, goal| it.completion.on_diagrams(proof, goal),
    |it, proof, goal| it.saturation.thoroughly(proof, goal),
];

/// How many rounds the proof of a law may take.
const LAW_ROUNDS: u32 = 4;

/// What some turns leave of a goal that they have not proved.
#[derive(Default)]
pub struct Leftover {
    /// Runs on which the sides may differ.
    pub trails: Vec<Trail>,
    pub prospect: Prospect,
}

impl Methods {
    /// States a goal with no premise, and gives it the turns that need none.
    pub fn at_once(&self, proof: &mut Proof, goal: &Equation) -> Result<(LemmaId, Leftover), Exhausted> {
        measure(proof, goal);
        let root = proof.book.add(goal.clone());
        Ok((root, self.take_turns(proof, root, AT_ONCE)?))
    }

    /// States a goal with its premises.
    pub fn prepare(
        &self,
        proof: &mut Proof,
        goal: &Equation,
        axioms: &[ClaimId],
        earlier: &mut [Earlier],
    ) -> Result<(LemmaId, Leftover), Exhausted> {
        let root = pose(proof, goal, axioms, earlier)?;
        Ok((root, self.take_turns(proof, root, PREPARATION)?))
    }

    pub fn round(&self, proof: &mut Proof, root: LemmaId, effort: Effort) -> Result<Leftover, Exhausted> {
        log::debug!("round {}", effort.0);
        proof.begin_round(effort);
        let left = self.take_turns(proof, root, ROUND)?;
        self.fixpoint.end_round(proof);
        self.exploration.end_round(proof);
        Ok(left)
    }

    /// Stops once the book has a proof of `root`.
    fn take_turns(&self, proof: &mut Proof, root: LemmaId, turns: &[Turn]) -> Result<Leftover, Exhausted> {
        let (stated, mut goal, mut reductions, mut left) = (proof.traits, root, Vec::new(), Leftover::default());
        proof.ledger.charge(None);
        for turn in turns {
            match turn(self, proof, goal)? {
                Outcome::Proved => break,
                Outcome::Reduced(restated) => {
                    let new = proof.book.state(&restated.equation);
                    reductions.push((std::mem::replace(&mut goal, new), restated));
                    proof.traits.inductive = proof.needs_induction(&proof.reached_by(goal));
                }
                Outcome::Suspect(trail, prospect) => {
                    left.trails.push(trail);
                    left.prospect = left.prospect.max(prospect);
                }
                Outcome::Open(prospect) => left.prospect = left.prospect.max(prospect),
                Outcome::Halted(prospect) => {
                    left.prospect = prospect;
                    break;
                }
                Outcome::Declined => {}
            }
            if proof.book.is_proved(goal) {
                break;
            }
        }
        proof.traits = stated;
        while proof.book.is_proved(goal)
            && let Some((earlier, restated)) = reductions.pop()
        {
            proof.book.prove_by_chain(earlier, restated.chain_from_new(std::mem::replace(&mut goal, earlier)));
        }
        Ok(left)
    }
}

impl Solve for Methods {
    fn solve(&self, proof: &mut Proof, attempt: &mut Attempt, depth: u32) -> Solution {
        deep(|| {
            while self.advance(proof, attempt, depth)? != Progress::Closed {
                proof.tick()?;
            }
            Ok(())
        })
    }

    fn prove_law(&self, theory: &mut Theory, equation: &Equation, laws: Laws, budget: Budget) -> Option<Certificate> {
        let methods = Methods::default();
        let mut proof = Proof::new(theory, &methods, laws, budget);
        let (root, _) = methods.prepare(&mut proof, equation, &[], &mut []).ok()?;
        for effort in (0..LAW_ROUNDS).map(Effort) {
            methods.round(&mut proof, root, effort).ok()?;
            if proof.book.is_proved(root) {
                return Some(proof.book.certificate(root, false).0);
            }
        }
        None
    }
}
