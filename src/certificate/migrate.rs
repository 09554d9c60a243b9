//! Rewrites a certificate of an earlier version, where the release that wrote it read the file in another way.
//!
//! Nothing here is trusted: the result is a certificate like any other. The old versions do not say how the file was
//! read, so each proof is tried as it stands, and is rewritten only if that mends it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::value::{RawValue, to_raw_value};

use super::format::{self, Call, Diagram, GenRef, Generator, Reason, VERSION};
use super::write::{Numbering, Writer, number, within};
use super::{Flaw, Stored, Verifier, tables};
use crate::budget::Budget;
use crate::language::core::{Claim, ClaimId, Moves, Name, Number, Primitive, Program, Provenance};
use crate::language::diagram::{DefKind, Style, Theory};
use crate::language::source::QUANTUM;
use crate::readers::typing::read_claims;

type Document = format::Document<Box<RawValue>>;
type Lemma = format::Lemma<Box<RawValue>>;

/// A decimal angle this near a multiple of `pi / GRID` was read as that multiple.
const NEAR: f64 = 1e-7;
const GRID: i64 = 4096;

/// How an earlier release read a file.
enum Reading {
    /// A file's own `swap` or `id` took the place of the structure map in the gate equations.
    Captured,
    /// Decimal angles were rounded to multiples of `pi`, but the proof only mentions them.
    Mentioned(BTreeMap<Number, Number>),
    /// They were rounded, and the proof rests on that.
    Rounded(Moves),
}

/// The text of a certificate in the latest version, unless it can be checked as it stands. Each check has a `budget`.
pub fn migrate(stored: &Stored, program: &Program, budget: &dyn Fn() -> Budget) -> Option<String> {
    let readings = if stored.document.version < VERSION { readings(program) } else { Vec::new() };
    if readings.is_empty() {
        return None;
    }
    let mut document: Document = serde_json::from_str(stored.text).ok()?;
    document.version = VERSION;
    let mut failing = failures(&document, program, budget)?;
    for reading in readings {
        if failing.is_empty() {
            break;
        }
        let mut rewritten = document.clone();
        let completed = Program::clone(&stored.complete(program.clone()).program);
        match reading {
            Reading::Captured => evaluate_captured(&mut rewritten, &failing, completed)?,
            Reading::Mentioned(rounded) => restore_angles(&mut rewritten, &failing, completed, &rounded, &budget())?,
            Reading::Rounded(moves) => move_angles(&mut rewritten, &failing, completed, &moves)?,
        }
        let before = std::mem::replace(&mut failing, failures(&rewritten, program, budget)?);
        if failing == before {
            continue;
        }
        // What is wrong with a proof is told of the text that the user has.
        failing.iter().for_each(|&at| rewritten.goals[at] = document.goals[at].clone());
        document = rewritten;
    }
    serde_json::to_string(&document).ok()
}

/// The old readings that differ from today's.
fn readings(program: &Program) -> Vec<Reading> {
    let is_captured = program.is_quantum() && Primitive::names().any(|name| program.callee(name).is_some());
    // Angles were rounded where a gate was called, and its definition may then have halved them, twice.
    let rounded = |parts: &[i64]| {
        let moved = |angle: &Number| {
            let (value, _) = program.rounding.approximate(angle)?;
            let moved = parts.iter().find_map(|&part| Number::pi_near(value, GRID * part, NEAR / part as f64))?;
            (moved != *angle).then(|| (angle.clone(), moved))
        };
        BTreeMap::from_iter(program.rounding.doubts.keys().filter_map(moved))
    };
    let mut roundings = vec![rounded(&[1]), rounded(&[1, 2, 4])];
    roundings.dedup();
    roundings.retain(|angles| !angles.is_empty());
    let mut readings = Vec::from_iter(is_captured.then_some(Reading::Captured));
    readings.extend(roundings.iter().cloned().map(Reading::Mentioned));
    readings.extend(roundings.into_iter().zip(0..).map(|(angles, mark)| Reading::Rounded(Moves { mark, angles })));
    readings
}

/// The positions of the proofs that do not hold, with any bound.
fn failures(document: &Document, program: &Program, budget: &dyn Fn() -> Budget) -> Option<Vec<usize>> {
    let text = serde_json::to_string(document).ok()?;
    let stored = Stored::parse(&text).ok()?;
    let completed = stored.complete(program.clone());
    let mut verifier = Verifier::new(&completed, &stored, &budget());
    let fails = |&at: &usize| !matches!(verifier.check(at, &budget()), Ok(_) | Err(Flaw::OverLimit { .. }));
    Some((0..document.goals.len()).filter(fails).collect())
}

/// Edits each lemma of a proof that can be read, given its position.
fn edit(lemmas: &mut [Box<RawValue>], mut edit: impl FnMut(usize, &mut Lemma)) -> Option<()> {
    for (at, text) in lemmas.iter_mut().enumerate() {
        if let Ok(mut lemma) = serde_json::from_str(text.get()) {
            edit(at, &mut lemma);
            *text = to_raw_value(&lemma).ok()?;
        }
    }
    Some(())
}

