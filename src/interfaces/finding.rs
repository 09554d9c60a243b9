//! One goal's verdict, as text and as JSON.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde_json::Value as Json;

use crate::budget::Budget;
use crate::certificate::Entry;
use crate::checker::oracles::Oracle;
use crate::checker::{Bounding, Certificate, Distance};
use crate::language::core::{ClaimId, Program, Relation};
use crate::language::diagram::{Equation, Side, Theory};
use crate::search::prover::{self, Account, EGraphSize, Limit, Prover, Unsound, Verdict};
use crate::search::within::{Decision, Within};
use crate::text::counted;
use crate::views::readback::{Signature, sides_on_lines};
use crate::views::report::page::{Section, Shown};
use crate::views::report::{explanation, walk};

/// What is left to prove is written as a goal if it has at most this many nodes, and shown in the text if it is this short.
const WRITTEN: usize = 20_000;
const SHOWN: usize = 4_000;
/// The characters for each side of what is left to prove.
const LEFT_OVER: usize = 400;

/// What became of a goal.
#[derive(Debug)]
pub struct Finding {
    pub goal: ClaimId,
    /// Whether the sides are equal.
    pub verdict: Result<Verdict, Unsound>,
    /// Where that is unknown, a bound on their distance, which is then what is reported.
    pub within: Option<Box<Within>>,
    pub time: Duration,
    /// The commands that replay a counterexample.
    pub replay: Vec<String>,
    /// The holes that were filled in its written steps, and the step that does not follow.
    pub notes: Vec<String>,
    pub account: Account,
}

#[derive(Serialize)]
struct Row<'a> {
    goal: &'a str,
    verdict: &'a str,
    seconds: f64,
    file: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Json>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    replay: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    tactics: Option<&'a [&'static str]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trusts: Option<&'a [Oracle]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    uses: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    egraph: Option<EGraphSize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<serde_json::Map<String, Json>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    remaining: Option<[String; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    remaining_goal: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    conjectures: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: Option<&'a [String]>,
}

impl Finding {
    /// The verdict that a prover has just given, with what else it has to say.
    pub fn new(prover: &mut Prover, goal: ClaimId, decision: impl Into<Decision>, time: Duration) -> Finding {
        let Decision { verdict, within } = decision.into();
        let notes = if within.is_some() { Vec::new() } else { prover.notes(goal) };
        Finding { goal, verdict, within, time, replay: Vec::new(), notes, account: std::mem::take(&mut prover.account) }
    }

