//! Debounces file events: they are gathered until the change that they belong to looks finished.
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
const REPORTS_CLOSING: bool = cfg!(target_os = "linux");

/// The quiet that ends a batch when nothing suggests that more is coming.
const SHORT_QUIET: Duration = if REPORTS_CLOSING { Duration::from_micros(500) } else { LONG_QUIET };

/// The quiet that ends it when a file has just vanished, appeared or been emptied, or when many have changed.
const LONG_QUIET: Duration = Duration::from_millis(30);

/// No batch waits longer, whether for a writer to close its file or for the events to stop.
const MAX_WAIT: Duration = Duration::from_secs(2);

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
    /// The paths whose state is likely to be temporary, as in an editor's atomic save.
    transient: FxHashSet<PathBuf>,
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
            transient: FxHashSet::default(),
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
            // notify has already sent this rename as a `From` and a `To`.
            EventKind::Modify(ModifyKind::Name(RenameMode::Both)) => return,
            EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(RenameMode::From)) => {
                self.open.remove(&path);
                self.set_transient(&path, concern != Concern::Presence);
                self.changes += usize::from(concern != Concern::Presence);
            }
            // Our own writes arrive like this, so it does not count towards a burst.
            EventKind::Modify(ModifyKind::Name(_)) => {
                self.open.remove(&path);
                self.set_transient(&path, !is_known_file);
            }
            EventKind::Create(_) => self.set_transient(&path, true),
            EventKind::Modify(ModifyKind::Metadata(_)) if concern != Concern::Presence => {}
            // Windows says this of a folder whenever something in it changes.
            EventKind::Modify(_) | EventKind::Access(_) if !is_known_file => return,
            EventKind::Modify(_) => self.open.extend(REPORTS_CLOSING.then(|| path.clone())),
            EventKind::Access(_) => {
                self.open.remove(&path);
                self.set_transient(&path, path.metadata().is_ok_and(|file| file.len() == 0));
                self.changes += 1;
            }
            EventKind::Any | EventKind::Other => {}
        }
        self.note_event();
        self.paths.insert(path);
    }

    /// When to build, if no further event comes.
    pub fn due(&self) -> Option<Instant> {
        (!self.is_empty()).then(|| (self.last_event + self.quiet()).min(self.began + MAX_WAIT))
    }

    /// How long no event must come for the batch to end.
    fn quiet(&self) -> Duration {
        if !self.open.is_empty() {
            MAX_WAIT
        } else if self.is_everything || !self.transient.is_empty() || self.changes > BURST {
            LONG_QUIET
        } else {
            SHORT_QUIET
        }
    }

    fn note_event(&mut self) {
        self.last_event = Instant::now();
        if self.is_empty() {
            self.began = self.last_event;
        }
    }

    fn set_transient(&mut self, path: &Path, is_transient: bool) {
        if is_transient {
            self.transient.insert(path.to_owned());
        } else {
            self.transient.remove(path);
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use notify::event::{AccessKind, AccessMode, DataChange, RemoveKind};

    use super::*;

    const WRITE: EventKind = EventKind::Modify(ModifyKind::Data(DataChange::Any));
    const CLOSE: EventKind = EventKind::Access(AccessKind::Close(AccessMode::Write));
    const REMOVE: EventKind = EventKind::Remove(RemoveKind::File);
    const RENAME_TO: EventKind = EventKind::Modify(ModifyKind::Name(RenameMode::To));

    fn quiet_after(events: &[EventKind]) -> Duration {
        let mut batch = Batch::new();
        events.iter().for_each(|kind| batch.add("/project/a.ts".into(), Concern::File, *kind));
        batch.quiet()
    }

    #[test]
    fn the_wait_is_long_only_while_a_change_looks_unfinished() {
        assert_eq!(quiet_after(&[WRITE]), MAX_WAIT);
        assert_eq!(quiet_after(&[WRITE, CLOSE]), SHORT_QUIET);
        assert_eq!(quiet_after(&[REMOVE]), LONG_QUIET);
        assert_eq!(quiet_after(&[REMOVE, RENAME_TO]), SHORT_QUIET);
        assert_eq!(quiet_after(&[CLOSE; BURST + 1]), LONG_QUIET);
    }
}
