//! Watching saturation, and applying the laws by hand.

use crate::{Folder, aff, printed};

const IDEMPOTENT: &str = "atom A  op f : A -> A  op g : A -> A  op c : A -> A + A
    axiom idem : A -> A { f ; f } = { f }
    goal thrice : A -> A { f ; f ; f } = { f }
    goal roll : A -> A { lfp h. c ; [id, g ; h] } = { c ; [id, g ; lfp h. c ; [id, g ; h]] }
    goal not_id : A -> A { f ; f } = { id }
    goal both : A * A -> A { discard * id ; lambda ; f ; f } = { discard * f }\n";

fn rounds(goal: &str, options: &[&str]) -> String {
    let folder = Folder::with(&[("a.aff", IDEMPOTENT)]);
    let ran = folder.aff(&[&["draw", "a.aff", goal, "--egraph", "--steps", "out"], options].concat());
    assert!(ran.status == 0 && folder.0.path().join("out/000.dot").exists(), "{ran:?}");
    ran.stdout
}

#[test]
fn each_merge_names_its_law_and_the_end_agrees_with_the_verdict() {
    let proved = rounds("thrice", &[]);
    assert!(proved.contains("#2 joins #1, by axiom idem:") && proved.ends_with("in one class\n"), "{proved}");
    for unproved in [rounds("thrice", &["--without", "idem"]), rounds("not_id", &[])] {
        assert!(unproved.ends_with("have not met\n"), "{unproved}");
    }
    assert!(rounds("both", &[]).contains("⋄ ⊗ id ; λ"));
    assert!(rounds("roll", &[]).contains("lfp h. #"));
}

#[test]
fn the_json_is_read_by_the_crate_that_defines_it() {
    let text = printed(&["draw", "-", "thrice", "--egraph", "--format", "json"], IDEMPOTENT);
    let egraph: egraph_serialize::EGraph = serde_json::from_str(&text).unwrap();
    let [root] = &egraph.root_eclasses[..] else { panic!("{text}") };
    assert_eq!(egraph.class_data[root].typ.as_deref(), Some("A → A"));
    let square = egraph.nodes.values().find(|node| node.op == "f ; f").unwrap();
    assert!(square.children.len() == 2 && square.children.iter().all(|child| egraph.nid_to_cid(child) == root));
    assert_eq!(aff(&["draw", "-", "thrice", "--format", "json"], IDEMPOTENT).status, 2);
}

#[test]
fn the_page_has_the_rounds_and_changes_no_proof() {
    let folder = Folder::with(&[("a.aff", IDEMPOTENT)]);
    let [with, without] =
        [&["--html", "a.html"][..], &[]].map(|page| folder.aff(&[&["prove", "a.aff", "--explain"], page].concat()));
    assert_eq!(with.stdout, without.stdout);
    let page = std::fs::read_to_string(folder.0.path().join("a.html")).unwrap();
    assert_eq!(["in one class", "have not met"].map(|end| page.matches(end).count()), [3, 1]);
}

fn typed(input: &str) -> String {
    let ran = aff(&["repl"], input);
    assert!(!ran.stderr.contains('×'), "{input}\n{}{}", ran.stdout, ran.stderr);
    ran.stdout
}

#[test]
fn a_member_of_the_class_is_picked_with_its_steps() {
    let output = typed(&format!("{IDEMPOTENT}pick thrice\nsaturate 2\npick 1\natom B\nsteps\nsave again\n"));
    let steps = "  { f ; f ; f }\n= by axiom idem\n  { f ; f }\n= by axiom idem\n  { f }\n";
    assert!(output.contains("the other side of `thrice`") && output.contains(steps), "{output}");
    assert!(output.ends_with("again: proved\n"), "{output}");
}

#[test]
fn every_law_is_applied_in_both_directions() {
    let listing = printed(&["rules"], "");
    let laws = Vec::from_iter(listing.split("\n  axiom ").skip(1).filter(|law| !law.contains("\n    then ")));
    assert!(laws.len() > 60);
    for (prelude, is_quantum) in [("", false), ("import quantum\n", true)] {
        let (mut input, mut names) = (prelude.to_owned(), Vec::new());
        for law in laws.iter().filter(|law| law.starts_with("quantum_") == is_quantum) {
            let law = Vec::from_iter(law.split_whitespace()).join(" ");
            let (name, rest) = law.split_at(law.find(['<', '[', ' ']).unwrap());
            let left = rest.split_once("} = {").unwrap().0;
            input += &format!("pick {left}}}\napply {name}\napply {name} --reversed\n");
            input += if is_quantum { "" } else { "save there_and_back\nremove there_and_back\n" };
            names.push(name.to_owned());
        }
        let output = typed(&input);
        let steps = Vec::from_iter(output.lines().filter(|line| line.starts_with("= by ")));
        assert_eq!(steps.len(), 2 * names.len());
        for (name, steps) in names.iter().zip(steps.chunks(2)) {
            assert!(
                steps[0].contains(name) && !steps[0].contains("reversed") && steps[1].contains("reversed"),
                "{steps:?}"
            );
        }
        assert_eq!(
            output.matches("there_and_back: proved").count(),
            if is_quantum { 0 } else { names.len() },
            "{output}"
        );
    }
}

#[test]
fn discarding_a_nested_type_opens_layer_by_layer() {
    let open = "apply discard_unfold --reversed\napply discard_case --reversed\n";
    let output = typed(&format!(
        "data Tree = Leaf | Node(Nat)  data Wood = End | More(Tree, Wood)\npick : List(Wood) -> I {{ discard }}\n{open}{open}"
    ));
    assert_eq!(output.lines().last().unwrap().matches("unfold").count(), 2, "{output}");
}

#[test]
fn removing_an_axiom_takes_what_rests_on_it() {
    let ran = aff(
        &["repl"],
        format!("{IDEMPOTENT}prove thrice\npick thrice\napply thrice\nremove f\nremove idem\nlist\nremove idem\n"),
    );
    assert!(ran.stdout.contains("removed idem\n") && !ran.stdout.contains("proved goals"), "{ran:?}");
    for said in ["so remove it first", "ends after step 0 of 1", "no item `idem` has been typed in"] {
        assert!(ran.stderr.contains(said), "{ran:?}");
    }
}
