//! Finds git's own folders from a working tree, without running git.
//!
//! `.git` is a folder in an ordinary clone. In a submodule or a linked worktree (`git worktree add`) it is a
//! file that says `gitdir: PATH`.

use std::path::{Path, PathBuf};

use super::{Reader, paths};

pub struct GitFolders {
    /// Holds this working tree's index.
    pub own: PathBuf,
    /// Holds what all the worktrees of the repository share, such as `config` and `info/exclude`.
    pub common: PathBuf,
}

impl GitFolders {
    /// For the working tree whose top is `root`. The folders need not exist.
    pub fn of(reader: &Reader, root: &Path) -> Self {
        let follow = |base: &Path, file: &str, prefix: &str| {
            let text = reader.text(&base.join(file)).ok()?;
            Some(paths::join(base, text.content.strip_prefix(prefix)?.trim()))
        };
        let own = follow(root, ".git", "gitdir:").unwrap_or_else(|| root.join(".git"));
        let common = follow(&own, "commondir", "").unwrap_or_else(|| match paths::folder(&own) {
            // The path is broken when the repository was moved, or is mounted into a container.
            list if list.ends_with("worktrees") && !reader.is_folder(&own) => paths::folder(list).to_owned(),
            _ => own.clone(),
        });
        Self { own, common }
    }

    /// Whether the working tree is a second checkout of some repository, made by `git worktree add`.
    pub fn is_linked_worktree(&self) -> bool {
        self.own != self.common
    }
}
