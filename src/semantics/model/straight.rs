//! Follows a run that has only one way to go, with its calls on the heap, so that a recursion can be millions deep.

use std::rc::Rc;

use super::evaluator::{Row, Run, Stop, Thread, open, read};
use super::layout::Layout;
use super::{Outcome, Weight};
use crate::language::core::Value;
use crate::language::diagram::{DefKind, Diagram, Gen};
use crate::language::source::limits::CALL_DEPTH;

/// A diagram that is running.
struct Frame<'t> {
    diagram: &'t Diagram,
    layout: Rc<Layout>,
    registers: Row,
    /// The nodes that have run, and the wires that have been read.
    done: u32,
    reads: u32,
}

impl<'t> Run<'_, 't> {
    /// None if the run branches, diverges, or goes too deep.
    pub fn straight(&mut self, diagram: &'t Diagram, input: Row) -> Result<Option<Outcome>, Stop> {
        let theory = self.theory;
        let (mut frames, mut entered, mut values) = (Vec::<Frame>::new(), Some(diagram), input);
        loop {
            // The values are the inputs of the diagram that is entered, or else the results of the last node.
            let (mut frame, wires, types) = if let Some(diagram) = entered.take() {
                let layout = self.layout(diagram);
                let registers = smallvec::smallvec![Value::UNIT; layout.registers];
                (Frame { diagram, layout, registers, done: 0, reads: 0 }, diagram.input_wires(), diagram.inputs())
            } else if let Some(frame) = frames.pop() {
                let node = frame.diagram.node(frame.done as usize - 1);
                (frame, node.outputs, theory.outputs(node.generator))
            } else {
                return Ok(Some(Outcome { results: vec![(values.into_vec(), Weight::ONE)], missing: Weight::ZERO }));
            };
            let mut thread: Thread = (frame.registers, Weight::ONE);
            self.write(&frame.layout, &mut thread, wires, types, values)?;
            frame.registers = thread.0;
            if thread.1 != Weight::ONE || frame.layout.bottom || frames.len() > CALL_DEPTH {
                return Ok(None);
            }
            let count = frame.diagram.nodes().len();
            if frame.done as usize == count {
                values = read(&frame.layout, &mut frame.registers, frame.diagram.outputs(), frame.reads);
                continue;
            }
            let node = frame.diagram.node(frame.done as usize);
            values = read(&frame.layout, &mut frame.registers, node.inputs, frame.reads);
            (frame.done, frame.reads) = (frame.done + 1, frame.reads + node.inputs.len() as u32);
            let is_tail =
                frame.done as usize == count && frame.diagram.outputs().iter().copied().eq(node.outputs.iter());
            if !is_tail {
                frames.push(frame);
            }
            match node.generator.def().map(|def| (&theory[def].kind, theory[def].body.as_deref())) {
                Some((DefKind::Case(ty, arms), _)) => {
                    let mut inner = Row::new();
                    entered = Some(&arms[open(*ty, &values[0], &mut inner)?]);
                    inner.extend(values.into_iter().skip(1));
                    values = inner;
                }
                Some((_, Some(body))) => entered = Some(body),
                _ => match self.only_result(node.generator, values)? {
                    Some(results) => values = results,
                    None => return Ok(None),
                },
            }
        }
    }

    fn only_result(&mut self, generator: Gen, arguments: Row) -> Result<Option<Row>, Stop> {
        let mut flow = self.node(generator, arguments)?;
        let only = flow.exits.pop().filter(|exit| flow.exits.is_empty() && exit.1 == Weight::ONE);
        Ok(only.map(|exit| exit.0.values))
    }
}
