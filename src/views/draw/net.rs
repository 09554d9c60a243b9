//! What a picture shows, before anything has a place: figures, and the cords between their ports.

use std::collections::BTreeSet;

use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::gates::{Gate, gate};
use super::labels::{look, relabelled, written};
use super::options::{DrawError, MAX_DEPTH, MAX_FIGURES, Procedures};
use super::rebinding::{Plain, plain, trimmed};
use super::scene::{Colour, Font, Form, Label, Pen};
use crate::language::core::{BuiltIn, DataConstructor, Glyph, Look, Type, TypeKind, split_unquoted, unquoted};
use crate::language::diagram::{Def, DefId, DefKind, Diagram, Gen, Link, Node, Side, Theory, Vertex, Wire};
use crate::stack::deep;
use crate::views::readback::{Literal, alternatives, box_name, constructed, dissolve, lfp_name, literals};

/// The most nodes that are visited for one picture. A numeral is one figure and many nodes.
const MAX_NODES: usize = 100 * MAX_FIGURES;

/// An op, a procedure or a constructor.
#[derive(Debug)]
pub struct Boxed {
    pub name: String,
    pub affine: bool,
    pub look: Look,
}

impl Boxed {
    fn new(name: String, affine: bool, look: Option<&Look>) -> Boxed {
        Boxed { name, affine, look: look.cloned().unwrap_or_default() }
    }

    pub fn form(&self) -> Form {
        if self.affine { Form::Rounded } else { Form::Square }
    }

    /// Whether it is drawn as a bent wire. One with numbers in its brackets has them to show.
    pub fn is_bend(&self) -> bool {
        matches!(self.look.glyph, Some(Glyph::Cup | Glyph::Cap)) && split_unquoted(&self.name, "[").is_none()
    }

    /// A shape that the file chose is white, unless it chose a colour too.
    pub fn fill(&self) -> Colour {
        let usual = if self.affine { Colour::AFFINE } else { Colour::PARTIAL };
        self.look.fill.map_or(if self.look.glyph.is_some() { Colour::PAPER } else { usual }, Colour)
    }

    pub fn label(&self, lit: bool) -> Label {
        let is_dark = self.look.fill.is_some_and(|rgb| 3 * (rgb >> 16) + 6 * (rgb >> 8 & 255) + (rgb & 255) < 1100);
        let ink = if !lit { self.look.ink.map(Colour).or(is_dark.then_some(Colour::PAPER)) } else { None };
        Label { colour: ink.unwrap_or(Colour::INK), ..written(&self.name, Some(&self.look)) }
    }

    /// What a dot says: the file's label, or else the numbers in its brackets, as a spider shows its phase.
    pub fn inscription(&self, lit: bool) -> Option<Label> {
        let label = self.label(lit);
        if self.look.label.is_some() {
            return Some(label).filter(|label| !label.text.is_empty());
        }
        let numbers = split_unquoted(&self.name, "[")?.1.trim_end_matches(']');
        Some(Label { colour: label.colour, ..Label::new(&super::gates::compact(numbers), Font::Name) })
    }
}

#[derive(Debug)]
pub enum Figure {
    /// The input at this position.
    Input(usize),
    /// The output at this position.
    Output(usize),
    Box(Boxed),
    Gate {
        name: String,
        gate: Gate,
    },
    Ket,
    Constant(String),
    Inject(Side),
    Assume(Side),
    Fold,
    Unfold,
    Copy,
    Discard,
    Case {
        arms: Box<[Net; 2]>,
        titles: [String; 2],
    },
    While(Box<Net>),
    /// A call with brackets, as a functor box around their contents.
    Functor {
        boxed: Boxed,
        brackets: Vec<Net>,
    },
    Lfp {
        name: String,
        body: Box<Net>,
    },
}

#[derive(Debug)]
pub struct NetPart {
    pub figure: Figure,
    /// Its cords, in the order in which they are drawn.
    pub ins: Vec<usize>,
    pub outs: Vec<usize>,
    /// Pairs of an input and an output cord that carry the same thing.
    pub threads: Vec<(usize, usize)>,
    /// Pairs of input cords, or of output cords, that a box inside this frame wants in this order.
    pub precedences: Vec<(usize, usize)>,
    pub lit: bool,
}

