use super::load_text;
use crate::language::core::Term;
use crate::language::source::limits;
use crate::testing::{Features, Generator, Relation, is_well_formed, load, program, seeds};

const PRELUDE: &str = "atom A, B op f : A -> A op g : A * bit -> A\n";

fn report(text: &str) -> String {
    load_text("test.aff", &format!("{PRELUDE}{text}")).expect_err(text).render(false)
}

fn statements(procedure: &str) -> String {
    let program = program(&format!("{PRELUDE}{procedure}"));
    assert!(is_well_formed(&program, &program.procs[0].body));
    program.show_block(&program.procs[0].body).split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn sugar_becomes_core_terms() {
    let cases = [
        ("proc p(x: A) { x = f(f(x)) }", "{ _0 = f(x); x = f(_0) }"),
        ("proc p(_0: A) { _0 = g(_0, tt) }", "{ new unit _0'; _0' = right<I, I> _0'; _0' = (_0, _0'); _0 = g(_0') }"),
        ("proc p(t: A * I * B) -> (b: B) { (_, *, b) = t }", "{ (_0, _1) = t; discard _0; (_0, b) = _1; discard _0 }"),
        ("proc p(n: Nat) { n = fold right n }", "{ _0 = right<I, Nat> n; n = fold<Nat> _0 }"),
        ("proc p() -> (n: Nat) { n = 0 }", "{ new unit _0; _0 = left<I, Nat> _0; n = fold<Nat> _0 }"),
        ("proc p(x: A) -> () { _ = left x }", "{ _0 = left<A, I> x; discard _0 }"),
        ("proc p(x: A) { x = q(x) } proc q<X>(y: X) {}", "{ x = q<A>(x) }"),
    ];
    for (procedure, core) in cases {
        assert_eq!(statements(procedure), core);
    }
}

#[test]
fn if_is_the_papers_sugar() {
    let program = program(&format!("{PRELUDE}proc p(b: bit, x: A) {{ if b then {{ x = f(x) }} }}"));
    let [Term::Case { on, arms, .. }] = &program.procs[0].body.terms[..] else { panic!("not one case") };
    assert_eq!(arms[0].terms, [Term::Left { to: *on, from: arms[0].binds }]);
    assert!(
        matches!(arms[1].terms[..], [Term::Right { to, from }, Term::Call { .. }] if to == *on && from == arms[1].binds)
    );
}

#[test]
fn the_whole_grammar_is_accepted() {
    let texts = [
        "proc p(x: T) { x = q(x) } op q : T -> T type T = U(A) type U(X) = X + X",
        "proc d(id: A) { id = swap(id); { skip; } {} } op swap : A -> A goal d : A -> A { d } = { swap }",
        "type μέγεθος = μ X. I + X proc संख्या(名前': μέγεθος, λ: Nat) → (λ: Nat ⊗ Nat) { λ = (名前', λ) }",
        "type Nat = bit proc p(b: Nat) -> (b: bit, n: mu X. I + X) { n = 2 }",
        "proc p() -> (xs: List(List(A + Nat))) { xs = [[], [right 1]] }",
        "proc p(b: bit) -> (n: Nat) { if b then { m = fold left * } else { m = fold right 0 } k = copy m; _ = (b, k); n = m }",
        "proc p(x: I + I) { case x of { left () -> x = tt; | right (*) -> x = ff; }; }",
        "proc p<X>(x: X) { x = q(x) } proc q<Y>(y: Y) { y = p(y) } proc r(a: A, b: B) { a = p(a); b = p(b) }",
        "proc p<X, Y>(x: X, y: Y) { (x, y) = q(x, y) } proc q<Y, X>(x: X, y: Y) { (x, y) = p(x, y) }",
        "goal g : A * (I + B) -> A * (I + B) { d ; d_inv ; λ_inv ; λ ; (ρ_inv ; ρ) * (id + id) } = { lfp f. f }",
        "import quantum import quantum atom S proc p(q: qbit) -> (b: bit) { b = measure(S(q)) }",
    ];
    for text in texts {
        let program = program(&format!("{PRELUDE}{text}"));
        assert!(program.procs.iter().all(|proc| is_well_formed(&program, &proc.body)), "{text}");
    }
}

#[test]
fn errors_give_the_place_the_cause_and_a_fix() {
    let cases: &[(&str, &[&str])] = &[
        ("proc p(x: A) -> (y: A * A) {\ny = (x, x) }", &["test.aff:3:9", "`x` was used here", "gone here", "`copy x`"]),
        ("proc p() { y = tt }", &["`y` is left over", "add `discard y`"]),
        ("proc p(b: bit) { if b then { z = tt } }", &["this arm ends with `z`", "the other does not"]),
        ("proc p(b: bit, x: A) { if b then { discard x } }", &["one arm ends with `x`", "`x` was used here"]),
        ("proc p(b: bit, x: A) { if b then { skip } else { discard x } }", &["one arm ends with `x`"]),
        ("proc p(b: bit, x: A) { if b then { x = (x, *) } }", &["one arm with type `A`, and the other with `A * I`"]),
        ("proc p(b: bit) { b = tt }", &["bound again while it is still live"]),
        ("proc p(t: A * A) { (x, x) = t }", &["bound again"]),
        ("proc p(b: bit, x: A) { while b do { discard x } }", &["the loop body uses up `x`"]),
        ("proc p(b: bit) { while b do { discard b } }", &["the loop body uses up `b`"]),
        ("proc p(b: bit) { while b do { x = tt } }", &["left over at the end of the loop body"]),
        ("proc p(b: bit) { while b do { discard b; b = 0 } }", &["from `bit` to `Nat`"]),
        ("proc p(x: A) { while x do {} }", &["must be a `bit`"]),
        ("proc p(x: A) { discard x }", &["the output `x` is missing", "the outputs are the inputs"]),
        ("proc p(x: A) -> (x: B) {}", &["has type `A`, but the signature says `B`"]),
        ("proc p(x: List(A)) { _ = copy x }", &["`A` is an atom"]),
        ("proc p<X>(x: X) { _ = copy x }", &["the type parameter `X`"]),
        ("proc p() -> (x: I + A) { x = left *; _ = copy x }", &["cannot be copied"]),
        ("goal g : I -> I + A { left ; copy ; discard * id ; lambda } = { left }", &["cannot be copied"]),
        ("import quantum proc p(q: qbit) { _ = copy q }", &["no-cloning"]),
        ("proc p(x: A) -> () { f(x) }", &["must return `I`"]),
        ("proc p(x: A) -> () { * = x }", &["the pattern `*` matches `I`"]),
        ("proc p(t: A * A) { (x, y, z) = t }", &["has 3 parts", "has only 2"]),
        ("proc p(x: A) { x = g(x, 1) }", &["this has type `Nat`, not `bit`"]),
        ("proc p(x: A) { x = g(x) }", &["1 argument here, where `g` takes 2"]),
        ("proc p(n: mu X. X * X) { (_, _) = n }", &["opened with `unfold`"]),
        ("proc p(b: bit) { b = unfold b }", &["`bit` is not one"]),
        ("proc p() -> (n: Nat) { n = fold right tt }", &["takes `I + Nat`, not `_ + bit`"]),
        ("proc p() { _ = fold left * }", &["cannot tell which inductive type"]),
        ("proc p() { _ = [tt, 0] }", &["the elements of this list have type `bit`"]),
        ("proc p() -> (t: mu X. I + X * X) { t = [] }", &["has type `List(_)`"]),
        ("proc p(b: bit) { x = left *; while b do { x = right x }; discard x }", &["infinite type"]),
        ("proc p<X>(x: X) -> () { p((x, *)) }", &["keeps the type parameters"]),
        ("proc p<X>(x: X) -> () { q(left x) } proc q<Y>(y: Y) -> () { p(y) }", &["keeps the type parameters"]),
        ("proc p<X>(x: X) -> () { discard x; q() } proc q() { p(tt) }", &["cannot keep the type parameters"]),
        ("proc p<X>(x: X) -> () { p<X * I>(x, *) }", &["cannot keep the type parameters"]),
        ("proc p(list: Nat) { discard lsit }", &["did you mean `list`?"]),
        ("proc p(x: Lsit(A)) {}", &["did you mean `List`?"]),
        ("proc p(x: List) {}", &["takes 1 type argument"]),
        ("goal g : A -> A { swpa } = { id }", &["did you mean `swap`?"]),
        ("goal g : A -> B { f } = { bot }", &["ends in `A`, but the stated target is `B`"]),
        ("goal g : A + B -> A { [id, id] } = { bot }", &["different targets"]),
        ("gaol g () {} = {}", &["did you mean `goal`?"]),
        ("type T = List(U) type U = T", &["in terms of itself", "mu X."]),
        ("proc f() {}", &["`f` is declared twice"]),
        ("proc p(x: A, x: A) {}", &["listed twice"]),
        ("proc p(left: A) {}", &["`left` is reserved"]),
        ("proc p(x: A) { x = f(x) x = f(x) }", &["add `;` after this"]),
        ("proc p(x: A) { x = f(x)", &["the end of the input", "opened here"]),
        ("# a remark", &["a comment starts with `//`"]),
        ("import quantom", &["did you mean `quantum`?"]),
    ];
    for (text, phrases) in cases {
        let report = report(text);
        assert!(phrases.iter().all(|phrase| report.contains(phrase)), "{report}");
    }
}

#[test]
fn imports_share_a_diamond_and_refuse_a_cycle() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("lib/base.aff", "atom A goal base () {} = {}");
    write("lib/left.aff", "import \"base.aff\" op f : A -> A");
    write("main.aff", "import \"lib/left.aff\" import \"lib/../lib/base.aff\" goal main : A -> A { f } = { f }");
    let main = folder.path().join("main.aff");
    let claims: Vec<_> =
        load(&main).unwrap().claims.iter().map(|claim| (claim.name.to_string(), claim.is_imported())).collect();
    assert_eq!(claims, [("base".into(), true), ("main".into(), false)]);
    write("lib/base.aff", "atom A\nop g : A -> C");
    assert!(load(&main).unwrap_err().render(false).contains("base.aff:2:13"));
    write("lib/base.aff", "import \"../main.aff\"");
    assert!(load(&main).unwrap_err().to_string().starts_with("the imports form a cycle"));
}

