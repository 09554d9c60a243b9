//! Changes between two presentations of the premises: as written, and with each op that one of them defines unfolded.
//! Folding makes diagrams small, but hides what the other premises and the laws could work on.
//!
//! With `square = copy ; mul`, an axiom about `mul` matches a goal about `square` only in the second presentation.

use std::cell::RefCell;

use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::diagram::{Gen, Side};
use crate::search::prover::normalise::{normal_form, orient, reduced, unfolded};
use crate::search::prover::proof::{Proof, Rule, symbols};

#[derive(Default)]
pub struct Definitions {
    /// The presentation that is not in use, once it has been made.
    other: RefCell<Option<Presentation>>,
}

impl Definitions {
    /// Whether the two presentations differ.
    pub fn are_any(&self, proof: &Proof) -> bool {
        !proof.known.definitions.is_empty() || self.other.borrow().as_ref().is_some_and(|it| !it.definitions.is_empty())
    }

    pub fn exchange(&self, proof: &mut Proof) -> Result<(), Exhausted> {
        let mut other = self.other.borrow_mut();
        if other.is_none() && !proof.theory.program().is_quantum() {
            *other = Some(unfold_premises(proof)?);
        }
        if let Some(other) =
            other.as_mut().filter(|other| !other.definitions.is_empty() || !proof.known.definitions.is_empty())
        {
            std::mem::swap(&mut proof.known.premises, &mut other.premises);
            std::mem::swap(&mut proof.known.rules, &mut other.rules);
            std::mem::swap(&mut proof.known.definitions, &mut other.definitions);
        }
        Ok(())
    }
}

struct Presentation {
    premises: Vec<LemmaId>,
    rules: Vec<Rule>,
    definitions: Vec<Rule>,
}

fn unfold_premises(proof: &mut Proof) -> Result<Presentation, Exhausted> {
    let mut definitions = Vec::new();
    let mut others = Vec::new();
    for premise in proof.known.premises.clone() {
        match definition(proof, premise, &definitions)? {
            Some(rule) => definitions.push(rule),
            None => others.push(premise),
        }
    }
    let mut premises = Vec::new();
    let mut oriented = Vec::new();
    if !definitions.is_empty() {
        for premise in others {
            if let Some(unfolded) = unfolded(proof, premise, &definitions)? {
                let reduced = reduced(proof, unfolded)?;
                if !premises.contains(&reduced) {
                    premises.push(reduced);
                    oriented.extend(orient(proof, reduced).filter(|_| !proof.known.helpers.contains(&premise)));
                }
            }
        }
    }
    let contractions = proof.known.rules.iter().copied().filter(|rule| !proof.known.premises.contains(&rule.lemma));
    let rules = contractions.chain(definitions.clone()).chain(oriented).collect();
    Ok(Presentation { premises, rules, definitions })
}

/// The premise as a rule that removes an op for good, given the definitions so far.
fn definition(proof: &mut Proof, premise: LemmaId, earlier: &[Rule]) -> Result<Option<Rule>, Exhausted> {
    let equation = proof.book.statement(premise).clone();
    for from in Side::BOTH {
        let Some(op @ Gen::Op(_)) = equation[from].sole_generator() else { continue };
        let defines = |rule: &Rule| proof.book.statement(rule.lemma)[rule.from].sole_generator() == Some(op);
        // `… = op` is more often a fact about the op, unless the other side branches or loops.
        let meant = from == Side::Left || equation[Side::Left].nodes().any(|node| node.generator.def().is_some());
        if meant && !earlier.iter().any(defines) {
            let meaning = normal_form(proof, &equation.0[from.other()], &[earlier.to_vec()])?;
            if !symbols(proof.theory, [&*meaning]).contains(&op) {
                return Ok(Some(Rule { lemma: premise, from }));
            }
        }
    }
    Ok(None)
}
