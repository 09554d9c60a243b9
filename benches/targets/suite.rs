//! What is measured.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::families::{self, Goal};
use crate::guarded::Tests;
use crate::measure::{AS, Run, measure, median};
use crate::table::{HEAD, Row, Score, number, time};
use crate::{Options, chyp, circuit, growth, guarded, stress, walks};

/// Checks the file that is its argument, as Chyp's editor does, and fails unless every step follows.
const CHYP: &str = include_str!("check_with_chyp.py");

/// Prints a verdict, and the time that it took without the interpreter's start.
const PYTHON: &str = include_str!("from_python.py");

/// A loop that reverses a list for ever, through a call for each element.
const BUSY: &str = "proc onto(xs: List(Nat), ys: List(Nat)) -> (ys: List(Nat)) {
  case unfold xs of { left * -> skip | right (x, rest) -> ys = onto(rest, fold right (x, ys)) }
}
proc busy(xs: List(Nat)) { b = tt; while b do { xs = onto(xs, []) }; discard b }
";

type Part = fn(&mut Suite) -> io::Result<()>;

pub const PARTS: [(&str, Part); 22] = [
    ("shuffle", |suite| suite.family("shuffle", families::shuffle, 100_000)),
    ("wide", |suite| suite.family("wide", families::wide, 100_000)),
    ("dead", |suite| suite.family("dead", families::dead, 100_000)),
    ("branches", |suite| suite.family("branches", families::branches, 10_000)),
    ("loops", |suite| suite.family("loops", families::loops, 10_000)),
    ("assoc", |suite| suite.assoc()),
    ("walks", |suite| suite.walks()),
    ("sites", |suite| suite.sites()),
    ("start", |suite| suite.start()),
    ("run", |suite| suite.steps()),
    ("chyp", |suite| suite.chyp()),
    ("circuit", |suite| suite.circuit()),
    ("guarded", |suite| suite.guarded()),
    ("tests", |suite| suite.pure_tests()),
    ("growth", |suite| suite.growth()),
    ("largest", |suite| suite.largest()),
    ("adders", |suite| suite.adders()),
    ("rule", |suite| suite.long_rule()),
    ("affine", |suite| suite.chains()),
    ("jobs", |suite| suite.jobs()),
    ("timeout", |suite| suite.timeout()),
    ("python", |suite| suite.python()),
];

pub struct Suite<'a> {
    options: &'a Options,
    folder: &'a Path,
    wrong: usize,
}

/// Prints the table, and returns the number of wrong verdicts. Inputs are written to `folder`.
pub fn run(options: &Options, folder: &Path) -> io::Result<usize> {
    let mut suite = Suite { options, folder, wrong: 0 };
    writeln!(io::stdout(), "{HEAD}")?;
    if options.paths.is_empty() {
        let chosen = |name: &str| options.only.is_empty() || options.only.iter().any(|only| only == name);
        PARTS.iter().filter(|(name, _)| chosen(name)).try_for_each(|(_, part)| part(&mut suite))?;
    } else {
        suite.given()?;
    }
    Ok(suite.wrong)
}

