//! The turns of the methods at a goal. The search runs in rounds, each with about twice the effort of the last, so no method
//! can keep the others from their turns. A method declines a goal that does not suit it.

use super::automata::Automata;
use super::conjecture::{apart, is_plausible};
use super::methods::Methods;
use super::premises::{Earlier, conditions, measure, pose};
use super::proof::{
    Attempt, Attempted, Effort, Laws, Outcome, Progress, Proof, Prospect, Prove, Solution, Solve, Tactic, closed,
    prove_by,
};
use super::saturation::{by_chain, by_conditions, conclude, has_conditions};
use super::{cyclic, fixpoint, normalise, order};
use crate::budget::{Budget, Exhausted};
use crate::checker::{Certificate, LemmaId, Reason};
use crate::language::core::{ClaimId, Relation};
use crate::language::diagram::{Equation, Side, Theory};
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
    |_, proof, goal| backwards(proof, goal),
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
    |_, proof, _| forwards(proof),
    |_, proof, goal| cyclic::search(proof, goal),
    |it, proof, goal| it.automata.compare(proof, goal),
    |it, proof, goal| it.fixpoint.with_properties(proof, goal),
    |it, proof, goal| it.completion.on_diagrams(proof, goal),
    |it, proof, goal| it.saturation.thoroughly(proof, goal),
    Methods::by_antisymmetry,
];

/// For an inequality.
const ORDER: &[Turn] = &[
    |_, proof, goal| by_lemma(proof, goal, Tactic::Evaluate, order::by_evaluation),
    |_, proof, goal| backwards(proof, goal),
    |_, proof, goal| by_lemma(proof, goal, Tactic::Saturate, by_chain),
    |_, proof, goal| by_lemma(proof, goal, Tactic::Guards, order::by_union),
    |_, proof, goal| cyclic::search(proof, goal),
    |_, proof, goal| Automata::default().compare(proof, goal),
];

/// For a goal that is an inequality, whose sides may be equal after all.
const ORDER_ROUND: &[Turn] =
    &[|it, proof, goal| it.within(proof, goal, ORDER), |_, proof, _| forwards(proof), Methods::as_equation];

/// For an equation that is a premise of some instance.
const PREMISE: &[Turn] = &[
    |_, proof, goal| Outcome::proved_if(closed(prove_by(proof, goal, normalise::by_simplifying))?),
    |it, proof, goal| it.saturation.at_first(proof, goal),
    |it, proof, goal| it.saturation.by_parts(proof, goal),
    |_, proof, goal| backwards(proof, goal),
    |_, proof, goal| cyclic::search(proof, goal),
    |it, proof, goal| it.automata.compare(proof, goal),
    Methods::by_antisymmetry,
];

/// The turn of a tactic that finds a lemma with the goal's statement.
fn by_lemma(proof: &mut Proof, goal: LemmaId, tactic: Tactic, prove: Prove) -> Attempted {
    let (equation, relation) = (proof.book.statement(goal).clone(), proof.book.relation(goal));
    let (found, hit_limit) = proof.watching_limits(|proof| proof.by(tactic, |proof| prove(proof, &equation, relation)));
    found?.into_iter().for_each(|lemma| proof.book.prove_as(goal, lemma));
    Ok(Outcome::Open(Prospect::AtLimit.only_if(hit_limit)))
}

/// From the goal to the premises of a claim.
fn backwards(proof: &mut Proof, goal: LemmaId) -> Attempted {
    if !has_conditions(proof, proof.book.statement(goal)) {
        return Ok(Outcome::Declined);
    }
    by_lemma(proof, goal, Tactic::Saturate, by_conditions)
}

/// From known premises to their conclusions.
fn forwards(proof: &mut Proof) -> Attempted {
    let is_new = !proof.known.conditional.is_empty() && proof.by(Tactic::Saturate, conclude)?;
    Ok(Outcome::Open(Prospect::Untried.only_if(is_new && proof.effort().0 < CONCLUDING)))
}

/// New conclusions are a reason for another round only so many times, since there may be no end of them.
const CONCLUDING: u32 = 4;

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
        let root = proof.book.add_as(goal.clone(), proof.traits.relation);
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
        conditions::begin_round(proof);
        let mut left =
            self.take_turns(proof, root, if proof.traits.relation.is_equal() { ROUND } else { ORDER_ROUND })?;
        left.prospect = left.prospect.max(conditions::end_round(proof));
        self.fixpoint.end_round(proof);
        self.exploration.end_round(proof);
        Ok(left)
    }

    /// Some turns as one.
    fn within(&self, proof: &mut Proof, goal: LemmaId, turns: &[Turn]) -> Attempted {
        let Leftover { trails, prospect } = self.take_turns(proof, goal, turns)?;
        Ok(trails.into_iter().next().map_or(Outcome::Open(prospect), |trail| Outcome::Suspect(trail, prospect)))
    }

    /// An equation is two inequalities, which helps only if some others are known.
    fn by_antisymmetry(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        if !proof.known.has_inequalities() {
            return Ok(Outcome::Declined);
        }
        let equation = proof.book.statement(goal).clone();
        let halves = Side::BOTH.map(|side| proof.book.state_as(&equation, Relation::with_below(side)));
        for half in halves {
            let outcome =
                if proof.book.wants_proof(half) { self.within(proof, half, ORDER)? } else { Outcome::Declined };
            if !proof.book.is_proved(half) {
                return Ok(outcome);
            }
        }
        proof.book.conclude(goal, Reason::Antisymmetry(halves));
        Ok(Outcome::Proved)
    }

    fn as_equation(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        let lemma = proof.book.state(&proof.book.statement(goal).clone());
        let is_open = proof.book.wants_proof(lemma) && is_plausible(proof, lemma);
        let outcome = if is_open { self.within(proof, lemma, ROUND)? } else { Outcome::Declined };
        if proof.book.is_proved(lemma) {
            proof.book.prove_by_chain(goal, vec![(lemma, Side::Left)]);
        }
        Ok(outcome)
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

    fn prove_premise(&self, proof: &mut Proof, lemma: LemmaId) -> Result<(), Exhausted> {
        let (outer, reached) = (proof.traits, proof.reached_by(lemma));
        let tried = apart(proof, &[], |proof| {
            proof.traits.looping = reached.iter().any(|&generator| proof.loops(generator));
            proof.traits.inductive = proof.needs_induction(&reached);
            let turns = if proof.book.relation(lemma).is_equal() { PREMISE } else { ORDER };
            if is_plausible(proof, lemma) {
                Methods::default().take_turns(proof, lemma, turns).map(drop)
            } else {
                Ok(())
            }
        });
        proof.traits = outer;
        tried
    }

    fn prove_law(&self, theory: &mut Theory, law: ClaimId, laws: Laws, budget: Budget) -> Option<Certificate> {
        let (methods, equation, premises) =
            (Methods::default(), theory.claim(law), Vec::from_iter(theory.program().premises(law)));
        let mut proof = Proof::new(theory, &methods, laws, budget);
        proof.traits.relation = proof.theory.program()[law].relation;
        let (root, _) = methods.prepare(&mut proof, &equation, &premises, &mut []).ok()?;
        for effort in (0..LAW_ROUNDS).map(Effort) {
            methods.round(&mut proof, root, effort).ok()?;
            if proof.book.is_proved(root) {
                return Some(proof.book.certificate(root, false).0);
            }
        }
        None
    }
}
