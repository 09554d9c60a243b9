//! `aff verify`

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::limits::{Limits, Tolerance};
use super::{Outcome, Status, load, print};
use crate::certificate::{Flaw, Stored, Unreadable, Verifier, migrate};
use crate::checker::Distance;
use crate::interfaces::circuits::{Circuits, File, Wording};
use crate::language::core::Name;
use crate::language::source::{Diagnostic, Source, limits};
use crate::readers::typing::PAIR_SEPARATOR;
use crate::text::counted;

#[derive(clap::Args)]
#[command(
    override_usage = "aff verify [OPTIONS] <FILE> <CERT>\n       aff verify [OPTIONS] <A.qasm> <B.qasm> <CERT>",
    after_help = "Example:\n  aff prove lists.aff --cert lists.json\n  aff verify lists.aff lists.json"
)]
pub(super) struct Arguments {
    /// The file whose goals are said to be proved; `-` is standard input
    file: PathBuf,
    /// What `--cert` wrote, after the second file if two were compared; `-` is standard input
    #[arg(value_name = "CERT", num_args = 1..=2, required = true)]
    rest: Vec<PathBuf>,
    #[command(flatten)]
    circuits: Circuits,
    /// Exit with 1 unless every goal of the file is verified
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    tolerance: Tolerance,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let (partner, cert) = match &arguments.rest[..] {
        [cert] => arguments.circuits.refuse().map(|()| (None, cert))?,
        [partner, cert]
            if [&arguments.file, partner].into_iter().any(|path| crate::readers::qasm::has_extension(path)) =>
        {
            (Some(partner), cert)
        }
        _ => return Err(Diagnostic::new("give FILE and CERT, or two `.qasm` files and CERT").into()),
    };
    if [&arguments.file, cert].iter().all(|path| path.as_os_str() == "-") {
        return Err(Diagnostic::new("FILE and CERT cannot both be standard input").into());
    }
    let files = match partner {
        Some(partner) => Some([File::read(&arguments.file)?, File::read(partner)?]),
        None => None,
    };
    let mut program = match &files {
        Some(files) => arguments.circuits.load(files.each_ref(), Wording::Command)?,
        None => load(&arguments.file)?,
    };
    arguments.tolerance.apply(&mut program)?;
    // Two files have one goal, so a certificate of anything else must not pass for it.
    let compared = partner.map(|_| Vec::from_iter(program.procs.iter().map(|proc| &*proc.name)).join(PAIR_SEPARATOR));
    let source = Source::read_up_to(cert, limits::CERTIFICATE_BYTES)?;
    let reject = |why: &dyn std::fmt::Display| {
        print(printable(&format!("{}: rejected: {why}", source.name())))?;
        Ok(Status::Refuted)
    };
    let stored = match Stored::parse(source.text()) {
        Ok(stored) if stored.goals().len() == 0 => return reject(&"it proves no goal"),
        Ok(stored) => stored,
        Err(why @ Unreadable::Version(_)) => {
            return Err(Diagnostic::new(format!("cannot check {}: {why}", source.name())).into());
        }
        Err(why) => return reject(&why),
    };
    if let Some(goal) = compared.filter(|goal| !stored.goals().all(|listed| **listed == **goal)) {
        return reject(&format!("it is not about `{goal}`"));
    }
    if let Some(files) =
        files.filter(|_| !stored.is_of_this_version() && program.ops.iter().any(|op| op.opaque_gate().is_some()))
    {
        let mut circuits = arguments.circuits.clone();
        circuits.keeps_delays = true;
        program = circuits.load(files.each_ref(), Wording::Command)?;
        arguments.tolerance.apply(&mut program)?;
    }
    let migrated = migrate(&stored, &program, &|| arguments.limits.budget());
    let stored = match migrated.as_deref().map_or(Ok(stored), Stored::parse) {
        Ok(stored) => stored,
        Err(why) => return reject(&why),
    };
    let completed = stored.complete(program);
    let program = &completed.program;
    let mut verifier = Verifier::new(&completed, &stored, &arguments.limits.budget());
    // A goal that is listed several times is verified only if each of its proofs is.
    let mut outcomes = FxHashMap::<&Name, Status>::default();
    let last: FxHashMap<&Name, usize> = stored.goals().zip(0..).collect();
    let mut flaws = FxHashMap::<&Name, Flaw>::default();
    // The least bound of each goal. An exact proof has none, which is least of all.
    let mut bounds = FxHashMap::<&Name, Option<Distance>>::default();
    for (position, goal) in stored.goals().enumerate() {
        match verifier.check(position, &arguments.limits.budget()) {
            Ok(bound) => _ = bounds.entry(goal).and_modify(|least| *least = bound.min(*least)).or_insert(bound),
            Err(flaw) if flaws.get(goal).is_none_or(|earlier| earlier.limit().is_some()) => {
                _ = flaws.insert(goal, flaw)
            }
            Err(_) => {}
        }
        if last[goal] == position {
            let (line, status) = match flaws.remove(goal).map(|flaw| (flaw.limit(), flaw)) {
                None => match bounds[goal] {
                    Some(distance) => (format!("within {distance}"), Status::Success),
                    None => ("verified".into(), Status::Success),
                },
                Some((Some(limit), _)) => (format!("not checked: {limit}"), Status::Unknown),
                Some((None, flaw)) => (format!("rejected: {flaw}"), Status::Refuted),
            };
            print(printable(&format!("{goal}: {line}")))?;
            outcomes.insert(goal, status);
        }
    }
    let uncovered: Vec<_> = program.own_goals().filter(|goal| !outcomes.contains_key(&goal.name)).collect();
    uncovered.iter().try_for_each(|goal| print(format_args!("{}: not covered", goal.name)))?;
    let count = |status| outcomes.values().filter(|&&own| own == status).count();
    let unchecked = match count(Status::Unknown) {
        0 => String::new(),
        count => format!(", {count} not checked"),
    };
    let bounded = bounds.iter().filter(|(goal, bound)| bound.is_some() && outcomes[*goal] == Status::Success).count();
    let within = if bounded > 0 { format!(", {bounded} within") } else { String::new() };
    print(format_args!(
        "{}: {} verified{within}, {} rejected, {} not covered{unchecked}",
        counted(outcomes.len() + uncovered.len(), "goal"),
        count(Status::Success) - bounded,
        count(Status::Refuted),
        uncovered.len()
    ))?;
    if arguments.all && program.own_goals().any(|goal| outcomes.get(&goal.name) != Some(&Status::Success)) {
        return Ok(Status::Refuted);
    }
    Ok(outcomes.into_values().fold(Status::Success, Status::and))
}

/// A line that quotes the certificate, which must not be able to forge another line.
fn printable(line: &str) -> String {
    line.replace(|c: char| c.is_control() || (c.is_whitespace() && c != ' '), "\u{fffd}")
}
