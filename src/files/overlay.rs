//! Files that exist only in memory, such as standard input or an editor's buffers, laid over another volume.

use std::collections::BTreeMap;
use std::io;
use std::ops::Bound::{Excluded, Unbounded};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::RwLock;

use super::{Child, Entry, FileKind, Stamp, Volume};

/// Clones share their files, so a front end can keep one and go on changing what a session sees.
#[derive(Clone)]
pub struct Overlay {
    /// Paths sort by component, so all that is under a folder follows it.
    files: Arc<RwLock<BTreeMap<PathBuf, Vec<u8>>>>,
    below: Arc<dyn Volume>,
}

impl Overlay {
    pub fn new(below: impl Volume + 'static) -> Self {
        Self { files: Arc::default(), below: Arc::new(below) }
    }

    /// Puts a file at a real path. A session that has looked there already needs a `refresh`.
    pub fn insert(&self, path: PathBuf, bytes: Vec<u8>) {
        self.files.write().insert(path, bytes);
    }

    /// Uncovers whatever lies below a file in memory. The session needs a `refresh` here too.
    pub fn remove(&self, path: &Path) {
        self.files.write().remove(path);
    }

    /// The files in memory that are directly in a folder, and the folders that lead to the others.
    fn children(&self, folder: &Path) -> Vec<Child> {
        let files = self.files.read();
        let after = files.range::<Path, _>((Excluded(folder), Unbounded));
        let within = after.map_while(|(path, _)| path.strip_prefix(folder).ok());
        let child = |rest: &Path| {
            let mut names = rest.iter();
            let name = names.next()?.to_owned();
            Some(Child { name, kind: if names.next().is_some() { FileKind::Folder } else { FileKind::File } })
        };
        let mut children: Vec<_> = within.filter_map(child).collect();
        children.dedup();
        children
    }
}

impl Volume for Overlay {
    fn entry(&self, path: &Path) -> Option<Entry> {
        let files = self.files.read();
        let kind = match files.range(path.to_owned()..).next() {
            Some((first, _)) if first == path => FileKind::File,
            Some((first, _)) if first.starts_with(path) => FileKind::Folder,
            _ => return self.below.entry(path),
        };
        Some(Entry { kind, stamp: None })
    }

    fn link_target(&self, path: &Path) -> io::Result<PathBuf> {
        self.below.link_target(path)
    }

    fn read(&self, path: &Path) -> io::Result<(Vec<u8>, Option<Stamp>)> {
        let in_memory = self.files.read().get(path).cloned();
        in_memory.map_or_else(|| self.below.read(path), |bytes| Ok((bytes, None)))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Child>> {
        let in_memory = self.children(folder);
        let mut children = match self.below.list(folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound && !in_memory.is_empty() => Vec::new(),
            listed => listed?,
        };
        children.retain(|child| in_memory.binary_search_by(|own| own.name.cmp(&child.name)).is_err());
        children.extend(in_memory);
        Ok(children)
    }

    fn lists_everything(&self) -> bool {
        self.below.lists_everything()
    }
}

#[cfg(test)]
impl Overlay {
    /// A volume with nothing but these files, named from [`Self::root`].
    pub fn of(files: &[(&str, &str)]) -> Self {
        struct Empty;

        impl Volume for Empty {
            fn entry(&self, _: &Path) -> Option<Entry> {
                None
            }

            fn link_target(&self, _: &Path) -> io::Result<PathBuf> {
                Err(io::ErrorKind::NotFound.into())
            }

            fn read(&self, _: &Path) -> io::Result<(Vec<u8>, Option<Stamp>)> {
                Err(io::ErrorKind::NotFound.into())
            }

            fn list(&self, _: &Path) -> io::Result<Vec<Child>> {
                Err(io::ErrorKind::NotFound.into())
            }
        }

        let overlay = Self::new(Empty);
        for (name, text) in files {
            overlay.insert(super::paths::join(Self::root(), name), text.as_bytes().into());
        }
        overlay
    }

    pub fn root() -> &'static Path {
        Path::new(if cfg!(windows) { r"C:\project" } else { "/project" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_in_memory_hide_and_join_those_below() {
        let root = Overlay::root();
        let overlay = Overlay::new(Overlay::of(&[("a.ts", "saved"), ("b.ts", "saved")]));
        for name in ["a.ts", "new/deep/c.ts", "new/d.ts", "new.ts"] {
            overlay.insert(root.join(name), b"unsaved".into());
        }
        let read = |name| overlay.read(&root.join(name)).unwrap().0;
        assert_eq!((read("a.ts"), read("b.ts")), (b"unsaved".into(), b"saved".into()));

        let list = |folder: &Path| {
            let children = overlay.list(folder).unwrap().into_iter();
            let mut names: Vec<_> =
                children.map(|it| format!("{} {:?}", it.name.display(), it.kind)).collect();
            names.sort();
            names
        };
        assert_eq!(list(root), ["a.ts File", "b.ts File", "new Folder", "new.ts File"]);
        assert_eq!(list(&root.join("new")), ["d.ts File", "deep Folder"]);
        assert_eq!(overlay.entry(&root.join("new/deep")).unwrap().kind, FileKind::Folder);
        assert!(overlay.entry(&root.join("ne")).is_none());
    }
}
