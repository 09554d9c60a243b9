//! A checked proof as chains of whole diagrams. Each case and each lemma has a chain of its own.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::stretch::{Links, Stretch};
use super::words::Words;
use super::{grounds, listed, without_detours};
use crate::budget::Budget;
use crate::checker::{Certificate, Lemma, LemmaId, Reason, Replay, Step};
use crate::language::core::{ClaimId, Relation, Type};
use crate::language::diagram::{Diagram, Side, Theory, Wire};
use crate::stack::deep;
use crate::views::draw::chain::Chain;
use crate::views::draw::{DrawError, Ends, Options, Picture};
use crate::views::readback::wire_names;

/// A figure ends with the chain in which it passes this many diagrams, and no chain has more.
const DIAGRAMS: usize = 80;
/// A chain is followed for this many diagrams. That leaves room for detours, which are dropped afterwards.
const FOLLOWED: usize = 10 * DIAGRAMS;
/// A figure also ends with the diagram in which it passes this many nodes.
const NODES: usize = 10_000;
/// The most names over the `=` of a written step.
const PREMISES: usize = 40;

/// The chains of a proof, with the goal's first. A written step is one link, unless it is to be `expanded`.
pub fn chains(
    theory: &Theory,
    goal: ClaimId,
    proof: &Certificate,
    expanded: bool,
    options: &Options,
) -> Result<Vec<Chain>, DrawError> {
    let program = theory.program();
    let is_written = !program[goal].steps.is_empty() || program.hints(goal).is_some();
    let (labels, parents, pending, unused, passages) = Default::default();
    let mut outline = Outline {
        theory,
        proof,
        labels,
        parents,
        pending,
        unused,
        current: LemmaId(0),
        passages,
        budget: options.budget,
        is_cut: false,
        expanded,
    };
    outline.labels.insert(LemmaId(0), "the goal".into());
    outline.lemma(LemmaId(0), None, Ends::of_claim(program, goal), is_written);
    while let Some(lemma) = outline.pending.pop_front()
        && !outline.is_full()
    {
        // It may have been cited only on a detour.
        let label = &outline.labels[&lemma];
        let mut reasons = outline.passages.iter().flat_map(|passage| &passage.links).map(|link| &link.0);
        if !reasons.any(|reason| numbers(reason).any(|number| numbers(label).eq([number]))) {
            outline.unused.insert(lemma);
            continue;
        }
        let inputs = wire_names(proof.lemmas[lemma.index()].statement.inputs());
        outline.lemma(
            lemma,
            Some(outline.labels[&lemma].replacen('l', "L", 1)),
            Ends { inputs, outputs: Vec::new() },
            false,
        );
    }
    let is_cut = outline.is_full() | keep_what_fits(&mut outline.passages);
    renumber(&mut outline.passages);
    options.budget.check()?;
    let chain = |Passage { relation, heading, ends, links }| {
        let options = Options { ends, ..*options };
        let link = |(law, diagram): (String, Diagram)| Ok((law, Picture::of_diagram(theory, &diagram, &options)?));
        Ok(Chain { relation, heading, links: links.into_iter().map(link).collect::<Result<_, DrawError>>()? })
    };
    let rest = is_cut.then(|| Chain {
        relation: Relation::Equal,
        heading: Some(format!("The figure stops here: {}.", grounds::summary(theory, proof))),
        links: Vec::new(),
    });
    outline.passages.into_iter().map(chain).chain(rest.map(Ok)).collect()
}

/// What stands before the number of a lemma, in a heading or a reason.
const LEMMA: &str = "emma ";

/// The numbers of the lemmas that a text mentions.
fn numbers(text: &str) -> impl Iterator<Item = &str> {
    text.split(LEMMA).skip(1).filter_map(|rest| rest.split(|letter: char| !letter.is_ascii_digit()).next())
}

/// Numbers the lemmas in the order in which they are met.
fn renumber(passages: &mut [Passage]) {
    let mut met = IndexSet::new();
    let texts =
        passages.iter_mut().flat_map(|it| it.heading.iter_mut().chain(it.links.iter_mut().map(|link| &mut link.0)));
    for text in texts {
        let mut parts = text.split(LEMMA);
        let first = parts.next().unwrap_or_default().to_owned();
        *text = parts.zip(numbers(text)).fold(first, |done, (part, old)| {
            let new = if old.is_empty() { String::new() } else { (met.insert_full(old.to_owned()).0 + 1).to_string() };
            format!("{done}{LEMMA}{new}{}", &part[old.len()..])
        });
    }
    passages.sort_by_key(|passage| numbers(passage.heading.as_deref()?).next()?.parse::<usize>().ok());
}

