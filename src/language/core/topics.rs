//! Sorts the axioms by the ops that they are about, so that a goal need not look at all of them.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::{Body, Callee, ClaimId, Morphism, MorphismKind, OpId, OpKind, Program, Role, Sides, Term};
use crate::stack::deep;

/// An axiom can bear on a goal with which it shares no op, as one that gives an atom a single value does. So a file with
/// no more axioms than this has only one topic.
const FEW: usize = 100;

/// The connected components of the graph in which each axiom and each procedure is joined to what it calls.
#[derive(Debug, Default)]
pub struct Topics {
    /// The axioms that bear on every goal: schemas, those that call nothing, and those in a topic with a schema.
    general: Vec<ClaimId>,
    topic_of: FxHashMap<Callee, usize>,
    axioms: FxHashMap<usize, Vec<ClaimId>>,
    /// The topics with an axiom that may fail though every op that can diverge does.
    demanding: Vec<usize>,
}

impl Topics {
    pub fn of(program: &Program) -> Topics {
        let axioms = Vec::from_iter(program.with_role(Role::Axiom));
        if axioms.len() <= FEW {
            return Topics { general: axioms, ..Topics::default() };
        }
        let (ops, procs) = (program.ops.len(), program.procs.len());
        let number = |callee| match callee {
            Callee::Op(op) => op.0 as usize,
            Callee::Proc(proc) => ops + proc.0 as usize,
        };
        let everything = ops + procs;
        let mut components = UnionFind::new(everything + 1);
        for (at, proc) in program.procs.iter().enumerate() {
            proc.body.callees().for_each(|callee| _ = components.union(ops + at, number(callee)));
        }
        let join = |&axiom: &ClaimId| {
            let mut callees = program[axiom].sides.callees();
            callees.extend(program.premises(axiom).flat_map(|premise| program[premise].sides.callees()));
            let is_general = callees.is_empty() || !program[axiom].params.is_empty();
            let first = if is_general { everything } else { number(callees[0]) };
            callees.into_iter().for_each(|callee| _ = components.union(first, number(callee)));
            (axiom, first)
        };
        let joined = Vec::from_iter(axioms.iter().map(join));
        let labels = components.into_labeling();
        let mut axioms = FxHashMap::<usize, Vec<ClaimId>>::default();
        joined.into_iter().for_each(|(axiom, member)| axioms.entry(labels[member]).or_default().push(axiom));
        let ops = (0..ops as u32).map(OpId).map(Callee::Op);
        let callees = ops.chain((0..procs as u32).map(super::ProcId).map(Callee::Proc));
        let is_demanding =
            |axioms: &[ClaimId]| axioms.iter().any(|&axiom| !program[axiom].sides.need_partial_ops(program));
        Topics {
            demanding: axioms.iter().filter(|topic| is_demanding(topic.1)).map(|topic| *topic.0).collect(),
            general: axioms.remove(&labels[everything]).unwrap_or_default(),
            topic_of: callees.map(|callee| (callee, labels[number(callee)])).collect(),
            axioms,
        }
    }

    pub fn are_several(&self) -> bool {
        !self.axioms.is_empty()
    }

    /// The axioms that may bear on a claim, on its premises or on its written steps, in file order.
    pub fn axioms_near(&self, program: &Program, claim: ClaimId) -> Vec<ClaimId> {
        if !self.are_several() {
            return self.general.clone();
        }
        let mut callees = program[claim].sides.callees();
        callees.extend(program.premises(claim).flat_map(|premise| program[premise].sides.callees()));
        for text in program[claim].steps.iter().filter_map(|step| step.to.as_ref()) {
            match text {
                super::Text::Program(body) => callees.extend(body.callees()),
                super::Text::Morphism(term) => callees.extend(term.callees()),
            }
        }
        self.axioms_of(callees.iter().filter_map(|callee| self.topic_of.get(callee)).collect())
    }

    /// The axioms to check in a model that has tables for these ops, in file order. Both sides of any other are `⊥`, if each
    /// op that is not given and that none of these axioms reaches is `⊥` unless it is total.
    pub fn axioms_to_check(&self, ops: impl Iterator<Item = OpId>) -> Vec<ClaimId> {
        self.axioms_of(ops.filter_map(|op| self.topic_of.get(&Callee::Op(op))).chain(&self.demanding).collect())
    }

    fn axioms_of(&self, mut topics: Vec<&usize>) -> Vec<ClaimId> {
        topics.sort_unstable();
        topics.dedup();
        let near = topics.into_iter().filter_map(|topic| self.axioms.get(topic)).flatten();
        let mut axioms = Vec::from_iter(near.chain(&self.general).copied());
        axioms.sort_unstable();
        axioms
    }
}

impl Morphism {
    /// What it calls, in brackets too.
    pub fn callees(&self) -> impl Iterator<Item = Callee> {
        self.subterms().filter_map(|part| match part.kind {
            MorphismKind::Call(callee, ..) => Some(callee),
            _ => None,
        })
    }
}

impl Body {
    /// What it calls, in brackets too.
    pub fn callees(&self) -> impl Iterator<Item = Callee> {
        let called = self.statements().filter_map(|term| match term {
            Term::Call { callee, .. } => Some(*callee),
            _ => None,
        });
        called.chain(self.applied().flat_map(Morphism::callees))
    }
}

impl Sides {
    /// Whether each side, whatever its input, calls an op that has no parameter and may diverge.
    fn need_partial_ops(&self, program: &Program) -> bool {
        fn is_partial(program: &Program, callee: Callee) -> bool {
            matches!(callee, Callee::Op(op)
                if program[op].kind == OpKind::Declared && program[op].params.is_empty() && !program[op].is_total())
        }
        fn needs(program: &Program, term: &Morphism) -> bool {
            match &term.kind {
                MorphismKind::Call(callee, ..) => is_partial(program, *callee),
                MorphismKind::Compose(_) | MorphismKind::Tensor(_) => {
                    term.parts().iter().any(|part| deep(|| needs(program, part)))
                }
                _ => false,
            }
        }
        let calls = |term: &Term| matches!(term, Term::Call { callee, .. } if is_partial(program, *callee));
        match self {
            Sides::Programs(bodies) => bodies.iter().all(|body| body.terms.iter().any(calls)),
            Sides::Morphisms(terms) => terms.iter().all(|term| needs(program, term)),
        }
    }

    fn callees(&self) -> Vec<Callee> {
        match self {
            Sides::Programs(bodies) => bodies.iter().flat_map(Body::callees).collect(),
            Sides::Morphisms(terms) => terms.iter().flat_map(Morphism::callees).collect(),
        }
    }
}
