use super::{Sides, Type};
use crate::readers::typing::{parse_type, parse_value};
use crate::testing::program;

const TYPES: &str =
    "atom X type Tree(E) = mu T. I + T * E * T type Rose(E) = mu R. E * List(R) type Pair(A, B) = A * B";

#[test]
fn types_print_by_their_aliases() {
    let program = program(TYPES);
    let cases = [
        ("mu N. I + N", "Nat"),
        ("(I + I) * (X + I) * X", "bit * (X + I) * X"),
        ("(X * X) * X + (X + X) + X", "(X * X) * X + (X + X) + X"),
        ("mu L. I + Tree(Nat) * L", "List(Tree(Nat))"),
        ("mu R. X * (mu L. I + R * L)", "Rose(X)"),
        ("μA. List(A) ⊗ μB. A + B", "mu Y. List(Y) * (mu Z. Y + Z)"),
        ("Pair(X, I)", "X * I"),
        ("mu A. I + A * A", "mu Y. I + Y * Y"),
    ];
    for (written, shown) in cases {
        let ty = parse_type(&program, "type", written).unwrap();
        assert_eq!(parse_type(&program, "type", &program.show_type(ty)).unwrap(), ty);
        assert_eq!(program.show_type(ty), shown);
    }
}

#[test]
fn values_print_as_they_are_read() {
    let program = program(TYPES);
    let cases = [
        ("List(Nat * bit)", "[(3, tt), (0, ff)]"),
        ("(I * bit) * X * (I + Nat)", "((*, ff), e7, right 12)"),
        ("Rose(List(I))", "fold ([], [fold ([*], [])])"),
        ("Tree(X)", "fold right (fold left *, e0, fold left *)"),
    ];
    for (ty, text) in cases {
        let ty = parse_type(&program, "type", ty).unwrap();
        let value = parse_value(&program, "value", text, ty, &|_, name| name.strip_prefix('e')?.parse().ok()).unwrap();
        assert_eq!(value.show(&Default::default(), ty, &|_, at| format!("e{at}")), text);
    }
    let wrong = parse_value(&program, "value", "[tt, 1]", Type::list(Type::bit()), &|_, _| None);
    assert_eq!(wrong.unwrap_err().to_string(), "this is not a value of type `bit`");
}

#[test]
fn a_million_elements_are_read_printed_and_dropped() {
    let program = program("");
    for (ty, text) in
        [(Type::nat(), "1000000".into()), (Type::list(Type::unit()), format!("[*{}]", ", *".repeat(999_999)))]
    {
        assert!(
            parse_value(&program, "value", &text, ty, &|_, _| None)
                .unwrap()
                .show(&program.notation, ty, &|_, _| String::new())
                == text
        );
    }
}

#[test]
fn morphisms_print_with_what_they_need_to_parse_back() {
    let cases = [
        ("A * A -> A * A", "σ ; @swap ; swap", "@swap ; @swap ; swap"),
        ("A -> I", "⋄ ∘ g ∘ ⊥", "bot<A, A> ; g ; discard"),
        ("A -> I", "(lfp k. k ; id<Nat>) ; discard", "(lfp g1. g1 ; id ; id<Nat>) ; discard"),
        ("A + A * A -> A + A", "g + (g * discard ; ρ)", "g + (g * discard ; rho)"),
        ("I -> Nat", "left ; fold", "left<I, Nat> ; fold<Nat>"),
    ];
    for (ty, written, shown) in cases {
        let text =
            format!("atom A op g : A -> A op swap : A * A -> A * A goal it : {ty} {{ {written} }} = {{ {shown} }}");
        let program = program(&text);
        let Sides::Morphisms(sides) = &program.claims[0].sides else { panic!("{text}") };
        assert_eq!(program.show_morphism(&sides[0]), shown);
    }
}
