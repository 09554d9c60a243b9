//! Proves an inequality by rewriting the lower side upwards and the upper side downwards, until they reach one class.
//!
//! A class holds only equals. So a rewrite by an equation joins two forms, and one by an inequality is only remembered here.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::explain::explain;
use super::graph::Graph;
use super::instances::{instances, is_telling, normal_forms, patterns};
use super::rules::{Rewrites, both_ways};
use super::saturate::open;
use super::splice::splice;
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Reason};
use crate::language::core::Relation;
use crate::language::diagram::{Equation, Side};
use crate::search::prover::normalise::close_as_same;
use crate::search::prover::premises::Clue;
use crate::search::prover::proof::egraph::{FormId, Forms};
use crate::search::prover::proof::{Effort, Match, Matcher, Proof, Query, Restated, Rule, rewrite_step, state_of};

/// The work at the least effort, and the most effort that it grows with.
const WORK: u64 = 8_000;
const LAST: Effort = Effort(8);
/// The most places at which one inequality is used in one form.
const SITES: usize = 32;

/// A rewrite by an inequality, from a form to a diagram that reduces to the next form.
struct Move {
    ends: [FormId; 2],
    rule: Rule,
    site: Match,
}

/// Each form that a side has reached, with the position of the last move on the way there.
type Reached = IndexMap<FormId, Option<usize>, FxBuildHasher>;

/// The proved lemma that two sides are so related, by the known equations and inequalities.
pub fn by_chain(proof: &mut Proof, equation: &Equation, relation: Relation) -> Result<Option<LemmaId>, Exhausted> {
    if proof.known.has_inequalities() { chain_with(&mut open(proof), equation, relation, None) } else { Ok(None) }
}

/// The same, with one more inequality.
pub fn chain_with(
    graph: &mut Graph,
    equation: &Equation,
    relation: Relation,
    extra: Option<LemmaId>,
) -> Result<Option<LemmaId>, Exhausted> {
    let Some(below) = relation.below() else { return Ok(None) };
    let bounds = Vec::from_iter(extra.into_iter().chain(graph.proof.known.bounds.iter().copied()));
    let bounds: Vec<LemmaId> = bounds.into_iter().map(|bound| normal(graph, bound)).collect::<Result<_, _>>()?;
    let rewrites = &mut Rewrites::new(graph, &both_ways(graph.proof), false)?;
    let (ends, forms) = (graph.insert_sides(equation), normal_forms(graph, equation)?);
    // Each move comes with the one before it.
    let (mut moves, mut reached) =
        (Vec::<(Move, Option<usize>)>::new(), forms.map(|it| Reached::from_iter([(it, None)])));
    let mut queue = BinaryHeap::from(Side::BOTH.map(|side| (Reverse((0, 0, side)), forms[side])));
    let size: usize = forms.iter().map(|&form| graph.diagram(form).nodes().len()).sum();
    let until = graph.work() + graph.proof.effort().min(LAST).doubling(WORK + 10 * size as u64);
    let mut checked = 0;
    let met = loop {
        let (count, is_over) = (reached[0].len() + reached[1].len(), queue.is_empty() || graph.work() > until);
        // Classes merge as the search goes on, so all are compared again, ever less often.
        if is_over || count > checked + checked / 8 {
            checked = count;
            let lefts = FxHashMap::from_iter(reached[0].keys().rev().map(|&form| (graph.egraph.class(form), form)));
            if let Some(met) = reached[1].keys().find_map(|&it| Some([*lefts.get(&graph.egraph.class(it))?, it])) {
                break met;
            }
        }
        let (false, Some((Reverse((_, distance, side)), form))) = (is_over, queue.pop()) else {
            graph.proof.note_limit(graph.work() > until && graph.proof.effort() < LAST);
            return Ok(None);
        };
        graph.proof.budget.check()?;
        let (last, mut next) = (reached[side][&form], Vec::new());
        for step in bounded(graph, &bounds, form, side == below)? {
            let result = graph.reduce(step.ends[1])?;
            next.push((result, Some(moves.len())));
            moves.push((step, last));
        }
        for level in (0..).take_while(|&level| rewrites.growth(level).is_some()).collect::<Vec<_>>() {
            for (result, _) in rewrites.apply(graph, form, level, None)? {
                next.push((graph.reduce(result)?, last));
            }
        }
        for (form, last) in next {
            if let indexmap::map::Entry::Vacant(entry) = reached[side].entry(form) {
                entry.insert(last);
                let weight = graph.proof.theory.weight(graph.diagram(form));
                queue.push((Reverse((2 * weight + distance, distance + 1, side)), form));
            }
        }
    };
    // From each end inwards, every link is an equation or goes the way that this side may go.
    let mut half = |side: Side| {
        let (mut links, mut form, mut last) = (Vec::new(), met[side], reached[side][&met[side]]);
        while let Some((step, before)) = last.map(|at| &moves[at]) {
            links.extend([explain(graph, [step.ends[1], form])?, lemma_of(graph, step, side == below)?]);
            (form, last) = (step.ends[0], *before);
        }
        links.push(explain(graph, [ends[side], form])?);
        Some(links.into_iter().map(move |link| (link, side)))
    };
    let (Some(left), Some(right)) = (half(Side::Left), half(Side::Right)) else { return Ok(None) };
    let Some(middle) = explain(graph, met) else { return Ok(None) };
    let mut links = Vec::from_iter(left.rev().chain([(middle, Side::Left)]).chain(right));
    links.retain(|link| {
        graph.proof.book.statement(link.0)[Side::Left] != graph.proof.book.statement(link.0)[Side::Right]
    });
    Ok(Some(graph.proof.book.establish_as(equation, relation, Reason::Chain(links))))
}

