//! What each tactic is worth: the goals that are no longer settled when it is skipped.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;

use crate::Options;

/// A lost goal may cost a whole timeout, so counting stops here.
const ENOUGH: usize = 5;

/// A line of `aff prove --json`.
#[derive(Deserialize)]
struct Finding {
    goal: String,
    verdict: String,
    #[serde(default)]
    tactics: Vec<String>,
}

/// What all the tactics together make of a file.
struct Baseline {
    file: PathBuf,
    settled: BTreeSet<String>,
    used: BTreeSet<String>,
}

/// The goals of a file that are settled without the tactic `skipped`.
fn settled(options: &Options, file: &Path, skipped: &str) -> io::Result<Vec<Finding>> {
    let flags = ["--json", "--no-hints", "--timeout", &options.timeout, "--skip", skipped];
    let output = Command::new(&options.aff).arg("prove").arg(file).args(flags).output()?;
    let lines = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    let mut findings = lines.collect::<Result<Vec<Finding>, _>>()?;
    findings.retain(|finding| finding.verdict != "unknown");
    let is_wrong = |finding: &Finding| finding.verdict == "proved" && finding.goal.starts_with("not_");
    if !matches!(output.status.code(), Some(0 | 1 | 3)) || findings.iter().any(is_wrong) {
        return Err(io::Error::other(format!("{}: an error or a false proof with --skip={skipped}", file.display())));
    }
    Ok(findings)
}

fn baselines(options: &Options, suite: &Path) -> io::Result<Vec<Baseline>> {
    let mut files = vec![suite.to_path_buf()];
    if suite.is_dir() {
        files = suite.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
        files.retain(|file| file.extension().is_some_and(|extension| extension == "aff" || extension == "chyp"));
        files.sort();
    }
    // A file that is only there to be imported has no goals, and `aff prove` refuses it.
    let states_goal =
        |line: &str| ["goal ", "rewrite ", "theorem ", "lemma "].iter().any(|word| line.starts_with(word));
    files.retain(|file| std::fs::read_to_string(file).map_or(true, |text| text.lines().any(states_goal)));
    let baseline = |file: PathBuf| {
        let findings = settled(options, &file, "")?;
        let used = findings.iter().flat_map(|finding| finding.tactics.clone()).collect();
        Ok(Baseline { file, settled: findings.into_iter().map(|finding| finding.goal).collect(), used })
    };
    files.into_iter().map(baseline).collect()
}

/// How many goals of these files need the tactic, up to [`ENOUGH`]. Each is named on standard error.
fn losses<'a>(options: &Options, files: impl Iterator<Item = &'a Baseline>, tactic: &str) -> io::Result<usize> {
    let mut lost = 0;
    for baseline in files.filter(|baseline| !baseline.settled.is_empty()) {
        let still = settled(options, &baseline.file, tactic)?.into_iter().map(|finding| finding.goal).collect();
        for goal in baseline.settled.difference(&still) {
            writeln!(io::stderr(), "{tactic}: {}: {goal}", baseline.file.display())?;
            lost += 1;
        }
        if lost >= ENOUGH {
            break;
        }
    }
    Ok(lost)
}

/// Prints a row for each tactic, with a column for each of the paths.
pub fn run(options: &Options) -> io::Result<()> {
    let suites = options.paths.iter().map(|suite| baselines(options, suite)).collect::<io::Result<Vec<_>>>()?;
    let print = |first: &str, cells: Vec<String>| writeln!(io::stdout(), "| {first} | {} |", cells.join(" | "));
    let name = |path: &PathBuf| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let total = |suite: &Vec<Baseline>| suite.iter().map(|file| file.settled.len()).sum::<usize>().to_string();
    print("Lost without", options.paths.iter().map(name).collect())?;
    writeln!(io::stdout(), "|---|{}", "--:|".repeat(suites.len()))?;
    print("(Settled with all)", suites.iter().map(total).collect())?;
    let listing = Command::new(&options.aff).arg("tactics").output()?.stdout;
    for tactic in String::from_utf8_lossy(&listing).lines().filter_map(|line| line.split(' ').next()) {
        // A tactic that only directs others has no steps in any proof, so any file may depend on it.
        let takes_steps = suites.iter().flatten().any(|file| file.used.contains(tactic));
        let cell = |suite: &Vec<Baseline>| {
            let files = suite.iter().filter(|file| !takes_steps || file.used.contains(tactic));
            Ok(match losses(options, files, tactic)? {
                0 => String::new(),
                ENOUGH.. => format!("{ENOUGH}+"),
                lost => lost.to_string(),
            })
        };
        print(&format!("`{tactic}`"), suites.iter().map(cell).collect::<io::Result<_>>()?)?;
    }
    Ok(())
}
