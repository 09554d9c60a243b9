//! `aff verify`

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::limits::Limits;
use super::{Outcome, Status, load, print};
use crate::certificate::{Stored, Unreadable, Verifier};
use crate::source::{Diagnostic, Source, limits};
use crate::text::counted;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  aff prove lists.aff --cert lists.json\n  aff verify lists.aff lists.json")]
pub(super) struct Arguments {
    /// The file whose goals are said to be proved; `-` is standard input
    file: PathBuf,
    /// What `--cert` wrote; `-` is standard input
    cert: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    if [&arguments.file, &arguments.cert].iter().all(|path| path.as_os_str() == "-") {
        return Err(Diagnostic::new("FILE and CERT cannot both be standard input").into());
    }
    let mut program = load(&arguments.file)?;
    let source = Source::read_up_to(&arguments.cert, limits::CERTIFICATE_BYTES)?;
    let reject = |why: &dyn std::fmt::Display| {
        print(printable(&format!("{}: rejected: {why}", source.name())))?;
        Ok(Status::Refuted)
    };
    let stored = match Stored::parse(source.text()) {
        Ok(stored) if stored.goals().len() == 0 => return reject(&"it proves no goal"),
        Ok(stored) => stored,
        Err(why @ Unreadable::Version(_)) => {
            return Err(Diagnostic::new(format!("cannot check {}: {why}", source.name())).into());
        }
        Err(why) => return reject(&why),
    };
    stored.pose_pairs(&mut program);
    let program = Arc::new(program);
    let mut verifier = Verifier::new(&program, &stored, &arguments.limits.budget());
    let (mut status, mut verified, mut rejected) = (Status::Success, 0, 0);
    for (position, goal) in stored.goals().enumerate() {
        let (outcome, own) = match verifier.check(position, &arguments.limits.budget()) {
            Ok(()) => ("verified".into(), Status::Success),
            Err(flaw) => match flaw.limit() {
                Some(limit) => (format!("not checked: {limit}"), Status::Unknown),
                None => (format!("rejected: {flaw}"), Status::Refuted),
            },
        };
        print(printable(&format!("{goal}: {outcome}")))?;
        verified += usize::from(own == Status::Success);
        rejected += usize::from(own == Status::Refuted);
        status = status.and(own);
    }
    let listed: FxHashSet<_> = stored.goals().collect();
    let uncovered: Vec<_> = program.own_goals().filter(|goal| !listed.contains(&goal.name)).collect();
    uncovered.iter().try_for_each(|goal| print(format_args!("{}: not covered", goal.name)))?;
    let total = stored.goals().len() + uncovered.len();
    let unchecked = match stored.goals().len() - verified - rejected {
        0 => String::new(),
        count => format!(", {count} not checked"),
    };
    let (total, uncovered) = (counted(total, "goal"), uncovered.len());
    print(format_args!("{total}: {verified} verified, {rejected} rejected, {uncovered} not covered{unchecked}"))?;
    Ok(status)
}

/// A line that quotes the certificate, which must not be able to forge another line.
fn printable(line: &str) -> String {
    line.replace(|c: char| c.is_control() || (c.is_whitespace() && c != ' '), "\u{fffd}")
}
