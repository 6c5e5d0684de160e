//! `watch`: its options, and one line for each build.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::arguments::Flags;
use super::build::summarise;
use super::progress::with_progress;
use super::style::{DIM, FAILURE, SUCCESS};
use super::terminal::{Terminal, count, duration};
use super::{parent, signals};
use crate::build::{Mode, Report};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::watch::{Polling, Watch};

#[derive(clap::Args)]
pub struct PollingFlags {
    /// Look for changes on a timer, for containers and network drives that give no file events
    #[arg(long, env = "SCHEMA_AUTOGEN_POLL", value_parser = clap::builder::FalseyValueParser::new())]
    poll: bool,
    /// The milliseconds between two polls
    #[arg(long, value_name = "MS", env = "SCHEMA_AUTOGEN_POLL_INTERVAL", default_value_t = 500)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=3_600_000))]
    poll_interval: u64,
}

impl PollingFlags {
    pub fn polling(&self) -> Polling {
        Polling { is_forced: self.poll, interval: Duration::from_millis(self.poll_interval) }
    }
}

pub fn run(arguments: PollingFlags, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    let options = flags.build_options(terminal.cwd())?;
    let mut watch = Watch::new(options, arguments.polling())?;
    parent::follow(watch.stopper());
    signals::listen(watch.stopper())
        .map_err(|error| Diagnostic::new(Kind::Fatal, format!("cannot listen for signals: {error}")))?;
    let (mut last, _) = with_progress(terminal, |progress| watch.build(progress));
    terminal.report(&last);
    summarise(&last, Mode::Generate, terminal);
    terminal.status(&format!("{DIM}Watching for changes. Ctrl-C stops.{DIM:#}"));

    while watch.wait() {
        let (report, events) = with_progress(terminal, |progress| watch.build(progress));
        if report.idle {
            terminal.problems(&report);
            continue;
        }
        if !repeats_a_failure(&report, &last, &events) {
            if flags.json || flags.verbose {
                terminal.report(&report);
            }
            if !flags.json && !is_uneventful(&report, &last) {
                show(&report, &events, flags, terminal);
            }
        }
        last = report;
    }
    watch.finish();
    Ok(0)
}

/// An output that cannot be written looks changed to every build, so each poll tries it again.
fn repeats_a_failure(report: &Report, last: &Report, events: &BTreeSet<PathBuf>) -> bool {
    report.failed > 0
        && changes_nothing(report, last)
        && report.changed.is_subset(&last.changed)
        && !report.changed.iter().any(|path| path.ancestors().any(|part| events.contains(part)))
}

/// Whether only a folder's listing changed, and to no effect, as when an editor puts a swap file there.
fn is_uneventful(report: &Report, last: &Report) -> bool {
    changes_nothing(report, last) && report.changed.iter().all(|path| path.is_dir())
}

fn changes_nothing(report: &Report, last: &Report) -> bool {
    let errors = |report: &Report| report.diagnostics.iter().filter(|it| it.is_error()).count();
    report.written.is_empty()
        && report.removed.is_empty()
        && report.diagnostics.is_subset(&last.diagnostics)
        && errors(report) == errors(last)
}

fn show(report: &Report, events: &BTreeSet<PathBuf>, flags: &Flags, terminal: &Terminal) {
    if !flags.verbose {
        terminal.problems(report);
    }
    let name = |files: &[PathBuf]| match files {
        [only] => terminal.show(only),
        _ => count(files.len(), "output"),
    };
    let mut outcomes = Vec::new();
    for (verb, files) in [("wrote", &report.written), ("removed", &report.removed)] {
        outcomes.extend((!files.is_empty()).then(|| format!("{SUCCESS}{verb}{SUCCESS:#} {}", name(files))));
    }
    outcomes.extend((report.failed > 0).then(|| format!("{FAILURE}{} failed{FAILURE:#}", report.failed)));
    let outcome = if outcomes.is_empty() { "up to date".to_owned() } else { outcomes.join(", ") };
    let cause = match Vec::from_iter(causes(report, events))[..] {
        [] => "Something".to_owned(),
        [only] => terminal.show(only),
        [first, ref others @ ..] => format!("{} and {} more", terminal.show(first), others.len()),
    };
    terminal.status(&format!("{cause} changed: {outcome} {DIM}({}){DIM:#}", duration(report.elapsed)));
}

/// What changed. A folder stands for the names in it that came or went, where events name them.
fn causes<'a>(report: &'a Report, events: &'a BTreeSet<PathBuf>) -> BTreeSet<&'a Path> {
    let mut causes: BTreeSet<&Path> = report.changed.iter().map(PathBuf::as_path).collect();
    for event in events {
        if let Some(folder) = event.parent().filter(|folder| report.changed.contains(*folder)) {
            causes.remove(folder);
            causes.insert(event);
        }
    }
    // Leave out an editor's temporary file, which is gone by now.
    if causes.iter().any(|path| report.changed.contains(*path)) {
        causes.retain(|path| report.changed.contains(*path) || path.exists());
    }
    causes
}
