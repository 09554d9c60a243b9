use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use serde_json::{Value as Json, json};

use super::{Entry, Stored, Verifier, write};
use crate::budget::Budget;
use crate::language::core::Role;
use crate::search::prover::{Prover, Verdict};
use crate::testing::{Features, Generator, Relation, program, seeds};

/// Files whose last goal is true, each with an edit that makes it false and changes little else.
const NEAR_MISSES: &[[&str; 3]] = &[
    ["atom A total op t : A -> A goal g : A -> I { t ; t ; discard } = { discard }", "total ", ""],
    [
        "atom A op f : A -> A op h : A -> A axiom a : A -> A { f ; h } = { h ; f }
         goal g : A -> A { f ; f ; h } = { h ; f ; f }",
        "= { h ; f }",
        "= { f ; h }",
    ],
    [
        "atom A op f : A * bit -> A * bit op h : A * bit -> A * bit proc k(x: A, b: bit) { (x, b) = f(x, b) }
         goal g (x: A, b: bit) { while b do { (x, b) = f(x, b) } }
                             = { while b do { (x, b) = f(x, b); if b then { (x, b) = k(x, b) } } }",
        "bit) { (x, b) = f",
        "bit) { (x, b) = h",
    ],
    [
        "proc down(n: Nat) -> () { case unfold n of { left * -> skip | right k -> down(k) } }
         goal g : Nat -> I { down } = { discard }",
        "down(k)",
        "down(fold right k)",
    ],
    [
        "atom A
         proc append<X>(xs: List(X), ys: List(X)) -> (r: List(X)) {
           case unfold xs of { left * -> r = ys | right (x, rest) -> r = fold right (x, append(rest, ys)) } }
         goal g (xs: List(A), ys: List(A), zs: List(A)) -> (r: List(A))
           { r = append(append(xs, ys), zs) } = { r = append(xs, append(ys, zs)) }",
        "append(rest, ys)",
        "append(ys, rest)",
    ],
    [
        "proc add(m: Nat, n: Nat) -> (r: Nat) { case unfold m of { left * -> r = n | right k -> r = fold right add(k, n) } }
         goal g (m: Nat, n: Nat) -> (r: Nat) { r = add(m, n) } = { r = add(n, m) }",
        "r = n |",
        "discard n; r = 0 |",
    ],
    [
        "atom A op f : A -> A
         goal g : A + A -> A { lfp k. [f, left ; k] } = { [f, f] }",
        "left ; k",
        "right ; k",
    ],
    ["import quantum goal g : qbit -> qbit { S ; H ; S ; H ; S } = { H }", "S } =", "T } ="],
];

fn budget() -> Budget {
    Budget::lasting(Duration::from_secs(2))
}

/// The verdict on the file's last goal, and its certificate if it is proved.
fn decide(text: &str) -> (Verdict, Option<Json>) {
    let program = Arc::new(program(text));
    let (goal, mut prover) = (program.with_role(Role::Goal).last().unwrap(), Prover::new(program));
    let verdict = prover.decide(goal, &Budget::lasting(Duration::from_millis(500))).unwrap();
    let Verdict::Proved(proof) = &verdict else { return (verdict, None) };
    let json = serde_json::from_slice(&write([Entry::exact(prover.theory(), goal, proof)]).unwrap()).unwrap();
    (verdict, Some(json))
}

/// Checks a certificate's first goal.
fn verify(program: &Arc<crate::language::core::Program>, certificate: &Json) -> Result<(), String> {
    let text = certificate.to_string();
    let stored = Stored::parse(&text).map_err(|why| why.to_string())?;
    Verifier::new(&stored.complete(crate::language::core::Program::clone(program)), &stored, &budget())
        .check(0, &budget())
        .map(|bound| assert_eq!(bound, None))
        .map_err(|flaw| flaw.to_string())
}

fn pointers(json: &Json, at: String, found: &mut Vec<String>) {
    match json {
        Json::Array(items) => {
            items.iter().zip(0..).for_each(|(item, key)| pointers(item, format!("{at}/{key}"), found))
        }
        Json::Object(fields) => fields.iter().for_each(|(key, item)| pointers(item, format!("{at}/{key}"), found)),
        _ => {}
    }
    found.push(at);
}

