//! Turns a path through the e-graph's unions into lemmas, by the checker's steps.

use rustc_hash::FxHashMap;

use super::graph::{Form, Forms, Graph, Link, Why, sole_generator};
use super::rewrite::Focus;
use crate::checker::{Alignment, LemmaId, NodeId, Place, Reason, Rewrite, Scope, State, Step};
use crate::diagram::{DefKind, Diagram, Equation, Side, Wire};
use crate::prover::search::Search;
use crate::prover::search::attempt::Attempt;
use crate::prover::search::book::Standing;
use crate::prover::search::matcher::Match;
use crate::prover::search::statement::{Part, Selection};
use crate::prover::simplify::premises::{Rule, rewrite_step};
use crate::stack::deep;

/// The links of an e-graph, as rooted trees.
pub struct Explainer<'g, 's, 'a> {
    graph: &'g mut Graph<'s, 'a>,
    links: Vec<Link>,
    /// For each form, its depth, and the link to its parent with the end of it that the form is.
    parents: Vec<(u32, Option<(usize, Side)>)>,
    known: FxHashMap<[Form; 2], LemmaId>,
}

impl<'g, 's, 'a> Explainer<'g, 's, 'a> {
    pub fn new(graph: &'g mut Graph<'s, 'a>) -> Self {
        let (links, count) = (graph.analysis.links.borrow().clone(), graph.analysis.forms.len());
        let ends = |(index, link): (usize, &Link)| Side::BOTH.map(|end| (link.ends[end], index, end));
        let mut ends: Vec<(Form, usize, Side)> = links.iter().enumerate().flat_map(ends).collect();
        ends.sort_unstable();
        let (mut parents, mut pending) = (vec![(0, None); count], Vec::new());
        for root in 0..count {
            if parents[root].0 == 0 {
                parents[root].0 = 1;
                pending.push(Form(root as u32));
            }
            while let Some(form) = pending.pop() {
                let first = ends.partition_point(|end| end.0 < form);
                for &(_, link, end) in ends[first..].iter().take_while(|end| end.0 == form) {
                    let child = links[link].ends[end.other()];
                    if parents[child.index()].0 == 0 {
                        parents[child.index()] = (parents[form.index()].0 + 1, Some((link, end.other())));
                        pending.push(child);
                    }
                }
            }
        }
        Explainer { graph, links, parents, known: FxHashMap::default() }
    }

