//! States a goal, with its premises.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::earlier::{
    Earlier, KEPT, Vocabulary, instances_at_calls, is_ground, relevant_lemmas, symbols_of, vocabulary,
};
use super::instance::instance;
use crate::budget::Exhausted;
use crate::checker::oracles::automata::{is_choice, is_test};
use crate::checker::{LemmaId, Reason};
use crate::language::core::{ClaimId, Provenance, Role, Type};
use crate::language::diagram::{DefId, DefKind, Diagram, Equation, Gen, Instance, Side, Theory};
use crate::search::prover::normalise::{orient, reduced};
use crate::search::prover::proof::{Proof, symbols};
use crate::stack::deep;

/// The most nodes in a goal of ordinary size, counting each box's contents once.
const ORDINARY: usize = 1_000;

/// Adds the goal, and those of these axioms and earlier goals that are about what it uses.
pub fn pose(
    proof: &mut Proof,
    goal: &Equation,
    axioms: &[ClaimId],
    earlier: &mut [Earlier],
) -> Result<LemmaId, Exhausted> {
    proof.budget.check()?;
    let root = proof.book.add_as(goal.clone(), proof.traits.relation);
    proof.known.smallest = Some([goal.clone(), goal.clone()]);
    let reached = proof.theory.reachable(Side::BOTH.map(|side| &goal[side]));
    proof.traits.imperative = reached
        .iter()
        .any(|&generator| matches!(generator, Gen::Op(_)) || matches!(proof.kind(generator), Some(DefKind::While(_))));
    proof.traits.has_pure_tests = reached.iter().any(|&generator| is_test(proof.theory, generator));
    let made = reached.iter().flat_map(|&generator| proof.theory.outputs(generator));
    let types = goal.inputs().iter().chain(made).copied().filter(|ty| ty.is_inductive()).collect();
    proof.traits.degenerate = proof.sampler.has_degenerate(types);
    proof.traits.size = reached.len() as u64;
    let boxes = reached.iter().filter_map(|generator| generator.def()).flat_map(|def| proof.theory[def].contents());
    proof.traits.ordinary = goal.0.iter().chain(boxes).map(|diagram| diagram.nodes().len()).sum::<usize>() <= ORDINARY;
    let counts =
        |&generator: &Gen| proof.is_recursive(generator) && proof.theory.inputs(generator).contains(&Type::nat());
    proof.traits.counts = proof.traits.ordinary && reached.iter().any(counts);
    let loops = reached.iter().any(|&generator| proof.loops(generator));
    (proof.traits.looping, proof.traits.inductive) = (loops, proof.needs_induction(&reached));
    if axioms.is_empty() && (!loops || earlier.is_empty()) {
        return Ok(root);
    }
    let program = proof.theory.program().clone();
    let mut about = symbols(proof.theory, Side::BOTH.map(|side| &goal[side]));
    let summary = |&axiom: &ClaimId| {
        let stated = proof.theory.claim_within(axiom, &proof.budget)?;
        Ok((axiom, vocabulary(proof.theory, axiom, &stated)))
    };
    let mut axioms = axioms.iter().map(summary).collect::<Result<Vec<_>, Exhausted>>()?;
    // An axiom applies once everything on one of its sides is about, and then brings in its other side.
    let applies = |(axiom, sides): &(ClaimId, Vocabulary), about: &FxHashSet<Gen>| {
        program[*axiom].role == Role::Premise || sides.iter().any(|side| side.is_subset(about))
    };
    proof.traits.axiomatic = false;
    while let Some(next) = axioms.iter().position(|axiom| applies(axiom, &about)) {
        proof.budget.check()?;
        let (axiom, sides) = axioms.remove(next);
        about.extend(sides.into_iter().flatten());
        for premise in program.premises(axiom) {
            let stated = proof.theory.claim_within(premise, &proof.budget)?;
            about.extend(vocabulary(proof.theory, premise, &stated).into_iter().flatten());
        }
        if is_ground(&program[axiom]) {
            add_ground(proof, axiom.into())?;
        } else {
            add_schema(proof, axiom);
        }
        proof.traits.axiomatic = true;
        proof.traits.assuming |= program[axiom].provenance != Provenance::BuiltIn;
    }
    let oriented: Vec<_> = proof.known.premises.iter().filter_map(|&premise| orient(proof, premise)).collect();
    proof.known.rules.extend(oriented);
    let axiomatic = proof.traits.axiomatic;
    let relevant = |sides: &Vocabulary| {
        sides.iter().any(|side| !side.is_empty() && side.is_subset(&about))
            && (axiomatic || sides.iter().flatten().any(|generator| generator.def().is_some()))
    };
    for instance in relevant_lemmas(proof.theory, earlier, goal, relevant, &proof.budget)? {
        let lemma = add_ground(proof, instance)?;
        proof.known.helpers.extend(lemma);
    }
    let schemas = earlier.iter().map(|earlier| earlier.goal).filter(|&claim| !is_ground(&program[claim]));
    for claim in schemas.rev().take(KEPT).collect::<Vec<_>>().into_iter().rev() {
        let stated = proof.theory.claim_within(claim, &proof.budget)?;
        if vocabulary(proof.theory, claim, &stated).iter().any(|side| side.is_subset(&about)) {
            add_schema(proof, claim);
        }
        if !program[claim].is_equation() {
            continue;
        }
        // An induction has no e-graph, so it is given the instances that are about the goal's own calls.
        for arguments in instances_at_calls(proof.theory, claim, &reached) {
            let Some(lemma) = instance(proof, claim, arguments)? else { continue };
            let lemma = reduced(proof, lemma)?;
            if relevant(&symbols_of(proof.theory, proof.book.statement(lemma))) {
                proof.known.helpers.push(lemma);
                proof.known.premises.push(lemma);
            }
        }
    }
    Ok(root)
}

