//! What a command prints: lines for people, or `--json` events for programs.
//!
//! Results go to stdout, and errors and warnings to stderr. A closed pipe is ignored.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use serde_json::{Value, json};

use super::arguments::{Flags, workspace_root};
use super::shell;
use super::style::{DIM, FAILURE, NOTICE};
use super::{diff, render};
use crate::build::{Outdated, Report};
use crate::diagnostic::{Diagnostic, Kind, Place};
use crate::files::paths;

/// How many files, diffs, errors and warnings are shown without `--verbose`.
const MOST_LISTED: usize = 20;

pub struct Terminal {
    cwd: PathBuf,
    json: bool,
    quiet: bool,
    verbose: bool,
    /// On GitHub Actions, the folder that annotations' paths start from.
    annotations_root: Option<PathBuf>,
    generate_command: String,
}

impl Terminal {
    pub fn new(flags: &Flags, cwd: PathBuf) -> Self {
        let annotates =
            !flags.json && std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true");
        let annotations_root = annotates.then(|| workspace_root(&cwd).to_owned());
        let words = [shell::PROGRAM, "generate"].map(str::to_owned).into_iter().chain(flags.repeated());
        let Flags { json, quiet, verbose, .. } = *flags;
        Self { cwd, json, quiet, verbose, annotations_root, generate_command: shell::line(words) }
    }

    /// The command that brings outputs up to date, with this run's flags.
    pub fn generate_command(&self) -> &str {
        &self.generate_command
    }

    pub fn cwd(&self) -> &Path {
        &self.cwd
    }

    /// A path from the working folder.
    pub fn relative(&self, path: &Path) -> String {
        paths::relative(&self.cwd, path)
    }

    /// The same, safe to show on a terminal.
    pub fn show(&self, path: &Path) -> String {
        render::printable(&self.relative(path)).into_owned()
    }

    pub fn shows_status(&self) -> bool {
        !self.json && !self.quiet
    }

    /// What a command was asked for, exactly as given.
    pub fn print(&self, text: &str) {
        drop(std::io::stdout().lock().write_all(text.as_bytes()));
    }

    /// A result that holds styles, which even `--quiet` shows.
    pub fn show_styled(&self, text: &str) {
        drop(anstream::stdout().write_all(text.as_bytes()));
    }

    /// A line for people, which may hold styles.
    pub fn status(&self, line: &str) {
        if self.shows_status() {
            drop(anstream::stdout().write_all(format!("{line}\n").as_bytes()));
        }
    }

    /// What to do about the failures that were just shown.
    pub fn help(&self, advice: &str) {
        if !self.json {
            drop(anstream::stderr().write_all(render::help(advice).as_bytes()));
        }
    }

    /// An event, under `--json`.
    pub fn event(&self, event: impl FnOnce() -> Value) {
        if self.json {
            self.print(&format!("{}\n", event()));
        }
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic) {
        let message = paths::shorten(&self.cwd, &diagnostic.message);
        let location = if let Place::Line(location) = &diagnostic.place { Some(location) } else { None };
        self.event(|| {
            let message = diagnostic.label.as_ref().map_or_else(
                || message.clone(),
                |label| format!("{message} ({})", paths::shorten(&self.cwd, label)),
            );
            json!({
                "event": render::severity(diagnostic),
                "path": diagnostic.path().map(|path| self.relative(path)),
                "line": location.map(|location| location.line),
                "column": location.map(|location| location.column),
                "message": message,
            })
        });
        if !self.json && (diagnostic.is_error() || !self.quiet) {
            drop(anstream::stderr().write_all(render::for_people(diagnostic, &self.cwd).as_bytes()));
            self.annotate(diagnostic);
        }
    }

    /// A build's events, without the summary line.
    pub fn report(&self, report: &Report) {
        self.list("written", &report.written);
        self.list("removed", &report.removed);
        self.problems(report);
        self.done(report);
    }

    /// A build's outdated outputs, errors and warnings.
    pub fn problems(&self, report: &Report) {
        for (index, outdated) in report.outdated.iter().enumerate() {
            self.outdated(outdated, self.verbose || index < MOST_LISTED);
        }
        let most = if self.json || self.verbose { usize::MAX } else { MOST_LISTED };
        // Errors come last, so that they stay on the screen.
        for (severity, is_error) in [("warning", false), ("error", true)] {
            let mut diagnostics = report.diagnostics.iter().filter(|it| it.is_error() == is_error);
            diagnostics.by_ref().take(most).for_each(|diagnostic| self.diagnostic(diagnostic));
            let rest = diagnostics.count();
            if rest > 0 && (is_error || !self.quiet) {
                self.help(&format!("`--verbose` shows {}", count(rest, &format!("more {severity}"))));
            }
        }
    }

    /// The last event, under `--json`.
    pub fn done(&self, report: &Report) {
        self.event(|| {
            json!({
                "event": "done",
                "targets": report.targets,
                "regenerated": report.regenerated.len(),
                "written": report.written.len(),
                "failed": report.failed,
                "ms": report.elapsed.as_millis() as u64,
            })
        });
    }

    fn list(&self, event: &str, files: &[PathBuf]) {
        files.iter().for_each(|path| self.event(|| json!({ "event": event, "path": self.relative(path) })));
        let (named, rest) =
            files.split_at(if self.verbose { files.len() } else { files.len().min(MOST_LISTED) });
        named.iter().for_each(|path| self.status(&format!("{NOTICE}{event}{NOTICE:#} {}", self.show(path))));
        if !rest.is_empty() {
            self.status(&format!("{DIM}… and {} more{DIM:#}", rest.len()));
        }
    }

    fn outdated(&self, outdated: &Outdated, with_diff: bool) {
        self.event(|| json!({ "event": "outdated", "path": self.relative(&outdated.path) }));
        if self.json {
            return;
        }
        let (remark, diff) = match (&outdated.found, &outdated.expected) {
            (_, None) => (": no target claims it now", None),
            (None, _) => (": it is missing", None),
            (Some(found), Some(expected)) => (
                "",
                (with_diff && !self.quiet).then(|| match outdated.values() {
                    Some((old, new)) => diff::by_value(&old, &new, self.verbose),
                    None => diff::unified(&found.content, &expected.content, self.verbose),
                }),
            ),
        };
        let path = self.show(&outdated.path);
        let text = format!("{FAILURE}outdated{FAILURE:#} {path}{remark}\n{}", diff.unwrap_or_default());
        drop(anstream::stdout().write_all(text.as_bytes()));
        let message = format!("{path} is outdated{remark}. Run `{}`.", self.generate_command);
        self.annotate(&Diagnostic::new(Kind::Outdated, message).in_file(&outdated.path));
    }

    /// On stderr, which the runner reads too, so that stdout stays a command's result alone.
    pub fn annotate(&self, diagnostic: &Diagnostic) {
        if let Some(root) = &self.annotations_root {
            drop(
                std::io::stderr().write_all(
                    render::annotation(diagnostic, &paths::shorten(&self.cwd, &diagnostic.message), root)
                        .as_bytes(),
                ),
            );
        }
    }
}

/// By `NO_COLOR`, `CLICOLOR_FORCE` and whether the stream is a terminal.
pub fn wants_colour(stream: &impl RawStream) -> bool {
    AutoStream::choice(stream) != ColorChoice::Never
}

/// `1 target`, `2 targets`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn duration(elapsed: Duration) -> String {
    match elapsed.as_millis() {
        millis @ ..1000 => format!("{} ms", millis.max(1)),
        _ => format!("{:.1} s", elapsed.as_secs_f64()),
    }
}
