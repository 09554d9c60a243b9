//! The shape of the prover's source: which way its imports point, and what its names mean.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::prover::schedule::SCHEDULE;
use crate::prover::tactics;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/prover");

/// A source file, without its comments.
struct Module {
    /// From the prover down.
    path: Vec<String>,
    code: String,
}

fn modules(at: &Path, path: &[String]) -> Vec<Module> {
    let entries = fs::read_dir(at).unwrap().map(|entry| entry.unwrap().path());
    let of_entry = |entry: std::path::PathBuf| {
        let name = entry.file_stem().unwrap().to_str().unwrap();
        let path = Vec::from_iter(path.iter().cloned().chain((name != "mod").then(|| name.to_string())));
        if name == "tests" {
            Vec::new()
        } else if entry.is_dir() {
            modules(&entry, &path)
        } else {
            let text = fs::read_to_string(&entry).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
            vec![Module { path, code }]
        }
    };
    entries.flat_map(of_entry).collect()
}

impl Module {
    /// The paths into the prover that it writes, each from the prover down. A list in braces ends a path with "".
    fn imports(&self) -> Vec<Vec<&str>> {
        let resolve = |written| {
            let mut path = Vec::from_iter(self.path.iter().map(String::as_str));
            let mut rest: &str = written;
            if let Some(absolute) = rest.strip_prefix("crate::prover::") {
                return Some(absolute.split("::").collect());
            }
            rest.strip_prefix("super::")?;
            while let Some(inner) = rest.strip_prefix("super::") {
                rest = inner;
                path.pop()?;
            }
            Some(path.into_iter().chain(rest.split("::")).collect())
        };
        self.code.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).filter_map(resolve).collect()
    }
}

#[test]
fn a_module_imports_only_those_listed_before_it() {
    let all = modules(ROOT.as_ref(), &[]);
    let root = all.iter().find(|module| module.path.is_empty()).unwrap();
    let order = Vec::from_iter(root.code.lines().filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';')));
    let rank = |name: &str| order.iter().position(|other| *other == name).unwrap_or(usize::MAX);
    let mut checked = 0;
    for module in all.iter().filter(|module| !module.path.is_empty()) {
        for import in module.imports() {
            assert!(rank(import[0]) <= rank(&module.path[0]), "{:?} imports {import:?}", module.path);
            checked += 1;
        }
    }
    assert!(checked > all.len());
}

#[test]
fn no_tactic_imports_another() {
    for module in modules(&Path::new(ROOT).join("tactics"), &["tactics".into()]) {
        for import in module.imports().iter().filter(|import| import[0] == "tactics") {
            assert_eq!(import[1], module.path[1], "{:?}", module.path);
        }
    }
}

#[test]
fn each_tactic_is_scheduled_under_the_name_of_its_file() {
    let all = modules(&Path::new(ROOT).join("tactics"), &[]);
    let files = BTreeSet::from_iter(all.iter().filter_map(|module| module.path.first().cloned()));
    assert_eq!(files, tactics().map(|tactic| tactic.1.name.replace('-', "_")).collect());
}

#[test]
fn the_schedule_is_in_the_order_of_its_phases() {
    assert!(SCHEDULE.is_sorted_by_key(|row| row.phase));
}

#[test]
fn a_type_name_has_one_meaning() {
    let mut seen = BTreeSet::new();
    for module in modules(ROOT.as_ref(), &[]) {
        for line in module.code.lines().map(|line| line.trim_start_matches("pub(super) ").trim_start_matches("pub ")) {
            let declared = ["struct ", "enum ", "trait ", "type "].iter().find_map(|word| line.strip_prefix(word));
            if let Some(name) = declared.and_then(|rest| rest.split(|c: char| !c.is_alphanumeric()).next()) {
                assert!(seen.insert(name.to_string()), "{name} is declared again in {:?}", module.path);
            }
        }
    }
    assert!(seen.contains("Tactic"));
}
