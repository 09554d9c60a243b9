//! `aff draw --steps` and `aff draw --proof`

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use clap::ValueEnum;

use super::limits::Limits;
use super::picture::write_picture;
use super::{Failure, Outcome, Status, make_folder, print_beside_files};
use crate::budget::Budget;
use crate::checker::Certificate;
use crate::interfaces::finding::{Finding, Tally};
use crate::language::core::{ClaimId, Program, Role};
use crate::language::diagram::Theory;
use crate::language::source::Diagnostic;
use crate::search::prover::{Prover, Verdict};
use crate::views::draw::{Format, Options, chain};
use crate::views::report::{Line, chains, explanation, walk};

/// Proves a goal, and hands its proof to `show`, with what is left of its budget. With no proof, it says why.
fn with_proof(
    program: &Arc<Program>,
    name: &str,
    limits: &Limits,
    show: impl FnOnce(&Theory, ClaimId, &Certificate, Budget) -> Outcome,
) -> Outcome {
    let goals = || program.with_role(Role::Goal);
    let Some(goal) = goals().find(|&goal| &*program[goal].name == name) else {
        let error = Diagnostic::new(format!("there is no goal `{name}`")).help("only a goal has steps to draw");
        return Err(error.suggesting(name, goals().map(|goal| &*program[goal].name)).into());
    };
    let mut prover = Prover::new(program.clone());
    let mut budget = limits.budget();
    let mut verdict = prover.decide(goal, &budget);
    // A proof that stands alone shows more, so the earlier goals are a last resort.
    if matches!(verdict, Ok(Verdict::Unknown(..))) && goals().next() != Some(goal) {
        for next in goals().take_while(|&next| next <= goal) {
            budget = limits.budget();
            verdict = prover.decide(next, &budget);
        }
    }
    let (finding, theory) = (Finding::new(&mut prover, goal, verdict, Duration::ZERO), prover.theory());
    let Some(proof) = finding.proof() else {
        let mut tally = Tally::default();
        tally.count(&finding);
        Failure::from(Diagnostic::new(format!("there is no proof to draw\n{}", finding.text(theory, None)))).report();
        return Ok(tally.into());
    };
    show(theory, goal, proof, budget)
}

/// Writes the proof of a goal as one figure.
pub(super) fn figure(
    program: &Arc<Program>,
    name: &str,
    limits: &Limits,
    output: &Path,
    format: Format,
    options: &Options,
) -> Outcome {
    with_proof(program, name, limits, |theory, goal, proof, budget| {
        let chains = chains(theory, goal, proof, &Options { budget, ..options.clone() });
        write_picture(output, chains.and_then(|chains| chain::render(&chains, format, &budget)))
    })
}

/// Writes a numbered picture for each line of the proof of a goal, and prints the lines beside the files' names.
pub(super) fn draw(
    program: &Arc<Program>,
    name: &str,
    limits: &Limits,
    folder: &Path,
    format: Format,
    options: &Options,
) -> Outcome {
    with_proof(program, name, limits, |theory, goal, proof, budget| {
        each_step(theory, &walk(theory, goal, proof, true), folder, format, &Options { budget, ..options.clone() })
    })
}

fn each_step(theory: &Theory, lines: &[Line], folder: &Path, format: Format, options: &Options) -> Outcome {
    make_folder(folder)?;
    let extension = format.to_possible_value().map(|value| value.get_name().to_string()).unwrap_or_default();
    for (number, line) in (1..).zip(lines) {
        let mut label = String::new();
        let picture = line.frames[0].as_ref().and_then(|frame| frame.picture(theory, options));
        // A frame that is too large has no picture and is passed over, but a limit ends the work.
        let bytes = match options.budget.check() {
            Ok(()) => picture.map(|picture| picture.render(format, &options.budget)),
            Err(limit) => Some(Err(limit.into())),
        };
        if let Some(bytes) = bytes {
            label = format!("{number:03}.{extension}");
            match write_picture(&folder.join(&label), bytes)? {
                Status::Success => {}
                stopped => return Ok(stopped),
            }
        }
        for row in explanation(std::slice::from_ref(line)) {
            print_beside_files(format_args!(
                "{:width$}{row}",
                std::mem::take(&mut label),
                width = extension.len() + 6
            ))?;
        }
    }
    Ok(Status::Success)
}
