//! Notices that the program which started this one has ended, even if it was killed with no chance to tell us.

/// Calls `stop` once the process that `SCHEMA_AUTOGEN_PARENT` names has ended. The npm package sets that.
#[cfg(unix)]
pub fn follow(stop: impl FnOnce() + Send + 'static) {
    use std::os::unix::process::parent_id;
    use std::path::Path;
    const INTERVAL: std::time::Duration = std::time::Duration::from_millis(200);

    let named = std::env::var("SCHEMA_AUTOGEN_PARENT").ok().and_then(|id| id.parse::<u32>().ok());
    let Some(named) = named else { return };
    let first = parent_id();
    let has_ended = move || match () {
        // The system gives an orphan to another parent.
        () if first == named => parent_id() != named,
        // Either a script stands between the two, or it ended before this process had started.
        () if Path::new("/proc/self").exists() => !Path::new(&format!("/proc/{named}")).exists(),
        () => parent_id() == 1,
    };
    let wait = move || {
        while !has_ended() {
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
pub fn follow(_: impl FnOnce() + Send + 'static) {}
