//! Each fault, beside a proof that lacks it.

use std::time::Duration;

use Side::{Left, Right};
use Step::Reflexivity;

use super::*;
use crate::budget::Exhausted;
use crate::language::core::{Relation, Type};
use crate::language::diagram::{Def, Draft, Equation, IllFormed};

const FILE: &str = "
    atom A
    op f : A -> A
    op g : A -> A
    total op t : A -> A
    op coin : I -> bit
    axiom f_is_g : A -> A { f } = { g }
    axiom side_by_side : A * A -> A * A { f * g } = { g * f }
    axiom coin_is_total : I -> I { coin ; discard } = { id }
    axiom f_is_total : A -> I { f ; discard } = { discard }

    goal wire : A -> A { id } = { id }
    goal same : A -> A { f } = { f }
    goal other : A -> A { f } = { g }
    goal apart : A * A -> A * A { f * g } = { g * f }
    goal in_a_row : A -> A { f ; t ; g } = { g ; t ; f }
    goal dead_total : A -> I { t ; discard } = { discard }
    goal dead_partial : A -> I { g ; discard } = { discard }
    goal live_total : A -> A { t } = { id }
    goal fixed_coin : I -> bit { coin } = { left }
    goal one_toss : I -> bit * bit { lambda_inv ; coin * coin } = { coin ; copy }
    goal one_unfold : Nat -> (I + Nat) * (I + Nat) { copy ; unfold * unfold } = { unfold ; copy }
    goal strict : I -> A { bot } = { bot ; f }
";

#[test]
fn what_a_step_names_must_be_there() {
    let file = &mut File::new(FILE);
    assert_eq!(file.steps("same", &[peel(0, 1), Reflexivity], &[]), Ok(()));
    assert_eq!(file.steps("same", &[peel(0, 2), Reflexivity], &[]), Err(Fault::NoSuchNode));
    assert_eq!(file.steps("same", &[peel(0, 1), peel(0, 1)], &[]), Err(Fault::NoSuchNode));
    assert_eq!(file.steps("same", &[Step::CaseEta { wire: Wire(9) }], &[]), Err(Fault::NoSuchWire));
    assert_eq!(file.steps("same", &[instance(1, &[0], &[0], &[1])], &[]), Err(Fault::NoSuchLemma));
}

#[test]
fn a_rule_applies_only_where_its_law_does() {
    let (file, node, wire) = (&mut File::new(FILE), NodeId(0), Wire(0));
    for step in [
        Step::Inline { node },
        Step::Unroll { node },
        Step::CaseLeft { node },
        Step::CaseRight { node },
        Step::FoldUnfold { node },
        Step::Absorb { node },
        Step::Recall { node },
        Step::CaseEta { wire },
        Step::UnfoldFold { wire },
    ] {
        assert_eq!(file.steps("same", &[step], &[]), Err(Fault::Inapplicable));
    }
    assert_eq!(file.steps("same", &[peel(1, 0)], &[]), Err(Fault::WrongSide));
    assert_eq!(file.steps("other", &[peel(0, 1), Reflexivity], &[]), Err(Fault::Different));
    assert_eq!(file.steps("other", &[Reflexivity], &[]), Err(Fault::Different));
    assert_eq!(file.steps("fixed_coin", &[Step::CaseEta { wire }], &[]), Err(Fault::NotCommon));
    let absorb = |node| Step::Absorb { node: NodeId(node) };
    assert_eq!(file.steps("strict", &[absorb(0), absorb(1), Reflexivity], &[]), Ok(()));
    assert_eq!(file.steps("strict", &[absorb(0), Reflexivity], &[]), Err(Fault::Different));
}

#[test]
fn the_steps_close_every_case_and_no_more() {
    let file = &mut File::new(FILE);
    assert_eq!(file.steps("same", &[peel(0, 1)], &[]), Err(Fault::Unfinished));
    assert_eq!(file.steps("wire", &[Reflexivity, Reflexivity], &[]), Err(Fault::Finished));
    let (file, split) = (&mut File::new("goal g : bit -> bit { id } = { id }"), Step::CaseEta { wire: Wire(0) });
    assert_eq!(file.steps("g", &[split.clone(), Reflexivity], &[]), Err(Fault::Unfinished));
    assert_eq!(file.steps("g", &[split, Reflexivity, Reflexivity], &[]), Ok(()));
}

