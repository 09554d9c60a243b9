//! Random programs with operators, `for`, `break` and `continue`. Each must run as a direct interpreter of those does, and so
//! must the text that its diagram is read back as.

use std::sync::Arc;

use fastrand::Rng;

use super::{program, seeds, sides};
use crate::budget::Budget;
use crate::language::core::{ClaimId, Program, Value, ValueKind};
use crate::language::diagram::{Style, Theory};
use crate::semantics::run::{Machine, uninterpreted};
use crate::views::readback::Signature;

const PRELUDE: &str = "
    proc never() -> (b: bit) { b = never() }
    proc is_odd(n: Nat) -> (b: bit) { case n of { 0 -> b = ff | n + 1 -> b = !is_odd(n) } }";

/// A variable, by its position among those in scope, and a number that is added to it. Without one, just the number.
#[derive(Clone, Copy)]
struct Number(Option<usize>, u64);

enum Test {
    Compare(&'static str, Number, Number),
    IsOdd(usize),
    Not(Box<Test>),
    And(Box<[Test; 2]>),
    Or(Box<[Test; 2]>),
    /// This bit, with a right operand that must not run.
    Decided(bool),
}

enum Statement {
    Log(Number),
    Add(usize, u64),
    If(Test, [Vec<Statement>; 2]),
    Range([Number; 2], Vec<Statement>),
    Each(Vec<Number>, Vec<Statement>),
    /// It has a counter of its own, which ends it.
    While(Test, Vec<Statement>),
    Jump(Flow),
}

#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Next,
    Break,
    Continue,
}

const ROUNDS: u64 = 3;

impl Number {
    fn random(rng: &mut Rng, scope: usize) -> Number {
        Number((rng.u8(..4) > 0).then(|| rng.usize(..scope)), if rng.bool() { 0 } else { rng.u64(..4) })
    }

    fn text(self, is_copied: bool) -> String {
        match self {
            Number(None, number) => number.to_string(),
            Number(Some(at), 0) if is_copied => format!("v{at}"),
            Number(Some(at), 0) => format!("copy v{at}"),
            Number(Some(at), number) => format!("copy v{at} + {number}"),
        }
    }

    fn value(self, store: &[u64]) -> u64 {
        self.0.map_or(0, |at| store[at]) + self.1
    }
}

impl Test {
    fn random(rng: &mut Rng, scope: usize, depth: u32) -> Test {
        let both = |rng: &mut Rng| Box::new([(); 2].map(|()| Test::random(rng, scope, depth - 1)));
        match rng.u8(..if depth == 0 { 6 } else { 11 }) {
            0..4 => {
                let sign = ["<", "<=", ">", ">=", "==", "!="][rng.usize(..6)];
                Test::Compare(sign, Number::random(rng, scope), Number::random(rng, scope))
            }
            4 => Test::IsOdd(rng.usize(..scope)),
            5 => Test::Decided(rng.bool()),
            6 => Test::Not(Box::new(Test::random(rng, scope, depth - 1))),
            7 | 8 => Test::And(both(rng)),
            _ => Test::Or(both(rng)),
        }
    }

    /// With no more parentheses than an operand of this strength needs.
    fn text(&self, strength: u8) -> String {
        let (own, text) = match self {
            Test::Or(both) => (0, format!("{} || {}", both[0].text(0), both[1].text(0))),
            Test::And(both) => (1, format!("{} && {}", both[0].text(1), both[1].text(1))),
            Test::Decided(true) => (0, "tt || never()".into()),
            Test::Decided(false) => (1, "ff && never()".into()),
            Test::Not(test) => (2, format!("!{}", test.text(2))),
            Test::Compare(sign, a, b) => (2, format!("{} {sign} {}", a.text(true), b.text(true))),
            Test::IsOdd(at) => (2, format!("is_odd(copy v{at})")),
        };
        if own < strength { format!("({text})") } else { text }
    }

    fn holds(&self, store: &[u64]) -> bool {
        match self {
            Test::Compare(sign, a, b) => match (a.value(store), b.value(store)) {
                (a, b) if a < b => ["<", "<=", "!="].contains(sign),
                (a, b) if a > b => [">", ">=", "!="].contains(sign),
                _ => ["<=", ">=", "=="].contains(sign),
            },
            Test::IsOdd(at) => store[*at] % 2 == 1,
            Test::Not(test) => !test.holds(store),
            Test::And(both) => both.iter().all(|test| test.holds(store)),
            Test::Or(both) => both.iter().any(|test| test.holds(store)),
            Test::Decided(bit) => *bit,
        }
    }
}

/// Nothing follows a statement that always jumps.
fn block(rng: &mut Rng, scope: usize, depth: u32, in_loop: bool) -> Vec<Statement> {
    let mut statements = Vec::new();
    while statements.len() < 3 && rng.u8(..5) > 0 && !always_jumps(&statements) {
        let body = |rng: &mut Rng| block(rng, scope + 1, depth - 1, true);
        statements.push(match rng.u8(..if depth == 0 { 4 } else { 10 }) {
            0 if in_loop => Statement::Jump(if rng.bool() { Flow::Break } else { Flow::Continue }),
            0..3 => Statement::Log(Number::random(rng, scope)),
            3 => Statement::Add(rng.usize(..scope), 1),
            4..7 => Statement::If(Test::random(rng, scope, 2), [(); 2].map(|()| block(rng, scope, depth - 1, in_loop))),
            7 => Statement::Range([(); 2].map(|()| Number::random(rng, scope)), body(rng)),
            8 => Statement::Each((0..rng.u8(..4)).map(|_| Number::random(rng, scope)).collect(), body(rng)),
            _ => Statement::While(Test::random(rng, scope + 1, 1), body(rng)),
        });
    }
    statements
}

