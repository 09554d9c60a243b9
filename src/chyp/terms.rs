//! From terms to diagrams.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::parser::{Term, TermKind, too_wide};
use crate::diagram::{Diagram, Draft, Wire};
use crate::lang::Type;
use crate::source::{Diagnostic, Span, limits};
use crate::stack::deep;

/// The numbers of inputs and of outputs.
pub type Arity = [usize; 2];

pub fn arity(diagram: &Diagram) -> Arity {
    [diagram.inputs().len(), diagram.outputs().len()]
}

/// The terms that have names.
pub struct Terms {
    /// The type of every wire.
    pub atom: Type,
    pub named: IndexMap<String, Arc<Diagram>, FxBuildHasher>,
    /// The namespace that names are looked up in, with its final dot.
    pub prefix: String,
    /// How much more may be built. A few lines of `let` can double a term many times.
    room: usize,
}

impl Terms {
    pub fn new(atom: Type) -> Terms {
        Terms { atom, named: IndexMap::default(), prefix: String::new(), room: limits::CHYP_SIZE }
    }

    pub fn spend(&mut self, size: usize, span: Span) -> Result<(), Diagnostic> {
        self.room = self.room.checked_sub(size).ok_or_else(|| {
            let message = format!("written out, the file is over the limit of {} boxes and wires", limits::CHYP_SIZE);
            Diagnostic::new(message).at(span, "it is passed here")
        })?;
        Ok(())
    }

    fn lookup(&self, name: &str, span: Span) -> Result<&Diagram, Diagnostic> {
        let found =
            if self.prefix.is_empty() { self.named.get(name) } else { self.named.get(&(self.prefix.clone() + name)) };
        found.map(|diagram| &**diagram).ok_or_else(|| {
            Diagnostic::new(format!("there is no term `{name}` before this"))
                .at(span, "used here")
                .help(format!("declare it first, as in `gen {name} : 1 -> 1`"))
                .suggesting(name, self.named.keys().filter_map(|known| known.strip_prefix(&self.prefix)))
        })
    }

    pub fn diagram(&mut self, term: &Term) -> Result<Diagram, Diagnostic> {
        let mut size = 0;
        let [inputs, _] = self.check(term, &mut size)?;
        self.spend(size.saturating_add(inputs), term.span)?;
        let (mut draft, mut outputs) = (Draft::new(vec![self.atom; inputs]), Vec::new());
        let inputs: Vec<Wire> = draft.input_wires().iter().collect();
        self.build(term, &mut draft, &mut &inputs[..], &mut outputs)?;
        Ok(draft.finish(outputs))
    }

    fn check(&self, term: &Term, size: &mut usize) -> Result<Arity, Diagnostic> {
        let found = match &term.kind {
            TermKind::Id => [1, 1],
            TermKind::Permutation(inputs) => [inputs.len(); 2],
            TermKind::Name(name) => {
                let diagram = self.lookup(name, term.span)?;
                *size = size.saturating_add(diagram.nodes().len() + diagram.wire_count());
                arity(diagram)
            }
            TermKind::Parallel(parts) => deep(|| {
                parts
                    .iter()
                    .try_fold([0, 0], |[ins, outs], part| self.check(part, size).map(|[i, o]| [ins + i, outs + o]))
            })?,
            TermKind::Sequence(parts) => {
                let mut whole = deep(|| self.check(&parts[0], size))?;
                for pair in parts.windows(2) {
                    let [inputs, outputs] = deep(|| self.check(&pair[1], size))?;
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

    /// Adds a term that has been checked. It reads the first of `inputs`, and appends to `outputs`.
    fn build(
        &self,
        term: &Term,
        draft: &mut Draft,
        inputs: &mut &[Wire],
        outputs: &mut Vec<Wire>,
    ) -> Result<(), Diagnostic> {
        let mut take = |count: usize| inputs.split_off(..count).unwrap_or_default();
        match &term.kind {
            TermKind::Id => outputs.extend(take(1)),
            TermKind::Permutation(order) => {
                let wires = take(order.len());
                outputs.extend(order.iter().map(|&input| wires[input as usize]));
            }
            TermKind::Name(name) => {
                let diagram = self.lookup(name, term.span)?;
                outputs.extend(draft.inline(diagram, take(diagram.inputs().len()).iter().copied()));
            }
            TermKind::Parallel(parts) => {
                deep(|| parts.iter().try_for_each(|part| self.build(part, draft, inputs, outputs)))?
            }
            TermKind::Sequence(parts) => {
                let (mut wires, mut next) = (Vec::new(), Vec::new());
                deep(|| self.build(&parts[0], draft, inputs, &mut wires))?;
                for part in &parts[1..] {
                    deep(|| self.build(part, draft, &mut &wires[..], &mut next))?;
                    wires.clear();
                    std::mem::swap(&mut wires, &mut next);
                }
                outputs.append(&mut wires);
            }
        }
        Ok(())
    }
}
