//! Outputs that a front end keeps in memory, in place of writing them.
//!
//! `Mode::Test` makes every outdated output again in each build, since other configs may read it. In a fresh
//! clone that is the whole project. A front end that lays those outputs over its volume says so here, and
//! later builds then do only what `watch` would do.

use std::path::Path;

use super::Workspace;
use super::ledger::Written;
use crate::files::Node;

impl Workspace {
    /// Takes note that the volume now holds what an output should. Gives the config that claims it.
    pub fn assume_written(&mut self, path: &Path) -> Option<&Path> {
        let node = self.files.node(path);
        self.files.refresh_written(&node);
        self.unwritten.clear();
        Some(self.graph.claimants(&node).first()?.config.path())
    }

    /// Enters in the ledger the outputs of a config that hold what they should, as `generate` would. Otherwise the
    /// next edit could take one for a file of the user's.
    pub fn assume_owned(&mut self, config: &Node) {
        for target in self.graph.get(config).into_iter().flat_map(|record| &record.targets) {
            for output in target.claimed().iter().filter(|output| output.holds(&self.files)) {
                let Some(digest) = output.digest else { continue };
                let written = Written { digest, placeholder: target.from_placeholder, reported: false };
                self.ledger.note_written(config, &output.node, written);
            }
        }
    }

    /// Whether a config has ceased to claim an output. One that cannot list its targets just now has not.
    pub fn has_released(&self, config: &Path, output: &Path) -> bool {
        let config = self.files.node(config);
        self.graph.get(&config).is_none_or(|record| record.is_complete())
            && !self.graph.claimants(&self.files.node(output)).iter().any(|id| id.config == config)
    }

    /// Takes note that the volume no longer holds an output that was assumed to be written.
    pub fn assume_removed(&mut self, config: &Path, output: &Path) {
        self.ledger.forget(&self.files.node(config), &self.files.node(output));
        self.files.refresh(output);
    }
}
