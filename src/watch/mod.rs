//! The loop of `watch`: file events become batches, and batches become builds.
//!
//! Events are only hints of where to look. The build's hashes decide what has changed.

mod batch;
mod coverage;
mod monitor;
mod saver;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

pub use monitor::{Monitor, Polling};

use crate::build::{Mode, Options, Progress, Report};
use crate::diagnostic::Result;
use crate::session::Session;
use saver::Saver;

/// How many queued events are taken before the next check for a due build.
const MAX_EVENTS_AT_ONCE: usize = 4096;

enum Message {
    Event(notify::Result<notify::Event>),
    Stop,
}

pub struct Watch {
    session: Session,
    store: Option<PathBuf>,
    monitor: Monitor,
    sender: Sender<Message>,
    messages: Receiver<Message>,
    saver: Saver,
}

impl Watch {
    pub fn new(options: Options, polling: Polling) -> Result<Self> {
        let (sender, messages) = channel();
        let events = sender.clone();
        let monitor = Monitor::new(&options, polling, move |event| drop(events.send(Message::Event(event))));
        Ok(Self {
            store: options.store.clone(),
            session: Session::new(options, monitor.volume())?,
            monitor,
            sender,
            messages,
            saver: Saver::default(),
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
        let paths = self.monitor.refresh(&mut self.session);
        let mut report = self.session.build(Mode::Generate, progress);
        if !report.idle {
            self.saver.note_change();
        }
        let wasted = if report.idle { started.elapsed() } else { Duration::ZERO };
        report.diagnostics.extend(self.monitor.after_build(wasted));
        (report, paths)
    }

    /// Waits until a build is due. False if it was stopped first.
    pub fn wait(&mut self) -> bool {
        loop {
            let timer_due = self.saver.due().into_iter().chain(self.monitor.next_poll()).min();
            let message = match self.monitor.batch_due().or(timer_due) {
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
            if self.saver.due().is_some_and(|due| due <= Instant::now()) {
                self.saver.advance(&mut self.session);
            }
            if self.monitor.is_due() {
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
        let mut paths = event.iter().flat_map(|event| &event.paths);
        if paths.any(|path| self.store.as_ref() == Some(path)) {
            self.saver.note_change();
        }
        self.monitor.handle(event);
    }
}
