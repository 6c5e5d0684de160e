//! The files of the next commit, as a volume that a build can read.
//!
//! Staged files come from git's index. What no commit holds, such as `node_modules`, comes from the disk.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

use super::entries::Tracked;
use super::{Index, Standing, path_from};
use crate::files::{Child, Disk, Entry, FileKind, Stamp, Volume};

/// What becomes of a file that is neither staged nor ignored. It is never listed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Untracked {
    Hidden,
    /// It is there for whoever asks for it by name.
    Readable,
}

#[derive(Clone)]
pub struct Staged {
    index: Arc<Index>,
    untracked: Untracked,
    /// Configs in a submodule, or outside a sparse checkout, are not listed, so that no build finds them.
    is_config: Arc<dyn Fn(&OsStr) -> bool + Send + Sync>,
    requested: Arc<Mutex<BTreeSet<PathBuf>>>,
}

impl Staged {
    pub fn new(
        index: &Arc<Index>,
        untracked: Untracked,
        is_config: impl Fn(&OsStr) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self {
            index: Arc::clone(index),
            untracked,
            is_config: Arc::new(is_config),
            requested: Arc::default(),
        }
    }

    /// The untracked files that were asked for by name.
    pub fn untracked_files(&self) -> BTreeSet<PathBuf> {
        self.requested.lock().clone()
    }

    /// Reads a path with `from_disk`, unless the index holds it and the disk may hold something else.
    fn fetch<T>(
        &self,
        path: &Path,
        from_disk: impl Fn() -> io::Result<T>,
        from_blob: impl FnOnce(Vec<u8>) -> T,
    ) -> io::Result<T> {
        let Some(tracked @ Tracked { blob: Some(id), .. }) = self.index.tracked(path) else {
            return from_disk();
        };
        let stamp = || self.index.stamp_of_copy(path, tracked);
        // The second look catches a write that came during the read.
        let copy = stamp().and_then(|before| from_disk().ok().filter(|_| stamp() == Some(before)));
        copy.map_or_else(|| self.index.blob(id, path).map(from_blob), Ok)
    }

    /// An untracked folder is always there, since it may hold ignored files.
    fn is_external(&self, path: &Path, kind: FileKind) -> bool {
        kind == FileKind::Folder || self.index.standing(path) == Standing::External
    }
}

impl Volume for Staged {
    fn entry(&self, path: &Path) -> Option<Entry> {
        if let Some(tracked) = self.index.tracked(path) {
            return Some(Entry { kind: tracked.kind, stamp: self.index.stamp_of_copy(path, tracked) });
        }
        let entry = Disk.entry(path)?;
        if self.is_external(path, entry.kind) {
            return Some(entry);
        }
        if self.index.is_staged_for_deletion(path) {
            return None;
        }
        self.requested.lock().insert(path.to_owned());
        (self.untracked == Untracked::Readable).then_some(entry)
    }

    fn link_target(&self, path: &Path) -> io::Result<PathBuf> {
        // Under `core.symlinks=false` the copy is a plain file, so the blob answers.
        self.fetch(path, || Disk.link_target(path), |blob| path_from(&blob))
    }

    fn read(&self, path: &Path) -> io::Result<(Vec<u8>, Option<Stamp>)> {
        self.fetch(path, || Disk.read(path), |blob| (blob, None))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Child>> {
        let names = self.index.names(folder);
        if names.is_none() && self.index.is_surely_external(folder) {
            let mut children = Disk.list(folder)?;
            // A submodule's targets belong to its own commits.
            if self.index.is_in_submodule(folder) {
                children.retain(|child| child.kind == FileKind::Folder || !(self.is_config)(&child.name));
            }
            return Ok(children);
        }
        let mut children = Disk.list(folder).or_else(|error| names.map(|_| Vec::new()).ok_or(error))?;
        children.retain(|child| {
            names.is_none_or(|names| !names.contains_key(&child.name))
                && self.is_external(&folder.join(&child.name), child.kind)
        });
        // A config outside a sparse checkout has no installed packages, and its outputs cannot be mended.
        let is_left_out = |name: &OsStr, tracked: &Tracked| {
            tracked.is_skip_worktree && self.index.settings().is_sparse && (self.is_config)(name)
        };
        let staged = names.into_iter().flatten().filter(|(name, tracked)| !is_left_out(name, tracked));
        children.extend(staged.map(|(name, tracked)| Child { name: name.clone(), kind: tracked.kind }));
        Ok(children)
    }

    fn lists_everything(&self) -> bool {
        false
    }
}
