//! What the editor shows as problems.
//!
//! The protocol replaces all the diagnostics of a file at once, but those of one file come from several sources,
//! and a keystroke renews only a few. So they are kept both by source and by file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use gen_lsp_types as lsp;
use rustc_hash::{FxHashMap, FxHashSet};

use super::buffers::Buffers;
use super::transport::notify;
use crate::diagnostic::{Diagnostic, Place};
use crate::files::{Files, paths};

/// What found some diagnostics.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    /// The errors of all the targets.
    Build,
    /// The warnings of one config.
    Config(PathBuf),
    /// The check of one open data file.
    Data(PathBuf),
}

#[derive(Default)]
pub struct Problems {
    by_source: FxHashMap<Source, Vec<Diagnostic>>,
    /// By real path.
    by_file: FxHashMap<PathBuf, BTreeMap<Source, Vec<Diagnostic>>>,
    /// The files whose diagnostics may differ from what the client has.
    changed: BTreeSet<PathBuf>,
    /// What the client has, where that is anything.
    shown: FxHashMap<PathBuf, (lsp::Uri, Vec<lsp::Diagnostic>)>,
}

impl Problems {
    /// Replaces all that a source has found.
    pub fn set(&mut self, source: Source, found: Vec<Diagnostic>, files: &Files) {
        let old = self.by_source.remove(&source).unwrap_or_default();
        if old != found {
            let file_of = |it: &Diagnostic| Some(files.real(&files.node(it.path()?)).path().to_owned());
            for path in old.iter().filter_map(file_of) {
                self.by_file.entry(path.clone()).or_default().remove(&source);
                self.changed.insert(path);
            }
            for diagnostic in &found {
                match file_of(diagnostic) {
                    Some(path) => {
                        let of_file = self.by_file.entry(path.clone()).or_default();
                        of_file.entry(source.clone()).or_default().push(diagnostic.clone());
                        self.changed.insert(path);
                    }
                    None if !old.contains(diagnostic) => show_message(diagnostic),
                    None => {}
                }
            }
        }
        if !found.is_empty() {
            self.by_source.insert(source, found);
        }
    }

    /// Sends what has changed. An `edited` file gets an answer even if nothing has, since clients wait for one.
    pub fn publish(&mut self, edited: &BTreeSet<PathBuf>, buffers: &Buffers, files: &Files) {
        let changed = std::mem::take(&mut self.changed);
        for path in changed.union(edited) {
            let Some(uri) = buffers.uri_of(path) else { continue };
            let diagnostics = self.of_file(path, buffers, files);
            let (old_uri, old) = self.shown.remove(path).unwrap_or_else(|| (uri.clone(), Vec::new()));
            if diagnostics.is_empty() {
                self.by_file.remove(path);
            } else {
                self.shown.insert(path.clone(), (uri.clone(), diagnostics.clone()));
            }
            if old_uri != uri {
                // Two spellings of a file's URI may be two documents to the client.
                send_diagnostics(old_uri, None, Vec::new());
            } else if old == diagnostics && !edited.contains(path) {
                continue;
            }
            send_diagnostics(uri, buffers.at(path).map(|buffer| buffer.version), diagnostics);
        }
    }

    /// A fault that several targets reach is shown once.
    fn of_file(&self, path: &Path, buffers: &Buffers, files: &Files) -> Vec<lsp::Diagnostic> {
        let mut seen = FxHashSet::default();
        let all = self.by_file.get(path).into_iter().flat_map(|sources| sources.values().flatten());
        let distinct = all.filter(|it| seen.insert((&it.place, &it.message)));
        let mut rendered: Vec<_> = distinct.map(|diagnostic| render(diagnostic, buffers, files)).collect();
        rendered.sort_by_key(|it| (it.range.start.line, it.range.start.character));
        rendered
    }
}

fn send_diagnostics(uri: lsp::Uri, version: Option<i32>, diagnostics: Vec<lsp::Diagnostic>) {
    notify::<lsp::PublishDiagnosticsNotification>(lsp::PublishDiagnosticsParams {
        uri,
        version,
        diagnostics,
    });
}

/// For a diagnostic that is in no file.
pub fn show_message(diagnostic: &Diagnostic) {
    let kind = if diagnostic.is_error() { lsp::MessageType::Error } else { lsp::MessageType::Warning };
    notify::<lsp::ShowMessageNotification>(lsp::ShowMessageParams { kind, message: prose(diagnostic) });
}

fn prose(diagnostic: &Diagnostic) -> String {
    let label = diagnostic.label.as_ref().map(|label| format!(" ({label})")).unwrap_or_default();
    let help = diagnostic.help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
    format!("{}{label}{help}", diagnostic.message)
}

fn render(diagnostic: &Diagnostic, buffers: &Buffers, files: &Files) -> lsp::Diagnostic {
    let place = match &diagnostic.place {
        Place::Line(location) => buffers.locate(location, files),
        Place::File(_) | Place::Nowhere => None,
    };
    let severity =
        if diagnostic.is_error() { lsp::DiagnosticSeverity::Error } else { lsp::DiagnosticSeverity::Warning };
    lsp::Diagnostic {
        range: place.map(|place| place.range).unwrap_or_default(),
        severity: Some(severity),
        source: Some(env!("CARGO_PKG_NAME").to_owned()),
        message: lsp::Message::String(paths::shorten(&buffers.root.real, &prose(diagnostic))),
        ..lsp::Diagnostic::default()
    }
}
