//! How two OpenQASM files are compared.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use crate::budget::Budget;
use crate::checker::Distance;
use crate::language::core::{ClaimId, Program, Rounding};
use crate::language::diagram::{Style, Theory};
use crate::language::source::{Diagnostic, Source};
use crate::readers::qasm::{self, Matching, Start};
use crate::readers::typing::{load_circuits, pose_pair};
use crate::search::prover::{Prover, Verdict};
use crate::search::within;
use crate::semantics::model::circuit::Circuit;
use crate::text::counted;

/// The time for trying another layout, once two circuits are known to differ.
const TRIAL: Duration = Duration::from_millis(500);
/// Floats may make a window differ by this much.
const NOISE: f64 = 1e-10;

/// A circuit's text, and where its includes are looked for.
#[derive(Clone)]
pub struct File {
    pub source: Source,
    pub path: PathBuf,
}

impl File {
    pub fn read(path: &Path) -> Result<File, Diagnostic> {
        Ok(File { source: Source::read(path)?, path: path.into() })
    }
}

/// Who reads a message, which decides how it names an option.
#[derive(Clone, Copy)]
pub enum Wording {
    Command,
    Library,
}

impl Wording {
    fn option(self, name: &str) -> String {
        match self {
            Wording::Command => format!("--{}", name.replace('_', "-")),
            Wording::Library => name.into(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct Circuits {
    /// Start the qubits of two OpenQASM files at 0, instead of comparing them on every input
    #[cfg_attr(feature = "cli", arg(long))]
    pub from_zero: bool,
    /// Where each qubit of the first circuit enters the second, such as 3,0,1; its other qubits start at 0
    #[cfg_attr(feature = "cli", arg(long, value_name = "L", value_delimiter = ',', action = clap::ArgAction::Set))]
    pub initial_layout: Option<Vec<usize>>,
    /// Where each qubit of the first circuit leaves the second; its other qubits are discarded
    #[cfg_attr(feature = "cli", arg(long, value_name = "L", value_delimiter = ',', action = clap::ArgAction::Set))]
    pub final_layout: Option<Vec<usize>>,
    /// Discard the qubits at the end, and compare only the bits
    #[cfg_attr(feature = "cli", arg(long))]
    pub bits_only: bool,
    /// Earlier releases took a delay for any unitary, and their certificates prove that stronger claim.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub keeps_delays: bool,
}

impl Circuits {
    /// Fails if an option is given where there are no two circuits.
    pub fn refuse(&self) -> Result<(), Diagnostic> {
        if *self == Circuits::default() {
            return Ok(());
        }
        Err(Diagnostic::new("`--from-zero`, `--bits-only` and the layouts are for two `.qasm` files"))
    }

    /// Reads two OpenQASM files, to be compared.
    pub fn load(&self, files: [&File; 2], wording: Wording) -> Result<Program, Diagnostic> {
        let start = if self.from_zero { Start::Zero } else { Start::Inputs };
        let layouts = [self.initial_layout.clone(), self.final_layout.clone()];
        let program = load_circuits(
            &files.map(|file| (&file.source, &*file.path)),
            Matching { start, layouts, bits_only: self.bits_only, drops_delays: !self.keeps_delays },
        )?;
        let [first, second] = [0, 1].map(|at| {
            let body = &program.procs[at].body;
            let returned = body.outputs.iter().filter(|&&var| Some(body[var].ty) == program.qubit).count();
            [counted(returned.max(body.inputs.len()), "qubit"), counted(body.outputs.len() - returned, "bit")]
        });
        let [initial, last, bits_only, from_zero] =
            ["initial_layout", "final_layout", "bits_only", "from_zero"].map(|name| wording.option(name));
        if first != second {
            let help = match first[1] == second[1] {
                true => format!("give `{initial}` and `{last}`, or `{bits_only}` and `{from_zero}`"),
                false => {
                    "bits are matched in the order of their declarations; to discard some, `import` both files in a goal".into()
                }
            };
            let ([first, second], names) =
                ([first, second].map(|it| it.join(" and ")), files.map(|file| file.source.name()));
            return Err(Diagnostic::new(format!("{} has {first}, but {} has {second}", names[0], names[1])).help(help));
        }
        if self.bits_only && program.procs[0].body.outputs.is_empty() {
            return Err(Diagnostic::new(format!(
                "`{bits_only}` leaves nothing to compare, since the circuits have no bits"
            )));
        }
        Ok(program)
    }

    /// For two circuits that differ: how to mend the comparison, or else where they part.
    pub fn advice(
        &self,
        files: [&File; 2],
        program: &Arc<Program>,
        goal: ClaimId,
        wording: Wording,
        budget: &Budget,
    ) -> Option<String> {
        if self.initial_layout.is_some() || self.final_layout.is_some() || self.bits_only {
            return None;
        }
        let Some(layout) = self.mending(files, program, goal, budget) else {
            return parting(files, program, goal, &budget.at_most(TRIAL));
        };
        let option = match wording {
            Wording::Command => {
                format!("--final-layout {}", Vec::from_iter(layout.iter().map(usize::to_string)).join(","))
            }
            Wording::Library => format!("final_layout={layout:?}"),
        };
        Some(format!("the circuits differ only in where their qubits end: compare them with `{option}`"))
    }

    /// The final layout that follows their swaps, if they are equal or near with that.
    fn mending(&self, files: [&File; 2], program: &Arc<Program>, goal: ClaimId, budget: &Budget) -> Option<Vec<usize>> {
        let (budget, mut theory) = (&budget.at_most(TRIAL), Theory::new(program.clone(), Style::Compact));
        // Only inputs have lines in the order of their declarations.
        if self.from_zero {
            let mut traced = Circuits::default().load(files, Wording::Library).ok()?;
            pose(&mut traced).ok()?;
            theory = Theory::new(Arc::new(traced), Style::Compact);
        }
        let equation = theory.claim_within(goal, budget).ok()?;
        let [first, second] = Circuit::of_sides(&equation, &theory, &[], budget)?.map(|circuit| circuit.outputs);
        let places = first.iter().filter(|end| end.is_qubit).map(|end| second.iter().position(|other| other == end));
        let layout = places.collect::<Option<Vec<_>>>().filter(|layout| !layout.is_sorted())?;
        let mut mended =
            Circuits { final_layout: Some(layout.clone()), ..self.clone() }.load(files, Wording::Library).ok()?;
        mended.rounding.tolerance = program.rounding.tolerance;
        let goal = pose(&mut mended).ok()?;
        let found = within::decide(&mut Prover::new(Arc::new(mended)), goal, &|moved| Some(Prover::new(moved)), budget);
        (found.within.is_some() || matches!(found.verdict, Ok(Verdict::Proved(_)))).then_some(layout)
    }
}

/// Adds the goal that the two circuits of a program from [`Circuits::load`] are equal.
pub fn pose(program: &mut Program) -> Result<ClaimId, Diagnostic> {
    let names = [0, 1].map(|at| program.procs[at].name.clone());
    pose_pair(program, [&names[0], &names[1]])
}

/// The lines of the first window in which two circuits differ.
fn parting(files: [&File; 2], program: &Arc<Program>, goal: ClaimId, budget: &Budget) -> Option<String> {
    let (theory, allowed) = (&mut Theory::new(program.clone(), Style::Compact), Distance::limit(program).to_f64());
    let window = within::windows::plan(theory, goal, (allowed / within::SHARES).max(NOISE), budget)?.err()?;
    let places = files.into_iter().zip(window).filter_map(|(File { source, path }, outputs)| {
        let listing = qasm::read(source, path, Start::Inputs, &mut Rounding::default()).ok()?;
        let [first, last] = qasm::stretch(&listing, &outputs)?.map(|span| source.line(span));
        let lines = if first == last { format!("line {first}") } else { format!("lines {first} to {last}") };
        Some(format!("{lines} of {}", source.name()))
    });
    let places = Vec::from_iter(places);
    (!places.is_empty()).then(|| format!("where: the gates first fail to match in {}", places.join(", and ")))
}
