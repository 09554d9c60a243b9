//! Puts diagrams into the e-graph. The analysis is affinity, and it also holds the diagram behind each e-node.

use std::cell::RefCell;
use std::sync::{Arc, LazyLock};

use egg::{Analysis, DidMerge, Id, Justification, Language};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::focus::{Focus, Footprint};
use super::forest::{Forest, FormId, Union, Why};
use super::language::{Label, MorphismNode};
use super::signature::Modulo;
use crate::budget::Budget;
use crate::checker::LemmaId;
use crate::language::core::{Callee, Type};
use crate::language::diagram::{DefId, DefKind, Diagram, Draft, Gen, Induction, Substitution, Theory};
use crate::stack::deep;

/// An e-graph of morphisms.
pub type EGraph = egg::EGraph<MorphismNode, Store>;

/// How large an e-graph is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
pub struct EGraphSize {
    pub nodes: usize,
    pub classes: usize,
}

/// What egg is told of a union that has its own [`Union`].
pub static REWRITE: LazyLock<egg::Symbol> = LazyLock::new(|| "rewrite".into());

/// What searchers and appliers need while they run. egg shows them only the e-graph, so it is lent to that.
pub struct Turn {
    pub theory: Theory,
    pub budget: Budget,
    pub focus: Focus,
    /// The forms that rewriting has led to.
    pub results: Vec<(FormId, Footprint)>,
}

/// The e-graph's analysis, and all that is kept beside its e-nodes.
#[derive(Default)]
pub struct Store {
    pub forms: IndexSet<Arc<Diagram>, FxBuildHasher>,
    /// The e-node of each form.
    pub nodes: Vec<Id>,
    /// The form that each e-node was made for.
    pub origins: Vec<FormId>,
    pub labels: IndexSet<Label, FxBuildHasher>,
    pub forest: RefCell<Forest>,
    /// The lemmas that have been read off the forest.
    pub explained: FxHashMap<[FormId; 2], LemmaId>,
    /// Those that are being read off it.
    pub explaining: FxHashSet<[FormId; 2]>,
    /// For each call with brackets that has been met, the same with the contents of those reduced.
    pub reduced_calls: FxHashMap<Gen, Gen>,
    /// The equations that saturation was asked for and proved. They are all that outlasts an e-graph that grew too large.
    pub proved: Vec<LemmaId>,
    /// The nodes of all the diagrams that have been built: a clock that does not depend on the machine.
    pub work: u64,
    pub turn: Option<Turn>,
    /// The last few sets of equations that have been used modulo structure.
    pub systems: Vec<Modulo>,
    alone: FxHashMap<Gen, FormId>,
    /// The forms of each box's children.
    insides: FxHashMap<Gen, Box<[FormId]>>,
    /// The boxes that stand for the variables of fixpoints, each with its position among those that call each other.
    variables: Vec<(usize, DefId)>,
    /// The bodies of each loop and recursive procedure that has been given its `lfp` e-node.
    fixpoints: FxHashMap<DefId, Box<[FormId]>>,
}

impl Store {
    /// The arms, the body or the brackets of a box that is in the e-graph.
    pub fn insides(&self, generator: Gen) -> &[FormId] {
        self.insides.get(&generator).map_or(&[], |forms| forms)
    }

    fn number(&mut self, label: Label) -> u32 {
        self.labels.insert_full(label).0 as u32
    }
}

impl Analysis<MorphismNode> for Store {
    /// Whether some term of the class is built from affine generators, which makes the morphism affine.
    type Data = bool;

    fn make(egraph: &mut EGraph, node: &MorphismNode, _: Id) -> bool {
        // A total op is total whatever is in its brackets.
        node.keeps_affinity() && (matches!(node, MorphismNode::Call { .. }) || node.all(|child| egraph[child].data))
    }

    fn merge(&mut self, ours: &mut bool, theirs: bool) -> DidMerge {
        egg::merge_max(ours, theirs)
    }

    /// Logs the unions that egg makes by itself. The others are logged where they are asked for.
    fn pre_union(egraph: &EGraph, a: Id, b: Id, why: &Option<Justification>) {
        if matches!(why, Some(Justification::Congruence)) && egraph.find(a) != egraph.find(b) {
            let ends = [a, b].map(|node| egraph.analysis.origins[usize::from(node)]);
            egraph.analysis.forest.borrow_mut().add(Union { ends, why: Why::Congruence });
        }
    }
}

/// The operations on an [`EGraph`] in terms of diagrams.
pub trait Forms {
    fn diagram(&self, form: FormId) -> &Arc<Diagram>;
    fn node(&self, form: FormId) -> &MorphismNode;
    fn class(&self, form: FormId) -> Id;
    /// Adds a diagram as it is numbered.
    fn insert(&mut self, theory: &mut Theory, diagram: Arc<Diagram>) -> FormId;
    /// The form that is just this generator.
    fn alone(&mut self, theory: &mut Theory, generator: Gen) -> FormId;
    fn link(&mut self, ends: [FormId; 2], why: Why);
    /// Puts the `lfp` that a recursive box denotes in its class, and returns the bodies of that.
    fn add_fixpoint(&mut self, theory: &mut Theory, def: DefId) -> Box<[FormId]>;
}

