//! The state of the server once it is initialised, and what it does with each message.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use gen_lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    TextDocumentPositionParams,
};
use lsp_server::{ErrorCode, Notification, Request, Response};
use serde_json::{Value, from_value, json};

use super::assist::Assist;
use super::buffers::{Buffers, Root};
use super::cursor::Cursor;
use super::data::DataFiles;
use super::guide::Guide;
use super::positions;
use super::problems::{self, Problems, Source};
use crate::build::{Options, unless_it_panics};
use crate::diagnostic::Result;
use crate::files::Overlay;
use crate::session::{Findings, Preview};
use crate::watch::Monitor;

pub struct Server {
    pub monitor: Monitor,
    preview: Preview,
    buffers: Buffers,
    data: DataFiles,
    problems: Problems,
    /// The buffers that were opened, changed or closed since the last check.
    edited: BTreeSet<PathBuf>,
    has_checked: bool,
}

impl Server {
    pub fn new(options: Options, root: Root, monitor: Monitor) -> Result<Self> {
        let overlay = Overlay::new(monitor.volume());
        Ok(Self {
            monitor,
            data: DataFiles::new(options.root.clone())?,
            preview: Preview::new(options, overlay.clone())?,
            buffers: Buffers::new(root, overlay),
            problems: Problems::default(),
            edited: BTreeSet::new(),
            has_checked: false,
        })
    }

    /// When [`Self::check`] has work even if no message comes.
    pub fn next_check(&self) -> Option<Instant> {
        self.monitor.batch_due().or(self.monitor.next_poll())
    }

    pub fn take(&mut self, Notification { method, params }: Notification) {
        let buffers = &mut self.buffers;
        let path = match method.as_str() {
            "textDocument/didOpen" => {
                from_value(params).map(|it: DidOpenTextDocumentParams| buffers.open(it.text_document))
            }
            "textDocument/didChange" => from_value(params).map(|it: DidChangeTextDocumentParams| {
                let document = it.text_document;
                buffers.change(&document.text_document_identifier.uri, document.version, it.content_changes)
            }),
            "textDocument/didClose" => {
                from_value(params).map(|it: DidCloseTextDocumentParams| buffers.close(&it.text_document.uri))
            }
            _ => return,
        };
        match path {
            Ok(Some(path)) => {
                self.preview.session.refresh(&path);
                self.edited.insert(path);
            }
            Ok(None) => {}
            Err(error) => tracing::warn!("`{method}` was passed over: {error}"),
        }
    }

    /// Checks whatever has changed in the buffers or on disk, and publishes the outcome.
    pub fn check(&mut self) {
        let (started, is_disk_due) = (Instant::now(), self.monitor.is_due());
        if !is_disk_due && self.edited.is_empty() && self.has_checked {
            return;
        }
        self.has_checked = true;
        if is_disk_due {
            self.monitor.refresh(&mut self.preview.session);
        }
        let edited = std::mem::take(&mut self.edited);
        let findings = self.preview.build();
        let is_idle = findings.is_none();

        let Self { preview: Preview { session, .. }, buffers, data, problems, .. } = self;
        let files = session.files();
        if let Some(Findings { errors, warnings }) = findings {
            problems.set(Source::Build, errors, files);
            warnings
                .into_iter()
                .for_each(|(config, found)| problems.set(Source::Config(config), found, files));
        }
        for (path, found) in data.check(session, buffers, &edited, is_disk_due) {
            problems.set(Source::Data(path), found, files);
        }
        problems.publish(&edited, buffers, files);
        let wasted = if is_idle { started.elapsed() } else { Duration::ZERO };
        self.monitor.after_build(wasted).iter().for_each(problems::show_message);
    }

    pub fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let question: fn(&Assist) -> Value = match method.as_str() {
            "textDocument/definition" => |assist| json!(assist.definition()),
            "textDocument/hover" => |assist| json!(assist.hover()),
            "textDocument/completion" => |assist| json!(assist.completion()),
            _ => {
                return Response::new_err(
                    id,
                    ErrorCode::MethodNotFound as i32,
                    format!("no method `{method}`"),
                );
            }
        };
        let at = match from_value(params) {
            Ok(at) => at,
            Err(error) => return Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
        };
        // The type may import an output that the last edits have changed.
        self.check();
        match unless_it_panics(|| Ok(self.ask(&at, question))) {
            Ok(answer) => Response::new_ok(id, answer),
            Err(bug) => Response::new_err(id, ErrorCode::InternalError as i32, bug.message.clone()),
        }
    }

    /// None unless the position is at a key or a value of a file with a `tsschema:` address.
    fn ask(&self, at: &TextDocumentPositionParams, question: fn(&Assist) -> Value) -> Option<Value> {
        let (path, buffer) = self.buffers.named(&at.text_document.uri)?;
        let syntax = DataFiles::syntax_of(buffer)?;
        let (session, text) = (&self.preview.session, buffer.text.as_str());
        session.read(|reader, caches| {
            let cursor = Cursor::find(text, positions::offset_of(text, at.position), syntax)?;
            let (graph, root) = self.data.type_of(path, &cursor.data, text, syntax, reader, caches)?;
            let (guide, buffers, files) = (Guide::new(&graph, root), &self.buffers, session.files());
            Some(question(&Assist { guide, cursor: &cursor, text, syntax, buffers, files }))
        })
    }
}
