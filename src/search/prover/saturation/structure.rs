//! What the algebras among the premises say by themselves, for the methods that are not saturation.

use super::certify::{Journey, by_meeting};
use super::parts::Parts;
use super::rules::{Rewrites, both_ways};
use super::saturate::open;
use crate::checker::LemmaId;
use crate::language::diagram::{Equation, Gen};
use crate::search::net::{End, Law};
use crate::search::prover::proof::Proof;
use crate::search::prover::proof::egraph::Modulo;

fn with_algebras<T>(proof: &mut Proof, work: impl FnOnce(&mut Proof, &mut Modulo) -> T) -> Option<T> {
    let (rules, graph) = (both_ways(proof), &mut open(proof));
    let rewrites = &mut Rewrites::ground(graph, &rules).ok()?;
    let parts = &mut Parts::new(graph, rewrites, 0).ok()?;
    Some(work(parts.graph.proof, &mut parts.modulo))
}

/// The ops that are proved associative and commutative.
pub fn commutative_monoids(proof: &mut Proof) -> Vec<Gen> {
    let ops = with_algebras(proof, |_, modulo| {
        let algebras = modulo.laws.keys().filter(|law| law.1 == Law::Commutative(End::In));
        algebras.filter_map(|law| modulo.signature.op(law.0, [2, 1])).collect()
    });
    ops.unwrap_or_default()
}

/// The proved lemma that states an equation which follows from the laws of the algebras alone.
pub fn by_structure(proof: &mut Proof, equation: &Equation) -> Option<LemmaId> {
    let known = proof.book.state(equation);
    if proof.book.is_proved(known) {
        return Some(known);
    }
    with_algebras(proof, |proof, modulo| {
        let journeys = equation.0.each_ref().map(|side| Journey::from_diagram(proof, modulo, side));
        by_meeting(proof, modulo, journeys)
    })?
}
