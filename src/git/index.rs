//! Git's index: what the next commit holds, and where the working tree differs from it.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::entries::{EXECUTABLE_MODE, Entries, FILE_MODE, Names, Printed, Tracked};
use super::query::Queries;
use super::{Git, Settings, fields};
use crate::diagnostic::Result;
use crate::files::{Disk, Stamp, Volume, line_ends};

pub struct Index {
    git: Git,
    /// The commit whose files stand in for the staged ones, if any.
    commit: Option<String>,
    /// From before git compared the working tree with the index.
    opened: SystemTime,
    /// Read on first use, so that the store can be read meanwhile.
    entries: OnceLock<Result<Entries>>,
    settings: OnceLock<Settings>,
    /// The files of the last commit that the index lacks.
    deleted: OnceLock<FxHashSet<Vec<u8>>>,
    queries: Queries,
}

/// What a path is to the next commit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Tracked,
    /// It is not staged, and could be.
    Untracked,
    /// No commit will hold it: it is ignored, installed, in a submodule or outside the repository.
    External,
}

impl Index {
    /// The index that git would commit: the one in `GIT_INDEX_FILE`, if that is set.
    pub fn new(git: Git) -> Self {
        Self {
            git,
            commit: None,
            opened: SystemTime::now(),
            entries: OnceLock::new(),
            settings: OnceLock::new(),
            deleted: OnceLock::new(),
            queries: Queries::default(),
        }
    }

    /// The index that a checkout of a commit would have.
    pub fn at_commit(git: Git, commit: String) -> Self {
        Self { commit: Some(commit), ..Self::new(git) }
    }

    /// An index that cannot be read answers as an empty one, so this must be checked.
    pub fn check(&self) -> Result<()> {
        self.entries().as_ref().map(drop).map_err(Clone::clone)
    }

    pub fn standing(&self, path: &Path) -> Standing {
        if self.tracked(path).is_some() {
            return Standing::Tracked;
        }
        match self.git.name_of(path).filter(|_| !self.is_surely_external(path)) {
            Some(name) if !self.queries.is_ignored(&self.git, &name) => Standing::Untracked,
            _ => Standing::External,
        }
    }

    /// Where git ignores case: the staged files that have one of `paths` in another spelling.
    pub fn in_other_case(&self, paths: &FxHashSet<&Path>) -> Vec<PathBuf> {
        let entries = self.entries().as_ref().ok().filter(|_| self.settings().ignores_case);
        entries.map_or_else(Vec::new, |entries| entries.in_other_case(paths))
    }

    /// Whether `git add` can be trusted to stage these files under these names, once they are written.
    pub fn can_add(&self, paths: &FxHashSet<&Path>) -> bool {
        let is_flagged = |it: &Tracked| it.is_skip_worktree || it.is_assume_unchanged;
        let spellings: FxHashSet<_> =
            paths.iter().map(|path| path.to_string_lossy().to_lowercase()).collect();
        let is_renamed_in_case = self.settings().ignores_case && spellings.len() < paths.len();
        !self.settings().refuses_other_line_ends
            && !is_renamed_in_case
            && !paths.iter().filter_map(|path| self.tracked(path)).any(is_flagged)
    }

    /// Stages the content of each path, or with None its removal. The working tree is left alone.
    pub fn stage(&self, changes: &[(&Path, Option<&str>)]) -> Result<()> {
        let lines = changes.par_iter().map(|(path, content)| self.store_blob(path, *content));
        let lines: Vec<Vec<u8>> = lines.collect::<Result<_>>()?;
        self.git.run(&["update-index", "-z", "--index-info"], &lines.concat())?;
        // A new entry has no flags, so those of the old one are set again.
        let restore = |flag, had_it: fn(&Tracked) -> bool| {
            let flagged =
                changes.iter().filter(|(path, new)| new.is_some() && self.tracked(path).is_some_and(had_it));
            let names: Vec<u8> = flagged
                .filter_map(|(path, _)| self.git.name_of(path))
                .flat_map(|name| name.into_iter().chain([0]))
                .collect();
            match names.is_empty() {
                true => Ok(()),
                false => self.git.run(&["update-index", flag, "-z", "--stdin"], &names).map(drop),
            }
        };
        restore("--skip-worktree", |old| old.is_skip_worktree)?;
        restore("--assume-unchanged", |old| old.is_assume_unchanged)
    }

