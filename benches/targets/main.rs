//! `cargo bench`: runs the binary on inputs made here, and prints its time and memory.

mod ablation;
mod chyp;
mod circuit;
mod families;
mod growth;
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
    /// Divide every size by this number, to try the benchmark out; an `unknown` then counts as wrong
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
    /// Time the package `aff` of this Python [default: python3, if it has the package]
    #[arg(long, value_name = "PYTHON")]
    python: Option<PathBuf>,
    /// Time this build of aff, and not the one that Cargo has made
    #[arg(long, value_name = "AFF", default_value = env!("CARGO_BIN_EXE_aff"), hide_default_value = true)]
    aff: PathBuf,
    /// Also time this other build of aff, in turn with the first
    #[arg(long, value_name = "AFF")]
    against: Option<PathBuf>,
    /// Cargo passes this to every benchmark
    #[arg(long, hide = true)]
    bench: bool,
}

/// A goal whose name says whether it holds.
fn goal(holds: bool, signature: &str, [left, right]: [String; 2]) -> String {
    format!("goal {}equal {signature} {{\n{left}\n}} = {{\n{right}\n}}\n", if holds { "" } else { "not_" })
}

fn main() -> io::Result<ExitCode> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    match &Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        [measure::WATCH, command @ ..] => return measure::watch(command).map(|()| ExitCode::SUCCESS),
        [measure::AS, _, "library", file] => {
            return growth::as_library(file).map(|()| ExitCode::SUCCESS).map_err(io::Error::other);
        }
        [measure::AS, aff, "editor", file, count] => {
            return growth::as_editor(aff, file, count.parse().map_err(io::Error::other)?).map(|()| ExitCode::SUCCESS);
        }
        _ => {}
    }
    let (options, scratch) = (Options::parse(), tempfile::tempdir()?);
    if !options.bench {
        // `cargo test --all-targets` starts this program too, and timings have no place in tests.
        return Ok(ExitCode::SUCCESS);
    }
    if options.ablate {
        return ablation::run(&options).map(|()| ExitCode::SUCCESS);
    }
    let folder = &std::path::absolute(options.keep.as_deref().unwrap_or(scratch.path()))?;
    std::fs::create_dir_all(folder)?;
    let wrong = suite::run(&options, folder)?;
    Ok(ExitCode::from(u8::from(wrong > 0)))
}
