//! Random inequalities and premises between while programs, judged in finite models with none of aff's own code.
//!
//! A proved goal must hold in every model of partial functions on two elements that satisfies its hypotheses. A refuted one
//! must fail in the model that is given, and the hypotheses must hold there.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::{program, seeds};
use crate::budget::Budget;
use crate::language::core::{Program, Relation, Value, ValueKind};
use crate::language::source::Source;
use crate::search::prover::{Effort, Prover, Verdict};
use crate::search::refuter::Counterexample;
use crate::semantics::model::values::element;
use crate::semantics::model::{Model, Tables, Weight};

const PRELUDE: &str = "atom S  op p0 : S -> S  op p1 : S -> S  op test : S -> S * bit
    proc branch[f: S -> S, g: S -> S](s: S) { (s, b) = test(s); if b then { s = f(s) } else { s = g(s) }; discard b }
    proc repeat[f: S -> S](s: S) { (s, b) = test(s); while b do { discard b; (s, b) = test(f(s)) }; discard b }\n";

#[derive(Clone, PartialEq)]
enum Term {
    Id,
    Bottom,
    Op(usize),
    Then(Box<[Term; 2]>),
    Branch(Box<[Term; 2]>),
    Repeat(Box<Term>),
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Term::Id => write!(f, "id"),
            Term::Bottom => write!(f, "bot<S, S>"),
            Term::Op(op) => write!(f, "p{op}"),
            Term::Then(parts) => write!(f, "{} ; {}", parts[0], parts[1]),
            Term::Branch(arms) => write!(f, "branch[{}, {}]", arms[0], arms[1]),
            Term::Repeat(body) => write!(f, "repeat[{body}]"),
        }
    }
}

fn term(rng: &mut Rng, depth: u32) -> Term {
    let [left, right] = pair(rng, depth, &[]);
    if rng.bool() { left } else { right }
}

/// Two terms of one shape. Where they differ, the first is mostly below the second if the claims hold.
fn pair(rng: &mut Rng, depth: u32, claims: &[&Claim]) -> [Term; 2] {
    let both = |rng: &mut Rng, join: fn(Box<[Term; 2]>) -> Term| {
        let ([a, b], [c, d]) = (pair(rng, depth - 1, claims), pair(rng, depth - 1, claims));
        [join(Box::new([a, c])), join(Box::new([b, d]))]
    };
    match if depth == 0 { rng.u8(..10) } else { rng.u8(6..20) } {
        0 => [Term::Id, Term::Id],
        1 => [Term::Bottom, Term::Op(rng.usize(..2))],
        2 if rng.bool() => [Term::Op(0), Term::Op(1)],
        2..8 if !claims.is_empty() => {
            let Claim { sides: [left, right], relation } = claims[rng.usize(..claims.len())].clone();
            if relation == Relation::AtLeast { [right, left] } else { [left, right] }
        }
        2..10 => [rng.usize(..2); 2].map(Term::Op),
        10..15 => both(rng, Term::Then),
        15..18 => both(rng, Term::Branch),
        _ => pair(rng, depth - 1, claims).map(|body| Term::Repeat(Box::new(body))),
    }
}

#[derive(Clone)]
struct Claim {
    sides: [Term; 2],
    relation: Relation,
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, ": S -> S {{ {} }} {} {{ {} }}", self.sides[0], self.relation.spelling(), self.sides[1])
    }
}

fn relation(rng: &mut Rng) -> Relation {
    [Relation::AtMost, Relation::AtMost, Relation::AtLeast, Relation::Equal][rng.usize(..4)]
}

/// Partial functions, as a result for each element.
struct World {
    ops: [Vec<Option<usize>>; 2],
    test: Vec<Option<(usize, bool)>>,
}

impl World {
    fn run(&self, term: &Term, mut state: usize) -> Option<usize> {
        match term {
            Term::Id => Some(state),
            Term::Bottom => None,
            Term::Op(op) => self.ops[*op][state],
            Term::Then(parts) => self.run(&parts[1], self.run(&parts[0], state)?),
            Term::Branch(arms) => self.test[state].and_then(|(state, bit)| self.run(&arms[usize::from(!bit)], state)),
            // A loop that makes more rounds than there are elements makes them for ever.
            Term::Repeat(body) => {
                for _ in 0..=self.test.len() {
                    let (next, goes_on) = self.test[state]?;
                    if !goes_on {
                        return Some(next);
                    }
                    state = self.run(body, next)?;
                }
                None
            }
        }
    }

