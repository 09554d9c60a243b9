//! A language server: errors and verdicts as diagnostics, hovers, and definitions.

mod hover;
mod places;
mod verdicts;

use std::collections::BTreeMap;
use std::sync::Arc;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, HoverProviderCapability, OneOf,
    ServerCapabilities, TextDocumentPositionParams, TextDocumentSyncKind, TextDocumentSyncOptions,
    TextDocumentSyncSaveOptions,
};
use serde_json::Value;

use self::hover::Pictures;
use self::places::Document;
use self::verdicts::{Budgets, Checking};
use crate::budget::Budget;
use crate::stack::guarded;

#[derive(Debug, thiserror::Error)]
pub enum ServerError {
    #[error("the editor broke the protocol: {0}")]
    Protocol(#[from] lsp_server::ProtocolError),
    #[error("cannot talk to the editor: {0}")]
    Io(#[from] std::io::Error),
}

/// Serves on standard input and output, until the editor shuts it down. Each goal gets a budget from `budgets`.
pub fn serve(budgets: impl Fn() -> Budget + Send + Sync + 'static) -> Result<(), ServerError> {
    let (connection, threads) = Connection::stdio();
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    let capabilities = ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        definition_provider: Some(OneOf::Left(true)),
        ..Default::default()
    };
    connection.initialize(serde_json::json!(capabilities))?;
    Server { connection, budgets: Arc::new(budgets), open: BTreeMap::new(), pictures: Pictures::default() }.run()?;
    Ok(threads.join()?)
}

struct Server {
    connection: Connection,
    budgets: Budgets,
    /// By their URIs. Dropping an entry stops the work on it.
    open: BTreeMap<String, (Arc<Document>, Checking)>,
    pictures: Pictures,
}

impl Server {
    fn run(mut self) -> Result<(), ServerError> {
        while let Ok(message) = self.connection.receiver.recv() {
            match message {
                Message::Request(request) => {
                    if request.method == request::Shutdown::METHOD {
                        self.open.clear();
                    }
                    if self.connection.handle_shutdown(&request)? {
                        break;
                    }
                    // If the editor has gone, the next read says so.
                    let response = self.answer(request);
                    _ = self.connection.sender.send(response.into());
                }
                Message::Notification(notice) if notice.method == notification::Exit::METHOD => break,
                Message::Notification(notice) => _ = self.notice(notice),
                Message::Response(_) => {}
            }
        }
        Ok(())
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        if ![request::HoverRequest::METHOD, request::GotoDefinition::METHOD].contains(&&*method) {
            return Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("aff does not serve {method}"));
        }
        let at: TextDocumentPositionParams = match serde_json::from_value(params) {
            Ok(at) => at,
            Err(why) => return Response::new_err(id, ErrorCode::InvalidParams as i32, why.to_string()),
        };
        let Some((document, _)) = self.open.get(at.text_document.uri.as_str()) else {
            return Response::new_ok(id, Value::Null);
        };
        let answer = guarded(|| match method == request::HoverRequest::METHOD {
            true => serde_json::json!(hover::hover(document, at.position, &mut self.pictures)),
            false => serde_json::json!(hover::definition(document, at.position)),
        });
        Response::new_ok(id, answer.unwrap_or_default())
    }

    /// A notification that cannot be read has no one to complain to.
    fn notice(&mut self, Notification { method, params }: Notification) -> Option<()> {
        match &*method {
            notification::DidOpenTextDocument::METHOD => {
                let opened = serde_json::from_value::<DidOpenTextDocumentParams>(params).ok()?.text_document;
                self.check(Arc::new(Document::new(opened.uri, opened.version, &opened.text)));
            }
            notification::DidChangeTextDocument::METHOD => {
                let changed = serde_json::from_value::<DidChangeTextDocumentParams>(params).ok()?;
                let (document, text) = (changed.text_document, &changed.content_changes.last()?.text);
                self.check(Arc::new(Document::new(document.uri, document.version, text)));
            }
            notification::DidCloseTextDocument::METHOD => {
                let closed = serde_json::from_value::<DidCloseTextDocumentParams>(params).ok()?.text_document;
                self.open.remove(closed.uri.as_str())?.1.clear();
            }
            // Any other open file may import this one.
            notification::DidSaveTextDocument::METHOD => {
                let saved = params["textDocument"]["uri"].as_str()?;
                let others =
                    self.open.iter().filter(|(uri, _)| *uri != saved).map(|(_, (document, _))| document.clone());
                Vec::from_iter(others).into_iter().for_each(|document| self.check(document));
            }
            _ => {}
        }
        Some(())
    }

    fn check(&mut self, document: Arc<Document>) {
        let uri = document.uri.as_str().to_owned();
        self.open.remove(&uri);
        let sender = self.connection.sender.clone();
        let checking = Checking::start(document.clone(), self.budgets.clone(), move |message| _ = sender.send(message));
        self.open.insert(uri, (document, checking));
    }
}
