//! Finds the configs under a folder, leaving out those that git ignores and does not track.
//!
//! The walk goes through a reader like any other read, so it sees git's index under `test --staged`
//! and is repeated under `watch` only when a listing, an ignore file or the index has changed.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{FileKind, GitFolders, Memo, Reader, paths};
use crate::git::{Git, IgnoreFiles, IgnoreRules, Settings};

pub const DEFAULT_PATTERN: &str = r"\.schema\.autogen(\.(json|yaml|yml))?$";
pub const DEFAULT_IGNORED: [&str; 2] = [".git", "node_modules"];

pub struct Discovery {
    pattern: String,
    regex: regress::Regex,
    /// Text that every match holds, which spares most names the regex.
    common_text: &'static str,
    ignored: Vec<String>,
    respects_git: bool,
    ignore_files: IgnoreFiles,
    /// What git said, by the top of each working tree.
    settings: Memo<PathBuf, Settings>,
    tracked_configs: Memo<PathBuf, Arc<[PathBuf]>>,
}

/// What a search met.
#[derive(Default)]
pub struct Found {
    pub configs: Vec<PathBuf>,
    /// About each folder that could not be read, and about finding no config.
    pub warnings: Vec<Diagnostic>,
    /// The folders and configs that git's rules ignore.
    ignored: Vec<PathBuf>,
}

impl Found {
    fn and(mut self, other: Self) -> Self {
        self.configs.extend(other.configs);
        self.warnings.extend(other.warnings);
        self.ignored.extend(other.ignored);
        self
    }
}

/// A working tree of git's, or a workspace that is in none.
struct Tree<'a> {
    root: &'a Path,
    git: Git,
    folders: GitFolders,
    is_repository: bool,
}

impl Discovery {
    /// `pattern` is an ECMAScript regex for a config's basename, and `ignored` are names of folders.
    pub fn new(pattern: &str, ignored: Vec<String>, respects_git: bool) -> Result<Self> {
        let invalid =
            |error| Diagnostic::new(Kind::Fatal, format!("`--pattern` is not a valid regex: {error}"));
        Ok(Self {
            pattern: pattern.to_owned(),
            regex: regress::Regex::new(pattern).map_err(invalid)?,
            common_text: if pattern == DEFAULT_PATTERN { ".schema.autogen" } else { "" },
            ignored,
            respects_git,
            ignore_files: IgnoreFiles::default(),
            settings: Memo::default(),
            tracked_configs: Memo::default(),
        })
    }

    pub fn pattern(&self) -> &str {
        &self.pattern
    }

    /// Emacs's lock files (`.#NAME`) and macOS's resource forks (`._NAME`) would match the pattern too.
    pub fn names_a_config(&self, name: &OsStr) -> bool {
        let name = name.to_string_lossy();
        name.contains(self.common_text)
            && !name.starts_with(".#")
            && !name.starts_with("._")
            && self.regex.find(&name).is_some()
    }

    /// The configs from `start` down, sorted. Ignore files count from the workspace's `root` down.
    pub fn find(&self, reader: &Reader, root: &Path, start: &Path) -> Vec<PathBuf> {
        self.search(reader, root, start).configs
    }

    /// The same, with warnings.
    pub fn search(&self, reader: &Reader, root: &Path, start: &Path) -> Found {
        let is_repository = reader.kind(&root.join(".git")).is_some();
        let tree = Tree { root, git: Git::new(root), folders: GitFolders::of(reader, root), is_repository };
        let mut found = self.search_tree(reader, &tree, start);
        found.configs.sort();
        if found.configs.is_empty() {
            let warning = Diagnostic::new(Kind::Fatal, "no config was found here, or in any folder below")
                .help(
                    "`schema-autogen init` writes a first one. `--no-ignore` also searches what git ignores",
                );
            found.warnings.push(warning.into_warning());
        }
        found
    }

    fn search_tree(&self, reader: &Reader, tree: &Tree, start: &Path) -> Found {
        let mut found = self.walk(reader, tree, start, &self.rules_above(reader, tree, start));
        let ignored = std::mem::take(&mut found.ignored);
        if tree.is_repository && !ignored.is_empty() {
            found.configs.extend(self.tracked_among(reader, tree, &ignored));
        }
        found
    }

