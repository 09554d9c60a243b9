//! From a file that anyone may have written to checked goals.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::format::{self, Document, FORMAT, Header, VERSION, Within};
use super::tables::{Invalid, Tables, number};
use crate::budget::{Budget, Exhausted};
use crate::checker::oracles::{matrices, windows};
use crate::checker::{Certificate, Checker, Distance, Fault, Lemma, Reason, Rejection, SchemaUse, Step};
use crate::language::core::{ClaimId, LawFile, Moves, Name, Program, Role, split_unquoted};
use crate::language::diagram::{Style, Theory};
use crate::readers::typing::{PAIR_SEPARATOR, load_laws, pose_named_pair};
use crate::text::shortened;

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
    #[error("it has version {0} of the format, and this release of aff reads versions 1 to {VERSION}")]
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
    #[error("its moves: {0}")]
    Moves(Invalid),
    #[error("{0}")]
    Bound(Fault),
    #[error("it bounds the distance only by {distance}, and the limit is {limit:.15}")]
    OverLimit { distance: Distance, limit: Distance },
}

impl Flaw {
    /// The limit that stopped the check, if that is all that is wrong.
    pub fn limit(&self) -> Option<Exhausted> {
        match *self {
            Flaw::Invalid(_, Invalid::Exhausted(limit))
            | Flaw::Bound(Fault::Exhausted(limit))
            | Flaw::Rejected(Rejection { fault: Fault::Exhausted(limit), .. }) => Some(limit),
            _ => None,
        }
    }
}

/// A certificate file whose lemmas are still text, so that a flaw in one can be given its place.
pub struct Stored<'a> {
    pub(super) document: Document<&'a RawValue>,
    pub(super) text: &'a str,
}

impl<'a> Stored<'a> {
    pub fn parse(text: &'a str) -> Result<Stored<'a>, Unreadable> {
        let document = serde_json::from_str::<Document<_>>(text);
        let Header { format, version } = match &document {
            Ok(document) => Header { format: document.format.clone(), version: document.version },
            Err(_) => serde_json::from_str(text)?,
        };
        match (&*format, version) {
            (FORMAT, 1..=VERSION) => Ok(Stored { document: document?, text }),
            (FORMAT, _) => Err(Unreadable::Version(version)),
            _ => Err(Unreadable::Malformed(format!("its `format` is not \"{FORMAT}\""))),
        }
    }

    pub fn is_of_this_version(&self) -> bool {
        self.document.version == VERSION
    }

    /// The goals that it says it proves, in order.
    pub fn goals(&self) -> impl ExactSizeIterator<Item = &Name> {
        self.document.goals.iter().map(|goal| &goal.goal)
    }

    /// The program with the claims that the proofs may be about, but that the file itself does not state.
    pub fn complete(&self, mut program: Program) -> Completed {
        for goal in self.goals().filter(|goal| split_unquoted(goal, PAIR_SEPARATOR).is_some()).take(PAIRS) {
            // A pair that cannot be posed is rejected later, as a goal that the file does not have.
            let _ = pose_named_pair(&mut program, goal);
        }
        let goals = FxHashMap::from_iter(program.with_role(Role::Goal).map(|goal| (program[goal].name.clone(), goal)));
        for (name, text) in self.document.laws.iter().take(LAW_FILES).filter(|file| file.1.len() <= LAW_BYTES) {
            // A theory that is built in code keeps the laws that its lemmas cite.
            if program.laws.iter().any(|held| (&held.name, &held.text) == (name, text)) {
                continue;
            }
            // The laws become goals that a proof must prove before it cites them, so their text is not trusted.
            let file = LawFile { name: name.clone(), text: text.clone() };
            load_laws(&file).into_iter().for_each(|laws| program.add_laws(file.clone(), laws));
        }
        // A goal is moved once, so that a short file cannot have the program copied again and again.
        let mut moved = FxHashMap::default();
        for entry in &self.document.goals {
            if let (Some(Within::Moves { mark, angles }), Some(&goal)) = (&entry.within, goals.get(&entry.goal)) {
                moved.entry(goal).or_insert_with(|| moves(*mark, angles).map(|moves| program.add_moved(goal, &moves)));
            }
        }
        Completed { program: Arc::new(program), goals, moved }
    }
}

/// What [`Stored::complete`] gives.
pub struct Completed {
    pub program: Arc<Program>,
    /// The goals that a proof may be of. Laws and moved goals are not among them.
    goals: FxHashMap<Name, ClaimId>,
    moved: FxHashMap<ClaimId, Result<ClaimId, Invalid>>,
}

/// Checks the proofs of a certificate file against a program, in order.
pub struct Verifier<'a> {
    stored: &'a Stored<'a>,
    completed: &'a Completed,
    theory: Theory,
    tables: Tables<'a>,
    checker: Checker,
}

