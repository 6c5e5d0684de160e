//! Invalidates the cache when files change, and shows readers the outputs that are not written yet.
//!
//! Planned outputs lie over the volume, so that a chain of targets can be built, or tested, before
//! anything is written.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Files;
use super::node::{Node, Place, Planned, upgraded};
use crate::files::{FileKind, Text};

/// Unique in the process, so that a memo can be used with more than one [`Files`].
pub(super) fn next_revision() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Relaxed)
}

impl Files {
    /// Looks again at a path, and at all that is under it, when next asked. No folder on the path
    /// may be a symlink.
    pub fn refresh(&mut self, path: &Path) {
        self.revision = next_revision();
        if let Some(node) = self.known(path) {
            node.state().stamped = None;
            self.forget(node);
        }
        let (Some(folder), Some(name)) =
            (path.parent().and_then(|folder| self.known(folder)), path.file_name())
        else {
            return;
        };
        let listing = folder.state().listing.clone();
        let kind = || self.volume.entry(path).map(|entry| entry.kind);
        if listing.is_some_and(|listing| listing.kind_of(name) != Some(kind())) {
            folder.state().listing = None;
            self.touch(folder);
        }
    }

    /// Looks again at a file that was just written, and at the folders that were made for it.
    pub fn refresh_written(&mut self, node: &Node) {
        let was_missing = |folder: &&Node| matches!(folder.state().place, Some(Place::Here(None)));
        let made = std::iter::successors(node.0.parent.as_ref(), |folder| folder.0.parent.as_ref());
        self.refresh(made.take_while(was_missing).last().unwrap_or(node).path());
    }

    /// Looks again at everything when next asked.
    pub fn refresh_all(&mut self) {
        self.revision = next_revision();
        let roots: Vec<Node> =
            self.nodes.iter().filter(|node| node.0.parent.is_none()).map(|node| node.clone()).collect();
        roots.into_iter().for_each(|root| self.forget(root));
    }

    fn forget(&mut self, node: Node) {
        let mut queue = vec![node];
        while let Some(node) = queue.pop() {
            let mut state = node.state();
            if state.place.take().is_some() {
                (state.digest, state.text, state.listing) = (None, None, None);
                queue.extend(upgraded(&state.children).chain(upgraded(&state.aliases)));
                state.aliases.clear();
                drop(state);
                self.drop_survey(&node);
                self.touched.push(node);
            }
        }
    }

    /// Notes that the answers about a node, under each of its names, may have changed.
    fn touch(&mut self, node: Node) {
        self.drop_survey(&node);
        self.touch_names(node);
    }

    fn touch_names(&mut self, node: Node) {
        let mut names = vec![node];
        let mut next = 0;
        while let Some(node) = names.get(next).cloned() {
            let aliases: Vec<Node> =
                upgraded(&node.state().aliases).filter(|alias| !names.contains(alias)).collect();
            names.extend(aliases);
            next += 1;
        }
        self.touched.append(&mut names);
    }

    /// The nodes whose answers may have changed since the last call.
    pub fn take_touched(&mut self) -> Vec<Node> {
        self.take_changed_surveys().into_iter().for_each(|folder| self.touch_names(folder));
        std::mem::take(&mut self.touched)
    }

    /// Makes readers see `text` at a path, or no file there, until [`Self::drop_plans`].
    pub fn plan(&mut self, node: &Node, text: Option<Arc<Text>>) {
        let mut node = self.real(node);
        let mut kind = text.as_ref().map(|_| FileKind::File);
        let mut appears = self.kind(&node) != kind;
        node.state().planned = Some(text.map(Text::read_back).map_or(Planned::Removed, Planned::File));
        self.note_plan(node.clone());
        while appears && let Some(folder) = node.0.parent.clone() {
            appears = self.kind(&folder).is_none();
            let mut state = folder.state();
            if let Planned::Folder(names) =
                state.planned.get_or_insert_with(|| Planned::Folder(BTreeMap::new()))
            {
                names.insert(node.name().to_owned(), kind);
            }
            drop(state);
            self.note_plan(folder.clone());
            (node, kind) = (folder, Some(FileKind::Folder));
        }
    }

    fn note_plan(&mut self, node: Node) {
        self.revision = next_revision();
        self.planned.push(node.clone());
        self.touch(node);
    }

    /// Makes readers see the volume alone again.
    pub fn drop_plans(&mut self) {
        self.revision = next_revision();
        for node in std::mem::take(&mut self.planned) {
            if node.state().planned.take().is_some() {
                self.touch(node);
            }
        }
    }

    /// Frees the nodes that nothing refers to.
    pub fn sweep(&mut self) {
        self.sweep_surveys();
        // A node that others were resolved through carries changes to them, so it stays.
        self.nodes.retain(|_, node| {
            Arc::strong_count(&node.0) > 1 || upgraded(&node.state().aliases).next().is_some()
        });
        for node in &self.nodes {
            let mut state = node.state();
            state.children.retain(|child| child.strong_count() > 0);
            state.aliases.retain(|alias| alias.strong_count() > 0);
        }
    }
}
