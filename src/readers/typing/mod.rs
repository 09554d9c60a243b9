//! From syntax to the typed core: names are resolved, types inferred, affinity checked and sugar expanded.

mod arguments;
mod body;
mod brackets;
mod callables;
mod citations;
mod claims;
mod context;
mod copies;
mod cursor;
mod data;
mod decision;
mod elaborator;
mod expression;
mod imports;
mod inference;
mod instances;
mod items;
mod jumps;
mod listing;
mod looks;
mod loops;
mod matching;
mod meanings;
mod morphism;
mod names;
mod number;
mod operators;
mod pair;
mod patterns;
mod placed;
mod probe;
mod replaced;
mod round;
mod signatures;
mod strict;
mod types;
mod value;
mod variables;
mod wires;

use std::path::Path;

use rustc_hash::FxHashSet;

use crate::language::core::{LawFile, Morphism, OpKind, Primitive, Program, Role, Sides, Type, split_unquoted};
use crate::language::source::{Checked, FileId, Source};
use crate::readers::qasm::Matching;
use crate::readers::syntax::ast::{Item, Space};
use crate::readers::syntax::{Parser, Symbols};
pub use arguments::type_arguments;
pub use cursor::{at_cursor, outline};
pub use imports::files;
pub use instances::Instances;
pub use looks::set_look;
pub use meanings::{Meanings, Origin};
pub use number::parse_number;
pub use pair::{PAIR_SEPARATOR, pose_affinities, pose_claim, pose_pair, pose_term};
use placed::Placed;
pub use probe::{AtCursor, Declared, Local};
use types::TypeNames;
pub use types::{hidden_types, predefined};
pub use value::{WIRE, parse_value, value_of};

/// Checks a text as if it were the file `name`, which is where its imports are looked for.
pub fn load_text(name: &str, text: &str) -> Checked<Program> {
    load_source(&Source::new(name, text), Path::new(name))
}

/// Checks several texts as one file. Each comes with the path from which its imports are looked for.
pub fn load_together<'a>(parts: impl IntoIterator<Item = (&'a Source, &'a Path)>) -> Checked<Program> {
    items::check(imports::gather(parts)?)
}

/// Checks the text of the file at `path`, with its imports.
pub fn load_source(source: &Source, path: &Path) -> Checked<Program> {
    load_together([(source, path)])
}

/// Reads OpenQASM files as one program, whose procedures they are, in this order.
pub fn load_circuits(files: &[(&Source, &Path)], matching: impl Into<Matching>) -> Checked<Program> {
    Ok(Program { is_qasm: true, ..items::check(imports::gather_circuits(files, &matching.into())?)? })
}

/// Checks a file of laws. A law holds in every model, so it may speak only of its parameters, and is a goal
/// though it is written as an axiom.
pub fn load_laws(file: &LawFile) -> Checked<Program> {
    let mut program = items::check(imports::gather_laws(&Source::new(&file.name, &file.text))?)?;
    program
        .claims
        .edit(|claims| claims.iter_mut().filter(|it| it.role == Role::Axiom).for_each(|claim| claim.role = Role::Goal));
    Ok(program)
}

/// Whether the name is a call with arguments, such as `map[succ]` or `append<Nat>`, that is not yet a procedure.
pub fn is_applied(program: &Program, name: &str) -> bool {
    ["[", "<"].iter().any(|bracket| split_unquoted(name, bracket).is_some()) && program.callee(name).is_none()
}

/// Adds a procedure that has such a name and makes that call. Any other name needs none.
pub fn pose_applied(program: &mut Program, name: &str) -> Checked<()> {
    if !is_applied(program, name) {
        return Ok(());
    }
    let source = Source::new("<name>", name);
    let term = parse_term(program, &source, None)?;
    pose_term(program, name.into(), term).map(drop).map_err(|error| error.within(&source))
}

