//! A term that is built in code against the text that spells it.

use crate::interfaces::api::{Limits, Program, Relation, Term, Theory, Type, Verdict};
use crate::testing::seeds;

const ITEMS: &str = "classical atom A, B
    op f : A -> B  op g : A * B -> A  op split : B -> A * B  op one : I -> A  op test : A -> A + B  op join : A + B -> B";

/// A random term from `source`, with its text. The text says every type, and groups each to the right.
fn random(theory: &Theory, dice: &mut fastrand::Rng, source: &Type, depth: usize) -> (Term, String) {
    let spelt = |ty: &Type| ty.to_string().replace('@', "*");
    let wires = Vec::from_iter(source.wires());
    let joined = |wires: &[Type]| wires.iter().fold(Type::unit(), |all, wire| all.tensor(wire).unwrap());
    let [first, second] = <[_; 2]>::from(wires.split_at(dice.usize(..=wires.len()))).map(joined);
    let ops = ["f", "g", "split", "one", "test", "join"].map(|name| theory.find_op(name).unwrap());
    let op = dice.choice(Vec::from_iter(ops.into_iter().filter(|op| op.source() == *source)));
    match (if depth == 0 { dice.usize(..4) } else { dice.usize(..12) }, op) {
        (0..4, Some(op)) if dice.bool() => (op.clone(), op.to_string()),
        (0, _) if source.width() == 1 => (Term::copy(source).unwrap(), format!("copy<{}>", spelt(source))),
        (1, _) if source.width() == 1 => (Term::discard(source).unwrap(), format!("discard<{}>", spelt(source))),
        (0..4, _) => (Term::swap(&first, &second).unwrap(), format!("swap<{}, {}>", spelt(&first), spelt(&second))),
        (4..8, _) => {
            let [(f, left), (g, right)] = [first, second].map(|part| random(theory, dice, &part, depth - 1));
            (f.tensor(&g).unwrap(), format!("(({left}) * ({right}))"))
        }
        _ => {
            let (f, before) = random(theory, dice, source, depth - 1);
            let (g, after) = random(theory, dice, &f.target(), depth - 1);
            (f.then(&g).unwrap(), format!("{before} ; {after}"))
        }
    }
}

fn is_proved(theory: &Theory, left: &Term, right: &Term) -> bool {
    matches!(theory.prove(left, Relation::Equal, right, Limits::default()).unwrap().verdict(), Verdict::Proved)
}

#[test]
fn a_term_means_what_its_text_does_and_so_do_its_layers_and_its_tidied_form() {
    let theory = Theory::from(&Program::from_text("items.aff", ITEMS).unwrap());
    let source = theory.parse_type("A * B * A").unwrap();
    for seed in seeds(300) {
        let (term, text) = random(&theory, &mut fastrand::Rng::with_seed(seed), &source, 5);
        assert!(is_proved(&theory, &term, &theory.parse_term(&text).unwrap()), "{text}");
        let tidied = Term::tidied(&term.closed().unwrap(), term.scope().clone()).unwrap();
        assert!(is_proved(&theory, &term, &tidied), "{text}");
        let mut layered = Term::id(&source).unwrap();
        for layer in term.layers().unwrap() {
            let wires = Vec::from_iter(layered.target().wires().map(|wire| Term::id(&wire).unwrap()));
            let after = &wires[layer.offset + layer.term.source().width()..];
            let parts = wires[..layer.offset].iter().chain([&layer.term]).chain(after).cloned();
            layered = layered.then(&parts.reduce(|all, part| all.tensor(&part).unwrap()).unwrap()).unwrap();
        }
        assert!(layered == term && is_proved(&theory, &term, &layered), "{text}");
    }
}

#[test]
fn a_deep_term_needs_no_stack() {
    let work = || {
        let theory = Theory::from(&Program::from_text("items.aff", ITEMS).unwrap());
        let [f, g] = ["f", "g"].map(|name| theory.find_op(name).unwrap());
        let deep =
            || (0..20_000).fold(Term::id(&f.source()).unwrap(), |it, _| it.tensor(&f).unwrap().then(&g).unwrap());
        theory.axiom("deep", &deep(), Relation::Equal, &deep()).unwrap();
        theory.axiom("deep", &deep(), Relation::Equal, &deep()).unwrap();
        assert!(deep() == deep() && deep().to_string().len() > 100_000 && is_proved(&theory, &deep(), &deep()));
    };
    std::thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap().join().unwrap();
}