#[test]
fn a_lemma_must_match_convexly() {
    let file = &mut File::new(FILE);
    let at_f = || rewrite(1, Left, Left, &[0], place(&[0], &[1]));
    assert_eq!(file.steps("other", &[at_f(), peel(3, 1), Reflexivity], &["f_is_g"]), Ok(()));
    let at_g = rewrite(1, Left, Right, &[0], place(&[1], &[2]));
    assert_eq!(file.steps("other", &[at_g], &["f_is_g"]), Err(Fault::Mismatch));
    let apart = rewrite(1, Left, Left, &[0, 1], place(&[0, 1], &[2, 3]));
    assert_eq!(file.steps("apart", &[apart, peel(5, 2), peel(6, 3), Reflexivity], &["side_by_side"]), Ok(()));
    // A path leaves the match at `f` and comes back at `g`.
    let around_t = rewrite(1, Left, Left, &[0, 2], place(&[0, 2], &[1, 3]));
    assert_eq!(file.steps("in_a_row", &[around_t], &["side_by_side"]), Err(Fault::NotConvex));
    let result_is_read = rewrite(1, Left, Left, &[], place(&[0], &[]));
    assert_eq!(file.steps("fixed_coin", &[result_is_read], &["coin_is_total"]), Err(Fault::Escapes));
}

#[test]
fn only_dead_affine_code_is_discarded() {
    let file = &mut File::new(FILE);
    assert_eq!(file.steps("dead_total", &[discard(0), Reflexivity], &[]), Ok(()));
    assert_eq!(file.steps("dead_partial", &[discard(0), Reflexivity], &[]), Err(Fault::NotAffine));
    assert_eq!(file.steps("live_total", &[discard(0), Reflexivity], &[]), Err(Fault::Dangling));
    let alone = || Step::Peel { nodes: [Some(NodeId(0)), None] };
    assert_eq!(file.steps("dead_partial", &[alone(), Reflexivity], &[]), Err(Fault::NotAffine));
    assert_eq!(file.steps("live_total", &[alone(), Reflexivity], &[]), Err(Fault::Dangling));
}

#[test]
fn ops_are_not_merged_and_linear_wires_are_not_copied() {
    let file = &mut File::new(FILE);
    let merges = || [1, 2].map(|node| Step::Merge { node: NodeId(node), into: NodeId(0) }).into_iter();
    let steps: Vec<Step> = merges().chain([Reflexivity]).collect();
    assert_eq!(file.steps("one_unfold", &steps, &[]), Ok(()));
    assert_eq!(file.steps("one_toss", &steps, &[]), Err(Fault::NotPure));
    assert_eq!(file.steps("fixed_coin", &[Step::Share { node: NodeId(0) }], &[]), Err(Fault::NotPure));
    // The input is returned, so it cannot be given to `f` as well.
    let second_use = rewrite(1, Right, Left, &[0], place(&[], &[]));
    assert_eq!(file.steps("wire", &[second_use], &["f_is_total"]), Err(Fault::Copied));
    let twice = Draft::new(vec![Type::atom("A")]).finish(wires(&[0, 0]));
    let cloning = Lemma {
        relation: Relation::Equal,
        statement: Equation::new(twice.clone(), twice),
        reason: Reason::Steps(vec![Reflexivity]),
    };
    let lemmas = vec![file.lemma("wire", Reason::Steps(vec![Reflexivity])), cloning];
    assert_eq!(file.check("wire", lemmas), Err(Fault::IllFormed(IllFormed::Copied)));
}

#[test]
fn a_proof_states_its_goal_and_quotes_only_what_is_known() {
    let file = &mut File::new(FILE);
    let proof = file.lemma("wire", Reason::Steps(vec![Reflexivity]));
    assert_eq!(file.check("other", vec![proof]), Err(Fault::OtherGoal));
    assert_eq!(file.check("other", Vec::new()), Err(Fault::OtherGoal));
    let misquoted = file.lemma("live_total", Reason::Claim(file.id("f_is_g").into()));
    assert_eq!(file.check("live_total", vec![misquoted]), Err(Fault::OtherClaim("f_is_g".into())));
    let unproved = |name: &str| Err(Fault::Unproved(name.into()));
    let itself = file.quote("other");
    assert_eq!(file.check("other", vec![itself]), unproved("other"));
    assert_eq!(file.steps("same", &[peel(0, 1), Reflexivity], &["wire"]), unproved("wire"));
    assert_eq!(file.steps("wire", &[Reflexivity], &[]), Ok(()));
    assert_eq!(file.steps("same", &[peel(0, 1), Reflexivity], &["wire"]), Ok(()));
    assert_eq!(file.steps("wire", &[Reflexivity], &["same"]), unproved("same"));
}

