//! Finds the arguments at which one side of a schema may lie in a diagram.
//!
//! They are only candidates: the instance is built from its text, and then matched like any other equation. The nodes of
//! the pattern that are no parameters are placed first, which fixes most types and wires. Then each morphism parameter is
//! given a region between them. In brackets, arms and bodies, the pattern must cover the whole sheet.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::binding::Binding;
use super::region::{Border, Region, Subject};
use crate::language::core::{OpId, Parameters, Relation, Type};
use crate::language::diagram::{Arguments, DefId, DefKind, Diagram, Equation, Gen, Node, Side, Theory, Wire};
use crate::stack::deep;

/// How many partial matches one search may try.
const EFFORT: usize = 4_000;
/// A sheet with more nodes is not searched for a pattern that has a morphism parameter on that sheet.
const NODES: usize = 200;

type Bundle = SmallVec<[Wire; 2]>;

/// A partial match on one sheet.
#[derive(Clone)]
struct Placement<'a> {
    binding: Binding<'a>,
    /// The wires that each wire of the pattern stands for.
    wires: Vec<Option<Bundle>>,
    claimed: Vec<usize>,
}

/// A pattern, and the sheet in which it is looked for.
struct Sheets<'s> {
    pattern: &'s Diagram,
    types: Vec<Type>,
    subject: Subject<'s>,
    is_whole: bool,
}

/// Two sides, and how they are related.
pub type Fact = (Equation, Relation);

/// What is known of the arguments of a claim before its premises are looked at.
#[derive(Clone, Copy)]
pub enum Clue<'a> {
    /// The first diagram, a side of the claim, lies in the second.
    Part(&'a Diagram, &'a Diagram),
    /// The first, which is the claim, gives the second.
    Whole(&'a Fact, &'a Fact),
    None,
}

/// The search for one schema.
pub struct SchemaMatcher<'a> {
    theory: &'a Theory,
    params: &'a Parameters,
    effort: Cell<usize>,
    /// The pairs of `lfp`s whose bodies are being compared.
    assumed: RefCell<Vec<[DefId; 2]>>,
}

impl<'a> SchemaMatcher<'a> {
    pub fn new(theory: &'a Theory, params: &'a Parameters) -> Self {
        SchemaMatcher { theory, params, effort: Cell::new(EFFORT), assumed: RefCell::default() }
    }

    /// How many partial matches it has tried.
    pub fn spent(&self) -> usize {
        EFFORT - self.effort.get()
    }

    fn may_try(&self) -> bool {
        self.effort.replace(self.effort.get().saturating_sub(1)) > 0
    }

    /// The arguments at which `pattern` may be a part of `diagram`.
    pub fn find(&self, pattern: &Diagram, diagram: &Diagram) -> Vec<Arguments> {
        self.solve(Clue::Part(pattern, diagram), &[], &[])
    }

    /// The arguments that fit a clue. Those that it leaves open are found by matching premises with facts.
    pub fn solve(&self, clue: Clue, premises: &[Fact], facts: &[Fact]) -> Vec<Arguments> {
        const MOST: usize = 64;
        let mut found = match clue {
            Clue::Part(pattern, diagram) => self.sheet(Binding::new(self.params), pattern, diagram, false),
            Clue::Whole(pattern, fact) => self.both_sides(&Binding::new(self.params), pattern, fact),
            Clue::None => vec![Binding::new(self.params)],
        };
        for premise in premises {
            let open = found.iter().filter(|binding| binding.complete().is_none());
            let facts = || facts.iter().filter(|fact| fact.1.is_equal() || !premise.1.is_equal());
            let more = open.flat_map(|binding| facts().flat_map(move |fact| self.both_sides(binding, premise, fact)));
            found.splice(..0, Vec::from_iter(more.take(MOST)));
        }
        found.iter().filter_map(Binding::complete).collect::<IndexSet<_, FxBuildHasher>>().into_iter().collect()
    }

