//! The steps of one lemma, replayed and put into words. Those that only tidy up after another are folded into it.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::grounds::{laws_of, main_laws, telling};
use super::listed;
use super::walk::{Kind, Use, Walk};
use super::words::{Frame, Words, related};
use crate::checker::{Alignment, Dependency, LemmaId, NodeId, Origin, Replay, Rewrite, Scope, State, Step};
use crate::language::core::{Program, Type};
use crate::language::diagram::{Equation, Gen, Side, Wire};
use crate::proofs::Part;
use crate::text::counted;

/// A longer run of steps that use no lemma and consider no cases is one line.
const RUN: usize = 40;
/// How many nodes a line spells out, of those that it peels or discards.
const SPELLED: usize = 3;
/// After a rewrite, a side of at most this many characters is shown whole.
const SHORT: usize = 160;

/// A case split whose right case is still to come.
struct Split {
    /// The wire whose value tells the cases apart, and its name.
    subject: (Wire, String),
    /// The laws that made the cases.
    laws: String,
    wires: usize,
    depth: usize,
}

struct StepDescriber<'w, 'a> {
    walk: &'w mut Walk<'a>,
    replay: Replay<'a>,
    words: Words<'a>,
    steps: &'a [Step],
    splits: Vec<Split>,
    /// The parts that will tell the constructor of a value of a `data` type, each with that value and its name.
    undecided: FxHashMap<Wire, (Wire, String)>,
    depth: usize,
    /// No step has been shown since the state was.
    stated: bool,
    begun: bool,
}

impl<'a> Walk<'a> {
    pub fn steps(&mut self, statement: &Equation, steps: &'a [Step], words: Words<'a>, depth: usize) {
        let replay = Replay::new(self.theory, &self.proof.lemmas, statement);
        let mut reader = StepDescriber {
            walk: self,
            replay,
            words,
            steps,
            splits: Vec::new(),
            undecided: FxHashMap::default(),
            depth,
            stated: true,
            begun: false,
        };
        while !reader.steps.is_empty() && reader.walk.goes_on() && reader.line().is_some() {}
    }
}

fn is_routine(step: &Step) -> bool {
    !matches!(step, Step::CaseEta { .. } | Step::UnfoldFold { .. } | Step::Rewrite(_) | Step::Cut(_)) && !step.closes()
}

/// Whether a step changes only what is shared, which a line does not show.
fn is_quiet(step: &Step) -> bool {
    matches!(step, Step::Merge { .. } | Step::Share { .. } | Step::Recall { .. })
}

/// The node that a step replaces by its contents.
pub(super) fn opened(step: &Step) -> Option<NodeId> {
    match *step {
        Step::Inline { node }
        | Step::Unroll { node }
        | Step::CaseLeft { node }
        | Step::CaseRight { node }
        | Step::FoldUnfold { node } => Some(node),
        _ => None,
    }
}

fn whole(state: &State, node: NodeId) -> Part {
    Part { nodes: vec![node], outputs: state.results(node).iter().collect() }
}

fn place(scope: Option<Scope>) -> &'static str {
    match scope {
        Some(Scope::Left) => ", on the left",
        Some(Scope::Right) => ", on the right",
        _ => ", on both sides",
    }
}

