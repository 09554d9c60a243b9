//! What is read back type-checks, and denotes what the diagram does.

use std::path::Path;
use std::sync::Arc;

use super::Signature;
use crate::budget::Budget;
use crate::language::core::{Callee, ClaimId, OpId, ProcId, Type, Variable};
use crate::language::diagram::{Arguments, DefKind, Diagram, Draft, Equation, Gen, Side, Style, Theory, Wire};
use crate::readers::typing::load_text;

type Cases = Vec<(Signature, Arc<Diagram>)>;

/// The nodes of a diagram and of its cases and loops.
fn size(theory: &Theory, diagram: &Diagram) -> usize {
    let inside = |generator: Gen| match generator.def().map(|def| &theory[def].kind) {
        Some(DefKind::Case(_, arms)) => 1 + arms.iter().map(|arm| size(theory, arm)).sum::<usize>(),
        Some(DefKind::While(body)) => 1 + size(theory, body),
        Some(DefKind::Block(body)) => size(theory, body),
        _ => 1,
    };
    diagram.nodes().map(|node| inside(node.generator)).sum()
}

/// Prints the diagrams that `build` makes, loads the text, and compares each with what it now denotes.
fn check(text: &str, style: Style, no_larger: bool, build: impl Fn(&mut Theory) -> Cases) {
    let theory = |text: &str| match load_text("test.aff", text) {
        Ok(program) => Theory::new(Arc::new(program), style),
        Err(error) => panic!("{}", error.render(false)),
    };
    let (mut before, mut goals) = (theory(text), Vec::new());
    for (index, (signature, diagram)) in build(&mut before).into_iter().enumerate() {
        goals.push(
            signature
                .goal(&before, &format!("read{index}"), &Equation([diagram.clone(), diagram]), Default::default())
                .unwrap(),
        );
    }
    let mut after = theory(&format!("{text}\n{}", goals.join("\n")));
    for (index, (signature, diagram)) in build(&mut after).into_iter().enumerate() {
        let claim = after.program().claim(&format!("read{index}")).unwrap();
        let [read, _] = after.claim(claim).0;
        if no_larger && matches!(signature, Signature::Variables(..)) {
            assert!(size(&after, &read) <= size(&after, &diagram), "{}", goals[index]);
        }
        let equation = Equation([diagram, read]);
        assert_eq!(equation.validate(&after), Ok(()), "{}", goals[index]);
        if let Some(counterexample) = crate::search::refuter::quick(&after, claim, &equation, &Budget::unlimited()) {
            panic!("{}\n{counterexample}", goals[index]);
        }
    }
}

#[test]
fn every_side_of_every_sample() {
    for file in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/goals")).unwrap() {
        let path = file.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "aff") {
            continue;
        }
        // Axioms would only leave fewer models to compare in.
        let text = std::fs::read_to_string(path).unwrap().replace("\naxiom ", "\ngoal ");
        let claims = load_text("test.aff", &text).unwrap().claims.len() as u32;
        for style in [Style::AsWritten, Style::Compact] {
            check(&text, style, true, |theory| {
                let mut cases = Cases::new();
                for claim in (0..claims).map(ClaimId) {
                    let signature = Signature::of_claim(theory.program(), claim);
                    for side in theory.claim(claim).0 {
                        cases.extend([(signature.objects(), side.clone()), (signature.clone(), side)]);
                    }
                }
                cases
            });
        }
    }
}

#[test]
fn an_operand_consumes_what_cannot_be_copied() {
    let text = "atom S  op t : S -> bit
        goal g (s: S, b: bit, n: Nat) -> (r: bit) { r = b && n < 3 || t(s); discard b, n } = { r = b || t(s); discard b, n }";
    check(text, Style::Compact, true, |theory| {
        let signature = Signature::of_claim(theory.program(), ClaimId(0));
        theory.claim(ClaimId(0)).0.map(|side| (signature.clone(), side)).into()
    });
}

/// Callables that hide structure maps and made-up names, and that need regrouping or type arguments.
const PRELUDE: &str = "
    atom A
    op g : A -> A * bit
    total op swap : (A * I) * bit -> bit * A
    total op id : I -> A
    total op d : I -> (bit * Nat) * (A + bit)
    op b1 : Nat * List(bit) -> I
    proc flip<X, Y>(x: X, y: Y) -> (y: Y, x: X) { skip }
    proc none<X>() -> (xs: List(X)) { xs = [] }";

struct Random<'a>(&'a mut Theory, fastrand::Rng);

