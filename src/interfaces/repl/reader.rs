//! Reads entries: from a line editor on a terminal, and else line by line with no prompt.

use std::collections::VecDeque;
use std::io::{self, IsTerminal, Read};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::Vocabulary;
use crate::language::source::{is_space, limits, lines};
use crate::readers::syntax::{Parser, Symbols, Token};

const PROMPTS: [&str; 2] = ["aff> ", "...> "];
const HISTORY_LINES: usize = 1_000;

/// One thing to do.
#[derive(Debug, PartialEq, Eq)]
pub enum Entry {
    /// Items to declare.
    Items(String),
    /// What follows `pick`, if that is a signature and a body.
    Diagram(String),
    Command(String),
}

impl Entry {
    fn of(text: &str) -> Entry {
        let mut symbols = Symbols::default();
        let mut parser = Parser::new(text, &mut symbols);
        // Other REPLs have taught people to begin a command with a colon.
        let start = if parser.eat(Token::Colon) { parser.span().start as usize } else { 0 };
        match (parser.peek(), parser.peek_second()) {
            (Token::Import | Token::Atom | Token::Type | Token::Total | Token::Op, _)
            | (Token::Proc | Token::Goal | Token::Axiom, _) => Entry::Items(text[start..].into()),
            (Token::Name, Token::Name) if matches!(parser.spelling(), "def" | "data") => {
                Entry::Items(text[start..].into())
            }
            (Token::Name, Token::Atom | Token::Op) if matches!(parser.spelling(), "classical" | "pure") => {
                Entry::Items(text[start..].into())
            }
            (_, Token::OpenParen | Token::Colon | Token::OpenBrace | Token::Less | Token::OpenBracket)
                if parser.spelling() == "pick" =>
            {
                Entry::Diagram(text[parser.span().end as usize..].trim().into())
            }
            _ => Entry::Command(text[start..].into()),
        }
    }

    /// Whether nothing is wrong with it but that it stops too soon.
    fn is_unfinished(&self) -> bool {
        match self {
            Entry::Items(text) => stops_short(text),
            // A diagram is a goal up to the `=`.
            Entry::Diagram(text) => !has_whole_body(text) && stops_short(&format!("goal it {text}")),
            Entry::Command(_) => false,
        }
    }
}

fn stops_short(text: &str) -> bool {
    let mut symbols = Symbols::default();
    let mut parser = Parser::new(text, &mut symbols);
    parser.items().is_err() && parser.peek() == Token::End
}

fn has_whole_body(text: &str) -> bool {
    let (mut symbols, mut depth) = (Symbols::default(), 0);
    let mut parser = Parser::new(text, &mut symbols);
    while parser.peek() != Token::End {
        depth += i64::from(parser.peek() == Token::OpenBrace) - i64::from(parser.peek() == Token::CloseBrace);
        parser.advance();
    }
    depth == 0 && parser.previous().0 == Token::CloseBrace
}

/// The lines of an entry so far.
#[derive(Default)]
struct Draft {
    lines: Vec<String>,
    /// The brackets that are open.
    depth: i64,
    /// So many lines are known to be too few.
    too_few: usize,
}

impl Draft {
    /// Up to so many lines, a mistake is reported at its own line. Then the lines that follow may be read first.
    const SHORT: usize = 64;

    fn push(&mut self, line: String) {
        let mut symbols = Symbols::default();
        let mut parser = Parser::new(&line, &mut symbols);
        while parser.peek() != Token::End {
            self.depth += match parser.peek() {
                Token::OpenBrace | Token::OpenParen | Token::OpenBracket => 1,
                Token::CloseBrace | Token::CloseParen | Token::CloseBracket => -1,
                _ => 0,
            };
            parser.advance();
        }
        self.lines.push(line);
    }

    fn continued(line: &str) -> Option<&str> {
        line.trim_end_matches(is_space).strip_suffix('\\')
    }

    fn entry(&self, count: usize) -> Entry {
        let lines = self.lines[..count].iter().map(|line| Draft::continued(line).unwrap_or(line));
        Entry::of(Vec::from_iter(lines).join("\n").trim_end())
    }

    fn has_items(&self) -> bool {
        let first = self.lines.iter().position(|line| is_code(line)).unwrap_or(0);
        matches!(self.entry(self.lines.len().min(first + 2)), Entry::Items(_))
    }

    /// Whether to parse it again. Inside brackets, a long one waits until it is twice as long.
    fn is_due(&self) -> bool {
        let count = self.lines.len();
        self.lines.last().is_some_and(|line| Draft::continued(line).is_none())
            && (self.depth <= 0 || count <= Draft::SHORT || count >= 2 * self.too_few)
    }

