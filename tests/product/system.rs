//! What Linux, macOS and Windows do differently, so that a test can be written once.
//!
//! A test that needs what a system lacks still compiles there, and says why it does not run:
//! `#[cfg_attr(windows, ignore = "needs signals")]`. On Windows, `sh` is the one that comes with git.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::project::{Project, Run};

/// On Windows npm is a batch file, which `Command` finds only by its full name.
pub const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

/// Sends a signal such as `TERM` to a process. Windows has none.
#[track_caller]
pub fn signal(process: u32, name: &str) {
    Run::of(Command::new("sh").args(["-c", &format!("kill -{name} {process}")])).exits(0);
}

impl Project {
    /// Windows allows this to an administrator, and in Developer Mode.
    #[track_caller]
    pub fn symlink(&self, path: &str, target: impl AsRef<Path>) {
        let link = self.path(path);
        let folder = link.parent().unwrap();
        fs::create_dir_all(folder).unwrap();
        #[cfg(unix)]
        std::os::unix::fs::symlink(target, &link).unwrap();
        #[cfg(windows)]
        {
            // There a target must be spelled with backslashes, and a link to a folder is a kind of its own.
            let target = std::path::PathBuf::from_iter(target.as_ref().components());
            match folder.join(&target).is_dir() {
                true => std::os::windows::fs::symlink_dir(target, &link).unwrap(),
                false => std::os::windows::fs::symlink_file(target, &link).unwrap(),
            }
        }
    }

    /// Writes a file that can be run. Windows has no such mode, and its `sh` goes by the `#!` line.
    #[track_caller]
    pub fn write_executable(&self, path: &str, content: impl AsRef<[u8]>) {
        // A file that this process has open for writing cannot be run while another thread forks.
        let source = format!("{path}.source");
        self.write(&source, content);
        Run::of(self.program("install").args([&source, path])).exits(0);
        self.remove(&source);
    }
}
