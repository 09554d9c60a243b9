//! Equations with a new input `k` that bounds the rounds of a recursion, and of which a given equation is an instance.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::procedure;
use super::descent::Descent;
use crate::language::core::Type;
use crate::language::diagram::{DefId, DefKind, Diagram, Draft, Equation, Gen, Node, Side, Theory, Wire};

#[derive(Clone)]
pub struct Bounded {
    pub equation: Equation,
    /// From the given equation's inputs to this one's.
    pub instance: Diagram,
    /// The lemma of `bounds.aff` by which that instance is the given equation, with its type argument.
    pub lemma: (&'static str, Option<Type>),
    /// The input `k`, and the procedure that reads it.
    pub fuel: Wire,
    pub reader: Gen,
    /// The side that has the recursion.
    pub side: Side,
    pub def: DefId,
    pub descent: Descent,
    /// Its other side is still to be found.
    pub is_one_sided: bool,
}

pub type Descents = FxHashMap<DefId, Option<Descent>>;

/// The ports to start elsewhere, by the position of their node. Each has a new input, and a number to add to that.
type Starts = FxHashMap<(usize, usize), (Wire, usize)>;

pub fn guesses(theory: &mut Theory, given: &Equation, descents: &Descents) -> Vec<Bounded> {
    let mut found = Vec::<Bounded>::new();
    for (side, node) in Side::BOTH.into_iter().flat_map(|side| given[side].nodes().map(move |node| (side, node))) {
        let Some((def, descent)) = node.generator.def().and_then(|def| Some((def, (*descents.get(&def)?)?))) else {
            continue;
        };
        let mut guesser = Guesser { theory, given, descents, side, def, descent };
        let new: Vec<Bounded> = match descent {
            Descent::Counts { counter, bound, .. } => {
                let (base, _) = numeral(&given[side], node.inputs[counter]);
                let is_number =
                    |wire: &Wire| given[side].source(*wire).is_none() && given.inputs()[wire.index()] == Type::nat();
                let bounds = cone(&given[side], node.inputs[bound], &[]).into_iter().filter(is_number);
                let counted = |bound| match base {
                    None => guesser.with_any_start(bound),
                    Some(start) if is_number(&start) && start != bound => {
                        guesser.capped(bound, Some(start)).map(|it| vec![it])
                    }
                    Some(_) => None,
                };
                bounds.take(2).filter_map(counted).flatten().collect()
            }
            Descent::Shrinks(port) => {
                let other = &given[side.other()];
                let is_totality = other.nodes().len() == 0 && other.outputs().is_empty();
                let fits = is_totality && given[side].source(node.inputs[port]).is_none();
                if fits { Vec::from_iter(guesser.capped(node.inputs[port], None)) } else { Vec::new() }
            }
        };
        found.extend(new);
    }
    found.sort_by_key(|guess| guess.is_one_sided);
    found
}

struct Guesser<'a> {
    theory: &'a mut Theory,
    given: &'a Equation,
    descents: &'a Descents,
    side: Side,
    def: DefId,
    descent: Descent,
}

