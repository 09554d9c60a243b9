//! From proofs to a file.

use rustc_hash::FxHashMap;

use super::format::{self, FORMAT, GenRef, TypeRef, VERSION};
use crate::checker::{Bounding, Certificate, Lemma, Reason, Step};
use crate::language::core::{ClaimId, Moves, Name, Number, Type, TypeKind, Unit};
use crate::language::diagram::{Arguments, DefKind, Diagram, Equation, Gen, Instance, Side, Site, Theory};
use crate::stack::deep;

/// The proof of one goal, over the boxes of some theory of its file.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub theory: &'a Theory,
    pub goal: ClaimId,
    pub proof: &'a Certificate,
    /// With this, the proof is of the moved goal, or has no lemma.
    pub bounding: Option<&'a Bounding>,
}

impl<'a> Entry<'a> {
    pub fn exact(theory: &'a Theory, goal: ClaimId, proof: &'a Certificate) -> Self {
        Entry { theory, goal, proof, bounding: None }
    }
}

/// The file for these proofs. A proof comes after those of the goals that it uses.
pub fn write<'a>(entries: impl IntoIterator<Item = Entry<'a>>) -> serde_json::Result<Vec<u8>> {
    let mut document = format::Document {
        format: FORMAT.into(),
        version: VERSION,
        laws: Vec::new(),
        types: Vec::new(),
        generators: Vec::new(),
        goals: Vec::new(),
    };
    let mut numbering = Numbering::default();
    for Entry { theory, goal, proof, bounding } in entries {
        let mut writer = Writer { theory, document: &mut document, numbering: &mut numbering };
        let lemmas = proof.lemmas.iter().enumerate().map(|(index, lemma)| writer.lemma(lemma, index == 0)).collect();
        let goal = theory.program()[goal].name.clone();
        let within = bounding.map(|bounding| match bounding {
            Bounding::Moves(moves) => within(moves),
            Bounding::Matrices => format::Within::Matrices,
            Bounding::Windows(plan) => format::Within::Windows(plan.clone()),
        });
        document.goals.push(format::Goal { goal, within, lemmas });
    }
    let mut bytes = serde_json::to_vec(&document)?;
    bytes.push(b'\n');
    Ok(bytes)
}

pub(super) fn within(Moves { mark, angles }: &Moves) -> format::Within {
    format::Within::Moves { mark: *mark, angles: angles.iter().map(|(from, to)| [number(from), number(to)]).collect() }
}

pub(super) fn number(number: &Number) -> format::Number {
    let unit = |unit: &Unit| match unit {
        Unit::Symbol(name) => format::Unit::Symbol(name.clone()),
        Unit::Pi => format::Unit::Pi,
        Unit::One => format::Unit::One,
    };
    number.terms().iter().map(|term| (unit(&term.0), term.1.to_string())).collect()
}

/// The places in the tables of what has been written.
#[derive(Default)]
pub(super) struct Numbering {
    types: FxHashMap<Type, TypeRef>,
    /// Each theory numbers its boxes in its own way. It is known by its address.
    generators: FxHashMap<(*const Theory, Gen), GenRef>,
}

/// Adds to the tables of a document.
pub(super) struct Writer<'t, L> {
    pub theory: &'t Theory,
    pub document: &'t mut format::Document<L>,
    pub numbering: &'t mut Numbering,
}

