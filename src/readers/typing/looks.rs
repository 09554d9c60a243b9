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
        for setting @ Setting { key, value } in settings {
            let text = value.kind.as_str();
            let fault = |message: String| Diagnostic::new(message).at(value.span, "here");
            match &*globals.symbols[key.symbol] {
                "shape" => {
                    let glyph = named(&GLYPHS, "shape", text).map_err(|error| error.at(value.span, "here"))?;
                    let (needed, wanted) = match glyph {
                        Glyph::Cup => ([0, 2], "no input wire and two output wires"),
                        Glyph::Cap => ([2, 0], "two input wires and no output wire"),
                        _ => (ports, ""),
                    };
                    // A replaced atom may have several wires.
                    if needed != ports && globals.names.scope.is_copied() {
                        continue;
                    } else if needed != ports {
                        return Err(fault(format!("a {text} has {wanted}")).at(name.span, "this has others"));
                    }
                    look.glyph = Some(glyph);
                }
                "colour" | "color" => {
                    let is_code = |code: &&str| code.len() == 6 && code.bytes().all(|byte| byte.is_ascii_hexdigit());
                    let code =
                        text.strip_prefix('#').filter(is_code).and_then(|code| u32::from_str_radix(code, 16).ok());
                    let by_name = || {
                        named(&COLOURS, "colour", text)
                            .map_err(|error| error.at(value.span, "not a name, nor \"#RRGGBB\""))
                    };
                    look.fill = Some(code.map_or_else(by_name, Ok)?);
                }
                "label" => look.label = Some(maths(setting)?),
                other => {
                    let error = Diagnostic::new(format!("there is no setting `{other}`")).at(key.span, "here");
                    return Err(error.help("the settings are `shape`, `colour` and `label`"));
                }
            }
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
            labels.insert(item.clone(), maths(setting)?);
        }
    }
    Ok(())
}

fn maths(Setting { value, .. }: &Setting) -> Checked<Maths> {
    let help =
        "a label has letters, digits, `^`, `_`, Greek letters, common symbols, accents and `\\mathrm` and its kin";
    Maths::parse(&value.kind).map_err(|why| Diagnostic::new(why.to_string()).at(value.span, "here").help(help))
}

fn named<T: Copy>(table: &[(&str, T)], what: &str, name: &str) -> Checked<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or_else(|| {
        let names = Vec::from_iter(table.iter().map(|entry| entry.0));
        Diagnostic::new(format!("there is no {what} `{name}`")).help(format!("the {what}s are {}", names.join(", ")))
    })
}
