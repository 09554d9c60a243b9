//! `aff lsp`

use super::limits::Limits;
use super::{Outcome, Status};
use crate::interfaces::lsp::{Stage, serve};
use crate::language::source::Diagnostic;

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
    match serve(move || limits.budget()) {
        Ok(Stage::ShutDown) => Ok(Status::Success),
        // The protocol asks for status 1 if there was no `shutdown`.
        Ok(_) => Ok(Status::Refuted),
        Err(why) => Err(Diagnostic::new(format!("cannot talk to the editor: {why}")).into()),
    }
}
