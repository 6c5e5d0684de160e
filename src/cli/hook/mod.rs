//! `hook install` and `hook uninstall`: git hooks that run `test --staged` before each commit.

mod foreign;
mod script;

use std::path::Path;

use serde_json::json;

use self::foreign::Manager;
use self::script::Script;
use super::arguments::{Flags, workspace_root};
use super::shell;
use super::style::SUCCESS;
use super::terminal::Terminal;
use crate::build::write;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Disk, FileKind, Volume, paths};
use crate::git::Git;

const COMMIT: &str = "pre-commit";
/// Git runs this one, and not the other, for a merge without conflicts.
const MERGE: &str = "pre-merge-commit";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Write the hooks for commits and merges, with this folder and the options given here, unless there are others
    Install,
    /// Remove the hooks that `install` wrote
    Uninstall,
}

enum Hook {
    Absent,
    Ours(Script),
    Foreign,
}

impl Hook {
    fn read(path: &Path) -> Self {
        match Disk.entry(path).map(|entry| entry.kind) {
            None => Self::Absent,
            Some(FileKind::File) => Script::parse(&foreign::text_of(path)).map_or(Self::Foreign, Self::Ours),
            Some(_) => Self::Foreign,
        }
    }
}

pub fn run(arguments: Arguments, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    let root = workspace_root(terminal.cwd());
    let git = Git::new(root);
    let hooks = Hooks { folder: &git.path_of("hooks")?, git: &git, root, flags, terminal };
    match arguments.action {
        Action::Install => hooks.install(),
        Action::Uninstall => hooks.uninstall(),
    }?;
    Ok(0)
}

struct Hooks<'a> {
    /// Where git looks for hooks.
    folder: &'a Path,
    git: &'a Git,
    root: &'a Path,
    flags: &'a Flags,
    terminal: &'a Terminal,
}

impl Hooks<'_> {
    fn install(&self) -> Result<()> {
        let (commit, merge) = (self.folder.join(COMMIT), self.folder.join(MERGE));
        let mut script = match Hook::read(&commit) {
            Hook::Foreign => return self.check_foreign(&commit, &merge),
            _ if self.git.has_shared_hooks() => return Err(self.shared_folder()),
            Hook::Absent => Script::default(),
            Hook::Ours(script) => script,
        };
        script.set_test(&paths::relative(self.root, self.terminal.cwd()), &self.options())?;
        let text = script.text(self.root, self.terminal.cwd());
        self.write(&commit, &text, "commit")?;
        if matches!(Hook::read(&merge), Hook::Foreign) {
            self.check_merges(Manager::of(&merge), &merge);
            return Ok(());
        }
        self.write(&merge, &text, "merge")
    }

    fn uninstall(&self) -> Result<()> {
        let terminal = self.terminal;
        for name in [COMMIT, MERGE] {
            let path = self.folder.join(name);
            let shown = terminal.show(&path);
            match Hook::read(&path) {
                Hook::Absent if name == COMMIT => terminal.status("There is no pre-commit hook."),
                Hook::Absent => {}
                Hook::Ours(_) => {
                    write::remove(&path)?;
                    terminal.event(|| json!({ "event": "removed", "path": terminal.relative(&path) }));
                    terminal.status(&format!("{SUCCESS}Removed{SUCCESS:#} {shown}"));
                }
                Hook::Foreign => {
                    terminal
                        .status(&format!("{shown} is not as `hook install` wrote it, so it is left alone."));
                }
            }
        }
        Ok(())
    }

    fn write(&self, path: &Path, text: &str, occasion: &str) -> Result<()> {
        write::replace(path, text, None)?;
        #[cfg(unix)]
        std::fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755)).map_err(
            |error| {
                Diagnostic::new(Kind::Write, format!("cannot make {} executable: {error}", path.display()))
            },
        )?;
        let (terminal, shown) = (self.terminal, self.terminal.show(path));
        terminal.event(|| json!({ "event": "written", "path": terminal.relative(path) }));
        terminal.status(&format!(
            "{SUCCESS}Installed{SUCCESS:#} {shown}: each {occasion} now runs `test --staged`."
        ));
        Ok(())
    }

    /// Someone else's pre-commit hook is fine if it runs the test.
    fn check_foreign(&self, commit: &Path, merge: &Path) -> Result<()> {
        let manager = Manager::of(commit);
        let file = manager.file_for(commit, self.root);
        if manager.runs_the_test(commit, self.root) {
            self.terminal.status(&format!("{} runs `test --staged` already.", self.terminal.show(&file)));
            self.check_merges(manager, merge);
            return Ok(());
        }
        if self.git.has_shared_hooks() {
            return Err(self.shared_folder());
        }
        let error = if manager == Manager::Husky && !file.exists() {
            Diagnostic::new(Kind::Fatal, "husky manages the hooks here, so none is installed")
        } else {
            let hook = if manager == Manager::Husky { &file } else { commit };
            let message =
                format!("there is a pre-commit hook already, and it is left alone: {}", hook.display());
            Diagnostic::new(Kind::Fatal, message).in_file(hook)
        };
        Err(error.help(self.advice(manager, &[COMMIT, MERGE])))
    }

    fn check_merges(&self, manager: Manager, merge: &Path) {
        if !matches!(Hook::read(merge), Hook::Ours(_)) && !manager.runs_the_test(merge, self.root) {
            let message = "a merge without conflicts is not tested: git runs only `pre-merge-commit` for it";
            let warning = Diagnostic::new(Kind::Fatal, message).help(self.advice(manager, &[MERGE]));
            self.terminal.diagnostic(&warning.into_warning());
        }
    }

    fn advice(&self, manager: Manager, names: &[&str]) -> String {
        let file = |name: &&str| self.terminal.show(&manager.file_for(&self.folder.join(name), self.root));
        let mut files: Vec<_> = names.iter().map(file).collect();
        files.dedup();
        let command = format!("{} test --staged{}", shell::invocation(), self.options());
        manager.advice(names, &files.join(" and in "), &command)
    }

    /// A hook there would test every repository, and with `--allow-exec` run the programs that any of them names.
    fn shared_folder(&self) -> Diagnostic {
        let message = format!(
            "all your repositories share the hooks in {}, by a global `core.hooksPath`, so none is installed",
            self.folder.display()
        );
        let own =
            r#"git config core.hooksPath "$(git rev-parse --path-format=absolute --git-common-dir)/hooks""#;
        let first = match Hook::read(&self.folder.join(COMMIT)) {
            Hook::Ours(_) => "`hook uninstall` removes the one of ours that is there. Then, ",
            _ => "",
        };
        Diagnostic::new(Kind::Fatal, message).help(format!(
            "{first}to give this repository hooks of its own in place of the shared ones, run `{own}` and install again"
        ))
    }

    /// What follows `test --staged`, when it is run from the top of the working tree.
    fn options(&self) -> String {
        let folder = paths::relative(self.root, self.terminal.cwd());
        let words =
            (folder != ".").then(|| format!("--cwd={folder}")).into_iter().chain(self.flags.repeated());
        words.map(|word| format!(" {}", shell::quote(&word))).collect()
    }
}
