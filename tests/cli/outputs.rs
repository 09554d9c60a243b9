//! No output replaces a source, a model or another output.

use std::fs::read_to_string;

use crate::{Folder, command};

const TRUE: &str = "goal g : bit -> bit { id } = { id }\n";

#[test]
fn sources_and_models_are_never_written_over() {
    let files = [
        ("a.aff", TRUE),
        ("b.aff", "import \"library\"\nproc p() { skip }\ngoal h : I -> I { id } = { id }\n"),
        ("library", "atom A\n"),
        ("given", "// no atoms\n"),
        ("kept.MODEL", "// no atoms\n"),
    ];
    let folder = Folder::with(&files);
    let runs: [&[&str]; 7] = [
        &["prove", "--html", "a.aff", "b.aff"],
        &["prove", "b.aff", "--cert", "./library"],
        &["prove", "a.aff", "b.aff", "--html", "library"],
        &["prove", "a.aff", "--model", "given", "--cert", "given"],
        &["prove", "a.aff", "--cert", "kept.MODEL"],
        &["equal", "b.aff", "p", "p", "--cert", "library"],
        &["draw", "b.aff", "p", "-o", "library"],
    ];
    for arguments in runs {
        let ran = folder.aff(arguments);
        assert!(ran.status == 2 && ran.stderr.contains("cannot be OUT"), "{arguments:?}: {ran:?}");
        for (name, text) in files {
            assert_eq!(read_to_string(folder.0.path().join(name)).unwrap(), text, "{arguments:?}");
        }
    }
}

#[test]
fn two_outputs_cannot_share_a_file() {
    let folder = Folder::with(&[("a.aff", TRUE), ("sub/other", "")]);
    let ran = folder.aff(&["prove", "a.aff", "--cert", "x", "--html", "sub/../x"]);
    assert!(ran.status == 2 && ran.stderr.contains("two outputs"), "{ran:?}");
    assert!(!folder.0.path().join("x").exists());
}

#[test]
fn a_closed_pipe_loses_no_certificate() {
    let folder = Folder::with(&[("a.aff", &format!("{TRUE}goal h : I -> I {{ id }} = {{ id }}"))]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let status = command(&["prove", "a.aff", "--cert", "x"]).current_dir(&folder.0).stdout(writer).status().unwrap();
    assert!(status.success());
    assert!(folder.aff(&["verify", "a.aff", "x", "--all"]).stdout.contains("2 verified"));
}

#[test]
fn files_of_one_name_get_models_of_their_own() {
    let goal = |op: &str| format!("atom A\nop {op} : A -> A\ngoal g : A -> A {{ {op} }} = {{ id }}\n");
    let folder = Folder::with(&[("x/w.aff", &goal("f")), ("y/w.aff", &goal("h"))]);
    for _ in 0..2 {
        let ran = folder.aff(&["prove", "x/w.aff", "y/w.aff", "--save-models", "m"]);
        let replays = Vec::from_iter(ran.stdout.lines().filter_map(|line| Some(line.split_once("aff run ")?.1)));
        assert!(replays[0].ends_with("m/w.g.model") && replays[1].ends_with("m/w.g.2.model"), "{ran:?}");
        for replay in replays {
            let ran = folder.aff(&Vec::from_iter(["run"].into_iter().chain(replay.split(' '))));
            assert!(ran.stderr.is_empty() && ran.stdout.contains("left") && ran.stdout.contains("right"), "{ran:?}");
        }
    }
}
