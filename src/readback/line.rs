//! A diagram on one line, for people. It is close to Aff, but leaves out copies, types and whatever does not fit.

use std::cell::RefCell;
use std::sync::Arc;

use indexmap::IndexSet;

use super::names::Namer;
use super::{Literal, literals};
use crate::diagram::{DefId, DefKind, Diagram, Gen, Node, Side, Theory, Wire};
use crate::lang::Type;
use crate::stack::deep;

/// How many boxes within boxes are opened when there is room.
const DETAIL: usize = 3;

/// A diagram with more wires is only described. Going through it would take long, and a line would show next to nothing.
const LARGE: usize = 1 << 16;

/// A name for each of these wires, by its type: `s1`, `s2`, `b1`.
pub fn wire_names(types: &[Type]) -> Vec<String> {
    let mut namer = Namer::default();
    types.iter().map(|&ty| namer.fresh(ty)).collect()
}

/// The loops that have been printed as calls, `while#1(b, s)`, in the order of their numbers.
#[derive(Default)]
pub struct Loops(RefCell<IndexSet<DefId>>);

impl Loops {
    /// The loop with this many before it, and its name.
    pub fn get(&self, position: usize) -> Option<(DefId, String)> {
        self.0.borrow().get_index(position).map(|&def| (def, format!("while#{}", position + 1)))
    }

    fn name(&self, def: DefId) -> String {
        let position = self.0.borrow_mut().insert_full(def).0;
        self.get(position).map(|named| named.1).unwrap_or_default()
    }
}

/// Prints diagrams, or some of their nodes, in at most `cap` characters.
#[derive(Clone, Copy)]
pub struct OneLine<'a> {
    pub theory: &'a Theory,
    /// The names of the first wires, by index. A wire with no name, or an empty one, is given a new one.
    pub names: &'a [String],
    pub cap: usize,
}

impl OneLine<'_> {
    /// The whole diagram: `(s1, b1) = test(p(s)); return (s1, tt)`.
    pub fn diagram(&self, diagram: &Diagram) -> String {
        self.fit(diagram, &vec![true; diagram.nodes().len()], true, None)
    }

    /// The same, with a name in place of each loop.
    pub fn naming_loops(&self, diagram: &Diagram, loops: &Loops) -> String {
        self.fit(diagram, &vec![true; diagram.nodes().len()], true, Some(loops))
    }

    /// The nodes at these indices, as statements. A value that they read is spelled out unless its wire has a name.
    pub fn nodes(&self, diagram: &Diagram, nodes: &[usize]) -> String {
        let mut chosen = vec![false; diagram.nodes().len()];
        nodes.iter().for_each(|&node| chosen.get_mut(node).into_iter().for_each(|it| *it = true));
        self.fit(diagram, &chosen, false, None)
    }

    /// Closes boxes, innermost first, until the line fits, and then cuts it.
    fn fit(&self, diagram: &Diagram, chosen: &[bool], whole: bool, loops: Option<&Loops>) -> String {
        if whole && diagram.wire_count() > LARGE {
            return format!("… (a diagram of {} nodes and {} wires)", diagram.nodes().len(), diagram.wire_count());
        }
        let mut detail = DETAIL;
        loop {
            let namer = Namer::avoiding(self.names.iter().cloned());
            let mut writer =
                Writer { theory: self.theory, text: String::new(), room: Some(self.cap), namer, detail, loops };
            let mut scope = Scope::new(self.theory, diagram, self.names.to_vec(), chosen, whole);
            writer.statements(&mut scope, chosen, whole.then_some("return "));
            match writer.room {
                Some(_) => return writer.text,
                None if detail > 0 && writer.text.contains('{') => detail -= 1,
                None => {
                    return writer.text.chars().take(self.cap.saturating_sub(1)).chain(['…']).take(self.cap).collect();
                }
            }
        }
    }
}

struct Scope<'a> {
    diagram: &'a Diagram,
    names: Vec<String>,
    types: Vec<Type>,
    reads: Vec<u32>,
    literals: Vec<Option<Literal>>,
    /// The nodes that are written where they are read.
    nested: Vec<bool>,
}

