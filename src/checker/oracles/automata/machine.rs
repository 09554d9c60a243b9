//! Runs a diagram on unknown values, up to the calls that it can make next.
//!
//! The machine knows bits, their tests, `while`, `⊥`, and boxes that are not recursive. It may know pure tests too.
//! Any other node is a *call*. Nodes run in the diagram's order, which is one of the composites that it denotes.
//!
//! Every wire carries a Boolean function. On a wire that is not a bit, the function only ever selects, by the values
//! of the bits, one of the variables that stand for such wires. So equal functions mean equal values there too.

use smallvec::SmallVec;

use super::logic::Logic;
use super::order::{Reordered, is_test, parts};
use super::places::Places;
use super::stacks::{Frame, Stack, Stacks};
use super::{Literal, Stop, Values};
use crate::language::core::Type;
use crate::language::diagram::{DefId, DefKind, Diagram, Gen, Node, Side, Theory, Wire};
use crate::stack::deep;

/// What a side has left to do.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    stack: Stack,
    /// What each frame needs, outermost first; with no frame, the outputs.
    values: Values,
}

/// How a run pauses or ends.
pub enum Event {
    /// `stack` waits for the results, and its frames need `kept` beside those.
    Call {
        callee: Gen,
        arguments: Values,
        stack: Stack,
        kept: Values,
    },
    Return(Values),
    Diverge,
}

/// The guards of a state's exits exclude each other, and together they cover every value of the bits
/// that was asked about.
pub struct Exit {
    pub guard: Literal,
    pub event: Event,
}

/// What a [linear test](super::answers) is known to answer on a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Answer {
    pub test: Gen,
    pub value: Literal,
    pub bit: Literal,
}

/// A diagram that is being run.
#[derive(Clone, Copy)]
struct Running<'a> {
    diagram: &'a Diagram,
    /// Its first place. A Boolean diagram has none, and never asks.
    start: usize,
    /// Where its wires begin in [`Machine::wires`].
    base: usize,
    /// What waits for its outputs.
    stack: Stack,
}

/// What has been worked out about a box.
#[derive(Clone, Copy, Default)]
struct Known {
    is_boolean: Option<bool>,
    /// The first place of each arm, or of the body.
    starts: [Option<u32>; 2],
    /// Whether some run has entered each arm, or the body.
    entered: [bool; 2],
}

pub struct Machine<'a> {
    theory: &'a Theory,
    /// What to run in the place of the theory's arms and bodies.
    reordered: Option<&'a Reordered>,
    pub logic: Logic<'a>,
    /// The tests that need not be called.
    pub answers: Vec<Answer>,
    places: Places<'a>,
    stacks: Stacks,
    boxes: Vec<Known>,
    /// The wires of the diagrams that are being run. Only live ones mean anything.
    wires: Vec<Literal>,
    /// What the frames that wait need, outermost first.
    kept: Vec<Literal>,
    exits: Vec<Exit>,
}

impl<'a> Machine<'a> {
    /// Pure tests are symbolic if the logic records its choices, and are calls otherwise.
    pub fn new(theory: &'a Theory, reordered: Option<&'a Reordered>, logic: Logic<'a>) -> Self {
        let (answers, places, stacks, boxes, wires, kept, exits) = Default::default();
        Machine { theory, reordered, logic, answers, places, stacks, boxes, wires, kept, exits }
    }

    /// What waits for the inputs of a diagram.
    pub fn start(&mut self, diagram: &'a Diagram) -> Result<Stack, Stop> {
        let start = self.add_places(diagram)?;
        Ok(self.stacks.push(Frame::Rest(start), Stack::EMPTY))
    }

    /// The state once a call has returned the first `count` variables.
    pub fn returned(&mut self, stack: Stack, kept: &[Literal], count: usize) -> Result<State, Stop> {
        self.make_room(count);
        self.wires[..count].copy_from_slice(self.logic.gates.variables(count));
        self.settled(stack, kept, count)
    }

    /// The state once a call has returned these values.
    pub fn resumed(&mut self, stack: Stack, kept: &[Literal], results: &[Literal]) -> Result<State, Stop> {
        self.make_room(results.len());
        self.wires[..results.len()].copy_from_slice(results);
        self.settled(stack, kept, results.len())
    }

