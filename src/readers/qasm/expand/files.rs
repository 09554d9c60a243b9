//! A file, and those that it includes.

use std::path::{Path, PathBuf};

use super::Expander;
use crate::language::source::{Source, Span, identity, limits};
use crate::readers::qasm::ast::StatementKind;
use crate::readers::qasm::lexer::{Kind, Lexer};
use crate::readers::qasm::parser::{Parser, Version, version};
use crate::readers::qasm::{Read, error};
use crate::stack::deep;

impl Expander<'_> {
    pub(super) fn file(&mut self, source: Source, path: &Path) -> Read<()> {
        let outer = std::mem::replace(&mut self.source, source.clone());
        self.open.push(identity(path));
        self.statements(&mut Lexer::new(source.text()), path).map_err(|error| error.within(&source))?;
        self.open.pop();
        self.source = outer;
        Ok(())
    }

    fn statements(&mut self, tokens: &mut Lexer, path: &Path) -> Read<()> {
        let header = tokens.span;
        if let Some(own) = version(tokens)?
            && *self.version.get_or_insert(own) != own
        {
            return Err(error("this file is included in one of another version", header));
        }
        while tokens.kind != Kind::End {
            let version = self.version.unwrap_or(Version::Three);
            let statement = Parser::new(tokens, &mut self.names.symbols, version).statement()?;
            if self.open.len() == 1 {
                self.out.begin_statement(statement.span);
            }
            match &statement.kind {
                StatementKind::Include(name) => self.include(name, path, statement.span)?,
                _ => drop(self.statement(&statement)?),
            }
        }
        Ok(())
    }

    fn include(&mut self, name: &str, includer: &Path, span: Span) -> Read<()> {
        if matches!(name, "qelib1.inc" | "stdgates.inc") {
            self.version.get_or_insert(if name == "qelib1.inc" { Version::Two } else { Version::Three });
            return Ok(());
        }
        let path = self.locate(name, includer, span)?;
        // Quantinuum's header is on its machines, and seldom beside a file.
        if name == "hqslib1.inc" && !path.exists() {
            self.version.get_or_insert(Version::Two);
            return Ok(());
        }
        self.includes += 1;
        if self.open.contains(&identity(&path)) {
            return Err(error(format!("`{name}` includes itself"), span));
        } else if self.includes > limits::QASM_INCLUDES {
            return Err(error(format!("this is past the limit of {} includes", limits::QASM_INCLUDES), span));
        } else if path.exists() && !path.is_file() {
            return Err(error(format!("`{name}` is not a regular file"), span));
        }
        let source = read(&path, span)?;
        deep(|| self.file(source, &path))
    }

    /// Version 2 looks in the working directory, and many tools look beside the includer. Either will do, as long as
    /// that leaves no choice.
    fn locate(&self, name: &str, includer: &Path, span: Span) -> Read<PathBuf> {
        // With the dot in front, `-` is a file.
        let beside = Path::new(".").join(includer.parent().unwrap_or(Path::new(""))).join(name);
        let working = Path::new(".").join(name);
        if self.version == Some(Version::Three) || !working.is_file() || identity(&working) == identity(&beside) {
            return Ok(beside);
        } else if !beside.is_file() {
            return Ok(working);
        }
        if read(&working, span)?.text() == read(&beside, span)?.text() {
            return Ok(beside);
        }
        Err(error(format!("`{name}` could be {} or {}, and they differ", working.display(), beside.display()), span)
            .help(
                "OpenQASM 2 looks in the working directory; run aff in the folder of this file, or remove one of them",
            ))
    }
}

fn read(path: &Path, span: Span) -> Read<Source> {
    Source::read(path).map_err(|error| error.at(span, "included here"))
}
