//! Lemmas that state one inequality.

use super::{File, instance, place, rewrite, unroll};
use crate::checker::{Fault, Lemma, LemmaId, NodeId, Reason, Step};
use crate::language::core::Relation;
use crate::language::diagram::Side::{Left, Right};

const THEORY: &str = "atom S, T(X)  op p : S -> S  op q : S -> S  op fmap[f: S -> S] : T(S) -> T(S)
    axiom below : S -> S { p } <= { q }
    goal up : S -> S { p } <= { q }
    goal down : S -> S { p } >= { q }
    goal level : S -> S { p } = { q }
    goal inside : T(S) -> T(S) { fmap[p] } <= { fmap[q] }
    goal least : S -> S { bot } <= { p }
    goal greatest : S -> S { bot } >= { p }
    goal nothing : S -> S { bot } = { p }
    goal idle : S -> S { lfp w. w } <= { p }
    goal unique : S -> S { lfp w. w } >= { p }";

#[test]
fn an_inequality_is_used_only_the_way_that_it_goes() {
    for (goal, verdict) in [("up", Ok(())), ("down", Err(Fault::WrongWay)), ("level", Err(Fault::WrongWay))] {
        let file = &mut File::new(THEORY);
        let rewritten = [rewrite(1, Left, Left, &[0], place(&[0], &[1])), super::peel(3, 1), Step::Reflexivity];
        assert_eq!(file.steps(goal, &rewritten, &["below"]), verdict);
        assert_eq!(file.steps(goal, &[instance(1, &[0], &[0], &[1])], &["below"]), verdict);
        let cited = Reason::Claim(file.id("below").into());
        for reason in [Reason::Chain(vec![(LemmaId(1), Left)]), Reason::Antisymmetry([LemmaId(1); 2]), cited] {
            let lemmas = vec![file.lemma(goal, reason), file.quote("below")];
            assert_eq!(file.check(goal, lemmas), verdict);
        }
    }
}

#[test]
fn a_lemma_cannot_state_more_than_its_claim_or_less_than_its_goal() {
    let file = &mut File::new(THEORY);
    let stronger = Lemma { relation: Relation::Equal, ..file.quote("below") };
    assert_eq!(file.check("level", vec![stronger]), Err(Fault::WrongWay));
    let weaker = file.quote("below");
    assert_eq!(file.check("level", vec![weaker]), Err(Fault::OtherGoal));
}

#[test]
fn brackets_are_not_monotone() {
    let file = &mut File::new(THEORY);
    let lemmas = vec![file.lemma("inside", Reason::Brackets(vec![LemmaId(1)])), file.quote("below")];
    assert_eq!(file.check("inside", lemmas), Err(Fault::WrongWay));
}

#[test]
fn bottom_is_only_least() {
    let file = &mut File::new(THEORY);
    let mut check = |goal, below| file.steps(goal, &[Step::Absorb { node: NodeId(0) }, Step::Least { below }], &[]);
    assert_eq!(check("greatest", Left), Err(Fault::NotBelow));
    assert_eq!(check("greatest", Right), Err(Fault::WrongSide));
    assert_eq!(check("nothing", Left), Err(Fault::NotBelow));
    assert_eq!(check("least", Left), Ok(()));
}

#[test]
fn induction_bounds_a_fixpoint_only_from_above() {
    let (file, steps) = (&mut File::new(THEORY), [unroll(0), instance(0, &[0], &[2], &[1])]);
    assert_eq!(file.steps("unique", &steps, &[]), Err(Fault::Unfounded));
    assert_eq!(file.steps("idle", &steps, &[]), Ok(()));
}

#[test]
fn the_oracles_keep_the_direction() {
    let text = "import nondeterminism  atom S  op p : S -> S
        goal above () -> (b: bit) { b = any() } >= { b = tt }
        goal maximal () -> (b: bit) { b = any() } <= { b = tt }
        goal checked (s: S, b: bit) -> (s: S) { assume(b); s = p(s) } <= { discard b; s = p(s) }
        goal unchecked (s: S, b: bit) -> (s: S) { assume(b); s = p(s) } >= { discard b; s = p(s) }";
    let file = &mut File::new(text);
    for (goals, reason) in
        [(["above", "maximal"], Reason::Evaluation), (["checked", "unchecked"], Reason::Bisimulation(Box::default()))]
    {
        let holds = goals.map(|goal| {
            let lemmas = vec![file.lemma(goal, reason.clone())];
            file.check(goal, lemmas).is_ok()
        });
        assert_eq!(holds, [true, false]);
    }
}
