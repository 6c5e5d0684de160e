//! What git knows, asked of the `git` program: its index, what it ignores, and where its files are.

mod activity;
mod index;
mod query;
mod staged;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub use activity::Activity;
pub use index::{Index, Standing};
pub use staged::{Staged, Untracked};

use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::paths;

/// The `git` program, run at the top of a working tree.
#[derive(Clone)]
pub struct Git {
    root: PathBuf,
}

impl Git {
    pub fn new(root: &Path) -> Self {
        Self { root: root.to_owned() }
    }

    /// Where git keeps one of its own files, such as `hooks`, by its settings and for this worktree.
    pub fn path_of(&self, name: &str) -> Result<PathBuf> {
        let answer = self.run(&["rev-parse", "--git-path", name], &[])?;
        Ok(paths::join(&self.root, path_from(answer.strip_suffix(b"\n").unwrap_or(&answer))))
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new("git");
        command.current_dir(&self.root).args(arguments).env("GIT_OPTIONAL_LOCKS", "0");
        // Some editors set these for their hooks, and `check-ignore` refuses to run under them.
        for mode in ["LITERAL", "GLOB", "NOGLOB", "ICASE"] {
            command.env_remove(format!("GIT_{mode}_PATHSPECS"));
        }
        // A user's relative paths start from where we were started. Those that git gives to a hook start
        // from the top, even if the hook has since changed folder.
        if std::env::var_os("GIT_DIR").is_some_and(|folder| Path::new(&folder).exists()) {
            for name in ["GIT_DIR", "GIT_WORK_TREE"] {
                let absolute = std::env::var_os(name).and_then(|path| std::path::absolute(path).ok());
                command.envs(absolute.map(|path| (name, path)));
            }
        }
        command
    }

    /// What a command prints. It must read all its input before it prints much.
    fn run(&self, arguments: &[&str], input: &[u8]) -> Result<Vec<u8>> {
        let mut command = self.command(arguments);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let output = command.spawn().and_then(|mut child| {
            // A git that stops reading says why, below.
            drop(child.stdin.take().map(|mut stdin| stdin.write_all(input)));
            child.wait_with_output()
        });
        let output =
            output.map_err(|error| Diagnostic::new(Kind::Fatal, format!("cannot run git: {error}")))?;
        if output.status.success() {
            return Ok(output.stdout);
        }
        let said = String::from_utf8_lossy(&output.stderr);
        let cause = said.trim().trim_start_matches("fatal: ");
        Err(Diagnostic::new(Kind::Fatal, format!("`git {}` failed: {cause}", arguments[0])))
    }

    /// A path under the top, as git spells it.
    fn name_of(&self, path: &Path) -> Option<Vec<u8>> {
        let mut name = path.strip_prefix(&self.root).ok()?.as_os_str().as_encoded_bytes().to_vec();
        if cfg!(windows) {
            name.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
        }
        Some(name)
    }
}

#[cfg(unix)]
fn path_from(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path_from(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