    pub fn word(&self) -> &'static str {
        match self.verdict {
            _ if self.within.is_some() => "within",
            Ok(Verdict::Proved(_)) => "proved",
            Ok(Verdict::Refuted(_)) => "refuted",
            Ok(Verdict::Unknown(..)) | Err(_) => "unknown",
        }
    }

    /// The proof that the checker accepted.
    pub fn proof(&self) -> Option<&Certificate> {
        if let Ok(Verdict::Proved(proof)) = &self.verdict { Some(proof) } else { None }
    }

    /// The axioms that its proof rests on.
    pub fn uses<'a>(&self, program: &'a Program) -> Vec<&'a str> {
        self.account.uses.iter().map(|&axiom| &*program[axiom].name).collect()
    }

    /// What a certificate holds of the goal. `theory` is that of its prover.
    pub fn entry<'a>(&'a self, theory: &'a Theory) -> Option<Entry<'a>> {
        match self.within.as_deref() {
            Some(Within { theory, proof, bounding, .. }) => {
                Some(Entry { theory, goal: self.goal, proof, bounding: Some(bounding) })
            }
            None => Some(Entry::exact(theory, self.goal, self.proof()?)),
        }
    }

    /// The proof as a calculation. That of a bound begins with the moves.
    pub fn explanation(&self, theory: &Theory) -> Option<Vec<String>> {
        let Some(Within { theory, moved, proof, bounding, .. }) = self.within.as_deref() else {
            let uses = self.uses(theory.program());
            let uses = (!uses.is_empty()).then(|| format!("uses: {}", uses.join(", ")));
            return Some(explanation(&walk(theory, self.goal, self.proof()?, false)).into_iter().chain(uses).collect());
        };
        let Bounding::Moves(moves) = bounding else { return Some(Vec::new()) };
        let moves = moves.angles.iter().map(|(from, to)| format!("move {from} to {to}"));
        Some(moves.chain(explanation(&walk(theory, *moved, proof, false))).collect())
    }

    /// The lines that say why the goal is not proved.
    pub fn details(&self, theory: &Theory) -> Vec<String> {
        if let Some(Within { distance, bounding, .. }) = self.within.as_deref() {
            let Bounding::Moves(moves) = bounding else {
                return vec![format!("by the matrices of the sides, their diamond distance is at most {distance}")];
            };
            let angles = counted(moves.angles.len(), "angle");
            return vec![format!(
                "the sides are equal after moving {angles}, so their diamond distance is at most {distance}"
            )];
        }
        match &self.verdict {
            Ok(Verdict::Proved(_)) => Vec::new(),
            Ok(Verdict::Refuted(counterexample)) => {
                let replay = self.replay.iter().map(|command| format!("replay: {command}"));
                counterexample.to_string().lines().map(String::from).chain(replay).collect()
            }
            Ok(Verdict::Unknown(limit, None)) => vec![format!("{limit} while the goal was being turned into diagrams")],
            Ok(Verdict::Unknown(limit, Some(remaining))) => {
                let lines = match self.as_goal(theory, remaining) {
                    Some(goal) if goal.len() <= SHOWN => {
                        let lines = goal.lines().map(|line| format!("  {line}"));
                        std::iter::once(format!("{limit}; left to prove:")).chain(lines).collect()
                    }
                    Some(_) => vec![format!("{limit}; what is left to prove is long, and `--json` gives it")],
                    None => vec![format!("{limit}; what is left to prove is too large to write")],
                };
                let allowed = Distance::limit(theory.program());
                let is_missed = allowed > Distance::ZERO && matches!(limit, Limit::Rounding | Limit::Differs);
                let missed =
                    is_missed.then(|| format!("no moves of angles were found that bound the distance by {allowed}"));
                let mut guesses =
                    Vec::from_iter(self.conjectures(theory).join("\n").lines().map(|line| format!("  {line}")));
                if !guesses.is_empty() {
                    guesses
                        .insert(0, "these passed every test, and may help if they are proved above the goal:".into());
                }
                lines.into_iter().chain(missed).chain(guesses).chain(self.effort(*limit)).collect()
            }
            Err(unsound) => vec![unsound.to_string()],
        }
    }

    /// A new name after the goal's, with its parameters and its premises.
    fn head(&self, theory: &Theory, suffix: &str) -> String {
        let (program, claim) = (theory.program(), &theory.program()[self.goal]);
        let stem = claim.name.replace(|it: char| !it.is_alphanumeric() && it != '_', "_");
        let mut name = format!("{stem}_{suffix}");
        while program.claim(&name).is_some() {
            name.push('\'');
        }
        name += &program.show_parameters(&claim.params);
        for premise in program.premises(self.goal) {
            let (label, params) = (program[premise].label(), program.show_parameters(&program[premise].params));
            name += &format!("\nif {label}{params} {}", as_written(program, premise));
        }
        if claim.premises.is_empty() { name } else { name + "\nthen" }
    }

    /// Goals that can be added to the file.
    fn conjectures(&self, theory: &Theory) -> Vec<String> {
        let written = self.account.conjectures.iter().zip(1..).filter_map(|(equation, number)| {
            let name = self.head(theory, &format!("lemma{number}"));
            Signature::of_wires(theory, &equation[Side::Left]).goal(theory, &name, equation, Relation::Equal).ok()
        });
        written.filter(|goal| goal.len() <= SHOWN).collect()
    }

    /// What is left to prove, if the verdict is `unknown`.
    pub fn remaining_goal(&self, theory: &Theory) -> Option<String> {
        let (Ok(Verdict::Unknown(_, Some(left))), None) = (&self.verdict, &self.within) else { return None };
        self.as_goal(theory, left)
    }

    /// An item that can be added to the file. It has the goal's own signature, if that fits.
    fn as_goal(&self, theory: &Theory, equation: &Equation) -> Option<String> {
        let is_stated = theory.states(self.goal, equation) && !theory.program()[self.goal].is_strict;
        if equation.0.iter().any(|side| if is_stated { side.nodes().len() } else { theory.weight(side) } > WRITTEN) {
            return None;
        }
        let program = theory.program();
        let (claim, name) = (&program[self.goal], self.head(theory, "remaining"));
        let own = Signature::of_claim(program, self.goal);
        if is_stated {
            return Some(format!("goal {name} {}", as_written(program, self.goal)));
        }
        [own, Signature::of_wires(theory, &equation[Side::Left])]
            .iter()
            .find_map(|it| it.goal(theory, &name, equation, claim.relation).ok())
    }

    /// Where the time went. Unless a limit on it was reached, that is told without timings, which would vary.
    fn effort(&self, limit: Limit) -> Option<String> {
        const LISTED: usize = 4;
        let mut spent = Some(self.account.spent.clone()).filter(|spent| !spent.is_empty())?;
        if !matches!(limit, Limit::Exhausted(_)) {
            return Some(format!("tried: {}", Vec::from_iter(spent.iter().map(|part| part.0)).join(", ")));
        }
        let total = spent.iter().map(|part| part.1).sum::<Duration>().max(Duration::from_nanos(1));
        spent.sort_by_key(|part| std::cmp::Reverse(part.1));
        let share = |&(name, time): &(&str, Duration)| format!("{name} {:.0}%", 100.0 * time.div_duration_f64(total));
        Some(format!("time: {}", Vec::from_iter(spent.iter().take(LISTED).map(share)).join(", ")))
    }

    /// The verdict, and under it the details and the lines of an explanation.
    pub fn text(&self, theory: &Theory, explanation: Option<&[String]>) -> String {
        let mut text = format!("{}: {}", theory.program()[self.goal].name, self.word());
        text.extend(self.within.iter().map(|within| format!(" {}", within.distance)));
        for line in self.notes.iter().chain(&self.details(theory)).chain(explanation.unwrap_or_default()) {
            text += if line.is_empty() { "\n" } else { "\n  " };
            text += line;
        }
        text
    }

    /// The part of a web page that shows it. `stated` is the goal's own equation in `theory`, if it was built.
    pub fn section(&self, theory: &Theory, file: &str, stated: Option<Equation>) -> Section {
        let text = |title, left| Shown::Text { title, lines: self.details(theory), stated, left };
        let shown = match &self.verdict {
            _ if self.within.is_some() => text("Bound", None),
            Ok(Verdict::Proved(proof)) => Shown::Proof(proof),
            Ok(Verdict::Refuted(_)) => text("Counterexample", None),
            Ok(Verdict::Unknown(_, left)) => text("Not settled", left.clone()),
            Err(_) => text("Internal error", None),
        };
        Section::new(theory, file, self.goal, self.word(), shown)
    }

    /// One object, on one line.
    pub fn json(&self, theory: &Theory, file: &str, explanation: Option<&[String]>) -> serde_json::Result<String> {
        let mut row = Row {
            goal: &theory.program()[self.goal].name,
            verdict: self.word(),
            seconds: seconds(self.time),
            file,
            distance: self.within.as_ref().map(|within| within.distance.to_f64()),
            counterexample: None,
            replay: &self.replay,
            notes: &self.notes,
            tactics: None,
            trusts: None,
            uses: None,
            egraph: self.account.egraph,
            time: None,
            limit: None,
            remaining: None,
            remaining_goal: None,
            conjectures: self.conjectures(theory),
            error: None,
            explanation,
        };
        match &self.verdict {
            _ if self.within.as_ref().is_some_and(|it| !matches!(it.bounding, Bounding::Moves(_))) => {
                row.trusts = Some(&[Oracle::Matrices])
            }
            _ if self.within.is_some() => {}
            Ok(Verdict::Proved(_)) => {
                (row.tactics, row.trusts) = (Some(&self.account.tactics[..]), Some(&self.account.trusts[..]));
                row.uses = Some(self.uses(theory.program()));
            }
            Ok(Verdict::Refuted(counterexample)) => row.counterexample = Some(counterexample.to_json()),
            Ok(Verdict::Unknown(limit, remaining)) => {
                row.time =
                    Some(self.account.spent.iter().map(|&(name, time)| (name.into(), seconds(time).into())).collect());
                row.remaining_goal = self.remaining_goal(theory);
                (row.limit, row.remaining) =
                    (Some(limit.to_string()), remaining.as_ref().map(|left| sides_on_lines(theory, left, LEFT_OVER)));
            }
            Err(unsound) => row.error = Some(unsound.to_string()),
        }
        serde_json::to_string(&row)
    }
}

