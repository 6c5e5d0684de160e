//! What git knows, asked of the `git` program: its index, what it ignores, and where its files are.

mod activity;
mod entries;
mod ignore;
mod index;
mod query;
mod settings;
mod staged;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub use activity::Activity;
pub use ignore::{IgnoreFiles, IgnoreRules};
pub use index::{Index, Standing};
pub use settings::Settings;
pub use staged::{Staged, Untracked};

use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::paths;

/// The `git` program, run at the top of a working tree.
#[derive(Clone)]
pub struct Git {
    root: PathBuf,
    /// Whether it is a repository inside the one that we were started in, which variables such as `GIT_DIR` describe.
    is_nested: bool,
}

impl Git {
    pub fn new(root: &Path) -> Self {
        Self { root: root.to_owned(), is_nested: false }
    }

    /// For a submodule, or another repository inside the workspace.
    pub fn nested(root: &Path) -> Self {
        Self { root: root.to_owned(), is_nested: true }
    }

    /// The files in the index whose path holds `text`, which has no wildcard. None where git cannot say.
    pub fn tracked_files(&self, text: &str) -> Vec<PathBuf> {
        // A repository's settings can name a program as its file monitor, which a build must not start.
        let arguments = ["-c", "core.fsmonitor=", "ls-files", "-z", "--", &format!("*{text}*")];
        let answer = self.run(&arguments, &[]).unwrap_or_default();
        fields(&answer).map(|name| paths::join(&self.root, path_from(name))).collect()
    }

    /// Whether `core.hooksPath` is set for all the user's repositories, and gives them all one folder.
    pub fn has_shared_hooks(&self) -> bool {
        let arguments = ["config", "-z", "--show-scope", "--type=path", "--get", "core.hooksPath"];
        let answer = self.run(&arguments, &[]).unwrap_or_default();
        let [scope, folder] = fields(&answer).collect::<Vec<_>>()[..] else { return false };
        let folder = path_from(folder);
        // A relative path starts from the top of each working tree.
        !matches!(scope, b"local" | b"worktree")
            && (folder.has_root() || !paths::join(&self.root, folder).starts_with(&self.root))
    }

    /// The id of the commit that a branch, a tag or any other revision stands for.
    pub fn commit_named(&self, revision: &str) -> Result<String> {
        let is_shallow = self.run(&["rev-parse", "--is-shallow-repository"], &[])?.starts_with(b"true");
        // `:/text` would take a suffix as part of the text, so the name is resolved first.
        let resolve = |name: &str| {
            let id = self.run(&["rev-parse", "--verify", "--quiet", "--end-of-options", name], &[]).ok()?;
            Some(String::from_utf8_lossy(id.trim_ascii_end()).into_owned())
        };
        let commit = resolve(revision).and_then(|object| resolve(&format!("{object}^{{commit}}")));
        commit.filter(|id| !id.starts_with('^')).ok_or_else(|| {
            Diagnostic::new(Kind::Fatal, format!("git knows no commit `{revision}`")).help(match is_shallow {
                true => {
                    "this is a shallow clone: run `git fetch --unshallow`, or check out with `fetch-depth: 0`"
                }
                false => "name one branch, tag or commit; a branch that was only fetched is `origin/NAME`",
            })
        })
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
        if self.is_nested {
            for name in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR"] {
                command.env_remove(name);
            }
            return command;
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
        let name = arguments[if arguments[0] == "-c" { 2 } else { 0 }];
        Err(Diagnostic::new(Kind::Fatal, format!("`git {name}` failed: {cause}")))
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

/// The fields of what git prints under `-z`, each of which ends in NUL.
fn fields(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    memchr::memchr_iter(0, bytes).map(move |end| &bytes[std::mem::replace(&mut start, end + 1)..end])
}

#[cfg(unix)]
fn path_from(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path_from(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
