//! What becomes of a goal.

use std::fmt;

use crate::search::refuter;

/// What became of a goal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// The sides are equal in every model of the file. The checker has accepted the proof, and the
    /// [`Prover`](crate::Prover) keeps it.
    Proved,
    /// The sides are circuits with inexact decimal angles, and the checker has bounded their diamond distance by this,
    /// which is at most 10⁻⁶. The goal is no lemma.
    Within(f64),
    /// The sides differ in some model of the file.
    Refuted(Counterexample),
    /// Neither was shown.
    Unknown(Unknown),
}

/// A model of the file, and an input on which the sides of a goal differ there.
///
/// It displays as the command line prints it, with long parts cut short.
#[derive(Clone, Debug)]
pub struct Counterexample {
    text: String,
    input: Vec<(String, String)>,
    model_file: Option<String>,
}

impl Counterexample {
    pub(super) fn new(found: &refuter::Counterexample) -> Counterexample {
        Counterexample { text: found.to_string(), input: found.assignment(), model_file: found.model_file() }
    }

    /// The name of each input of the goal, and its value as Aff writes it.
    pub fn input(&self) -> impl Iterator<Item = (&str, &str)> {
        self.input.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The model, as a file for `aff run --model`; `None` if the input alone shows the difference.
    pub fn model_file(&self) -> Option<&str> {
        self.model_file.as_deref()
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Why a goal is neither proved nor refuted. It displays the reason, and the equation that is left to prove.
#[derive(Clone, Debug)]
pub struct Unknown {
    pub(super) text: String,
    pub(super) hit_limit: bool,
}

impl Unknown {
    /// Whether the time or the memory ran out, so that wider [`Limits`](crate::Limits) might help.
    pub fn hit_limit(&self) -> bool {
        self.hit_limit
    }
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
