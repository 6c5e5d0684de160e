//! The signals that end `watch`.

use std::io;
use std::time::{Duration, Instant};

/// The exit code of a program that was interrupted.
pub const INTERRUPTED: i32 = 130;

/// Ctrl-C reaches us twice under a launcher that passes signals on, as npm does. So a signal that comes
/// this soon after the first is ignored.
const DUPLICATE_WINDOW: Duration = Duration::from_millis(500);

/// Calls `stop` at the first signal. A second one ends the process without waiting for its build.
pub fn listen(stop: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let mut signals = runtime.block_on(async { Signals::new() })?;
    let listen = async move {
        signals.next().await;
        stop();
        let stopped = Instant::now();
        signals.next().await;
        while stopped.elapsed() < DUPLICATE_WINDOW {
            signals.next().await;
        }
        std::process::exit(INTERRUPTED)
    };
    std::thread::Builder::new().name("signals".to_owned()).spawn(move || runtime.block_on(listen)).map(drop)
}

#[cfg(unix)]
struct Signals(tokio::signal::unix::Signal, tokio::signal::unix::Signal);

#[cfg(windows)]
struct Signals(tokio::signal::windows::CtrlC, tokio::signal::windows::CtrlBreak);

impl Signals {
    #[cfg(unix)]
    fn new() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self(signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?))
    }

    #[cfg(windows)]
    fn new() -> io::Result<Self> {
        Ok(Self(tokio::signal::windows::ctrl_c()?, tokio::signal::windows::ctrl_break()?))
    }

    async fn next(&mut self) {
        tokio::select! {
            _ = self.0.recv() => {}
            _ = self.1.recv() => {}
        }
    }
}
