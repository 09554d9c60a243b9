//! Says where in a diagram a rule matches.

use crate::language::diagram::{Diagram, Gen, Side, Theory, Wire};
use crate::search::prover::explore::Move;
use crate::search::prover::sheets;
use crate::views::readback::{OneLine, Signature, wire_names};

/// The most characters for the code that is matched.
const EXCERPT: usize = 72;
/// The most enclosing boxes that are named.
const LEVELS: usize = 4;

/// `in the loop on b, in the right arm on b1, at s2 = f(s1)`.
pub(super) fn place(theory: &Theory, diagram: &Diagram, signature: &Signature, found: &Move) -> String {
    let mut known = Vec::new();
    if let Signature::Variables(inputs, _) = signature {
        for var in inputs {
            let alone = var.ty.wires() == [var.ty];
            known.extend(var.ty.wires().iter().map(|_| alone.then(|| var.name.to_string())));
        }
    }
    let (mut sheet, mut parts) = (diagram, Vec::new());
    for &(at, which) in &found.path {
        let (node, names) = (sheet.node(at), names(theory, sheet, &known));
        if let Some((callee, given)) = node.generator.def().and_then(|def| theory[def].kind.call()) {
            let number = if given.maps.len() > 1 { format!(" {}", which + 1) } else { String::new() };
            parts.push(format!("in the bracket{number} of {}", theory.program().callee_name(callee)));
            known.clear();
            sheet = &given.maps[which];
            continue;
        }
        let inner = sheets(theory, node.generator);
        let tested = &names[node.inputs[0].index()];
        known = node.inputs.iter().map(|wire| Some(names[wire.index()].clone())).collect();
        if inner.len() == 1 {
            parts.push(format!("in the loop on {tested}"));
        } else {
            parts.push(format!("in the {} arm on {tested}", ["left", "right"][which]));
            let summand = theory.inputs(Gen::Inject(Side::BOTH[which], theory.inputs(node.generator)[0]));
            known.splice(..1, summand.iter().map(|_| None));
        }
        sheet = &inner[which];
    }
    if parts.len() > LEVELS {
        parts.splice(..parts.len() - LEVELS, [format!("{} boxes down", parts.len() - LEVELS)]);
    }
    let line = OneLine { theory, names: &names(theory, sheet, &known), cap: EXCERPT };
    let wire = |wire: &Wire| match sheet.source(*wire) {
        None => line.names[wire.index()].clone(),
        Some(source) => format!("{} (from {})", line.names[wire.index()], line.nodes(sheet, &[source])),
    };
    parts.push(match (&found.nodes[..], &found.wires[..]) {
        _ if found.is_idle => "as the diagram stands".into(),
        ([], []) => "beside the rest".into(),
        ([], wires) => format!("on {}", wires.iter().map(wire).collect::<Vec<_>>().join(", ")),
        (nodes, _) => format!("at {}", line.nodes(sheet, nodes)),
    });
    parts.join(", ")
}

/// A name for every wire, so that all the matches on a sheet speak of them alike.
fn names(theory: &Theory, sheet: &Diagram, known: &[Option<String>]) -> Vec<String> {
    let types = sheet.wire_types(theory);
    let name = |(at, mut made_up): (usize, String)| {
        known.get(at).cloned().flatten().unwrap_or_else(|| {
            while known.iter().flatten().any(|taken| *taken == made_up) {
                made_up.push('\'');
            }
            made_up
        })
    };
    wire_names(&types).into_iter().enumerate().map(name).collect()
}
