//! Parts of a proof's state as text and as frames to draw, under names that last from step to step.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::checker::{NodeId, State};
use crate::language::core::Relation;
use crate::language::diagram::{DefKind, Diagram, Equation, Side, Theory, Wire};
use crate::proofs::{Part, Selection};
use crate::views::draw::{Ends, Options, Picture};
use crate::views::readback::{Loops, OneLine, wire_names};

/// The characters for one side of an equation or of a change.
const CAP: usize = 200;
/// The same for a term of a chain, which is meant to be read whole.
const WHOLE: usize = 2_000;
/// How many of the calls that feed a part are written inside it.
const CONTEXT: usize = 4;
/// The most nodes and inputs in a frame, counting those inside its boxes.
const DRAWN: usize = 160;

/// An equation to draw, with some nodes of each side highlighted.
pub struct Frame {
    equation: Equation,
    relation: Relation,
    lit: [Vec<usize>; 2],
    ends: Ends,
}

impl Frame {
    /// None if it is too large to take in.
    pub fn new(theory: &Theory, equation: Equation, relation: Relation, inputs: Vec<String>) -> Option<Frame> {
        let (mut pending, mut count): (Vec<&Diagram>, _) =
            (equation.0.iter().map(|side| &**side).collect(), inputs.len());
        while let Some(diagram) = pending.pop() {
            count += diagram.nodes().len();
            if count > DRAWN {
                return None;
            }
            for def in diagram.nodes().filter_map(|node| node.generator.def()) {
                match &theory[def].kind {
                    DefKind::Case(_, arms) => pending.extend(arms.iter().map(|arm| &**arm)),
                    DefKind::Block(body) | DefKind::While(body) => pending.push(body),
                    DefKind::Proc(_, arguments) | DefKind::Op(_, arguments) => {
                        pending.extend(arguments.maps.iter().map(|map| &**map));
                    }
                    DefKind::Lfp(..) | DefKind::Approximant(..) => {}
                }
            }
        }
        Some(Frame { equation, relation, lit: Default::default(), ends: Ends { inputs, outputs: Vec::new() } })
    }

    pub fn picture(&self, theory: &Theory, options: &Options) -> Option<Picture> {
        let options = Options { ends: self.ends.clone(), relation: self.relation, ..*options };
        Picture::of_equation(theory, &self.equation, [&self.lit[0], &self.lit[1]], &options).ok()
    }
}

/// The names of the wires of one lemma's state.
pub struct Words<'a> {
    /// What the lemma says of its sides.
    pub relation: Relation,
    theory: &'a Theory,
    loops: Rc<Loops>,
    names: FxHashMap<Wire, String>,
    taken: FxHashSet<String>,
    /// What a wire that has no name yet is to be named after: `s` for `s1`.
    stems: FxHashMap<Wire, String>,
}

impl<'a> Words<'a> {
    /// Gives the inputs of a statement the names offered, as far as those are there and differ.
    pub fn new(theory: &'a Theory, loops: Rc<Loops>, offered: Vec<String>) -> Self {
        let mut words = Words {
            relation: Relation::Equal,
            theory,
            loops,
            names: FxHashMap::default(),
            taken: FxHashSet::default(),
            stems: FxHashMap::default(),
        };
        for (name, wire) in offered.into_iter().zip((0..).map(Wire)) {
            if !name.is_empty() && words.taken.insert(name.clone()) {
                words.names.insert(wire, name);
            }
        }
        words
    }

    /// Forgets the wires from this index on, which the next case will use anew.
    pub fn truncate(&mut self, wires: usize) {
        self.names.retain(|wire, _| wire.index() < wires);
        self.stems.retain(|wire, _| wire.index() < wires);
        self.taken = self.names.values().cloned().collect();
    }

    /// Each of `new` is to be named after one of `old` that has its type, in order.
    pub fn inherit(&mut self, state: &State, old: &[Wire], new: impl Iterator<Item = Wire>) {
        let mut old: Vec<Wire> = old.iter().copied().take(16).collect();
        for wire in new {
            let parent = old.iter().position(|&old| state.ty(old) == state.ty(wire)).map(|at| old.remove(at));
            let named = |parent| self.names.get(&parent).map(|name: &String| stem(name).to_string());
            let stem = parent.and_then(|parent| self.stems.get(&parent).cloned().or_else(|| named(parent)));
            self.stems.extend(stem.map(|stem| (wire, stem)));
        }
    }

    pub fn name(&mut self, state: &State, wire: Wire) -> String {
        if let Some(name) = self.names.get(&wire) {
            return name.clone();
        }
        let typical = || stem(&wire_names(&[state.ty(wire)])[0]).to_string();
        let base = self.stems.get(&wire).cloned().unwrap_or_else(typical);
        // Counting from 1 every time would be quadratic in a wide state.
        let first = self.taken.len().saturating_sub(64).max(1);
        let name = (first..).map(|count| format!("{base}{count}")).find(|name| !self.taken.contains(name));
        let name = name.unwrap_or(base);
        self.taken.insert(name.clone());
        self.names.insert(wire, name.clone());
        name
    }

