//! A checked file, and what can be done with it without a prover.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;

use super::model::Vetted;
use super::roomy::Roomy;
use super::{Counterexample, Error, ErrorKind, Limits, Model, Picture};
use crate::certificate::{Stored, Unreadable, Verifier};
use crate::diagram::{Style, Theory};
use crate::lang::{self, ClaimId, Role};
use crate::source::{Diagnostic, Source};
use crate::stack::guarded;
use crate::{draw, front, refuter, typing};

/// A file that type-checks, with its imports. It is cheap to clone, and can be shared between threads.
#[derive(Clone)]
pub struct Program(pub(super) Roomy<Arc<lang::Program>>);

impl Program {
    /// Reads a file. It is in Aff, unless its extension is `.chyp`. The path `-` is standard input.
    pub fn load(path: impl AsRef<Path>) -> Result<Program, Error> {
        Program::check(&Source::read(path.as_ref()).map_err(Error::input)?, path.as_ref())
    }

    /// Reads a text as if it were the file `name`, which gives its language and the folder of its imports.
    pub fn from_text(name: &str, text: &str) -> Result<Program, Error> {
        Program::check(&Source::new(name, text), Path::new(name))
    }

    fn check(source: &Source, path: &Path) -> Result<Program, Error> {
        let program = guarded(|| front::load(source, path))?.map_err(Error::input)?;
        Ok(Program(Roomy::new(Arc::new(program))))
    }

    /// The names of the file's own goals, in order.
    pub fn goals(&self) -> impl Iterator<Item = &str> {
        self.0.own_goals().map(|goal| &*goal.name)
    }

    pub(super) fn goal(&self, name: &str) -> Result<ClaimId, Error> {
        let missing = || Diagnostic::new(format!("there is no goal `{name}`")).suggesting(name, self.goals());
        self.0.claim(name).filter(|&claim| self.0[claim].role == Role::Goal).ok_or_else(|| Error::input(missing()))
    }

    /// Checks a certificate, with no search, and returns the goals that it proves, once each. They need not be all the goals.
    ///
    /// It fails at the first proof that is wrong, with [`ErrorKind::Rejected`].
    pub fn verify(&self, certificate: &str, limits: Limits) -> Result<Vec<String>, Error> {
        guarded(|| {
            let source = Source::new("certificate", certificate);
            let stored = Stored::parse(source.text()).map_err(|why| {
                let kind = if matches!(why, Unreadable::Version(_)) { ErrorKind::Input } else { ErrorKind::Rejected };
                Error::new(kind, format_args!("cannot check the certificate: {why}"))
            })?;
            let completed = stored.complete(lang::Program::clone(&self.0));
            let mut verifier = Verifier::new(&completed, &stored, &limits.budget());
            let verified = stored.goals().enumerate().map(|(position, goal)| {
                verifier.check(position, &limits.budget()).map_err(|flaw| match flaw.limit() {
                    Some(limit) => Error::new(ErrorKind::Limit, format_args!("`{goal}` is not checked: {limit}")),
                    None => Error::new(ErrorKind::Rejected, format_args!("the proof of `{goal}` is rejected: {flaw}")),
                })?;
                Ok(goal.to_string())
            });
            Ok(verified.collect::<Result<IndexSet<_>, Error>>()?.into_iter().collect())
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
        guarded(|| {
            let mut program = Arc::clone(&self.0);
            if typing::is_applied(&program, name) {
                typing::pose_applied(Arc::make_mut(&mut program), name).map_err(Error::input)?;
            }
            let target = front::find(&program, name).map_err(Error::input)?;
            let picture = draw::Picture::of_target(&program, target, &draw::Options::default());
            picture.map(Picture).map_err(|why| Error::new(ErrorKind::Limit, why))
        })?
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("goals", &Vec::from_iter(self.goals())).finish_non_exhaustive()
    }
}
