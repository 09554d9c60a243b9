//! `aff repl`

mod deriving;
mod grammar;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{FromArgMatches, Parser};
use grammar::{Action, BORROWED, Line};

use super::deciding::Options;
use super::input::holding;
use super::output::Sink;
use super::prove::no_such_goal;
use super::task::Task;
use super::{Cli, Failure, Outcome, Status, print, progress};
use crate::budget::{self, Budget};
use crate::interfaces::finding::Tally;
use crate::interfaces::repl::{Derivation, Entry, Listing, Reader, Saturated, Start, Vocabulary, Workspace, words};
use crate::language::core::{ClaimId, Name, Role};
use crate::language::source::Diagnostic;
use crate::search::prover::{Prover, Verdict, loaded_laws};
use crate::text::counted;

/// The time allowed for proving again a goal that a derivation used before the workspace changed.
const REPROVING: std::time::Duration = std::time::Duration::from_secs(10);

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  aff repl lists.aff\n  printf 'pick add\\nrules\\n' | aff repl lists.aff")]
pub(super) struct Arguments {
    /// A file to load
    file: Option<PathBuf>,
}

type Done = Result<(), Failure>;

struct Repl {
    workspace: Workspace,
    /// The file that `reload` reads. It is the workspace's, unless the last `load` failed.
    file: Option<PathBuf>,
    derivation: Option<Derivation>,
    /// What `rules` last listed for the current diagram, and so what a number means.
    listed: Option<Listing>,
    /// What `saturate` last listed for it.
    saturated: Option<Saturated>,
    ended: bool,
}

/// A remark that is no result.
fn say(remark: impl std::fmt::Display) {
    // There is nowhere left to report a failure to write this.
    let _ = writeln!(std::io::stderr(), "{remark}");
}

/// Reports an error and goes on, unless the output is gone.
fn survive(done: Done) -> Done {
    match done {
        Err(Failure::Input(_)) if budget::is_interrupted() => say("interrupted"),
        Err(failure @ Failure::Input(_)) => _ = failure.report(),
        other => return other,
    }
    Ok(())
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let unreadable = |why: std::io::Error| Diagnostic::new(format!("cannot read the input: {why}"));
    let mut reader = Reader::new().map_err(unreadable)?;
    let mut repl = Repl {
        workspace: Workspace::empty()?,
        file: None,
        derivation: None,
        listed: None,
        saturated: None,
        ended: false,
    };
    if reader.is_interactive() {
        // The laws are loaded by proving them, once, and that must not be interrupted.
        loaded_laws();
        // Without a handler, Ctrl-C ends the process, as it does when the input is piped.
        let _ = ctrlc::set_handler(|| budget::set_interrupted(true));
        say(concat!("aff ", env!("CARGO_PKG_VERSION"), "; `help` lists the commands, and Ctrl-D ends."));
    }
    survive(arguments.file.as_deref().map_or(Ok(()), |file| repl.load(file)))?;
    while !repl.ended
        && let Some(entry) = reader.entry(|| repl.vocabulary()).map_err(unreadable)?
    {
        budget::set_interrupted(false);
        survive(match entry {
            Entry::Items(text) => repl.declare(&text),
            Entry::Diagram(text) => repl.start(Start::Typed(text)),
            Entry::Command(line) => repl.command(&line),
        })?;
        std::io::stdout().flush()?;
    }
    Ok(Status::Success)
}

/// Prints help, or what is wrong with a command's words.
fn usage(error: &clap::Error) -> Done {
    let text = error.render().to_string();
    if error.use_stderr() {
        say(text.trim_end());
        return Ok(());
    }
    Ok(print(text.trim_end())?)
}

impl Repl {
    fn vocabulary(&self) -> Vocabulary {
        let mut grammar = grammar::commands();
        grammar.build();
        let options = |command: &clap::Command| {
            command.get_arguments().filter_map(|option| Some(format!("--{}", option.get_long()?))).collect()
        };
        let commands = grammar.get_subcommands().map(|command| (command.get_name().into(), options(command)));
        Vocabulary::new(commands.collect(), self.workspace.program())
    }

    fn command(&mut self, line: &str) -> Done {
        let (words, mut grammar) = (words(line)?, grammar::commands());
        let Some(first) = words.first() else { return Ok(()) };
        if first != "help" && grammar.find_subcommand(first).is_none() {
            let known = grammar.get_subcommands().map(clap::Command::get_name).chain(["help", "proc", "goal", "axiom"]);
            let error = Diagnostic::new(format!("there is no command `{first}`")).help("`help` lists the commands");
            return Err(error.suggesting(first, known).into());
        }
        if let Some(&(_, theirs, shape)) = BORROWED.iter().find(|borrowed| borrowed.0 == first) {
            return self.borrow(&mut grammar, theirs, shape, words);
        }
        match grammar.try_get_matches_from(&words).and_then(|matches| Line::from_arg_matches(&matches)) {
            Ok(line) => self.act(line.action),
            Err(error) => usage(&error),
        }
    }

