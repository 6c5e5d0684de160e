//! The next commit as a volume, with what no commit holds, such as `node_modules`, from the disk.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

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
    /// Says which names are not listed where a sparse checkout leaves them out.
    is_config: Arc<dyn Fn(&OsStr) -> bool + Send + Sync>,
    met: Arc<Mutex<BTreeSet<PathBuf>>>,
}

impl Staged {
    pub fn new(
        index: &Arc<Index>,
        untracked: Untracked,
        is_config: impl Fn(&OsStr) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { index: Arc::clone(index), untracked, is_config: Arc::new(is_config), met: Arc::default() }
    }

    /// The untracked files that were asked for by name.
    pub fn untracked_files(&self) -> BTreeSet<PathBuf> {
        self.met.lock().clone()
    }

    fn blob(&self, path: &Path) -> Option<io::Result<Vec<u8>>> {
        Some(self.index.blob(self.index.tracked(path)?.blob.as_ref()?, path))
    }

    /// An untracked folder is always there, since it may hold ignored files.
    fn is_apart(&self, path: &Path, kind: FileKind) -> bool {
        kind == FileKind::Folder || self.index.standing(path) == Standing::Apart
    }
}

impl Volume for Staged {
    fn entry(&self, path: &Path) -> Option<Entry> {
        if let Some(tracked) = self.index.tracked(path) {
            let is_on_disk = tracked.kind == FileKind::File && tracked.blob.is_none();
            let stamp = is_on_disk.then(|| Disk.entry(path)?.stamp).flatten();
            return Some(Entry { kind: tracked.kind, stamp });
        }
        let entry = Disk.entry(path)?;
        if self.is_apart(path, entry.kind) {
            return Some(entry);
        }
        if self.index.is_staged_for_deletion(path) {
            return None;
        }
        self.met.lock().insert(path.to_owned());
        (self.untracked == Untracked::Readable).then_some(entry)
    }

    fn link_target(&self, path: &Path) -> io::Result<PathBuf> {
        match self.blob(path) {
            Some(blob) => Ok(path_from(&blob?)),
            // Under `core.symlinks=false` the link is a plain file that holds its target.
            None => Disk.link_target(path).or_else(|_| Ok(path_from(&Disk.read(path)?.0))),
        }
    }

    fn read(&self, path: &Path) -> io::Result<(Vec<u8>, Option<Stamp>)> {
        self.blob(path).map_or_else(|| Disk.read(path), |blob| Ok((blob?, None)))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Child>> {
        let names = self.index.names(folder);
        if names.is_none() && self.index.is_foreign(folder) {
            return Disk.list(folder);
        }
        let mut children = Disk.list(folder).or_else(|error| names.map(|_| Vec::new()).ok_or(error))?;
        children.retain(|child| {
            names.is_none_or(|names| !names.contains_key(&child.name))
                && self.is_apart(&folder.join(&child.name), child.kind)
        });
        // A config outside a sparse checkout has no installed packages, and its outputs cannot be mended.
        let staged =
            names.into_iter().flatten().filter(|(name, it)| !(it.is_skipped && (self.is_config)(name)));
        children.extend(staged.map(|(name, tracked)| Child { name: name.clone(), kind: tracked.kind }));
        Ok(children)
    }

    fn lists_everything(&self) -> bool {
        false
    }
}