/// Changes a number, a word or a list, or copies one part over another.
fn mutate(random: &mut Rng, certificate: &mut Json) {
    const WORDS: [&str; 12] = [
        "left",
        "right",
        "both",
        "inline",
        "unroll",
        "case_left",
        "case_right",
        "share",
        "absorb",
        "cut",
        "instance",
        "reflexivity",
    ];
    let mut all = Vec::new();
    pointers(certificate, String::new(), &mut all);
    let [here, there] = [(); 2].map(|()| &all[random.usize(..all.len())]);
    let other = certificate.pointer(there).unwrap().clone();
    match certificate.pointer_mut(here).unwrap() {
        part @ Json::Number(_) => {
            let old = part.as_u64().unwrap();
            *part = [old + 1, old.saturating_sub(1), random.u64(..12), u32::MAX.into()][random.usize(..4)].into();
        }
        part @ Json::String(_) => *part = WORDS[random.usize(..WORDS.len())].into(),
        Json::Array(items) if !items.is_empty() => {
            let [a, b] = [(); 2].map(|()| random.usize(..items.len()));
            match random.u8(..4) {
                0 => items.swap(a, b),
                1 => items.insert(a, items[b].clone()),
                2 => _ = items.drain(a.min(b)..a.max(b)),
                _ => _ = items.remove(a),
            }
        }
        part => *part = other,
    }
}

/// No mutant of a true goal's certificate proves a false goal.
fn assert_no_forgery(certificate: &Json, false_text: &str, seed: u64, mutants: usize) {
    let (program, random) = (Arc::new(program(false_text)), &mut Rng::with_seed(seed));
    for count in 0..mutants {
        let mut mutant = certificate.clone();
        (0..count % 4).for_each(|_| mutate(random, &mut mutant));
        assert!(verify(&program, &mutant).is_err(), "{false_text}\n{mutant}");
    }
}

#[test]
fn mutated_certificates_prove_no_near_miss() {
    for &[text, from, to] in NEAR_MISSES {
        let (certificate, edited) = (decide(text).1.expect(text), text.replacen(from, to, 1));
        assert_eq!(verify(&Arc::new(program(text)), &certificate), Ok(()));
        assert!(matches!(decide(&edited).0, Verdict::Refuted(_)), "{edited}");
        seeds(1).for_each(|seed| assert_no_forgery(&certificate, &edited, seed, 600));
    }
}

#[test]
fn mutated_certificates_of_random_goals_prove_no_mutant() {
    let mut tried = 0;
    for seed in seeds(40) {
        let features = [Features::LOOP_FREE, Features::LOOPS][seed as usize % 2];
        let [true_text, mutant] =
            [Relation::Rewritten, Relation::Mutant].map(|how| Generator::new(seed, features).goal(how));
        let Some(certificate) = decide(&true_text).1 else { continue };
        assert_eq!(verify(&Arc::new(program(&true_text)), &certificate), Ok(()), "{true_text}");
        if matches!(decide(&mutant).0, Verdict::Refuted(_)) {
            assert_no_forgery(&certificate, &mutant, seed, 30);
            tried += 1;
        }
    }
    assert!(tried >= 5, "{tried}");
}

#[test]
fn hostile_tables_are_refused_with_a_reason() {
    let program = Arc::new(program(
        "atom A op f : A -> A
         proc same<X>(x: X) { skip }
         proc wide<X>(x: X * X * X * X) { x = same(x) }
         goal first : A * A -> A * A { lfp k. swap ; k } = { bot }
         goal g : A -> A { id } = { id }",
    ));
    // A lemma that nothing uses still has to be well formed.
    let with = |types: Json, generator: Json, inputs: Json, reads: Json| {
        let side = json!({ "inputs": inputs, "nodes": [[0, reads]], "outputs": [] });
        let unused = json!({ "states": [side, side], "by": { "chain": [] } });
        let lemmas = json!([{ "by": { "steps": [{ "rule": "reflexivity" }] } }, unused]);
        let goals = json!([{ "goal": "g", "lemmas": lemmas }]);
        let file = json!({ "format": "aff-certificate", "version": 1, "types": types, "generators": [generator], "goals": goals });
        verify(&program, &file)
    };
    let (atom, f) = (|| json!([{ "atom": "A" }]), || json!({ "op": "f" }));
    assert_eq!(with(atom(), f(), json!([0]), json!([0])), Ok(()));
    let doubled = |times: u32| -> Json {
        [json!({ "atom": "A" })].into_iter().chain((0..times).map(|half| json!({ "tensor": [half, half] }))).collect()
    };
    let lfp = |atoms: Json, ordinal: u32| json!({ "lfp": { "claim": { "name": "first", "atoms": atoms }, "ordinal": ordinal } });
    let nothing = json!({ "inputs": [], "nodes": [], "outputs": [] });
    for (types, generator, reads, reason) in [
        (atom(), f(), json!([]), "wrong number of ports"),
        (atom(), f(), json!([7]), "read before it is produced"),
        (atom(), json!({ "op": "same" }), json!([0]), "no op `same`"),
        (json!([{ "atom": "B" }]), f(), json!([0]), "no atom `B`"),
        (json!([{ "mu": 0 }]), f(), json!([0]), "type 0, which no earlier entry"),
        (json!([{ "bound": 0 }]), f(), json!([0]), "no `mu` binds"),
        (json!(["unit"]), f(), json!([0]), "wrong type"),
        (atom(), json!({ "unfold": 0 }), json!([0]), "not a generator"),
        (atom(), json!({ "inject": ["left", 0] }), json!([]), "not a generator"),
        (atom(), json!({ "case": { "sum": 0, "arms": [nothing, nothing] } }), json!([0]), "not a generator"),
        (atom(), json!({ "while": nothing }), json!([]), "wrong type"),
        (
            atom(),
            json!({ "block": { "inputs": [], "nodes": [[0, []]], "outputs": [] } }),
            json!([]),
            "no earlier entry",
        ),
        (atom(), json!({ "proc": { "name": "same", "types": [] } }), json!([0]), "wrong number of types"),
        (atom(), json!({ "proc": { "name": "same", "types": [0, 0] } }), json!([0]), "wrong number of types"),
        (atom(), lfp(json!([]), 1), json!([0]), "not a generator"),
        (
            atom(),
            json!({ "approximant": { "equations": [], "boxes": [], "position": 0 } }),
            json!([]),
            "not a generator",
        ),
        (
            atom(),
            json!({ "approximant": { "equations": [], "boxes": [[0, 1]], "position": 0 } }),
            json!([]),
            "no earlier entry",
        ),
        (doubled(60), json!({ "bottom": 60 }), json!([]), "limits on size"),
        (doubled(18), json!({ "proc": { "name": "wide", "types": [18] } }), json!([]), "limits on size"),
        (doubled(18), lfp(json!([[0, 18]]), 0), json!([]), "limits on size"),
    ] {
        let why = with(types, generator.clone(), json!([0]), reads).unwrap_err();
        assert!(why.starts_with("lemma 1: ") && why.contains(reason), "{generator}: {why}");
    }
}

