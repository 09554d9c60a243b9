//! Loads the laws of `rules/`. To be sure that the text of a law and the engine's step are the same law, it proves the text
//! and looks for the step in the proof.

use std::sync::{Arc, LazyLock};

use super::proof::{Laws, Proof, TacticSet, prove};
use super::search::Search;
use crate::budget::Budget;
use crate::diagram::{Style, Theory};
use crate::lang::Role;
use crate::source::RULES;
use crate::typing::load_text;

/// The laws that `rules/` states.
pub fn loaded_laws() -> Laws {
    static LOADED: LazyLock<Laws> = LazyLock::new(|| {
        let files = RULES.iter().filter(|file| file.0 != "quantum.aff");
        files.map(|&(name, text)| laws_stated_in(name, text)).fold(Laws::NONE, |all, laws| all | laws)
    });
    *LOADED
}

/// The laws that a file states.
pub fn laws_stated_in(name: &str, text: &str) -> Laws {
    let Ok(program) = load_text(name, text).map(Arc::new) else { return Laws::NONE };
    let mut theory = Theory::new(program.clone(), Style::Compact);
    let search = Search::new(TacticSet::ALL);
    let stated = program.with_role(Role::Axiom).filter_map(|axiom| {
        let law = Laws::named(&program[axiom].name)?;
        let equation = theory.claim(axiom);
        let mut proof = Proof::new(&mut theory, &search, Laws::ALL, Budget::unlimited());
        let lemma = proof.book.add(equation);
        (prove(&mut proof, lemma, 0).is_ok() && proof.used.contains(law)).then_some(law)
    });
    stated.fold(Laws::NONE, |all, law| all | law)
}
