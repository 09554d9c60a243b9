//! Finds the instances of a claim that has parameters or premises, among the reduced forms of the e-graph.

use std::sync::Arc;

use super::cases::identify;
use super::explain::explain;
use super::graph::Graph;
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::core::ClaimId;
use crate::language::diagram::{Arguments, Diagram, Equation, Gen, Instance, Theory};
use crate::search::prover::premises::{Clue, Fact, SchemaMatcher, instance};
use crate::search::prover::proof::egraph::FormId;

/// How many of the known lemmas a premise is matched with, and the most nodes in one.
const FACTS: usize = 64;
const FACT_NODES: usize = 100;

/// The proved instances of a claim that fit a clue.
pub fn instances(graph: &mut Graph, claim: ClaimId, clue: Clue) -> Result<Vec<LemmaId>, Exhausted> {
    let mut lemmas = Vec::new();
    for arguments in arguments(graph, claim, clue)? {
        graph.proof.budget.check()?;
        if !graph.proof.theory.program()[claim].premises.is_empty() {
            recall_premises(graph, &Instance { arguments: arguments.clone(), ..claim.into() })?;
        }
        lemmas.extend(instance(graph.proof, claim, arguments)?);
    }
    Ok(lemmas)
}

fn arguments(graph: &mut Graph, claim: ClaimId, clue: Clue) -> Result<Vec<Arguments>, Exhausted> {
    let (program, mut premises, mut facts) = (graph.proof.theory.program().clone(), Vec::new(), Vec::new());
    for premise in program.premises(claim).filter(|&premise| program[premise].params.is_empty()) {
        premises.push(statement(graph, premise)?);
    }
    if !premises.is_empty() && !program[claim].params.is_empty() {
        let known = graph.proof.known.bounds.iter().chain(&graph.proof.known.premises).copied();
        let is_small =
            |&lemma: &LemmaId| graph.proof.book.statement(lemma).0.iter().all(|it| it.nodes().len() <= FACT_NODES);
        for lemma in Vec::from_iter(known.filter(is_small).take(FACTS)) {
            let (stated, relation) = (graph.proof.book.statement(lemma).clone(), graph.proof.book.relation(lemma));
            let forms = normal_forms(graph, &stated)?;
            facts.push((Equation(forms.map(|form| graph.diagram(form).clone())), relation));
        }
    }
    let matcher = SchemaMatcher::new(graph.proof.theory, &program[claim].params);
    let found = matcher.solve(clue, &premises, &facts);
    let spent = matcher.spent();
    graph.spend(spent);
    Ok(found)
}

/// Gives the book each premise of an instance whose sides are in one class already. The rest are proved on demand.
fn recall_premises(graph: &mut Graph, instance: &Instance) -> Result<(), Exhausted> {
    if graph.proof.known.instances.contains_key(instance) {
        return Ok(());
    }
    let program = graph.proof.theory.program().clone();
    for (premise, position) in program.premises(instance.claim).zip(0..).filter(|it| program[it.0].params.is_empty()) {
        let Ok(equation) = graph.proof.theory.premise(instance, position) else { continue };
        let (ends, forms) = (graph.insert_sides(&equation), normal_forms(graph, &equation)?);
        let lemma = graph.proof.book.state_as(&equation, program[premise].relation);
        if graph.are_equal(forms)
            && let Some(known) = explain(graph, ends)
            && graph.proof.book.wants_proof(lemma)
        {
            graph.proof.book.prove_as(lemma, known);
        }
    }
    Ok(())
}

pub fn normal_forms(graph: &mut Graph, equation: &Equation) -> Result<[FormId; 2], Exhausted> {
    let [left, right] = graph.insert_sides(equation).map(|form| graph.normalise(form));
    Ok([left?, right?])
}

/// A claim at its own parameters, reduced.
pub fn statement(graph: &mut Graph, claim: ClaimId) -> Result<Fact, Exhausted> {
    let sides = patterns(graph, claim)?;
    Ok((Equation(sides), graph.proof.theory.program()[claim].relation))
}

/// Whether it is worth looking for this side of a claim. One of only parameters lies everywhere, and each place would cost a
/// proof of the premises.
pub fn is_telling(theory: &Theory, claim: ClaimId, side: &Diagram) -> bool {
    let claim = &theory.program()[claim];
    let is_fixed = |generator| !matches!(generator, Gen::Op(op) if claim.params.maps.contains(&op));
    !side.is_bottom() && (claim.premises.is_empty() || side.nodes().any(|node| is_fixed(node.generator)))
}

/// The reduced sides of a schema.
pub fn patterns(graph: &mut Graph, claim: ClaimId) -> Result<[Arc<Diagram>; 2], Exhausted> {
    if let Some(sides) = graph.proof.known.patterns.get(&claim) {
        return Ok(sides.clone());
    }
    let stated = graph.proof.theory.claim_within(claim, &graph.proof.budget)?;
    // No proof may pass through another claim's parameters, so they are kept out of the file's e-graph.
    let kept = std::mem::take(&mut graph.egraph);
    let sides = normal_forms(graph, &stated).map(|forms| forms.map(|form| graph.diagram(form).clone()));
    graph.egraph = kept;
    Ok(graph.proof.known.patterns.entry(claim).or_insert(sides?).clone())
}

/// `form` with the boxes of `wanted` in place of those that equal them. An instance builds its own copairs and `lfp`s,
/// which need not be written as the form's are.
pub fn with_boxes_of(graph: &mut Graph, form: FormId, wanted: FormId) -> Result<FormId, Exhausted> {
    let [diagram, wanted] = [form, wanted].map(|form| graph.diagram(form).clone());
    let is_missing =
        |generator: &Gen| generator.def().is_some() && diagram.nodes().all(|node| node.generator != *generator);
    let missing: Vec<Gen> = wanted.nodes().map(|node| node.generator).filter(is_missing).collect();
    let mut parts = Vec::new();
    if !missing.is_empty() {
        for (index, node) in diagram.nodes().enumerate() {
            for &other in &missing {
                if identify(graph, [node.generator, other])? {
                    parts.push((index, graph.alone(other)));
                    break;
                }
            }
        }
    }
    Ok(if parts.is_empty() { form } else { graph.substitute(form, parts) })
}