#[test]
fn a_short_file_cannot_keep_the_checker_past_its_budget() {
    let program = Arc::new(program("goal g : bit -> bit { id } = { id }"));
    // Each link compares two long diagrams.
    let side = json!({ "inputs": [1], "nodes": [], "outputs": vec![0; 100_000] });
    let chained = |links: usize| json!({ "states": [side, side], "by": { "chain": vec![(2, "left"); links] } });
    let lemmas = json!([{ "by": { "steps": [{ "rule": "reflexivity" }] } }, chained(200_000), chained(0)]);
    let (types, goals) = (json!(["unit", { "sum": [0, 0] }]), json!([{ "goal": "g", "lemmas": lemmas }]));
    let file = json!({ "format": "aff-certificate", "version": 1, "types": types, "generators": [], "goals": goals });
    let (text, budget) = (file.to_string(), Budget::lasting(Duration::from_millis(500)));
    let stored = Stored::parse(&text).unwrap();
    assert!(
        Verifier::new(&stored.complete(crate::language::core::Program::clone(&program)), &stored, &budget)
            .check(0, &budget)
            .unwrap_err()
            .limit()
            .is_some()
    );
}

#[test]
fn the_stages_of_an_induction_count_against_the_files_size() {
    let program = Arc::new(program("proc stall(b: bit) { b = stall(b) }  goal g : bit -> bit { id } = { id }"));
    // Each induction has copies of one long block, and takes only a few bytes.
    let with = |inductions: u32| {
        let calls: Vec<Json> = (0..2000).map(|wire| json!([0, [wire]])).collect();
        let (block, side) = (
            json!({ "inputs": [1], "nodes": calls, "outputs": [2000] }),
            |generator| json!({ "inputs": [1], "nodes": [[generator, [0]]], "outputs": [1] }),
        );
        let approximant =
            json!({ "approximant": { "equations": [[side(1), side(0)]], "boxes": [[0, 8]], "position": 0 } });
        let mut generators = vec![json!({ "proc": { "name": "stall", "types": [] } }), json!({ "block": block })];
        generators.extend((0..inductions).map(|_| approximant.clone()));
        let unused = json!({ "states": [side(inductions + 1), side(inductions + 1)], "by": { "chain": [] } });
        let goals = json!([{ "goal": "g", "lemmas": [{ "by": { "steps": [{ "rule": "reflexivity" }] } }, unused] }]);
        let types = json!(["unit", { "sum": [0, 0] }]);
        verify(
            &program,
            &json!({ "format": "aff-certificate", "version": 1, "types": types, "generators": generators, "goals": goals }),
        )
    };
    assert_eq!(with(2), Ok(()));
    assert!(with(200).unwrap_err().contains("limits on size"));
}
