//! Instances of claims with parameters, and congruence in brackets.

use super::{File, discard};
use crate::checker::{Fault, Lemma, LemmaId, Reason, SchemaUse, Step};
use crate::language::core::{Provenance, Type};
use crate::language::diagram::{Arguments, Instance, Side};

const THEORY: &str = "atom S, U, T(X)
    op risk : S -> S  total op tick : S -> S
    op fmap<X, Y>[f: X -> Y] : T(X) -> T(Y)  op other<X, Y>[f: X -> Y] : T(X) -> T(Y)
    axiom dead<X, Y>[total f: X -> Y] : X -> I { f ; discard } = { discard }
    axiom assumed : S -> S { risk } = { tick }
    axiom reversed : S -> S { tick } = { risk }
    goal idle<X, Y>[f: X -> Y] : X -> I { f ; discard } = { discard }
    goal risky : S -> I { risk ; discard } = { discard }
    goal ticking : S -> I { tick ; discard } = { discard }
    goal inside : T(S) -> T(S) { fmap[risk] } = { fmap[tick] }
    goal across : T(S) -> T(S) { fmap[risk] } = { other[tick] }
    goal beside : T(S) -> T(S) { fmap[risk] ; fmap[risk] } = { fmap[tick] }";

const RISK: Side = Side::Left;
const TICK: Side = Side::Right;

/// The reason that cites `claim` at `risk` or `tick`, whose source and target are said to be this atom.
fn at(file: &mut File, claim: &str, (atom, op): (&str, Side), total: &[u32], proof: Option<u32>) -> Reason {
    let map = file.theory.claim(file.id("assumed")).0[op].clone();
    let arguments = Arguments { types: [Type::atom(atom); 2].into(), maps: [map].into(), numbers: [].into() };
    let instance = Instance { arguments, ..file.id(claim).into() };
    let total = total.iter().copied().map(LemmaId).collect();
    Reason::Schema(Box::new(SchemaUse { instance, total, premises: Vec::new(), proof: proof.map(LemmaId) }))
}

/// Checks `goal` by this reason. Lemma 1 says that `tick` is total.
fn by(file: &mut File, goal: &str, reason: Reason) -> Result<(), Fault> {
    let total = file.lemma("ticking", Reason::Steps(vec![discard(0), Step::Reflexivity]));
    let lemmas = vec![file.lemma(goal, reason), total];
    file.check(goal, lemmas)
}

#[test]
fn a_total_parameter_needs_its_argument_proved_total() {
    let file = &mut File::new(THEORY);
    let not_total = Err(Fault::NotTotal("dead".into()));
    // The last would be its own proof.
    for (total, fault) in [(&[][..], not_total.clone()), (&[1], not_total), (&[0], Err(Fault::Unfounded))] {
        let reason = at(file, "dead", ("S", RISK), total, None);
        assert_eq!(by(file, "risky", reason), fault);
    }
    let reason = at(file, "dead", ("S", TICK), &[1], None);
    assert_eq!(by(file, "ticking", reason), Ok(()));
}

#[test]
fn an_instance_must_be_well_typed_and_be_what_the_lemma_states() {
    let file = &mut File::new(THEORY);
    let reason = at(file, "dead", ("S", TICK), &[1], None);
    assert_eq!(by(file, "risky", reason), Err(Fault::OtherClaim("dead".into())));
    let reason = at(file, "dead", ("U", TICK), &[1], None);
    assert!(matches!(by(file, "ticking", reason), Err(Fault::IllFormed(_))));
}

#[test]
fn a_goal_has_no_instances_until_it_is_proved_as_stated() {
    let file = &mut File::new(THEORY);
    let reason = at(file, "idle", ("S", RISK), &[], None);
    assert_eq!(by(file, "risky", reason), Err(Fault::Unproved("idle".into())));
    let reason = at(file, "idle", ("S", RISK), &[], Some(1));
    assert_eq!(by(file, "risky", reason), Err(Fault::OtherClaim("idle".into())));
    let Reason::Schema(cited) = at(file, "dead", ("S", RISK), &[], None) else { unreachable!() };
    assert!(by(file, "risky", Reason::Claim(cited.instance)).is_err());
}

#[test]
fn brackets_need_the_same_op_and_the_equation_between_them() {
    let file = &mut File::new(THEORY);
    let mut congruence = |goal: &str, cited: &[u32]| {
        let reason = Reason::Brackets(cited.iter().copied().map(LemmaId).collect());
        let lemmas: Vec<Lemma> = vec![file.lemma(goal, reason), file.quote("assumed"), file.quote("reversed")];
        file.check(goal, lemmas)
    };
    for cited in [&[][..], &[0], &[2], &[1, 1]] {
        assert_eq!(congruence("inside", cited), Err(Fault::Different));
    }
    assert_eq!(congruence("across", &[1]), Err(Fault::Different));
    assert_eq!(congruence("beside", &[1]), Err(Fault::Inapplicable));
    assert_eq!(congruence("inside", &[1]), Ok(()));
}

#[test]
fn a_schema_that_comes_with_an_import_is_not_assumed() {
    let mut program = crate::testing::program(THEORY);
    let dead = program.claim("dead").expect("a claim");
    program.claims.edit(|claims| claims[dead.0 as usize].provenance = Provenance::BuiltIn);
    let file = &mut File::of(program);
    let reason = at(file, "dead", ("S", TICK), &[1], None);
    assert_eq!(by(file, "ticking", reason), Err(Fault::Inapplicable));
}
