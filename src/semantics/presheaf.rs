//! The paper's presheaf model, in which a program builds a string diagram.
//!
//! The base category is that of diagrams of ops, and an atom is its representable. So a value is a shape with a wire at
//! each of its atoms, and a call of an op adds a box. Tests, loops and calls of procedures depend on the shape alone, and
//! leave no trace. What an op returns is a wire and has no shape, so it cannot be tested.

use crate::budget::{Budget, Exhausted, Meter};
use crate::language::core::{Place, ProcId, Program, Term, Type, TypeKind, Value, ValueKind};
use crate::language::diagram::{DefKind, Diagram, Draft, Gen, Side, Theory, Wire};
use crate::semantics::model::values::{element, inject, pack, summand, unpack};
use crate::stack::deep;

/// Why a run built no diagram.
#[derive(Debug)]
pub enum Unbuilt {
    /// It reached `⊥`.
    Diverges,
    Tested(Box<Test>),
    Exhausted(Exhausted),
    Mistyped,
}

impl From<Exhausted> for Unbuilt {
    fn from(limit: Exhausted) -> Unbuilt {
        Unbuilt::Exhausted(limit)
    }
}

/// A test of a wire.
#[derive(Debug)]
pub struct Test {
    /// The op that the wire comes from, or else the number of the input wire.
    pub source: Result<Gen, usize>,
    /// The innermost procedure around it.
    pub proc: Option<ProcId>,
    /// The way to it from the body of that, innermost first.
    path: Vec<Turn>,
}

/// One of the tests and loops on a sheet.
#[derive(Debug)]
struct Turn {
    ordinal: usize,
    count: usize,
    arm: Side,
}

impl Test {
    /// The statement that makes it. A morphism that is passed in brings tests of its own, and then it is the nearest
    /// statement around it that is certain.
    pub fn place(&self, program: &Program) -> Option<Place> {
        let (mut terms, mut found) = (&program[self.proc?].body.terms[..], None);
        for turn in self.path.iter().rev() {
            let tests = Vec::from_iter(terms.iter().filter_map(|term| match term {
                Term::Case { arms, place, .. } => Some((*place, &arms[turn.arm].terms[..])),
                Term::While { body, place, .. } => Some((*place, &body[..])),
                _ => None,
            }));
            if tests.len() != turn.count {
                break;
            }
            (found, terms) = (Some(tests[turn.ordinal].0), tests[turn.ordinal].1);
        }
        found
    }
}

/// A diagram, and what its output wires are the atoms of.
pub struct Built {
    pub diagram: Diagram,
    /// A value for each output wire of what was run. The diagram's outputs are numbered from 0 in them.
    pub outputs: Vec<Value>,
}

/// Runs a generator on values in which wires of these types are numbered from 0.
pub fn build(
    theory: &Theory,
    generator: Gen,
    wires: Vec<Type>,
    inputs: Vec<Value>,
    budget: &Budget,
) -> Result<Built, Unbuilt> {
    let sources = (0..wires.len()).map(Err).collect();
    let mut builder = Builder { theory, draft: Draft::new(wires), sources, meter: Meter::new(budget) };
    let mut ends = Vec::new();
    let outputs = builder.node(generator, inputs)?;
    let outputs = outputs.iter().map(|value| builder.renumbered(value, &mut ends)).collect::<Result<_, _>>()?;
    Ok(Built { diagram: builder.draft.finish(ends), outputs })
}

struct Builder<'a> {
    theory: &'a Theory,
    draft: Draft,
    /// For each wire, as in [`Test::source`].
    sources: Vec<Result<Gen, usize>>,
    meter: Meter,
}

type Values = Result<Vec<Value>, Unbuilt>;

