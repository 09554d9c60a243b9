//! `aff check`

use std::path::PathBuf;
use std::sync::Arc;

use super::failure::warn_of_contradiction;
use super::limits::Limits;
use super::{Failure, Outcome, Status, load, print};
use crate::language::core::Program;
use crate::search::prover::{Affinities, Affinity};
use crate::text::counted;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aff check lists.aff loops.aff\n  aff check lists.aff --affine --timeout 1")]
pub(super) struct Arguments {
    /// The files to check; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Say of each procedure whether it is affine: whether `f ; discard = discard`
    #[arg(long)]
    affine: bool,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let mut status = Status::Success;
    for path in &arguments.files {
        match load(path) {
            Ok(program) => {
                print(format_args!("{}: ok, {}", path.display(), counted(program.own_goals().count(), "goal")))?;
                let program = Arc::new(program);
                warn_of_contradiction(path, &program, &arguments.limits.budget());
                if arguments.affine {
                    status = status.and(list_affinities(Arc::unwrap_or_clone(program), &arguments.limits)?);
                }
            }
            Err(error) => status = status.and(Failure::from(error).report()),
        }
    }
    Ok(status)
}

/// A procedure that is not affine is no fault of the file, so only an unknown one changes the status.
fn list_affinities(program: Program, limits: &Limits) -> Outcome {
    let names: Vec<_> = program.declared_procs().map(|(id, proc)| (id, proc.name.clone())).collect();
    let mut program = program;
    let goals = crate::readers::typing::pose_affinities(&mut program);
    let (affinities, mut status) = (Affinities::new(program, goals, &limits.budget()), Status::Success);
    for (proc, name) in names {
        let affinity = affinities.decide(proc, &limits.budget());
        if matches!(affinity, Ok(Affinity::Unknown(_)) | Err(_)) {
            status = Status::Unknown;
        }
        match affinity {
            Ok(affinity) => print(format_args!("  {name}: {affinity}"))?,
            Err(unsound) => print(format_args!("  {name}: unknown: {unsound}"))?,
        }
        if crate::budget::is_interrupted() {
            break;
        }
    }
    Ok(status)
}
