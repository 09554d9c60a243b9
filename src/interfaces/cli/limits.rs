//! The options that bound the work on a goal.

use std::time::Duration;

use crate::budget::Budget;
use crate::language::core::Program;
use crate::language::source::Diagnostic;

#[derive(clap::Args)]
pub(super) struct Limits {
    /// The time allowed for each goal
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    #[command(flatten)]
    memory: Memory,
}

#[derive(clap::Args)]
pub(super) struct Memory {
    /// Give up when the process has grown to this many MiB
    #[arg(long, value_name = "MIB", default_value_t = 2048, value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
}

impl Memory {
    /// A budget that starts now, of this memory and of any time or so much.
    pub fn budget(&self, time: Option<Duration>) -> Budget {
        time.map_or_else(Budget::unlimited, Budget::lasting).within((self.memory as usize).saturating_mul(1 << 20))
    }
}

impl Limits {
    /// The budget of a goal that starts now.
    pub fn budget(&self) -> Budget {
        self.memory.budget(Some(self.timeout))
    }
}

#[derive(clap::Args)]
pub(super) struct Tolerance {
    /// Allow `within` up to this diamond distance; 0 allows only equality [default: 1e-6 if an angle is an inexact decimal, else 0]
    #[arg(long, value_name = "EPS", value_parser = distance, allow_negative_numbers = true)]
    tolerance: Option<f64>,
}

impl Tolerance {
    pub fn apply(&self, program: &mut Program) -> Result<(), Diagnostic> {
        if self.tolerance.is_some_and(|limit| limit > 0.0) && !program.is_quantum() {
            return Err(Diagnostic::new("`--tolerance` bounds the distance between quantum channels")
                .help("it is for OpenQASM files, and files that import quantum"));
        }
        program.rounding.tolerance = self.tolerance;
        Ok(())
    }
}

fn distance(text: &str) -> Result<f64, &'static str> {
    match text.parse::<f64>() {
        Ok(distance) if distance.is_finite() && distance >= 0.0 => Ok(distance.abs()),
        _ => Err("expected a distance of 0 or more, such as 1e-6"),
    }
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds above 0, such as 5 or 0.25"),
    }
}
