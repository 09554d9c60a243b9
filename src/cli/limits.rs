//! The options that bound the work on a goal.

use std::time::Duration;

use crate::budget::Budget;

#[derive(clap::Args)]
pub(super) struct Limits {
    /// The time allowed for each goal
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
}

impl Limits {
    /// The budget of a goal that starts now.
    pub fn budget(&self) -> Budget {
        Budget::lasting(self.timeout)
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds above 0, such as 5 or 0.25"),
    }
}