impl NetPart {
    fn wanted_order(&self) -> Vec<(usize, usize)> {
        let inner = match &self.figure {
            Figure::Case { arms, .. } => &arms[..],
            Figure::While(body) => std::slice::from_ref(&**body),
            _ => &[],
        };
        let mut pairs = BTreeSet::new();
        for net in inner {
            let cord = |input: usize| self.ins[(input + self.ins.len()).saturating_sub(net.inputs.len())];
            let [ins, outs] = net.precedences();
            pairs.extend(ins.into_iter().map(|(upper, lower)| (cord(upper), cord(lower))));
            pairs.extend(outs.into_iter().map(|(upper, lower)| (self.outs[upper], self.outs[lower])));
        }
        pairs.into_iter().collect()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub part: usize,
    pub index: usize,
}

#[derive(Debug)]
pub struct Cord {
    pub from: Port,
    pub to: Port,
    pub ty: Type,
    pub label: Label,
    /// Its type is not evident from what it comes out of.
    pub is_labelled: bool,
    pub pen: Pen,
}

/// Parts are in an order in which they can run.
#[derive(Debug, Default)]
pub struct Net {
    pub parts: Vec<NetPart>,
    pub cords: Vec<Cord>,
    /// The parts on the two edges, in the order in which they are drawn.
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
}

impl Net {
    /// For each cord, the input that a reader would say it continues.
    fn origins(&self) -> Vec<Option<usize>> {
        let mut origin = vec![None; self.cords.len()];
        for part in &self.parts {
            match part.figure {
                Figure::Input(position) => origin[part.outs[0]] = Some(position),
                _ => part.threads.iter().for_each(|&(before, after)| origin[after] = origin[before]),
            }
        }
        origin
    }

    /// The same for each output.
    fn lineage(&self) -> Vec<Option<usize>> {
        let origins = self.origins();
        self.outputs.iter().map(|&output| origins[self.parts[output].ins[0]]).collect()
    }

    /// For each cord, the output that continues it.
    fn destinations(&self) -> Vec<Option<usize>> {
        let mut destination = vec![None; self.cords.len()];
        for part in self.parts.iter().rev() {
            match part.figure {
                Figure::Output(position) => destination[part.ins[0]] = Some(position),
                _ => part.threads.iter().for_each(|&(before, after)| destination[before] = destination[after]),
            }
        }
        destination
    }

    /// Pairs of inputs, and pairs of outputs, that cross unless they come in this order.
    fn precedences(&self) -> [Vec<(usize, usize)>; 2] {
        let mut pairs: Vec<(usize, usize)> = Vec::new();
        for part in &self.parts {
            match part.figure {
                Figure::Case { .. } | Figure::While(_) | Figure::Copy => pairs.extend(&part.precedences),
                _ => pairs.extend(part.ins.windows(2).chain(part.outs.windows(2)).map(|pair| (pair[0], pair[1]))),
            }
        }
        [self.origins(), self.destinations()]
            .map(|ends| pairs.iter().filter_map(|&(upper, lower)| ends[upper].zip(ends[lower])).collect())
    }

    /// Labels the wires whose types are new: those of the first `new` inputs, and those that change on their way through a part.
    fn label(&mut self, new: usize, is_evident: impl Fn(Type) -> bool) {
        for part in &self.parts {
            let same = part.threads.iter().filter(|(before, after)| self.cords[*before].ty == self.cords[*after].ty);
            let same = FxHashSet::from_iter(same.map(|thread| thread.1));
            for &out in &part.outs {
                let cord = &mut self.cords[out];
                cord.is_labelled = !is_evident(cord.ty)
                    && match (&part.figure, &self.parts[cord.to.part].figure) {
                        (Figure::Copy | Figure::While(_), _) | (Figure::Inject(_), Figure::Fold) => false,
                        (Figure::Input(position), _) => *position < new,
                        (Figure::Constant(_), _) => cord.ty != Type::bit(),
                        _ => !same.contains(&out),
                    };
            }
        }
    }

