//! Random steps on random equations. Whatever step is accepted must be right in one awkward model.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::*;
use crate::checker::{Origin, Scope, State};
use crate::language::core::{Callee, OpId, ProcId, Relation, Type, Value, ValueKind};
use crate::language::diagram::{Diagram, Draft, Equation, Gen};
use crate::semantics::model::values::{all_on, element};
use crate::semantics::model::{Evaluator, Limits, Mixture, Model, Outcome, Weight};

const FILE: &str = "
    atom A
    type Boxed = mu X. bit
    op lossy : A -> A
    op peek : A -> A * bit
    op coin : I -> bit
    total op reset : A -> A
    total op fair : I -> bit
    proc not(b: bit) { case b of { left * -> b = tt | right * -> b = ff } }
    proc stall(b: bit) { while b do { skip } }
    proc wrap(b: bit) -> (w: Boxed) { w = fold b }
    proc open(w: Boxed) -> (b: bit) { b = unfold w }
    proc pick(b: bit, x: A) { if b then { x = lossy(x) } }
    proc keep(b: bit, x: A) -> (m: I + A) { case b of { left * -> discard x; m = left * | right * -> m = right x } }
    proc present(m: I + A) -> (b: bit) { case m of { left * -> b = ff | right _ -> b = tt } }
    proc hidden() -> (b: bit) { b = present(left *) }
";

/// Ops lose weight and toss coins, and so does discarding an element.
struct Awkward;

impl Model for Awkward {
    fn size(&self, _: &str) -> u32 {
        2
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Mixture> {
        let first = *input == element(0);
        let part = |parts| Weight::ratio(1, parts).expect("a weight");
        Some(match op {
            "lossy" => vec![(element(u32::from(first)), part(if first { 3 } else { 5 }))],
            "peek" => vec![(Value::new(ValueKind::Pair(input.clone(), Value::bit(first))), part(7))],
            "coin" => vec![(Value::bit(false), part(2)), (Value::bit(true), part(3))],
            "reset" => vec![(element(0), self.discard("A", u32::from(!first)))],
            _ => vec![(Value::bit(false), part(2)), (Value::bit(true), part(2))],
        })
    }

    fn discard(&self, _: &str, element: u32) -> Weight {
        if element == 0 { Weight::ONE } else { Weight::HALF }
    }
}

struct Fuzzer {
    theory: Theory,
    rng: Rng,
    generators: Vec<Gen>,
    /// `bit`, `A` and `I + A`.
    types: [Type; 3],
    /// Each holds in [`Awkward`].
    lemmas: Vec<Lemma>,
}

impl Fuzzer {
    fn new(seed: u64) -> Fuzzer {
        let mut theory = File::new(FILE).theory;
        let (program, atom) = (theory.program().clone(), Type::atom("A"));
        let types = [Type::bit(), atom, Type::sum(Type::unit(), atom)];
        let mut generators: Vec<Gen> = (0..program.ops.len() as u32).map(|op| Gen::Op(OpId(op))).collect();
        generators.extend((0..program.procs.len() as u32).map(|proc| theory.generic(Callee::Proc(ProcId(proc)))));
        let boxes: Vec<Diagram> = generators.iter().map(|&generator| theory.alone(generator)).collect();
        generators = theory.reachable(&boxes);
        generators.extend([Gen::Assume(Side::Left, types[0]), Gen::Assume(Side::Right, types[2])]);
        let mut fuzzer = Fuzzer { theory, rng: Rng::with_seed(seed), generators, types, lemmas: Vec::new() };
        let mut classes = FxHashMap::default();
        for _ in 0..300 {
            let (inputs, outputs) = (fuzzer.ports(2), fuzzer.ports(2));
            let Some(side) = fuzzer.diagram(&inputs, &outputs, 2) else { continue };
            let meaning: Vec<_> = fuzzer.meaning(&side).expect("few inputs").into_iter().map(|at| at.results).collect();
            let other = classes.insert((inputs, outputs, meaning), side.clone()).unwrap_or_else(|| side.clone());
            fuzzer.lemmas.push(Lemma {
                relation: Relation::Equal,
                statement: Equation::new(side, other),
                reason: Reason::Evaluation,
            });
        }
        fuzzer
    }

