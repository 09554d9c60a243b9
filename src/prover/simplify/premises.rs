//! The axioms and earlier goals that bear on a goal, in the form that states have, and as directed rules.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Reason, Rewrite, Scope, State, Step};
use crate::diagram::{Diagram, Equation, Gen, Instance, Side, Theory};
use crate::prover::search::Search;
use crate::prover::search::attempt::Attempt;
use crate::prover::search::matcher::{Match, Matcher, Query};
use crate::prover::search::statement::Selection;

/// A proved lemma, used from one side to the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule {
    pub lemma: LemmaId,
    pub from: Side,
}

/// The ops and recursive boxes that some diagrams reach: what a premise can be about.
pub fn symbols<'a>(theory: &'a Theory, diagrams: impl IntoIterator<Item = &'a Diagram>) -> FxHashSet<Gen> {
    let symbolic =
        |generator: &Gen| matches!(generator, Gen::Op(_)) || generator.def().is_some_and(|def| theory[def].recursive);
    theory.reachable(diagrams).into_iter().filter(symbolic).collect()
}

/// The step that replaces a match, on `side`, or on both if the match computes something that they share.
pub fn rewrite_step(state: &State, rule: Rule, side: Side, found: Match) -> Option<Step> {
    let shared = |node: NodeId| state.scope(node) == Some(Scope::Both);
    let both = found.place.nodes.iter().all(|&node| shared(node))
        && found.place.outputs.iter().flatten().any(|&wire| state.source(wire).is_some_and(shared))
        && !state.is_bottom(side.other());
    let (arguments, on) = (found.complete_arguments()?, if both { Scope::Both } else { side.into() });
    Some(Step::Rewrite(Box::new(Rewrite { lemma: rule.lemma, from: rule.from, on, arguments, place: found.place })))
}

