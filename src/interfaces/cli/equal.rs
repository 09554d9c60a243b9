//! `aff equal`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::deciding::Options;
use super::limits::Tolerance;
use super::task::Task;
use super::{Outcome, load_for, progress};
use crate::interfaces::circuits::{Circuits, File, Wording};
use crate::language::source::Diagnostic;
use crate::readers::typing::pose_pair;

#[derive(clap::Args)]
#[command(
    override_usage = "aff equal [OPTIONS] <FILE> <NAME> <NAME>\n       aff equal [OPTIONS] <A.qasm> <B.qasm>",
    after_help = "Examples:\n  aff equal lists.aff reverse reverse_loop --explain\n  aff equal toffoli.qasm clifford_t.qasm"
)]
pub(super) struct Arguments {
    /// The file to read; `-` is standard input
    file: PathBuf,
    /// A procedure or op, or a second OpenQASM file
    #[arg(value_name = "NAME")]
    left: String,
    /// Another of the same type
    #[arg(value_name = "NAME")]
    right: Option<String>,
    #[command(flatten)]
    circuits: Circuits,
    #[command(flatten)]
    tolerance: Tolerance,
    #[command(flatten)]
    options: Options,
}

pub(super) fn run(Arguments { file, left, right, circuits, tolerance, options }: &Arguments) -> Outcome {
    let partner = right.is_none().then(|| Path::new(left));
    options.spare(&Vec::from_iter([file.clone()].into_iter().chain(partner.map(PathBuf::from))))?;
    let mut files = None;
    let (mut program, names) = match right {
        Some(right) => (circuits.refuse().and_then(|()| load_for(file, [left, right]))?, [left.clone(), right.clone()]),
        None if [file, Path::new(left)].into_iter().any(crate::readers::qasm::has_extension) => {
            let program = circuits
                .load(files.insert([File::read(file)?, File::read(Path::new(left))?]).each_ref(), Wording::Command)?;
            let names = [0, 1].map(|at| program.procs[at].name.to_string());
            (program, names)
        }
        None => {
            return Err(Diagnostic::new("a second NAME is needed")
                .help("compare two procedures, or two `.qasm` files")
                .into());
        }
    };
    tolerance.apply(&mut program)?;
    let goal = pose_pair(&mut program, [&names[0], &names[1]])?;
    let task = Task { path: file, partner, program: Arc::new(program), goals: vec![goal], asked: true };
    // What the REPL holds is on its own thread.
    let threads = if super::input::held(task.path).is_some() { 1 } else { super::jobs::cores() };
    let decided = progress::during(|| options.decide(&task, threads, &mut |line| options.print(line)))?;
    if let Some(files) = files.filter(|_| decided.tally.refuted > 0 && !options.json)
        && let Some(advice) =
            circuits.advice(files.each_ref(), &task.program, goal, Wording::Command, &options.limits.budget())
    {
        options.print(format!("  {advice}"))?;
    }
    options.write_page(&decided)?;
    Ok(decided.tally.into())
}
