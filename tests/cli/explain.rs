//! `--explain`, `--html` and `aff draw --steps`.

use super::aff;

const LOOPS: &str = "tests/goals/loops.aff";

const LISTS: &str = "
atom A
proc append(xs: List(A), ys: List(A)) -> (r: List(A)) {
  case unfold xs of { left * -> r = ys | right (x, rest) -> r = fold right (x, append(rest, ys)) } }
goal right_unit (items: List(A)) { items = append(items, []) } = { skip }
";

#[track_caller]
fn assert_explains(file: &str, parts: &[&str]) {
    let ran = aff(&["prove", "-", "--explain"], file);
    assert_eq!(ran.status, 0, "{ran:?}");
    let mut rest = &*ran.stdout;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in its place in\n{}", ran.stdout)).1;
    }
}

#[test]
fn an_induction_shows_its_cases_and_what_shrinks() {
    let base = ["append(items, [])  =  items", "\n  case items = []", "\n    by the definition of append"];
    let step = ["\n  case items = ", "  →  a1 :: append(items1, [])", "by induction hypothesis (", "items shrinks"];
    assert_explains(LISTS, &[&base[..], &step].concat());
}

#[test]
fn a_loop_proof_says_what_was_unrolled() {
    assert_explains(
        "atom S op next : S * bit -> S * bit
         goal g (state: S, go: bit) { while go do { (state, go) = next(state, go) } }
           = { while go do { (state, go) = next(state, go); if go then { (state, go) = next(state, go) } } }",
        &["case go = ff", "case go = tt", "= next(state, tt)", "induction hypothesis", "both sides have been unrolled"],
    );
}

#[test]
fn fixpoint_inductions_show_their_premises() {
    let stages = ["by fixpoint induction on depth, while#1", "at ⊥", "at the next stage", "by induction hypothesis"];
    assert_explains(include_str!("../stored/1/inductions.aff"), &stages);
    let procedures = "atom S  op p : S -> S  op test : S -> S * bit
        proc f(s: S) { (s, b) = test(s); if b then { s = f(f(p(s))) }; discard b }
        proc g(s: S) { (s, b) = test(s); if b then { s = g(p(s)); s = g(s); discard b } else { discard b } }
        goal same : S -> S { f ; p } = { g ; p }";
    assert_explains(procedures, &["showing left ≤ right", "the left side has been unrolled", "showing right ≤ left"]);
}

#[test]
fn axioms_laws_and_evaluation_are_named() {
    assert_explains(
        "atom A op p : A -> A total op t : A -> A axiom idempotent : A -> A { p ; p } = { p }
         goal g (x: A, y: A) -> (x: A) { x = p(p(x)); _ = t(y) } = { x = p(x); discard y }",
        &["t(y)", "by discard_total", "p(p(x))", "by axiom idempotent", "p(x)"],
    );
    assert_explains("import quantum goal g (q: qbit) { q = S(H(S(H(S(q))))) } = { q = H(q) }", &["a sum over paths"]);
    assert_explains("import probability goal g () -> (a: bit) { a = flip[1]() } = { a = tt }", &["exact evaluation"]);
}

#[test]
fn a_huge_proof_is_summarised() {
    let flags: Vec<String> = (0..400).map(|flag| format!("b{flag}: bit")).collect();
    let side = |arms: &str| (0..400).map(|flag| format!("if b{flag} then {arms};")).collect::<String>();
    let (left, right) = (side("{ x = p(x) } else { x = p(x) }"), "x = p(x);".repeat(400));
    let file = format!("atom A op p : A -> A goal g (x: A, {}) {{ {left} }} = {{ {right} }}", flags.join(", "));
    let ran = aff(&["prove", "-", "--explain", "--skip", "guards"], file);
    assert!(
        ran.status == 0 && ran.stdout.lines().count() < 800 && ran.stdout.contains("the whole proof has"),
        "{ran:?}"
    );
}

#[test]
fn the_page_holds_every_verdict_and_fetches_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (page, file) = (folder.path().join("page.html"), folder.path().join("a&b.aff"));
    let others =
        "total op t : A -> A\ngoal open : A -> I { t ; discard } = { discard }\ngoal wrong : A -> A { t } = { id }";
    std::fs::write(&file, format!("{LISTS}{others}")).unwrap();
    let arguments = ["prove", file.to_str().unwrap(), "--without", "discard_total", "--html", page.to_str().unwrap()];
    let [first, second] = [(); 2].map(|()| {
        assert_eq!(aff(&arguments, "").status, 1);
        std::fs::read_to_string(&page).unwrap()
    });
    assert!(first == second);
    for part in
        ["a&amp;b.aff", "right_unit: proved", "open: unknown", "wrong: refuted", "What is left", "Counterexample"]
    {
        assert!(first.contains(part), "{part}");
    }
    assert!(first.matches("<svg").count() > 8 && first.matches("<div").count() == first.matches("</div>").count());
    assert!(!first.replace("http://www.w3.org/2000/svg", "").contains("http:") && !first.contains("src="));
}

#[test]
fn draw_writes_a_file_for_each_step() {
    let folder = tempfile::tempdir().unwrap();
    let steps = folder.path().join("steps");
    let ran = aff(&["draw", LOOPS, "unroll", "--steps", steps.to_str().unwrap()], "");
    let named: Vec<&str> =
        ran.stdout.lines().filter_map(|line| line.split(' ').next()).filter(|name| !name.is_empty()).collect();
    assert!(ran.status == 0 && named.len() > 2 && named.len() == std::fs::read_dir(&steps).unwrap().count(), "{ran:?}");
    assert!(named.iter().all(|name| std::fs::read_to_string(steps.join(name)).unwrap().starts_with("digraph")));
    let ran = aff(&["draw", LOOPS, "not_hoist_from_loop", "--steps", steps.to_str().unwrap()], "");
    assert!(ran.status == 1 && ran.stderr.contains("no proof to draw"), "{ran:?}");
}

#[test]
fn explanations_fit_a_page() {
    let ran = aff(
        &["prove", "examples/compiler.aff", "tests/goals/loops.aff", "tests/equations/hopf_by_steps.aff", "--explain"],
        "",
    );
    let explained = ran.stdout.lines().filter(|line| !line.contains("replay:"));
    assert_eq!(explained.filter(|line| line.chars().count() > 100).collect::<Vec<_>>(), [""; 0]);
    let compiler = aff(&["prove", "examples/compiler.aff", "--goal", "correct", "--explain"], "");
    assert!(compiler.status == 0 && compiler.stdout.lines().count() < 100, "{}", compiler.stdout);
}

#[test]
fn each_lfp_has_its_own_name_and_a_legend() {
    assert_explains(
        "atom A op test : A -> A + A def run : A -> A { lfp again. test ; [id, again] }
         goal g : A -> A { run } = { lfp twice. test ; [id, test ; [id, twice]] }",
        &["twice#1 is the least solution of", "again#2 is the least solution of"],
    );
}