    fn ports(&mut self, most: usize) -> Vec<Type> {
        (0..self.rng.usize(0..=most)).map(|_| self.types[[0, 0, 1, 1, 2][self.rng.usize(0..5)]]).collect()
    }

    fn diagram(&mut self, inputs: &[Type], outputs: &[Type], most: usize) -> Option<Diagram> {
        let (mut draft, rng) = (Draft::new(inputs.to_vec()), &mut self.rng);
        let mut live: Vec<(Wire, Type)> = draft.input_wires().iter().zip(inputs.iter().copied()).collect();
        let read = |live: &mut Vec<(Wire, Type)>, types: &[Type], rng: &mut Rng| -> Option<Vec<Wire>> {
            let wire = |&ty: &Type| {
                let at = rng.choice((0..live.len()).filter(|&at| live[at].1 == ty).collect::<Vec<_>>())?;
                Some(if ty.is_classical() { live[at].0 } else { live.remove(at).0 })
            };
            types.iter().map(wire).collect()
        };
        for _ in 0..rng.usize(0..=most) {
            let generator = if rng.u8(0..50) == 0 { Gen::Bottom(Type::bit()) } else { *rng.choice(&self.generators)? };
            let (mut rest, types) = (live.clone(), self.theory.outputs(generator));
            if let Some(wires) = read(&mut rest, self.theory.inputs(generator), rng) {
                live = rest;
                live.extend(draft.push(generator, wires, types.len()).iter().zip(types.iter().copied()));
            }
        }
        Some(draft.finish(read(&mut live, outputs, rng)?))
    }

    /// The outcome on each input, if those are few.
    fn meaning(&self, diagram: &Diagram) -> Option<Vec<Outcome>> {
        let wrapped = |ty: &Type| ty.unfolded().unwrap_or(*ty);
        let rows = all_on(&diagram.inputs().iter().map(wrapped).collect::<Vec<_>>(), &Awkward, 64)?;
        let (budget, limits) = (Budget::unlimited(), Limits { fuel: 1 << 20, terms: 1 << 10, rounds: 64, states: 64 });
        let mut evaluator = Evaluator::new(&self.theory, &budget);
        let outcome = |row: Vec<Value>| {
            let fold = |(value, ty): (Value, &Type)| match ty.is_inductive() {
                true => Value::new(ValueKind::Fold(value)),
                false => value,
            };
            let row: Vec<Value> = row.into_iter().zip(diagram.inputs()).map(fold).collect();
            evaluator.evaluate(diagram, &row, &Awkward, limits).expect("an outcome")
        };
        Some(rows.into_iter().map(outcome).collect())
    }

    /// The meaning of each side of a state, which must be well formed.
    fn sides(&self, state: &State, outputs: &[Type]) -> Option<[Vec<Outcome>; 2]> {
        let inputs = all_wires(state).filter(|&wire| state.origin(wire) == Origin::Input).collect::<Vec<_>>();
        let types: Vec<Type> = inputs.iter().map(|&wire| state.ty(wire)).collect();
        let [left, right] = Side::BOTH.map(|side| {
            if state.is_bottom(side) {
                return self.meaning(&Diagram::bottom(types.clone(), outputs));
            }
            let mut draft = Draft::new(types.clone());
            let image = inputs.iter().copied().zip(draft.input_wires().iter()).collect();
            let mut copier = Copier { state, side, draft: &mut draft, image, started: Vec::new() };
            state.nodes().filter(|(_, scope)| scope.has(side)).for_each(|(node, _)| copier.node(node));
            let wires = state.outputs(side).map(|wire| copier.wire(wire)).collect();
            let diagram = draft.finish(wires);
            assert_eq!(diagram.validate(&self.theory).as_deref(), Ok(outputs));
            self.meaning(&diagram)
        });
        Some([left?, right?])
    }

