//! One walk of a checked proof, as the lines of a calculation. Both `--explain` and the page show these.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::words::{Frame, Words};
use super::{grounds, without_detours};
use crate::checker::{Certificate, Dependency, LemmaId, Reason, SchemaUse, State};
use crate::language::core::{ClaimId, Relation};
use crate::language::diagram::{DefId, DefKind, Equation, Side, Theory, Wire};
use crate::stack::deep;
use crate::text::wrapped;
use crate::views::draw::Ends;
use crate::views::readback::{Loops, box_name, wire_names};

/// A proof with more lines is cut short; and one with very many steps, much sooner.
const LINES: usize = 200;
const FEW_LINES: usize = 40;
const MANY_STEPS: usize = 5_000;
/// The most loops that are explained under one line.
const NOTES: usize = 40;
/// Text is indented no further than this.
const DEEPEST: usize = 12;
/// With the margin that a verdict gives it, an explanation fits 100 columns.
const COLUMNS: usize = 98;

/// What a line is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It states what the lines after it prove.
    Statement,
    Case,
    Step,
    /// It ends a case.
    Closing,
    /// It stands for all that is not shown.
    Summary,
}

/// One line of a calculation.
pub struct Line {
    pub depth: usize,
    pub kind: Kind,
    /// The law, or what is being stated.
    pub head: String,
    /// The part that changed, or the statement. A long one has several rows.
    pub rows: Vec<String>,
    /// What the names of loops that appear here first stand for.
    pub notes: Vec<String>,
    /// The state before and after, if pictures were asked for.
    pub frames: [Option<Frame>; 2],
}

/// A lemma whose proof is being shown.
struct Open {
    lemma: LemmaId,
    inputs: Vec<String>,
    /// The use that led into it.
    entered: Vec<Dependency>,
}

pub(super) struct Walk<'a> {
    pub theory: &'a Theory,
    pub proof: &'a Certificate,
    pub pictures: bool,
    pub lines: Vec<Line>,
    room: usize,
    /// Something was left out.
    cut: bool,
    uses: Vec<u32>,
    /// What the lemmas that have been stated are called.
    labels: FxHashMap<LemmaId, String>,
    numbered: usize,
    open: Vec<Open>,
    loops: Rc<Loops>,
    /// How many of the loops have had their note.
    noted: usize,
    /// The laws of case splits that have been named. Each is named once.
    pub split_laws: Vec<String>,
}

/// The lines that show a proof which the checker accepted.
pub fn walk(theory: &Theory, goal: ClaimId, proof: &Certificate, pictures: bool) -> Vec<Line> {
    let (mut uses, mut steps) = (vec![0; proof.lemmas.len()], 0);
    for lemma in &proof.lemmas {
        grounds::uses(&lemma.reason).into_iter().for_each(|used| uses[used.index()] += 1);
        steps += if let Reason::Steps(steps) = &lemma.reason { steps.len() } else { 1 };
    }
    let room = if steps > MANY_STEPS { FEW_LINES } else { LINES };
    let labels = FxHashMap::from_iter([(LemmaId(0), "the goal".into())]);
    let mut walk = Walk {
        theory,
        proof,
        pictures,
        lines: Vec::new(),
        room,
        cut: false,
        uses,
        labels,
        numbered: 0,
        open: Vec::new(),
        loops: Rc::default(),
        noted: 0,
        split_laws: Vec::new(),
    };

    walk.lemma(LemmaId(0), Some("to prove".into()), Ends::of_claim(theory.program(), goal).inputs, Vec::new(), [0, 0]);
    if walk.cut {
        let rows = vec![grounds::summary(theory, proof)];
        walk.push(0, Kind::Summary, "the rest is left out", rows, [None, None]);
    }
    walk.lines
}

