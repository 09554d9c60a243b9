//! The checker's steps, taken on one diagram.

use crate::checker::{Lemma, State, Step};
use crate::language::diagram::{Diagram, Equation, Side, Theory, Wire};
use crate::search::prover::proof::{Part, Selection};

/// A diagram as the left side of a state, where its nodes and wires keep their numbers.
pub(super) struct SheetState<'a> {
    pub diagram: &'a Diagram,
    pub state: State,
}

impl<'a> SheetState<'a> {
    pub fn new(theory: &Theory, diagram: &'a Diagram) -> Self {
        let bottom = theory.bottom_like(diagram);
        SheetState { diagram, state: State::new(theory, &Equation::new(diagram.clone(), bottom)) }
    }

    /// The diagram after a step, if the checker takes it.
    pub fn after(&mut self, theory: &Theory, lemmas: &[Lemma], step: &Step) -> Option<Diagram> {
        let mark = self.state.mark();
        let inputs: Vec<Wire> = self.diagram.input_wires().iter().collect();
        let result = self.state.apply(theory, lemmas, step).ok().map(|()| self.read(theory, &inputs));
        self.state.rewind(mark);
        result
    }

    /// The diagram in one case of its first input, whose summand's wires take that input's place.
    pub fn case(&mut self, theory: &Theory, side: Side) -> Option<Diagram> {
        let mark = self.state.mark();
        let first = self.state.wire_count() as u32;
        let result = self.state.take_case(theory, Wire(0), side).ok().map(|()| {
            let summand = (first..self.state.wire_count() as u32 - 1).map(Wire);
            self.read(theory, &summand.chain(self.diagram.input_wires().iter().skip(1)).collect::<Vec<_>>())
        });
        self.state.rewind(mark);
        result
    }

    fn read(&self, theory: &Theory, inputs: &[Wire]) -> Diagram {
        let selection = Selection::new(Part::of(&self.state, Side::Left), None);
        selection.statement_over(&self.state, theory, inputs).equation[Side::Left].clone()
    }
}
