//! Keyword arguments, as the library's types.

use std::time::Duration;

use aff::{Direction, Limits, Relation};

use crate::running::{Outcome, invalid};

/// `timeout` is in seconds, and `memory` in MiB.
pub fn limits(timeout: f64, memory: Option<usize>) -> Outcome<Limits> {
    if timeout.is_nan() || timeout <= 0.0 {
        return Err(invalid(format!("a timeout is a number of seconds above 0, and this is {timeout}")));
    }
    let limits = Limits::default().time(Duration::try_from_secs_f64(timeout).unwrap_or(Duration::MAX));
    Ok(memory.map_or(limits, |memory| limits.memory(memory.saturating_mul(1 << 20))))
}

pub fn relation(sign: &str) -> Outcome<Relation> {
    match sign {
        "=" | "==" => Ok(Relation::Equal),
        "<=" | "≤" => Ok(Relation::AtMost),
        ">=" | "≥" => Ok(Relation::AtLeast),
        _ => Err(invalid(format!("a relation is `=`, `<=` or `>=`, and this is `{sign}`"))),
    }
}

pub fn direction(word: &str) -> Outcome<Direction> {
    match word {
        "right" => Ok(Direction::Right),
        "down" => Ok(Direction::Down),
        "up" => Ok(Direction::Up),
        _ => Err(invalid(format!("a direction is `right`, `down` or `up`, and this is `{word}`"))),
    }
}
