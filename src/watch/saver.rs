//! Saves to the store once things are quiet, on another thread, so that no build waits for it.

use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::session::Session;

/// A save waits until no build has run for this long.
const QUIET: Duration = Duration::from_millis(250);

/// Constant builds delay it no longer than this.
const MAX_WAIT: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Saver {
    has_changes: bool,
    /// When the pending save was first asked for, and when last.
    waiting: Option<(Instant, Instant)>,
    running: Option<JoinHandle<bool>>,
}

impl Saver {
    pub fn note_change(&mut self) {
        self.has_changes = true;
        self.schedule();
    }

    fn schedule(&mut self) {
        let now = Instant::now();
        self.waiting = Some((self.waiting.map_or(now, |(first, _)| first), now));
    }

    pub fn due(&self) -> Option<Instant> {
        self.waiting.map(|(first, last)| (last + QUIET).min(first + MAX_WAIT))
    }

    /// Starts the next save, if there is one to make.
    pub fn advance(&mut self, session: &mut Session) {
        self.waiting = None;
        if let Some(ended) = self.running.take_if(|running| running.is_finished()) {
            // A save that found the store emptied calls for another. One that failed waits for the next build.
            self.has_changes |= ended.join().unwrap_or(false);
        }
        if self.running.is_none() && std::mem::take(&mut self.has_changes) {
            let thread = std::thread::Builder::new().name("save".to_owned());
            self.running = session.unsaved().and_then(|save| thread.spawn(|| save.commit()).ok());
        }
        if self.running.is_some() {
            self.schedule();
        }
    }

    /// Saves all that is left, and waits for that.
    pub fn finish(self, session: &mut Session) {
        drop(self.running.map(JoinHandle::join));
        session.save();
    }
}
