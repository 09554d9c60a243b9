//! `aff tactics`, and the options that choose among them.

use super::{Outcome, Status, print};
use crate::language::source::Diagnostic;
use crate::search::prover::{Tactic, TacticSet};

#[derive(clap::Args)]
pub(super) struct Choice {
    /// Use only these tactics; `aff tactics` lists them
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    tactics: Option<Vec<String>>,
    /// Use all the tactics but these
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    skip: Vec<String>,
}

impl Choice {
    pub fn allowed(&self) -> Result<TacticSet, Diagnostic> {
        let known = || Tactic::ALL.iter().map(|tactic| tactic.name());
        let lists = |names: &[String], name: &str| names.iter().any(|other| other.trim() == name);
        let mut named = self.tactics.iter().flatten().chain(&self.skip).map(|name| name.trim());
        if let Some(name) = named.find(|&name| !name.is_empty() && !known().any(|tactic| tactic == name)) {
            let error = Diagnostic::new(format!("there is no tactic `{name}`")).help("`aff tactics` lists them");
            return Err(error.suggesting(name, known()));
        }
        let is_allowed = |name| self.tactics.as_ref().is_none_or(|only| lists(only, name)) && !lists(&self.skip, name);
        Ok(Tactic::ALL.iter().copied().filter(|tactic| is_allowed(tactic.name())).collect())
    }
}

pub(super) fn run() -> Outcome {
    let width = Tactic::ALL.iter().map(|tactic| tactic.name().len()).max().unwrap_or(0);
    Tactic::ALL.iter().try_for_each(|tactic| print(format_args!("{:width$}  {}", tactic.name(), tactic.summary())))?;
    Ok(Status::Success)
}
