//! `hook install` and `hook uninstall`: a pre-commit hook that runs `test --staged`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::arguments::{Flags, workspace_root};
use super::shell::{self, PROGRAM};
use super::style::SUCCESS;
use super::terminal::Terminal;
use crate::build::write;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Disk, FileKind, Volume, paths};
use crate::git::Git;

const HEADER: &str =
    "#!/bin/sh\n# Written by `schema-autogen hook install`. `schema-autogen hook uninstall` removes it.\n";

/// After the header comes a line that finds the program, then a line for each folder that is tested.
const FINDER_START: &str = "program=$(command -v ";
const TEST: &str = r#""$program" test --staged"#;
const TEST_END: &str = " || exit";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Write the hook, with this folder and the options given here, unless there is another
    Install,
    /// Remove the hook that `install` wrote
    Uninstall,
}

enum Hook {
    Absent,
    /// With its lines that test a folder.
    Ours(Vec<String>),
    /// With its text, if it has any.
    Foreign(String),
}

pub fn run(arguments: Arguments, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    let root = workspace_root(terminal.cwd());
    let path = Git::new(root).path_of("hooks")?.join("pre-commit");
    let shown = terminal.show(&path);
    match (arguments.action, read(&path)) {
        (Action::Install, Hook::Absent) => install(&path, Vec::new(), flags, terminal)?,
        (Action::Install, Hook::Ours(tests)) => install(&path, tests, flags, terminal)?,
        (Action::Install, Hook::Foreign(text)) => {
            let (editable, text) = behind_husky(&path).unwrap_or((path, text));
            let runs_it = |line: &str| !line.trim_start().starts_with('#') && line.contains(" test --staged");
            if !text.contains(PROGRAM) || !text.lines().any(runs_it) {
                return Err(occupied(&editable, &text, flags, terminal));
            }
            terminal.status(&format!("{} runs `test --staged` already.", terminal.show(&editable)));
        }
        (Action::Uninstall, Hook::Absent) => terminal.status("There is no pre-commit hook."),
        (Action::Uninstall, Hook::Ours(_)) => {
            write::remove(&path)?;
            terminal.event(|| json!({ "event": "removed", "path": terminal.relative(&path) }));
            terminal.status(&format!("{SUCCESS}Removed{SUCCESS:#} {shown}"));
        }
        (Action::Uninstall, Hook::Foreign(_)) => {
            terminal.status(&format!("{shown} is not as `hook install` wrote it, so it is left alone."));
        }
    }
    Ok(0)
}

fn read(path: &Path) -> Hook {
    let Some(entry) = Disk.entry(path) else { return Hook::Absent };
    let text = path.is_file().then(|| std::fs::read_to_string(path).ok()).flatten().unwrap_or_default();
    let is_test = |line: &str| line.contains(TEST) && line.ends_with(TEST_END);
    match text.strip_prefix(HEADER).filter(|_| entry.kind == FileKind::File) {
        Some(body) if body.lines().all(|line| line.starts_with(FINDER_START) || is_test(line)) => {
            Hook::Ours(body.lines().filter(|line| is_test(line)).map(str::to_owned).collect())
        }
        _ => Hook::Foreign(text),
    }
}

fn install(path: &Path, mut tests: Vec<String>, flags: &Flags, terminal: &Terminal) -> Result<()> {
    let root = workspace_root(terminal.cwd());
    // Another branch may lack the folder.
    let start = match paths::relative(root, terminal.cwd()).as_str() {
        "." => TEST.to_owned(),
        folder => format!("[ ! -d {} ] || {TEST}", shell::quote(folder)),
    };
    let test = format!("{start}{}{TEST_END}", options(flags, terminal));
    if test.contains('\n') {
        return Err(Diagnostic::new(
            Kind::Fatal,
            "a hook cannot name a folder or an option with a line break",
        ));
    }
    match tests.iter_mut().find(|line| line.starts_with(&start)) {
        Some(line) => *line = test,
        None => tests.push(test),
    }
    let script = format!("{HEADER}{}\n{}\n", finder(root), tests.join("\n"));
    write::replace(path, &script, None)?;
    #[cfg(unix)]
    std::fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755)).map_err(|error| {
        Diagnostic::new(Kind::Write, format!("cannot make {} executable: {error}", path.display()))
    })?;
    terminal.event(|| json!({ "event": "written", "path": terminal.relative(path) }));
    let shown = terminal.show(path);
    terminal.status(&format!("{SUCCESS}Installed{SUCCESS:#} {shown}: each commit now runs `test --staged`."));
    Ok(())
}

/// What follows `test --staged`, when it is run from the top of the working tree.
fn options(flags: &Flags, terminal: &Terminal) -> String {
    let folder = paths::relative(workspace_root(terminal.cwd()), terminal.cwd());
    let words = (folder != ".").then(|| format!("--cwd={folder}")).into_iter().chain(flags.repeated());
    words.map(|word| format!(" {}", shell::quote(&word))).collect()
}

/// The project's own version comes first. The last resort serves git clients that have a bare PATH.
fn finder(root: &Path) -> String {
    let local = shell::npm_project().filter(|project| project.starts_with(root)).map(|project| {
        let launcher = paths::relative(root, &project.join("node_modules/.bin").join(PROGRAM));
        format!("{} || command -v ", shell::quote(&format!("./{launcher}")))
    });
    let running = std::env::current_exe().unwrap_or_else(|_| PROGRAM.into());
    let running = shell::quote(&running.to_string_lossy());
    format!("{FINDER_START}{}{PROGRAM}) || program={running}", local.unwrap_or_default())
}

/// Husky points git at scripts of its own in `.husky/_`, which run the user's in `.husky`.
fn behind_husky(hook: &Path) -> Option<(PathBuf, String)> {
    let users = hook.ends_with(".husky/_/pre-commit").then(|| paths::join(hook, "../../pre-commit"))?;
    let text = if let Hook::Foreign(text) = read(&users) { text } else { String::new() };
    Some((users, text))
}

fn occupied(hook: &Path, text: &str, flags: &Flags, terminal: &Terminal) -> Diagnostic {
    let command = format!("{} test --staged{}", shell::invocation(), options(flags, terminal));
    if !hook.is_symlink() && !hook.exists() {
        return Diagnostic::new(Kind::Fatal, "husky manages the hooks here, so none is installed")
            .help(format!("put this line in {}: {command}", terminal.show(hook)));
    }
    let help = if text.contains("pre-commit.com") {
        format!("it is pre-commit's: add a hook with the entry `{command}` to .pre-commit-config.yaml")
    } else if text.contains("lefthook") {
        format!("it is lefthook's: add a job that runs `{command}` to lefthook.yml")
    } else {
        format!("add this line to it: {command}{TEST_END}")
    };
    let message = format!("there is a pre-commit hook already, and it is left alone: {}", hook.display());
    Diagnostic::new(Kind::Fatal, message).in_file(hook).help(help)
}
