//! `aff repl`, with piped input.

use std::path::Path;

use crate::{Folder, Ran, aff, command, finish};

const THEORY: &str = "atom S
op f : S -> S
op g : S -> S
total op tick : S -> S
axiom comm (s: S) { s = g(f(s)) } = { s = f(g(s)) }
";

fn repl(input: &str) -> Ran {
    let ran = aff(&["repl"], input);
    assert_eq!(ran.status, 0, "{ran:?}");
    ran
}

/// What the last lines of input print, after the earlier ones. None of it may be an error.
fn answer(earlier: &str, last: &str) -> String {
    let ran = repl(&format!("{earlier}\natom Mark\n{last}\n"));
    assert!(!ran.stderr.contains('×') && !ran.stderr.contains("error"), "{}", ran.stderr);
    ran.stdout.split_once("declared Mark\n").unwrap().1.into()
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[test]
fn items_span_lines_and_commands_see_them() {
    let items = "proc even(n: Nat) -> (b: bit) {

                   case unfold n of { left * -> b = tt | right p -> b = odd(p) }
                 } \\
                 proc odd(n: Nat) -> (b: bit)
                 { case unfold n of { left * -> b = ff | right p -> b = even(p) } }
                 goal two () -> (b: bit) { b = even(2) }
                 = { b = tt }";
    assert_eq!(answer(items, "run even n=7\n:prove two // why not"), "b = ff\ntwo: proved\n");
    assert!(answer(items, "equal even odd").starts_with("even = odd: refuted"));
    assert!(answer(items, "draw even").starts_with("digraph"));
    assert!(answer(items, "check --affine").ends_with("  even: affine\n  odd: affine\n"));
    let loaded = aff(&["repl", "tests/goals/induction.aff"], "run reverse xs=[1, 2, 3]\nquit\nlist");
    assert_eq!(loaded.stdout, "loaded tests/goals/induction.aff: 29 goals\nxs = [3, 2, 1]\n");
}

#[test]
fn no_error_ends_it() {
    let bad = [
        "frob",
        "load",
        "load missing.aff",
        "load -",
        "load 'a",
        "reload",
        "run",
        "run f",
        "prove",
        "prove g",
        "rules",
        "apply 1",
        "undo",
        "steps",
        "save g",
        "pick nothing",
        "pick (x: T) { }",
        "pick (x: bit) { discard x }",
        "atom 3",
        "op f : A -> B",
        "draw --format gif",
        "prove --watch",
        "\u{0}\u{7f}é",
    ];
    for line in bad {
        let ran = repl(&format!("{line}\natom S\n"));
        assert!(!ran.stderr.is_empty() && ran.stdout == "declared S\n", "{line}: {ran:?}");
    }
    assert_eq!(aff(&["repl"], b"\xff\xfe\natom S\n").stdout, "declared S\n");
    assert!(repl("proc f() {").stderr.contains("the end of the input"));
    let picked = repl(&format!("{THEORY}pick comm\napply 0\napply 9\napply cmom\napply unroll\nundo\nsave 1+\nshow"));
    assert_eq!(picked.stderr.matches('×').count(), 6, "{picked:?}");
    assert!(picked.stdout.ends_with("(s: S) { s = g(f(s)) }\n"));
}

#[test]
fn each_law_applies_by_name() {
    let cases = [
        ("case_left", ": S -> S { left ; [f, g] }", "{ f }"),
        ("case_right", ": S -> S { right ; [f, g] }", "{ g }"),
        ("d_left", "(s: S) { case ff of { left * -> s = f(s) | right * -> skip } }", "{ s = f(s) }"),
        ("case_eta", ": S + S -> S + S { [left, right] }", "{ id }"),
        ("case_eta", "(s: S, b: bit) { if b then { s = f(s) } else { s = f(s) } }", "{ s = f(s) }"),
        ("fold_unfold", ": I + Nat -> I + Nat { fold<Nat> ; unfold }", "{ id }"),
        ("unfold_fold", ": Nat -> Nat { unfold ; fold }", "{ id }"),
        ("discard_total", ": S -> I { tick ; discard }", "{ discard }"),
        ("discard_unfold", ": Nat -> I { unfold ; discard }", "{ discard }"),
        ("discard_case", ": S + S -> I { [tick, id] ; discard }", "{ discard }"),
    ];
    for (law, start, end) in cases {
        let printed = answer(&format!("{THEORY}pick {start}"), &format!("apply {law}\nsave it"));
        assert!(printed.contains(&format!("\n= {end} by ")) && printed.ends_with("\nit: proved\n"), "{law}: {printed}");
    }
    let copies = "pick (n: Nat) -> (a: I + Nat, b: I + Nat) { a = unfold copy n; b = unfold n }";
    assert_eq!(answer(copies, "apply copy_natural").lines().nth(1).unwrap().matches("unfold").count(), 1);
    assert_eq!(answer(THEORY, "pick : S -> S { f ; bot<S, S> ; g }"), ": S -> S { bot }\n");
    let partial = answer(&format!("{THEORY}pick : S -> I {{ f ; discard }}"), "rules");
    assert_eq!(partial, "no rule matches here\n");
}

