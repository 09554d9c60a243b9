use std::sync::Arc;

use super::compare::{Comparison, compare};
use crate::budget::Budget;
use crate::checker::oracles::automata::{self, Equivalence, Literal};
use crate::checker::{Fault, Reason};
use crate::language::core::{ClaimId, Program};
use crate::language::diagram::{Style, Theory};
use crate::search::prover::methods::Methods;
use crate::search::prover::proof::{Laws, Proof};
use crate::search::prover::{Prover, Verdict};
use crate::testing::{Features, Generator, Relation, World, program, seeds, sides};

const OPS: &str = "atom S op p : S -> S op q : S -> S op g : S * S -> S op test : S -> S * bit
    proc not(a: bit) { case a of { left * -> a = tt | right * -> a = ff } }
    proc and(a: bit, b: bit) -> (b: bit) { case a of { left * -> discard b; b = ff | right * -> skip } }
    proc mux(c: bit, a: bit, b: bit) -> (r: bit) { case c of { left * -> r = b; discard a | right * -> r = a; discard b } }
    proc xor(a: bit, b: bit) -> (r: bit) { r = mux(a, not(copy b), b) }
    proc full(a: bit, b: bit, c: bit) -> (s: bit, o: bit) { x = xor(copy a, b); s = xor(copy x, copy c); o = mux(x, c, a) }
    proc stop() { b = tt; while b do { skip }; discard b }\n";

type Found = Option<Box<[Equivalence]>>;

/// What the tactic alone finds for the first claim, and the checker's answer to any equivalences.
fn attempt(program: &Arc<Program>) -> (Found, impl Fn(&[Equivalence]) -> Result<(), Fault> + use<>) {
    let (mut theory, methods) = (Theory::new(program.clone(), Style::Compact), Methods::default());
    let equation = theory.claim(ClaimId(0));
    let proof = Proof::new(&mut theory, &methods, Laws::ALL, Budget::unlimited());
    let found = match compare(&proof, &equation, Default::default()) {
        Ok(Comparison::Equal(Reason::Bisimulation(found))) => Some(found),
        _ => None,
    };
    (found, move |given: &[Equivalence]| {
        automata::check(&theory, automata::Subject::Flags(&equation), Default::default(), given, &Budget::unlimited())
    })
}

fn proves(goal: &str) -> bool {
    let (found, check) = attempt(&Arc::new(program(&format!("{OPS} goal g {goal}"))));
    let checked = check(found.as_deref().unwrap_or_default());
    assert_eq!(found.is_some(), checked.is_ok(), "{goal}: {checked:?}");
    found.is_some()
}

#[test]
fn guards_are_compared_as_functions() {
    for goal in [
        "(s: S, a: bit, b: bit) -> (s: S) { if and(a, b) then { s = p(s) } } = { if b then { if a then { s = p(s) } }; discard a, b }",
        "(s: S, a: bit) { if a then { s = p(s) } else { s = q(s) }; if a then { s = q(s) } } = { if a then { s = q(p(s)) } else { s = q(s) } }",
        "(s: S, t: S, a: bit) -> (s: S) { if a then { (s, t) = (t, s) }; discard a; s = g(s, t) }
            = { if a then { s = g(t, s) } else { s = g(s, t) }; discard a }",
        "(s: S) { s = p(s); stop() } = { s = q(q(s)); stop() }",
        "(a: bit, b: bit) { while a do { discard a; a = copy b; b = not(b) } } = { if a then { if b then { skip } else { b = not(b) } }; discard a; a = ff }",
    ] {
        assert!(proves(goal), "{goal}");
    }
}

