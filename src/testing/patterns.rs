//! Compiled patterns against trying the arms in order, on every small value.

use fastrand::Rng;

use super::shape::commas;
use super::{is_well_formed, seeds};
use crate::budget::Budget;
use crate::language::core::Callee;
use crate::readers::typing::{load_text, parse_value};
use crate::semantics::run::{Machine, Stop};

const DATA: &str = "data Colour = Red | Green | Blue
    data Option(X) = None | Some(X)
    data Tree = Leaf | Node(Forest, bit)
    data Forest = Empty | Grow(Tree, Forest)";

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Bit,
    Nat,
    Colour,
    Option,
    List,
    Tree,
    Forest,
    Pair,
    Either,
    Triple,
}

impl Sort {
    /// Its type, and its constructors: how each is written, with `#` for a field, and the fields.
    fn describe(self) -> (&'static str, &'static [(&'static str, &'static [Sort])]) {
        use Sort::*;
        match self {
            Bit => ("bit", &[("ff", &[]), ("tt", &[])]),
            Nat => ("Nat", &[("0", &[]), ("(# + 1)", &[Nat])]),
            Colour => ("Colour", &[("Red", &[]), ("Green", &[]), ("Blue", &[])]),
            Option => ("Option(Colour)", &[("None", &[]), ("Some(#)", &[Colour])]),
            List => ("List(bit)", &[("[]", &[]), ("(# :: #)", &[Bit, List])]),
            Tree => ("Tree", &[("Leaf", &[]), ("Node(#, #)", &[Forest, Bit])]),
            Forest => ("Forest", &[("Empty", &[]), ("Grow(#, #)", &[Tree, Forest])]),
            Pair => ("Nat * List(bit)", &[("(#, #)", &[Nat, List])]),
            Either => ("Option(Colour) + Nat", &[("left #", &[Option]), ("right #", &[Nat])]),
            Triple => ("Colour * Tree * bit", &[("(#, #, #)", &[Colour, Tree, Bit])]),
        }
    }

    /// Every value of at most this depth.
    fn values(self, depth: u32) -> Vec<Shape> {
        let with = |(at, (_, fields)): (usize, &(_, &[Sort]))| {
            let longer = |lists: Vec<Vec<Shape>>, field: &Sort| {
                let values = depth.checked_sub(1).map(|depth| field.values(depth)).unwrap_or_default();
                lists
                    .iter()
                    .flat_map(|list| values.iter().map(move |value| [&list[..], std::slice::from_ref(value)].concat()))
                    .collect()
            };
            fields.iter().fold(vec![Vec::new()], longer).into_iter().map(move |fields| Shape::Built(self, at, fields))
        };
        self.describe().1.iter().enumerate().flat_map(with).collect()
    }
}

/// A pattern, or with no variable a value.
#[derive(Clone)]
enum Shape {
    Ignored,
    Variable(Sort, usize),
    Built(Sort, usize, Vec<Shape>),
}

impl Shape {
    fn random(rng: &mut Rng, sort: Sort, depth: u32, variables: &mut usize) -> Shape {
        if depth == 0 || depth < 3 && rng.u32(..3) == 0 {
            *variables += 1;
            return if rng.bool() { Shape::Ignored } else { Shape::Variable(sort, *variables) };
        }
        let constructors = sort.describe().1;
        let at = rng.usize(..constructors.len());
        Shape::Built(
            sort,
            at,
            constructors[at].1.iter().map(|&field| Shape::random(rng, field, depth - 1, variables)).collect(),
        )
    }

    fn text(&self) -> String {
        match self {
            Shape::Ignored => "_".into(),
            Shape::Variable(_, number) => format!("v{number}"),
            Shape::Built(sort, at, fields) => {
                let text = fields
                    .iter()
                    .fold(sort.describe().1[*at].0.to_owned(), |text, field| text.replacen('#', &field.text(), 1));
                text.replace("(0 + 1)", "1").replace("(1 + 1)", "2").replace("(tt :: [])", "[tt]")
            }
        }
    }

    fn variables(&self) -> Vec<&Shape> {
        match self {
            Shape::Ignored => Vec::new(),
            Shape::Variable(..) => vec![self],
            Shape::Built(_, _, fields) => fields.iter().flat_map(Shape::variables).collect(),
        }
    }

    /// What its variables stand for, if it matches.
    fn matches<'v>(&self, value: &'v Shape) -> Option<Vec<&'v Shape>> {
        match (self, value) {
            (Shape::Built(_, ours, patterns), Shape::Built(_, theirs, values)) => {
                if ours != theirs {
                    return None;
                }
                Some(
                    patterns
                        .iter()
                        .zip(values)
                        .map(|(pattern, value)| pattern.matches(value))
                        .collect::<Option<Vec<_>>>()?
                        .concat(),
                )
            }
            _ => Some(self.variables().iter().map(|_| value).collect()),
        }
    }
}