impl Random<'_> {
    fn ty(&mut self, depth: u32) -> Type {
        match self.1.usize(..if depth == 0 { 5 } else { 9 }) {
            0 => Type::unit(),
            1 => Type::atom("A"),
            2 => Type::nat(),
            3 | 4 => Type::bit(),
            5 => Type::list(self.ty(depth - 1)),
            6 => Type::sum(self.ty(depth - 1), self.ty(depth - 1)),
            _ => Type::tensor(self.ty(depth - 1), self.ty(depth - 1)),
        }
    }

    /// A wire of this type, from the pool or newly made.
    fn wire(&mut self, draft: &mut Draft, pool: &mut Vec<(Wire, Type)>, ty: Type, fuel: u32) -> Wire {
        let fitting = self.1.choice((0..pool.len()).filter(|&at| pool[at].1 == ty).collect::<Vec<_>>());
        if let Some(at) = fitting
            && self.1.usize(..6) > 0
        {
            return if ty.is_classical() && self.1.bool() { pool[at].0 } else { pool.remove(at).0 };
        }
        let generator = match (ty.summands(), ty.unfolded()) {
            (Some(_), _) => Gen::Inject(if fuel > 0 && self.1.usize(..3) > 0 { Side::Right } else { Side::Left }, ty),
            (_, Some(_)) => Gen::Fold(ty),
            _ => Gen::Op(OpId(2)),
        };
        self.push(draft, pool, generator, fuel.saturating_sub(1))[0].0
    }

    fn push(
        &mut self,
        draft: &mut Draft,
        pool: &mut Vec<(Wire, Type)>,
        generator: Gen,
        fuel: u32,
    ) -> Vec<(Wire, Type)> {
        let (inputs, outputs) = (self.0.inputs(generator).to_vec(), self.0.outputs(generator).to_vec());
        let inputs: Vec<Wire> = inputs.into_iter().map(|ty| self.wire(draft, pool, ty, fuel)).collect();
        draft.push(generator, inputs, outputs.len()).iter().zip(outputs).collect()
    }

    fn diagram(&mut self, inputs: &[Type], outputs: &[Type], depth: u32) -> Arc<Diagram> {
        let mut draft = Draft::new(inputs.to_vec());
        let mut pool: Vec<(Wire, Type)> = draft.input_wires().iter().zip(inputs.iter().copied()).collect();
        for _ in 0..self.1.usize(..5) {
            let (a, b) = (self.ty(1), self.ty(1));
            let sum = if self.1.bool() { Type::bit() } else { Type::sum(a, b) };
            let context: Vec<Type> = pool.iter().map(|it| it.1).filter(|_| self.1.bool()).collect();
            let kind = match self.1.usize(..if depth == 0 { 20 } else { 36 }) {
                0..8 => Err(Gen::Op(OpId(self.1.u32(..5)))),
                8..11 => Err(self.0.call(Callee::Proc(ProcId(0)), Arguments::of_types(&[a, b])).unwrap()),
                11 => Err(self.0.call(Callee::Proc(ProcId(1)), Arguments::of_types(&[a])).unwrap()),
                12..14 => Err(Gen::Unfold(Type::list(a))),
                14..16 => Err(Gen::Fold(Type::list(a))),
                16..18 => Err(Gen::Inject(Side::Right, sum)),
                18 => Err(Gen::Assume(Side::Right, sum)),
                19 if depth < 2 => Err(Gen::Bottom(a)),
                19 => continue,
                20..23 => Ok(DefKind::Block(self.diagram(&context, a.wires(), depth - 1))),
                23..26 => {
                    let state = [&[Type::bit()], &context[..]].concat();
                    Ok(DefKind::While(self.diagram(&state, &state, depth - 1)))
                }
                _ => {
                    let results = [self.ty(1).wires(), &context[..context.len() / 2]].concat();
                    let arm = |summand: Type| self.diagram(&[summand.wires(), &context].concat(), &results, depth - 1);
                    Ok(DefKind::Case(sum, sum.summands().unwrap().map(arm)))
                }
            };
            let generator = kind.map_or_else(|plain| plain, |kind| Gen::Box(self.0.intern(kind).unwrap()));
            let made = self.push(&mut draft, &mut pool, generator, 6);
            pool.extend(made);
        }
        let outputs = outputs.iter().map(|&ty| self.wire(&mut draft, &mut pool, ty, 6)).collect();
        Arc::new(draft.finish(outputs))
    }

    fn variables(&mut self) -> Vec<Variable> {
        let mut names = ["x", "y", "b1", "n1"];
        self.1.shuffle(&mut names);
        names[..self.1.usize(..5)].iter().map(|&name| Variable { name: name.into(), ty: self.ty(2) }).collect()
    }
}

#[test]
fn random_diagrams() {
    for seed in 0..15 {
        check(PRELUDE, Style::AsWritten, false, |theory| {
            let mut random = Random(theory, fastrand::Rng::with_seed(seed));
            let case = |_| {
                let (inputs, outputs) = (random.variables(), random.variables());
                let wires = |vars: &[Variable]| vars.iter().flat_map(|var| var.ty.wires()).copied().collect::<Vec<_>>();
                let diagram = random.diagram(&wires(&inputs), &wires(&outputs), 2);
                let signature = Signature::Variables(inputs, outputs);
                [(signature.objects(), diagram.clone()), (signature, diagram)]
            };
            (0..40).flat_map(case).collect()
        });
    }
}