    /// Hands over the first `count` wires. Finished frames are left at once, so that the arms of a branch end in one state.
    fn settled(&mut self, mut stack: Stack, kept: &[Literal], count: usize) -> Result<State, Stop> {
        self.kept.clear();
        self.kept.extend_from_slice(kept);
        self.deliver(stack, count, |port| port)?;
        while let Some((Frame::Rest(place), rest)) = self.stacks.pop(stack) {
            let diagram = self.places[place].diagram;
            if self.places[place].done < diagram.nodes().len() {
                break;
            }
            self.restore(place)?;
            self.deliver_outputs(diagram, rest)?;
            stack = rest;
        }
        Ok(State { stack, values: Values::from_slice(&self.kept) })
    }

    /// All that can happen next, where `guard` holds.
    pub fn exits(&mut self, state: &State, mut guard: Literal) -> Result<Vec<Exit>, Stop> {
        // A run that was stopped has left some behind.
        self.exits.clear();
        self.kept.clear();
        self.kept.extend_from_slice(&state.values);
        let mut stack = state.stack;
        while let Some((frame, rest)) = self.stacks.pop(stack)
            && guard != Literal::FALSE
        {
            match frame {
                Frame::Rest(place) => {
                    let (diagram, done) = (self.places[place].diagram, self.places[place].done);
                    self.restore(place)?;
                    guard = self.run(Running { diagram, start: place - done, base: 0, stack: rest }, done, guard)?;
                    if guard != Literal::FALSE {
                        self.deliver_outputs(diagram, rest)?;
                    }
                }
                Frame::Loop(def) => {
                    let mut carried = self.kept.split_off(self.kept.len() - self.theory[def].inputs.len());
                    guard = self.repeat(def, &mut carried, (0, rest), guard)?;
                    self.wires[..carried.len()].copy_from_slice(&carried);
                    self.deliver(rest, carried.len(), |port| port)?;
                }
            }
            stack = rest;
        }
        if guard != Literal::FALSE {
            self.exit(guard, Event::Return(Values::from_slice(&self.kept)));
        }
        Ok(std::mem::take(&mut self.exits))
    }

    /// Whether some run has entered each arm of a box, or its body.
    pub fn entered(&self, def: DefId) -> [bool; 2] {
        self.boxes.get(def.index()).map_or([false; 2], |known| known.entered)
    }

    fn exit(&mut self, guard: Literal, event: Event) {
        if guard != Literal::FALSE {
            self.exits.push(Exit { guard, event });
        }
    }

    fn known(&mut self, def: DefId) -> &mut Known {
        if self.boxes.len() <= def.index() {
            self.boxes.resize(def.index() + 1, Known::default());
        }
        &mut self.boxes[def.index()]
    }

