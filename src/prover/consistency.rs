//! Looks briefly for a contradiction among a file's axioms.

use std::fmt;
use std::sync::Arc;

use super::completion::{Completer, Nets, Reading, Terms};
use super::laws::loaded_laws;
use super::premises::assume;
use super::proof::{Proof, TacticSet};
use super::search::Search;
use crate::budget::Budget;
use crate::checker::{LemmaId, Reason};
use crate::diagram::{Diagram, Equation, Gen, Side, Style, Theory, Wire};
use crate::lang::{Name, Program, Provenance, Role};
use crate::model::values::Least;
use crate::readback::{OneLine, wire_names};

/// The work of each completion, which is a few milliseconds.
const WORK: u64 = 150_000;
/// An axiom with more nodes is left out.
const NODES: usize = 200;

/// Axioms that give an equation which fails in every model but the one in which all maps are equal.
pub struct Contradiction {
    axioms: Vec<Name>,
    equation: String,
    /// The equation has an input with an atom in its type. It would hold if that had no value.
    needs_a_value: bool,
}

impl fmt::Display for Contradiction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Vec::from_iter(self.axioms.iter().map(|name| format!("`{name}`"))).join(", ");
        let [noun, is, they] =
            if self.axioms.len() == 1 { ["axiom", "is", "it gives"] } else { ["axioms", "are", "they give"] };
        let unless = if self.needs_a_value { ", unless an atom has no values" } else { "" };
        write!(f, "the {noun} {names} {is} contradictory{unless}: {they} {}", self.equation)
    }
}

/// A contradiction that overlaps show quickly. Axioms with parameters play no part.
pub fn contradiction(program: &Arc<Program>, budget: &Budget) -> Option<Contradiction> {
    let theory = &mut Theory::new(program.clone(), Style::Compact);
    let mut axioms = Vec::new();
    let mut has_values = false;
    for axiom in program
        .with_role(Role::Axiom)
        .filter(|&it| program[it].params.is_empty() && program[it].provenance != Provenance::BuiltIn)
    {
        let equation = theory.claim_within(axiom, budget).ok()?;
        let reached = theory.reachable(Side::BOTH.map(|side| &equation[side]));
        has_values |= reached.iter().any(|generator| generator.is_constructor() || matches!(generator, Gen::Bottom(_)));
        axioms.extend(equation.0.iter().all(|side| side.nodes().len() <= NODES).then_some(axiom));
    }
    // Overlaps of ops and wires give only ops and wires.
    has_values.then_some(())?;
    let search = Search::new(TacticSet::default());
    let proof = &mut Proof::new(theory, &search, loaded_laws(), *budget);
    let premises = Vec::from_iter(axioms.into_iter().filter_map(|axiom| assume(proof, axiom.into()).ok().flatten()));
    let stated = premises.iter().copied().find(|&premise| is_absurd(proof.theory, proof.book.statement(premise)));
    let lemma =
        stated.or_else(|| absurdity::<Nets>(proof, &premises)).or_else(|| absurdity::<Terms>(proof, &premises))?;
    let (certificate, _) = proof.book.certificate(lemma, false);
    let cited = |reason: &Reason| if let Reason::Claim(instance) = reason { Some(instance.claim) } else { None };
    let mut axioms = Vec::from_iter(certificate.lemmas.iter().filter_map(|lemma| cited(&lemma.reason)));
    axioms.sort_unstable();
    let equation = &certificate.lemmas[0].statement;
    let line = OneLine { theory: proof.theory, names: &wire_names(equation.inputs()), cap: 80 };
    Some(Contradiction {
        axioms: axioms.into_iter().map(|axiom| program[axiom].name.clone()).collect(),
        equation: Side::BOTH
            .map(|side| line.diagram(&equation[side]).trim_start_matches("return ").to_owned())
            .join(" = "),
        needs_a_value: equation.inputs().iter().any(|ty| ty.has_atom()),
    })
}

fn absurdity<R: Reading>(proof: &mut Proof, premises: &[LemmaId]) -> Option<LemmaId> {
    Completer::<R>::new(proof, premises)?.find(proof, WORK, is_absurd).ok()?
}

/// Whether a total map is `⊥`, or two total maps give different constructors, on inputs that can have values.
fn is_absurd(theory: &Theory, equation: &Equation) -> bool {
    let [left, right] = equation.0.each_ref().map(|side| &**side);
    let is_total = |side: &Diagram| side.nodes().all(|node| theory.is_affine(node.generator));
    let differ = match [is_total(left), is_total(right)] {
        [true, true] => clash([left, right]),
        [true, false] => right.is_bottom(),
        [false, true] => left.is_bottom(),
        [false, false] => false,
    };
    differ && equation.inputs().iter().all(|&ty| Least::default().of(ty).is_some())
}

fn clash([left, right]: [&Diagram; 2]) -> bool {
    let mut pairs: Vec<(Wire, Wire)> = left.outputs().iter().copied().zip(right.outputs().iter().copied()).collect();
    // Shared values can make a tree far larger than its diagram.
    for _ in 0..NODES * NODES {
        let Some((ours, theirs)) = pairs.pop() else { break };
        if let Some((ours, theirs)) =
            left.source(ours).map(|at| left.node(at)).zip(right.source(theirs).map(|at| right.node(at)))
            && ours.generator.is_constructor()
            && theirs.generator.is_constructor()
        {
            if ours.generator != theirs.generator {
                return true;
            }
            pairs.extend(ours.inputs.iter().copied().zip(theirs.inputs.iter().copied()));
        }
    }
    false
}
