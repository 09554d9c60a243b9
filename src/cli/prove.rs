//! `aff prove`

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Outcome, Status, load, print};
use crate::budget::Budget;
use crate::diagram::Side;
use crate::lang::Role;
use crate::prover::{Prover, Verdict};
use crate::readback::{OneLine, wire_names};
use crate::source::Diagnostic;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The files whose goals to decide; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Decide only this goal
    #[arg(long, value_name = "NAME")]
    goal: Option<String>,
    /// The time allowed for each goal
    #[arg(long, value_name = "SECONDS", default_value_t = 10)]
    timeout: u64,
    /// Print one JSON object a goal
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let mut status = Status::Success;
    for path in &arguments.files {
        let program = Arc::new(load(path)?);
        let mut prover = Prover::new(program.clone());
        for goal in program.with_role(Role::Goal) {
            let (name, start) = (&program[goal].name, Instant::now());
            if arguments.goal.as_deref().is_some_and(|only| only != &**name) {
                continue;
            }
            let budget = Budget::lasting(Duration::from_secs(arguments.timeout));
            let verdict = prover.decide(goal, &budget).map_err(|error| Diagnostic::new(error.to_string()))?;
            let (word, detail, own) = match verdict {
                Verdict::Proved(_) => ("proved", String::new(), Status::Success),
                Verdict::Refuted(counterexample) => ("refuted", format!("\n{counterexample}"), Status::Refuted),
                Verdict::Unknown(limit, left) => {
                    let line = OneLine { theory: prover.theory(), names: &wire_names(left.inputs()), cap: 400 };
                    let [left, right] = Side::BOTH.map(|side| line.diagram(&left[side]));
                    ("unknown", format!(": {limit}\n    {left}\n  = {right}"), Status::Unknown)
                }
            };
            status = status.and(own);
            let seconds = start.elapsed().as_secs_f64();
            if arguments.json {
                print(format_args!("{}", serde_json::json!({ "goal": name, "verdict": word, "seconds": seconds })))?;
            } else {
                print(format_args!("{name} ({:.1} ms): {word}{detail}", seconds * 1e3))?;
            }
        }
    }
    Ok(status)
}
