//! `aff draw`, and the gallery.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use super::{Folder, aff, command, printed};

const LOOPS: &str = "tests/goals/loops.aff";

fn has_graphviz() -> bool {
    let found = Command::new("dot").arg("-V").output().is_ok();
    assert!(found || std::env::var_os("AFF_REQUIRE_GRAPHVIZ").is_none(), "Graphviz is required, but not installed");
    if !found {
        // Written directly, since the test harness hides `eprintln!`.
        std::io::stderr().write_all(b"skipped: Graphviz is not installed\n").unwrap();
    }
    found
}

#[test]
fn draws_ops_procedures_goals_and_axioms() {
    let file = "atom A\nop f : A -> A\nproc p(x: A) { x = f(x) }\naxiom a : A -> A { f } = { id }\ngoal g : A -> A { p } = { f }";
    for (name, equation) in [("f", false), ("p", false), ("a", true), ("g", true)] {
        let ran = aff(&["draw", "-", name], file);
        assert!(ran.status == 0 && ran.stdout.starts_with("digraph") && ran.stdout.contains("label=\"f\""), "{ran:?}");
        assert_eq!(ran.stdout.contains("label=\"=\""), equation);
    }
}

#[test]
fn the_extension_chooses_the_format_and_the_bytes_repeat() {
    if !has_graphviz() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let starts: [(&str, &[u8]); 5] =
        [("gv", b"digraph"), ("SVG", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("tex", b"\\documentclass")];
    for (extension, start) in starts {
        let path = folder.path().join("out").with_extension(extension);
        let [first, second] = [(); 2].map(|()| {
            assert_eq!(aff(&["draw", LOOPS, "unroll", "-o", path.to_str().unwrap()], "").status, 0);
            std::fs::read(&path).unwrap()
        });
        assert!(first.starts_with(start) && first == second, "{extension}");
        assert!(!String::from_utf8_lossy(&first).contains("CreationDate"));
    }
}

#[test]
fn without_graphviz_it_says_what_to_install() {
    let empty = tempfile::tempdir().unwrap();
    for (format, status) in [("dot", 0), ("tikz", 0), ("svg", 0), ("png", 2), ("pdf", 2)] {
        let output =
            command(&["draw", LOOPS, "unroll", "--format", format]).env("PATH", empty.path()).output().unwrap();
        assert_eq!(output.status.code(), Some(status));
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("apt install graphviz"), status == 2);
    }
}

#[test]
fn bad_usage_is_explained() {
    for (arguments, message) in [(&["unrol"][..], "unroll"), (&["unroll", "-o", "out.bmp"], "not a picture format")] {
        let ran = aff(&[&["draw", LOOPS], arguments].concat(), "");
        assert!(ran.status == 2 && ran.stdout.is_empty() && ran.stderr.contains(message), "{ran:?}");
    }
}

#[test]
fn the_gallery_is_current_and_all_shown() {
    let gallery = Path::new(env!("CARGO_MANIFEST_DIR")).join("diagrams");
    let (page, mut pictures) = (std::fs::read_to_string(gallery.join("README.md")).unwrap(), 0);
    let sources = std::fs::read_dir(&gallery).unwrap().map(|entry| entry.unwrap().path());
    for source in sources.filter(|path| path.extension().is_some_and(|extension| extension == "aff")) {
        for line in std::fs::read_to_string(&source).unwrap().lines().filter_map(|line| line.strip_prefix("// draw: "))
        {
            let words: Vec<&str> = line.split_whitespace().collect();
            let name = format!("{}/{}", source.file_stem().unwrap().display(), words[0]);
            let ran = aff(&[&["draw", source.to_str().unwrap(), "--format", "svg"], &words[..]].concat(), "");
            let stored = std::fs::read_to_string(gallery.join(format!("{name}.svg"))).unwrap_or_default();
            assert!(ran.status == 0 && ran.stdout.lines().eq(stored.lines()), "{name} is stale: run diagrams/render");
            assert!(page.contains(&format!("({name}.svg)")), "{name}");
            pictures += 1;
        }
    }
    assert_eq!(pictures, page.matches(".svg)").count());
}

#[test]
fn the_input_is_not_drawn_over() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let (path, text) = (file.path().to_str().unwrap(), "proc p() { skip }");
    std::fs::write(path, text).unwrap();
    let ran = aff(&["draw", path, "p", "-o", path, "--format", "dot"], "");
    assert!(ran.status == 2 && ran.stderr.contains("is an input"), "{ran:?}");
    assert_eq!(std::fs::read_to_string(path).unwrap(), text);
}

