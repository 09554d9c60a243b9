//! A language server: errors and verdicts as diagnostics, hovers, and definitions.

mod hover;
mod places;
mod transport;
mod verdicts;

use std::collections::BTreeMap;
use std::sync::Arc;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, HoverProviderCapability, OneOf,
    ServerCapabilities, TextDocumentPositionParams, TextDocumentSyncKind, TextDocumentSyncOptions,
    TextDocumentSyncSaveOptions,
};
use serde_json::{Value, json};

use self::hover::Pictures;
use self::places::Document;
use self::verdicts::{Budgets, Checking};
use crate::budget::Budget;
use crate::language::source::{Buffers, identity};
use crate::stack::guarded;

/// How far the editor has taken the server.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Uninitialised,
    Serving,
    ShutDown,
}

/// Serves on standard input and output, until the editor says `exit` or goes. Each goal gets a budget from `budgets`.
pub fn serve(budgets: impl Fn() -> Budget + Send + Sync + 'static) -> std::io::Result<Stage> {
    let (open, pictures) = Default::default();
    let mut server = Server { stage: Stage::Uninitialised, budgets: Arc::new(budgets), open, pictures };
    let mut input = std::io::stdin().lock();
    while let Some(message) = transport::receive(&mut input)? {
        match message {
            Message::Request(request) => transport::send(server.answer(request)),
            Message::Notification(notice) if notice.method == notification::Exit::METHOD => break,
            Message::Notification(notice) if server.stage == Stage::Serving => _ = server.notice(notice),
            Message::Notification(_) | Message::Response(_) => {}
        }
    }
    Ok(server.stage)
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        definition_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}

struct Server {
    stage: Stage,
    budgets: Budgets,
    /// By their URIs. Dropping an entry stops the work on it.
    open: BTreeMap<String, (Arc<Document>, Checking)>,
    pictures: Pictures,
}

impl Server {
    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let (code, why) = match (self.stage, &*method) {
            (Stage::Uninitialised, request::Initialize::METHOD) => {
                self.stage = Stage::Serving;
                return Response::new_ok(id, json!({ "capabilities": capabilities() }));
            }
            (Stage::Serving, request::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                self.open.clear();
                return Response::new_ok(id, Value::Null);
            }
            (Stage::Serving, request::HoverRequest::METHOD | request::GotoDefinition::METHOD) => {
                match serde_json::from_value(params) {
                    Ok(at) => return self.look_up(id, &method, at),
                    Err(why) => (ErrorCode::InvalidParams, why.to_string()),
                }
            }
            (Stage::Uninitialised, _) => (ErrorCode::ServerNotInitialized, "`initialize` must come first".into()),
            (Stage::Serving, request::Initialize::METHOD) => {
                (ErrorCode::InvalidRequest, "the server is initialised already".into())
            }
            (Stage::Serving, _) => (ErrorCode::MethodNotFound, format!("aff does not serve {method}")),
            (Stage::ShutDown, _) => (ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`".into()),
        };
        Response::new_err(id, code as i32, why)
    }

    fn look_up(&mut self, id: RequestId, method: &str, at: TextDocumentPositionParams) -> Response {
        let Some((document, _)) = self.open.get(at.text_document.uri.as_str()) else {
            return Response::new_ok(id, Value::Null);
        };
        let (answer, _) = self.buffers().standing_in(|| {
            guarded(|| match method {
                request::HoverRequest::METHOD => json!(hover::hover(document, at.position, &mut self.pictures)),
                _ => json!(hover::definition(document, at.position)),
            })
        });
        Response::new_ok(id, answer.unwrap_or_default())
    }

    /// A notification that cannot be read has no one to complain to.
    fn notice(&mut self, Notification { method, params }: Notification) -> Option<()> {
        match &*method {
            notification::DidOpenTextDocument::METHOD => {
                let opened = serde_json::from_value::<DidOpenTextDocumentParams>(params).ok()?.text_document;
                self.update(Document::new(opened.uri, opened.version, &opened.text));
            }
            notification::DidChangeTextDocument::METHOD => {
                let changed = serde_json::from_value::<DidChangeTextDocumentParams>(params).ok()?;
                let (document, text) = (changed.text_document, &changed.content_changes.last()?.text);
                self.update(Document::new(document.uri, document.version, text));
            }
            notification::DidCloseTextDocument::METHOD => {
                let closed = serde_json::from_value::<DidCloseTextDocumentParams>(params).ok()?.text_document;
                let (document, checking) = self.open.remove(closed.uri.as_str())?;
                checking.clear();
                self.check_importers(&document);
            }
            // The server is not told when a closed file changes, so a save is the way to have them all read again.
            notification::DidSaveTextDocument::METHOD => {
                let saved = params["textDocument"]["uri"].as_str()?;
                self.check_again(|document, _| document.uri.as_str() != saved);
            }
            _ => {}
        }
        Some(())
    }

    /// The open files. A document of another scheme, such as an old revision, may have the path of one of them.
    fn buffers(&self) -> Buffers {
        let mut buffers = Buffers::default();
        for (document, _) in self.open.values().filter(|open| open.0.is_file()) {
            buffers.insert(&document.path, document.source.clone());
        }
        buffers
    }

    fn update(&mut self, document: Document) {
        let document = Arc::new(document);
        self.check(document.clone());
        self.check_importers(&document);
    }

    fn check_importers(&mut self, changed: &Document) {
        if changed.is_file() {
            let file = identity(&changed.path);
            self.check_again(|document, checking| document.uri != changed.uri && checking.may_read(&file));
        }
    }

    fn check_again(&mut self, is_stale: impl Fn(&Document, &Checking) -> bool) {
        let stale = self.open.values().filter(|(document, checking)| is_stale(document, checking));
        for document in Vec::from_iter(stale.map(|open| open.0.clone())) {
            self.check(document);
        }
    }

    fn check(&mut self, document: Arc<Document>) {
        let uri = document.uri.as_str().to_owned();
        self.open.remove(&uri);
        let checking = Checking::start(document.clone(), self.buffers(), self.budgets.clone());
        self.open.insert(uri, (document, checking));
    }
}