/// A procedure that says which arm matched, with all that it bound. Long arms are compiled in another way than short ones.
fn procedure(sort: Sort, arms: &[Shape], is_long: bool) -> String {
    let field = |variable: &Shape| if let Shape::Variable(sort, _) = variable { sort.describe().0 } else { "I" };
    let result = |(at, arm): (usize, &Shape)| format!("Arm{at}({})", commas(arm.variables().into_iter().map(field)));
    let arm = |(at, arm): (usize, &Shape)| {
        let padding = "skip; ".repeat(if is_long { 30 } else { 0 });
        format!("{} -> {padding}r = Arm{at}({})", arm.text(), commas(arm.variables().into_iter().map(Shape::text)))
    };
    let [results, arms] =
        [Vec::from_iter(arms.iter().enumerate().map(result)), arms.iter().enumerate().map(arm).collect()]
            .map(|all| all.join(" | "));
    format!(
        "{DATA}\ndata Result = {results}\nproc f(x: {}) -> (r: Result) {{ case x of {{ {arms} }} }}",
        sort.describe().0
    )
}

#[test]
fn compiled_patterns_agree_with_trying_the_arms_in_order() {
    let [mut missing, mut unreachable, mut run] = [0; 3];
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let sort =
            [Sort::Nat, Sort::List, Sort::Tree, Sort::Forest, Sort::Pair, Sort::Either, Sort::Triple][rng.usize(..7)];
        let mut arms = Vec::from_iter((0..rng.usize(1..6)).map(|_| Shape::random(rng, sort, 3, &mut 0)));
        arms.extend((rng.u32(..4) > 0).then_some(Shape::Variable(sort, 0)));
        // No pattern looks as deep as these go.
        let values = sort.values(4);
        let first =
            |arms: &[Shape], value| arms.iter().enumerate().find_map(|(at, arm)| Some((at, arm.matches(value)?)));
        let is_reached = Vec::from_iter(
            (0..arms.len()).map(|at| values.iter().any(|value| first(&arms, value).is_some_and(|it| it.0 == at))),
        );
        let error = load_text("test.aff", &procedure(sort, &arms, false))
            .err()
            .map(|error| error.render(false))
            .unwrap_or_default();
        if values.iter().any(|value| first(&arms, value).is_none()) {
            // The case that is shown is a pattern that can be added, and matches something new.
            let shown = error
                .split_once("the case `")
                .and_then(|rest| rest.1.split_once('`'))
                .unwrap_or_else(|| panic!("seed {seed}: {error}"))
                .0;
            let reached =
                arms.iter().zip(&is_reached).filter(|arm| *arm.1).map(|arm| format!("{} -> skip | ", arm.0.text()));
            let wild =
                (0..40).rev().fold(String::from_iter(reached), |text, number| text.replace(&format!("v{number}"), "_"));
            let text =
                format!("{DATA} proc f(x: {}) -> () {{ case x of {{ {wild} {shown} -> skip }} }}", sort.describe().0);
            let after = load_text("test.aff", &text).err().map(|error| error.render(false)).unwrap_or_default();
            assert!(after.is_empty() || after.contains("is missing") && after != error, "seed {seed}: {after}");
            missing += 1;
            continue;
        }
        assert_eq!(error.contains("can never match"), is_reached.contains(&false), "seed {seed}: {error}");
        unreachable += usize::from(is_reached.contains(&false));
        let arms = Vec::from_iter(arms.into_iter().zip(is_reached).filter(|arm| arm.1).map(|arm| arm.0));
        let text = procedure(sort, &arms, rng.bool());
        let program = super::program(&text);
        let Some(Callee::Proc(proc)) = program.callee("f") else { panic!("a procedure") };
        let body = &program[proc].body;
        assert!(is_well_formed(&program, body), "seed {seed}:\n{text}");
        let read = |text: &str, var| parse_value(&program, "value", text, body[var].ty, &|_, _| None).expect(text);
        for value in &values {
            let (arm, bound) = first(&arms, value).expect("no case is missing");
            let expected = read(&format!("Arm{arm}({})", commas(bound.into_iter().map(Shape::text))), body.outputs[0]);
            let mut machine = Machine::new(&program, body, Vec::new(), vec![read(&value.text(), body.inputs[0])]);
            let outputs = machine.run(&mut |op, _| Err(Stop::Uninterpreted(op)), 10_000, &Budget::unlimited());
            assert!(
                outputs.is_ok_and(|outputs| outputs == [expected.clone()]),
                "seed {seed}, on {}:\n{text}",
                value.text()
            );
            let shown = expected.show(&program.notation, body.written[1], &|_, _| String::new());
            assert!(shown.starts_with("Arm") && read(&shown, body.outputs[0]) == expected, "seed {seed}: {shown}");
            run += 1;
        }
    }
    assert!(missing > 0 && unreachable > 0 && run > 0);
}
