//! `aff prove`

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::deciding::{Decided, Options};
use super::output::Sink;
use super::task::Task;
use super::{Failure, Outcome, Status, jobs, load, progress, watch};
use crate::language::core::{Name, Role};
use crate::language::source::Diagnostic;
use crate::readers::{chyp, typing};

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
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    goal: Vec<String>,
    #[command(flatten)]
    options: Options,
    /// How many threads to work on [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Decide the goals again whenever a file is saved
    #[arg(long)]
    watch: bool,
}

/// What became of one file.
#[derive(Default)]
struct Done {
    decided: Decided,
    /// The names of all its goals.
    goals: Vec<Name>,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    if arguments.files.len() > 1 && arguments.options.cert.is_some() {
        return Err(Diagnostic::new("`--cert` takes the proofs of one file").help("give only one FILE").into());
    }
    arguments.options.spare(&arguments.files)?;
    let once = || progress::during(|| once(arguments));
    if !arguments.watch {
        return once();
    }
    if arguments.files.iter().any(|path| path == Path::new("-")) {
        return Err(Diagnostic::new("`--watch` cannot watch standard input").into());
    }
    let watched = || {
        arguments
            .files
            .iter()
            .flat_map(|path| if chyp::is_chyp(path) { chyp::files(path) } else { typing::files(path) })
            .chain(arguments.options.inputs())
            .collect()
    };
    watch::rerun(watched, once)
}

fn once(arguments: &Arguments) -> Outcome {
    let (mut status, mut all) = (Status::Success, Done::default());
    let threads = arguments.jobs.map_or_else(jobs::cores, NonZero::get);
    // The logs of several files would be mixed, and the names of their models would depend on which came first.
    let has_namesakes =
        || FxHashSet::from_iter(arguments.files.iter().map(|path| path.file_stem())).len() < arguments.files.len();
    let is_serial = arguments.options.trace || (arguments.options.save_models.is_some() && has_namesakes());
    let threads = if is_serial { 1 } else { threads };
    let gather = |done: Result<Done, Failure>| {
        match done {
            Ok(Done { decided, goals }) => {
                all.decided.tally += decided.tally;
                all.decided.sections.extend(decided.sections);
                all.goals.extend(goals);
                // Freeing them can take a tenth of the time, and the process ends here.
                if arguments.files.len() == 1 && !arguments.watch {
                    std::mem::forget(decided.provers);
                }
            }
            Err(failure @ Failure::Input(_)) => status = status.and(failure.report()),
            Err(failure) => return Err(failure),
        }
        Ok(())
    };
    let files = &arguments.files;
    let work =
        |at: usize, (): &mut (), sink: &mut Sink| arguments.file(&files[at], (threads / files.len()).max(1), sink);
    let mut print = |line| arguments.options.print(line);
    jobs::in_order((&Vec::from_iter(0..files.len()), &mut vec![(); files.len()]), threads, &mut print, work, gather)?;
    arguments.options.write_page(&all.decided)?;
    let tally = all.decided.tally;
    if !arguments.options.json && tally.total() > 0 {
        arguments.options.print(tally)?;
    }
    let known = || all.goals.iter().map(|name| &**name);
    match arguments.goal.iter().find(|&name| !known().any(|goal| goal == name)) {
        Some(name) if status != Status::BadInput => Err(no_such_goal(name, &all.goals).into()),
        _ => Ok(status.and(tally.into())),
    }
}

pub(super) fn no_such_goal(name: &str, goals: &[Name]) -> Diagnostic {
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
    fn file(&self, path: &Path, threads: usize, sink: &mut Sink) -> Result<Done, Failure> {
        progress::say(|| path.display().to_string());
        let (program, asked) = (Arc::new(load(path)?), !self.goal.is_empty());
        let names = program.with_role(Role::Goal).map(|goal| program[goal].name.clone()).collect();
        let wanted = |name: &str| !asked || self.goal.iter().any(|goal| goal == name);
        let goals: Vec<_> = program.with_role(Role::Goal).filter(|&goal| wanted(&program[goal].name)).collect();
        if !asked && goals.iter().all(|&goal| program[goal].is_imported()) {
            let help = match program.script {
                Some(_) => "write `rewrite NAME : TERM = TERM by RULE`",
                None if program.is_qasm => "compare it with another: `aff equal A.qasm B.qasm`",
                None => "write `goal NAME (x: TYPE) { … } = { … }`, or compare two procedures with `aff equal`",
            };
            return Err(Diagnostic::new(format!("{} has no goals", path.display())).help(help).into());
        }
        if goals.is_empty() {
            return Ok(Done { goals: names, ..Done::default() });
        }
        if self.files.len() > 1 && !self.options.json {
            sink(format!("== {}", path.display()))?;
        }
        Ok(Done {
            decided: self.options.decide(&Task { path, partner: None, program, goals, asked }, threads, sink)?,
            goals: names,
        })
    }
}