/// Drops the diagrams that there is no room for, and tells whether there were any.
fn keep_what_fits(passages: &mut Vec<Passage>) -> bool {
    let (mut nodes, mut is_cut) = (0, false);
    passages.retain_mut(|passage| {
        let fits = |link: &&(String, Diagram)| {
            let before = nodes;
            nodes += link.1.nodes().len();
            before <= NODES
        };
        let kept = passage.links.iter().take(DIAGRAMS).take_while(fits).count();
        let is_whole = kept == passage.links.len();
        is_cut |= !is_whole;
        passage.links.truncate(kept);
        is_whole || kept > 0
    });
    is_cut
}

struct Passage {
    relation: Relation,
    heading: Option<String>,
    ends: Ends,
    links: Links,
}

struct Outline<'a> {
    theory: &'a Theory,
    proof: &'a Certificate,
    labels: FxHashMap<LemmaId, String>,
    /// The lemma in whose proof each was first cited.
    parents: FxHashMap<LemmaId, LemmaId>,
    pending: VecDeque<LemmaId>,
    /// Those that have a label, and no chain unless they are cited again.
    unused: FxHashSet<LemmaId>,
    current: LemmaId,
    passages: Vec<Passage>,
    budget: Budget,
    /// Some chain was not followed to its end.
    is_cut: bool,
    expanded: bool,
}

/// A law as it stands over an `=`.
fn brief(law: &str) -> String {
    let brief = |one: &str| {
        let kinds = ["axiom ", "goal ", "law ", "premise ", "the "];
        kinds.into_iter().find_map(|kind| one.strip_prefix(kind)).unwrap_or(one).to_owned()
    };
    let listed = |some: &str| Vec::from_iter(some.split(", ").map(brief)).join(", ");
    Vec::from_iter(law.split(" and ").map(listed)).join(" and ")
}

