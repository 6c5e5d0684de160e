//! Saves to the store once things are quiet, on another thread, so that no build waits for it.

use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::session::Session;

/// The quiet after a build that a save waits for, and the longest that it is put off in all.
const QUIET: Duration = Duration::from_millis(250);
const LONGEST: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Saver {
    has_news: bool,
    /// When the first and the last reason to look again came up.
    waiting: Option<(Instant, Instant)>,
    running: Option<JoinHandle<bool>>,
}

impl Saver {
    pub fn note_change(&mut self) {
        self.has_news = true;
        self.come_back();
    }

    fn come_back(&mut self) {
        let now = Instant::now();
        self.waiting = Some((self.waiting.map_or(now, |(first, _)| first), now));
    }

    pub fn due(&self) -> Option<Instant> {
        self.waiting.map(|(first, last)| (last + QUIET).min(first + LONGEST))
    }

    /// Starts the next save, if there is one to make.
    pub fn advance(&mut self, session: &mut Session) {
        self.waiting = None;
        if let Some(ended) = self.running.take_if(|running| running.is_finished()) {
            // A save that found the store emptied calls for another. One that failed waits for the next build.
            self.has_news |= ended.join().unwrap_or(false);
        }
        if self.running.is_none() && std::mem::take(&mut self.has_news) {
            let thread = std::thread::Builder::new().name("save".to_owned());
            self.running = session.unsaved().and_then(|save| thread.spawn(|| save.commit()).ok());
        }
        if self.running.is_some() {
            self.come_back();
        }
    }

    /// Saves all that is left, and waits for that.
    pub fn finish(self, session: &mut Session) {
        drop(self.running.map(JoinHandle::join));
        session.save();
    }
}
