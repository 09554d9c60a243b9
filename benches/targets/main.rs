//! `cargo bench`: runs the binary on inputs made here, and prints its time and memory beside the targets.

mod ablation;
mod chyp;
mod circuit;
mod families;
mod guarded;
mod measure;
mod stress;
mod suite;
mod table;
mod walks;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use clap::builder::RangedU64ValueParser;

/// Times `aff` as a whole process, checks its verdicts, and prints a Markdown table.
#[derive(Parser)]
#[command(bin_name = "cargo bench --")]
struct Options {
    /// Measure these files, or the files of these folders, instead of the built-in work
    paths: Vec<PathBuf>,
    /// Count the goals of each path that are lost without each tactic
    #[arg(long, requires = "paths")]
    ablate: bool,
    /// Run only this part of the built-in work; may be repeated
    #[arg(long, value_name = "PART", value_parser = suite::PARTS.map(|part| part.0), conflicts_with = "paths")]
    only: Vec<String>,
    /// Divide every size by this number, to try the benchmark out; the targets are then left out
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = RangedU64ValueParser::<usize>::new().range(1..=100))]
    shrink: usize,
    /// Take the median of this many runs
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    runs: usize,
    /// The time allowed for each goal
    #[arg(long, value_name = "SECONDS", default_value = "10")]
    timeout: String,
    /// Leave the inputs in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Time Chyp on the same files, with this Python, which has the package `chyp`
    #[arg(long, value_name = "PYTHON")]
    chyp: Option<PathBuf>,
    /// Compare times with that of `check` by this build of aff, which for the targets is the first release
    #[arg(long, value_name = "AFF")]
    yardstick: Option<PathBuf>,
    /// Cargo passes this to every benchmark
    #[arg(long, hide = true)]
    bench: bool,
}

/// A goal whose name says whether it holds.
fn goal(holds: bool, signature: &str, [left, right]: [String; 2]) -> String {
    format!("goal {}equal {signature} {{\n{left}\n}} = {{\n{right}\n}}\n", if holds { "" } else { "not_" })
}

fn main() -> io::Result<ExitCode> {
    let arguments: Vec<_> = std::env::args_os().collect();
    if arguments.get(1).is_some_and(|first| first == measure::WATCH) {
        return measure::watch(&arguments[2..]).map(|()| ExitCode::SUCCESS);
    }
    let (options, scratch) = (Options::parse(), tempfile::tempdir()?);
    if !options.bench {
        // `cargo test --all-targets` starts this program too, and timings have no place in tests.
        return Ok(ExitCode::SUCCESS);
    }
    if options.ablate {
        return ablation::run(&options).map(|()| ExitCode::SUCCESS);
    }
    let folder = options.keep.as_deref().unwrap_or(scratch.path());
    std::fs::create_dir_all(folder)?;
    let wrong = suite::run(&options, folder)?;
    Ok(ExitCode::from(u8::from(wrong > 0)))
}
