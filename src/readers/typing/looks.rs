//! `draw m, u { shape = dot, colour = red, label = "\mu" }`

use super::callables::Globals;
use super::names::Scope;
use crate::language::core::{COLOURS, Callee, GLYPHS, Glyph, Look, Maths, Name, Program};
use crate::language::source::{Checked, Diagnostic};
use crate::readers::syntax::ast::{Drawing, Setting, Space};

/// Applies a `draw` item to the ops and procedures that it names. What it does not set stays as an earlier one, or an import, had it.
pub(super) fn apply(
    globals: &Globals,
    Drawing { names, settings }: &Drawing,
    looks: &mut std::collections::BTreeMap<Name, Look>,
) -> Checked<()> {
    for &name in names {
        let Some(callable) = globals.callable(name, false)? else { continue };
        // A procedure is drawn with its name, whatever op it stands for in a theory.
        if matches!(callable.callee, Callee::Proc(_)) && globals.names.scope.is_replaced(Space::Callee, name) {
            continue;
        }
        let ports = [&callable.inputs, &callable.outputs].map(|types| types.iter().map(|ty| ty.width()).sum::<usize>());
        let item = globals.names.scope.item(Space::Callee, name, false)?.unwrap_or(name.symbol);
        let look = looks.entry(globals.symbols[item].clone()).or_default();
        for Setting { key, value } in settings {
            match set(look, &globals.symbols[key.symbol], &value.kind, ports) {
                Ok(()) => {}
                // A replaced atom may have several wires.
                Err(Misfit::Ports(_)) if globals.names.scope.is_copied() => {}
                Err(Misfit::Ports(error)) => return Err(error.at(value.span, "here").at(name.span, "this has others")),
                Err(Misfit::Key(error)) => return Err(error.at(key.span, "here")),
                Err(Misfit::Value(error, label)) => return Err(error.at(value.span, label)),
            }
        }
    }
    Ok(())
}

/// What is wrong with a setting.
enum Misfit {
    Key(Diagnostic),
    /// With what to say under the value.
    Value(Diagnostic, &'static str),
    Ports(Diagnostic),
}

/// Applies one setting to the look of a map that has so many input and output wires.
pub fn set_look(look: &mut Look, key: &str, text: &str, ports: [usize; 2]) -> Checked<()> {
    set(look, key, text, ports).map_err(|(Misfit::Key(error) | Misfit::Value(error, _) | Misfit::Ports(error))| error)
}

fn set(look: &mut Look, key: &str, text: &str, ports: [usize; 2]) -> Result<(), Misfit> {
    match key {
        "shape" => {
            let glyph = named(&GLYPHS, "shape", text).map_err(|error| Misfit::Value(error, "here"))?;
            let (needed, wanted) = match glyph {
                Glyph::Cup => ([0, 2], "no input wire and two output wires"),
                Glyph::Cap => ([2, 0], "two input wires and no output wire"),
                _ => (ports, ""),
            };
            if needed != ports {
                return Err(Misfit::Ports(Diagnostic::new(format!("a {text} has {wanted}"))));
            }
            look.glyph = Some(glyph);
        }
        "colour" | "color" => {
            let is_code = |code: &&str| code.len() == 6 && code.bytes().all(|byte| byte.is_ascii_hexdigit());
            let code = text.strip_prefix('#').filter(is_code).and_then(|code| u32::from_str_radix(code, 16).ok());
            let by_name =
                || named(&COLOURS, "colour", text).map_err(|error| Misfit::Value(error, "not a name, nor \"#RRGGBB\""));
            look.fill = Some(code.map_or_else(by_name, Ok)?);
        }
        "label" => look.label = Some(maths(text).map_err(|error| Misfit::Value(error, "here"))?),
        _ => {
            let error = Diagnostic::new(format!("there is no setting `{key}`"));
            return Err(Misfit::Key(error.help("the settings are `shape`, `colour` and `label`")));
        }
    }
    Ok(())
}

/// Applies it to its other names, which are atoms, axioms and goals. The program has all of those by now.
pub(super) fn label(program: &mut Program, scope: Scope, Drawing { names, settings }: &Drawing) -> Checked<()> {
    for &name in names {
        let item = |space| scope.item(space, name, false).map(|item| item.map(|item| scope.symbols[item].clone()));
        if item(Space::Callee)?.is_some_and(|item| program.callee(&item).is_some())
            || scope.is_replaced(Space::Type, name)
        {
            continue;
        }
        let is_atom = |item: &Name| {
            program.atoms.iter().chain(program.constructors.iter().map(|it| &it.name)).any(|it| it == item)
        };
        let (labels, item) = if let Some(atom) = item(Space::Type)?.filter(is_atom) {
            (&mut program.atom_labels, atom)
        } else if let Some(claim) = item(Space::Claim)?.filter(|item| program.claim(item).is_some()) {
            (&mut program.claim_labels, claim)
        } else {
            let spelling = &*scope.symbols[name.symbol];
            let known =
                program.callee_names().chain(program.atoms.iter()).chain(program.claims.iter().map(|it| &it.name));
            let error = Diagnostic::new(format!("there is no procedure, op, atom, axiom or goal `{spelling}`"));
            return Err(error.at(name.span, "not declared").suggesting(spelling, known.map(|known| &**known)));
        };
        for setting in settings {
            if &*scope.symbols[setting.key.symbol] != "label" {
                let error = Diagnostic::new("an atom, an axiom or a goal takes only a `label`");
                return Err(error.at(setting.key.span, "here").at(name.span, "this is no op or procedure"));
            }
            labels.insert(
                item.clone(),
                maths(&setting.value.kind).map_err(|error| error.at(setting.value.span, "here"))?,
            );
        }
    }
    Ok(())
}

fn maths(text: &str) -> Checked<Maths> {
    let help =
        "a label has letters, digits, `^`, `_`, Greek letters, common symbols, accents and `\\mathrm` and its kin";
    Maths::parse(text).map_err(|why| Diagnostic::new(why.to_string()).help(help))
}

fn named<T: Copy>(table: &[(&str, T)], what: &str, name: &str) -> Checked<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or_else(|| {
        let names = Vec::from_iter(table.iter().map(|entry| entry.0));
        Diagnostic::new(format!("there is no {what} `{name}`")).help(format!("the {what}s are {}", names.join(", ")))
    })
}
