//! From a file that anyone may have written to checked goals.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::format::{self, Document, FORMAT, Header, PLAIN, VERSION};
use super::migrate::captured_gate_equations;
use super::tables::{Invalid, Tables};
use crate::budget::{Budget, Exhausted};
use crate::checker::{Certificate, Checker, Fault, Lemma, Reason, Rejection, SchemaUse, Step};
use crate::diagram::{Style, Theory};
use crate::lang::{Claim, ClaimId, LawFile, Name, Program, Provenance, Role};
use crate::text::shortened;
use crate::typing::{PAIR_SEPARATOR, load_laws, pose_named_pair};

/// `aff equal` writes the proof of one pair, and each pair adds to the program.
const PAIRS: usize = 16;

/// The most files of laws, and the most bytes of each.
const LAW_FILES: usize = 64;
const LAW_BYTES: usize = 1 << 20;

/// The longest step, in bytes. Reading one takes many times its size.
const STEP_BYTES: usize = 16 << 20;

/// A message that quotes the file is cut at this many characters.
const QUOTED: usize = 300;

/// Why a text is no certificate file.
#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("it is cut short")]
    Truncated,
    #[error("it is not a certificate: {0}")]
    Malformed(String),
    #[error("it has version {0} of the format, and this release of aff reads versions {PLAIN} and {VERSION}")]
    Version(u64),
}

impl From<serde_json::Error> for Unreadable {
    fn from(error: serde_json::Error) -> Self {
        if error.is_eof() {
            Unreadable::Truncated
        } else {
            Unreadable::Malformed(shortened(&error.to_string(), QUOTED))
        }
    }
}

/// Why the proof of one goal is rejected. Lemmas and steps count from 0.
#[derive(Debug, thiserror::Error)]
pub enum Flaw {
    #[error("the file has no such goal")]
    NoSuchGoal,
    #[error("lemma {lemma}{}: {why}", step.map(|step| format!(", step {step}")).unwrap_or_default())]
    Malformed { lemma: usize, step: Option<usize>, why: String },
    #[error("lemma {0}: {1}")]
    Invalid(usize, Invalid),
    #[error("{0}")]
    Rejected(#[from] Rejection),
}

impl Flaw {
    /// The limit that stopped the check, if that is all that is wrong.
    pub fn limit(&self) -> Option<Exhausted> {
        match *self {
            Flaw::Invalid(_, Invalid::Exhausted(limit))
            | Flaw::Rejected(Rejection { fault: Fault::Exhausted(limit), .. }) => Some(limit),
            _ => None,
        }
    }
}

/// A certificate file whose lemmas are still text, so that a flaw in one can be given its place.
pub struct Stored<'a> {
    document: Document<&'a RawValue>,
    bytes: usize,
}

impl<'a> Stored<'a> {
    pub fn parse(text: &'a str) -> Result<Stored<'a>, Unreadable> {
        let document = serde_json::from_str::<Document<_>>(text);
        let Header { format, version } = match &document {
            Ok(document) => Header { format: document.format.clone(), version: document.version },
            Err(_) => serde_json::from_str(text)?,
        };
        match (&*format, version) {
            (FORMAT, PLAIN | VERSION) => Ok(Stored { document: document?, bytes: text.len() }),
            (FORMAT, _) => Err(Unreadable::Version(version)),
            _ => Err(Unreadable::Malformed(format!("its `format` is not \"{FORMAT}\""))),
        }
    }

    /// The goals that it says it proves, in order.
    pub fn goals(&self) -> impl ExactSizeIterator<Item = &Name> {
        self.document.goals.iter().map(|goal| &goal.goal)
    }

    /// The program with the claims that the proofs may be about, but that the file itself does not state.
    pub fn complete(&self, mut program: Program) -> Completed {
        for goal in self.goals().filter(|goal| goal.contains(PAIR_SEPARATOR)).take(PAIRS) {
            // A pair that cannot be posed is rejected later, as a goal that the file does not have.
            let _ = pose_named_pair(&mut program, goal);
        }
        let captured = captured_gate_equations(&mut program);
        for (name, text) in self.document.laws.iter().take(LAW_FILES).filter(|file| file.1.len() <= LAW_BYTES) {
            // The laws become goals that a proof must prove before it cites them, so their text is not trusted.
            let file = LawFile { name: name.clone(), text: text.clone() };
            load_laws(&file).into_iter().for_each(|laws| program.add_laws(file.clone(), laws));
        }
        Completed { program: Arc::new(program), captured }
    }
}

/// What [`Stored::complete`] gives.
pub struct Completed {
    pub program: Arc<Program>,
    /// The other reading of each gate equation.
    captured: FxHashMap<ClaimId, ClaimId>,
}

/// Checks the proofs of a certificate file against a program, in order.
pub struct Verifier<'a> {
    stored: &'a Stored<'a>,
    captured: &'a FxHashMap<ClaimId, ClaimId>,
    theory: Theory,
    tables: Tables<'a>,
    checker: Checker,
}

