//! Expressions and patterns. They regroup wires into tuples, and keep track of the live variables.

use rustc_hash::FxHashSet;

use super::arms::Arms;
use super::constructed::Constructed;
use super::hints::{Call, angled, annotation};
use super::morphism::bracket;
use super::names::Namer;
use super::printable::ReadbackError;
use super::scope::{Scope, Spelling, operand};
use super::sugar::Infix;
use super::{Literal, constructed};
use crate::language::core::{DataConstructor, Type, TypeKind};
use crate::language::diagram::{Gen, Side, Theory, Wire};
use crate::stack::deep;

/// The state of a printer of statements.
pub(super) struct Printer<'a> {
    pub theory: &'a Theory,
    pub namer: Namer,
    pub live: FxHashSet<String>,
    /// How many more nodes may be printed.
    pub room: usize,
    /// How many blocks enclose the current statement.
    pub depth: usize,
    /// Why a term in brackets could not be printed.
    pub failure: Option<ReadbackError>,
    /// The last `case` that was printed.
    pub last_case: Option<Box<Arms>>,
    /// The next `case` is on the constructors that the enclosing one has left.
    pub expects_rest: bool,
}

/// `a`, or `(a, b, ...)`.
pub(super) fn tupled(parts: &[String]) -> String {
    if parts.len() == 1 { parts.concat() } else { format!("({})", parts.join(", ")) }
}

/// The components of a tuple of this type, each a tuple again, `*`, or the text of the next wire.
fn components(mut ty: Type, wire: &mut dyn FnMut() -> String) -> Vec<String> {
    let mut parts = Vec::new();
    while let TypeKind::Tensor(first, rest) = *ty.kind() {
        parts.push(tupled(&deep(|| components(first, wire))));
        ty = rest;
    }
    parts.push(if ty == Type::unit() { "*".into() } else { wire() });
    parts
}

/// A pattern or an expression of this type, from the texts of its wires.
pub(super) fn grouped(ty: Type, wires: Vec<String>) -> String {
    let mut wires = wires.into_iter();
    tupled(&components(ty, &mut || wires.next().unwrap_or_default()))
}

