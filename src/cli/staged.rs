//! `test --staged` and `generate --staged`: a build of what git would commit.
//!
//! It reads the store but never saves to it, because the store describes the working tree.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arguments::{Flags, workspace_root};
use super::build::summarise;
use super::progress::with_progress;
use super::render::printable;
use super::shell;
use super::terminal::Terminal;
use crate::build::{Mode, Outdated, Report};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::{Disk, paths};
use crate::git::{Git, Index, Staged, Standing, Untracked};
use crate::session::Session;

/// With more outdated outputs than this, the advice does not name each one to `git add`.
const MOST_NAMED: usize = 20;

pub fn test(flags: &Flags, terminal: &Terminal) -> Result<u8> {
    let index = Arc::new(Index::new(Git::new(workspace_root(terminal.cwd()))));
    let report = judge(&index, flags, terminal)?;
    terminal.report(&report);
    if !report.outdated.is_empty() && !flags.json {
        terminal.help(&advice(&report.outdated, &index, flags, terminal)?);
    }
    summarise(&report, Mode::Test, terminal);
    Ok(report.exit_code())
}

pub fn generate(flags: &Flags, terminal: &Terminal) -> Result<u8> {
    let index = Arc::new(Index::new(Git::new(workspace_root(terminal.cwd()))));
    let mut report = judge(&index, flags, terminal)?;
    let outdated = std::mem::take(&mut report.outdated);
    let changes: Vec<_> = outdated
        .iter()
        .map(|it| (it.path.as_path(), it.expected.as_ref().map(|text| &*text.content)))
        .collect();
    if !changes.is_empty() {
        index.stage(&changes)?;
    }
    for (path, content) in changes {
        if content.is_some() { &mut report.written } else { &mut report.removed }.push(path.to_owned());
    }
    terminal.report(&report);
    summarise(&report, Mode::Generate, terminal);
    Ok(report.exit_code())
}

/// Builds from the staged files alone. If that fails and untracked files were asked for, builds again with
/// those, and warns of each.
fn judge(index: &Arc<Index>, flags: &Flags, terminal: &Terminal) -> Result<Report> {
    let started = Instant::now();
    let (mut report, dependencies) = build(index, Untracked::Hidden, flags, terminal)?;
    if report.exit_code() != 0 && !dependencies.is_empty() {
        let dependencies;
        (report, dependencies) = build(index, Untracked::Readable, flags, terminal)?;
        report.diagnostics.extend(dependencies.iter().map(|path| {
            Diagnostic::new(Kind::Read, format!("{} is not staged, so it was read from disk", path.display()))
                .in_file(path)
                .help("stage it too, or a fresh checkout will not give these outputs")
                .into_warning()
        }));
    }
    report.elapsed = started.elapsed();
    Ok(report)
}

/// Also gives the untracked files, other than outputs, that the build asked for.
fn build(
    index: &Arc<Index>,
    untracked: Untracked,
    flags: &Flags,
    terminal: &Terminal,
) -> Result<(Report, BTreeSet<PathBuf>)> {
    let discovery = flags.build_options(terminal.cwd())?.discovery;
    let volume = Staged::new(index, untracked, move |name| discovery.names_a_config(name));
    let mut session = Session::new(flags.build_options(terminal.cwd())?, volume.clone())?;
    let mut report = with_progress(terminal, |progress| session.build(Mode::Test, progress));
    index.check()?;

    let mut dependencies = volume.untracked_files();
    let mut outdated: FxHashMap<_, _> = report.outdated.drain(..).map(|it| (it.path.clone(), it)).collect();
    for output in session.records().flat_map(|(_, record)| record.outputs()) {
        let path = output.node.path();
        // An output that is right on disk is still missing from the commit.
        if dependencies.remove(path) && output.digest.is_some() && report.selection.covers(&output.node) {
            let on_disk = || session.files().stored_text(&output.node).ok();
            let expected = outdated.remove(path).map_or_else(on_disk, |known| known.expected);
            outdated.insert(
                path.to_owned(),
                Outdated { path: path.to_owned(), compared_as: None, found: None, expected },
            );
        }
    }
    let outputs = session.records().flat_map(|(_, record)| record.outputs());
    let outputs = outputs.filter(|it| it.digest.is_some() && report.selection.covers(&it.node));
    // Where git ignores case, `git add` keeps the old spelling of a renamed output, which a clone on Linux lacks.
    for path in index.in_other_case(&outputs.map(|output| output.node.path()).collect()) {
        let found = session.files().stored_text(&session.files().node(&path)).ok();
        outdated.insert(path.clone(), Outdated { path, compared_as: None, found, expected: None });
    }
    dependencies.retain(|path| !outdated.contains_key(path));
    report.outdated.extend(outdated.into_values().filter(|it| match index.standing(&it.path) {
        Standing::Tracked => true,
        Standing::Untracked => it.expected.is_some(),
        Standing::External => false,
    }));
    report.outdated.sort_by(|a, b| a.path.cmp(&b.path));
    session.leak();
    Ok((report, dependencies))
}

