//! Loads the laws of `rules/`. Each is proved before it is used, so a false one cannot enter.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use super::methods::Methods;
use super::normalise::by_simplifying;
use super::proof::{LawText, Laws, Proof, Solve, prove, prove_by};
use crate::budget::{Budget, uninterrupted};
use crate::language::core::{ClaimId, LawFile, Name, Role};
use crate::language::diagram::{Style, Theory};
use crate::language::source::{Diagnostic, RULES};
use crate::readers::typing::load_laws;
use crate::search::refuter;

/// The time for the proof of one law, which every run of the prover pays.
const PATIENCE: Duration = Duration::from_secs(2);

/// The file whose laws are applied to loops, from left to right.
const ITERATION: &str = "iteration.aff";

/// What became of a law.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loading {
    /// Its proof is the checker's step of the same name, which may then be taken.
    Compiled,
    /// The compiled laws and the wiring make its sides the same, so it has nothing left to rewrite.
    Absorbed,
    /// It is proved, and saturation rewrites with it.
    Derived,
    /// It is about loops. Proving those at each start would be slow, so it is proved when saturation first uses it.
    Iteration,
    /// It has premises, and is proved when it is first used too.
    Conditional,
    Refuted,
    Unproved,
}

/// Some files of laws.
#[derive(Debug, Default)]
pub struct Library {
    pub compiled: Laws,
    /// The compiled and the derived laws.
    pub texts: Vec<LawText>,
    /// The laws of iteration.
    pub iteration: Vec<LawText>,
    /// The laws with premises.
    pub conditional: Vec<LawText>,
    /// The laws that saturation has no need of. A person may still apply them.
    pub absorbed: Vec<LawText>,
    /// Every law, with the name of its file.
    pub loadings: Vec<(Name, Name, Loading)>,
    /// What is wrong with the files that do not type-check.
    pub faults: Vec<Diagnostic>,
}

/// The compiled laws that `rules/` states.
pub fn loaded_laws() -> Laws {
    Library::built_in().compiled
}

impl Library {
    /// That of `rules/`.
    pub fn built_in() -> &'static Arc<Library> {
        static LOADED: LazyLock<Arc<Library>> =
            LazyLock::new(|| Arc::new(uninterrupted(|| Library::of(RULES.iter().copied()))));
        &LOADED
    }

    /// The laws that are loaded.
    pub fn all(&self) -> impl Iterator<Item = &LawText> {
        self.texts.iter().chain(&self.absorbed).chain(&self.iteration)
    }

    /// That of these files, each a name and a text. The gate equations are axioms of whoever imports them.
    pub fn of<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Library {
        let mut library = Library::default();
        let methods = Methods::default();
        for (name, text) in files.into_iter().filter(|file| !crate::language::source::is_library(file.0)) {
            let file = LawFile { name: name.into(), text: text.into() };
            let added = library.add(&methods, &file);
            library.faults.extend(added.err());
        }
        library
    }

    fn add(&mut self, methods: &Methods, file: &LawFile) -> Result<(), Diagnostic> {
        let program = Arc::new(load_laws(file)?);
        let mut theory = Theory::new(program.clone(), Style::Compact);
        for claim in program.with_role(Role::Goal) {
            let name = &program[claim].name;
            let loading = match &*file.name {
                _ if !program[claim].relation.is_equal() => Loading::Unproved,
                _ if !program[claim].premises.is_empty() => Loading::Conditional,
                ITERATION => Loading::Iteration,
                _ => judge(methods, &mut theory, claim),
            };
            let is_compiled = loading == Loading::Compiled;
            self.compiled = self.compiled | Laws::named(name).filter(|_| is_compiled).unwrap_or_default();
            let text = LawText { name: name.clone(), file: file.clone(), program: program.clone(), is_compiled };
            match loading {
                Loading::Compiled | Loading::Derived => self.texts.push(text),
                Loading::Iteration => self.iteration.push(text),
                Loading::Conditional => self.conditional.push(text),
                Loading::Absorbed => self.absorbed.push(text),
                Loading::Refuted | Loading::Unproved => {}
            }
            self.loadings.push((file.name.clone(), name.clone(), loading));
        }
        Ok(())
    }
}

/// To be sure that the text of a law and the step of that name are the same law, it proves the text and looks for the step
/// in the proof.
fn judge(methods: &Methods, theory: &mut Theory, claim: ClaimId) -> Loading {
    let step = Laws::named(&theory.program()[claim].name);
    let equation = theory.claim(claim);
    let budget = Budget::lasting(PATIENCE);
    // These proofs take a few steps, and a stalled machine must not be able to switch a compiled law off.
    let mut proof = Proof::new(theory, methods, Laws::ALL, if step.is_some() { Budget::unlimited() } else { budget });
    let [lemma, again] = [(); 2].map(|()| proof.book.add(equation.clone()));
    if step.is_some_and(|step| prove(&mut proof, lemma, 0).is_ok() && proof.ledger.used.contains(step)) {
        Loading::Compiled
    } else if prove_by(&mut proof, again, by_simplifying).is_ok() {
        Loading::Absorbed
    } else if refuter::quick(theory, claim, &equation, &budget).is_some() {
        Loading::Refuted
    } else if methods.prove_law(theory, claim, Laws::ALL, budget).is_some() {
        Loading::Derived
    } else {
        Loading::Unproved
    }
}