impl Builder<'_> {
    fn sheet(&mut self, sheet: &Diagram, mut values: Vec<Value>) -> Values {
        for (at, node) in sheet.nodes().enumerate() {
            let inputs = node.inputs.iter().map(|wire| values[wire.index()].clone()).collect();
            let mut outputs = deep(|| self.node(node.generator, inputs));
            if let Err(Unbuilt::Tested(test)) = &mut outputs
                && test.proc.is_none()
                && let Some(turn) = test.path.last_mut()
            {
                let is_test = |generator: Gen| {
                    generator
                        .def()
                        .is_some_and(|def| matches!(self.theory[def].kind, DefKind::Case(..) | DefKind::While(_)))
                };
                let tests = |nodes| sheet.nodes().take(nodes).filter(|node| is_test(node.generator)).count();
                // Nothing leads into an `lfp`, which no statement writes.
                let count = if is_test(node.generator) { tests(usize::MAX) } else { usize::MAX };
                (turn.ordinal, turn.count) = (tests(at), count);
            }
            values.extend(outputs?);
        }
        Ok(sheet.outputs().iter().map(|wire| values[wire.index()].clone()).collect())
    }

    fn node(&mut self, generator: Gen, inputs: Vec<Value>) -> Values {
        self.meter.spend(8 + inputs.len())?;
        let theory = self.theory;
        let def = match generator {
            Gen::Inject(side, sum) => {
                let ty = sum.summands().ok_or(Unbuilt::Mistyped)?[side];
                return Ok(vec![inject(side, pack(ty, &mut inputs.into_iter()))]);
            }
            Gen::Fold(ty) => {
                let layer = ty.unfolded().ok_or(Unbuilt::Mistyped)?;
                return Ok(vec![Value::new(ValueKind::Fold(pack(layer, &mut inputs.into_iter())))]);
            }
            Gen::Unfold(ty) => {
                return match (inputs[0].kind(), ty.unfolded()) {
                    (ValueKind::Fold(value), Some(layer)) => spread(layer, value),
                    (&ValueKind::Atom(wire), _) => self.add(generator, &inputs, self.sources[wire as usize]),
                    _ => Err(Unbuilt::Mistyped),
                };
            }
            Gen::Bottom(_) => return Err(Unbuilt::Diverges),
            Gen::Assume(..) => return Err(Unbuilt::Mistyped),
            Gen::Op(_) => return self.add(generator, &inputs, Ok(generator)),
            Gen::Box(def) => &theory[def],
        };
        match (&def.kind, &def.body) {
            (DefKind::Case(sum, arms), _) => {
                let (side, value) = self.test(&inputs[0]).map_err(|why| why.inside(Side::Left))?;
                let mut values = spread(sum.summands().ok_or(Unbuilt::Mistyped)?[side], value)?;
                values.extend_from_slice(&inputs[1..]);
                self.sheet(&arms[side], values).map_err(|why| why.inside(side))
            }
            (DefKind::While(body), _) => self.repeat(body, inputs).map_err(|why| why.inside(Side::Left)),
            (kind, Some(body)) => self.sheet(body, inputs).map_err(|mut why| {
                if let (Unbuilt::Tested(test), &DefKind::Proc(proc, _)) = (&mut why, kind) {
                    test.proc.get_or_insert(proc);
                }
                why
            }),
            (_, None) => self.add(generator, &inputs, Ok(generator)),
        }
    }

    fn repeat(&mut self, body: &Diagram, mut values: Vec<Value>) -> Values {
        while self.test(&values[0])?.0 == Side::Right {
            self.meter.spend(8)?;
            values = self.sheet(body, values)?;
        }
        Ok(values)
    }

    fn test<'v>(&self, value: &'v Value) -> Result<(Side, &'v Value), Unbuilt> {
        summand(value).ok_or_else(|| match *value.kind() {
            ValueKind::Atom(wire) => {
                Unbuilt::Tested(Box::new(Test { source: self.sources[wire as usize], proc: None, path: Vec::new() }))
            }
            _ => Unbuilt::Mistyped,
        })
    }

    /// Adds a box.
    fn add(&mut self, generator: Gen, inputs: &[Value], source: Result<Gen, usize>) -> Values {
        let typed = self.theory.inputs(generator).iter().zip(inputs);
        let wires: Vec<Wire> = typed.map(|(&ty, value)| self.wire(ty, value)).collect::<Result<_, _>>()?;
        let outputs = self.draft.push(generator, wires, self.theory.outputs(generator).len());
        self.sources.extend(outputs.iter().map(|_| source));
        Ok(outputs.iter().map(|wire| element(wire.0)).collect())
    }

    /// The wire that carries a value. A shape that is given to an op is built in the diagram.
    fn wire(&mut self, ty: Type, value: &Value) -> Result<Wire, Unbuilt> {
        self.meter.spend(8)?;
        let (constructor, parts) = match (value.kind(), ty.kind(), ty.unfolded()) {
            (&ValueKind::Atom(wire), ..) => return Ok(Wire(wire)),
            (ValueKind::Left(inner), &TypeKind::Sum(left, _), _) => (Gen::Inject(Side::Left, ty), spread(left, inner)?),
            (ValueKind::Right(inner), &TypeKind::Sum(_, right), _) => {
                (Gen::Inject(Side::Right, ty), spread(right, inner)?)
            }
            (ValueKind::Fold(inner), _, Some(layer)) => (Gen::Fold(ty), spread(layer, inner)?),
            _ => return Err(Unbuilt::Mistyped),
        };
        deep(|| self.add(constructor, &parts, Ok(constructor)))?;
        Ok(Wire(self.sources.len() as u32 - 1))
    }

    /// Lists the wires of a value from left to right, and puts their positions in that list in their places.
    fn renumbered(&mut self, value: &Value, wires: &mut Vec<Wire>) -> Result<Value, Exhausted> {
        self.meter.spend(8)?;
        let mut part = |part| deep(|| self.renumbered(part, wires));
        Ok(Value::new(match value.kind() {
            ValueKind::Unit => ValueKind::Unit,
            ValueKind::Left(inner) => ValueKind::Left(part(inner)?),
            ValueKind::Right(inner) => ValueKind::Right(part(inner)?),
            ValueKind::Fold(inner) => ValueKind::Fold(part(inner)?),
            ValueKind::Pair(first, second) => ValueKind::Pair(part(first)?, part(second)?),
            &ValueKind::Atom(wire) => {
                wires.push(Wire(wire));
                ValueKind::Atom(wires.len() as u32 - 1)
            }
        }))
    }
}

impl Unbuilt {
    /// Notes that a test is, or lies in this arm of, a test or a loop. The sheet that holds that will say which.
    fn inside(mut self, arm: Side) -> Unbuilt {
        if let Unbuilt::Tested(test) = &mut self
            && test.proc.is_none()
        {
            test.path.push(Turn { ordinal: 0, count: 0, arm });
        }
        self
    }
}

/// A value for each wire of a type.
pub fn spread(ty: Type, value: &Value) -> Values {
    let mut values = Vec::new();
    unpack(ty, value, &mut values).map(|()| values).ok_or(Unbuilt::Mistyped)
}
