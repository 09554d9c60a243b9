//! What a theory holds, and how threads share it. Its terms refer to it, and its other methods are in `theory`.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard};

use rustc_hash::FxHashSet;

use super::roomy::{Roomy, locked};
use super::{Error, Program, Prover};
use crate::language::core::{self, Callee};
use crate::search::prover::Library;
use crate::stack::{guarded, roomy};

/// Atoms, ops and axioms that are declared in code, with the goals that have been proved from them.
///
/// It is a handle: a clone is the same theory, and threads can share it. Any text can be a name.
///
/// ```
/// use aff::{Limits, Qualifier, Relation, Term, Theory, Verdict};
///
/// let theory = Theory::new();
/// let a = theory.atom("A")?;
/// let (m, id) = (theory.op("m", &a.power(2)?, &a, Qualifier::Any)?, Term::id(&a)?);
/// theory.axiom("assoc", &m.tensor(&id)?.then(&m)?, Relation::Equal, &id.tensor(&m)?.then(&m)?)?;
///
/// let balanced = m.tensor(&m)?.then(&m)?;
/// let leaning = id.tensor(&id.tensor(&m)?.then(&m)?)?.then(&m)?;
/// let decision = theory.prove(&balanced, Relation::Equal, &leaning, Limits::default())?;
/// assert!(matches!(decision.verdict(), Verdict::Proved));
/// assert_eq!(decision.uses(), ["assoc"]);
/// # Ok::<(), aff::Error>(())
/// ```
#[derive(Clone)]
pub struct Theory(pub(super) Arc<Roomy<Shared>>);

pub(super) struct Shared {
    /// Whoever changes the program holds this first, and a proof that is to be kept holds it throughout.
    pub prover: Arc<Mutex<Prover>>,
    /// It is held only briefly. Items are only ever added, so the numbers in a term stay right.
    program: Mutex<Arc<core::Program>>,
    /// The ops of [`Theory::fresh_op`], which no name finds.
    pub fresh: Mutex<FxHashSet<Callee>>,
}

impl Theory {
    /// One with nothing in it.
    pub fn new() -> Theory {
        let aliases = crate::readers::typing::predefined().into_iter().collect();
        Theory::from(&Program::of(core::Program { aliases, ..core::Program::default() }))
    }

    /// What has been declared so far. The goals of [`Theory::lemma`] are among its goals.
    pub fn program(&self) -> Program {
        Program(Roomy::new(self.snapshot()))
    }

    pub(super) fn snapshot(&self) -> Arc<core::Program> {
        Arc::clone(&locked(&self.0.program))
    }

    /// `change` must not display a type or a term, since that reads the program.
    pub(super) fn edit<T>(&self, change: impl FnOnce(&mut Arc<core::Program>) -> Result<T, Error>) -> Result<T, Error> {
        let _prover = locked(&self.0.prover);
        guarded(|| change(&mut locked(&self.0.program)))?
    }

    /// Runs `work` on the prover, which first learns of the new items. The theory then has the program that it ends with.
    pub(super) fn with_prover<T>(&self, work: impl FnOnce(&mut Prover) -> Result<T, Error>) -> Result<T, Error> {
        /// The two must number their items alike, even if the work unwinds.
        struct Sharing<'a>(MutexGuard<'a, Prover>, &'a Mutex<Arc<core::Program>>);
        impl Drop for Sharing<'_> {
            fn drop(&mut self) {
                *locked(self.1) = Arc::clone(self.0.engine.theory().program());
            }
        }
        guarded(|| {
            let mut prover = locked(&self.0.prover);
            prover.extend(self.snapshot());
            work(&mut Sharing(prover, &self.0.program).0)
        })?
    }
}

impl Default for Theory {
    fn default() -> Theory {
        Theory::new()
    }
}

impl From<&Program> for Theory {
    /// One that begins with the items of a file.
    fn from(program: &Program) -> Theory {
        // The laws take a few milliseconds, once in a process, which the first goal need not wait for.
        roomy(|| _ = Library::built_in());
        Theory(Arc::new(Roomy::new(Shared {
            prover: Arc::new(Mutex::new(Prover::new(program))),
            program: Mutex::new(Arc::clone(&program.0)),
            fresh: Mutex::default(),
        })))
    }
}

/// A theory is equal only to its clones.
impl PartialEq for Theory {
    fn eq(&self, other: &Theory) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Theory {}

impl fmt::Debug for Theory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Theory").field("axioms", &self.axioms()).field("goals", &self.goals()).finish_non_exhaustive()
    }
}
