//! `aff check`

use std::path::PathBuf;

use super::{Failure, Outcome, Status, load, print};
use crate::lang::Role;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  aff check lists.aff loops.aff")]
pub(super) struct Arguments {
    /// The files to check; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let mut status = Status::Success;
    for path in &arguments.files {
        match load(path) {
            Ok(program) => {
                let goals = program.with_role(Role::Goal).filter(|&goal| !program[goal].imported).count();
                print(format_args!("{}: ok, {goals} goal{}", path.display(), if goals == 1 { "" } else { "s" }))?;
            }
            Err(error) => status = status.and(Failure::from(error).report()),
        }
    }
    Ok(status)
}
