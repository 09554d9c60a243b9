//! The contents of boxes: every copair, loop and procedure instance of one file.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::shared::{TypeLists, Types};
use super::{Arguments, Diagram, Draft, Equation, Gen, IllFormed, Induction, Instance, Node, Side, Site};
use crate::language::core::{
    BuiltIn, Callee, Census, ClaimId, LawFile, Name, Number, OpId, ProcId, Program, Qualifier, Type,
};

/// A box of a [`Theory`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DefId(u32);

impl DefId {
    /// Boxes are numbered from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a box is. Boxes of the same kind are one box.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum DefKind {
    /// `d ; [left arm, right arm]`. The first input is a sum; an arm reads its summand's wires, then the other inputs.
    Case(Type, [Arc<Diagram>; 2]),
    /// A diagram put in a box only to keep the diagram around it small.
    Block(Arc<Diagram>),
    /// `lfp(W_f)` for this `f`. The first wire is the guard.
    While(Arc<Diagram>),
    /// A procedure at these arguments.
    Proc(ProcId, Arguments),
    /// An op that has parameters, at these arguments. It has no body: nothing is strict, dead or continuous through its
    /// brackets, and all that is known is that equal arguments give equal ops.
    Op(OpId, Arguments),
    /// An `lfp` of this text, counting from 0 in the order written.
    Lfp(Box<Site>, u32),
    /// A stage of the box at this position in an induction. Only proofs have these.
    Approximant(Arc<Induction>, u32),
}

/// A box, and what can be read off its contents.
#[derive(Clone, Debug)]
pub struct Def {
    pub kind: DefKind,
    /// The variable of an `lfp`, as it was written.
    pub variable: Option<Name>,
    pub inputs: Types,
    pub outputs: Types,
    /// What the box unfolds to; a `Case` has arms instead. Recursive boxes denote the least solution.
    pub body: Option<Arc<Diagram>>,
    /// It is a loop, procedure or `lfp` that can reach itself.
    pub recursive: bool,
    /// It can reach a recursive box.
    pub loops: bool,
    /// It can reach no op.
    pub op_free: bool,
    /// Every op that it can reach is total.
    pub ops_total: bool,
    /// Every op that it can reach is pure.
    pub ops_pure: bool,
    /// It can reach only pure ops, and all its ports are classical.
    pub pure: bool,
    /// It is built from affine generators alone, with no recursion.
    pub affine: bool,
    /// The nodes in its brackets, and in theirs, as if written out.
    pub bracketed: usize,
    /// The checker has confirmed these notes, and those of all that they rest on.
    pub is_confirmed: bool,
}

impl DefKind {
    /// The callee and its arguments, if the box is a call.
    pub fn call(&self) -> Option<(Callee, &Arguments)> {
        match self {
            DefKind::Proc(proc, arguments) => Some((Callee::Proc(*proc), arguments)),
            DefKind::Op(op, arguments) => Some((Callee::Op(*op), arguments)),
            _ => None,
        }
    }
}

impl Def {
    /// For each output, whether it only gives back the bit that the box tests, as `if b` does.
    pub fn rebound(&self) -> Vec<bool> {
        let is_rebound = |port: usize| match &self.kind {
            DefKind::Case(ty, arms) if *ty == Type::bit() => Side::BOTH.into_iter().all(|side| {
                let source = arms[side].source(arms[side].outputs()[port]);
                source.is_some_and(|node| arms[side].node(node).generator == Gen::Inject(side, *ty))
            }),
            _ => false,
        };
        (0..self.outputs.len()).map(is_rebound).collect()
    }

    /// The arms of a `Case`, or else the body.
    pub fn contents(&self) -> &[Arc<Diagram>] {
        match &self.kind {
            DefKind::Case(_, arms) => arms,
            _ => self.body.as_slice(),
        }
    }
}

/// How programs become diagrams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// One node for each statement that is not wiring.
    AsWritten,
    /// For proofs: procedures that are only wiring are inlined, and in a long sequence the remainder after each
    /// branch or loop is a [`DefKind::Block`], so that the states of a search stay small and are shared.
    Compact,
}

