//! What Tab offers.

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use crate::language::core::{Program, Role};
use crate::readers::syntax::Token;
use crate::search::prover::Library;
use crate::search::prover::explore::INLINE;

const ITEMS: [&str; 12] =
    ["import", "classical", "atom", "type", "data", "total", "pure", "op", "def", "proc", "goal", "axiom"];
const PATH_OPTIONS: [&str; 7] = ["-o", "--output", "--model", "--cert", "--html", "--steps", "--save-models"];

/// The words that can be typed just now.
#[derive(Debug, Default)]
pub struct Vocabulary {
    /// Each command, with its options.
    commands: Vec<(String, Vec<String>)>,
    types: Vec<String>,
    callees: Vec<String>,
    goals: Vec<String>,
    axioms: Vec<String>,
}

/// What the word under the cursor may be.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Offer {
    Files,
    /// These, in place of the text from this byte on.
    Words(usize, Vec<String>),
}

impl Vocabulary {
    pub fn new(commands: Vec<(String, Vec<String>)>, program: &Program) -> Vocabulary {
        let claims = |role| program.with_role(role).map(|claim| program[claim].name.to_string()).collect();
        let types = program.type_names();
        let callees = program.callee_names();
        Vocabulary {
            commands,
            types: types.map(ToString::to_string).collect(),
            callees: callees.map(ToString::to_string).collect(),
            goals: claims(Role::Goal),
            axioms: claims(Role::Axiom),
        }
    }

    /// For the end of `line`.
    pub(super) fn offer(&self, line: &str) -> Offer {
        let stem = line.trim_end_matches(|letter: char| letter.is_alphanumeric() || "_'".contains(letter));
        let (head, word) = line.split_at(line.trim_end_matches(|letter: char| !letter.is_whitespace()).len());
        let before: Vec<&str> = head.trim_start().trim_start_matches(':').split_whitespace().collect();
        let commands = || self.commands.iter().map(|command| &*command.0);
        let claims = || all(&self.goals).chain(all(&self.axioms));
        let laws = || Library::built_in().all().map(|law| -> &str { &law.name });
        let code = || all(&self.callees).chain(all(&self.types)).chain(Token::WORDS.iter().copied());
        let command = self.commands.iter().find(|command| before.first() == Some(&&*command.0));
        let (start, words): (usize, Vec<&str>) = match (&before[..], command) {
            (_, Some((_, options))) if word.starts_with('-') => (head.len(), all(options).collect()),
            ([.., option], _) if PATH_OPTIONS.contains(option) => return Offer::Files,
            (["load" | "verify", ..] | ["save", _, ..], _) => return Offer::Files,
            (["import", ..], _) if line.contains('"') => return Offer::Files,
            (["import"], _) => (stem.len(), vec!["nondeterminism", "probability", "quantum"]),
            ([], _) if !stem.contains('(') => (stem.len(), commands().chain(ITEMS).collect()),
            (["help"], _) => (stem.len(), commands().collect()),
            (["laws"], _) => (stem.len(), laws().collect()),
            (["rules" | "apply"] | [.., "--without"], _) => {
                (stem.len(), laws().chain([INLINE]).chain(claims()).collect())
            }
            (["prove", ..], _) => (stem.len(), all(&self.goals).collect()),
            (["pick", ..], _) if line.contains(['(', ':']) => (stem.len(), code().collect()),
            (["pick", _], _) => (stem.len(), vec!["left", "right"]),
            (["pick" | "run" | "build" | "denote" | "draw" | "simplify"], _) => {
                (stem.len(), all(&self.callees).chain(claims()).collect())
            }
            (["remove"], _) => (stem.len(), all(&self.callees).chain(all(&self.types)).chain(claims()).collect()),
            (["equal", ..], _) => (stem.len(), all(&self.callees).collect()),
            (_, Some(_)) => (stem.len(), Vec::new()),
            (_, None) => (stem.len(), code().collect()),
        };
        let mut words: Vec<String> =
            words.into_iter().filter(|it| it.starts_with(&line[start..])).map(Into::into).collect();
        words.sort_unstable();
        words.dedup();
        Offer::Words(start, words)
    }
}

fn all(words: &[String]) -> impl Iterator<Item = &str> {
    words.iter().map(String::as_str)
}

impl Completer for Vocabulary {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        match self.offer(&line[..cursor]) {
            Offer::Files => Ok(FilenameCompleter::new().complete_path(line, cursor).unwrap_or((cursor, Vec::new()))),
            Offer::Words(start, words) => {
                Ok((start, words.into_iter().map(|word| Pair { display: word.clone(), replacement: word }).collect()))
            }
        }
    }
}

impl Hinter for Vocabulary {
    type Hint = String;
}

impl Highlighter for Vocabulary {}
impl Validator for Vocabulary {}
impl Helper for Vocabulary {}
