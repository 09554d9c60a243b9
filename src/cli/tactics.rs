//! `aff tactics`, and the options that choose among them.

use super::{Outcome, Status, print};
use crate::prover::{TacticSet, tactics};
use crate::source::Diagnostic;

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
        let known = || tactics().map(|(_, about)| about.name);
        let lists = |names: &[String], name: &str| names.iter().any(|other| other.trim() == name);
        let mut named = self.tactics.iter().flatten().chain(&self.skip).map(|name| name.trim());
        if let Some(name) = named.find(|&name| !name.is_empty() && !known().any(|tactic| tactic == name)) {
            let error = Diagnostic::new(format!("there is no tactic `{name}`")).help("`aff tactics` lists them");
            return Err(error.suggesting(name, known()));
        }
        let is_allowed = |name| self.tactics.as_ref().is_none_or(|only| lists(only, name)) && !lists(&self.skip, name);
        let allowed = tactics().filter(|(_, about)| is_allowed(about.name));
        Ok(allowed.fold(TacticSet::default(), |set, (id, _)| set.with(Some(id))))
    }
}

pub(super) fn run() -> Outcome {
    let width = tactics().map(|(_, about)| about.name.len()).max().unwrap_or(0);
    tactics().try_for_each(|(_, about)| print(format_args!("{:width$}  {}", about.name, about.summary)))?;
    Ok(Status::Success)
}
