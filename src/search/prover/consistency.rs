//! Looks briefly for a contradiction among a file's axioms.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::completion::{Completer, Nets, Reading, Terms};
use super::laws::loaded_laws;
use super::methods::Methods;
use super::normalise::reduced;
use super::premises::{assume, instance};
use super::proof::{Ledger, Proof, TacticSet};
use crate::budget::{Budget, Exhausted};
use crate::checker::LemmaId;
use crate::language::core::{ClaimId, Name, Program, Qualifier, Type};
use crate::language::diagram::{Arguments, Diagram, Draft, Equation, Gen, Instance, Side, Style, Theory, Wire};
use crate::semantics::model::values::Least;

/// The work of each completion, which is a few milliseconds.
const WORK: u64 = 150_000;
/// An axiom with more nodes is left out.
const NODES: usize = 200;
/// The most instances of a schema at one choice of types.
const INSTANCES: usize = 16;

/// What is wrong with an equation that the axioms give.
#[derive(Clone, Copy)]
enum Absurdity {
    /// It fails in every model but the one in which all maps are equal.
    Contradiction,
    /// It makes all the values of this type equal.
    Collapse(Type),
}

/// Axioms that say more than their author is likely to have meant.
pub struct Contradiction {
    axioms: Vec<Name>,
    equation: String,
    /// The type whose values are all equal, if it is no worse than that.
    collapsed: Option<String>,
    /// The equation has an input with an atom in its type. It would hold if that had no value.
    needs_a_value: bool,
}

impl fmt::Display for Contradiction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Vec::from_iter(self.axioms.iter().map(|name| format!("`{name}`"))).join(", ");
        let [noun, is, makes, they] = match self.axioms.len() {
            1 => ["axiom", "is", "makes", "it gives"],
            _ => ["axioms", "are", "make", "they give"],
        };
        let unless = if self.needs_a_value { ", unless an atom has no values" } else { "" };
        match &self.collapsed {
            Some(ty) => write!(f, "the {noun} {names} {makes} all values of {ty} equal: {they} {}", self.equation),
            None => write!(f, "the {noun} {names} {is} contradictory{unless}: {they} {}", self.equation),
        }
    }
}

/// A contradiction or a collapse that overlaps show quickly. An axiom with parameters is tried at a few plain arguments.
/// `show` writes the sides of an equation.
pub fn contradiction(
    program: &Arc<Program>,
    budget: &Budget,
    show: impl Fn(&Theory, &Equation) -> [String; 2],
) -> Option<Contradiction> {
    let theory = &mut Theory::new(program.clone(), Style::Compact);
    let mut instances = Vec::new();
    let mut may_be_absurd = false;
    for axiom in program.assumptions().filter(|&it| program[it].is_equation()) {
        for instance in plain_instances(theory, axiom) {
            let Ok(equation) = theory.instance_within(&instance, budget).ok()? else { continue };
            if equation.0.iter().all(|side| theory.weight(side) <= NODES) {
                may_be_absurd |= has_values(theory, &equation) || forgets_an_input(&equation);
                instances.push(instance);
            }
        }
    }
    // Overlaps of ops and wires give only ops and wires, and forget no input unless an axiom does.
    if !may_be_absurd {
        return None;
    }
    let methods = Methods::default();
    let proof = &mut Proof::new(theory, &methods, loaded_laws(), *budget);
    proof.ledger = Ledger::new(TacticSet::default());
    let premises = Vec::from_iter(instances.into_iter().filter_map(|instance| premise(proof, instance).ok().flatten()));
    let stated = premises.iter().copied().find(|&premise| is_absurd(proof.theory, proof.book.statement(premise)));
    let lemma =
        stated.or_else(|| absurdity::<Nets>(proof, &premises)).or_else(|| absurdity::<Terms>(proof, &premises))?;
    let (certificate, _) = proof.book.certificate(lemma, false);
    let axioms = BTreeSet::from_iter(certificate.lemmas.iter().filter_map(|lemma| lemma.reason.claim()));
    let equation = &certificate.lemmas[0].statement;
    Some(Contradiction {
        axioms: axioms.into_iter().map(|axiom| program[axiom].name.clone()).collect(),
        equation: show(proof.theory, equation).map(|side| side.trim_start_matches("return ").to_owned()).join(" = "),
        collapsed: match judge(proof.theory, equation)? {
            Absurdity::Contradiction => None,
            Absurdity::Collapse(ty) => Some(program.quote_type(ty).to_string()),
        },
        needs_a_value: equation.inputs().iter().any(|ty| ty.has_atom()),
    })
}

