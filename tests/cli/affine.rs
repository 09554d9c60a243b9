//! `aff check --affine`

use crate::aff;

/// The status, and each procedure's name and answer.
fn answers(source: &str, timeout: &str) -> (i32, Vec<(String, String)>) {
    let ran = aff(&["check", "-", "--affine", "--timeout", timeout], source);
    let rows = ran.stdout.lines().skip(1).filter_map(|line| line.trim().split_once(": "));
    (ran.status, rows.map(|(name, answer)| (name.into(), answer.into())).collect())
}

#[test]
fn descent_is_affine_and_divergence_has_a_reason() {
    let (status, answers) = answers(include_str!("affine.aff"), "60");
    let named = |start: &str| -> Vec<&str> {
        answers.iter().filter(|row| row.1.starts_with(start)).map(|row| &*row.0).collect()
    };
    let affine = ["ackermann", "swapped", "even", "odd", "count_down", "append", "rebuilt_smaller", "unreached"];
    assert_eq!(named("affine"), affine);
    assert_eq!(
        named("not affine: diverges on "),
        ["rebuilt", "only_swapped", "spin", "risky", "wait", "stuck", "grow"]
    );
    let answer = |name: &str| &answers.iter().find(|row| row.0 == name).unwrap().1;
    assert_eq!(answer("spin"), "not affine: diverges on b = tt");
    assert!(answer("risky").contains(" when risk(") && answer("risky").contains("= ⊥"));
    assert_eq!(status, 0);
}

#[test]
fn an_axiom_can_make_a_procedure_affine() {
    let source = "atom S  op f : S -> S  proc twice(s: S) { s = f(f(s)) }";
    assert!(answers(source, "60").1[0].1.starts_with("not affine"));
    let source = format!("{source}  axiom ends : S -> I {{ f ; discard }} = {{ discard }}");
    assert_eq!(answers(&source, "60"), (0, vec![("twice".into(), "affine".into())]));
}

#[test]
fn running_out_of_time_is_unknown() {
    let (status, answers) = answers(include_str!("affine.aff"), "1e-9");
    assert_eq!((status, &*answers[0].1), (3, "unknown: the time limit was reached"));
}

#[test]
fn a_counterexample_among_many_procedures_keeps_its_condition() {
    let links = (1..70).map(|at| format!("proc p{at}(s: S) {{ s = p{}(tick(s)) }}\n", at - 1));
    let text = "atom S\nop risk : S -> S\ntotal op tick : S -> S\nproc p0(s: S) { s = risk(s) }\n";
    let answers = crate::printed(&["check", "-", "--affine"], &(text.to_owned() + &String::from_iter(links)));
    assert_eq!(answers.matches("diverges on s = s0 when risk(s0) = ⊥").count(), 70, "{answers}");
    assert_eq!(answers.matches("; tick(s0) = s0").count(), 69, "{answers}");
}