impl<'a> Scope<'a> {
    fn new(theory: &Theory, diagram: &'a Diagram, mut names: Vec<String>, chosen: &[bool], whole: bool) -> Scope<'a> {
        names.resize(diagram.wire_count(), String::new());
        let (reads, literals) = (diagram.reads(), literals(diagram));
        let mut nested = vec![false; chosen.len()];
        let readers =
            diagram.nodes().zip(chosen).filter(|(_, chosen)| **chosen).map(|(node, _)| arguments(theory, node));
        for wires in readers.chain(whole.then_some(diagram.outputs())) {
            for (place, index) in wires.iter().enumerate().filter_map(|(at, &wire)| Some((at, diagram.source(wire)?))) {
                let node = diagram.node(index);
                let alone = node.outputs.len() == 1 || (place == 0 && node.outputs.iter().eq(wires.iter().copied()));
                let once = || node.outputs.iter().all(|wire| reads[wire.index()] == 1);
                nested[index] |= chosen[index] && alone && once() && !is_statement(theory, node.generator);
            }
        }
        for (index, node) in diagram.nodes().enumerate().filter(|(_, node)| node.generator.is_constructor()) {
            let wire = node.outputs.at(0).index();
            let spelled = literals[wire].is_some() && (whole || !chosen[index]);
            nested[index] |= spelled || (!chosen[index] && names[wire].is_empty());
        }
        Scope { diagram, names, types: diagram.wire_types(theory), reads, literals, nested }
    }
}

/// What a recursive box or an approximant is called.
pub fn box_name(theory: &Theory, loops: Option<&Loops>, def: DefId) -> String {
    match &theory[def].kind {
        DefKind::Proc(proc, _) => theory.program()[*proc].name.to_string(),
        DefKind::Op(op, _) => theory.program()[*op].name.to_string(),
        DefKind::Lfp(_, 0) => "lfp".into(),
        DefKind::Lfp(_, index) => format!("lfp{index}"),
        DefKind::Approximant(induction, at) => box_name(theory, loops, induction.boxes[*at as usize].0) + "′",
        _ => loops.map_or("loop".into(), |loops| loops.name(def)),
    }
}

fn kind(theory: &Theory, generator: Gen) -> Option<&DefKind> {
    generator.def().map(|def| &theory[def].kind)
}

/// The generators of a diagram in which each takes all that the one before gives, and none is a statement.
fn composite(theory: &Theory, diagram: &Diagram) -> Option<Vec<Gen>> {
    let mut wires = diagram.input_wires();
    for node in diagram.nodes() {
        let follows = node.inputs.iter().copied().eq(wires.iter()) || matches!(node.generator, Gen::Bottom(_));
        wires = (follows && !is_statement(theory, node.generator)).then_some(node.outputs)?;
    }
    diagram.outputs().iter().copied().eq(wires.iter()).then(|| diagram.nodes().map(|node| node.generator).collect())
}

fn is_statement(theory: &Theory, generator: Gen) -> bool {
    matches!(generator, Gen::Assume(..))
        || matches!(kind(theory, generator), Some(DefKind::Case(..) | DefKind::While(_) | DefKind::Block(_)))
}

/// The inputs that are written as expressions. The rest are read by name from inside the box.
fn arguments<'a>(theory: &Theory, node: Node<'a>) -> &'a [Wire] {
    match kind(theory, node.generator) {
        Some(DefKind::Case(..)) => &node.inputs[..1],
        Some(DefKind::Block(_)) => &[],
        _ => node.inputs,
    }
}

struct Writer<'a> {
    theory: &'a Theory,
    text: String,
    /// How many more characters fit; none once the line is too long.
    room: Option<usize>,
    namer: Namer,
    detail: usize,
    loops: Option<&'a Loops>,
}

