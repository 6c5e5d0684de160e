//! Which files a program depends on by their text, and which only by their outline.
//!
//! A program loads all that its inputs reach, but looks into few of those files. Of an ordinary module that it does
//! not look into, it uses only the outline: what the module imports, and which names it may export. An edit that
//! leaves the outline as it was cannot change anything that such a program gives.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use super::{Cache, FileId, Parsing, Program, SourceFile};
use crate::files::{Digest, Reader};
use crate::typescript::syntax::Dialect;

/// The files that one program has looked into.
#[derive(Default)]
pub struct Opened {
    files: Mutex<FxHashSet<FileId>>,
    /// Most looks go to the same file as the one before. At first it is the library, which never changes.
    last: AtomicU32,
}

impl Opened {
    pub fn note(&self, file: FileId) {
        if self.last.load(Relaxed) != file.0 {
            self.files.lock().insert(file);
            self.last.store(file.0, Relaxed);
        }
    }
}

/// None unless it is an ordinary module, whose outline says all that matters to those who do not look into it.
fn outline_digest(source: &SourceFile) -> Option<Digest> {
    let is_ordinary = !source.outline.needs_parser() && source.dialect != Dialect::Json && !source.is_library;
    is_ordinary.then(|| Digest::of(&source.outline))
}

impl Cache {
    /// The digest of a file's outline, if it is an ordinary module.
    pub fn outline(&self, reader: &Reader, path: &Path) -> Option<Digest> {
        outline_digest(&self.source(reader, path, Parsing::AsWritten))
    }
}

impl Program<'_> {
    /// The files that it has looked into so far, by real path.
    pub fn opened_files(&self) -> Vec<&Path> {
        let files = match &self.opened {
            Some(opened) => opened.files.lock().iter().copied().collect(),
            None => Vec::from_iter(self.compilation.ids()),
        };
        files.into_iter().map(|file| &*self.compilation.source(file).text.path).collect()
    }

    /// Each ordinary module that any of `programs` has loaded, by real path, with the digest of its outline.
    pub fn outlines<'p>(programs: impl Iterator<Item = &'p Program<'p>>) -> Vec<(&'p Path, Digest)> {
        let mut seen = FxHashSet::default();
        let compilations = programs.map(|it| &it.compilation).filter(|it| seen.insert(Arc::as_ptr(it)));
        let sources = compilations.flat_map(|all| all.ids().map(|file| all.source(file)));
        sources.filter_map(|source| Some((&*source.text.path, outline_digest(source)?))).collect()
    }
}
