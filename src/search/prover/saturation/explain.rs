//! Turns a path through the e-graph's unions into lemmas, by the checker's steps.

use std::sync::Arc;

use egg::Language;
use indexmap::IndexSet;

use super::graph::Graph;
use crate::checker::{LemmaId, NodeId, Reason, Scope, State, Step};
use crate::language::diagram::{DefId, DefKind, Diagram, Equation, Gen, Induction, Side, Stage, Wire};
use crate::search::prover::normalise::{by_insides, close_as_same};
use crate::search::prover::proof::egraph::{Focus, FormId, Forms, Ground, Union, Why, mutually_recursive};
use crate::search::prover::proof::{Attempt, Match, Part, Proof, Rule, STUCK, Selection, rewrite_step};
use crate::stack::deep;

/// The proved lemma that two forms of one class are equal. None if a step needs a law that is not loaded.
pub fn explain(graph: &mut Graph, ends: [FormId; 2]) -> Option<LemmaId> {
    if let Some(&known) = graph.egraph.analysis.explained.get(&ends) {
        return Some(known);
    }
    // Two boxes are explained by their contents, whose class may have grown to hold the boxes themselves.
    if !graph.egraph.analysis.explaining.insert(ends) {
        return None;
    }
    let lemma = along_path(graph, ends);
    graph.egraph.analysis.explaining.remove(&ends);
    graph.egraph.analysis.explained.extend(lemma.map(|lemma| (ends, lemma)));
    lemma
}

fn along_path(graph: &mut Graph, ends: [FormId; 2]) -> Option<LemmaId> {
    let path = graph.egraph.analysis.forest.get_mut().path(ends)?;
    // Steps in one direction share a lemma, so that a large diagram is not written out for each.
    let plain = |Union { ends, why }: &Union| {
        let valueless = |&form: &FormId| graph.diagram(form).nodes().all(|node| !node.generator.is_constructor());
        matches!(why, Why::Rewrite(Ground::Lemma(_), _)) && ends.iter().all(valueless)
    };
    let runs: Vec<_> = path.chunk_by(|a, b| a.1 == b.1 && plain(&a.0) && plain(&b.0)).collect();
    let mut chain = Vec::new();
    for run in runs {
        let from = run[0].1;
        let mut links = Vec::from_iter(run.iter().map(|step| &step.0));
        if from == Side::Right {
            links.reverse();
        }
        chain.push((deep(|| lemma(graph, &links))?, from));
    }
    Some(match chain[..] {
        [(lemma, Side::Left)] => lemma,
        _ => graph.proof.book.establish(&equation(graph, ends), Reason::Chain(chain)),
    })
}

fn equation(graph: &Graph, ends: [FormId; 2]) -> Equation {
    Equation(ends.map(|form| graph.diagram(form).clone()))
}

/// The lemma for links that follow each other forwards.
fn lemma(graph: &mut Graph, links: &[&Union]) -> Option<LemmaId> {
    let equation = equation(graph, [links.first()?.ends[0], links.last()?.ends[1]]);
    let mut rewrites = Vec::new();
    let parts: Vec<(usize, FormId)> = match &links[0].why {
        Why::Lemma(lemma) => return Some(*lemma),
        Why::Substitution(parts) => parts.to_vec(),
        Why::Congruence if equation[Side::Left].sole_generator().is_some() => return boxes(graph, &equation),
        Why::Congruence => {
            let pairs = equation[Side::Left].nodes().zip(equation[Side::Right].nodes()).enumerate();
            let differing = pairs.filter(|(_, (ours, theirs))| ours.generator != theirs.generator);
            differing.map(|(index, (_, theirs))| (index, graph.alone(theirs.generator))).collect()
        }
        Why::Wiring | Why::Inline | Why::Rewrite(..) => Vec::new(),
    };
    for (index, part) in parts {
        let node = graph.alone(equation[Side::Left].node(index).generator);
        rewrites.push((NodeId(index as u32), explain(graph, [node, part])?));
    }
    let mut attempt = graph.proof.scratch(equation.clone());
    if matches!(links[0].why, Why::Inline) {
        graph.proof.take(&mut attempt, Step::Inline { node: NodeId(0) });
    }
    for (node, lemma) in rewrites {
        let step = attempt.replacing(node, Rule { lemma, from: Side::Left }, Scope::Left);
        if !graph.proof.take(&mut attempt, step) {
            return None;
        }
    }
    for (count, link) in links.iter().enumerate() {
        if let Why::Rewrite(ground, site) = link.why {
            let rule = match ground {
                Ground::Lemma(rule) => rule,
                Ground::Forms(ends) => Rule { lemma: explain(graph, ends)?, from: Side::Left },
            };
            rewrite(graph, &mut attempt, link.ends[0], (rule, site), count > 0)?;
        }
    }
    close_as_same(graph.proof, &mut attempt)
        .then(|| graph.proof.book.establish(&equation, Reason::Steps(attempt.steps)))
}

