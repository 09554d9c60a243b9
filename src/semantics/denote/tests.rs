use super::{Opening, Undenoted, discarding, term, value};
use crate::readers::typing::{parse_type, parse_value};
use crate::testing::program;

const PRELUDE: &str = "atom A op f : A * bit -> A * bit\n";

#[test]
fn each_clause_is_the_papers() {
    let cases = [
        ("(x: A) { skip }", "id"),
        ("(x: A) -> (x: A, u: I) { new unit u }", "rho_inv"),
        ("(x: A, y: A) -> (x: A) { discard y }", "id * discard ; rho"),
        ("(x: A, y: I) -> (x: A, z: I + A) { z = left y }", "id * left<I, A>"),
        ("(x: A, y: A) -> (z: A * A) { z = (x, y) }", "id"),
        ("(x: A, n: Nat) { m = unfold n; n = fold m }", "id * unfold ; id * fold<Nat>"),
        ("(x: A, y: A + A) -> (x: A, z: A) { case y of { left z -> skip | right z -> skip } }", "d ; [id, id]"),
        (
            "(x: A, b: bit) { while b do { (x, b) = f(x, b) } }",
            "lfp g. d ; [id * left<I, I>, id * right<I, I> ; f ; g]",
        ),
        ("(x: A, y: A) -> (y: A, x: A) { skip }", "swap"),
        ("(x: A, b: bit) { if b then { skip } }", "id"),
        ("(x: A, b: bit) -> (p: A * bit) { q = (b, x); (b, x) = q; p = (x, b) }", "id"),
        ("(y: A + A) -> (z: A) { case y of { left<A, A> z -> skip | right<A, A> z -> skip } }", "[id, id]"),
    ];
    for (procedure, meaning) in cases {
        let program = program(&format!("{PRELUDE}proc p{procedure}"));
        assert_eq!(program.show_morphism(&term(&program.procs[0].body).unwrap()), meaning);
    }
}

#[test]
fn discarding_follows_the_type() {
    let program = program(PRELUDE);
    let cases = [
        ("I", "id"),
        ("A", "discard"),
        ("A * bit", "discard * [id, id] ; lambda"),
        ("Nat + A", "[unfold ; [id, discard], discard]"),
        ("List(Nat)", "unfold ; [id, discard * discard ; lambda]"),
    ];
    let shown =
        |ty, opening| program.show_morphism(&discarding(parse_type(&program, "type", ty).unwrap(), opening).unwrap());
    for (ty, map) in cases {
        assert_eq!(shown(ty, Opening::Layer), map);
    }
    assert_eq!(shown("List(Nat)", Opening::Whole), "lfp g. unfold ; [id, (lfp g1. unfold ; [id, g1]) * g ; lambda]");
}

#[test]
fn values_are_points() {
    let program = program(PRELUDE);
    let point = |ty, text| {
        let ty = parse_type(&program, "type", ty).unwrap();
        value(&parse_value(&program, "value", text, ty, &|_, _| Some(0)).unwrap(), ty)
            .map(|m| program.show_morphism(&m))
    };
    assert_eq!(point("bit * I", "(tt, *)").unwrap(), "lambda_inv ; right<I, I> * id");
    assert_eq!(point("Nat", "1").unwrap(), "left<I, Nat> ; fold<Nat> ; right<I, Nat> ; fold<Nat>");
    assert_eq!(point("A", "a"), Err(Undenoted::Element));
}
