//! Notices that the process which started this one has ended, even if it was killed with no chance to tell us.

/// Calls `stop` once `parent` is no longer the parent of this process: the system gives an orphan to another.
#[cfg(unix)]
pub fn follow(parent: Option<u32>, stop: impl FnOnce() + Send + 'static) {
    const INTERVAL: std::time::Duration = std::time::Duration::from_millis(200);
    let Some(parent) = parent else { return };
    let wait = move || {
        while std::os::unix::process::parent_id() == parent {
            std::thread::sleep(INTERVAL);
        }
        stop();
    };
    if let Err(error) = std::thread::Builder::new().name("parent".to_owned()).spawn(wait) {
        tracing::warn!(%error, "cannot follow the parent process");
    }
}

/// On Windows, Node puts its children in a job that the system ends with it.
#[cfg(not(unix))]
pub fn follow(_: Option<u32>, _: impl FnOnce() + Send + 'static) {}
