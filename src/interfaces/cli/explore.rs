//! `aff explore`

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::failure::warn_of_contradiction;
use super::limits::{Memory, seconds};
use super::{Failure, Outcome, Status, load, print, progress};
use crate::interfaces::explore::{Event, LARGEST, chosen, explore};
use crate::language::source::Diagnostic;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  aff explore lists.aff append reverse\n  aff explore hopf.aff --size 2 >> hopf.aff"
)]
pub(super) struct Arguments {
    /// The file; `-` is standard input
    file: PathBuf,
    /// The ops and procedures whose laws to find [default: all that take nothing in brackets]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// The most nodes in a side of a law
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u8).range(1..=i64::from(LARGEST)))]
    size: u8,
    /// The time allowed in all
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    #[command(flatten)]
    memory: Memory,
    /// Log each conjecture and what the search tries, on standard error
    #[arg(long)]
    trace: bool,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let program = Arc::new(load(&arguments.file)?);
    let chosen = chosen(&program, &arguments.names)?;
    if chosen.is_empty() {
        let error = Diagnostic::new(format!("{} has no op or procedure to explore", arguments.file.display()));
        return Err(error.help("name those of an import: `aff explore FILE H CNOT`").into());
    }
    let budget = arguments.memory.budget(Some(arguments.timeout));
    warn_of_contradiction(&arguments.file, &program, &budget);
    super::trace::set(arguments.trace);
    // The laws may be appended to a file whose last line is a comment with no end.
    let is_open = std::fs::read(&arguments.file).is_ok_and(|bytes| bytes.last().is_some_and(|&last| last != b'\n'));
    let (mut written, mut size, mut laws) = (Ok(()), 0, 0);
    let report = &mut |event: Event| {
        let line = match event {
            Event::Size(nodes) => {
                size = nodes;
                None
            }
            Event::Proved(goal) => Some(goal.text),
            Event::Tested(goal) => Some(format!("// tested, and not proved: {}", goal.text)),
        };
        laws += usize::from(line.is_some());
        progress::say(|| format!("diagrams of size {size} of {}; laws so far: {laws}", arguments.size));
        if let (Ok(()), Some(line)) = (&written, line) {
            written = print(if is_open && laws == 1 { format!("\n{line}") } else { line });
        }
    };
    let limit = progress::during(|| explore(&program, &chosen, arguments.size.into(), report, &budget))?;
    written?;
    let Some(limit) = limit else {
        if laws == 0 {
            _ = writeln!(std::io::stderr(), "no new law was found with a size of up to {}", arguments.size);
        }
        return Ok(Status::Success);
    };
    let error = Diagnostic::new(format!("{limit} among the diagrams of size {size}, so some laws may be missing"));
    Failure::from(error.help("name fewer ops and procedures, or give a smaller `--size` or a longer `--timeout`"))
        .report();
    Ok(Status::Unknown)
}
