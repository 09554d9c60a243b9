//! The laws of `rules/`, and which steps each permits.
//!
//! A law is a schema, which saturation uses as it does the user's. The commonest are also compiled: the checker has a
//! step for each, which needs no matching, and the prover takes that step only if a file states the law.

use std::sync::Arc;

use crate::checker::{State, Step};
use crate::language::core::{ClaimId, LawFile, Name, Program};
use crate::language::diagram::{DefKind, Equation, Gen, Side, Theory};

/// A law that has been proved, as it is written.
#[derive(Clone, Debug)]
pub struct LawText {
    pub name: Name,
    pub file: LawFile,
    /// The items of its file.
    pub program: Arc<Program>,
    pub is_compiled: bool,
}

impl LawText {
    /// The law as a claim of the theory's program, to which its file is added if need be.
    pub fn claim_in(&self, theory: &mut Theory) -> Option<ClaimId> {
        if theory.program().laws.iter().all(|file| file.name != self.file.name) {
            theory.add_laws(self.file.clone(), Program::clone(&self.program));
        }
        let claims = &theory.program().claims;
        let name = self.file.qualified(&self.name);
        claims.iter().rposition(|claim| claim.name == name).map(|at| ClaimId(at as u32))
    }
}

/// A set of the compiled laws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Laws(u16);

macro_rules! laws {
    ($($constant:ident $name:literal),*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($constant),* }
        $(const $constant: Laws = Laws(1 << Position::$constant as u16);)*
        const NAMED: &[(&str, Laws)] = &[$(($name, $constant)),*];
    };
}

laws! {
    CASE_LEFT "case_left", CASE_RIGHT "case_right", CASE_ETA "case_eta",
    D_LEFT "d_left", D_RIGHT "d_right", D_ETA "d_eta",
    FOLD_UNFOLD "fold_unfold", UNFOLD_FOLD "unfold_fold",
    DISCARD_TOTAL "discard_total", DISCARD_CASE "discard_case", DISCARD_UNFOLD "discard_unfold",
    BOTTOM_ABSORBS "bottom_absorbs", COPY_NATURAL "copy_natural", COPY_REMEMBERS "copy_remembers", UNROLL "unroll"
}

impl std::ops::BitOr for Laws {
    type Output = Laws;

    fn bitor(self, other: Laws) -> Laws {
        Laws(self.0 | other.0)
    }
}

impl Laws {
    pub const NONE: Laws = Laws(0);
    pub const ALL: Laws = Laws(u16::MAX);

    /// The law of this name.
    pub fn named(name: &str) -> Option<Laws> {
        NAMED.iter().find(|law| law.0 == name).map(|law| law.1)
    }

    /// Whether no compiled law is missing.
    pub fn is_whole(self) -> bool {
        NAMED.iter().all(|law| self.contains(law.1))
    }

    /// The name of each law in the set.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        NAMED.iter().filter(move |law| self.contains(law.1)).map(|law| law.0)
    }

    pub fn without(self, laws: Laws) -> Laws {
        Laws(self.0 & !laws.0)
    }

    pub fn contains(self, laws: Laws) -> bool {
        self.0 & laws.0 == laws.0
    }

    /// The laws that a step is an instance of. The others are rules of equational logic.
    pub fn of_step(theory: &Theory, state: &State, step: &Step) -> Laws {
        let case = |node, side: Side| {
            let in_context = state.scope(node).is_some() && state.reads(node).len() > 1;
            [CASE_LEFT, CASE_RIGHT][side] | if in_context { [D_LEFT, D_RIGHT][side] } else { Laws::NONE }
        };
        let discard = |node| state.scope(node).map_or(Laws::NONE, |_| Laws::to_discard(theory, state.generator(node)));
        let absorbed = state.has_bottom();
        match *step {
            Step::CaseLeft { node } => case(node, Side::Left),
            Step::CaseRight { node } => case(node, Side::Right),
            Step::CaseEta { .. } => CASE_ETA | if state.arity() > 1 { D_ETA } else { Laws::NONE },
            Step::FoldUnfold { .. } => FOLD_UNFOLD,
            Step::UnfoldFold { .. } => UNFOLD_FOLD,
            Step::Unroll { .. } => UNROLL,
            Step::Absorb { .. } => BOTTOM_ABSORBS,
            Step::Merge { .. } => COPY_NATURAL,
            Step::Recall { .. } => COPY_REMEMBERS,
            Step::Discard { ref nodes } => nodes.iter().fold(Laws::NONE, |all, &node| all | discard(node)),
            Step::Share { node } if !absorbed => COPY_NATURAL | discard(node),
            Step::Peel { nodes: [Some(node), None] | [None, Some(node)] } if !absorbed => discard(node),
            _ => Laws::NONE,
        }
    }

    /// Whether a lemma may be used. The checker takes a side with `⊥` in it to be below every other.
    pub fn permit(self, lemma: &Equation) -> bool {
        self.contains(BOTTOM_ABSORBS) || !lemma.0.iter().any(|side| side.is_bottom())
    }

    /// Whether a loop is known to be a fixpoint, which an induction by stages relies on without taking a step.
    pub fn unroll(self) -> bool {
        self.contains(UNROLL)
    }

    /// The laws that discard an affine generator.
    pub fn to_discard(theory: &Theory, generator: Gen) -> Laws {
        match generator {
            Gen::Op(_) => DISCARD_TOTAL,
            Gen::Unfold(_) => DISCARD_UNFOLD,
            Gen::Box(def) => {
                let ops = if theory[def].op_free { Laws::NONE } else { DISCARD_TOTAL };
                ops | DISCARD_CASE
                    | if matches!(theory[def].kind, DefKind::Case(..)) { Laws::NONE } else { DISCARD_UNFOLD }
            }
            _ => Laws::NONE,
        }
    }
}
