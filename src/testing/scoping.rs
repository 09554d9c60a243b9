//! Neither the names of a file's own items nor the way that it is split into files changes a verdict.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::{Features, Generator, Relation, load, seeds};
use crate::budget::Budget;
use crate::language::core::{Primitive, Role};
use crate::readers::syntax::ast::{Item, Space};
use crate::readers::syntax::{Parser, Symbols, Token};
use crate::search::prover::{Prover, Verdict};

/// A file to import. Its axiom says much, and uses built-ins that the importer may hide.
const LIBRARY: &str = "atom Thing type Pair = Thing * Thing
    op join : Pair -> Thing
    op count : List(Thing) -> Nat
    proc keep(x: Thing) { skip }
    axiom symmetric : Pair -> Thing { swap ; id * keep ; join } = { join }";

const GATES: [&str; 12] = ["H", "X", "Y", "Z", "S", "Sdg", "T", "Tdg", "CNOT", "CZ", "ket0", "measure"];

/// The names that an item could take from a built-in or from [`LIBRARY`].
fn tempting(space: Space) -> Vec<&'static str> {
    match space {
        Space::Type => vec!["Nat", "List", "qbit", "Thing", "Pair"],
        Space::Callee => {
            let maps = Primitive::spellings()
                .filter(|name| Parser::whole(name, &mut Symbols::default(), Parser::name).is_ok());
            maps.chain(["swap", "id"].repeat(6)).chain(GATES).chain(["join", "count", "keep"]).collect()
        }
        Space::Claim | Space::Theory => vec!["symmetric", "quantum_H_H", "quantum_three_CNOTs"],
    }
}

/// Two circuits, with procedures, an op and an atom of the file's own. They are equal for about half of the seeds.
fn quantum_goal(rng: &mut Rng) -> String {
    let mut gates = |count: usize| {
        let gate = |rng: &mut Rng| match rng.usize(..6) {
            0 => "(a, b) = CNOT(a, b);".to_owned(),
            1 => "(b, a) = CNOT(b, a);".to_owned(),
            2 => "(b, a) = CZ(b, a);".to_owned(),
            _ => format!("{0} = {1}({0});", ["a", "b"][rng.usize(..2)], GATES[rng.usize(..8)]),
        };
        (0..rng.usize(..=count)).map(|_| gate(rng)).collect::<String>()
    };
    let (first, second, extra) = (gates(3), gates(3), gates(1));
    format!(
        "import quantum
         atom Env
         total op noise : Env * qbit -> Env * qbit
         proc first(a: qbit, b: qbit) {{ {first} }}
         proc second(a: qbit, b: qbit) {{ {second} }}
         proc idle(a: qbit) {{ skip }}
         goal g (e: Env, a: qbit, b: qbit)
           {{ (a, b) = second(first(idle(a), b)); (a, b) = CZ(a, b); (e, a) = noise(e, a) }}
         = {{ {first} {second} {extra} (b, a) = CZ(b, a); (e, a) = noise(e, a) }}"
    )
}

fn random_file(seed: u64, rng: &mut Rng) -> String {
    let relation = if rng.bool() { Relation::Rewritten } else { Relation::Mutant };
    match seed % 4 {
        0 => Generator::new(seed, Features::LOOP_FREE).goal(relation),
        1 => Generator::new(seed, Features::RECURSION).goal(relation),
        _ => quantum_goal(rng),
    }
}

/// The items of a text, each with its own text.
pub(super) fn items<'a>(text: &'a str, symbols: &mut Symbols) -> Vec<(Item, &'a str)> {
    let items = Parser::new(text, symbols).spanned_items().expect("a file");
    items.into_iter().map(|item| (item.kind, &text[item.span.range()])).collect()
}

