//! What `prove` and `equal` share: their options, and the work on one file.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::failure::warn_of_contradiction;
use super::limits::Limits;
use super::output::Sink;
use super::task::Task;
use super::{Failure, Status, jobs, output, progress, replay, rules, tactics, trace, write_file};
use crate::budget::{Budget, Exhausted};
use crate::certificate;
use crate::interfaces::finding::{Finding, Tally};
use crate::language::core::{ClaimId, Program, Role, Target};
use crate::language::diagram::{Equation, Style, Theory};
use crate::language::source::{Diagnostic, Source};
use crate::search::prover::{Costs, Extent, Limit, Prover, Verdict, lanes, with_cited};
use crate::search::refuter::{self, Counterexample};
use crate::search::within::{self, Decision};
use crate::semantics::model::Tables;
use crate::views::report::page::{Section, page};
use crate::views::report::rounds::Rounds;

#[derive(clap::Args)]
pub(super) struct Options {
    #[command(flatten)]
    pub limits: Limits,
    /// Print one JSON object a goal
    #[arg(long)]
    pub json: bool,
    /// Show each proof as a calculation
    #[arg(long)]
    explain: bool,
    /// Write a page on which to step through the proofs
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    /// Write the proofs to this file, for `aff verify`
    #[arg(long, value_name = "OUT")]
    pub cert: Option<PathBuf>,
    /// Ignore the written steps of a goal, and search from its first term to its last
    #[arg(long)]
    no_hints: bool,
    #[command(flatten)]
    without: Without,
    #[command(flatten)]
    choice: tactics::Choice,
    /// Log what the search tries, on standard error
    #[arg(long)]
    pub trace: bool,
    /// Look for a counterexample in this model first
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Write the model of each counterexample to this folder, for `aff run --model`
    #[arg(long, value_name = "DIR")]
    pub save_models: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct Without {
    /// Do not use this law or axiom; may be repeated
    #[arg(long, value_name = "RULE")]
    pub without: Vec<String>,
}

impl Without {
    /// A prover that does without them.
    pub fn prover(&self, program: &Arc<Program>) -> Result<Prover, Diagnostic> {
        let mut prover = Prover::new(program.clone());
        let Some(name) = self.without.iter().find(|name| !prover.without(name)) else { return Ok(prover) };
        let axioms = program.with_role(Role::Axiom).map(|axiom| &*program[axiom].name);
        let error = Diagnostic::new(format!("there is no law or axiom `{name}`")).help("`aff rules` lists the laws");
        Err(error.suggesting(name, rules::names().chain(axioms)))
    }
}

/// The most nodes in a goal whose e-graph is on the page.
const WATCHED: usize = 100;

/// What became of some goals.
#[derive(Default)]
pub(super) struct Decided {
    pub tally: Tally,
    pub proved: Vec<ClaimId>,
    /// One for each goal, if a page was asked for.
    pub sections: Vec<Section>,
    /// They are only held so that a process that is about to end need not free them.
    pub provers: Vec<Prover>,
}

impl From<Tally> for Status {
    fn from(tally: Tally) -> Status {
        match tally {
            Tally { refuted: 1.., .. } => Status::Refuted,
            Tally { unknown: 1.., .. } => Status::Unknown,
            _ => Status::Success,
        }
    }
}

impl Options {
    /// Decides the goals on so many threads, and writes their certificate if that was asked for.
    pub fn decide(&self, task: &Task, threads: usize, sink: &mut Sink) -> Result<Decided, Failure> {
        let (program, goals) = (&task.program, self.needed(task));
        let lanes = lanes(program, &goals);
        let provers = (0..=lanes.iter().copied().max().unwrap_or(0)).map(|_| self.prover(program));
        let mut provers = provers.collect::<Result<Vec<_>, _>>()?;
        warn_of_contradiction(task.path, program, &self.limits.budget());
        // By now the imports are known too.
        self.spare(&[])?;
        trace::set(self.trace);
        // The logs of several goals would be mixed.
        let threads = if self.trace { 1 } else { threads };
        let model = self.model.as_deref().map(|path| Given::read(program, path)).transpose()?;
        let work = |at: usize, prover: &mut Prover, sink: &mut Sink| {
            if at > 0 && crate::budget::is_interrupted() {
                return Ok(None);
            }
            let name = || format!("{}: {}", task.path.display(), program[goals[at]].name);
            progress::say(|| format!("{} ({} of {})", name(), at + 1, goals.len()));
            prover.second_thread = jobs::has_spare(threads);
            self.decide_one(task, goals[at], model.as_ref(), prover, sink).map(|done| Some((lanes[at], done)))
        };
        let (mut decided, mut findings) = (Decided::default(), Vec::new());
        jobs::in_order((&lanes, &mut provers), threads, sink, work, |done: Result<_, Failure>| {
            let Some((lane, (finding, section))) = done? else { return Ok(()) };
            if task.reports(finding.goal) {
                decided.tally.count(&finding);
            }
            decided.sections.extend(section);
            decided.proved.extend(finding.proof().map(|_| finding.goal));
            findings.extend(self.cert.is_some().then_some((lane, finding)));
            Ok(())
        })?;
        trace::set(false);
        if let Some(path) = &self.cert {
            let entries = findings.iter().filter_map(|(lane, finding)| finding.entry(provers[*lane].theory()));
            write_file(path, &certificate::write(entries).map_err(std::io::Error::from)?)?;
        }
        decided.provers = provers;
        Ok(decided)
    }

