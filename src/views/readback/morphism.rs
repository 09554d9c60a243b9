//! A diagram as a morphism term.

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::EdgeReference;
use petgraph::visit::EdgeRef;

use super::hints::{Call, angled, annotation, expected};
use super::printable::{MAX_DEPTH, MAX_NODES, ReadbackError, lfp_name, without_blocks};
use super::scope::{operand, result};
use super::term::{ID, Spelling, Term, primitive};
use super::wiring::Tree;
use crate::language::core::Type;
use crate::language::diagram::{DefId, DefKind, Diagram, Gen, Link, Side, Theory, Vertex};
use crate::stack::deep;

/// Regrouping costs up to the square of the wires side by side. This bounds the sum of those squares.
const MAX_REGROUPING: usize = 50_000_000;

type Printed<T> = Result<T, ReadbackError>;

/// A term from `source` to `target`, in braces, that denotes the diagram.
pub fn morphism(theory: &Theory, diagram: &Diagram, source: Type, target: Type) -> Printed<String> {
    if diagram.validate(theory).ok().as_deref() != Some(target.wires()) || diagram.inputs() != source.wires() {
        return Err(ReadbackError::Mistyped);
    }
    let mut printer = Printer::new(theory);
    let term = printer.diagram(diagram, (source, 0), (target, 0), &vec![true; target.width()])?;
    Ok(format!("{{ {} }}", printer.text(&term)?))
}

/// The same without the braces, for the brackets of a call in a statement. `known` says that inference knows the target.
pub(super) fn bracket(theory: &Theory, map: &Diagram, ends: [Type; 2], known: bool) -> Printed<String> {
    Printer::new(theory).bracket(map, ends, known)
}

/// One sheet in the paper's symbols, with `name` for each of its boxes.
pub fn over_names(theory: &Theory, diagram: &Diagram, name: &dyn Fn(Gen) -> String) -> Printed<String> {
    let types = diagram.wire_types(theory);
    let outputs = Vec::from_iter(diagram.outputs().iter().map(|wire| types[wire.index()]));
    let [source, target] = [diagram.inputs(), &outputs].map(|wires| (Type::tuple(wires), 0));
    let mut printer = Printer { name: Some(name), ..Printer::new(theory) };
    let mut text = String::new();
    printer.diagram(diagram, source, target, &vec![true; outputs.len()])?.show(Spelling::Paper, &mut text);
    Ok(text)
}

struct Printer<'a> {
    theory: &'a Theory,
    /// What stands for each box, if boxes are not written out.
    name: Option<&'a dyn Fn(Gen) -> String>,
    /// The enclosing fixpoints, innermost last.
    open: Vec<DefId>,
    room: usize,
    regrouping: usize,
    depth: usize,
}

/// A type whose wires are those of a list, starting at this index and wrapping round.
type Laid = (Type, usize);

fn lay((ty, start): Laid, wires: &[usize]) -> Tree {
    Tree::of(ty, &mut wires.iter().copied().cycle().skip(start))
}

impl<'a> Printer<'a> {
    fn new(theory: &'a Theory) -> Self {
        Printer { theory, name: None, open: Vec::new(), room: MAX_NODES, regrouping: 0, depth: 0 }
    }

    fn text(&self, term: &Term) -> Printed<String> {
        let mut text = String::new();
        let depth = term.show(Spelling::Source(self.theory.program()), &mut text);
        if self.depth + depth > MAX_DEPTH { Err(ReadbackError::TooLarge) } else { Ok(text) }
    }

    fn named(&self, name: &str, types: &str) -> Term {
        Term::Closed(primitive(self.theory.program(), name) + types)
    }

