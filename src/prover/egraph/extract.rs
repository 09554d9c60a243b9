//! Builds the smallest diagram of a class, arms and bodies included, by steps that the e-graph logs.

use egg::Id;
use rustc_hash::FxHashMap;

use super::graph::{FormId, Forms, Graph, Why};
use super::language::{Cost, Facts, MorphismNode};
use crate::diagram::{DefKind, Gen};
use crate::prover::proof::sole_generator;
use crate::stack::deep;

/// One extraction from a rebuilt e-graph.
pub struct Extraction {
    /// The class that each form had when the extraction began. Extracting adds forms, and may join classes.
    classes: Vec<Id>,
    /// For each of those classes, the form of its best e-node.
    chosen: FxHashMap<Id, FormId>,
    built: FxHashMap<Id, Option<FormId>>,
}

impl Extraction {
    pub fn smallest(graph: &Graph) -> Extraction {
        Extraction::by(graph, |facts| Some(facts.size))
    }

    /// Of the smallest diagrams that are affine by their form.
    pub fn affine(graph: &Graph) -> Extraction {
        Extraction::by(graph, |facts| facts.affine)
    }

    fn by(graph: &Graph, cost: fn(Facts) -> Option<Cost>) -> Extraction {
        let store = &graph.analysis;
        let mut chosen = FxHashMap::default();
        for (&form, node) in store.origins.iter().zip(graph.nodes()) {
            let least = cost(graph[graph.class(form)].data);
            if least.is_some() && cost(Facts::of(graph, node)) == least {
                chosen.entry(graph.class(form)).or_insert(form);
            }
        }
        let classes = store.nodes.iter().map(|&node| graph.find(node)).collect();
        Extraction { classes, chosen, built: FxHashMap::default() }
    }

    /// The best form that equals `form`, if its class has one.
    pub fn best(&mut self, graph: &mut Graph, form: FormId) -> Option<FormId> {
        let class = *self.classes.get(form.index())?;
        if let Some(&known) = self.built.get(&class) {
            return known;
        }
        self.built.insert(class, None);
        let best = self.chosen.get(&class).copied().and_then(|chosen| deep(|| self.build(graph, chosen)));
        self.built.insert(class, best);
        best
    }

    /// `form` with the best of each of its children.
    fn build(&mut self, graph: &mut Graph, form: FormId) -> Option<FormId> {
        let diagram = graph.diagram(form).clone();
        let Some(generator) = sole_generator(&diagram) else {
            let mut parts = Vec::new();
            for (index, node) in diagram.nodes().enumerate().filter(|(_, node)| !node.generator.is_constructor()) {
                let alone = graph.alone(node.generator);
                parts.extend(Some((index, self.best(graph, alone)?)).filter(|part| part.1 != alone));
            }
            return Some(if parts.is_empty() { form } else { graph.substitute(form, parts) });
        };
        if matches!(graph.nodes()[usize::from(graph.analysis.nodes[form.index()])], MorphismNode::Generator(_)) {
            return Some(form);
        }
        let kind = graph.analysis.proof.kind(generator)?.clone();
        let mut inside = |diagram| {
            let form = graph.insert(diagram);
            self.best(graph, form).map(|best| graph.diagram(best).clone())
        };
        let kind = match kind {
            DefKind::Case(ty, [left, right]) => DefKind::Case(ty, [inside(left)?, inside(right)?]),
            DefKind::While(body) => DefKind::While(inside(body)?),
            _ => return None,
        };
        let best = Gen::Box(graph.analysis.proof.theory.intern(kind).ok()?);
        let best = graph.alone(best);
        graph.link([form, best], Why::Congruence);
        Some(best)
    }
}
