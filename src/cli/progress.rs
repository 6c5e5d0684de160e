//! A progress bar, for builds long enough to need one.

use std::io::IsTerminal;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::terminal::Terminal;
use crate::build::Progress;

/// A build that ends sooner shows no bar.
const DELAY: Duration = Duration::from_millis(300);

pub fn with_progress<T>(terminal: &Terminal, build: impl FnOnce(Progress) -> T) -> T {
    let wanted = terminal.shows_status() && std::io::stderr().is_terminal();
    let (started, bar) = (Instant::now(), OnceLock::new());
    let result = build(&|done, total| {
        if wanted && started.elapsed() > DELAY {
            let bar = bar.get_or_init(|| {
                let style = ProgressStyle::with_template("Building {bar:30.cyan} {pos}/{len} configs");
                ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            });
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        }
    });
    bar.get().map(ProgressBar::finish_and_clear);
    result
}