impl Writer<'_> {
    fn put(&mut self, text: &str) {
        if let Some(room) = self.room {
            self.text += text;
            self.room = room.checked_sub(text.chars().count());
        }
    }

    fn name(&mut self, scope: &mut Scope, wire: Wire) -> String {
        let name = &mut scope.names[wire.index()];
        if name.is_empty() {
            let literal = scope.literals[wire.index()].and_then(Literal::text);
            *name = literal.unwrap_or_else(|| self.namer.fresh(scope.types[wire.index()]));
        }
        name.clone()
    }

    fn pattern(&mut self, scope: &mut Scope, wires: impl Iterator<Item = Wire>) {
        let mut name = |wire: Wire| match scope.literals[wire.index()] {
            _ if scope.reads[wire.index()] == 0 => "_".into(),
            Some(_) if scope.names[wire.index()].is_empty() => self.namer.fresh(scope.types[wire.index()]),
            _ => self.name(scope, wire),
        };
        let names: Vec<String> = wires.map(&mut name).collect();
        self.put(&if names.len() == 1 { names.concat() } else { format!("({})", names.join(", ")) });
    }

    /// The chosen statements and, after `ending`, the outputs.
    fn statements(&mut self, scope: &mut Scope, chosen: &[bool], ending: Option<&str>) {
        let (diagram, start) = (scope.diagram, self.text.len());
        let separate = |this: &mut Self| this.put(if this.text.len() > start { "; " } else { "" });
        if ending == Some("return ") {
            let names: Vec<String> = diagram.input_wires().iter().map(|wire| self.name(scope, wire)).collect();
            let unread: Vec<&str> = names.iter().zip(&scope.reads).filter(|it| *it.1 == 0).map(|it| &**it.0).collect();
            self.put(&if unread.is_empty() { String::new() } else { format!("discard {}", unread.join(", ")) });
        }
        for (index, node) in diagram.nodes().enumerate() {
            if chosen[index] && !scope.nested[index] && self.room.is_some() {
                separate(self);
                self.statement(scope, node);
            }
        }
        if let Some(ending) = ending.filter(|_| !diagram.outputs().is_empty()) {
            separate(self);
            self.put(ending);
            self.tuple(scope, diagram.outputs(), false);
        }
        if self.text.len() == start {
            self.put("skip");
        }
    }

    fn statement(&mut self, scope: &mut Scope, node: Node) {
        if let Gen::Assume(side, ty) = node.generator {
            self.put("assume ");
            self.tuple(scope, node.inputs, false);
            self.put(" is ");
            return self.constructor(scope, side, ty, node.outputs.iter());
        }
        if !node.outputs.is_empty() {
            self.pattern(scope, node.outputs.iter());
            self.put(" = ");
        }
        self.expression(scope, node);
    }

    /// `tt`, `left *` or `right (x, xs)`, as a pattern.
    fn constructor(&mut self, scope: &mut Scope, side: Side, sum: Type, wires: impl ExactSizeIterator<Item = Wire>) {
        if sum == Type::bit() {
            return self.put(["ff", "tt"][side]);
        }
        self.put(["left ", "right "][side]);
        if wires.len() == 0 { self.put("*") } else { self.pattern(scope, wires) }
    }

    /// Wires as one expression. With `call`, it is in parentheses even if it is not a tuple.
    fn tuple(&mut self, scope: &mut Scope, wires: &[Wire], call: bool) {
        let source = |scope: &Scope, wire| scope.diagram.source(wire).filter(|&index| scope.nested[index]);
        let single = wires.len() == 1
            || wires
                .first()
                .and_then(|&wire| source(scope, wire))
                .is_some_and(|it| scope.diagram.node(it).outputs.len() > 1);
        if wires.is_empty() && !call {
            return self.put("*");
        }
        self.put(if call || !single { "(" } else { "" });
        for (place, &wire) in wires.iter().enumerate().take(if single { 1 } else { wires.len() }) {
            self.put(if place > 0 { ", " } else { "" });
            match source(scope, wire) {
                _ if self.room.is_none() => return,
                Some(index) => deep(|| self.expression(scope, scope.diagram.node(index))),
                None => {
                    let name = self.name(scope, wire);
                    self.put(&name);
                }
            }
        }
        self.put(if call || !single { ")" } else { "" });
    }

    fn expression(&mut self, scope: &mut Scope, node: Node) {
        let (theory, program) = (self.theory, self.theory.program());
        if let Some(text) = node.outputs.iter().next().and_then(|wire| scope.literals[wire.index()]?.text()) {
            return self.put(&text);
        }
        let (head, call) = match node.generator {
            Gen::Inject(side, _) => (["left ", "right "][side].to_string(), false),
            Gen::Fold(_) => ("fold ".into(), false),
            Gen::Unfold(_) => ("unfold ".into(), false),
            Gen::Assume(..) | Gen::Bottom(_) => return self.put("⊥"),
            Gen::Op(op) => (program[op].label().to_string(), true),
            Gen::Box(def) => match &theory[def].kind {
                DefKind::Proc(_, arguments) | DefKind::Op(_, arguments) => {
                    self.put(&box_name(theory, self.loops, def));
                    self.brackets(&arguments.maps);
                    (String::new(), true)
                }
                DefKind::Lfp(..) | DefKind::Approximant(..) => (box_name(theory, self.loops, def), true),
                DefKind::Case(ty, arms) => return self.case(scope, node, *ty, arms.each_ref().map(|arm| &**arm)),
                DefKind::While(body) => match self.loops {
                    Some(loops) => (loops.name(def), true),
                    None => return self.while_loop(scope, node, body),
                },
                DefKind::Block(body) if body.wire_count() > LARGE => return self.put("{..}"),
                DefKind::Block(body) => {
                    return self.braces(|this| {
                        let names = node.inputs.iter().map(|&wire| this.name(scope, wire)).collect();
                        this.inside(body, names, |_, _| ());
                    });
                }
            },
        };
        self.put(&head);
        self.tuple(scope, node.inputs, call);
    }

    /// `[f ; g, h]`. What is no plain composite is written as `[x -> statements]`.
    fn brackets(&mut self, maps: &[Arc<Diagram>]) {
        for (at, map) in maps.iter().enumerate() {
            self.put(if at == 0 { "[" } else { ", " });
            match composite(self.theory, map) {
                _ if self.room.is_none() => return,
                Some(steps) if steps.is_empty() => self.put("id"),
                Some(steps) => {
                    for (at, step) in steps.into_iter().enumerate() {
                        self.put(if at == 0 { "" } else { " ; " });
                        deep(|| self.step(step));
                    }
                }
                None => deep(|| {
                    self.inside(map, Vec::new(), |this, scope| {
                        this.pattern(scope, map.input_wires().iter());
                        this.put(" -> ");
                    });
                }),
            }
        }
        self.put(if maps.is_empty() { "" } else { "]" });
    }

    /// One morphism of a composite.
    fn step(&mut self, generator: Gen) {
        let theory = self.theory;
        self.put(&match generator {
            Gen::Inject(side, _) => ["left", "right"][side].into(),
            Gen::Fold(_) => "fold".into(),
            Gen::Unfold(_) => "unfold".into(),
            Gen::Assume(..) | Gen::Bottom(_) => "⊥".into(),
            Gen::Op(op) => theory.program()[op].label().to_string(),
            Gen::Box(def) => box_name(theory, self.loops, def),
        });
        kind(theory, generator).and_then(DefKind::call).into_iter().for_each(|call| self.brackets(&call.1.maps));
    }

    fn case(&mut self, scope: &mut Scope, node: Node, sum: Type, arms: [&Diagram; 2]) {
        self.put("case ");
        self.tuple(scope, &node.inputs[..1], false);
        self.put(" ");
        self.braces(|this| {
            for side in Side::BOTH {
                let summand = this.theory.inputs(Gen::Inject(side, sum)).len();
                let mut names = vec![String::new(); summand];
                names.extend(node.inputs[1..].iter().map(|&wire| this.name(scope, wire)));
                this.put(["", " | "][side]);
                this.inside(arms[side], names, |this, arm| {
                    this.constructor(arm, side, sum, arm.diagram.input_wires().iter().take(summand));
                    this.put(" -> ");
                });
            }
        });
    }

    /// `while (b, s) {(b1, s1) -> next(b1, s1)}`: the first state, and what a round does to a state.
    fn while_loop(&mut self, scope: &mut Scope, node: Node, body: &Diagram) {
        self.put("while ");
        self.tuple(scope, node.inputs, false);
        self.put(" ");
        self.braces(|this| {
            this.inside(body, Vec::new(), |this, round| {
                this.pattern(round, body.input_wires().iter());
                this.put(" -> ");
            });
        });
    }

    fn braces(&mut self, contents: impl FnOnce(&mut Self)) {
        if self.detail == 0 || self.room.is_none() {
            return self.put("{..}");
        }
        self.detail -= 1;
        self.put("{");
        contents(self);
        self.put("}");
        self.detail += 1;
    }

    fn inside(&mut self, diagram: &Diagram, names: Vec<String>, heading: impl FnOnce(&mut Self, &mut Scope)) {
        let all = vec![true; diagram.nodes().len()];
        let mut scope = Scope::new(self.theory, diagram, names, &all, true);
        heading(self, &mut scope);
        self.statements(&mut scope, &all, Some(""));
    }
}
