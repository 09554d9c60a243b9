//! A diagram of ops as a program, and as a Chyp term.

use super::wires;
use crate::language::core::{Body, Callee, Name, OpId, Program, Term, Type, TypeKind, Var, Variable};
use crate::language::diagram::{Diagram, Gen, Wire};

/// Writes diagrams as programs. The inputs are `x0`, `x1`, … and the outputs `y0`, `y1`, …
#[derive(Default)]
pub struct Programs {
    /// The names `x0`…, `y0`… and `t0`… that have been needed.
    names: [Vec<Name>; 3],
}

/// The types of the tuples of a tuple's last wires, from all of them down to one.
fn suffixes(tuple: Type) -> Vec<Type> {
    let rest = |ty: &Type| if let TypeKind::Tensor(_, rest) = ty.kind() { Some(*rest) } else { None };
    std::iter::successors(Some(tuple), rest).collect()
}

impl Programs {
    fn variable(&mut self, body: &mut Body, letter: usize, number: usize, ty: Type) -> Var {
        let names = &mut self.names[letter];
        names.extend((names.len()..=number).map(|next| Name::from(format!("{}{next}", ["x", "y", "t"][letter]))));
        body.variables.push(Variable { name: names[number].clone(), ty });
        Var(body.variables.len() as u32 - 1)
    }

    fn temporary(&mut self, body: &mut Body, ty: Type) -> Var {
        self.variable(body, 2, body.variables.len() - body.inputs.len(), ty)
    }

    pub fn body(&mut self, program: &Program, diagram: &Diagram) -> Body {
        let mut body = Body::default();
        let inputs = diagram.inputs().iter().enumerate();
        let mut wires: Vec<Var> = inputs.map(|(at, &ty)| self.variable(&mut body, 0, at, ty)).collect();
        body.inputs = wires.clone();
        for node in diagram.nodes() {
            let Gen::Op(op) = node.generator else { continue };
            let mut arguments = node.inputs.iter().rev().map(|wire| wires[wire.index()]);
            let mut from = arguments.next().unwrap_or_else(|| {
                let unit = self.temporary(&mut body, Type::unit());
                body.terms.push(Term::NewUnit(unit));
                unit
            });
            for (first, ty) in arguments.zip(suffixes(program[op].source).into_iter().rev().skip(1)) {
                let to = self.temporary(&mut body, ty);
                body.terms.push(Term::Pair { to, first, second: std::mem::replace(&mut from, to) });
            }
            let target = program[op].target;
            let mut rest = self.temporary(&mut body, target);
            body.terms.push(Term::Call { to: rest, callee: Callee::Op(op), types: [].into(), from });
            for (&head, tail) in target.wires().iter().zip(suffixes(target).into_iter().skip(1)) {
                let first = self.temporary(&mut body, head);
                let second = self.temporary(&mut body, tail);
                body.terms.push(Term::Unpair { first, second, from: std::mem::replace(&mut rest, second) });
                wires.push(first);
            }
            if node.outputs.is_empty() { body.terms.push(Term::Discard(rest)) } else { wires.push(rest) }
        }
        for (at, wire) in diagram.outputs().iter().enumerate() {
            let from = wires[wire.index()];
            let ty = body[from].ty;
            let to = self.variable(&mut body, 1, at, ty);
            body.terms.push(Term::Move { to, from });
            body.outputs.push(to);
        }
        body
    }
}

/// Layers of boxes, with a permutation between them where wires cross.
///
/// Where a file hides `id`, `id0` or `sw`, the wiring is written `in_full`, with brackets.
pub fn term(program: &Program, diagram: &Diagram, name_of: impl Fn(OpId) -> String, in_full: bool) -> String {
    let mut types = diagram.inputs().to_vec();
    for node in diagram.nodes() {
        if let Gen::Op(op) = node.generator {
            types.extend(program[op].target.wires());
        }
    }
    let id = |wire: &Wire| if in_full { format!("id[{}]", wires::show(types[wire.index()])) } else { "id".into() };
    let permutation = |from: &[Wire], to: &[Wire]| {
        let (moved, order) = permutation(from, to)?;
        let swap = if order.len() == 2 && !in_full { "sw".into() } else { format!("sw[{}]", order.join(", ")) };
        let parts = to[..moved.start].iter().map(id).chain([swap]).chain(to[moved.end..].iter().map(id));
        Some(parts.collect::<Vec<_>>().join(" * "))
    };
    let (mut depths, mut layers) = (vec![0; diagram.inputs().len()], Vec::<Vec<usize>>::new());
    for (index, node) in diagram.nodes().enumerate() {
        let depth = node.inputs.iter().map(|wire| depths[wire.index()]).max().unwrap_or(0);
        depths.extend(node.outputs.iter().map(|_| depth + 1));
        layers.resize(layers.len().max(depth + 1), Vec::new());
        layers[depth].push(index);
    }
    let (mut wires, mut parts): (Vec<Wire>, _) = (diagram.input_wires().iter().collect(), Vec::new());
    let mut readers = vec![None; diagram.wire_count()];
    for layer in layers {
        layer
            .iter()
            .for_each(|&index| diagram.node(index).inputs.iter().for_each(|wire| readers[wire.index()] = Some(index)));
        // A box lies where its first input is, and one with no input comes last.
        let places = wires.iter().filter_map(|&wire| match readers[wire.index()] {
            None => Some(Err(wire)),
            Some(index) => (diagram.node(index).inputs[0] == wire).then_some(Ok(index)),
        });
        let sources = layer.iter().filter(|&&index| diagram.node(index).inputs.is_empty()).map(|&index| Ok(index));
        let (mut read, mut names, mut written) = (Vec::new(), Vec::new(), Vec::new());
        for place in places.chain(sources) {
            match place.map(|index| diagram.node(index)) {
                Ok(node) => {
                    names.push(if let Gen::Op(op) = node.generator { name_of(op) } else { "?".into() });
                    read.extend(node.inputs);
                    written.extend(node.outputs.iter());
                }
                Err(wire) => {
                    names.push(id(&wire));
                    read.push(wire);
                    written.push(wire);
                }
            }
        }
        parts.extend(permutation(&wires, &read));
        parts.push(names.join(" * "));
        wires = written;
    }
    parts.extend(permutation(&wires, diagram.outputs()));
    match (parts.len(), wires.len()) {
        (0, 0) => if in_full { "id[None]" } else { "id0" }.into(),
        (0, _) => wires.iter().map(id).collect::<Vec<_>>().join(" * "),
        _ => parts.join(" ; "),
    }
}

/// The positions between the first and the last wire that moves, and where among them each wire comes from.
fn permutation(from: &[Wire], to: &[Wire]) -> Option<(std::ops::Range<usize>, Vec<String>)> {
    let moved = |(a, b): (&Wire, &Wire)| a != b;
    let (first, last) = (from.iter().zip(to).position(moved)?, from.iter().zip(to).rposition(moved)?);
    let positions: rustc_hash::FxHashMap<Wire, usize> = from[first..=last].iter().copied().zip(0..).collect();
    let order: Vec<String> = to[first..=last].iter().map(|wire| positions[wire].to_string()).collect();
    Some((first..last + 1, order))
}