    /// Decides a goal and prints its verdict. It has a section if a page was asked for.
    fn decide_one(
        &self,
        task: &Task,
        goal: ClaimId,
        model: Option<&Given>,
        prover: &mut Prover,
        sink: &mut Sink,
    ) -> Result<(Finding, Option<Section>), Failure> {
        let (program, file) = (&task.program, task.path.display().to_string());
        log::debug!("{file}: goal {}", program[goal].name);
        let start = Instant::now();
        let attempt = || -> Result<_, Diagnostic> {
            let budget = self.limits.budget();
            let refuted = model.map(|model| model.refute(program, goal, &budget)).transpose()?.flatten();
            Ok(match refuted {
                Some(found) => Ok(Verdict::Refuted(found.into())).into(),
                None => within::decide(prover, goal, &|moved| self.prover(&moved).ok(), &budget),
            })
        };
        let decision = jobs::sharing_memory(attempt, |decision| {
            matches!(
                decision,
                Ok(Decision { verdict: Ok(Verdict::Unknown(Limit::Exhausted(Exhausted::Memory), _)), .. })
            )
        })?;
        let mut finding = Finding::new(prover, goal, decision, start.elapsed());
        if let Err(unsound) = &finding.verdict {
            let help = "this is a defect in aff, and says nothing about the goal; please report it with the file";
            Failure::from(Diagnostic::new(unsound.to_string()).help(help)).report();
        }
        if !task.reports(goal) {
            return Ok((finding, None));
        }
        if let Ok(Verdict::Refuted(counterexample)) = &finding.verdict {
            finding.replay = replay::commands(task, goal, counterexample, self.save_models.as_deref(), self.json)?;
        }
        sink(self.show(&file, prover.theory(), &finding)?)?;
        let section = self.html.as_ref().map(|_| {
            let translated = finding.within.is_some() || !matches!(finding.verdict, Ok(Verdict::Unknown(_, None)));
            let statement = translated.then(|| prover.statement(goal));
            let size = |sides: &Equation| {
                sides.0.iter().map(|side| Costs::default().total(prover.theory(), side)).sum::<usize>()
            };
            let is_watched = finding.within.is_none() && statement.as_ref().is_some_and(|it| size(it) <= WATCHED);
            let mut section = finding.section(prover.theory(), &file, statement);
            let (target, budget) = (Target::Claim(goal), self.limits.budget());
            if is_watched && let Ok((theory, growth)) = prover.growth(target, finding.proof(), Extent::PICTURE, &budget)
            {
                section.watch(&Rounds::new(&theory, &growth, &["left", "right"]));
            }
            section
        });
        Ok((finding, section))
    }

    /// Writes the page, if one was asked for and there is anything to show.
    pub fn write_page(&self, decided: &Decided) -> Result<(), Failure> {
        let path = if !decided.sections.is_empty() { self.html.as_ref() } else { None };
        path.map_or(Ok(()), |path| write_file(path, page(&decided.sections, decided.tally).as_bytes()))
    }

    /// The files that are read beside the program.
    pub fn inputs(&self) -> impl Iterator<Item = PathBuf> {
        self.model.iter().cloned()
    }

    /// Writes a line of the result.
    pub fn print(&self, line: impl std::fmt::Display) -> std::io::Result<()> {
        if self.cert.is_some() || self.html.is_some() || self.save_models.is_some() {
            output::print_beside_files(line)
        } else {
            output::print(line)
        }
    }

    /// Refuses outputs that would replace an input or each other.
    pub fn spare(&self, files: &[PathBuf]) -> Result<(), Diagnostic> {
        output::spare(files.iter().cloned().chain(self.inputs()), self.cert.iter().chain(&self.html))
    }

    /// The goals to decide. Written steps need just the goals that they cite.
    fn needed(&self, task: &Task) -> Vec<ClaimId> {
        if self.no_hints {
            return task.goals.clone();
        }
        let is_needed = |&goal: &ClaimId| task.program.script.is_none() || task.reports(goal);
        with_cited(&task.program, task.goals.iter().copied().filter(is_needed))
    }

    fn prover(&self, program: &Arc<Program>) -> Result<Prover, Diagnostic> {
        let mut prover = self.without.prover(program)?;
        prover.hints = !self.no_hints;
        prover.tactics = self.choice.allowed()?;
        Ok(prover)
    }

    fn show(&self, file: &str, theory: &Theory, finding: &Finding) -> std::io::Result<String> {
        let lines = if self.explain { finding.explanation(theory) } else { None };
        Ok(if self.json {
            finding.json(theory, file, lines.as_deref())?
        } else {
            finding.text(theory, lines.as_deref())
        })
    }
}

/// The user's model.
struct Given<'a> {
    path: &'a Path,
    tables: Tables,
}

impl<'a> Given<'a> {
    fn read(program: &Program, path: &'a Path) -> Result<Self, Diagnostic> {
        Ok(Given { path, tables: Tables::read(program, &Source::read(path)?)? })
    }

    fn refute(
        &self,
        program: &Arc<Program>,
        goal: ClaimId,
        budget: &Budget,
    ) -> Result<Option<Counterexample>, Diagnostic> {
        let mut theory = Theory::new(program.clone(), Style::Compact);
        let Ok(equation) = theory.claim_within(goal, budget) else { return Ok(None) };
        match refuter::in_tables(&theory, goal, &equation, &self.tables, budget) {
            // Running out of time says nothing about the model.
            Err(_) if budget.check().is_err() => Ok(None),
            found => found.map_err(|why| {
                Diagnostic::new(format!("{}: {}", self.path.display(), why.explain(program, &self.tables)))
            }),
        }
    }
}