    pub fn all(&mut self, state: &State, wires: &[Wire]) -> Vec<String> {
        wires.iter().map(|&wire| self.name(state, wire)).collect()
    }

    /// Some nodes and what they return, with the few calls that feed them written in.
    pub fn term(&mut self, state: &State, mut part: Part) -> String {
        let (mut next, most) = (0, part.nodes.len() + CONTEXT);
        let mut wires =
            state.leaves(part.outputs.iter().copied().chain(part.nodes.iter().flat_map(|&n| state.reads(n))));
        while let Some(&wire) = wires.get(next)
            && part.nodes.len() < most
            && most < CAP
        {
            let is_call = |&node: &NodeId| {
                let kind = state.generator(node).def().map(|def| &self.theory[def].kind);
                state.results(node).len() == 1 && kind.is_none_or(|kind| kind.call().is_some())
            };
            if let Some(source) = state.source(wire).filter(|node| is_call(node) && !part.nodes.contains(node)) {
                part.nodes.push(source);
                wires.extend(state.leaves(state.reads(source)));
            }
            next += 1;
        }
        let statement = Selection::new(Some(part), None).statement(state, self.theory);
        let names = self.all(state, &statement.arguments);
        self.diagram(&statement.equation[Side::Left], &names)
    }

    pub fn value(&mut self, state: &State, wire: Wire) -> String {
        self.term(state, Part { nodes: Vec::new(), outputs: vec![wire] })
    }

    /// A diagram whose inputs have these names: an expression if it is one, and otherwise a block.
    pub fn diagram(&self, diagram: &Diagram, inputs: &[String]) -> String {
        self.within(diagram, inputs, CAP)
    }

    /// The same, cut short only if it is very long.
    pub fn whole(&self, diagram: &Diagram, inputs: &[String]) -> String {
        self.within(diagram, inputs, WHOLE)
    }

    fn within(&self, diagram: &Diagram, inputs: &[String], cap: usize) -> String {
        if diagram.is_bottom() {
            return "⊥".into();
        }
        // The names past the last wire name nothing, but the printer avoids them.
        let mut names = inputs.to_vec();
        names.resize(diagram.wire_count(), String::new());
        names.extend(self.taken.iter().cloned());
        let line = OneLine { theory: self.theory, names: &names, cap }.naming_loops(diagram, &self.loops);
        // One statement whose results are returned as they are is an expression too.
        let lone = if diagram.actions().count() == 1 { line.rsplit_once("; return ") } else { None };
        let lone = lone.and_then(|(statement, results)| statement.strip_prefix(results)?.strip_prefix(" = "));
        line.strip_prefix("return ").or(lone).map_or_else(|| format!("{{ {line} }}"), String::from)
    }

    pub fn equation(&self, equation: &Equation, inputs: &[String]) -> Vec<String> {
        related(Side::BOTH.map(|side| self.diagram(&equation[side], inputs)), self.relation.sign())
    }

    /// All that differs between the sides.
    pub fn remainder(&mut self, state: &State) -> Vec<String> {
        related(self.sides(state), self.relation.sign())
    }

    /// The same, side by side.
    pub fn sides(&mut self, state: &State) -> [String; 2] {
        let statement = Selection::differing(state).statement(state, self.theory);
        let names = self.all(state, &statement.arguments);
        Side::BOTH.map(|side| self.diagram(&statement.equation[side], &names))
    }

    /// The state with `lit` highlighted.
    pub fn frame(&mut self, state: &State, lit: &[NodeId]) -> Option<Frame> {
        if state.nodes().nth(DRAWN).is_some() {
            return None;
        }
        let fits = |selection: Selection, words: &mut Self| {
            // In the order of their numbers, the inputs keep their places from one frame to the next.
            let mut inputs = selection.statement(state, words.theory).arguments;
            inputs.sort_unstable();
            let statement = selection.statement_over(state, words.theory, &inputs);
            let names = words.all(state, Some(&inputs).filter(|all| all.len() <= DRAWN)?);
            let mut frame = Frame::new(words.theory, statement.equation, words.relation, names)?;
            for side in Side::BOTH {
                let actions =
                    frame.equation[side].nodes().enumerate().filter(|node| !node.1.generator.is_constructor());
                let chosen = actions.zip(&statement.nodes[side]).filter(|(_, node)| lit.contains(node));
                frame.lit[side] = chosen.map(|((index, _), _)| index).collect();
            }
            Some(frame)
        };
        fits(Selection::whole(state), self).or_else(|| fits(Selection::differing(state), self))
    }
}

fn stem(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')
}

/// Two sides and a sign. Text is broken at the double spaces first.
pub fn related([left, right]: [String; 2], sign: &str) -> Vec<String> {
    vec![format!("{left}  {sign}  {right}")]
}
