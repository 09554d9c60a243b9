//! `aff completions`

use clap::CommandFactory;

use super::{Cli, Outcome, Status, write_file};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aff completions bash > ~/.local/share/bash-completion/completions/aff\n  \
                        aff completions fish > ~/.config/fish/completions/aff.fish")]
pub(super) struct Arguments {
    /// The shell that is to read the script
    shell: clap_complete::Shell,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    // The generator panics if it cannot write, so it is given memory.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "aff", &mut script);
    write_file("-".as_ref(), &script)?;
    Ok(Status::Success)
}
