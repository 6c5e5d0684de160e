//! The core that every front end drives.
//!
//! A [`Session`] owns a volume, the caches over it, the store and a pool of threads. It never prints and
//! handles no signal: progress goes to a callback, and all other events come back in a [`Report`]. So
//! front ends differ only in the volume that they pass and in what they do with the report.
//!
//! Only `Generate`, `Force` and `Clean` write, and they write to the disk. Over any other volume, build
//! with [`Mode::Test`]: the report then holds the text that each outdated output should have.

mod contracts;
mod convert;
mod diff;
mod preview;
#[cfg(test)]
mod tests;
mod threads;
mod validate;

use std::path::Path;

use rayon::ThreadPool;

pub use self::convert::{ARGUMENTS, Conversion, STANDARD_INPUT};
pub use self::diff::{Unbuilt, Version};
pub use self::preview::{Findings, Preview};
pub use self::validate::Validation;
use crate::build::{Mode, Options, Progress, Record, Report, Save, Workspace};
use crate::convert::Caches;
use crate::diagnostic::Result;
use crate::files::{Files, Reader, Volume};

pub struct Session {
    /// All work on inputs runs here, since only these threads have the large stack.
    threads: ThreadPool,
    workspace: Workspace,
}

impl Session {
    pub fn new(options: Options, volume: impl Volume + 'static) -> Result<Self> {
        let threads = threads::start(options.threads)?;
        Ok(Self { threads, workspace: Workspace::new(options, volume) })
    }

    /// The first build checks every config. A later one checks only what was refreshed since, and its
    /// report is `idle` if nothing there had changed.
    pub fn build(&mut self, mode: Mode, progress: Progress) -> Report {
        self.threads.install(|| self.workspace.build(mode, progress))
    }

    /// Takes a hint that something at or under a real path has changed.
    pub fn refresh(&mut self, path: &Path) {
        self.workspace.refresh(path);
    }

    /// Takes a hint that anything may have changed.
    pub fn refresh_all(&mut self) {
        self.workspace.refresh_all();
    }

    /// Each config, in the order of their paths, with its targets and their diagnostics as of the last build.
    pub fn records(&self) -> impl Iterator<Item = (&Path, &Record)> {
        self.workspace.records()
    }

    pub fn files(&self) -> &Files {
        self.workspace.files()
    }

    /// Runs work that is not a build on the session's files, caches and threads.
    pub fn read<T: Send>(&self, work: impl FnOnce(&Reader, &Caches) -> T + Send) -> T {
        self.threads.install(|| work(&Reader::new(self.files()), self.workspace.caches()))
    }

    /// What the store lacks, ready to be committed on any thread. None if it lacks nothing.
    pub fn unsaved(&mut self) -> Option<Save> {
        self.threads.install(|| self.workspace.unsaved())
    }

    /// Brings the store up to date, and waits for that.
    pub fn save(&mut self) {
        // A save that finds the store emptied leaves more to save.
        if self.unsaved().is_some_and(Save::commit) {
            self.unsaved().map(Save::commit);
        }
    }

    /// Ends the session without freeing its memory. A process that is about to exit does that faster.
    pub fn leak(self) {
        std::mem::forget(self);
    }
}

impl Drop for Session {
    /// Freeing a deeply nested document recurses as deep as parsing it did.
    fn drop(&mut self) {
        self.threads.install(|| self.workspace.clear_caches());
    }
}
