//! `run` in a model file and in the quantum model.

use crate::{Ran, aff};

/// Runs `aff run - ARGUMENTS` on a program, with `MODEL` standing for a file that holds `model`.
fn run(program: &str, model: impl AsRef<[u8]>, arguments: &[&str]) -> Ran {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, model).unwrap();
    let arguments = arguments.iter().map(|&word| if word == "MODEL" { file.path().to_str().unwrap() } else { word });
    aff(&["run", "-"].into_iter().chain(arguments).collect::<Vec<_>>(), program)
}

const PROGRAM: &str = "atom S op f : S -> S op coin : I -> bit op absent : I -> I
    proc twice(s: S) { s = f(f(s)) }
    proc toss() -> (b: bit) { b = coin() }
    proc count() -> (n: Nat) { n = 0; b = coin(); while b do { discard b; n = fold right n; b = coin() }; discard b }
    goal g : S -> S { f } = { id }";

const MODEL: &str = "model 1 // é\natom S = { a, b }\nop f { a -> b }\nop coin { * -> tt @ 1/2 + ff @ 1/2 }\n";

#[test]
fn a_run_in_a_model_says_how_it_ended() {
    let cases: [(&[&str], i32, &str); 8] = [
        (&["g", "x=a"], 0, "left:\ny = b\nright:\ny = a\n"),
        (&["twice", "s=a", "--trace"], 0, "b})\ndiverges\n"),
        (&["count"], 3, "with probability 1/4: n = 1\n"),
        (&["count", "--fuel", "5"], 3, "ran out of fuel"),
        (&["twice", "s=c"], 2, "`S` is { a, b }"),
        (&["absent"], 2, "`absent`, which has no interpretation"),
        (&["toss", "--trace"], 2, "gives no single value"),
        (&["g", "x=a", "--trace"], 2, "take no steps"),
    ];
    for (arguments, status, phrase) in cases {
        let ran = run(PROGRAM, MODEL, &[arguments, &["--model", "MODEL"]].concat());
        assert!(ran.status == status && (ran.stdout.contains(phrase) || ran.stderr.contains(phrase)), "{ran:?}");
    }
}

#[test]
fn a_model_file_is_read_however_it_was_saved() {
    let utf16: Vec<u8> = format!("\u{feff}{MODEL}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<u8> = MODEL.chars().map(|letter| letter as u8).collect();
    for saved in [utf16, latin1, MODEL.replace('\n', "\r\n").into(), MODEL.replace(' ', "\u{a0}").into()] {
        assert_eq!(run(PROGRAM, saved, &["f", "x=a", "--model", "MODEL"]).stdout, "y = b\n");
    }
}

#[test]
fn a_state_of_too_many_qubits_is_refused() {
    let qubits = format!("qs=[{}]", "plus,".repeat(50));
    let ran = run("import quantum proc keep(qs: List(qbit)) { }", "", &["keep", &qubits]);
    assert!(ran.status == 3 && ran.stderr.contains("terms"), "{ran:?}");
}
