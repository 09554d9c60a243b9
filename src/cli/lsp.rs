//! `aff lsp`

use super::limits::Limits;
use super::{Outcome, Status};
use crate::source::Diagnostic;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aff lsp\n  aff lsp --timeout 2")]
pub(super) struct Arguments {
    #[command(flatten)]
    limits: Limits,
    /// Some editors pass this, and it is the only way that aff talks
    #[arg(long, hide = true)]
    stdio: bool,
}

pub(super) fn run(Arguments { limits, .. }: Arguments) -> Outcome {
    crate::lsp::serve(move || limits.budget()).map_err(|why| Diagnostic::new(why.to_string()))?;
    Ok(Status::Success)
}
