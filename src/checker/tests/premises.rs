//! Claims with premises, and where a premise may be assumed.

use super::File;
use crate::checker::{Fault, Lemma, LemmaId, Reason, SchemaUse};
use crate::language::core::Type;
use crate::language::diagram::{Arguments, Instance};

const THEORY: &str = "atom S  op p : S -> S  op q : S -> S
    axiom given if h : S -> S { q } = { id } then : S -> S { p } = { id }
    axiom circular if itself : S -> S { p } = { id } then : S -> S { p } = { id }
    axiom all[f: S -> S] if central[g: S -> S] : S -> S { f ; g } = { g ; f } then : S -> S { f } = { id }
    axiom tiny<X> if flips<Y> : X * Y -> I { discard } = { discard } then : X -> X { id } = { id }
    goal assumed if h : S -> S { q } = { id } then : S -> S { p } = { id }
    goal plain : S -> S { p } = { id }
    goal other : S -> S { q } = { id }";

fn using(instance: Instance, premises: &[u32], proof: Option<u32>) -> Reason {
    let premises = premises.iter().copied().map(LemmaId).collect();
    Reason::Schema(Box::new(SchemaUse { instance, total: Vec::new(), premises, proof: proof.map(LemmaId) }))
}

/// Checks `goal` by a claim. Lemma 1 quotes the premise of `assumed`.
fn by(file: &mut File, goal: &str, claim: &str, premises: &[u32]) -> Result<(), Fault> {
    let reason = using(file.id(claim).into(), premises, None);
    let lemmas = vec![file.lemma(goal, reason), file.quote("assumed.h")];
    file.check(goal, lemmas)
}

#[test]
fn a_premise_must_be_proved_and_not_by_its_conclusion() {
    let file = &mut File::new(THEORY);
    assert_eq!(by(file, "plain", "given", &[]), Err(Fault::Undischarged("given".into())));
    assert_eq!(by(file, "plain", "given", &[0]), Err(Fault::Undischarged("given".into())));
    assert_eq!(by(file, "plain", "circular", &[0]), Err(Fault::Unfounded));
    let quoted = file.quote("given");
    assert_eq!(file.check("plain", vec![quoted]), Err(Fault::Undischarged("given".into())));
}

#[test]
fn a_premise_does_not_outlive_its_goal() {
    let file = &mut File::new(THEORY);
    assert_eq!(by(file, "assumed", "given", &[1]), Ok(()));
    assert_eq!(by(file, "plain", "given", &[1]), Err(Fault::OthersPremise("assumed.h".into())));
    assert_eq!(by(file, "plain", "assumed", &[]), Err(Fault::Undischarged("assumed".into())));
    let quoted = file.quote("given.h");
    assert_eq!(file.check("other", vec![quoted]), Err(Fault::OthersPremise("given.h".into())));
}

#[test]
fn the_proof_of_a_cited_claim_cannot_use_the_premises_of_the_goal() {
    let file = &mut File::new(THEORY);
    let (cited, inner) = (using(file.id("plain").into(), &[], Some(1)), using(file.id("given").into(), &[2], None));
    let lemmas = vec![file.lemma("assumed", cited), file.lemma("plain", inner), file.quote("assumed.h")];
    assert_eq!(file.check("assumed", lemmas), Err(Fault::OthersPremise("assumed.h".into())));
}

#[test]
fn an_argument_cannot_be_what_a_premise_is_proved_at() {
    let file = &mut File::new(THEORY);
    let program = file.theory.program().clone();
    let (all, tiny) = (file.id("all"), file.id("tiny"));
    let op = file.theory.fresh_maps(&program[all].premises[0], &Arguments::default())[0];
    let at_op = Arguments { maps: [file.theory.alone(op).into()].into(), ..Arguments::default() };
    let at_unit = Instance { arguments: Arguments::of_types(&[Type::unit()]), ..tiny.into() };
    let at_type = Arguments::of_types(file.theory.premise(&at_unit, 0).unwrap().inputs());
    for (claim, arguments) in [(all, at_op), (tiny, at_type)] {
        // At these arguments the sides of the premise are the same.
        let instance = Instance { arguments, ..claim.into() };
        let (premise, conclusion) =
            (file.theory.premise(&instance, 0).unwrap(), file.theory.instance(&instance).unwrap());
        let same = Reason::Reorder((0..premise.0[0].nodes().len() as u32).collect());
        let lemmas = vec![
            file.lemma("plain", Reason::Antisymmetry([LemmaId(0); 2])),
            Lemma::equation(conclusion, using(instance, &[2], None)),
            Lemma::equation(premise, same),
        ];
        assert_eq!(file.check("plain", lemmas), Err(Fault::Undischarged(program[claim].name.to_string())));
    }
}

#[test]
fn a_fresh_total_op_exists_only_in_the_proof_of_its_premise() {
    let text = "axiom a if h[total k: I -> mu Z. Z] : I -> I { k ; discard } = { id } then : I -> I { id } = { id }
        goal g : I -> I { id } = { id }";
    let file = &mut File::new(text);
    let instance = Instance::from(file.id("a"));
    let premise = Lemma::equation(
        file.theory.premise(&instance, 0).unwrap(),
        Reason::Steps(vec![super::discard(0), super::Step::Reflexivity]),
    );
    let around = Reason::Chain(vec![(LemmaId(1), super::Side::Right), (LemmaId(1), super::Side::Left)]);
    let lemmas = vec![file.lemma("g", around), premise.clone()];
    assert!(matches!(file.check("g", lemmas), Err(Fault::OthersParameter(_))));
    let lemmas = vec![file.lemma("g", using(instance, &[1], None)), premise];
    assert_eq!(file.check("g", lemmas), Ok(()));
}
