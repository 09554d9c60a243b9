//! Laws that are added to those of `rules/`.

use std::sync::Arc;

use crate::budget::Budget;
use crate::checker::Reason;
use crate::language::core::Provenance;
use crate::language::source::RULES;
use crate::search::prover::{Library, Loading, Prover, Verdict};
use crate::testing::program;

const ADDED: &str = "
    axiom loop_natural<A, B, C>[f: A -> B + A, g: B -> C] : A -> C { (lfp w. f ; [id, w]) ; g } = { lfp w. f ; [g, w] }
    axiom all_total<A, B>[f: A -> B] : A -> I { f ; discard } = { discard }";

const GOALS: &str = "atom S  op test : S -> S + S  op work : S -> S
    goal moved : S -> S { (lfp w. test ; [id, w]) ; work } = { lfp w. test ; [work, w] }
    goal not_dead : S -> I { work ; discard } = { discard }";

fn library() -> Arc<Library> {
    Arc::new(Library::of(RULES.iter().copied().chain([("added.aff", ADDED)])))
}

/// A prover that has only the e-graph, which does no induction of its own.
fn saturating(library: Option<Arc<Library>>) -> Prover {
    let mut prover = Prover::new(Arc::new(program(GOALS)));
    prover.library = library;
    prover.tactics = super::only(&["saturate"]);
    prover
}

fn decide(prover: &mut Prover, goal: &str) -> Verdict {
    let goal = prover.theory().program().claim(goal).unwrap();
    prover.decide(goal, &Budget::unlimited()).unwrap()
}

#[test]
fn a_true_law_is_used_and_a_certificate_carries_its_proof() {
    assert!(matches!(decide(&mut saturating(None), "moved"), Verdict::Unknown(..)));
    let mut prover = saturating(Some(library()));
    let Verdict::Proved(proof) = decide(&mut prover, "moved") else { panic!("the law was not used") };
    let program = prover.theory().program().clone();
    let cites = |reason: &Reason| {
        let Reason::Schema(used) = reason else { return false };
        let claim = &program[used.instance.claim];
        claim.provenance == Provenance::Law && claim.label() == "loop_natural" && used.proof.is_some()
    };
    assert!(proof.lemmas.iter().any(|lemma| cites(&lemma.reason)));

    let stored = crate::certificate::write([crate::certificate::Entry::exact(
        prover.theory(),
        program.claim("moved").unwrap(),
        &proof,
    )])
    .unwrap();
    let fresh = crate::Program::from_text("test.aff", GOALS).unwrap();
    assert_eq!(fresh.verify(str::from_utf8(&stored).unwrap(), crate::Limits::default()).unwrap(), ["moved"]);

    let mut prover = saturating(Some(library()));
    assert!(prover.without("loop_natural") && matches!(decide(&mut prover, "moved"), Verdict::Unknown(..)));
}

#[test]
fn a_false_law_is_not_loaded() {
    let library = library();
    let loading = |name: &str| library.loadings.iter().find(|law| &*law.1 == name).unwrap().2;
    assert_eq!([loading("loop_natural"), loading("all_total")], [Loading::Derived, Loading::Refuted]);
    assert!(library.texts.iter().all(|law| &*law.name != "all_total"));
    assert!(matches!(decide(&mut saturating(Some(library)), "not_dead"), Verdict::Refuted(_)));
}

#[test]
fn every_law_of_iteration_can_be_proved() {
    let (_, text) = RULES.iter().find(|file| file.0.ends_with("iteration.aff")).unwrap();
    let program = Arc::new(program(&text.replace("axiom loop_", "goal law_")));
    assert_eq!(program.own_goals().count(), Library::built_in().iteration.len());
    for goal in program.own_goals() {
        let mut prover = Prover::new(program.clone());
        assert!(matches!(decide(&mut prover, &goal.name), Verdict::Proved(_)), "{}", goal.name);
    }
}
