//! A counterexample, as text, as JSON, and as what replays it.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::{Map, Value as Json, json};

use super::confirm::{Counterexample, completed};
use super::contrast::{describe, sparse};
use super::tabulate::{SIDE, tabulated};
use super::trial::Evidence;
use crate::language::core::{Op, OpId, Room};
use crate::language::diagram::Side;
use crate::semantics::model::{Port, Ports, Semiring, Shown, Tables, Weight};
use crate::text::shortened;

/// The text lists at most this many variables, rows or ways to end.
const LISTED: usize = 12;
/// Of so many rows, those that diverge are listed first.
const SEARCHED: usize = 1_000;

/// The text cuts a value short at this many characters.
const LONGEST: usize = 240;

/// Lines of text, under their labels.
type Sections = Vec<(&'static str, Vec<String>)>;

impl Counterexample {
    /// The text of a model file for `aff run --model`, unless the replay needs none, or the model has definitions.
    pub fn model_file(&self) -> Option<String> {
        let is_written = self.needs_model() && self.replays();
        is_written.then(|| self.whole_model().write(&self.program, &self.program.carriers(self.claim)))
    }

    /// Whether `aff run` can replay it. A model file holds no definitions.
    pub(crate) fn replays(&self) -> bool {
        self.definitions.is_empty()
    }

    /// The same, as a counterexample in the program that has no such definitions.
    pub(super) fn under(self, definitions: Vec<String>) -> Counterexample {
        let mut found = self;
        found.definitions = definitions;
        found
    }

    /// Whether the replay needs a model file.
    pub(crate) fn needs_model(&self) -> bool {
        let program = &self.program;
        program.atoms.len() > usize::from(program.is_quantum())
            || !program.constructors.is_empty()
            || !program[self.claim].params.types.is_empty()
            || !self.model.tables.is_empty()
            || (self.is_partial && program.tabled_ops(self.claim).next().is_some())
    }

    /// The model with a table for every op of the file.
    pub(super) fn whole_model(&self) -> Tables {
        let is_missing = |op: &&Op| self.is_partial && !self.model.tables.contains_key(&op.name);
        completed(self.model.clone(), self.program.tabled_ops(self.claim).map(|op| op.1).filter(is_missing))
    }

    /// The name and the value of each angle parameter, and then of each input.
    pub fn assignment(&self) -> Vec<(String, String)> {
        self.assignment_to(&self.ports().inputs)
    }

    /// The same input, for other ports with the same wires.
    pub fn assignment_to(&self, ports: &[Port]) -> Vec<(String, String)> {
        self.angles().chain(ports.iter().map(|port| port.0.to_string()).zip(self.input(ports, Room::AMPLE))).collect()
    }

    fn angles(&self) -> impl Iterator<Item = (String, String)> {
        self.angles.iter().map(|(name, value)| (name.to_string(), value.to_string()))
    }

    /// An object with the fields `input`, `ops`, `left`, `right` and `model`, and where they apply `angles`,
    /// `apart`, `over` and `take`. Only values of over 64 MiB are cut short.
    pub fn to_json(&self) -> Json {
        let Ports { inputs, outputs } = self.ports();
        let object = |ports: &[Port], values: Vec<String>| -> Map<_, _> {
            ports.iter().map(|port| port.0.to_string()).zip(values.into_iter().map(Json::String)).collect()
        };
        let [left, right] =
            self.shown(&outputs, 1 << 10, || Room::AMPLE).map(|Shown { branches, diverges, missing, .. }| {
                let results = branches.into_iter().map(|branch| {
                    let mut result = json!({ "probability": branch.probability.to_string() });
                    result["output"] = object(&outputs, branch.values).into();
                    branch.state.into_iter().for_each(|state| result["state"] = state.into());
                    result
                });
                let mut side = json!({ "diverges": diverges.to_string(), "missing": missing.to_string() });
                side["results"] = results.collect();
                side
            });
        let ops =
            self.rows(Room::AMPLE).map(|[op, input, answer]| json!({ "op": op, "input": input, "answer": answer }));
        let input = object(&inputs, self.input(&inputs, Room::AMPLE)).into();
        let fields = [("input", input), ("ops", ops.collect()), ("left", left), ("right", right)];
        let angles: Map<_, _> =
            self.angles.iter().map(|(name, value)| (name.to_string(), value.to_string().into())).collect();
        let angles = (!angles.is_empty()).then(|| ("angles", angles.into()));
        let differ = describe(&self.difference.evidence, &self.program, &outputs).map(|text| ("apart", text.into()));
        let take = (!self.replays()).then(|| ("take", self.definitions.clone().into()));
        let rest = [angles, differ, self.over().map(|over| ("over", over.into())), take].into_iter().flatten();
        fields.into_iter().chain([("model", self.model_file().into())]).chain(rest).collect()
    }

    /// The semiring, unless it is the usual one.
    fn over(&self) -> Option<String> {
        (self.model.semiring != Semiring::Probabilities).then(|| self.model.semiring.to_string())
    }

    fn ports(&self) -> Ports {
        Ports::of_claim(&self.program[self.claim])
    }

    fn input(&self, ports: &[Port], mut room: Room) -> Vec<String> {
        self.model.show_ports(&self.program, ports, &self.difference.input, &mut room)
    }

    /// A wide state is written with at most so many `terms`.
    fn shown(&self, outputs: &[Port], terms: usize, room: fn() -> Room) -> [Shown; 2] {
        Side::BOTH.map(|side| match &self.difference.evidence {
            Evidence::Outcomes(outcomes) => self.model.show_outcome(&self.program, &outcomes[side], outputs, room()),
            Evidence::Kets(states, _) => states[side].shown(&self.program, outputs, terms, room()),
            Evidence::Distance(_) => Shown::new(Vec::new(), Weight::ZERO, Weight::ONE),
        })
    }

    /// The op, input and answer of each row that was used.
    fn rows(&self, mut room: Room) -> impl Iterator<Item = [String; 3]> {
        let tables =
            self.used.tables.iter().filter_map(|(name, table)| Some((self.program.ops.position(name)?, table)));
        let tables = BTreeMap::from_iter(tables).into_iter().map(|(at, table)| (&self.program[OpId(at)], table));
        let rows = tables.flat_map(|(op, table)| table.rows.iter().map(move |row| (op, row)));
        rows.map(move |(op, row)| {
            let input = self.model.show_in(&self.program, &mut room, row.0, self.program.notation.ends(op)[0]);
            [op.label().to_string(), input, self.model.answer(&self.program, op, row.1)]
        })
    }
}

/// The first few of `count` items, and how many are left out.
fn abridged(items: impl Iterator<Item = String>, count: usize) -> Vec<String> {
    items.take(LISTED).chain((count > LISTED).then(|| format!("… and {} more", count - LISTED))).collect()
}

/// `x = v, ...` for the ports at `chosen`, or as many of them as are listed.
fn assignments(ports: &[Port], values: &[String], chosen: &[usize]) -> String {
    let items = chosen.iter().map(|&at| format!("{} = {}", ports[at].0, shortened(&values[at], LONGEST)));
    abridged(items, ports.len()).join(", ")
}

impl Counterexample {
    /// The abridged lines of text for `input`, `ops`, `left` and `right`, of which the first two may have none; and where
    /// there are axioms, for a small `model`.
    pub fn sections(&self) -> Sections {
        let Ports { inputs, outputs } = self.ports();
        let mut sections = Vec::from_iter(self.over().map(|over| ("over", vec![over])));
        sections.extend((!self.replays()).then(|| ("take", self.definitions.clone())));
        if !self.angles.is_empty() {
            let angles = self.angles.iter().map(|(name, value)| format!("{name} = {value}"));
            sections.push(("angle", vec![Vec::from_iter(angles).join(", ")]));
        }
        if let Some(differ) = describe(&self.difference.evidence, &self.program, &outputs) {
            return self.circuit_sections(sections, differ);
        }
        if !inputs.is_empty() {
            let first: Vec<usize> = (0..inputs.len().min(LISTED)).collect();
            sections
                .push(("input", vec![assignments(&inputs, &self.input(&inputs[..first.len()], Room::BRIEF), &first)]));
        }
        let row = |[op, input, answer]: [String; 3]| {
            let (input, answer) = (shortened(&input, LONGEST), shortened(&answer, LONGEST));
            match &*input {
                "*" => format!("{op}() = {answer}"),
                _ if input.starts_with('(') => format!("{op}{input} = {answer}"),
                _ => format!("{op}({input}) = {answer}"),
            }
        };
        let rows = self.used.tables.values().map(|table| table.rows.len()).sum();
        let diverging =
            self.used.tables.values().flat_map(|table| table.rows.values()).filter(|it| it.is_empty()).count();
        // The row at which a side stops decides the matter, so it must not be among those left out.
        let mut listed = Vec::from_iter(self.rows(Room::BRIEF).take(if diverging > 0 { SEARCHED } else { LISTED }));
        if rows > LISTED {
            listed.sort_by_key(|[_, _, answer]| answer != "⊥");
        }
        sections.push(("ops", abridged(listed.into_iter().map(row), rows)));
        let shown = self.shown(&outputs, 0, || Room::BRIEF);
        // Of many outputs, those on which the sides differ come first.
        let mut chosen: Vec<usize> = (0..outputs.len()).collect();
        if outputs.len() > LISTED {
            let mut branches = shown.iter().flat_map(|side| &side.branches);
            let first = branches.next().map_or(&[][..], |branch| &branch.values);
            chosen.sort_by_cached_key(|&at| branches.clone().all(|branch| branch.values[at] == first[at]));
        }
        for (label, side) in ["left", "right"].into_iter().zip(Side::BOTH) {
            let lines = Vec::from_iter(shown[side].lines(|values| assignments(&outputs, values, &chosen)));
            let cut = |line: &String| match line.split_once(", in the state ") {
                _ if line.len() > 20 * LONGEST => shortened(line, LONGEST),
                Some((values, state)) => format!("{values}, in the state {}", shortened(state, LONGEST)),
                None => line.clone(),
            };
            sections.push((label, abridged(lines.iter().map(cut), lines.len())));
        }
        // The rows that the sides use do not show that the axioms hold.
        let program = &self.program;
        if !program.is_quantum()
            && (self.has_axioms || self.over().is_some())
            && program.tabled_ops(self.claim).nth(SIDE).is_none()
        {
            sections.extend(
                tabulated(program, &program.carriers(self.claim), &self.whole_model()).map(|lines| ("model", lines)),
            );
        }
        // The sides of a matrix model read most of its rows.
        if self.over().is_some() && sections.last().is_some_and(|last| last.0 == "model") {
            sections.retain(|section| section.0 != "ops");
        }
        sections
    }

    /// The outcomes of two circuits are listed only if they are few.
    fn circuit_sections(&self, mut sections: Sections, differ: String) -> Sections {
        const FEW: usize = 4;
        let Ports { inputs, outputs } = self.ports();
        let line = |ports: &[Port], values: &[String]| {
            sparse(&Vec::from_iter(ports.iter().zip(values).map(|(port, value)| (&*port.0, &**value))))
        };
        sections
            .extend((!inputs.is_empty()).then(|| ("input", vec![line(&inputs, &self.input(&inputs, Room::AMPLE))])));
        let shown = self.shown(&outputs, FEW, || Room::AMPLE);
        if shown.iter().all(|side| side.branches.len() <= FEW && side.missing == Weight::ZERO) {
            let lines = shown.each_ref().map(|side| side.lines(|values| line(&outputs, values)).collect());
            sections.extend(["left", "right"].into_iter().zip(lines));
        }
        sections.push(("apart", vec![differ]));
        sections
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.sections().into_iter().flat_map(|(label, lines)| {
            let labels = std::iter::once(format!("{label}:")).chain(std::iter::repeat(String::new()));
            labels.zip(lines).map(|(label, line)| format!("{label:<7}{line}"))
        });
        f.write_str(&lines.collect::<Vec<_>>().join("\n"))
    }
}

impl fmt::Debug for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