/// A program, and the boxes of the diagrams built from it so far. Boxes are only ever added.
#[derive(Clone, Debug)]
pub struct Theory {
    program: Arc<Program>,
    pub(super) style: Style,
    defs: Vec<Def>,
    /// The kind of each box, to find it by.
    known: IndexSet<DefKind, FxBuildHasher>,
    pub(super) type_lists: TypeLists,
    pub(super) claims: FxHashMap<Instance, Equation>,
    /// What the written steps of a claim pass through.
    pub(super) middles: FxHashMap<ClaimId, Vec<Arc<Diagram>>>,
    /// Boxes below this index have been analysed.
    analysed: usize,
    census: OnceLock<Arc<Census>>,
}

impl Theory {
    pub fn new(program: Arc<Program>, style: Style) -> Theory {
        Theory {
            program,
            style,
            defs: Vec::new(),
            known: IndexSet::default(),
            type_lists: TypeLists::default(),
            claims: FxHashMap::default(),
            middles: FxHashMap::default(),
            analysed: 0,
            census: OnceLock::new(),
        }
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn census(&self) -> &Census {
        self.census.get_or_init(|| Arc::new(Census::of(&self.program)))
    }

    /// Adds a file of laws to the program. The items that it had keep their numbers.
    pub fn add_laws(&mut self, file: LawFile, laws: Program) {
        Arc::make_mut(&mut self.program).add_laws(file, laws);
        self.census.take();
    }

    /// The same boxes, for the same program with more items at the end.
    pub fn extended(&self, program: Arc<Program>) -> Theory {
        Theory { program, census: OnceLock::new(), ..self.clone() }
    }

    pub(super) fn contains(&self, def: DefId) -> bool {
        (def.0 as usize) < self.defs.len()
    }

    /// The box of this kind, if it has been built.
    pub fn find(&self, kind: &DefKind) -> Option<DefId> {
        self.known.get_index_of(kind).map(|index| DefId(index as u32))
    }

    /// The types of a generator's input ports.
    pub fn inputs(&self, generator: Gen) -> &[Type] {
        match generator {
            Gen::Inject(side, ty) => ty.summands().map_or(&[], |summands| summands[side].wires()),
            Gen::Fold(ty) => ty.unfolded().map_or(&[], Type::wires),
            Gen::Unfold(ty) | Gen::Assume(_, ty) => ty.wires(),
            Gen::Bottom(_) => &[],
            Gen::Op(op) => self.program[op].source.wires(),
            Gen::Box(def) => &self[def].inputs,
        }
    }

    /// The types of a generator's output ports.
    pub fn outputs(&self, generator: Gen) -> &[Type] {
        match generator {
            Gen::Inject(_, ty) | Gen::Fold(ty) | Gen::Bottom(ty) => ty.wires(),
            Gen::Unfold(ty) => self.inputs(Gen::Fold(ty)),
            Gen::Assume(side, ty) => self.inputs(Gen::Inject(side, ty)),
            Gen::Op(op) => self.program[op].target.wires(),
            Gen::Box(def) => &self[def].outputs,
        }
    }

    /// The op that a generator calls, with or without arguments.
    pub fn op_of(&self, generator: Gen) -> Option<OpId> {
        match (generator, generator.def().map(|def| &self[def].kind)) {
            (Gen::Op(op), _) | (_, Some(&DefKind::Op(op, _))) => Some(op),
            _ => None,
        }
    }

    /// The op whose table gives a generator its meaning in a model. One table serves whatever is in the brackets.
    pub fn tabled(&self, generator: Gen) -> Option<OpId> {
        match (generator, generator.def().map(|def| &self[def].kind)) {
            (Gen::Op(op), _) => Some(op),
            (_, Some(DefKind::Op(op, given))) => self.census().tables.get(&(*op, given.types.clone())).copied(),
            _ => None,
        }
    }

    /// The numbers in a generator's brackets.
    pub fn numbers(&self, generator: Gen) -> &[Number] {
        generator.def().and_then(|def| self[def].kind.call()).map_or(&[], |call| &call.1.numbers)
    }

    /// The op that a generator calls, if an import fixes its meaning.
    pub fn built_in(&self, generator: Gen) -> Option<BuiltIn> {
        BuiltIn::of(&self.program[self.op_of(generator)?])
    }

    /// Whether a generator has no contents, and no import fixes its meaning.
    pub fn is_uninterpreted(&self, generator: Gen) -> bool {
        let has_no_contents = match generator {
            Gen::Box(def) => matches!(self[def].kind, DefKind::Op(..) | DefKind::Approximant(..)),
            _ => matches!(generator, Gen::Op(_)),
        };
        has_no_contents && self.built_in(generator).is_none()
    }

    /// Whether two generators have the same ports.
    pub fn are_parallel(&self, a: Gen, b: Gen) -> bool {
        self.inputs(a) == self.inputs(b) && self.outputs(a) == self.outputs(b)
    }

    /// Whether `generator ; ⋄ = ⋄` follows from its form alone.
    pub fn is_affine(&self, generator: Gen) -> bool {
        match generator {
            Gen::Inject(..) | Gen::Fold(_) | Gen::Unfold(_) => true,
            Gen::Assume(..) | Gen::Bottom(_) => false,
            Gen::Op(op) => self.program[op].is_total(),
            Gen::Box(def) => self[def].affine,
        }
    }

    /// Whether `copy` is natural for the generator: on classical wires and with only pure ops, it is a partial function.
    pub fn is_pure(&self, generator: Gen) -> bool {
        match generator {
            Gen::Inject(_, ty) | Gen::Fold(ty) | Gen::Unfold(ty) | Gen::Assume(_, ty) | Gen::Bottom(ty) => {
                ty.is_classical()
            }
            Gen::Op(op) => self.program[op].is_pure(),
            Gen::Box(def) => self[def].pure,
        }
    }

    /// Whether every op that the generator can reach is pure.
    pub fn has_only_pure_ops(&self, generator: Gen) -> bool {
        match generator {
            Gen::Op(op) => self.program[op].is_pure(),
            _ => generator.def().is_none_or(|def| self[def].ops_pure),
        }
    }

    /// The most that the form of a diagram shows of it, if it goes between classical types.
    pub fn qualifier(&self, diagram: &Diagram) -> Qualifier {
        let of_node = |node: Node| match (self.is_affine(node.generator), self.has_only_pure_ops(node.generator)) {
            (false, _) => Qualifier::Any,
            (true, false) => Qualifier::Total,
            (true, true) => Qualifier::Pure,
        };
        diagram.nodes().map(of_node).min().unwrap_or(Qualifier::Pure)
    }

    /// Whether the generator can reach no op.
    pub fn is_op_free(&self, generator: Gen) -> bool {
        generator.def().map_or(!matches!(generator, Gen::Op(_)), |def| self[def].op_free)
    }

    /// Whether the generator can reach a recursive box.
    pub fn loops(&self, generator: Gen) -> bool {
        generator.def().is_some_and(|def| self[def].loops)
    }

    /// Every generator in these diagrams or, at any depth, in their boxes and brackets, once each.
    pub fn reachable<'a>(&'a self, diagrams: impl IntoIterator<Item = &'a Diagram>) -> Vec<Gen> {
        self.reachable_through(diagrams, |_| true)
    }

