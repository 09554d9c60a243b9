//! What lemmas rest on, and what falls around a cycle of them.

use indexmap::IndexSet;
use petgraph::algo::is_cyclic_directed;
use petgraph::graphmap::DiGraphMap;

use crate::checker::{Certificate, Change, Dependency, Lemma, LemmaId, Measure, Reason, Replay, State, Step, compose};
use crate::language::core::{Provenance, Role};
use crate::language::diagram::{DefKind, Instance, Side, Theory};
use crate::proofs::Laws;
use crate::stack::deep;
use crate::text::counted;

/// A lemma that rests on more steps and links than this is shown, and not only named.
const ROUTINE: usize = 400;

/// Why an inequality with `⊥` below holds.
pub const LEAST: &str = "⊥ is least";

/// The lemmas that a reason uses, once for each use.
pub fn uses(reason: &Reason) -> Vec<LemmaId> {
    let used = |step: &Step| match step {
        Step::Rewrite(rewrite) => Some(rewrite.lemma),
        Step::Cut(alignment) | Step::Instance(alignment) => Some(alignment.lemma),
        _ => None,
    };
    match reason {
        Reason::Steps(steps) => steps.iter().filter_map(used).collect(),
        Reason::Chain(links) => links.iter().map(|link| link.0).collect(),
        Reason::Antisymmetry(halves) => halves.to_vec(),
        Reason::Brackets(cited) | Reason::Automaton { premises: cited, .. } => cited.clone(),
        Reason::Induction { base, step, .. } => [&base[..], step].concat(),
        // Of an instance, only the premises are shown.
        Reason::Schema(used) => used.premises.clone(),
        // The base is shown with the induction.
        Reason::Claim(_)
        | Reason::Hypothesis { .. }
        | Reason::Evaluation
        | Reason::Paths(_)
        | Reason::Bisimulation(_)
        | Reason::Traces
        | Reason::Reorder(_) => Vec::new(),
    }
}

/// Whether a step changes only which pure nodes are shared, or ends the proof.
fn is_sharing(step: &Step) -> bool {
    matches!(step, Step::Share { .. } | Step::Merge { .. } | Step::Reflexivity)
}

/// Whether the sides of a lemma are the same terms.
pub fn only_shares(proof: &Certificate, lemma: LemmaId) -> bool {
    matches!(&proof.lemmas[lemma.index()].reason, Reason::Steps(steps) if steps.iter().all(is_sharing))
}

/// The lemma that another is one rewrite by.
pub fn sole_use(proof: &Certificate, lemma: LemmaId) -> Option<LemmaId> {
    let Reason::Steps(steps) = &proof.lemmas[lemma.index()].reason else { return None };
    match Vec::from_iter(steps.iter().filter(|step| !is_sharing(step) && !matches!(step, Step::Peel { .. })))[..] {
        [Step::Rewrite(rewrite)] => Some(rewrite.lemma),
        _ => None,
    }
}

/// The name for a lemma that is one or two claims or evaluations, but for bookkeeping; or else the laws of that
/// bookkeeping.
pub fn law(theory: &Theory, proof: &Certificate, lemma: LemmaId) -> Option<String> {
    let mut names = Vec::new();
    gather(theory, proof, lemma, &mut names, &mut { ROUTINE })?;
    match &names[..] {
        [] => {
            let mut laws = IndexSet::new();
            gather_laws(theory, proof, lemma, &mut laws);
            Some(if laws.is_empty() { "the monoidal laws".into() } else { super::listed(telling(laws)) })
        }
        [_] | [_, _] => Some(names.join(" and ")),
        _ => None,
    }
}

/// The same, if it uses at most one claim, and that once.
pub fn one_law(theory: &Theory, proof: &Certificate, lemma: LemmaId) -> Option<String> {
    let mut names = Vec::new();
    gather(theory, proof, lemma, &mut names, &mut { ROUTINE })?;
    if names.len() <= 1 { law(theory, proof, lemma) } else { None }
}

/// Whether a lemma is short, and has no cases or induction under it.
pub fn is_routine(theory: &Theory, proof: &Certificate, lemma: LemmaId) -> bool {
    gather(theory, proof, lemma, &mut Vec::new(), &mut { ROUTINE }).is_some()
}

