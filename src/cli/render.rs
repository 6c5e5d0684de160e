//! A diagnostic as text: with its source line for people, or as an annotation for GitHub Actions.

use std::borrow::Cow;
use std::fmt::Write;
use std::path::Path;

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use super::style::{DIM, FAILURE, NOTICE};
use crate::diagnostic::{Diagnostic, Place};
use crate::files::paths;

const BOLD: Style = Style::new().bold();

pub fn severity(diagnostic: &Diagnostic) -> &'static str {
    if diagnostic.is_error() { "error" } else { "warning" }
}

/// With styles, which the stream drops if it takes none.
pub fn for_people(diagnostic: &Diagnostic, cwd: &Path) -> String {
    headed(severity(diagnostic), diagnostic, cwd) + "\n"
}

/// The same under another first word, and with no empty line after it.
pub fn headed(word: &str, diagnostic: &Diagnostic, cwd: &Path) -> String {
    let colour = if diagnostic.is_error() { FAILURE } else { AnsiColor::Yellow.on_default() }.bold();
    let prose = |text: &str| printable(&paths::shorten(cwd, text)).into_owned();
    let show = |path: &Path| printable(&paths::relative(cwd, path)).into_owned();
    let message = prose(&diagnostic.message);
    let label = diagnostic.label.as_deref().map(|label| format!(" {}", prose(label))).unwrap_or_default();
    let mut text = format!("{colour}{word}{colour:#}{BOLD}: {message}{BOLD:#}\n");
    match &diagnostic.place {
        Place::Line(location) => {
            let (excerpt, line) = (&location.excerpt, location.line);
            let width = |part: Option<&str>| printable(part.unwrap_or_default()).width();
            let indent = " ".repeat(width(excerpt.get(..location.highlight.start)));
            let carets = "^".repeat(width(excerpt.get(location.highlight.clone())).max(1));
            let gutter = " ".repeat(line.to_string().len());
            let _ =
                writeln!(text, "{gutter} {DIM}┌─{DIM:#} {}:{line}:{}", show(&location.path), location.column);
            let _ = writeln!(text, "{DIM}{line} │{DIM:#} {}", printable(excerpt));
            let _ = writeln!(text, "{gutter} {DIM}│{DIM:#} {indent}{colour}{carets}{label}{colour:#}");
        }
        Place::File(path) if !label.is_empty() || !message.contains(&show(path)) => {
            let _ = writeln!(text, "  {DIM}┌─{DIM:#} {}{label}", show(path));
        }
        Place::File(_) | Place::Nowhere => {}
    }
    text.extend(diagnostic.help.as_deref().map(|advice| help(&prose(advice))));
    text
}

pub fn help(advice: &str) -> String {
    format!("{NOTICE}help{NOTICE:#}: {advice}\n")
}

/// A workflow command that marks the line in a pull request.
pub fn annotation(diagnostic: &Diagnostic, message: &str, root: &Path) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let mut properties = String::from("title=schema-autogen");
    if let Some(path) = diagnostic.path() {
        let _ = write!(
            properties,
            ",file={}",
            data(&paths::relative(root, path)).replace(':', "%3A").replace(',', "%2C")
        );
    }
    if let Place::Line(location) = &diagnostic.place {
        let _ = write!(properties, ",line={},col={}", location.line, location.column);
    }
    format!("::{} {properties}::{}\n", severity(diagnostic), data(message))
}

/// Text from a file, without control characters. Lines after the first are indented.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let spaced = text.replace('\t', "    ").replace('\n', "\n  ");
    spaced.replace(|character: char| character.is_control() && character != '\n', "\u{FFFD}").into()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn control_characters_never_reach_the_terminal() {
        assert_eq!(printable("a\x1b[2J\tb\nc"), "a\u{FFFD}[2J    b\n  c");
    }
}
