//! `data`, patterns and guards, in each command.

use crate::{Folder, aff, printed, verdicts};

const COMPILER: &str = "tests/data/compiler.aff";

#[test]
fn every_sample_is_settled() {
    let names = ["accumulators", "compiler", "late_difference", "measures", "rare", "sorting", "trees", "zip_reverse"];
    for file in
        names.map(|name| format!("tests/data/{name}.aff")).into_iter().chain(["examples/optimisations.aff".into()])
    {
        let ran = aff(&["prove", &file, "--timeout", "60"], "");
        let is_right = |line: &&str| line.ends_with(if line.starts_with("not_") { ": refuted" } else { ": proved" });
        assert!(!verdicts(&ran).is_empty() && verdicts(&ran).iter().all(is_right), "{ran:?}");
    }
}

#[test]
fn a_proof_by_a_measure_verifies_with_the_procedures_that_it_adds() {
    let folder = Folder::with(&[("a.aff", &std::fs::read_to_string("tests/data/measures.aff").unwrap())]);
    let goals = ["--goal", "merge_sort_ends", "--goal", "one_past", "--goal", "empty_loop"];
    let ran =
        folder.aff(&[&["prove", "a.aff", "--cert", "a.json", "--explain", "--timeout", "60"], &goals[..]].concat());
    assert!(ran.status == 0 && ran.stdout.contains("onto(") && !ran.stdout.contains("bounds.aff"), "{ran:?}");
    assert!(folder.aff(&["verify", "a.aff", "a.json"]).stdout.contains("3 verified, 0 rejected"));
}

#[test]
fn an_unproved_conjecture_is_a_goal_that_can_be_added() {
    let text = "proc len(xs: List(Nat)) -> (n: Nat) { case xs of { [] -> n = 0 | _ :: xs -> n = len(xs) + 1 } }
        proc snoc(xs: List(Nat), y: Nat) -> (xs: List(Nat)) { case xs of { [] -> xs = [y] | x :: xs -> xs = x :: snoc(xs, y) } }
        goal twice (xs: List(Nat)) -> (n: Nat) { n = len(snoc(snoc(xs, 0), 0)) } = { n = len(xs) + 2 }";
    let ran = aff(&["prove", "-", "--json", "--tactics", "discover,simplify", "--timeout", "20"], text);
    let row: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    let lemma = row["conjectures"][0].as_str().unwrap();
    let ran = aff(&["prove", "-", "--goal", "twice_lemma1"], format!("{text}\n{lemma}"));
    assert_eq!(verdicts(&ran), ["twice_lemma1: proved"], "{lemma}");
}

#[test]
fn a_counterexample_has_values_and_few_rows() {
    let text = "classical atom C  atom S  pure op more : C -> bit  pure op next : C -> C  op use : S * C -> S
        proc walk(i: C, s: S) -> (s: S) { while more(copy i) do { s = use(s, copy i); i = next(i) }; discard i }
        goal fused (i: C, s: S) -> (s: S) { s = walk(copy i, s); s = walk(i, s) }
        = { while more(copy i) do { s = use(use(s, copy i), copy i); i = next(i) }; discard i }";
    let shown = aff(&["prove", "-"], text).stdout;
    assert!(
        shown.starts_with("fused: refuted") && !["diverges", " more\n", "@"].iter().any(|it| shown.contains(it)),
        "{shown}"
    );
}

#[test]
fn bad_loops_and_operators_say_what_is_wrong() {
    for (statements, message) in [
        ("break", "`break` is outside any loop"),
        ("for i in 0 .. n do { x = 1; continue }", "`x` is left over"),
        ("while b do { discard n; break }", "uses up `n`"),
        ("for x in b do { skip }", "`for` needs a list"),
        ("for i in 0 .. b do { skip }", "`..` takes a `Nat`"),
        ("_ = n && b", "`&&` takes a `bit`"),
        ("_ = n < n < n", "cannot be chained"),
    ] {
        let ran = aff(&["check", "-"], format!("proc f(n: Nat, b: bit) {{ {statements} }}"));
        assert!(ran.status == 2 && ran.stderr.contains(message), "{statements}: {ran:?}");
    }
    let names =
        "op continue : I -> I  proc f(for: Nat, in: Nat) -> (break: Nat) { continue(); discard in; break = for }";
    assert_eq!(aff(&["check", "-"], names).status, 0);
}

