//! Fuzzes the readers with feedback from coverage. `docs/fuzzing.md` says how to build and run it.

#![no_main]

use aff::{Limits, Program, Prover};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let limits = Limits::default().time(std::time::Duration::from_millis(20));
    for name in ["fuzz.aff", "fuzz.chyp", "fuzz.qasm"] {
        let Ok(program) = Program::from_text(name, text).map_err(|error| error.to_string()) else { continue };
        if let Some(goal) = program.goals().last() {
            Prover::new(&program).prove(goal, limits).expect("the checker accepts the prover's proofs");
        }
    }
    let tour = Program::from_text("tour.aff", include_str!("tour.aff")).expect("the example is well typed");
    _ = tour.verify(text, limits);
});
