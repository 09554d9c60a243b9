//! The options that bound the work on a goal.

use std::time::Duration;

use crate::budget::Budget;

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
    /// A budget of memory alone.
    pub fn budget(&self) -> Budget {
        Budget::unlimited().within(self.bytes())
    }

    fn bytes(&self) -> usize {
        (self.memory as usize).saturating_mul(1 << 20)
    }
}

impl Limits {
    /// The budget of a goal that starts now.
    pub fn budget(&self) -> Budget {
        Budget::lasting(self.timeout).within(self.memory.bytes())
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds above 0, such as 5 or 0.25"),
    }
}
