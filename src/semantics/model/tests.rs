use std::sync::Arc;

use super::*;
use crate::budget::Budget;
use crate::language::core::{Body, Callee, ClaimId, Program, Room};
use crate::language::diagram::{Gen, Side, Style, Theory};
use crate::language::source::Source;
use crate::readers::typing::parse_value;
use crate::semantics::run::{self, Machine};
use crate::testing::{Ending, Features, Generator, Relation, World, program, seeds, sides};

const LIMITS: Limits = Limits { fuel: 10_000_000, terms: 1 << 12, rounds: 100_000, states: 64 };

fn read(program: &Program, model: &str) -> Result<Tables, String> {
    Tables::read(program, &Source::new("test.model", model)).map_err(|error| error.render(false))
}

/// The ways in which the procedure `main` ends.
pub(super) fn run(text: &str, model: &str, inputs: &[&str]) -> Vec<String> {
    let program = Arc::new(program(text));
    let model = read(&program, &format!("model 1 {model}")).unwrap();
    let Some(Callee::Proc(main)) = program.callee("main") else { panic!("there is no `main`") };
    let (mut theory, budget) = (Theory::new(program.clone(), Style::Compact), Budget::unlimited());
    let (def, ports) = (theory.generic(Callee::Proc(main)).def().unwrap(), Ports::of_body(&program[main].body));
    let value =
        |(port, text): (&Port, &&str)| model.reading(|names| parse_value(&program, "", text, port.1, names)).unwrap();
    let input = ports.spread(&ports.inputs.iter().zip(inputs).map(value).collect::<Vec<_>>()).unwrap();
    let diagram = theory.alone(Gen::Box(def));
    let outcome = Evaluator::new(&theory, &budget).evaluate(&diagram, &input, &model, LIMITS).unwrap();
    model.show_outcome(&program, &outcome, &ports.outputs, Room::AMPLE).lines(|values| values.join(", ")).collect()
}

const COIN: &str = "op coin { * -> tt @ 1/3 + ff @ 2/3 }";

#[test]
fn weights_are_exact_at_any_size() {
    let root = &Weight::ROOT_HALF + &Weight::ROOT_HALF;
    let (unit, third) = (&root - &Weight::ONE, Weight::ratio(-2, -6).unwrap());
    let power = (0..100).fold(Weight::ONE, |power, _| &(&power * &unit) * &third);
    assert!(Weight::ZERO < power && power < Weight::ratio(1, i64::MAX).unwrap());
    assert_eq!(&power * &power.inverse(), Weight::ONE);
    assert_eq!(&(&power + &third) - &power, third);
    assert_eq!(
        [&root * &root, &unit * &third, -&Weight::ROOT_HALF].map(|w| w.to_string()),
        ["2", "(-1 + √2)/3", "-√2/2"]
    );
    assert_eq!(Weight::ratio(1, 0), None);
}

#[test]
fn a_loop_over_finitely_many_states_is_solved_exactly() {
    // Von Neumann's fair bit from a biased coin.
    let fair = "op coin : I -> bit proc main() -> (a: bit) { a = tt; again = tt; while again do { discard a, again; a = coin();
        if a then { again = coin() } else { case coin() of { left * -> again = tt | right * -> again = ff } } }; discard again }";
    assert_eq!(run(fair, COIN, &[]), ["with probability 1/2: ff", "with probability 1/2: tt"]);
}

#[test]
fn tail_recursion_is_solved_through_a_change_of_wires() {
    // The number of exchanges is even with probability (2/3) / (1 - 1/9).
    let text = "op coin : I -> bit proc main(a: bit, b: bit) { case coin() of { left * -> skip | right * -> (b, a) = main(a, b) } }";
    assert_eq!(run(text, COIN, &["ff", "tt"]), ["with probability 3/4: ff, tt", "with probability 1/4: tt, ff"]);
}

