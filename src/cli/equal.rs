//! `aff equal`

use std::path::PathBuf;
use std::sync::Arc;

use super::deciding::Options;
use super::task::Task;
use super::{Outcome, load_for, print, progress};
use crate::typing::pose_pair;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  aff equal lists.aff reverse reverse_loop --explain")]
pub(super) struct Arguments {
    /// The file to read; `-` is standard input
    file: PathBuf,
    /// A procedure or op
    #[arg(value_name = "NAME")]
    left: String,
    /// Another of the same type
    #[arg(value_name = "NAME")]
    right: String,
    #[command(flatten)]
    options: Options,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    arguments.options.spare(std::slice::from_ref(&arguments.file))?;
    let mut program = load_for(&arguments.file, [&arguments.left, &arguments.right])?;
    let goal = pose_pair(&mut program, [&arguments.left, &arguments.right])?;
    let task = Task { path: &arguments.file, program: Arc::new(program), goals: vec![goal], asked: true };
    let decided = progress::during(|| arguments.options.decide(&task, &mut print))?;
    arguments.options.write_page(&decided)?;
    Ok(decided.tally.into())
}
