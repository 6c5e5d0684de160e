//! What is remembered of one config's last build.
//!
//! Staleness is judged in two steps. While all of a record's reads give the same answers, the config is not
//! even parsed. When one differs, each target is judged by its own, narrower evidence.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bundles::Consulted;
use crate::config::Origin;
use crate::convert::Inputs;
use crate::data::Syntax;
use crate::diagnostic::Diagnostic;
use crate::emit::Format;
use crate::files::{Aspect, Digest, Files, Node, Reads, Text};

#[derive(Default)]
pub struct Record {
    /// All that the config and its targets consulted, but for the outputs' contents.
    pub reads: Consulted,
    /// The config's file and its parents, by real path.
    pub layers: Vec<Node>,
    pub targets: Vec<Target>,
    /// What is wrong with the config itself.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the next build must rebuild it even if its reads hold, as after a failed write or a failed
    /// `through` program.
    pub unsettled: bool,
    /// Set if an edit may be answered by rebuilding a part of it. None in a record from the store.
    pub footprints: Option<Footprints>,
}

/// What each of a config's groups of TypeScript inputs depends on. All files are by real path.
pub struct Footprints {
    pub groups: Vec<Arc<Footprint>>,
    /// The ordinary modules that the groups have loaded, with the digests of their outlines.
    pub outlines: Arc<FxHashMap<Node, Digest>>,
}

pub struct Footprint {
    pub inputs: Inputs,
    pub nodes: Arc<[Node]>,
    /// The files that the group depends on by more than their outline.
    pub opened: Vec<Node>,
}

#[derive(Clone)]
pub struct Target {
    /// The file that was asked for, then its companion if it has one.
    pub outputs: Vec<Output>,
    /// By real path.
    pub inputs: Arc<[Node]>,
    pub symbols: Vec<String>,
    pub format: Format,
    pub from_placeholder: bool,
    /// Changes when anything that the config says about this target does.
    pub request: Digest,
    pub outcome: Outcome,
    /// The output's syntax if it has `compare: value`; None in a record from the store.
    pub compared_as: Option<Syntax>,
    /// Where the config names the output; None in a record from the store.
    pub origin: Option<Origin>,
}

#[derive(Clone)]
pub struct Output {
    /// By real path.
    pub node: Node,
    /// Of what it should hold; None if the target was not built.
    pub digest: Option<Digest>,
    /// What it should hold and does not yet. Only during a build.
    pub pending: Option<Arc<Text>>,
}

#[derive(Clone)]
pub enum Outcome {
    Built(Evidence),
    Failed(Diagnostic),
    /// The output may not be touched, so the target does not claim it.
    Refused(Diagnostic),
}

/// What a built target depends on.
#[derive(Clone)]
pub struct Evidence {
    /// Whole files.
    pub reads: Reads,
    /// TypeScript declarations. Encoded, because most runs never look at them.
    pub lookups: Arc<[u8]>,
    /// Where the lookups led: each file, with the names of the declarations reached in it.
    pub declarations: Vec<(Node, String)>,
    pub warnings: Vec<Diagnostic>,
    /// Changes when the code that the warnings point at may have moved. None if there are no warnings.
    pub warning_sites: Option<Digest>,
    /// The old names in the output's `rename` that this file has no definition of.
    pub unused_renames: Vec<String>,
}

impl Evidence {
    pub fn set_warnings(&mut self, warnings: Vec<Diagnostic>, files: &Files) {
        self.warnings = warnings;
        self.warning_sites = self.current_warning_sites(files);
    }

    /// Covers the contents of the files that the warnings are in, and which file holds each declaration.
    pub fn current_warning_sites(&self, files: &Files) -> Option<Digest> {
        (!self.warnings.is_empty()).then(|| {
            let warned = self.warnings.iter().filter_map(Diagnostic::path);
            let contents: Vec<_> = warned.map(|path| files.digest(&files.node(path))).collect();
            let homes: Vec<_> = self.declarations.iter().map(|(file, names)| (file.path(), names)).collect();
            Digest::of(&(contents, homes))
        })
    }
}

impl Record {
    /// Whether `targets` are all the targets, so that any other file that the config wrote is an orphan.
    pub fn is_complete(&self) -> bool {
        !self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Whether all of it was built, so that it needs no rebuild while its reads hold.
    pub fn is_sound(&self) -> bool {
        !self.unsettled && self.is_complete() && self.targets.iter().all(|target| target.evidence().is_some())
    }

    /// The outputs that the targets claim.
    pub fn outputs(&self) -> impl Iterator<Item = &Output> {
        self.targets.iter().flat_map(Target::claimed)
    }
}

impl Target {
    pub fn node(&self) -> &Node {
        &self.outputs[0].node
    }

    pub fn claimed(&self) -> &[Output] {
        if matches!(self.outcome, Outcome::Refused(_)) { &[] } else { &self.outputs }
    }

    pub fn evidence(&self) -> Option<&Evidence> {
        match &self.outcome {
            Outcome::Built(evidence) => Some(evidence),
            Outcome::Failed(_) | Outcome::Refused(_) => None,
        }
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        match &self.outcome {
            Outcome::Built(evidence) => &evidence.warnings,
            Outcome::Failed(error) | Outcome::Refused(error) => std::slice::from_ref(error),
        }
    }

    /// The files that the output is made from, by real path. An imported file is among them only if
    /// the output uses one of its declarations.
    pub fn sources(&self, files: &Files) -> Vec<Node> {
        let mut sources = self.inputs.to_vec();
        if let Some(evidence) = self.evidence() {
            let whole = evidence.reads.iter().filter(|read| read.aspect == Aspect::Content);
            sources.extend(whole.map(|read| files.real(&read.node)));
            sources.extend(evidence.declarations.iter().map(|(file, _)| files.real(file)));
        }
        sources.sort();
        sources.dedup();
        sources
    }

    /// Gives the line of the config that names the output to a diagnostic about the target.
    pub fn place(&self, diagnostic: Diagnostic, config: &Node) -> Diagnostic {
        match &self.origin {
            Some(origin) => origin.place(diagnostic),
            None => diagnostic.in_file(config.path()),
        }
    }
}

impl Output {
    /// Whether the file holds what it should, or will once the build ends.
    pub fn holds(&self, files: &Files) -> bool {
        self.pending.is_some()
            || self.digest.is_none_or(|digest| files.stored_digest(&self.node) == Some(digest))
    }
}
