//! The loop of `watch`: file events become batches, and batches become builds.
//!
//! Events are only hints of where to look. The build's hashes decide what has changed.

mod batch;
mod coverage;
mod saver;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use crate::build::{self, Mode, Options, Progress, Report};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::git::Activity;
use crate::session::Session;
use batch::Batch;
use coverage::Coverage;
use saver::Saver;

/// The pause after a poll is at least this many times as long as the poll took.
const POLL_PAUSE_FACTOR: u32 = 4;

/// How many queued events are taken before the next check for a due build.
const MAX_EVENTS_AT_ONCE: usize = 4096;

enum Message {
    Event(notify::Result<notify::Event>),
    Stop,
}

pub struct Watch {
    session: Session,
    store: Option<PathBuf>,
    coverage: Coverage,
    sender: Sender<Message>,
    messages: Receiver<Message>,
    git: Activity,
    saver: Saver,
    batch: Batch,
    poll_interval: Duration,
    /// None while file events are available.
    next_poll: Option<Instant>,
}

impl Watch {
    /// With `poll`, it asks for no events. Without events it looks at every file once in `poll_interval`.
    pub fn new(options: Options, poll: bool, poll_interval: Duration) -> Result<Self> {
        let (sender, messages) = channel();
        let events = sender.clone();
        let coverage = match poll {
            true => Coverage::none(),
            false => Coverage::new(&options.root, move |event| drop(events.send(Message::Event(event)))),
        };
        Ok(Self {
            git: Activity::of(&options.root),
            store: options.store.clone(),
            session: Session::new(options, coverage.clone())?,
            sender,
            coverage,
            messages,
            saver: Saver::default(),
            batch: Batch::new(),
            poll_interval,
            next_poll: None,
        })
    }

    /// A function that ends the current or the next [`Self::wait`], from any thread.
    pub fn stopper(&self) -> impl FnOnce() + Send + use<> {
        let sender = self.sender.clone();
        move || drop(sender.send(Message::Stop))
    }

    /// Builds what the gathered events lead to, or everything the first time. Also gives the paths of
    /// those events. When it returns, all that the build read is watched.
    pub fn build(&mut self, progress: Progress) -> (Report, BTreeSet<PathBuf>) {
        let started = Instant::now();
        let batch = std::mem::replace(&mut self.batch, Batch::new());
        batch.paths.iter().for_each(|path| self.session.refresh(path));
        // The build reads the refreshed paths again, which places their watches anew.
        batch.paths.iter().for_each(|path| self.coverage.forget(path));
        if batch.is_everything {
            self.session.refresh_all();
            self.coverage.forget_all();
        }
        let mut report = self.session.build(Mode::Generate, progress);
        if !report.idle {
            self.saver.note_change();
        }
        if !self.coverage.is_watching() {
            let rest = if report.idle { started.elapsed() * POLL_PAUSE_FACTOR } else { Duration::ZERO };
            self.next_poll = Some(Instant::now() + self.poll_interval.max(rest));
        }
        report.diagnostics.extend(self.coverage.take_failure().map(|error| polling_instead(&error)));
        (report, batch.paths)
    }

    /// Waits until a build is due. False if it was stopped first.
    pub fn wait(&mut self) -> bool {
        loop {
            let build_due = self.batch.due().map(|due| self.git.after(due));
            let timer_due = self.saver.due().into_iter().chain(self.next_poll).min();
            let message = match build_due.or(timer_due) {
                Some(due) => self.messages.recv_timeout(due.saturating_duration_since(Instant::now())).ok(),
                None => self.messages.recv().ok(),
            };
            // Events that queued up during a build belong together.
            let queued: Vec<_> = self.messages.try_iter().take(MAX_EVENTS_AT_ONCE).collect();
            for message in message.into_iter().chain(queued) {
                match message {
                    Message::Stop => return false,
                    Message::Event(event) => self.handle(event),
                }
            }
            let now = Instant::now();
            if self.saver.due().is_some_and(|due| due <= now) {
                self.saver.advance(&mut self.session);
            }
            if self.next_poll.take_if(|due| *due <= now).is_some() {
                self.batch.add_everything();
            }
            if self.batch.due().is_some_and(|due| self.git.after(due) <= now) && !self.git.is_busy() {
                return true;
            }
        }
    }

    /// Brings the store up to date.
    pub fn finish(mut self) {
        self.saver.finish(&mut self.session);
        self.session.leak();
    }

    fn handle(&mut self, event: notify::Result<notify::Event>) {
        match event {
            Ok(event) if !event.need_rescan() => {
                for path in &event.paths {
                    if self.store.as_ref() == Some(path) {
                        self.saver.note_change();
                    }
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