/// An inequality with both sides reduced, in brackets too.
fn normal(graph: &mut Graph, bound: LemmaId) -> Result<LemmaId, Exhausted> {
    let stated = graph.proof.book.statement(bound).clone();
    let (ends, forms) = (graph.insert_sides(&stated), normal_forms(graph, &stated)?);
    let links =
        Side::BOTH.map(|side| (ends[side] != forms[side]).then(|| explain(graph, [ends[side], forms[side]])).flatten());
    if links == [None; 2] {
        return Ok(bound);
    }
    let side = |side: Side| graph.diagram(if links[side].is_some() { forms[side] } else { ends[side] }).clone();
    let (new, book) = (Restated { equation: Equation(Side::BOTH.map(side)), links }, &mut graph.proof.book);
    Ok(book.establish_as(&new.equation, book.relation(bound), Reason::Chain(new.chain(bound, Side::Right))))
}

/// The inequalities that can rewrite a diagram upwards, or else downwards, each from the side that it replaces.
pub fn rules_for(graph: &mut Graph, bounds: &[LemmaId], form: FormId, is_up: bool) -> Result<Vec<Rule>, Exhausted> {
    let from = |relation: Relation| relation.below().map(|below| if is_up { below } else { below.other() });
    let (mut lemmas, diagram) = (bounds.to_vec(), graph.diagram(form).clone());
    for claim in graph.proof.known.bounding.clone() {
        let Some(from) = from(graph.proof.theory.program()[claim].relation) else { continue };
        let pattern = patterns(graph, claim)?[from].clone();
        if is_telling(graph.proof.theory, claim, &pattern) {
            for lemma in instances(graph, claim, Clue::Part(&pattern, &diagram))? {
                lemmas.push(normal(graph, lemma)?);
            }
        }
    }
    Ok(lemmas
        .into_iter()
        .filter_map(|lemma| Some(Rule { lemma, from: from(graph.proof.book.relation(lemma))? }))
        .collect())
}

fn bounded(graph: &mut Graph, bounds: &[LemmaId], form: FormId, is_up: bool) -> Result<Vec<Move>, Exhausted> {
    let (diagram, mut moves) = (graph.diagram(form).clone(), Vec::new());
    let state = state_of(graph.proof.theory, &diagram).within(&graph.proof.budget);
    for rule in rules_for(graph, bounds, form, is_up)? {
        let Proof { book, theory, .. } = &*graph.proof;
        let (pattern, replacement) =
            (book.pattern(theory, rule.lemma, rule.from), &book.statement(rule.lemma)[rule.from.other()]);
        if pattern.diagram.is_bottom() {
            continue;
        }
        let sites = Matcher::new(&state, theory, Side::Left)
            .find(&pattern, Query { open: true, limit: SITES, ..Query::default() });
        let results =
            sites.into_iter().filter_map(|site| Some((splice(theory, &diagram, &site, replacement)?.0, site)));
        for (result, site) in Vec::from_iter(results) {
            graph.spend(8 + result.nodes().len());
            moves.push(Move { ends: [form, graph.insert(result.into())], rule, site });
        }
        graph.spend(1 + diagram.nodes().len() / 4);
    }
    Ok(moves)
}

/// The proved inequality between the ends of a move.
fn lemma_of(graph: &mut Graph, step: &Move, is_up: bool) -> Option<LemmaId> {
    let equation = Equation(step.ends.map(|form| graph.diagram(form).clone()));
    let (proof, relation) = (&mut *graph.proof, if is_up { Relation::AtMost } else { Relation::AtLeast });
    let mut attempt = proof.scratch_as(equation.clone(), relation);
    let rewrite = rewrite_step(&attempt.state, step.rule, Side::Left, step.site.clone())?;
    let is_proved = proof.take(&mut attempt, rewrite) && close_as_same(proof, &mut attempt);
    is_proved.then(|| proof.book.establish_as(&equation, relation, Reason::Steps(attempt.steps)))
}
