//! The record of the files that were written, which is how an orphan is known.
//!
//! Unlike the graph it cannot be worked out again, so its stored form is JSON that every later
//! version must read.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::rounds::Settled;
use super::{Pass, Record, Workspace, guard};
use crate::files::{Digest, Files, Node, paths};

/// What each config wrote. It covers the whole workspace, also when a build covers one folder.
#[derive(Default)]
pub struct Ledger(FxHashMap<Node, Page>);

pub type Page = FxHashMap<Node, Written>;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Written {
    pub digest: Digest,
    pub placeholder: bool,
    /// Whether the user has been told that it is an orphan.
    pub reported: bool,
}

impl Ledger {
    /// A page that does not decode is passed over.
    pub fn decode(&mut self, config: Node, bytes: &[u8], root: &Path, files: &Files) {
        let page: BTreeMap<String, Written> = serde_json::from_slice(bytes).unwrap_or_default();
        self.0.insert(
            config,
            page.into_iter().map(|(path, written)| (files.node(&paths::join(root, path)), written)).collect(),
        );
    }

    pub fn encode(&self, config: &Node, root: &Path) -> Option<Vec<u8>> {
        let page =
            self.0.get(config)?.iter().map(|(node, written)| (paths::relative(root, node.path()), written));
        serde_json::to_vec(&page.collect::<BTreeMap<_, _>>()).ok()
    }

    pub fn holds(&self, config: &Node, file: &Node) -> bool {
        self.0.get(config).is_some_and(|page| page.contains_key(file))
    }

    pub fn configs(&self) -> impl Iterator<Item = &Node> {
        self.0.keys()
    }

    /// Notes what a config wrote, or with None that the file is no longer its concern. Says whether
    /// that was news.
    pub fn note(&mut self, config: &Node, file: &Node, written: Option<Written>) -> bool {
        let page = self.0.entry(config.clone()).or_default();
        let before = match written {
            Some(written) => page.insert(file.clone(), written),
            None => page.remove(file),
        };
        if page.is_empty() {
            self.0.remove(config);
        }
        before != written
    }
}

/// A file that a config wrote and no longer asks for.
pub struct Orphan {
    pub config: Node,
    pub node: Node,
    pub written: Written,
    /// It is gone, another config writes it now, or it has become a source.
    pub is_forgotten: bool,
    /// It holds what was written, and lies where an output may.
    pub is_intact: bool,
    /// A build removes it without being asked.
    pub is_disposable: bool,
}

/// The files that a config wrote and now starts from, as when a team goes from types to schemas. A glob may also
/// catch an old output by chance, but then the config has other inputs, and still writes files of that kind.
fn adopted<'a>(record: &'a Record, page: &Page) -> FxHashSet<&'a Node> {
    let mut inputs: FxHashSet<&Node> = record.targets.iter().flat_map(|target| &*target.inputs).collect();
    let has_others = inputs.iter().any(|input| !page.contains_key(input));
    let kinds: FxHashSet<_> = record.targets.iter().map(|target| target.node().path().extension()).collect();
    inputs.retain(|input| {
        page.contains_key(input) && !(has_others && kinds.contains(&input.path().extension()))
    });
    inputs
}

impl Workspace {
    /// The orphans of the configs that were looked at or are gone. On the first build, of all the configs.
    pub(super) fn orphans(&self, settled: &Settled, pass: Pass) -> Vec<Orphan> {
        let everyone = (pass == Pass::Full).then(|| self.ledger.configs()).into_iter().flatten();
        let configs: FxHashSet<&Node> =
            settled.rebuilt.keys().chain(self.graph.departed()).chain(everyone).collect();
        let mut orphans = Vec::new();
        for (config, page) in
            configs.into_iter().filter_map(|config| Some((config, self.ledger.0.get(config)?)))
        {
            let record = self.graph.get(config);
            // A config that exists but was not found is only out of this build's sight.
            let is_gone =
                || config.path().starts_with(&self.options.cwd) && self.files.kind(config).is_none();
            if !record.map_or_else(is_gone, |record| record.is_complete()) {
                continue;
            }
            let sources = LazyCell::new(|| record.map(|record| adopted(record, page)).unwrap_or_default());
            for (node, written) in page {
                let claimants = self.graph.claimants(node);
                if claimants.iter().any(|claimant| claimant.config == *config) {
                    continue;
                }
                let found = self.files.stored_digest(node);
                let is_forgotten = !claimants.is_empty()
                    || found.is_none()
                    || sources.contains(node)
                    || self.is_written_out_of_sight(node, config);
                let is_intact = !is_forgotten
                    && found == Some(written.digest)
                    && self.files.real(node) == *node
                    && guard::check(&self.options, node.path()).is_ok();
                let is_refused = |record: &Record| record.targets.iter().any(|target| target.node() == node);
                let is_disposable =
                    is_intact && written.placeholder && record.is_some_and(|record| !is_refused(record));
                orphans.push(Orphan {
                    config: config.clone(),
                    node: node.clone(),
                    written: *written,
                    is_forgotten,
                    is_intact,
                    is_disposable,
                });
            }
        }
        orphans.sort_by(|a, b| a.node.cmp(&b.node));
        orphans
    }

    fn is_written_out_of_sight(&self, file: &Node, former: &Node) -> bool {
        let mut writers =
            self.ledger.0.iter().filter(|(config, page)| *config != former && page.contains_key(file));
        writers.any(|(config, _)| self.graph.get(config).is_none() && self.files.kind(config).is_some())
    }
}