    fn search(&mut self) -> &mut Search<'a> {
        self.graph.analysis.search
    }

    fn equation(&self, ends: [Form; 2]) -> Equation {
        Equation(ends.map(|form| self.graph.diagram(form).clone()))
    }

    /// The links from one form to another, each with the end at which it is entered.
    fn path(&self, mut ends: [Form; 2]) -> Option<Vec<(usize, Side)>> {
        let mut halves = [Vec::new(), Vec::new()];
        while ends[0] != ends[1] {
            let [left, right] = ends.map(|form| self.parents.get(form.index()).copied().unwrap_or_default());
            let (side, (_, parent)) = if left.0 >= right.0 { (Side::Left, left) } else { (Side::Right, right) };
            let (link, end) = parent?;
            halves[side].push((link, end));
            ends[side] = self.links[link].ends[end.other()];
        }
        let [up, down] = halves;
        Some(up.into_iter().chain(down.into_iter().rev().map(|(link, end)| (link, end.other()))).collect())
    }

    /// The proved lemma that two forms of one class are equal. None if a step needs a law that is not loaded.
    pub fn explain(&mut self, ends: [Form; 2]) -> Option<LemmaId> {
        if let Some(&known) = self.known.get(&ends) {
            return Some(known);
        }
        let path = self.path(ends)?;
        // Steps in one direction share a lemma, so that a large diagram is not written out for each.
        let plain = |link: usize| {
            let Link { ends, why } = &self.links[link];
            let valueless =
                |&form: &Form| self.graph.diagram(form).nodes().all(|node| !node.generator.is_constructor());
            matches!(why, Why::Rewrite(..)) && ends.iter().all(valueless)
        };
        let runs: Vec<_> = path.chunk_by(|a, b| a.1 == b.1 && plain(a.0) && plain(b.0)).collect();
        let mut chain = Vec::new();
        for run in runs {
            let (from, mut links) = (run[0].1, Vec::from_iter(run.iter().map(|step| self.links[step.0].clone())));
            if from == Side::Right {
                links.reverse();
            }
            chain.push((deep(|| self.lemma(&links))?, from));
        }
        let lemma = match chain[..] {
            [(lemma, Side::Left)] => lemma,
            _ => {
                let equation = self.equation(ends);
                self.search().book.establish(&equation, Reason::Chain(chain))
            }
        };
        self.known.insert(ends, lemma);
        Some(lemma)
    }

    /// The lemma for links that follow each other forwards.
    fn lemma(&mut self, links: &[Link]) -> Option<LemmaId> {
        let ends = [links.first()?.ends[0], links.last()?.ends[1]];
        let equation = self.equation(ends);
        let mut rewrites = Vec::new();
        let parts: Vec<(usize, Form)> = match &links[0].why {
            Why::Lemma(lemma) => return Some(*lemma),
            Why::Substitution(parts) => parts.to_vec(),
            Why::Congruence if sole_generator(&equation[Side::Left]).is_some() => return self.boxes(&equation),
            Why::Congruence => {
                let pairs = equation[Side::Left].nodes().zip(equation[Side::Right].nodes()).enumerate();
                let differing = pairs.filter(|(_, (ours, theirs))| ours.generator != theirs.generator);
                differing.map(|(index, (_, theirs))| (index, self.graph.alone(theirs.generator))).collect()
            }
            Why::Wiring | Why::Rewrite(..) => Vec::new(),
        };
        for (index, part) in parts {
            let node = self.graph.alone(equation[Side::Left].node(index).generator);
            rewrites.push((NodeId(index as u32), self.explain([node, part])?));
        }
        let scratch = self.search().book.add(equation.clone());
        let mut attempt = self.search().begin(scratch);
        for (node, lemma) in rewrites {
            let state = &attempt.state;
            let place = attempt.place_of(node);
            let rewrite =
                Rewrite { lemma, from: Side::Left, on: Scope::Left, arguments: state.reads(node).collect(), place };
            self.search().take(&mut attempt, Step::Rewrite(Box::new(rewrite))).then_some(())?;
        }
        for (count, link) in links.iter().enumerate() {
            if let Why::Rewrite(rule, site) = link.why {
                self.rewrite(&mut attempt, link.ends[0], rule, site, count > 0)?;
            }
        }
        let search = self.search();
        search.close_as_same(&mut attempt).then(|| search.book.establish(&equation, Reason::Steps(attempt.steps)))
    }

    /// Takes a logged step on the left side, which is `form`; `renumbered` if earlier steps have made it so.
    fn rewrite(&mut self, attempt: &mut Attempt, form: Form, rule: Rule, site: u32, renumbered: bool) -> Option<()> {
        let (focus, search) = (Focus::on(self.graph, form), &*self.graph.analysis.search);
        search.budget.check().ok()?;
        let pattern = search.book.pattern(search.theory, rule.lemma, rule.from);
        let mut site = focus.matches(search.theory, &pattern).into_iter().nth(site as usize)?;
        if renumbered {
            renumber(search, &attempt.state, self.graph.diagram(form), &mut site);
        }
        let step = rewrite_step(&attempt.state, rule, Side::Left, site)?;
        self.search().take(attempt, step).then_some(())
    }

    /// Two copairs with equal arms, by cases; or two loops with equal bodies, by fixpoint induction.
    fn boxes(&mut self, equation: &Equation) -> Option<LemmaId> {
        let [left, right] = equation.0.each_ref().map(|side| self.search().kind(sole_generator(side)?).cloned());
        let (insides, loops) = match (left?, right?) {
            (DefKind::Case(_, [a, b]), DefKind::Case(_, [c, d])) => (vec![[a, c], [b, d]], false),
            (DefKind::While(ours), DefKind::While(theirs)) => (vec![[ours, theirs]], true),
            _ => return None,
        };
        let mut lemmas = Vec::new();
        for pair in insides {
            let ends = pair.map(|diagram| self.graph.insert(diagram));
            lemmas.push(self.explain(ends)?);
        }
        let search = self.search();
        let lemma = search.book.add(equation.clone());
        search.book.open(lemma);
        let mut attempt = search.begin(lemma);
        let closed = by_cases(search, &mut attempt, &lemmas, loops);
        match closed {
            Some(()) => search.book.close(Reason::Steps(attempt.steps)),
            None => search.book.abandon(Standing::Untried),
        }
        closed.map(|()| lemma)
    }
}

