//! Whole outputs, against those in `snapshots/`. After a change that is meant, `INSTA_UPDATE=always cargo test` rewrites them.

use insta::assert_snapshot;

use crate::{aff, printed};

#[test]
fn lists() {
    assert_snapshot!("tactics", printed(&["tactics"], ""));
    assert_snapshot!("rules", printed(&["rules"], ""));
    assert_snapshot!("help", printed(&["--help"], ""));
}

#[test]
fn explanations() {
    assert_snapshot!(printed(&["prove", "examples/tour.aff", "--explain"], ""));
}

#[test]
fn counterexamples() {
    let goals = "atom S  op p : S -> S  op q : S -> S
        goal not_commuting : S -> S { p ; q } = { q ; p }
        goal not_small (n: Nat) { case n of { 3 -> n = 0 | m -> n = m } } = { skip }";
    assert_snapshot!(aff(&["prove", "-"], goals).stdout);
}

#[test]
fn errors() {
    let files = ["atom S  proc f(s: S) { t = s; discard s }", "proc f(b: bit) { if b then { n = 0 } }", "goal g ("];
    assert_snapshot!(String::from_iter(files.map(|text| aff(&["check", "-"], text).stderr)));
}
