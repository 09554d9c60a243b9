//! Proves one goal, and refutes another in a model written in Rust: `cargo run --example dice`.

use aff::{Limits, Model, Program, Prover, Value, ValueKind, Verdict, Weight};

const GAME: &str = "
    atom Die
    total op roll : I -> Die
    total op higher : Die * Die -> Die

    goal spare_roll () -> (d: Die) { spare = roll(); d = roll(); discard spare } = { d = roll() }
    goal best_of_two () -> (d: Die) { d = higher(roll(), roll()) } = { d = roll() }
";

/// A fair die with this many faces.
struct Fair(u32);

impl Model for Fair {
    fn size(&self, _atom: &str) -> u32 {
        self.0
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Vec<(Value, Weight)>> {
        let face = |number| Value::new(ValueKind::Atom(number));
        match (op, input.kind()) {
            ("roll", _) => (0..self.0).map(|number| Some((face(number), Weight::ratio(1, self.0.into())?))).collect(),
            ("higher", ValueKind::Pair(first, second)) => match (first.kind(), second.kind()) {
                (&ValueKind::Atom(first), &ValueKind::Atom(second)) => {
                    Some(vec![(face(first.max(second)), Weight::ONE)])
                }
                _ => None,
            },
            _ => None,
        }
    }
}

fn main() -> Result<(), aff::Error> {
    let (program, limits) = (Program::from_text("game.aff", GAME)?, Limits::default());

    let mut prover = Prover::new(&program);
    if let Verdict::Proved = prover.prove("spare_roll", limits)? {
        println!("spare_roll holds for every die:\n{}", prover.explanation("spare_roll").unwrap_or_default());
    }
    println!("the certificate proves {:?}", program.verify(&prover.certificate()?, limits)?);

    for faces in [1, 3] {
        match program.refute("best_of_two", &Fair(faces), limits)? {
            Some(counterexample) => println!("best_of_two fails on a d{faces}:\n{counterexample}"),
            None => println!("best_of_two has no counterexample on a d{faces}"),
        }
    }
    Ok(())
}

#[test]
fn the_higher_of_two_d3_is_the_top_face_five_times_in_nine() -> Result<(), aff::Error> {
    let found = Program::from_text("game.aff", GAME)?.refute("best_of_two", &Fair(3), Limits::default())?;
    assert!(found.is_some_and(|counterexample| counterexample.to_string().contains("5/9")));
    main()
}