/// The lines as indented text, within the width of a page.
pub fn explanation(lines: &[Line]) -> Vec<String> {
    let mut text = Vec::new();
    for Line { depth, head, rows, notes, .. } in lines {
        let indent = 2 * depth.min(&DEEPEST);
        let head = if *depth > DEEPEST { format!("[{depth}] {head}") } else { head.clone() };
        let mut write = |indent: usize, row: &str| {
            let hanging = wrapped(row, if row.width() + indent <= COLUMNS { COLUMNS } else { COLUMNS - indent - 4 });
            text.extend(hanging.iter().enumerate().map(|(at, part)| " ".repeat(indent + 4 * at.min(1)) + part));
        };
        match &rows[..] {
            [] => write(indent, &head),
            [only] if indent + head.width() + 2 + only.width() <= COLUMNS => write(indent, &format!("{head}: {only}")),
            _ => {
                write(indent, &format!("{head}:"));
                for row in rows {
                    let parts = ["→", "=", "≤", "≥"]
                        .into_iter()
                        .find_map(|sign| Some((sign, row.split_once(&format!("  {sign}  "))?)));
                    let parts = if indent + 2 + row.width() > COLUMNS { parts } else { None };
                    match parts {
                        Some((sign, (left, right))) => {
                            write(indent + 4, left);
                            write(indent + 2, &format!("{sign} {right}"));
                        }
                        None => write(indent + 2, row),
                    }
                }
            }
        }
        notes.iter().for_each(|note| write(indent + 2, note));
    }
    text
}

/// How a step's use of a lemma is to be shown.
pub(super) enum Use {
    /// By this name alone.
    Cited(String),
    /// With its statement and its proof, under this name if it needs one.
    New(Option<String>),
}

