//! `aff simplify`

use std::path::PathBuf;
use std::sync::Arc;

use super::limits::Limits;
use super::{Outcome, Status, Target, find, load_for, print, subject};
use crate::lang::Program;
use crate::simplify::{self, Simplified};
use crate::source::Diagnostic;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aff simplify loops.aff unroll\n  aff simplify lists.aff reverse --timeout 2")]
pub(super) struct Arguments {
    /// The file to read; `-` is standard input
    file: PathBuf,
    /// A procedure, op, goal or axiom; an OpenQASM file needs none
    name: Option<String>,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let program = Arc::new(load_for(&arguments.file, &arguments.name)?);
    let simplified = simplified(&program, &subject(&program, arguments.name.as_deref())?, &arguments.limits)?;
    let sizes: Vec<String> =
        simplified.bodies.iter().map(|body| format!("{} to {}", body.sizes[0], body.sizes[1])).collect();
    let unproved = simplified.bodies.iter().any(|body| body.unproved);
    let note = if unproved { "; something smaller was found, but not proved equal" } else { "" };
    print(format_args!("// nodes: {}{note}\n{}", sizes.join(" and "), simplified.text))?;
    Ok(Status::Success)
}

pub(super) fn simplified(program: &Arc<Program>, name: &str, limits: &Limits) -> Result<Simplified, Diagnostic> {
    if program.script.is_some() {
        let error = Diagnostic::new("simplifying writes Aff, so it does not take a Chyp file");
        return Err(error.help("`= ? by simp(RULES)` in a rewrite makes `aff prove` print a normal form"));
    }
    let simplified = match find(program, name)? {
        Target::Callee(callee) => simplify::callee(program, callee, &|| limits.budget()),
        Target::Claim(claim) => simplify::claim(program, claim, &|| limits.budget()),
    };
    simplified.map_err(|unsound| {
        Diagnostic::new(unsound.to_string()).help("this is a defect in aff; please report it with the file")
    })
}
