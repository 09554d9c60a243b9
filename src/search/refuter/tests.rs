use std::path::Path;
use std::sync::Arc;

use super::*;
use crate::budget::Budget;
use crate::language::core::{ClaimId, OpId, Program, Role, Value};
use crate::language::diagram::{Equation, Style, Theory};
use crate::language::source::Source;
use crate::semantics::model::values::element;
use crate::semantics::model::{Mixture, Model, Tables, Weight};
use crate::testing::{Features, Generator, Relation, load, program, seeds};

fn goal(text: &str) -> (Theory, ClaimId, Equation) {
    let program = program(text);
    let claim = program.with_role(Role::Goal).next().unwrap();
    let mut theory = Theory::new(Arc::new(program), Style::Compact);
    let equation = theory.claim(claim);
    (theory, claim, equation)
}

fn refute(text: &str) -> Option<String> {
    let (theory, claim, equation) = goal(text);
    thorough(&theory, claim, &equation, &Budget::unlimited()).map(|found| found.to_string())
}

fn files(folder: &str) -> Vec<std::path::PathBuf> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "aff"));
    paths.sort();
    paths
}

#[test]
fn exactly_the_false_sample_goals_are_refuted() {
    let (mut refuted, budget) = (0, Budget::unlimited());
    for path in files("tests/goals") {
        let program = Arc::new(load(&path).unwrap());
        let mut theory = Theory::new(program.clone(), Style::Compact);
        for claim in program.with_role(Role::Goal) {
            let (name, equation) = (&program[claim].name, theory.claim(claim));
            let early = quick(&theory, claim, &equation, &budget);
            let found = thorough(&theory, claim, &equation, &budget);
            assert_eq!(found.is_some(), name.starts_with("not_"), "{name}: {found:?}");
            assert!(found.is_some() || early.is_none(), "{name}: {early:?}");
            refuted += usize::from(found.is_some());
        }
    }
    assert!(refuted >= 38, "only {refuted} goals were refuted");
}

/// The laws of a file that fail in some model, each taken by itself as a goal.
fn false_laws(mut program: Program) -> Vec<String> {
    program
        .claims
        .edit(|claims| claims.iter_mut().filter(|it| it.role == Role::Axiom).for_each(|it| it.role = Role::Goal));
    let (program, budget) = (Arc::new(program), Budget::unlimited());
    let mut theory = Theory::new(program.clone(), Style::AsWritten);
    let fails = |&claim: &ClaimId| {
        let equation = theory.claim(claim);
        thorough(&theory, claim, &equation, &budget).is_some()
    };
    program.with_role(Role::Goal).filter(fails).map(|claim| program[claim].name.to_string()).collect()
}

#[test]
fn every_law_holds_in_random_models() {
    let mut laws = 0;
    for path in files("rules") {
        let program = match path.file_stem().unwrap().to_str().unwrap() {
            built_in @ ("quantum" | "probability") => program(&format!("import {built_in}")),
            _ => load(&path).unwrap(),
        };
        laws += program.claims.len();
        assert_eq!(false_laws(program), [""; 0], "in {}", path.display());
    }
    assert!(laws > 0);
}

#[test]
fn a_false_law_fails_in_random_models() {
    let laws = "atom A op f : A -> A op c : I -> bit total op t : A -> A
        axiom affine : A -> I { t ; discard } = { discard }
        axiom natural : A -> I { f ; discard } = { discard }
        axiom copyable : I -> bit * bit { c ; copy } = { lambda_inv ; c * c }";
    assert_eq!(false_laws(program(laws)), ["natural", "copyable"]);
}

#[test]
fn a_counterexample_uses_the_goals_names() {
    let text = refute("atom S op p : S -> S op q : S -> S goal g (s: S) -> (t: S) { t = p(s) } = { t = q(s) }");
    let expected = "input: s = s0\nops:   p(s0) = s1\n       q(s0) = s2\nleft:  t = s1\nright: t = s2";
    assert_eq!(text.as_deref(), Some(expected));
}