    /// The rules that reach `start` from outside it.
    fn rules_above(&self, reader: &Reader, tree: &Tree, start: &Path) -> IgnoreRules {
        if !self.respects_git {
            return IgnoreRules::new(false);
        }
        let (root, common) = (tree.root, &tree.folders.common);
        let settings = self.settings.get(reader, root, |reader| {
            // Recorded so that git is asked again when the file changes.
            reader.digest(&common.join("config"));
            Settings::of(&tree.git)
        });
        let mut files = Vec::from_iter(settings.excludes_file().map(|file| (root, paths::join(root, file))));
        files.push((root, common.join("info/exclude")));
        let above: Vec<_> = start.ancestors().skip(1).take_while(|folder| folder.starts_with(root)).collect();
        files.extend(above.into_iter().rev().map(|folder| (folder, folder.join(".gitignore"))));
        files.into_iter().fold(IgnoreRules::new(settings.ignores_case), |rules, (folder, file)| {
            rules.with(&self.ignore_files, reader, folder, file)
        })
    }

    fn walk(&self, reader: &Reader, tree: &Tree, folder: &Path, rules: &IgnoreRules) -> Found {
        let listing = reader.list(folder);
        if folder != tree.root && listing.holds(".git") {
            return self.search_nested(reader, tree, folder);
        }
        let extended = (self.respects_git && listing.holds(".gitignore"))
            .then(|| rules.clone().with(&self.ignore_files, reader, folder, folder.join(".gitignore")));
        let rules = extended.as_ref().unwrap_or(rules);

        let (mut found, mut folders) = (Found::default(), Vec::new());
        found.warnings.extend(listing.fault.iter().map(|cause| unreadable(folder, cause)));
        for child in &listing.children {
            let is_folder = child.kind == FileKind::Folder;
            let (is_wanted, wanted) = match is_folder {
                true => (!self.skips_folder(&child.name), &mut folders),
                false => (self.names_a_config(&child.name), &mut found.configs),
            };
            if is_wanted {
                let path = folder.join(&child.name);
                if rules.ignore(&path, is_folder) { &mut found.ignored } else { wanted }.push(path);
            }
        }
        let below = folders.par_iter().map(|folder| self.walk(reader, tree, folder, rules));
        found.and(below.reduce(Found::default, Found::and))
    }

    /// A submodule or a clone inside another has ignore rules of its own. A linked worktree there holds
    /// another branch of the same files, which is no part of this checkout.
    fn search_nested(&self, reader: &Reader, outer: &Tree, root: &Path) -> Found {
        let folders = GitFolders::of(reader, root);
        if outer.is_repository && folders.is_linked_worktree() {
            return Found::default();
        }
        self.search_tree(reader, &Tree { root, git: Git::nested(root), folders, is_repository: true }, root)
    }

    /// The configs that git tracks at or under the `ignored` paths. To git no tracked file is ignored.
    fn tracked_among(&self, reader: &Reader, tree: &Tree, ignored: &[PathBuf]) -> Vec<PathBuf> {
        let tracked = self.tracked_configs.get(reader, tree.root, |reader| {
            // Recorded so that git is asked again when the file changes.
            reader.digest(&tree.folders.own.join("index"));
            let mut files = tree.git.tracked_files(self.common_text);
            files.retain(|path| path.file_name().is_some_and(|name| self.names_a_config(name)));
            // A file with a merge conflict is listed once for each side.
            files.dedup();
            files.into()
        });
        let ignored: FxHashSet<&Path> = ignored.iter().map(PathBuf::as_path).collect();
        let would_be_found = |config: &&PathBuf| {
            let Some(depth) = config.ancestors().position(|path| ignored.contains(path)) else {
                return false;
            };
            let folder = paths::folder(config);
            !folder.iter().rev().take(depth).any(|name| self.skips_folder(name))
                && reader.real_path(folder) == folder
                && reader.list(folder).children.iter().any(|child| Some(&*child.name) == config.file_name())
        };
        tracked.iter().filter(would_be_found).cloned().collect()
    }

    fn skips_folder(&self, name: &OsStr) -> bool {
        name == ".git"
            || name == ".schema-autogen"
            || self.ignored.iter().any(|ignored| name == ignored.as_str())
    }
}

fn unreadable(folder: &Path, cause: &std::io::Error) -> Diagnostic {
    Diagnostic::new(Kind::Read, format!("cannot look for configs in {}: {cause}", folder.display()))
        .in_file(folder)
        .help("make the folder readable, or let git ignore it")
        .into_warning()
}
