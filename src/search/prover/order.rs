//! The moves that only an inequality has. The rest of its proof is found by the methods for equations, whose steps are monotone.

use std::sync::Arc;

use super::automata;
use super::cyclic::hypothesis::by_lemma;
use super::normalise::close_as_same;
use super::proof::{Applied, Branch, Progress, Proof, Rule, Selection};
use super::saturation::{open, rules_for};
use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Reason, Step};
use crate::language::core::{BuiltIn, OpId, Relation, Type};
use crate::language::diagram::{DefKind, Draft, Equation, Gen, Side};
use crate::semantics::model;

/// The proved lemma that two sides are so related, by evaluating them in the fixed model.
pub fn by_evaluation(proof: &mut Proof, equation: &Equation, relation: Relation) -> Result<Option<LemmaId>, Exhausted> {
    let holds = model::related(proof.theory, equation, relation, &proof.budget) == Ok(true);
    proof.budget.check()?;
    Ok(holds.then(|| proof.book.establish_as(equation, relation, Reason::Evaluation)))
}

/// Rewrites the lower side upwards, or the upper side downwards, by a known inequality or an open one, and goes on.
///
/// Park's induction is one case. In `lfp F ≤ s`, the left side is unrolled and `s` rewritten to `F(s)`, and the sides then
/// come back to the same inequality.
pub fn by_bounds(proof: &mut Proof, Branch { attempt, depth, .. }: &mut Branch) -> Applied {
    let Some(below) = proof.below(attempt) else { return Ok(Progress::None) };
    let mut bounds = proof.known.bounds.clone();
    for constant in Side::BOTH {
        bounds.extend(choice(proof, constant)?);
    }
    if bounds.is_empty() && proof.known.bounding.is_empty() {
        return Ok(Progress::None);
    }
    let hypotheses = proof.book.useful_hypotheses().into_iter().filter(|&it| !proof.book.relation(it).is_equal());
    bounds.splice(..0, Vec::from_iter(hypotheses.filter(|_| proof.known.has_inequalities())));
    let (rest, indices) =
        (Selection::differing(&attempt.state).statement(&attempt.state, proof.theory), Default::default());
    for side in [below, below.other()] {
        let rules = {
            let graph = &mut open(proof);
            let form = graph.insert(rest.equation.0[side].clone());
            rules_for(graph, &bounds, form, side == below)?
        };
        for rule in rules {
            if by_lemma(proof, attempt, rule, side, Some(*depth), &indices)? {
                return Ok(Progress::Closed);
            }
        }
    }
    Ok(Progress::None)
}

fn any(proof: &Proof) -> Option<Gen> {
    let program = proof.theory.program();
    let position = program.has_choice.then(|| program.ops.iter().position(|op| BuiltIn::of(op) == Some(BuiltIn::Any)));
    Some(Gen::Op(OpId(position.flatten()? as u32)))
}

/// The proved lemma that `any` is above a constant.
fn choice(proof: &mut Proof, constant: Side) -> Result<Option<LemmaId>, Exhausted> {
    let Some(any) = any(proof) else { return Ok(None) };
    let sides = [any, Gen::Inject(constant, Type::bit())].map(|generator| Arc::new(proof.theory.alone(generator)));
    by_evaluation(proof, &Equation(sides), Relation::AtLeast)
}

/// Among relations, `f ≤ g` says that the choice between them is `g`. The automata decide that equation.
pub fn by_union(proof: &mut Proof, equation: &Equation, relation: Relation) -> Result<Option<LemmaId>, Exhausted> {
    let (Some(below), Some(any)) = (relation.below(), any(proof)) else { return Ok(None) };
    let Ok(case) = proof.theory.intern(DefKind::Case(Type::bit(), equation.0.clone())) else { return Ok(None) };
    let mut draft = Draft::new(equation.inputs().to_vec());
    let reads = Vec::from_iter(draft.push(any, [], 1).iter().chain(draft.input_wires().iter()));
    let outputs = draft.push(Gen::Box(case), reads, proof.theory.outputs(Gen::Box(case)).len());
    let union = Arc::new(draft.finish(outputs.iter().collect()));
    let absorbed = automata::prove(proof, &Equation([union.clone(), equation.0[below.other()].clone()]))?;
    let (Some(absorbed), Some(lemma)) = (absorbed, choice(proof, below)?) else { return Ok(None) };
    let contains = Equation([union, equation.0[below].clone()]);
    let mut attempt = proof.scratch_as(contains.clone(), Relation::AtLeast);
    let (chosen, node) = (attempt.replacing(NodeId(0), Rule { lemma, from: Side::Left }, Side::Left.into()), NodeId(1));
    let steps = [chosen, [Step::CaseLeft { node }, Step::CaseRight { node }][below].clone()];
    if !(steps.into_iter().all(|step| proof.take(&mut attempt, step)) && close_as_same(proof, &mut attempt)) {
        return Ok(None);
    }
    let contains = proof.book.establish_as(&contains, Relation::AtLeast, Reason::Steps(attempt.steps));
    let [first, last] = if below == Side::Left { [contains, absorbed] } else { [absorbed, contains] };
    Ok(Some(proof.book.establish_as(equation, relation, Reason::Chain(vec![(first, Side::Right), (last, Side::Left)]))))
}