impl Printer<'_> {
    /// One read of a wire.
    pub fn read(&mut self, scope: &mut Scope, wire: Wire) -> String {
        if let Some(index) = scope.inner(wire) {
            return deep(|| self.node(scope, index));
        }
        let name = scope.names[wire.index()].clone().unwrap_or_default();
        scope.reads[wire.index()] -= 1;
        if scope.reads[wire.index()] > 0 {
            return format!("copy {name}");
        }
        self.live.remove(&name);
        scope.freed.entry(scope.types[wire.index()]).or_default().push(name.clone());
        name
    }

    /// One read of a wire as an operand of a sign, or as a bound.
    pub fn lend(&mut self, scope: &mut Scope, wire: Wire, outer: Option<Infix>) -> String {
        if let Some(index) = scope.inner(wire) {
            let is_loose = scope.infix(self.theory, index).zip(outer).is_some_and(|it| it.0.is_looser_than(it.1));
            let text = deep(|| self.node(scope, index));
            return if is_loose { format!("({text})") } else { text };
        }
        scope.reads[wire.index()] -= 1;
        if scope.reads[wire.index()] == 0 {
            scope.lent.push(wire);
        }
        scope.names[wire.index()].clone().unwrap_or_default()
    }

    /// An [expression](Scope::expression) over the variables with these names. It copies those that it can.
    pub fn over(&mut self, mut scope: Scope, names: impl Iterator<Item = String>, outer: Option<Infix>) -> String {
        for (port, name) in names.enumerate() {
            (scope.names[port], scope.reads[port]) =
                (Some(name), scope.reads[port] + u32::from(scope.types[port].is_classical()));
        }
        let output = scope.diagram.outputs()[0];
        self.lend(&mut scope, output, outer)
    }

    fn infix(&mut self, scope: &mut Scope, index: usize, infix: Infix) -> String {
        let inputs = scope.diagram.node(index).inputs.to_vec();
        // What cannot be copied is consumed by the right operand, or discarded if that does not run.
        let mut read = |wire: Wire| match scope.types[wire.index()].is_classical() {
            true => self.lend(scope, wire, Some(infix)),
            false => self.read(scope, wire),
        };
        let mut operands = Vec::from_iter(inputs.into_iter().map(&mut read)).into_iter();
        let first = operands.next().unwrap_or_default();
        match infix {
            Infix::Operator(operator) => match operands.next() {
                Some(second) => format!("{first} {} {second}", operator.sign()),
                None => format!("{}{first}", operator.sign()),
            },
            Infix::Connective(sign, _) => {
                let second = scope.connected.remove(&index).map(|arm| self.over(arm, operands, Some(infix)));
                format!("{first} {sign} {}", second.unwrap_or_default())
            }
        }
    }

    /// The components of the value of type `ty` on these wires.
    fn operands(&mut self, scope: &mut Scope, ty: Type, wires: &[Wire]) -> Vec<String> {
        if let Some(index) = wires.first().and_then(|&wire| scope.inner(wire))
            && scope.types[wires[0].index()] != ty
            && self.gives(scope, index) == Some(ty)
        {
            return vec![deep(|| self.node(scope, index))];
        }
        let mut wires = wires.iter();
        components(ty, &mut || wires.next().map_or(String::new(), |&wire| self.read(scope, wire)))
    }

    /// The type of a node that is an expression.
    pub fn gives(&self, scope: &Scope, index: usize) -> Option<Type> {
        let node = scope.diagram.node(index);
        Call::of(self.theory, &scope.diagram, node)
            .map(|call| call.target)
            .or(super::scope::result(node.generator))
            .or(scope.connected.contains_key(&index).then(Type::bit))
    }

    /// A call, a constructor or an `unfold`.
    pub fn node(&mut self, scope: &mut Scope, index: usize) -> String {
        if let Some(infix) = scope.infix(self.theory, index) {
            return self.infix(scope, index, infix);
        }
        let node = scope.diagram.node(index);
        let (generator, inputs) = (node.generator, node.inputs.to_vec());
        if let Some(call) = Call::of(self.theory, &scope.diagram, node) {
            let arguments =
                if call.source == Type::unit() { Vec::new() } else { self.operands(scope, call.source, &inputs) };
            let head = call.head(|map, ends, known| bracket(self.theory, map, ends, known));
            self.failure = self.failure.or(head.as_ref().err().copied());
            return format!("{}({})", head.unwrap_or_default(), arguments.join(", "));
        }
        let expected = node.outputs.iter().all(|wire| scope.expected[wire.index()]);
        let program = self.theory.program();
        // One call may give several fields at once, and only the core form can take that.
        let is_one_by_one = |built: &Constructed| {
            let source = built.innermost.inputs.first().and_then(|&wire| scope.inner(wire));
            built.constructor.fields.len() < 2
                || source.is_none_or(|source| self.gives(scope, source) != operand(built.innermost.generator))
        };
        if let Some(built) = constructed(program, &scope.diagram, node, |wire| scope.inner(wire)).filter(is_one_by_one)
        {
            let types =
                if expected || built.arguments.is_empty() { String::new() } else { angled(program, &built.arguments) };
            let DataConstructor { name, fields } = built.constructor;
            let name = format!("{name}{types}");
            let count = fields.len();
            let tuple = operand(built.innermost.generator).unwrap_or_else(Type::unit);
            let wires = built.innermost.inputs.to_vec();
            if count == 0 {
                return if types.is_empty() { name } else { name + "()" };
            }
            let mut parts = self.operands(scope, tuple, &wires);
            let last = tupled(&parts.split_off(count - 1));
            parts.push(last);
            return format!("{name}({})", parts.join(", "));
        }
        match (&scope.spellings[index], generator) {
            (Spelling::Literal(literal), _) if expected || *literal != Literal::Nil => {
                if let Some(text) = literal.text() {
                    return text;
                }
            }
            (Spelling::List, Gen::Fold(ty)) if expected => {
                return self.list(scope, ty, index);
            }
            _ => {}
        }
        let keyword = match generator {
            Gen::Inject(side, _) => ["left", "right"][side],
            Gen::Fold(_) => "fold",
            _ => "unfold",
        };
        let is_infix =
            matches!(*inputs, [only] if scope.inner(only).is_some_and(|it| scope.infix(self.theory, it).is_some()));
        let operand = tupled(&self.operands(scope, operand(generator).unwrap_or_else(Type::unit), &inputs));
        let operand = if is_infix { format!("({operand})") } else { operand };
        format!("{keyword}{} {operand}", annotation(self.theory.program(), generator, expected))
    }

    fn list(&mut self, scope: &mut Scope, ty: Type, mut fold: usize) -> String {
        let (element, mut elements) = (ty.list_element().unwrap_or_else(Type::unit), Vec::new());
        while scope.spellings[fold] == Spelling::List
            && let Some(cell) = scope.inner(scope.diagram.node(fold).inputs[0])
            && let Some((&tail, head)) = scope.diagram.node(cell).inputs.to_vec().split_last()
            && let Some(next) = scope.inner(tail)
        {
            elements.push(tupled(&self.operands(scope, element, head)));
            fold = next;
        }
        format!("[{}]", elements.join(", "))
    }

    /// Gives a wire a variable: the one that it must end in, or the `wish`, or one just consumed, or a new one.
    pub fn bind(&mut self, scope: &mut Scope, wire: Wire, wish: Option<&String>) -> String {
        let ty = scope.types[wire.index()];
        let freed = scope.freed.get(&ty).into_iter().flatten();
        let free =
            scope.targets.get(&wire).into_iter().chain(wish).chain(freed).find(|name| !self.live.contains(*name));
        let name = free.cloned().unwrap_or_else(|| self.namer.fresh(ty));
        self.live.insert(name.clone());
        scope.names[wire.index()] = Some(name.clone());
        name
    }

    /// Binds the wires of a value of type `ty`.
    pub fn pattern(&mut self, scope: &mut Scope, ty: Type, wires: impl Iterator<Item = Wire>) -> String {
        let name = |wire: Wire| if scope.reads[wire.index()] == 0 { "_".into() } else { self.bind(scope, wire, None) };
        let names: Vec<String> = wires.map(name).collect();
        if ty != Type::unit() && names.iter().all(|name| name == "_") { "_".into() } else { grouped(ty, names) }
    }

    /// Some closed value of the type, if a short search finds one.
    pub fn inhabitant(&mut self, ty: Type, depth: usize) -> Option<String> {
        self.room = self.room.checked_sub(1)?;
        let (theory, depth) = (self.theory, depth.checked_sub(1)?);
        let head = |keyword: &str, generator| format!("{keyword}{} ", annotation(theory.program(), generator, false));
        match *ty.kind() {
            _ if ty == Type::bit() => Some("ff".into()),
            _ if ty == Type::nat() => Some("0".into()),
            TypeKind::Unit => Some("*".into()),
            TypeKind::Tensor(a, b) => Some(tupled(&[self.inhabitant(a, depth)?, self.inhabitant(b, depth)?])),
            TypeKind::Sum(a, b) => Side::BOTH.into_iter().find_map(|side| {
                let inner = self.inhabitant([a, b][side], depth)?;
                Some(head(["left", "right"][side], Gen::Inject(side, ty)) + &inner)
            }),
            TypeKind::Mu(_) => self.inhabitant(ty.unfolded()?, depth).map(|inner| head("fold", Gen::Fold(ty)) + &inner),
            _ => None,
        }
    }
}