/// Takes a logged step on the left side, which is `form`; `renumbered` if earlier steps have made it so.
fn rewrite(
    graph: &mut Graph,
    attempt: &mut Attempt,
    form: FormId,
    (rule, site): (Rule, u32),
    renumbered: bool,
) -> Option<()> {
    let proof = &*graph.proof;
    proof.budget.check().ok()?;
    let pattern = proof.book.pattern(proof.theory, rule.lemma, rule.from);
    let focus = Focus::on(proof.theory, form, graph.diagram(form), &proof.budget);
    let mut site = focus.matches(proof.theory, &pattern).into_iter().nth(site as usize)?;
    if renumbered {
        renumber(proof, &attempt.state, graph.diagram(form), &mut site);
    }
    let step = rewrite_step(&attempt.state, rule, Side::Left, site)?;
    graph.proof.take(attempt, step).then_some(())
}

/// Two boxes whose contents are equal.
fn boxes(graph: &mut Graph, equation: &Equation) -> Option<LemmaId> {
    let [left, right] = equation.0.each_ref().map(|side| side.sole_generator().and_then(Gen::def));
    let pair = [left?, right?];
    let nodes = pair.map(|def| graph.alone(Gen::Box(def)));
    let [ours, theirs] = pair.map(|def| graph.insides(Gen::Box(def)));
    let is_congruent = graph.egraph.node(nodes[0]).matches(graph.egraph.node(nodes[1]))
        && ours.iter().zip(&theirs).all(|(&ours, &theirs)| graph.are_equal([ours, theirs]));
    if !is_congruent || matches!(graph.proof.theory[pair[0]].kind, DefKind::Lfp(..)) {
        return by_stages(graph, equation, pair);
    }
    let insides: Vec<LemmaId> =
        ours.into_iter().zip(theirs).map(|ends| explain(graph, ends.into())).collect::<Option<_>>()?;
    let proof = &mut *graph.proof;
    if proof.theory[pair[0]].kind.call().is_some() {
        return Some(proof.book.establish(equation, Reason::Brackets(insides)));
    }
    let lemma = proof.book.add(equation.clone());
    (!insides.is_empty() && by_insides(proof, lemma, &insides, |_, _| Err(STUCK)).is_ok()).then_some(lemma)
}

/// An equation between two recursive boxes, by fixpoint induction: the congruence of `lfp`. The checker cannot put the
/// approximants in the place of the e-graph's variables, so the step is saturated anew.
pub fn by_stages(graph: &mut Graph, equation: &Equation, pair: [DefId; 2]) -> Option<LemmaId> {
    let proof = &mut *graph.proof;
    let [ours, theirs] = pair.map(|def| mutually_recursive(proof.theory, def));
    if !proof.laws.unroll() || ours.len() != theirs.len() {
        return None;
    }
    let alone = |def: DefId| Arc::new(proof.theory.alone(Gen::Box(def)));
    let others = ours.iter().zip(&theirs).skip(1).map(|(&ours, &theirs)| Equation([alone(ours), alone(theirs)]));
    let boxes =
        IndexSet::<DefId>::from_iter(ours.iter().chain(&theirs).copied()).into_iter().map(|def| (def, 1)).collect();
    let induction = Arc::new(Induction { equations: [equation.clone()].into_iter().chain(others).collect(), boxes });
    let approximant = proof.theory.intern(DefKind::Approximant(induction.clone(), 0)).ok()?;
    let [base, assumed, step] =
        [Stage::Base, Stage::Hypothesis, Stage::Step].map(|stage| induction.at(proof.theory, stage).ok());
    let base: Vec<LemmaId> =
        base?.iter().map(|base| (graph.with_hypotheses)(proof, base, &[])).collect::<Option<_>>()?;
    let assume = |assumed| proof.book.establish(assumed, Reason::Hypothesis { approximant, base: base.clone() });
    let hypotheses = Vec::from_iter(assumed?.iter().map(assume));
    let step = step?.iter().map(|step| (graph.with_hypotheses)(proof, step, &hypotheses)).collect::<Option<_>>()?;
    Some(proof.book.establish(equation, Reason::Induction { approximant, base, step }))
}

/// Moves a match in a form without values to the left side of a state, whose canonical form that is.
fn renumber(proof: &Proof, state: &State, form: &Diagram, site: &mut Match) {
    let inputs: Vec<Wire> = form.input_wires().iter().collect();
    let statement = Selection::new(Part::of(state, Side::Left), None).statement_over(state, proof.theory, &inputs);
    let (_, order) = statement.equation[Side::Left].canonical_with_order();
    let nodes: Vec<NodeId> = order.into_iter().map(|action| statement.nodes[Side::Left][action]).collect();
    let wires: Vec<Wire> =
        inputs.into_iter().chain(nodes.iter().flat_map(|&node| state.results(node).iter())).collect();
    site.place.nodes.iter_mut().for_each(|node| *node = nodes[node.index()]);
    site.arguments.iter_mut().chain(&mut site.place.outputs).flatten().for_each(|wire| *wire = wires[wire.index()]);
}
