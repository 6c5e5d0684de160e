//! Converts between offsets in a text and the protocol's positions.
//!
//! The protocol counts a column in UTF-16 units, so an emoji is two. A line ends with LF, CRLF or CR.

use gen_lsp_types::{Position, Range};

use crate::diagnostic::Location;

pub fn utf16_length(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

/// The offset of each line.
fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes());
    std::iter::once(0).chain(ends.filter(|&at| !text[at..].starts_with("\r\n")).map(|at| at + 1))
}

/// The line that holds an offset, without its line end.
pub fn line_around(text: &str, offset: usize) -> std::ops::Range<usize> {
    let start = text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    start..text[offset..].find(['\n', '\r']).map_or(text.len(), |at| offset + at)
}

/// A position past the end of its line, or of the text, stands for that end.
pub fn offset_of(text: &str, position: Position) -> usize {
    let Some(start) = line_starts(text).nth(position.line as usize) else { return text.len() };
    let (line, mut units) = (line_around(text, start), 0);
    let found = text[line.clone()].char_indices().find(|(_, character)| {
        units += character.len_utf16();
        units > position.character as usize
    });
    found.map_or(line.end, |(at, _)| start + at)
}

pub fn range_of(text: &str, bytes: &std::ops::Range<usize>) -> Range {
    let position = |offset: usize| {
        let starts = line_starts(text).take_while(|&start| start <= offset);
        let (line, start) = starts.enumerate().last().unwrap_or_default();
        Position { line: line as u32, character: utf16_length(&text[start..offset]) }
    };
    Range { start: position(bytes.start), end: position(bytes.end) }
}

/// `whole_text` gives the text of the file. It is called only if the excerpt lacks the start of a long line.
pub fn range_at<T: AsRef<str>>(location: &Location, whole_text: impl FnOnce() -> Option<T>) -> Range {
    let Location { line, column, excerpt, highlight, .. } = location;
    let (line, characters) = (line.saturating_sub(1), column.saturating_sub(1));
    let before = excerpt.get(..highlight.start).filter(|before| before.chars().count() == characters);
    let start = before.map(utf16_length).or_else(|| {
        let text = whole_text()?;
        let rest = &text.as_ref()[line_starts(text.as_ref()).nth(line)?..];
        Some(rest.chars().take(characters).map(char::len_utf16).sum::<usize>() as u32)
    });
    let start = start.unwrap_or(characters as u32);
    let end = start + utf16_length(excerpt.get(highlight.clone()).unwrap_or_default());
    let position = |character| Position { line: line as u32, character };
    Range { start: position(start), end: position(end) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::Text;

    #[test]
    fn columns_count_utf16_units_after_any_line_end() {
        let text = "a\r\n🚀é b\rc\n";
        for (line, character, offset) in [(0, 1, 1), (1, 0, 3), (1, 2, 7), (1, 4, 10), (2, 0, 12), (3, 0, 14)]
        {
            assert_eq!(offset_of(text, Position { line, character }), offset);
            assert_eq!(range_of(text, &(0..offset)).end, Position { line, character });
        }
        // Past the end of a line, inside an emoji, and past the last line.
        for (line, character, offset) in [(0, 9, 1), (1, 1, 3), (9, 0, 14)] {
            assert_eq!(offset_of(text, Position { line, character }), offset);
        }
    }

    #[test]
    fn a_place_far_along_a_line_keeps_its_column() {
        for count in [1, 1000] {
            let text = Text::new("a".into(), format!("\n{}two", "🚀".repeat(count)));
            let location = text.locate(1 + 4 * count..4 + 4 * count);
            let Range { start, end } = range_at(&location, || Some(&text.content));
            assert_eq!(
                (start.line, start.character, end.character),
                (1, 2 * count as u32, 2 * count as u32 + 3)
            );
        }
    }
}