/// Makes each citation of a gate equation a lemma that states it as it was read, and that the checker evaluates.
fn evaluate_captured(document: &mut Document, failing: &[usize], mut program: Program) -> Option<()> {
    let originals = Vec::from_iter(program.claims.iter().filter(|it| it.provenance == Provenance::BuiltIn).cloned());
    let mut captured = FxHashMap::default();
    for (original, sides) in originals.into_iter().zip(read_claims(&program, QUANTUM).ok()?) {
        captured.insert(original.name.clone(), ClaimId(program.claims.len() as u32));
        program.claims.push(Claim { sides, ..original });
    }
    let (mut theory, mut numbering) = (Theory::new(Arc::new(program), Style::Compact), Numbering::default());
    for &at in failing {
        let mut lemmas = std::mem::take(&mut document.goals[at].lemmas);
        edit(&mut lemmas, |at, lemma| {
            let Reason::Claim(cited) = &lemma.by else { return };
            let Some(&claim) = captured.get(&cited.name) else { return };
            if at > 0 && lemma.states.is_none() {
                let equation = theory.claim(claim);
                lemma.states =
                    Some(Writer { theory: &theory, document, numbering: &mut numbering }.equation(&equation));
            }
            lemma.by = Reason::Evaluation;
        })?;
        document.goals[at].lemmas = lemmas;
    }
    Some(())
}

/// Gives each gate in the proofs the angle that it has in their goals today.
fn restore_angles(
    document: &mut Document,
    failing: &[usize],
    program: Program,
    rounded: &BTreeMap<Number, Number>,
    budget: &Budget,
) -> Option<()> {
    let goals = goals(document, failing, &program);
    let mut theory = Theory::new(Arc::new(program), Style::Compact);
    let equations = Vec::from_iter(goals.into_iter().filter_map(|goal| theory.claim_within(goal, budget).ok()));
    let mut renaming = Renaming::default();
    for generator in theory.reachable(equations.iter().flat_map(|equation| &equation.0).map(|side| &**side)) {
        if let Some(DefKind::Op(op, arguments)) = generator.def().map(|def| &theory[def].kind) {
            let old = arguments.numbers.iter().map(|angle| rounded.get(angle).unwrap_or(angle).clone()).collect();
            let new = arguments.numbers.iter().map(number).collect();
            renaming.gates.insert((theory.program()[*op].name.clone(), old), new);
        }
    }
    renaming.apply(document, failing)
}

/// Makes each proof one of its moved goal.
fn move_angles(document: &mut Document, failing: &[usize], mut program: Program, moves: &Moves) -> Option<()> {
    let mut renaming = Renaming::default();
    for goal in goals(document, failing, &program) {
        let moved = program.add_moved(goal, moves);
        renaming.claims.insert(program[goal].name.clone(), program[moved].name.clone());
    }
    let procs = FxHashSet::from_iter(program.procs.iter().map(|proc| &proc.name));
    let copies = procs.iter().map(|&name| (name.clone(), moves.name(name)));
    renaming.procs = copies.filter(|pair| procs.contains(&pair.1)).collect();
    failing.iter().for_each(|&at| document.goals[at].within = Some(within(moves)));
    renaming.apply(document, failing)
}

/// The goals of the proofs at these positions.
fn goals(document: &Document, positions: &[usize], program: &Program) -> BTreeSet<ClaimId> {
    positions.iter().filter_map(|&at| program.claim(&document.goals[at].goal)).collect()
}

/// What some proofs are to name instead.
#[derive(Default)]
struct Renaming {
    procs: FxHashMap<Name, Name>,
    claims: FxHashMap<Name, Name>,
    /// The new angles of an op that has the old ones.
    gates: FxHashMap<(Name, Vec<Number>), Vec<format::Number>>,
    /// How much later in the table each generator's copy is.
    offset: u32,
}

impl Renaming {
    /// The other proofs still need the generators as they are, so these get a copy of the table.
    fn apply(mut self, document: &mut Document, positions: &[usize]) -> Option<()> {
        self.offset = u32::try_from(document.generators.len()).ok()?;
        let mut copies = document.generators.clone();
        copies.iter_mut().for_each(|generator| self.generator(generator));
        document.generators.extend(copies);
        positions.iter().try_for_each(|&at| edit(&mut document.goals[at].lemmas, |_, lemma| self.lemma(lemma)))
    }

    fn lemma(&self, lemma: &mut Lemma) {
        self.diagrams(lemma.states.iter_mut().flatten());
        match &mut lemma.by {
            Reason::Claim(claim) | Reason::Schema { claim, .. } => self.claim(claim),
            Reason::Hypothesis { approximant, .. } | Reason::Induction { approximant, .. } => self.shift(approximant),
            _ => {}
        }
    }

    fn generator(&self, generator: &mut Generator) {
        match generator {
            Generator::Case { arms, .. } => self.diagrams(&mut **arms),
            Generator::Block(body) | Generator::While(body) => self.diagrams([&mut **body]),
            Generator::Proc(call) | Generator::OpAt(call) | Generator::ProcLfp { proc: call, .. } => self.call(call),
            Generator::Lfp { claim, .. } => self.claim(claim),
            Generator::Approximant { equations, boxes, .. } => {
                self.diagrams(equations.iter_mut().flatten());
                boxes.iter_mut().for_each(|entry| self.shift(&mut entry.0));
            }
            _ => {}
        }
    }

    fn call(&self, call: &mut Call) {
        let angles: Result<Vec<_>, _> = call.numbers.iter().map(tables::number).collect();
        if let Some(new) = angles.ok().and_then(|old| self.gates.get(&(call.name.clone(), old))) {
            call.numbers.clone_from(new);
        }
        call.name = self.procs.get(&call.name).unwrap_or(&call.name).clone();
        self.diagrams(&mut call.maps);
    }

    fn claim(&self, claim: &mut format::Claim) {
        claim.name = self.claims.get(&claim.name).unwrap_or(&claim.name).clone();
        self.diagrams(&mut claim.maps);
    }

    fn diagrams<'d>(&self, diagrams: impl IntoIterator<Item = &'d mut Diagram>) {
        diagrams.into_iter().flat_map(|diagram| &mut diagram.nodes).for_each(|node| self.shift(&mut node.0));
    }

    fn shift(&self, generator: &mut GenRef) {
        generator.0 = generator.0.saturating_add(self.offset);
    }
}
