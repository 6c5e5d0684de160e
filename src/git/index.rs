//! Git's index: what the next commit holds, and where the working tree differs from it.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::query::Queries;
use super::{Git, path_from};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Disk, FileKind, Stamp, Volume, paths};

const FILE_MODE: &[u8] = b"100644";

pub struct Index {
    git: Git,
    /// From before git compared the working tree with the index.
    opened: SystemTime,
    /// Read on first use, so that the store can be read meanwhile.
    contents: OnceLock<Result<Contents>>,
    /// The files of the last commit that the index lacks.
    deleted: OnceLock<FxHashSet<Vec<u8>>>,
    queries: Queries,
}

#[derive(Default)]
struct Contents {
    /// The staged names in each folder, by its absolute path.
    folders: FxHashMap<OsString, Names>,
    submodules: Vec<PathBuf>,
}

pub(super) type Names = FxHashMap<OsString, Tracked>;

pub(super) struct Tracked {
    pub kind: FileKind,
    /// None for a folder.
    pub blob: Option<Box<[u8]>>,
    /// The working tree held it just as it is staged, when git looked.
    was_on_disk: bool,
    /// A sparse checkout leaves it out.
    pub is_skipped: bool,
    is_executable: bool,
}

/// What a path is to the next commit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Tracked,
    /// It is not staged, and could be.
    Untracked,
    /// It is ignored, installed, in a submodule or outside the repository.
    Apart,
}

impl Index {
    /// The index that git would commit: the one in `GIT_INDEX_FILE`, if that is set.
    pub fn new(git: Git) -> Self {
        Self {
            git,
            opened: SystemTime::now(),
            contents: OnceLock::new(),
            deleted: OnceLock::new(),
            queries: Queries::default(),
        }
    }

    /// An index that cannot be read answers as an empty one, so this must be checked.
    pub fn check(&self) -> Result<()> {
        self.contents().as_ref().map(drop).map_err(Clone::clone)
    }

    pub fn standing(&self, path: &Path) -> Standing {
        if self.tracked(path).is_some() {
            return Standing::Tracked;
        }
        match self.git.name_of(path).filter(|_| !self.is_foreign(path)) {
            Some(name) if !self.queries.is_ignored(&self.git, &name) => Standing::Untracked,
            _ => Standing::Apart,
        }
    }

    /// Stages the content of each path, or with None its removal. The working tree is left alone.
    pub fn stage(&self, changes: &[(&Path, Option<&str>)]) -> Result<()> {
        let line = |(path, content): &(&Path, Option<&str>)| {
            let name = self.git.name_of(path).unwrap_or_default();
            let filters = format!("--path={}", String::from_utf8_lossy(&name));
            let arguments = ["hash-object", "-w", "--stdin", &filters];
            let id = self.git.run(&arguments, content.unwrap_or_default().as_bytes())?;
            let mode: &[u8] = match content {
                None => b"0",
                Some(_) if self.tracked(path).is_some_and(|old| old.is_executable) => b"100755",
                Some(_) => FILE_MODE,
            };
            Ok([mode, b" ", id.trim_ascii_end(), b"\t", &name, b"\0"].concat())
        };
        let lines: Vec<Vec<u8>> = changes.par_iter().map(line).collect::<Result<_>>()?;
        self.git.run(&["update-index", "-z", "--index-info"], &lines.concat()).map(drop)
    }

    pub(super) fn names(&self, folder: &Path) -> Option<&Names> {
        self.contents().as_ref().ok()?.folders.get(folder.as_os_str())
    }

    pub(super) fn tracked(&self, path: &Path) -> Option<&Tracked> {
        self.names(path.parent()?)?.get(path.file_name()?)
    }

    /// The stamp of the working tree's copy of a tracked file, if that is sure to be what is staged. Git's word
    /// does not cover a file that has changed since, as outputs do under `watch`.
    pub(super) fn stamp_of_copy(&self, path: &Path, tracked: &Tracked) -> Option<Stamp> {
        let stamp = tracked.was_on_disk.then(|| Disk.entry(path))??.stamp?;
        stamp.predates(self.opened).then_some(stamp)
    }

    /// Whether an untracked path is sure to be apart, without asking git.
    pub(super) fn is_foreign(&self, path: &Path) -> bool {
        let Ok(within) = path.strip_prefix(&self.git.root) else { return true };
        let submodules = self.contents().iter().flat_map(|contents| &contents.submodules);
        within.iter().any(|name| name == ".git" || name == "node_modules" || name == ".schema-autogen")
            || submodules.into_iter().any(|submodule| path.starts_with(submodule))
    }

