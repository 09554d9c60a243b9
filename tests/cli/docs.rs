//! Runs the examples of the README and of `docs/`, and checks what those pages point to.
//!
//! | Block | Is checked so |
//! |---|---|
//! | `console` | Each `$ aff` or `$ cat` line prints the lines under it, if there are any. `...` stands for any text |
//! | `aff` | It type-checks |
//! | `repl` | What follows the prompts is typed into `aff repl`, which prints the rest |
//!
//! A block that starts with a comment such as `// walk.aff` is added to that file, for the rest of its page.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Ran, command, finish};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// Each page's path and text.
fn pages() -> Vec<(PathBuf, String)> {
    let all = entries(ROOT.as_ref()).chain(entries(&Path::new(ROOT).join("docs")));
    let pages = all.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap().replace('\r', ""))).collect()
}

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        fs::create_dir(to).unwrap();
        entries(from).for_each(|entry| copy(&entry, &to.join(entry.file_name().unwrap())));
    } else {
        fs::copy(from, to).unwrap();
    }
}

/// Whether `text` is what is `shown`, where `...` stands for any text, and on a line of its own for any lines.
fn fits(shown: &str, text: &str) -> bool {
    let line = |line: &str| if line.trim() == "..." { "...".into() } else { format!("{}\n", line.trim_end()) };
    let [shown, text] = [shown, text].map(|text| text.lines().map(line).collect::<String>());
    let Some((first, rest)) = shown.split_once("...") else { return shown == text };
    let (middle, last) = rest.rsplit_once("...").unwrap_or(("", rest));
    let between = text.strip_prefix(first).and_then(|text| text.strip_suffix(last));
    between.and_then(|text| middle.split("...").try_fold(text, |text, part| Some(text.split_once(part)?.1))).is_some()
}

/// A scratch copy of the checkout's examples, in which one page is followed from top to bottom.
struct Reader {
    folder: tempfile::TempDir,
    examples: usize,
    faults: Vec<String>,
}

impl Reader {
    fn new() -> Reader {
        let folder = tempfile::tempdir().unwrap();
        for name in ["diagrams", "examples", "rules", "tests"] {
            copy(&Path::new(ROOT).join(name), &folder.path().join(name));
        }
        Reader { folder, examples: 0, faults: Vec::new() }
    }

    fn aff(&mut self, arguments: &[&str], stdin: &str) -> Ran {
        self.examples += 1;
        finish(command(arguments).current_dir(&self.folder), stdin)
    }

    fn compare(&mut self, what: &str, shown: &str, printed: &str) {
        if !fits(shown, printed) {
            self.faults.push(format!("{what}\n-- is shown to print\n{shown}-- but prints\n{printed}"));
        }
    }

    fn block(&mut self, language: &str, text: &str) {
        let comment = text.lines().next().and_then(|line| line.strip_prefix("// ").or(line.strip_prefix("# ")));
        let file = comment.filter(|name| !name.contains([' ', '/']) && Path::new(name).extension().is_some());
        if let Some(path) = file.map(|name| self.folder.path().join(name)) {
            fs::write(&path, fs::read_to_string(&path).unwrap_or_default() + text).unwrap();
        }
        match language {
            "aff" => {
                let ran = self.aff(&["check", file.unwrap_or("-")], text);
                self.compare(text, "", &ran.stderr);
            }
            "console" => {
                for example in format!("\n{}", text.trim_end()).split("\n$ ").skip(1) {
                    let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
                    self.console(line, shown.trim_end());
                }
            }
            "repl" => {
                let typed = |line: &str| line.starts_with("aff> ") || line.starts_with("...> ");
                let (input, shown): (Vec<_>, Vec<_>) = text.split_inclusive('\n').partition(|line| typed(line));
                let ran = self.aff(&["repl"], &input.iter().map(|line| &line["aff> ".len()..]).collect::<String>());
                self.compare("aff repl", &shown.concat(), &(ran.stdout + &ran.stderr));
            }
            _ => {}
        }
    }

    fn console(&mut self, line: &str, shown: &str) {
        let words = shlex::split(line).unwrap();
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        let (words, most) = match &words[..] {
            [words @ .., "|", "head", count] => (words, count.trim_start_matches('-').parse().unwrap()),
            words => (words, usize::MAX),
        };
        let (printed, refused) = match words {
            ["cat", file] => (fs::read_to_string(self.folder.path().join(file)).unwrap(), false),
            ["aff", arguments @ ..] => {
                let ran = self.aff(arguments, "");
                (ran.stdout + &ran.stderr, !matches!(ran.status, 0 | 1 | 3))
            }
            _ => return,
        };
        let lacks_graphviz = printed.contains("needs Graphviz") && std::env::var_os("AFF_REQUIRE_GRAPHVIZ").is_none();
        if !lacks_graphviz && (refused || !shown.is_empty()) {
            self.compare(line, &format!("{shown}\n"), &printed.split_inclusive('\n').take(most).collect::<String>());
        }
    }
}

#[test]
fn the_examples_print_what_is_shown() {
    let (mut examples, mut faults) = (0, Vec::new());
    for (path, page) in pages() {
        let mut reader = Reader::new();
        for block in page.split("\n```").skip(1).step_by(2) {
            let (language, text) = block.split_once('\n').unwrap();
            reader.block(language, &format!("{text}\n"));
        }
        examples += reader.examples;
        faults.extend(reader.faults.iter().map(|fault| format!("==== {}: {fault}", path.display())));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(examples > 30, "only {examples} examples were found");
}

#[test]
fn an_ellipsis_stands_for_any_text_and_nothing_else_does() {
    assert!(fits("a\n...\nd ... f\n", "a\nb\nc\nd e f\n") && fits("a\n...\n", "a\n") && fits("", ""));
    assert!(!fits("a\n", "a\nb\n") && !fits("a\n...\nc\n", "a\nb\n") && !fits("...b...a...", "a b") && !fits("", "a"));
}

#[test]
fn links_and_paths_lead_somewhere() {
    let mut missing = Vec::new();
    for (path, page) in pages() {
        let prose: String = page.split("\n```").step_by(2).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        let links = links.filter(|link| !link.contains("://")).map(|link| path.parent().unwrap().join(link));
        let in_tree = |code: &&str| ["src/", "tests/", "rules/", "benches/"].iter().any(|top| code.starts_with(top));
        let paths = prose.split('`').skip(1).step_by(2).filter(in_tree).filter(|code| !code.contains([' ', '*']));
        let targets = links.chain(paths.map(|code| Path::new(ROOT).join(code)));
        missing.extend(targets.filter(|target| !target.exists()).map(|target| (path.clone(), target)));
    }
    assert_eq!(missing, []);
}

/// The last column of its tables names tests and goals, each after the file that has it.
#[test]
fn the_page_on_the_paper_names_real_tests() {
    let (page, mut named) = (include_str!("../../docs/paper.md"), 0);
    for cell in page.lines().filter_map(|row| row.strip_suffix(" |")?.rsplit(" | ").next()) {
        let mut file = String::new();
        for code in cell.split('`').skip(1).step_by(2) {
            if code.contains('/') {
                file = fs::read_to_string(Path::new(ROOT).join(code)).unwrap();
            } else {
                assert!(file.contains(&format!("fn {code}()")) || file.contains(&format!("goal {code} ")), "{code}");
                named += 1;
            }
        }
    }
    assert!(named > 20);
}