impl Guesser<'_> {
    fn bounded(
        &self,
        equation: Equation,
        instance: Diagram,
        lemma: (&'static str, Option<Type>),
        (fuel, reader): (Wire, Gen),
    ) -> Bounded {
        Bounded {
            equation,
            instance,
            lemma,
            fuel,
            reader,
            side: self.side,
            def: self.def,
            descent: self.descent,
            is_one_sided: false,
        }
    }

    /// An input is cut down to `k`, or to `k` more than `start`.
    fn capped(&mut self, input: Wire, start: Option<Wire>) -> Option<Bounded> {
        let (old, element) = (self.given.inputs(), self.given.inputs()[input.index()].list_element());
        let cut = procedure(self.theory, if element.is_some() { "take" } else { "least" }, element)?;
        let (onto, fuel) = (procedure(self.theory, "onto", None)?, Wire(old.len() as u32));
        let (starts, constants) = self.accumulators(Default::default());
        let [left, right] = Side::BOTH.map(|side| {
            let mut draft = Draft::new([old, &vec![Type::nat(); 1 + constants.len()]].concat());
            let mut image = Vec::from_iter(self.given[side].input_wires().iter());
            if self.given[side].reads()[input.index()] > 0 {
                let most = start.map_or(fuel, |start| draft.push(onto, [fuel, start], 1).at(0));
                image[input.index()] = draft.push(cut, [input, most], 1).at(0);
            }
            restarted(draft, &self.given[side], image, &starts[side], None)
        });
        let mut draft = Draft::new(old.to_vec());
        let mut arguments = Vec::from_iter(draft.input_wires().iter().chain([input]));
        if element.is_some() {
            let measured = draft.push(procedure(self.theory, "measured", element)?, [input], 2);
            (arguments[input.index()], arguments[fuel.index()]) = (measured.at(0), measured.at(1));
        }
        arguments.extend(constants.iter().map(|&constant| number(&mut draft, constant)));
        let (lemma, reader) = match (element, start) {
            (Some(_), _) => ("take_measured", cut),
            (_, Some(_)) => ("least_onto", onto),
            _ => ("least_self", cut),
        };
        Some(self.bounded(Equation::new(left, right), draft.finish(arguments), (lemma, element), (fuel, reader)))
    }

    /// Counting starts at a new input `i`, and the input `bound` is `k` more than that. So `i <= bound` is the invariant.
    fn with_any_start(&mut self, bound: Wire) -> Option<Vec<Bounded>> {
        let (old, onto) = (self.given.inputs(), procedure(self.theory, "onto", None)?);
        let first = Wire(old.len() as u32);
        let guess = |(starts, constants): &([Starts; 2], Vec<usize>), zero: Option<Wire>| {
            let [left, right] = Side::BOTH.map(|side| {
                let mut draft = Draft::new([old, &vec![Type::nat(); 1 + constants.len()]].concat());
                let mut image = Vec::from_iter(self.given[side].input_wires().iter());
                if self.given[side].reads()[bound.index()] > 0 {
                    image[bound.index()] = draft.push(onto, [bound, first], 1).at(0);
                }
                restarted(draft, &self.given[side], image, &starts[side], zero)
            });
            let mut draft = Draft::new(old.to_vec());
            let inputs = draft.input_wires().iter();
            let arguments = inputs.chain([0].iter().chain(constants).map(|&it| number(&mut draft, it))).collect();
            self.bounded(Equation::new(left, right), draft.finish(arguments), ("onto_zero", None), (bound, onto))
        };
        let counters = self.given.0.each_ref().map(|side| self.counters(side, first));
        let all = self.accumulators(counters.clone());
        let mut found = vec![guess(&all, None), guess(&all, Some(first)), guess(&(counters, Vec::new()), None)];
        // What the loop adds up may have a closed form.
        if self.given[self.side].outputs().len() == 1 {
            found.push(Bounded { is_one_sided: true, ..found[0].clone() });
        }
        Some(found)
    }

    /// Makes each other numeral that these recursions start with a further input, and lists them. The sides share equal ones.
    fn accumulators(&self, mut starts: [Starts; 2]) -> ([Starts; 2], Vec<usize>) {
        let mut constants = Vec::new();
        for side in Side::BOTH {
            let (diagram, mut taken) = (&self.given[side], Vec::new());
            let has_measure = |node: &Node| node.generator.def().is_some_and(|def| self.descents.contains_key(&def));
            for (position, node) in diagram.nodes().enumerate().filter(|(_, node)| has_measure(node)) {
                for (port, &wire) in node.inputs.iter().enumerate() {
                    let ((None, constant), false) =
                        (numeral(diagram, wire), starts[side].contains_key(&(position, port)))
                    else {
                        continue;
                    };
                    let shared = (0..constants.len()).find(|at| constants[*at] == constant && !taken.contains(at));
                    let at = shared.unwrap_or_else(|| {
                        constants.push(constant);
                        constants.len() - 1
                    });
                    taken.push(at);
                    starts[side].insert((position, port), (Wire((self.given.inputs().len() + 1 + at) as u32), 0));
                }
            }
        }
        (starts, constants)
    }

    /// Where the counters that start at numerals are read: by their loops, and for the first guards.
    fn counters(&self, side: &Diagram, first: Wire) -> Starts {
        let mut starts = Starts::default();
        for (position, node) in side.nodes().enumerate() {
            let Some(def) = node.generator.def() else { continue };
            let Some(&Some(Descent::Counts { counter, .. })) = self.descents.get(&def) else { continue };
            let (None, constant) = numeral(side, node.inputs[counter]) else { continue };
            starts.insert((position, counter), (first, constant));
            if matches!(self.theory[def].kind, DefKind::While(_)) {
                let wires = cone(side, node.inputs[0], &node.inputs[1..]).into_iter();
                for test in wires.filter(|wire| !node.inputs[1..].contains(wire)).filter_map(|wire| side.source(wire)) {
                    let ports = side.node(test).inputs.iter().enumerate().filter(|it| *it.1 == node.inputs[counter]);
                    starts.extend(ports.map(|(port, _)| ((test, port), (first, constant))));
                }
            }
        }
        starts
    }
}

