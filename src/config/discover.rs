//! Finds the configs under a folder.
//!
//! The walk goes through a reader like any other read, so it sees git's index under `test --staged`
//! and is repeated under `watch` only when a listing or an ignore file has changed.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder, gitconfig_excludes_path};
use rayon::prelude::*;

use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{FileKind, Memo, Reader, paths};

pub const DEFAULT_PATTERN: &str = r"\.schema\.autogen(\.(json|yaml|yml))?$";
pub const DEFAULT_IGNORED: [&str; 2] = [".git", "node_modules"];

pub struct Discovery {
    pattern: String,
    regex: regress::Regex,
    /// Text that every match holds, which spares most names the regex.
    hallmark: &'static str,
    ignored: Vec<String>,
    respects_git: bool,
    /// By the folder that the rules apply to, and their file.
    ignore_files: Memo<(PathBuf, PathBuf), Option<Arc<Gitignore>>>,
}

impl Discovery {
    /// `pattern` is an ECMAScript regex for a config's basename, and `ignored` are names of folders.
    pub fn new(pattern: &str, ignored: Vec<String>, respects_git: bool) -> Result<Self> {
        let invalid =
            |error| Diagnostic::new(Kind::Fatal, format!("`--pattern` is not a valid regex: {error}"));
        Ok(Self {
            pattern: pattern.to_owned(),
            regex: regress::Regex::new(pattern).map_err(invalid)?,
            hallmark: if pattern == DEFAULT_PATTERN { ".schema.autogen" } else { "" },
            ignored,
            respects_git,
            ignore_files: Memo::default(),
        })
    }

    pub fn pattern(&self) -> &str {
        &self.pattern
    }

    /// Emacs's locks and macOS's resource forks end as the file that they stand beside does.
    pub fn names_a_config(&self, name: &OsStr) -> bool {
        let name = name.to_string_lossy();
        name.contains(self.hallmark)
            && !name.starts_with(".#")
            && !name.starts_with("._")
            && self.regex.find(&name).is_some()
    }

    /// The configs from `start` down, sorted. Ignore files count from the workspace's `root` down.
    pub fn find(&self, reader: &Reader, root: &Path, start: &Path) -> Vec<PathBuf> {
        let mut ignore_files = Vec::new();
        if self.respects_git {
            ignore_files.extend(gitconfig_excludes_path().map(|file| (root, paths::join(root, file))));
            ignore_files.push((root, git_folder(reader, root).join("info/exclude")));
            let above: Vec<_> =
                start.ancestors().skip(1).take_while(|folder| folder.starts_with(root)).collect();
            ignore_files.extend(above.into_iter().rev().map(|folder| (folder, folder.join(".gitignore"))));
        }
        let rules: Vec<_> =
            ignore_files.into_iter().filter_map(|(folder, file)| self.rules(reader, folder, file)).collect();
        let mut configs = self.walk(reader, start, &rules);
        configs.sort();
        configs
    }

    /// Later `rules` win over earlier ones.
    fn walk(&self, reader: &Reader, folder: &Path, rules: &[Arc<Gitignore>]) -> Vec<PathBuf> {
        let listing = reader.list(folder);
        let has_rules = self.respects_git && listing.children.iter().any(|child| child.name == ".gitignore");
        let own_rules = has_rules.then(|| self.rules(reader, folder, folder.join(".gitignore"))).flatten();
        let extended = own_rules.map(|own| [rules, &[own]].concat());
        let rules = extended.as_deref().unwrap_or(rules);
        let is_ignored = |path: &Path, is_folder| {
            let verdict =
                rules.iter().rev().map(|rules| rules.matched(path, is_folder)).find(|found| !found.is_none());
            verdict.is_some_and(|verdict| verdict.is_ignore())
        };

        let (mut configs, mut folders) = (Vec::new(), Vec::new());
        for child in &listing.children {
            let is_folder = child.kind == FileKind::Folder;
            let (wanted, found) = match is_folder {
                true => (!self.skips_folder(&child.name), &mut folders),
                false => (self.names_a_config(&child.name), &mut configs),
            };
            found
                .extend(wanted.then(|| folder.join(&child.name)).filter(|path| !is_ignored(path, is_folder)));
        }
        configs.par_extend(folders.par_iter().flat_map_iter(|folder| self.walk(reader, folder, rules)));
        configs
    }

    fn skips_folder(&self, name: &OsStr) -> bool {
        name == ".git"
            || name == ".schema-autogen"
            || self.ignored.iter().any(|ignored| name == ignored.as_str())
    }

    fn rules(&self, reader: &Reader, folder: &Path, file: PathBuf) -> Option<Arc<Gitignore>> {
        let key = (folder.to_owned(), file);
        self.ignore_files.get(reader, &key, |reader| {
            let mut builder = GitignoreBuilder::new(folder);
            // Git too passes over a line that is no valid pattern.
            reader.text(&key.1).ok()?.content.lines().for_each(|line| drop(builder.add_line(None, line)));
            builder.build().ok().filter(|rules| !rules.is_empty()).map(Arc::new)
        })
    }
}

/// The folder that all the worktrees of the repository at `root` share.
fn git_folder(reader: &Reader, root: &Path) -> PathBuf {
    let follow = |base: &Path, file: &str, prefix: &str| {
        let text = reader.text(&base.join(file)).ok()?;
        Some(paths::join(base, text.content.strip_prefix(prefix)?.trim()))
    };
    let own = follow(root, ".git", "gitdir:").unwrap_or_else(|| root.join(".git"));
    follow(&own, "commondir", "").unwrap_or(own)
}
