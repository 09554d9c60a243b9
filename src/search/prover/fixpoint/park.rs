//! Proves two procedures equal, one inequality at a time.
//!
//! `F(lfp G) = lfp G` gives `lfp F ≤ lfp G` by Park's induction, and the same holds the other way round. Each of
//! those two equations is about one procedure, and in neither need the calls of the two bodies line up.

use super::replace::{boxes_are_equal, by_congruence, with_replacements};
use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Place, Rewrite, Step};
use crate::language::diagram::{DefId, Equation, Gen, Side, Substitution};
use crate::search::prover::conjecture::{is_plausible, prove_opaquely, try_to_prove};
use crate::search::prover::proof::{Proof, STUCK, Solution, by_antisymmetry, closed, prove_by, using_by};

/// How hard to try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// With the recursive calls opaque, which takes finitely many states.
    Opaque,
    /// With the whole search.
    Search,
}

/// The procedures that a box reaches, itself included.
pub fn callees(proof: &Proof, def: DefId) -> Vec<DefId> {
    let boxes = proof.theory.reachable_from(Gen::Box(def)).into_iter().filter_map(Gen::def);
    boxes.filter(|&callee| proof.is_procedure(callee)).collect()
}

/// Proves a lemma that equates two procedures.
pub fn by_park_induction(
    proof: &mut Proof,
    lemma: LemmaId,
    pair: [DefId; 2],
    method: Method,
) -> Result<bool, Exhausted> {
    let group = group_of(proof, pair);
    for (&pair, side) in group.iter().flat_map(|pair| Side::BOTH.map(|side| (pair, side))) {
        let [_, fixpoint] = premises(proof, &group, pair, side);
        if !prove_premise(proof, fixpoint, method)? {
            return Ok(false);
        }
    }
    closed(conclude(proof, lemma, pair, &group))
}

/// Proves a lemma by way of the same one with its procedures replaced.
fn prove_premise(proof: &mut Proof, lemma: LemmaId, method: Method) -> Result<bool, Exhausted> {
    let prove = |proof: &mut Proof, lemma| -> Result<bool, Exhausted> {
        Ok(proof.book.is_proved(lemma)
            || prove_opaquely(proof, lemma)?
            || (method == Method::Search && try_to_prove(proof, lemma)?))
    };
    let Some(restated) = with_replacements(proof, lemma)? else { return prove(proof, lemma) };
    let replaced = proof.book.state(&restated.equation);
    let is_proved =
        proof.as_inductive(proof.needs_induction(&proof.reached_by(replaced)), |proof| prove(proof, replaced))?;
    // The lemma may be one of those that the links have used.
    if is_proved && !proof.book.is_proved(lemma) {
        proof.book.prove_by_chain(lemma, restated.chain_from_new(replaced));
    }
    Ok(is_proved)
}

/// The pair, and a likely partner for each procedure that calls and is called by its first.
fn group_of(proof: &mut Proof, pair: [DefId; 2]) -> Vec<[DefId; 2]> {
    let [lefts, mut rights] = pair.map(|def| {
        let mutual = |&other: &DefId| !pair.contains(&other) && callees(proof, other).contains(&def);
        callees(proof, def).into_iter().filter(mutual).collect::<Vec<_>>()
    });
    let mut group = vec![pair];
    for left in lefts.into_iter().filter(|left| !rights.contains(left)).collect::<Vec<_>>() {
        let partner = rights.iter().position(|&right| {
            let lemma = proof
                .theory
                .are_parallel(Gen::Box(left), Gen::Box(right))
                .then(|| proof.book.state(&boxes_are_equal(proof.theory, [left, right])));
            lemma.is_some_and(|lemma| is_plausible(proof, lemma))
        });
        group.extend(partner.map(|at| [left, rights.remove(at)]));
    }
    group
}

/// For the inequality with `side` below, two lemmas about that side's body with the partners put in: it is what
/// the body was, by the hypothesis; and it is the other side's body.
fn premises(proof: &mut Proof, group: &[[DefId; 2]], pair: [DefId; 2], side: Side) -> [LemmaId; 2] {
    let bodies = pair.map(|def| proof.theory[def].body.clone().unwrap_or_default());
    let mut substitution = Substitution::new(group.iter().map(|pair| (pair[side], pair[side.other()])));
    let replaced = substitution.diagram(proof.theory, &bodies[side]).unwrap_or_else(|_| bodies[side].clone());
    let mut hypothesis = [replaced.clone(), replaced.clone()];
    let mut fixpoint = bodies.clone();
    (hypothesis[side], fixpoint[side]) = (bodies[side].clone(), replaced);
    [hypothesis, fixpoint].map(|sides| proof.book.state(&Equation(sides)))
}

/// Proves a pair of the group, whose premises have been proved.
fn conclude(proof: &mut Proof, lemma: LemmaId, pair: [DefId; 2], group: &[[DefId; 2]]) -> Solution {
    by_antisymmetry(proof, lemma, |proof, half, side| {
        let [hypothesis, fixpoint] = premises(proof, group, pair, side);
        prove_by(proof, half, |proof, attempt| {
            [NodeId(0), NodeId(1)].into_iter().try_for_each(|node| proof.must_take(attempt, Step::Unroll { node }))?;
            let place = Place { outputs: attempt.state.outputs(side).map(Some).collect(), ..attempt.whole(side) };
            let rewrite =
                Rewrite { lemma: hypothesis, from: side, on: side.into(), arguments: attempt.inputs(), place };
            let rewrite = Step::Rewrite(Box::new(rewrite));
            let in_group = |proof: &mut Proof, lemma, pair| conclude(proof, lemma, pair, group);
            using_by(proof, attempt, hypothesis, rewrite, |proof| by_congruence(proof, hypothesis, &in_group))?;
            let instance = attempt.instance_of(fixpoint, attempt.inputs());
            using_by(proof, attempt, fixpoint, instance, |_| Err(STUCK))
        })
    })
}
