//! The e-graph of some diagrams, to look at.

use std::sync::Arc;

use egg::Language;
use indexmap::IndexMap;

use super::egraph::{Forms, MorphismNode, Runner, SaturationLimits, USUAL, both_ways};
use super::laws::loaded_laws;
use super::proof::{Proof, TacticSet};
use super::search::Search;
use crate::budget::{Budget, Exhausted};
use crate::diagram::{Diagram, Equation, Theory};
use crate::lang::ClaimId;

/// An e-graph of a size that can be looked at.
const DRAWING: SaturationLimits = SaturationLimits { work: 1_500, depth: 4, ..USUAL };

/// An e-class, as it is shown.
#[derive(Debug)]
pub struct Class {
    pub affine: bool,
    /// Which of the diagrams that the e-graph began with are in it.
    pub roots: Vec<usize>,
    pub members: Vec<Member>,
}

/// An e-node, as it is shown.
#[derive(Debug)]
pub struct Member {
    pub shape: MemberKind,
    /// A diagram that it stands for.
    pub diagram: Arc<Diagram>,
    /// The positions of its children among the classes.
    pub children: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberKind {
    Generator,
    Copair,
    Loop,
    Composite,
}

/// The e-graph after a little saturation from one diagram, or from the two sides of an equation.
pub fn classes(
    theory: &mut Theory,
    roots: &[Arc<Diagram>],
    axioms: &[ClaimId],
    budget: &Budget,
) -> Result<Vec<Class>, Exhausted> {
    let search = Search::new(TacticSet::ALL);
    let mut proof = Proof::new(theory, &search, loaded_laws(), *budget);
    let (Some(first), Some(last)) = (roots.first(), roots.last()) else { return Ok(Vec::new()) };
    search.prepare(&mut proof, &Equation([first.clone(), last.clone()]), axioms, &mut [])?;
    let rules = both_ways(&proof);
    let mut runner = Runner::new(&mut proof, &rules, roots, DRAWING)?;
    runner.run()?;
    runner.graph.rebuild();
    let graph = &runner.graph;
    let mut members = IndexMap::<_, IndexMap<_, _>>::new();
    for (&form, node) in graph.analysis.origins.iter().zip(graph.nodes()) {
        let node = node.clone().map_children(|child| graph.find(child));
        members.entry(graph.class(form)).or_default().entry(node).or_insert(form);
    }
    let member = |(node, &form): (&MorphismNode, _)| Member {
        shape: match node {
            MorphismNode::Generator(_) => MemberKind::Generator,
            MorphismNode::Copair(..) => MemberKind::Copair,
            MorphismNode::Loop(_) => MemberKind::Loop,
            MorphismNode::Composite(..) => MemberKind::Composite,
        },
        diagram: graph.diagram(form).clone(),
        children: node.children().iter().filter_map(|child| members.get_index_of(child)).collect(),
    };
    let classes = members.iter().map(|(&class, nodes)| Class {
        affine: graph[class].data.affine.is_some(),
        roots: (0..roots.len()).filter(|&root| graph.class(runner.roots[root]) == class).collect(),
        members: nodes.iter().map(member).collect(),
    });
    Ok(classes.collect())
}
