//! Programs with parameters against their instances written out.
//!
//! The atoms and ops of a random goal become parameters of the goal and of all its procedures. The same text, with an
//! alias for each atom and a procedure for each op, is an instance written out.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::scoping::items;
use super::shape::commas;
use super::{Features, Generator, Relation, World, program, seeds, sides};
use crate::budget::Budget;
use crate::language::core::{Body, Program, Role, Sides, Var};
use crate::readers::syntax::ast::{Item, Space};
use crate::readers::syntax::{Parser, Symbols, Token};
use crate::search::prover::{Prover, Verdict};

/// What the atoms may stand for: no wire, one or several, and classical or not.
const TYPES: [&str; 7] = ["C", "D", "C * D", "I", "bit * C", "C + I", "List(C)"];

/// An op of the random goal.
struct Op<'a> {
    name: &'a str,
    total: &'a str,
    source: &'a str,
    target: &'a str,
}

impl<'a> Op<'a> {
    fn read(text: &'a str) -> Option<Op<'a>> {
        let (total, rest) = text.split_once("op ")?;
        let (name, ends) = rest.split_once(" : ")?;
        let (source, target) = ends.split_once(" -> ")?;
        Some(Op { name, total, source, target })
    }

    /// A morphism for it, and the declarations that make it a procedure with that meaning.
    fn argument(&self, rng: &mut Rng) -> (String, String) {
        let Op { name, total, source, target } = self;
        let (term, call) = match rng.bool() {
            true => (format!("{name}_first"), format!("{name}_first(x)")),
            false => (format!("{name}_first ; {name}_then"), format!("{name}_then({name}_first(x))")),
        };
        let declared = format!(
            "{total}op {name}_first : {source} -> {target}  {total}op {name}_then : {target} -> {target}
             proc {name}(x: {source}) -> (y: {target}) {{ y = {call} }}\n"
        );
        (term, declared)
    }
}

/// A text with its words replaced. `replace` is also given the word before.
fn replaced(text: &str, replace: impl Fn(&str, &str) -> Option<String>) -> String {
    let mut symbols = Symbols::default();
    let mut parser = Parser::new(text, &mut symbols);
    let mut words = Vec::new();
    let mut before = "";
    while parser.peek() != Token::End {
        let word = parser.spelling();
        words.push(replace(before, word).unwrap_or_else(|| word.into()));
        before = word;
        parser.advance();
    }
    words.join(" ")
}

/// A file with four goals: the random one with parameters; its instance by calls; that instance written out; and that
/// the left sides of those two are equal.
fn with_parameters(text: &str, rng: &mut Rng) -> String {
    let mut symbols = Symbols::default();
    let items = items(text, &mut symbols);
    let ops: Vec<Op> = items.iter().filter_map(|item| Op::read(item.1)).collect();
    let is_shared = |item: &&(Item, &str)| item.1.starts_with("type ") || item.1.starts_with("proc ");
    let shared: Vec<_> = items.iter().filter(is_shared).collect();
    let space = |word: &str| {
        shared.iter().flat_map(|item| item.0.names()).find(|name| &*symbols[name.1.symbol] == word).map(|name| name.0)
    };
    let bracketed = |parts: Vec<String>| if parts.is_empty() { String::new() } else { format!("[{}]", commas(parts)) };
    let retyped = |word: &str| match word {
        "A" => Some("P".into()),
        "B" => Some("Q".into()),
        _ => (space(word) == Some(Space::Type)).then(|| format!("{word}_of(P, Q)")),
    };
    let declare = |Op { name, total, source, target }: &Op| {
        format!("{total}{name}_given: {}", replaced(&format!("{source} -> {target}"), |_, word| retyped(word)))
    };
    let params = format!("<P, Q>{}", bracketed(ops.iter().map(declare).collect()));
    let own = format!("<P, Q>{}", bracketed(ops.iter().map(|op| format!("{}_given", op.name)).collect()));
    let generic = |text: &str| {
        replaced(text, |before, word| match space(word) {
            Some(Space::Callee) => Some(format!("{word}_of{}", if before == "proc" { &params } else { &own })),
            _ if ops.iter().any(|op| op.name == word) => Some(format!("{word}_given")),
            _ => retyped(word),
        })
    };

    let (heading, bodies) = text.rsplit_once("goal g ").and_then(|goal| goal.1.split_once('\n')).expect("a goal");
    let (left, right) = bodies.split_once("\n= ").expect("two sides");
    let shared: String = shared.iter().map(|item| format!("{}\n", item.1)).collect();
    let (arguments, written): (Vec<String>, String) = ops.iter().map(|op| op.argument(rng)).unzip();
    let plain = program(text);
    let [inputs, outputs] = variables(&sides(&plain)[0]);
    let call = |side: &str| format!("{{ {outputs} = {side}<A, B>{}({inputs}) }}", bracketed(arguments.clone()));
    let [a, b] = [(); 2].map(|()| TYPES[rng.usize(..TYPES.len())]);
    let [open_shared, open_heading, open_left, open_right] = [&*shared, heading, left, right].map(generic);
    format!(
        "atom C, D  type A = {a}  type B = {b}\n{written}{shared}{open_shared}
         proc lhs{params} {open_heading} {open_left}
         proc rhs{params} {open_heading} {open_right}
         goal generic{params} {open_heading} {open_left} = {open_right}
         goal by_calls {heading} {} = {}
         goal written_out {heading} {left} = {right}
         goal same {heading} {0} = {left}",
        call("lhs"),
        call("rhs"),
    )
}

/// The inputs as an expression, and the outputs as a pattern.
fn variables(body: &Body) -> [String; 2] {
    let tuple = |vars: &[Var]| commas(vars.iter().map(|&var| body[var].name.clone()));
    match body.outputs.len() {
        0 => [tuple(&body.inputs), "*".into()],
        _ => [tuple(&body.inputs), format!("({})", tuple(&body.outputs))],
    }
}

/// Whether each goal is proved or refuted, with those before it as lemmas.
fn verdicts(program: &Arc<Program>) -> Vec<Option<bool>> {
    let mut prover = Prover::new(program.clone());
    let mut decide = |goal| match prover.decide(goal, &Budget::lasting(Duration::from_secs(2))).expect("a sound proof")
    {
        Verdict::Proved(_) => Some(true),
        Verdict::Refuted(_) => Some(false),
        Verdict::Unknown(..) => None,
    };
    program.with_role(Role::Goal).map(&mut decide).collect()
}

#[test]
fn parameters_agree_with_their_instances_written_out() {
    let mut unknown = Vec::new();
    let mut settled = [0; 2];
    for seed in seeds(90) {
        let mut rng = Rng::with_seed(seed);
        let features = [Features::LOOP_FREE, Features::LOOPS, Features::RECURSION][seed as usize % 3];
        let relation = if rng.bool() { Relation::Rewritten } else { Relation::Mutant };
        let plain = Generator::new(seed, features).goal(relation);
        let text = with_parameters(&plain, &mut rng);
        let file = Arc::new(program(&text));
        let original = verdicts(&Arc::new(program(&plain)))[0];
        let [generic, by_calls, written_out, same] = verdicts(&file)[..] else { panic!("four goals") };
        let agree = |a: Option<bool>, b: Option<bool>| a.zip(b).is_none_or(|(a, b)| a == b);
        let specialises = generic != Some(true) || agree(written_out, generic) && agree(by_calls, generic);
        let is_right = agree(original, generic) && agree(by_calls, written_out) && specialises && same != Some(false);
        assert!(is_right, "seed {seed}: {:?}\n{text}", [original, generic, by_calls, written_out, same]);
        let Sides::Programs(written) = &file[file.claim("written_out").expect("a goal")].sides else { unreachable!() };
        let differ = |seed| World { program: &file, seed }.tells_apart(written);
        let is_proved = [generic, by_calls, written_out].contains(&Some(true));
        assert!(!is_proved || !(0..4).any(differ), "seed {seed}: proved, but the sides differ\n{text}");
        match (generic, by_calls, same) {
            (Some(verdict), Some(_), Some(_)) => settled[usize::from(verdict)] += 1,
            _ => unknown.push(seed),
        }
    }
    println!("{settled:?} refuted and proved; unknown: {unknown:?}");
    assert!(settled.iter().all(|&count| count > 0) && 10 * unknown.len() <= settled.iter().sum(), "{unknown:?}");
}
