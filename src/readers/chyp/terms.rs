//! From terms to diagrams.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::parser::{Term, TermKind, WireType, too_wide};
use super::scope::{Place, Table, ambiguous};
use super::wires::{self, DEFAULT, Typed};
use crate::language::core::Type;
use crate::language::diagram::{Draft, Wire};
use crate::language::source::{Diagnostic, Span, limits};
use crate::stack::deep;

/// An index into [`Terms::named`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TermId(usize);

/// What a name stands for.
enum Meaning<'a> {
    Named(&'a Typed),
    /// Output `i` is the input at position `i` of the list.
    Permutation(&'static [u32]),
}

/// The wiring that a word means, unless a file gives it another meaning.
fn built_in(name: &str) -> Option<&'static [u32]> {
    match name {
        "id0" => Some(&[]),
        "id" => Some(&[0]),
        "sw" => Some(&[1, 0]),
        _ => None,
    }
}

/// The terms that have names, and the types of wire that have been met.
pub struct Terms {
    pub table: Table<TermId>,
    named: Vec<Typed>,
    /// The default type is the first.
    pub atoms: IndexSet<Type, FxBuildHasher>,
    /// How much more may be built. A few lines of `let` can double a term many times.
    room: usize,
}

/// A diagram under construction, with what is known of the type of each wire.
struct Builder {
    draft: Draft,
    types: Vec<Option<Type>>,
    /// The types that `id[…]` and `sw[…]` have named.
    annotations: Vec<Type>,
}

impl Builder {
    fn require(&mut self, wire: Wire, wanted: Type, span: Span) -> Result<(), Diagnostic> {
        let found = *self.types[wire.index()].get_or_insert(wanted);
        if found == wanted {
            return Ok(());
        }
        let [found, wanted] = [found, wanted].map(wires::show);
        Err(Diagnostic::new(format!("a wire of type `{found}` goes into one of type `{wanted}`"))
            .at(span, format!("this takes `{wanted}` there")))
    }
}

impl Terms {
    pub fn new() -> Terms {
        let atoms = [Type::atom(DEFAULT)].into_iter().collect();
        Terms { table: Table::new(), named: Vec::new(), atoms, room: limits::CHYP_SIZE }
    }

    pub fn spend(&mut self, size: usize, span: Span) -> Result<(), Diagnostic> {
        self.room = self.room.checked_sub(size).ok_or_else(|| {
            let message = format!("written out, the file is over the limit of {} boxes and wires", limits::CHYP_SIZE);
            Diagnostic::new(message).at(span, "it is passed here")
        })?;
        Ok(())
    }

    pub fn add(&mut self, term: Typed) -> TermId {
        self.named.push(term);
        TermId(self.named.len() - 1)
    }

    pub fn types(&mut self, written: &[WireType]) -> Vec<Type> {
        let types: Vec<Type> = written.iter().copied().map(wires::atom).collect();
        self.atoms.extend(&types);
        types
    }

    /// A draft with this many inputs, for a [`Typed`].
    pub fn draft(&self, inputs: usize) -> Draft {
        Draft::new(vec![self.atoms[0]; inputs])
    }

