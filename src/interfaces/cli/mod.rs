//! The command line.

mod assignment;
mod axioms;
mod build;
mod check;
mod completions;
mod deciding;
mod denote;
mod draw;
mod egraph;
mod equal;
mod evaluate;
mod explore;
mod failure;
mod input;
mod jobs;
mod limits;
mod lsp;
mod output;
mod picture;
mod progress;
mod prove;
mod repl;
mod replay;
mod rules;
mod run;
mod simplify;
mod steps;
mod tactics;
mod task;
mod trace;
mod verify;
mod watch;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
pub use failure::{Failure, Outcome, Status};
pub use input::{load, load_for, subject, take_subject};
pub use output::{make_folder, print, print_beside_files, write_file, write_source};

use crate::interfaces::front::find;
use crate::language::core::Target;
use crate::stack::guarded;

/// Proves affine programs equal by rewriting string diagrams.
#[derive(Parser)]
#[command(name = "aff", version, arg_required_else_help = true, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "Examples:\n  aff prove loops.aff --explain\n  aff run lists.aff reverse 'xs=[1, 2, 3]'\n  \
                          aff draw quantum.aff teleport -o teleport.svg\n\n\
                          Exit status: 0 success; 1 a goal refuted or a certificate rejected; 2 bad input or usage; \
                          3 something unknown or out of fuel.";

#[derive(Subcommand)]
enum Command {
    /// Parse and type-check files
    Check(check::Arguments),
    /// Decide every goal
    Prove(prove::Arguments),
    /// Decide whether two procedures, or two OpenQASM files, are equal
    Equal(equal::Arguments),
    /// Check a certificate against a file, with no search
    Verify(verify::Arguments),
    /// Tell which axioms follow from the others, and which are independent
    Axioms(axioms::Arguments),
    /// Find the laws of some ops and procedures, and print them as goals
    Explore(explore::Arguments),
    /// List the laws that proofs use
    Rules(rules::Arguments),
    /// List the tactics of the search
    #[command(after_help = "Examples:\n  aff tactics\n  aff prove lists.aff --skip discover,saturate")]
    Tactics,
    /// Run a procedure, or the sides of a goal
    Run(run::Arguments),
    /// Run a procedure on wires, and give the diagram or the circuit that it builds
    Build(build::Arguments),
    /// Print the morphism that a program, a value or a type denotes
    Denote(denote::Arguments),
    /// Draw a procedure, op, goal or axiom as a string diagram
    Draw(draw::Arguments),
    /// Explore interactively: declare, run, prove, and apply rules by hand
    Repl(repl::Arguments),
    /// Print the smallest program found that is proved equal to a given one
    Simplify(simplify::Arguments),
    /// Serve an editor, by the language server protocol on standard input and output
    Lsp(lsp::Arguments),
    /// Print the completion script for a shell
    Completions(completions::Arguments),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Command::Check(arguments) => check::run(&arguments),
            Command::Prove(arguments) => prove::run(&arguments),
            Command::Equal(arguments) => equal::run(&arguments),
            Command::Verify(arguments) => verify::run(&arguments),
            Command::Axioms(arguments) => axioms::run(&arguments),
            Command::Explore(arguments) => explore::run(&arguments),
            Command::Rules(arguments) => rules::run(&arguments),
            Command::Tactics => tactics::run(),
            Command::Completions(arguments) => completions::run(&arguments),
            Command::Lsp(arguments) => lsp::run(arguments),
            Command::Repl(arguments) => repl::run(&arguments),
            Command::Run(arguments) => run::run(&arguments),
            Command::Build(arguments) => build::run(&arguments),
            Command::Denote(arguments) => denote::run(&arguments),
            Command::Simplify(arguments) => simplify::run(&arguments),
            Command::Draw(arguments) => draw::run(&arguments),
        }
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    // Once glibc's allocator has freed so large a block, it stops handing memory back only to fault it in again.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20)));
    failure::exit_on_failed_allocation();
    let outcome = guarded(|| command.run()).unwrap_or_else(|why| Err(why.into()));
    ExitCode::from(outcome.unwrap_or_else(Failure::report) as u8)
}
