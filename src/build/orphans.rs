//! Orphans: the files that a config wrote and that none of its targets claims now, and what becomes of each.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use super::ledger::{Page, Written};
use super::rounds::Settled;
use super::{Pass, Record, Workspace, guard};
use crate::files::Node;

pub struct Orphan {
    pub config: Node,
    pub node: Node,
    pub written: Written,
    pub state: OrphanState,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OrphanState {
    /// It is gone, another config writes it now, or it has become an input. The ledger forgets it.
    Released,
    /// It no longer holds what was written, or lies where no output may. It is reported once, and never removed.
    Edited,
    /// It is unedited, but the user spelled out its name or its config is gone. It is reported once, and
    /// `clean` removes it.
    Kept,
    /// It is unedited, and a placeholder of a config that still exists named it. Any build removes it.
    Disposable,
}

impl Workspace {
    /// The orphans of the configs that were rebuilt or are gone. In a full pass, of all the configs.
    pub(super) fn orphans(&self, settled: &Settled, pass: Pass) -> Vec<Orphan> {
        let everyone = (pass == Pass::Full).then(|| self.ledger.configs()).into_iter().flatten();
        let configs: FxHashSet<&Node> =
            settled.rebuilt.keys().chain(self.graph.departed()).chain(everyone).collect();
        let mut orphans = Vec::new();
        for (config, page) in
            configs.into_iter().filter_map(|config| Some((config, self.ledger.page(config)?)))
        {
            let record = self.graph.get(config);
            // A config that exists but was not found is only outside this build, as when git ignores it.
            let is_gone =
                || config.path().starts_with(&self.options.cwd) && self.files.kind(config).is_none();
            if !record.map_or_else(is_gone, |record| record.is_complete()) {
                continue;
            }
            let inputs =
                LazyCell::new(|| record.map(|record| became_inputs(record, page)).unwrap_or_default());
            for (node, written) in page {
                if !self.graph.claimants(node).iter().any(|claimant| claimant.config == *config) {
                    let state = match inputs.contains(node) {
                        true => OrphanState::Released,
                        false => self.state_of(config, node, written),
                    };
                    orphans.push(Orphan {
                        config: config.clone(),
                        node: node.clone(),
                        written: *written,
                        state,
                    });
                }
            }
        }
        orphans.sort_by(|a, b| a.node.cmp(&b.node));
        orphans
    }

    fn state_of(&self, config: &Node, file: &Node, written: &Written) -> OrphanState {
        let found = self.files.stored_digest(file);
        let is_refused = |record: &Record| record.targets.iter().any(|target| target.node() == file);
        if found.is_none()
            || !self.graph.claimants(file).is_empty()
            || self.has_writer_outside_build(file, config)
        {
            OrphanState::Released
        } else if found != Some(written.digest)
            || self.files.real(file) != *file
            || guard::check(&self.options, file.path()).is_err()
        {
            OrphanState::Edited
        } else if written.placeholder && self.graph.get(config).is_some_and(|record| !is_refused(record)) {
            OrphanState::Disposable
        } else {
            OrphanState::Kept
        }
    }

    fn has_writer_outside_build(&self, file: &Node, former: &Node) -> bool {
        let mut others = self.ledger.writers(file).filter(|(config, _)| *config != former);
        others.any(|(config, _)| self.graph.get(config).is_none() && self.files.kind(config).is_some())
    }
}

/// The files that a config wrote and now starts from, as when a team goes from types to schemas. A glob may also
/// catch an old output by chance, but then the config has other inputs, and still writes files of that kind.
fn became_inputs<'a>(record: &'a Record, page: &Page) -> FxHashSet<&'a Node> {
    let mut inputs: FxHashSet<&Node> = record.targets.iter().flat_map(|target| &*target.inputs).collect();
    let has_others = inputs.iter().any(|input| !page.contains_key(input));
    let kinds: FxHashSet<_> = record.targets.iter().map(|target| target.node().path().extension()).collect();
    inputs.retain(|input| {
        page.contains_key(input) && !(has_others && kinds.contains(&input.path().extension()))
    });
    inputs
}