#[test]
fn bad_input_says_what_is_wrong() {
    let data = "data Colour = Red | Green | Blue  data Expr = Lit(Nat) | Add(Expr, Expr)  atom T(X)";
    let case = |ty: &str, arms: &str| {
        format!("proc f(x: {ty}) -> () {{ case x of {{ {} -> skip }} }}", arms.replace('|', "-> skip |"))
    };
    for (item, message) in [
        (case("Colour", "Red | Blue"), "the case `Green` is missing"),
        (case("Expr", "Lit(_) | Add(Lit(_), _)"), "the case `Add(Add(_, _), _)` is missing"),
        (case("Nat", "0 | _ + 2"), "the case `1` is missing"),
        (case("List(bit) * Nat", "([], _) | ([_], _)"), "the case `(_ :: _ :: _, _)` is missing"),
        (case("Expr", "Lit(_) | Add(_)"), "the constructor `Add` has 2 fields"),
        (case("Expr", "Lit | _"), "the constructor `Lit` has 1 field"),
        (case("Nat", "_ + 1 | 2 | 0"), "this arm can never match"),
        (case("Colour", "Gren | Red | Blue"), "`Green`"),
        (case("Colour", "Lit(_) | _"), "this pattern matches `Expr`, but the value has type `Colour`"),
        (case("Expr", "Mul(_, _) | _"), "there is no constructor `Mul`"),
        (case("Nat", "9999 | _"), "past the limit"),
        ("proc f(x: Expr) -> (n: Nat) { Lit(n) = x }".into(), "a pattern that can fail needs a `case`"),
        ("proc f() -> (e: Expr) { e = Add(Lit(1)) }".into(), "the constructor `Add` has 2 fields"),
        ("proc f() -> (e: Expr) { e = Lit(Red) }".into(), "`Lit` takes `Nat`, but is given `Colour`"),
        ("proc f(n: Nat) { if n + 1 then { skip } }".into(), "a guard must be a `bit`"),
        ("data Nest(X) = End(X) | More(Nest(X * X))".into(), "changes the parameters of its recursion"),
        ("data Knot = Tie(T(Knot))".into(), "cannot be recursive through an atom's arguments"),
        ("data W = W(Nat) ".to_owned() + &case("W", "W(0) | W(_ + 2)"), "the case `W(1)` is missing"),
        ("data Way = Up | Down | Stay ".to_owned() + &case("Way", "Up | Green | _"), "an earlier arm matches `Way`"),
        ("proc f(Red: Colour) { skip }".into(), "`Red` is a constructor, so it cannot be a variable"),
        ("data Stack = swap | dup  goal g : I * I -> I * I { swap } = { id }".into(), "`swap` is a constructor"),
        ("data Other = Red".into(), "`Red` is declared twice"),
    ] {
        let ran = aff(&["check", "-"], format!("{data}\n{item}"));
        assert!(ran.status == 2 && ran.stderr.contains(message) && ran.stderr.contains("<stdin>:"), "{item}: {ran:?}");
    }
}

#[test]
fn data_is_sugar_for_the_core() {
    let file = "data Point = At(Nat, Nat)  type Forest = List(Rose)  data Rose = Rose(bit, Forest)
        op next : Nat -> Nat * bit  proc data(data: bit) { skip }
        goal lone (p: Point) -> (n: Nat) { At(n, _) = p } = { (n, _) = p }
        goal nested (t: Rose) -> (f: List(Rose)) { Rose(_, f) = t } = { (_, f) = unfold t }
        goal lists (x: bit, r: List(bit)) -> (xs: List(bit)) { xs = x :: tt :: r } = { xs = fold right (x, fold right (tt, r)) }
        goal numbers (n: Nat) { n = n + 1 + 1 } = { n = fold right fold right n }
        goal unfolds (n: Nat) { case n of { right n -> skip | left * -> n = 0 } } = { case n of { 0 -> n = 0 | n + 1 -> skip } }
        goal consumed (b: bit) -> (n: Nat) { if data(b) then { n = 1 } else { n = 0 } } = { case b of { tt -> n = 1 | ff -> n = 0 } }
        goal again (n: Nat, b: bit) { while data(copy b) do { discard b; (n, b) = next(n) } } = { while b do { discard b; (n, b) = next(n) } }";
    assert!(printed(&["prove", "-"], file).ends_with("7 proved, 0 refuted, 0 unknown\n"));
}

