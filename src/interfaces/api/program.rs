//! A checked file, and what can be done with it without a prover.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;

use super::model::Vetted;
use super::roomy::Roomy;
use super::{Counterexample, Direction, Error, ErrorKind, Limits, Model, Picture};
use crate::certificate::{Stored, Unreadable, Verifier, migrate};
use crate::checker::Distance;
use crate::interfaces::front;
use crate::language::core::{self, ClaimId, Role};
use crate::language::diagram::{Style, Theory};
use crate::language::source::{Diagnostic, Source};
use crate::readers::typing;
use crate::search::refuter;
use crate::stack::guarded;

/// A file that type-checks, with its imports. It is cheap to clone, and can be shared between threads.
#[derive(Clone)]
pub struct Program(pub(super) Roomy<Arc<core::Program>>);

impl Program {
    /// Reads a file. It is in Aff, unless its extension is `.chyp` or `.qasm`. The path `-` is standard input.
    pub fn load(path: impl AsRef<Path>) -> Result<Program, Error> {
        Program::check(&Source::read(path.as_ref()).map_err(Error::input)?, path.as_ref())
    }

    /// Reads a text as if it were the file `name`, which gives its language and the folder of its imports.
    pub fn from_text(name: &str, text: &str) -> Result<Program, Error> {
        Program::check(&Source::new(name, text), Path::new(name))
    }

    fn check(source: &Source, path: &Path) -> Result<Program, Error> {
        let program = guarded(|| front::load(source, path))?.map_err(Error::input)?;
        Ok(Program::of(program))
    }

    pub(super) fn of(program: core::Program) -> Program {
        Program(Roomy::new(Arc::new(program)))
    }

    /// The names of the file's own goals, in order.
    pub fn goals(&self) -> impl Iterator<Item = &str> {
        self.0.own_goals().map(|goal| &*goal.name)
    }

    pub(super) fn goal(&self, name: &str) -> Result<ClaimId, Error> {
        let missing = || Diagnostic::new(format!("there is no goal `{name}`")).suggesting(name, self.goals());
        self.0.claim(name).filter(|&claim| self.0[claim].role == Role::Goal).ok_or_else(|| Error::input(missing()))
    }

    /// Checks a certificate, with no search, and returns the goals that it proves exactly, once each. They need not be
    /// all the goals.
    ///
    /// It fails at the first proof that is wrong, with [`ErrorKind::Rejected`].
    pub fn verify(&self, certificate: &str, limits: Limits) -> Result<Vec<String>, Error> {
        let goals = self.replay(certificate, limits)?.into_iter();
        Ok(goals.filter(|goal| goal.1.is_none()).map(|goal| goal.0).collect())
    }

    /// Checks a certificate as [`Program::verify`] does, and returns the goals that it only shows
    /// [within](crate::Verdict::Within) a distance, each with that bound.
    pub fn distances(&self, certificate: &str, limits: Limits) -> Result<Vec<(String, f64)>, Error> {
        let goals = self.replay(certificate, limits)?.into_iter();
        Ok(goals.filter_map(|(goal, bound)| Some((goal, bound?.to_f64()))).collect())
    }

    /// The goals of a certificate, each with its bound unless it is proved exactly.
    fn replay(&self, certificate: &str, limits: Limits) -> Result<IndexMap<String, Option<Distance>>, Error> {
        let unreadable = |why: Unreadable| {
            let kind = if matches!(why, Unreadable::Version(_)) { ErrorKind::Input } else { ErrorKind::Rejected };
            Error::new(kind, format_args!("cannot check the certificate: {why}"))
        };
        guarded(|| {
            let source = Source::new("certificate", certificate);
            let stored = Stored::parse(source.text()).map_err(unreadable)?;
            let migrated = migrate(&stored, &self.0, &|| limits.budget());
            let stored = migrated.as_deref().map_or(Ok(stored), Stored::parse).map_err(unreadable)?;
            let completed = stored.complete(core::Program::clone(&self.0));
            let mut verifier = Verifier::new(&completed, &stored, &limits.budget());
            let mut goals = IndexMap::new();
            for (position, goal) in stored.goals().enumerate() {
                let bound = verifier.check(position, &limits.budget()).map_err(|flaw| match flaw.limit() {
                    Some(limit) => Error::new(ErrorKind::Limit, format_args!("`{goal}` is not checked: {limit}")),
                    None => Error::new(ErrorKind::Rejected, format_args!("the proof of `{goal}` is rejected: {flaw}")),
                })?;
                let least = goals.entry(goal.to_string()).or_insert(bound);
                *least = bound.min(*least);
            }
            Ok(goals)
        })?
    }

    /// Looks in `model` for an input on which the sides of a goal differ.
    ///
    /// A few thousand inputs are all tried, and more are sampled, so `None` proves nothing. The file's axioms and
    /// `total` ops are first confirmed on every input; if one fails, or has too many inputs, the error is of kind
    /// [`ErrorKind::Model`].
    pub fn refute(&self, goal: &str, model: &dyn Model, limits: Limits) -> Result<Option<Counterexample>, Error> {
        let (goal, budget) = (self.goal(goal)?, limits.budget());
        guarded(|| {
            let mut theory = Theory::new(Arc::clone(&self.0), Style::Compact);
            let (equation, model) = (theory.claim(goal), Vetted::new(&self.0, model));
            let found = refuter::in_model(&theory, goal, &equation, &model, &budget);
            match (found, model.into_flaw(), budget.check()) {
                (_, Some(flaw), _) => Err(Error::new(ErrorKind::Model, flaw)),
                (Ok(Some(found)), ..) => Ok(Some(Counterexample::new(&found))),
                (.., Err(limit)) => Err(Error::new(ErrorKind::Limit, limit)),
                (Err(why), ..) => Err(Error::new(ErrorKind::Model, why)),
                (Ok(None), ..) => Ok(None),
            }
        })?
    }

    /// The string diagram of a procedure or an op, or the two sides of a goal or an axiom. A name may have
    /// arguments, as in `map[succ]`.
    pub fn draw(&self, name: &str) -> Result<Picture, Error> {
        self.picture(name, Direction::Right)
    }

    pub(super) fn picture(&self, name: &str, direction: Direction) -> Result<Picture, Error> {
        guarded(|| {
            let mut program = Arc::clone(&self.0);
            if typing::is_applied(&program, name) {
                typing::pose_applied(Arc::make_mut(&mut program), name).map_err(Error::input)?;
            }
            Picture::of_item(&program, front::find(&program, name).map_err(Error::input)?, direction)
        })?
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("goals", &Vec::from_iter(self.goals())).finish_non_exhaustive()
    }
}
