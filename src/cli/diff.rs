//! The difference between an output and what it should be.

use std::time::Duration;

use anstyle::Style;
use serde_json::Value;
use similar::{ChangeTag, TextDiff};

use super::render::printable;
use super::style::{DIM, FAILURE, SUCCESS};
use crate::data::by_value::{Difference, differences};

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
            lines.push(line(change.tag(), change.value().trim_end_matches('\n'), whole));
            lines.extend(change.missing_newline().then(|| format!("{DIM}\\ no newline at the end{DIM:#}\n")));
        }
    }
    joined(lines, whole)
}

/// Each value that differs, after its JSON pointer.
pub fn by_value(found: &Value, expected: &Value, whole: bool) -> String {
    let mut lines = Vec::new();
    for Difference { pointer, old, new } in differences(found, expected) {
        for (tag, value) in [(ChangeTag::Delete, old), (ChangeTag::Insert, new)] {
            lines.extend(value.map(|value| line(tag, &format!("{pointer}: {value}"), whole)));
        }
    }
    joined(lines, whole)
}

fn line(tag: ChangeTag, text: &str, whole: bool) -> String {
    let style = match tag {
        ChangeTag::Equal => Style::new(),
        ChangeTag::Delete => FAILURE,
        ChangeTag::Insert => SUCCESS,
    };
    let shown = if whole { text } else { &text[..text.floor_char_boundary(MOST_COLUMNS)] };
    let cut = if shown.len() < text.len() { "…" } else { "" };
    format!("{style}{tag}{}{cut}{style:#}\n", printable(shown))
}

fn joined(mut lines: Vec<String>, whole: bool) -> String {
    if !whole && lines.len() > MOST_LINES {
        let hidden = lines.drain(MOST_LINES..).count();
        lines.push(format!("{DIM}… and {hidden} more lines, which --verbose shows{DIM:#}\n"));
    }
    lines.concat() + "\n"
}
