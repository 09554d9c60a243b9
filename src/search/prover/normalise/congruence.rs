//! Congruence for boxes: copairs with equal arms are equal, and so are loops with equal bodies.

use std::sync::Arc;

use crate::checker::{Alignment, LemmaId, NodeId, Step};
use crate::language::diagram::{DefKind, Diagram, Gen, Side, Theory, Wire};
use crate::search::prover::proof::{Proof, STUCK, Solution, prove_by, using_by};

/// The arms of a copair, or the body of a loop.
pub fn sheets(theory: &Theory, generator: Gen) -> &[Arc<Diagram>] {
    match generator.def().map(|def| &theory[def].kind) {
        Some(DefKind::Case(_, arms)) => arms,
        Some(DefKind::While(body)) => std::slice::from_ref(body),
        _ => &[],
    }
}

/// Proves a lemma that equates two copairs, by cases, or two loops, by fixpoint induction. `insides` equate their
/// [`sheets`], and `prove` is asked for those that have no proof.
pub fn by_insides(
    proof: &mut Proof,
    lemma: LemmaId,
    insides: &[LemmaId],
    mut prove: impl FnMut(&mut Proof, LemmaId) -> Solution,
) -> Solution {
    let is_loop = insides.len() == 1;
    prove_by(proof, lemma, |proof, attempt| {
        if is_loop {
            for node in [NodeId(0), NodeId(1)] {
                proof.must_take(attempt, Step::Unroll { node })?;
            }
        }
        let start = proof.snapshot(attempt);
        let tests = Side::BOTH.map(|side| attempt.whole(side).nodes[0]);
        proof.must_take(attempt, Step::CaseEta { wire: Wire(0) })?;
        for case in Side::BOTH {
            if case == Side::Right {
                attempt.next_case(start);
                attempt.state.take_case(proof.theory, Wire(0), case).map_err(|_| STUCK)?;
            }
            let mut arguments: Vec<Wire> = attempt.state.reads(tests[0]).collect();
            for node in tests {
                proof.must_take(attempt, [Step::CaseLeft { node }, Step::CaseRight { node }][case].clone())?;
            }
            if !is_loop {
                let state = &attempt.state;
                arguments.splice(..1, state.reads(state.value(arguments[0]).ok_or(STUCK)?));
                let arms = insides[case as usize];
                using_by(proof, attempt, arms, attempt.instance_of(arms, arguments), |proof| prove(proof, arms))?;
            } else if case == Side::Left {
                proof.must_take(attempt, Step::Reflexivity)?;
            } else {
                // Each side is now its body, and then its loop again.
                let mut places = Side::BOTH.map(|side| attempt.whole(side));
                let again = [places[0].nodes.pop().ok_or(STUCK)?, places[1].nodes.pop().ok_or(STUCK)?];
                for side in Side::BOTH {
                    places[side].outputs = attempt.state.reads(again[side]).map(Some).collect();
                }
                let cut = Step::Cut(Box::new(Alignment { lemma: insides[0], arguments, places }));
                using_by(proof, attempt, insides[0], cut, |proof| prove(proof, insides[0]))?;
                proof.must_take(attempt, attempt.instance_of(lemma, attempt.state.reads(again[0]).collect()))?;
            }
        }
        Ok(())
    })
}
