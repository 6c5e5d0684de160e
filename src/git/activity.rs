//! Whether git is changing the working tree just now.
//!
//! An output written in the middle of a checkout or a rebase is a local change, which can stop git.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Git;
use crate::files::paths;

/// How long git is left alone after it was seen at work.
const PAUSE: Duration = Duration::from_millis(100);

/// Files that git keeps while it works, each with the age up to which it counts. An older lock was left by a
/// crash, or is held while someone writes a commit message. An older rebase step is waiting for the user.
const SIGNS: [(&str, Duration); 3] = [
    ("index.lock", Duration::from_secs(5)),
    ("rebase-merge/msgnum", Duration::from_secs(1)),
    ("rebase-apply/next", Duration::from_secs(1)),
];

pub struct Activity {
    /// Git's folder for this worktree.
    folder: PathBuf,
    seen: Option<Instant>,
}

impl Activity {
    pub fn of(root: &Path) -> Self {
        let folder = root.join(".git");
        let head = folder.is_file().then(|| Git::new(root).path_of("HEAD").ok()).flatten();
        Self { folder: head.map_or(folder, |head| paths::folder(&head).to_owned()), seen: None }
    }

    pub fn is_busy(&mut self) -> bool {
        let age = |name| self.folder.join(name).metadata().ok()?.modified().ok()?.elapsed().ok();
        let is_busy = SIGNS.iter().any(|(name, oldest)| age(name).is_some_and(|age| age < *oldest));
        self.seen = is_busy.then(Instant::now);
        is_busy
    }

    /// When to go ahead with what is otherwise due at `due`.
    pub fn after(&self, due: Instant) -> Instant {
        self.seen.map_or(due, |seen| seen.max(due) + PAUSE)
    }
}