#[test]
fn results_that_differ_in_a_dropped_output_are_one_result() {
    let text = "op coin : I -> bit proc main(n: Nat) { (n, _) = last(n) }
        proc last(n: Nat) -> (n: Nat, b: bit) { case unfold n of { left * -> n = 0; b = coin() | right k -> (n, b) = last(k) } }";
    assert_eq!(run(text, COIN, &["2"]), ["0"]);
}

#[test]
fn a_random_walk_that_can_get_stuck_diverges_in_part() {
    let text = "atom S op step : S -> S * bit proc main(s: S) { b = tt; while b do { discard b; (s, b) = step(s) }; discard b }";
    let model = "atom S = { stuck, low, high, out } op step { stuck -> (stuck, tt) | low -> (stuck, tt) @ 0.5 + (high, tt) @ 0.5
        | high -> (low, tt) @ 1/2 + (out, ff) @ 1/2 }";
    assert_eq!(run(text, model, &["low"]), ["with probability 1/3: out", "with probability 2/3: diverges"]);
}

#[test]
fn infinitely_many_states_leave_a_known_part_missing() {
    for body in [
        "n = 0; b = coin(); while b do { discard b; n = fold right n; b = coin() }; discard b",
        "case coin() of { left * -> n = 0 | right * -> n = fold right main() }",
    ] {
        let lines = run(&format!("op coin : I -> bit proc main() -> (n: Nat) {{ {body} }}"), COIN, &[]);
        assert_eq!(lines[..2], ["with probability 2/3: 0", "with probability 2/9: 1"]);
        let missing = format!("with probability 1/{}: not followed to the end", 3_u128.pow(lines.len() as u32 - 1));
        assert_eq!(lines.last(), Some(&missing));
    }
}

#[test]
fn a_branching_process_gets_a_lower_bound() {
    let text = "op coin : I -> bit proc main() { case coin() of { left * -> skip | right * -> main(); main() } }";
    let lines = run(text, COIN, &[]);
    assert!(matches!(&lines[..], [ends, rest] if ends.ends_with("terminates") && rest.ends_with("to the end")));
}

#[test]
fn a_difference_within_the_missing_part_is_not_certain() {
    let outcome = |weight, missing| Outcome {
        results: vec![(vec![], Weight::ratio(weight, 8).unwrap())],
        missing: Weight::ratio(missing, 8).unwrap(),
    };
    assert!(!outcome(6, 2).certainly_differs(&outcome(8, 0)));
    assert!(outcome(5, 2).certainly_differs(&outcome(8, 0)));
}

#[test]
fn divergence_needs_a_repeated_state() {
    assert_eq!(run("proc main(n: Nat) { n = fold right main(n) }", "", &["3"]), ["diverges"]);
    let growing =
        "proc main(n: Nat) { case unfold n of { left * -> n = 0 | right k -> n = main(fold right fold right k) } }";
    assert_eq!(run(growing, "", &["1"]), ["not followed to the end"]);
}

#[test]
fn deep_recursion_needs_no_deep_stack() {
    let text =
        "proc main(n: Nat) { case unfold n of { left * -> n = 0 | right k -> n = fold right fold right main(k) } }";
    assert_eq!(run(text, "", &["50000"]), ["100000"]);
}

#[test]
fn paths_that_meet_again_are_merged() {
    let toss = "case coin() of { left * -> skip | right * -> case b of { left * -> b = tt | right * -> b = ff } };";
    let text = format!("op coin : I -> bit proc main(b: bit) {{ {} }}", toss.repeat(200));
    let fair = "op coin { * -> tt @ 1/2 + ff @ 1/2 }";
    assert_eq!(run(&text, fair, &["tt"]), ["with probability 1/2: ff", "with probability 1/2: tt"]);
}

const DECLARATIONS: &str = "atom S, T2 op step : S * Nat -> List(S) + T2 total op coin : I -> bit";

