//! Puts diagrams into the e-graph, and logs why each two classes became one.

use std::cell::RefCell;
use std::sync::Arc;

use egg::{EGraph, Id};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::language::{MorphismNode, Wiring};
use super::rewrite::Focus;
use super::splice::Footprint;
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::diagram::{DefKind, Diagram, Draft, Gen, Side, Theory};
use crate::lang::Type;
use crate::prover::normalise::reduction;
use crate::prover::proof::{Proof, Rule, sole_generator};
use crate::stack::deep;

/// A diagram that is in the e-graph. Unlike an e-node, it says which diagram each of its boxes holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FormId(pub u32);

impl FormId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Why the first end of a [`Union`] equals the second.
#[derive(Clone, Debug)]
pub enum Why {
    /// They differ by the monoidal laws.
    Wiring,
    /// A proved lemma says so.
    Lemma(LemmaId),
    /// This rule, at its match of this number.
    Rewrite(Rule, u32),
    /// Each of these nodes is replaced by a form that is known to equal it.
    Substitution(Box<[(usize, FormId)]>),
    /// They are the same e-node over equal children.
    Congruence,
}

/// A union. Only those that join two classes are logged, so the links are a forest.
#[derive(Clone, Debug)]
pub struct Union {
    pub ends: [FormId; 2],
    pub why: Why,
}

/// What the e-graph's analysis, searchers and appliers share.
pub struct Store<'s, 'a> {
    pub proof: &'s mut Proof<'a>,
    pub forms: IndexSet<Arc<Diagram>, FxBuildHasher>,
    /// The e-node of each form.
    pub nodes: Vec<Id>,
    /// The form that each e-node was made for.
    pub origins: Vec<FormId>,
    pub generators: IndexSet<Gen, FxBuildHasher>,
    pub links: RefCell<Vec<Union>>,
    /// The form that is being searched.
    pub focus: Option<Focus>,
    /// The forms that rewriting has led to, and the arms and bodies that have been met, since they were last taken.
    pub results: Vec<(FormId, Footprint)>,
    pub insides: Vec<FormId>,
    /// The nodes of all the diagrams that have been built: a clock that does not depend on the machine.
    pub work: u64,
    pub has_boxes: bool,
    /// How many more levels of boxes are looked into.
    depth: u32,
    alone: FxHashMap<Gen, FormId>,
    signatures: IndexSet<Box<[Type]>, FxBuildHasher>,
}

impl Store<'_, '_> {
    /// The size of a generator. `⊥` is the least of all, and a procedure counts as a call.
    pub fn weight(&self, generator: Gen) -> u32 {
        match (generator, self.proof.kind(generator)) {
            (Gen::Bottom(_), _) => 0,
            (_, Some(DefKind::Case(..) | DefKind::While(_) | DefKind::Block(_))) => 4,
            _ => 1,
        }
    }

    fn number(&mut self, generator: Gen) -> u32 {
        self.generators.insert_full(generator).0 as u32
    }
}

/// An e-graph of morphisms.
pub type Graph<'s, 'a> = EGraph<MorphismNode, Store<'s, 'a>>;

/// An empty e-graph, which looks `depth` boxes deep.
pub fn empty<'s, 'a>(proof: &'s mut Proof<'a>, depth: u32) -> Graph<'s, 'a> {
    EGraph::new(Store {
        proof,
        forms: IndexSet::default(),
        nodes: Vec::new(),
        origins: Vec::new(),
        generators: IndexSet::default(),
        links: RefCell::default(),
        focus: None,
        results: Vec::new(),
        insides: Vec::new(),
        work: 0,
        has_boxes: false,
        depth,
        alone: FxHashMap::default(),
        signatures: IndexSet::default(),
    })
}

/// The operations on a [`Graph`] in terms of diagrams.
pub trait Forms {
    fn diagram(&self, form: FormId) -> &Arc<Diagram>;
    fn class(&self, form: FormId) -> Id;
    /// Adds a diagram as it is numbered.
    fn insert(&mut self, diagram: Arc<Diagram>) -> FormId;
    /// The form that is just this generator.
    fn alone(&mut self, generator: Gen) -> FormId;
    fn link(&mut self, ends: [FormId; 2], why: Why);
    /// Adds a diagram that equals `form`.
    fn derive(&mut self, form: FormId, diagram: Arc<Diagram>, why: Why) -> FormId;
    /// The canonical form of what the laws reduce a canonical form to.
    fn reduce(&mut self, form: FormId) -> Result<FormId, Exhausted>;
    /// The same for any form.
    fn normalise(&mut self, form: FormId) -> Result<FormId, Exhausted>;
    /// Replaces nodes by forms of their classes.
    fn substitute(&mut self, form: FormId, parts: Vec<(usize, FormId)>) -> FormId;
}

impl Forms for Graph<'_, '_> {
    fn diagram(&self, form: FormId) -> &Arc<Diagram> {
        &self.analysis.forms[form.index()]
    }

    fn class(&self, form: FormId) -> Id {
        self.find(self.analysis.nodes[form.index()])
    }

    fn insert(&mut self, diagram: Arc<Diagram>) -> FormId {
        self.analysis.work += 8 + diagram.nodes().len() as u64;
        if let Some(known) = self.analysis.forms.get_index_of(&diagram) {
            return FormId(known as u32);
        }
        let node = match sole_generator(&diagram) {
            Some(generator) => atom(self, generator),
            None => composite(self, &diagram),
        };
        let id = self.add_uncanonical(node);
        let store = &mut self.analysis;
        let form = FormId(store.forms.insert_full(diagram).0 as u32);
        store.nodes.push(id);
        match store.origins.get(usize::from(id)) {
            Some(&equal) => store.links.get_mut().push(Union { ends: [equal, form], why: Why::Congruence }),
            None => store.origins.push(form),
        }
        form
    }

