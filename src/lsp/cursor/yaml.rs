//! Reads YAML whose current line is half typed, by completing that line and calling the real parser.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::Value;

use super::{MARK, Word, closing_quote, unquoted};
use crate::data::{Document, Syntax};
use crate::files::Text;
use crate::lsp::positions::line_around;

pub fn read(text: &str, offset: usize) -> Option<(Value, Word)> {
    let line = line_around(text, offset);
    let word = word_at(&text[line.clone()], offset - line.start)?;
    let range = line.start + word.start..line.start + word.end;
    let has_colon = starts_with_indicator(text[range.end..line.end].trim_start(), ':');
    let is_value = text[line.start..range.start].trim_end().ends_with(':');
    let mark = match (has_colon, is_value) {
        (true, _) => MARK.to_owned(),
        (false, true) => format!(" {MARK}"),
        (false, false) => format!("{MARK}: "),
    };
    // A later line may be broken too, and only the earlier ones are needed for the path.
    let data = [text.len(), line.end].into_iter().find_map(|end| {
        let marked = [&text[..range.start], &mark, &text[range.end..end]].concat();
        let marked = Text::decode(PathBuf::new(), marked.into_bytes()).ok()?;
        Some(Document::parse_as(Arc::new(marked), Syntax::Yaml).ok()?.value)
    })?;
    Some((data, Word { text: unquoted(&text[range.clone()]), range, has_colon }))
}

/// Whether the text starts with a `:` or a `-` that is no part of a word.
fn starts_with_indicator(text: &str, sign: char) -> bool {
    text.strip_prefix(sign).is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '\t']))
}

/// The key or the scalar at an offset in a line, which may be empty. None in a comment.
fn word_at(line: &str, offset: usize) -> Option<Range<usize>> {
    let mut start = 0;
    loop {
        let rest = line[start..].trim_start_matches([' ', '\t', '\u{FEFF}']);
        start = line.len() - rest.len();
        let is_sign = rest.starts_with(['{', '}', '[', ']', ','])
            || starts_with_indicator(rest, ':')
            || starts_with_indicator(rest, '-');
        if offset < start || offset == start && (is_sign || rest.is_empty() || rest.starts_with('#')) {
            return Some(offset..offset);
        }
        let length = match rest.chars().next()? {
            '#' => return None,
            _ if is_sign => 1,
            '"' | '\'' => closing_quote(rest).unwrap_or(rest.len()),
            _ => plain_length(rest),
        };
        if !is_sign && offset <= start + length {
            return Some(start..start + length);
        }
        start += length;
    }
}

/// Commas and brackets end a word only between brackets. Elsewhere they are rare in a key or an enum's value.
fn plain_length(rest: &str) -> usize {
    let ends = |&(at, character): &(usize, char)| {
        matches!(character, ',' | ']' | '}')
            || starts_with_indicator(&rest[at..], ':')
            || rest[at..].starts_with(" #")
    };
    let end = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
    rest[..end].trim_end_matches([' ', '\t']).len()
}
