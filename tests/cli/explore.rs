//! `aff explore`, `aff axioms`, and the axioms that a proof uses.

use serde_json::{Value, json};

use crate::{Folder, aff, printed};

const LISTS: &str = "proc append<A>(xs: List(A), ys: List(A)) -> (r: List(A)) { case xs of { [] -> r = ys | x :: rest -> r = x :: append(rest, ys) } }
proc reverse<A>(xs: List(A)) -> (r: List(A)) { case xs of { [] -> r = [] | x :: rest -> r = append(reverse(rest), [x]) } }
proc length<A>(xs: List(A)) -> (n: Nat) { case xs of { [] -> n = 0 | _ :: rest -> n = length(rest) + 1 } }\n";

const GROUP: &str = "classical atom G
pure op mul : G * G -> G
pure op one : I -> G
pure op inv : G -> G
axiom associative (a: G, b: G, c: G) -> (r: G) { r = mul(mul(a, b), c) } = { r = mul(a, mul(b, c)) }
axiom one_left (a: G) { a = mul(one(), a) } = { skip }
axiom one_right (a: G) { a = mul(a, one()) } = { skip }
axiom inv_left (a: G) { a = mul(inv(copy a), a) } = { discard a; a = one() }
axiom inv_right (a: G) { a = mul(copy a, inv(a)) } = { discard a; a = one() }\n";

/// The sides of the laws that are found, once it is checked that they are proved after the file.
fn laws(file: &str, arguments: &[&str]) -> Vec<String> {
    let found = printed(&[&["explore", "-", "--timeout", "600"], arguments].concat(), file);
    let whole = format!("{file}\n{found}");
    assert!(printed(&["prove", "-", "--timeout", "60"], &whole).ends_with(" 0 refuted, 0 unknown\n"), "{whole}");
    let again = aff(&[&["explore", "-", "--timeout", "600"], arguments].concat(), &whole);
    assert!(again.stdout.is_empty() && again.stderr.contains("no new law"), "{again:?}");
    found.lines().filter(|line| line.starts_with("goal")).map(|line| line[line.find('{').unwrap()..].into()).collect()
}

#[test]
fn the_laws_of_lists_are_found_and_their_consequences_are_not() {
    let laws = laws(LISTS, &[]);
    for law in [
        "{ xs4 = append(append(xs1, xs2), xs3) } = { xs4 = append(xs1, append(xs2, xs3)) }",
        "{ xs2 = append(xs1, []) } = { xs2 = xs1 }",
        "{ xs2 = reverse(reverse(xs1)) } = { xs2 = xs1 }",
        "{ n1 = length(reverse(xs1)) } = { n1 = length(xs1) }",
        "{ xs3 = append(reverse(xs1), reverse(xs2)) } = { xs3 = reverse(append(xs2, xs1)) }",
    ] {
        assert!(laws.iter().any(|it| it.replace("<A>", "") == law), "{law}\n{laws:#?}");
    }
    assert!(laws.len() <= 10, "{laws:#?}");
}

#[test]
fn the_antipode_is_found_to_keep_the_unit_and_the_counit() {
    // The library proves these, and what a file has proved is not found again.
    let axioms = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/library/hopf.aff")).unwrap();
    let laws = laws(axioms.split("\ngoal").next().unwrap(), &["--size", "2"]);
    assert!(laws.iter().any(|law| law.contains("antipode(one())")), "{laws:#?}");
    assert!(laws.iter().any(|law| law.contains("counit(antipode(")), "{laws:#?}");
}

#[test]
fn what_cannot_be_explored_is_named() {
    for (file, name, message) in [
        ("atom A  def twice[f: A -> A] : A -> A { f ; f }", "twice", "takes arguments in brackets"),
        ("goal g : I -> I { id } = { id }", "g", "is no op and no procedure"),
        (LISTS, "revers", "reverse"),
    ] {
        let ran = aff(&["explore", "-", name], file);
        assert!(ran.status == 2 && ran.stderr.contains(message), "{ran:?}");
    }
    let ran = aff(&["explore", "-", "--size", "8", "--timeout", "0.2"], LISTS);
    assert!(ran.status == 3 && ran.stderr.contains("some laws may be missing"), "{ran:?}");
}

#[test]
fn a_group_needs_one_unit_and_one_inverse() {
    let rows = printed(&["axioms", "-", "--json", "--timeout", "60"], GROUP);
    let rows = Vec::from_iter(rows.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
    let verdicts = Vec::from_iter(rows.iter().map(|row| row["verdict"].as_str().unwrap()));
    assert_eq!(verdicts, ["independent", "follows", "follows", "follows", "follows"]);
    assert!(rows[0]["axiom"] == "associative" && rows[0]["counterexample"]["model"].is_string());
    assert!(rows[1..].iter().all(|row| !row["uses"].as_array().unwrap().contains(&row["axiom"])));
}

#[test]
fn a_proof_uses_the_axioms_of_the_goals_that_it_cites() {
    let file = "atom S  op p : S -> S  op q : S -> S  op r : S -> S
        axiom first : S -> S { p } = { q }  axiom idle : S -> S { r ; r } = { r }
        goal near : S -> S { p ; p } = { q ; q }  goal far : S -> S { p ; p ; r } = { q ; q ; r } by near
        goal free : S -> S { p ; id } = { p }";
    let rows = printed(&["prove", "-", "--json"], file);
    let uses = Vec::from_iter(rows.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["uses"].take()));
    assert_eq!(uses, [json!(["first"]), json!(["first"]), json!([])]);
    assert_eq!(printed(&["prove", "-", "--explain"], file).matches("\n  uses: first\n").count(), 2);
}

#[test]
fn the_first_law_is_not_lost_in_a_comment_at_the_end_of_the_file() {
    let ran = Folder::with(&[("a.aff", "import quantum // gates")]).aff(&["explore", "a.aff", "H"]);
    assert!(ran.stdout.starts_with("\ngoal law1 "), "{ran:?}");
}