/// What is seen to be wrong with the axioms of a program.
pub fn contradiction(program: &Arc<Program>, budget: &Budget) -> Option<String> {
    prover::contradiction(program, budget, |theory, it| sides_on_lines(theory, it, 80)).map(|found| found.to_string())
}

fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

/// How many goals got each verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub proved: usize,
    pub within: usize,
    pub refuted: usize,
    pub unknown: usize,
}

impl Tally {
    pub fn count(&mut self, finding: &Finding) {
        match finding.verdict {
            _ if finding.within.is_some() => self.within += 1,
            Ok(Verdict::Proved(_)) => self.proved += 1,
            Ok(Verdict::Refuted(_)) => self.refuted += 1,
            Ok(Verdict::Unknown(..)) | Err(_) => self.unknown += 1,
        }
    }

    pub fn total(self) -> usize {
        self.proved + self.within + self.refuted + self.unknown
    }
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Tally) {
        self.proved += other.proved;
        self.within += other.within;
        self.refuted += other.refuted;
        self.unknown += other.unknown;
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tally { proved, within, refuted, unknown } = self;
        let within = if *within > 0 { format!(", {within} within") } else { String::new() };
        write!(f, "{}: {proved} proved{within}, {refuted} refuted, {unknown} unknown", counted(self.total(), "goal"))
    }
}

/// The signature and the sides of a claim.
fn as_written(program: &Program, claim: ClaimId) -> String {
    let [left, right] = [0, 1].map(|side| program.show_side(&program[claim].sides, side));
    format!(
        "{} {left} {} {right}",
        Signature::of_claim(program, claim).show(program),
        program[claim].relation.spelling()
    )
}