    pub(super) fn is_staged_for_deletion(&self, path: &Path) -> bool {
        let deleted = self.deleted.get_or_init(|| {
            let arguments = [
                "diff-index",
                "--cached",
                "-z",
                "--name-only",
                "--relative",
                "--diff-filter=D",
                "HEAD",
                "--",
            ];
            // Before the first commit there is no HEAD, and nothing to delete.
            fields(&self.git.run(&arguments, &[]).unwrap_or_default()).map(<[u8]>::to_vec).collect()
        });
        self.git.name_of(path).is_some_and(|name| deleted.contains(&name))
    }

    pub(super) fn blob(&self, id: &[u8], path: &Path) -> io::Result<Vec<u8>> {
        self.queries.blob(&self.git, id, &self.git.name_of(path).unwrap_or_default())
    }

    fn contents(&self) -> &Result<Contents> {
        self.contents.get_or_init(|| {
            let differences = ["diff-files", "-z", "--name-status", "--relative", "--ignore-submodules"];
            let (entries, differences) = std::thread::scope(|scope| {
                let differences = scope.spawn(|| self.git.run(&differences, &[]));
                (self.git.run(&["ls-files", "-z", "--stage", "-v"], &[]), differences.join())
            });
            let differences = differences.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            Contents::parse(&self.git.root, &entries?, &differences?)
        })
    }
}

impl Contents {
    /// Each entry is `TAG MODE ID STAGE\tPATH`, and each difference a status and a path.
    fn parse(root: &Path, entries: &[u8], differences: &[u8]) -> Result<Self> {
        let differences: Vec<&[u8]> = fields(differences).collect();
        let statuses: FxHashMap<&[u8], &[u8]> =
            differences.as_chunks().0.iter().map(|[status, name]| (*name, *status)).collect();
        let mut contents = Self::default();
        contents.folders.insert(root.into(), Names::default());
        let mut entries = fields(entries).filter_map(Line::parse).peekable();
        // Entries are sorted by path, so those of one folder mostly come in a run.
        while let Some(first) = entries.peek() {
            let (folder, mut run) = (first.folder(), Vec::new());
            let folder_path = paths::join(root, path_from(folder));
            while let Some(line) = entries.next_if(|line| line.folder() == folder) {
                let name = path_from(&line.path[folder.len()..]);
                let status = statuses.get(line.path).copied();
                if line.stage != b"0" {
                    return Err(unmerged(&folder_path.join(name)));
                }
                if line.mode == b"160000" {
                    contents.submodules.push(folder_path.join(&name));
                }
                // What `git add --intent-to-add` names is in no commit yet.
                if status != Some(b"A") {
                    run.push((name.into_os_string(), line.tracked(status.is_some())));
                }
            }
            contents.names_mut(&folder_path).extend(run);
        }
        Ok(contents)
    }

    fn names_mut(&mut self, folder: &Path) -> &mut Names {
        if !self.folders.contains_key(folder.as_os_str())
            && let Some((parent, name)) = folder.parent().zip(folder.file_name())
        {
            let tracked = Tracked {
                kind: FileKind::Folder,
                blob: None,
                was_on_disk: false,
                is_skipped: false,
                is_executable: false,
            };
            self.names_mut(parent).insert(name.to_owned(), tracked);
        }
        self.folders.entry(folder.into()).or_default()
    }
}

struct Line<'a> {
    tag: &'a [u8],
    mode: &'a [u8],
    id: &'a [u8],
    stage: &'a [u8],
    path: &'a [u8],
}

impl<'a> Line<'a> {
    fn parse(line: &'a [u8]) -> Option<Self> {
        let tab = memchr::memchr(b'\t', line)?;
        let mut words = line[..tab].split(|byte| *byte == b' ');
        let (tag, mode, id, stage) = (words.next()?, words.next()?, words.next()?, words.next()?);
        Some(Self { tag, mode, id, stage, path: &line[tab + 1..] })
    }

    /// With its last slash.
    fn folder(&self) -> &'a [u8] {
        &self.path[..memchr::memrchr(b'/', self.path).map_or(0, |slash| slash + 1)]
    }

    fn tracked(&self, differs: bool) -> Tracked {
        let kind = match self.mode {
            b"160000" => FileKind::Folder,
            b"120000" => FileKind::Symlink,
            _ => FileKind::File,
        };
        Tracked {
            kind,
            blob: (kind != FileKind::Folder).then(|| self.id.into()),
            // Under any other tag git does not compare the file.
            was_on_disk: kind != FileKind::Folder && !differs && self.tag == b"H",
            is_skipped: self.tag.eq_ignore_ascii_case(b"S"),
            is_executable: self.mode == b"100755",
        }
    }
}

fn fields(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    memchr::memchr_iter(0, bytes).map(move |end| &bytes[std::mem::replace(&mut start, end + 1)..end])
}

fn unmerged(path: &Path) -> Diagnostic {
    Diagnostic::new(
        Kind::Fatal,
        format!("{} has a merge conflict, so git has nothing to commit yet", path.display()),
    )
    .in_file(path)
    .help("resolve the conflicts and stage them first")
}
