//! The procedures and lemmas of `bounds.aff`.

use std::sync::LazyLock;

use crate::budget::Exhausted;
use crate::language::core::{LawFile, Program, Type};
use crate::language::diagram::{Arguments, Gen, Instance, Side, Theory};
use crate::readers::typing::load_laws;
use crate::search::prover::conjecture::try_apart;
use crate::search::prover::proof::{Proof, Rule};

fn file() -> LawFile {
    LawFile { name: "bounds.aff".into(), text: include_str!("bounds.aff").into() }
}

fn add_to(theory: &mut Theory) {
    static PROGRAM: LazyLock<Option<Program>> = LazyLock::new(|| load_laws(&file()).ok());
    let file = file();
    if let Some(program) = &*PROGRAM
        && theory.program().laws.iter().all(|other| other.name != file.name)
    {
        theory.add_laws(file, program.clone());
    }
}

fn at(element: Option<Type>) -> Arguments {
    Arguments { types: element.into_iter().collect(), ..Arguments::default() }
}

/// `element` is the type argument, if it takes one.
pub fn procedure(theory: &mut Theory, name: &str, element: Option<Type>) -> Option<Gen> {
    add_to(theory);
    let callee = theory.program().callee(&file().qualified(name))?;
    theory.call(callee, at(element)).ok()
}

/// A goal of the file, once it is proved with the help of these rules.
pub fn rule(proof: &mut Proof, name: &str, element: Option<Type>, rules: &[Rule]) -> Result<Option<Rule>, Exhausted> {
    add_to(proof.theory);
    let Some(claim) = proof.theory.program().claim(&file().qualified(name)) else { return Ok(None) };
    let Ok(equation) = proof.theory.instance(&Instance { arguments: at(element), ..claim.into() }) else {
        return Ok(None);
    };
    let lemma = proof.book.state(&equation);
    Ok(try_apart(proof, lemma, rules)?.then_some(Rule { lemma, from: Side::Left }))
}
