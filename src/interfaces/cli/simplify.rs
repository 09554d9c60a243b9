//! `aff simplify`

use std::path::PathBuf;
use std::sync::Arc;

use super::limits::Limits;
use super::{Outcome, Status, Target, find, load_for, print, subject};
use crate::interfaces::simplify::{self, Simplified};
use crate::language::core::Program;
use crate::language::source::Diagnostic;
use crate::search::prover::Costs;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  aff simplify loops.aff unroll\n  aff simplify lists.aff reverse --timeout 2\n  aff simplify gates.aff adder --cost t=10"
)]
pub(super) struct Arguments {
    /// The file to read; `-` is standard input
    file: PathBuf,
    /// A procedure, op, goal or axiom; an OpenQASM file needs none
    name: Option<String>,
    /// Count this op or procedure as N nodes, and not as 1; may be repeated
    #[arg(long, value_name = "NAME=N", value_parser = priced)]
    cost: Vec<(String, u32)>,
    #[command(flatten)]
    limits: Limits,
}

fn priced(text: &str) -> Result<(String, u32), &'static str> {
    let parsed = text
        .split_once('=')
        .and_then(|(name, cost)| Some((name.trim().into(), cost.trim().parse::<u16>().ok()?.into())));
    parsed.ok_or("expected a name and a whole number up to 65535, such as t=10")
}

fn costs(program: &Program, given: &[(String, u32)]) -> Result<Costs, Diagnostic> {
    let entry = |(name, cost): &(String, u32)| match find(program, name)? {
        Target::Callee(callee) => Ok((callee, *cost)),
        Target::Claim(_) => Err(Diagnostic::new(format!("`{name}` has no cost: it is not an op or a procedure"))),
    };
    given.iter().map(entry).collect::<Result<_, _>>().map(Costs)
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let program = Arc::new(load_for(&arguments.file, &arguments.name)?);
    let name = subject(&program, arguments.name.as_deref())?;
    let simplified = simplified(&program, &name, &costs(&program, &arguments.cost)?, &arguments.limits)?;
    let sizes: Vec<String> =
        simplified.bodies.iter().map(|body| format!("{} to {}", body.sizes[0], body.sizes[1])).collect();
    let unproved = simplified.bodies.iter().any(|body| body.unproved);
    let note = if unproved { "; something smaller was found, but not proved equal" } else { "" };
    print(format_args!("// nodes: {}{note}\n{}", sizes.join(" and "), simplified.text))?;
    Ok(Status::Success)
}

pub(super) fn simplified(
    program: &Arc<Program>,
    name: &str,
    costs: &Costs,
    limits: &Limits,
) -> Result<Simplified, Diagnostic> {
    if program.script.is_some() {
        let error = Diagnostic::new("simplifying writes Aff, so it does not take a Chyp file");
        return Err(error.help("`= ? by simp(RULES)` in a rewrite makes `aff prove` print a normal form"));
    }
    let simplified = match find(program, name)? {
        Target::Callee(callee) => simplify::callee(program, callee, costs, &|| limits.budget()),
        Target::Claim(claim) => simplify::claim(program, claim, costs, &|| limits.budget()),
    };
    simplified.map_err(|unsound| {
        Diagnostic::new(unsound.to_string()).help("this is a defect in aff; please report it with the file")
    })
}
