//! A diagram of ops as a program, and as a Chyp term.

use crate::diagram::{Diagram, Gen, Wire};
use crate::lang::{Body, Callee, Name, Program, Term, Type, Var, Variable};

/// Writes diagrams as programs. The inputs are `x0`, `x1`, … and the outputs `y0`, `y1`, …
pub struct Programs {
    /// The type of each number of wires.
    tuples: Vec<Type>,
    /// The names `x0`…, `y0`… and `t0`… that have been needed.
    names: [Vec<Name>; 3],
}

impl Programs {
    pub fn new(atom: Type) -> Programs {
        Programs { tuples: vec![Type::unit(), atom], names: Default::default() }
    }

    pub fn tuple(&mut self, width: usize) -> Type {
        for next in self.tuples.len()..=width {
            self.tuples.push(Type::tensor(self.tuples[1], self.tuples[next - 1]));
        }
        self.tuples[width]
    }

    fn variable(&mut self, body: &mut Body, letter: usize, number: usize, width: usize) -> Var {
        let names = &mut self.names[letter];
        names.extend((names.len()..=number).map(|next| Name::from(format!("{}{next}", ["x", "y", "t"][letter]))));
        body.variables.push(Variable { name: names[number].clone(), ty: self.tuple(width) });
        Var(body.variables.len() as u32 - 1)
    }

    fn temporary(&mut self, body: &mut Body, width: usize) -> Var {
        self.variable(body, 2, body.variables.len() - body.inputs.len(), width)
    }

    pub fn body(&mut self, diagram: &Diagram) -> Body {
        let mut body = Body::default();
        let mut wires: Vec<Var> = (0..diagram.inputs().len()).map(|at| self.variable(&mut body, 0, at, 1)).collect();
        body.inputs = wires.clone();
        for node in diagram.nodes() {
            let Gen::Op(op) = node.generator else { continue };
            let mut arguments = node.inputs.iter().rev().map(|wire| wires[wire.index()]);
            let mut from = arguments.next().unwrap_or_else(|| {
                let unit = self.temporary(&mut body, 0);
                body.terms.push(Term::NewUnit(unit));
                unit
            });
            for (first, width) in arguments.zip(2..) {
                let to = self.temporary(&mut body, width);
                body.terms.push(Term::Pair { to, first, second: std::mem::replace(&mut from, to) });
            }
            let mut rest = self.temporary(&mut body, node.outputs.len());
            body.terms.push(Term::Call { to: rest, callee: Callee::Op(op), types: [].into(), from });
            for width in (1..node.outputs.len()).rev() {
                let (first, second) = (self.temporary(&mut body, 1), self.temporary(&mut body, width));
                body.terms.push(Term::Unpair { first, second, from: std::mem::replace(&mut rest, second) });
                wires.push(first);
            }
            if node.outputs.is_empty() { body.terms.push(Term::Discard(rest)) } else { wires.push(rest) }
        }
        for (at, wire) in diagram.outputs().iter().enumerate() {
            let to = self.variable(&mut body, 1, at, 1);
            body.terms.push(Term::Move { to, from: wires[wire.index()] });
            body.outputs.push(to);
        }
        body
    }
}

/// Layers of boxes, with a permutation between them where wires cross. Names are written without `prefix`.
pub fn term(program: &Program, diagram: &Diagram, prefix: &str) -> String {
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
                    let name = if let Gen::Op(op) = node.generator { &program[op].name } else { "?" };
                    names.push(name.strip_prefix(prefix).unwrap_or(name));
                    read.extend(node.inputs);
                    written.extend(node.outputs.iter());
                }
                Err(wire) => {
                    names.push("id");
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
        (0, 0) => "id0".into(),
        (0, width) => vec!["id"; width].join(" * "),
        _ => parts.join(" ; "),
    }
}

fn permutation(from: &[Wire], to: &[Wire]) -> Option<String> {
    let moved = |(a, b): (&Wire, &Wire)| a != b;
    let (first, last) = (from.iter().zip(to).position(moved)?, from.iter().zip(to).rposition(moved)?);
    let positions: rustc_hash::FxHashMap<Wire, usize> = from[first..=last].iter().copied().zip(0..).collect();
    let order: Vec<String> = to[first..=last].iter().map(|wire| positions[wire].to_string()).collect();
    let swap = if order.len() == 2 { "sw".into() } else { format!("sw[{}]", order.join(", ")) };
    Some(format!("{}{swap}{}", "id * ".repeat(first), " * id".repeat(to.len() - 1 - last)))
}
