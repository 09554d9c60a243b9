//! Turns a path through the e-graph's unions into lemmas, by the checker's steps.

use rustc_hash::FxHashMap;

use super::graph::{FormId, Forms, Graph, Union, Why};
use super::rewrite::Focus;
use crate::checker::{LemmaId, NodeId, Reason, Scope, State};
use crate::diagram::{Diagram, Equation, Side, Wire};
use crate::prover::normalise::{by_insides, close_as_same, sheets};
use crate::prover::proof::{Attempt, Match, Part, Proof, Rule, STUCK, Selection, rewrite_step, sole_generator};
use crate::stack::deep;

/// The links of an e-graph, as rooted trees.
pub struct Explainer<'g, 's, 'a> {
    graph: &'g mut Graph<'s, 'a>,
    links: Vec<Union>,
    /// For each form, its depth, and the link to its parent with the end of it that the form is.
    parents: Vec<(u32, Option<(usize, Side)>)>,
    known: FxHashMap<[FormId; 2], LemmaId>,
}

impl<'g, 's, 'a> Explainer<'g, 's, 'a> {
    pub fn new(graph: &'g mut Graph<'s, 'a>) -> Self {
        let links = graph.analysis.links.borrow().clone();
        let count = graph.analysis.forms.len();
        let ends = |(index, link): (usize, &Union)| Side::BOTH.map(|end| (link.ends[end], index, end));
        let mut ends: Vec<(FormId, usize, Side)> = links.iter().enumerate().flat_map(ends).collect();
        ends.sort_unstable();
        let mut parents = vec![(0, None); count];
        let mut pending = Vec::new();
        for root in 0..count {
            if parents[root].0 == 0 {
                parents[root].0 = 1;
                pending.push(FormId(root as u32));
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

    fn proof(&mut self) -> &mut Proof<'a> {
        self.graph.analysis.proof
    }

    fn equation(&self, ends: [FormId; 2]) -> Equation {
        Equation(ends.map(|form| self.graph.diagram(form).clone()))
    }

    /// The links from one form to another, each with the end at which it is entered.
    fn path(&self, mut ends: [FormId; 2]) -> Option<Vec<(usize, Side)>> {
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
    pub fn explain(&mut self, ends: [FormId; 2]) -> Option<LemmaId> {
        if let Some(&known) = self.known.get(&ends) {
            return Some(known);
        }
        let path = self.path(ends)?;
        // Steps in one direction share a lemma, so that a large diagram is not written out for each.
        let plain = |link: usize| {
            let Union { ends, why } = &self.links[link];
            let valueless =
                |&form: &FormId| self.graph.diagram(form).nodes().all(|node| !node.generator.is_constructor());
            matches!(why, Why::Rewrite(..)) && ends.iter().all(valueless)
        };
        let runs: Vec<_> = path.chunk_by(|a, b| a.1 == b.1 && plain(a.0) && plain(b.0)).collect();
        let mut chain = Vec::new();
        for run in runs {
            let from = run[0].1;
            let mut links = Vec::from_iter(run.iter().map(|step| self.links[step.0].clone()));
            if from == Side::Right {
                links.reverse();
            }
            chain.push((deep(|| self.lemma(&links))?, from));
        }
        let lemma = match chain[..] {
            [(lemma, Side::Left)] => lemma,
            _ => {
                let equation = self.equation(ends);
                self.proof().book.establish(&equation, Reason::Chain(chain))
            }
        };
        self.known.insert(ends, lemma);
        Some(lemma)
    }

    /// The lemma for links that follow each other forwards.
    fn lemma(&mut self, links: &[Union]) -> Option<LemmaId> {
        let ends = [links.first()?.ends[0], links.last()?.ends[1]];
        let equation = self.equation(ends);
        let mut rewrites = Vec::new();
        let parts: Vec<(usize, FormId)> = match &links[0].why {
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
        let mut attempt = self.proof().scratch(equation.clone());
        for (node, lemma) in rewrites {
            let step = attempt.replacing(node, Rule { lemma, from: Side::Left }, Scope::Left);
            self.proof().take(&mut attempt, step).then_some(())?;
        }
        for (count, link) in links.iter().enumerate() {
            if let Why::Rewrite(rule, site) = link.why {
                self.rewrite(&mut attempt, link.ends[0], rule, site, count > 0)?;
            }
        }
        let proof = self.proof();
        close_as_same(proof, &mut attempt).then(|| proof.book.establish(&equation, Reason::Steps(attempt.steps)))
    }

    /// Takes a logged step on the left side, which is `form`; `renumbered` if earlier steps have made it so.
    fn rewrite(&mut self, attempt: &mut Attempt, form: FormId, rule: Rule, site: u32, renumbered: bool) -> Option<()> {
        let focus = Focus::on(self.graph, form);
        let proof = &*self.graph.analysis.proof;
        proof.budget.check().ok()?;
        let pattern = proof.book.pattern(proof.theory, rule.lemma, rule.from);
        let mut site = focus.matches(proof.theory, &pattern).into_iter().nth(site as usize)?;
        if renumbered {
            renumber(proof, &attempt.state, self.graph.diagram(form), &mut site);
        }
        let step = rewrite_step(&attempt.state, rule, Side::Left, site)?;
        self.proof().take(attempt, step).then_some(())
    }

    /// Two copairs with equal arms, by cases; or two loops with equal bodies, by fixpoint induction.
    fn boxes(&mut self, equation: &Equation) -> Option<LemmaId> {
        let theory = &*self.graph.analysis.proof.theory;
        let [left, right] = equation.0.each_ref().map(|side| Some(sheets(theory, sole_generator(side)?).to_vec()));
        let mut insides = Vec::new();
        for (ours, theirs) in left?.into_iter().zip(right?) {
            let ends = [ours, theirs].map(|diagram| self.graph.insert(diagram));
            insides.push(self.explain(ends)?);
        }
        let lemma = self.proof().book.add(equation.clone());
        (!insides.is_empty() && by_insides(self.proof(), lemma, &insides, |_, _| Err(STUCK)).is_ok()).then_some(lemma)
    }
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