    fn threads(&self, part: &NetPart) -> Vec<(usize, usize)> {
        let mut from: Vec<Option<usize>> = vec![None; part.outs.len()];
        if let Figure::Gate { gate, .. } = &part.figure {
            return part.outs.iter().map(|&out| (part.ins[gate.through[self.cords[out].from.index]], out)).collect();
        }
        if let Figure::Case { arms, .. } = &part.figure {
            for arm in arms.iter() {
                let shift = |input: usize| (input + part.ins.len()).saturating_sub(arm.inputs.len());
                from.iter_mut().zip(arm.lineage()).for_each(|(port, input)| *port = port.or(input.map(shift)));
            }
        }
        let mut spare: FxHashMap<Type, Vec<usize>> = FxHashMap::default();
        let taken: FxHashSet<usize> = from.iter().flatten().copied().collect();
        for port in (0..part.ins.len()).rev().filter(|port| !taken.contains(port)) {
            spare.entry(self.cords[part.ins[port]].ty).or_default().push(port);
        }
        let only = (part.ins.len() == 1).then_some(0);
        let thread = |(&out, port): (&usize, Option<usize>)| {
            Some((part.ins[port.or_else(|| spare.get_mut(&self.cords[out].ty)?.pop()).or(only)?], out))
        };
        part.outs.iter().zip(from).filter_map(thread).collect()
    }
}

/// Builds the nets of one picture.
pub struct Weaver<'a> {
    theory: &'a Theory,
    procedures: Procedures,
    /// The fixpoints whose frames we are in: inside them they are plain boxes.
    open: Vec<DefId>,
    labels: FxHashMap<Type, Label>,
    /// In the right arm of a `case` on a `data` type: the summand, and the constructors that it stands for.
    remaining: (Option<Type>, &'a [DataConstructor]),
    depth: usize,
    room: usize,
    figures: usize,
}

impl<'a> Weaver<'a> {
    pub fn new(theory: &'a Theory, procedures: Procedures) -> Self {
        Weaver {
            theory,
            procedures,
            open: Vec::new(),
            labels: FxHashMap::default(),
            remaining: (None, &[]),
            depth: 0,
            room: MAX_NODES,
            figures: 0,
        }
    }

    /// The widest type that a cord so far may show. In a picture with only one type none does, unless the file labels it.
    pub fn widest_label(&self) -> Option<f64> {
        let shown = self.labels.iter().filter(|label| !self.is_evident(*label.0));
        (self.labels.len() > 1 || self.labels.values().any(|label| label.tex.is_some()))
            .then(|| shown.map(|label| label.1.width()).fold(0.0, f64::max))
    }

    /// In a quantum program, the line of a wire tells a qubit from a bit.
    fn is_evident(&self, ty: Type) -> bool {
        self.theory.program().qubit.is_some_and(|qubit| ty == qubit || ty == Type::bit())
    }

    /// The diagram without the boxes that are drawn as their contents, and which of its nodes are highlighted.
    pub fn flat(&mut self, diagram: &Diagram, lit: &[usize]) -> Result<(Diagram, Vec<bool>), DrawError> {
        let inline = self.procedures == Procedures::Inline;
        let chosen = |def: &Def| match def.kind {
            DefKind::Proc(..) => inline && !def.recursive,
            _ => matches!(def.kind, DefKind::Block(_)),
        };
        let (diagram, origins) = dissolve(self.theory, diagram, &chosen, &mut self.room).ok_or(DrawError::TooLarge)?;
        let lit = FxHashSet::from_iter(lit);
        Ok((diagram, origins.iter().map(|origin| lit.contains(origin)).collect()))
    }

    /// The net of a diagram. With `opened`, its own calls are framed even if procedures are boxed.
    pub fn net(&mut self, diagram: &Diagram, lit: &[usize], opened: bool) -> Result<Net, DrawError> {
        self.inner_net(diagram, lit, opened, (diagram.inputs().len(), false))
    }

