//! Mutation fuzzing of every reader, and of what runs on the input that it accepts. `docs/fuzzing.md` says how to run it.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::{Features, Generator, Relation, program, seeds};
use crate::budget::Budget;
use crate::certificate::{self, Entry, Stored, Verifier};
use crate::language::core::{ClaimId, Program, Role};
use crate::language::diagram::{Side, Style, Theory};
use crate::language::source::{Diagnostic, Source, decode};
use crate::search::prover::{Prover, Verdict};
use crate::search::refuter;
use crate::semantics::model::Tables;

/// Pieces that the samples lack, or hold too seldom.
const PIECES: &str = "0 1 2 255 65536 4294967295 4294967296 18446744073709551616 -1 0.5 1e99 1/0 null [] {} () \"\" \
                      ⊗ μX. ⋄ ⊥ ∘ λ @ _ ? é \0 \r \u{feff} \\ // # <I> copy fold unfold bot lfp id0 sw[1,0] simp(+nodefs)";

/// Words, with the spaces after them, and single marks.
fn tokens(text: &str) -> Vec<&str> {
    let in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (mut tokens, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let after = if in_word(first) { rest.trim_start_matches(in_word) } else { &rest[first.len_utf8()..] };
        let token;
        (token, rest) = rest.split_at(rest.len() - after.trim_start().len());
        tokens.push(token);
    }
    tokens
}

/// The tokens from `at` up to the end of its item in a list or sequence. Edits of these often leave a text that parses.
fn phrase(tokens: &[&str], at: usize) -> std::ops::Range<usize> {
    let mut depth = 0;
    let length = tokens[at..].iter().position(|token| {
        depth += i32::from(token.starts_with(['(', '[', '{'])) - i32::from(token.starts_with([')', ']', '}']));
        depth < 0 || (depth == 0 && (token.starts_with([',', ';', '|']) || token.contains('\n')))
    });
    at..length.map_or(tokens.len(), |length| at + length + usize::from(depth == 0))
}

fn mutant(rng: &mut Rng, sample: &str, donor: &str) -> Vec<u8> {
    let (mut edited, donor) = (tokens(sample), tokens(if rng.u8(..4) == 0 { donor } else { sample }));
    let class = |token: &str| token.chars().next().map(|letter| (letter.is_alphabetic(), letter.is_numeric()));
    for _ in 0..=rng.u8(..8).saturating_sub(4) {
        let Some(at) = rng.choice(0..edited.len()) else { break };
        let (here, other) = (phrase(&edited, at), rng.usize(..donor.len()));
        // A place in the donor that follows the same token has much the same grammar.
        let before = edited[at.saturating_sub(1)].trim();
        let alike = (other..donor.len()).chain(0..other).find(|&i| i > 0 && donor[i - 1].trim() == before);
        let there = &donor[phrase(&donor, alike.unwrap_or(other))];
        match rng.u8(..12) {
            0 => _ = edited.remove(at),
            1 => edited.insert(at, donor[other]),
            2 => edited[at] = rng.choice(PIECES.split(' ').collect::<Vec<_>>()).unwrap(),
            3 => _ = edited.drain(here),
            4 => _ = edited.splice(at..at, edited[here].repeat(rng.usize(1..4))),
            5 => _ = edited.splice(at..at, there.iter().copied()),
            6..=8 => _ = edited.splice(here, there.iter().copied()),
            _ => edited[at] = donor[other..].iter().find(|new| class(new) == class(edited[at])).unwrap_or(&""),
        }
    }
    let mut bytes = edited.concat().into_bytes();
    match (rng.u8(..32), rng.choice(0..bytes.len())) {
        (0, Some(at)) => bytes[at] = rng.u8(..),
        (1, Some(at)) => bytes.truncate(at),
        _ => {}
    }
    bytes
}

/// Gives `read` mutants of the samples, each with its sample's context, one for each seed. `read` tells if it accepts.
fn fuzz<C>(name: &str, samples: &[(C, String)], read: impl Fn(&C, &str) -> bool) {
    let (seeds, mut rng) = (seeds(300), Rng::with_seed(seeds(1).start));
    // A stack overflow or a hang cannot be caught, so each input is saved before it is read.
    let last = std::env::temp_dir().join(format!("aff-fuzz.{name}"));
    let (mut runs, mut accepted, mut findings) = (0, 0, Vec::new());
    while runs < seeds.end - seeds.start && findings.len() < 50 {
        let [(context, sample), (_, donor)] = [(); 2].map(|()| &samples[rng.usize(..samples.len())]);
        let input = mutant(&mut rng, sample, donor);
        std::fs::write(&last, &input).unwrap();
        runs += 1;
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(context, &decode(&input)))) {
            Ok(fine) => accepted += usize::from(fine),
            Err(_) => {
                findings.push(last.with_extension(format!("{runs}.{name}")));
                std::fs::rename(&last, &findings[findings.len() - 1]).unwrap();
            }
        }
    }
    println!("{name}: {runs} inputs, {accepted} accepted");
    assert!(findings.is_empty(), "these inputs cause a panic: {findings:#?}");
    assert!(accepted > 0, "no mutant got past the reader");
}

