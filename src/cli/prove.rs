//! `aff prove`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::deciding::{Options, Sink, Task};
use super::{Failure, Outcome, Status, load, print};
use crate::lang::{Name, Role};
use crate::report::Tally;
use crate::source::Diagnostic;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aff prove loops.aff\n  \
                        aff prove lists.aff --goal reverse_twice --explain\n  \
                        aff prove lists.aff --cert lists.json --html lists.html\n  \
                        aff prove *.aff --json --timeout 0.5")]
pub(super) struct Arguments {
    /// The files whose goals to decide; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Decide only this goal, with no other goal as a lemma; may be repeated
    #[arg(long, value_name = "NAME")]
    goal: Vec<String>,
    #[command(flatten)]
    options: Options,
}

/// What became of one file.
#[derive(Default)]
struct Done {
    tally: Tally,
    /// The names of all its goals.
    goals: Vec<Name>,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    if arguments.files.len() > 1 && arguments.options.cert.is_some() {
        return Err(Diagnostic::new("`--cert` takes the proofs of one file").help("give only one FILE").into());
    }
    let (mut status, mut all) = (Status::Success, Done::default());
    for path in &arguments.files {
        match arguments.file(path, &mut print) {
            Ok(done) => {
                all.tally += done.tally;
                all.goals.extend(done.goals);
            }
            Err(failure @ Failure::Input(_)) => status = status.and(failure.report()),
            Err(failure) => return Err(failure),
        }
    }
    if !arguments.options.json && all.tally.total() > 0 {
        print(all.tally)?;
    }
    let known = || all.goals.iter().map(|name| &**name);
    match arguments.goal.iter().find(|&name| !known().any(|goal| goal == name)) {
        Some(name) if status != Status::BadInput => Err(no_such_goal(name, &all.goals).into()),
        _ => Ok(status.and(all.tally.into())),
    }
}

fn no_such_goal(name: &str, goals: &[Name]) -> Diagnostic {
    const LISTED: usize = 8;
    let more = if goals.len() > LISTED { ", …" } else { "" };
    let error = Diagnostic::new(format!("there is no goal `{name}`"));
    match &goals[..goals.len().min(LISTED)] {
        [] => error,
        first => error.help(format!("the goals are {}{more}", first.join(", "))),
    }
    .suggesting(name, goals.iter().map(|goal| &**goal))
}

impl Arguments {
    fn file(&self, path: &Path, sink: &mut Sink) -> Result<Done, Failure> {
        let (program, asked) = (Arc::new(load(path)?), !self.goal.is_empty());
        let names = program.with_role(Role::Goal).map(|goal| program[goal].name.clone()).collect();
        let wanted = |name: &str| !asked || self.goal.iter().any(|goal| goal == name);
        let goals: Vec<_> = program.with_role(Role::Goal).filter(|&goal| wanted(&program[goal].name)).collect();
        if !asked && goals.iter().all(|&goal| program[goal].imported) {
            let help = "write `goal NAME (x: TYPE) { … } = { … }`, or compare two procedures with `aff equal`";
            return Err(Diagnostic::new(format!("{} has no goals", path.display())).help(help).into());
        }
        if goals.is_empty() {
            return Ok(Done { goals: names, ..Done::default() });
        }
        if self.files.len() > 1 && !self.options.json {
            sink(format!("== {}", path.display()))?;
        }
        Ok(Done { tally: self.options.decide(&Task { path, program, goals, asked }, sink)?, goals: names })
    }
}