/// The claims and laws that a whole proof rests on, and whether it is by induction.
pub fn basis(theory: &Theory, proof: &Certificate) -> String {
    if let Some(law) = law(theory, proof, LemmaId(0)) {
        return law;
    }
    let (mut laws, mut is_inductive) = (IndexSet::new(), false);
    let mut graph = DiGraphMap::<usize, ()>::new();
    for (at, lemma) in proof.lemmas.iter().enumerate() {
        uses(&lemma.reason).into_iter().for_each(|used| _ = graph.add_edge(at, used.index(), ()));
        is_inductive |= matches!(lemma.reason, Reason::Induction { .. });
        if at < ROUTINE {
            own_laws(theory, proof, lemma, &mut laws);
        }
    }
    let induction = (is_inductive || is_cyclic_directed(&graph)).then(|| "induction".into());
    let given = proof.lemmas.iter().filter_map(|lemma| Some(given(theory, &lemma.reason)?.split(", ").next()?.into()));
    super::listed(IndexSet::<String>::from_iter(induction.into_iter().chain(given).chain(telling(laws))))
}

/// The names of the laws that a step applies.
pub fn laws_of(theory: &Theory, state: &State, step: &Step) -> Vec<String> {
    match *step {
        Step::Inline { node } => match state.generator(node).def().map(|def| &theory[def].kind) {
            Some(&DefKind::Proc(proc, _)) => vec![format!("the definition of {}", theory.program()[proc].label())],
            _ => Vec::new(),
        },
        Step::Least { .. } => vec![LEAST.into()],
        _ => Laws::of_step(theory, state, step).names().map(String::from).collect(),
    }
}

/// The same, where unrolling a procedure is a use of its definition.
pub fn main_laws(theory: &Theory, state: &State, step: &Step) -> Vec<String> {
    match *step {
        Step::Unroll { node } if state.generator(node).def().is_some_and(|def| theory[def].kind.call().is_some()) => {
            laws_of(theory, state, &Step::Inline { node })
        }
        _ => laws_of(theory, state, step),
    }
}

/// Of the laws of a run of steps, those that tell what happened. Taking apart a value that was just built, and sharing
/// pure calls, go without saying beside anything else.
pub fn telling(laws: IndexSet<String>) -> Vec<String> {
    const DEFINITION: &str = "the definition of ";
    let rank = |law: &str| match law {
        "copy_natural" | "copy_remembers" => 0,
        "d_left" | "d_right" => 1,
        "case_left" | "case_right" | "fold_unfold" => 2,
        _ => 3,
    };
    let top = laws.iter().map(|law| rank(law)).max();
    let (defined, others): (Vec<_>, Vec<_>) =
        laws.into_iter().filter(|law| Some(rank(law)) == top).partition(|law| law.starts_with(DEFINITION));
    let names = super::listed(defined.iter().map(|law| law[DEFINITION.len()..].to_string()));
    (!names.is_empty()).then(|| format!("{DEFINITION}{names}")).into_iter().chain(others).collect()
}

/// The laws under a lemma that [`gather`] has found to be small, and so to lie on no cycle.
fn gather_laws(theory: &Theory, proof: &Certificate, lemma: LemmaId, laws: &mut IndexSet<String>) {
    let lemma = &proof.lemmas[lemma.index()];
    own_laws(theory, proof, lemma, laws);
    uses(&lemma.reason).into_iter().for_each(|used| deep(|| gather_laws(theory, proof, used, laws)));
}

fn own_laws(
    theory: &Theory,
    proof: &Certificate,
    Lemma { statement, reason, .. }: &Lemma,
    laws: &mut IndexSet<String>,
) {
    if let Reason::Steps(steps) = reason {
        let mut replay = Replay::new(theory, &proof.lemmas, statement);
        for step in steps {
            laws.extend(main_laws(theory, replay.state(), step));
            if replay.step(step).is_err() {
                break;
            }
        }
    }
}