impl<'a> Verifier<'a> {
    pub fn new(Completed { program, captured }: &'a Completed, stored: &'a Stored<'a>, budget: &Budget) -> Self {
        let (mut theory, mut tables) =
            (Theory::new(program.clone(), Style::Compact), Tables::new(program, stored.bytes));
        tables.fill(&mut theory, &stored.document, budget);
        Verifier { stored, captured, theory, tables, checker: Checker::default() }
    }

    /// Checks the proof at this position of [`Stored::goals`]. It may use the goals that have been accepted.
    pub fn check(&mut self, position: usize, budget: &Budget) -> Result<(), Flaw> {
        let outcome = self.check_citing(position, &FxHashMap::default(), budget);
        if outcome.is_err() && !self.captured.is_empty() && self.check_citing(position, self.captured, budget).is_ok() {
            return Ok(());
        }
        outcome
    }

    /// Checks a proof in which each claim in `readings` stands for the one that it maps to.
    fn check_citing(
        &mut self,
        position: usize,
        readings: &FxHashMap<ClaimId, ClaimId>,
        budget: &Budget,
    ) -> Result<(), Flaw> {
        let entry = self.stored.document.goals.get(position).ok_or(Flaw::NoSuchGoal)?;
        let is_goal = |claim: &Claim| claim.role == Role::Goal && claim.provenance != Provenance::Law;
        let goal = self.tables.claim(&entry.goal).filter(|&goal| is_goal(&self.theory.program()[goal]));
        let (goal, mut lemmas) = (goal.ok_or(Flaw::NoSuchGoal)?, Vec::new());
        self.theory.claim_within(goal, budget).map_err(|limit| Flaw::Invalid(0, limit.into()))?;
        for (index, text) in entry.lemmas.iter().enumerate() {
            budget.check().map_err(|limit| Flaw::Invalid(index, limit.into()))?;
            lemmas.push(self.lemma(goal, index, text, readings)?);
        }
        Ok(self.checker.check(&mut self.theory, goal, &Certificate { lemmas }, budget)?)
    }

    fn lemma(
        &mut self,
        goal: ClaimId,
        index: usize,
        text: &RawValue,
        readings: &FxHashMap<ClaimId, ClaimId>,
    ) -> Result<Lemma, Flaw> {
        let malformed = |step, why| Flaw::Malformed { lemma: index, step, why };
        let invalid = |why| Flaw::Invalid(index, why);
        let format::Lemma::<&RawValue> { states, by } = parse(text).map_err(|why| malformed(None, why))?;
        let reason = match by {
            format::Reason::Steps(steps) => {
                let steps =
                    steps.iter().enumerate().map(|(at, text)| step(text).map_err(|why| malformed(Some(at), why)));
                Reason::Steps(steps.collect::<Result<_, _>>()?)
            }
            format::Reason::Claim(claim) => {
                let mut instance = self.tables.instance(&self.theory, &claim).map_err(invalid)?;
                instance.claim = readings.get(&instance.claim).copied().unwrap_or(instance.claim);
                Reason::Claim(instance)
            }
            format::Reason::Schema { claim, total, proof } => {
                let instance = self.tables.instance(&self.theory, &claim).map_err(invalid)?;
                Reason::Schema(Box::new(SchemaUse { instance, total, proof }))
            }
            format::Reason::Brackets(cited) => Reason::Brackets(cited),
            format::Reason::Chain(links) => Reason::Chain(links),
            format::Reason::Antisymmetry(halves) => Reason::Antisymmetry(halves),
            format::Reason::Hypothesis { approximant, base } => {
                Reason::Hypothesis { approximant: self.tables.def(approximant).map_err(invalid)?, base }
            }
            format::Reason::Induction { approximant, base, step } => {
                Reason::Induction { approximant: self.tables.def(approximant).map_err(invalid)?, base, step }
            }
            format::Reason::Evaluation => Reason::Evaluation,
            format::Reason::Paths(argument) => Reason::Paths(argument),
            format::Reason::Reorder(order) => Reason::Reorder(order),
            format::Reason::Bisimulation(equivalences) => Reason::Bisimulation(equivalences),
        };
        let statement = match (states, &reason) {
            (Some(sides), _) => self.tables.equation(&self.theory, &sides).map_err(invalid)?,
            (None, _) if index == 0 => self.theory.claim(goal),
            (None, Reason::Claim(instance)) => self.theory.instance(instance).map_err(|why| invalid(why.into()))?,
            (None, Reason::Schema(used)) => self.theory.instance(&used.instance).map_err(|why| invalid(why.into()))?,
            (None, _) => return Err(malformed(None, "it states nothing".into())),
        };
        Ok(Lemma { statement, reason })
    }
}

fn step(text: &RawValue) -> Result<Step, String> {
    if text.get().len() > STEP_BYTES {
        return Err(format!("it is past the limit of {} MiB for a step", STEP_BYTES >> 20));
    }
    parse(text)
}

/// Reads a part of the file. A line and a column within that part would only mislead.
fn parse<'a, T: Deserialize<'a>>(text: &'a RawValue) -> Result<T, String> {
    serde_json::from_str(text.get()).map_err(|error| {
        let message = error.to_string();
        shortened(message.rsplit_once(" at line ").map_or(&message, |parts| parts.0), QUOTED)
    })
}
