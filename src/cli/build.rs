//! `generate`, `test` and `clean`: one build, and a summary of it.

use super::arguments::Flags;
use super::progress::with_progress;
use super::render::printable;
use super::style::{FAILURE, SUCCESS};
use super::terminal::{Terminal, count, duration};
use crate::build::{Mode, Report};
use crate::diagnostic::Result;
use crate::files::Disk;
use crate::session::Session;

pub fn run(mode: Mode, flags: &Flags, terminal: &Terminal) -> Result<u8> {
    let mut session = Session::new(flags.build_options(terminal.cwd())?, Disk)?;
    let report = with_progress(terminal, |progress| session.build(mode, progress));
    terminal.report(&report);
    if !report.outdated.is_empty() {
        terminal.help(&printable(&format!(
            "run `{}` to bring the outputs up to date",
            terminal.generate_command()
        )));
    }
    summarise(&report, mode, terminal);
    session.save();
    session.leak();
    Ok(report.exit_code())
}

/// The last line of a build.
pub fn summarise(report: &Report, mode: Mode, terminal: &Terminal) {
    if report.configs == 0 && report.exit_code() == 0 {
        // The build has warned of that.
        return;
    }
    let figures = [
        (report.written.len(), "written"),
        (report.removed.len(), "removed"),
        (report.outdated.len(), "outdated"),
        (report.failed, "failed"),
    ];
    let figures: Vec<_> = figures
        .iter()
        .filter(|(figure, _)| *figure > 0)
        .map(|(figure, what)| format!("{figure} {what}"))
        .collect();
    let outcome = match (figures.is_empty(), mode) {
        (true, Mode::Clean) => "nothing to remove".to_owned(),
        (true, _) => "up to date".to_owned(),
        (false, _) => figures.join(", "),
    };
    let style = if report.exit_code() == 0 { SUCCESS } else { FAILURE };
    terminal.status(&format!(
        "{}: {style}{outcome}{style:#} ({})",
        count(report.targets, "target"),
        duration(report.elapsed)
    ));
}