/// Reads a closed term, between these ends if they are given. The program gains the operators that it uses.
pub fn parse_term(program: &mut Program, source: &Source, ends: Option<[Type; 2]>) -> Checked<Morphism> {
    let mut symbols = Symbols::default();
    Parser::whole(source.text(), &mut symbols, Parser::morph)
        .and_then(|morph| operators::declare(program, &symbols).map(|()| morph))
        .and_then(|morph| items::closed_term(program, &morph, &symbols, ends))
        .map_err(|error| error.within(source))
}

/// Adds the goal that [`pose_pair`] gives this name, if the name is of that form.
pub fn pose_named_pair(program: &mut Program, name: &str) -> Checked<()> {
    let Some((left, right)) = split_unquoted(name, PAIR_SEPARATOR) else { return Ok(()) };
    [left, right].into_iter().try_for_each(|name| pose_applied(program, name))?;
    pose_pair(program, [left, right]).map(drop)
}

/// Adds the atoms, ops, procedures and claims of a text to a program, unless there is an error. Their names must be new.
pub fn extend(program: &mut Program, text: &str) -> Checked<()> {
    extend_by(program, text, |_| true)
}

fn extend_by(program: &mut Program, text: &str, is_wanted: fn(&Item) -> bool) -> Checked<()> {
    let (source, mut symbols) = (Source::new("<added>", text), Symbols::default());
    let items = Parser::new(source.text(), &mut symbols).items().map_err(|error| error.within(&source))?;
    let placed = items.into_iter().filter(is_wanted).map(|item| Placed::new(item, &source, FileId::ROOT));
    items::extend(program, &Vec::from_iter(placed), &symbols)
}

/// Whether [`extend`] would give the program that checking its file again with this text gives: the text neither declares
/// a name twice nor changes what one means.
pub fn only_adds(program: &Program, text: &str) -> bool {
    let (mut symbols, mut seen) = (Symbols::default(), FxHashSet::default());
    let Ok(items) = Parser::new(text, &mut symbols).items() else { return false };
    let mut is_new = |space: Space, name: &str| {
        let is_taken = match space {
            Space::Type => program.has_type(name) || matches!(name, "Nat" | "List"),
            Space::Callee => {
                program.callee(name).is_some()
                    || program.notation.constructor(name).is_some()
                    || Primitive::named(name).is_some()
                    || name == "assume"
            }
            Space::Claim => program.claim(name).is_some() || citations::is_law(name),
            Space::Theory => true,
        };
        !is_taken && seen.insert((space, name.to_owned()))
    };
    items
        .iter()
        .all(|item| item.can_be_added() && item.names().all(|(space, name)| is_new(space, &symbols[name.symbol])))
        && data::keeps_notation(&program.notation, text, &symbols)
        && symbols.iter().all(|(_, name)| !program.ambiguous.contains(name))
        // The name of a table has types in it, whose spelling avoids the names of atoms and of type parameters.
        && !(items.iter().any(Item::names_types) && program.ops.iter().any(|op| matches!(op.kind, OpKind::Table(..))))
}

/// The sides of the claims of a text, read with the program's names. Its other items are passed over.
pub fn read_claims(program: &Program, text: &str) -> Checked<Vec<Sides>> {
    let mut scratch = program.clone();
    extend_by(&mut scratch, text, |item| matches!(item, Item::Claim(_)))?;
    Ok(scratch.claims.split_off(program.claims.len()).into_iter().map(|claim| claim.sides).collect())
}

/// Reads a closed type over the program's atoms and aliases. Errors call the text `name`.
pub fn parse_type(program: &Program, name: &str, text: &str) -> Checked<Type> {
    let (source, mut symbols) = (Source::new(name, text), Symbols::default());
    Parser::whole(source.text(), &mut symbols, Parser::ty)
        .and_then(|ty| TypeNames::of(program, &symbols).resolve(&ty, &[]))
        .map_err(|error| error.within(&source))
}

#[cfg(test)]
mod tests;
