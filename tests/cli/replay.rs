//! The commands that come with a counterexample run as they stand, and show the difference.

use crate::{Folder, Ran};

/// Runs a command that refutes one goal, and then its replay.
#[track_caller]
fn assert_replays(folder: &Folder, command: &[&str]) {
    let ran = folder.aff(&[command, &["--json", "--save-models", "models"]].concat());
    assert_eq!(ran.status, 1, "{ran:?}");
    let finding: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    let run = |line: &serde_json::Value| {
        let words = shlex::split(line.as_str().unwrap()).unwrap();
        let Ran { status, stdout, stderr } = folder.aff(&words[1..].iter().map(String::as_str).collect::<Vec<_>>());
        assert_eq!(status, 0, "{line}\n{stderr}");
        stdout
    };
    let outputs: Vec<String> = finding["replay"].as_array().unwrap().iter().map(run).collect();
    match &outputs[..] {
        [both] => assert!(both.strip_prefix("left:\n").unwrap().split_once("right:\n").is_some_and(|(l, r)| l != r)),
        [left, right] => assert_ne!(left, right),
        _ => panic!("{ran:?}"),
    }
}

#[test]
fn the_reported_faults() {
    let names = ["replay_keyword.chyp", "replay_namespace.chyp", "replay_equal.aff", "m.chyp"];
    let texts = names.map(|name| std::fs::read_to_string(format!("tests/faults/{name}")).unwrap());
    let folder = Folder::with(&names.into_iter().zip(texts.iter().map(String::as_str)).collect::<Vec<_>>());
    assert_replays(&folder, &["prove", names[0]]);
    assert_replays(&folder, &["prove", names[1]]);
    assert_replays(&folder, &["equal", names[2], "u", "v"]);
}

#[test]
fn chyp_names_that_aff_would_not_allow() {
    for name in ["op", "atom", "_", "bot", "tt", "model", "I", "a.b.", "h", "x0", "μ", "a·b", "W"] {
        for ty in ["1".to_owned(), format!("{name}^2")] {
            let folder =
                Folder::with(&[("a b.chyp", &format!("gen {name} : {ty} -> {ty} rewrite {name} : {name} = id"))]);
            assert_replays(&folder, &["prove", "a b.chyp"]);
        }
    }
}

#[test]
fn awkward_names_in_aff() {
    for name in ["bot", "model", "x'", "'", "1a", "A1", "_1", "İ", "变量", "f"] {
        let library = format!("atom {name} op {name} : {name} -> {name}");
        let main = format!(
            "import \"2.aff\" atom {name} op {name} : _2.{name} * {name} -> _2.{name} * {name}
             goal {name} ({name}: _2.{name}, y: {name}) {{ ({name}, y) = {name}(_2.{name}({name}), y) }} = {{ skip }}"
        );
        assert_replays(&Folder::with(&[("main.aff", &main), ("2.aff", &library)]), &["prove", "main.aff"]);
    }
}

#[test]
fn procedures_with_type_parameters_and_other_signatures() {
    let text = "atom X op f : X -> X
        proc same<X>(a: X, b: X, c: List(X)) { skip }
        proc crossed<Y>(first: Y, rest: Y * List(Y)) -> (a: Y, b: Y, c: List(Y)) { b = first; (a, c) = rest }
        proc calls<X'>(x: X, y: X') { x = f(x) }
        proc idles<Y>(both: X * Y) -> (x: X, y: Y) { (x, y) = both }";
    let folder = Folder::with(&[("main.aff", text)]);
    for [left, right] in [["same", "crossed"], ["calls", "idles"]] {
        assert_replays(&folder, &["equal", "main.aff", left, right]);
        assert_replays(&folder, &["equal", "main.aff", right, left]);
    }
}
