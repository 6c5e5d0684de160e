//! Finds out what has changed on disk under a session, by file events or else by polling.
//!
//! It owns no loop, so that `watch` and the language server can each wait for it beside their other events.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use notify::EventHandler;

use super::batch::Batch;
use super::coverage::Coverage;
use crate::build::{self, Options};
use crate::diagnostic::{Diagnostic, Kind};
use crate::files::Volume;
use crate::git::Activity;
use crate::session::Session;

/// The pause after a poll is at least this many times as long as the poll took.
const POLL_PAUSE_FACTOR: u32 = 4;

#[derive(Clone, Copy)]
pub struct Polling {
    /// Whether to ask for no events at all. Otherwise polling starts only when events fail.
    pub is_forced: bool,
    /// Without events, every file is looked at once in this time.
    pub interval: Duration,
}

pub struct Monitor {
    store: Option<PathBuf>,
    coverage: Coverage,
    git: Activity,
    batch: Batch,
    poll_interval: Duration,
    /// None while file events are available.
    next_poll: Option<Instant>,
}

impl Monitor {
    /// `handler` is called on another thread, and must get each event to [`Self::handle`].
    pub fn new(options: &Options, polling: Polling, handler: impl EventHandler) -> Self {
        Self {
            store: options.store.clone(),
            coverage: if polling.is_forced {
                Coverage::none()
            } else {
                Coverage::new(&options.root, handler)
            },
            git: Activity::of(&options.root),
            batch: Batch::new(),
            poll_interval: polling.interval,
            next_poll: None,
        }
    }

    /// The disk. Whatever is read through this is watched.
    pub fn volume(&self) -> impl Volume + use<> {
        self.coverage.clone()
    }

    pub fn handle(&mut self, event: notify::Result<notify::Event>) {
        match event {
            Ok(event) if !event.need_rescan() => {
                for path in &event.paths {
                    if !self.is_scratch(path) {
                        for (path, concern) in self.coverage.concerns(path) {
                            self.batch.add(path, concern, event.kind);
                        }
                    }
                }
            }
            Ok(_) => {
                tracing::debug!("events were lost, so every file is checked");
                self.batch.add_everything();
            }
            Err(error) => {
                self.coverage.give_up(error);
                self.batch.add_everything();
            }
        }
    }

    /// When the gathered events are due to be built, if there are any.
    pub fn batch_due(&self) -> Option<Instant> {
        self.batch.due().map(|due| self.git.after(due))
    }

    pub fn next_poll(&self) -> Option<Instant> {
        self.next_poll
    }

    /// Whether a build is due now.
    pub fn is_due(&mut self) -> bool {
        let now = Instant::now();
        if self.next_poll.take_if(|due| *due <= now).is_some() {
            self.batch.add_everything();
        }
        self.batch_due().is_some_and(|due| due <= now) && !self.git.is_busy()
    }

    /// Tells the session of the gathered events, and gives their paths.
    pub fn refresh(&mut self, session: &mut Session) -> BTreeSet<PathBuf> {
        let batch = std::mem::replace(&mut self.batch, Batch::new());
        batch.paths.iter().for_each(|path| session.refresh(path));
        // The build reads the refreshed paths again, which places their watches anew.
        batch.paths.iter().for_each(|path| self.coverage.forget(path));
        if batch.is_everything {
            session.refresh_all();
            self.coverage.forget_all();
        }
        batch.paths
    }

    /// Plans the next poll, if there are no events. `wasted` is the time that the last look took, if it found
    /// nothing. Gives a warning if events have just failed.
    pub fn after_build(&mut self, wasted: Duration) -> Option<Diagnostic> {
        if !self.coverage.is_watching() {
            let pause = self.poll_interval.max(wasted * POLL_PAUSE_FACTOR);
            self.next_poll.get_or_insert(Instant::now() + pause);
        }
        self.coverage.take_failure().map(|error| polling_instead(&error))
    }

    /// Whether builds write the path for their own use. Reacting to it would start builds in an endless loop.
    fn is_scratch(&self, path: &Path) -> bool {
        path.file_name().is_some_and(|name| build::write::is_temporary(name) || name == build::STORE_FOLDER)
            || self.store.as_ref().is_some_and(|store| build::is_of_store(store, path))
    }
}

fn polling_instead(error: &notify::Error) -> Diagnostic {
    let (cause, help) = match error.kind {
        notify::ErrorKind::MaxFilesWatch => (
            "the system's limit on watches is reached".to_owned(),
            "for quicker builds, raise the limit (on Linux, `fs.inotify.max_user_watches`) and start again",
        ),
        _ => (format!("cannot watch for file events: {error}"), "`--poll` asks for polling from the start"),
    };
    let message = format!("{cause}; polling instead");
    Diagnostic::new(Kind::Fatal, message).help(help).into_warning()
}
