//! `aff prove`, `aff equal` and `aff rules`: options, output and exit status.

use std::io::{BufRead, BufReader};
use std::path::Path;

use serde_json::Value as Json;

use super::{aff, command};

const FILE: &str = "
atom A
op p : A -> A
op q : A -> A
total op t : A -> A
proc twice(x: A) { x = p(p(x)) }
proc two_times(y: A) { y = p(y); y = p(y) }
proc once(z: A) { z = p(z) }
goal dead_code (x: A) -> () { x = t(x); discard x } = { discard x }
goal not_commuting (x: A) { x = p(q(x)) } = { x = q(p(x)) }
";

/// True, but each side is 2^40 calls once it is written out.
fn endless() -> String {
    let level = |n: u32| format!("proc f{n}(x: A) {{ x = f{0}(f{0}(x)) }}\n", n - 1);
    let procedures: String = (1..=40).map(level).collect();
    format!(
        "atom A\nop f0 : A -> A\n{procedures}goal quick : A -> A {{ f0 }} = {{ f0 }}\n\
             goal endless : A -> A {{ f0 ; f40 }} = {{ f40 ; f0 }}\ngoal after : A -> A {{ f1 }} = {{ f0 ; f0 }}\n"
    )
}

fn saved(folder: &Path, name: &str, text: &str) -> String {
    std::fs::write(folder.join(name), text).unwrap();
    folder.join(name).to_str().unwrap().into()
}