impl Forms for EGraph {
    fn diagram(&self, form: FormId) -> &Arc<Diagram> {
        &self.analysis.forms[form.index()]
    }

    fn node(&self, form: FormId) -> &MorphismNode {
        self.id_to_node(self.analysis.nodes[form.index()])
    }

    fn class(&self, form: FormId) -> Id {
        self.find(self.analysis.nodes[form.index()])
    }

    fn insert(&mut self, theory: &mut Theory, diagram: Arc<Diagram>) -> FormId {
        self.analysis.work += 8 + diagram.nodes().len() as u64;
        if let Some(known) = self.analysis.forms.get_index_of(&diagram) {
            return FormId(known as u32);
        }
        let node = match (diagram.only_node(), diagram.inputs()) {
            (Some(generator), _) => atom(self, theory, generator),
            (_, &[ty]) if diagram.nodes().len() + diagram.outputs().len() == 0 => {
                MorphismNode::Discard(self.analysis.number(Label::Type(ty)))
            }
            _ => composite(self, theory, &diagram),
        };
        let id = self.add_uncanonical(node);
        let store = &mut self.analysis;
        let form = FormId(store.forms.insert_full(diagram).0 as u32);
        store.nodes.push(id);
        match store.origins.get(usize::from(id)) {
            Some(&equal) => store.forest.get_mut().add(Union { ends: [equal, form], why: Why::Congruence }),
            None => store.origins.push(form),
        }
        form
    }

    fn alone(&mut self, theory: &mut Theory, generator: Gen) -> FormId {
        self.analysis.alone.get(&generator).copied().unwrap_or_else(|| {
            let form = self.insert(theory, Arc::new(theory.alone(generator)));
            self.analysis.alone.insert(generator, form);
            form
        })
    }

    fn link(&mut self, ends: [FormId; 2], why: Why) {
        let [a, b] = ends.map(|form| self.class(form));
        if a != b {
            self.analysis.forest.get_mut().add(Union { ends, why });
            self.union_trusted(a, b, *REWRITE);
        }
    }

    fn add_fixpoint(&mut self, theory: &mut Theory, def: DefId) -> Box<[FormId]> {
        if let Some(known) = self.analysis.fixpoints.get(&def) {
            return known.clone();
        }
        let (form, bodies) = (self.alone(theory, Gen::Box(def)), open_bodies(&mut self.analysis, theory, def));
        let forms: Box<[FormId]> = bodies.into_iter().map(|body| self.insert(theory, body)).collect();
        if !forms.is_empty() {
            let node = self.add_uncanonical(MorphismNode::Lfp(forms.iter().map(|&body| self.class(body)).collect()));
            match self.analysis.origins.get(usize::from(node)) {
                Some(&equal) => self.link([equal, form], Why::Congruence),
                None => {
                    self.analysis.origins.push(form);
                    self.union_trusted(self.class(form), node, *REWRITE);
                }
            }
        }
        self.analysis.fixpoints.insert(def, forms.clone());
        forms
    }
}

fn atom(egraph: &mut EGraph, theory: &mut Theory, generator: Gen) -> MorphismNode {
    let affine = theory.is_affine(generator);
    let store = &mut egraph.analysis;
    let def = match generator {
        Gen::Inject(side, ty) => return [MorphismNode::Left, MorphismNode::Right][side](store.number(Label::Type(ty))),
        Gen::Fold(ty) => return MorphismNode::Fold(store.number(Label::Type(ty))),
        Gen::Unfold(ty) => return MorphismNode::Unfold(store.number(Label::Type(ty))),
        Gen::Bottom(ty) => return MorphismNode::Bottom(store.number(Label::Type(ty))),
        Gen::Assume(..) => {
            return MorphismNode::Opaque { generator: store.number(Label::Generator(generator)), affine };
        }
        Gen::Op(op) => {
            let head = store.number(Label::Call(Callee::Op(op), Box::default(), Box::default()));
            return MorphismNode::Call { head, affine, brackets: Box::default() };
        }
        Gen::Box(def) => def,
    };
    let kind = theory[def].kind.clone();
    let bodies = if let DefKind::Lfp(..) = kind { open_bodies(&mut egraph.analysis, theory, def) } else { Vec::new() };
    let diagrams = match &kind {
        DefKind::Case(_, arms) => &arms[..],
        DefKind::While(body) => std::slice::from_ref(body),
        DefKind::Proc(_, arguments) | DefKind::Op(_, arguments) => &arguments.maps,
        _ => &bodies,
    };
    let forms: Box<[FormId]> = diagrams.iter().map(|inside| deep(|| egraph.insert(theory, inside.clone()))).collect();
    let children: Vec<Id> = forms.iter().map(|&form| egraph.class(form)).collect();
    let store = &mut egraph.analysis;
    store.insides.insert(generator, forms);
    match (&kind, kind.call(), &children[..]) {
        (_, Some((callee, arguments)), _) => {
            // Whether a procedure is affine depends on its brackets, and a head must not.
            let affine = affine && (children.is_empty() || matches!(callee, Callee::Op(_)));
            MorphismNode::Call {
                head: store.number(Label::Call(callee, arguments.types.clone(), arguments.numbers.clone())),
                affine,
                brackets: children.into(),
            }
        }
        (&DefKind::Case(sum, _), _, &[left, right]) => {
            let node = if theory[def].inputs.len() == 1 { MorphismNode::Copair } else { MorphismNode::Distribute };
            node(store.number(Label::Type(sum)), [left, right])
        }
        (DefKind::While(_), _, &[body]) => MorphismNode::While(body),
        (DefKind::Lfp(..), _, [_, ..]) => MorphismNode::Lfp(children.into()),
        _ => MorphismNode::Opaque { generator: store.number(Label::Generator(generator)), affine },
    }
}

