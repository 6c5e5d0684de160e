//! Whether git is changing the working tree just now.
//!
//! An output written in the middle of a checkout or a rebase is a local change, which can stop git.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Git;

/// How long git is left alone after it was seen at work. A rebase lets go of its lock between steps.
const PAUSE: Duration = Duration::from_millis(100);

/// An older lock was left by a crash, or is held while someone writes a commit message.
const OLDEST_LOCK: Duration = Duration::from_secs(5);

pub struct Activity {
    /// The lock on the index, which git holds while it writes files.
    lock: Option<PathBuf>,
    seen: Option<Instant>,
}

impl Activity {
    pub fn of(root: &Path) -> Self {
        let folder = root.join(".git");
        let lock = match folder.is_file() {
            true => Git::new(root).path_of("index.lock").ok(),
            false => Some(folder.join("index.lock")),
        };
        Self { lock, seen: None }
    }

    pub fn is_busy(&mut self) -> bool {
        let age = self.lock.as_ref().and_then(|lock| lock.metadata().ok()?.modified().ok()?.elapsed().ok());
        let is_busy = age.is_some_and(|age| age < OLDEST_LOCK);
        self.seen = is_busy.then(Instant::now);
        is_busy
    }

    /// When to go ahead with what is otherwise due at `due`.
    pub fn after(&self, due: Instant) -> Instant {
        self.seen.map_or(due, |seen| seen.max(due) + PAUSE)
    }
}
