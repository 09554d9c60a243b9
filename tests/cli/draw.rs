//! `aff draw`, and the gallery.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use super::{aff, command};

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
    for (format, status) in [("dot", 0), ("tikz", 0), ("svg", 2), ("png", 2), ("pdf", 2)] {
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
            let ran = aff(&[&["draw", source.to_str().unwrap()], &words[..]].concat(), "");
            let stored = std::fs::read_to_string(gallery.join(format!("{name}.dot"))).unwrap_or_default();
            assert!(ran.status == 0 && ran.stdout.lines().eq(stored.lines()), "{name} is stale: run diagrams/render");
            assert!(gallery.join(format!("{name}.svg")).exists() && page.contains(&format!("({name}.svg)")), "{name}");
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