    fn holds(&self, Claim { sides, relation }: &Claim) -> bool {
        (0..self.test.len()).all(|state| match (sides.each_ref().map(|side| self.run(side, state)), relation) {
            ([None, _], Relation::AtMost) | ([_, None], Relation::AtLeast) => true,
            ([left, right], _) => left == right,
        })
    }

    fn with_two_elements() -> Vec<World> {
        let rows = |code: usize, base: usize| [code % base, code / base % base].map(|digit| digit.checked_sub(1));
        let test = |code| rows(code, 5).map(|row| row.map(|row| (row / 2, row % 2 == 1))).to_vec();
        (0..9 * 9 * 25)
            .map(|at| World { ops: [at, at / 9].map(|it| rows(it, 3).to_vec()), test: test(at / 81) })
            .collect()
    }

    /// None if the model tosses coins.
    fn of(program: &Program, found: &Counterexample) -> Option<World> {
        let model = Tables::read(program, &Source::new("model", &found.model_file()?)).expect("a model file");
        let number = |value: &Value| if let ValueKind::Atom(at) = *value.kind() { at as usize } else { panic!() };
        let table = |op: &str| {
            let row = |at| match &model.apply(op, &element(at)).expect("a row")[..] {
                [] => Some(None),
                [(value, weight)] if *weight == Weight::ONE => Some(Some(value.clone())),
                _ => None,
            };
            (0..model.size("S")).map(row).collect::<Option<Vec<Option<Value>>>>()
        };
        let op = |name| Some(table(name)?.iter().map(|row| row.as_ref().map(number)).collect());
        let answer = |value: Value| match value.kind() {
            ValueKind::Pair(state, bit) => (number(state), *bit == Value::bit(true)),
            _ => panic!(),
        };
        Some(World { ops: [op("p0")?, op("p1")?], test: table("test")?.into_iter().map(|it| it.map(answer)).collect() })
    }
}

#[test]
fn inequalities_and_premises_agree_with_finite_models() {
    let (worlds, seeds, mut counts) = (World::with_two_elements(), seeds(200), [0; 3]);
    for seed in seeds.clone() {
        let rng = &mut Rng::with_seed(seed);
        let claim = |rng: &mut Rng| Claim { sides: [term(rng, 1), term(rng, 1)], relation: relation(rng) };
        let premises = Vec::from_iter((0..rng.usize(..3)).map(|_| claim(rng)));
        // An axiom with a premise, which is often one of the goal's.
        let axiom =
            (rng.u8(..3) == 0).then(|| [rng.choice(&premises).cloned().unwrap_or_else(|| claim(rng)), claim(rng)]);
        let known = Vec::from_iter(premises.iter().chain(axiom.iter().map(|axiom| &axiom[1])));
        let goal = Claim { sides: pair(rng, 2, &known), relation: relation(rng) };
        let mut text = PRELUDE.to_owned();
        text.extend(axiom.iter().map(|[premise, conclusion]| format!("axiom a if h {premise} then {conclusion}\n")));
        text += "goal g";
        text.extend(premises.iter().enumerate().map(|(at, premise)| format!(" if h{at} {premise}\n")));
        text += &format!("{} {goal}", if premises.is_empty() { "" } else { "then" });
        let is_counterexample = |world: &World| {
            premises.iter().all(|premise| world.holds(premise))
                && axiom.iter().all(|[premise, conclusion]| !world.holds(premise) || world.holds(conclusion))
                && !world.holds(&goal)
        };
        let program = Arc::new(program(&text));
        let mut prover = Prover::new(program.clone());
        prover.most_effort = Effort(1);
        match prover.decide(program.claim("g").unwrap(), &Budget::lasting(Duration::from_secs(10))) {
            Ok(Verdict::Proved(_)) => {
                assert!(!worlds.iter().any(is_counterexample), "proved:\n{text}");
                counts[0] += 1;
            }
            Ok(Verdict::Refuted(found)) => {
                assert!(World::of(&program, &found).as_ref().is_none_or(is_counterexample), "refuted:\n{text}");
                counts[1] += 1;
            }
            Ok(Verdict::Unknown(..)) => {
                println!("unknown:\n{}\n", &text[PRELUDE.len()..]);
                counts[2] += 1;
            }
            Err(unsound) => panic!("{unsound}\n{text}"),
        }
    }
    println!("{} proved, {} refuted, {} unknown", counts[0], counts[1], counts[2]);
    assert!(counts[0].min(counts[1]) * 5 > seeds.clone().count() && counts[2] * 10 < seeds.count(), "{counts:?}");
}