/// The command that mends the commit, to be typed where the user is.
fn advice(outdated: &[Outdated], index: &Index, flags: &Flags, terminal: &Terminal) -> Result<String> {
    let here = users_folder(terminal);
    let mut arguments = flags.repeated();
    if here != terminal.cwd() {
        arguments.push(format!("--cwd={}", paths::relative(&here, terminal.cwd())));
    }
    let generate = |words: &[&str]| {
        let words = words.iter().copied().chain(arguments.iter().map(String::as_str));
        format!("{} {}", shell::invocation(), shell::line(words))
    };
    let (in_tree, in_index) = (generate(&["generate"]), generate(&["generate", "--staged"]));
    let is_all_tracked = outdated.iter().all(|it| index.standing(&it.path) == Standing::Tracked);

    let can_add = index.can_add(&outdated.iter().map(|it| it.path.as_path()).collect::<FxHashSet<_>>());

    let (remark, command) = if !working_tree_agrees(outdated, flags, terminal)? {
        ("only some of the changes are staged. To stage the outputs that go with those", in_index.clone())
    } else if !can_add || (outdated.len() > MOST_NAMED && is_all_tracked) {
        ("to bring the outputs up to date and stage them", format!("{in_tree} && {in_index}"))
    } else {
        let names = outdated.iter().map(|it| pathspec(paths::relative(&here, &it.path)));
        (
            "to bring the outputs up to date and stage them",
            format!("{in_tree} && git add {}", shell::line(names)),
        )
    };
    let mut advice = format!("{remark}, run\n\n  {}\n", printable(&command));
    if std::env::var("GIT_INDEX_FILE").is_ok_and(|index| index.contains("next-index-")) {
        advice += "\nand commit without naming files, or name the outputs too.\n";
    } else if command != in_index {
        // pre-commit and lefthook hide the unstaged changes from their hooks.
        advice +=
            &format!("\nor, if you are committing only some of your changes, `{}`.\n", printable(&in_index));
    }
    Ok(advice)
}

/// Git runs a hook at the top of the working tree, and tells it where the user was.
fn users_folder(terminal: &Terminal) -> PathBuf {
    match std::env::var_os("GIT_PREFIX") {
        Some(prefix) => paths::join(workspace_root(terminal.cwd()), prefix),
        None => dunce::canonicalize(".").unwrap_or_else(|_| terminal.cwd().to_owned()),
    }
}

/// Whether `generate` would give these outputs what the commit needs them to hold.
fn working_tree_agrees(outdated: &[Outdated], flags: &Flags, terminal: &Terminal) -> Result<bool> {
    let mut session = Session::new(flags.build_options(terminal.cwd())?, Disk)?;
    session.build(Mode::Test, &|_, _| {});
    let outputs = session.records().flat_map(|(_, record)| record.outputs());
    let made: FxHashMap<&Path, _> = outputs.map(|output| (output.node.path(), output.digest)).collect();
    let wanted = |it: &Outdated| it.expected.as_ref().map(|text| Some(text.digest));
    Ok(outdated.iter().all(|it| made.get(it.path.as_path()).copied() == wanted(it)))
}

/// A path that git takes for neither an option nor a pattern.
fn pathspec(path: String) -> String {
    if path.starts_with(['-', ':']) || path.contains(['*', '?', '[', '\\']) {
        format!(":(literal){path}")
    } else {
        path
    }
}