/// An axiom itself; or for a schema, its instances with `I` or `bit` for each type, and a plain map for each morphism.
fn plain_instances(theory: &Theory, axiom: ClaimId) -> Vec<Instance> {
    let program = theory.program();
    let params = &program[axiom].params;
    if params.is_empty() {
        return vec![axiom.into()];
    } else if !params.numbers.is_empty() {
        return Vec::new();
    }
    let mut instances = Vec::new();
    for ty in [Type::unit(), Type::bit()].into_iter().take(1 + params.types.len()) {
        let types = vec![ty; params.types.len()];
        let pairs = params.at(&types);
        let mut choices = vec![Vec::new()];
        for op in params.maps.iter().map(|&op| &program[op]) {
            let maps = plain_maps([op.source, op.target].map(|end| end.substitute(&pairs)), op.qualifier);
            let extended = choices
                .iter()
                .flat_map(|chosen| maps.iter().map(move |map| [&chosen[..], std::slice::from_ref(map)].concat()));
            choices = extended.take(INSTANCES).collect();
        }
        let arguments = |maps: Vec<_>| Arguments { maps: maps.into(), ..Arguments::of_types(&types) };
        instances.extend(choices.into_iter().map(|maps| Instance { arguments: arguments(maps), ..axiom.into() }));
    }
    instances
}

/// Those of `⊥`, `id` and the constant tuples of bits that have this type and qualifier.
fn plain_maps([source, target]: [Type; 2], qualifier: Qualifier) -> Vec<Arc<Diagram>> {
    let inputs = || source.wires().to_vec();
    let mut maps = Vec::new();
    if qualifier == Qualifier::Any {
        maps.push(Diagram::bottom(inputs(), target.wires()));
    }
    if source.wires() == target.wires() {
        maps.push(Diagram::identity(inputs()));
    }
    for side in Side::BOTH {
        let mut draft = Draft::new(inputs());
        let constant = |&ty: &Type| (ty == Type::bit()).then(|| draft.push(Gen::Inject(side, ty), [], 1).at(0));
        let outputs = target.wires().iter().map(constant).collect::<Option<Vec<_>>>();
        maps.extend(outputs.map(|outputs| draft.finish(outputs)));
    }
    maps.dedup();
    maps.into_iter().map(Arc::new).collect()
}

fn premise(proof: &mut Proof, stated: Instance) -> Result<Option<LemmaId>, Exhausted> {
    if stated.arguments.is_empty() {
        return assume(proof, stated);
    }
    instance(proof, stated.claim, stated.arguments)?.map(|lemma| reduced(proof, lemma)).transpose()
}

fn has_values(theory: &Theory, equation: &Equation) -> bool {
    let reached = theory.reachable(Side::BOTH.map(|side| &equation[side]));
    reached.iter().any(|generator| generator.is_constructor() || matches!(generator, Gen::Bottom(_)))
}

fn forgets_an_input(equation: &Equation) -> bool {
    let [left, right] = equation.0.each_ref().map(|side| side.reads());
    (0..equation.inputs().len()).any(|input| (left[input] == 0) != (right[input] == 0))
}

fn absurdity<R: Reading>(proof: &mut Proof, premises: &[LemmaId]) -> Option<LemmaId> {
    Completer::<R>::new(proof, premises)?.find(proof, WORK, is_absurd).ok()?
}

fn is_absurd(theory: &Theory, equation: &Equation) -> bool {
    judge(theory, equation).is_some()
}

/// A contradiction if a total map is `⊥`, or two total maps give different constructors. A collapse if one total map
/// returns an input where another does not even read it. The inputs must be able to have values.
fn judge(theory: &Theory, equation: &Equation) -> Option<Absurdity> {
    let [left, right] = equation.0.each_ref().map(|side| &**side);
    let is_total = |side: &Diagram| side.nodes().all(|node| theory.is_affine(node.generator));
    let absurdity = match [is_total(left), is_total(right)] {
        [true, true] if clash([left, right]) => Absurdity::Contradiction,
        [true, true] => Absurdity::Collapse(collapsed(left, right).or_else(|| collapsed(right, left))?),
        [true, false] if right.is_bottom() => Absurdity::Contradiction,
        [false, true] if left.is_bottom() => Absurdity::Contradiction,
        _ => return None,
    };
    equation.inputs().iter().all(|&ty| Least::default().of(ty).is_some()).then_some(absurdity)
}

/// The type of an input that `returning` returns, and that `forgetting` does not read.
fn collapsed(returning: &Diagram, forgetting: &Diagram) -> Option<Type> {
    let reads = forgetting.reads();
    let inputs = returning.outputs().iter().filter(|wire| wire.index() < returning.inputs().len());
    let mut types = inputs.filter(|wire| reads[wire.index()] == 0).map(|wire| returning.inputs()[wire.index()]);
    types.find(|ty| ty.has_atom() || ty.summands().is_some())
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
