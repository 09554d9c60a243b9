//! What users stored with a release opens whole in every later one. Each folder of `tests/stored` is one version.

use crate::{aff, verdicts};

#[test]
fn version_1_still_opens() {
    let [goals, proofs, model] =
        ["goals.aff", "proofs.json", "noisy.model"].map(|name| format!("tests/stored/1/{name}"));
    let ran = aff(&["verify", &goals, &proofs], "");
    assert!(ran.status == 0 && ran.stdout.ends_with("9 goals: 9 verified, 0 rejected, 0 not covered\n"), "{ran:?}");
    let ran = aff(&["verify", "tests/stored/1/inductions.aff", "tests/stored/1/inductions.json"], "");
    assert!(ran.status == 0 && ran.stdout.ends_with("2 goals: 2 verified, 0 rejected, 0 not covered\n"), "{ran:?}");
    let ran = aff(&["verify", "--all", "tests/stored/1/gates.aff", "tests/stored/1/gates.json"], "");
    assert_eq!(ran.status, 0, "{ran:?}");
    let ran = aff(&["run", &goals, "step", "s=low", "--model", &model], "");
    assert!(ran.status == 0 && ran.stdout.contains("3/4: s = high"), "{ran:?}");
}

#[test]
fn version_2_still_opens() {
    for (file, proofs) in
        [("goals.aff", "proofs.json"), ("guards.aff", "guards.json"), ("circuits.aff", "circuits.json")]
    {
        let ran = aff(&["verify", "--all", &format!("tests/stored/2/{file}"), &format!("tests/stored/2/{proofs}")], "");
        assert!(ran.status == 0 && ran.stdout.contains(" 0 rejected, 0 not covered"), "{ran:?}");
    }
}

const ROUNDED: [&str; 4] = [
    "near: within 5.9e-8",
    "noisy: within 5.9e-8",
    "exact: verified",
    "3 goals: 1 verified, 2 within, 0 rejected, 0 not covered",
];

#[test]
fn the_rounded_angles_of_version_2_become_moves() {
    let verify = |files: &[&str], options: &[&str]| {
        let paths = Vec::from_iter(files.iter().map(|name| format!("tests/stored/2/{name}")));
        aff(&[&["verify"], &Vec::from_iter(paths.iter().map(String::as_str))[..], options].concat(), "")
    };
    assert_eq!(verdicts(&verify(&["rounded.aff", "rounded.json"], &[])), ROUNDED);
    let ran = verify(&["rounded.qasm", "unrounded.qasm", "pair.json"], &[]);
    assert_eq!((ran.status, verdicts(&ran)[0]), (0, "rounded = unrounded: within 5.9e-8"));
    let ran = verify(&["drift.aff", "drift.json"], &[]);
    assert!(ran.status == 1 && ran.stdout.contains("only by 1.8e-6, and the limit is 1e-6"), "{ran:?}");
    assert_eq!(verify(&["drift.aff", "drift.json"], &["--tolerance", "2e-6"]).status, 0);
}

#[test]
fn version_3_still_opens() {
    assert_eq!(
        verdicts(&aff(&["verify", "--all", "tests/stored/3/goals.aff", "tests/stored/3/proofs.json"], "")),
        ROUNDED
    );
}

#[test]
fn version_2_of_models_still_opens() {
    let ran = aff(&["run", "tests/stored/3/matrices.aff", "g", "x=a0", "--model", "tests/stored/3/matrices.model"], "");
    assert!(ran.stdout.starts_with("left:\nwith weight 2: y = a0\n"), "{ran:?}");
}