#[test]
fn running_out_of_fuel_is_not_divergence() {
    let slow =
        "proc double(n: Nat) { case unfold n of { left * -> n = 0 | right k -> n = fold right fold right double(k) } }
        proc power(n: Nat) { case unfold n of { left * -> n = 1 | right k -> n = double(power(k)) } }
        goal g () { _ = power(40) } = { skip }";
    assert_eq!(refute(slow), None);
}

#[test]
fn a_counter_that_nothing_reads_does_not_hide_divergence() {
    let text = refute("goal g (n: Nat, b: bit) { while b do { n = fold right n } } = { skip }").unwrap();
    assert!(text.contains("left:  diverges"), "{text}");
}

#[test]
fn a_counterexample_satisfies_the_axioms() {
    let header = "atom S op p : S -> S op q : S -> S op f : List(S) -> List(S) ";
    let refute = |rest: &str| refute(&format!("{header}{rest} goal g : S -> S {{ p }} = {{ q }}")).is_some();
    assert!(!refute("axiom a : S -> S { p } = { q }"));
    assert!(refute("axiom a : S -> S { p ; q } = { q ; p }"));
    assert!(refute("axiom a : List(S) -> List(S) { f ; f } = { f }"), "it holds where f is ⊥");
    assert!(!refute("axiom a : List(S) -> List(S) { f ; f } = { id }"), "its inputs cannot all be checked");
    assert!(!refute("axiom a : I -> I { id } = { bot }"), "it has no model");
    assert!(!refute("total op never : I -> mu X. X"), "it has no model");
}

#[test]
fn a_retract_may_be_smaller_than_what_it_lies_in() {
    let found = refute(
        "atom S, T  op encode : S -> T  op decode : T -> S
         axiom retract : S -> S { encode ; decode } = { id }
         goal g : T -> T { decode ; encode } = { id }",
    );
    assert!(found.is_some());
}

#[test]
fn the_search_finds_a_group_that_does_not_commute() {
    let found = refute(
        "atom G total op mul : G * G -> G total op one : I -> G
        axiom associates : (G * G) * G -> G { mul * id ; mul } = { assoc ; id * mul ; mul }
        axiom left_unit (a: G) { a = mul(one(), a) } = { skip }
        axiom right_unit (a: G) { a = mul(a, one()) } = { skip }
        goal g : G * G -> G { swap ; mul } = { mul }",
    );
    assert!(found.is_some());
}

/// The sides differ only if 40 tests in a row alternate.
fn deep_goal(left: &str, right: &str) -> (Theory, ClaimId, Equation) {
    let side = |last: &str| {
        (0..40).fold(last.to_owned(), |inner, depth| {
            let [taken, other] = if depth % 2 == 0 { ["right", "left"] } else { ["left", "right"] };
            let arms = [format!("{taken} * -> {inner}"), format!("{other} * -> skip")];
            format!("(s, b) = test(s); case b of {{ {} | {} }}", arms[1 - depth % 2], arms[depth % 2])
        })
    };
    let header = "atom S op test : S -> S * bit op p : S -> S total op tick : S -> S op noise : I -> I";
    goal(&format!("{header} goal g (s: S) {{ {} }} = {{ {} }}", side(left), side(right)))
}

#[test]
fn a_trail_is_completed() {
    let answer = |at: u32| Answer {
        op: OpId(0),
        arguments: vec![element(1000 - 7 * at)],
        results: vec![element(993 - 7 * at), Value::bit(at % 2 == 1)],
    };
    let trail = Trail { inputs: vec![element(1000)], answers: (0..40).map(answer).collect() };
    for (left, right, differ) in [
        ("s = p(s)", "skip", true),
        ("skip", "s = p(s)", true),
        ("s = tick(s)", "s = tick(tick(s))", true),
        ("noise()", "noise(); noise()", true),
        ("s = p(s); noise()", "noise(); s = p(s)", false),
    ] {
        let (theory, claim, equation) = deep_goal(left, right);
        let found = from_trail(&theory, claim, &equation, &trail, &Budget::unlimited());
        assert_eq!(found.is_some(), differ, "{left} against {right}");
    }
}

