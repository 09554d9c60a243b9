//! Builds the smallest diagram of a class, arms and bodies included, by steps that the e-graph logs.

use egg::{CostFunction, Extractor, Id, Language};
use rustc_hash::FxHashMap;

use super::graph::Graph;
use crate::prover::proof::egraph::{FormId, Forms, MorphismNode};
use crate::prover::proof::only_node;
use crate::stack::deep;

/// The size of a term. If `prefers_affine`, its generators that may diverge count before all else.
struct Size {
    prefers_affine: bool,
}

impl CostFunction<MorphismNode> for Size {
    /// Those generators, then all its nodes, and then its composites, so that no smallest term contains itself.
    type Cost = [u32; 3];

    fn cost<C: FnMut(Id) -> [u32; 3]>(&mut self, node: &MorphismNode, mut costs: C) -> [u32; 3] {
        let partial = u32::from(self.prefers_affine && !node.keeps_affinity());
        let own = match node {
            MorphismNode::Bottom(_) | MorphismNode::Discard(_) => [partial, 0, 0],
            MorphismNode::Composite(..) => [0, 0, 1],
            MorphismNode::Opaque { .. } => [partial, 4, 0],
            // Its body is not rebuilt, so it counts as a call.
            MorphismNode::Lfp(_) => return [partial, 1, 0],
            _ => [partial, 1, 0],
        };
        node.fold(own, |sum, child| {
            let part = costs(child);
            [0, 1, 2].map(|at| sum[at].saturating_add(part[at]))
        })
    }
}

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
        Extraction::by(graph, Size { prefers_affine: false })
    }

    /// Of the smallest diagrams that are affine by their form, where a class has one.
    pub fn affine(graph: &Graph) -> Extraction {
        Extraction::by(graph, Size { prefers_affine: true })
    }

    fn by(graph: &Graph, size: Size) -> Extraction {
        let egraph = &*graph.egraph;
        let mut own = Size { ..size };
        let extractor = Extractor::new(egraph, size);
        let mut chosen = FxHashMap::default();
        // Of equally small e-nodes the first made is chosen, which is the nearest to what the user wrote.
        for (&form, node) in egraph.analysis.origins.iter().zip(egraph.nodes()) {
            let class = egraph.class(form);
            if own.cost(node, |child| extractor.find_best_cost(child)) == extractor.find_best_cost(class) {
                chosen.entry(class).or_insert(form);
            }
        }
        let classes = egraph.analysis.nodes.iter().map(|&node| egraph.find(node)).collect();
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
        let Some(generator) = only_node(&diagram) else {
            let mut parts = Vec::new();
            for (index, node) in diagram.nodes().enumerate().filter(|(_, node)| !node.generator.is_constructor()) {
                let alone = graph.alone(node.generator);
                parts.extend(Some((index, self.best(graph, alone)?)).filter(|part| part.1 != alone));
            }
            return Some(if parts.is_empty() { form } else { graph.substitute(form, parts) });
        };
        let node = graph.egraph.node(form);
        if node.is_leaf() || matches!(node, MorphismNode::Lfp(_)) {
            return Some(form);
        }
        let insides = graph.insides(generator).into_iter().map(|inside| self.best(graph, inside));
        let insides: Vec<FormId> = insides.collect::<Option<_>>()?;
        graph.rebuilt(generator, &insides).map(|best| graph.alone(best))
    }
}
