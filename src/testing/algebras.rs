//! Random theories of pure ops, against their finite models. Terms are evaluated here, with none of aff's own code.
//!
//! The axioms are identities of a random algebra, so they have a model. A proved goal must hold there and in every model
//! with two elements. A refuted one must fail in the model that is given, and the axioms must hold there.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::shape::commas;
use super::{program, seeds};
use crate::budget::Budget;
use crate::language::core::{Program, Role, Value, ValueKind};
use crate::language::source::Source;
use crate::search::prover::{Prover, Verdict};
use crate::search::refuter::Counterexample;
use crate::semantics::model::{Model, Tables};

const VARIABLES: usize = 3;
/// The arities of the ops. None has more than 256 algebras with two elements.
const SIGNATURES: [&[usize]; 6] = [&[2], &[2, 1], &[2, 0], &[2, 1, 0], &[2, 2], &[1, 1, 0]];

#[derive(Clone, PartialEq)]
enum Tree {
    Variable(usize),
    Call(usize, Vec<Tree>),
}

type Identity = [Tree; 2];

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Tree::Variable(number) => write!(f, "copy x{number}"),
            Tree::Call(op, arguments) => write!(f, "f{op}({})", commas(arguments)),
        }
    }
}

impl Tree {
    fn random(rng: &mut Rng, arities: &[usize], depth: u32) -> Tree {
        if depth == 0 || rng.u32(..4) == 0 {
            return Tree::Variable(rng.usize(..VARIABLES));
        }
        let op = rng.usize(..arities.len());
        Tree::Call(op, (0..arities[op]).map(|_| Tree::random(rng, arities, depth - 1)).collect())
    }
}

/// For each op, its result on each tuple of arguments, read as a number in base `size`.
struct Algebra {
    size: usize,
    tables: Vec<Vec<usize>>,
}

/// The tuple with this number, most significant first.
fn digits(code: usize, base: usize, length: usize) -> Vec<usize> {
    (0..length as u32).rev().map(|place| code / base.pow(place) % base).collect()
}

impl Algebra {
    fn new(size: usize, arities: &[usize], mut result: impl FnMut(usize, &[usize]) -> usize) -> Algebra {
        let table = |(op, &arity): (usize, &usize)| {
            (0..size.pow(arity as u32)).map(|code| result(op, &digits(code, size, arity))).collect()
        };
        Algebra { size, tables: arities.iter().enumerate().map(table).collect() }
    }

    /// Affine maps modulo the size have many identities, and so do any tables that are small enough.
    fn random(rng: &mut Rng, arities: &[usize]) -> Algebra {
        if rng.bool() {
            let size = rng.usize(2..=3);
            return Algebra::new(size, arities, |_, _| rng.usize(..size));
        }
        let size = rng.usize(3..=5);
        let maps = Vec::from_iter(arities.iter().map(|_| [(); 3].map(|()| rng.usize(..size))));
        Algebra::new(size, arities, |op, input| {
            input.iter().chain([&1]).zip(maps[op]).map(|(x, a)| a * x).sum::<usize>() % size
        })
    }

    fn all_on_two(arities: &[usize]) -> impl Iterator<Item = Algebra> {
        let rows: usize = arities.iter().map(|arity| 1 << arity).sum();
        (0..1 << rows).map(move |code| {
            let mut bits = digits(code, 2, rows).into_iter();
            Algebra::new(2, arities, |_, _| bits.next().expect("a bit for each row"))
        })
    }

    /// The model of a counterexample, as the user would read it from its file.
    fn of(program: &Program, arities: &[usize], counterexample: &Counterexample) -> Algebra {
        let file = Source::new("model", &counterexample.model_file().expect("a model"));
        let model = Tables::read(program, &file).expect("a model file");
        Algebra::new(model.size("G") as usize, arities, |op, input| {
            let elements = input.iter().map(|&element| Value::new(ValueKind::Atom(element as u32)));
            let argument =
                elements.reduce(|a, b| Value::new(ValueKind::Pair(a, b))).unwrap_or(Value::new(ValueKind::Unit));
            // A row that is left out was read by no axiom, and by neither side.
            let Some(answer) = model.apply(&format!("f{op}"), &argument) else { return 0 };
            let [(result, _)] = &answer[..] else { panic!("a pure op has one answer") };
            let &ValueKind::Atom(element) = result.kind() else { panic!("an element") };
            element as usize
        })
    }