impl Suite<'_> {
    fn size(&self, full: usize) -> usize {
        (full / self.options.shrink).max(2)
    }

    fn save(&self, name: &str, text: &str) -> io::Result<PathBuf> {
        let path = self.folder.join(name);
        std::fs::write(&path, text).map(|()| path)
    }

    fn aff(&self, command: &str, file: &Path, rest: &[&str]) -> io::Result<Run> {
        let file = std::path::absolute(file)?;
        let start = [command.as_ref(), file.as_os_str()];
        self.in_folder(self.folder, &Vec::from_iter(start.into_iter().chain(rest.iter().map(OsStr::new))))
    }

    fn in_folder(&self, folder: &Path, arguments: &[&OsStr]) -> io::Result<Run> {
        let Options { aff, against, runs, .. } = self.options;
        let this = std::env::current_exe()?;
        let user = [this.as_os_str(), AS.as_ref()];
        let user = if arguments[0] == "library" || arguments[0] == "editor" { &user[..] } else { &[] };
        // The library is linked in, so there is no other build of it.
        let against = if arguments[0] == "library" { None } else { against.as_ref() };
        let [ours, theirs] =
            [Some(aff), against].map(|aff| aff.map(|aff| [user, &[aff.as_os_str()], arguments].concat()));
        measure(folder, &ours.unwrap_or_default(), theirs.as_deref(), *runs)
    }

    /// Proves each file in a process of its own. The row has the median time and the largest memory.
    fn prove(&self, work: impl Into<String>, files: &[PathBuf]) -> io::Result<Row> {
        let (mut score, mut runs) = (Score::default(), Vec::new());
        for file in files {
            runs.push(self.aff("prove", file, &["--json", "--timeout", &self.options.timeout])?);
        }
        runs.iter().for_each(|run| score.count(run));
        let slowest = runs.iter().map(|run| run.seconds).fold(0.0, f64::max);
        let megabytes = runs.iter().filter_map(|run| run.megabytes).reduce(f64::max);
        let also = if runs.len() > 1 { format!("slowest {}", time(slowest)) } else { String::new() };
        let mut ratios = Vec::from_iter(runs.iter().filter_map(|run| run.ratio));
        ratios.sort_by(f64::total_cmp);
        let ratio = ratios.get(ratios.len() / 2).copied();
        Ok(Row { also, ..Row::new(work, score, Run { megabytes, ratio, ..median(runs) }) })
    }

    fn print(&mut self, row: Row) -> io::Result<()> {
        self.wrong += row.score.wrong + if self.options.shrink > 1 { row.score.unknown } else { 0 };
        writeln!(io::stdout(), "{row}")
    }

    fn growth(&mut self) -> io::Result<()> {
        for (at, work) in growth::works().enumerate() {
            let row = |size: usize| {
                let folder = self.folder.join(format!("growth{at}-{size}"));
                let (commands, expected) = work.write(&folder, size)?;
                let run =
                    |command: &Vec<String>| self.in_folder(&folder, &Vec::from_iter(command.iter().map(OsStr::new)));
                let run = commands.iter().map(run).collect::<io::Result<Vec<_>>>()?.remove(commands.len() - 1);
                io::Result::Ok(Row::new(
                    format!("{}: {}", work.name, number(size)),
                    Score::one(run.stdout.contains(&expected)),
                    run,
                ))
            };
            let size = self.size(work.size);
            self.print(row(10 * size)?.after(&row(size)?))?;
        }
        Ok(())
    }

    fn member(&self, name: &str, family: fn(usize) -> Goal, size: usize, holds: bool) -> io::Result<Row> {
        let file = self.save(&format!("{name}-{size}-{holds}.aff"), &family(size).file(holds))?;
        self.prove(format!("`{name}` {}, {holds}", number(size)), &[file])
    }

    fn family(&mut self, name: &str, family: fn(usize) -> Goal, full: usize) -> io::Result<()> {
        for holds in [true, false] {
            let tenth = self.member(name, family, self.size(full / 10), holds)?;
            self.print(self.member(name, family, self.size(full), holds)?.after(&tenth))?;
        }
        Ok(())
    }

    fn assoc(&mut self) -> io::Result<()> {
        self.print(self.member("assoc", families::assoc, self.size(1000), true)?)?;
        self.print(self.member("assoc", families::assoc, self.size(1000), false)?)
    }

    fn walks(&mut self) -> io::Result<()> {
        for (size, steps) in [(self.size(100).max(8), self.size(50)), (self.size(1000), self.size(100))] {
            let file = |seed: usize| {
                let theory = walks::THEORIES[seed % walks::THEORIES.len()];
                self.save(&format!("walk{size}-{seed}.aff"), &walks::walk(theory, size, steps, seed as u64))
            };
            let files = (0..20).map(file).collect::<io::Result<Vec<_>>>()?;
            self.print(self.prove(format!("`walks` of {steps} rewrites on {} nodes", number(size)), &files)?)?;
        }
        Ok(())
    }

    fn sites(&mut self) -> io::Result<()> {
        for (name, difference) in walks::DIFFERENCES {
            let row = |count| {
                let file = self.save(&format!("sites{count}.aff"), &walks::sites(difference, count))?;
                self.prove(format!("`sites` {}, {name}", number(count)), &[file])
            };
            self.print(row(self.size(10_000))?.after(&row(self.size(1000))?))?;
        }
        Ok(())
    }

    fn largest(&mut self) -> io::Result<()> {
        self.print(self.member("shuffle", families::shuffle, self.size(1_000_000), true)?)
    }

    fn adders(&mut self) -> io::Result<()> {
        for holds in [true, false] {
            let file = self.save(&format!("adders-{holds}.aff"), &stress::adders(self.size(8), holds))?;
            self.print(self.prove(format!("Two adders of {} bits, {holds}", 8 * self.size(8)), &[file])?)?;
        }
        Ok(())
    }

    fn long_rule(&mut self) -> io::Result<()> {
        let file = self.save("rule.aff", &stress::long_rule(self.size(10_000)))?;
        self.print(self.prove(format!("A rule of {} nodes", number(self.size(10_000))), &[file])?)
    }

    fn chains(&mut self) -> io::Result<()> {
        let length = self.size(5000);
        let run = self.aff("check", &self.save("chains.aff", &stress::chains(length))?, &["--affine"])?;
        let is_right = |line: &&str| line.contains(if line.starts_with("  f") { ": affine" } else { ": not affine" });
        let right = run.stdout.lines().filter(is_right).count();
        let score = Score { right, unknown: 0, wrong: 2 * length - right };
        self.print(Row::new(format!("`check --affine`, two chains of {} calls", number(length)), score, run))
    }

    fn jobs(&mut self) -> io::Result<()> {
        let file = self.save("independent.aff", &stress::independent(40, self.size(1000)))?;
        let (one, two) =
            (self.aff("prove", &file, &["--jobs", "1"])?, self.aff("prove", &file, &["--json", "--jobs", "2"])?);
        let (mut score, gain) = (Score::default(), one.seconds / two.seconds);
        score.count(&two);
        let row = Row {
            also: format!("{gain:.2} times as fast as on one"),
            ..Row::new("40 independent goals, on two threads", score, two)
        };
        self.print(row)
    }

    fn timeout(&mut self) -> io::Result<()> {
        let (file, limit) = (self.save("multipliers.aff", &stress::multipliers(24))?, 2.0 / self.options.shrink as f64);
        let run = self.aff("prove", &file, &["--timeout", &limit.to_string()])?;
        let score = Score::one(run.status == Some(3));
        self.print(Row::new(format!("A goal that is too hard, with `--timeout {limit}`"), score, run))
    }

    fn python(&mut self) -> io::Result<()> {
        let python = self.options.python.as_deref().unwrap_or("python3".as_ref());
        let has_package = Command::new(python).args(["-c", "import aff"]).output().is_ok_and(|it| it.status.success());
        if !has_package && self.options.python.is_none() {
            return writeln!(io::stdout(), "| Python | | | | not run: `pip install ./python`, or give `--python` |");
        }
        let row = |suite: &Suite, work: &str, size: usize, title: String| {
            let size = size.to_string();
            let command = [python.as_os_str(), "-c".as_ref(), PYTHON.as_ref(), work.as_ref(), size.as_ref()];
            let run = measure(suite.folder, &command, None, suite.options.runs)?;
            eprint!("{}", run.stderr);
            let seconds = run.stdout.strip_prefix("proved ").and_then(|rest| rest.trim().parse::<f64>().ok());
            let run = Run { seconds: seconds.unwrap_or(run.seconds), ..run };
            io::Result::Ok(Row::new(title, Score::one(seconds.is_some()), run))
        };
        for work in ["layers", "wide", "product"] {
            let [full, tenth] = [100_000, 10_000].map(|boxes| {
                let boxes = self.size(boxes);
                row(self, work, boxes, format!("Python, `{work}`: {} boxes built by a loop, and proved", number(boxes)))
            });
            self.print(full?.after(&tenth?))?;
        }
        self.print(row(self, "small", self.size(1000), "Python, a small goal, once its theory is built".into())?)
    }

    fn start(&mut self) -> io::Result<()> {
        let file = self.save("one-goal.aff", &families::branches(1).file(true))?;
        self.print(self.prove("A file with one small goal", &[file])?)
    }

    fn steps(&mut self) -> io::Result<()> {
        let (file, steps) = (self.save("busy.aff", BUSY)?, self.size(20_000_000));
        let list = format!("xs={:?}", Vec::from_iter(0..100));
        let run = self.aff("run", &file, &["busy", &list, "--fuel", &steps.to_string()])?;
        let ran = run.status == Some(3) && run.stderr.contains(&format!("after {steps} steps"));
        let score = Score::one(ran);
        let rate = steps as f64 / run.seconds / 1e6;
        let row = Row::new(format!("`aff run`, {} steps", number(steps)), score, run);
        let also = format!("{rate:.0} million steps a second");
        self.print(Row { also, ..row })
    }

    fn chyp(&mut self) -> io::Result<()> {
        let (boxes, factors) = (self.size(1000), self.size(100));
        for (work, name, text) in [
            (format!("Chyp file: two spellings of {} boxes", number(boxes)), "equality.chyp", chyp::equality(boxes)),
            (format!("Chyp file: reassociating {factors} factors"), "assoc.chyp", chyp::reassociation(factors)),
        ] {
            let file = self.save(name, &text)?;
            let mut row = self.prove(work, std::slice::from_ref(&file))?;
            if let Some(python) = &self.options.chyp {
                let peer = measure(
                    self.folder,
                    &[python.as_ref(), "-c".as_ref(), CHYP.as_ref(), file.as_ref()],
                    None,
                    self.options.runs,
                )?;
                if peer.status != Some(0) {
                    return Err(io::Error::other(format!("Chyp does not accept {name}: {}", peer.stderr)));
                }
                let ratio = peer.seconds / row.run.seconds;
                row.also = format!("Chyp takes {}, {ratio:.0} times as long", time(peer.seconds));
            }
            self.print(row)?;
        }
        Ok(())
    }

    fn circuit(&mut self) -> io::Result<()> {
        let (gates, rewrites) = (self.size(5000), self.size(200));
        let file = self.save("circuit.aff", &circuit::file(50, gates, rewrites))?;
        let work = format!("50 qubits, {} gates, {rewrites} local rewrites", number(gates));
        self.print(self.prove(work, &[file])?)
    }

    fn programs(&self, actions: usize, flags: usize, spacing: u8) -> io::Result<Row> {
        let actions = self.size(actions);
        let file = |seed| {
            let text = guarded::file(Tests::Flags, actions, flags, spacing, seed, seed % 2 == 0);
            self.save(&format!("guarded{flags}-{spacing}-{seed}.aff"), &text)
        };
        let files = (0..10).map(file).collect::<io::Result<Vec<_>>>()?;
        let work =
            format!("While-programs, {} actions, {flags} flags, 3 tests in {spacing} statements", number(actions));
        self.prove(work, &files)
    }

    /// The paths from one action to the next multiply where tests are close together, as in the last row.
    fn guarded(&mut self) -> io::Result<()> {
        for (actions, flags) in [(250, 10), (500, 50), (1000, 100)] {
            self.print(self.programs(actions, flags, 24)?)?;
        }
        self.print(self.programs(500, 50, 8)?)
    }

    fn pure_tests(&mut self) -> io::Result<()> {
        for (name, tests) in [("pure tests", Tests::Pure), ("Hoare triples", Tests::Hoare)] {
            let row = |actions| {
                let file = |seed| {
                    let text = guarded::file(tests, actions, 10, 12, seed, seed % 2 == 0);
                    self.save(&format!("tests{}-{actions}-{seed}.aff", tests as u8), &text)
                };
                let files = (0..10).map(file).collect::<io::Result<Vec<_>>>()?;
                self.prove(format!("While-programs, {} actions, {name}", number(actions)), &files)
            };
            self.print(row(self.size(1000))?.after(&row(self.size(100))?))?;
        }
        Ok(())
    }

    /// The files on the command line: a row for those of a folder whose names agree up to a `_`, or else in their first letters and number.
    fn given(&mut self) -> io::Result<()> {
        let mut groups = BTreeMap::<PathBuf, Vec<PathBuf>>::new();
        for path in &self.options.paths {
            let mut files = vec![path.clone()];
            if path.is_dir() {
                files = std::fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
                files
                    .retain(|file| file.extension().is_some_and(|extension| extension == "aff" || extension == "chyp"));
            }
            if files.is_empty() {
                return Err(io::Error::other(format!("{} has no .aff or .chyp file", path.display())));
            }
            for file in files {
                let name = file.file_name().unwrap_or_default().to_string_lossy();
                let rest = name.trim_start_matches(char::is_alphabetic).trim_start_matches(char::is_numeric);
                let rest = name.find('_').map_or(rest, |at| &name[at..]);
                groups.entry(file.with_file_name(&name[..name.len() - rest.len()])).or_default().push(file.clone());
            }
        }
        for (prefix, files) in groups {
            let name = prefix.file_name().unwrap_or_default().display();
            self.print(self.prove(format!("`{name}*`"), &files)?)?;
        }
        Ok(())
    }
}