#[test]
fn values_are_read_and_printed_by_their_constructors() {
    assert_eq!(printed(&["run", COMPILER, "compile", "e=Add(Lit(1), Lit(2))"], ""), "p = [Push(1), Push(2), Plus]\n");
    assert_eq!(
        printed(&["run", "tests/data/trees.aff", "labels", "t=Node(1, Grow(Node(2, Nil), Nil))"], ""),
        "xs = [1, 2]\n"
    );
    // `Turn` is `bit`, and only the signature tells them apart.
    let file = "data Turn = Left | Right  data Move = Stay | Go(Turn, bit)  op choose : Move -> Turn
                proc f(t: Turn) -> (t: Turn, b: bit, m: Move) { b = copy t; m = Go(copy t, tt) }
                goal g (m: Move) -> (t: Turn) { t = choose(m) } = { _ = choose(m); t = Left }";
    let folder = Folder::with(&[("a.aff", file)]);
    assert_eq!(folder.aff(&["run", "a.aff", "f", "t=Right"]).stdout, "t = Right\nb = tt\nm = Go(Right, tt)\n");
    let ran = folder.aff(&["prove", "a.aff", "--save-models", "."]);
    assert!(ran.stdout.contains("t = Right") && !ran.stdout.contains("left *"), "{ran:?}");
    let model = std::fs::read_to_string(folder.0.path().join("a.g.model")).unwrap();
    assert!(model.contains("Right"), "{model}");
    let replay = shlex::split(ran.stdout.lines().find_map(|line| line.split_once("replay: aff ")).unwrap().1).unwrap();
    let replayed = folder.aff(&Vec::from_iter(replay.iter().map(String::as_str))).stdout;
    assert!(replayed.ends_with("t = Right\nright:\nt = Left\n"), "{replayed}");
}

#[test]
fn proofs_pictures_and_simplified_programs_use_the_constructors() {
    let explained = printed(&["prove", COMPILER, "--goal", "correct", "--explain", "--timeout", "60"], "");
    assert!(explained.contains("case e = Lit(") && explained.contains("[Plus]"), "{explained}");
    let dot = printed(&["draw", COMPILER, "compile"], "");
    assert!(["Push", "Plus", "Times", "Lit", "Mul"].iter().all(|name| dot.contains(name)), "{dot}");
    let simplified = printed(&["simplify", COMPILER, "compile"], "");
    assert!(["[Push(", "[Plus]", "| Mul("].iter().all(|text| simplified.contains(text)), "{simplified}");
}

#[test]
fn an_importer_cannot_turn_a_variable_into_a_constructor() {
    let library = "data Light = On | Off | Dim  proc keep(b: bit) { case b of { x -> b = x } }";
    let user = "import \"lib.aff\"  data Letter = x | y  data Own = On | Out
                goal g (b: bit) { b = keep(b) } = { skip }
                goal hidden () -> (l: Light) { case lib.On of { lib.On -> l = Dim | _ -> l = Off } } = { l = Dim }";
    assert_eq!(
        verdicts(&Folder::with(&[("lib.aff", library), ("a.aff", user)]).aff(&["prove", "a.aff"])),
        ["g: proved", "hidden: proved"]
    );
}

#[test]
fn two_hundred_constructors_are_compared_pair_by_pair() {
    let each =
        |text: &str, between| Vec::from_iter((0..200).map(|at| text.replace('#', &at.to_string()))).join(between);
    let file = format!(
        "data Big = {}  proc same(a: Big, b: Big) -> (r: bit) {{ case (a, b) of {{ {} | _ -> r = ff }} }}
         goal reflexive (a: Big) -> (r: bit) {{ r = same(copy a, a) }} = {{ discard a; r = tt }}",
        each("C#", " | "),
        each("(C#, C#) -> r = tt", " | "),
    );
    assert_eq!(printed(&["run", "-", "same", "a=C150", "b=C151"], &file), "r = ff\n");
    assert!(printed(&["prove", "-", "--timeout", "60"], &file).starts_with("reflexive: proved"));
}

#[test]
fn a_late_difference_is_found_and_shrunk() {
    assert!(aff(&["prove", "tests/data/late_difference.aff", "--tactics", ""], "").stdout.contains("input: m = 21\n"));
    let one_value = "goal g (n: Nat) -> (b: bit) { case n of { 137 -> b = tt | _ -> b = ff } } = { discard n; b = ff }";
    assert!(aff(&["prove", "-", "--tactics", ""], one_value).stdout.contains("input: n = 137\n"));
}