impl<'a> StepDescriber<'_, 'a> {
    /// Shows the next steps as one line. None if a step fails, which no checked proof's does.
    fn line(&mut self) -> Option<()> {
        let (step, run) = (self.steps.first()?, self.steps.iter().take_while(|step| is_routine(step)).count());
        match step {
            Step::Peel { .. } => self.peel(),
            _ if run > RUN => self.bookkeeping(run),
            Step::CaseEta { wire } | Step::UnfoldFold { wire } => self.split(*wire),
            Step::Rewrite(rewrite) => self.rewrite(rewrite),
            Step::Cut(alignment) | Step::Instance(alignment) => self.align(alignment, step.closes()),
            Step::Reflexivity | Step::Least { .. } => {
                let why = if *step == Step::Reflexivity { "the sides are the same" } else { super::grounds::LEAST };
                let frames = [self.frame(&[]), None];
                self.push(Kind::Closing, why, Vec::new(), frames);
                self.take()?;
                self.next_case()
            }
            _ if is_quiet(step) || opened(step).is_some() => self.compute(),
            _ => self.tidy(step),
        }
    }

    fn take(&mut self) -> Option<Vec<Dependency>> {
        let (step, rest) = self.steps.split_first()?;
        if let Step::Peel { nodes: [Some(node), _] | [_, Some(node)] } = *step {
            let state = self.replay.state();
            self.words.inherit(state, &state.leaves(state.reads(node)), state.results(node).iter());
        }
        self.steps = rest;
        self.replay.step(step).ok()
    }

    fn push(&mut self, kind: Kind, head: impl Into<String>, rows: Vec<String>, frames: [Option<Frame>; 2]) {
        self.walk.push(self.depth, kind, head, rows, frames);
        self.stated = matches!(kind, Kind::Statement | Kind::Case);
        self.begun = true;
    }

    fn frame(&mut self, lit: &[NodeId]) -> Option<Frame> {
        self.walk.pictures.then(|| self.words.frame(self.replay.state(), lit))?
    }

    /// Shows where the steps so far have led.
    fn restate(&mut self) {
        if !self.stated {
            let (rows, frames) = (self.words.remainder(self.replay.state()), [self.frame(&[]), None]);
            self.push(Kind::Statement, "that leaves", rows, frames);
        }
    }

    /// The nodes that have been added since there were `count`, and are still there.
    fn since(&self, count: usize) -> Vec<NodeId> {
        let state = self.replay.state();
        (count..state.node_count())
            .map(|index| NodeId(index as u32))
            .filter(|&node| state.scope(node).is_some())
            .collect()
    }

    /// The names of the laws that the next step applies.
    fn laws(&self) -> Vec<String> {
        self.steps.first().map_or_else(Vec::new, |step| laws_of(self.walk.theory, self.replay.state(), step))
    }

    fn bookkeeping(&mut self, run: usize) -> Option<()> {
        let (before, mut laws) = (self.frame(&[]), IndexSet::new());
        for _ in 0..run {
            laws.extend(self.laws());
            laws.extend(matches!(self.steps[0], Step::Peel { .. }).then(|| "congruence".to_string()));
            self.take()?;
        }
        let frames = [before, self.frame(&[])];
        self.push(Kind::Step, format!("by {} of bookkeeping", counted(run, "step")), vec![listed(laws)], frames);
        Some(())
    }

    /// Whether the sides are the same, but for what is shared. If so, takes the steps that show it, but for the last.
    fn closes(&mut self) -> Option<bool> {
        let is_idle = |step: &&Step| is_quiet(step) || matches!(step, Step::Peel { nodes: [Some(_), Some(_)] });
        let quiet = self.steps.iter().take_while(is_idle).count();
        let closes = self.steps.get(quiet) == Some(&Step::Reflexivity);
        (0..quiet).filter(|_| closes).try_for_each(|_| self.take().map(drop)).map(|()| closes)
    }

    /// A run of steps that open definitions and loops, and take apart what they find there.
    fn compute(&mut self) -> Option<()> {
        let run = Vec::from_iter(self.steps.iter().take_while(|step| is_quiet(step) || opened(step).is_some()));
        let (state, mut laws) = (self.replay.state(), IndexSet::new());
        let count = state.node_count();
        let outermost = Vec::from_iter(run.iter().filter_map(|step| opened(step)).filter(|node| node.index() < count));
        let local = match outermost[..] {
            [node] => Some((self.words.term(state, whole(state, node)), state.scope(node), state.results(node))),
            _ => None,
        };
        let before = self.frame(&outermost);
        for step in run {
            laws.extend(main_laws(self.walk.theory, self.replay.state(), step));
            self.take()?;
        }
        let (laws, nodes) = (listed(telling(laws)), self.since(count));
        let frames = [before, self.frame(&nodes)];
        // A block is no part of the program as it was written.
        if laws.is_empty() {
            return Some(());
        } else if self.closes()? {
            self.push(Kind::Closing, format!("by {laws}, the sides are the same"), Vec::new(), frames);
            return self.take().and_then(|_| self.next_case());
        }
        let state = self.replay.state();
        let is_restated =
            matches!(self.steps.first(), Some(Step::CaseEta { .. } | Step::UnfoldFold { .. } | Step::Instance(_)));
        let local = if is_restated { None } else { local };
        match local {
            Some((before, scope, results)) => {
                let after = self
                    .words
                    .term(state, Part { nodes, outputs: results.iter().map(|wire| state.find(wire)).collect() });
                self.push(Kind::Step, format!("by {laws}{}", place(scope)), related([before, after], "→"), frames);
            }
            None if outermost.is_empty() => {}
            None => {
                let rows = self.words.remainder(state);
                self.push(Kind::Step, format!("by {laws}"), rows, frames);
                self.stated = true;
            }
        }
        Some(())
    }

    /// The steps that drop nodes.
    fn tidy(&mut self, step: &Step) -> Option<()> {
        let (nodes, remark): (&[NodeId], _) = match step {
            Step::Discard { nodes } => (nodes, "is affine, and its result is not used"),
            Step::Absorb { node } => (std::slice::from_ref(node), "makes the whole side ⊥"),
            _ => return None,
        };
        let state = self.replay.state();
        let mut terms: Vec<_> =
            nodes.iter().rev().take(SPELLED).map(|&node| self.words.term(state, whole(state, node))).collect();
        terms.extend((nodes.len() > SPELLED).then(|| format!("and {} more", nodes.len() - SPELLED)));
        let each = if nodes.len() > 1 { "each of " } else { "" };
        let scope = nodes.iter().map(|&node| state.scope(node)).reduce(|a, b| a.filter(|_| a == b)).flatten();
        let laws = Some(listed(self.laws())).filter(|laws| !laws.is_empty()).unwrap_or_else(|| "bottom_absorbs".into());
        let before = self.frame(nodes);
        self.take()?;
        let frames = [before, self.frame(&[])];
        self.push(
            Kind::Step,
            format!("by {laws}{}", place(scope)),
            vec![format!("{each}{} {remark}", terms.join(", "))],
            frames,
        );
        Some(())
    }

    fn peel(&mut self) -> Option<()> {
        let nodes = |step: &Step| if let Step::Peel { nodes } = *step { Some(nodes) } else { None };
        let shape = nodes(&self.steps[0])?.map(|node| node.is_some());
        let run: Vec<_> =
            self.steps.iter().map_while(nodes).take_while(|nodes| nodes.map(|node| node.is_some()) == shape).collect();
        let before = self.frame(&run.iter().flatten().flatten().copied().take(1000).collect::<Vec<_>>());
        let (mut statements, mut laws) = (Vec::new(), IndexSet::from(["congruence".to_string()]));
        let closing = matches!(self.steps.get(run.len()), Some(Step::Reflexivity));
        for (position, &[left, right]) in run.iter().enumerate() {
            let (state, node) = (self.replay.state(), left.or(right)?);
            let term = (position < SPELLED).then(|| self.words.term(state, whole(state, node)));
            laws.extend(self.laws());
            self.take()?;
            let state = self.replay.state();
            statements.extend(term.map(|term| {
                match &self.words.all(state, &state.results(node).iter().collect::<Vec<_>>())[..] {
                    [] => term,
                    [name] => format!("{name} = {term}"),
                    names => format!("({}) = {term}", listed(names.iter().cloned())),
                }
            }));
        }
        statements.extend((run.len() > SPELLED).then(|| format!("and {} more", run.len() - SPELLED)));
        let who = match shape {
            [true, false] => "the left begins with",
            [false, true] => "the right begins with",
            _ if closing => "both sides do",
            _ => "both sides begin with",
        };
        let frames = [before, self.frame(&[])];
        let kind = if closing { Kind::Closing } else { Kind::Step };
        self.push(kind, format!("by {}", listed(laws)), vec![format!("{who} {}", statements.join("; "))], frames);
        if closing && shape == [true; 2] { self.take().and_then(|_| self.next_case()) } else { Some(()) }
    }

    /// A wire is taken apart: as a `fold`, into cases, or the one and then the other.
    fn split(&mut self, wire: Wire) -> Option<()> {
        self.restate();
        let state = self.replay.state();
        let (first, mut laws) = (state.wire_count(), self.laws());
        let subject = (wire, self.words.value(state, wire));
        if matches!(self.steps[0], Step::UnfoldFold { .. }) {
            let before = self.frame(&[]);
            self.take()?;
            if self.steps.first() != Some(&Step::CaseEta { wire: Wire(first as u32) }) || self.is_tested(wire) {
                let (rows, frames) = (vec![self.case(&subject, first)], [before, self.frame(&[])]);
                self.push(Kind::Step, format!("by {}", listed(laws)), rows, frames);
                return Some(());
            }
            laws.extend(self.laws());
        }
        let wires = self.replay.state().wire_count();
        self.splits.push(Split { subject, laws: listed(laws), wires, depth: self.depth });
        self.take()?;
        self.begin_case();
        Some(())
    }

    /// A result cannot be chosen as an input can, so its cases are remembered by a node.
    fn is_tested(&self, wire: Wire) -> bool {
        self.replay.state().find(wire) == wire
    }

    /// What the subject has turned out to be, in terms of the wires from `first` on.
    fn case(&mut self, (wire, name): &(Wire, String), first: usize) -> String {
        let state = self.replay.state();
        self.words.inherit(state, &[*wire], (first..state.wire_count()).map(|index| Wire(index as u32)));
        if !self.is_tested(*wire) {
            self.undecided.retain(|part, _| part.index() < first);
            let (whole, name) = self.undecided.get(wire).cloned().unwrap_or((*wire, name.clone()));
            let value = self.words.value(state, state.find(whole));
            let Some((part, others)) = remaining(self.walk.theory.program(), state, whole) else {
                return format!("{name} = {value}");
            };
            self.undecided.insert(part, (whole, name.clone()));
            return format!("{name} = {value}, which is {others}");
        }
        let test = NodeId(state.node_count() as u32 - 1);
        let parts = self.words.all(state, &state.results(test).iter().collect::<Vec<_>>());
        let parts = if parts.len() == 1 { parts.concat() } else { format!("({})", parts.join(", ")) };
        match state.generator(test) {
            Gen::Assume(side, ty) if ty == Type::bit() => format!("{name} = {}", ["ff", "tt"][side]),
            Gen::Assume(side, _) => format!("{name} = {} {parts}", ["left", "right"][side]),
            _ => format!("{name} = fold {parts}"),
        }
    }

    fn begin_case(&mut self) {
        let Some(split) = self.splits.pop() else { return };
        let head = format!("case {}", self.case(&split.subject, split.wires));
        let frames = [self.frame(&[]), None];
        self.depth = split.depth;
        let is_new = !split.laws.is_empty() && !self.walk.split_laws.contains(&split.laws);
        self.walk.split_laws.extend(is_new.then(|| split.laws.clone()));
        let head = if is_new { format!("{head}  (by {})", split.laws) } else { head };
        self.push(Kind::Case, head, Vec::new(), frames);
        self.depth += 1;
        // The laws are said with the left case, and only that has a case after it.
        self.splits.extend((!split.laws.is_empty()).then(|| Split { laws: String::new(), ..split }));
    }

    /// The replay has moved to the next case, if there is one.
    fn next_case(&mut self) -> Option<()> {
        if let Some(wires) = self.splits.last().map(|split| split.wires)
            && self.walk.goes_on()
        {
            self.words.truncate(wires);
            self.begin_case();
        }
        Some(())
    }

    /// The lemma's sides, in order from `from`, on these arguments; and names for its inputs.
    fn instance(&mut self, lemma: LemmaId, from: Side, arguments: &[Wire]) -> ([String; 2], Vec<String>) {
        const SPELLED_OUT: usize = 24;
        let (state, statement) = (self.replay.state(), &self.walk.proof.lemmas[lemma.index()].statement);
        let (mut values, mut names) = (Vec::new(), Vec::new());
        for &wire in arguments {
            let plain = state.source(wire).is_none() || arguments.len() > SPELLED_OUT;
            values.push(if plain { self.words.name(state, wire) } else { self.words.value(state, wire) });
            names.push(if plain { self.words.name(state, wire) } else { String::new() });
        }
        ([from, from.other()].map(|side| self.words.diagram(&statement[side], &values)), names)
    }

    fn rewrite(&mut self, rewrite: &Rewrite) -> Option<()> {
        let (sides, names) = self.instance(rewrite.lemma, rewrite.from, &rewrite.arguments);
        let (count, before) = (self.replay.state().node_count(), self.frame(&rewrite.place.nodes));
        let needs = self.take()?;
        let frames = [before, self.frame(&self.since(count))];
        if self.closes()? {
            let rows = if self.stated { Vec::new() } else { related(sides, "→") };
            self.by(rewrite.lemma, (names, needs), ", the sides are the same", rows, frames);
            return self.take().and_then(|_| self.next_case());
        }
        let side = rewrite
            .on
            .sides()
            .next()
            .filter(|_| rewrite.on != Scope::Both && self.replay.state().nodes().nth(SHORT).is_none());
        match side.map(|side| (side, self.words.sides(self.replay.state())[side].clone())) {
            Some((side, term)) if term.chars().count() <= SHORT => {
                let stated = self.walk.proof.lemmas[rewrite.lemma.index()].relation;
                let relation = if rewrite.from == Side::Left { stated } else { stated.converse() };
                let [side, how] = [["left", "right"][side], ["", " at most", " at least"][relation as usize]];
                self.by(rewrite.lemma, (names, needs), &format!(", the {side} side is{how}"), vec![term], frames);
            }
            _ => self.by(rewrite.lemma, (names, needs), place(Some(rewrite.on)), related(sides, "→"), frames),
        }
        Some(())
    }

    fn align(&mut self, alignment: &Alignment, closes: bool) -> Option<()> {
        let Alignment { lemma, ref arguments, ref places } = *alignment;
        let (sides, names) = self.instance(lemma, Side::Left, arguments);
        let sign = self.walk.proof.lemmas[lemma.index()].relation.sign();
        let before = self.frame(&[&places[0].nodes[..], &places[1].nodes].concat());
        let count = self.replay.state().wire_count();
        let needs = self.take()?;
        if !closes {
            let state = self.replay.state();
            let results = (count..state.wire_count()).map(|index| Wire(index as u32));
            let results: Vec<Wire> = results.filter(|&wire| state.origin(wire) == Origin::Input).collect();
            self.words.inherit(state, arguments, results.iter().copied());
            let called = listed(self.words.all(state, &results));
            let called = if called.is_empty() { called } else { format!(", calling the result {called}") };
            let frames = [before, self.frame(&[])];
            self.by(lemma, (names, needs), &called, related(sides, sign), frames);
            return Some(());
        }
        let general = names.iter().any(String::is_empty);
        if !self.begun && !general && self.walk.restates(lemma) {
            self.walk.lemma(lemma, None, names, needs, [self.depth; 2]);
            return Some(());
        }
        match self.walk.cite(lemma, &needs, true) {
            Use::Cited(law) => {
                let rows = if self.stated && self.begun { Vec::new() } else { related(sides, sign) };
                self.push(Kind::Closing, format!("by {law}"), rows, [before, None]);
            }
            Use::New(label) => {
                // A lemma that has made a value into a variable says more than the state does.
                let how = if general { "it is enough to prove" } else { "that leaves" };
                let head = match label {
                    None if self.stated && !general => None,
                    None => Some(how.into()),
                    Some(label) => Some(format!("{how} {label}")),
                };
                self.walk.lemma(lemma, head, names, needs, [self.depth; 2]);
            }
        }
        self.next_case()
    }

    /// A step that uses a lemma and leaves its case open.
    fn by(
        &mut self,
        lemma: LemmaId,
        (names, needs): (Vec<String>, Vec<Dependency>),
        remark: &str,
        rows: Vec<String>,
        frames: [Option<Frame>; 2],
    ) {
        match self.walk.cite(lemma, &needs, false) {
            Use::Cited(law) => self.push(Kind::Step, format!("by {law}{remark}"), rows, frames),
            Use::New(label) => {
                let label = label.unwrap_or_default();
                self.push(Kind::Step, format!("by {label}{remark}"), rows, frames);
                self.walk.aside(lemma, &label, names, needs, self.depth);
            }
        }
    }
}

/// For a value of a `data` type whose constructor is not yet known: the part that will tell, and what it may be.
fn remaining(program: &Program, state: &State, wire: Wire) -> Option<(Wire, String)> {
    let (data, _) = program.notation.of(state.ty(wire))?;
    let inside = |wire: Wire| state.reads(state.value(state.find(wire))?).next();
    let mut part = if data.is_recursive { inside(wire)? } else { wire };
    let mut rest = &data.constructors[..];
    while let Some(value) = state.value(state.find(part)) {
        if rest.len() <= 2 || !matches!(state.generator(value), Gen::Inject(Side::Right, _)) {
            return None;
        }
        part = inside(part)?;
        rest = &rest[1..];
    }
    let names = Vec::from_iter(rest.iter().map(|constructor| &*constructor.name));
    let others = if names.len() > 3 { format!("{} or a later constructor", names[0]) } else { names.join(" or ") };
    (names.len() > 1).then_some((part, others))
}