    fn value(&self, tree: &Tree, variables: &[usize]) -> usize {
        match tree {
            Tree::Variable(number) => variables[*number],
            Tree::Call(op, arguments) => {
                self.tables[*op]
                    [arguments.iter().fold(0, |code, argument| code * self.size + self.value(argument, variables))]
            }
        }
    }

    fn values(&self, tree: &Tree) -> Vec<usize> {
        (0..self.size.pow(VARIABLES as u32)).map(|code| self.value(tree, &digits(code, self.size, VARIABLES))).collect()
    }

    fn satisfies(&self, [left, right]: &Identity) -> bool {
        self.values(left) == self.values(right)
    }

    fn identities(&self, rng: &mut Rng, arities: &[usize]) -> Vec<Identity> {
        let mut last = BTreeMap::new();
        let mut identity =
            |tree: Tree| Some([last.insert(self.values(&tree), tree.clone()).filter(|other| *other != tree)?, tree]);
        (0..200).filter_map(|_| identity(Tree::random(rng, arities, 3))).collect()
    }
}

fn claim(heading: &str, identity: &Identity) -> String {
    let each = |text: &str| Vec::from_iter((0..VARIABLES).map(|number| text.replace('#', &number.to_string())));
    let [left, right] = identity.each_ref().map(|side| format!("{{ r = {side}{} }}", each("; discard x#").concat()));
    format!("{heading} ({}) -> (r: G) {left} = {right}\n", commas(each("x#: G")))
}

#[test]
fn verdicts_in_random_theories_agree_with_their_finite_models() {
    let [mut proved, mut refuted, mut unknown] = [0; 3];
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let arities = SIGNATURES[rng.usize(..SIGNATURES.len())];
        let algebra = Algebra::random(rng, arities);
        let mut axioms = algebra.identities(rng, arities);
        axioms.truncate(rng.usize(4..=8));
        // Three goals are further identities of the algebra, which may or may not follow. The last is any pair.
        let mut goals = axioms.split_off(axioms.len().saturating_sub(3));
        goals.push([(); 2].map(|()| Tree::random(rng, arities, 3)));
        let is_model = |algebra: &Algebra| axioms.iter().all(|axiom| algebra.satisfies(axiom));
        let models = Vec::from_iter(Algebra::all_on_two(arities).filter(is_model).chain([algebra]));

        let mut text = String::from("classical atom G\n");
        text.extend(
            arities
                .iter()
                .enumerate()
                .map(|(op, &arity)| format!("pure op f{op} : {} -> G\n", ["I", "G", "G * G"][arity])),
        );
        text.extend(axioms.iter().enumerate().map(|(at, axiom)| claim(&format!("axiom a{at}"), axiom)));
        text.extend(goals.iter().enumerate().map(|(at, goal)| claim(&format!("goal g{at}"), goal)));
        let program = Arc::new(program(&text));
        let mut prover = Prover::new(program.clone());
        for (id, goal) in program.with_role(Role::Goal).zip(&goals) {
            let place = format!("seed {seed}, {}:\n{text}", program[id].name);
            match prover.decide(id, &Budget::lasting(Duration::from_secs(1))).expect(&place) {
                Verdict::Proved(_) => {
                    assert!(models.iter().all(|model| model.satisfies(goal)), "proved, but false: {place}");
                    proved += 1;
                }
                Verdict::Refuted(found) => {
                    let model = Algebra::of(&program, arities, &found);
                    assert!(is_model(&model) && !model.satisfies(goal), "no countermodel: {place}");
                    refuted += 1;
                }
                Verdict::Unknown(..) => unknown += 1,
            }
        }
    }
    println!("theories: {proved} proved, {refuted} refuted, {unknown} unknown");
    assert!(proved > 0 && refuted > 0 && 10 * unknown < proved + refuted);
}
