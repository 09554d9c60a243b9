//! Lemmas from the overlaps of equations between diagrams, which the e-graph is then given.
//!
//! In a Hopf algebra, the antipode's law overlaps the bialgebra law in `comul(mul(x, y))`. A few such lemmas on lies
//! `antipode(mul(x, y)) = mul(antipode(y), antipode(x))`, whose proof passes through diagrams four times its size.

use std::cell::{OnceCell, RefCell};

use crate::diagram::Side;
use crate::prover::completion::{Completer, Nets, is_between_terms};
use crate::prover::normalise::{Restated, reduction};
use crate::prover::proof::{Proof, Rule};
use crate::prover::saturation::{SaturationLimits, USUAL, both_ways, saturate};
use crate::prover::tactic::{About, Applied, GoalState, Progress, Tactic};

/// The work at the least effort. It doubles with each level, up to the last.
const WORK: u64 = 500_000;
const LAST_LEVEL: u32 = 11;
/// How many lemmas the e-graph is given, and how many more with each level.
const LEMMAS: usize = 12;
/// The work of completion that is worth one unit of the e-graph's.
const WORK_PER_FORM: u64 = 100;

#[derive(Default)]
pub struct Overlap {
    completer: OnceCell<Option<RefCell<Completer<Nets>>>>,
}

impl Tactic for Overlap {
    fn about(&self) -> About {
        About { name: "overlap", summary: "derives lemmas from the overlaps of equations between diagrams" }
    }

    fn on_goal(&self, proof: &mut Proof, goal: &mut GoalState) -> Applied {
        let start = || {
            let premises = &proof.known.premises;
            let are_terms =
                premises.iter().all(|&premise| is_between_terms(proof.theory, proof.book.statement(premise)));
            // What overlaps would show of a few gates, exact evaluation does.
            (!are_terms && !proof.theory.program().is_quantum())
                .then(|| Completer::new(proof, premises).map(RefCell::new))?
        };
        let completer = self.completer.get_or_init(start).as_ref().filter(|_| proof.level <= LAST_LEVEL);
        let Some(mut completer) = completer.map(RefCell::borrow_mut) else { return Ok(Progress::None) };
        let stated = proof.book.statement(goal.lemma).clone();
        let restated = Restated::new(proof, &stated, reduction)?;
        let work = WORK << proof.level;
        let was_saturated = completer.is_saturated();
        let mut lemma = completer.prove(proof, &restated.equation, work)?;
        if lemma.is_none() && !was_saturated {
            let derived = completer.lemmas(proof, LEMMAS * (1 + proof.level as usize))?;
            let mut rules = both_ways(proof);
            rules.extend(derived.iter().flat_map(|&lemma| Side::BOTH.map(|from| Rule { lemma, from })));
            let had_hit_limit = proof.pass.hit_limit;
            if !derived.is_empty() {
                lemma = saturate(
                    proof,
                    &restated.equation,
                    &rules,
                    SaturationLimits { work: work / WORK_PER_FORM, ..USUAL },
                )?;
            }
            proof.pass.hit_limit = had_hit_limit;
        }
        match lemma {
            Some(lemma) => proof.book.prove_by_chain(goal.lemma, restated.chain_from_new(lemma)),
            None => proof
                .want_rounds(u32::from(!completer.is_saturated() && proof.level < LAST_LEVEL && !proof.traits.looping)),
        }
        Progress::closed_if(lemma.is_some())
    }
}
