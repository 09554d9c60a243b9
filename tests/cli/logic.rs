//! Inequalities and premises.

use crate::{Folder, aff, printed, verdicts};

const ORDER: &str = "tests/logic/order.aff";

fn goals(file: &str) -> Vec<String> {
    let text = std::fs::read_to_string(format!("{}/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    text.lines().filter_map(|line| Some(line.strip_prefix("goal ")?.split([' ', '<', '[']).next()?.into())).collect()
}

#[test]
fn true_goals_are_proved_shown_and_verified_and_false_ones_are_not() {
    let with_schemas = ["epi", "fresh", "streams", "chains"];
    let others = ["channels", "coins", "eckmann_hilton", "order", "premises", "relations", "two_copies"];
    for name in with_schemas.into_iter().chain(others) {
        let (file, folder) = (format!("tests/logic/{name}.aff"), tempfile::tempdir().unwrap());
        let [proofs, page] = ["proofs.json", "page.html"].map(|name| folder.path().join(name).display().to_string());
        let (wrong, right): (Vec<_>, Vec<_>) = goals(&file).into_iter().partition(|goal| goal.starts_with("not_"));
        let prove = |goals: &[String], options: &[&str]| {
            let chosen = goals.iter().flat_map(|goal| ["--goal", goal]);
            aff(&Vec::from_iter(["prove", &file].into_iter().chain(chosen).chain(options.iter().copied())), "")
        };
        let ran = prove(&right, &["--timeout", "60", "--explain", "--cert", &proofs, "--html", &page]);
        assert_eq!(ran.status, 0, "{ran:?}");
        let verified = printed(&["verify", &file, &proofs], "");
        assert!(right.iter().all(|goal| verified.contains(&format!("{goal}: verified"))), "{verified}");
        if !wrong.is_empty() {
            let is_hard = with_schemas.contains(&name);
            let ran = prove(&wrong, &["--timeout", if is_hard { "0.3" } else { "60" }]);
            let is_right = |verdict: &&str| verdict.ends_with(": refuted") || is_hard && verdict.ends_with(": unknown");
            assert_eq!(verdicts(&ran).into_iter().filter(is_right).count(), wrong.len(), "{ran:?}");
        }
    }
}

#[test]
fn explanations_and_pictures_have_the_relation_and_the_premises() {
    let park = printed(&["prove", ORDER, "--goal", "park", "--explain"], "");
    assert!(park.contains("iterate[f](x1)  ≤  s(x1)") && park.contains("by premise closed"), "{park}");
    let eta = printed(&["prove", "examples/theories/functions.aff", "--goal", "eta", "--explain"], "");
    assert!(eta.contains("by axiom extensional\n  whose premise same is:"), "{eta}");
    for options in [&[][..], &["--proof"], &["--layout", "graphviz"]] {
        let dot = printed(&[&["draw", ORDER, "bounded"], options].concat(), "");
        assert!(dot.contains('≥') && !dot.contains("label=\"=\""), "{dot}");
    }
    assert!(printed(&["draw", ORDER, "park", "--format", "svg"], "").contains("if closed"));
    assert!(printed(&["draw", ORDER, "park", "--proof", "--format", "tikz"], "").contains("{\\leq}"));
}

#[test]
fn what_is_left_to_prove_keeps_the_relation_and_the_premises() {
    let file = "atom S  op p : S -> S  op q : S -> S
        goal g if all[f: S -> S] : S -> S { p ; f } <= { f ; p } then : S -> S { q } >= { p }\n";
    let ran = aff(&["prove", "-", "--json", "--timeout", "0.3"], file);
    let row: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    let left = row["remaining_goal"].as_str().unwrap();
    assert!(left.contains("if all[f: S -> S] : S -> S { p ; f } <= { f ; p }") && left.contains(" >= "), "{left}");
    printed(&["check", "-"], &format!("{file}{left}"));
}

#[test]
fn an_endless_chain_of_premises_meets_its_limit() {
    let file = "atom S  op p : S -> S  op q : S -> S
        axiom mono[f: S -> S, g: S -> S] if same : S -> S { f ; p } = { g ; p } then : S -> S { f } = { g }
        goal g if unrefuted[f: I -> I] : I -> I { f } = { f } then : S -> S { q } = { id }";
    let ran = aff(&["prove", "-", "--timeout", "120"], file);
    assert!(ran.status == 3 && ran.stdout.contains("a chain of premises is past the limit of 32"), "{ran:?}");
}

#[test]
fn uniformity_is_a_law_that_saturation_uses() {
    let arguments = ["prove", "tests/logic/chains.aff", "--goal", "u", "--tactics", "saturate", "--explain"];
    assert!(printed(&arguments, "").contains("by law uniformity"));
}

#[test]
fn a_model_that_fails_a_premise_refutes_nothing() {
    let file = "atom S  op p : S -> S  op q : S -> S
        goal loose : S -> S { q } <= { p }
        goal bound if same : S -> S { q } <= { p } then : S -> S { q ; q } <= { p ; p }";
    let folder = Folder::with(&[("a.aff", file)]);
    assert_eq!(folder.aff(&["prove", "a.aff", "--goal", "loose", "--save-models", "m"]).status, 1);
    let model = std::fs::read_dir(folder.0.path().join("m")).unwrap().next().unwrap().unwrap().path();
    let ran = folder.aff(&["prove", "a.aff", "--goal", "bound", "--model", model.to_str().unwrap()]);
    assert!(ran.status == 2 && ran.stderr.contains("`bound.same` does not hold in the model"), "{ran:?}");
}

#[test]
fn a_chyp_inequality_goes_one_way() {
    let file = "gen f : 1 -> 1\ngen g : 1 -> 1\nrule r : f <= g\nrewrite up : f ; f <= g ; f by r ~> g ; g by r
        rewrite down : g <= f by -r\nrewrite level : f = g by r\ntheorem beside : f * f <= g * g\n";
    let ran = Folder::with(&[("a.chyp", file)]).aff(&["prove", "a.chyp"]);
    assert_eq!(verdicts(&ran), ["up: proved", "down: refuted", "level: refuted", "beside: proved"]);
    assert!(ran.stdout.contains("line 5: `r` is an inequality"), "{ran:?}");
}

#[test]
fn the_repl_proves_them_and_rewrites_by_neither() {
    let lines = "atom S\nop p : S -> S\nop q : S -> S\naxiom below : S -> S { p } <= { q }
        axiom maybe if h : S -> S { q } = { id } then : S -> S { p } = { id }
        goal g if h : S -> S { q } = { id } then : S -> S { p ; p } >= { q }\nprove g\npick p\nrules\napply below\n";
    let ran = aff(&["repl"], lines);
    assert!(ran.stdout.contains("g: proved") && ran.stderr.contains("`below` is an inequality"), "{ran:?}");
    assert!(!ran.stdout.split("g: proved").nth(1).unwrap().contains("below"), "{ran:?}");
}

#[test]
fn a_faulty_claim_has_an_error_at_its_place() {
    for (claim, message) in [
        ("goal g : S -> S { p } <= { id } >= { p }", "cannot go both up and down"),
        ("goal g if h : S -> S { p } = { id } : S -> S { p } = { id }", "expected `then`"),
        ("goal g if h : S -> S { p } = { id } = { p } then : S -> S { p } = { id }", "a premise has no proof"),
        ("goal g<X> if h<X> : X -> X { id } = { id } then : S -> S { p } = { id }", "`X` is listed twice"),
        ("goal g if h[f: S -> S] : S -> S { f } = { id } then : S -> S { f } = { id }", "no op or procedure `f`"),
        ("goal g if h : S -> S { p } = { id } then : S -> S { p } = { id } goal k : S -> S { p } = { id } by h", "`h`"),
    ] {
        let ran = aff(&["check", "-"], format!("atom S  op p : S -> S\n{claim}"));
        assert!(ran.status == 2 && ran.stderr.contains(message) && ran.stderr.contains("<stdin>:2:"), "{ran:?}");
    }
}

#[test]
fn a_premise_may_equate_gates() {
    let file = "import quantum
        goal g[t: angle] if h : qbit -> qbit { Rz[t] } = { id } then : qbit -> qbit { H ; Rz[t] ; H } = { id }";
    assert_eq!(verdicts(&aff(&["prove", "-"], file)), ["g: proved"]);
}

#[test]
fn a_step_of_chyp_with_an_equals_sign_does_not_follow_by_an_inequality() {
    let file = "gen f : 1 -> 1\ngen g : 1 -> 1\nrule r : f <= g\nrewrite d : f ; f = g ; f by r <= g ; g by r\n";
    let ran = Folder::with(&[("a.chyp", file)]).aff(&["prove", "a.chyp"]);
    assert!(ran.stdout.contains("line 4: `r` is an inequality"), "{ran:?}");
}
