//! Finds the tsconfig that a file belongs to, in the order in which the compiler's language server looks.
//!
//! That order is: the nearest `tsconfig.json`, the tsconfigs that it references at any depth, and then the same
//! for each `tsconfig.json` further up.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::specifier::is_in_node_modules;
use super::tsconfig::{Documents, Project};
use crate::diagnostic::Result;
use crate::files::{Memo, Reader, paths};

#[derive(Default)]
pub struct Projects {
    documents: Documents,
    by_path: Memo<PathBuf, Result<Arc<Project>>>,
    nearest: Memo<PathBuf, Result<Option<Arc<Project>>>>,
}

impl Projects {
    pub fn at(&self, reader: &Reader, path: &Path) -> Result<Arc<Project>> {
        self.by_path.get(reader, path, |reader| Project::read(&self.documents, reader, path).map(Arc::new))
    }

    /// The `tsconfig.json` in `folder` or nearest above it. Installed packages have none.
    pub fn nearest(&self, reader: &Reader, folder: &Path) -> Result<Option<Arc<Project>>> {
        if is_in_node_modules(folder) {
            return Ok(None);
        }
        self.nearest.get(reader, folder, |reader| {
            let path = folder.join("tsconfig.json");
            if reader.is_file(&path) {
                return self.at(reader, &path).map(Some);
            }
            folder.parent().map_or(Ok(None), |parent| self.nearest(reader, parent))
        })
    }

    /// `root`, then what it references, level by level. A reference that cannot be read is passed over.
    pub fn with_references(&self, reader: &Reader, root: Arc<Project>) -> impl Iterator<Item = Arc<Project>> {
        let (mut queue, mut seen) = (VecDeque::new(), FxHashSet::default());
        let mut last = Arc::clone(&root);
        std::iter::once(root).chain(std::iter::from_fn(move || {
            queue.extend(last.references.iter().filter(|&path| seen.insert(path.clone())).cloned());
            last = std::iter::from_fn(|| queue.pop_front()).find_map(|path| self.at(reader, &path).ok())?;
            Some(Arc::clone(&last))
        }))
    }

    /// All the tsconfigs that a file may belong to, given the nearest one.
    pub fn around(&self, reader: &Reader, nearest: Arc<Project>) -> impl Iterator<Item = Arc<Project>> {
        let mut last = Arc::clone(&nearest);
        // Not `successors`, which would read the next one before it is needed.
        let above = std::iter::from_fn(move || {
            last = self.nearest(reader, last.folder().parent()?).ok()??;
            Some(Arc::clone(&last))
        });
        std::iter::once(nearest).chain(above).flat_map(move |root| self.with_references(reader, root))
    }

    /// The first of `candidates` that includes `file`. If that one references another that includes it too, the
    /// compiler builds the file as a part of the other.
    pub fn including(
        &self,
        reader: &Reader,
        mut candidates: impl Iterator<Item = Arc<Project>>,
        file: &Path,
    ) -> Option<Arc<Project>> {
        let outer = candidates.find(|project| project.files.contains(file))?;
        let near = outer.references.iter().filter(|path| file.starts_with(paths::folder(path)));
        let inner = near.filter_map(|path| self.at(reader, path).ok()).find(|it| it.files.contains(file));
        inner.or(Some(outer))
    }

    /// The tsconfig that includes `file`, or else the likeliest one.
    pub fn of(&self, reader: &Reader, file: &Path) -> Option<Arc<Project>> {
        let nearest = self.nearest(reader, paths::folder(file)).ok()??;
        let including = self.including(reader, self.around(reader, Arc::clone(&nearest)), file);
        including.or_else(|| Some(self.or_first_part(reader, nearest)))
    }

    /// A solution file has no options that matter, so the first tsconfig beside it that it references stands in.
    pub fn or_first_part(&self, reader: &Reader, project: Arc<Project>) -> Arc<Project> {
        let is_part = |path: &&PathBuf| project.files.is_empty() && paths::folder(path) == project.folder();
        let part = project.references.iter().filter(is_part).find_map(|path| self.at(reader, path).ok());
        part.unwrap_or(project)
    }
}
