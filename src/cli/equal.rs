//! `aff equal`

use std::path::PathBuf;
use std::sync::Arc;

use super::deciding::{Options, Task};
use super::{Outcome, load, print, progress};
use crate::lang::{Callee, Program};
use crate::model::Ports;
use crate::typing::{PAIR_SEPARATOR, pose_pair};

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
    let mut program = load(&arguments.file)?;
    let goal = pose_pair(&mut program, [&arguments.left, &arguments.right])?;
    let task = Task { path: &arguments.file, program: Arc::new(program), goals: vec![goal], asked: true };
    let decided = progress::during(|| arguments.options.decide(&task, &mut print))?;
    arguments.options.write_page(&decided)?;
    Ok(decided.tally.into())
}

/// The file has no goal to run for a pair. Turns the arguments for such a goal into those for each procedure.
///
/// A polymorphic one is left out, because the file does not declare the atoms that stand for its parameters.
pub(super) fn runs(program: &Program, arguments: &[String]) -> Option<Vec<Vec<String>>> {
    let (goal, inputs) = arguments.split_first()?;
    let (left, right) = goal.split_once(PAIR_SEPARATOR)?;
    let values: Vec<&str> = inputs.iter().filter_map(|input| Some(input.split_once('=')?.1)).collect();
    let run = |name: &str| {
        let ports = match program.callee(name)? {
            Callee::Proc(proc) => program[proc].params.is_empty().then(|| Ports::of_body(&program[proc].body))?,
            Callee::Op(op) => Ports::of_morphism(program[op].source, program[op].target),
        };
        let assigned = match &ports.inputs[..] {
            [only] if values.len() != 1 => vec![format!("{}=({})", only.0, values.join(", "))],
            all if all.len() == values.len() => {
                all.iter().zip(&values).map(|(port, value)| format!("{}={value}", port.0)).collect()
            }
            _ => return None,
        };
        Some([name.to_string()].into_iter().chain(assigned).collect())
    };
    Some([left, right].into_iter().filter_map(run).collect())
}