impl Search<'_> {
    /// Adds a claim as a lemma, with both sides reduced so that it can match a reduced state.
    pub fn assume(&mut self, instance: Instance) -> Result<Option<LemmaId>, Exhausted> {
        let Ok(equation) = self.theory.instance(&instance) else { return Ok(None) };
        let lemma = self.book.establish(&equation, Reason::Claim(instance));
        self.reduced(lemma).map(Some)
    }

    /// A proved lemma with both sides reduced.
    pub fn reduced(&mut self, lemma: LemmaId) -> Result<LemmaId, Exhausted> {
        let (mut sides, mut links) = (self.book.statement(lemma).0.clone(), vec![(lemma, Side::Left)]);
        for side in Side::BOTH {
            if let Some(reduction) = self.reduction(&sides[side])? {
                sides[side] = self.book.statement(reduction).0[Side::Right].clone();
                links.insert(if side == Side::Left { 0 } else { links.len() }, (reduction, side.other()));
            }
        }
        Ok(if links.len() == 1 { lemma } else { self.book.establish(&Equation(sides), Reason::Chain(links)) })
    }

    /// The proved lemma `diagram = its reduced form`, if that is another diagram.
    pub fn reduction(&mut self, diagram: &Arc<Diagram>) -> Result<Option<LemmaId>, Exhausted> {
        let bottom = self.theory.bottom_like(diagram);
        let scratch = self.book.add(Equation([diagram.clone(), Arc::new(bottom)]));
        let mut attempt = self.begin(scratch);
        self.reduce(&mut attempt)?;
        self.discard_dead(&mut attempt)?;
        if attempt.steps.len() <= 1 {
            return Ok(None);
        }
        let inputs: Vec<_> = diagram.input_wires().iter().collect();
        let reduced = Selection::whole(&attempt.state).statement_over(&attempt.state, self.theory, &inputs);
        self.by_reducing(Equation([diagram.clone(), reduced.equation.0[Side::Left].clone()]))
    }

    /// Proves an equation whose sides reduce to the same diagram.
    pub fn by_reducing(&mut self, equation: Equation) -> Result<Option<LemmaId>, Exhausted> {
        let lemma = self.book.add(equation.clone());
        let mut attempt = self.begin(lemma);
        self.reduce(&mut attempt)?;
        self.discard_dead(&mut attempt)?;
        let closed = self.close_as_same(&mut attempt);
        let founded = self.book.edge_count(lemma) == 0;
        Ok((closed && founded).then(|| self.book.establish(&equation, Reason::Steps(attempt.steps))))
    }

    /// Closes a case whose sides differ only by the monoidal laws.
    pub fn close_as_same(&mut self, attempt: &mut Attempt) -> bool {
        self.take(attempt, Step::Reflexivity) || {
            let statement = Selection::differing(&attempt.state).statement(&attempt.state, self.theory);
            self.peel_everything(attempt, &statement)
        }
    }

    /// The direction in which a lemma shrinks a diagram, or else the one written, unless that could go on for ever.
    pub fn orient(&self, lemma: LemmaId) -> Option<Rule> {
        let equation = self.book.statement(lemma);
        let weight = |side: Side| (!equation[side].is_bottom()).then(|| equation[side].actions().count());
        let from = if weight(Side::Right) > weight(Side::Left) { Side::Right } else { Side::Left };
        self.directed(lemma, from)
    }

    /// The lemma as a rule from this side, unless it would apply anywhere, or to its own result.
    pub fn directed(&self, lemma: LemmaId, from: Side) -> Option<Rule> {
        let (equation, pattern) = (self.book.statement(lemma), self.book.pattern(self.theory, lemma, from));
        let state = State::new(self.theory, equation).within(&self.budget);
        let found =
            Matcher::new(&state, self.theory, from.other()).find(&pattern, Query { limit: 1, ..Query::default() });
        let acts = !equation[from].is_bottom() && equation[from].actions().next().is_some();
        (acts && (found.is_empty() || !self.forgotten(Rule { lemma, from }).is_empty())).then_some(Rule { lemma, from })
    }

    /// If a rule keeps its one node and only puts constants in the place of some results: their positions.
    fn forgotten(&self, Rule { lemma, from }: Rule) -> Vec<usize> {
        let (old, new) = (&self.book.statement(lemma)[from], &self.book.statement(lemma)[from.other()]);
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

    /// Applies the directed rules, outermost place first, and tells whether any applied.
    pub fn apply_rules(&mut self, attempt: &mut Attempt, allowance: &mut usize) -> Result<bool, Exhausted> {
        let before = attempt.steps.len();
        let rules: Vec<_> =
            self.rules.iter().map(|&rule| (rule, self.book.pattern(self.theory, rule.lemma, rule.from))).collect();
        // A rule that ends in a value has no node to start from, so it is looked for once, anywhere.
        let floating = rules.iter().any(|(_, pattern)| pattern.anchor().is_some_and(Gen::is_constructor));
        let anchors = attempt.state.nodes().map(|(node, _)| Some(node)).filter(|_| !rules.is_empty());
        let mut pending: Vec<Option<NodeId>> = floating.then_some(None).into_iter().chain(anchors).collect();
        while *allowance > 0 && !pending.is_empty() {
            let (state, mut steps) = (&attempt.state, Vec::new());
            let matchers = Side::BOTH.map(|side| Matcher::new(state, self.theory, side));
            while steps.is_empty()
                && state.meter.spend(1).is_ok()
                && let Some(anchor) = pending.pop()
            {
                let Some(scope) = anchor.map_or(Some(Scope::Both), |node| state.scope(node)) else { continue };
                let starts = |generator: Gen| {
                    anchor.map_or(generator.is_constructor(), |node| state.generator(node) == generator)
                };
                for (rule, pattern) in rules.iter().filter(|(_, pattern)| pattern.anchor().is_some_and(starts)) {
                    for side in scope.sides() {
                        let found = matchers[side].find(pattern, Query { anchor, limit: 4, ..Query::default() });
                        let changes = |found: &Match| {
                            found.place.outputs.iter().any(Option::is_some)
                                || found.place.nodes.iter().any(|&node| {
                                    state.scope(node) == Some(side.into())
                                        && !self.theory.is_pure(state.generator(node))
                                })
                        };
                        // Such a rule would match its own result.
                        let forgotten = if found.is_empty() { Vec::new() } else { self.forgotten(*rule) };
                        let is_read = |found: &Match| {
                            let read =
                                |&at: &usize| found.place.outputs[at].is_some_and(|wire| matchers[side].reads(wire));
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
            self.budget.check()?;
            let count = attempt.state.node_count();
            if steps.into_iter().any(|step| self.take(attempt, step)) {
                *allowance -= 1;
                attempt.history.changed = true;
                pending.extend((count..attempt.state.node_count()).map(|index| Some(NodeId(index as u32))));
            }
        }
        Ok(attempt.steps.len() > before)
    }
}