fn gather(
    theory: &Theory,
    proof: &Certificate,
    lemma: LemmaId,
    names: &mut Vec<String>,
    room: &mut usize,
) -> Option<()> {
    let reason = &proof.lemmas[lemma.index()].reason;
    *room = room.checked_sub(if let Reason::Steps(steps) = reason { steps.len() } else { 1 })?;
    match reason {
        Reason::Steps(steps) if steps.iter().any(|step| matches!(step, Step::CaseEta { .. })) => return None,
        Reason::Antisymmetry(_) | Reason::Induction { .. } => return None,
        Reason::Schema(used) if !used.premises.is_empty() => return None,
        Reason::Hypothesis { .. } => names.push("induction hypothesis".into()),
        Reason::Steps(_) | Reason::Chain(_) | Reason::Brackets(_) => {}
        _ => names.extend(given(theory, reason)),
    }
    uses(reason).into_iter().try_for_each(|used| deep(|| gather(theory, proof, used, names, room)))
}

pub fn given(theory: &Theory, reason: &Reason) -> Option<String> {
    let named = |instance: &Instance| {
        let claim = &theory.program()[instance.claim];
        let is_law = claim.provenance == Provenance::Law && claim.role != Role::Premise;
        Some(format!("{} {}", if is_law { "law" } else { claim.role.word() }, claim.label()))
    };
    match reason {
        Reason::Claim(instance) => named(instance),
        Reason::Schema(used) => named(&used.instance),
        Reason::Evaluation => Some("exact evaluation".into()),
        Reason::Paths(_) => Some("a sum over paths".into()),
        Reason::Reorder(_) => Some("the monoidal laws, as both sides are one diagram".into()),
        Reason::Traces => Some("automata, as both sides give each sequence of calls the same weight".into()),
        Reason::Bisimulation(_) | Reason::Automaton { .. } => {
            Some("bisimulation, as both sides make the same calls under the same guards".into())
        }
        _ => None,
    }
}

/// The size of a whole proof, and what it takes as given.
pub fn summary(theory: &Theory, proof: &Certificate) -> String {
    let reasons = || proof.lemmas.iter().map(|lemma| &lemma.reason);
    let steps = || reasons().flat_map(|reason| if let Reason::Steps(steps) = reason { &steps[..] } else { &[] });
    let splits = steps().filter(|step| matches!(step, Step::CaseEta { .. })).count();
    let unrollings = steps().filter(|step| matches!(step, Step::Unroll { .. })).count();
    let [steps, lemmas, splits, unrollings] =
        [(steps().count(), "step"), (proof.lemmas.len(), "lemma"), (splits, "case split"), (unrollings, "unrolling")]
            .map(|(count, thing)| counted(count, thing));
    let given: IndexSet<String> = reasons().filter_map(|reason| given(theory, reason)).collect();
    let using = if given.is_empty() { String::new() } else { format!(", using {}", super::listed(given)) };
    format!("the whole proof has {steps} in {lemmas}, with {splits} and {unrollings}{using}")
}

/// What falls along a path of uses that ends at the lemma where it began, whose inputs have these names.
pub fn descent<'a>(path: impl Iterator<Item = &'a [Dependency]> + Clone, inputs: &[String]) -> String {
    let around = |start: Side| {
        let (mut side, mut changes) = (start, None::<Vec<Change>>);
        for uses in path.clone() {
            let used = uses.iter().find(|used| used.side == side)?;
            changes = Some(changes.map_or_else(|| used.changes.clone(), |changes| compose(&changes, &used.changes)));
            side = used.on.1;
        }
        changes
    };
    let cycles = Side::BOTH.map(around);
    let strict = || cycles.iter().flatten().flatten().filter(|change| change.strict);
    let name = |input: u32| inputs.get(input as usize).map_or("an input", String::as_str);
    let sizes = strict().filter_map(|change| match (change.from, change.to) {
        (Measure::Size(from), Measure::Size(to)) if from == to => Some(format!("{} shrinks", name(from))),
        (Measure::Size(from), Measure::Size(to)) => {
            Some(format!("the new {} is smaller than {}", name(to), name(from)))
        }
        _ => None,
    });
    let sizes: IndexSet<String> = sizes.collect();
    let unrolled = cycles.each_ref().map(|cycle| cycle.iter().flatten().any(|it| it.strict && it.to == Measure::Fuel));
    match unrolled {
        _ if !sizes.is_empty() => super::listed(sizes),
        [true, true] => "both sides have been unrolled".into(),
        [true, false] => "the left side has been unrolled".into(),
        [false, true] => "the right side has been unrolled".into(),
        [false, false] => "the descent is on a longer cycle".into(),
    }
}