/// Puts a claim with no parameter and no premise among the equations or the inequalities. Returns it if it is an equation.
fn add_ground(proof: &mut Proof, instance: Instance) -> Result<Option<LemmaId>, Exhausted> {
    let Some(lemma) = assume(proof, instance)? else { return Ok(None) };
    let is_equation = proof.book.relation(lemma).is_equal();
    if is_equation { &mut proof.known.premises } else { &mut proof.known.bounds }.push(lemma);
    Ok(is_equation.then_some(lemma))
}

fn add_schema(proof: &mut Proof, claim: ClaimId) {
    let (stated, known) = (&proof.theory.program()[claim], &mut proof.known);
    if known.bounding.contains(&claim) || known.schemas.contains(&claim) {
        return;
    }
    known.conditional.extend((!stated.premises.is_empty()).then_some(claim));
    if stated.relation.is_equal() {
        known.schemas.push(claim);
    } else {
        known.bounding.push(claim);
    }
}

/// Notes how large a goal is.
pub fn measure(proof: &mut Proof, goal: &Equation) {
    let theory = &*proof.theory;
    if theory.program().has_coins || theory.program().has_choice {
        let reached = theory.reachable(goal.0.iter().map(|side| &**side));
        let has_choices = reached.iter().any(|&it| is_choice(theory, it));
        proof.traits.chooses = has_choices && reached.iter().any(|&it| theory.is_uninterpreted(it));
        proof.traits.recurs_at_random =
            has_choices && !theory.program().is_quantum() && proof.needs_induction(&reached);
    }
    [proof.traits.tests, proof.traits.wires] = extent(proof.theory, &goal.0, &mut FxHashMap::default());
}

/// The tests of bits and the wires in some diagrams, with the boxes that are not recursive written out.
fn extent(theory: &Theory, diagrams: &[Arc<Diagram>], known: &mut FxHashMap<DefId, [u64; 2]>) -> [u64; 2] {
    let mut total = [0, diagrams.iter().map(|diagram| diagram.wire_count() as u64).sum()];
    for def in diagrams.iter().flat_map(|diagram| diagram.nodes()).filter_map(|node| node.generator.def()) {
        let inner = known.get(&def).copied().unwrap_or_else(|| {
            let (is_test, contents) = match &theory[def].kind {
                DefKind::While(body) => (true, std::slice::from_ref(body)),
                DefKind::Case(ty, arms) => (*ty == Type::bit(), &arms[..]),
                _ => (false, if theory[def].recursive { &[] } else { theory[def].contents() }),
            };
            let [tests, wires] = deep(|| extent(theory, contents, known));
            *known.entry(def).or_insert([tests.saturating_add(is_test.into()), wires])
        });
        total = [0, 1].map(|at| total[at].saturating_add(inner[at]));
    }
    total
}

/// Adds a claim as a lemma, with both sides reduced so that it can match a reduced state.
pub fn assume(proof: &mut Proof, instance: Instance) -> Result<Option<LemmaId>, Exhausted> {
    let Ok(equation) = proof.theory.instance(&instance) else { return Ok(None) };
    let lemma =
        proof.book.establish_as(&equation, proof.theory.program()[instance.claim].relation, Reason::Claim(instance));
    reduced(proof, lemma).map(Some)
}