impl<'a> Verifier<'a> {
    pub fn new(completed: &'a Completed, stored: &'a Stored<'a>, budget: &Budget) -> Self {
        let mut theory = Theory::new(completed.program.clone(), Style::Compact);
        let mut tables = Tables::new(&completed.program, stored.text.len());
        tables.fill(&mut theory, &stored.document, budget);
        Verifier { stored, completed, theory, tables, checker: Checker::default() }
    }

    /// Checks the proof at this position of [`Stored::goals`]. It may use the goals that have been proved exactly.
    ///
    /// If it only bounds the distance between the sides, this gives the bound.
    pub fn check(&mut self, position: usize, budget: &Budget) -> Result<Option<Distance>, Flaw> {
        let entry = self.stored.document.goals.get(position).ok_or(Flaw::NoSuchGoal)?;
        let goal = *self.completed.goals.get(&entry.goal).ok_or(Flaw::NoSuchGoal)?;
        let limit = Distance::limit(&self.completed.program);
        let distance = match &entry.within {
            None => return self.exactly(goal, &entry.lemmas, budget).map(|()| None),
            Some(Within::Matrices) => matrices::distance(&mut self.theory, goal, limit, budget),
            Some(Within::Windows(plan)) => windows::distance(&mut self.theory, goal, plan, budget),
            Some(Within::Moves { .. }) => {
                let moved = self.completed.moved[&goal].clone().map_err(Flaw::Moves)?;
                self.exactly(moved, &entry.lemmas, budget)?;
                self.checker.bound(&mut self.theory, goal, moved, budget)
            }
        };
        let distance = distance.map_err(Flaw::Bound)?;
        if distance <= limit { Ok(Some(distance)) } else { Err(Flaw::OverLimit { distance, limit }) }
    }

    fn exactly(&mut self, goal: ClaimId, texts: &[&RawValue], budget: &Budget) -> Result<(), Flaw> {
        self.theory.claim_within(goal, budget).map_err(|limit| Flaw::Invalid(0, limit.into()))?;
        let mut lemmas = Vec::new();
        for (index, text) in texts.iter().enumerate() {
            budget.check().map_err(|limit| Flaw::Invalid(index, limit.into()))?;
            lemmas.push(self.lemma(goal, index, text)?);
        }
        Ok(self.checker.check(&mut self.theory, goal, &Certificate { lemmas }, budget)?)
    }

    fn lemma(&mut self, goal: ClaimId, index: usize, text: &RawValue) -> Result<Lemma, Flaw> {
        let malformed = |step, why| Flaw::Malformed { lemma: index, step, why };
        let invalid = |why| Flaw::Invalid(index, why);
        let format::Lemma::<&RawValue> { states, relation, by } = parse(text).map_err(|why| malformed(None, why))?;
        let reason = match by {
            format::Reason::Steps(steps) => {
                let steps =
                    steps.iter().enumerate().map(|(at, text)| step(text).map_err(|why| malformed(Some(at), why)));
                Reason::Steps(steps.collect::<Result<_, _>>()?)
            }
            format::Reason::Claim(claim) => Reason::Claim(self.tables.instance(&self.theory, &claim).map_err(invalid)?),
            format::Reason::Schema { claim, total, premises, proof } => {
                let instance = self.tables.instance(&self.theory, &claim).map_err(invalid)?;
                Reason::Schema(Box::new(SchemaUse { instance, total, premises, proof }))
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
            format::Reason::Automaton { premises, equivalences, memory } => {
                Reason::Automaton { premises, equivalences, memory }
            }
            format::Reason::Traces => Reason::Traces,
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
        Ok(Lemma { statement, relation, reason })
    }
}

fn moves(mark: u32, angles: &[[format::Number; 2]]) -> Result<Moves, Invalid> {
    let angles = angles.iter().map(|[from, to]| Ok((number(from)?, number(to)?)));
    Ok(Moves { mark, angles: angles.collect::<Result<_, Invalid>>()? })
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
