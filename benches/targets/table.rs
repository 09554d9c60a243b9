//! The rows of the Markdown table.

use std::fmt;

use serde::Deserialize;

use crate::measure::Run;

pub const HEAD: &str = "| Work | Verdicts | Time | Memory | Also |\n|---|---|--:|--:|---|";

/// How the verdicts of some runs compare with the truth. A goal is false if its name starts with `not_`.
#[derive(Clone, Copy, Default)]
pub struct Score {
    pub right: usize,
    pub unknown: usize,
    /// Wrong verdicts, and runs that failed.
    pub wrong: usize,
}

impl Score {
    pub fn one(is_right: bool) -> Score {
        Score { right: is_right.into(), unknown: 0, wrong: (!is_right).into() }
    }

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
}

impl Row {
    pub fn new(work: impl Into<String>, score: Score, run: Run) -> Row {
        Row { work: work.into(), score, run, also: String::new() }
    }

    /// Notes how it has grown from the same work at a tenth of the size.
    pub fn after(mut self, tenth: &Row) -> Row {
        self.also = format!("from a tenth: time × {:.1}", self.run.seconds / tenth.run.seconds);
        if let Some((large, small)) = self.run.megabytes.zip(tenth.run.megabytes) {
            self.also += &format!(", memory × {:.1}", large / small);
        }
        self.score.wrong += tenth.score.wrong;
        self
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Row { work, score, run, also } = self;
        let memory = run.megabytes.map(|size| format!("{size:.0} MB")).unwrap_or_default();
        let ratio = run.ratio.map(|ratio| format!(" ({ratio:.2} of the other's)")).unwrap_or_default();
        write!(f, "| {work} | {score} | {}{ratio} | {memory} | {also} |", time(run.seconds))
    }
}

pub fn time(seconds: f64) -> String {
    match seconds * 1e3 {
        millis @ ..0.995 => format!("{millis:.2} ms"),
        millis @ ..9.95 => format!("{millis:.1} ms"),
        millis @ ..999.5 => format!("{millis:.0} ms"),
        _ => format!("{seconds:.2} s"),
    }
}

/// `100,000`
pub fn number(number: usize) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", self::number(number / 1000), number % 1000) }
}
