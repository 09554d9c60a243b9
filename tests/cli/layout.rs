//! Which way the imports of `src` point.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

/// From the crate's root down.
type ModulePath = Vec<String>;

/// Folders whose files define one recursive structure between them.
const RECURSIVE: [&str; 7] = [
    "checker",
    "language::core",
    "language::diagram",
    "readers::qasm",
    "semantics::model",
    "search::net",
    "search::prover::saturation",
];

/// The text of each module but the tests.
fn sources(at: &Path, path: &[String], found: &mut BTreeMap<ModulePath, String>) {
    for entry in fs::read_dir(at).unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_str().unwrap();
        let mut path = path.to_vec();
        path.extend((name != "mod" && name != "lib").then(|| name.to_string()));
        if ["tests", "testing", "round_trip", "differential", "main"].contains(&name) {
        } else if entry.is_dir() {
            sources(&entry, &path, found);
        } else if entry.extension().unwrap() == "rs" {
            let text = fs::read_to_string(&entry).unwrap();
            found.insert(path, text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_string());
        }
    }
}

/// The paths into the crate that a module writes, with each list in braces written out.
fn imports(module: &[String], text: &str, is_child: impl Fn(&str) -> bool) -> Vec<ModulePath> {
    let code = String::from_iter(text.lines().map(|line| line.split("//").next().unwrap().to_string() + " "));
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (mut rest, mut found) = (&code[..], Vec::new());
    while !rest.is_empty() {
        let end = rest.find(|letter| !is_word(letter) && letter != ':').unwrap_or(rest.len());
        let (written, after) = rest.split_at(end);
        rest = after.get(after.chars().next().map_or(0, char::len_utf8)..).unwrap();
        let Some((first, _)) = written.split_once("::") else { continue };
        if !["crate", "super", "self"].contains(&first) && !is_child(first) {
            continue;
        }
        let mut path = module.to_vec();
        for part in written.split("::").filter(|part| !part.is_empty() && *part != "self") {
            match part {
                "crate" => path.clear(),
                "super" => _ = path.pop(),
                _ => path.push(part.into()),
            }
        }
        match after.strip_prefix('{').and_then(|list| list.split_once('}')) {
            Some((list, _)) => {
                let names = list.split(',').filter_map(|name| name.trim().split(|letter| !is_word(letter)).next());
                found.extend(names.map(|name| [&path[..], &[name.into()]].concat()));
            }
            None => found.push(path),
        }
    }
    found
}

struct Layout {
    texts: BTreeMap<ModulePath, String>,
    /// From a module to the one that defines something that it names.
    edges: BTreeSet<(ModulePath, ModulePath)>,
}

fn layout() -> Layout {
    let mut texts = BTreeMap::new();
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut texts);
    let of = |(module, text): (&ModulePath, &String)| {
        (module.clone(), imports(module, text, |name| texts.contains_key(&[&module[..], &[name.into()]].concat())))
    };
    let written = BTreeMap::from_iter(texts.iter().map(of));
    let definer = |path: &ModulePath| {
        let length = (0..=path.len()).rev().find(|&length| texts.contains_key(&path[..length])).unwrap();
        let module = &path[..length];
        let exports = |other: &&ModulePath| {
            other.len() > length + 1 && other.starts_with(module) && other.last() == path.get(length)
        };
        written[module].iter().find(exports).map_or(module, |other| &other[..=length]).to_vec()
    };
    let edges =
        written.iter().flat_map(|(from, paths)| paths.iter().map(|path| (from.clone(), definer(path)))).collect();
    Layout { texts, edges }
}

impl Layout {
    /// The imports between the children of a module, by their names.
    fn within<'a>(&'a self, folder: &'a [String]) -> impl Iterator<Item = (&'a str, &'a str)> {
        let child = |path: &'a ModulePath| path.strip_prefix(folder)?.first().map(String::as_str);
        self.edges.iter().filter_map(move |(from, to)| child(from).zip(child(to))).filter(|(from, to)| from != to)
    }
}

#[test]
fn a_module_imports_only_those_listed_before_it() {
    let layout = layout();
    let ordered = Vec::from_iter(layout.texts.iter().filter(|(_, text)| text.contains("lowest first")));
    assert_eq!(ordered.len(), 2);
    for (folder, text) in ordered {
        let rank = |name: &str| text.find(&format!("mod {name};")).unwrap();
        assert!(layout.within(folder).count() > 100);
        assert_eq!(Vec::from_iter(layout.within(folder).filter(|(from, to)| rank(from) < rank(to))), []);
    }
}

#[test]
fn the_files_of_a_folder_import_each_other_in_no_circle() {
    let layout = layout();
    for folder in layout.texts.keys() {
        let mut circles = tarjan_scc(&DiGraphMap::<_, ()>::from_edges(layout.within(folder)));
        circles.retain(|circle| circle.len() > 1);
        assert_eq!(circles.is_empty(), !RECURSIVE.contains(&&*folder.join("::")), "{folder:?}: {circles:?}");
    }
}

#[test]
fn what_is_trusted_and_what_is_shown_stand_apart_from_the_search() {
    // An importer, what it may not import, and the parts of it that may.
    let barred = [
        ("views", "search", &[][..]),
        ("views", "readers", &[][..]),
        ("search", "readers", &["search::prover::laws", "search::prover::cyclic::measure::bounds"][..]),
        ("checker", "readers", &[][..]),
        ("checker", "semantics::model::summation", &[][..]),
        ("semantics::model::paths", "semantics::model::summation", &[][..]),
    ];
    for (from, to) in layout().edges.iter().map(|(from, to)| (from.join("::"), to.join("::"))) {
        for (importer, imported, exceptions) in barred {
            assert!(
                !from.starts_with(importer) || !to.starts_with(imported) || exceptions.contains(&&*from),
                "{from} imports {to}"
            );
        }
    }
}
