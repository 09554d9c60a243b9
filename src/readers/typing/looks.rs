//! `draw m, u { shape = dot, colour = red, label = "\mu" }`

use super::callables::Globals;
use crate::language::core::{COLOURS, GLYPHS, Glyph, Look, Maths, Name};
use crate::language::source::{Checked, Diagnostic};
use crate::readers::syntax::ast::{Drawing, Setting};

/// Applies a `draw` item. What it does not set stays as an earlier one, or an import, had it.
pub(super) fn apply(
    globals: &Globals,
    Drawing { names, settings }: &Drawing,
    looks: &mut std::collections::BTreeMap<Name, Look>,
) -> Checked<()> {
    for &name in names {
        let callable = globals.callable(name, false)?.ok_or_else(|| globals.no_callee(name, [].into_iter()))?;
        let ports = [&callable.inputs, &callable.outputs].map(|types| types.iter().map(|ty| ty.width()).sum::<usize>());
        let item =
            globals.names.scope.item(crate::readers::syntax::ast::Space::Callee, name, false)?.unwrap_or(name.symbol);
        let look = looks.entry(globals.symbols[item].clone()).or_default();
        for Setting { key, value } in settings {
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
                    if needed != ports {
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
                "label" => {
                    let help = "a label has letters, digits, `^`, `_`, Greek letters, common symbols, accents and `\\mathrm` and its kin";
                    look.label = Some(Maths::parse(text).map_err(|why| fault(why.to_string()).help(help))?);
                }
                other => {
                    let error = Diagnostic::new(format!("there is no setting `{other}`")).at(key.span, "here");
                    return Err(error.help("the settings are `shape`, `colour` and `label`"));
                }
            }
        }
    }
    Ok(())
}

fn named<T: Copy>(table: &[(&str, T)], what: &str, name: &str) -> Checked<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or_else(|| {
        let names = Vec::from_iter(table.iter().map(|entry| entry.0));
        Diagnostic::new(format!("there is no {what} `{name}`")).help(format!("the {what}s are {}", names.join(", ")))
    })
}