/// A recursive box, and then the others that it calls and that call it. A loop inside it is no such box: a substitution
/// enters that.
pub fn mutually_recursive(theory: &Theory, def: DefId) -> Vec<DefId> {
    let is_member = |&other: &DefId| {
        other != def
            && theory[other].recursive
            && !matches!(theory[other].kind, DefKind::While(_))
            && theory.reachable_from(Gen::Box(other)).contains(&Gen::Box(def))
    };
    let others = theory.reachable_from(Gen::Box(def)).into_iter().filter_map(Gen::def).filter(is_member);
    [def].into_iter().chain(others).collect()
}

/// The bodies of a recursive box and of those that call each other with it, with a variable in the place of each. There
/// are none if a call lies in brackets, where no substitution reaches it.
fn open_bodies(store: &mut Store, theory: &mut Theory, def: DefId) -> Vec<Arc<Diagram>> {
    let mut open = || {
        let (system, mut images) = (mutually_recursive(theory, def), Vec::new());
        for (position, &member) in system.iter().enumerate() {
            let fits = |&(at, variable): &(usize, DefId)| {
                at == position && theory.are_parallel(Gen::Box(variable), Gen::Box(member))
            };
            let known = store.variables.iter().copied().find(fits).map(|known| known.1);
            let variable = known.or_else(|| {
                let boxes = system.iter().map(|&member| (member, 1)).collect();
                let kind = DefKind::Approximant(Arc::new(Induction { equations: Vec::new(), boxes }), position as u32);
                theory.intern(kind).ok().inspect(|&variable| store.variables.push((position, variable)))
            })?;
            images.push((member, variable));
        }
        let mut substitution = Substitution::new(images);
        let open = |&member: &DefId| substitution.diagram(theory, &*theory[member].body.clone()?).ok();
        let bodies: Vec<_> = system.iter().map(open).collect::<Option<_>>()?;
        let reached = theory.reachable(bodies.iter().map(|body| &**body));
        system.iter().all(|&member| !reached.contains(&Gen::Box(member))).then_some(bodies)
    };
    open().unwrap_or_default()
}

fn composite(egraph: &mut EGraph, theory: &mut Theory, diagram: &Diagram) -> MorphismNode {
    const LONG: usize = 1_000;
    let count = diagram.nodes().len();
    let mut code = Vec::with_capacity(4 * count + 8);
    let mut parts = Vec::with_capacity(count);
    code.extend([egraph.analysis.number(Label::Types(diagram.inputs().into())), count as u32]);
    for node in diagram.nodes() {
        // The checker has no step that replaces a constructor, so congruence must not make two of them one.
        let is_value = node.generator.is_constructor();
        code.push(if is_value { 1 + egraph.analysis.number(Label::Generator(node.generator)) } else { 0 });
        // A generator, and so a class, knows how many ports it has.
        code.extend(node.inputs.iter().map(|wire| wire.0));
        let part = egraph.alone(theory, node.generator);
        parts.push(egraph.class(part));
    }
    code.extend(diagram.outputs().iter().map(|wire| wire.0));
    let reads = diagram.reads();
    if reads.contains(&0) {
        let unread = diagram.wire_types(theory).into_iter().zip(reads).filter(|wire| wire.1 == 0);
        for ty in unread.map(|wire| wire.0).collect::<Vec<Type>>() {
            let discard = egraph.insert(theory, Arc::new(Draft::new(vec![ty]).finish(Vec::new())));
            parts.push(egraph.class(discard));
        }
    }
    // egg repairs an e-node once for each child that changed. So a long one lists each class once, and its wiring says
    // where that is used. It may then miss a congruence.
    if parts.len() > LONG {
        let mut distinct = indexmap::IndexSet::<Id, rustc_hash::FxBuildHasher>::default();
        code.extend(parts.iter().map(|&part| distinct.insert_full(part).0 as u32));
        parts = distinct.into_iter().collect();
    }
    MorphismNode::Composite(code.into(), parts.into())
}