/// One text for each way of nesting.
fn nests(depth: usize) -> Vec<String> {
    let nest = |open: &str, core: &str, close: &str| format!("{}{core}{}", open.repeat(depth), close.repeat(depth));
    vec![
        format!("proc p(b: bit) {{ {} }}", nest("while b do {", "", "}")),
        format!("proc p(b: bit) {{ {} }}", nest("if b then {", "", "}")),
        format!("proc p(b: bit) {{ {} }}", nest("case copy b of { left _ -> | right _ -> ", "", "}")),
        format!("proc p(x: A) {{ x = {} }}", nest("f(", "x", ")")),
        format!("proc p() {{ {} = {} }}", nest("(", "_", ", _)"), nest("(", "*", ", *)")),
        format!("proc p() {{ _ = {} }}", nest("[", "", "]")),
        format!("proc p() {{ _ = {} }}", nest("left ", "*", "")),
        format!("type T = {}", nest("List(", "A", ")")),
        format!("type T = {}", nest("mu X. X + ", "A", "")),
        format!("goal g : A -> A {{ {} }} = {{ {} }}", nest("(f ; ", "f", ")"), nest("lfp k. ", "k", "")),
    ]
}

#[test]
fn nesting_works_up_to_its_limit() {
    for text in nests(limits::NESTING - 2) {
        let program = program(&format!("{PRELUDE}{text}"));
        assert!(program.aliases.iter().all(|alias| !program.show_type(alias.ty).is_empty()));
        assert!(program.procs.iter().all(|proc| program.show_statements(&proc.body).len() > limits::NESTING));
    }
    for program in nests(1_000).iter().map(|text| program(&format!("{PRELUDE}{text}"))) {
        assert!(program.procs.iter().all(|proc| crate::semantics::denote::term(&proc.body).is_ok()));
    }
    for text in nests(limits::NESTING + 1) {
        assert!(report(&text).contains("nesting limit"));
    }
}

