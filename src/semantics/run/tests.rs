use super::{Machine, Stop, uninterpreted};
use crate::budget::Budget;
use crate::language::core::{OpId, Program, Value};
use crate::readers::typing::parse_value;
use crate::testing::program;

/// The first procedure, on these values.
fn start<'a>(program: &'a Program, values: &[&str]) -> Machine<'a> {
    let body = &program.procs[0].body;
    let read = |(&var, text): (_, &&str)| parse_value(program, "value", text, body[var].ty, &|_, _| Some(0)).unwrap();
    Machine::new(program, body, Vec::new(), body.inputs.iter().zip(values).map(read).collect())
}

fn trace(text: &str, values: &[&str]) -> Vec<String> {
    let program = program(text);
    let (mut machine, mut lines) = (start(&program, values), Vec::new());
    loop {
        lines.push(machine.configuration().show(&program, &|_, _| String::new()));
        if machine.is_terminal() {
            return lines;
        }
        machine.step(&mut uninterpreted).unwrap();
    }
}

#[test]
fn a_loop_steps_as_in_the_paper() {
    let (body, repeat) = ("b = not(b)", "while b do { b = not(b) }");
    let not = "proc not(c: bit) { case c of { left u -> c = right u | right u -> c = left u } }";
    let expected = [
        format!("({repeat} | {{b = tt}})"),
        format!("(if b then {{ {body}; {repeat} }} | {{b = tt}})"),
        format!("(b = right u; {body}; {repeat} | {{u = *}})"),
        format!("(skip; {body}; {repeat} | {{b = tt}})"),
        format!("({body}; {repeat} | {{b = tt}})"),
        format!(
            "(case c'1 of {{ left u'1 -> c'1 = right u'1 | right u'1 -> c'1 = left u'1 }}; b = c'1; {repeat} | {{c'1 = tt}})"
        ),
        format!("(c'1 = left u'1; b = c'1; {repeat} | {{u'1 = *}})"),
        format!("(skip; b = c'1; {repeat} | {{c'1 = ff}})"),
        format!("(b = c'1; {repeat} | {{c'1 = ff}})"),
        format!("(skip; {repeat} | {{b = ff}})"),
        format!("({repeat} | {{b = ff}})"),
        format!("(if b then {{ {body}; {repeat} }} | {{b = ff}})"),
        "(b = left u | {u = *})".into(),
        "(skip | {b = ff})".into(),
    ];
    assert_eq!(trace(&format!("proc p(b: bit) {{ {repeat} }} {not}"), &["tt"]), expected);
}

#[test]
fn skip_is_already_terminal() {
    assert_eq!(trace("proc p(n: Nat) { skip }", &["2"]), ["(skip | {n = 2})"]);
}

#[test]
fn recursion_is_as_deep_as_its_value() {
    let text = "proc double(n: Nat) { case unfold n of { left * -> n = 0 | right k -> n = fold right fold<Nat> right double(k) } }";
    let program = program(text);
    let outputs = start(&program, &["500000"]).run(&mut uninterpreted, u64::MAX, &Budget::unlimited()).unwrap();
    assert_eq!(
        outputs[0].show(&Default::default(), crate::language::core::Type::nat(), &|_, _| String::new()),
        "1000000"
    );
}

#[test]
fn a_stopped_run_can_go_on() {
    let program = program("op coin : I -> bit proc p() -> (b: bit) { b = coin() }");
    let (mut machine, budget) = (start(&program, &[]), Budget::unlimited());
    assert_eq!(machine.run(&mut uninterpreted, 1, &budget), Err(Stop::OutOfFuel));
    assert_eq!(machine.run(&mut uninterpreted, 3, &budget), Err(Stop::Uninterpreted(OpId(0))));
    assert_eq!(machine.run(&mut |_, _| Ok(Value::bit(true)), 3, &budget), Ok(vec![Value::bit(true)]));
}
