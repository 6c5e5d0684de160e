//! The difference between an output and what it should be.

use std::time::Duration;

use anstyle::Style;
use similar::{ChangeTag, TextDiff};

use super::render::printable;
use super::style::{DIM, FAILURE, SUCCESS};

const MOST_LINES: usize = 60;
const MOST_COLUMNS: usize = 200;

/// After this long the diff is still right, but may be longer than it need be.
const PATIENCE: Duration = Duration::from_millis(500);

/// A unified diff with styles, cut short unless it is wanted `whole`.
pub fn unified(found: &str, expected: &str, whole: bool) -> String {
    if found == expected {
        return format!("{DIM}the text is the same, but it is not saved as plain UTF-8{DIM:#}\n\n");
    }
    let diff = TextDiff::configure().timeout(PATIENCE).diff_lines(found, expected);
    let mut lines = Vec::new();
    for hunk in diff.unified_diff().iter_hunks() {
        lines.push(format!("{DIM}{}{DIM:#}\n", hunk.header()));
        for change in hunk.iter_changes() {
            let style = match change.tag() {
                ChangeTag::Equal => Style::new(),
                ChangeTag::Delete => FAILURE,
                ChangeTag::Insert => SUCCESS,
            };
            let line = change.value().trim_end_matches('\n');
            let shown = if whole { line } else { &line[..line.floor_char_boundary(MOST_COLUMNS)] };
            let cut = if shown.len() < line.len() { "…" } else { "" };
            lines.push(format!("{style}{}{}{cut}{style:#}\n", change.tag(), printable(shown)));
            lines.extend(change.missing_newline().then(|| format!("{DIM}\\ no newline at the end{DIM:#}\n")));
        }
    }
    if !whole && lines.len() > MOST_LINES {
        let hidden = lines.drain(MOST_LINES..).count();
        lines.push(format!("{DIM}… and {hidden} more lines, which --verbose shows{DIM:#}\n"));
    }
    lines.concat() + "\n"
}
