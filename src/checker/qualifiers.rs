//! Confirms what the theory has noted of the boxes of a proof: which are affine, pure, free of ops, or free of loops.
//!
//! The prover reads the same notes, so a slip in them would pass both. Here each note is checked against the box's own
//! contents, and nothing is worked out as the theory does it. "It reaches only such generators" is a greatest fixpoint, so
//! that suffices for `ops_pure` and `op_free`. `affine` and the absence of loops are least fixpoints. They hold since every
//! cycle of boxes is shown to pass through a recursive one, which has neither.

use super::fault::require;
use super::{Fault, Lemma};
use crate::budget::{Budget, Meter};
use crate::language::core::Qualifier;
use crate::language::diagram::{Def, DefId, DefKind, Diagram, Gen, Theory};
use crate::stack::deep;

pub(super) fn check(theory: &mut Theory, lemmas: &[Lemma], budget: &Budget) -> Result<(), Fault> {
    let mut audit = Audit { theory, visits: Default::default(), recursive: Vec::new(), meter: Meter::new(budget) };
    lemmas.iter().flat_map(|lemma| &lemma.statement.0).try_for_each(|side| audit.diagram(side))?;
    while let Some(def) = audit.recursive.pop() {
        audit.contents(def)?;
    }
    audit.visits.into_keys().for_each(|def| theory.mark_confirmed(def));
    Ok(())
}

struct Audit<'a> {
    theory: &'a Theory,
    /// For each box that has been met, whether its contents are being visited.
    visits: rustc_hash::FxHashMap<DefId, bool>,
    /// These wait, so that any cycle that is met has none of them.
    recursive: Vec<DefId>,
    meter: Meter,
}

impl Audit<'_> {
    fn diagram(&mut self, diagram: &Diagram) -> Result<(), Fault> {
        self.meter.spend(1 + diagram.nodes().len())?;
        for def in diagram.nodes().filter_map(|node| node.generator.def()) {
            if self.theory[def].is_confirmed {
                continue;
            }
            let is_recursive = self.theory[def].recursive;
            if let Some(&is_open) = self.visits.get(&def) {
                require(!is_open, Fault::Misjudged)?;
                continue;
            }
            self.visits.insert(def, !is_recursive);
            if is_recursive {
                self.recursive.push(def);
            } else {
                deep(|| self.contents(def))?;
                self.visits.insert(def, false);
            }
        }
        Ok(())
    }

    fn contents(&mut self, def: DefId) -> Result<(), Fault> {
        let (theory, noted) = (self.theory, &self.theory[def]);
        let Def { recursive, loops, op_free, ops_pure, pure, affine, .. } = *noted;
        let is_classical = || noted.inputs.iter().chain(noted.outputs.iter()).all(|ty| ty.is_classical());
        require((!recursive || (loops && !affine)) && (!pure || (ops_pure && is_classical())), Fault::Misjudged)?;
        match &noted.kind {
            DefKind::Approximant(..) => require(!(op_free || ops_pure || affine), Fault::Misjudged),
            DefKind::Op(..) if !(op_free || ops_pure || affine) => Ok(()),
            // An op is what it is declared to be only at arguments that are what its parameters are.
            DefKind::Op(op, given) => {
                let (program, op) = (theory.program(), &theory.program()[*op]);
                require(!op_free && op.is_total() && (op.is_pure() || !ops_pure), Fault::Misjudged)?;
                for (&parameter, map) in op.params.maps.iter().zip(&given.maps) {
                    let needed = program[parameter].qualifier;
                    if needed > Qualifier::Any {
                        self.each_node(map, |it| {
                            theory.is_affine(it) && (needed < Qualifier::Pure || theory.has_only_pure_ops(it))
                        })?;
                    }
                }
                Ok(())
            }
            _ => {
                let fits = |it: Gen| {
                    (loops || !theory.loops(it))
                        && (!op_free || theory.is_op_free(it))
                        && (!ops_pure || theory.has_only_pure_ops(it))
                        && (!affine || theory.is_affine(it))
                };
                require(!noted.contents().is_empty(), Fault::Misjudged)?;
                noted.contents().iter().try_for_each(|inner| self.each_node(inner, fits))
            }
        }
    }

    fn each_node(&mut self, diagram: &Diagram, fits: impl Fn(Gen) -> bool) -> Result<(), Fault> {
        require(diagram.nodes().all(|node| fits(node.generator)), Fault::Misjudged)?;
        self.diagram(diagram)
    }
}
