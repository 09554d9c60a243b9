//! The e-graph of some diagrams, to look at.

use std::sync::Arc;

use egg::Language;
use indexmap::{IndexMap, IndexSet};

use super::laws::Library;
use super::methods::Methods;
use super::normalise::sheets;
use super::proof::Proof;
use super::proof::egraph::{Forms, Label, MorphismNode};
use super::saturation::{Graph, Rewrites, Runner, SaturationLimits, USUAL, both_ways, decide, open};
use crate::budget::{Budget, Exhausted};
use crate::language::core::ClaimId;
use crate::language::diagram::{DefKind, Diagram, Equation, Gen, Theory};
use crate::proofs::{Class, Member};

/// An e-graph of a size that can be looked at.
const DRAWING: SaturationLimits = SaturationLimits { work: 1_500, depth: 4, ..USUAL };

/// The e-graph after a little saturation from one diagram, or from the two sides of an equation.
pub fn classes(
    theory: &mut Theory,
    roots: &[Arc<Diagram>],
    axioms: &[ClaimId],
    budget: &Budget,
) -> Result<Vec<Class>, Exhausted> {
    let methods = Methods::default();
    let library = Library::built_in();
    let mut proof = Proof::new(theory, &methods, library.compiled, *budget);
    (proof.known.laws, proof.known.iteration) = (library.texts.clone(), library.iteration.clone());
    let (Some(first), Some(last)) = (roots.first(), roots.last()) else { return Ok(Vec::new()) };
    let equation = Equation([first.clone(), last.clone()]);
    methods.prepare(&mut proof, &equation, axioms, &mut [])?;
    let rules = both_ways(&proof);
    // A search that is long enough to prove a goal is too large to look at, so only its result is shown.
    let proved = if roots.len() > 1 { decide(&mut proof, &equation, USUAL, false)? } else { None };
    proof.egraph = None;
    let mut graph = open(&mut proof);
    let roots: Vec<_> = roots.iter().map(|root| graph.insert(root.clone())).collect();
    let rewrites = &mut Rewrites::new(&mut graph, &rules, true)?;
    Runner::new(&mut graph, rewrites, &roots, DRAWING)?.run()?;
    proved.into_iter().for_each(|lemma| graph.remember(lemma));
    graph.egraph.rebuild();
    let egraph = &*graph.egraph;
    let mut nodes = IndexMap::<_, IndexMap<_, _>>::new();
    for (&form, node) in egraph.analysis.origins.iter().zip(egraph.nodes()) {
        let node = node.clone().map_children(|child| egraph.find(child));
        nodes.entry(egraph.class(form)).or_default().entry(node).or_insert(form);
    }
    // The sides of the schemas are in the e-graph too, but no part of what grew from the roots.
    let mut shown = IndexSet::<_>::from_iter(roots.iter().map(|&root| egraph.class(root)));
    let mut next = 0;
    while let Some(class) = shown.get_index(next) {
        shown.extend(nodes[class].keys().flat_map(|node| node.children()));
        next += 1;
    }
    let member = |(node, &form): (&MorphismNode, _)| Member {
        name: name(&graph, node, egraph.diagram(form)),
        diagram: egraph.diagram(form).clone(),
        children: node.children().iter().filter_map(|child| shown.get_index_of(child)).collect(),
    };
    let classes = shown.iter().map(|&class| Class {
        affine: egraph[class].data,
        roots: (0..roots.len()).filter(|&root| egraph.class(roots[root]) == class).collect(),
        members: nodes[&class].iter().map(member).collect(),
    });
    Ok(classes.collect())
}

fn name(graph: &Graph, node: &MorphismNode, diagram: &Diagram) -> Option<String> {
    let theory = &*graph.proof.theory;
    let generator = diagram.only_node();
    let is_injection = |arm: &Arc<Diagram>| {
        arm.nodes().len() == 1
            && matches!(arm.node(0).generator, Gen::Inject(..))
            && arm.reads().iter().all(|&reads| reads == 1)
    };
    let name = match node {
        MorphismNode::Left(_) => "left",
        MorphismNode::Right(_) => "right",
        MorphismNode::Fold(_) => "fold",
        MorphismNode::Unfold(_) => "unfold",
        MorphismNode::Discard(_) => "⋄",
        MorphismNode::Bottom(_) => "⊥",
        MorphismNode::Copair(..) => "[·, ·]",
        MorphismNode::Distribute(..) if sheets(theory, generator?).iter().all(is_injection) => "d",
        MorphismNode::Distribute(..) => "d ; [·, ·]",
        MorphismNode::While(_) => "lfp W",
        MorphismNode::Lfp(_) => "lfp g. ·",
        MorphismNode::Call { head, brackets, .. } => {
            let Label::Call(callee, _, ref numbers) = graph.egraph.analysis.labels[*head as usize] else { return None };
            let params = theory.program().parameters(crate::language::core::Target::Callee(callee));
            let given = params.interleaved(vec!["·".into(); brackets.len()], numbers.iter().map(ToString::to_string));
            let dots = if given.is_empty() { String::new() } else { format!("[{}]", given.join(", ")) };
            return Some(format!("{}{dots}", theory.program().callee_name(callee)));
        }
        MorphismNode::Opaque { .. } => match graph.proof.kind(generator?)? {
            DefKind::Approximant(..) => "g",
            DefKind::Lfp(..) => "lfp",
            _ => return None,
        },
        MorphismNode::Composite(..) => (*diagram == Diagram::identity(diagram.inputs().to_vec())).then_some("id")?,
    };
    Some(name.into())
}
