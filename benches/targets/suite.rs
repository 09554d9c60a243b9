//! What is measured, and against which targets.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::families::{self, Goal};
use crate::guarded::Tests;
use crate::measure::{Run, measure, median};
use crate::table::{HEAD, Row, Score, number, time};
use crate::{Options, chyp, circuit, guarded, stress, walks};

const AFF: &str = env!("CARGO_BIN_EXE_aff");

/// Ten times the size may cost this many times the time and the memory.
const GROWTH: f64 = 15.0;

/// Checks the file that is its argument, as Chyp's editor does, and fails unless every step follows.
const CHYP: &str = include_str!("check_with_chyp.py");

/// A loop that reverses a list for ever, through a call for each element.
const BUSY: &str = "proc onto(xs: List(Nat), ys: List(Nat)) -> (ys: List(Nat)) {
  case unfold xs of { left * -> skip | right (x, rest) -> ys = onto(rest, fold right (x, ys)) }
}
proc busy(xs: List(Nat)) { b = tt; while b do { xs = onto(xs, []) }; discard b }
";

type Part = fn(&mut Suite) -> io::Result<()>;

pub const PARTS: [(&str, Part); 20] = [
    ("shuffle", |suite| suite.family("shuffle", families::shuffle, 100_000, 1.0, 300.0)),
    ("wide", |suite| suite.family("wide", families::wide, 100_000, 1.0, 300.0)),
    ("dead", |suite| suite.family("dead", families::dead, 100_000, 1.0, 300.0)),
    ("branches", |suite| suite.family("branches", families::branches, 10_000, 2.0, 500.0)),
    ("loops", |suite| suite.family("loops", families::loops, 10_000, 2.0, 500.0)),
    ("assoc", |suite| suite.assoc()),
    ("walks", |suite| suite.walks()),
    ("sites", |suite| suite.sites()),
    ("start", |suite| suite.start()),
    ("run", |suite| suite.steps()),
    ("chyp", |suite| suite.chyp()),
    ("circuit", |suite| suite.circuit()),
    ("guarded", |suite| suite.guarded()),
    ("tests", |suite| suite.pure_tests()),
    ("largest", |suite| suite.largest()),
    ("adders", |suite| suite.adders()),
    ("rule", |suite| suite.long_rule()),
    ("affine", |suite| suite.chains()),
    ("jobs", |suite| suite.jobs()),
    ("timeout", |suite| suite.timeout()),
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
        let start = [AFF.as_ref(), command.as_ref(), file.as_os_str()];
        measure(&Vec::from_iter(start.into_iter().chain(rest.iter().map(OsStr::new))), self.options.runs)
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
        Ok(Row { also, ..Row::new(work, score, Run { megabytes, ..median(runs) }) })
    }

    /// [`Suite::prove`], with the times as multiples of the yardstick's, if there is one. The median may be `most`.
    fn against_yardstick(&self, work: String, files: &[PathBuf], most: f64) -> io::Result<Row> {
        let mut row = self.prove(work, files)?;
        let Some(yardstick) = &self.options.yardstick else { return Ok(row) };
        let ratio = |file: &PathBuf| {
            let check = measure(&[yardstick.as_ref(), "check".as_ref(), file.as_ref()], self.options.runs)?;
            Ok(self.aff("prove", file, &["--timeout", &self.options.timeout])?.seconds / check.seconds)
        };
        let mut ratios = files.iter().map(ratio).collect::<io::Result<Vec<f64>>>()?;
        ratios.sort_by(f64::total_cmp);
        let (usual, worst) =
            ((ratios[(ratios.len() - 1) / 2] + ratios[ratios.len() / 2]) / 2.0, ratios[ratios.len() - 1]);
        row.also = format!("{usual:.1} yardsticks");
        if ratios.len() > 1 {
            row.also += &format!(", at most {worst:.1}");
        }
        Ok(row.target(format!("{most} yardsticks"), usual <= most && worst <= 10.0))
    }

    fn print(&mut self, mut row: Row) -> io::Result<()> {
        if self.options.shrink > 1 {
            row.targets.clear();
            self.wrong += row.score.unknown;
        }
        self.wrong += row.score.wrong;
        writeln!(io::stdout(), "{row}")
    }

    fn member(&self, name: &str, family: fn(usize) -> Goal, size: usize, holds: bool) -> io::Result<Row> {
        let file = self.save(&format!("{name}-{size}-{holds}.aff"), &family(size).file(holds))?;
        self.prove(format!("`{name}` {}, {holds}", number(size)), &[file])
    }

    fn family(
        &mut self,
        name: &str,
        family: fn(usize) -> Goal,
        full: usize,
        seconds: f64,
        most: f64,
    ) -> io::Result<()> {
        for holds in [true, false] {
            let tenth = self.member(name, family, self.size(full / 10), holds)?;
            let mut row = self.member(name, family, self.size(full), holds)?.within(seconds);
            self.wrong += tenth.score.wrong;
            let mut growth = row.run.seconds / tenth.run.seconds;
            row.also = format!("a tenth the size: time ÷ {growth:.1}");
            if let Some((large, small)) = row.run.megabytes.zip(tenth.run.megabytes) {
                row.also += &format!(", memory ÷ {:.1}", large / small);
                growth = growth.max(large / small);
                row = row.target(format!("{most} MB"), large <= most);
            }
            self.print(row.target(format!("÷ {GROWTH}"), growth <= GROWTH && tenth.score.right == 1))?;
        }
        Ok(())
    }

    fn assoc(&mut self) -> io::Result<()> {
        self.print(self.member("assoc", families::assoc, self.size(1000), true)?.within(1.0))?;
        self.print(self.member("assoc", families::assoc, self.size(1000), false)?.within(1.0))
    }

    fn walks(&mut self) -> io::Result<()> {
        for (size, steps, seconds) in
            [(self.size(100).max(8), self.size(50), 1.0), (self.size(1000), self.size(100), 2.0)]
        {
            let file = |seed: usize| {
                let theory = walks::THEORIES[seed % walks::THEORIES.len()];
                self.save(&format!("walk{size}-{seed}.aff"), &walks::walk(theory, size, steps, seed as u64))
            };
            let files = (0..20).map(file).collect::<io::Result<Vec<_>>>()?;
            self.print(
                self.prove(format!("`walks` of {steps} rewrites on {} nodes", number(size)), &files)?.within(seconds),
            )?;
        }
        Ok(())
    }

    fn sites(&mut self) -> io::Result<()> {
        for (name, difference) in walks::DIFFERENCES {
            let row = |count| {
                let file = self.save(&format!("sites{count}.aff"), &walks::sites(difference, count))?;
                self.prove(format!("`sites` {}, {name}", number(count)), &[file])
            };
            let (tenth, mut row) = (row(self.size(1000))?, row(self.size(10_000))?);
            let growth = row.run.seconds / tenth.run.seconds;
            row.also = format!("a tenth the size: time ÷ {growth:.1}");
            self.print(row.within(2.0).target(format!("÷ {GROWTH}"), growth <= GROWTH))?;
        }
        Ok(())
    }

    fn largest(&mut self) -> io::Result<()> {
        type Family = fn(usize) -> Goal;
        let families: [(&str, Family, usize, f64); 3] = [
            ("branches", families::branches, 10_000, 4.0),
            ("loops", families::loops, 10_000, 4.0),
            ("shuffle", families::shuffle, 1_000_000, 1.5),
        ];
        for (name, family, size, most) in families {
            let file = self.save(&format!("{name}-largest.aff"), &family(self.size(size)).file(true))?;
            let row = self.against_yardstick(format!("`{name}` {}, true", number(self.size(size))), &[file], most)?;
            let fits = row.run.megabytes.is_none_or(|size| size <= 400.0);
            self.print(row.target("400 MB", fits))?;
        }
        Ok(())
    }

    fn adders(&mut self) -> io::Result<()> {
        for holds in [true, false] {
            let file = self.save(&format!("adders-{holds}.aff"), &stress::adders(self.size(8), holds))?;
            self.print(self.prove(format!("Two adders of {} bits, {holds}", 8 * self.size(8)), &[file])?.within(1.0))?;
        }
        Ok(())
    }

    fn long_rule(&mut self) -> io::Result<()> {
        let file = self.save("rule.aff", &stress::long_rule(self.size(10_000)))?;
        self.print(self.prove(format!("A rule of {} nodes", number(self.size(10_000))), &[file])?.within(1.0))
    }

    fn chains(&mut self) -> io::Result<()> {
        let length = self.size(5000);
        let run = self.aff("check", &self.save("chains.aff", &stress::chains(length))?, &["--affine"])?;
        let is_right = |line: &&str| line.contains(if line.starts_with("  f") { ": affine" } else { ": not affine" });
        let right = run.stdout.lines().filter(is_right).count();
        let score = Score { right, unknown: 0, wrong: 2 * length - right };
        self.print(
            Row::new(format!("`check --affine`, two chains of {} calls", number(length)), score, run).within(1.0),
        )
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
        self.print(row.target("1.7 times", gain >= 1.7))
    }

    fn timeout(&mut self) -> io::Result<()> {
        let (file, limit) = (self.save("multipliers.aff", &stress::multipliers(24))?, 2.0 / self.options.shrink as f64);
        let run = self.aff("prove", &file, &["--timeout", &limit.to_string()])?;
        let score = Score { right: (run.status == Some(3)).into(), unknown: 0, wrong: (run.status != Some(3)).into() };
        self.print(
            Row::new(format!("A goal that is too hard, with `--timeout {limit}`"), score, run).within(1.1 * limit),
        )
    }

    fn start(&mut self) -> io::Result<()> {
        let file = self.save("one-goal.aff", &families::branches(1).file(true))?;
        self.print(self.prove("A file with one small goal", &[file])?.within(0.01))
    }

    fn steps(&mut self) -> io::Result<()> {
        let (file, steps) = (self.save("busy.aff", BUSY)?, self.size(20_000_000));
        let list = format!("xs={:?}", Vec::from_iter(0..100));
        let run = self.aff("run", &file, &["busy", &list, "--fuel", &steps.to_string()])?;
        let ran = run.status == Some(3) && run.stderr.contains(&format!("after {steps} steps"));
        let score = Score { right: ran.into(), unknown: 0, wrong: (!ran).into() };
        let rate = steps as f64 / run.seconds / 1e6;
        let row = Row::new(format!("`aff run`, {} steps", number(steps)), score, run);
        let also = format!("{rate:.0} million steps a second");
        self.print(Row { also, ..row }.target("10 million a second", rate >= 10.0))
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
                let peer = measure(&[python.as_ref(), "-c".as_ref(), CHYP.as_ref(), file.as_ref()], self.options.runs)?;
                if peer.status != Some(0) {
                    return Err(io::Error::other(format!("Chyp does not accept {name}: {}", peer.stderr)));
                }
                let ratio = peer.seconds / row.run.seconds;
                row.also = format!("Chyp takes {}, {ratio:.0} times as long", time(peer.seconds));
                row = row.target("100 times", ratio >= 100.0);
            }
            self.print(row)?;
        }
        Ok(())
    }

    fn circuit(&mut self) -> io::Result<()> {
        let (gates, rewrites) = (self.size(5000), self.size(200));
        let file = self.save("circuit.aff", &circuit::file(50, gates, rewrites))?;
        let work = format!("50 qubits, {} gates, {rewrites} local rewrites", number(gates));
        self.print(self.prove(work, &[file])?.within(5.0))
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
        self.against_yardstick(work, &files, 1.5)
    }

    /// The paths from one action to the next multiply where tests are close together, as in the last row.
    fn guarded(&mut self) -> io::Result<()> {
        for (actions, flags, seconds) in [(250, 10, 0.02), (500, 50, 0.04), (1000, 100, 0.1)] {
            self.print(self.programs(actions, flags, 24)?.within(seconds))?;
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
            let (tenth, mut row) = (row(self.size(100))?, row(self.size(1000))?);
            row.also = format!("a tenth the size: time ÷ {:.1}", row.run.seconds / tenth.run.seconds);
            self.print(row)?;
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
            self.print(self.against_yardstick(format!("`{name}*`"), &files, 1.5)?)?;
        }
        Ok(())
    }
}
