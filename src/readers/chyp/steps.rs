//! Written proofs as chains of terms, each with the tactic that leads to it. Holes are filled here.

use std::sync::Arc;

use super::parser::Target;
use crate::language::core::{Citation, Justification, Program};
use crate::language::diagram::{Diagram, Side};

/// What a tactic makes of a term, or why nothing; of several results, one from which the next step follows.
pub type FillHole =
    fn(&Arc<Program>, &Diagram, &Justification, Option<(&Diagram, &Justification)>) -> Result<Diagram, String>;

/// A step that rewrites one side of an equation.
pub struct Written {
    pub line: usize,
    pub side: Side,
    pub target: Target<Diagram>,
    pub tactic: Justification,
}

/// `= term by tactic`.
pub struct Link {
    pub line: usize,
    pub term: Diagram,
    pub tactic: Justification,
    /// The term was written `?`, and has been found.
    pub filled: bool,
}

/// The steps from the left side of an equation, and those from its right.
pub struct Chains {
    starts: [Diagram; 2],
    links: [Vec<Link>; 2],
    /// Some hole since the last written term could not be filled, so the last term is not known.
    pub is_unfinished: bool,
}

impl Chains {
    /// Follows the steps. `spend` is told the size of each term that is found.
    pub fn new<E>(
        program: &Arc<Program>,
        fill_hole: FillHole,
        starts: [Diagram; 2],
        steps: Vec<Written>,
        mut spend: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Chains, E> {
        let mut chains = Chains { starts, links: Default::default(), is_unfinished: false };
        let mut steps = steps.into_iter().peekable();
        while let Some(Written { line, side, target, mut tactic }) = steps.next() {
            let is_hole = matches!(target, Target::Hole);
            let term = match target {
                Target::Term(term) => {
                    chains.is_unfinished = false;
                    term
                }
                Target::Side(other) => chains.end(other).clone(),
                Target::Hole | Target::Result => {
                    let next = match steps.peek() {
                        Some(Written { target: Target::Term(term), tactic, .. }) => Some((term, tactic)),
                        None if !is_hole => Some((chains.end(side.other()), &Justification::Refl)),
                        _ => None,
                    };
                    fill_hole(program, chains.end(side), &tactic, next).unwrap_or_else(|why| {
                        tactic = Justification::Unfilled(why);
                        chains.end(side).clone()
                    })
                }
            };
            let is_unfilled = matches!(tactic, Justification::Unfilled(_));
            chains.is_unfinished |= is_unfilled;
            spend(term.wire_count())?;
            chains.links[side].push(Link { line, term, tactic, filled: is_hole && !is_unfilled });
        }
        Ok(chains)
    }

    /// The term that a side has become.
    pub fn end(&self, side: Side) -> &Diagram {
        self.links[side].last().map_or(&self.starts[side], |link| &link.term)
    }

    /// The steps from the left side.
    pub fn into_left(self) -> Vec<Link> {
        let [left, _] = self.links;
        left
    }

    /// The steps from the left side to the right. The step on `line` says that the two chains meet.
    pub fn into_joined(self, line: usize) -> Vec<Link> {
        let [mut joined, right] = self.links;
        let [_, mut term] = self.starts;
        let mut backwards = Vec::new();
        for link in right {
            let tactic = match link.tactic {
                Justification::Rule(rule) => Justification::Rule(Citation { reversed: !rule.reversed, ..rule }),
                symmetric => symmetric,
            };
            backwards.push(Link { term: std::mem::replace(&mut term, link.term), tactic, filled: false, ..link });
        }
        joined.push(Link { line, term, tactic: Justification::Refl, filled: false });
        joined.extend(backwards.into_iter().rev());
        joined
    }
}