impl Outline<'_> {
    /// In the chains of an inequality, an equation is drawn as one too.
    fn relation(&self) -> Relation {
        self.proof.lemmas[self.current.index()].relation
    }

    fn is_full(&self) -> bool {
        self.is_cut || self.passages.iter().map(|passage| passage.links.len()).sum::<usize>() > DIAGRAMS
    }

    /// Whether to give up on a chain that has this many diagrams and more to come.
    fn cuts(&mut self, diagrams: usize) -> bool {
        self.is_cut |= diagrams > FOLLOWED || self.budget.check().is_err();
        self.is_cut
    }

    /// What to call a lemma that is used. One that has no name of its own gets a number, and later a chain.
    fn cite(&mut self, lemma: LemmaId) -> String {
        if std::iter::successors(Some(self.current), |at| self.parents.get(at).copied()).any(|open| open == lemma) {
            return format!("induction on {}", self.labels[&lemma]);
        }
        self.pending.extend(self.unused.take(&lemma));
        let known = self.labels.get(&lemma).cloned();
        known.or_else(|| grounds::one_law(self.theory, self.proof, lemma).map(|law| brief(&law))).unwrap_or_else(|| {
            self.parents.insert(lemma, self.current);
            self.pending.push_back(lemma);
            let label = format!("lemma {}", FxHashSet::from_iter(self.labels.values()).len());
            self.labels.entry(lemma).or_insert(label).clone()
        })
    }

    /// With `is_written`, the links of a chain are the user's own steps. They stay whole, unless they are to be expanded.
    fn lemma(&mut self, lemma: LemmaId, heading: Option<String>, ends: Ends, is_written: bool) {
        self.current = lemma;
        let (statement, reason) =
            (&self.proof.lemmas[lemma.index()].statement, &self.proof.lemmas[lemma.index()].reason);
        let mut links = vec![(String::new(), statement[Side::Left].clone())];
        match reason {
            Reason::Steps(steps) => return self.steps(lemma, steps, heading, ends),
            Reason::Chain(chain) if is_written && self.expanded => {
                for &(link, from) in chain {
                    let mut step = Vec::from_iter(links.pop());
                    self.link(link, from, false, &mut step);
                    links.extend(without_detours(step, |link| link.1.canonical()));
                }
                return self.passages.push(Passage { relation: self.relation(), heading, ends, links });
            }
            Reason::Chain(chain) => {
                chain.iter().for_each(|&(link, from)| self.link(link, from, is_written, &mut links))
            }
            _ => {
                let how = match reason {
                    Reason::Induction { .. } => "fixpoint induction, by ".into(),
                    Reason::Antisymmetry(_) => "both inequalities, by ".into(),
                    Reason::Schema(used) => format!("{}, given ", self.theory.program()[used.instance.claim].label()),
                    _ => String::new(),
                };
                let cited =
                    IndexSet::<String>::from_iter(grounds::uses(reason).into_iter().map(|used| self.cite(used)));
                let own = || brief(&grounds::law(self.theory, self.proof, lemma).unwrap_or_default());
                links.push((
                    if cited.is_empty() { own() } else { format!("{how}{}", listed(cited)) },
                    statement[Side::Right].clone(),
                ));
            }
        }
        self.add(heading, ends, links);
    }

    /// Drops each link that leads nowhere, and each detour that comes back to an earlier diagram.
    fn add(&mut self, heading: Option<String>, ends: Ends, links: Links) {
        let last = links.last().map(|link| ("monoidal laws".to_string(), link.1.clone()));
        let mut direct = without_detours(links, |link| link.1.canonical());
        direct.extend(if direct.len() == 1 { last } else { None });
        self.passages.push(Passage { relation: self.relation(), heading, ends, links: direct });
    }

    /// Adds the way across a lemma from one of its sides.
    fn link(&mut self, lemma: LemmaId, from: Side, is_written: bool, links: &mut Links) {
        if self.cuts(links.len()) {
            return;
        }
        let (statement, reason) =
            (&self.proof.lemmas[lemma.index()].statement, &self.proof.lemmas[lemma.index()].reason);
        let name = if is_written { grounds::law } else { grounds::one_law };
        let law = match (name(self.theory, self.proof, lemma).map(|law| brief(&law)), reason) {
            (Some(law), _) => law,
            (None, _) if is_written => self.premises(lemma),
            (None, Reason::Chain(chain)) if links.len() < DIAGRAMS => {
                let mut chain = chain.clone();
                if from == Side::Right {
                    chain = chain.into_iter().rev().map(|(link, from)| (link, from.other())).collect();
                }
                return chain.into_iter().for_each(|(link, from)| deep(|| self.link(link, from, false, links)));
            }
            _ => match self.straight(lemma) {
                Some(inner) if from == Side::Left => return links.extend(inner.into_iter().skip(1)),
                Some(inner) => {
                    return links.extend(inner.windows(2).rev().map(|pair| (pair[1].0.clone(), pair[0].1.clone())));
                }
                None => self.cite(grounds::sole_use(self.proof, lemma).unwrap_or(lemma)),
            },
        };
        links.push((law, statement[from.other()].clone()));
    }

    /// The links from the left side of a lemma to its right, if its steps only rewrite.
    fn straight(&mut self, lemma: LemmaId) -> Option<Links> {
        let (theory, Lemma { statement, reason, .. }) = (self.theory, &self.proof.lemmas[lemma.index()]);
        let Reason::Steps(steps) = reason else { return None };
        let [steps @ .., Step::Reflexivity] = &steps[..] else { return None };
        let changes_inputs = |step: &Step| matches!(step, Step::UnfoldFold { .. } | Step::Cut(_));
        if steps.iter().any(changes_inputs) || !grounds::is_routine(theory, self.proof, lemma) {
            return None;
        }
        let (mut replay, outputs) =
            (Replay::new(theory, &self.proof.lemmas, statement), statement[Side::Left].output_types(theory));
        let mut stretch = Stretch::new(theory, replay.state(), &outputs);
        for step in steps {
            let law = if let Step::Rewrite(rewrite) = step { Some(self.cite(rewrite.lemma)) } else { None };
            stretch.take(&mut replay, step, law)?;
        }
        Some(stretch.finish(replay.state(), "copy_natural".into()))
    }

    /// The axioms and goals that a lemma rests on.
    fn premises(&self, lemma: LemmaId) -> String {
        let (mut pending, mut seen, mut claims) =
            (vec![lemma], FxHashSet::default(), std::collections::BTreeSet::new());
        while let Some(reason) = pending.pop().map(|lemma| &self.proof.lemmas[lemma.index()].reason) {
            pending.extend(grounds::uses(reason).into_iter().filter(|&used| seen.insert(used)));
            claims.extend(reason.claim());
        }
        let names = claims.into_iter().map(|claim| self.theory.program()[claim].label().to_string());
        Some(Vec::from_iter(names.take(PREMISES)).join(", "))
            .filter(|names| !names.is_empty())
            .unwrap_or_else(|| "the laws".into())
    }

    /// A chain for each stretch of steps between two that split, generalise or close.
    fn steps(&mut self, lemma: LemmaId, steps: &[Step], heading: Option<String>, ends: Ends) {
        let (theory, statement) = (self.theory, &self.proof.lemmas[lemma.index()].statement);
        // A lemma that only renames the wires of another gives it its place.
        if let [Step::Instance(used)] = steps
            && !self.labels.contains_key(&used.lemma)
            && grounds::one_law(theory, self.proof, used.lemma).is_none()
            && let Some(inputs) = used.arguments.iter().map(|wire| ends.inputs.get(wire.index()).cloned()).collect()
        {
            self.parents.insert(used.lemma, lemma);
            self.labels.insert(used.lemma, self.labels[&lemma].clone());
            return deep(|| self.lemma(used.lemma, heading, Ends { inputs, outputs: Vec::new() }, false));
        }
        let (mut replay, outputs) =
            (Replay::new(theory, &self.proof.lemmas, statement), statement[Side::Left].output_types(theory));
        let mut words = Words::new(theory, Rc::default(), ends.inputs.clone());
        let mut stretch = Stretch::new(theory, replay.state(), &outputs);
        // The cases that hold here, and for each split whose right case is to come: its wire, the wires and the cases before it.
        let (mut cases, mut splits) = (Vec::<String>::new(), Vec::<(Wire, usize, usize)>::new());
        let (mut is_first, mut names) = (true, ends.inputs.clone());
        for step in steps {
            let state = replay.state();
            let middle = match *step {
                _ if self.cuts(stretch.diagrams()) => Some("steps that are left out".into()),
                Step::CaseEta { wire } => Some(format!("cases on {}", words.value(state, wire))),
                Step::UnfoldFold { .. } => Some(String::new()),
                Step::Cut(ref used) => Some(format!("{}, and below", self.cite(used.lemma))),
                Step::Instance(ref used) => Some(self.cite(used.lemma)),
                Step::Reflexivity => Some("copy_natural".into()),
                Step::Least { .. } => Some(grounds::LEAST.into()),
                _ => None,
            };
            let Some(middle) = middle else {
                let law = if let Step::Rewrite(rewrite) = step { Some(self.cite(rewrite.lemma)) } else { None };
                if stretch.take(&mut replay, step, law).is_none() {
                    return;
                }
                continue;
            };
            let is_split = matches!(step, Step::CaseEta { .. } | Step::UnfoldFold { .. });
            let links = stretch.finish(state, if middle.is_empty() { "cases".into() } else { middle });
            if is_first || !is_split || links.len() > 2 {
                let within = (!cases.is_empty())
                    .then(|| format!("{} {}", if heading.is_some() { "case" } else { "Case" }, cases.join(", ")));
                let parts = Vec::from_iter(heading.iter().cloned().chain(within));
                let title =
                    if parts.is_empty() { (!is_first).then(|| "What remains".into()) } else { Some(parts.join(", ")) };
                let ends = Ends { inputs: names, outputs: ends.outputs.clone() };
                self.add(title.map(|title| title + ":"), ends, links);
            }
            is_first = false;
            let wires = state.wire_count();
            if self.is_full() || replay.step(step).is_err() {
                return;
            }
            let opened = match *step {
                Step::CaseEta { wire } => {
                    splits.push((wire, wires, cases.len()));
                    Some((wire, Side::Left))
                }
                _ if step.closes() => {
                    let Some((wire, wires, depth)) = splits.pop() else { return };
                    words.truncate(wires);
                    cases.truncate(depth);
                    Some((wire, Side::Right))
                }
                _ => None,
            };
            let state = replay.state();
            cases.extend(opened.map(|(wire, side)| {
                // The layer under a `fold` is told as the whole value.
                let holds = |input: &Wire| {
                    state.value(state.find(*input)).is_some_and(|fold| state.reads(fold).eq([state.find(wire)]))
                };
                let wire = (0..wire.0)
                    .map(Wire)
                    .find(|input| state.ty(*input).unfolded().is_some() && holds(input))
                    .unwrap_or(wire);
                let value = match state.find(wire) {
                    found if found != wire => words.value(state, found),
                    _ => {
                        if state.ty(wire) == Type::bit() { ["ff", "tt"][side] } else { ["left …", "right …"][side] }
                            .into()
                    }
                };
                format!("{} = {value}", words.name(state, wire))
            }));
            stretch = Stretch::new(theory, state, &outputs);
            names = words.all(state, &stretch.inputs);
        }
    }
}