#[test]
fn a_model_file_is_written_as_it_is_read() {
    let text = "model 1\natom S = { a, 7 }\natom T2 = { t2_0 }\n\
        op step { (a, 2) -> left [7, a] @ 1/4 + right t2_0 @ 1/2 | (7, 0) -> ⊥ | _ -> left [] }\nop coin { }\n";
    let program = program(DECLARATIONS);
    assert_eq!(read(&program, text).unwrap().write(&program, &program.atoms), text);
}

#[test]
fn a_bad_model_file_is_explained() {
    let (classical, quantum) = (program(DECLARATIONS), program("import quantum op U : qbit -> qbit"));
    for (program, text, cause) in [
        (&classical, "", "starts with `model 1`"),
        (&classical, "model 3", "the version `1` or `2`"),
        (&classical, "model 1 atom T = { a }", "declares no atom `T`"),
        (&classical, "model 1 atom S = { }", "needs version 2"),
        (&classical, "model 1 atom S = { a, a }", "`a` is given twice"),
        (&classical, "model 1 atom S = { a } atom S = { b }", "`S` is given twice"),
        (&classical, "model 1 atom S = { bot }", "names no element"),
        (&classical, "model 1 op con { }", "did you mean `coin`?"),
        (&classical, "model 1 op coin { } op coin { }", "`coin` is given twice"),
        (&classical, "model 1 op coin { * -> 3 }", "not a value of type `bit`"),
        (&classical, "model 1 op coin { * -> tt | * -> ff }", "two rows for one input"),
        (&classical, "model 1 op coin { * -> tt + ff }", "add up to 2"),
        (&classical, "model 1 op coin { * -> tt @ 1/0 }", "divides by 0"),
        (&classical, "model 1 op coin { * -> tt", "expected `|` or `}`"),
        (&classical, "model 1 atom S = { a, b } op step { (c, 0) -> bot }", "`S` is { a, b }"),
        (&quantum, "model 1 op H { }", "fixes the meaning of `H`"),
        (&quantum, "model 1 atom qbit = { a }", "fixes the meaning of `qbit`"),
        (&quantum, "model 1 op U { plus -> zero }", "sees its qubits measured"),
    ] {
        let error = read(program, text).unwrap_err();
        assert!(error.contains(cause), "{text}\n{error}");
        assert!(text.is_empty() || error.contains("test.model:1:"), "{error}");
    }
}

impl Model for World<'_> {
    fn size(&self, _: &str) -> u32 {
        3
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Mixture> {
        let Callee::Op(op) = self.program.callee(op)? else { return None };
        Some(self.answer(op, input).into_iter().map(|value| (value, Weight::ONE)).collect())
    }
}

/// Adequacy, for a program closed by its inputs: it terminates exactly when its denotation is not `⊥`.
#[test]
fn the_domain_model_agrees_with_the_small_step_semantics() {
    let (budget, mut counts) = (Budget::unlimited(), [0; 3]);
    for seed in seeds(300) {
        let text = Generator::new(seed, Features::ALL).goal(Relation::Mutant);
        let program = Arc::new(program(&text));
        let mut theory = Theory::new(program.clone(), [Style::Compact, Style::AsWritten][seed as usize % 2]);
        let equation = theory.claim(ClaimId(program.claims.len() as u32 - 1));
        for (side, seed) in Side::BOTH.into_iter().flat_map(|side| [(side, seed), (side, !seed)]) {
            let (world, body) = (World { program: &program, seed }, &sides(&program)[side]);
            let Ports { inputs, outputs } = Ports::of_body(body);
            let spread = |inputs, values: &[Value]| Ports { inputs, outputs: vec![] }.spread(values).unwrap();
            let (input, limits) = (spread(inputs, &world.inputs(body)), Limits { fuel: 5_000, rounds: 200, ..LIMITS });
            let outcome = Evaluator::new(&theory, &budget).evaluate(&equation[side], &input, &world, limits);
            let Some(Outcome { results, .. }) = outcome.ok().filter(Outcome::is_exact) else {
                assert!(!matches!(world.run(body, 500), Ending::Outputs(_)), "{text}");
                continue;
            };
            let (kind, expected) = match world.run(body, if results.is_empty() { 10_000 } else { 1_000_000 }) {
                Ending::Outputs(values) => (0, vec![(spread(outputs, &values), Weight::ONE)]),
                Ending::Undefined => (1, vec![]),
                Ending::OutOfFuel => (2, vec![]),
            };
            assert_eq!(results, expected, "{text}");
            counts[kind] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 0), "{counts:?}");
}