    fn act(&mut self, action: Action) -> Done {
        match action {
            Action::Load { file } => self.load(&file),
            Action::Reload => self.reload(),
            Action::List => self.list(),
            Action::Remove { name } => {
                let (workspace, names) = self.workspace.remove(&name)?;
                self.change(workspace)?;
                Ok(print(format_args!("removed {}", names.join(", ")))?)
            }
            Action::Prove { goals, options } => self.prove(&goals, &options),
            Action::Pick { name, side } => self.pick(&name, side),
            Action::Show { number } => self.show(number),
            Action::Rules { name, all } => self.rules(name, all),
            Action::Apply { rule, number, reversed } => self.apply(&rule, number, reversed),
            Action::Saturate { rounds, all, limits } => self.saturate(rounds, all, &limits.budget()),
            Action::Undo => self.undo(),
            Action::Steps => Ok(print(self.derivation()?.calculation())?),
            Action::Save { name, file, stepwise, options } => self.save(&name, file.as_deref(), stepwise, &options),
            Action::Quit => {
                self.ended = true;
                Ok(())
            }
        }
    }

    /// Runs a command of the command line on the workspace, and on the current diagram where no name is given.
    fn borrow(&self, grammar: &mut clap::Command, theirs: &str, shape: &str, mut words: Vec<String>) -> Done {
        let (path, it) = (self.workspace.path(), self.workspace.free_name("it"));
        if theirs != "rules" {
            let file = path.display().to_string();
            words.insert(1, if file.starts_with('-') { format!("./{file}") } else { file });
        }
        let mut parsed = grammar.try_get_matches_from_mut(&words);
        let given = parsed.as_ref().ok().and_then(clap::ArgMatches::subcommand).map(|command| command.1);
        let nameless = given.is_some_and(|given| !given.ids().any(|id| ["name", "goal", "ty"].contains(&id.as_str())));
        let assigns = words.get(2).is_some_and(|word| word.contains('=') && !word.starts_with('-'));
        if theirs != "rules" && shape.starts_with("[NAME]") && (nameless || assigns) {
            words.insert(2, it.clone());
            parsed = grammar.try_get_matches_from_mut(&words);
        }
        words[0] = theirs.into();
        let command = match parsed.and_then(|_| Cli::try_parse_from(["aff".into()].iter().chain(&words))) {
            Ok(cli) => cli.command,
            Err(error) => return usage(&error),
        };
        let program = match words.iter().skip(2).any(|word| *word == it) {
            true => Arc::new(self.derivation()?.program(&self.workspace, &it)?),
            false => self.workspace.program().clone(),
        };
        holding(Path::new(words.get(1).map_or("", String::as_str)), program, || command.run()).map(drop)
    }

    fn load(&mut self, path: &Path) -> Done {
        if path == Path::new("-") {
            return Err(Diagnostic::new("standard input is for commands here, so it cannot be loaded").into());
        }
        if crate::readers::chyp::is_chyp(path) {
            return Err(Diagnostic::new("the REPL reads only Aff").help("`aff prove` reads Chyp files").into());
        }
        if path.is_file() || self.file.is_none() {
            self.file = Some(path.to_owned());
        }
        (self.workspace, self.derivation, self.listed, self.saturated) = (Workspace::open(path)?, None, None, None);
        self.file = Some(path.to_owned());
        self.announce()
    }

    fn reload(&mut self) -> Done {
        let path = self.file.clone().ok_or_else(|| Diagnostic::new("no file is loaded").help("try `load FILE`"))?;
        self.change(self.workspace.reopened(&path)?)?;
        self.announce()
    }

    fn announce(&self) -> Done {
        let goals = counted(self.workspace.program().own_goals().count(), "goal");
        Ok(print(format_args!("loaded {}: {goals}", self.workspace.path().display()))?)
    }

    fn declare(&mut self, text: &str) -> Done {
        // A derivation has to be replayed, since a new axiom gives it new moves.
        if self.derivation.is_none()
            && let Some(names) = self.workspace.extend(text)
        {
            return Ok(print(format_args!("declared {}", names.join(", ")))?);
        }
        let declared = self.workspace.declare(text)?;
        self.change(declared.workspace)?;
        Ok(print(match (&declared.names[..], declared.replaced) {
            ([], _) => "imported".into(),
            (names, replaced) => format!("{} {}", if replaced { "replaced" } else { "declared" }, names.join(", ")),
        })?)
    }