    fn lookup(&self, place: &Place, name: &str, span: Span) -> Result<Meaning<'_>, Diagnostic> {
        let wiring = built_in(name);
        match self.table.get(place, name, wiring.is_some()) {
            Ok(Some(term)) => Ok(Meaning::Named(&self[term])),
            Ok(None) => wiring.map(Meaning::Permutation).ok_or_else(|| {
                Diagnostic::new(format!("there is no term `{name}` before this"))
                    .at(span, "used here")
                    .help(format!("declare it first, as in `gen {name} : 1 -> 1`"))
                    .suggesting(name, self.table.names(place))
            }),
            Err(_) => Err(Diagnostic::new(ambiguous(name)).at(span, "used here")),
        }
    }

    pub fn translate(&mut self, place: &Place, term: &Term) -> Result<Typed, Diagnostic> {
        let mut size = 0;
        let [width, _] = self.arity(place, term, &mut size)?;
        self.spend(size.saturating_add(width), term.span)?;
        let mut builder = Builder { draft: self.draft(width), types: vec![None; width], annotations: Vec::new() };
        let inputs: Vec<Wire> = builder.draft.input_wires().iter().collect();
        let mut outputs = Vec::new();
        self.build(place, term, &mut builder, &mut &inputs[..], &mut outputs)?;
        self.atoms.extend(builder.annotations);
        Ok(Typed {
            inputs: builder.types[..width].to_vec(),
            outputs: outputs.iter().map(|wire| builder.types[wire.index()]).collect(),
            diagram: builder.draft.finish(outputs),
        })
    }

    /// The numbers of inputs and of outputs. Adds the size of the diagram to `size`.
    fn arity(&self, place: &Place, term: &Term, size: &mut usize) -> Result<[usize; 2], Diagnostic> {
        let found = match &term.kind {
            TermKind::Permutation(order, _) => [order.len(); 2],
            TermKind::Name(name) => match self.lookup(place, name, term.span)? {
                Meaning::Permutation(order) => [order.len(); 2],
                Meaning::Named(Typed { diagram, inputs, outputs }) => {
                    *size = size.saturating_add(diagram.nodes().len() + diagram.wire_count());
                    [inputs.len(), outputs.len()]
                }
            },
            TermKind::Parallel(parts) => deep(|| {
                parts.iter().try_fold([0, 0], |[ins, outs], part| {
                    self.arity(place, part, size).map(|[i, o]| [ins + i, outs + o])
                })
            })?,
            TermKind::Sequence(parts) => {
                let mut whole = deep(|| self.arity(place, &parts[0], size))?;
                for pair in parts.windows(2) {
                    let [inputs, outputs] = deep(|| self.arity(place, &pair[1], size))?;
                    if inputs != whole[1] {
                        return Err(Diagnostic::new("the wires on the two sides of `;` do not match up")
                            .at(pair[1].span, format!("this takes {inputs}"))
                            .at(pair[0].span, format!("this gives {}", whole[1]))
                            .help("`* id` adds a wire that passes by"));
                    }
                    whole[1] = outputs;
                }
                whole
            }
        };
        if found.iter().any(|&wires| wires > limits::CHYP_WIRES) { Err(too_wide(term.span)) } else { Ok(found) }
    }

    /// Adds a term whose arity has been checked. It reads the first of `inputs`, and appends to `outputs`.
    fn build(
        &self,
        place: &Place,
        term: &Term,
        builder: &mut Builder,
        inputs: &mut &[Wire],
        outputs: &mut Vec<Wire>,
    ) -> Result<(), Diagnostic> {
        let mut take = |count: usize| inputs.split_off(..count).unwrap_or_default();
        let mut permute = |wires: &[Wire], order: &[u32]| outputs.extend(order.iter().map(|&at| wires[at as usize]));
        match &term.kind {
            TermKind::Permutation(order, types) => {
                let read = take(order.len());
                for (&wire, ty) in read.iter().zip(types.iter().copied().map(wires::atom)) {
                    builder.require(wire, ty, term.span)?;
                    builder.annotations.push(ty);
                }
                permute(read, order);
            }
            TermKind::Name(name) => match self.lookup(place, name, term.span)? {
                Meaning::Permutation(order) => permute(take(order.len()), order),
                Meaning::Named(named) => {
                    let read = take(named.inputs.len());
                    for (&wire, ty) in read.iter().zip(&named.inputs) {
                        ty.map_or(Ok(()), |ty| builder.require(wire, ty, term.span))?;
                    }
                    let written = builder.draft.inline(&named.diagram, read.iter().copied());
                    builder.types.resize(builder.types.len() + named.diagram.wire_count() - read.len(), None);
                    for (wire, ty) in written.iter().zip(&named.outputs) {
                        builder.types[wire.index()] = ty.or(builder.types[wire.index()]);
                    }
                    outputs.extend(written);
                }
            },
            TermKind::Parallel(parts) => {
                deep(|| parts.iter().try_for_each(|part| self.build(place, part, builder, inputs, outputs)))?
            }
            TermKind::Sequence(parts) => {
                let (mut wires, mut next) = (Vec::new(), Vec::new());
                deep(|| self.build(place, &parts[0], builder, inputs, &mut wires))?;
                for part in &parts[1..] {
                    deep(|| self.build(place, part, builder, &mut &wires[..], &mut next))?;
                    wires.clear();
                    std::mem::swap(&mut wires, &mut next);
                }
                outputs.append(&mut wires);
            }
        }
        Ok(())
    }
}

impl std::ops::Index<TermId> for Terms {
    type Output = Typed;

    fn index(&self, term: TermId) -> &Typed {
        &self.named[term.0]
    }
}
