//! Runs a diagram in a model.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::layout::Layout;
use super::outcome::collect;
use super::quantum::{self, Channels, rotation};
use super::values::{atom_name, element, elements, inject, pack, summand, unpack};
use super::{Model, Outcome, Weight};
use crate::budget::{Budget, Exhausted, Meter};
use crate::language::core::{BuiltIn, Name, Number, OpId, Type, Unit, Value, ValueKind};
use crate::language::diagram::{DefId, DefKind, Diagram, Gen, Side, Theory, Wire, Wires};
use crate::stack::deep;

/// How much one evaluation may do.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Nodes run and weights combined, in all. Past it, the evaluation stops.
    pub fuel: u64,
    /// The terms of one weighted sum. Past it, the evaluation stops.
    pub terms: usize,
    /// The rounds of a loop, or the depth of a recursion. What lies past it is missing from the outcome.
    pub rounds: usize,
    /// The states of a loop that branches at random. What lies past it is missing from the outcome.
    pub states: usize,
}

/// Why an evaluation gave no outcome.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The fuel ran out.
    #[error("the evaluation ran out of fuel")]
    Fuel,
    /// A state grew too large.
    #[error("a state has more than {0} terms")]
    Terms(usize),
    /// The budget ran out.
    #[error(transparent)]
    Budget(#[from] Exhausted),
    /// The model has nothing for an op that was reached.
    #[error("the model does not interpret the op `{0}`")]
    Uninterpreted(Name),
    /// The model or the caller gave a value of the wrong type.
    #[error("a value does not have the type of its wire")]
    Mistyped,
    /// The model's weights are not bounded.
    #[error("a loop or a recursion is evaluated only over probabilities and relations")]
    Unbounded,
}

/// The values on some wires.
pub(super) type Row = SmallVec<[Value; 4]>;

/// How a run leaves a diagram: with its outputs, or with the arguments of a tail call.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Exit {
    pub values: Row,
    /// The recursive box that is still to run, and which of its outputs are returned.
    pub call: Option<(DefId, SmallVec<[u32; 4]>)>,
}

impl Exit {
    /// Returns only these of the outputs.
    pub fn select(&mut self, ports: &[u32]) {
        match &mut self.call {
            Some((_, inner)) => *inner = ports.iter().map(|&port| inner[port as usize]).collect(),
            None if ports.iter().copied().eq(0..self.values.len() as u32) => {}
            None => self.values = ports.iter().map(|&port| self.values[port as usize].clone()).collect(),
        }
    }
}

/// An [`Outcome`] in which tail calls may remain.
#[derive(Clone)]
pub(super) struct Flow {
    pub exits: SmallVec<[(Exit, Weight); 1]>,
    pub missing: Weight,
}

impl Flow {
    pub fn bottom() -> Flow {
        Flow { exits: SmallVec::new(), missing: Weight::ZERO }
    }

    pub fn unknown() -> Flow {
        Flow { exits: SmallVec::new(), missing: Weight::ONE }
    }

    fn certain(exit: Exit) -> Flow {
        Flow { exits: smallvec![(exit, Weight::ONE)], missing: Weight::ZERO }
    }

    fn returning(values: Row) -> Flow {
        Flow::certain(Exit { values, call: None })
    }

    /// Adds a multiple of another flow. Equal exits stay apart until [`Flow::merged`].
    pub fn add(&mut self, factor: &Weight, other: Flow) {
        if !other.missing.is_zero() {
            self.missing = &self.missing + &(&factor.abs() * &other.missing);
        }
        self.exits.extend(other.exits.into_iter().map(|(exit, weight)| (exit, factor * &weight)));
    }

    pub fn merged(self) -> Flow {
        if self.exits.len() > 1 { Flow { exits: collect(self.exits).collect(), ..self } } else { self }
    }
}

/// What has been worked out in a model that never changes.
#[derive(Default)]
struct Known {
    /// What each box has given, and the rows of the model that it read.
    boxes: FxHashMap<(DefId, Row), (Flow, RowsRead)>,
    /// The rows that this evaluation has read, in order.
    read: RowsRead,
}

type RowsRead = Vec<(OpId, Value)>;

