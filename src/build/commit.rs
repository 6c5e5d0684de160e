//! The end of a build: its changes are written, reported as outdated, or undone by `clean`.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::ledger::Written;
use super::orphans::{Orphan, OrphanState};
use super::record::{Outcome, Record, Target};
use super::rounds::Settled;
use super::selection::Selection;
use super::{Mode, Outdated, Pass, Report, Workspace, unclaimed, write};
use crate::diagnostic::{Diagnostic, Kind};
use crate::files::{Aspect, FileKind, Node, Reader, Text, paths};

impl Workspace {
    pub(super) fn commit(&mut self, settled: Settled, mode: Mode, pass: Pass, report: &mut Report) {
        self.files.drop_plans();
        // Dropping the plans must not count as a change, or `watch` would retry a failed write without end.
        self.files.take_touched();
        let mut in_scope: Vec<Node> = if pass == Pass::Full {
            self.graph.configs().cloned().collect()
        } else {
            settled.rebuilt.keys().cloned().collect()
        };
        in_scope.sort();
        self.report_faults(&settled, &in_scope, mode, report);

        let mut orphans = self.orphans(&settled, pass);
        orphans.retain(|orphan| report.selection.covers(&orphan.node));
        if pass == Pass::Full && mode != Mode::Test {
            self.remove_temporaries(&in_scope);
        }
        if pass == Pass::Full && mode != Mode::Clean {
            // `test` adds nothing to the ledger, so it would search again on every run that has nothing to do.
            let is_due = |config: &&Node| mode != Mode::Test || settled.rebuilt.contains_key(*config);
            let configs: Vec<_> =
                in_scope.iter().filter(is_due).filter(|it| report.selection.covers(it)).collect();
            report.diagnostics.extend(self.unclaimed_outputs(&configs).iter().map(unclaimed::warning));
        }
        let mut not_written: FxHashSet<Node> =
            settled.blocked.keys().chain(self.graph.conflicts()).cloned().collect();
        match mode {
            Mode::Test => report.outdated = self.outdated(&settled),
            Mode::Generate | Mode::Force => {
                not_written.extend(self.apply(&settled, report));
                self.note_written(&in_scope, &not_written, &report.selection);
                self.note_orphans(&orphans, report);
            }
            Mode::Clean => self.clean(&settled, &orphans, report),
        }

        // A config that writes or reads an output that was not written is rebuilt next time.
        let dependents =
            |node| self.graph.claimants(node).iter().map(|id| &id.config).chain(self.graph.readers(node));
        let to_rebuild: Vec<Node> = not_written.iter().flat_map(dependents).cloned().collect();
        to_rebuild.iter().for_each(|config| self.graph.unsettle(config));
        settled.rebuilt.keys().for_each(|config| self.graph.drop_pending(config));
        let departed = self.graph.take_departed();
        self.persistence.mark(departed.into_iter().chain(to_rebuild));
        if mode == Mode::Test {
            // The store goes on describing the outputs that exist, so that `explain` can say what changed.
            self.unwritten.iter().for_each(|config| self.persistence.unmark(config));
        }
    }

    fn report_faults(&self, settled: &Settled, in_scope: &[Node], mode: Mode, report: &mut Report) {
        let mut configs: Vec<&Node> = in_scope.iter().chain(self.graph.unsound()).collect();
        configs.sort();
        configs.dedup();
        configs.retain(|config| report.selection.covers(config));
        for record in configs.into_iter().filter_map(|config| self.graph.get(config)) {
            report.failed += usize::from(!record.is_complete());
            report.diagnostics.extend(record.diagnostics.iter().cloned());
            let targets = record.targets.iter().filter(|target| report.selection.covers(target.node()));
            for target in targets.filter(|target| !settled.blocked.contains_key(target.node())) {
                // An output can be removed whether or not it could be made.
                if mode != Mode::Clean || matches!(target.outcome, Outcome::Refused(_)) {
                    report.failed += usize::from(target.evidence().is_none());
                    report.diagnostics.extend(target.diagnostics().iter().cloned());
                }
            }
        }
        let mut blocked: Vec<_> = settled.blocked.iter().collect();
        blocked.sort_by_key(|(node, _)| *node);
        for (node, error) in blocked {
            // A companion is held back with its target, which counts once.
            let is_companion =
                self.graph.claimants(node).iter().any(|id| self.graph.target(id).node() != node);
            report.failed += usize::from(!is_companion);
            report.diagnostics.insert(error.clone());
        }
        if mode != Mode::Clean {
            self.report_conflicts(report);
        }
    }

