//! Inputs whose type has no value, or hides that it has only one. No test asks for these to be taken apart.

use rustc_hash::FxHashSet;

use crate::checker::{Origin, Place, Rewrite, Step};
use crate::diagram::{Diagram, Equation, Side, Wire};
use crate::lang::{Type, TypeKind};
use crate::prover::search::attempt::Attempt;
use crate::prover::search::{Outcome, Search, Stop};

/// Whether `mu X. A` does not use `X`.
fn is_wrapper(ty: Type) -> bool {
    matches!(ty.kind(), TypeKind::Mu(body) if body.is_closed())
}

impl Search<'_> {
    /// Whether a value of one of these types can have a part of a degenerate type.
    pub fn has_degenerate(&mut self, mut types: Vec<Type>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some(ty) = types.pop() {
            if ty.is_inductive() && seen.insert(ty) && seen.len() < 1000 {
                if is_wrapper(ty) || self.sampler.is_empty(ty) {
                    return true;
                }
                types.extend(ty.summands().into_iter().flatten().chain(ty.unfolded()).flat_map(Type::wires));
            }
        }
        false
    }

    /// Takes a degenerate input apart and goes on. None if there is no such input.
    pub fn by_degenerate_input(&mut self, attempt: &mut Attempt, depth: u32) -> Option<Outcome> {
        let state = &attempt.state;
        let mut inputs = (0..state.wire_count() as u32).map(Wire).filter(|&wire| state.origin(wire) == Origin::Input);
        let lopsided = |search: &mut Self, ty: Type| {
            ty.summands().is_some_and(|summands| summands.into_iter().any(|summand| search.sampler.is_empty(summand)))
        };
        let empty = inputs.clone().find(|&wire| self.sampler.is_empty(state.ty(wire)));
        let wire =
            empty.or_else(|| inputs.find(|&wire| is_wrapper(state.ty(wire)) || lopsided(self, state.ty(wire))))?;
        let ty = state.ty(wire);
        if empty.is_some() {
            // On an empty type `id = ⊥`, by induction. In that proof the first use is unfounded, and so it splits.
            let identity = Diagram::identity(vec![ty]);
            let lemma = self.book.state(&Equation::new(identity, Diagram::bottom(vec![ty], &[ty])));
            let sides: Vec<Side> = Side::BOTH.into_iter().filter(|&side| !state.is_bottom(side)).collect();
            let closed = self.attempt(attempt, |search, attempt| {
                for side in sides {
                    let place = Place { nodes: Vec::new(), outputs: vec![Some(wire)] };
                    let rewrite = Rewrite { lemma, from: Side::Left, on: side.into(), arguments: vec![wire], place };
                    search.using(attempt, lemma, Step::Rewrite(Box::new(rewrite)), depth)?;
                }
                search.solve(attempt, depth)
            });
            if closed != Ok(false) {
                return Some(closed.map(drop).map_err(Stop::from));
            }
        }
        Some(match ty.summands() {
            _ if attempt.state.node_count() > self.traits.allowance as usize * 100 + 10_000 => {
                Err(self.give_up(attempt))
            }
            Some(_) => self.split(attempt, wire, depth),
            None if self.take(attempt, Step::UnfoldFold { wire }) => self.solve(attempt, depth),
            None => Err(self.give_up(attempt)),
        })
    }
}
