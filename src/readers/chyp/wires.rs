//! The types of wires. A bare `id` or `sw` takes its types from what it is joined to, or else has the default type.

use petgraph::unionfind::UnionFind;

use super::parser::WireType;
use crate::language::core::{Type, TypeKind};
use crate::language::diagram::{Diagram, Draft};
use crate::language::source::{Diagnostic, Span};

/// The atom for Chyp's default type, `u`.
pub const DEFAULT: &str = "W";

/// The atom for a type and a size. Wires of different sizes cannot be joined, so each size is an atom of its own.
pub fn atom(WireType { name, size }: WireType) -> Type {
    let name = match name {
        "u" => DEFAULT,
        // No name in Chyp has a prime.
        DEFAULT => "W'",
        _ => name,
    };
    if size == 1 { Type::atom(name) } else { Type::atom(&format!("{name}^{size}")) }
}

/// An [`atom`] as Chyp writes it.
pub fn show(atom: Type) -> String {
    let TypeKind::Atom(name, _) = atom.kind() else { return String::new() };
    let (name, size) = name.split_at(name.find('^').unwrap_or(name.len()));
    format!("{}{size}", if name == DEFAULT { "u" } else { name.trim_end_matches('\'') })
}

/// A term as a diagram. The wires that are `None` pass straight through it, and may have any type.
#[derive(Clone, PartialEq)]
pub struct Typed {
    /// Its inputs have the default type, whatever `inputs` says.
    pub diagram: Diagram,
    pub inputs: Vec<Option<Type>>,
    pub outputs: Vec<Option<Type>>,
}

impl Typed {
    /// The types of the inputs and of the outputs, where the term stands alone.
    pub fn ends(&self) -> [Vec<Type>; 2] {
        let default = Type::atom(DEFAULT);
        [&self.inputs, &self.outputs].map(|types| types.iter().map(|ty| ty.unwrap_or(default)).collect())
    }

    /// The diagram, with inputs of these types.
    pub fn at(self, inputs: &[Type]) -> Diagram {
        if self.diagram.inputs() == inputs {
            return self.diagram;
        }
        let mut draft = Draft::new(inputs.to_vec());
        let outputs = draft.inline(&self.diagram, draft.input_wires().iter());
        draft.finish(outputs)
    }
}

/// `2 -> 1`, or `A * u -> A` if some wire has a type.
fn signature(term: &Typed) -> String {
    let ends = term.ends();
    let is_plain = ends.iter().flatten().all(|&ty| show(ty) == "u");
    let side = |types: Vec<Type>| match types.len() {
        width if is_plain || width == 0 => width.to_string(),
        _ => types.into_iter().map(show).collect::<Vec<_>>().join(" * "),
    };
    ends.map(side).join(" -> ")
}

fn mismatch(first: &Typed, what: &str, other: &Typed, span: Span) -> Diagnostic {
    let found = signature(other);
    Diagnostic::new(format!("this is {found}, but {what} is {}", signature(first))).at(span, found)
}

/// Checks that `other` has the inputs and outputs of `first`, which errors call `what`, where each stands alone.
pub fn same_ends(first: &Typed, what: &str, other: &Typed, span: Span) -> Result<(), Diagnostic> {
    if first.ends() == other.ends() { Ok(()) } else { Err(mismatch(first, what, other, span)) }
}

/// The input types at which some terms have the same inputs and outputs as `first`, which errors call `what`.
pub fn parallel<'a>(
    first: &'a Typed,
    what: &str,
    others: impl IntoIterator<Item = (&'a Typed, Span)>,
) -> Result<Vec<Type>, Diagnostic> {
    let width = first.inputs.len();
    // The inputs are numbered first, and then the outputs.
    let mut joined = UnionFind::<usize>::new(width + first.outputs.len());
    let mut types: Vec<Option<Type>> = vec![None; width + first.outputs.len()];
    for (term, span) in [(first, Span::default())].into_iter().chain(others) {
        let mut fits = term.inputs.len() == width && term.outputs.len() == first.outputs.len();
        let mut give = |slot: &mut Option<Type>, ty: Option<Type>| {
            fits &= ty.is_none_or(|ty| *slot.get_or_insert(ty) == ty);
        };
        if term.inputs.len() == width && term.outputs.len() == first.outputs.len() {
            for (end, &ty) in term.inputs.iter().chain(&term.outputs).enumerate() {
                give(&mut types[joined.find_mut(end)], ty);
            }
            for (output, wire) in term.diagram.outputs().iter().enumerate().filter(|output| output.1.index() < width) {
                let known = [wire.index(), width + output].map(|end| types[joined.find_mut(end)]);
                joined.union(wire.index(), width + output);
                known.into_iter().for_each(|ty| give(&mut types[joined.find_mut(wire.index())], ty));
            }
        }
        if !fits {
            return Err(mismatch(first, what, term, span));
        }
    }
    let default = Type::atom(DEFAULT);
    Ok((0..width).map(|input| types[joined.find_mut(input)].unwrap_or(default)).collect())
}
