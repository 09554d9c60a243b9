//! From proofs to a file.

use rustc_hash::FxHashMap;

use super::format::{self, FORMAT, GenRef, TypeRef, VERSION};
use crate::checker::{Certificate, Lemma, Reason, Step};
use crate::diagram::{DefKind, Diagram, Equation, Gen, Instance, Side, Theory};
use crate::lang::{ClaimId, Type, TypeKind};
use crate::stack::deep;

/// The file for these proofs. A proof comes after those of the goals that it uses.
pub fn write<'a>(
    theory: &Theory,
    proofs: impl IntoIterator<Item = (ClaimId, &'a Certificate)>,
) -> serde_json::Result<Vec<u8>> {
    let document = format::Document {
        format: FORMAT.into(),
        version: VERSION,
        types: Vec::new(),
        generators: Vec::new(),
        goals: Vec::new(),
    };
    let mut writer = Writer { theory, document, types: FxHashMap::default(), generators: FxHashMap::default() };
    for (goal, proof) in proofs {
        let lemmas = proof.lemmas.iter().enumerate().map(|(index, lemma)| writer.lemma(lemma, index == 0)).collect();
        writer.document.goals.push(format::Goal { goal: theory.program()[goal].name.clone(), lemmas });
    }
    let mut bytes = serde_json::to_vec(&writer.document)?;
    bytes.push(b'\n');
    Ok(bytes)
}

struct Writer<'t, 'p> {
    theory: &'t Theory,
    document: format::Document<format::Lemma<&'p Step>>,
    types: FxHashMap<Type, TypeRef>,
    generators: FxHashMap<Gen, GenRef>,
}

impl<'p> Writer<'_, 'p> {
    fn lemma(&mut self, lemma: &'p Lemma, is_goal: bool) -> format::Lemma<&'p Step> {
        let in_file = is_goal || matches!(lemma.reason, Reason::Claim(_));
        let states = (!in_file).then(|| self.equation(&lemma.statement));
        let by = match &lemma.reason {
            Reason::Steps(steps) => format::Reason::Steps(steps.iter().collect()),
            Reason::Claim(instance) => format::Reason::Claim(self.claim(instance)),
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
            Reason::Evaluation => format::Reason::Evaluation,
        };
        format::Lemma { states, by }
    }

    fn claim(&mut self, instance: &Instance) -> format::Claim {
        let atoms = instance.atoms.iter().map(|&(atom, ty)| (self.ty(atom), self.ty(ty))).collect();
        format::Claim { name: self.theory.program()[instance.claim].name.clone(), atoms }
    }

    fn equation(&mut self, equation: &Equation) -> [format::Diagram; 2] {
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
        if let Some(&known) = self.generators.get(&generator) {
            return known;
        }
        let (theory, program) = (self.theory, self.theory.program());
        let entry = deep(|| match generator {
            Gen::Inject(side, ty) => Generator::Inject(side, self.ty(ty)),
            Gen::Fold(ty) => Generator::Fold(self.ty(ty)),
            Gen::Unfold(ty) => Generator::Unfold(self.ty(ty)),
            Gen::Assume(side, ty) => Generator::Assume(side, self.ty(ty)),
            Gen::Bottom(ty) => Generator::Bottom(self.ty(ty)),
            Gen::Op(op) => Generator::Op(program[op].name.clone()),
            Gen::Box(def) => match &theory[def].kind {
                DefKind::Case(sum, arms) => {
                    Generator::Case { sum: self.ty(*sum), arms: arms.each_ref().map(|arm| self.diagram(arm)).into() }
                }
                DefKind::Block(body) => Generator::Block(self.diagram(body).into()),
                DefKind::While(body) => Generator::While(self.diagram(body).into()),
                DefKind::Proc(proc, types) => Generator::Proc {
                    name: program[*proc].name.clone(),
                    types: types.iter().map(|&ty| self.ty(ty)).collect(),
                },
                DefKind::Lfp(instance, ordinal) => Generator::Lfp { claim: self.claim(instance), ordinal: *ordinal },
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
        self.generators.insert(generator, index);
        index
    }

    fn ty(&mut self, ty: Type) -> TypeRef {
        if let Some(&known) = self.types.get(&ty) {
            return known;
        }
        let entry = deep(|| match *ty.kind() {
            TypeKind::Unit => format::Type::Unit,
            // A goal has no parameters, so neither has its proof.
            TypeKind::Atom(ref name) | TypeKind::Param(ref name) => format::Type::Atom(name.clone()),
            TypeKind::Bound(index) => format::Type::Bound(index),
            TypeKind::Sum(a, b) => format::Type::Sum(self.ty(a), self.ty(b)),
            TypeKind::Tensor(a, b) => format::Type::Tensor(self.ty(a), self.ty(b)),
            TypeKind::Mu(body) => format::Type::Mu(self.ty(body)),
        });
        let index = TypeRef(self.document.types.len() as u32);
        self.document.types.push(entry);
        self.types.insert(ty, index);
        index
    }
}
