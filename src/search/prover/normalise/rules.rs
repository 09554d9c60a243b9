//! Rewriting with lemmas as directed rules.

use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Scope, State};
use crate::language::diagram::{Gen, Side};
use crate::search::prover::proof::{Attempt, Match, Matcher, Proof, Query, Rule, rewrite_step};

/// How many rewrites one simplification may make. Rules need not terminate.
pub fn rewrite_allowance(state: &State) -> usize {
    100 + 20 * state.node_count()
}

/// The direction in which a lemma shrinks a diagram, or else the one written, unless that could go on for ever.
pub fn orient(proof: &Proof, lemma: LemmaId) -> Option<Rule> {
    let equation = proof.book.statement(lemma);
    let weight = |side: Side| (!equation[side].is_bottom()).then(|| equation[side].actions().count());
    let from = if weight(Side::Right) > weight(Side::Left) { Side::Right } else { Side::Left };
    directed(proof, lemma, from)
}

/// The lemma as a rule from this side, unless it would apply anywhere, or to its own result.
pub fn directed(proof: &Proof, lemma: LemmaId, from: Side) -> Option<Rule> {
    let equation = proof.book.statement(lemma);
    let pattern = proof.book.pattern(proof.theory, lemma, from);
    let state = State::new(proof.theory, equation).within(&proof.budget);
    let found = Matcher::new(&state, proof.theory, from.other()).find(&pattern, Query { limit: 1, ..Query::default() });
    let acts = !equation[from].is_bottom() && equation[from].actions().next().is_some();
    (acts && (found.is_empty() || !forgotten(proof, Rule { lemma, from }).is_empty())).then_some(Rule { lemma, from })
}

/// If a rule keeps its one node and only puts constants in the place of some results: their positions.
fn forgotten(proof: &Proof, Rule { lemma, from }: Rule) -> Vec<usize> {
    let old = &proof.book.statement(lemma)[from];
    let new = &proof.book.statement(lemma)[from.other()];
    let ([ours], [theirs]) =
        (&old.actions().take(2).collect::<Vec<_>>()[..], &new.actions().take(2).collect::<Vec<_>>()[..])
    else {
        return Vec::new();
    };
    if ours.generator != theirs.generator || ours.inputs != theirs.inputs {
        return Vec::new();
    }
    let differs = |&at: &usize| ours.outputs.port(old.outputs()[at]) != theirs.outputs.port(new.outputs()[at]);
    let is_constant = |&at: &usize| {
        ours.outputs.port(old.outputs()[at]).is_some_and(|port| new.reads()[theirs.outputs.at(port).index()] == 0)
    };
    let positions: Vec<usize> = (0..old.outputs().len()).filter(differs).collect();
    if positions.iter().all(is_constant) { positions } else { Vec::new() }
}

/// Applies directed rules, outermost place first, and tells whether any applied.
pub fn apply_rules(
    proof: &mut Proof,
    attempt: &mut Attempt,
    rules: &[Rule],
    allowance: &mut usize,
) -> Result<bool, Exhausted> {
    let before = attempt.steps.len();
    let rules: Vec<_> =
        rules.iter().map(|&rule| (rule, proof.book.pattern(proof.theory, rule.lemma, rule.from))).collect();
    // A rule that ends in a value has no node to start from, so it is looked for once, anywhere.
    let floating = rules.iter().any(|(_, pattern)| pattern.anchor().is_some_and(Gen::is_constructor));
    let anchors = attempt.state.nodes().map(|(node, _)| Some(node)).filter(|_| !rules.is_empty());
    let mut pending: Vec<Option<NodeId>> = floating.then_some(None).into_iter().chain(anchors).collect();
    while *allowance > 0 && !pending.is_empty() {
        let state = &attempt.state;
        let mut steps = Vec::new();
        let matchers = Side::BOTH.map(|side| Matcher::new(state, proof.theory, side));
        while steps.is_empty()
            && state.meter.spend(1).is_ok()
            && let Some(anchor) = pending.pop()
        {
            let Some(scope) = anchor.map_or(Some(Scope::Both), |node| state.scope(node)) else { continue };
            let starts =
                |generator: Gen| anchor.map_or(generator.is_constructor(), |node| state.generator(node) == generator);
            for (rule, pattern) in rules.iter().filter(|(_, pattern)| pattern.anchor().is_some_and(starts)) {
                for side in scope.sides() {
                    let found = matchers[side].find(pattern, Query { anchor, limit: 4, ..Query::default() });
                    let changes = |found: &Match| {
                        found.place.outputs.iter().any(Option::is_some)
                            || found.place.nodes.iter().any(|&node| {
                                state.scope(node) == Some(side.into()) && !proof.theory.is_pure(state.generator(node))
                            })
                    };
                    // Such a rule would match its own result.
                    let forgotten = if found.is_empty() { Vec::new() } else { forgotten(proof, *rule) };
                    let is_read = |found: &Match| {
                        let read = |&at: &usize| found.place.outputs[at].is_some_and(|wire| matchers[side].reads(wire));
                        forgotten.is_empty() || forgotten.iter().any(read)
                    };
                    steps.extend(
                        found
                            .into_iter()
                            .filter(changes)
                            .filter(is_read)
                            .filter_map(|found| rewrite_step(state, *rule, side, found)),
                    );
                }
            }
        }
        proof.budget.check()?;
        let count = attempt.state.node_count();
        if steps.into_iter().any(|step| proof.take(attempt, step)) {
            *allowance -= 1;
            attempt.history.changed = true;
            pending.extend((count..attempt.state.node_count()).map(|index| Some(NodeId(index as u32))));
        }
    }
    Ok(attempt.steps.len() > before)
}

/// Applies each group of rules in turn, as far as it goes. Rules that never end are stopped.
pub fn normalise(proof: &mut Proof, attempt: &mut Attempt, groups: &[Vec<Rule>]) -> Result<(), Exhausted> {
    for rules in groups {
        let mut allowance = 512 + 20 * attempt.state.node_count();
        while apply_rules(proof, attempt, rules, &mut allowance)? {}
    }
    Ok(())
}