impl Walk<'_> {
    pub fn push(
        &mut self,
        depth: usize,
        kind: Kind,
        head: impl Into<String>,
        rows: Vec<String>,
        frames: [Option<Frame>; 2],
    ) {
        let notes = self.legends();
        self.lines.push(Line { depth, kind, head: head.into(), rows, notes, frames });
    }

    /// What the loops and `lfp`s stand for that have been named since this was last asked.
    fn legends(&mut self) -> Vec<String> {
        let mut notes = Vec::new();
        while let Some((def, name)) = self.loops.get(self.theory, self.noted)
            && notes.len() < NOTES
        {
            self.noted += 1;
            let (body, is_loop) = match (&self.theory[def].kind, &self.theory[def].body) {
                (DefKind::While(body), _) => (body, true),
                (_, Some(body)) => (body, false),
                _ => continue,
            };
            let inputs = wire_names(body.inputs());
            let round = Words::new(self.theory, self.loops.clone(), inputs.clone()).diagram(body, &inputs);
            let all = super::listed(inputs.clone());
            notes.push(match is_loop {
                true => format!("{name} repeats, while {}:  ({all}) ↦ {round}", inputs[0]),
                false => format!("{name} is the least solution of:  {name}({all}) = {round}"),
            });
        }
        notes
    }

    /// Gives the name of the lemma being shown to another, which only restates it. False if it has no name.
    pub fn restates(&mut self, lemma: LemmaId) -> bool {
        let label = self.open.last().and_then(|open| self.labels.get(&open.lemma)).cloned();
        let has_steps = matches!(self.proof.lemmas[lemma.index()].reason, Reason::Steps(_));
        let Some(label) = label else { return false };
        if !has_steps || self.labels.contains_key(&lemma) {
            return false;
        }
        self.labels.insert(lemma, label);
        true
    }

    /// Whether there is room for another line, which is wanted.
    pub fn goes_on(&mut self) -> bool {
        self.cut |= self.lines.len() >= self.room;
        !self.cut
    }

    /// Decides how to show a use of `lemma`. `in_place` says that the lemma is the whole state.
    pub fn cite(&mut self, lemma: LemmaId, needs: &[Dependency], in_place: bool) -> Use {
        if let Some(at) = self.open.iter().position(|open| open.lemma == lemma) {
            let path = self.open[at + 1..].iter().map(|open| &open.entered[..]).chain([needs]);
            let falls = grounds::descent(path, &self.open[at].inputs);
            let label = self.labels.get(&lemma).map_or("", String::as_str);
            return Use::Cited(format!("induction hypothesis ({label}; {falls})"));
        }
        if let Some(label) = self.labels.get(&lemma) {
            return Use::Cited(label.clone());
        }
        let reason = &self.proof.lemmas[lemma.index()].reason;
        let once = self.uses[lemma.index()] == 1;
        match grounds::law(self.theory, self.proof, lemma) {
            Some(law)
                if grounds::given(self.theory, reason).is_some()
                    || !in_place
                    || matches!(reason, Reason::Chain(_) | Reason::Hypothesis { .. }) =>
            {
                Use::Cited(law)
            }
            _ if in_place && once => Use::New(None),
            _ => {
                self.numbered += 1;
                let label = format!("lemma {}", self.numbered);
                self.labels.insert(lemma, label.clone());
                Use::New(Some(label))
            }
        }
    }

    /// States a lemma under `head`, unless there is none, at the first depth, and shows its proof at the second.
    pub fn lemma(
        &mut self,
        lemma: LemmaId,
        head: Option<String>,
        names: Vec<String>,
        entered: Vec<Dependency>,
        [at, depth]: [usize; 2],
    ) {
        let (theory, proof) = (self.theory, self.proof);
        let statement = &proof.lemmas[lemma.index()].statement;
        let (state, mut words) = (State::new(theory, statement), Words::new(theory, self.loops.clone(), names));
        words.relation = proof.lemmas[lemma.index()].relation;
        let inputs = words.all(&state, &(0..state.arity() as u32).map(Wire).collect::<Vec<_>>());
        if let Some(head) = head {
            let frame =
                self.pictures.then(|| Frame::new(theory, statement.clone(), words.relation, inputs.clone())).flatten();
            self.push(at, Kind::Statement, head, words.equation(statement, &inputs), [frame, None]);
        }
        self.open.push(Open { lemma, inputs: inputs.clone(), entered });
        match &proof.lemmas[lemma.index()].reason {
            Reason::Steps(steps) => deep(|| self.steps(statement, steps, words, depth)),
            Reason::Chain(links) => deep(|| self.chain(links, &words, &inputs, depth)),
            Reason::Antisymmetry(halves) => deep(|| self.halves(*halves, &inputs, depth)),
            Reason::Induction { approximant, base, step } => {
                deep(|| self.induction(*approximant, [base, step], &words, depth))
            }
            Reason::Brackets(cited) => deep(|| self.brackets(cited, depth)),
            reason @ Reason::Schema(used) if !used.premises.is_empty() => {
                deep(|| self.conditional(reason, used, depth))
            }
            Reason::Claim(_)
            | Reason::Schema(_)
            | Reason::Hypothesis { .. }
            | Reason::Evaluation
            | Reason::Paths(_)
            | Reason::Bisimulation(_)
            | Reason::Automaton { .. }
            | Reason::Traces
            | Reason::Reorder(_) => {
                let law = grounds::law(theory, proof, lemma).unwrap_or_default();
                self.push(depth, Kind::Closing, format!("by {law}"), Vec::new(), [None, None]);
            }
        }
        self.open.pop();
    }

    /// The base of each equation of a fixpoint induction, then its step.
    fn induction(&mut self, approximant: DefId, [base, step]: [&[LemmaId]; 2], words: &Words, depth: usize) {
        let DefKind::Approximant(induction, _) = &self.theory[approximant].kind else { return };
        let names =
            super::listed(induction.boxes.iter().map(|&(def, _)| box_name(self.theory, Some(&self.loops), def)));
        let assumed =
            induction.equations.iter().skip(1).map(|equation| words.equation(equation, &wire_names(equation.inputs())));
        let head = format!("by fixpoint induction on {names}, where ′ marks the stage that is assumed");
        self.push(depth, Kind::Step, head, Vec::new(), [None, None]);
        for rows in assumed {
            self.push(depth, Kind::Step, "together with", rows, [None, None]);
        }
        for (head, &premise) in
            base.iter().map(|lemma| ("at ⊥", lemma)).chain(step.iter().map(|lemma| ("at the next stage", lemma)))
        {
            if self.goes_on() {
                let names = wire_names(self.proof.lemmas[premise.index()].statement.inputs());
                self.lemma(premise, Some(head.into()), names, Vec::new(), [depth, depth + 1]);
            }
        }
    }

    /// An instance of a claim, and the proof of each of its premises.
    fn conditional(&mut self, reason: &Reason, used: &SchemaUse, depth: usize) {
        let (program, claim) = (self.theory.program(), grounds::given(self.theory, reason).unwrap_or_default());
        self.push(depth, Kind::Step, format!("by {claim}"), Vec::new(), [None, None]);
        for (premise, &lemma) in program.premises(used.instance.claim).zip(&used.premises) {
            if self.goes_on() {
                let head = format!("whose premise {} is", program[premise].label());
                let names = wire_names(self.proof.lemmas[lemma.index()].statement.inputs());
                self.lemma(lemma, Some(head), names, Vec::new(), [depth, depth + 1]);
            }
        }
    }

    /// The equations between the brackets of two calls, but for those that are the same.
    fn brackets(&mut self, cited: &[LemmaId], depth: usize) {
        for &lemma in cited {
            let Equation([left, right]) = &self.proof.lemmas[lemma.index()].statement;
            if left != right && self.goes_on() {
                let head = Some("by congruence, in the brackets".into());
                self.lemma(lemma, head, wire_names(left.inputs()), Vec::new(), [depth, depth + 1]);
            }
        }
    }

    /// One inequality, then the other.
    fn halves(&mut self, halves: [LemmaId; 2], inputs: &[String], depth: usize) {
        for side in Side::BOTH {
            if self.goes_on() {
                let (half, head) = (halves[side], ["showing left ≤ right", "showing right ≤ left"][side]);
                let entered = vec![Dependency::restating(&self.proof.lemmas[half.index()].statement, side, half)];
                self.push(depth, Kind::Case, head, Vec::new(), [None, None]);
                self.lemma(half, None, inputs.to_vec(), entered, [depth, depth + 1]);
            }
        }
    }

    /// From the left side to the right, a whole diagram at a time. A link that only renumbers or reshares is
    /// left out, and so is a detour that comes back to an earlier diagram.
    fn chain(&mut self, links: &[(LemmaId, Side)], words: &Words, inputs: &[String], depth: usize) {
        // The chain starts at the side that its first link leaves.
        let start = links.first().map(|&(link, from)| (link, from.other()));
        let end = |&(link, from): &(LemmaId, Side)| self.proof.lemmas[link.index()].statement[from.other()].canonical();
        let direct = without_detours(start.into_iter().chain(links.iter().copied()), end).into_iter().skip(1);
        let links = Vec::from_iter(direct.filter(|link| !grounds::only_shares(self.proof, link.0)));
        if links.is_empty() {
            self.push(depth, Kind::Closing, "the sides are the same", Vec::new(), [None, None]);
        }
        let mut so_far = Relation::Equal;
        for (position, &(link, from)) in links.iter().enumerate() {
            if !self.goes_on() {
                return;
            }
            let statement = &self.proof.lemmas[link.index()].statement;
            let rows = vec![words.whole(&statement[from.other()], inputs)];
            let oriented = Equation([from, from.other()].map(|side| statement.0[side].clone()));
            let stated = self.proof.lemmas[link.index()].relation;
            let relation = if from == Side::Left { stated } else { stated.converse() };
            so_far = so_far.then(relation).unwrap_or(relation);
            let is = ["equals", "is at most", "is at least"][so_far as usize];
            let frames =
                [self.pictures.then(|| Frame::new(self.theory, oriented, relation, inputs.to_vec())).flatten(), None];
            let kind = if position + 1 == links.len() { Kind::Closing } else { Kind::Step };
            let used = if grounds::law(self.theory, self.proof, link).is_none() {
                grounds::sole_use(self.proof, link)
            } else {
                None
            };
            let (link, inputs) = used.map_or((link, inputs.to_vec()), |used| (used, Vec::new()));
            match self.cite(link, &[], false) {
                Use::Cited(law) => self.push(depth, kind, format!("by {law}, the left side {is}"), rows, frames),
                Use::New(label) => {
                    let label = label.unwrap_or_default();
                    self.push(depth, kind, format!("by {label}, the left side {is}"), rows, frames);
                    self.aside(link, &label, inputs, Vec::new(), depth);
                }
            }
        }
    }

    /// States and proves a lemma that the line before has used.
    pub fn aside(&mut self, lemma: LemmaId, label: &str, names: Vec<String>, entered: Vec<Dependency>, depth: usize) {
        self.lemma(lemma, Some(format!("where {label} is")), names, entered, [depth + 1, depth + 2]);
    }
}
