//! The smallest diagram that can be found equal to a given one.

mod tidy;

use std::sync::Arc;

use self::tidy::tidy;
use super::laws::loaded_laws;
use super::methods::Methods;
use super::normalise::normal_form;
use super::premises::vocabulary;
use super::proof::{Proof, Rule, symbols};
use super::saturation::{Costs, Extraction, Rewrites, Runner, SaturationLimits, USUAL, both_ways, by_windows, open};
use crate::budget::{Budget, Exhausted};
use crate::language::core::ClaimId;
use crate::language::diagram::{Diagram, Equation, Gen, Theory};

/// One saturation in search of a smaller diagram. Each that finds one is followed by another.
const SHRINKING: SaturationLimits = SaturationLimits { work: 150_000, depth: 200, ..USUAL };
/// The guesses allowed in each turn, for proving that dead calls are total.
const TOTALITY: u64 = 300;

/// Those of these goals that, if they were proved, might rewrite some of a diagram.
pub fn goals_about(
    theory: &mut Theory,
    goals: impl Iterator<Item = ClaimId>,
    diagram: &Diagram,
    budget: &Budget,
) -> Vec<ClaimId> {
    let about = symbols(theory, [diagram]);
    let is_about = |&goal: &ClaimId| {
        let Ok(stated) = theory.claim_within(goal, budget) else { return false };
        let is_schema = !theory.program()[goal].params.is_empty();
        vocabulary(theory, goal, &stated).iter().any(|side| side.is_subset(&about) && (is_schema || !side.is_empty()))
    };
    goals.filter(is_about).collect()
}

/// Diagrams that should equal `diagram` if these claims hold: the smallest found first, then some that are easier to
/// prove. None of them has been proved. If the budget runs out, they are what was found by then.
pub fn smaller(
    theory: &mut Theory,
    diagram: &Arc<Diagram>,
    claims: &[ClaimId],
    costs: &Costs,
    budget: &Budget,
) -> Vec<Arc<Diagram>> {
    let methods = Methods::default();
    let mut proof = Proof::new(theory, &methods, loaded_laws(), *budget);
    let mut found = vec![Arc::new(diagram.canonical())];
    let _ = methods
        .prepare(&mut proof, &Equation([found[0].clone(), found[0].clone()]), claims, &mut [])
        .and_then(|_| shrink(&mut proof, &mut found, costs));
    // The first few took the fewest kinds of step, and the last is the best.
    found.drain(3.min(found.len() - 1)..found.len() - 1);
    found.reverse();
    found
}

/// Adds ever smaller diagrams to a list that has one: by the laws alone, and then with the premises.
fn shrink(proof: &mut Proof, found: &mut Vec<Arc<Diagram>>, costs: &Costs) -> Result<(), Exhausted> {
    let rules = both_ways(proof);
    let directed = [proof.known.rules.clone()];
    let schemas = proof.known.schemas.clone();
    let mut idle = 0;
    for turn in 0.. {
        let best = found[found.len() - 1].clone();
        proof.allow_guesses(TOTALITY);
        let next = match turn % 5 {
            0 => Arc::new(tidy(proof.theory, &best, &proof.budget)?),
            1 => extracted(proof, &best, &[], &[], costs)?,
            2 if rules.is_empty() => best.clone(),
            2 => normal_form(proof, &best, &directed)?,
            _ if rules.is_empty() && schemas.is_empty() => best.clone(),
            3 => windowed(proof, &best, &rules, &schemas, costs)?,
            _ => extracted(proof, &best, &rules, &schemas, costs)?,
        };
        // A diagram that is no smaller may be once it is tidied, as when calls have been inlined.
        let next = Arc::new(tidy(proof.theory, &next, &proof.budget)?);
        idle = if costs.total(proof.theory, &next) < costs.total(proof.theory, &best) { 0 } else { idle + 1 };
        match idle {
            0 => found.push(next),
            5 => break,
            _ => {}
        }
    }
    Ok(())
}

fn windowed(
    proof: &mut Proof,
    diagram: &Arc<Diagram>,
    rules: &[Rule],
    schemas: &[ClaimId],
    costs: &Costs,
) -> Result<Arc<Diagram>, Exhausted> {
    proof.known.schemas = schemas.to_vec();
    let graph = &mut open(proof);
    let (form, rewrites) = (graph.insert(diagram.clone()), &mut Rewrites::new(graph, rules, false)?);
    by_windows(graph, rewrites, form, costs).map(|best| graph.diagram(best).clone())
}

fn extracted(
    proof: &mut Proof,
    diagram: &Arc<Diagram>,
    rules: &[Rule],
    schemas: &[ClaimId],
    costs: &Costs,
) -> Result<Arc<Diagram>, Exhausted> {
    let calls = proof.theory.reachable([&**diagram]).into_iter().filter(|&generator| matches!(generator, Gen::Box(_)));
    // Each box is a root too, so that one call can be inlined while another stays.
    let boxes = calls.filter(|&call| Some(call) != diagram.sole_generator()).take(64);
    let roots: Vec<_> =
        [diagram.clone()].into_iter().chain(boxes.map(|call| Arc::new(proof.theory.alone(call)))).collect();
    // Each extraction starts afresh, so that the first ones use the laws alone.
    proof.egraph = None;
    proof.known.schemas = schemas.to_vec();
    let mut graph = open(proof);
    let roots: Vec<_> = roots.into_iter().map(|root| graph.insert(root)).collect();
    let rewrites = &mut Rewrites::new(&mut graph, rules, false)?;
    let mut runner = Runner::new(&mut graph, rewrites, &roots, SHRINKING)?.apart();
    runner.run()?;
    let reduced = runner.reached(0)[0];
    graph.egraph.rebuild();
    let best = Extraction::cheapest(&graph, costs).best(&mut graph, roots[0]).unwrap_or(roots[0]);
    let [best, reduced] = [best, reduced].map(|form| graph.diagram(form).clone());
    drop(graph);
    Ok(if costs.total(proof.theory, &best) < costs.total(proof.theory, diagram) { best } else { reduced })
}
