//! Sorts the axioms by the ops that they are about, so that a goal need not look at all of them.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::{Body, Callee, ClaimId, Morphism, MorphismKind, OpId, Program, Role, Sides, Term};

/// An axiom can bear on a goal with which it shares no op, as one that gives an atom a single value does. So a file with
/// no more axioms than this has only one topic.
const FEW: usize = 100;

/// The connected components of the graph in which each axiom and each procedure is joined to what it calls.
#[derive(Debug, Default)]
pub struct Topics {
    /// The first axiom that has parameters.
    pub first_schema: Option<ClaimId>,
    /// The axioms that bear on every goal: schemas, those that call nothing, and those in a topic with a schema.
    general: Vec<ClaimId>,
    topic_of: FxHashMap<Callee, usize>,
    axioms: FxHashMap<usize, Vec<ClaimId>>,
}

impl Topics {
    pub fn of(program: &Program) -> Topics {
        let axioms = Vec::from_iter(program.with_role(Role::Axiom));
        let first_schema = axioms.iter().copied().find(|&axiom| !program[axiom].params.is_empty());
        if axioms.len() <= FEW {
            return Topics { first_schema, general: axioms, ..Topics::default() };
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
            let callees = program[axiom].sides.callees();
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
        Topics {
            first_schema,
            general: axioms.remove(&labels[everything]).unwrap_or_default(),
            topic_of: callees.map(|callee| (callee, labels[number(callee)])).collect(),
            axioms,
        }
    }

    pub fn are_several(&self) -> bool {
        !self.axioms.is_empty()
    }

    /// The axioms that may bear on a claim or on one of its written steps, in file order.
    pub fn axioms_near(&self, program: &Program, claim: ClaimId) -> Vec<ClaimId> {
        if !self.are_several() {
            return self.general.clone();
        }
        let mut callees = program[claim].sides.callees();
        for text in program[claim].steps.iter().filter_map(|step| step.to.as_ref()) {
            match text {
                super::Text::Program(body) => callees.extend(body.callees()),
                super::Text::Morphism(term) => callees.extend(term.callees()),
            }
        }
        let mut topics = Vec::from_iter(callees.iter().filter_map(|callee| self.topic_of.get(callee)));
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
    fn callees(&self) -> Vec<Callee> {
        match self {
            Sides::Programs(bodies) => bodies.iter().flat_map(Body::callees).collect(),
            Sides::Morphisms(terms) => terms.iter().flat_map(Morphism::callees).collect(),
        }
    }
}
