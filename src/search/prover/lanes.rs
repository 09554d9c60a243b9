//! Shares the goals of a file out among several provers, so that each goal is with all that it could use as lemmas.
//!
//! The lanes depend on the file alone, and so the proofs do not depend on how many are worked on at once.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::core::{
    Body, Callee, ClaimId, Morphism, MorphismKind, ProcId, Program, Role, Sides, Term, Topics,
};

/// Each prover translates for itself what its goals call, so there are not too many.
const LANES: usize = 16;
/// A text with more terms is no use as a lemma, except where it is called by name.
const LONG: usize = 500;

/// What a goal must reach, for a lemma that reaches it to apply.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Reached {
    Op(u32),
    /// A procedure that is long, or that calls itself.
    Proc(u32),
    LongClaim(ClaimId),
    /// A loop, or it may be a recursion.
    Loop,
}

type Symbols = BTreeSet<Reached>;

/// What one text has, without what it calls.
#[derive(Default)]
struct Text {
    callees: FxHashSet<Callee>,
    loops: bool,
    terms: usize,
}

impl Text {
    fn of_body(body: &Body) -> Text {
        let mut text = Text::default();
        for term in body.statements() {
            text.terms += 1;
            match term {
                Term::Call { callee, .. } => _ = text.callees.insert(*callee),
                Term::Apply { term, .. } => text = text.and(term),
                _ => text.loops |= matches!(term, Term::While { .. }),
            }
        }
        text
    }

    fn and(mut self, term: &Morphism) -> Text {
        for part in term.subterms() {
            self.terms += 1;
            match part.kind {
                MorphismKind::Call(callee, ..) => _ = self.callees.insert(callee),
                _ => self.loops |= matches!(part.kind, MorphismKind::Lfp(..)),
            }
        }
        self
    }
}

struct Reader<'a> {
    program: &'a Program,
    procs: Vec<Text>,
    /// For each procedure, whether it can reach itself.
    is_recursive: Vec<bool>,
}

impl<'a> Reader<'a> {
    fn new(program: &'a Program) -> Self {
        let procs: Vec<Text> = program.procs.iter().map(|proc| Text::of_body(&proc.body)).collect();
        let calls = procs.iter().zip(0..).flat_map(|(text, caller)| {
            text.callees.iter().filter_map(move |callee| {
                if let Callee::Proc(ProcId(it)) = *callee { Some((caller, it)) } else { None }
            })
        });
        let graph = petgraph::graph::DiGraph::<(), ()>::from_edges(calls);
        let mut is_recursive = vec![false; procs.len()];
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let is_cycle = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            component.iter().for_each(|member| is_recursive[member.index()] = is_cycle);
        }
        Reader { program, procs, is_recursive }
    }

    /// What each side of a claim reaches.
    fn sides(&self, claim: ClaimId) -> [Symbols; 2] {
        let texts = match &self.program[claim].sides {
            Sides::Programs(bodies) => bodies.each_ref().map(Text::of_body),
            Sides::Morphisms(terms) => terms.each_ref().map(|term| Text::default().and(term)),
        };
        let is_long = self.program[claim].role == Role::Goal && texts.iter().any(|text| text.terms > LONG);
        texts.map(|text| {
            let mut symbols = Symbols::from_iter(is_long.then_some(Reached::LongClaim(claim)));
            let (mut pending, mut seen) = (vec![&text], FxHashSet::default());
            while let Some(text) = pending.pop() {
                symbols.extend(text.loops.then_some(Reached::Loop));
                for &callee in text.callees.iter().filter(|&&callee| seen.insert(callee)) {
                    match callee {
                        Callee::Op(op) => symbols.extend(self.program[op].is_item().then_some(Reached::Op(op.0))),
                        Callee::Proc(ProcId(proc)) => {
                            let (inner, is_recursive) = (&self.procs[proc as usize], self.is_recursive[proc as usize]);
                            symbols.extend((is_recursive || inner.terms > LONG).then_some(Reached::Proc(proc)));
                            symbols.extend(is_recursive.then_some(Reached::Loop));
                            pending.push(inner);
                        }
                    }
                }
            }
            symbols
        })
    }
}

/// The lane of each of these goals, which are in file order. Lanes are numbered from 0 as they first appear.
///
/// The test for a possible lemma is a coarser one than the prover's own, in `premises`, and needs no diagrams.
pub fn lanes(program: &Program, goals: &[ClaimId]) -> Vec<usize> {
    // Each step of a Chyp file cites what came before.
    if goals.len() < 2 || program.script.is_some() {
        return vec![0; goals.len()];
    }
    let reader = Reader::new(program);
    let topics = Topics::of(program);
    let with_premises = |axiom| {
        let sides = reader.sides(axiom);
        let all = || program.premises(axiom).flat_map(|it| reader.sides(it)).chain(sides.clone()).flatten().collect();
        if program[axiom].premises.is_empty() { sides } else { [Symbols::new(), all()] }
    };
    let axioms = FxHashMap::from_iter(program.with_role(Role::Axiom).map(|axiom| (axiom, with_premises(axiom))));
    let mut groups = UnionFind::<usize>::new(goals.len());
    // The goals so far that have each side, of which one stands for those that are already together. A side is filed
    // under its first symbol.
    let mut earlier = FxHashMap::<Option<Reached>, FxHashMap<Symbols, Vec<usize>>>::default();
    for (at, &goal) in goals.iter().enumerate() {
        let sides = reader.sides(goal);
        let mut about: Symbols = sides.iter().flatten().copied().collect();
        let assumed = Vec::from_iter(program.premises(goal).chain(program[goal].obligations.iter().copied()));
        about.extend(assumed.iter().flat_map(|&claim| reader.sides(claim)).flatten());
        if !axioms.is_empty() || !assumed.is_empty() || about.contains(&Reached::Loop) {
            let mut unused = Vec::from_iter(topics.axioms_near(program, goal).iter().map(|axiom| &axioms[axiom]));
            while let Some(next) = unused.iter().position(|sides| sides.iter().any(|side| side.is_subset(&about))) {
                about.extend(unused.swap_remove(next).iter().flatten());
            }
            for first in about.iter().copied().map(Some).chain([None]) {
                let sides = earlier.get_mut(&first).into_iter().flatten();
                for (_, owners) in sides.filter(|(side, _)| side.is_subset(&about)) {
                    owners.drain(..).for_each(|owner| _ = groups.union(owner, at));
                    owners.push(at);
                }
            }
        }
        let cited = program[goal].steps.iter().flat_map(|step| &step.by).flatten();
        let cited = cited.filter_map(|name| program.claim(name)).chain(program[goal].obligations.iter().copied());
        for lemma in cited.filter_map(|claim| goals.binary_search(&claim).ok()) {
            groups.union(lemma, at);
        }
        // The steps may pass through anything.
        if program[goal].steps.iter().any(|step| step.by.is_none()) {
            (0..at).for_each(|lemma| _ = groups.union(lemma, at));
        }
        // A side that reaches nothing would match anywhere, and only a schema is used so.
        let is_schema = !program[goal].params.is_empty();
        for side in sides.into_iter().filter(|side| is_schema || !side.is_empty()) {
            earlier.entry(side.first().copied()).or_default().entry(side).or_default().push(at);
        }
    }
    let mut numbers = FxHashMap::default();
    let lane = |group| {
        let next = numbers.len() % LANES;
        *numbers.entry(group).or_insert(next)
    };
    groups.into_labeling().into_iter().map(lane).collect()
}
