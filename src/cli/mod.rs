//! Arguments, commands and what the terminal shows.

/// Runs the command that the process's arguments name, and returns its exit code.
pub fn run() -> std::process::ExitCode {
    std::process::ExitCode::FAILURE
}