    /// `known` says which outputs have types that inference knows from outside.
    fn diagram(&mut self, diagram: &Diagram, source: Laid, target: Laid, known: &[bool]) -> Printed<Term> {
        let (theory, diagram) = (self.theory, without_blocks(self.theory, diagram, &mut self.room)?);
        if diagram.is_bottom() && self.name.is_none() {
            let types =
                if known.contains(&false) { angled(theory.program(), &[source.0, target.0]) } else { String::new() };
            return Ok(self.named("bot", &types));
        }
        self.spend(diagram.inputs().len())?;
        let (graph, expected) = (diagram.port_graph(theory), expected(theory, &diagram, known));
        let ports = |vertex, direction| {
            let port = |edge: EdgeReference<'_, Link>| {
                (if direction == Incoming { edge.weight().to } else { edge.weight().from }, edge.id().index())
            };
            let mut ports: Vec<(usize, usize)> = graph.edges_directed(vertex, direction).map(port).collect();
            ports.sort_unstable();
            ports.into_iter().map(|(_, edge)| edge).collect::<Vec<_>>()
        };
        let boundary = |direction, wanted: fn(&Vertex) -> bool| -> Vec<usize> {
            graph.node_indices().filter(|&it| wanted(&graph[it])).flat_map(|it| ports(it, direction)).collect()
        };
        let dead = |edge: usize| graph[graph.raw_edges()[edge].target()] == Vertex::Discard;
        let (mut term, mut state) =
            lay(source, &boundary(Outgoing, |it| matches!(it, Vertex::Input(_)))).without(&dead);

