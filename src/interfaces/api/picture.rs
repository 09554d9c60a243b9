//! Drawn diagrams, proofs and e-graphs.

use std::fmt;
use std::sync::Arc;

use super::{Error, ErrorKind, Limits};
use crate::checker::Certificate;
use crate::language::core::{ClaimId, Program, Target};
use crate::language::diagram::Theory;
use crate::search::prover::{Extent, Prover};
use crate::views::draw::{self, DrawError, Options, chain, egraph};
use crate::views::report::{chains, rounds::Rounds};

/// Which way the wires of a picture run, from the inputs to the outputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From left to right.
    #[default]
    Right,
    /// From top to bottom.
    Down,
    /// From bottom to top.
    Up,
}

impl Direction {
    fn options(self) -> Options {
        let direction = match self {
            Direction::Right => draw::Direction::Right,
            Direction::Down => draw::Direction::Down,
            Direction::Up => draw::Direction::Up,
        };
        Options { direction, ..Options::default() }
    }
}

/// A string diagram, a proof or an e-graph that has been laid out. No format needs Graphviz.
#[derive(Clone)]
pub struct Picture {
    scene: draw::Picture,
    subject: Subject,
}

#[derive(Clone)]
enum Subject {
    Diagram,
    /// With LaTeX that leaves the breaking of lines to TeX.
    Proof(String),
    /// With dot that leaves the layout to Graphviz.
    EGraph(String),
}

fn undrawn(why: impl Into<DrawError>) -> Error {
    Error::new(ErrorKind::Limit, why.into())
}

impl Picture {
    pub(super) fn of_item(program: &Arc<Program>, target: Target, direction: Direction) -> Result<Picture, Error> {
        let scene = draw::Picture::of_target(program, target, &direction.options()).map_err(undrawn)?;
        Ok(Picture { scene, subject: Subject::Diagram })
    }

    pub(super) fn of_proof(
        theory: &Theory,
        goal: ClaimId,
        proof: &Certificate,
        direction: Direction,
        limits: Limits,
    ) -> Result<Picture, Error> {
        let (budget, labels) = (limits.budget(), &theory.program().claim_labels);
        let chains = chains(theory, goal, proof, false, &Options { budget, ..direction.options() }).map_err(undrawn)?;
        let latex = chain::latex(&chains, labels, &budget).map_err(undrawn)?;
        Ok(Picture {
            scene: chain::picture(&chains, labels, &budget).map_err(undrawn)?,
            subject: Subject::Proof(latex),
        })
    }

    pub(super) fn of_egraph(
        prover: &mut Prover,
        (target, proof): (Target, Option<&Certificate>),
        roots: &[&str],
        limits: Limits,
    ) -> Result<Picture, Error> {
        let (theory, growth) = prover.growth(target, proof, Extent::PICTURE, &limits.budget()).map_err(undrawn)?;
        let rounds = Rounds::new(&theory, &growth, roots);
        let classes = rounds.classes(rounds.count() - 1);
        Ok(Picture {
            scene: draw::lay_out_egraph(&classes).map_err(undrawn)?,
            subject: Subject::EGraph(egraph::dot(&classes)),
        })
    }

    /// Graphviz source.
    pub fn dot(&self) -> String {
        if let Subject::EGraph(dot) = &self.subject { dot.clone() } else { self.scene.dot() }
    }

    /// A `tikzpicture`, or for a proof a paragraph of them, for a LaTeX document that loads `tikz`.
    pub fn tikz(&self) -> String {
        if let Subject::Proof(latex) = &self.subject { latex.clone() } else { self.scene.tikzpicture() }
    }

    /// A whole LaTeX document with the picture.
    pub fn latex(&self) -> String {
        if let Subject::Proof(latex) = &self.subject { chain::document(latex) } else { self.scene.tikz() }
    }

    /// An `<svg>` element, to save as a file or to put in a page.
    pub fn svg(&self) -> String {
        self.scene.inline_svg()
    }

    /// The same on white, which can be read on a dark page too.
    pub fn opaque_svg(&self) -> String {
        self.scene.opaque_svg()
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Picture").finish_non_exhaustive()
    }
}
