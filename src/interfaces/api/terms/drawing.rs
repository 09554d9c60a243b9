//! Pictures of a term.

use std::sync::Arc;

use super::Term;
use crate::interfaces::api::{Direction, Error, Limits, Picture};
use crate::language::core::{Callee, Program, Target};
use crate::readers::typing::pose_term;
use crate::search::prover::Prover;
use crate::stack::guarded;

impl Term {
    /// Its string diagram.
    pub fn draw(&self, direction: Direction) -> Result<Picture, Error> {
        guarded(|| self.as_item().and_then(|(program, target)| Picture::of_item(&program, target, direction)))?
    }

    /// The e-graph that grows from it by the laws and the axioms of its theory.
    pub fn draw_egraph(&self, limits: Limits) -> Result<Picture, Error> {
        guarded(|| {
            let (program, target) = self.as_item()?;
            Picture::of_egraph(&mut Prover::new(program), (target, None), &["term"], limits)
        })?
    }

    /// Its theory, with a `def` for it.
    fn as_item(&self) -> Result<(Arc<Program>, Target), Error> {
        let mut program = Program::clone(&self.theory().cloned().unwrap_or_default().snapshot());
        let proc = pose_term(&mut program, "the term".into(), self.closed()?).map_err(Error::input)?;
        Ok((Arc::new(program), Target::Callee(Callee::Proc(proc))))
    }
}