        for vertex in graph.node_indices() {
            let (ins, outs) = (ports(vertex, Incoming), ports(vertex, Outgoing));
            let (from, step, to) = match graph[vertex] {
                Vertex::Node(index, _) => deep(|| self.node(&diagram, index, &expected))?,
                Vertex::Copy => {
                    let ty = graph.raw_edges()[ins[0]].weight.ty;
                    self.spend(outs.len())?;
                    let copies = (1..outs.len()).fold(ID, |rest, _| Term::Primitive("copy").then(ID.beside(rest)));
                    ((ty, 0), copies, (Type::tuple(&vec![ty; outs.len()]), 0))
                }
                _ => continue,
            };
            self.spend(state.wires().len() + outs.len())?;
            let (discards, rest) = lay(to, &outs).without(&dead);
            let (step, next) = state.apply(&lay(from, &ins), step.then(discards), rest);
            (term, state) = (term.then(step), next);
        }
        Ok(term.then(state.regroup(&lay(target, &boundary(Incoming, |it| matches!(it, Vertex::Output(_)))))))
    }

    fn spend(&mut self, width: usize) -> Printed<()> {
        self.regrouping += width * width;
        if self.regrouping > MAX_REGROUPING { Err(ReadbackError::TooLarge) } else { Ok(()) }
    }

    /// The text of a box's contents.
    fn inside(
        &mut self,
        diagram: &Diagram,
        source: Laid,
        target: Laid,
        known: &[bool],
        after: Term,
    ) -> Printed<String> {
        self.depth += 3;
        if self.depth > MAX_DEPTH {
            return Err(ReadbackError::TooLarge);
        }
        let term = self.diagram(diagram, source, target, known)?.then(after);
        let text = self.text(&term);
        self.depth -= 3;
        text
    }

    fn bracket(&mut self, map: &Diagram, [source, target]: [Type; 2], known: bool) -> Printed<String> {
        self.inside(map, (source, 0), (target, 0), &vec![known; target.width()], ID)
    }

    /// A node's term, between its source and its target.
    fn node(&mut self, diagram: &Diagram, index: usize, expected: &[bool]) -> Printed<(Laid, Term, Laid)> {
        let (theory, program, node) = (self.theory, self.theory.program(), diagram.node(index));
        let (generator, known) = (node.generator, &expected[node.outputs.range()]);
        if let Some(name) = self.name {
            let [source, target] = [theory.inputs(generator), theory.outputs(generator)].map(Type::tuple);
            return Ok(((source, 0), Term::Closed(name(generator)), (target, 0)));
        }
        if let Some(call) = Call::of(theory, diagram, node) {
            let head = call.head(|map, ends, known| self.bracket(map, ends, known))?;
            return Ok(((call.source, 0), Term::Closed(head), (call.target, 0)));
        }
        let source = (operand(generator).unwrap_or_else(|| Type::tuple(theory.inputs(generator))), 0);
        let mut target = (result(generator).unwrap_or_else(|| Type::tuple(theory.outputs(generator))), 0);
        let types = annotation(program, generator, !known.contains(&false));
        let term = match generator {
            Gen::Box(def) => return self.boxed(def, source, target, known),
            Gen::Inject(side, _) => self.named(["left", "right"][side], &types),
            Gen::Fold(_) => self.named("fold", &types),
            Gen::Unfold(_) => self.named("unfold", ""),
            Gen::Assume(side, sum) => {
                target.0 = sum.summands().map_or(sum, |summands| summands[side]);
                let [left, right] = Side::BOTH.map(|arm| primitive(program, if arm == side { "id" } else { "bot" }));
                Term::Closed(format!("[{left}, {right}]"))
            }
            Gen::Op(_) | Gen::Bottom(_) => return Err(ReadbackError::Mistyped),
        };
        Ok((source, term, target))
    }

    fn boxed(&mut self, def: DefId, source: Laid, target: Laid, known: &[bool]) -> Printed<(Laid, Term, Laid)> {
        let (theory, program, inputs) = (self.theory, self.theory.program(), &self.theory[def].inputs);
        let [d, id] = ["d", "id"].map(|name| primitive(program, name));
        // `d` wants the sum last, and a box has it first.
        let before = |last: Type| Type::tensor(Type::tuple(&inputs[1..]), last);
        if let DefKind::Case(sum, arms) = &theory[def].kind {
            let context = |ty: Type| if inputs.len() > 1 { (before(ty), ty.width()) } else { (ty, 0) };
            let summands = sum.summands().ok_or(ReadbackError::Mistyped)?;
            let [left, right] =
                Side::BOTH.map(|side| self.inside(&arms[side], context(summands[side]), target, known, ID));
            let (left, right) = (left?, right?);
            let injections = [&left, &right].map(|arm| arm.split('<').next().unwrap_or_default());
            let is_d = injections == ["left", "right"].map(|name| primitive(program, name))
                && arms.iter().all(|arm| arm.nodes().len() == 1)
                && target.0 == Type::sum(before(summands[0]), before(summands[1]));
            let copair = Term::Closed(format!("[{left}, {right}]"));
            let term = match (inputs.len(), is_d) {
                (1, _) => copair,
                (_, true) => Term::Primitive("d"),
                _ => Term::Primitive("d").then(copair),
            };
            return Ok((context(*sum), term, target));
        }
        if let Some(depth) = self.open.iter().position(|&outer| outer == def)
            && !matches!(theory[def].kind, DefKind::While(_))
        {
            return Ok((source, Term::Closed(lfp_name(program, depth)), target));
        }
        let (name, all) = (lfp_name(program, self.open.len()), vec![true; known.len()]);
        self.open.push(def);
        let printed = match (&theory[def].kind, &theory[def].body) {
            (DefKind::While(body), _) => {
                let state = (before(Type::bit()), 1);
                let round = self.inside(body, state, state, &all, Term::Closed(name.clone()))?;
                let [left, right] = ["left", "right"].map(|name| primitive(program, name));
                (state, Term::Open(format!("lfp {name}. {d} ; [{id} * {left}, {id} * {right} ; {round}]")), state)
            }
            (_, Some(body)) => {
                let pin = if known.contains(&false) { self.named("id", &angled(program, &[target.0])) } else { ID };
                (source, Term::Open(format!("lfp {name}. {}", self.inside(body, source, target, &all, pin)?)), target)
            }
            _ => return Err(ReadbackError::Mistyped),
        };
        self.open.pop();
        Ok(printed)
    }
}
