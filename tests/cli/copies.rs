//! `import … as`, `instance`, and the library of theories.

use crate::{Folder, aff, printed, verdicts};

const NUMBERS: &str = "proc zero() -> (n: Nat) { n = 0 }
    proc plus(a: Nat, b: Nat) -> (r: Nat) { case a of { 0 -> r = b | a + 1 -> r = plus(a, b) + 1 } }\n";

#[test]
fn an_instance_proves_its_axioms_and_only_then_has_theorems() {
    let ran = aff(&["prove", "tests/logic/instances.aff", "--timeout", "60"], "");
    let expected = [
        "Sum.associative: proved",
        "Sum.one_left: proved",
        "Sum.one_right: proved",
        "Minus.associative: refuted",
        "Minus.one_left: refuted",
        "Minus.one_right: proved",
        "sums: proved",
        "not_differences: refuted",
    ];
    assert_eq!(verdicts(&ran), expected);
    let ran = aff(&["draw", "tests/logic/instances.aff", "Minus.duality", "--proof"], "");
    assert!(ran.stderr.contains("not all of that theory's axioms are proved"), "{ran:?}");
}

#[test]
fn an_instance_proves_what_is_total_or_pure() {
    let theory = "classical atom A  total op tick : A -> A  pure op next : A -> A";
    let file = "import probability
        proc toss(b: bit) { discard b; b = flip[1/2]() }  proc stop(b: bit) { assume(copy b) }  proc same(b: bit) { skip }
        instance Good of \"t.aff\" (A = bit, tick = toss, next = same)
        instance Bad of \"t.aff\" (A = bit, tick = stop, next = toss)";
    let ran = Folder::with(&[("t.aff", theory), ("a.aff", file)]).aff(&["prove", "a.aff"]);
    assert_eq!(verdicts(&ran), ["Good.tick: proved", "Good.next: proved", "Bad.tick: refuted", "Bad.next: refuted"]);
}

#[test]
fn a_constructor_is_replaced_by_a_type_with_as_many_parameters() {
    let file = "type Maybe(X) = X + I
        def lift<A, B>[g: A -> B] : Maybe(A) -> Maybe(B) { g + id }
        def just<A> : A -> Maybe(A) { left }
        def flatten<A> : Maybe(Maybe(A)) -> Maybe(A) { [id, right] }
        instance M of monad (T = Maybe, fmap = lift, eta = just, join = flatten)";
    assert!(printed(&["prove", "-"], file).contains("7 goals: 7 proved"));
}

#[test]
fn copies_nest_and_share_only_the_fixed_model() {
    let inner = "import quantum  import \"base.aff\"  def turn : qbit -> qbit { H ; f }";
    let outer = "import \"inner.aff\" as In  def f : qbit -> qbit { In.turn }  import quantum";
    let file = "import \"outer.aff\" as A  import \"outer.aff\" as B (In.f = k)  import \"base.aff\"
        def k : qbit -> qbit { H }
        goal replaced : qbit -> qbit { B.f } = { id }
        goal inside : qbit -> qbit { A.f } = { H ; A.In.f }
        goal apart : qbit -> qbit { A.In.f } = { f }";
    let base = "import quantum  op f : qbit -> qbit";
    let folder = Folder::with(&[("base.aff", base), ("inner.aff", inner), ("outer.aff", outer), ("a.aff", file)]);
    assert_eq!(verdicts(&folder.aff(&["prove", "a.aff"])), ["replaced: proved", "inside: proved", "apart: refuted"]);
}

#[test]
fn every_theory_of_the_library_proves_its_theorems() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/library")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if name != "object" {
            let ran = aff(&["prove", path.to_str().unwrap(), "--timeout", "60"], "");
            assert!(ran.status == 0 && ran.stderr.is_empty() && verdicts(&ran).len() > 1, "{ran:?}");
        }
        printed(&["check", "-"], &format!("import {name}  import {name} as Again"));
    }
}

#[test]
fn a_bad_replacement_has_an_error_at_its_place() {
    let folder = |item: &str| {
        let theory = "classical atom C  total op t : I -> I  op poly<X>[f: X -> X] : X -> X";
        Folder::with(&[("t.aff", theory), ("a.aff", &format!("{NUMBERS}atom A  op risk : I -> I\n{item}"))])
    };
    for (item, messages) in [
        ("import monoid as H (M = A, mul = plus)", &["`mul : A * A -> A`", "`plus : Nat * Nat -> Nat`"][..]),
        ("import monoid as H (mult = plus)", &["no atom or op `mult`", "`mul`"]),
        ("import monoid as H (M = Nat, M = A)", &["replaced already"]),
        ("import monoid as H (mul = H.mul)", &["leads back to itself"]),
        ("import monoid as H (M = H.M)", &["defined in terms of itself"]),
        ("import monoid as H (mul = nothing)", &["no op or procedure `nothing`"]),
        ("import monoid as H  import comonoid as H", &["the theory `H` is declared twice"]),
        ("import monoid as H  def f : H.M -> H.M { mul }", &["no op or procedure `mul`"]),
        ("instance S of monoid (M = Nat, mul = plus)", &["this leaves `one`"]),
        ("import monad as H (T = Nat)", &["`Nat` takes 0 type arguments"]),
        ("import quantum as Q", &["fixes the model"]),
        ("import monoids", &["there is no library `monoids`"]),
        ("import \"t.aff\" as T (C = A)", &["`A` is not classical"]),
        ("import \"t.aff\" as T (t = risk)", &["`risk` is not evidently total"]),
        ("import \"t.aff\" as T (poly = risk)", &["`poly<X>[f: X -> X] : X -> X`", "`risk : I -> I`"]),
    ] {
        let ran = folder(item).aff(&["check", "a.aff"]);
        let is_said = messages.iter().all(|message| ran.stderr.contains(message));
        assert!(ran.status == 2 && is_said && ran.stderr.contains("a.aff:4:"), "{item}: {}", ran.stderr);
    }
}

#[test]
fn copies_that_double_at_each_level_are_refused() {
    let level = |at: usize| format!("import \"{0}.aff\" as L  import \"{0}.aff\" as R", at + 1);
    let files = Vec::from_iter((0..=40).map(|at| (format!("{at}.aff"), if at < 40 { level(at) } else { "".into() })));
    let folder = Folder::with(&Vec::from_iter(files.iter().map(|file| (&*file.0, &*file.1))));
    assert!(folder.aff(&["check", "0.aff"]).stderr.contains("past the limit of 10000 files"));
}

#[test]
fn claims_that_would_share_a_name_are_all_verified() {
    let theory = "atom M  total op f : M -> M  total op f' : M -> M  axiom f : M -> M { f } = { f }";
    let file = "atom A  op bad : A -> A  total op good : A -> A
        instance T of \"t.aff\" (M = A, f = bad, f' = good)
        import monoid as H  op g : H.M -> H.M  op h : H.M -> H.M
        goal H if associative : H.M -> H.M { id } = { g } if associative' : H.M -> H.M { g } = { h }
          then : H.M -> H.M { id } = { h }";
    let folder = Folder::with(&[("t.aff", theory), ("a.aff", file)]);
    let ran = folder.aff(&["prove", "a.aff", "--cert", "c.json"]);
    assert_eq!(verdicts(&ran), ["T.f': refuted", "T.f'': proved", "T.f: proved", "H: proved"]);
    let ran = folder.aff(&["verify", "a.aff", "c.json", "--all"]);
    assert!(ran.status == 1 && ran.stdout.contains("5 verified, 0 rejected, 1 not covered"), "{ran:?}");
}
