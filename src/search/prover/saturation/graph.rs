//! The e-graph in use: it is taken from the proof, grown by the compiled laws, and put back.

use std::sync::Arc;

use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::diagram::{Arguments, DefKind, Diagram, Equation, Gen, Node, Side, Theory};
use crate::search::prover::normalise::reduction;
use crate::search::prover::proof::egraph::{EGraph, EGraphSize, FormId, Forms, Why};
use crate::search::prover::proof::{Proof, brackets};
use crate::stack::deep;

/// An e-graph with more forms is not kept, since each later saturation would pay to rebuild it.
const KEPT_FORMS: usize = 1_024;
/// How many of its last proved equations are kept instead.
const KEPT_EQUATIONS: usize = 32;

/// Proves an equation by saturation, given some more premises.
pub type WithHypotheses = fn(&mut Proof, &Equation, &[LemmaId]) -> Option<LemmaId>;

/// A proof with its e-graph.
pub struct Graph<'p, 'a> {
    pub proof: &'p mut Proof<'a>,
    pub egraph: Box<EGraph>,
    /// For the step of the induction that explains why two `lfp`s with equal bodies are equal.
    pub with_hypotheses: WithHypotheses,
}

impl Drop for Graph<'_, '_> {
    fn drop(&mut self) {
        let mut egraph = std::mem::take(&mut self.egraph);
        let size = EGraphSize { nodes: egraph.nodes().len(), classes: egraph.number_of_classes() };
        self.proof.ledger.largest = self.proof.ledger.largest.max(Some(size));
        if egraph.analysis.forms.len() > KEPT_FORMS {
            let systems = std::mem::take(&mut egraph.analysis.systems);
            let proved = &mut egraph.analysis.proved;
            let proved = proved.split_off(proved.len().saturating_sub(KEPT_EQUATIONS));
            *egraph = EGraph::default();
            (egraph.analysis.proved, egraph.analysis.systems) = (proved, systems);
        }
        self.proof.egraph = Some(egraph);
    }
}

impl<'p, 'a> Graph<'p, 'a> {
    pub fn new(proof: &'p mut Proof<'a>, with_hypotheses: WithHypotheses) -> Self {
        let mut graph = Graph { egraph: proof.egraph.take().unwrap_or_default(), proof, with_hypotheses };
        if graph.egraph.analysis.forms.is_empty() {
            for lemma in std::mem::take(&mut graph.egraph.analysis.proved) {
                if graph.egraph.analysis.forms.len() < KEPT_FORMS / 4 {
                    graph.remember(lemma);
                }
            }
        }
        graph.egraph.analysis.work = 0;
        graph
    }

    pub fn work(&self) -> u64 {
        self.egraph.analysis.work
    }

    pub fn spend(&mut self, work: usize) {
        self.egraph.analysis.work += work as u64;
    }

    pub fn diagram(&self, form: FormId) -> &Arc<Diagram> {
        self.egraph.diagram(form)
    }

    pub fn are_equal(&self, [a, b]: [FormId; 2]) -> bool {
        self.egraph.class(a) == self.egraph.class(b)
    }

    pub fn insert(&mut self, diagram: Arc<Diagram>) -> FormId {
        self.egraph.insert(self.proof.theory, diagram)
    }

    pub fn insert_sides(&mut self, equation: &Equation) -> [FormId; 2] {
        equation.0.clone().map(|side| self.insert(side))
    }

    pub fn alone(&mut self, generator: Gen) -> FormId {
        self.egraph.alone(self.proof.theory, generator)
    }

    /// The arms, the body or the brackets of a box.
    pub fn insides(&mut self, generator: Gen) -> Vec<FormId> {
        self.alone(generator);
        self.egraph.analysis.insides(generator).to_vec()
    }

    /// Joins the sides of a proved lemma, and returns them.
    pub fn join(&mut self, lemma: LemmaId) -> [FormId; 2] {
        let ends = self.insert_sides(&self.proof.book.statement(lemma).clone());
        self.egraph.link(ends, Why::Lemma(lemma));
        ends
    }

    /// The same, for a lemma that is worth keeping for the rest of the file.
    pub fn remember(&mut self, lemma: LemmaId) {
        self.join(lemma);
        self.egraph.analysis.proved.push(lemma);
    }

    /// Adds a diagram that equals `form`.
    fn derive(&mut self, form: FormId, diagram: Arc<Diagram>, why: Why) -> FormId {
        let derived = self.insert(diagram);
        self.egraph.link([form, derived], why);
        derived
    }