fn always_jumps(statements: &[Statement]) -> bool {
    match statements.last() {
        Some(Statement::If(_, arms)) => arms.iter().all(|arm| always_jumps(arm)),
        last => matches!(last, Some(Statement::Jump(_))),
    }
}

fn text(statements: &[Statement], scope: usize) -> String {
    let (new, body) = (format!("v{scope}"), |body| text(body, scope + 1));
    let line = |statement| match statement {
        &Statement::Log(number) => format!("log = {} :: log", number.text(false)),
        Statement::Add(at, number) => format!("v{at} = v{at} + {number}"),
        Statement::If(test, [yes, no]) => {
            format!("if {} then {} else {}", test.text(0), text(yes, scope), text(no, scope))
        }
        Statement::Range([a, b], inner) => {
            format!("for {new} in {} .. {} do {}", a.text(true), b.text(true), body(inner))
        }
        Statement::Each(items, inner) => {
            let items = Vec::from_iter(items.iter().map(|item| item.text(false) + " :: "));
            format!("for {new} in {}fold<List(Nat)> left * do {}", items.concat(), body(inner))
        }
        Statement::While(test, inner) => {
            let test = format!("{new} < {ROUNDS} && {}", test.text(1));
            format!("{new} = 0; while {test} do {{ {new} = {new} + 1; {} }}; discard {new}", body(inner))
        }
        Statement::Jump(Flow::Break) => "break".into(),
        Statement::Jump(_) => "continue".into(),
    };
    let lines = Vec::from_iter(statements.iter().map(line));
    format!("{{ {} }}", if lines.is_empty() { "skip".into() } else { lines.join("; ") })
}

fn interpret(statements: &[Statement], store: &mut Vec<u64>, log: &mut Vec<u64>) -> Flow {
    for statement in statements {
        let (values, body): (Vec<u64>, _) = match statement {
            Statement::Log(number) => {
                log.push(number.value(store));
                continue;
            }
            Statement::Add(at, number) => {
                store[*at] += number;
                continue;
            }
            Statement::Jump(flow) => return *flow,
            Statement::If(test, arms) => match interpret(&arms[usize::from(!test.holds(store))], store, log) {
                Flow::Next => continue,
                flow => return flow,
            },
            Statement::While(test, body) => {
                let own = store.len();
                store.push(0);
                while store[own] < ROUNDS && test.holds(store) {
                    store[own] += 1;
                    if interpret(body, store, log) == Flow::Break {
                        break;
                    }
                }
                store.pop();
                continue;
            }
            Statement::Range([a, b], body) => ((a.value(store)..b.value(store)).collect(), body),
            Statement::Each(items, body) => (items.iter().map(|item| item.value(store)).collect(), body),
        };
        for value in values {
            store.push(value);
            let flow = interpret(body, store, log);
            store.pop();
            if flow == Flow::Break {
                break;
            }
        }
    }
    Flow::Next
}

/// What is under each `fold right` of a number or a list, with the last field taken off.
fn cells(value: &Value) -> Vec<&Value> {
    let (mut cells, mut rest) = (Vec::new(), value);
    while let ValueKind::Fold(layer) = rest.kind()
        && let ValueKind::Right(cell) = layer.kind()
    {
        let (head, tail) = if let ValueKind::Pair(head, tail) = cell.kind() { (head, tail) } else { (cell, cell) };
        cells.push(head);
        rest = tail;
    }
    cells
}

/// The log that the left side of the last goal makes, oldest first.
fn run(program: &Program) -> Vec<u64> {
    let mut machine = Machine::new(program, &sides(program)[0], Vec::new(), Vec::new());
    let outputs = machine.run(&mut uninterpreted, 100_000_000, &Budget::unlimited()).unwrap();
    cells(&outputs[0]).into_iter().rev().map(|number| cells(number).len() as u64).collect()
}

#[test]
fn the_sugar_runs_as_its_interpreter_does() {
    let (mut logged, mut read_back) = (0, String::new());
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let (mut store, mut log, statements) = (vec![rng.u64(..3), rng.u64(1..5)], Vec::new(), block(rng, 2, 3, false));
        let start = format!("v0 = {}; v1 = {}; log = []", store[0], store[1]);
        let side = format!("{{ {start}; {}; log = v1 :: v0 :: log }}", text(&statements, 2));
        interpret(&statements, &mut store, &mut log);
        log.extend(store);
        let written = format!("{PRELUDE}\ngoal g () -> (log: List(Nat)) {side} = {{ log = [] }}");
        let loaded = Arc::new(program(&written));
        assert_eq!(run(&loaded), log, "{written}");
        let mut theory = Theory::new(loaded.clone(), Style::Compact);
        let equation = theory.claim(ClaimId(0));
        let printed =
            Signature::of_claim(&loaded, ClaimId(0)).goal(&theory, "g", &equation, Default::default()).unwrap();
        assert_eq!(run(&program(&format!("{PRELUDE}\n{printed}"))), log, "{written}\n{printed}");
        logged += log.len();
        read_back += &printed;
    }
    assert!(logged > 3 * seeds(400).count(), "the programs do next to nothing");
    assert!(["for n", " && ", " || ", " <= ", "if !"].iter().all(|sugar| read_back.contains(sugar)));
}