    /// Only the first `new` inputs are not wires from outside, whose types are known.
    fn inner_net(
        &mut self,
        diagram: &Diagram,
        lit: &[usize],
        opened: bool,
        (new, is_arm): (usize, bool),
    ) -> Result<Net, DrawError> {
        if self.depth > MAX_DEPTH {
            return Err(DrawError::TooDeep);
        }
        let (diagram, lit) = self.flat(diagram, lit)?;
        self.depth += 1;
        let mut net = deep(|| self.weave(plain(self.theory, &diagram, &lit, is_arm), opened))?;
        self.depth -= 1;
        net.label(new, |ty| self.is_evident(ty));
        Ok(net)
    }

    fn weave(&mut self, Plain { ref diagram, types, mut lit }: Plain, opened: bool) -> Result<Net, DrawError> {
        let (graph, literals) = (diagram.port_graph_at(types), literals(diagram));
        let literal = |vertex: Vertex| match vertex {
            Vertex::Node(index, generator) if generator.is_constructor() => {
                literals[diagram.node(index).outputs.at(0).index()]
            }
            _ => None,
        };
        // A numeral is one figure: it takes in the constructors that only it reads.
        let (mut net, mut part_of) = (Net::default(), vec![None; graph.node_count()]);
        let mut whole = vec![false; graph.node_count()];
        for vertex in graph.node_indices() {
            let is_named = matches!(graph[vertex], Vertex::Node(_, Gen::Fold(ty)) if self.theory.program().notation.of(ty).is_some());
            whole[vertex.index()] = literal(graph[vertex]).is_some()
                && !is_named
                && graph.neighbors_directed(vertex, petgraph::Incoming).all(|source| whole[source.index()]);
        }
        // So is a constructor of a `data` type.
        let program = self.theory.program();
        let reads = diagram.reads();
        let mut outermost = FxHashMap::default();
        let mut names = FxHashMap::default();
        for (index, node) in diagram.nodes().enumerate().rev() {
            let inside = |wire: Wire| diagram.source(wire).filter(|_| reads[wire.index()] == 1);
            if !outermost.contains_key(&index)
                && let Some(built) = constructed(program, diagram, node, inside)
            {
                outermost.extend(built.inner.iter().map(|&inner| (inner, index)));
                names.insert(index, (built.constructor.name.to_string(), built.innermost.inputs.is_empty()));
            }
        }
        let mut hidden = FxHashMap::<usize, Vec<usize>>::default();
        for vertex in graph.node_indices() {
            let own = if let Vertex::Node(index, _) = graph[vertex] { Some(index) } else { None };
            if let Some((index, &outer)) = own.and_then(|index| Some((index, outermost.get(&index)?))) {
                lit[outer] |= lit[index];
                hidden.entry(outer).or_default().push(vertex.index());
                continue;
            }
            let name = own.and_then(|index| names.remove(&index));
            let reader = graph.neighbors(vertex).next().filter(|reader| whole[reader.index()]);
            if let (Vertex::Node(index, _), Some(Vertex::Node(next, _))) = (graph[vertex], reader.map(|r| graph[r])) {
                lit[next] |= lit[index];
                continue;
            }
            // A bit that has controlled a gate just ends there.
            let is_spent = |edge: petgraph::graph::EdgeReference<Link>| {
                let source = part_of[edge.source().index()].map(|part: usize| &net.parts[part].figure);
                edge.weight().ty == Type::bit()
                    && matches!(source, Some(Figure::Gate { gate, .. }) if gate.marks.len() > 1)
            };
            if graph[vertex] == Vertex::Discard && graph.edges_directed(vertex, petgraph::Incoming).all(is_spent) {
                continue;
            }
            let constant = literal(graph[vertex]).filter(|_| whole[vertex.index()]).and_then(Literal::text);
            let figure = match (graph[vertex], constant) {
                _ if name.is_some() => match name.unwrap_or_default() {
                    (name, true) => Figure::Constant(name),
                    (name, false) => Figure::Box(Boxed::new(name, true, None)),
                },
                (_, Some(text)) => Figure::Constant(text),
                (Vertex::Input(position), _) => Figure::Input(position),
                (Vertex::Output(position), _) => Figure::Output(position),
                (Vertex::Copy, _) => Figure::Copy,
                (Vertex::Discard, _) => Figure::Discard,
                (Vertex::Node(index, _), _) => self.figure(diagram, diagram.node(index), opened)?,
            };
            match figure {
                Figure::Input(_) => net.inputs.push(net.parts.len()),
                Figure::Output(_) => net.outputs.push(net.parts.len()),
                _ => {}
            }
            self.figures += 1 + graph.neighbors_undirected(vertex).count() / 16;
            if self.figures > MAX_FIGURES {
                return Err(DrawError::TooLarge);
            }
            let inner = own.and_then(|index| hidden.remove(&index)).unwrap_or_default();
            inner.into_iter().chain([vertex.index()]).for_each(|vertex| part_of[vertex] = Some(net.parts.len()));
            let lit = matches!(graph[vertex], Vertex::Node(index, _) if lit[index]);
            net.parts.push(NetPart {
                figure,
                ins: Vec::new(),
                outs: Vec::new(),
                threads: Vec::new(),
                precedences: Vec::new(),
                lit,
            });
        }
        for edge in graph.edge_references() {
            let (Some(from), Some(to)) = (part_of[edge.source().index()], part_of[edge.target().index()]) else {
                continue;
            };
            if from == to {
                continue;
            }
            let link = edge.weight();
            net.parts[from].outs.push(net.cords.len());
            net.parts[to].ins.push(net.cords.len());
            let (from, to) = (Port { part: from, index: link.from }, Port { part: to, index: link.to });
            let pen = if link.ty == Type::bit() && program.is_quantum() { Pen::BIT } else { Pen::WIRE };
            net.cords.push(Cord { from, to, ty: link.ty, label: self.label(link.ty), is_labelled: false, pen });
        }
        for index in 0..net.parts.len() {
            net.parts[index].ins.sort_by_key(|&cord| net.cords[cord].to.index);
            let NetPart { figure, outs, .. } = &mut net.parts[index];
            let line = |port: usize| if let Figure::Gate { gate, .. } = &figure { gate.through[port] } else { port };
            outs.sort_by_key(|&cord| line(net.cords[cord].from.index));
            net.parts[index].threads = net.threads(&net.parts[index]);
            net.parts[index].precedences = net.parts[index].wanted_order();
        }
        Ok(net)
    }