#[test]
fn explosions_are_refused_by_name() {
    let tower = |first: &str, next: &str| {
        let floors = (0..60).map(|n| next.replace('#', &n.to_string()).replace('$', &(n + 1).to_string()));
        floors.fold(first.to_owned(), |text, floor| text + "\n" + &floor)
    };
    let cases = [
        (tower("type T0 = A", "type T$ = T# * T#"), "type size limit"),
        (tower("type T0 = A", "type T$ = T# + T#"), "type size limit"),
        (tower("type T0(X) = X * X", "type T$(X) = T#(T#(X))"), "type size limit"),
        (format!("proc p(x: bit) -> () {{ {} discard x }}", "x = (copy x, x);".repeat(60)), "type size limit"),
        (format!("goal g : bit -> I {{ {} discard }} = {{ discard }}", "copy ;".repeat(60)), "type size limit"),
        (tower("proc p0<X>() { }", "proc p$<X>() { p#<X + I>(); p#<X * I>() }"), "instances of polymorphic procedures"),
        (tower("proc p0<X>() { }", "proc p$<X>() { p#<X * X>() }"), "type size limit"),
        (format!("proc p<{}>() {{}}", "X, ".repeat(300)), "limit of 256 type parameters"),
        ("proc p() { _ = 99999999999999999999 }".into(), "numeral limit"),
    ];
    for (text, limit) in cases {
        let report = report(&text);
        assert!(report.contains(limit), "{report}");
    }
}