    fn report_conflicts(&self, report: &mut Report) {
        let mut conflicts: Vec<&Node> =
            self.graph.conflicts().filter(|it| report.selection.covers(it)).collect();
        conflicts.sort();
        let involved: FxHashSet<_> = conflicts.iter().flat_map(|node| self.graph.claimants(node)).collect();
        report.failed += involved.into_iter().filter(|id| self.graph.target(id).evidence().is_some()).count();
        for node in conflicts {
            let mut claimants: Vec<_> = self.graph.claimants(node).iter().collect();
            claimants.sort_by_key(|id| (&id.config, id.index));
            let describe = |id| format!("`{}`", self.graph.target(id).symbols.join(", "));
            let each: Vec<_> = claimants
                .iter()
                .map(|id| format!("{} of {}", describe(id), id.config.path().display()))
                .collect();
            let message = format!(
                "{} is the output of more than one target: {}",
                node.path().display(),
                each.join(" and ")
            );
            let error = Diagnostic::new(Kind::Conflict, message).help("give each target a file of its own");
            report
                .diagnostics
                .extend(claimants.last().map(|id| self.graph.target(id).place(error, &id.config)));
        }
    }

    fn outdated(&self, settled: &Settled) -> Vec<Outdated> {
        let outdated = |(node, expected): (&Node, Option<&Arc<Text>>)| Outdated {
            path: node.path().to_owned(),
            compared_as: self.graph.claimants(node).first().and_then(|id| self.graph.target(id).compared_as),
            found: self.files.stored_text(node).ok(),
            expected: expected.cloned(),
        };
        settled.sorted_changes().into_iter().map(outdated).collect()
    }

    /// Makes the changes on disk, and gives the files where that failed.
    fn apply(&mut self, settled: &Settled, report: &mut Report) -> Vec<Node> {
        let changes = settled.sorted_changes();
        // Removals go first, because a new output may need an orphan's name for a folder.
        let mut failed =
            self.remove(changes.iter().filter(|(_, text)| text.is_none()).map(|(node, _)| *node), report);

        let writes: Vec<_> = changes.into_iter().filter_map(|(node, text)| Some((node, text?))).collect();
        let write = |(node, text): &(&Node, &Arc<Text>)| {
            write::replace(node.path(), &text.content, self.files.kind(node))
        };
        let results: Vec<_> = writes.par_iter().map(write).collect();
        for ((node, _), result) in writes.into_iter().zip(results) {
            match result {
                Ok(()) => {
                    report.written.push(node.path().to_owned());
                    self.files.refresh_written(node);
                }
                Err(error) => {
                    report.fail(error);
                    failed.push(node.clone());
                }
            }
        }
        failed
    }

