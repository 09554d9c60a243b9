//! Makes a counterexample easier to read: values in the place of divergence, no coins, and few rows.

use super::Counterexample;
use super::confirm::confirm_rows;
use super::lazy::Lazy;
use super::trial::{Evidence, Trial};
use crate::semantics::model::values::{Least, up_to_depth};
use crate::semantics::model::{Limits, Tables, Weight};

/// With so few rows, a counterexample is plain enough.
const FEW: usize = 3;
/// The most other answers that are tried for a row, and in all.
const ANSWERS: usize = 8;
const TRIES: usize = 300;

/// What makes it hard to read, the worst first: a side that diverges, coins, and the number of rows.
pub(super) fn difficulty(found: &Counterexample) -> (bool, bool, usize) {
    let rows = || found.used.tables.values().flat_map(|table| table.rows.values());
    let diverges = matches!(&found.difference.evidence, Evidence::Outcomes(sides) if sides.iter().any(|side| side.results.is_empty()));
    (diverges, rows().flatten().any(|term| term.1 != Weight::ONE), rows().count())
}

pub(super) fn is_plain(found: &Counterexample) -> bool {
    let (diverges, tosses, rows) = difficulty(found);
    rows <= if diverges || tosses { FEW } else { 2 * FEW }
}

/// Changes one row at a time while that helps. A row that only then comes to be used has the least value.
pub(super) fn with_simpler_rows(trial: &mut Trial, mut best: Counterexample, limits: Limits) -> Counterexample {
    let (program, ops, mut least, mut tries) = (trial.program, trial.ops(), Least::default(), TRIES);
    loop {
        let rows = best.used.tables.iter().flat_map(|(op, table)| table.rows.keys().map(move |input| (op, input)));
        let changes = rows.flat_map(|(op, input)| {
            let answers = up_to_depth(program[ops[&**op]].target, 2, &best.used, 4 * ANSWERS).unwrap_or_default();
            answers.into_iter().take(ANSWERS).map(move |answer| (op, input, answer))
        });
        let better = changes.take(tries).find_map(|(op, input, answer)| {
            tries -= 1;
            let mut rows: Tables = best.used.clone();
            rows.tables[op].rows[input] = vec![(answer, Weight::ONE)];
            let model = Lazy::new(&ops, rows, |op, _| {
                Some(Vec::from_iter(least.of(program[op].target).map(|it| (it, Weight::ONE))))
            });
            let difference = trial.compare(best.difference.input.clone(), &model, limits).ok()??;
            let found = confirm_rows(trial, model.into_tables(), difference.input, limits, limits.fuel)?;
            (difficulty(&found) < difficulty(&best)).then_some(found)
        });
        match better {
            Some(better) => best = better,
            None => return best,
        }
    }
}