/// Each call of an op is answered by one of two worlds, on a fair toss.
struct Either<'a>([World<'a>; 2]);

impl Model for Either<'_> {
    fn size(&self, _: &str) -> u32 {
        3
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Mixture> {
        let answers = self.0.iter().flat_map(|world| world.apply(op, input)).flatten();
        Some(answers.map(|(value, _)| (value, Weight::HALF)).collect())
    }
}

impl Either<'_> {
    /// The outcome by the small-step semantics, over every sequence of at most 7 tosses.
    fn by_paths(&self, body: &Body) -> Outcome {
        let outputs = Ports { inputs: Ports::of_body(body).outputs, outputs: vec![] };
        let (mut results, mut missing, mut pending) = (Vec::new(), Weight::ZERO, vec![vec![]]);
        while let Some(tosses) = pending.pop() {
            let (mut next, chance) = (tosses.iter(), Weight::ratio(1, 1 << tosses.len()).unwrap());
            let mut answer = |op, input: &Value| match next.next() {
                Some(&toss) => World::answer(self.0[toss], op, input),
                None => Err(run::Stop::Uninterpreted(op)),
            };
            let mut machine = Machine::new(self.0[0].program, body, Vec::new(), self.0[0].inputs(body));
            match machine.run(&mut answer, 2_000, &Budget::unlimited()) {
                Ok(values) => results.push((outputs.spread(&values).unwrap(), chance)),
                Err(run::Stop::Undefined(_)) => {}
                Err(run::Stop::Uninterpreted(_)) if tosses.len() < 7 => {
                    pending.extend([0, 1].map(|toss| [&tosses[..], &[toss]].concat()));
                }
                Err(_) => missing = &missing + &chance,
            }
        }
        Outcome { results, missing }
    }
}

#[test]
fn the_probabilistic_model_agrees_with_the_sum_over_paths() {
    let (budget, mut mixed) = (Budget::unlimited(), 0);
    for seed in seeds(200) {
        let text = Generator::new(seed, Features::ALL).goal(Relation::Rewritten);
        let program = Arc::new(program(&text));
        let mut theory = Theory::new(program.clone(), [Style::Compact, Style::AsWritten][seed as usize % 2]);
        let equation = theory.claim(ClaimId(program.claims.len() as u32 - 1));
        let (model, body) = (Either([seed, !seed].map(|seed| World { program: &program, seed })), &sides(&program)[0]);
        let (input, expected) = (Ports::of_body(body).spread(&model.0[0].inputs(body)).unwrap(), model.by_paths(body));
        let limits = Limits { fuel: 20_000, rounds: 200, states: 2 + seed as usize % 30, ..LIMITS };
        let evaluate = |side| Evaluator::new(&theory, &budget).evaluate(&equation[side], &input, &model, limits).ok();
        let [Some(left), Some(right)] = Side::BOTH.map(evaluate) else { continue };
        assert!(!left.certainly_differs(&right), "{text}");
        for outcome in [left, right] {
            assert!(!outcome.certainly_differs(&expected), "{text}");
            assert_eq!(outcome::collect(outcome.results.clone()).count(), outcome.results.len(), "{text}");
            assert!(
                outcome.results.iter().map(|result| &result.1).chain([&outcome.missing]).sum::<Weight>() <= Weight::ONE
            );
            mixed += usize::from(outcome.results.len() > 1);
        }
    }
    assert!(mixed > 0);
}