    /// Puts the content into git's objects, and gives the line for `update-index --index-info`.
    fn store_blob(&self, path: &Path, content: Option<&str>) -> Result<Vec<u8>> {
        let (name, old) = (self.git.name_of(path).unwrap_or_default(), self.tracked(path));
        let mode = match content {
            None => b"0",
            Some(_) if old.is_some_and(|old| old.is_executable) => EXECUTABLE_MODE,
            Some(_) => FILE_MODE,
        };
        let old_bytes = old.and_then(|old| self.blob(old.blob.as_ref()?, path).ok()).unwrap_or_default();
        let content = line_ends::like(&old_bytes[..], content.unwrap_or_default());
        let filters = format!("--path={}", String::from_utf8_lossy(&name));
        // `safecrlf` protects the line ends of a file in the working tree, and this content is in none.
        let arguments = ["-c", "core.safecrlf=false", "hash-object", "-w", "--stdin", &filters];
        let id = self.git.run(&arguments, content.as_bytes())?;
        Ok([mode, b" ", id.trim_ascii_end(), b"\t", &name, b"\0"].concat())
    }

    pub(super) fn names(&self, folder: &Path) -> Option<&Names> {
        self.entries().as_ref().ok()?.folders.get(folder.as_os_str())
    }

    pub(super) fn tracked(&self, path: &Path) -> Option<&Tracked> {
        self.entries().as_ref().ok()?.get(path)
    }

    /// The stamp of the working tree's copy of a tracked file, if that is sure to be what is staged. A file that
    /// changed after git compared it, as outputs do under `watch`, has none.
    pub(super) fn stamp_of_copy(&self, path: &Path, tracked: &Tracked) -> Option<Stamp> {
        let stamp = tracked.was_on_disk.then(|| Disk.entry(path))??.stamp?;
        stamp.predates(self.opened).then_some(stamp)
    }

    /// Whether an untracked path is sure to be external, without asking git about its ignore rules.
    pub(super) fn is_surely_external(&self, path: &Path) -> bool {
        let Ok(within) = path.strip_prefix(&self.git.root) else { return true };
        within.iter().any(|name| name == ".git" || name == "node_modules" || name == ".schema-autogen")
            || self.is_in_submodule(path)
    }

    pub(super) fn is_in_submodule(&self, path: &Path) -> bool {
        self.entries()
            .iter()
            .flat_map(|entries| &entries.submodules)
            .any(|submodule| path.starts_with(submodule))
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

    pub(super) fn settings(&self) -> &Settings {
        self.settings.get_or_init(|| Settings::of(&self.git))
    }

    fn entries(&self) -> &Result<Entries> {
        self.entries.get_or_init(|| {
            let run = |arguments: &[&str]| self.git.run(arguments, &[]);
            let differences =
                || run(&["diff-files", "-z", "--name-status", "--relative", "--ignore-submodules"]);
            let filtered = || match self.settings().has_clean_filters {
                // All paths but those for which the attribute is unspecified.
                true => run(&["ls-files", "-z", "--", ":(exclude,attr:!filter)"]),
                false => Ok(Vec::new()),
            };
            let printed = std::thread::scope(|scope| {
                let others = [scope.spawn(differences), scope.spawn(filtered)];
                let entries = run(&["ls-files", "-z", "--stage", "-v"]);
                let [differences, filtered] =
                    others.map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
                Result::<_>::Ok(Printed { entries: entries?, differences: differences?, filtered: filtered? })
            });
            let printed = match &self.commit {
                Some(commit) => printed?.with_tree(&run(&["ls-tree", "-r", "-z", commit])?),
                None => printed?,
            };
            Entries::parse(&self.git.root, &printed)
        })
    }
}