/// The texts in these folders of the project.
fn files(folders: &[&str], extension: &str) -> Vec<String> {
    let entries = folders.iter().flat_map(|name| Path::new(env!("CARGO_MANIFEST_DIR")).join(name).read_dir().unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// Files of one goal each.
fn programs() -> Vec<String> {
    let mut texts = Vec::new();
    for file in files(&["tests/goals", "tests/stored/1", "rules", "diagrams"], "aff") {
        let mut items: Vec<String> = Vec::new();
        for line in file.lines().map(|line| line.split("//").next().unwrap_or_default()) {
            items.extend(line.starts_with(char::is_alphabetic).then(String::new));
            items.last_mut().into_iter().for_each(|item| *item += &format!("{line}\n"));
        }
        let (goals, rest): (Vec<_>, Vec<_>) = items.into_iter().partition(|item| item.starts_with("goal"));
        texts.extend(goals.iter().map(|goal| rest.concat() + goal));
    }
    let relations = || [Relation::Rewritten, Relation::Mutant];
    texts.extend((0..20).flat_map(|seed| relations().map(|how| Generator::new(seed, Features::ALL).goal(how))));
    texts
}

fn budget() -> Budget {
    Budget::lasting(Duration::from_millis(20))
}

fn last_goal(program: &Program) -> Option<ClaimId> {
    program.with_role(Role::Goal).last()
}

/// Renders the error, or else translates the program both ways and decides its last goal.
fn follow_through(loaded: Result<Program, Diagnostic>) -> bool {
    let Ok(program) = loaded.map(Arc::new).map_err(|error| error.render(false)) else { return false };
    let Some(goal) = last_goal(&program) else { return true };
    for style in [Style::AsWritten, Style::Compact] {
        let mut theory = Theory::new(program.clone(), style);
        let equation = theory.claim(goal);
        let [left, right] = Side::BOTH.map(|side| equation[side].validate(&theory).unwrap());
        assert_eq!(left, right);
    }
    Prover::new(program).decide(goal, &budget()).unwrap();
    true
}

/// Each sample's program and goal, the prover that has decided it, and the verdict.
fn verdicts() -> impl Iterator<Item = (Arc<Program>, ClaimId, Prover, Verdict)> {
    programs().into_iter().filter_map(|text| {
        let program = Arc::new(program(&text));
        let (goal, mut prover) = (last_goal(&program)?, Prover::new(program.clone()));
        let verdict = prover.decide(goal, &Budget::lasting(Duration::from_millis(50))).unwrap();
        Some((program, goal, prover, verdict))
    })
}

#[test]
fn aff_files() {
    let samples: Vec<_> = programs().into_iter().map(|text| ((), text)).collect();
    fuzz("aff", &samples, |(), text| follow_through(crate::readers::typing::load_text("fuzz.aff", text)));
}

#[test]
fn chyp_files() {
    let samples: Vec<_> = files(&["examples/chyp"], "chyp").into_iter().map(|text| ((), text)).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fuzz.chyp");
    std::fs::write(folder.path().join("monoid.chyp"), include_str!("../../examples/chyp/monoid.chyp")).unwrap();
    fuzz("chyp", &samples, |(), text| {
        follow_through(crate::interfaces::front::load(&Source::new("fuzz.chyp", text), &path))
    });
}

#[test]
fn model_files() {
    let model = |(program, goal, _, verdict)| match verdict {
        Verdict::Refuted(counterexample) => Some(((program, goal), counterexample.model_file()?)),
        _ => None,
    };
    fuzz("model", &verdicts().filter_map(model).collect::<Vec<_>>(), |(program, goal): &(Arc<Program>, _), text| {
        let read = Tables::read(program, &Source::new("fuzz.model", text));
        let Ok(tables) = read.map_err(|error| error.render(false)) else { return false };
        assert!(
            Tables::read(
                program,
                &Source::new(
                    "again.model",
                    &tables.write(program, &tables.carriers.keys().cloned().collect::<Vec<_>>())
                )
            )
            .is_ok()
        );
        let mut theory = Theory::new(program.clone(), Style::Compact);
        let equation = theory.claim(*goal);
        match refuter::in_tables(&theory, *goal, &equation, &tables, &budget()) {
            Ok(found) => _ = found.map(|counterexample| counterexample.to_string()),
            Err(why) => _ = why.explain(program, &tables),
        }
        true
    });
}

#[test]
fn certificates() {
    let proof = |(program, goal, prover, verdict): (_, _, Prover, _)| match verdict {
        Verdict::Proved(proof) => {
            Some((program, decode(&certificate::write([Entry::exact(prover.theory(), goal, &proof)]).ok()?)))
        }
        _ => None,
    };
    fuzz("json", &verdicts().filter_map(proof).collect::<Vec<_>>(), |program: &Arc<Program>, text| {
        let Ok(stored) = Stored::parse(text) else { return false };
        let completed = stored.complete(Program::clone(program));
        let mut verifier = Verifier::new(&completed, &stored, &budget());
        (0..stored.goals().len()).all(|at| verifier.check(at, &budget()).map_err(|flaw| flaw.to_string()).is_ok())
    });
}