    /// Gets ready to run an arm of a box, or with `Side::Left` its body.
    fn open(&mut self, def: DefId, part: Side, base: usize, stack: Stack) -> Result<Running<'a>, Stop> {
        let diagram = match self.reordered {
            Some(reordered) => reordered.part(def, part as usize),
            None => parts(self.theory, def).and_then(|parts| parts.get(part as usize)).map(|part| &**part),
        };
        let diagram = diagram.ok_or(Stop::Unjustified)?;
        self.make_room(base + diagram.wire_count());
        let start = match *self.known(def) {
            Known { is_boolean: Some(true), .. } => 0,
            Known { starts, .. } => {
                starts[part].map_or_else(|| self.add_places(diagram), |start| Ok(start as usize))?
            }
        };
        self.known(def).starts[part] = Some(start as u32);
        Ok(Running { diagram, start, base, stack })
    }

    fn enters(&self, def: DefId) -> bool {
        parts(self.theory, def).is_some()
    }

    fn is_symbolic_test(&self, generator: Gen) -> bool {
        self.logic.choices.is_some() && is_test(self.theory, generator)
    }

    /// Whether a generator only computes: it has no loop, no `⊥` and no call, so that it needs no guard.
    fn is_boolean(&mut self, generator: Gen) -> bool {
        let theory = self.theory;
        let def = match generator {
            Gen::Box(def) if theory[def].affine && (theory[def].op_free || self.logic.choices.is_some()) => def,
            Gen::Op(_) => return self.is_symbolic_test(generator),
            _ => return matches!(generator, Gen::Inject(_, ty) if ty == Type::bit()),
        };
        self.known(def).is_boolean.unwrap_or_else(|| {
            let mut nodes = theory[def].contents().iter().flat_map(|inner| inner.nodes());
            let is_boolean = self.enters(def) && deep(|| nodes.all(|node| self.is_boolean(node.generator)));
            *self.known(def).is_boolean.insert(is_boolean)
        })
    }

    fn add_places(&mut self, diagram: &'a Diagram) -> Result<usize, Stop> {
        let pauses: SmallVec<[bool; 32]> = diagram.nodes().map(|node| !self.is_boolean(node.generator)).collect();
        self.places.add(diagram, &pauses, |work| self.logic.spend(work))
    }

    /// Hands the top frame `count` results. `wire` tells where each is.
    fn deliver(&mut self, stack: Stack, count: usize, wire: impl Fn(usize) -> usize) -> Result<(), Stop> {
        if let Some((Frame::Rest(place), _)) = self.stacks.pop(stack) {
            let first = self.places[place].made().range().start;
            self.kept.extend(self.places.fresh(place).iter().map(|live| self.wires[wire(live.index() - first)]));
        } else {
            self.kept.extend((0..count).map(|port| self.wires[wire(port)]));
        }
        self.logic.spend(8 + count)
    }

    fn deliver_outputs(&mut self, diagram: &Diagram, stack: Stack) -> Result<(), Stop> {
        let outputs = diagram.outputs();
        self.deliver(stack, outputs.len(), |port| outputs[port].index())
    }

    /// Puts what the top frame kept back on its wires.
    fn restore(&mut self, place: usize) -> Result<(), Stop> {
        self.make_room(self.places[place].diagram.wire_count());
        let (live, wires) = (self.places.all(place), &mut self.wires[..]);
        let outer = self.kept.len() - live.len();
        live.iter().zip(&self.kept[outer..]).for_each(|(wire, &value)| wires[wire.index()] = value);
        self.kept.truncate(outer);
        self.logic.spend(live.len())
    }

    fn make_room(&mut self, wires: usize) {
        if self.wires.len() < wires {
            self.wires.resize(wires, Literal::FALSE);
        }
    }

    /// Runs the nodes after the first `done`, where `guard` holds. Returns where the run gets to the end.
    fn run(&mut self, running: Running<'a>, done: usize, mut guard: Literal) -> Result<Literal, Stop> {
        let Running { diagram, start, base, stack } = running;
        for index in done..diagram.nodes().len() {
            let node = diagram.node(index);
            self.logic.spend(8 + node.inputs.len() + node.outputs.len())?;
            let first = |wires: &[Literal]| wires[base + node.inputs[0].index()];
            if let Some(known) =
                self.answers.iter().find(|it| it.test == node.generator && it.value == first(&self.wires))
            {
                self.wires[base + node.outputs.range().start..][..2].copy_from_slice(&[known.value, known.bit]);
                continue;
            }
            match node.generator {
                Gen::Inject(side, ty) if ty == Type::bit() => {
                    self.wires[base + node.outputs.range().start] = Literal::FALSE.negated_if(side == Side::Right);
                }
                Gen::Assume(side, ty) if ty == Type::bit() => {
                    let holds = first(&self.wires).negated_if(side == Side::Left);
                    let fails = self.logic.and(guard, !holds)?;
                    self.exit(fails, Event::Diverge);
                    guard = self.logic.and(guard, holds)?;
                }
                Gen::Bottom(_) => self.exit(std::mem::replace(&mut guard, Literal::FALSE), Event::Diverge),
                test @ Gen::Op(_) if self.is_symbolic_test(test) => {
                    let arguments = node.inputs.iter().map(|wire| self.wires[base + wire.index()]).collect();
                    let answer = self.logic.test(self.theory, (test, arguments), &mut Default::default())?;
                    self.wires[base + node.outputs.range().start] = answer;
                }
                Gen::Box(def) if self.is_boolean(node.generator) => {
                    deep(|| self.enter(def, node, running, None))?;
                }
                callee => {
                    let (place, outer) = (start + index + 1, self.kept.len());
                    self.kept.extend(self.places.passing(place).iter().map(|wire| self.wires[base + wire.index()]));
                    self.logic.spend(self.kept.len() - outer)?;
                    let stack = self.stacks.push(Frame::Rest(place), stack);
                    if let Some(def) = callee.def().filter(|&def| self.enters(def)) {
                        guard = deep(|| self.enter(def, node, Running { stack, ..running }, Some(guard)))?;
                    } else {
                        let arguments = node.inputs.iter().map(|wire| self.wires[base + wire.index()]).collect();
                        let call = Event::Call { callee, arguments, stack, kept: Values::from_slice(&self.kept) };
                        self.exit(std::mem::replace(&mut guard, Literal::FALSE), call);
                        self.logic.spend(outer)?;
                    }
                    self.kept.truncate(outer);
                }
            }
            if guard == Literal::FALSE {
                break;
            }
        }
        Ok(guard)
    }

    /// Runs the box at a node of `outer`, whose stack waits for it, and sets the node's outputs. A Boolean box has no guard.
    fn enter(&mut self, def: DefId, node: Node, outer: Running<'a>, guard: Option<Literal>) -> Result<Literal, Stop> {
        let (from, base) = (outer.base, outer.base + outer.diagram.wire_count());
        let results = from + node.outputs.range().start;
        let whole = guard.unwrap_or(Literal::TRUE);
        let call = |this: &mut Self, part: Side, arguments: &[Wire], guard: Literal| {
            let inner = this.open(def, part, base, outer.stack)?;
            this.known(def).entered[part] = true;
            let (below, above) = this.wires.split_at_mut(base);
            above.iter_mut().zip(arguments).for_each(|(input, wire)| *input = below[from + wire.index()]);
            this.run(inner, 0, guard).map(|ends| (ends, inner.diagram.outputs()))
        };
        let copy = |this: &mut Self, outputs: &[Wire]| {
            let (below, above) = this.wires.split_at_mut(base);
            below[results..].iter_mut().zip(outputs).for_each(|(result, wire)| *result = above[wire.index()]);
        };
        match self.theory[def].kind {
            DefKind::Case(..) => {
                let test = self.wires[from + node.inputs[0].index()];
                let (mut ends, mut has_exits) = ([Literal::FALSE; 2], false);
                for side in Side::BOTH {
                    let taken = self.logic.and(whole, test.negated_if(side == Side::Left))?;
                    if taken == Literal::FALSE {
                        continue;
                    }
                    let taken = guard.map_or(Literal::TRUE, |_| taken);
                    let (end, outputs) = call(self, side, &node.inputs[1..], taken)?;
                    ends[side] = end;
                    has_exits |= end != taken;
                    if end == Literal::FALSE {
                    } else if side == Side::Left || ends[Side::Left] == Literal::FALSE {
                        copy(self, outputs);
                    } else {
                        for (result, wire) in (results..).zip(outputs) {
                            let (yes, no) = (self.wires[base + wire.index()], self.wires[result]);
                            self.wires[result] = self.logic.choice(test, yes, no)?;
                        }
                    }
                }
                if has_exits { self.logic.or(ends[0], ends[1]) } else { Ok(whole) }
            }
            DefKind::While(_) => {
                let mut carried: Vec<Literal> =
                    node.inputs.iter().map(|wire| self.wires[from + wire.index()]).collect();
                let ends = self.repeat(def, &mut carried, (base, outer.stack), whole)?;
                self.wires[results..][..carried.len()].copy_from_slice(&carried);
                Ok(ends)
            }
            _ => {
                let (ends, outputs) = call(self, Side::Left, node.inputs, whole)?;
                copy(self, outputs);
                Ok(ends)
            }
        }
    }

    /// Runs a loop from its test, on `carried`, and leaves its results there. Returns where it ends.
    fn repeat(
        &mut self,
        def: DefId,
        carried: &mut Vec<Literal>,
        (base, rest): (usize, Stack),
        mut guard: Literal,
    ) -> Result<Literal, Stop> {
        let stack = self.stacks.push(Frame::Loop(def), rest);
        let body = self.open(def, Side::Left, base, stack)?;
        let (mut ends, mut results, mut earlier) = (Literal::FALSE, carried.clone(), Vec::new());
        for round in 1_u64.. {
            self.logic.spend(8 + carried.len())?;
            let leaves = self.logic.and(guard, !carried[0])?;
            if ends == Literal::FALSE {
                results.clone_from(carried);
            } else if leaves != Literal::FALSE {
                for (result, &value) in results.iter_mut().zip(&*carried).skip(1) {
                    *result = self.logic.choice(leaves, value, *result)?;
                }
            }
            ends = self.logic.or(ends, leaves)?;
            guard = self.logic.and(guard, std::mem::replace(&mut carried[0], Literal::TRUE))?;
            // A run that comes back to the same values, with no call between, goes round for ever.
            if guard == Literal::FALSE || *carried == earlier {
                self.exit(guard, Event::Diverge);
                break;
            } else if round.is_power_of_two() {
                earlier.clone_from(carried);
            }
            self.wires[base..][..carried.len()].copy_from_slice(carried);
            self.known(def).entered[Side::Left] = true;
            guard = self.run(body, 0, guard)?;
            if guard == Literal::FALSE {
                break;
            }
            carried
                .iter_mut()
                .zip(body.diagram.outputs())
                .for_each(|(value, wire)| *value = self.wires[base + wire.index()]);
        }
        results[0] = Literal::FALSE;
        *carried = results;
        Ok(ends)
    }
}
