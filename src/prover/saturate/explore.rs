//! Saturation for its own sake: the smallest diagram of a class, and the e-graph to look at.

use std::sync::Arc;

use egg::Language;
use indexmap::IndexMap;

use super::extract::Extraction;
use super::graph::{Forms, sole_generator};
use super::language::Morphism;
use super::runner::{Limits, Runner};
use super::tidy::{size, tidy};
use crate::budget::{Budget, Exhausted};
use crate::diagram::{Diagram, Equation, Gen, Theory};
use crate::lang::ClaimId;
use crate::prover::Laws;
use crate::prover::search::Search;
use crate::prover::simplify::premises::Rule;

/// One saturation in search of a smaller diagram. Each that finds one is followed by another.
const SHRINKING: Limits = Limits { work: 150_000, depth: 200, ..super::USUAL };
/// The guesses allowed in each turn, for proving that dead calls are total.
const TOTALITY: u64 = 300;
/// An e-graph of a size that can be looked at.
const DRAWING: Limits = Limits { work: 1_500, depth: 4, ..SHRINKING };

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
    pub shape: Shape,
    /// A diagram that it stands for.
    pub diagram: Arc<Diagram>,
    /// The positions of its children among the classes.
    pub children: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Generator,
    Copair,
    Loop,
    Composite,
}

/// Diagrams that should equal `diagram` under these axioms: the smallest found first, then some that are easier to
/// prove. None of them has been proved. If the budget runs out, they are what was found by then.
pub fn smaller(theory: &mut Theory, diagram: &Arc<Diagram>, axioms: &[ClaimId], budget: &Budget) -> Vec<Arc<Diagram>> {
    let mut search = Search::new(theory, Laws::loaded(), *budget);
    let mut found = vec![Arc::new(diagram.canonical())];
    let _ = search.shrink(&mut found, axioms);
    // The first few took the fewest kinds of step, and the last is the best.
    found.drain(3.min(found.len() - 1)..found.len() - 1);
    found.reverse();
    found
}

/// The e-graph after a little saturation from one diagram, or from the two sides of an equation.
pub fn classes(
    theory: &mut Theory,
    roots: &[Arc<Diagram>],
    axioms: &[ClaimId],
    budget: &Budget,
) -> Result<Vec<Class>, Exhausted> {
    let mut search = Search::new(theory, Laws::loaded(), *budget);
    let (Some(first), Some(last)) = (roots.first(), roots.last()) else { return Ok(Vec::new()) };
    search.pose(&Equation([first.clone(), last.clone()]), axioms, &mut [])?;
    let rules = search.both_ways();
    let mut runner = Runner::new(&mut search, &rules, roots, DRAWING)?;
    runner.run()?;
    runner.graph.rebuild();
    let (graph, mut members) = (&runner.graph, IndexMap::<_, IndexMap<_, _>>::new());
    for (&form, node) in graph.analysis.origins.iter().zip(graph.nodes()) {
        let node = node.clone().map_children(|child| graph.find(child));
        members.entry(graph.class(form)).or_default().entry(node).or_insert(form);
    }
    let member = |(node, &form): (&Morphism, _)| Member {
        shape: match node {
            Morphism::Generator(_) => Shape::Generator,
            Morphism::Copair(..) => Shape::Copair,
            Morphism::Loop(_) => Shape::Loop,
            Morphism::Composite(..) => Shape::Composite,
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

impl Search<'_> {
    /// Adds ever smaller diagrams to a list that has one: by the laws alone, and then with the axioms.
    fn shrink(&mut self, found: &mut Vec<Arc<Diagram>>, axioms: &[ClaimId]) -> Result<(), Exhausted> {
        self.pose(&Equation([found[0].clone(), found[0].clone()]), axioms, &mut [])?;
        let (rules, directed, mut idle) = (self.both_ways(), [self.rules.clone()], 0);
        for turn in 0.. {
            let best = found[found.len() - 1].clone();
            self.pass.effort = TOTALITY;
            let next = match turn % 4 {
                0 => Arc::new(tidy(self.theory, &best, &self.budget)?),
                1 => self.extracted(&best, &[])?,
                2 if rules.is_empty() => best.clone(),
                2 => self.normal_form(&best, &directed)?.0,
                _ if rules.is_empty() => best.clone(),
                _ => self.extracted(&best, &rules)?,
            };
            // A diagram that is no smaller may be once it is tidied, as when calls have been inlined.
            let next = Arc::new(tidy(self.theory, &next, &self.budget)?);
            idle = if size(self.theory, &next) < size(self.theory, &best) { 0 } else { idle + 1 };
            match idle {
                0 => found.push(next),
                4 => break,
                _ => {}
            }
        }
        Ok(())
    }

    fn extracted(&mut self, diagram: &Arc<Diagram>, rules: &[Rule]) -> Result<Arc<Diagram>, Exhausted> {
        let calls =
            self.theory.reachable([&**diagram]).into_iter().filter(|&generator| matches!(generator, Gen::Box(_)));
        // Each box is a root too, so that one call can be inlined while another stays.
        let boxes = calls.filter(|&call| Some(call) != sole_generator(diagram)).take(64);
        let roots: Vec<_> =
            [diagram.clone()].into_iter().chain(boxes.map(|call| Arc::new(self.theory.alone(call)))).collect();
        let mut runner = Runner::new(self, rules, &roots, SHRINKING)?.apart();
        runner.run()?;
        runner.graph.rebuild();
        let (root, reduced) = (runner.roots[0], runner.reached(0)[0]);
        let best = Extraction::smallest(&runner.graph).best(&mut runner.graph, root).unwrap_or(root);
        let [best, reduced] = [best, reduced].map(|form| runner.graph.diagram(form).clone());
        drop(runner);
        Ok(if size(self.theory, &best) < size(self.theory, diagram) { best } else { reduced })
    }
}