    /// The canonical form of what the compiled laws reduce any form to.
    pub fn normalise(&mut self, form: FormId) -> Result<FormId, Exhausted> {
        let canonical = self.derive(form, Arc::new(self.diagram(form).canonical()), Why::Wiring);
        self.reduce(canonical)
    }

    /// The same for a canonical form. What is in its brackets is reduced too, since rules match that as it is written.
    pub fn reduce(&mut self, mut form: FormId) -> Result<FormId, Exhausted> {
        let diagram = self.diagram(form).clone();
        if may_reduce(self.proof, &diagram)
            && let Some(lemma) = reduction(self.proof, &diagram)?
        {
            self.spend(8 * (8 + diagram.nodes().len()));
            let reduced = self.join(lemma)[Side::Right];
            form = self.derive(reduced, Arc::new(self.diagram(reduced).canonical()), Why::Wiring);
        }
        let mut parts = Vec::new();
        for (index, node) in self.diagram(form).clone().nodes().enumerate() {
            let reduced = self.reduce_brackets(node.generator)?;
            parts.extend((reduced != node.generator).then(|| (index, self.alone(reduced))));
        }
        Ok(if parts.is_empty() { form } else { self.substitute(form, parts) })
    }

    fn reduce_brackets(&mut self, call: Gen) -> Result<Gen, Exhausted> {
        if brackets(self.proof.theory, call).is_empty() {
            return Ok(call);
        }
        if let Some(&known) = self.egraph.analysis.reduced_calls.get(&call) {
            return Ok(known);
        }
        // A procedure may be called in its own brackets.
        self.egraph.analysis.reduced_calls.insert(call, call);
        let insides = self.insides(call).into_iter().map(|inside| deep(|| self.normalise(inside)));
        let insides: Vec<FormId> = insides.collect::<Result<_, _>>()?;
        let reduced = self.rebuilt(call, &insides).unwrap_or(call);
        self.egraph.analysis.reduced_calls.extend([(call, reduced), (reduced, reduced)]);
        Ok(reduced)
    }

    /// A copair, a loop or a call, with forms of the same classes inside it.
    pub fn rebuilt(&mut self, generator: Gen, insides: &[FormId]) -> Option<Gen> {
        let insides: Box<[Arc<Diagram>]> = insides.iter().map(|&form| self.diagram(form).clone()).collect();
        let theory = &mut *self.proof.theory;
        let kind = &theory[generator.def()?].kind;
        let rebuilt = match (kind, kind.call(), &*insides) {
            (_, Some((callee, old)), _) => theory.call(callee, Arguments { maps: insides, ..old.clone() }),
            (&DefKind::Case(sum, _), _, [left, right]) => {
                theory.intern(DefKind::Case(sum, [left.clone(), right.clone()])).map(Gen::Box)
            }
            (DefKind::While(_), _, [body]) => theory.intern(DefKind::While(body.clone())).map(Gen::Box),
            _ => return None,
        };
        let ends = [generator, rebuilt.ok()?].map(|generator| self.alone(generator));
        self.egraph.link(ends, Why::Congruence);
        rebuilt.ok()
    }

    /// Replaces nodes by forms of their classes.
    pub fn substitute(&mut self, form: FormId, parts: Vec<(usize, FormId)>) -> FormId {
        let mut next = parts.iter().peekable();
        let part_at = |at, _: Node| next.next_if(|part| part.0 == at).map(|part| self.diagram(part.1).clone());
        let result = self.diagram(form).with_replaced(part_at);
        self.derive(form, Arc::new(result.canonical()), Why::Substitution(parts.into()))
    }
}

/// Whether some law may apply. It is quick to say no for a diagram of ops.
fn may_reduce(proof: &Proof, diagram: &Diagram) -> bool {
    let theory: &Theory = proof.theory;
    if diagram.nodes().all(|node| matches!(node.generator, Gen::Op(_)) && !theory.is_affine(node.generator)) {
        return false;
    }
    let reads = diagram.reads();
    let built = |wire: &_| diagram.source(*wire).is_some_and(|source| diagram.node(source).generator.is_constructor());
    let reduces = diagram.actions().any(|node| {
        let dead = node.outputs.iter().all(|wire| reads[wire.index()] == 0);
        match node.generator {
            generator if proof.is_op(generator) => dead && theory.is_affine(generator),
            Gen::Bottom(_) => true,
            generator if proof.is_test(generator) => dead || node.inputs.first().is_some_and(built),
            generator => dead || !proof.is_recursive(generator) || node.inputs.iter().any(built),
        }
    });
    reduces || reads.iter().any(|&count| count > 1) && diagram.actions().any(|node| theory.is_pure(node.generator))
}
