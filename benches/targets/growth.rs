//! How time and memory grow in each command and interface. `growth.txt` has the work.

use std::io::{self, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::json;

pub struct Work {
    pub name: &'static str,
    pub size: usize,
    commands: &'static str,
    expected: &'static str,
    files: &'static str,
}

pub fn works() -> impl Iterator<Item = Work> {
    include_str!("growth.txt").split("\n== ").skip(1).map(|section| {
        let (head, files) = section.split_at(section.find('\n').unwrap_or(section.len()));
        let [name, size, commands, expected] = head.split(" | ").collect::<Vec<_>>()[..] else { panic!("{head}") };
        Work { name, size: size.parse().expect("a size"), commands, expected, files }
    })
}

fn numbered(text: &str, at: usize, size: usize) -> String {
    let marks = [("#8+", (at + 1) % 8), ("#8", at % 8), ("#+", at + 1), ("#%", (at + 1) % size), ("#", at)];
    marks.iter().fold(text.into(), |text: String, (mark, number)| text.replace(mark, &number.to_string()))
}

fn expanded(text: &str, size: usize) -> String {
    let part = |(position, part): (usize, &str)| match position % 2 {
        0 => part.to_owned(),
        _ => (0..size).map(|at| numbered(part, at, size)).collect(),
    };
    text.split(['«', '»']).enumerate().map(part).collect::<String>().replace('$', &size.to_string())
}

impl Work {
    /// Writes the files, and returns the commands and the text that the last must print.
    pub fn write(&self, folder: &Path, size: usize) -> io::Result<(Vec<Vec<String>>, String)> {
        std::fs::create_dir_all(folder)?;
        for file in format!("in.aff{}", self.files).split("\n--- ") {
            let (name, text) = file.split_once('\n').unwrap_or((file, ""));
            if name.contains('#') {
                for at in 0..size {
                    std::fs::write(folder.join(numbered(name, at, size)), numbered(text, at, size))?;
                }
            } else {
                std::fs::write(folder.join(name), expanded(text, size) + "\n")?;
            }
        }
        let words = |command| expanded(command, size).split(' ').map(String::from).collect();
        Ok((self.commands.split(" && ").map(words).collect(), expanded(self.expected, size)))
    }
}

/// Proves each goal of a file through the library.
pub fn as_library(file: &str) -> Result<(), aff::Error> {
    let program = aff::Program::load(file)?;
    let (mut prover, mut proved) = (aff::Prover::new(&program), 0);
    for goal in program.goals() {
        proved += usize::from(matches!(prover.prove(goal, aff::Limits::default())?, aff::Verdict::Proved));
    }
    println!("{proved} proved");
    Ok(())
}

/// Opens a file in the language server, and waits for so many verdicts.
pub fn as_editor(aff: &str, file: &str, verdicts: usize) -> io::Result<()> {
    let mut server = Command::new(aff).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut requests, replies) = server.stdin.take().zip(server.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
    let (uri, text) = (format!("file://{}", std::path::absolute(file)?.display()), std::fs::read_to_string(file)?);
    Message::from(Request::new(1.into(), "initialize".into(), json!({ "capabilities": {} }))).write(&mut requests)?;
    let document = json!({ "textDocument": { "uri": uri, "languageId": "aff", "version": 0, "text": text } });
    for (method, params) in [("initialized", json!({})), ("textDocument/didOpen", document)] {
        Message::from(Notification::new(method.into(), params)).write(&mut requests)?;
    }
    let mut replies = BufReader::new(replies);
    while let Some(reply) = Message::read(&mut replies)? {
        if let Message::Notification(it) = reply
            && it.params["diagnostics"].as_array().is_some_and(|all| all.len() == verdicts)
        {
            println!("{verdicts} verdicts");
            break;
        }
    }
    server.kill()?;
    server.wait().map(drop)
}
