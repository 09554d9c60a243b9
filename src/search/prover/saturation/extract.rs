//! Builds the smallest diagram of a class, arms and bodies included, by steps that the e-graph logs.

use std::slice;
use std::sync::Arc;

use egg::{CostFunction, Extractor, Id, Language};
use rustc_hash::FxHashMap;

use super::graph::Graph;
use crate::language::core::Callee;
use crate::language::diagram::{DefKind, Diagram, Gen, Theory};
use crate::search::prover::proof::brackets;
use crate::search::prover::proof::egraph::{FormId, Forms, MorphismNode};
use crate::stack::deep;

/// What a box costs more when extraction cannot look into it.
const OPAQUE: u32 = 3;

/// How many nodes each op or procedure counts as, where that is not 1.
#[derive(Clone, Debug, Default)]
pub struct Costs(pub FxHashMap<Callee, u32>);

impl Costs {
    /// The nodes of a diagram and of its arms, bodies and brackets. A call is one, unless it has another cost.
    pub fn total(&self, theory: &Theory, diagram: &Diagram) -> usize {
        let all = |diagrams: &[Arc<Diagram>]| diagrams.iter().map(|it| deep(|| self.total(theory, it))).sum::<usize>();
        let inside = |generator: Gen| match generator.def().map(|def| &theory[def].kind) {
            Some(DefKind::Case(_, arms)) => 1 + all(arms),
            Some(DefKind::While(body)) => 1 + all(slice::from_ref(body)),
            Some(DefKind::Block(body)) => all(slice::from_ref(body)),
            _ => self.of(theory, generator) as usize + all(brackets(theory, generator)),
        };
        diagram.nodes().map(|node| inside(node.generator)).sum()
    }

    fn of(&self, theory: &Theory, generator: Gen) -> u32 {
        let callee = match generator {
            Gen::Op(op) => Some(Callee::Op(op)),
            _ => generator.def().and_then(|def| theory[def].kind.call()).map(|call| call.0),
        };
        callee.and_then(|callee| self.0.get(&callee)).copied().unwrap_or(1)
    }
}

/// The size of a term. If `prefers_affine`, its generators that may diverge count before all else.
#[derive(Clone)]
struct Size {
    prefers_affine: bool,
    /// The cost of each call without its brackets, and of each opaque box.
    boxes: FxHashMap<MorphismNode, u32>,
}

fn childless(node: &MorphismNode) -> MorphismNode {
    node.clone().map_children(|_| Id::from(0))
}

impl CostFunction<MorphismNode> for Size {
    /// Those generators, then all its nodes, and then its composites and calls, so that no smallest term contains itself.
    type Cost = [u32; 3];

    fn cost<C: FnMut(Id) -> [u32; 3]>(&mut self, node: &MorphismNode, mut costs: C) -> [u32; 3] {
        let partial = u32::from(self.prefers_affine && !node.keeps_affinity());
        let own = match node {
            MorphismNode::Bottom(_) | MorphismNode::Discard(_) => [partial, 0, 0],
            MorphismNode::Composite(..) => [0, 0, 1],
            MorphismNode::Call { .. } | MorphismNode::Opaque { .. } => {
                [partial, self.boxes.get(&childless(node)).map_or(1, |&it| it), 1]
            }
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
    pub fn cheapest(graph: &Graph, costs: &Costs) -> Extraction {
        Extraction::by(graph, costs, false)
    }

    /// Of the smallest diagrams that are affine by their form, where a class has one.
    pub fn affine(graph: &Graph) -> Extraction {
        Extraction::by(graph, &Costs::default(), true)
    }

    fn by(graph: &Graph, costs: &Costs, prefers_affine: bool) -> Extraction {
        let (egraph, theory) = (&*graph.egraph, &*graph.proof.theory);
        let priced = |(&form, node): (&FormId, &MorphismNode)| {
            let cost = match node {
                MorphismNode::Call { .. } => costs.of(theory, graph.diagram(form).only_node()?),
                MorphismNode::Opaque { .. } => OPAQUE + costs.total(theory, graph.diagram(form)) as u32,
                _ => return None,
            };
            Some((childless(node), cost))
        };
        let boxes = egraph.analysis.origins.iter().zip(egraph.nodes()).filter_map(priced).collect();
        let size = Size { prefers_affine, boxes };
        let mut own = size.clone();
        let extractor = Extractor::new(egraph, size);
        let mut chosen = FxHashMap::default();
        // Of equally small e-nodes the first made is chosen, which is the nearest to what the user wrote.
        for (&form, node) in egraph.analysis.origins.iter().zip(egraph.nodes()) {
            let class = egraph.class(form);
            // The `lfp` of a loop or a procedure is the same box again.
            let is_own = std::ptr::eq(node, egraph.node(form));
            if is_own && own.cost(node, |child| extractor.find_best_cost(child)) == extractor.find_best_cost(class) {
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
        let Some(generator) = diagram.only_node() else {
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
