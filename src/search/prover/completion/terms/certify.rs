//! One rewrite of a term, as the checker's steps.
//!
//! Terms are stated as trees, so the redex has nodes of its own. All else is first shared between the sides, which makes
//! equal subterms one wire, and gives the redex's side every term that the replacement needs.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::lexicon::{Lexicon, Trees};
use super::term::{Assignment, Term, Token, arguments, subterm};
use crate::checker::{LemmaId, NodeId, Place, Reason, Rewrite, Scope, Step};
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Equation, Side, Wire};
use crate::search::prover::proof::{Attempt, Proof};

/// A proved lemma between two trees. The variable of each number is that input.
#[derive(Clone)]
pub struct TermLemma {
    pub lemma: LemmaId,
    pub sides: [Term; 2],
}

/// Gives both sides each node that reads only what both have, but for those `kept`, and makes one of those that are alike.
fn share_all(proof: &mut Proof, attempt: &mut Attempt, kept: &FxHashSet<NodeId>) {
    let mut shared = Vec::from_iter(attempt.state.nodes().filter(|node| node.1 == Scope::Both).map(|node| node.0));
    loop {
        let before = attempt.steps.len();
        let own =
            Vec::from_iter(attempt.state.nodes().filter(|(node, scope)| *scope != Scope::Both && !kept.contains(node)));
        for (node, _) in own {
            match shared.iter().copied().find(|&other| attempt.state.congruent(node, other)) {
                Some(into) => _ = proof.take(attempt, Step::Merge { node, into }),
                None => shared.extend(proof.take(attempt, Step::Share { node }).then_some(node)),
            }
        }
        if attempt.steps.len() == before {
            return;
        }
    }
}

fn finish(proof: &mut Proof, mut attempt: Attempt, equation: &Equation) -> Option<LemmaId> {
    share_all(proof, &mut attempt, &FxHashSet::default());
    proof.take(&mut attempt, Step::Reflexivity).then(|| proof.book.establish(equation, Reason::Steps(attempt.steps)))
}

/// The link, unless none is needed, between two diagrams that have the same terms for outputs.
pub fn resharing(proof: &mut Proof, sides: [&Arc<Diagram>; 2]) -> Option<Option<(LemmaId, Side)>> {
    if sides[0] == sides[1] {
        return Some(None);
    }
    let equation = Equation(sides.map(Arc::clone));
    let attempt = proof.scratch(equation.clone());
    finish(proof, attempt, &equation).map(|lemma| Some((lemma, Side::Left)))
}

/// The proved lemma about one output of a premise.
pub fn component(proof: &mut Proof, premise: LemmaId, output: usize) -> Option<LemmaId> {
    let stated = proof.book.statement(premise).clone();
    let left = &stated[Side::Left];
    if left.outputs().len() == 1 {
        return Some(premise);
    }
    let equation = Equation(stated.0.each_ref().map(|side| Arc::new(side.with_outputs(vec![side.outputs()[output]]))));
    let mut attempt = proof.scratch(equation.clone());
    let outputs = left.outputs().iter().enumerate().map(|(at, &wire)| (at == output).then_some(wire)).collect();
    let place = Place { outputs, ..attempt.whole(Side::Left) };
    let rewrite = Rewrite { lemma: premise, from: Side::Left, on: Scope::Left, arguments: attempt.inputs(), place };
    proof.take(&mut attempt, Step::Rewrite(Box::new(rewrite))).then(|| finish(proof, attempt, &equation))?
}

/// The positions at which the two terms may have been rewritten: those above all that differs.
pub fn positions(mut sides: [&[Token]; 2]) -> Vec<usize> {
    let mut found = vec![0];
    while sides[0][0].symbol == sides[1][0].symbol {
        let pairs = || arguments(sides[0]).zip(arguments(sides[1]));
        let mut differing = pairs().filter(|(a, b)| a != b);
        let (Some(only), None) = (differing.next(), differing.next()) else { break };
        let before: usize = pairs().take_while(|(a, b)| a == b).map(|pair| pair.0.len()).sum();
        found.push(found[found.len() - 1] + 1 + before);
        drop(differing);
        sides = only.into();
    }
    found
}

