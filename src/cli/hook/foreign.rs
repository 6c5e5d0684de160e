//! Hooks that someone else wrote, by hand or with a hook manager. They are never changed: we can only see
//! whether they run the test, and say how to add it.

use std::path::{Path, PathBuf};

use super::script::TEST_END;
use crate::cli::shell::PROGRAM;
use crate::files::paths;

const LEFTHOOK_CONFIGS: [&str; 4] = ["lefthook.yml", "lefthook.yaml", ".lefthook.yml", ".lefthook.yaml"];
const PRE_COMMIT_CONFIG: &str = ".pre-commit-config.yaml";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manager {
    /// The hooks are plain scripts.
    None,
    /// It points git at scripts of its own in `.husky/_`, which run the user's in `.husky`.
    Husky,
    Lefthook,
    PreCommit,
}

impl Manager {
    pub fn of(hook: &Path) -> Self {
        match text_of(hook) {
            _ if paths::folder(hook).ends_with(".husky/_") => Self::Husky,
            text if text.contains("pre-commit.com") => Self::PreCommit,
            text if text.contains("lefthook") => Self::Lefthook,
            _ => Self::None,
        }
    }

    /// The file in which the user says what `hook` runs.
    pub fn file_for(self, hook: &Path, root: &Path) -> PathBuf {
        match self {
            Self::None => hook.to_owned(),
            Self::Husky => paths::join(hook, "../..").join(hook.file_name().unwrap_or_default()),
            Self::Lefthook => {
                let name = LEFTHOOK_CONFIGS.iter().find(|name| root.join(name).exists());
                root.join(name.unwrap_or(&LEFTHOOK_CONFIGS[0]))
            }
            Self::PreCommit => root.join(PRE_COMMIT_CONFIG),
        }
    }

    /// Whether `hook` seems to run `test --staged`.
    pub fn runs_the_test(self, hook: &Path, root: &Path) -> bool {
        let text = text_of(&self.file_for(hook, root));
        let has_line_with =
            |words| text.lines().any(|line| !line.trim_start().starts_with('#') && line.contains(words));
        let runs_it = text.contains(PROGRAM) && has_line_with(" test --staged");
        match self {
            // Git's own sample of `pre-merge-commit` runs `pre-commit`.
            Self::None | Self::Husky => {
                runs_it
                    || hook.ends_with(super::MERGE)
                        && has_line_with(super::COMMIT)
                        && self.runs_the_test(&hook.with_file_name(super::COMMIT), root)
            }
            Self::Lefthook => runs_it && Self::of(hook) == self,
            Self::PreCommit => (runs_it || has_line_with("id: schema-autogen")) && Self::of(hook) == self,
        }
    }

    /// How to make the hooks with these `names` run `command`. `files` are those to edit, as they are shown.
    pub fn advice(self, names: &[&str], files: &str, command: &str) -> String {
        match self {
            Self::None => format!("add this line to the executable script in {files}: {command}{TEST_END}"),
            Self::Husky => format!("put this line in {files}: {command}"),
            Self::Lefthook => format!(
                "in {files}, add a job that runs `{command}` under `{}`, then run `lefthook install`",
                names.join("` and under `")
            ),
            Self::PreCommit => format!(
                "in {files}, have a hook with `entry: {command}`, `language: system`, `pass_filenames: false` and \
                 `always_run: true`, then run `pre-commit install -t {}`",
                names.join(" -t ")
            ),
        }
    }
}

/// Empty for anything but a regular file of text.
pub fn text_of(path: &Path) -> String {
    path.is_file().then(|| std::fs::read_to_string(path).ok()).flatten().unwrap_or_default()
}