impl<L> Writer<'_, L> {
    fn lemma<'p>(&mut self, lemma: &'p Lemma, is_goal: bool) -> format::Lemma<&'p Step> {
        let in_file = is_goal || matches!(lemma.reason, Reason::Claim(_) | Reason::Schema(_));
        let states = (!in_file).then(|| self.equation(&lemma.statement));
        let by = match &lemma.reason {
            Reason::Steps(steps) => format::Reason::Steps(steps.iter().collect()),
            Reason::Claim(instance) => format::Reason::Claim(self.claim(instance)),
            Reason::Schema(used) => format::Reason::Schema {
                claim: self.claim(&used.instance),
                total: used.total.clone(),
                premises: used.premises.clone(),
                proof: used.proof,
            },
            Reason::Brackets(cited) => format::Reason::Brackets(cited.clone()),
            Reason::Chain(links) => format::Reason::Chain(links.clone()),
            Reason::Antisymmetry(halves) => format::Reason::Antisymmetry(*halves),
            Reason::Hypothesis { approximant, base } => {
                format::Reason::Hypothesis { approximant: self.generator(Gen::Box(*approximant)), base: base.clone() }
            }
            Reason::Induction { approximant, base, step } => format::Reason::Induction {
                approximant: self.generator(Gen::Box(*approximant)),
                base: base.clone(),
                step: step.clone(),
            },
            Reason::Automaton { premises, equivalences, memory } => format::Reason::Automaton {
                premises: premises.clone(),
                equivalences: equivalences.clone(),
                memory: *memory,
            },
            Reason::Traces => format::Reason::Traces,
            Reason::Evaluation => format::Reason::Evaluation,
            Reason::Reorder(order) => format::Reason::Reorder(order.clone()),
            Reason::Bisimulation(equivalences) => format::Reason::Bisimulation(equivalences.clone()),
            Reason::Paths(argument) => format::Reason::Paths(argument.clone()),
        };
        format::Lemma { states, relation: lemma.relation, by }
    }

    fn claim(&mut self, instance: &Instance) -> format::Claim {
        let atoms = instance.atoms.iter().map(|&(atom, ty)| (self.ty(atom), self.ty(ty))).collect();
        let format::Call { name, types, maps, numbers } =
            self.call(&self.theory.program()[instance.claim].name, &instance.arguments);
        format::Claim { name, atoms, types, maps, numbers }
    }

    fn call(&mut self, name: &Name, Arguments { types, maps, numbers }: &Arguments) -> format::Call {
        let types = types.iter().map(|&ty| self.ty(ty)).collect();
        let maps = maps.iter().map(|map| self.diagram(map)).collect();
        format::Call { name: self.name(name), types, maps, numbers: numbers.iter().map(number).collect() }
    }

    /// The name of an item. If it is a law's, the document gets the law's file.
    fn name(&mut self, name: &Name) -> Name {
        if let Some(file) = self.theory.program().laws.iter().find(|file| name.starts_with(&*file.qualified("")))
            && self.document.laws.iter().all(|held| held.0 != file.name)
        {
            self.document.laws.push((file.name.clone(), file.text.clone()));
        }
        name.clone()
    }

    pub fn equation(&mut self, equation: &Equation) -> [format::Diagram; 2] {
        Side::BOTH.map(|side| self.diagram(&equation[side]))
    }

    fn diagram(&mut self, diagram: &Diagram) -> format::Diagram {
        format::Diagram {
            inputs: diagram.inputs().iter().map(|&ty| self.ty(ty)).collect(),
            nodes: diagram.nodes().map(|node| (self.generator(node.generator), node.inputs.to_vec())).collect(),
            outputs: diagram.outputs().to_vec(),
        }
    }

    fn generator(&mut self, generator: Gen) -> GenRef {
        use format::Generator;
        if let Some(&known) = self.numbering.generators.get(&(self.theory, generator)) {
            return known;
        }
        let (theory, program) = (self.theory, self.theory.program());
        let entry = deep(|| match generator {
            Gen::Inject(side, ty) => Generator::Inject(side, self.ty(ty)),
            Gen::Fold(ty) => Generator::Fold(self.ty(ty)),
            Gen::Unfold(ty) => Generator::Unfold(self.ty(ty)),
            Gen::Assume(side, ty) => Generator::Assume(side, self.ty(ty)),
            Gen::Bottom(ty) => Generator::Bottom(self.ty(ty)),
            Gen::Op(op) => Generator::Op(self.name(&program[op].name)),
            Gen::Box(def) => match &theory[def].kind {
                DefKind::Case(sum, arms) => {
                    Generator::Case { sum: self.ty(*sum), arms: arms.each_ref().map(|arm| self.diagram(arm)).into() }
                }
                DefKind::Block(body) => Generator::Block(self.diagram(body).into()),
                DefKind::While(body) => Generator::While(self.diagram(body).into()),
                DefKind::Proc(proc, arguments) => Generator::Proc(self.call(&program[*proc].name, arguments)),
                DefKind::Op(op, arguments) => Generator::OpAt(self.call(&program[*op].name, arguments)),
                &DefKind::Lfp(ref site, ordinal) => match &**site {
                    Site::Claim(instance) => Generator::Lfp { claim: self.claim(instance), ordinal },
                    &Site::Premise(ref instance, premise) => {
                        Generator::PremiseLfp { claim: self.claim(instance), premise, ordinal }
                    }
                    Site::Proc(proc, arguments) => {
                        Generator::ProcLfp { proc: self.call(&program[*proc].name, arguments), ordinal }
                    }
                },
                DefKind::Approximant(induction, position) => Generator::Approximant {
                    equations: induction.equations.iter().map(|equation| self.equation(equation)).collect(),
                    boxes: induction
                        .boxes
                        .iter()
                        .map(|&(def, rounds)| (self.generator(Gen::Box(def)), rounds))
                        .collect(),
                    position: *position,
                },
            },
        });
        let index = GenRef(self.document.generators.len() as u32);
        self.document.generators.push(entry);
        self.numbering.generators.insert((theory, generator), index);
        index
    }

    fn ty(&mut self, ty: Type) -> TypeRef {
        if let Some(&known) = self.numbering.types.get(&ty) {
            return known;
        }
        let entry = deep(|| match *ty.kind() {
            TypeKind::Unit => format::Type::Unit,
            TypeKind::Atom(ref name, _) => format::Type::Atom(name.clone()),
            TypeKind::Param(ref name, _) if ty.is_classical() => format::Type::ClassicalParam(name.clone()),
            TypeKind::Param(ref name, _) => format::Type::Param(name.clone()),
            TypeKind::Applied(ref name, ..) => format::Type::Applied(
                name.clone(),
                ty.arguments().into_iter().map(|argument| self.ty(argument)).collect(),
            ),
            TypeKind::Bound(index) => format::Type::Bound(index),
            TypeKind::Sum(a, b) => format::Type::Sum(self.ty(a), self.ty(b)),
            TypeKind::Tensor(a, b) => format::Type::Tensor(self.ty(a), self.ty(b)),
            TypeKind::Mu(body) => format::Type::Mu(self.ty(body)),
        });
        let index = TypeRef(self.document.types.len() as u32);
        self.document.types.push(entry);
        self.numbering.types.insert(ty, index);
        index
    }
}
