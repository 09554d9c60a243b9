//! Considers both cases of a wire of sum type that a test is waiting for.
//!
//! `{ if b then { x = f(x) } else { x = f(x) } } = { x = f(x) }` becomes one branch with `ff` for `b`, and one with `tt`.

use crate::checker::{Origin, State};
use crate::diagram::{Side, Wire};
use crate::prover::normalise::share_source;
use crate::prover::proof::{NextMove, Proof, decided_by};
use crate::prover::tactic::{About, Applied, Branch, Phase, Progress, Tactic};

#[derive(Default)]
pub struct Split;

impl Tactic for Split {
    fn about(&self) -> About {
        About { name: "split", summary: "considers both cases of an input, or of the result of a pure call" }
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        let attempt = &mut *branch.attempt;
        let wire = match (branch.phase, branch.survey.next) {
            (Phase::Guess, _) => differing_input(&attempt.state),
            (_, Some(NextMove::Split(wire))) => Some(wire),
            (_, Some(NextMove::Decide(wire))) if share_source(proof, attempt, wire)? => Some(wire),
            (_, Some(NextMove::Decide(wire))) => {
                proof.pass.partial_tests.insert(decided_by(attempt, wire));
                return Ok(Progress::Changed);
            }
            _ => None,
        };
        wire.map_or(Ok(Progress::None), |wire| Progress::ending(proof.split(attempt, wire, branch.depth)))
    }
}

/// With nothing left to run, an input of finite type on which the outputs differ.
fn differing_input(state: &State) -> Option<Wire> {
    if state.nodes().next().is_some() || state.has_bottom() {
        return None;
    }
    let mut pairs: Vec<(Wire, Wire)> = state.outputs(Side::Left).zip(state.outputs(Side::Right)).collect();
    while let Some((l, r)) = pairs.pop() {
        match (state.value(l), state.value(r)) {
            _ if state.same(l, r) => {}
            (Some(l), Some(r)) if state.generator(l) == state.generator(r) => {
                pairs = state.reads(l).zip(state.reads(r)).collect()
            }
            _ => {
                return [l, r]
                    .into_iter()
                    .find(|&wire| state.origin(wire) == Origin::Input && state.ty(wire).summands().is_some());
            }
        }
    }
    None
}
