//! The search as a whole: the sample goals, the laws that they need, and programs that are long or wide.

use std::sync::Arc;
use std::time::Duration;

use super::only;
use crate::budget::Budget;
use crate::checker::{Certificate, Reason};
use crate::language::core::{ClaimId, Program, Role};
use crate::language::diagram::{Style, Theory};
use crate::language::source::RULES;
use crate::proofs::Laws;
use crate::search::prover::methods::Methods;
use crate::search::prover::proof::{Effort, Ledger, Proof};
use crate::search::prover::{Library, Prover, Verdict, loaded_laws};
use crate::testing::{Features, Generator, Relation, load, program};

fn sample(path: &str) -> Arc<Program> {
    Arc::new(load(format!("{}/tests/{path}.aff", env!("CARGO_MANIFEST_DIR")).as_ref()).unwrap())
}

/// The time only keeps a broken search from hanging the tests.
fn decide(prover: &mut Prover, goal: &str) -> Verdict {
    let goal = prover.theory().program().claim(goal).unwrap();
    prover.decide(goal, &Budget::lasting(Duration::from_secs(60))).unwrap()
}

fn proof(text: &str, goal: &str) -> Certificate {
    match decide(&mut Prover::new(Arc::new(program(text))), goal) {
        Verdict::Proved(proof) => proof,
        other => panic!("{goal} is not proved: {other:?}"),
    }
}

#[test]
fn sample_goals_are_settled_in_order_and_alone() {
    for path in [
        "goals/structure",
        "goals/affine",
        "goals/loops",
        "goals/induction",
        "theories/cases",
        "theories/control",
        "theories/data",
        "theories/recursion",
        "theories/iterations",
        "theories/monoid",
    ] {
        let program = sample(path);
        let mut in_order = Prover::new(program.clone());
        for name in program.with_role(Role::Goal).map(|goal| &*program[goal].name) {
            for prover in [&mut in_order, &mut Prover::new(program.clone())] {
                match decide(prover, name) {
                    Verdict::Proved(_) if !name.starts_with("not_") => {}
                    Verdict::Refuted(_) if name.starts_with("not_") => {}
                    other => panic!("{path}: {name}: {other:?}"),
                }
            }
        }
    }
}

#[test]
fn a_goal_is_unknown_without_a_law_that_it_needs() {
    for (law, path, goal) in [
        ("case_left", "goals/structure", "case_of_left"),
        ("case_right", "goals/structure", "double_negation"),
        ("case_eta", "goals/structure", "copair_eta"),
        ("d_left", "goals/structure", "equal_branches"),
        ("d_right", "goals/structure", "equal_branches"),
        ("d_eta", "goals/structure", "sink_into_branches"),
        ("fold_unfold", "goals/structure", "unfold_fold"),
        ("unfold_fold", "goals/structure", "fold_unfold"),
        ("discard_total", "goals/affine", "dead_code"),
        ("bottom_absorbs", "goals/structure", "bottom_absorbs"),
        ("unroll", "goals/loops", "never_entered"),
    ] {
        let mut prover = Prover::new(sample(path));
        assert!(prover.without(law));
        assert!(matches!(decide(&mut prover, goal), Verdict::Unknown(..)), "{goal} without {law}");
    }
}

#[test]
fn an_induction_by_stages_needs_the_law_of_unrolling() {
    let program = sample("theories/recursion");
    let unroll = Laws::named("unroll").unwrap();
    for (laws, proved) in [(loaded_laws(), true), (loaded_laws().without(unroll), false)] {
        let mut theory = Theory::new(program.clone(), Style::Compact);
        let goal = theory.claim(program.claim("only_the_last_store").unwrap());
        let methods = Methods::default();
        let mut proof = Proof::new(&mut theory, &methods, laws, Budget::lasting(Duration::from_secs(60)));
        proof.ledger = Ledger::new(only(&["fixpoint", "simplify", "cycle", "pair", "split", "unroll"]));
        let (root, _) = methods.prepare(&mut proof, &goal, &[], &mut []).unwrap();
        (0..2).for_each(|level| drop(methods.round(&mut proof, root, Effort(level)).unwrap()));
        assert_eq!(proof.book.is_proved(root), proved);
    }
}

#[test]
fn a_law_is_loaded_only_as_it_is_written() {
    let text = RULES.iter().find(|file| file.0 == "coproduct.aff").unwrap().1;
    let left = Laws::named("case_left").unwrap();
    let right = Laws::named("case_right").unwrap();
    let laws_stated_in = |text: &str| Library::of([("coproduct.aff", text)]).compiled;
    assert!(laws_stated_in(text).contains(left | right));
    for altered in ["{ left ; [f, g] } = { bot }", "{ f } = { f }"] {
        let laws = laws_stated_in(&text.replace("{ left ; [f, g] } = { f }", altered));
        assert!(!laws.contains(left) && laws.contains(right), "{altered}");
    }
}