    /// Moves to another workspace, with as much of the derivation as holds there.
    fn change(&mut self, mut workspace: Workspace) -> Done {
        let mut kept = None;
        if let Some(old) = &self.derivation {
            let program = workspace.program().clone();
            let used = |goal: &ClaimId| old.premises().any(|name| *name == program[*goal].name);
            let mut prover = Prover::new(program.clone());
            for goal in program.with_role(Role::Goal).filter(used) {
                if !workspace.is_rule(goal)
                    && matches!(prover.decide(goal, &Budget::lasting(REPROVING)), Ok(Verdict::Proved(_)))
                {
                    workspace.note_proved(goal);
                }
            }
            let replay = old.replayed(&workspace, &Budget::unlimited());
            match &replay {
                _ if budget::is_interrupted() => return Err(Diagnostic::new("interrupted").into()),
                Ok(new) if new.steps() == old.steps() => {}
                Ok(new) => say(format_args!("the derivation now ends after step {} of {}", new.steps(), old.steps())),
                Err(why) => say(format_args!("the derivation is dropped: {why}")),
            }
            kept = replay.ok();
        }
        (self.workspace, self.derivation, self.saturated) = (workspace, kept, None);
        self.listed = self.listed.take().and_then(|old| self.listing(old.wanted).ok());
        Ok(())
    }

    fn list(&self) -> Done {
        let program = self.workspace.program();
        let claims = |role, is_rule| -> Vec<&str> {
            let chosen = program.with_role(role).filter(|&claim| self.workspace.is_rule(claim) == is_rule);
            chosen.map(|claim| &*program[claim].name).collect()
        };
        let rows = [
            (
                "atoms",
                program
                    .atoms
                    .iter()
                    .chain(program.constructors.iter().map(|it| &it.name))
                    .map(|atom| &**atom)
                    .collect(),
            ),
            ("types", program.aliases.iter().map(|alias| &*alias.name).collect()),
            ("ops", program.ops.iter().filter(|op| op.is_item()).map(|op| &*op.name).collect()),
            ("procedures", program.declared_procs().map(|proc| &*proc.1.name).collect()),
            ("axioms", claims(Role::Axiom, true)),
            ("proved goals", claims(Role::Goal, true)),
            ("goals", claims(Role::Goal, false)),
        ];
        let mut rows = rows.iter().filter(|row| !row.1.is_empty());
        Ok(rows.try_for_each(|(kind, names)| print(format_args!("{kind}: {}", names.join(", "))))?)
    }

    fn prove(&mut self, names: &[String], options: &Options) -> Done {
        let program = self.workspace.program();
        let is_goal = |name: &str| program.claim(name).is_some_and(|claim| program[claim].role == Role::Goal);
        if let Some(name) = names.iter().find(|name| !is_goal(name)) {
            let known = Vec::from_iter(program.with_role(Role::Goal).map(|goal| program[goal].name.clone()));
            return Err(no_such_goal(name, &known).into());
        }
        if program.with_role(Role::Goal).next().is_none() {
            let help = "declare one: `goal NAME (x: TYPE) { … } = { … }`";
            return Err(Diagnostic::new("there are no goals").help(help).into());
        }
        let names: Vec<Name> = names.iter().map(|name| name.as_str().into()).collect();
        let tally = decide(&mut self.workspace, &names, options, &mut print)?;
        if tally.total() > 1 && !options.json {
            print(tally)?;
        }
        Ok(())
    }
}

/// Decides the goals of these names, or with no name all of them, and records those that are proved.
fn decide(workspace: &mut Workspace, names: &[Name], options: &Options, sink: &mut Sink) -> Result<Tally, Failure> {
    let (program, path, asked) = (workspace.program().clone(), workspace.path().to_owned(), !names.is_empty());
    let named = BTreeSet::from_iter(names.iter().filter_map(|name| program.claim(name)));
    let goals = if asked { Vec::from_iter(named) } else { program.with_role(Role::Goal).collect() };
    options.spare(std::slice::from_ref(&path))?;
    let task = Task { partner: None, path: &path, program: program.clone(), goals, asked };
    let decided = holding(&path, program, || progress::during(|| options.decide(&task, 1, sink)))?;
    decided.proved.iter().for_each(|&goal| workspace.note_proved(goal));
    options.write_page(&decided)?;
    Ok(decided.tally)
}