/// Moves a match in a form without values to the left side of a state, whose canonical form that is.
fn renumber(search: &Search, state: &State, form: &Diagram, site: &mut Match) {
    let inputs: Vec<Wire> = form.input_wires().iter().collect();
    let statement = Selection::new(Part::of(state, Side::Left), None).statement_over(state, search.theory, &inputs);
    let (_, order) = statement.equation[Side::Left].canonical_with_order();
    let nodes: Vec<NodeId> = order.into_iter().map(|action| statement.nodes[Side::Left][action]).collect();
    let wires: Vec<Wire> =
        inputs.into_iter().chain(nodes.iter().flat_map(|&node| state.results(node).iter())).collect();
    site.place.nodes.iter_mut().for_each(|node| *node = nodes[node.index()]);
    site.arguments.iter_mut().chain(&mut site.place.outputs).flatten().for_each(|wire| *wire = wires[wire.index()]);
}

/// Splits the first input of two boxes, and uses the lemmas about their insides.
fn by_cases(search: &mut Search, attempt: &mut Attempt, lemmas: &[LemmaId], loops: bool) -> Option<()> {
    let take = |search: &mut Search, attempt: &mut Attempt, step| search.take(attempt, step).then_some(());
    let on = |state: &State, side: Side| -> Vec<NodeId> {
        state.nodes().filter(|&(_, scope)| scope == side.into()).map(|(node, _)| node).collect()
    };
    for node in [NodeId(0), NodeId(1)].into_iter().filter(|_| loops) {
        take(search, attempt, Step::Unroll { node })?;
    }
    let (start, tests) = (search.snapshot(attempt), Side::BOTH.map(|side| on(&attempt.state, side)[0]));
    take(search, attempt, Step::CaseEta { wire: Wire(0) })?;
    for case in Side::BOTH {
        if case == Side::Right {
            attempt.next_case(start);
            attempt.state.take_case(search.theory, Wire(0), case).ok()?;
        }
        let mut arguments: Vec<Wire> = attempt.state.reads(tests[0]).collect();
        for node in tests {
            take(search, attempt, if case == Side::Left { Step::CaseLeft { node } } else { Step::CaseRight { node } })?;
        }
        let state = &attempt.state;
        let mut places = Side::BOTH.map(|side| Place { nodes: on(state, side), outputs: Vec::new() });
        let last = if !loops {
            arguments.splice(..1, state.reads(state.value(arguments[0])?));
            Step::Instance(Box::new(Alignment { lemma: lemmas[case as usize], arguments, places }))
        } else if case == Side::Left {
            Step::Reflexivity
        } else {
            let again = [places[0].nodes.pop()?, places[1].nodes.pop()?];
            for side in Side::BOTH {
                places[side].outputs = state.reads(again[side]).map(Some).collect();
            }
            take(search, attempt, Step::Cut(Box::new(Alignment { lemma: lemmas[0], arguments, places })))?;
            let places = again.map(|node| Place { nodes: vec![node], outputs: Vec::new() });
            let arguments = attempt.state.reads(again[0]).collect();
            Step::Instance(Box::new(Alignment { lemma: attempt.lemma, arguments, places }))
        };
        take(search, attempt, last)?;
    }
    Some(())
}