    /// How many lines make the entry, if they are enough. Unless it is to be `whole`, one with a mistake ends there.
    fn length(&mut self, whole: bool) -> Option<usize> {
        let (count, too_few) = (self.lines.len(), std::mem::replace(&mut self.too_few, self.lines.len()));
        if self.entry(count).is_unfinished() {
            return None;
        }
        let is_end = |&count: &usize| !whole && Draft::continued(&self.lines[count - 1]).is_none();
        let ends = Vec::from_iter((too_few + 1..count).filter(is_end));
        let first = ends.partition_point(|&count| self.entry(count).is_unfinished());
        Some(ends.get(first).copied().unwrap_or(count))
    }
}

fn is_code(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim().starts_with("//")
}

enum Line {
    Text(String),
    /// Ctrl-C.
    Abandoned,
    End,
}

/// Standard input, as entries.
pub struct Reader {
    editor: Option<Editor<Vocabulary, FileHistory>>,
    history: Option<PathBuf>,
    /// Lines that were pasted or read ahead.
    pasted: VecDeque<String>,
    /// The last piped line ended in a carriage return, so a line feed may still belong to it.
    after_return: bool,
}

impl Reader {
    pub fn new() -> io::Result<Reader> {
        let mut reader = Reader { editor: None, history: None, pasted: VecDeque::new(), after_return: false };
        if io::stdin().is_terminal() {
            let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_LINES);
            let mut editor = config.and_then(|it| Editor::with_config(it.build())).map_err(io::Error::other)?;
            let chosen = std::env::var_os("AFF_HISTORY").map(PathBuf::from);
            reader.history = chosen.or_else(|| Some(std::env::home_dir()?.join(".aff_history")));
            // There is no file the first time, and the REPL works as well without one.
            reader.history.iter().for_each(|path| _ = editor.load_history(path));
            reader.editor = Some(editor);
        }
        Ok(reader)
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    /// The next entry, or none at the end of the input. An unfinished item, or a last `\`, asks for another line.
    pub fn entry(&mut self, vocabulary: impl FnOnce() -> Vocabulary) -> io::Result<Option<Entry>> {
        if let Some(editor) = &mut self.editor {
            editor.set_helper(Some(vocabulary()));
        }
        let mut draft = Draft::default();
        loop {
            let is_over = match self.line(PROMPTS[usize::from(!draft.lines.is_empty())])? {
                Line::Text(line) => {
                    draft.push(line);
                    false
                }
                Line::Abandoned => {
                    draft = Draft::default();
                    continue;
                }
                Line::End => true,
            };
            // Pasted items may refer to each other, so they stay together.
            let is_joined = self.is_interactive() && self.pasted_items_follow() && draft.has_items();
            if (is_over || (!is_joined && draft.is_due()))
                && let Some(count) = draft.length(self.is_interactive()).or(is_over.then_some(draft.lines.len()))
            {
                let entry = (count > 0).then(|| draft.entry(count));
                draft.lines.drain(count..).rev().for_each(|line| self.pasted.push_front(line));
                self.remember(draft.lines.join("\n").trim_end());
                return Ok(entry);
            }
        }
    }

    fn pasted_items_follow(&self) -> bool {
        self.pasted.iter().find(|line| is_code(line)).is_some_and(|line| matches!(Entry::of(line), Entry::Items(_)))
    }

    fn line(&mut self, prompt: &str) -> io::Result<Line> {
        if self.pasted.is_empty() {
            let Some(editor) = &mut self.editor else { return self.piped_line() };
            match editor.readline(prompt) {
                Ok(text) => self.pasted.extend(lines(&text).map(|line| line.1.to_owned())),
                Err(ReadlineError::Interrupted) => return Ok(Line::Abandoned),
                Err(ReadlineError::Eof) => return Ok(Line::End),
                Err(ReadlineError::Io(why)) if why.kind() == io::ErrorKind::InvalidData => return Ok(Line::Abandoned),
                Err(why) => return Err(io::Error::other(why)),
            }
        }
        Ok(self.pasted.pop_front().map_or(Line::End, Line::Text))
    }

    /// It reads no further than the line's end, since the writer may be waiting for the answer.
    fn piped_line(&mut self) -> io::Result<Line> {
        let mut line = Vec::new();
        let text = |line: &[u8]| Line::Text(String::from_utf8_lossy(line).trim_end_matches(is_space).into());
        for byte in io::stdin().lock().bytes() {
            let byte = byte?;
            let after_return = std::mem::replace(&mut self.after_return, byte == b'\r');
            match byte {
                b'\n' if after_return => {}
                b'\r' | b'\n' => return Ok(text(&line)),
                _ if line.len() == limits::FILE_BYTES => return Err(io::Error::other("a line is over the size limit")),
                _ => line.push(byte),
            }
        }
        Ok(if line.is_empty() { Line::End } else { text(&line) })
    }

    fn remember(&mut self, text: &str) {
        let Some(editor) = &mut self.editor else { return };
        if !text.is_empty() && editor.add_history_entry(text).unwrap_or(false) {
            self.history.iter().for_each(|path| _ = editor.append_history(path));
        }
    }
}
