//! `aff axioms`

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use serde_json::json;

use super::failure::warn_of_contradiction;
use super::limits::Limits;
use super::{Failure, Outcome, Status, jobs, load, print, progress};
use crate::interfaces::finding::{Finding, Tally};
use crate::language::core::{ClaimId, Program};
use crate::language::source::Diagnostic;
use crate::search::prover::{Prover, Verdict};
use crate::text::counted;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aff axioms group.aff\n  aff axioms frobenius.chyp --json --timeout 1")]
pub(super) struct Arguments {
    /// The file; `-` is standard input
    file: PathBuf,
    /// Print one JSON object an axiom
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let program = Arc::new(load(&arguments.file)?);
    let axioms = Vec::from_iter(program.assumptions());
    if axioms.is_empty() {
        return Err(Diagnostic::new(format!("{} has no axioms", arguments.file.display())).into());
    }
    warn_of_contradiction(&arguments.file, &program, &arguments.limits.budget());
    let mut tally = Tally::default();
    progress::during(|| {
        axioms.iter().zip(1..).try_for_each(|(&axiom, number)| {
            progress::say(|| format!("{} ({number} of {})", program[axiom].name, axioms.len()));
            print(arguments.question(&program, axiom, &mut tally)).map_err(Failure::from)
        })
    })?;
    if !arguments.json {
        let Tally { proved, refuted, unknown, .. } = tally;
        let all = counted(axioms.len(), "axiom");
        print(format!("{all}: {proved} following, {refuted} independent, {unknown} unknown"))?;
        if proved > 1 {
            print("Each was tried against all the others. Take out one at a time, and ask again.")?;
        }
    }
    Ok(if tally.unknown > 0 { Status::Unknown } else { Status::Success })
}

impl Arguments {
    /// Decides an axiom as a goal under the others.
    fn question(&self, program: &Program, axiom: ClaimId, tally: &mut Tally) -> String {
        let (mut prover, start) = (Prover::new(Arc::new(program.clone().questioning(&[axiom]))), Instant::now());
        prover.second_thread = jobs::cores() > 1;
        let verdict = prover.decide(axiom, &self.limits.budget());
        let finding = Finding::new(&mut prover, axiom, verdict, start.elapsed());
        tally.count(&finding);
        let (name, uses) = (&program[axiom].name, finding.uses(program));
        let (word, (field, value), details) = match &finding.verdict {
            Ok(Verdict::Proved(_)) => ("follows", ("uses", json!(uses)), String::new()),
            Ok(Verdict::Refuted(found)) => ("independent", ("counterexample", found.to_json()), found.to_string()),
            Ok(Verdict::Unknown(limit, _)) => ("unknown", ("limit", json!(limit.to_string())), limit.to_string()),
            Err(unsound) => ("unknown", ("error", json!(unsound.to_string())), unsound.to_string()),
        };
        if self.json {
            return json!({ "axiom": **name, "verdict": word, field: value }).to_string();
        }
        let from = match (finding.proof(), &uses[..]) {
            (None, _) => String::new(),
            (_, []) => " from no axiom".into(),
            _ => format!(" from {}", uses.join(", ")),
        };
        format!("{name}: {word}{from}") + &String::from_iter(details.lines().map(|line| format!("\n  {line}")))
    }
}
