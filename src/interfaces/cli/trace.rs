//! `--trace`: the prover's log, on standard error.

use std::io::Write;

use log::{LevelFilter, Log, Metadata, Record};

use crate::views::readback::sides_on_lines;

struct ToStandardError;

impl Log for ToStandardError {
    /// egg has a log of its own, which is about its insides.
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with("aff")
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            let indent = if record.level() == log::Level::Trace { "    " } else { "" };
            // A log that cannot be written is no reason to stop proving.
            let _ = super::progress::aside(|| writeln!(std::io::stderr(), "{indent}{}", record.args()));
        }
    }

    fn flush(&self) {}
}

pub(super) fn set(on: bool) {
    if on {
        // Loading the laws proves them, which is no part of any goal's search.
        crate::search::prover::loaded_laws();
        crate::search::prover::show_lemmas_with(|theory, lemma| sides_on_lines(theory, lemma, 160).join("  =  "));
    }
    // It fails only where the REPL has installed it for an earlier command.
    let _ = log::set_logger(&ToStandardError);
    log::set_max_level(if on { LevelFilter::Trace } else { LevelFilter::Off });
}
