//! From proofs to a file.

use rustc_hash::FxHashMap;

use super::format::{self, FORMAT, GenRef, PLAIN, TypeRef, VERSION};
use crate::checker::{Certificate, Lemma, Reason, Step};
use crate::diagram::{Arguments, DefKind, Diagram, Equation, Gen, Instance, Side, Site, Theory};
use crate::lang::{BuiltIn, ClaimId, Name, Number, OpKind, Type, TypeKind, Unit};
use crate::stack::deep;

/// The file for these proofs. A proof comes after those of the goals that it uses.
pub fn write<'a>(
    theory: &Theory,
    proofs: impl IntoIterator<Item = (ClaimId, &'a Certificate)>,
) -> serde_json::Result<Vec<u8>> {
    write_over(&[theory], proofs.into_iter().map(|(goal, proof)| (0, goal, proof)))
}

/// The same for proofs over several theories of one program, each with the position of its own.
pub fn write_over<'a>(
    theories: &[&Theory],
    proofs: impl IntoIterator<Item = (usize, ClaimId, &'a Certificate)>,
) -> serde_json::Result<Vec<u8>> {
    let mut document = format::Document {
        format: FORMAT.into(),
        version: if theories.iter().all(|theory| theory.program().is_plain()) { PLAIN } else { VERSION },
        laws: Vec::new(),
        types: Vec::new(),
        generators: Vec::new(),
        goals: Vec::new(),
    };
    let mut types = FxHashMap::default();
    let mut generators = vec![FxHashMap::default(); theories.len()];
    for (at, goal, proof) in proofs {
        let theory = theories[at];
        let mut writer = Writer { theory, document: &mut document, types: &mut types, generators: &mut generators[at] };
        let lemmas = proof.lemmas.iter().enumerate().map(|(index, lemma)| writer.lemma(lemma, index == 0)).collect();
        writer.document.goals.push(format::Goal { goal: theory.program()[goal].name.clone(), lemmas });
    }
    let mut bytes = serde_json::to_vec(&document)?;
    bytes.push(b'\n');
    Ok(bytes)
}

fn number(number: &Number) -> format::Number {
    let unit = |unit: &Unit| match unit {
        Unit::Symbol(name) => format::Unit::Symbol(name.clone()),
        Unit::Pi => format::Unit::Pi,
        Unit::One => format::Unit::One,
    };
    number.terms().iter().map(|term| (unit(&term.0), term.1.to_string())).collect()
}

struct Writer<'t, 'p> {
    theory: &'t Theory,
    document: &'t mut format::Document<format::Lemma<&'p Step>>,
    types: &'t mut FxHashMap<Type, TypeRef>,
    generators: &'t mut FxHashMap<Gen, GenRef>,
}

impl<'p> Writer<'_, 'p> {
    fn lemma(&mut self, lemma: &'p Lemma, is_goal: bool) -> format::Lemma<&'p Step> {
        let in_file = is_goal || matches!(lemma.reason, Reason::Claim(_) | Reason::Schema(_));
        let states = (!in_file).then(|| self.equation(&lemma.statement));
        let by = match &lemma.reason {
            Reason::Steps(steps) => format::Reason::Steps(steps.iter().collect()),
            Reason::Claim(instance) => format::Reason::Claim(self.claim(instance)),
            Reason::Schema(used) => {
                self.document.version = VERSION;
                format::Reason::Schema {
                    claim: self.claim(&used.instance),
                    total: used.total.clone(),
                    proof: used.proof,
                }
            }
            Reason::Brackets(cited) => {
                self.document.version = VERSION;
                format::Reason::Brackets(cited.clone())
            }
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
            Reason::Reorder(order) => {
                self.document.version = VERSION;
                format::Reason::Reorder(order.clone())
            }
            Reason::Bisimulation(equivalences) => {
                self.document.version = VERSION;
                format::Reason::Bisimulation(equivalences.clone())
            }
            Reason::Paths(argument) => {
                self.document.version = VERSION;
                format::Reason::Paths(argument.clone())
            }
        };
        format::Lemma { states, by }
    }

    fn claim(&mut self, instance: &Instance) -> format::Claim {
        let atoms = instance.atoms.iter().map(|&(atom, ty)| (self.ty(atom), self.ty(ty))).collect();
        let format::Call { name, types, maps, numbers } =
            self.call(&self.theory.program()[instance.claim].name, &instance.arguments);
        format::Claim { name, atoms, types, maps, numbers }
    }

    fn call(&mut self, name: &Name, Arguments { types, maps, numbers }: &Arguments) -> format::Call {
        let types = types.iter().map(|&ty| self.ty(ty)).collect();
        let maps: Vec<_> = maps.iter().map(|map| self.diagram(map)).collect();
        if !maps.is_empty() || !numbers.is_empty() {
            self.document.version = VERSION;
        }
        format::Call { name: self.name(name), types, maps, numbers: numbers.iter().map(number).collect() }
    }

    /// The name of an item. If it is a law's, the document gets the law's file.
    fn name(&mut self, name: &Name) -> Name {
        if let Some(file) = self.theory.program().laws.iter().find(|file| name.starts_with(&*file.qualified("")))
            && self.document.laws.iter().all(|held| held.0 != file.name)
        {
            self.document.version = VERSION;
            self.document.laws.push((file.name.clone(), file.text.clone()));
        }
        name.clone()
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
        let is_parameter = matches!(generator, Gen::Op(op) if matches!(program[op].kind, OpKind::Parameter(_)));
        let is_new_gate =
            matches!(generator, Gen::Op(op) if BuiltIn::of(&program[op]).is_some_and(|op| !op.is_plain()));
        if is_parameter || is_new_gate || matches!(entry, Generator::OpAt(_) | Generator::ProcLfp { .. }) {
            self.document.version = VERSION;
        }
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
        if matches!(entry, format::Type::Param(_) | format::Type::Applied(..)) {
            self.document.version = VERSION;
        }
        let index = TypeRef(self.document.types.len() as u32);
        self.document.types.push(entry);
        self.types.insert(ty, index);
        index
    }
}