/// Gives each item that can have one a tempting name that the text does not use.
fn renamed(text: &str, rng: &mut Rng) -> String {
    let mut symbols = Symbols::default();
    let declared: Vec<_> = items(text, &mut symbols).iter().flat_map(|item| item.0.names()).collect();
    let mut renaming: Vec<(String, &str)> = Vec::new();
    for (space, name) in declared {
        let is_free = |new: &&str| symbols.find(new).is_none() && renaming.iter().all(|pair| pair.1 != *new);
        let free: Vec<&str> = tempting(space).into_iter().filter(is_free).collect();
        renaming.extend(rng.choice(free).map(|new| (symbols[name.symbol].to_string(), new)));
    }
    let mut parser = Parser::new(text, &mut symbols);
    let mut words = Vec::new();
    while parser.peek() != Token::End {
        let word = parser.spelling();
        words.push(renaming.iter().find(|pair| pair.0 == word).map_or(word, |pair| pair.1));
        parser.advance();
    }
    words.join(" ")
}

/// Moves all but the goal to a library. The root file then declares every tempting name that it does not use itself.
fn hidden_behind(text: &str) -> [String; 2] {
    let items = items(text, &mut Symbols::default());
    let (goals, rest): (Vec<_>, Vec<_>) = items.iter().partition(|item| matches!(item.0, Item::Claim { .. }));
    let [goals, rest] = [goals, rest].map(|items| items.iter().map(|item| item.1).collect::<Vec<_>>().join("\n"));
    let mut used = Symbols::default();
    self::items(&goals, &mut used);
    let mut root = format!("import \"first.aff\"\n{goals}\n");
    for (space, declaration) in [(Space::Type, "type # = bit\n"), (Space::Callee, "proc #() { skip }\n")] {
        for name in tempting(space) {
            if used.find(name).is_none() {
                used.intern(name);
                root += &declaration.replace('#', name);
            }
        }
    }
    [root, rest]
}

/// Deals the items out to the root file and two others, which leave the names that they lack to their importer.
fn split(text: &str, rng: &mut Rng) -> [String; 3] {
    let mut files = ["import \"first.aff\" import \"second.aff\"\n".to_owned(), String::new(), String::new()];
    for (item, text) in items(text, &mut Symbols::default()) {
        let file = if matches!(item, Item::Claim { .. }) { 0 } else { rng.usize(..3) };
        files[file] += &format!("{text}\n");
    }
    files
}

/// Whether the root file's last goal is proved or refuted. The other texts are `first.aff` and `second.aff`.
fn verdict(texts: &[String]) -> Option<bool> {
    let folder = tempfile::tempdir().expect("a folder");
    for (name, text) in ["root.aff", "first.aff", "second.aff"].into_iter().zip(texts) {
        std::fs::write(folder.path().join(name), text).expect("a file");
    }
    let loaded = load(&folder.path().join("root.aff"));
    let program = Arc::new(loaded.unwrap_or_else(|error| panic!("{}\n{texts:#?}", error.render(false))));
    let goal = program.with_role(Role::Goal).last().expect("a goal");
    match Prover::new(program).decide(goal, &Budget::lasting(Duration::from_secs(3))).expect("a sound proof") {
        Verdict::Proved(_) => Some(true),
        Verdict::Refuted(_) => Some(false),
        Verdict::Unknown(..) => None,
    }
}

#[test]
fn renaming_and_splitting_keep_the_verdict() {
    let mut settled = [0; 2];
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let text = random_file(seed, &mut rng);
        let Some(expected) = verdict(std::slice::from_ref(&text)) else { continue };
        settled[usize::from(expected)] += 1;
        let variants = [
            vec![renamed(&text, &mut rng)],
            vec![format!("import \"first.aff\"\n{}", renamed(&text, &mut rng)), LIBRARY.into()],
            split(&text, &mut rng).into(),
            hidden_behind(&text).into(),
        ];
        for files in variants {
            assert_eq!(verdict(&files), Some(expected), "seed {seed}:\n{}", files.join("\n-----\n"));
        }
    }
    assert!(settled.iter().all(|&count| count > 0), "{settled:?}");
}