    fn label(&mut self, ty: Type) -> Label {
        let program = self.theory.program();
        let label = || {
            let text = program.show_type(ty);
            let binds = |word: &str| word.trim_start_matches('(').rsplit('(').next() == Some("mu");
            let word =
                |word: &str| if binds(word) { format!("{}μ", &word[..word.len() - 2]) } else { format!("{word} ") };
            let is_atom = matches!(ty.kind(), TypeKind::Atom(..));
            let text = if is_atom { text } else { text.replace(" * ", " ⊗ ").split(' ').map(word).collect() };
            let set = |rest: &str| super::latex::maths(rest, "mathit", false) + " ";
            match relabelled(text.trim_end(), &program.atom_labels, set, |tex| format!("{{{tex}}}")) {
                Some([plain, tex]) => Label::new(&plain, Font::Type).set_as(tex),
                None => Label::new(&unquoted(text.trim_end()), Font::Type),
            }
        };
        self.labels.entry(ty).or_insert_with(label).clone()
    }

    fn framed(&mut self, body: &Diagram) -> Result<Box<Net>, DrawError> {
        self.inner_net(body, &[], false, (0, false)).map(Box::new)
    }

    fn figure(&mut self, diagram: &Diagram, node: Node, opened: bool) -> Result<Figure, DrawError> {
        let generator = node.generator;
        let (theory, program) = (self.theory, self.theory.program());
        if let Some(gate) = gate(theory, generator) {
            return Ok(Figure::Gate { name: gate_name(theory, generator), gate });
        } else if theory.built_in(generator) == Some(BuiltIn::Ket0) && look(theory, generator).is_none() {
            return Ok(Figure::Ket);
        }
        let boxed = |name: &str| Boxed::new(name.into(), theory.is_affine(generator), look(theory, generator));
        // An item that a local name hides can come into the same picture, in the body of a procedure.
        let unhiding = |name: &str| {
            let mut name = name.to_owned();
            while program.callee(&name).is_some() {
                name.push('\'');
            }
            name
        };
        let def = match generator {
            Gen::Inject(side, _) => return Ok(Figure::Inject(side)),
            Gen::Assume(side, _) => return Ok(Figure::Assume(side)),
            Gen::Fold(_) => return Ok(Figure::Fold),
            Gen::Unfold(_) => return Ok(Figure::Unfold),
            Gen::Bottom(_) => return Ok(Figure::Box(boxed("⊥"))),
            Gen::Op(op) if self.procedures == Procedures::Inline && !program[op].is_item() => {
                return Ok(Figure::Box(boxed(&unhiding(program[op].label()))));
            }
            Gen::Op(op) => return Ok(Figure::Box(boxed(program[op].label()))),
            Gen::Box(def) => def,
        };
        let (name, framed) = match &theory[def].kind {
            DefKind::Case(ty, [left, right]) => {
                let is_rest = |_: &_| node.inputs[0] == Wire(0) && self.remaining.0 == Some(*ty);
                let named = alternatives(program, diagram, node.inputs[0], *ty).map(|found| found.0);
                let constructors = Some(self.remaining.1).filter(is_rest).or(named).unwrap_or_default();
                let titles = match constructors {
                    [first, last] => [&first.name, &last.name].map(|name| name.to_string()),
                    [first, _, ..] => [first.name.to_string(), "else".into()],
                    _ => if *ty == Type::bit() { ["ff", "tt"] } else { ["left", "right"] }.map(String::from),
                };
                let outer = std::mem::take(&mut self.remaining);
                let arm = |this: &mut Self, arm: &Diagram| {
                    let summand = arm.inputs().len() + 1 - node.inputs.len();
                    this.inner_net(&trimmed(theory, def, arm), &[], false, (summand, true))
                };
                let left = arm(self, left)?;
                if constructors.len() > 2 {
                    self.remaining = (ty.summands().map(|summands| summands[1]), &constructors[1..]);
                }
                let arms = Box::new([left, arm(self, right)?]);
                self.remaining = outer;
                return Ok(Figure::Case { arms, titles });
            }
            DefKind::While(body) => return Ok(Figure::While(self.framed(body)?)),
            DefKind::Proc(..) => (box_name(theory, None, def), opened || self.procedures == Procedures::Inline),
            DefKind::Op(..) | DefKind::Approximant(..) => (box_name(theory, None, def), false),
            DefKind::Lfp(..) | DefKind::Block(_) => {
                let lfps = self.open.iter().filter(|&&outer| matches!(theory[outer].kind, DefKind::Lfp(..)));
                let made_up = || lfp_name(program, lfps.take_while(|&&outer| outer != def).count());
                (theory[def].variable.as_deref().map_or_else(made_up, unhiding), true)
            }
        };
        match &theory[def].body {
            Some(body) if framed && !self.open.contains(&def) => {
                self.open.push(def);
                let body = self.framed(body)?;
                self.open.pop();
                Ok(Figure::Lfp { name, body })
            }
            _ => match theory[def].kind.call().filter(|call| !call.1.maps.is_empty()) {
                Some((_, arguments)) => {
                    let brackets =
                        arguments.maps.iter().map(|map| self.net(map, &[], false)).collect::<Result<_, _>>()?;
                    Ok(Figure::Functor { boxed: boxed(&name), brackets })
                }
                None => Ok(Figure::Box(boxed(&name))),
            },
        }
    }
}

/// The name of a gate, with an `if` or an `unless` for each condition on it.
fn gate_name(theory: &Theory, mut generator: Gen) -> String {
    let mut conditions = String::new();
    while let Some(DefKind::Case(_, arms)) = generator.def().map(|def| &theory[def].kind)
        && let Some((side, node)) = Side::BOTH.into_iter().find_map(|side| Some((side, arms[side].actions().next()?)))
    {
        conditions += ["unless ", "if "][side];
        generator = node.generator;
    }
    conditions + &super::labels::name_of(theory, generator).unwrap_or_default()
}
