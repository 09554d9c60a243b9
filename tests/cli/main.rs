//! Tests that drive the `aff` binary, a module for each topic.

mod affine;
mod automata;
mod build;
mod chyp;
mod copies;
mod countermodels;
mod data;
mod distance;
mod docs;
mod draw;
mod egraph;
mod equations;
mod explain;
mod explore;
mod faults;
mod figures;
mod language;
mod layout;
mod library;
mod limits;
mod logic;
mod lsp;
mod models;
mod outputs;
mod parameters;
mod prove;
mod qasm;
mod repl;
mod replay;
mod saturation;
mod scale;
mod scope;
mod simplify;
mod snapshots;
mod stored;
mod tactics;
mod theories;
mod verify;

use std::io::Write;
use std::process::{Command, Stdio};

/// What a run of `aff` did.
#[derive(Debug)]
struct Ran {
    status: i32,
    stdout: String,
    stderr: String,
}

/// The binary, started at the root of the crate with all three streams piped.
fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_aff"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs `aff` to its end with this standard input.
fn aff(arguments: &[&str], stdin: impl AsRef<[u8]>) -> Ran {
    finish(&mut command(arguments), stdin)
}

/// The line with the verdict of each goal.
fn verdicts(ran: &Ran) -> Vec<&str> {
    ran.stdout.lines().filter(|line| !line.starts_with(' ') && !line.contains(" proved, ")).collect()
}

/// A temporary folder with some files in it.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        Folder(folder)
    }

    /// Runs `aff` in the folder.
    fn aff(&self, arguments: &[&str]) -> Ran {
        finish(command(arguments).current_dir(&self.0), "")
    }
}

fn finish(command: &mut Command, stdin: impl AsRef<[u8]>) -> Ran {
    let mut child = command.spawn().unwrap();
    let (mut pipe, stdin) = (child.stdin.take().unwrap(), stdin.as_ref().to_vec());
    // The command may end without reading it all.
    std::thread::spawn(move || pipe.write_all(&stdin));
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { status: output.status.code().expect("no signal"), stdout, stderr }
}

/// What a run that succeeds prints.
#[track_caller]
fn printed(arguments: &[&str], stdin: &str) -> String {
    let ran = aff(arguments, stdin);
    assert_eq!(ran.status, 0, "{ran:?}");
    ran.stdout
}