#[test]
fn an_axiom_about_an_atom_says_nothing_of_other_types() {
    let file = &mut File::new(
        "atom A
         axiom one_element : A * A -> A * A { swap } = { id }
         goal involution : A * A -> A * A { swap ; swap } = { id }
         goal by_axiom : A * A -> A * A { swap } = { id }
         goal true_of_bits : bit * bit -> bit * bit { swap ; swap } = { id }
         goal false_of_bits : bit * bit -> bit * bit { swap } = { id }",
    );
    assert_eq!(file.steps("involution", &[Reflexivity], &[]), Ok(()));
    assert_eq!(file.steps("by_axiom", &[instance(1, &[0, 1], &[], &[])], &["one_element"]), Ok(()));
    let mut at_bits = |goal: &str, claim: &str| {
        let instance = Instance { atoms: vec![(Type::atom("A"), Type::bit())], ..file.id(claim).into() };
        let lemma = file.lemma(goal, Reason::Claim(instance));
        file.check(goal, vec![lemma])
    };
    assert_eq!(at_bits("true_of_bits", "involution"), Ok(()));
    for claim in ["one_element", "by_axiom"] {
        assert_eq!(at_bits("false_of_bits", claim), Err(Fault::NotParametric(claim.into())));
    }
}

#[test]
fn evaluation_is_done_again() {
    let evaluated = |text: &str| {
        let file = &mut File::new(text);
        let lemma = file.lemma("g", Reason::Evaluation);
        file.check("g", vec![lemma])
    };
    assert_eq!(evaluated("import quantum goal g : qbit -> qbit { T ; T } = { S }"), Ok(()));
    for text in [
        "import quantum goal g : qbit -> qbit { T } = { S }",
        "import quantum op f : qbit -> qbit goal g : qbit -> qbit { f ; f } = { f }",
        "atom qbit op H : qbit -> qbit goal g : qbit -> qbit { H ; H } = { id }",
    ] {
        assert!(matches!(evaluated(text), Err(Fault::Evaluation(_))), "{text}");
    }
}

#[test]
fn a_spent_budget_accepts_nothing() {
    let mut file = File::new(FILE);
    let (goal, lemmas) = (file.id("wire"), vec![file.lemma("wire", Reason::Steps(vec![Reflexivity]))]);
    let checked = file.checker.check(&mut file.theory, goal, &Certificate { lemmas }, &Budget::lasting(Duration::ZERO));
    assert_eq!(checked.map_err(|rejection| rejection.fault), Err(Fault::Exhausted(Exhausted::Time)));
    assert!(!file.checker.has_proved(goal));
}

#[test]
fn a_gate_equation_is_evaluated_and_not_assumed() {
    for (right, expected) in [("id", Ok(())), ("X", Err(Fault::Evaluation("the channels differ".into())))] {
        let equation = format!(": qbit -> qbit {{ H ; H }} = {{ {right} }}");
        let mut program = crate::testing::program(&format!("import quantum axiom gate {equation} goal g {equation}"));
        let gate = program.claim("gate").unwrap();
        program.claims.edit(|claims| claims[gate.0 as usize].provenance = crate::language::core::Provenance::BuiltIn);
        let mut file = File { theory: Theory::new(program.into(), Style::Compact), checker: Checker::default() };
        let lemma = file.quote("gate");
        assert_eq!(file.check("g", vec![lemma]), expected);
    }
}

#[test]
fn a_wrong_note_about_a_box_is_caught() {
    let text = "atom A  op f : A -> A * bit
        proc again(a: A) { (a, b) = f(a); if b then { discard b; a = again(a) } else { discard b } }
        goal same : A -> A { again } = { again }";
    let slips: [fn(&mut Def); 6] = [
        |def| def.affine = true,
        |def| def.pure = true,
        |def| def.ops_pure = true,
        |def| def.op_free = true,
        |def| def.loops = false,
        |def| def.recursive = false,
    ];
    assert_eq!(File::new(text).steps("same", &[peel(0, 1), Reflexivity], &[]), Ok(()));
    for slip in slips {
        let mut file = File::new(text);
        let equation = file.theory.claim(file.id("same"));
        let again = equation[Left].nodes().find_map(|node| node.generator.def()).expect("a call");
        slip(file.theory.def_mut(again));
        assert_eq!(file.steps("same", &[peel(0, 1), Reflexivity], &[]), Err(Fault::Misjudged));
    }
}
