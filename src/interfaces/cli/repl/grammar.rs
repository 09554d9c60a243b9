//! The commands of the REPL.

use std::path::PathBuf;

use clap::{Command, CommandFactory, Parser, Subcommand};

use crate::interfaces::cli::Cli;
use crate::interfaces::cli::deciding::Options;
use crate::interfaces::cli::limits::Limits;
use crate::language::diagram::Side;

/// The command line's commands that work here too, on the workspace in place of `FILE`: the name here, the name
/// there, and the arguments.
pub(super) const BORROWED: [(&str, &str, &str); 9] = [
    ("check", "check", "[--affine]"),
    ("run", "run", "[NAME] [x=VALUE]... [OPTIONS]"),
    ("build", "build", "[NAME] [x=VALUE]... [OPTIONS]"),
    ("denote", "denote", "[NAME] [x=VALUE]... [OPTIONS]"),
    ("draw", "draw", "[NAME] [OPTIONS]"),
    ("simplify", "simplify", "[NAME] [OPTIONS]"),
    ("equal", "equal", "NAME NAME [OPTIONS]"),
    ("verify", "verify", "CERT"),
    ("laws", "rules", "[NAME]"),
];

const TEMPLATE: &str = "\
Type an item of Aff (atom, type, data, op, proc, goal, axiom, import) to declare it, or a command:

{subcommands}

`help COMMAND` says more. Where NAME is left out, or is `it`, a command takes the current diagram.
Tab completes, Ctrl-C abandons a line or a proof, Ctrl-D ends, and a last `\\` continues a line.";

#[derive(Parser)]
#[command(multicall = true, help_template = TEMPLATE)]
pub(super) struct Line {
    #[command(subcommand)]
    pub action: Action,
}

#[derive(Subcommand)]
pub(super) enum Action {
    /// Start afresh from a file
    Load { file: PathBuf },
    /// Read the file again, and keep the typed items and the derivation
    Reload,
    /// List the names that are declared
    #[command(display_order = 1)]
    List,
    /// Remove an item that was typed in
    #[command(display_order = 1)]
    Remove { name: String },
    /// Decide goals; those that are proved become rules
    Prove {
        /// Decide only these, with no other goal as a lemma
        #[arg(value_name = "NAME")]
        goals: Vec<String>,
        #[command(flatten)]
        options: Box<Options>,
    },
    /// Choose the current diagram, and start a derivation from it
    #[command(
        override_usage = "pick NAME [left|right]\n       pick (x: A, ...) [-> (y: B, ...)] { STATEMENTS }\n       \
                                pick : A -> B { MORPHISM }\n       pick NUMBER"
    )]
    Pick {
        /// A procedure, op, goal or axiom, or a number from `saturate`
        name: String,
        /// The side of a goal or axiom [default: left]
        #[arg(value_parser = side, value_name = "left|right")]
        side: Option<Side>,
    },
    /// Print the current diagram, or what a match would make of it
    Show {
        /// A number from `rules`
        number: Option<usize>,
    },
    /// List the rules that match the current diagram, and where
    Rules {
        /// List only this rule's matches
        name: Option<String>,
        /// List them all, however many, and every law in both directions
        #[arg(long)]
        all: bool,
    },
    /// Apply a match
    #[command(override_usage = "apply NUMBER\n       apply RULE [NUMBER] [--reversed]")]
    Apply {
        /// A number from `rules`, or a rule's name
        rule: String,
        /// Which of that rule's matches [default: the first]
        number: Option<usize>,
        /// Count only the matches from the rule's right side to its left
        #[arg(short, long)]
        reversed: bool,
    },
    /// Saturate the current diagram, and list its class for `pick`
    Saturate {
        /// How many rounds
        #[arg(value_name = "N", default_value_t = 3)]
        rounds: usize,
        /// List every merge and every member
        #[arg(long)]
        all: bool,
        #[command(flatten)]
        limits: Limits,
    },
    /// Take back the last step
    Undo,
    /// Print the derivation so far
    Steps,
    /// Declare the goal that the derivation's first and last diagrams are equal, and prove it
    Save {
        /// The goal's name
        name: String,
        /// Also append it to this file, with the typed items that it may need
        file: Option<PathBuf>,
        /// Save a goal for each step instead: NAME_1, NAME_2 and so on
        #[arg(long)]
        stepwise: bool,
        #[command(flatten)]
        options: Box<Options>,
    },
    /// End, as Ctrl-D does
    #[command(alias = "exit", alias = "q")]
    Quit,
}

fn side(text: &str) -> Result<Side, &'static str> {
    match text {
        "left" => Ok(Side::Left),
        "right" => Ok(Side::Right),
        _ => Err("expected `left` or `right`"),
    }
}

/// Every command. The borrowed ones keep their `FILE`, hidden, which the REPL fills in.
pub(super) fn commands() -> Command {
    let cli = Cli::command();
    let borrowed = BORROWED.iter().filter_map(|&(name, theirs, arguments)| {
        let command = cli.find_subcommand(theirs)?.clone().name(name).override_usage(format!("{name} {arguments}"));
        let is_file = |argument: &clap::Arg| matches!(argument.get_id().as_str(), "file" | "files");
        let command = command.mut_args(|argument| if is_file(&argument) { argument.hide(true) } else { argument });
        Some(command.after_help(None::<&str>).display_order(3))
    });
    Line::command().subcommands(borrowed)
}