    fn alone(&mut self, generator: Gen) -> FormId {
        self.analysis.alone.get(&generator).copied().unwrap_or_else(|| {
            let form = self.insert(Arc::new(self.analysis.proof.theory.alone(generator)));
            self.analysis.alone.insert(generator, form);
            form
        })
    }

    fn link(&mut self, ends: [FormId; 2], why: Why) {
        let [a, b] = ends.map(|form| self.class(form));
        if a != b {
            self.analysis.links.get_mut().push(Union { ends, why });
            self.union_trusted(a, b, *REWRITE);
        }
    }

    fn derive(&mut self, form: FormId, diagram: Arc<Diagram>, why: Why) -> FormId {
        let derived = self.insert(diagram);
        self.link([form, derived], why);
        derived
    }

    fn reduce(&mut self, form: FormId) -> Result<FormId, Exhausted> {
        let diagram = self.diagram(form).clone();
        let proof = &mut *self.analysis.proof;
        if !may_reduce(proof, &diagram) {
            return Ok(form);
        }
        let Some(lemma) = reduction(proof, &diagram)? else { return Ok(form) };
        let reduced = proof.book.statement(lemma).0[Side::Right].clone();
        self.analysis.work += 8 * (8 + diagram.nodes().len() as u64);
        let form = self.derive(form, reduced.clone(), Why::Lemma(lemma));
        Ok(self.derive(form, Arc::new(reduced.canonical()), Why::Wiring))
    }

    fn normalise(&mut self, form: FormId) -> Result<FormId, Exhausted> {
        let canonical = self.derive(form, Arc::new(self.diagram(form).canonical()), Why::Wiring);
        self.reduce(canonical)
    }

    fn substitute(&mut self, form: FormId, parts: Vec<(usize, FormId)>) -> FormId {
        let diagram = self.diagram(form);
        let mut next = parts.iter().peekable();
        let mut draft = Draft::new(diagram.inputs().to_vec());
        let mut image = Vec::from_iter(diagram.input_wires().iter());
        for (index, node) in diagram.nodes().enumerate() {
            let inputs: Vec<_> = node.inputs.iter().map(|wire| image[wire.index()]).collect();
            match next.next_if(|part| part.0 == index) {
                Some(&(_, part)) => image.extend(draft.inline(self.diagram(part), inputs)),
                None => image.extend(draft.push(node.generator, inputs, node.outputs.len()).iter()),
            }
        }
        let result = draft.finish(diagram.outputs().iter().map(|wire| image[wire.index()]).collect());
        self.derive(form, Arc::new(result.canonical()), Why::Substitution(parts.into()))
    }
}

/// What egg is told of a union that has its own [`Union`].
pub static REWRITE: std::sync::LazyLock<egg::Symbol> = std::sync::LazyLock::new(|| "rewrite".into());

fn atom(graph: &mut Graph, generator: Gen) -> MorphismNode {
    let inside = |graph: &mut Graph, diagram: Arc<Diagram>| {
        graph.analysis.depth -= 1;
        let form = deep(|| graph.insert(diagram));
        graph.analysis.depth += 1;
        graph.analysis.insides.push(form);
        graph.analysis.has_boxes = true;
        graph.class(form)
    };
    match graph.analysis.proof.kind(generator).filter(|_| graph.analysis.depth > 0).cloned() {
        Some(DefKind::Case(ty, arms)) => {
            MorphismNode::Copair(graph.analysis.number(Gen::Inject(Side::Left, ty)), arms.map(|arm| inside(graph, arm)))
        }
        Some(DefKind::While(body)) => MorphismNode::Loop(inside(graph, body)),
        _ => MorphismNode::Generator(graph.analysis.number(generator)),
    }
}

fn composite(graph: &mut Graph, diagram: &Diagram) -> MorphismNode {
    let signatures = &mut graph.analysis.signatures;
    let inputs = signatures.get_index_of(diagram.inputs());
    let inputs = inputs.unwrap_or_else(|| signatures.insert_full(diagram.inputs().into()).0);
    let count = diagram.nodes().len();
    let mut code = Vec::with_capacity(4 * count + 8);
    let mut parts = Vec::with_capacity(count);
    code.extend([inputs as u32, count as u32]);
    for node in diagram.nodes() {
        if node.generator.is_constructor() {
            code.push(1 + graph.analysis.number(node.generator));
        } else {
            code.push(0);
            let part = graph.alone(node.generator);
            parts.push(graph.class(part));
        }
        // A generator, and so a class, knows how many ports it has.
        code.extend(node.inputs.iter().map(|wire| wire.0));
    }
    code.extend(diagram.outputs().iter().map(|wire| wire.0));
    MorphismNode::Composite(Wiring { code: code.into(), values: (count - parts.len()) as u32 }, parts.into())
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
            Gen::Op(_) => dead && theory.is_affine(node.generator),
            Gen::Bottom(_) => true,
            generator if proof.is_test(generator) => dead || node.inputs.first().is_some_and(built),
            generator => dead || !proof.is_recursive(generator) || node.inputs.iter().any(built),
        }
    });
    reduces || reads.iter().any(|&count| count > 1) && diagram.actions().any(|node| theory.is_pure(node.generator))
}
