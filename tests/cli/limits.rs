//! Large input: it works, or is refused or given up with the limit's name. A fault here shows as a test that never ends.

use crate::aff;

const OPS: &str = "atom S op f : S -> S op h : S -> S op test : S -> S * bit\n";

fn numbered(count: usize, part: impl Fn(usize) -> String, between: &str) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(between)
}

/// `Wide` is `2^doublings` wires.
fn wide(doublings: usize) -> String {
    let aliases = numbered(doublings, |at| format!("type T{} = T{at} * T{at}", at + 1), "\n");
    format!("{OPS}type T0 = S {aliases} type Wide = T{doublings} op big : Wide -> Wide\n")
}

#[test]
fn a_short_file_cannot_ask_for_billions_of_wires() {
    let (calls, variables) = ("x = big(x);".repeat(1000), numbered(30_000, |at| format!("x{at}: S"), ","));
    let uses = numbered(30_000, |at| format!("x{at} = f(x{at})"), ";");
    let items = [
        format!("proc p(x: Wide) {{ {calls} }}"),
        format!("goal g : Wide -> Wide {{ {} id }} = {{ id }}", "big ;".repeat(1000)),
        format!("proc p(b: bit, {variables}) {{ {} {uses} {} }}", "while b do {".repeat(1000), "}".repeat(1000)),
        format!("proc q<X>(x: X) {{ {} }} proc p(x: Wide) {{ x = q(x) }}", "x = q(x);".repeat(1000)),
    ];
    for item in items {
        let ran = aff(&["check", "-"], wide(17) + &item);
        assert!(ran.status == 2 && ran.stderr.contains("limit of 50000000 wire ends"), "{ran:?}");
    }
    // Wires that go around a branch do not count.
    let around = format!("proc p(b: bit, x: Wide) {{ x = big(x); {} x = big(x) }}", "if b then { skip }".repeat(1000));
    assert_eq!(aff(&["check", "-"], wide(17) + &around).status, 0);
}

#[test]
fn translation_watches_the_budget_and_later_goals_go_on() {
    let text = format!(
        "{}proc p(x: Wide) {{ {} }} goal large (x: Wide) {{ x = p(x) }} = {{ skip }}
         goal small (s: S, b: bit) {{ if b then {{ s = f(s) }} else {{ s = f(s) }} }} = {{ s = f(s) }}",
        wide(15),
        "x = big(x);".repeat(700)
    );
    let ran = aff(&["prove", "-", "--memory", "64"], &text);
    let stopped = "large: unknown\n  the memory budget was reached while the goal was being turned into diagrams\n";
    assert!(ran.stdout.starts_with(&format!("{stopped}small: proved\n")), "{ran:?}");
    let ran = aff(&["prove", "-", "--timeout", "0.0001", "--goal", "large", "--html", "-"], &text);
    assert!(ran.status == 3 && ran.stdout.contains("the time limit was reached while"), "{ran:?}");
}

#[test]
fn numerals_that_share_their_tails_are_counted_once() {
    let text = "proc down(n: Nat) -> (xs: List(Nat)) {
                  case unfold n of { left * -> xs = [] | right k -> xs = fold right (copy k, down(k)) } }";
    let expected = numbered(200_000, |at| (199_999 - at).to_string(), ", ");
    assert!(aff(&["run", "-", "down", "n=200000"], text).stdout == format!("xs = [{expected}]\n"));
}

#[test]
fn many_huge_values_share_the_room_for_their_text() {
    let (outputs, copies) =
        (numbered(200, |at| format!("y{at}: T"), ","), numbered(200, |at| format!("y{at} = copy x"), ";"));
    let side =
        |doublings| format!("x = fold left *; {} {copies}; discard x", "x = fold right (copy x, x);".repeat(doublings));
    let text = format!("type T = mu X. I + X * X goal g () -> ({outputs}) {{ {} }} = {{ {} }}", side(60), side(59));
    let ran = aff(&["prove", "-"], text);
    assert!(ran.stdout.starts_with("g: refuted") && ran.stdout.len() < 20_000, "{ran:?}");
}

#[test]
fn a_goal_costs_little_more_for_those_before_it() {
    let goal = |at| format!("atom A{at} goal g{at} (a: A{at}, b: bit) {{ if b then {{ skip }} }} = {{ skip }}");
    let ran = aff(&["prove", "-"], numbered(5000, goal, "\n"));
    assert!(ran.stdout.ends_with("5000 goals: 5000 proved, 0 refuted, 0 unknown\n"));
}

#[test]
fn a_wide_call_is_explained() {
    let (variables, names) =
        (numbered(20_000, |at| format!("x{at}: S"), ","), numbered(20_000, |at| format!("x{at}"), ","));
    let text = format!(
        "{OPS}proc p(b: bit, {variables}) {{ x7 = f(x7) }}
         goal g (b: bit, {variables}) {{ if b then {{ (b, {names}) = p(b, {names}) }} }} = {{ if b then {{ x7 = f(x7) }} }}"
    );
    let ran = aff(&["prove", "-", "--explain", "--timeout", "100"], text);
    assert!(ran.stdout.starts_with("g: proved\n  to prove:") && ran.stdout.len() < 20_000, "{ran:?}");
}

#[test]
fn a_very_wide_circuit_is_proved() {
    let (qubits, gates) = (
        numbered(20_000, |at| format!("q{at}: qbit"), ","),
        numbered(20_000, |at| format!("q{at} = H(H(q{at}))"), ";"),
    );
    let ran =
        aff(&["prove", "-", "--timeout", "100"], format!("import quantum goal g ({qubits}) {{ {gates} }} = {{}}"));
    assert!(ran.stdout.starts_with("g: proved"), "{ran:?}");
}

/// Runs `aff` under `ulimit -v`.
#[cfg(target_os = "linux")]
fn confined(kibibytes: usize, arguments: &[&str], stdin: &str) -> crate::Ran {
    use std::process::{Command, Stdio};
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &format!("ulimit -v {kibibytes} && exec \"$0\" \"$@\""), env!("CARGO_BIN_EXE_aff")])
        .args(arguments);
    crate::finish(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), stdin)
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_address_space_is_enough_for_small_work() {
    assert_eq!(confined(200_000, &["check", "examples/tour.aff"], "").status, 0);
    for limit in [100_000, 500_000, 1_000_000] {
        let ran = confined(limit, &["prove", "examples/tour.aff", "examples/tour.aff", "--jobs", "2"], "");
        assert!(ran.status == 0 && ran.stderr.is_empty(), "{ran:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_address_space_is_reported() {
    let aliases = numbered(100_000, |at| format!("type T{at} = T{}", at + 1), "\n") + " type T100000 = I";
    let wires = format!("{}goal g (x: Wide) {{ {} }} = {{ skip }}", wide(15), "x = big(x);".repeat(700));
    let statements = format!("{OPS}proc p(s: S) {{ {} }}", "s = f(s);".repeat(1_000_000));
    for (command, text) in [("check", aliases), ("prove", wires), ("check", statements)] {
        let ran = confined(100_000, &[command, "-"], &text);
        let said = ran.stdout.clone() + &ran.stderr;
        assert!(ran.status == 3 && said.contains("memory") && !said.contains("panicked"), "{ran:?}");
    }
}