/// Evaluates diagrams of one theory, in any number of models.
pub struct Evaluator<'t> {
    theory: &'t Theory,
    budget: &'t Budget,
    /// By the diagram's address, which `'t` keeps fixed.
    layouts: FxHashMap<*const Diagram, Rc<Layout>>,
    spent: u64,
    known: Option<Known>,
    /// The values of the angle parameters.
    pub angles: Vec<(Name, Number)>,
}

impl<'t> Evaluator<'t> {
    pub fn new(theory: &'t Theory, budget: &'t Budget) -> Self {
        Evaluator { theory, budget, layouts: FxHashMap::default(), spent: 0, known: None, angles: Vec::new() }
    }

    /// The same, for one model that never gives several values. It then runs no box twice on the same arguments.
    pub fn in_one_model(self) -> Self {
        Evaluator { known: Some(Known::default()), ..self }
    }

    /// The fuel used so far, by all evaluations.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// What the diagram gives on a value for each input wire.
    ///
    /// Under `import quantum`, the gates have their fixed meaning and `model` gives the rest. A qubit of the input is
    /// then one of [`quantum::STATES`], and a qubit of a result is a Pauli matrix.
    pub fn evaluate(
        &mut self,
        diagram: &'t Diagram,
        input: &[Value],
        model: &dyn Model,
        limits: Limits,
    ) -> Result<Outcome, Stop> {
        let program = self.theory.program();
        if let Some(qubit) = program.qubit {
            let state = quantum::prepare(qubit, diagram.inputs(), input, (limits.terms, &Meter::new(self.budget)))?;
            self.evaluate_sum(diagram, state, &Channels::new(program, qubit, model), limits)
        } else {
            self.evaluate_sum(diagram, vec![(input.to_vec(), Weight::ONE)], model, limits)
        }
    }

    /// The same at any depth of recursion, if there are no qubits and the run never branches and ends.
    pub fn follow(
        &mut self,
        diagram: &'t Diagram,
        input: &[Value],
        model: &dyn Model,
        limits: Limits,
    ) -> Result<Option<Outcome>, Stop> {
        if self.theory.program().is_quantum()
            || model.semiring().is_unbounded()
            || input.len() != diagram.inputs().len()
        {
            return Ok(None);
        }
        self.start(model, limits).straight(diagram, input.into())
    }

    fn start<'r>(&'r mut self, model: &'r dyn Model, limits: Limits) -> Run<'r, 't> {
        let (theory, empty_at) = (self.theory, self.spent.saturating_add(limits.fuel));
        self.known.iter_mut().for_each(|known| known.read.clear());
        let (memo, calls) = Default::default();
        Run { evaluator: self, theory, model, limits, empty_at, forks: 0, memo, calls }
    }

    /// What the diagram gives on a weighted sum of the model's own elements.
    pub(super) fn evaluate_sum(
        &mut self,
        diagram: &'t Diagram,
        state: Vec<(Vec<Value>, Weight)>,
        model: &dyn Model,
        limits: Limits,
    ) -> Result<Outcome, Stop> {
        if state.iter().any(|(row, _)| row.len() != diagram.inputs().len()) {
            return Err(Stop::Mistyped);
        }
        let (theory, mut run) = (self.theory, self.start(model, limits));
        let flow = run.diagram(diagram, state.into_iter().map(|(row, weight)| (Row::from_vec(row), weight)))?;
        let Flow { exits, missing } = run.finish(flow)?;
        let outcome =
            Outcome { results: exits.into_iter().map(|(exit, w)| (exit.values.into_vec(), w)).collect(), missing };
        Ok(if theory.program().has_choice { outcome.support() } else { model.semiring().outcome(outcome) })
    }
}

/// One evaluation.
pub(super) struct Run<'r, 't> {
    evaluator: &'r mut Evaluator<'t>,
    pub theory: &'t Theory,
    model: &'r dyn Model,
    pub limits: Limits,
    empty_at: u64,
    /// How often an op gave several values. While this stands still, the run is deterministic.
    pub forks: u64,
    /// What the boxes that forked gave, since paths that part often meet again.
    memo: FxHashMap<(DefId, Row), Flow>,
    pub calls: super::loops::Calls,
}

/// One term of a running diagram's state: its registers and its weight.
pub(super) type Thread = (Row, Weight);