    /// The ways to lay each side of a pattern over a whole side of a fact, with no two inequalities opposed.
    fn both_sides(&self, binding: &Binding<'a>, (pattern, ours): &Fact, (sides, theirs): &Fact) -> Vec<Binding<'a>> {
        let mut found = Vec::new();
        for (first, theirs) in [(Side::Left, *theirs), (Side::Right, theirs.converse())] {
            if ours.then(theirs).is_some() {
                let lefts = self.sheet(binding.clone(), &pattern[Side::Left], &sides[first], true).into_iter();
                found.extend(lefts.flat_map(|it| self.sheet(it, &pattern[Side::Right], &sides[first.other()], true)));
            }
        }
        found
    }

    /// As [`SchemaMatcher::find`], with the plainest argument for each parameter that the pattern leaves open.
    pub fn find_or_choose(&self, pattern: &Diagram, diagram: &Diagram) -> Vec<Arguments> {
        let found = self.sheet(Binding::new(self.params), pattern, diagram, false).into_iter();
        let completed = found.filter_map(|binding| binding.with_defaults(self.theory).complete());
        completed.collect::<IndexSet<_, FxBuildHasher>>().into_iter().collect()
    }

    /// The ways to extend a binding so that two generators, and what is inside them, are the same.
    pub fn generator(&self, binding: &Binding<'a>, pattern: Gen, target: Gen) -> Vec<Binding<'a>> {
        self.head(binding, pattern, target).map_or_else(Vec::new, |binding| self.insides(binding, pattern, target))
    }

    fn variable(&self, generator: Gen) -> Option<OpId> {
        if let Gen::Op(op) = generator { self.params.maps.contains(&op).then_some(op) } else { None }
    }

    /// Whether two generators are the same, but for their types and their contents.
    fn is_like(&self, pattern: Gen, target: Gen) -> bool {
        let (Gen::Box(ours), Gen::Box(theirs)) = (pattern, target) else {
            return match (pattern, target) {
                (Gen::Inject(a, _), Gen::Inject(b, _)) => a == b,
                (Gen::Op(a), Gen::Op(b)) => a == b,
                _ => std::mem::discriminant(&pattern) == std::mem::discriminant(&target),
            };
        };
        let [ours, theirs] = [ours, theirs].map(|def| &self.theory[def].kind);
        std::mem::discriminant(ours) == std::mem::discriminant(theirs)
            && ours.call().map(|call| call.0) == theirs.call().map(|call| call.0)
    }

    fn head(&self, binding: &Binding<'a>, pattern: Gen, target: Gen) -> Option<Binding<'a>> {
        if !self.is_like(pattern, target) || !self.may_try() {
            return None;
        }
        let types = |generator: Gen| match generator {
            Gen::Inject(_, ty) | Gen::Fold(ty) | Gen::Unfold(ty) | Gen::Assume(_, ty) => vec![ty],
            Gen::Op(_) | Gen::Bottom(_) => Vec::new(),
            Gen::Box(def) => match &self.theory[def].kind {
                DefKind::Case(sum, _) => vec![*sum],
                kind => kind.call().map_or_else(Vec::new, |call| call.1.types.to_vec()),
            },
        };
        let mut binding = binding.clone();
        types(pattern).into_iter().zip(types(target)).try_for_each(|(ours, theirs)| binding.unify(ours, theirs))?;
        let [ours, theirs] = [pattern, target].map(|generator| self.theory.numbers(generator));
        ours.iter().zip(theirs).try_for_each(|(ours, theirs)| binding.solve(ours, theirs))?;
        Some(binding)
    }

    fn insides(&self, binding: Binding<'a>, pattern: Gen, target: Gen) -> Vec<Binding<'a>> {
        let (Gen::Box(ours), Gen::Box(theirs)) = (pattern, target) else { return vec![binding] };
        if let Some(pair) = self.assumed.borrow().iter().find(|pair| pair[0] == ours) {
            return Vec::from_iter((pair[1] == theirs).then_some(binding));
        }
        let sheets = |def: DefId| match &self.theory[def].kind {
            DefKind::While(body) => std::slice::from_ref(body),
            DefKind::Proc(_, arguments) | DefKind::Op(_, arguments) => &arguments.maps[..],
            _ => self.theory[def].contents(),
        };
        let outer = self.assumed.borrow().len();
        self.assumed.borrow_mut().extend(matches!(self.theory[ours].kind, DefKind::Lfp(..)).then_some([ours, theirs]));
        let found = sheets(ours).iter().zip(sheets(theirs)).fold(vec![binding], |found, (pattern, target)| {
            found.into_iter().flat_map(|binding| deep(|| self.sheet(binding, pattern, target, true))).collect()
        });
        self.assumed.borrow_mut().truncate(outer);
        found
    }

    fn sheet(&self, binding: Binding<'a>, pattern: &Diagram, target: &Diagram, is_whole: bool) -> Vec<Binding<'a>> {
        let (variables, mut rigid): (Vec<Node>, Vec<Node>) =
            pattern.nodes().partition(|node| self.variable(node.generator).is_some());
        let occurs = |node: &Node| target.nodes().any(|other| self.is_like(node.generator, other.generator));
        if !rigid.iter().all(occurs) || (!variables.is_empty() && target.nodes().len() > NODES) {
            return Vec::new();
        }
        rigid.sort_by_key(|node| node.generator.is_constructor());
        let types = pattern.wire_types(self.theory);
        let sheets = Sheets { pattern, types, subject: Subject::new(self.theory, target), is_whole };
        let mut found = vec![Placement { binding, wires: vec![None; pattern.wire_count()], claimed: Vec::new() }];
        let inputs = |diagram: &Diagram| Vec::from_iter(diagram.input_wires().iter());
        if is_whole {
            found = self.ports(&sheets, found, &inputs(pattern), &inputs(target));
            found = self.ports(&sheets, found, pattern.outputs(), target.outputs());
        }
        for node in rigid {
            found = found.iter().flat_map(|placement| self.rigid(&sheets, placement, node)).collect();
        }
        for (at, &node) in variables.iter().enumerate() {
            let is_last = at + 1 == variables.len();
            found = found.iter().flat_map(|placement| self.flexible(&sheets, placement, node, is_last)).collect();
        }
        found.retain(|placement| !is_whole || placement.claimed.len() == target.nodes().len());
        let bindings = found.into_iter().flat_map(|placement| self.loose_wires(&sheets, placement));
        bindings.collect()
    }

    /// Lays wires of the pattern along wires of the sheet, in order.
    fn ports(&self, sheets: &Sheets, found: Vec<Placement<'a>>, ours: &[Wire], theirs: &[Wire]) -> Vec<Placement<'a>> {
        let Some((&first, rest)) = ours.split_first() else {
            return if theirs.is_empty() { found } else { Vec::new() };
        };
        let ty = sheets.types[first.index()];
        let mut laid = Vec::new();
        for placement in found {
            let widths = match placement.binding.wires(ty) {
                Some(known) => known.len()..=known.len(),
                None if !placement.binding.is_bundle(ty) => 1..=1,
                None if rest.is_empty() => theirs.len()..=theirs.len(),
                None => 0..=theirs.len(),
            };
            for width in widths.filter(|&width| width <= theirs.len() && self.may_try()) {
                let next = place(sheets, placement.clone(), first, &theirs[..width]);
                laid.extend(deep(|| self.ports(sheets, Vec::from_iter(next), rest, &theirs[width..])));
            }
        }
        laid
    }

    fn rigid(&self, sheets: &Sheets, placement: &Placement<'a>, node: Node) -> Vec<Placement<'a>> {
        let outputs = |node: Node| Vec::from_iter(node.outputs.iter());
        // The first wire that is placed already, and that the node reads or gives, rules out nearly every candidate.
        let known = |wire: Wire| placement.wires[wire.index()].as_ref()?.first().copied();
        let read = node.inputs.iter().find_map(|&wire| known(wire));
        let given = node.outputs.iter().find_map(known);
        let mut found = Vec::new();
        for (index, target) in sheets.subject.diagram.nodes().enumerate() {
            let is_near = read.is_none_or(|wire| target.inputs.contains(&wire))
                && given.is_none_or(|wire| target.outputs.port(wire).is_some());
            if is_near
                && !placement.claimed.contains(&index)
                && let Some(binding) = self.head(&placement.binding, node.generator, target.generator)
            {
                let next = Placement {
                    binding,
                    wires: placement.wires.clone(),
                    claimed: [&placement.claimed[..], &[index]].concat(),
                };
                let laid = self.ports(sheets, vec![next], node.inputs, target.inputs);
                for laid in self.ports(sheets, laid, &outputs(node), &outputs(target)) {
                    let inner = self.insides(laid.binding.clone(), node.generator, target.generator);
                    found.extend(inner.into_iter().map(|binding| Placement { binding, ..laid.clone() }));
                }
            }
        }
        found
    }

    /// Gives a region to one occurrence of a morphism parameter.
    fn flexible(&self, sheets: &Sheets, placement: &Placement<'a>, node: Node, is_last: bool) -> Vec<Placement<'a>> {
        let Some(op) = self.variable(node.generator) else { return Vec::new() };
        if !sheets.is_whole && placement.binding.map(op).is_some() {
            return vec![placement.clone()];
        }
        let outputs = Vec::from_iter(node.outputs.iter());
        let known = |wires: &[Wire]| {
            wires.iter().flat_map(|wire| placement.wires[wire.index()].iter().flatten()).copied().collect()
        };
        let unknown = |wires: &[Wire]| {
            Vec::from_iter(wires.iter().copied().filter(|wire| placement.wires[wire.index()].is_none()))
        };
        let open_inputs = unknown(node.inputs);
        let open_outputs = unknown(&outputs);
        let reads = sheets.pattern.reads();
        let border = Border {
            inputs: known(node.inputs),
            outputs: known(&outputs),
            is_open_before: !open_inputs.is_empty(),
            is_open_after: open_outputs.iter().any(|wire| reads[wire.index()] > 0),
            claimed: &placement.claimed,
        };
        let subject = &sheets.subject;
        let regions = match (sheets.is_whole, is_last) {
            (true, true) => vec![subject.rest(&border)],
            (true, false) => subject.beginnings(&border),
            (false, _) => subject.neighbours(&border),
        };
        let mut found = Vec::new();
        for region in regions.iter().filter(|_| self.may_try()) {
            let Some(crossings) = subject.crossings(&border, region) else { continue };
            let Some(entered) = share_out(sheets, placement.clone(), &open_inputs, crossings.inputs) else { continue };
            let kept = [&crossings.outputs[..], &crossings.unread].concat();
            for leaving in IndexSet::<_, FxBuildHasher>::from_iter([kept, crossings.outputs]) {
                let left = share_out(sheets, entered.clone(), &open_outputs, leaving);
                found.extend(left.and_then(|left| fill(sheets, left, (op, node), region)));
            }
        }
        found
    }

    /// A wire of the pattern that touches no node may be any wire of the sheet, which then gives it its type.
    fn loose_wires(&self, sheets: &Sheets, placement: Placement<'a>) -> Vec<Binding<'a>> {
        let mut found = vec![placement.binding];
        let types: IndexSet<Type, FxBuildHasher> = sheets.subject.types.iter().copied().collect();
        for wire in sheets.pattern.input_wires().iter().filter(|wire| placement.wires[wire.index()].is_none()) {
            let ours = sheets.types[wire.index()];
            let choices = |binding: Binding<'a>| match binding.complete() {
                Some(_) => vec![binding],
                None if binding.wires(ours).is_some() => vec![binding],
                None => {
                    let choose = |&theirs: &Type| {
                        Some(binding.clone())
                            .filter(|_| self.may_try())
                            .and_then(|mut next| next.unify(ours, theirs).map(|()| next))
                    };
                    types.iter().filter_map(choose).collect()
                }
            };
            found = found.into_iter().flat_map(choices).collect();
        }
        found
    }
}

/// Makes a wire of the pattern stand for these, unless it stands for others.
fn place<'a>(sheets: &Sheets, mut placement: Placement<'a>, wire: Wire, image: &[Wire]) -> Option<Placement<'a>> {
    let types: SmallVec<[Type; 4]> = image.iter().map(|wire| sheets.subject.types[wire.index()]).collect();
    placement.binding.spread(sheets.types[wire.index()], &types)?;
    (**placement.wires[wire.index()].get_or_insert_with(|| image.into()) == *image).then_some(placement)
}

/// Shares wires out among wires of the pattern, by their types. Of those that could have any, the last takes what is left.
fn share_out<'a>(
    sheets: &Sheets,
    mut placement: Placement<'a>,
    ours: &[Wire],
    mut pool: Vec<Wire>,
) -> Option<Placement<'a>> {
    let ty = |wire: &Wire| sheets.types[wire.index()];
    let is_free = |placement: &Placement, wire: &Wire| {
        placement.binding.is_bundle(ty(wire)) && placement.binding.wires(ty(wire)).is_none()
    };
    let mut ours = ours.to_vec();
    ours.sort_by_key(|wire| is_free(&placement, wire));
    for (at, wire) in ours.iter().enumerate() {
        let mut take = |fits: &dyn Fn(Type) -> bool| {
            pool.iter().position(|wire| fits(sheets.subject.types[wire.index()])).map(|at| pool.remove(at))
        };
        let image: Vec<Wire> = match placement.binding.wires(ty(wire)) {
            Some(known) => known.iter().map(|&wanted| take(&|found| found == wanted)).collect::<Option<_>>()?,
            None if !is_free(&placement, wire) => {
                vec![take(&|found| placement.binding.clone().unify(ty(wire), found).is_some())?]
            }
            None if at + 1 < ours.len() => Vec::from_iter(take(&|_| true)),
            None => std::mem::take(&mut pool),
        };
        placement = place(sheets, placement, *wire, &image)?;
    }
    pool.is_empty().then_some(placement)
}

/// Binds a morphism parameter, all of whose wires are placed, to a region.
fn fill<'a>(
    sheets: &Sheets,
    mut placement: Placement<'a>,
    (op, node): (OpId, Node),
    region: &Region,
) -> Option<Placement<'a>> {
    let image = |wire: Wire| placement.wires[wire.index()].iter().flatten().copied();
    let inputs: Vec<Wire> = node.inputs.iter().flat_map(|&wire| image(wire)).collect();
    let outputs: Vec<Wire> = node.outputs.iter().flat_map(image).collect();
    placement.binding.bind(op, Arc::new(sheets.subject.cut_out(region, &inputs, &outputs)?))?;
    placement.claimed.extend(region);
    Some(placement)
}