/// The position in `term` of each symbol of a pattern that matches there.
fn images<'a>(pattern: &'a [Token], term: &'a [Token], mut at: usize) -> impl Iterator<Item = (usize, Token)> + 'a {
    pattern.iter().map(move |&token| {
        let length = if token.symbol.number().is_some() { term[at].length.into() } else { 1 };
        at += length;
        (at - length, token)
    })
}

/// The proved lemma between two lists of terms, which differ by one use of `used` in the term at `output`.
pub fn rewriting(
    proof: &mut Proof,
    lexicon: &Lexicon,
    inputs: &[Type],
    (terms, output): ([&[Term]; 2], usize),
    used: &TermLemma,
) -> Option<LemmaId> {
    let ends = terms.map(|terms| &terms[output][..]);
    let fits = |&(at, from): &(usize, Side)| {
        let mut assigned = Assignment::default();
        Side::BOTH.into_iter().all(|side| {
            assigned.matches(&used.sides[if from == Side::Left { side } else { side.other() }], subterm(ends[side], at))
        })
    };
    let ways =
        Vec::from_iter(positions(ends).into_iter().flat_map(|at| Side::BOTH.map(|from| (at, from))).filter(fits));
    let [left, right]: [Trees; 2] = terms.map(|terms| lexicon.trees(proof.theory, inputs, terms));
    let shift = (left.diagram.wire_count() - inputs.len()) as u32;
    let in_state = |&wire: &Wire| if wire.index() < inputs.len() { wire } else { Wire(wire.0 + shift) };
    let wires = [left.wires[output].clone(), right.wires[output].iter().map(in_state).collect()];
    let equation = Equation::new(left.diagram, right.diagram);
    ways.into_iter().find_map(|(at, from_left)| {
        let patterns = [from_left, from_left.other()].map(|side| &used.sides[side][..]);
        // A bare variable would stand for every reader of its wire, so the other side is replaced if it can be.
        let on = if patterns[0][0].symbol.number().is_some() { Side::Right } else { Side::Left };
        let mut attempt = proof.scratch(equation.clone());
        let state = &attempt.state;
        let source = |position: usize| state.source(wires[on][position]).filter(|&node| state.scope(node).is_some());
        let functions = images(patterns[on], ends[on], at).filter(|image| image.1.symbol.number().is_none());
        let mut nodes = Vec::from_iter(functions.filter_map(|image| source(image.0)));
        nodes.sort_unstable();
        let above = (0..at).filter(|&position| position + usize::from(ends[on][position].length) > at);
        let kept = above.filter_map(source).chain(nodes.iter().copied()).collect();
        share_all(proof, &mut attempt, &kept);

        let argument = |(number, &ty): (usize, &Type)| {
            let occurrence = |side: Side| {
                let found =
                    images(patterns[side], ends[side], at).find(|image| image.1.symbol.number() == Some(number));
                found.map(|image| wires[side][image.0])
            };
            let any = || inputs.iter().position(|&input| input == ty).map(|input| Wire(input as u32));
            occurrence(on).or_else(|| occurrence(on.other())).or_else(any).map(|wire| attempt.state.find(wire))
        };
        let arguments =
            proof.book.statement(used.lemma).inputs().iter().enumerate().map(argument).collect::<Option<_>>()?;
        let place = Place { nodes, outputs: vec![Some(attempt.state.find(wires[on][at]))] };
        let from = if on == Side::Left { from_left } else { from_left.other() };
        let rewrite = Rewrite { lemma: used.lemma, from, on: on.into(), arguments, place };
        proof.take(&mut attempt, Step::Rewrite(Box::new(rewrite))).then(|| finish(proof, attempt, &equation))?
    })
}