#[test]
fn rules_reach_into_arms_and_loops() {
    let start = format!(
        "{THEORY}op more : S -> S * bit
         proc p(s: S, b: bit) {{ while b do {{ discard b; (s, b) = more(s); if b then {{ s = f(g(s)) }} }} }}
         pick p"
    );
    let listed = answer(&start, "rules comm");
    assert!(listed.starts_with("  1  comm reversed  in the loop on b, in the right arm on "), "{listed}");
    let applied = answer(&format!("{start}\nrules comm"), "apply 1\nsave moved");
    assert!(applied.contains("s = g(f(s))") && applied.ends_with("moved: proved\n"), "{applied}");
    assert_eq!(answer(&format!("{start}\napply comm"), "undo"), answer(&start, "show"));
    assert!(answer(&format!("{start}\nundo"), "rules").starts_with("  1  inline             at (s2, b2) = p(s, b)"));
}

#[test]
fn a_match_must_be_convex() {
    let theory = "atom S  op a : S -> S * S  op b : S * S -> S  op f : S -> S
                  axiom pair (x: S, y: S) -> (u: S, v: S) { (p, u) = a(x); v = b(p, y) } = { u = x; v = y }";
    let around = format!("{theory}\npick (s: S) {{ (p, u) = a(s); s = b(p, f(u)) }}");
    assert!(!answer(&around, "rules pair").contains(" pair  "));
    let beside = format!("{theory}\npick (s: S, t: S) {{ (p, s) = a(s); t = b(p, f(t)) }}");
    assert!(answer(&beside, "apply pair").ends_with("(s: S, t: S) { t = f(t) }\n"));
}

#[test]
fn only_a_proved_goal_is_a_rule() {
    let goals = format!(
        "{THEORY}goal twice (s: S) {{ s = g(g(f(s))) }} = {{ s = f(g(g(s))) }}
         goal wrong (s: S) {{ s = g(g(f(s))) }} = {{ skip }}
         pick twice left"
    );
    assert!(!answer(&goals, "rules").contains("twice"));
    let listed = answer(&format!("{goals}\nprove"), "rules --all");
    assert!(listed.contains("twice") && !listed.contains("wrong"), "{listed}");
    assert!(answer(&goals, "apply comm\napply comm").ends_with("this is the other side of `twice`\n"));
    let stepwise = answer(&format!("{goals}\nprove\napply twice\napply comm"), "save back --stepwise");
    let steps = "goal back_1 (s: S)\n  { s = g(g(f(s))) }\n= { s = f(g(g(s))) } by twice\n\
                 goal back_2 (s: S)\n  { s = f(g(g(s))) }\n= { s = g(f(g(s))) } by comm\n";
    assert_eq!(stepwise, format!("{steps}back_1: proved\nback_2: proved\n"));
    // Without the axiom, neither the goal nor the step by it stands.
    let ran = repl(&format!("{goals}\nprove twice\napply twice\naxiom comm (s: S) {{ }} = {{ }}\nlist\nshow"));
    assert!(ran.stderr.contains("now ends after step 0 of 1") && !ran.stdout.contains("proved goals"), "{ran:?}");
    assert!(ran.stdout.ends_with("(s: S) { s = g(g(f(s))) }\n"));
}

