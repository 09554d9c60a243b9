//! The prover against evaluation, on random pairs. `AFF_CASES` sets how many, `AFF_SECONDS` a time for each, and
//! `AFF_KEEP` a folder in which to leave those that were not settled rightly. `AFF_WRITE` is a folder in which
//! to leave them all. Pass `--nocapture` to see the counts.

use std::sync::Arc;
use std::time::Duration;

use super::evaluate::distribution;
use super::{Features, Generator, Relation, World, program, seeds, sides};
use crate::budget::Budget;
use crate::language::core::{ClaimId, OpId, Program};
use crate::language::source::Source;
use crate::readers::typing::parse_value;
use crate::search::prover::{Effort, Prover, Verdict};
use crate::search::refuter::Counterexample;
use crate::semantics::model::{Model, Tables};

#[derive(Debug, Default)]
struct Counts {
    proved: u64,
    refuted: u64,
    unknown: Vec<u64>,
    wrong: Vec<(u64, String)>,
}

/// Whether the sides differ on the counterexample as the user would replay it, by the small-step semantics.
fn replays(program: &Program, counterexample: &Counterexample) -> bool {
    let file = Source::new("model", &counterexample.model_file().unwrap_or_default());
    let (model, sides) = (Tables::read(program, &file).expect("a model file"), sides(program));
    let read = |(&var, (_, text)): (_, &(String, String))| {
        parse_value(program, "input", text, sides[0][var].ty, &|atom, name| model.element(atom, name)).expect("a value")
    };
    let inputs: Vec<_> = sides[0].inputs.iter().zip(&counterexample.assignment()).map(read).collect();
    // Paths are followed one by one, so many tosses need far more fuel than most witnesses do.
    [20_000, 20_000_000].into_iter().any(|fuel| {
        let [left, right] = sides.each_ref().map(|side| {
            let answers = |op: OpId, argument: &_| model.apply(&program[op].name, argument).expect("a table");
            distribution(program, side, inputs.clone(), &answers, fuel).results
        });
        left.len() != right.len() || left.iter().any(|result| !right.contains(result))
    })
}

fn compare(name: &str, features: Features, quick: u64) -> Counts {
    let seconds = std::env::var("AFF_SECONDS").ok().and_then(|seconds| seconds.parse().ok());
    let mut counts = Counts::default();
    for seed in seeds(quick) {
        let relation = if seed % 2 == 0 { Relation::Rewritten } else { Relation::Mutant };
        let text = Generator::new(seed, features).goal(relation);
        if let Some(folder) = std::env::var_os("AFF_WRITE") {
            std::fs::write(std::path::Path::new(&folder).join(format!("{name}_{seed}.aff")), &text)
                .expect("a folder to write in");
        }
        let program = Arc::new(program(&text));
        let differ = |seed| {
            let world = World { program: &program, seed };
            world.tells_apart(sides(&program)) || (seed < 2 && world.tells_apart_at_random(sides(&program)))
        };
        let mut prover = Prover::new(program.clone());
        // Effort is counted, and a pair that it settles takes a small part of this time.
        let budget = Budget::lasting(Duration::from_secs_f64(seconds.unwrap_or(10.0)));
        prover.most_effort = if seconds.is_some() { Effort::MOST } else { Effort(3) };
        let fault = match prover.decide(ClaimId(0), &budget) {
            Ok(Verdict::Proved(_)) if (0..8).any(differ) => Some("proved, but the sides differ".into()),
            Ok(Verdict::Refuted(_)) if relation == Relation::Rewritten => Some("refuted, but true".into()),
            Ok(Verdict::Refuted(found)) if !replays(&program, &found) => Some("the witness does not replay".into()),
            Err(unsound) => Some(unsound.to_string()),
            Ok(Verdict::Proved(_)) => {
                counts.proved += 1;
                continue;
            }
            Ok(Verdict::Refuted(_)) => {
                counts.refuted += 1;
                continue;
            }
            Ok(Verdict::Unknown(..)) => None,
        };
        if let Some(folder) = std::env::var_os("AFF_KEEP") {
            let (kind, remark) = fault.as_ref().map_or(("unknown", "unknown"), |fault| ("wrong", fault));
            let path = std::path::Path::new(&folder).join(format!("{kind}_{name}_{seed}.aff"));
            std::fs::write(path, format!("// {relation:?}: {remark}\n{text}")).expect("a folder to write in");
        }
        match fault {
            Some(fault) => counts.wrong.push((seed, fault)),
            None => counts.unknown.push(seed),
        }
    }
    println!("{name}: {} proved, {} refuted, {} unknown", counts.proved, counts.refuted, counts.unknown.len());
    assert!(counts.wrong.is_empty() && counts.proved > 0 && counts.refuted > 0, "{counts:?}");
    counts
}

impl Counts {
    fn assert_settled(&self, percent: u64) {
        let settled = self.proved + self.refuted;
        assert!(100 * settled >= percent * (settled + self.unknown.len() as u64), "{self:?}");
    }
}

#[test]
fn loop_free_pairs_are_all_settled() {
    compare("loop_free", Features::LOOP_FREE, 300).assert_settled(100);
}

#[test]
fn pairs_with_loops_are_nearly_all_settled() {
    compare("loops", Features::LOOPS, 200).assert_settled(98);
}

#[test]
fn pairs_with_recursion_are_nearly_all_settled() {
    compare("recursion", Features::RECURSION, 100).assert_settled(98);
}

#[test]
fn pairs_with_everything_are_nearly_all_settled() {
    compare("all", Features::ALL, 100).assert_settled(98);
}

#[test]
fn pairs_with_classical_atoms_and_pure_ops_are_nearly_all_settled() {
    for (name, features) in [("pure_loop_free", Features::LOOP_FREE), ("pure_all", Features::ALL)] {
        compare(name, Features { copying: true, ..features }, 100).assert_settled(97);
    }
}
