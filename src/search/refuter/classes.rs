//! Sorts diagrams with the same inputs by what they give in models of the file. It is a decision tree, so a diagram is run only
//! on the tests that tell it from others.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rustc_hash::FxHashMap;

use super::Counterexample;
use super::generate::{Bias, Generator};
use crate::budget::Budget;
use crate::language::core::{Type, Value};
use crate::language::diagram::{Diagram, Gen, Theory};
use crate::semantics::model::quantum::{SPANNING, Sizes};
use crate::semantics::model::values::{all_on, atom_name};
use crate::semantics::model::{Evaluator, Limits, Model, Tables};

/// The most inputs that are tried in one model.
const INPUTS: u32 = 32;
/// The elements of each atom, where no op needs a table.
const ELEMENTS: u32 = 5;
const LIMITS: Limits = Limits { fuel: 20_000, terms: 1 << 12, rounds: 200, states: 64 };

/// Each member is a diagram with a label.
pub struct Classes<T> {
    inputs: Vec<Type>,
    qubit: Option<Type>,
    models: Vec<Tables>,
    /// A model, and an input.
    tests: Vec<(usize, Vec<Value>)>,
    generator: Generator,
    /// The tree for each list of output types.
    roots: FxHashMap<Vec<Type>, usize>,
    nodes: Vec<Node<T>>,
}

enum Node<T> {
    /// Those that no test is known to tell apart.
    Class(Vec<(Diagram, T)>),
    /// A test, and the node for each digest of its outcome.
    Split(usize, FxHashMap<Option<u64>, usize>),
}

impl<T> Classes<T> {
    /// If the generators reach ops or the file has axioms, there is no test until a counterexample gives a model.
    pub fn new(theory: &Theory, generators: &[Gen], inputs: Vec<Type>) -> Classes<T> {
        let (qubit, (models, tests, roots, nodes)) = (theory.program().qubit, Default::default());
        let mut classes = Classes { inputs, qubit, models, tests, generator: Generator::new(), roots, nodes };
        classes.generator.bias = Bias::Eighths(4);
        let mut reached = generators.iter().flat_map(|&it| theory.reachable_from(it).into_iter().chain([it]));
        if !theory.census().has_assumptions && !reached.any(|it| theory.is_uninterpreted(it)) {
            classes.add_model(Tables { unlisted: Some(ELEMENTS), ..Tables::empty(qubit) });
        }
        classes
    }

    pub fn tests(&self) -> usize {
        self.tests.len()
    }

    /// Adds the model and the input of a counterexample to an equation that has the inputs at these positions.
    pub fn learn(&mut self, found: &Counterexample, positions: &[usize]) {
        let first = self.tests.len();
        if found.replays() && found.difference.input.len() == positions.len() {
            self.add_model(found.whole_model());
        }
        if let Some((model, mut input)) = self.tests.get(first).cloned() {
            positions.iter().zip(&found.difference.input).for_each(|(&at, value)| input[at] = value.clone());
            self.tests.push((model, input));
        }
    }

    fn add_model(&mut self, model: Tables) {
        let sizes = Sizes { model: &model, qubit: self.qubit.zip(Some(SPANNING)) };
        let mut pick = |atom, rng: &mut fastrand::Rng| rng.u32(0..sizes.size(atom_name(atom).unwrap_or("")).max(1));
        let drawn = (0..INPUTS).map_while(|attempt| {
            let value = |&ty| {
                let size = self.generator.rng.u32(0..=2 + attempt / 8);
                self.generator.value(ty, size, &mut pick)
            };
            self.inputs.iter().map(value).collect::<Option<Vec<_>>>()
        });
        let drawn = drawn.take_while(|_| model.empty_atoms().next().is_none());
        let inputs = all_on(&self.inputs, &sizes, INPUTS as usize).unwrap_or_else(|| drawn.collect());
        self.tests.extend(inputs.into_iter().map(|input| (self.models.len(), input)));
        self.models.push(model);
    }

    /// The labels of the members from which no test tells this diagram.
    pub fn alike(
        &mut self,
        theory: &Theory,
        diagram: &Diagram,
        budget: &Budget,
    ) -> impl Iterator<Item = &T> + use<'_, T> {
        let class = self.class(theory, diagram, budget);
        let members = if let Node::Class(members) = &self.nodes[class] { &members[..] } else { &[] };
        members.iter().map(|member| &member.1)
    }

    pub fn add(&mut self, theory: &Theory, diagram: Diagram, label: T, budget: &Budget) {
        let class = self.class(theory, &diagram, budget);
        if let Node::Class(members) = &mut self.nodes[class] {
            members.push((diagram, label));
        }
    }

    /// Goes down the tree, and splits a class as long as some test tells the diagram from its first member.
    fn class(&mut self, theory: &Theory, diagram: &Diagram, budget: &Budget) -> usize {
        let Classes { models, tests, roots, nodes, .. } = self;
        let digest = |evaluator: &mut _, diagram, test: usize| {
            digest(evaluator, diagram, &models[tests[test].0], &tests[test].1)
        };
        let evaluator = &mut Evaluator::new(theory, budget);
        let mut at = *roots.entry(diagram.output_types(theory)).or_insert(nodes.len());
        loop {
            if at == nodes.len() {
                nodes.push(Node::Class(Vec::new()));
            }
            let fresh = nodes.len();
            let members = match &mut nodes[at] {
                Node::Split(test, next) => {
                    at = *next.entry(digest(evaluator, diagram, *test)).or_insert(fresh);
                    continue;
                }
                Node::Class(members) => members,
            };
            let Some((first, _)) = members.first() else { return at };
            let other = &mut Evaluator::new(theory, budget);
            let differs = |&test: &usize| {
                let theirs = self::digest(other, first, &models[tests[test].0], &tests[test].1);
                theirs.zip(digest(evaluator, diagram, test)).is_some_and(|(theirs, ours)| theirs != ours)
            };
            let Some(test) = (0..tests.len()).rev().find(differs) else { return at };
            let mut next = FxHashMap::default();
            for member in std::mem::take(members) {
                let (model, input) = &tests[test];
                let key = self::digest(&mut Evaluator::new(theory, budget), &member.0, &models[*model], input);
                let class = *next.entry(key).or_insert(nodes.len());
                match nodes.get_mut(class) {
                    Some(Node::Class(members)) => members.push(member),
                    _ => nodes.push(Node::Class(vec![member])),
                }
            }
            nodes[at] = Node::Split(test, next);
        }
    }
}

/// A hash of the outcome, if it is exact.
fn digest<'t>(evaluator: &mut Evaluator<'t>, diagram: &'t Diagram, model: &Tables, input: &[Value]) -> Option<u64> {
    let outcome = evaluator.evaluate(diagram, input, model, LIMITS).ok().filter(|outcome| outcome.is_exact())?;
    let hash = |result| BuildHasherDefault::<DefaultHasher>::default().hash_one(result);
    Some(outcome.results.iter().map(hash).fold(0, u64::wrapping_add))
}
