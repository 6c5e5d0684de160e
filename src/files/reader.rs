//! Reads files, and logs each read with the digest of its result. The log is the list of dependencies.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use compact_str::CompactString;
use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde::{Deserialize, Serialize};

use super::{Digest, FileKind, Files, Listing, Node, Text};
use crate::diagnostic::Result;

/// The answer when there is no such file, and when a path has no symlink to follow.
const ABSENT: Digest = Digest::marker(0);

/// What was asked about a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Aspect {
    Content,
    Kind,
    Listing,
    RealPath,
    /// Which TypeScript files at or under it may declare globals.
    Ambient,
    /// Which packages the TypeScript files at or under it may import.
    Imports,
}

/// A question and the digest of its answer.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Read {
    pub node: Node,
    pub aspect: Aspect,
    pub answer: Digest,
}

impl Read {
    /// Whether the question still has the same answer.
    pub fn holds(&self, files: &Files) -> bool {
        answer(files, &self.node, self.aspect) == self.answer
    }
}

fn answer(files: &Files, node: &Node, aspect: Aspect) -> Digest {
    match aspect {
        Aspect::Content => files.digest(node).unwrap_or(ABSENT),
        Aspect::Kind => kind_answer(files.kind(node)),
        Aspect::Listing => files.list(node).digest,
        Aspect::RealPath => real_path_answer(node, &files.real(node)),
        Aspect::Ambient => Digest::of(&files.survey(node)),
        Aspect::Imports => Digest::of(&files.imports(node)),
    }
}

fn kind_answer(kind: Option<FileKind>) -> Digest {
    kind.map_or(ABSENT, |kind| Digest::marker(kind as u8 + 1))
}

fn real_path_answer(node: &Node, real: &Node) -> Digest {
    if node == real { ABSENT } else { Digest::of_bytes(real.path().as_os_str().as_encoded_bytes()) }
}

/// All that some work consulted, each question once.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Reads(Arc<[Read]>);

impl Reads {
    pub fn hold(&self, files: &Files) -> bool {
        self.iter().all(|read| read.holds(files))
    }

    /// The identity of the allocation, which all clones share.
    pub fn address(&self) -> usize {
        self.0.as_ptr().addr()
    }

    /// Whether another clone exists.
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// In no meaningful order.
    pub fn iter(&self) -> std::slice::Iter<'_, Read> {
        self.0.iter()
    }

    /// The paths that were asked about, each once.
    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.0.chunk_by(|a, b| a.node == b.node).map(|reads| &reads[0].node)
    }
}

impl From<Vec<Read>> for Reads {
    fn from(mut reads: Vec<Read>) -> Self {
        // Two answers to one question both stay: the file changed under the work, which is then stale.
        reads.sort_unstable_by_key(|read| (read.node.address(), read.aspect, read.answer));
        reads.dedup();
        Self(reads.into())
    }
}

/// All paths are absolute, and symlinks on them are followed.
pub struct Reader<'f> {
    files: &'f Files,
    log: Mutex<Log>,
}

#[derive(Default)]
struct Log {
    own: Vec<Read>,
    adopted: Vec<Reads>,
}

impl<'f> Reader<'f> {
    pub fn new(files: &'f Files) -> Self {
        Self { files, log: Mutex::default() }
    }

