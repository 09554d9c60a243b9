//! Removes the arms and the loops that no run enters.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::compare::{CONFLICTS, allowed_work, premises, prove, reordered};
use super::sweep::Sweeper;
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::checker::oracles::automata::{Bisimulation, Memory, Subject, parts};
use crate::language::core::Relation;
use crate::language::diagram::{DefId, DefKind, Diagram, Draft, Equation, Gen, Side, Theory};
use crate::search::prover::proof::Proof;
use crate::stack::deep;

/// The proved lemma `diagram = the same without its dead code`, if it has any.
pub fn pruned(proof: &mut Proof, diagram: &Arc<Diagram>) -> Result<Option<LemmaId>, Exhausted> {
    let all = reordered(proof, &Equation([diagram.clone(), diagram.clone()]), &premises(proof), Memory::Guards);
    let mut sweeper = Sweeper::new(CONFLICTS, proof.budget);
    let subject = Subject::Tests(&all);
    let mut runs = Bisimulation::new(proof.theory, subject, &mut sweeper, &proof.budget, allowed_work(proof));
    if runs.run(Relation::Equal).is_err() {
        return Ok(None);
    }
    let is_seen = |def| parts(proof.theory, def).is_some();
    let boxes = proof.theory.reachable_through([&**diagram], is_seen).into_iter().filter_map(Gen::def);
    let entered = boxes.filter(|&def| is_seen(def)).map(|def| (def, runs.entered(def))).collect();
    match (Pruning { theory: proof.theory, entered, images: FxHashMap::default() }).diagram(diagram) {
        Some(live) => prove(proof, &Equation([diagram.clone(), live])),
        None => Ok(None),
    }
}

/// Each method gives `None` where nothing changes.
struct Pruning<'a> {
    theory: &'a mut Theory,
    entered: FxHashMap<DefId, [bool; 2]>,
    images: FxHashMap<DefId, Option<Arc<Diagram>>>,
}

impl Pruning<'_> {
    fn diagram(&mut self, diagram: &Diagram) -> Option<Arc<Diagram>> {
        let live = diagram.with_replaced(|_, node| self.image(node.generator.def()?));
        (live != *diagram).then(|| Arc::new(live))
    }

    fn image(&mut self, def: DefId) -> Option<Arc<Diagram>> {
        if !self.images.contains_key(&def) {
            let image = deep(|| self.without_dead_parts(def));
            self.images.insert(def, image);
        }
        self.images[&def].clone()
    }

    fn without_dead_parts(&mut self, def: DefId) -> Option<Arc<Diagram>> {
        let (entered, inputs) = (*self.entered.get(&def)?, self.theory[def].inputs.to_vec());
        let kind = match self.theory[def].kind.clone() {
            DefKind::Case(_, arms) if entered[0] != entered[1] => {
                let arm = &arms[if entered[0] { Side::Left } else { Side::Right }];
                let (arm, mut draft) = (self.diagram(arm).unwrap_or(arm.clone()), Draft::new(inputs));
                let outputs = draft.inline(&arm, draft.input_wires().iter().skip(1));
                return Some(Arc::new(draft.finish(outputs)));
            }
            DefKind::Case(ty, [left, right]) => match [self.diagram(&left), self.diagram(&right)] {
                [None, None] => return None,
                [first, second] => DefKind::Case(ty, [first.unwrap_or(left), second.unwrap_or(right)]),
            },
            DefKind::While(_) if !entered[0] => return Some(Arc::new(Diagram::identity(inputs))),
            DefKind::While(body) => DefKind::While(self.diagram(&body)?),
            _ => DefKind::Block(self.diagram(&*self.theory[def].body.clone()?)?),
        };
        let def = self.theory.intern(kind).ok()?;
        Some(Arc::new(self.theory.alone(Gen::Box(def))))
    }
}
