//! A copy of a goal with other angles in its rotations.
//!
//! Copies only add procedures and a goal to a program, so they change the meaning of nothing. Nor are they trusted to
//! be near the original: the checker measures that.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{
    BuiltIn, Callee, Claim, ClaimId, Morphism, MorphismKind, Name, Number, Proc, ProcId, Program, Provenance, Sides,
    Term,
};
use crate::stack::deep;

/// The angles that take the place of others, wherever a rotation is written with one.
#[derive(Clone, Debug)]
pub struct Moves {
    /// Tells the copies from those of other moves. Goals that are moved under one mark share their procedures.
    pub mark: u32,
    pub angles: BTreeMap<Number, Number>,
}

impl Moves {
    /// The name of an item's copy.
    pub fn name(&self, item: &str) -> Name {
        format!("{item}~{}", self.mark).into()
    }
}

impl Program {
    /// Adds the moved goal, and a copy of each procedure that it calls and that the moves change.
    pub fn add_moved(&mut self, goal: ClaimId, moves: &Moves) -> ClaimId {
        let Claim { name, params, mut sides, .. } = self[goal].clone();
        let mut mover = Mover { program: self, moves, copies: FxHashMap::default(), changes: 0 };
        match &mut sides {
            Sides::Programs(bodies) => bodies.iter_mut().for_each(|body| mover.terms(&mut body.terms)),
            Sides::Morphisms(terms) => terms.iter_mut().for_each(|term| mover.morphism(term)),
        }
        self.claims.push(Claim { provenance: Provenance::Imported, ..Claim::posed(moves.name(&name), params, sides) });
        ClaimId(self.claims.len() as u32 - 1)
    }
}

struct Mover<'a> {
    program: &'a mut Program,
    moves: &'a Moves,
    /// A procedure stands for itself if nothing in it moves, and while it is being copied.
    copies: FxHashMap<ProcId, ProcId>,
    changes: usize,
}

impl Mover<'_> {
    fn terms(&mut self, terms: &mut [Term]) {
        for term in terms {
            match term {
                Term::Call { callee, .. } => self.call(callee, &mut []),
                Term::Apply { term, .. } => self.morphism(term),
                Term::Case { arms, .. } => arms.iter_mut().for_each(|arm| deep(|| self.terms(&mut arm.terms))),
                Term::While { body, .. } => deep(|| self.terms(body)),
                _ => {}
            }
        }
    }

    fn morphism(&mut self, term: &mut Morphism) {
        if let MorphismKind::Call(callee, _, _, numbers) = &mut term.kind {
            self.call(callee, numbers);
        }
        term.parts_mut().iter_mut().for_each(|part| deep(|| self.morphism(part)));
    }

    fn call(&mut self, callee: &mut Callee, numbers: &mut [Number]) {
        match (callee, numbers) {
            (Callee::Proc(proc), _) => {
                let copy = deep(|| self.copy(*proc));
                self.changes += usize::from(copy != *proc);
                *proc = copy;
            }
            (Callee::Op(op), [angle]) if BuiltIn::of(&self.program[*op]).is_some_and(BuiltIn::is_rotation) => {
                if let Some(moved) = self.moves.angles.get(angle) {
                    self.changes += 1;
                    *angle = moved.clone();
                }
            }
            (Callee::Op(_), _) => {}
        }
    }

    fn copy(&mut self, proc: ProcId) -> ProcId {
        if let Some(&known) = self.copies.get(&proc) {
            return known;
        }
        self.copies.insert(proc, proc);
        let mut copy = Proc { name: self.moves.name(&self.program[proc].name), ..self.program[proc].clone() };
        let before = self.changes;
        self.terms(&mut copy.body.terms);
        if self.changes > before {
            let procs = &mut self.program.procs;
            let is_copy = |other: &Proc| other.name == copy.name && other.body.terms == copy.body.terms;
            let earlier = procs.iter().skip(proc.0 as usize).position(is_copy).map(|at| proc.0 as usize + at);
            self.copies.insert(proc, ProcId(earlier.unwrap_or(procs.len()) as u32));
            if earlier.is_none() {
                procs.push(copy);
            }
        }
        self.copies[&proc]
    }
}
