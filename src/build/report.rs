//! What a build did, and what went wrong.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Graph;
use super::record::Target;
use super::selection::Selection;
use crate::data::Syntax;
use crate::diagnostic::{Diagnostic, Kind};
use crate::files::{Node, Text};

/// The exit code for failures of more than one kind.
const SEVERAL_KINDS: u8 = 2;

#[derive(Default)]
pub struct Report {
    /// Nothing that a config depends on had changed, so nothing was done and the rest is empty.
    pub idle: bool,
    /// The files and folders that were found changed since the last build.
    pub changed: BTreeSet<PathBuf>,
    /// The configs whose records were made again, and those that are gone.
    pub rebuilt: Vec<Node>,
    /// The targets that were evaluated again, by output.
    pub regenerated: FxHashMap<PathBuf, Reason>,
    pub written: Vec<PathBuf>,
    pub removed: Vec<PathBuf>,
    pub outdated: Vec<Outdated>,
    /// Every error that stands, and the warnings of the configs that were rebuilt. Each once.
    pub diagnostics: IndexSet<Diagnostic>,
    pub configs: usize,
    pub targets: usize,
    /// Targets, and configs whose targets could not be worked out.
    pub failed: usize,
    pub elapsed: Duration,
    /// What the build covered. The rest of the report is about that alone.
    pub selection: Selection,
}

/// Why a target was stale.
#[derive(Clone, Debug)]
pub enum Reason {
    /// There was no record of a successful build.
    Unbuilt,
    /// The config says something else about it.
    Config,
    OutputMissing,
    OutputEdited,
    /// A file or folder that it depends on as a whole has changed.
    File(PathBuf),
    /// A TypeScript declaration that it reaches has changed.
    Declaration,
}

/// An output that `generate` would change.
pub struct Outdated {
    /// The file's syntax, if it has `compare: value`.
    pub compared_as: Option<Syntax>,
    pub path: PathBuf,
    /// None if there is no such file, or it is not text.
    pub found: Option<Arc<Text>>,
    /// None for an orphan that would be removed.
    pub expected: Option<Arc<Text>>,
}

impl Report {
    pub fn exit_code(&self) -> u8 {
        let errors =
            self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).map(|error| error.kind);
        let kinds: BTreeSet<Kind> = errors.chain(self.outdated.first().map(|_| Kind::Outdated)).collect();
        match kinds.first() {
            None => 0,
            Some(kind) if kinds.len() == 1 => *kind as u8,
            Some(_) => SEVERAL_KINDS,
        }
    }

    pub(super) fn fail(&mut self, error: Diagnostic) {
        self.failed += 1;
        self.diagnostics.insert(error);
    }

    pub(super) fn finish(&mut self, graph: &Graph, elapsed: Duration) {
        (self.configs, self.targets) = graph.size();
        if let Selection::Only(covered) = &self.selection {
            let targets = covered.iter().filter_map(|config| graph.get(config)).flat_map(|it| &it.targets);
            let outputs: Vec<_> = targets.map(Target::node).filter(|node| covered.contains(node)).collect();
            self.targets = outputs.len();
            let paths: FxHashSet<_> = outputs.into_iter().map(Node::path).collect();
            self.regenerated.retain(|output, _| paths.contains(output.as_path()));
        }
        self.diagnostics = self.diagnostics.drain(..).flat_map(Diagnostic::split).collect();
        self.elapsed = elapsed;
    }
}
