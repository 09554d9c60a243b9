//! Checks a document and decides its goals on a thread of its own, and publishes what it finds as it goes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, PublishDiagnosticsParams};

use super::places::{Document, range};
use super::transport;
use crate::budget::{Budget, Cancellation, is_interrupted};
use crate::interfaces::finding::Finding;
use crate::interfaces::front;
use crate::language::core::{Name, Program, Role};
use crate::language::source::{self, Buffers, Span};
use crate::readers::syntax::ast::Space;
use crate::readers::{chyp, typing};
use crate::search::prover::{Prover, Verdict, lanes};
use crate::stack::guarded;

/// Each message holds all the verdicts so far, so many quick ones go out together.
const PAUSE: Duration = Duration::from_millis(50);

pub type Budgets = Arc<dyn Fn() -> Budget + Send + Sync>;

/// Sends a document's diagnostics, until the document changes. The lock keeps stale ones from following newer ones.
type Outlet = Arc<Mutex<Option<Box<dyn Fn(Vec<Diagnostic>) + Send>>>>;

/// The work on one version of a document. It stops when this is dropped.
pub struct Checking {
    cancellation: Cancellation,
    outlet: Outlet,
    /// The files that the document imports, once it has been read.
    imports: Arc<OnceLock<BTreeSet<PathBuf>>>,
}

fn publish(outlet: &Outlet, diagnostics: Vec<Diagnostic>) {
    if let Some(send) = &*outlet.lock().unwrap_or_else(PoisonError::into_inner) {
        send(diagnostics);
    }
}

impl Checking {
    pub fn start(document: Arc<Document>, buffers: Buffers, budgets: Budgets) -> Checking {
        let (uri, version) = (document.uri.clone(), Some(document.version));
        let send = move |diagnostics| {
            let params = PublishDiagnosticsParams { uri: uri.clone(), diagnostics, version };
            transport::send(Notification::new(PublishDiagnostics::METHOD.into(), params));
        };
        let outlet: Outlet = Arc::new(Mutex::new(Some(Box::new(send))));
        let (cancellation, imports) = (Cancellation::default(), Arc::new(OnceLock::new()));
        let checking =
            Checking { cancellation: cancellation.clone(), outlet: outlet.clone(), imports: imports.clone() };
        let work = move || {
            let checked = guarded(|| {
                let (loaded, read) = buffers.standing_in(|| front::load(&document.source, &document.path));
                imports.get_or_init(|| read);
                match loaded {
                    Ok(program) => cancellation.watched(|| decide(&document, Arc::new(program), &budgets, &outlet)),
                    Err(error) => publish(&outlet, vec![fault(&document, &error)]),
                }
            });
            checked.unwrap_or_else(|why| {
                publish(&outlet, vec![fault(&document, &source::Diagnostic::new(why.to_string()))])
            });
        };
        // With no thread there are no diagnostics, and the next edit tries again.
        _ = std::thread::Builder::new().spawn(work);
        checking
    }

    /// Whether the verdicts may depend on the file with this [identity](source::identity).
    pub fn may_read(&self, file: &Path) -> bool {
        self.imports.get().is_none_or(|imports| imports.contains(file))
    }

    /// Stops, and takes the diagnostics away.
    pub fn clear(self) {
        let send = self.outlet.lock().unwrap_or_else(PoisonError::into_inner).take();
        send.into_iter().for_each(|send| send(Vec::new()));
    }
}

impl Drop for Checking {
    fn drop(&mut self) {
        self.outlet.lock().unwrap_or_else(PoisonError::into_inner).take();
        self.cancellation.cancel();
    }
}

fn diagnostic(document: &Document, span: Span, severity: DiagnosticSeverity, message: String) -> Diagnostic {
    let source = Some("aff".into());
    Diagnostic { range: range(&document.source, span), severity: Some(severity), source, message, ..Default::default() }
}

/// An error in an imported file stands at the start of this one, and points there.
fn fault(document: &Document, error: &source::Diagnostic) -> Diagnostic {
    let source = error.file().unwrap_or(&document.source);
    let first = error.labels().first().map(|label| label.0).unwrap_or_default();
    let (span, place) = match source.name() == document.source.name() {
        true => (first, String::new()),
        false => (Span::default(), format!("{}:{}: ", source.name(), source.line(first))),
    };
    let help = error.advice().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
    let related = |(span, message): &(Span, String)| {
        Some(DiagnosticRelatedInformation { location: document.location(source, *span)?, message: message.clone() })
    };
    let related_information = Some(error.labels().iter().filter_map(related).collect());
    Diagnostic {
        related_information,
        ..diagnostic(document, span, DiagnosticSeverity::ERROR, format!("{place}{error}{help}"))
    }
}

/// Where the document names each of its goals and instances.
fn places(document: &Document) -> rustc_hash::FxHashMap<Name, Span> {
    if chyp::is_chyp(&document.path) {
        return chyp::goals(&document.source).into_iter().collect();
    }
    let claims = typing::outline(&document.source).into_iter().filter(|item| item.0.space != Space::Callee);
    claims.map(|(item, _)| (item.name, item.span)).collect()
}

/// Decides the goals as `aff prove` does.
fn decide(document: &Document, program: Arc<Program>, budgets: &Budgets, outlet: &Outlet) {
    publish(outlet, Vec::new());
    let places = places(document);
    let goals = Vec::from_iter(program.with_role(Role::Goal));
    // The verdicts so far, and how many of them have been sent.
    let (mut provers, found) = (Vec::new(), Mutex::new((Vec::new(), 0)));
    let flush = || {
        let (found, sent) = &mut *found.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(sent, found.len()) < found.len() {
            publish(outlet, Vec::clone(found));
        }
    };
    std::thread::scope(|scope| {
        let (working, ended) = std::sync::mpsc::channel::<()>();
        _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            while ended.recv_timeout(PAUSE) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                flush();
            }
        });
        for (&goal, lane) in goals.iter().zip(lanes(&program, &goals)).take_while(|_| !is_interrupted()) {
            provers.resize_with(provers.len().max(lane + 1), || Prover::new(program.clone()));
            let (prover, start) = (&mut provers[lane], Instant::now());
            let verdict = crate::search::within::decide(prover, goal, &|moved| Some(Prover::new(moved)), &budgets());
            let finding = Finding::new(prover, goal, verdict, start.elapsed());
            let severity = match finding.verdict {
                Ok(Verdict::Proved(_)) => DiagnosticSeverity::HINT,
                Ok(Verdict::Refuted(_)) => DiagnosticSeverity::ERROR,
                _ if finding.within.is_some() => DiagnosticSeverity::HINT,
                _ => DiagnosticSeverity::WARNING,
            };
            if !program[goal].is_imported() {
                let name = &*program[goal].name;
                let span = places.get(name).or_else(|| places.get(name.split_once('.')?.0)).copied();
                let verdict =
                    diagnostic(document, span.unwrap_or_default(), severity, finding.text(prover.theory(), None));
                found.lock().unwrap_or_else(PoisonError::into_inner).0.push(verdict);
            }
        }
        drop(working);
    });
    flush();
}
