//! Gathers file events until the change that they belong to looks finished.
//!
//! A plain save is built within a millisecond. The wait is longer only while there is a sign that more
//! is coming. A wrong guess costs an extra build, never a wrong output.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use notify::EventKind;
use notify::event::{ModifyKind, RenameMode};
use rustc_hash::FxHashSet;

use super::coverage::Concern;

/// Only Linux tells when a writer has closed its file.
const HEARS_CLOSING: bool = cfg!(target_os = "linux");

/// The quiet that ends a batch when nothing suggests that more is coming.
const SETTLED: Duration = if HEARS_CLOSING { Duration::from_micros(500) } else { UNSETTLED };

/// The same when a file has just vanished, appeared or been emptied, or when many have changed.
const UNSETTLED: Duration = Duration::from_millis(30);

/// No batch waits longer, whether for a writer to close its file or for the events to stop.
const LONGEST: Duration = Duration::from_secs(2);

/// More changes than this are the work of a program, such as git or a package manager.
const BURST: usize = 8;

pub struct Batch {
    /// Real paths, at or under which something may have changed.
    pub paths: BTreeSet<PathBuf>,
    /// Events were lost, or there are none to go by.
    pub is_everything: bool,
    began: Instant,
    last_event: Instant,
    /// The files that are being written.
    open: FxHashSet<PathBuf>,
    /// The paths that are likely at a step between two states, as in an editor's atomic save.
    in_between: FxHashSet<PathBuf>,
    changes: usize,
}

impl Batch {
    pub fn new() -> Self {
        Self {
            paths: BTreeSet::new(),
            is_everything: false,
            began: Instant::now(),
            last_event: Instant::now(),
            open: FxHashSet::default(),
            in_between: FxHashSet::default(),
            changes: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.paths.is_empty() && !self.is_everything
    }

    pub fn add_everything(&mut self) {
        self.note_event();
        self.is_everything = true;
    }

    pub fn add(&mut self, path: PathBuf, concern: Concern, kind: EventKind) {
        let is_known_file = concern == Concern::File;
        match kind {
            // It repeats the two events before it.
            EventKind::Modify(ModifyKind::Name(RenameMode::Both)) => return,
            EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(RenameMode::From)) => {
                self.open.remove(&path);
                self.set_in_between(&path, concern != Concern::Presence);
                self.changes += usize::from(concern != Concern::Presence);
            }
            // Our own writes arrive like this, so it counts for no burst.
            EventKind::Modify(ModifyKind::Name(_)) => {
                self.open.remove(&path);
                self.set_in_between(&path, !is_known_file);
            }
            EventKind::Create(_) => self.set_in_between(&path, true),
            EventKind::Modify(ModifyKind::Metadata(_)) if concern != Concern::Presence => {}
            // Windows says this of a folder whenever something in it changes.
            EventKind::Modify(_) | EventKind::Access(_) if !is_known_file => return,
            EventKind::Modify(_) => self.open.extend(HEARS_CLOSING.then(|| path.clone())),
            EventKind::Access(_) => {
                self.open.remove(&path);
                self.set_in_between(&path, path.metadata().is_ok_and(|file| file.len() == 0));
                self.changes += 1;
            }
            EventKind::Any | EventKind::Other => {}
        }
        self.note_event();
        self.paths.insert(path);
    }

    /// When to build, if no further event comes.
    pub fn due(&self) -> Option<Instant> {
        let quiet = if !self.open.is_empty() {
            LONGEST
        } else if self.is_everything || !self.in_between.is_empty() || self.changes > BURST {
            UNSETTLED
        } else {
            SETTLED
        };
        (!self.is_empty()).then(|| (self.last_event + quiet).min(self.began + LONGEST))
    }

    fn note_event(&mut self) {
        self.last_event = Instant::now();
        if self.is_empty() {
            self.began = self.last_event;
        }
    }

    fn set_in_between(&mut self, path: &Path, is_in_between: bool) {
        if is_in_between {
            self.in_between.insert(path.to_owned());
        } else {
            self.in_between.remove(path);
        }
    }
}
