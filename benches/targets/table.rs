//! The rows of the Markdown table.

use std::fmt;

use serde::Deserialize;

use crate::measure::Run;

pub const HEAD: &str = "| Work | Verdicts | Time | Memory | Also | Target | Met |\n|---|---|--:|--:|---|---|---|";

/// How the verdicts of some runs compare with the truth. A goal is false if its name starts with `not_`.
#[derive(Clone, Copy, Default)]
pub struct Score {
    pub right: usize,
    pub unknown: usize,
    /// Wrong verdicts, and runs that failed.
    pub wrong: usize,
}

impl Score {
    /// Adds a run of `aff prove --json`.
    pub fn count(&mut self, run: &Run) {
        #[derive(Deserialize)]
        struct Line {
            goal: String,
            verdict: String,
        }
        if !matches!(run.status, Some(0 | 1 | 3)) || run.stdout.is_empty() {
            eprint!("{}", run.stderr);
            self.wrong += 1;
        }
        for line in run.stdout.lines() {
            let line = serde_json::from_str::<Line>(line).ok();
            match line.as_ref().map(|line| (line.goal.starts_with("not_"), line.verdict.as_str())) {
                Some((false, "proved") | (true, "refuted")) => self.right += 1,
                Some((_, "unknown")) => self.unknown += 1,
                _ => self.wrong += 1,
            }
        }
    }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = [(self.right, "right"), (self.unknown, "unknown"), (self.wrong, "**wrong**")];
        let present = counts.iter().filter(|(count, _)| *count > 0).map(|(count, word)| format!("{count} {word}"));
        f.write_str(&Vec::from_iter(present).join(", "))
    }
}

/// One piece of work, and how it went.
pub struct Row {
    pub work: String,
    pub score: Score,
    pub run: Run,
    pub also: String,
    /// Each target in words, and whether it is met.
    pub targets: Vec<(String, bool)>,
}

impl Row {
    pub fn new(work: impl Into<String>, score: Score, run: Run) -> Row {
        Row { work: work.into(), score, run, also: String::new(), targets: Vec::new() }
    }

    pub fn target(mut self, words: impl Into<String>, met: bool) -> Row {
        self.targets.push((words.into(), met));
        self
    }

    pub fn within(self, seconds: f64) -> Row {
        let met = self.run.seconds <= seconds;
        self.target(if seconds < 1.0 { time(seconds) } else { format!("{seconds} s") }, met)
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Row { work, score, run, also, targets } = self;
        let memory = run.megabytes.map(|size| format!("{size:.0} MB")).unwrap_or_default();
        let met = match targets.iter().all(|(_, met)| *met) && score.unknown + score.wrong == 0 {
            _ if targets.is_empty() => "",
            true => "yes",
            false => "**no**",
        };
        let targets = Vec::from_iter(targets.iter().map(|(words, _)| words.as_str())).join(", ");
        write!(f, "| {work} | {score} | {} | {memory} | {also} | {targets} | {met} |", time(run.seconds))
    }
}

pub fn time(seconds: f64) -> String {
    match seconds * 1e3 {
        millis @ ..9.95 => format!("{millis:.1} ms"),
        millis @ ..999.5 => format!("{millis:.0} ms"),
        _ => format!("{seconds:.2} s"),
    }
}

/// `100,000`
pub fn number(number: usize) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", self::number(number / 1000), number % 1000) }
}