    pub(super) fn files(&self) -> &'f Files {
        self.files
    }

    /// A reader of the same files that keeps a record of its own.
    pub fn fork(&self) -> Self {
        Self::new(self.files)
    }

    pub fn text(&self, path: &Path) -> Result<Arc<Text>> {
        let node = self.files.node(path);
        let text = self.files.text(&node);
        let answer =
            text.as_ref().map_or_else(|_| answer(self.files, &node, Aspect::Content), |text| text.digest);
        self.record(node, Aspect::Content, answer);
        text
    }

    /// The text of a file that other programs read as bytes. What is not valid UTF-8 in it becomes U+FFFD.
    pub fn lossy_text(&self, path: &Path) -> Option<String> {
        self.text(path).map(|text| text.content.clone()).ok().or_else(|| {
            let bytes = self.files.stored_bytes(&self.files.node(path))?;
            Some(String::from_utf8_lossy(&bytes).trim_start_matches('\u{FEFF}').to_owned())
        })
    }

    /// The digest of a file of any content; None if there is no file.
    pub fn digest(&self, path: &Path) -> Option<Digest> {
        let node = self.files.node(path);
        let digest = self.files.digest(&node);
        self.record(node, Aspect::Content, digest.unwrap_or(ABSENT));
        digest
    }

    /// `Symlink` only for a loop of them.
    pub fn kind(&self, path: &Path) -> Option<FileKind> {
        let node = self.files.node(path);
        let kind = self.files.kind(&node);
        self.record(node, Aspect::Kind, kind_answer(kind));
        kind
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.kind(path) == Some(FileKind::File)
    }

    pub fn is_folder(&self, path: &Path) -> bool {
        self.kind(path) == Some(FileKind::Folder)
    }

    /// The path with its symlinks followed, as far as it exists.
    pub fn real_path(&self, path: &Path) -> PathBuf {
        let node = self.files.node(path);
        let real = self.files.real(&node);
        let answer = real_path_answer(&node, &real);
        self.record(node, Aspect::RealPath, answer);
        real.path().to_owned()
    }

    /// Empty for anything but a readable folder. Symlinks in it are listed as symlinks.
    pub fn list(&self, folder: &Path) -> Arc<Listing> {
        let node = self.files.node(folder);
        let listing = self.files.list(&node);
        self.record(node, Aspect::Listing, listing.digest);
        listing
    }

    /// The TypeScript files at or under a path that may declare globals, and the symlinks under it. Hidden names and
    /// `node_modules` are passed over. A change to any other file leaves this read as it is.
    pub fn ambient(&self, path: &Path) -> Vec<PathBuf> {
        let node = self.files.node(path);
        let found = self.files.survey(&node);
        self.record(node, Aspect::Ambient, Digest::of(&found));
        found.iter().map(|inside| super::paths::join(path, inside)).collect()
    }

    /// What the TypeScript files at or under a path may import by name, each with the folder to resolve it from. This
    /// read changes only when a package gets its first import or loses its last.
    pub fn imports(&self, path: &Path) -> Vec<(PathBuf, CompactString)> {
        let node = self.files.node(path);
        let (found, is_file) = (self.files.imports(&node), self.is_file(path));
        self.record(node, Aspect::Imports, Digest::of(&found));
        let folder = if is_file { super::paths::folder(path) } else { path };
        let from = |package: &Option<PathBuf>| {
            super::paths::join(folder, package.as_deref().unwrap_or(Path::new("")))
        };
        found.iter().map(|it| (from(&it.package), it.specifier.clone())).collect()
    }

    /// Records the reads of other work, whose result is used here.
    pub fn adopt(&self, reads: &Reads) {
        self.log.lock().adopted.push(reads.clone());
    }

    pub fn finish(self) -> Reads {
        let Log { mut own, mut adopted } = self.log.into_inner();
        adopted.sort_unstable_by_key(Reads::address);
        adopted.dedup_by_key(|reads| reads.address());
        // The imports of thousands of files probe the same few folders, so most of these are repeats.
        let most = adopted.iter().map(|reads| reads.0.len()).max().unwrap_or(0);
        let mut seen = FxHashSet::with_capacity_and_hasher(most, FxBuildHasher);
        own.extend(adopted.iter().flat_map(Reads::iter).filter(|read| seen.insert(*read)).cloned());
        own.into()
    }

    fn record(&self, node: Node, aspect: Aspect, answer: Digest) {
        self.log.lock().own.push(Read { node, aspect, answer });
    }
}