const HOSTILE: &str = r##"atom Ωμέγα, 猫
op node : Ωμέγα * 猫 -> 猫
op edge' : 猫 -> 猫 * 猫
op graph_1 : 猫 -> I
draw node { label = "<b>|\{\}\_\#\&", colour = "#102030" }
draw graph_1 { shape = triangle }
axiom шаг_é (x: 猫) { (x, y) = edge'(x); graph_1(y) } = { skip }
goal subgraph (ж: Ωμέγα, x: 猫) -> (x: 猫) { (x, y) = edge'(node(ж, x)); graph_1(y) } = { x = node(ж, x) }"##;

#[test]
fn a_graph_has_a_node_for_each_box_and_no_coordinates() {
    let file = "atom A op f : A -> A op mix : A * A -> A * A op probe : A -> A * bit
        proc main(x: A, y: A) { (x, b) = probe(x); while b do { discard b; (x, b) = probe(f(x)) }; if b then { (x, y) = mix(y, x) }; discard b }";
    let dot = aff(&["draw", "-", "main", "--layout", "graphviz"], file).stdout;
    for part in
        ["probe_1", "probe_2", "f_1", "mix_1:i0", "mix_1:o1", "cluster_while_1", "cluster_case_1_right", "in_x_1"]
    {
        assert!(dot.contains(part), "{part} is not in {dot}");
    }
    assert!(!dot.contains("pos=") && !dot.contains("f_2"), "{dot}");
    assert_eq!(aff(&["draw", "-", "main", "--layout", "graphviz", "--format", "tikz"], file).status, 2);
}

#[test]
fn graphviz_shows_any_label() {
    if !has_graphviz() {
        return;
    }
    let svg = |file: &str, name: &str, text: &str| {
        printed(&["draw", file, name, "--layout", "graphviz", "--format", "svg"], text)
    };
    assert!(svg("-", "subgraph", HOSTILE).contains(">&lt;b&gt;|{}_#&amp;<"));
    assert!(svg("tests/faults/bracket_label.aff", "f", "").contains(">]<"));
    let labels = ["]", "]]", "]]>", "a]", "[", " ", "", "<", "-", "\\&"];
    let ops = labels.iter().zip(0..).map(|(label, at)| {
        format!("op f{at} : A * A -> A * A  op g{at} : A -> A  draw f{at}, g{at} {{ label = \"{label}\" }}\n")
    });
    let boxes = Vec::from_iter((0..labels.len()).map(|at| format!("f{at} ; g{at} * id"))).join(" ; ");
    let file = format!("atom A {} def all : A * A -> A * A {{ {boxes} }}", String::from_iter(ops));
    assert_eq!(svg("-", "all", &file).matches(">]]&gt;<").count(), 2);
    assert_eq!(aff(&["draw", "-", "all", "--format", "pdf", "-o", "/dev/null"], &file).stderr, "");
}

#[cfg(unix)]
#[test]
fn a_failure_of_graphviz_is_explained() {
    use std::os::unix::fs::PermissionsExt;
    let cases = [
        ("exit 0", 2, "wrote nothing, and gave no reason"),
        ("echo no such format >&2", 2, "wrote nothing: no such format"),
        ("echo half; echo syntax error >&2; exit 1", 2, "exit status: 1: syntax error"),
        ("kill -TERM $$", 2, "SIGTERM"),
        ("exec /bin/sleep 600", 3, "the time limit was reached"),
    ];
    for (script, status, message) in cases {
        let folder = Folder::with(&[("dot", &format!("#!/bin/sh\n{script}\n"))]);
        let (dot, out) = (folder.0.path().join("dot"), folder.0.path().join("out.png"));
        std::fs::set_permissions(dot, std::fs::Permissions::from_mode(0o755)).unwrap();
        let timeout = if status == 3 { "0.2" } else { "600" };
        let mut draw = command(&["draw", LOOPS, "unroll", "--timeout", timeout, "-o", out.to_str().unwrap()]);
        let ran = super::finish(draw.env("PATH", folder.0.path()), "");
        assert!(ran.status == status && ran.stderr.contains(message) && !out.exists(), "{script}: {ran:?}");
    }
}

#[test]
fn the_figure_of_a_large_proof_keeps_the_limits() {
    let inputs = Vec::from_iter((0..300).map(|at| format!("x{at}: S"))).join(", ");
    let left = String::from_iter((1..300).map(|at| format!("; r = mul(r, x{at})")));
    let right = String::from_iter((0..299).rev().map(|at| format!("; r = mul(x{at}, r)")));
    let file = format!(
        "atom S  op mul : S * S -> S
         axiom associative : (S * S) * S -> S {{ mul * id ; mul }} = {{ assoc ; id * mul ; mul }}
         goal g ({inputs}) -> (r: S) {{ r = x0 {left} }} = {{ r = x299 {right} }}"
    );
    for (limit, message) in [(["--timeout", "0.1"], "time limit"), (["--memory", "1"], "memory budget")] {
        let ran = aff(&[&["draw", "-", "g", "--proof"][..], &limit].concat(), &file);
        assert!(ran.status == 3 && ran.stdout.is_empty() && ran.stderr.contains(message), "{}", ran.stderr);
    }
}

#[test]
fn pictures_and_proofs_fit_a_plain_article() {
    let has_latex = Command::new("kpsewhich").arg("tikz.sty").output().is_ok_and(|found| found.status.success());
    assert!(has_latex || std::env::var_os("AFF_REQUIRE_LATEX").is_none(), "LaTeX is required, but not installed");
    let picture = |words: &str| {
        let ran =
            aff(&Vec::from_iter(["draw", "--format", "tikzpicture"].into_iter().chain(words.split(' '))), HOSTILE);
        assert!(ran.status == 0 && ran.stdout.contains("\\begin{tikzpicture}"), "{words}: {ran:?}");
        ran.stdout + "\n"
    };
    let pictures = [
        "diagrams/quantum.aff teleportation",
        "diagrams/algebra.aff spider --proof",
        "diagrams/algebra.aff antipode_reverses --proof",
        "diagrams/algebra.aff snake --direction up",
        "diagrams/monad.aff join_assoc",
        "diagrams/loops.aff least_fixpoint --procedures inline",
        "diagrams/loops.aff loop_in_loop --proof",
        "tests/goals/induction.aff append_nil --proof",
        "- subgraph --proof",
    ]
    .map(picture);
    assert!(pictures[1].contains("frobenius") && pictures[2].matches("\\affstep{").count() == 2);
    if has_latex {
        let text = format!(
            "\\documentclass{{article}}\\usepackage{{tikz}}\\begin{{document}}\n{}\\end{{document}}",
            pictures.concat()
        );
        let folder = Folder::with(&[("paper.tex", &text)]);
        let ran = Command::new("pdflatex")
            .args(["-interaction=nonstopmode", "paper.tex"])
            .current_dir(&folder.0)
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&ran.stdout);
        assert!(ran.status.success() && !log.contains("Overfull"), "{log}");
    }
}

#[test]
fn a_bad_look_is_refused_at_its_place() {
    for (item, message) in [
        ("draw g { shape = dot }", "no procedure, op, atom, axiom or goal `g`"),
        ("draw f { shape = star }", "the shapes are"),
        ("draw f { shape = cup }", "two output wires"),
        ("draw f { colour = \"#12\" }", "no colour"),
        ("draw f { size = big }", "no setting"),
        ("draw f { label = \"\\input{secret}\" }", "cannot use `\\input`"),
    ] {
        let ran = aff(&["check", "-"], format!("atom A op f : A -> A\n{item}"));
        assert!(ran.status == 2 && ran.stderr.contains(message) && ran.stderr.contains(":2:"), "{ran:?}");
    }
    // No word is reserved.
    let file =
        "atom shape op draw : shape -> shape draw draw { shape = dot } proc dot(label: shape) { label = draw(label) }";
    assert_eq!(aff(&["draw", "-", "dot"], file).status, 0);
}

#[test]
fn the_laws_over_a_sign_keep_their_names() {
    let file = "atom A op f : A -> A op h : A -> A op k : A -> A
        axiom goal_law : A -> A { f ; f } = { h } axiom bathe : A -> A { h ; h } = { k }
        goal g : A -> A { f ; f ; f ; f } = { k }";
    let ran = aff(&["draw", "-", "g", "--proof", "--format", "svg"], file);
    assert!(
        ran.stdout.contains("goal_law") && ran.stdout.contains("bathe") && !ran.stdout.contains("axiom"),
        "{ran:?}"
    );
}