    /// Gives the files that could not be removed.
    fn remove<'a>(&mut self, nodes: impl Iterator<Item = &'a Node>, report: &mut Report) -> Vec<Node> {
        let mut failed = Vec::new();
        for node in nodes {
            match write::remove(node.path()) {
                Ok(existed) => {
                    report.removed.extend(existed.then(|| node.path().to_owned()));
                    self.files.refresh(node.path());
                }
                Err(error) => {
                    report.fail(error);
                    failed.push(node.clone());
                }
            }
        }
        failed
    }

    /// An output that already held the right bytes counts as written.
    fn note_written(&mut self, configs: &[Node], not_written: &FxHashSet<Node>, selection: &Selection) {
        for config in configs {
            for target in self.graph.get(config).into_iter().flat_map(|record| &record.targets) {
                for output in target
                    .claimed()
                    .iter()
                    .filter(|it| !not_written.contains(&it.node) && selection.covers(&it.node))
                {
                    let Some(digest) = output.digest else { continue };
                    let written = Written { digest, placeholder: target.from_placeholder, reported: false };
                    if self.ledger.note_written(config, &output.node, written) {
                        self.persistence.mark([config.clone()]);
                    }
                }
            }
        }
    }

    fn note_orphans(&mut self, orphans: &[Orphan], report: &mut Report) {
        for Orphan { config, node, written, state } in orphans {
            let help = match state {
                _ if self.files.kind(node).is_none() => None,
                OrphanState::Released => None,
                // Its removal failed, and the next build tries again.
                OrphanState::Disposable => continue,
                OrphanState::Kept | OrphanState::Edited if written.reported => continue,
                OrphanState::Kept => Some("delete it, or run `schema-autogen clean`"),
                OrphanState::Edited => Some("it has been edited, so it is left alone"),
            };
            if let Some(help) = help {
                let message = format!("{} was generated, but no target claims it now", node.path().display());
                let warning = Diagnostic::new(Kind::Outdated, message).in_file(node.path()).help(help);
                report.diagnostics.insert(warning.into_warning());
                self.ledger.note_reported(config, node);
            } else {
                self.ledger.forget(config, node);
            }
            self.persistence.mark([config.clone()]);
        }
    }

    fn clean(&mut self, settled: &Settled, orphans: &[Orphan], report: &mut Report) {
        let claimed = self.graph.configs().flat_map(|config| {
            let removable =
                self.graph.get(config).into_iter().flat_map(|record| self.removable(config, record));
            removable.map(move |node| (config.clone(), node.clone()))
        });
        let intact = orphans
            .iter()
            .filter(|orphan| matches!(orphan.state, OrphanState::Kept | OrphanState::Disposable))
            .map(|orphan| (orphan.config.clone(), orphan.node.clone()));
        let mut to_remove: Vec<_> =
            claimed.filter(|(_, node)| !settled.blocked.contains_key(node)).chain(intact).collect();
        to_remove.retain(|(_, node)| report.selection.covers(node));
        to_remove.sort_by(|a, b| a.1.cmp(&b.1));
        let failed = self.remove(to_remove.iter().map(|(_, node)| node), report);
        for (config, node) in to_remove.into_iter().filter(|(_, node)| !failed.contains(node)) {
            self.ledger.forget(&config, &node);
            self.persistence.mark([config]);
        }
    }

    /// The outputs that `clean` may remove. A failed target made nothing to compare a file with, so its file is
    /// spared if it may be the user's: the ledger lacks it, and a placeholder names it or the config reads it.
    fn removable<'a>(&self, config: &Node, record: &'a Record) -> Vec<&'a Node> {
        let is_read = |node: &Node| {
            record.reads.iter().any(|read| read.aspect == Aspect::Content && read.node == *node)
        };
        let outputs = record
            .targets
            .iter()
            .flat_map(|target| target.claimed().iter().map(move |it| (target, &it.node)));
        let is_ours = |&(target, node): &(&Target, &Node)| {
            target.evidence().is_some()
                || self.ledger.holds(config, node)
                || !(target.from_placeholder || is_read(node))
        };
        outputs.filter(is_ours).map(|(_, node)| node).collect()
    }

    /// Removes what a killed run left, from the outputs' folders and from every folder that was walked.
    fn remove_temporaries(&mut self, configs: &[Node]) {
        let outputs =
            configs.iter().filter_map(|config| self.graph.get(config)).flat_map(|record| record.outputs());
        let mut folders: FxHashSet<_> =
            outputs.map(|output| paths::folder(output.node.path()).as_os_str()).collect();
        let walked =
            self.walked.iter().flatten().filter(|node| self.files.kind(node) == Some(FileKind::Folder));
        folders.extend(walked.map(|node| node.path().as_os_str()));
        let reader = Reader::new(&self.files);
        let mut found = Vec::new();
        for folder in folders.into_iter().map(std::path::Path::new) {
            let listing = reader.list(folder);
            found.extend(
                listing
                    .children
                    .iter()
                    .filter(|child| write::is_temporary(&child.name))
                    .map(|child| folder.join(&child.name)),
            );
        }
        for path in found {
            // One that stays does no harm, and the next run tries again.
            drop(write::remove(&path));
        }
    }
}
