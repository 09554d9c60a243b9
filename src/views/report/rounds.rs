//! The rounds of a saturation, in the paper's terms.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::grounds::basis;
use crate::language::core::{Target, Type};
use crate::language::diagram::{DefKind, Diagram, Gen, Side, Theory};
use crate::proofs::{Cause, ClassNumber, Growth, Member, Merge, Round};
use crate::views::draw::egraph::{Class, Node};
use crate::views::readback::{generator_name, lfp_name, over_names};

/// A composite of more boxes is not written out.
const BOXES: usize = 60;

/// The law, axiom or proof behind a merge.
pub fn cause(theory: &Theory, cause: &Cause) -> String {
    match cause {
        Cause::Congruence => "congruence".into(),
        Cause::Lemmas(lemmas) if lemmas.is_empty() => "the monoidal laws".into(),
        Cause::Lemmas(lemmas) => {
            super::listed(IndexSet::<_>::from_iter(lemmas.iter().map(|lemma| basis(theory, lemma))))
        }
        Cause::Proof(proof) => format!("the goal's proof, from {}", basis(theory, proof)),
    }
}

/// A saturation, with the names of the diagrams that it began with.
pub struct Rounds<'a> {
    theory: &'a Theory,
    growth: &'a Growth,
    roots: &'a [&'a str],
    /// The variable of the `lfp`s between two lists of wires. They share its e-node, so they share its name.
    variables: IndexMap<[&'a [Type]; 2], String>,
}