impl<'t> Run<'_, 't> {
    pub fn spend(&mut self, fuel: u64) -> Result<(), Stop> {
        let before = self.evaluator.spent;
        self.evaluator.spent = before.saturating_add(fuel);
        if before >> 10 != self.evaluator.spent >> 10 {
            self.evaluator.budget.check()?;
        }
        if self.evaluator.spent > self.empty_at { Err(Stop::Fuel) } else { Ok(()) }
    }

    pub fn layout(&mut self, diagram: &'t Diagram) -> Rc<Layout> {
        self.evaluator.layouts.entry(diagram).or_insert_with(|| Rc::new(Layout::of(diagram, self.theory))).clone()
    }

    /// Runs the nodes in order, on all terms in step, so that terms which meet again are merged at once.
    fn diagram(&mut self, diagram: &'t Diagram, state: impl Iterator<Item = Thread>) -> Result<Flow, Stop> {
        let (theory, layout) = (self.theory, self.layout(diagram));
        let (mut flow, mut threads, mut reads) = (Flow::bottom(), SmallVec::<[Thread; 1]>::new(), 0);
        if !layout.bottom {
            for (values, weight) in state {
                let mut thread = (smallvec![Value::UNIT; layout.registers], weight);
                self.write(&layout, &mut thread, diagram.input_wires(), diagram.inputs(), values)?;
                threads.push(thread);
            }
        }
        let mut nodes = diagram.nodes();
        let tail = layout.tail.as_ref().and_then(|ports| Some((nodes.next_back()?, ports)));
        for node in nodes {
            self.merge(&mut threads, layout.registers)?;
            if threads.is_empty() {
                return Ok(flow);
            }
            let types = theory.outputs(node.generator);
            for at in 0..threads.len() {
                let arguments = read(&layout, &mut threads[at].0, node.inputs, reads);
                let results = self.node(node.generator, arguments)?;
                let Flow { mut exits, missing } = self.finish(results)?;
                if !missing.is_zero() {
                    flow.add(&threads[at].1, Flow { missing, ..Flow::bottom() });
                }
                let last = exits.pop();
                for (exit, weight) in exits {
                    let mut thread = (threads[at].0.clone(), &threads[at].1 * &weight);
                    self.write(&layout, &mut thread, node.outputs, types, exit.values)?;
                    self.spend(layout.registers as u64 / 4)?;
                    threads.push(thread);
                }
                let thread = &mut threads[at];
                thread.1 = last.as_ref().map_or(Weight::ZERO, |(_, weight)| &thread.1 * weight);
                self.write(&layout, thread, node.outputs, types, last.map(|last| last.0.values).unwrap_or_default())?;
                self.fits(threads.len() / 4)?;
            }
            reads += node.inputs.len() as u32;
        }
        self.merge(&mut threads, layout.registers)?;
        for (mut registers, weight) in threads {
            let rest = match tail {
                None => Flow::returning(read(&layout, &mut registers, diagram.outputs(), reads)),
                Some((node, ports)) => {
                    let mut rest = self.node(node.generator, read(&layout, &mut registers, node.inputs, reads))?;
                    rest.exits.iter_mut().for_each(|(exit, _)| exit.select(ports));
                    rest
                }
            };
            self.spend(rest.exits.iter().map(|exit| exit.1.cost()).sum())?;
            flow.add(&weight, rest);
        }
        self.fits(flow.exits.len() / 4)?;
        Ok(flow.merged())
    }

    fn fits(&self, terms: usize) -> Result<(), Stop> {
        if terms > self.limits.terms { Err(Stop::Terms(self.limits.terms)) } else { Ok(()) }
    }

    fn merge(&mut self, threads: &mut SmallVec<[Thread; 1]>, registers: usize) -> Result<(), Stop> {
        match &threads[..] {
            [(_, weight)] if weight.is_zero() => threads.clear(),
            [] | [_] => {}
            _ => {
                self.spend((threads.len() * (1 + registers / 16)) as u64)?;
                *threads = collect(threads.drain(..)).collect();
            }
        }
        self.fits(threads.len())
    }

    /// Stores values on their wires, and discards those that nothing reads.
    pub fn write(
        &mut self,
        layout: &Layout,
        to: &mut Thread,
        wires: Wires,
        types: &[Type],
        row: Row,
    ) -> Result<(), Stop> {
        let cost = to.1.cost() + row.len() as u64 / 8;
        for ((wire, &ty), value) in wires.iter().zip(types).zip(row) {
            let place = layout.place(wire);
            if place.last_read > 0 {
                to.0[place.register as usize] = value;
            } else if ty.has_atom() {
                for (atom, element) in elements(ty, &value).filter_map(|(ty, at)| Some((atom_name(ty)?, at))) {
                    to.1 = &to.1 * &self.model.discard(atom, element);
                    self.spend(1)?;
                }
            }
        }
        self.spend(cost)
    }

    pub fn node(&mut self, generator: Gen, arguments: Row) -> Result<Flow, Stop> {
        let mut results = Row::new();
        match generator {
            Gen::Inject(side, ty) => {
                let summands = ty.summands().ok_or(Stop::Mistyped)?;
                results.push(inject(side, pack(summands[side], &mut arguments.into_iter())));
            }
            Gen::Fold(ty) => {
                let layer = pack(ty.unfolded().ok_or(Stop::Mistyped)?, &mut arguments.into_iter());
                results.push(Value::new(ValueKind::Fold(layer)));
            }
            Gen::Unfold(ty) => {
                let ValueKind::Fold(layer) = arguments[0].kind() else { return Err(Stop::Mistyped) };
                ty.unfolded().and_then(|unfolded| unpack(unfolded, layer, &mut results)).ok_or(Stop::Mistyped)?;
            }
            Gen::Assume(side, ty) => {
                if open(ty, &arguments[0], &mut results)? != side {
                    return Ok(Flow::bottom());
                }
            }
            Gen::Bottom(_) => return Ok(Flow::bottom()),
            Gen::Op(op) if arguments.len() != 1 && self.theory.built_in(generator).is_some_and(|op| !op.is_plain()) => {
                self.forks += u64::from(arguments.is_empty());
                return self.built_in(op, &[], arguments);
            }
            Gen::Op(op) => return self.op(op, arguments),
            Gen::Box(def) if self.theory[def].recursive => {
                if self.model.semiring().is_unbounded() {
                    return Err(Stop::Unbounded);
                }
                let call = Some((def, (0..self.theory[def].outputs.len() as u32).collect()));
                return Ok(Flow::certain(Exit { values: arguments, call }));
            }
            Gen::Box(def) if matches!(self.theory[def].kind, DefKind::Op(..)) => return self.op_at(def, arguments),
            Gen::Box(def) => return self.enter(def, arguments),
        }
        Ok(Flow::returning(results))
    }

    #[inline(never)]
    fn op_at(&mut self, def: DefId, arguments: Row) -> Result<Flow, Stop> {
        let theory = self.theory;
        if let (DefKind::Op(op, given), Some(_)) = (&theory[def].kind, theory.built_in(Gen::Box(def))) {
            let key = (def, arguments);
            let flow = match self.memo.get(&key) {
                Some(known) => known.clone(),
                None => self.built_in(*op, &given.numbers, key.1.clone())?,
            };
            self.forks += u64::from(flow.exits.len() > 1);
            return Ok(self.memo.entry(key).or_insert(flow).clone());
        }
        let name =
            || theory[def].kind.call().map(|call| theory.program().callee_name(call.0).clone()).unwrap_or_default();
        self.op(theory.tabled(Gen::Box(def)).ok_or_else(|| Stop::Uninterpreted(name()))?, arguments)
    }

    /// A coin, a rotation, or a gate that no model is asked about.
    #[inline(never)]
    fn built_in(&mut self, op: OpId, numbers: &[Number], arguments: Row) -> Result<Flow, Stop> {
        let program = self.theory.program();
        let number = numbers.first().map(|number| number.substitute(&self.evaluator.angles));
        let answer = BuiltIn::of(&program[op]).and_then(|op| {
            if op == BuiltIn::Any {
                return Some([false, true].map(|truth| (smallvec![Value::bit(truth)], Weight::HALF)).into());
            } else if op == BuiltIn::Flip {
                let (numerator, denominator) = number?.multiple_of(&Unit::One)?.into_raw();
                let chance = Weight::big_ratio(numerator, denominator)?;
                return Some(vec![
                    (smallvec![Value::bit(false)], &Weight::ONE - &chance),
                    (smallvec![Value::bit(true)], chance),
                ]);
            }
            let paulis = arguments.iter().map(quantum::pauli_of).collect::<Option<_>>()?;
            let terms =
                rotation::conjugate(op, paulis, number.and_then(|angle| rotation::cos_sin(&angle, &program.rounding)))?;
            Some(
                terms.into_iter().map(|(paulis, weight)| (paulis.into_iter().map(element).collect(), weight)).collect(),
            )
        });
        let answer = answer.ok_or_else(|| Stop::Uninterpreted(program[op].name.clone()))?;
        let possible = answer.into_iter().filter(|term| !term.1.is_zero());
        let flow = Flow {
            exits: possible.map(|(values, weight)| (Exit { values, call: None }, weight)).collect(),
            ..Flow::bottom()
        };
        self.forks += u64::from(flow.exits.len() > 1);
        self.spend(16).map(|()| flow)
    }

    #[inline(never)]
    fn op(&mut self, id: OpId, arguments: Row) -> Result<Flow, Stop> {
        let op = &self.theory.program()[id];
        if self.calls.blind && op.source.is_inductive() {
            return Err(Stop::Mistyped);
        }
        let input = pack(op.source, &mut arguments.into_iter());
        let answer = self.model.apply(&op.name, &input);
        if let Some(known) = &mut self.evaluator.known {
            known.read.push((id, input));
        }
        let mut flow = Flow::bottom();
        for (value, weight) in answer.ok_or_else(|| Stop::Uninterpreted(op.name.clone()))? {
            let mut values = Row::new();
            unpack(op.target, &value, &mut values).ok_or(Stop::Mistyped)?;
            flow.exits.push((Exit { values, call: None }, weight));
        }
        self.forks += u64::from(flow.exits.len() > 1);
        Ok(flow)
    }

    /// Runs the contents of a box once.
    pub fn enter(&mut self, def: DefId, arguments: Row) -> Result<Flow, Stop> {
        let (definition, key) = (&self.theory[def], (def, arguments));
        if let Some(flow) = (!self.memo.is_empty()).then(|| self.memo.get(&key)).flatten() {
            self.forks += 1;
            return Ok(flow.clone());
        }
        if let Some(Known { boxes, read }) = &mut self.evaluator.known
            && let Some((flow, rows)) = boxes.get(&key)
        {
            // The model is asked again, since it may be noting which rows a counterexample rests on.
            rows.iter().for_each(|(op, input)| _ = self.model.apply(&self.theory.program()[*op].name, input));
            read.extend_from_slice(rows);
            return Ok(flow.clone());
        }
        let first_read = self.evaluator.known.as_ref().map_or(0, |known| known.read.len());
        let mut values = Row::new();
        let (body, rest) = match &definition.kind {
            DefKind::Case(ty, arms) => (&arms[open(*ty, &key.1[0], &mut values)?], &key.1[1..]),
            _ => (definition.body.as_ref().ok_or(Stop::Mistyped)?, &key.1[..]),
        };
        values.extend(rest.iter().cloned());
        let forks = self.forks;
        let flow = deep(|| self.diagram(body, std::iter::once((values, Weight::ONE))))?;
        if self.forks != forks {
            self.memo.insert(key, flow.clone());
        } else if let Some(Known { boxes, read }) = &mut self.evaluator.known
            && !definition.loops
        {
            let rows = Vec::from_iter(IndexSet::<_, FxBuildHasher>::from_iter(read.drain(first_read..)));
            read.extend_from_slice(&rows);
            boxes.insert(key, (flow.clone(), rows));
        }
        Ok(flow)
    }
}

/// The values on these wires, after `reads` earlier reads.
pub(super) fn read(layout: &Layout, registers: &mut [Value], wires: &[Wire], reads: u32) -> Row {
    let value = |(&wire, read)| {
        let place = layout.place(wire);
        let register = &mut registers[place.register as usize];
        if place.last_read == read { std::mem::replace(register, Value::UNIT) } else { register.clone() }
    };
    wires.iter().zip(reads + 1..).map(value).collect()
}

/// Spreads what is inside a value of a sum over wires, and tells which summand it is.
pub(super) fn open(sum: Type, value: &Value, wires: &mut Row) -> Result<Side, Stop> {
    let (summands, (side, inner)) = sum.summands().zip(summand(value)).ok_or(Stop::Mistyped)?;
    unpack(summands[side], inner, wires).map(|()| side).ok_or(Stop::Mistyped)
}
