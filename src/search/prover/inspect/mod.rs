//! The prover's e-graph, to look at.
//!
//! The search rewrites the most promising form first, and keeps a log of its unions. To be watched, the log is replayed
//! breadth first: a round makes the merges that start from what the last one left.

mod log;
mod replay;

use std::sync::Arc;

pub use self::log::Log;
pub use self::replay::{Extent, Standing, replay};
use super::laws::Library;
use super::methods::Methods;
use super::proof::Proof;
use super::saturation::{Costs, Extraction, Rewrites, Runner, USUAL, both_ways, open};
use crate::budget::{Budget, Exhausted};
use crate::language::core::ClaimId;
use crate::language::diagram::{Diagram, Equation, Theory};
use crate::proofs::{Growth, LawText, Laws};

/// What saturation may use.
pub struct Rules {
    pub claims: Vec<ClaimId>,
    pub compiled: Laws,
    pub texts: Vec<LawText>,
}

impl Rules {
    /// These claims, and every law.
    pub fn with_laws(claims: Vec<ClaimId>) -> Rules {
        let library = Library::built_in();
        Rules { claims, compiled: library.compiled, texts: library.texts.clone() }
    }
}

/// A saturation from one diagram, or from the two sides of an equation, with the work that the search gives a branch.
pub fn watch(
    theory: &mut Theory,
    roots: &[Arc<Diagram>],
    rules: Rules,
    (standing, extent): (Standing, Extent),
    budget: &Budget,
) -> Result<Growth, Exhausted> {
    let (Some(first), Some(last)) = (roots.first(), roots.last()) else { return Ok(Growth::default()) };
    let methods = Methods::default();
    let mut proof = Proof::new(theory, &methods, rules.compiled, *budget);
    proof.known.laws = rules.texts;
    methods.prepare(&mut proof, &Equation([first.clone(), last.clone()]), &rules.claims, &mut [])?;
    let (premises, all_laws) = (both_ways(&proof), proof.known.has_schemas());
    let graph = &mut open(&mut proof);
    let mut ends = Vec::from_iter(roots.iter().map(|root| graph.insert(root.clone())));
    let rewrites = &mut Rewrites::new(graph, &premises, all_laws)?;
    Runner::new(graph, rewrites, &ends, USUAL)?.run()?;
    graph.egraph.rebuild();
    if let [root] = ends[..] {
        ends.extend(Extraction::cheapest(graph, &Costs::default()).best(graph, root));
    }
    let log = Log::new(graph.proof.theory, &graph.egraph, &mut graph.proof.book, [ends[0], ends[ends.len() - 1]]);
    replay(graph.proof.theory, log, roots, (standing, extent), budget)
}