#[test]
fn the_current_diagram_is_it() {
    let start = "load tests/goals/induction.aff\npick reverse";
    assert_eq!(answer(start, "run xs=[]\nsave opened").lines().last(), Some("opened: proved"));
    assert_eq!(answer("pick : bit -> bit { [right, left] }", "run x=tt\nrun it x=ff"), "y = ff\ny = tt\n");
    assert!(answer(start, "draw --format tikz").contains("tikzpicture"));
}

#[test]
fn saving_keeps_the_file_and_brings_what_the_goal_needs() {
    let folder = tempfile::tempdir().unwrap();
    let (own, other) = (folder.path().join("own.aff"), folder.path().join("my notes.aff"));
    let old = THEORY.replace('\n', "\r\n") + "// no line end";
    std::fs::write(&own, &old).unwrap();
    let start = format!(
        "load {}\nproc both(s: S) {{ s = g(f(s)) }}\ngoal scratch (s: S) {{ s = f(s) }} = {{ }}\npick both\napply comm",
        text(&own)
    );
    answer(&start, &format!("save first '{0}'\nundo\nsave second '{0}'", text(&other)));
    assert!(std::fs::read_to_string(&other).unwrap().starts_with("import \"own.aff\"\nproc both"));
    assert!(aff(&["prove", text(&other)], "").stdout.ends_with("2 goals: 2 proved, 0 refuted, 0 unknown\n"));

    let printed = answer(&start, &format!("save first {0}\nreload\nundo\nsave second {0}", text(&own)));
    assert!(printed.contains("own.aff: 2 goals\n(s: S) { s = g(f(s)) }"), "{printed}");
    let new = std::fs::read_to_string(&own).unwrap();
    assert!(new.starts_with(&old) && !new.replace("\r\n", "").contains('\n'));
    assert!(aff(&["prove", text(&own)], "").stdout.ends_with("2 goals: 2 proved, 0 refuted, 0 unknown\n"));
}

#[test]
fn a_file_that_cannot_take_the_goal_is_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept.aff");
    for old in [&b"goal saved () { } = { }"[..], b"op f : I -> I", b"not Aff", b"\xff\xfe/\0/\0"] {
        std::fs::write(&path, old).unwrap();
        let ran = repl(&format!("{THEORY}pick comm\napply 1\nsave saved {}\nlist", text(&path)));
        assert!(ran.stderr.contains('×') && !ran.stdout.contains("saved"), "{ran:?}");
        assert_eq!(std::fs::read(&path).unwrap(), old);
    }
}

/// Saves the goal `saved` to `to.aff`, in a folder with `lib.aff`. Gives what the REPL did, and whether the file changed.
fn save_into(target: &str, typed: &str) -> (Ran, bool) {
    let lib = "atom S\nop f : S -> S\nproc twice(s: S) { s = f(f(s)) }\ndef turn : S * S -> S * S { swap }\n";
    let folder = Folder::with(&[("lib.aff", lib), ("to.aff", target)]);
    let ran = finish(command(&["repl"]).current_dir(&folder.0), format!("{typed}\nsave saved to.aff\n"));
    (ran, std::fs::read_to_string(folder.0.path().join("to.aff")).unwrap() != target)
}