#[test]
fn an_earlier_goal_serves_at_other_types() {
    let program = Arc::new(program(
        "atom A
         proc copy_list<X>(xs: List(X)) { case unfold xs of { left * -> xs = [] | right (x, rest) -> xs = fold right (x, copy_list(rest)) } }
         goal general : List(A) -> List(A) { copy_list } = { id }
         goal special : List(Nat * bit) -> List(Nat * bit) { copy_list } = { id }",
    ));
    let mut prover = Prover::new(program);
    assert!(matches!(decide(&mut prover, "general"), Verdict::Proved(_)));
    let Verdict::Proved(proof) = decide(&mut prover, "special") else { panic!("not proved") };
    assert!(proof.lemmas.iter().any(|lemma| matches!(&lemma.reason, Reason::Claim(used) if !used.atoms.is_empty())));
}

const OPS: &str = "atom S  op p : S -> S  op test : S -> S * bit  op next : S * bit -> S * bit
    proc neg(b: bit) { case b of { left u -> b = right u | right u -> b = left u } }
    proc step(s: S) { (s, b) = test(s); if b then { s = p(s) }; discard b }";

#[test]
fn a_proof_grows_with_the_program_and_not_with_its_paths() {
    // In each, `#` is the position, and the right side runs backwards when the statements are independent.
    for (inputs, left, right, backwards) in [
        ("", "s = step(s)", "(s, b) = test(s); case neg(b) of { left * -> s = p(s) | right * -> skip }", false),
        (
            ", b#: bit",
            "if b# then { s = p(s) }",
            "b# = neg(b#); if b# then { skip } else { s = p(s) }; b# = neg(b#)",
            false,
        ),
        (
            ", x#: S, b#: bit",
            "while b# do { (x#, b#) = next(x#, b#) }",
            "while b# do { (x#, b#) = next(x#, b#); if b# then { (x#, b#) = next(x#, b#) } }",
            true,
        ),
    ] {
        let steps = |length: usize| {
            let repeat = |text: &str, backwards: bool| {
                let position = |at: usize| if backwards { length - 1 - at } else { at };
                (0..length).map(|at| text.replace('#', &position(at).to_string())).collect::<Vec<_>>()
            };
            let left = repeat(left, false).join("; ");
            let right = repeat(right, backwards).join("; ");
            let text = format!("{OPS} goal g (s: S{}) {{ {left} }} = {{ {right} }}", repeat(inputs, false).concat());
            let count = |reason: &Reason| if let Reason::Steps(steps) = reason { steps.len() } else { 1 };
            proof(&text, "g").lemmas.iter().map(|lemma| count(&lemma.reason)).sum::<usize>()
        };
        assert!(steps(120) < 8 * steps(30), "{left}");
    }
}

#[test]
fn a_difference_many_rounds_deep_is_read_off_the_failed_proof() {
    let deep = "if b then { (s, b) = next(s, b); ".repeat(40);
    let text = format!(
        "{OPS} goal g (s: S, b: bit) {{ while b do {{ (s, b) = next(s, b) }} }}
         = {{ while b do {{ {deep} s = p(s) {} }} }}",
        "}".repeat(40)
    );
    assert!(matches!(decide(&mut Prover::new(Arc::new(program(&text))), "g"), Verdict::Refuted(_)));
}

#[test]
fn cutting_off_parts_comes_to_an_end() {
    // Here a part is made of shared nodes, so the same cut applies again and again. The first round must still end.
    let program = Arc::new(program(&Generator::new(10_295, Features::ALL).goal(Relation::Mutant)));
    let mut theory = Theory::new(program, Style::Compact);
    let goal = theory.claim(ClaimId(0));
    let methods = Methods::default();
    let mut proof = Proof::new(&mut theory, &methods, loaded_laws(), Budget::lasting(Duration::from_secs(60)));
    let (root, _) = methods.prepare(&mut proof, &goal, &[], &mut []).unwrap();
    assert!(methods.round(&mut proof, root, Effort::LEAST).is_ok());
}

#[test]
fn flags_that_a_loop_only_reads_are_not_split() {
    let each = |text: &str| (0..40).map(|at| text.replace('#', &at.to_string())).collect::<String>();
    let flags = each(", x#: bit");
    let round = each("if x# then { s = p(s) }; ") + "(s, b) = next(s, b)";
    let goal = |second: &str| {
        format!(
            "{OPS} goal g (s: S, b: bit{flags}) {{ while b do {{ {round} }} }} = {{ while b do {{ {round}; if b then {{ {second} }} }} }}"
        )
    };
    proof(&goal(&round), "g");
    let mutant = program(&goal(&round.replace("x17", "x18")));
    assert!(matches!(decide(&mut Prover::new(Arc::new(mutant)), "g"), Verdict::Refuted(_)));
}