impl<'a> Rounds<'a> {
    pub fn new(theory: &'a Theory, growth: &'a Growth, roots: &'a [&'a str]) -> Self {
        let mut variables = IndexMap::<_, String>::new();
        let members = growth.rounds.iter().flat_map(|round| &round.classes).flat_map(|class| &class.members);
        for def in members.filter_map(|member| member.diagram.only_node()?.def()).map(|def| &theory[def]) {
            if matches!(def.kind, DefKind::Lfp(..) | DefKind::Approximant(..)) {
                let written = def.variable.as_deref().map(String::from);
                let free =
                    |name: &String| !theory.program().may_name_callee(name) && variables.values().all(|it| it != name);
                let name = written.into_iter().chain((0..).map(|depth| lfp_name(theory.program(), depth))).find(free);
                variables.entry([&*def.inputs, &*def.outputs]).or_insert(name.unwrap_or_default());
            }
        }
        Rounds { theory, growth, roots, variables }
    }

    pub fn count(&self) -> usize {
        self.growth.rounds.len()
    }

    /// What a round is called, and how large the e-graph is after it.
    pub fn heading(&self, round: usize) -> String {
        let classes = self.growth.rounds[round].classes.len();
        let classes = if classes == 1 { "1 class".into() } else { format!("{classes} classes") };
        if round == 0 { format!("at the start: {classes}") } else { format!("round {round}: {classes}") }
    }

    /// A line for each merge of a round.
    pub fn merges(&self, round: usize) -> Vec<String> {
        let round = &self.growth.rounds[round];
        let line = |Merge { class, absorbed, ends, cause: why }: &Merge| {
            let classes =
                absorbed.map_or_else(|| format!("in {class}"), |absorbed| format!("{absorbed} joins {class}"));
            let [left, right] = ends.each_ref().map(|end| self.term(round, end));
            let terms = if left == right { format!("both hold {left}") } else { format!("{left}  =  {right}") };
            format!("{classes}, by {}:  {terms}", cause(self.theory, why))
        };
        round.merges.iter().map(line).collect()
    }

    /// How it ended.
    pub fn ending(&self) -> Vec<String> {
        let omitted = match self.growth.omitted {
            0 => None,
            1 => Some("1 more merge is not shown".into()),
            more => Some(format!("{more} more merges are not shown")),
        };
        let met = if self.growth.has_met() { "the two sides are in one class" } else { "the two sides have not met" };
        omitted.into_iter().chain((self.roots.len() > 1).then(|| met.into())).collect()
    }

    /// The classes after a round.
    pub fn classes(&self, round: usize) -> Vec<Class> {
        let (round, program) = (&self.growth.rounds[round], self.theory.program());
        let object = |wires: &[Type]| program.show_type(Type::tuple(wires)).replace(" * ", " ⊗ ");
        let classes = round.classes.iter().map(|class| {
            let diagram = &class.members[0].diagram;
            let types = diagram.wire_types(self.theory);
            let outputs = Vec::from_iter(diagram.outputs().iter().map(|wire| types[wire.index()]));
            // Diagrams that differ only in the order of their nodes are one term.
            let nodes =
                IndexMap::<_, _>::from_iter(class.members.iter().map(|it| (self.term(round, it), it.children.clone())));
            Class {
                number: class.number,
                roots: class.roots.iter().map(|&root| self.roots[root].into()).collect(),
                ty: format!("{} → {}", object(diagram.inputs()), object(&outputs)),
                affine: class.affine,
                has_changed: round.merges.iter().any(|merge| merge.class == class.number),
                nodes: nodes.into_iter().map(|(term, children)| Node { term, children }).collect(),
            }
        });
        classes.collect()
    }

    /// An e-node. A box with contents is written as its class, and any other by its name.
    fn term(&self, round: &Round, Member { diagram, children }: &Member) -> String {
        if let Some(generator) = diagram.only_node() {
            return self.head(generator, children);
        }
        let name = |generator: Gen| {
            let is_plain = generator.def().is_none_or(|def| match &self.theory[def].kind {
                DefKind::Approximant(..) => true,
                kind => kind.call().is_some_and(|call| call.1.maps.is_empty()),
            });
            match round.generators.get(&generator) {
                Some(class) if !is_plain && !self.is_d(generator) => class.to_string(),
                _ => self.head(generator, &[]),
            }
        };
        let written = (diagram.nodes().len() <= BOXES).then(|| over_names(self.theory, diagram, &name).ok());
        written.flatten().unwrap_or_else(|| format!("a composite of {} boxes", diagram.nodes().len()))
    }

    /// Whether it is a test whose arms only inject all that they are given, with the summand last.
    fn is_d(&self, generator: Gen) -> bool {
        let Some(DefKind::Case(sum, arms)) = generator.def().map(|def| &self.theory[def].kind) else { return false };
        let injects = |side: Side, arm: &Arc<Diagram>| {
            let (wires, own) = (arm.inputs().len(), self.theory.inputs(Gen::Inject(side, *sum)).len());
            arm.nodes().len() == 1
                && matches!(arm.node(0).generator, Gen::Inject(built, _) if built == side)
                && arm.node(0).inputs.iter().map(|wire| wire.index()).eq((own..wires).chain(0..own))
                && arm.outputs().iter().map(|wire| wire.index()).eq([wires])
        };
        self.theory.inputs(generator).len() > 1 && Side::BOTH.into_iter().all(|side| injects(side, &arms[side]))
    }

    fn head(&self, generator: Gen, children: &[ClassNumber]) -> String {
        let (theory, program) = (self.theory, self.theory.program());
        let parts = Vec::from_iter(children.iter().map(ToString::to_string));
        let Some(def) = generator.def().map(|def| &theory[def]) else { return generator_name(theory, generator) };
        let variable = || self.variables.get(&[&*def.inputs, &*def.outputs]).map_or("g", String::as_str);
        let inside = parts.join(", ");
        match (&def.kind, def.kind.call()) {
            (_, Some((callee, given))) => {
                let numbers = given.numbers.iter().map(ToString::to_string);
                let given = program.parameters(Target::Callee(callee)).interleaved(parts, numbers);
                let brackets = if given.is_empty() { String::new() } else { format!("[{}]", given.join(", ")) };
                format!("{}{brackets}", program.callee_name(callee))
            }
            (DefKind::Case(..), _) if self.is_d(generator) => "d".into(),
            (DefKind::Case(..), _) if def.inputs.len() > 1 => format!("d ; [{inside}]"),
            (DefKind::Case(..), _) => format!("[{inside}]"),
            (DefKind::While(_), _) => format!("lfp W({inside})"),
            (DefKind::Lfp(..), _) if !parts.is_empty() => format!("lfp {}. {inside}", variable()),
            (DefKind::Approximant(..), _) => variable().into(),
            (DefKind::Lfp(..), _) => "lfp …".into(),
            _ => "a block of statements".into(),
        }
    }
}
