//! `aff draw --egraph`

use std::path::Path;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use super::limits::Limits;
use super::picture::write_picture;
use super::steps::{decide, extension};
use super::{Outcome, Status, make_folder, print_beside_files, write_file};
use crate::language::core::{Role, Target};
use crate::search::prover::{Extent, Prover};
use crate::views::draw::{Format, egraph, lay_out_egraph};
use crate::views::report::rounds::Rounds;

/// What `aff draw` can write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Written {
    Picture(Format),
    Json,
}

impl ValueEnum for Written {
    fn value_variants<'a>() -> &'a [Written] {
        use {Format::*, Written::*};
        &[Picture(Dot), Picture(Svg), Picture(Png), Picture(Pdf), Picture(Tikz), Picture(Tikzpicture), Json]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        match self {
            Written::Picture(format) => format.to_possible_value(),
            Written::Json => Some(PossibleValue::new("json").help("An e-graph as data, for `egraph-serialize`")),
        }
    }
}

/// Writes the e-graph that grows from an item: to `output` as it ends, or to `folder` after each round.
pub(super) fn draw(
    mut prover: Prover,
    target: Target,
    limits: &Limits,
    (output, folder): (&Path, Option<&Path>),
    format: Written,
) -> Outcome {
    let program = prover.theory().program().clone();
    let (roots, finding) = match target {
        Target::Callee(callee) => (vec![&**program.callee_name(callee)], None),
        Target::Claim(claim) => {
            let is_goal = program[claim].role == Role::Goal;
            (vec!["left", "right"], is_goal.then(|| decide(&mut prover, claim, limits).0))
        }
    };
    let (extent, budget) = (if format == Written::Json { Extent::DATA } else { Extent::PICTURE }, limits.budget());
    let (theory, growth) = match prover.growth(target, finding.as_ref().and_then(|it| it.proof()), extent, &budget) {
        Ok(grown) => grown,
        Err(limit) => return write_picture(output, Err(limit.into())),
    };
    let rounds = Rounds::new(&theory, &growth, &roots);
    let write = |path: &Path, round| match format {
        Written::Picture(format @ (Format::Tikz | Format::Tikzpicture)) => {
            write_picture(path, lay_out_egraph(&rounds.classes(round)).and_then(|it| it.render(format, &budget)))
        }
        Written::Picture(format) => write_picture(path, egraph::by_graphviz(&rounds.classes(round), format, &budget)),
        Written::Json => {
            let text = egraph::json(&rounds.classes(round)).map_err(std::io::Error::from)? + "\n";
            write_file(path, text.as_bytes()).map(|()| Status::Success)
        }
    };
    let Some(folder) = folder else { return write(output, rounds.count() - 1) };
    make_folder(folder)?;
    for round in 0..rounds.count() {
        let name = format!("{round:03}.{}", extension(&format));
        match write(&folder.join(&name), round)? {
            Status::Success => print_beside_files(format_args!("{name}  {}", rounds.heading(round)))?,
            stopped => return Ok(stopped),
        }
        rounds.merges(round).iter().try_for_each(|merge| print_beside_files(format_args!("  {merge}")))?;
    }
    rounds.ending().iter().try_for_each(print_beside_files)?;
    Ok(Status::Success)
}
