//! Turns what is known about tests into something that a proof can use.

use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Origin, Place, Rewrite, Scope, Step};
use crate::diagram::{Draft, Equation, Gen, Side, Wire};
use crate::prover::search::attempt::Attempt;
use crate::prover::search::matcher::{Matcher, Pattern, Query};
use crate::prover::search::statement::{Part, Selection};
use crate::prover::search::{Search, Stop};

impl Search<'_> {
    /// Where a remembered test, such as equality, holds only of equal arguments, replaces one of them by the other.
    pub fn identify_arguments(&mut self, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let state = &attempt.state;
        let facts = state
            .nodes()
            .filter(|&(node, scope)| scope == Scope::Both && matches!(state.generator(node), Gen::Assume(..)));
        let tests: Vec<(NodeId, NodeId)> =
            facts.filter_map(|(fact, _)| Some((fact, state.source(state.reads(fact).next()?)?))).collect();
        for (fact, test) in tests {
            let state = &attempt.state;
            let [a, b] = state.reads(test).collect::<Vec<_>>()[..] else { continue };
            let (old, new) = if state.origin(b) == Origin::Input && (b > a || state.origin(a) != Origin::Input) {
                (b, a)
            } else {
                (a, b)
            };
            let others = state.nodes().filter(|&(node, _)| node != test).flat_map(|(node, _)| state.reads(node));
            let read =
                state.leaves(others.chain(Side::BOTH.into_iter().flat_map(|side| state.outputs(side)))).contains(&old);
            let bottom = state.has_bottom();
            if state.ty(a) != state.ty(b)
                || state.origin(old) != Origin::Input
                || state.value(new).is_some()
                || a == b
                || !read
                || bottom
            {
                continue;
            }
            let part = |wire: Wire| Some(Part { nodes: vec![test, fact], outputs: vec![wire] });
            let selection = Selection::new(part(old), part(new));
            let statement = selection.statement_over(state, self.theory, &[a, b]);
            let lemma = self.book.state(&statement.equation);
            let place = selection.place(&statement, Side::Left);
            let rewrite = Rewrite { lemma, from: Side::Left, on: Scope::Both, arguments: statement.arguments, place };
            if self.is_plausible_lemma(lemma)
                && self.attempt(attempt, |search, attempt| {
                    search.using(attempt, lemma, Step::Rewrite(Box::new(rewrite)), 5)
                })?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Given a hypothesis that some test always succeeds, remembers that for the arguments at hand.
    /// The calls under the test can then be generalised without losing what is known of them.
    pub fn by_assuming(&mut self, attempt: &mut Attempt, lemma: LemmaId, depth: u32) -> Result<bool, Exhausted> {
        let equation = self.book.statement(lemma).clone();
        let Some(slot) = attempt.history.used.iter().position(Option::is_none) else { return Ok(false) };
        let Some((from, under)) = Side::BOTH.into_iter().find_map(|from| self.constant_test(&equation, from)) else {
            return Ok(false);
        };
        let mut instances = Vec::new();
        for side in Side::BOTH {
            let found =
                Matcher::new(&attempt.state, self.theory, side).find(&under, Query { limit: 4, ..Query::default() });
            instances.extend(
                found
                    .iter()
                    .filter_map(|found| found.complete_arguments())
                    .filter(|new| !instances.contains(new))
                    .collect::<Vec<_>>(),
            );
        }
        if instances.is_empty()
            || attempt.history.used.iter().flatten().any(|used| used.0 == lemma)
            || !self.spend_effort()
        {
            return Ok(false);
        }
        self.attempt(attempt, |search, attempt| {
            (attempt.history.used[slot], attempt.history.must_generalise) = (Some((lemma, from)), true);
            let mut assumed = false;
            for arguments in instances {
                assumed |= search
                    .attempt(attempt, |search, attempt| search.assume_instance(attempt, lemma, from, arguments))?;
            }
            if assumed { search.solve(attempt, depth) } else { Err(Stop::Stuck(None)) }
        })
    }

    /// If side `from` ends in a pure test and the other side is `tt`: that side, and what the test is applied to.
    fn constant_test(&self, equation: &Equation, from: Side) -> Option<(Side, Pattern)> {
        let (test, constant) = (&equation[from], &equation[from.other()]);
        let ([result], [value]) = (test.outputs(), constant.outputs()) else { return None };
        let (top, Gen::Inject(Side::Right, _)) =
            (test.source(*result)?, constant.node(constant.source(*value)?).generator)
        else {
            return None;
        };
        let pure = test.nodes().all(|node| self.theory.is_pure(node.generator));
        if !pure || constant.nodes().len() > 1 || top + 1 != test.nodes().len() || test.actions().count() < 2 {
            return None;
        }
        let mut draft = Draft::new(test.inputs().to_vec());
        test.nodes()
            .take(top)
            .for_each(|node| _ = draft.push(node.generator, node.inputs.iter().copied(), node.outputs.len()));
        let under = draft.finish(Vec::new());
        Some((from, Pattern::new(self.theory, &Equation::new(under.clone(), under), Side::Left)))
    }

    /// Computes the test on both sides and splits on it. The wrong answer contradicts the lemma; the right one stays.
    fn assume_instance(
        &mut self,
        attempt: &mut Attempt,
        lemma: LemmaId,
        from: Side,
        arguments: Vec<Wire>,
    ) -> Result<(), Stop> {
        let stuck = || Stop::Stuck(None);
        for leaf in attempt.state.leaves(arguments.iter().copied()) {
            self.share_source(attempt, leaf)?.then_some(()).ok_or_else(stuck)?;
        }
        let (first, on) = (attempt.state.node_count(), Scope::Both);
        let place = Place { nodes: Vec::new(), outputs: vec![None] };
        let introduce = Rewrite { lemma, from: from.other(), on, arguments: arguments.clone(), place };
        self.take(attempt, Step::Rewrite(Box::new(introduce))).then_some(()).ok_or_else(stuck)?;
        let nodes: Vec<NodeId> = attempt.added_since(first).collect();
        let wire = attempt.state.results(*nodes.last().ok_or_else(stuck)?).at(0);
        let snapshot = self.snapshot(attempt);
        let contradict = Rewrite { lemma, from, on, arguments, place: Place { nodes, outputs: vec![Some(wire)] } };
        (self.take(attempt, Step::CaseEta { wire }) && self.take(attempt, Step::Rewrite(Box::new(contradict))))
            .then_some(())
            .ok_or_else(stuck)?;
        self.reduce(attempt)?;
        self.take(attempt, Step::Reflexivity).then_some(()).ok_or_else(stuck)?;
        attempt.next_case(snapshot);
        attempt.state.take_case(self.theory, wire, Side::Right).map_err(|_| stuck())
    }
}
