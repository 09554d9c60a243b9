//! `aff simplify`

use std::path::PathBuf;
use std::sync::Arc;

use super::limits::Limits;
use super::{Outcome, Status, load_for, print, subject};
use crate::interfaces::simplify;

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
    cost: Vec<(String, u16)>,
    #[command(flatten)]
    limits: Limits,
}

fn priced(text: &str) -> Result<(String, u16), &'static str> {
    let parsed =
        text.split_once('=').and_then(|(name, cost)| Some((name.trim().into(), cost.trim().parse::<u16>().ok()?)));
    parsed.ok_or("expected a name and a whole number up to 65535, such as t=10")
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let program = Arc::new(load_for(&arguments.file, &arguments.name)?);
    let name = subject(&program, arguments.name.as_deref())?;
    let costs = simplify::costs(&program, arguments.cost.iter().cloned())?;
    let simplified = simplify::item(&program, &name, &costs, &|| arguments.limits.budget())?;
    let sizes: Vec<String> =
        simplified.bodies.iter().map(|body| format!("{} to {}", body.sizes[0], body.sizes[1])).collect();
    let unproved = simplified.bodies.iter().any(|body| body.unproved);
    let note = if unproved { "; something smaller was found, but not proved equal" } else { "" };
    print(format_args!("// nodes: {}{note}\n{}", sizes.join(" and "), simplified.text))?;
    Ok(Status::Success)
}