#[test]
fn what_differs_is_not_bisimilar() {
    for goal in [
        "(s: S, a: bit, b: bit) -> (s: S) { if and(a, b) then { s = p(s) } } = { if b then { s = p(s) }; discard a, b }",
        "(s: S, t: S, a: bit) -> (s: S) { if a then { (s, t) = (t, s) }; discard a; s = g(s, t) } = { s = g(s, t); discard a }",
        "(s: S, t: S) { s = p(s); t = p(t) } = { (t, s) = (p(s), p(t)) }",
        "(s: S, a: bit) { s = p(s); if a then { stop() } } = { s = q(s); if a then { stop() } }",
        "(s: S, a: bit) { while a do { skip } } = { discard a; a = ff }",
        "(s: S) -> (s: S, a: bit) { (s, a) = test(s); (s, b) = test(s); discard b } = { (s, b) = test(s); (s, a) = test(s); discard b }",
        "(s: S, a: bit) { s = p(s) } = { a = not(a); s = p(s) }",
        "(s: S) -> () { s = p(s); discard s } = { discard s }",
    ] {
        assert!(!proves(goal), "{goal}");
    }
}

/// A ripple-carry adder against one that selects each block of eight.
fn adders(bits: usize, last_carry: &str) -> Arc<Program> {
    let each = |line: &dyn Fn(usize) -> String| String::from_iter((0..bits).map(line));
    let select = each(&|at| {
        let start = if at % 8 == 0 { "u = ff; v = tt;" } else { "" };
        let carry = if at + 1 == bits { last_carry } else { "mux(c, v, u)" };
        let end = if at % 8 == 7 { format!("c = {carry};") } else { String::new() };
        format!(
            "{start} (x, u) = full(copy a{at}, copy b{at}, u); (y, v) = full(a{at}, b{at}, v); s{at} = mux(copy c, y, x); {end}"
        )
    });
    let ripple = each(&|at| format!("(s{at}, c) = full(a{at}, b{at}, c);"));
    let (inputs, outputs) = (each(&|at| format!("a{at}: bit, b{at}: bit, ")), each(&|at| format!("s{at}: bit, ")));
    Arc::new(program(&format!("{OPS} goal g ({inputs} c: bit) -> ({outputs} c: bit) {{ {ripple} }} = {{ {select} }}")))
}

#[test]
fn adders_are_proved_equal_and_a_faulty_one_is_refuted() {
    let decide = |program| Prover::new(program).decide(ClaimId(0), &Budget::unlimited()).unwrap();
    assert!(matches!(decide(adders(64, "mux(c, v, u)")), Verdict::Proved(_)));
    assert!(matches!(decide(adders(64, "mux(c, u, v)")), Verdict::Refuted(_)));
}

#[test]
fn the_checker_believes_no_equivalence() {
    let (found, check) = attempt(&adders(16, "mux(c, v, u)"));
    let found = found.unwrap();
    assert_eq!(check(&found), Ok(()));
    assert_eq!(check(&[]), Err(Fault::NotBisimilar));
    let changed = |change: &dyn Fn(&mut Equivalence)| {
        let mut given = found.to_vec();
        given.iter_mut().for_each(change);
        check(&given)
    };
    assert_eq!(changed(&|it| it.equals = !it.equals), Err(Fault::NotImplied));
    assert_eq!(changed(&|it| it.equals = Literal(u32::MAX)), Err(Fault::NotImplied));
    assert_eq!(changed(&|it| it.clauses.clear()), Err(Fault::NotImplied));
    for clause in [&[][..], &[Literal::FALSE], &[Literal(u32::MAX)], &[found[0].gate]] {
        assert_eq!(changed(&|it| it.clauses.insert(0, clause.into())), Err(Fault::NotImplied), "{clause:?}");
    }
    // The proof of the true goal does nothing for the false one.
    assert!(attempt(&adders(16, "mux(c, u, v)")).1(&found).is_err());
}

#[test]
fn random_pairs_that_are_bisimilar_evaluate_alike() {
    let mut proved = 0;
    for seed in seeds(600) {
        let features = [Features::LOOP_FREE, Features::LOOPS, Features::ALL][seed as usize / 2 % 3];
        let relation = if seed % 2 == 0 { Relation::Rewritten } else { Relation::Mutant };
        let text = Generator::new(seed, Features { copying: seed % 5 == 0, ..features }).goal(relation);
        let program = Arc::new(program(&text));
        if let (Some(found), check) = attempt(&program) {
            assert_eq!(check(&found), Ok(()), "{text}");
            assert!(!(0..8).any(|seed| World { program: &program, seed }.tells_apart(sides(&program))), "{text}");
            proved += 1;
        }
    }
    assert!(proved > 0);
}