fn rows(stdout: &str) -> Vec<Json> {
    stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn text_has_a_verdict_for_each_goal_and_a_summary() {
    let ran = aff(&["prove", "-"], FILE);
    assert!(
        ran.status == 1 && ran.stdout.starts_with("dead_code: proved\nnot_commuting: refuted\n  input: "),
        "{ran:?}"
    );
    assert!(ran.stdout.ends_with("2 goals: 1 proved, 1 refuted, 0 unknown\n"));
    assert_eq!(ran.stdout, aff(&["prove", "-"], FILE).stdout);
    assert_eq!(aff(&["prove", "-", "--goal", "dead_code", "--timeout", "7.5"], FILE).status, 0);
}

#[test]
fn json_has_the_counterexample_or_what_is_left() {
    let ran = aff(&["prove", "-", "--json", "--without", "discard_total"], FILE);
    let [unknown, refuted] = &rows(&ran.stdout)[..] else { panic!("{ran:?}") };
    assert!(unknown["goal"] == "dead_code" && unknown["verdict"] == "unknown" && unknown["file"] == "-");
    assert!(unknown["seconds"].is_f64() && unknown["limit"].is_string());
    assert!(unknown["remaining"][0].as_str().unwrap().contains("t("), "{unknown}");
    assert!(refuted["verdict"] == "refuted" && refuted["counterexample"]["input"]["x"].is_string());
}

#[test]
fn nothing_to_prove_is_not_success() {
    for (arguments, file, message) in [
        (&["--goal", "dead_cod"][..], FILE, "did you mean `dead_code`?"),
        (&[], "atom A", "has no goals"),
        (&["--without", "unrol"], FILE, "did you mean `unroll`?"),
        (&["--timeout", "0"], FILE, "above 0"),
        (&["--timeout", "nan"], FILE, "above 0"),
        (&["--watch"], FILE, "standard input"),
        (&["-", "--cert", "out.json"], FILE, "one file"),
    ] {
        let ran = aff(&[&["prove", "-"], arguments].concat(), file);
        assert!(ran.status == 2 && ran.stdout.is_empty() && ran.stderr.contains(message), "{ran:?}");
    }
}

#[test]
fn imported_goals_are_proved_but_not_reported() {
    let folder = tempfile::tempdir().unwrap();
    saved(folder.path(), "library.aff", FILE);
    let main = saved(folder.path(), "main.aff", "import \"library.aff\"\ngoal own : A -> A { once } = { p }");
    let ran = aff(&["prove", &main, "--cert", "-"], "");
    assert!(ran.status == 0 && ran.stdout.starts_with("own: proved\n{"), "{ran:?}");
    assert!(
        ran.stdout.contains("\"goal\":\"dead_code\"")
            && ran.stdout.ends_with("1 goal: 1 proved, 0 refuted, 0 unknown\n")
    );
    assert_eq!(aff(&["prove", &main, "--html", &main], "").status, 2);
}

#[test]
fn a_counterexample_replays_and_its_model_refutes() {
    let folder = tempfile::tempdir().unwrap();
    let (file, models) = (saved(folder.path(), "file.aff", FILE), folder.path().join("models"));
    let replays = |arguments: &[&str]| {
        let ran = aff(&[arguments, &["--save-models", models.to_str().unwrap()]].concat(), "");
        let commands = ran.stdout.lines().filter_map(|line| line.strip_prefix("  replay: aff "));
        commands.map(|line| aff(&line.split(' ').collect::<Vec<_>>(), "")).collect::<Vec<_>>()
    };
    let [both] = &replays(&["prove", &file])[..] else { panic!() };
    let (left, right) = both.stdout.strip_prefix("left:\n").unwrap().split_once("right:\n").unwrap();
    assert!(both.status == 0 && left != right, "{both:?}");
    let [first, second] = &replays(&["equal", &file, "twice", "once"])[..] else { panic!() };
    assert!(
        first.status == 0 && second.status == 0 && first.stdout.replace("x =", "z =") != second.stdout,
        "{second:?}"
    );
    let model = models.join("file.not_commuting.model");
    assert_eq!(aff(&["prove", &file, "--goal", "not_commuting", "--model", model.to_str().unwrap()], "").status, 1);
    let ran = aff(
        &["prove", "-", "--model", model.to_str().unwrap()],
        format!("{FILE}axiom a : A -> A {{ p ; q }} = {{ q ; p }}"),
    );
    assert!(ran.status == 2 && ran.stderr.contains("the axiom `a` does not hold"), "{ran:?}");
}

#[test]
fn equal_compares_procedures_of_one_type() {
    let ran = aff(&["equal", "-", "twice", "two_times"], FILE);
    assert_eq!((ran.status, &*ran.stdout), (0, "twice = two_times: proved\n"));
    assert_eq!(aff(&["equal", "-", "once", "q"], FILE).status, 1);
    assert!(aff(&["equal", "-", "twise", "once"], FILE).stderr.contains("did you mean `twice`?"));
    let generic = "proc keep<X>(a: X, b: X, c: X) { skip }\nproc turn<Y>(a: Y, b: Y, c: Y) { (a, b, c) = (b, c, a) }\n\
                   proc back<Y>(p: Y * Y * Y) { p = turn(turn(turn(p))) }\nproc none() { skip }";
    for (other, status) in [("back", 0), ("turn", 1), ("none", 2)] {
        assert_eq!(aff(&["equal", "-", "keep", other], generic).status, status, "{other}");
    }
    assert_eq!(aff(&["equal", "-", "none", "none"], generic).status, 0);
}

#[test]
fn a_limit_makes_one_goal_unknown_and_names_itself() {
    for (limits, message) in [(["0.3", "4000"], "time limit"), (["60", "100"], "memory budget")] {
        let ran = aff(&["prove", "-", "--json", "--timeout", limits[0], "--memory", limits[1]], endless());
        let [_, endless, after] = &rows(&ran.stdout)[..] else { panic!("{ran:?}") };
        assert!(ran.status == 3 && endless["limit"].as_str().unwrap().contains(message), "{ran:?}");
        assert_eq!(after["verdict"], "proved");
    }
    let grow = "proc grow(n: Nat, b: bit) { while b do { n = fold right n } }";
    let ran = aff(&["run", "-", "grow", "n=0", "b=tt", "--memory", "50"], grow);
    assert!(ran.status == 3 && ran.stderr.contains("memory budget"), "{ran:?}");
}

#[test]
fn a_verdict_is_printed_before_the_next_goal_ends() {
    let folder = tempfile::tempdir().unwrap();
    let mut child = command(&["prove", &saved(folder.path(), "file.aff", &endless())]).spawn().unwrap();
    let first = BufReader::new(child.stdout.as_mut().unwrap()).lines().next();
    let running = child.try_wait().unwrap().is_none();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(running && first.unwrap().unwrap() == "quick: proved");
}

#[test]
fn the_output_does_not_depend_on_jobs() {
    let files = ["tests/goals/loops.aff", "no_such_file.aff", "tests/goals/affine.aff", "tests/goals/quantum.aff"];
    let [one, three] = ["1", "3"].map(|jobs| aff(&[&["prove", "--explain", "--jobs", jobs], &files[..]].concat(), ""));
    assert!(one.status == 2 && one.stdout.contains("== tests/goals/quantum.aff\n"));
    assert_eq!((one.status, one.stdout, one.stderr), (three.status, three.stdout, three.stderr));
}

#[test]
fn watch_runs_again_when_an_import_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    saved(folder.path(), "library.aff", "proc flip(b: bit) { skip }");
    let main = saved(folder.path(), "main.aff", "import \"library.aff\"\ngoal g : bit -> bit { flip } = { id }");
    let mut child = command(&["prove", &main, "--watch", "--json"]).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let before = lines.next();
    saved(folder.path(), "library.aff", "proc flip(b: bit) { discard b; b = tt }");
    let after = lines.next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!([before, after].map(|line| rows(&line.unwrap().unwrap())[0]["verdict"].clone()), ["proved", "refuted"]);
}

#[test]
fn rules_lists_each_law_as_loaded() {
    let ran = aff(&["rules"], "");
    assert!(ran.status == 0 && ran.stdout.contains("\ncase_eta: loaded\n  // Every map out of a sum"), "{ran:?}");
    assert!(!ran.stdout.contains("not loaded"));
    assert_eq!(aff(&["rules", "unroll"], "").stdout.matches("axiom ").count(), 1);
    assert!(aff(&["rules", "unrol"], "").stderr.contains("did you mean `unroll`?"));
}

#[test]
fn every_command_has_examples_and_completions() {
    let (help, script) = (aff(&["--help"], "").stdout, aff(&["completions", "bash"], "").stdout);
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).map_while(|line| line.split_whitespace().next());
    let commands: Vec<&str> = listed.filter(|name| *name != "help").collect();
    assert!(commands.contains(&"verify") && script.contains("--explain"));
    for name in commands {
        assert!(
            aff(&[name, "--help"], "").stdout.contains(&format!("\n  aff {name}")) && script.contains(name),
            "{name}"
        );
    }
}