#[test]
fn long_programs_reuse_their_temporaries() {
    let steps = "x = g(f(x), tt);".repeat(100_000);
    let text = format!("{PRELUDE}proc p(x: A) {{ {steps} _ = 1000000; _ = [{}] }}", "tt, ".repeat(10_000));
    assert!(program(&text).procs[0].body.variables.len() < 20);
}

/// Damaged files: whatever is accepted is well-formed, and whatever is refused has a place.
#[test]
fn damaged_files_never_panic() {
    const SPLINTERS: &[&str] = &[
        "(", ")", "{", "}", "[", "]", "<", ">", ",", ";", "*", "+", "|", "_", "\"", "μ", "⋄", "\0", "\n", "//",
        "mu X.", "fold", "unfold", "copy", "left", "discard", "v0", "v1", "v2", "bit", "Nat", "0", "tt", "lfp g.", "g",
        "swap", "",
    ];
    let samples =
        [include_str!("../../../tests/goals/structure.aff"), include_str!("../../../tests/goals/induction.aff")];
    for seed in seeds(1500) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let text = samples.get(rng.usize(..6)).map(|&sample| sample.to_owned());
        let text = text.unwrap_or_else(|| Generator::new(seed, Features::ALL).goal(Relation::Mutant));
        let mut words: Vec<_> = text.split_inclusive([' ', '(', ')', ',', ';']).collect();
        for _ in 0..rng.u32(1..3) {
            let (at, other) = (rng.usize(..words.len()), words[rng.usize(..words.len())]);
            let splinter = if rng.bool() { other } else { SPLINTERS[rng.usize(..SPLINTERS.len())] };
            words.splice(at..at + rng.usize(..2), [splinter]);
        }
        let text = words.concat();
        match load_text("test.aff", &text) {
            Ok(program) => assert!(program.procs.iter().all(|proc| is_well_formed(&program, &proc.body)), "{text}"),
            Err(error) => assert!(error.render(false).contains("test.aff:"), "{error}\n{text}"),
        }
    }
}
