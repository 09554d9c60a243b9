//! What users stored with a release opens whole in every later one. Each folder of `tests/stored` is one version.

use crate::aff;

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