#[test]
fn a_trail_with_two_answers_to_one_call_is_probabilistic() {
    let (theory, claim, equation) = goal(
        "total op coin : I -> bit goal g () -> (a: bit, b: bit) { a = coin(); b = coin() } = { a = coin(); b = copy a }",
    );
    let answers = [false, true].map(|bit| Answer { op: OpId(0), arguments: vec![], results: vec![Value::bit(bit)] });
    let trail = Trail { inputs: vec![], answers: answers.into() };
    let found = from_trail(&theory, claim, &equation, &trail, &Budget::unlimited()).unwrap();
    assert_eq!(found.model_file().unwrap(), "model 1\nop coin { * -> ff @ 1/2 + tt @ 1/2 | _ -> ff }\n");
    assert_eq!(found.to_json()["left"]["results"][3]["probability"], "1/4");
}

#[test]
fn an_ill_typed_trail_is_ignored() {
    let (theory, claim, equation) = goal("goal g (b: bit) { skip } = { discard b; b = ff }");
    for inputs in [vec![], vec![element(3)], vec![Value::UNIT], vec![Value::bit(true); 2]] {
        let trail = Trail { inputs, answers: vec![] };
        assert!(from_trail(&theory, claim, &equation, &trail, &Budget::unlimited()).is_none());
    }
}

const INVOLUTION: &str = "atom S total op flip : S -> S axiom twice : S -> S { flip ; flip } = { id }
    goal g : S -> S { flip } = { id }";

#[test]
fn a_model_file_is_confirmed_before_it_is_used() {
    let (theory, claim, equation) = goal(INVOLUTION);
    let verdict = |rows: &str| {
        let source = Source::new("m", &format!("model 1 atom S = {{ a, b, c }} op flip {{ {rows} }}"));
        let tables = Tables::read(theory.program(), &source).unwrap();
        let found = in_tables(&theory, claim, &equation, &tables, &Budget::unlimited());
        found.map(|found| found.map(|found| found.assignment())).map_err(|why| why.explain(theory.program(), &tables))
    };
    assert_eq!(verdict("a -> a | b -> c | c -> b"), Ok(Some(vec![("x".into(), "b".into())])));
    assert_eq!(verdict("a -> a | b -> b | c -> c"), Ok(None));
    assert_eq!(verdict("_ -> a"), Err("the axiom `twice` does not hold in the model, on x = b".into()));
    assert!(verdict("a -> b | b -> a").unwrap_err().contains("`flip` is declared total"));
}

#[test]
fn any_implementation_of_the_trait_can_refute() {
    struct Shift(u32);
    impl Model for Shift {
        fn size(&self, _: &str) -> u32 {
            self.0
        }

        fn apply(&self, _: &str, input: &Value) -> Option<Mixture> {
            let at = (0..self.0).find(|&at| element(at) == *input)?;
            Some(vec![(element((at + 1) % self.0), Weight::ONE)])
        }
    }
    let (theory, claim, equation) = goal(INVOLUTION);
    let verdict =
        |size| in_model(&theory, claim, &equation, &Shift(size), &Budget::unlimited()).map(|found| found.is_some());
    assert_eq!((verdict(1), verdict(2)), (Ok(false), Ok(true)));
    assert!(matches!(verdict(3), Err(Inadmissible::Fails { .. })));
    assert_eq!(verdict(0), Err(Inadmissible::Empty("S".into())));
}

#[test]
fn ops_on_qubits_are_channels() {
    let header = "import quantum atom A total op U : qbit -> qbit total op store : qbit -> A ";
    assert!(refute(&format!("{header} goal g : qbit -> qbit {{ U ; H }} = {{ H ; U }}")).is_some());
    assert!(refute(&format!("{header} goal g : qbit -> A {{ X ; store }} = {{ store }}")).is_some());
    let silent = "goal g () -> (b: qbit) { (a, b) = CNOT(H(ket0()), ket0()); _ = store(U(a)) } = { (_, b) = CNOT(H(ket0()), ket0()) }";
    assert_eq!(refute(&format!("{header}{silent}")), None);
}

#[test]
fn a_program_and_its_rewritten_copy_are_never_told_apart() {
    for seed in seeds(12) {
        let text = Generator::new(seed, Features::ALL).goal(Relation::Rewritten);
        assert_eq!(refute(&text), None, "{text}");
    }
}