#[test]
fn a_save_that_changes_a_meaning_is_refused() {
    const ANY: &str = "pick : I -> I { id }";
    let old = "import \"lib.aff\"\ngoal old (s: S) { s = f(s) } = { skip }\n";
    let cases = [
        ("import \"lib.aff\"\nproc f(s: S) { skip }", "load lib.aff\npick twice", "`f` would not mean"),
        ("proc twice(s: S) { skip }\nimport \"lib.aff\"", "load lib.aff\npick twice", "`twice` would not mean"),
        ("type T = bit\n  * bit\n", &format!("type T = bit\n{ANY}"), "`T` would not mean"),
        ("", "load lib.aff\nproc swap(a: S, b: S) { skip }\npick turn", "`swap` would not mean"),
        ("type Nat = bit", "pick : Nat -> Nat { id }", "`Nat` would not mean"),
        (old, &format!("proc f<X>(s: X) {{ skip }}\n{ANY}"), "change what `f` means"),
        (old, &format!("load to.aff\nproc f(s: S) {{ skip }}\n{ANY}"), "change what `f` means"),
        (
            "goal old : bit * bit -> bit * bit { swap } = { id }",
            &format!("proc swap(a: bit, b: bit) {{ skip }}\n{ANY}"),
            "change what `swap` means",
        ),
        (old, &format!("load lib.aff\naxiom idle : S -> S {{ f }} = {{ id }}\n{ANY}"), "assume the axiom `idle`"),
        (old, &format!("load to.aff\naxiom idle : S -> S {{ f }} = {{ id }}\n{ANY}"), "assume the axiom `idle`"),
        (old, &format!("import probability\n{ANY}"), "assume `import probability`"),
        (old, &format!("total op absurd : I -> mu X. X\n{ANY}"), "a total op `absurd` exists"),
        (old, &format!("load lib.aff\ntotal op some : I -> S\n{ANY}"), "a total op `some` exists"),
        ("goal open : I -> I { g } = { id }", &format!("def g : I -> I {{ id }}\n{ANY}"), "does not type-check"),
    ];
    for (target, typed, why) in cases {
        let (ran, is_changed) = save_into(target, typed);
        assert!(!is_changed && ran.stderr.contains(why) && !ran.stdout.contains("proved"), "{typed}: {ran:?}");
    }
}

#[test]
fn a_save_that_only_adds_is_made() {
    let old = "import \"lib.aff\"\rgoal old<A>(s: S, a: A) { s = f(s) } = { skip }\r";
    let cases = [
        (old, "load lib.aff\natom A\nop s : S -> A\ntotal op test : S -> S * bit * A\npick twice"),
        (old, "load lib.aff\ngoal old : I -> I { id } = { id }\npick twice"),
        ("import \"lib.aff\"", "load lib.aff\naxiom idle : S -> S { f } = { id }\npick twice\napply idle"),
    ];
    for (target, typed) in cases {
        let (ran, is_changed) = save_into(target, typed);
        assert!(is_changed && ran.stdout.ends_with("saved: proved\nsaved to to.aff\n"), "{typed}: {ran:?}");
    }
}

#[test]
fn a_wrong_entry_leaves_none_of_its_items() {
    let ran = repl(
        "classical atom S op p : S -> S proc f(s: S) { s = q(s) }\natom S\nproc p(s: S) -> (s: S, t: S) { t = copy s }\nlist\n",
    );
    assert!(ran.stderr.contains("no op or procedure `q`") && ran.stderr.contains("cannot be copied"), "{ran:?}");
    assert_eq!(ran.stdout, "declared S\natoms: S\ntypes: Nat, List\n");
}

#[test]
fn a_later_item_that_hides_a_built_in_changes_the_earlier_ones() {
    let earlier = "atom S\ngoal g : S * S -> S * S { swap ; swap } = { id }\nprove g\nop swap : S * S -> S * S";
    assert!(answer(earlier, "prove g").starts_with("g: refuted"));
}

#[test]
fn later_items_print_values_as_a_file_does() {
    let earlier =
        "data Turn = L | R\ndata Side = Up | Down\ntype Both = Turn * Side\nproc f() -> (x: Both) { x = (R, Up) }";
    assert_eq!(answer(earlier, "run f"), "x = (R, Up)\n");
}

#[test]
fn a_mistake_ends_a_long_entry_at_its_line() {
    let ran = repl(&format!("atom S\nproc f(s: S) {{\n{}s = = s;\natom T\nlist\n", "skip;\n".repeat(100)));
    assert_eq!(ran.stderr.matches('×').count(), 1, "{ran:?}");
    assert!(ran.stdout.starts_with("declared S\ndeclared T\natoms: S, T\n"), "{ran:?}");
}

#[test]
fn a_name_that_two_imports_declare_is_no_built_in() {
    let library = "op swap : bit * bit -> bit * bit";
    let folder = Folder::with(&[("a.aff", library), ("b.aff", library)]);
    let input =
        "import \"a.aff\"\nimport \"b.aff\"\ngoal g : bit * bit -> bit * bit { swap ; swap } = { id }\nprove g\n";
    let ran = finish(command(&["repl"]).current_dir(&folder.0), input);
    assert!(ran.stderr.contains("`swap` is ambiguous") && !ran.stdout.contains("proved"), "{ran:?}");
}
