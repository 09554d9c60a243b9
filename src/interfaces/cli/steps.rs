//! `aff draw --steps` and `aff draw --proof`

use std::path::Path;
use std::time::Duration;

use clap::ValueEnum;

use super::limits::Limits;
use super::picture::write_picture;
use super::{Failure, Outcome, Status, make_folder, print_beside_files};
use crate::budget::Budget;
use crate::checker::Certificate;
use crate::interfaces::finding::{Finding, Tally};
use crate::language::core::{ClaimId, Role};
use crate::language::diagram::Theory;
use crate::language::source::Diagnostic;
use crate::search::prover::{Prover, Verdict};
use crate::views::draw::{Format, Options};
use crate::views::report::{Line, explanation};

/// Decides a goal as `aff prove` would, and gives what is left of its budget.
pub(super) fn decide(prover: &mut Prover, goal: ClaimId, limits: &Limits) -> (Finding, Budget) {
    let program = prover.theory().program().clone();
    let mut budget = limits.budget();
    let mut verdict = prover.decide(goal, &budget);
    // A proof that stands alone shows more, so the earlier goals are a last resort.
    if matches!(verdict, Ok(Verdict::Unknown(..))) && program.with_role(Role::Goal).next() != Some(goal) {
        for next in program.with_role(Role::Goal).take_while(|&next| next <= goal) {
            budget = limits.budget();
            verdict = prover.decide(next, &budget);
        }
    }
    (Finding::new(prover, goal, verdict, Duration::ZERO), budget)
}

/// Proves a goal, and hands its proof to `show`, with what is left of its budget. With no proof, it says why.
pub(super) fn with_proof(
    mut prover: Prover,
    name: &str,
    limits: &Limits,
    show: impl FnOnce(&Theory, ClaimId, &Certificate, Budget) -> Outcome,
) -> Outcome {
    let program = prover.theory().program().clone();
    let goals = || program.with_role(Role::Goal);
    let Some(goal) = goals().find(|&goal| &*program[goal].name == name) else {
        let error = Diagnostic::new(format!("there is no goal `{name}`")).help("only a goal has steps to draw");
        return Err(error.suggesting(name, goals().map(|goal| &*program[goal].name)).into());
    };
    let ((finding, budget), theory) = (decide(&mut prover, goal, limits), prover.theory());
    let Some(proof) = finding.proof() else {
        let mut tally = Tally::default();
        tally.count(&finding);
        Failure::from(Diagnostic::new(format!("there is no proof to draw\n{}", finding.text(theory, None)))).report();
        return Ok(tally.into());
    };
    show(theory, goal, proof, budget)
}

/// The extension of a file in a format.
pub(super) fn extension(format: &impl ValueEnum) -> String {
    format.to_possible_value().map(|value| value.get_name().to_string()).unwrap_or_default()
}

/// Writes a numbered picture for each line of a proof, and prints the lines beside the files' names.
pub(super) fn each_step(theory: &Theory, lines: &[Line], folder: &Path, format: Format, options: &Options) -> Outcome {
    make_folder(folder)?;
    let extension = extension(&format);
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