    /// A generator, and [`Theory::reachable`] from it.
    pub fn reachable_from(&self, generator: Gen) -> Vec<Gen> {
        self.reachable([&self.alone(generator)])
    }

    /// [`Theory::reachable`], looking only into the boxes that `enters` accepts.
    pub fn reachable_through<'a>(
        &'a self,
        diagrams: impl IntoIterator<Item = &'a Diagram>,
        enters: impl Fn(DefId) -> bool,
    ) -> Vec<Gen> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<&Diagram> = diagrams.into_iter().collect();
        while let Some(diagram) = pending.pop() {
            for node in diagram.nodes().filter(|node| seen.insert(node.generator)) {
                found.push(node.generator);
                let inside = node.generator.def().filter(|&def| enters(def)).map(|def| match &self[def].kind {
                    DefKind::Op(_, arguments) => &arguments.maps,
                    _ => self[def].contents(),
                });
                pending.extend(inside.into_iter().flatten().map(|inner| &**inner));
            }
        }
        found
    }

    /// The box for a copair, a block, a loop or an approximant, after checking its contents.
    pub fn intern(&mut self, kind: DefKind) -> Result<DefId, IllFormed> {
        let outputs = match &kind {
            DefKind::Case(ty, arms) => {
                let summands = ty.summands().filter(|_| ty.is_closed()).ok_or(IllFormed::Generator)?;
                let [left, right] = Side::BOTH.map(|side| arms[side].inputs().strip_prefix(summands[side].wires()));
                let outputs = arms[0].validate(self)?;
                (left.is_some() && left == right && outputs == arms[1].validate(self)?).then_some(outputs)
            }
            DefKind::Block(body) => Some(body.validate(self)?),
            DefKind::While(body) => Some(body.validate(self)?)
                .filter(|outputs| outputs == body.inputs() && outputs.first() == Some(&Type::bit())),
            DefKind::Proc(..) | DefKind::Op(..) | DefKind::Lfp(..) => {
                return self.find(&kind).ok_or(IllFormed::Generator);
            }
            DefKind::Approximant(induction, position) => {
                induction.validate(self)?;
                let &(def, _) = induction.boxes.get(*position as usize).ok_or(IllFormed::Generator)?;
                return Ok(self.approximant(kind, def));
            }
        };
        let def = self.intern_trusted(kind, Types::Own(outputs.ok_or(IllFormed::Mistyped)?));
        self.analyse();
        Ok(def)
    }

    /// A box with the ports of `def`, of which as little is known as of an op that is not total.
    fn approximant(&mut self, kind: DefKind, def: DefId) -> DefId {
        self.analyse();
        let (approximant, _) = self.declare_shared(kind, self[def].inputs.clone(), self[def].outputs.clone());
        let def = &mut self.defs[approximant.0 as usize];
        (def.loops, def.op_free, def.ops_total, def.ops_pure) = (false, false, false, false);
        self.analysed = self.defs.len();
        approximant
    }

    /// The box of an op at arguments that fit its parameters. The caller runs [`Theory::analyse`].
    pub(super) fn op_at(&mut self, op: OpId, arguments: Arguments) -> DefId {
        let [source, target] = self.program.ends(Callee::Op(op), &arguments.types);
        let (id, new) = self.declare(DefKind::Op(op, arguments), source.wires().to_vec(), target.wires().to_vec());
        if new {
            let def = &mut self.defs[id.0 as usize];
            (def.loops, def.op_free, def.ops_total, def.ops_pure) = (false, false, false, false);
        }
        id
    }

    /// [`Theory::intern`] for contents that are well formed by construction. The caller runs [`Theory::analyse`].
    pub(super) fn intern_trusted(&mut self, kind: DefKind, outputs: Types) -> DefId {
        let inputs = match &kind {
            DefKind::Case(ty, arms) => {
                let summand = self.inputs(Gen::Inject(Side::Left, *ty)).len();
                self.type_lists.of(std::iter::once(*ty).chain(arms[0].inputs()[summand..].iter().copied()))
            }
            DefKind::Block(body) | DefKind::While(body) => body.shared_inputs(),
            DefKind::Proc(..) | DefKind::Op(..) | DefKind::Lfp(..) | DefKind::Approximant(..) => Types::default(),
        };
        let (def, new) = self.declare_shared(kind, inputs, outputs);
        match self[def].kind.clone() {
            DefKind::Case(..) if new => self.look_for_ops(def),
            DefKind::Block(body) if new => self.define(def, body),
            DefKind::While(body) if new => {
                let unrolled = self.unrolled(def, &body);
                self.define(def, Arc::new(unrolled));
            }
            _ => {}
        }
        def
    }

    /// The box of this kind, and whether it is new and so still needs its body.
    pub(super) fn declare(&mut self, kind: DefKind, inputs: Vec<Type>, outputs: Vec<Type>) -> (DefId, bool) {
        let [inputs, outputs] = [inputs, outputs].map(|types| self.type_lists.of(types.into_iter()));
        self.declare_shared(kind, inputs, outputs)
    }

    fn declare_shared(&mut self, kind: DefKind, inputs: Types, outputs: Types) -> (DefId, bool) {
        let next = DefId(self.defs.len() as u32);
        let def = DefId(self.known.insert_full(kind.clone()).0 as u32);
        if def == next {
            let (recursive, loops, op_free, ops_total, pure, affine) = (false, true, true, true, false, false);
            let maps = kind.call().map_or(&[][..], |call| &call.1.maps);
            let bracketed = maps.iter().map(|map| self.weight(map)).fold(0, usize::saturating_add);
            self.defs.push(Def {
                bracketed,
                is_confirmed: false,
                kind,
                variable: None,
                inputs,
                outputs,
                body: None,
                recursive,
                loops,
                op_free,
                ops_total,
                ops_pure: true,
                pure,
                affine,
            });
        }
        (def, def == next)
    }

    /// Only the checker calls this.
    pub fn mark_confirmed(&mut self, def: DefId) {
        self.defs[def.index()].is_confirmed = true;
    }

    /// For tests that a wrong note about a box is caught.
    #[cfg(test)]
    pub fn def_mut(&mut self, def: DefId) -> &mut Def {
        &mut self.defs[def.index()]
    }

    pub(super) fn spell(&mut self, def: DefId, variable: Option<Name>) {
        self.defs[def.index()].variable = variable;
    }

    pub(super) fn define(&mut self, def: DefId, body: Arc<Diagram>) {
        self.defs[def.0 as usize].body = Some(body);
        self.look_for_ops(def);
    }

    /// A first answer, for cutting blocks. A box that is still being built counts as op-free until it is analysed.
    fn look_for_ops(&mut self, def: DefId) {
        let op_free =
            self[def].contents().iter().flat_map(|inner| inner.nodes()).all(|node| self.is_op_free(node.generator));
        self.defs[def.0 as usize].op_free = op_free;
    }

    /// The paper's `W_f(g) = d ; [id ⊗ left, id ⊗ right ; f ; g]`, where `g` is the loop itself.
    fn unrolled(&mut self, the_loop: DefId, body: &Diagram) -> Diagram {
        let width = body.inputs().len();
        let arms = Side::BOTH.map(|side| {
            let mut arm = Draft::with_room(self.type_lists.of(body.inputs()[1..].iter().copied()), 0, 0);
            let guard = arm.push(Gen::Inject(side, Type::bit()), [], 1);
            let mut wires: Vec<_> = guard.iter().chain(arm.input_wires().iter()).collect();
            if side == Side::Right {
                let after = arm.inline(body, wires);
                wires = arm.push(Gen::Box(the_loop), after, width).iter().collect();
            }
            Arc::new(arm.finish(wires))
        });
        let case = self.intern_trusted(DefKind::Case(Type::bit(), arms), body.shared_inputs());
        self.alone(Gen::Box(case))
    }

    /// The nodes of a diagram and of all its brackets.
    pub fn weight(&self, diagram: &Diagram) -> usize {
        let inside = diagram.nodes().filter_map(|node| node.generator.def()).map(|def| self[def].bracketed);
        inside.fold(diagram.nodes().len(), usize::saturating_add).min(i32::MAX as usize / 8)
    }

    /// The diagram that is just this generator.
    pub fn alone(&self, generator: Gen) -> Diagram {
        let own = || Types::Own(self.inputs(generator).to_vec());
        let inputs = generator.def().map_or_else(own, |def| self[def].inputs.clone());
        let mut draft = Draft::with_room(inputs, 1, self.inputs(generator).len());
        let outputs = draft.push(generator, draft.input_wires().iter(), self.outputs(generator).len());
        draft.finish(outputs.iter().collect())
    }

    /// `⊥` with the inputs and outputs of a diagram.
    pub fn bottom_like(&self, diagram: &Diagram) -> Diagram {
        Diagram::bottom(diagram.inputs().to_vec(), &diagram.output_types(self))
    }

    /// Drops the boxes of a translation that was stopped. Nothing else has seen them.
    pub(super) fn forget_unfinished(&mut self) {
        self.defs.truncate(self.analysed);
        self.known.truncate(self.analysed);
    }

    /// Works out the properties of the new boxes, callees first.
    pub(super) fn analyse(&mut self) {
        let first = std::mem::replace(&mut self.analysed, self.defs.len());
        let mut contained = Vec::new();
        let mut inside = |def: &Def| {
            let must_be_total = match &def.kind {
                DefKind::Op(op, given) => self.program[*op].params.maps.iter().zip(&given.maps).collect(),
                _ => Vec::new(),
            };
            let must_be_total =
                must_be_total.into_iter().filter(|pair| self.program[*pair.0].is_total()).map(|pair| pair.1);
            let diagrams = def.contents().iter().chain(must_be_total);
            let start = contained.len();
            contained.extend(diagrams.flat_map(|diagram| diagram.actions()).map(|node| node.generator));
            start..contained.len()
        };
        let mut calls = DiGraph::<Range<usize>, ()>::new();
        self.defs[first..].iter().for_each(|def| _ = calls.add_node(inside(def)));
        for caller in calls.node_indices() {
            for callee in
                contained[calls[caller].clone()].iter().filter_map(|inner| inner.def()?.index().checked_sub(first))
            {
                calls.add_edge(caller, NodeIndex::new(callee), ());
            }
        }
        for component in kosaraju_scc(&calls) {
            let cyclic = component.len() > 1 || calls.contains_edge(component[0], component[0]);
            // A call within the component adds no op that the contents of the component do not show.
            let generators = || component.iter().flat_map(|&member| &contained[calls[member].clone()]).copied();
            let op_free = generators().all(|inner| self.is_op_free(inner));
            let ops_total = generators().all(|inner| match inner {
                Gen::Op(op) => self.program[op].is_total(),
                _ => inner.def().is_none_or(|def| self[def].ops_total),
            });
            let loops = cyclic || generators().any(|inner| self.loops(inner));
            let affine = !loops && generators().all(|inner| self.is_affine(inner));
            let ops_pure = generators().all(|inner| self.has_only_pure_ops(inner));
            for member in &component {
                if let DefKind::Op(op, given) = &self.defs[first + member.index()].kind {
                    // An op is what it is declared to be only at arguments that are what its parameters are.
                    let mut arguments = self.program[*op].params.maps.iter().zip(&given.maps);
                    let fits =
                        arguments.all(|(&parameter, map)| self.qualifier(map) >= self.program[parameter].qualifier);
                    let qualifier = if fits && !cyclic { self.program[*op].qualifier } else { Qualifier::Any };
                    let def = &mut self.defs[first + member.index()];
                    (def.affine, def.ops_total) = (qualifier >= Qualifier::Total, qualifier >= Qualifier::Total);
                    (def.pure, def.ops_pure) = (qualifier == Qualifier::Pure, qualifier == Qualifier::Pure);
                    continue;
                }
                let def = &mut self.defs[first + member.index()];
                def.ops_pure = ops_pure;
                let pure = ops_pure && def.inputs.iter().chain(def.outputs.iter()).all(|ty| ty.is_classical());
                def.ops_total = ops_total;
                let recursive = cyclic && !matches!(def.kind, DefKind::Case(..) | DefKind::Block(_));
                (def.recursive, def.loops, def.op_free, def.pure, def.affine) =
                    (recursive, loops, op_free, pure, affine);
            }
        }
    }
}

impl std::ops::Index<DefId> for Theory {
    type Output = Def;

    fn index(&self, def: DefId) -> &Def {
        &self.defs[def.0 as usize]
    }
}
