//! A diagram on one line, for people. It is close to Aff, but leaves out copies, types and whatever does not fit.

use std::cell::RefCell;
use std::sync::Arc;

use indexmap::IndexSet;

use super::names::Namer;
use super::sugar::Infix;
use super::{Literal, alternatives, constructed, literals};
use crate::language::core::{DataConstructor, Operator, Program, Type};
use crate::language::diagram::{Arguments, DefId, DefKind, Diagram, Gen, Node, Side, Theory, Wire};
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

/// The loops and `lfp`s that have been printed as calls, `while#1(b, s)` or `g#2(x)`, in the order of their numbers.
#[derive(Default)]
pub struct Loops(RefCell<IndexSet<DefId>>);

impl Loops {
    /// The one with this many before it, and its name.
    pub fn get(&self, theory: &Theory, position: usize) -> Option<(DefId, String)> {
        let def = *self.0.borrow().get_index(position)?;
        let stem = if matches!(theory[def].kind, DefKind::Lfp(..)) { "lfp" } else { "while" };
        Some((def, format!("{}#{}", theory[def].variable.as_deref().unwrap_or(stem), position + 1)))
    }

    fn name(&self, theory: &Theory, def: DefId) -> String {
        let position = self.0.borrow_mut().insert_full(def).0;
        self.get(theory, position).map(|named| named.1).unwrap_or_default()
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

    /// The source of a wire, if it is written where it is read.
    fn inner(&self, wire: Wire) -> Option<usize> {
        self.diagram.source(wire).filter(|&index| self.nested[index])
    }

    /// The head and the tail of a node that is written with `::`, or with `+` and no head.
    fn cell(&self, program: &Program, node: Node) -> Option<(&'a [Wire], Wire)> {
        let Gen::Fold(ty) = node.generator else { return None };
        if ty != Type::nat() && ty.list_element().is_none() || program.notation.of(ty).is_some() {
            return None;
        }
        let cell = self.diagram.node(self.inner(node.inputs[0])?);
        let (tail, head) = cell.inputs.split_last()?;
        if !matches!(cell.generator, Gen::Inject(Side::Right, _)) {
            return None;
        }
        Some((head, *tail))
    }
}

/// What a recursive box or an approximant is called.
pub fn box_name(theory: &Theory, loops: Option<&Loops>, def: DefId) -> String {
    match &theory[def].kind {
        DefKind::Proc(proc, arguments) => with_numbers(theory.program()[*proc].label(), arguments),
        DefKind::Op(op, arguments) => with_numbers(theory.program()[*op].label(), arguments),
        DefKind::Lfp(_, 0) if loops.is_none() => "lfp".into(),
        DefKind::Lfp(_, index) if loops.is_none() => format!("lfp{index}"),
        DefKind::Approximant(induction, at) => box_name(theory, loops, induction.boxes[*at as usize].0) + "′",
        _ => loops.map_or("loop".into(), |loops| loops.name(theory, def)),
    }
}

fn with_numbers(name: &str, arguments: &Arguments) -> String {
    let numbers = Vec::from_iter(arguments.numbers.iter().map(ToString::to_string));
    if numbers.is_empty() { name.into() } else { format!("{name}[{}]", numbers.join(", ")) }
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
    if infix(theory, generator).is_some() {
        return false;
    }
    matches!(generator, Gen::Assume(..))
        || matches!(kind(theory, generator), Some(DefKind::Case(..) | DefKind::While(_) | DefKind::Block(_)))
}

/// The right operand of `&&` or `||` must be one expression.
fn infix(theory: &Theory, generator: Gen) -> Option<Infix<'_>> {
    Infix::of(theory, generator).filter(|infix| {
        let Infix::Connective(_, arm) = infix else { return true };
        let reads = arm.reads();
        arm.nodes().all(|node| {
            let is_read_once = node.outputs.len() == 1 && reads[node.outputs.at(0).index()] == 1;
            is_read_once && !deep(|| is_statement(theory, node.generator))
        })
    })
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
        if let Some(ending) = ending
            && !diagram.outputs().is_empty()
        {
            separate(self);
            self.put(ending);
            self.tuple(scope, diagram.outputs(), false);
        }
        if self.text.len() == start {
            self.put("skip");
        }
    }

    fn statement<'d>(&mut self, scope: &mut Scope<'d>, node: Node<'d>) {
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

    fn expression<'d>(&mut self, scope: &mut Scope<'d>, node: Node<'d>) {
        let (theory, program) = (self.theory, self.theory.program());
        if let Some(built) = constructed(program, scope.diagram, node, |wire| scope.inner(wire)) {
            self.put(&built.constructor.name);
            if !built.constructor.fields.is_empty() {
                self.tuple(scope, built.innermost.inputs, true);
            }
            return;
        }
        if let Some(text) = node.outputs.iter().next().and_then(|wire| scope.literals[wire.index()]?.text()) {
            return self.put(&text);
        }
        if scope.cell(program, node).is_some() {
            return self.sequence(scope, node);
        }
        if let Some(infix) = infix(theory, node.generator) {
            return self.infix(scope, node, infix);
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
                    Some(loops) => (loops.name(theory, def), true),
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
        if call { self.tuple(scope, node.inputs, true) } else { self.operand(scope, node.inputs) }
    }

    fn infix(&mut self, scope: &mut Scope, node: Node, outer: Infix) {
        let operand = |this: &mut Self, scope: &mut Scope, wire| {
            let inner = scope.inner(wire).and_then(|source| infix(this.theory, scope.diagram.node(source).generator));
            this.tuple(scope, &[wire], inner.is_some_and(|inner| inner.is_looser_than(outer)));
        };
        match outer {
            Infix::Operator(Operator::Not) => {
                self.put("!");
                operand(self, scope, node.inputs[0]);
            }
            Infix::Operator(operator) => {
                operand(self, scope, node.inputs[0]);
                self.put(&format!(" {} ", operator.sign()));
                operand(self, scope, node.inputs[1]);
            }
            Infix::Connective(sign, arm) => {
                operand(self, scope, node.inputs[0]);
                self.put(&format!(" {sign} "));
                let names = node.inputs[1..].iter().map(|&wire| self.name(scope, wire)).collect();
                let mut inner = Scope::new(self.theory, arm, names, &vec![true; arm.nodes().len()], true);
                deep(|| operand(self, &mut inner, arm.outputs()[0]));
            }
        }
    }

    /// Wires as an expression with no sign outside parentheses.
    fn operand(&mut self, scope: &mut Scope, wires: &[Wire]) {
        let is_infix = |wire: Wire| {
            let node = scope.inner(wire).map(|source| scope.diagram.node(source));
            scope.literals[wire.index()].is_none()
                && node.is_some_and(|node| {
                    scope.cell(self.theory.program(), node).is_some() || infix(self.theory, node.generator).is_some()
                })
        };
        self.tuple(scope, wires, matches!(*wires, [only] if is_infix(only)));
    }

    /// `n + 2`, or `x :: y :: rest`.
    fn sequence<'d>(&mut self, scope: &mut Scope<'d>, mut node: Node<'d>) {
        let diagram = scope.diagram;
        let is_number = node.generator == Gen::Fold(Type::nat());
        let mut cells = Vec::new();
        while let Some(cell) = scope.cell(self.theory.program(), node) {
            cells.push(cell);
            let Some(next) = scope.inner(cell.1) else { break };
            node = diagram.node(next);
        }
        let rest = cells[cells.len() - 1].1;
        let is_closed = scope.literals[rest.index()] == Some(Literal::Nil);
        self.put(if is_closed { "[" } else { "" });
        if !is_number {
            for (at, (head, _)) in cells.iter().enumerate() {
                self.put(if is_closed && at > 0 { ", " } else { "" });
                if is_closed {
                    self.tuple(scope, head, false)
                } else {
                    self.operand(scope, head)
                }
                self.put(if is_closed { "" } else { " :: " });
            }
        }
        if is_closed {
            self.put("]")
        } else {
            self.tuple(scope, &[rest], false)
        }
        self.put(&if is_number { format!(" + {}", cells.len()) } else { String::new() });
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
        let source = scope.inner(node.inputs[0]).map(|source| scope.diagram.node(source));
        let found = alternatives(self.theory.program(), scope.diagram, node.inputs[0], sum);
        let (constructors, is_unfolded) = found.filter(|found| !found.1 || source.is_some()).unwrap_or_default();
        self.put("case ");
        self.tuple(scope, source.filter(|_| is_unfolded).map_or(&node.inputs[..1], |unfold| unfold.inputs), false);
        self.put(" ");
        self.braces(|this| {
            let context = node.inputs[1..].iter().map(|&wire| this.name(scope, wire)).collect();
            this.arms(sum, arms, context, constructors, 0);
        });
    }

    /// `context` names what the arms read besides the summand. The arms are for the `constructors` from `first` on, if any.
    fn arms(
        &mut self,
        sum: Type,
        arms: [&Diagram; 2],
        context: Vec<String>,
        constructors: &[DataConstructor],
        first: usize,
    ) {
        for side in Side::BOTH {
            let summand = self.theory.inputs(Gen::Inject(side, sum)).len();
            let names = [vec![String::new(); summand], context.clone()].concat();
            let position = first + side as usize;
            let is_rest = side == Side::Right && position + 1 < constructors.len();
            self.put(["", " | "][side]);
            // An arm that only tells the remaining constructors apart continues this `case`.
            if let Some(node) = arms[side].nodes().next()
                && is_rest
                && arms[side].nodes().len() == 1
                && self.room.is_some()
                && let Some(DefKind::Case(rest, inner)) = kind(self.theory, node.generator)
                && node.inputs[0] == Wire(0)
                && !node.inputs[1..].contains(&Wire(0))
                && node.outputs.iter().eq(arms[side].outputs().iter().copied())
            {
                let context = node.inputs[1..].iter().map(|wire| names[wire.index()].clone()).collect();
                return deep(|| self.arms(*rest, inner.each_ref().map(|arm| &**arm), context, constructors, position));
            }
            self.inside(arms[side], names, |this, arm| {
                let wires = arm.diagram.input_wires().iter().take(summand);
                match constructors.get(position) {
                    Some(_) if is_rest => {
                        this.put(&"right ".repeat(if arm.reads[0] == 0 { 0 } else { position }));
                        this.pattern(arm, wires);
                    }
                    Some(constructor) => {
                        this.put(&constructor.name);
                        if summand > 0 {
                            this.put(if summand == 1 { "(" } else { "" });
                            this.pattern(arm, wires);
                            this.put(if summand == 1 { ")" } else { "" });
                        }
                    }
                    None => this.constructor(arm, side, sum, wires),
                }
                this.put(" -> ");
            });
        }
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

/// Each side of an equation on one line, of at most `cap` characters.
pub fn sides_on_lines(theory: &Theory, equation: &crate::language::diagram::Equation, cap: usize) -> [String; 2] {
    let line = OneLine { theory, names: &wire_names(equation.inputs()), cap };
    equation.0.each_ref().map(|side| line.diagram(side))
}

/// What to call a generator in a message.
pub fn generator_name(theory: &Theory, generator: Gen) -> String {
    match generator {
        Gen::Op(op) => theory.program()[op].label().to_string(),
        Gen::Box(def) => box_name(theory, None, def),
        Gen::Inject(side, _) => ["left", "right"][side].into(),
        Gen::Fold(_) => "fold".into(),
        Gen::Unfold(_) => "unfold".into(),
        Gen::Bottom(_) => "⊥".into(),
        Gen::Assume(side, _) => ["[id, ⊥]", "[⊥, id]"][side].into(),
    }
}