/// The wires that one depends on, itself included, as far back as `ends`.
fn cone(diagram: &Diagram, wire: Wire, ends: &[Wire]) -> Vec<Wire> {
    let (mut found, mut seen, mut next) = (vec![wire], FxHashSet::from_iter([wire]), 0);
    while let Some(&wire) = found.get(next) {
        let reads =
            diagram.source(wire).filter(|_| !ends.contains(&wire)).map_or(&[][..], |it| diagram.node(it).inputs);
        found.extend(reads.iter().filter(|&&read| seen.insert(read)));
        next += 1;
    }
    found
}

/// A wire as `base + count`. A numeral has no base.
fn numeral(diagram: &Diagram, mut wire: Wire) -> (Option<Wire>, usize) {
    let source = |wire| diagram.source(wire).map(|source| diagram.node(source));
    let mut count = 0;
    loop {
        let fold = source(wire).filter(|node| node.generator == Gen::Fold(Type::nat()));
        match fold.and_then(|fold| source(fold.inputs[0])).map(|layer| (layer.generator, layer.inputs)) {
            Some((Gen::Inject(..), &[less])) => (wire, count) = (less, count + 1),
            Some((Gen::Inject(..), _)) => return (None, count),
            _ => return (Some(wire), count),
        }
    }
}

fn constructor(draft: &mut Draft, side: Side, parts: Option<Wire>) -> Wire {
    let layer = draft.push_shared(Gen::Inject(side, Type::sum(Type::unit(), Type::nat())), parts, 1);
    draft.push_shared(Gen::Fold(Type::nat()), layer.iter(), 1).at(0)
}

fn number(draft: &mut Draft, count: usize) -> Wire {
    let zero = constructor(draft, Side::Left, None);
    plus(draft, zero, count)
}

fn plus(draft: &mut Draft, base: Wire, count: usize) -> Wire {
    (0..count).fold(base, |less, _| constructor(draft, Side::Right, Some(less)))
}

/// A diagram on these inputs, with the `starts` changed, and every `0` too if there is a wire for that.
fn restarted(
    mut draft: Draft,
    diagram: &Diagram,
    mut image: Vec<Wire>,
    starts: &Starts,
    zero: Option<Wire>,
) -> Diagram {
    for (position, node) in diagram.nodes().enumerate() {
        let read = |(port, wire): (usize, &Wire)| {
            starts.get(&(position, port)).map_or(image[wire.index()], |&(base, count)| plus(&mut draft, base, count))
        };
        let inputs = Vec::from_iter(node.inputs.iter().enumerate().map(read));
        match zero {
            Some(zero) if node.outputs.len() == 1 && numeral(diagram, node.outputs.at(0)) == (None, 0) => {
                image.push(zero)
            }
            _ => image.extend(draft.push_shared(node.generator, inputs, node.outputs.len()).iter()),
        }
    }
    draft.finish(diagram.outputs().iter().map(|wire| image[wire.index()]).collect())
}