    /// Some place for one side of a lemma, which is often not a match. It fixes the arguments that it needs.
    fn place(&mut self, state: &State, pattern: &Diagram, on: Scope, arguments: &mut [Wire]) -> Option<Place> {
        let (mut nodes, mut image) = (Vec::new(), vec![None; pattern.wire_count()]);
        for part in pattern.actions() {
            let fits = |&(node, scope): &(NodeId, Scope)| state.generator(node) == part.generator && scope.covers(on);
            let (node, _) = self.rng.choice(state.nodes().filter(fits).collect::<Vec<_>>())?;
            for (wire, read) in part.inputs.iter().zip(state.reads(node)) {
                arguments.get_mut(wire.index()).into_iter().for_each(|argument| *argument = read);
            }
            part.outputs.iter().zip(state.results(node).iter()).for_each(|(own, new)| image[own.index()] = Some(new));
            nodes.push(node);
        }
        let types = pattern.output_types(&self.theory);
        let output = |(wire, ty): (&Wire, Type)| {
            let known = image[wire.index()].or(arguments.get(wire.index()).copied());
            if self.rng.u8(0..5) > 0 { known.or_else(|| self.wire(state, ty)) } else { None }
        };
        Some(Place { nodes, outputs: pattern.outputs().iter().zip(types).map(output).collect() })
    }

    fn wire(&mut self, state: &State, ty: Type) -> Option<Wire> {
        let typed = all_wires(state).filter(|&wire| state.ty(wire) == ty && state.find(wire) == wire);
        self.rng.choice(typed.collect::<Vec<_>>())
    }

    fn step(&mut self, state: &State) -> Option<Step> {
        let live: Vec<NodeId> = state.nodes().map(|(node, _)| node).collect();
        let [node, other] = [(); 2].map(|()| self.rng.choice(&live).copied().unwrap_or(NodeId(0)));
        let wire = Wire(self.rng.u32(0..=state.wire_count() as u32));
        Some(match self.rng.u8(0..24) {
            0 => Step::Inline { node },
            1 => Step::Unroll { node },
            2 => Step::CaseLeft { node },
            3 => Step::CaseRight { node },
            4 => Step::FoldUnfold { node },
            5 => Step::CaseEta { wire },
            6 => Step::UnfoldFold { wire },
            7 => Step::Absorb { node },
            8 => Step::Discard { nodes: [node, other][self.rng.usize(0..2)..].into() },
            9 | 10 => Step::Merge { node, into: other },
            11 => Step::Share { node },
            12 => Step::Recall { node },
            13 | 14 => Step::Peel { nodes: [node, other].map(|node| (self.rng.u8(0..4) > 0).then_some(node)) },
            15 => Step::Reflexivity,
            kind => {
                let lemma = LemmaId(self.rng.u32(0..self.lemmas.len() as u32));
                let statement = self.lemmas[lemma.index()].statement.clone();
                let mut arguments: Vec<Wire> =
                    statement.inputs().iter().map(|&ty| self.wire(state, ty)).collect::<Option<_>>()?;
                let from = self.rng.choice(Side::BOTH)?;
                let on = self.rng.choice([Scope::Left, Scope::Right, Scope::Both])?;
                if kind < 20 {
                    let place = self.place(state, &statement[from], on, &mut arguments)?;
                    return Some(Step::Rewrite(Box::new(Rewrite { lemma, from, on, arguments, place })));
                }
                let [left, right] =
                    Side::BOTH.map(|side| self.place(state, &statement[side], side.into(), &mut arguments));
                let mut alignment = Box::new(Alignment { lemma, arguments, places: [left?, right?] });
                if kind == 20 {
                    return Some(Step::Cut(alignment));
                }
                alignment.places.iter_mut().for_each(|place| place.outputs.clear());
                Step::Instance(alignment)
            }
        })
    }

    /// Takes random steps on one random equation, and counts those that were accepted by their kind.
    fn walk(&mut self, accepted: &mut FxHashMap<std::mem::Discriminant<Step>, u32>) -> Option<()> {
        let (inputs, outputs) = (self.ports(3), self.ports(2));
        let left = self.diagram(&inputs, &outputs, 8)?;
        let right = if self.rng.bool() { left.clone() } else { self.diagram(&inputs, &outputs, 4)? };
        let equation = Equation::new(left, right);
        let (mut state, mut steps) = (State::new(&self.theory, &equation), Vec::new());
        let mut before = self.sides(&state, &outputs)?;
        for _ in 0..150 {
            let (Some(step), mark) = (self.step(&state), state.mark()) else { continue };
            if state.apply(&self.theory, &self.lemmas, &step).is_err() {
                state.rewind(mark);
                continue;
            }
            *accepted.entry(std::mem::discriminant(&step)).or_default() += 1;
            steps.push(step.clone());
            if step.closes() {
                assert!(agree(&before[0], &before[1]), "{equation:?}\n{steps:?}");
                break;
            }
            let mut after = self.sides(&state, &outputs)?;
            let sound = match step {
                Step::CaseEta { wire } if agree(&after[0], &after[1]) => {
                    state.rewind(mark);
                    state.take_case(&self.theory, wire, Side::Right).expect("the other case");
                    after = self.sides(&state, &outputs)?;
                    agree(&before[0], &before[1]) || !agree(&after[0], &after[1])
                }
                Step::CaseEta { .. } | Step::UnfoldFold { .. } | Step::Peel { .. } | Step::Cut(_) => {
                    agree(&before[0], &before[1]) || !agree(&after[0], &after[1])
                }
                _ => agree(&before[0], &after[0]) && agree(&before[1], &after[1]),
            };
            assert!(sound, "{equation:?}\n{steps:?}");
            before = after;
        }
        Some(())
    }
}

fn all_wires(state: &State) -> impl Iterator<Item = Wire> {
    (0..state.wire_count() as u32).map(Wire)
}

fn agree(first: &[Outcome], second: &[Outcome]) -> bool {
    first.len() == second.len() && first.iter().zip(second).all(|(a, b)| a.is_exact() && !a.certainly_differs(b))
}

/// Copies one side of a state into a diagram.
struct Copier<'a> {
    state: &'a State,
    side: Side,
    draft: &'a mut Draft,
    image: FxHashMap<Wire, Wire>,
    started: Vec<NodeId>,
}

impl Copier<'_> {
    fn wire(&mut self, wire: Wire) -> Wire {
        self.state.source(wire).into_iter().for_each(|node| self.node(node));
        *self.image.get(&wire).expect("no spent input, and no cycle")
    }

    fn node(&mut self, node: NodeId) {
        if !self.started.contains(&node) {
            self.started.push(node);
            let (state, generator) = (self.state, self.state.generator(node));
            assert!(generator.is_constructor() || state.scope(node).is_some_and(|scope| scope.has(self.side)));
            let reads: Vec<Wire> = state.reads(node).map(|wire| self.wire(wire)).collect();
            let results = self.draft.push(generator, reads, state.results(node).len());
            self.image.extend(state.results(node).iter().zip(results.iter()));
        }
    }
}

#[test]
fn every_accepted_step_is_sound() {
    let mut accepted = FxHashMap::default();
    for seed in crate::testing::seeds(4) {
        let mut fuzzer = Fuzzer::new(seed);
        (0..500).for_each(|_| _ = fuzzer.walk(&mut accepted));
    }
    println!("{} steps were accepted", accepted.values().sum::<u32>());
    assert_eq!(accepted.len(), 17, "some kind of step was never taken");
}
