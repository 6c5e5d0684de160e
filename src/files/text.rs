//! Decodes a file, so that UTF-16, a byte-order mark or CRLF gives the same text as plain UTF-8 with LF.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::Digest;
use crate::diagnostic::{Diagnostic, Kind, Location, Result};

/// How many bytes of a long line are shown on each side of a fault.
const EXCERPT_REACH: usize = 160;

/// How far apart the known positions in a text are, in bytes.
const MILESTONE_BYTES: usize = 2048;

/// A file's text. Text that was read has no byte-order mark, and LF for every line end. Generated text is
/// kept exactly as it will be written.
#[derive(Debug)]
pub struct Text {
    pub path: PathBuf,
    pub content: String,
    /// Of the bytes that `content` was decoded from.
    pub digest: Digest,
    /// So that each of many messages about a long text does not count its lines from the start.
    milestones: OnceLock<Box<[Position]>>,
}

/// An offset in a text, with how many lines lie before it, and how many characters on its line.
#[derive(Clone, Copy, Debug, Default)]
struct Position {
    offset: usize,
    line: usize,
    column: usize,
}

impl Position {
    fn advanced(self, content: &str, offset: usize) -> Self {
        let between = &content[self.offset..offset];
        let line = self.line + memchr::memchr_iter(b'\n', between.as_bytes()).count();
        let (before, rest) = between.rsplit_once('\n').map_or((self.column, between), |(_, rest)| (0, rest));
        Self { offset, line, column: before + rest.chars().count() }
    }
}

impl Text {
    /// Text that was made in memory.
    pub fn new(path: PathBuf, mut content: String) -> Self {
        content.shrink_to_fit();
        let digest = Digest::of_file(content.as_bytes());
        Self::with_digest(path, content, digest)
    }

    fn with_digest(path: PathBuf, content: String, digest: Digest) -> Self {
        Self { path, content, digest, milestones: OnceLock::new() }
    }

    /// Reads UTF-8, or UTF-16 of either byte order.
    pub fn decode(path: PathBuf, bytes: Vec<u8>) -> Result<Self> {
        let digest = Digest::of_file(&bytes);
        Self::decode_hashed(path, bytes, digest)
    }

    pub(super) fn decode_hashed(path: PathBuf, bytes: Vec<u8>, digest: Digest) -> Result<Self> {
        let decoded = match bytes[..] {
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => from_utf16(&bytes, u16::from_le_bytes),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => from_utf16(&bytes, u16::from_be_bytes),
            _ => from_utf8(bytes),
        };
        let content = decoded.map_err(|valid| {
            let end = valid.len();
            Diagnostic::new(Kind::Read, format!("{} is not valid UTF-8 or UTF-16", path.display()))
                .at(Self::new(path.clone(), valid + "\u{FFFD}").locate(end..end + 3))
                .help("save the file as UTF-8")
        })?;
        Ok(Self::with_digest(path, cleaned(&content).unwrap_or(content), digest))
    }

    /// The text that writing this to a file and reading it again would give.
    pub(super) fn read_back(self: Arc<Self>) -> Arc<Self> {
        match cleaned(&self.content) {
            Some(content) => Arc::new(Self::with_digest(self.path.clone(), content, self.digest)),
            None => self,
        }
    }

    /// Where a range of bytes of `content` is.
    pub fn locate(&self, range: Range<usize>) -> Location {
        let content = &self.content;
        let start = content.floor_char_boundary(range.start);
        let from = content.floor_char_boundary(start.saturating_sub(EXCERPT_REACH));
        let from = content[from..start].rfind('\n').map_or(from, |at| from + at + 1);
        let to = content.floor_char_boundary(start + EXCERPT_REACH);
        let to = content[start..to].find('\n').map_or(to, |at| start + at);
        let Position { line, column, .. } = self.milestone_before(start).advanced(content, start);
        Location {
            path: self.path.clone(),
            line: line + 1,
            column: column + 1,
            excerpt: content[from..to].to_owned(),
            highlight: start - from..content.floor_char_boundary(range.end.clamp(start, to)) - from,
        }
    }

    fn milestone_before(&self, offset: usize) -> Position {
        let all = || {
            let (content, mut last) = (&self.content, Position::default());
            let next = |offset| {
                last = last.advanced(content, content.floor_char_boundary(offset));
                last
            };
            (0..=content.len()).step_by(MILESTONE_BYTES).map(next).collect()
        };
        self.milestones.get_or_init(all)[offset / MILESTONE_BYTES]
    }
}

/// None if it has no byte-order mark and no CR.
fn cleaned(content: &str) -> Option<String> {
    let bare = content.strip_prefix('\u{FEFF}').unwrap_or(content);
    (bare.len() < content.len() || bare.contains('\r'))
        .then(|| bare.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The error is the text before the fault.
fn from_utf8(bytes: Vec<u8>) -> Result<String, String> {
    String::from_utf8(bytes).map_err(|error| {
        String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()]).into_owned()
    })
}

/// The error is the text before the fault.
fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        let Ok(character) = character else { return Err(text) };
        text.push(character);
    }
    if rest.is_empty() { Ok(text) } else { Err(text) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: impl IntoIterator<Item = u8>) -> Result<String> {
        Text::decode("a".into(), bytes.into_iter().collect()).map(|text| text.content)
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        for saved in ["a\r\né🚀\rb", "\u{FEFF}a\né🚀\nb"] {
            let little = decode(saved.encode_utf16().flat_map(u16::to_le_bytes));
            let big = decode(saved.encode_utf16().flat_map(u16::to_be_bytes));
            assert_eq!([decode(saved.bytes()), little, big].map(Result::unwrap), ["a\né🚀\nb"; 3]);
        }
    }

    #[test]
    fn bytes_that_are_no_text_are_refused() {
        for bytes in [&b"a\n\xE9"[..], b"\xFF\xFEa\0b", b"\xFF\xFE\0\xD8a\0"] {
            assert!(decode(bytes.iter().copied()).unwrap_err().message.contains("not valid UTF-8"));
        }
    }

    #[test]
    fn every_offset_of_a_long_text_has_its_line_and_column() {
        let content = format!("{}{}\n", "é🚀\n\nab".repeat(500), "ü€".repeat(1500));
        let text = Text::new("a".into(), content.clone());
        let (mut line, mut column) = (1, 1);
        for (offset, character) in content.char_indices() {
            let found = text.locate(offset..offset);
            assert_eq!((found.line, found.column), (line, column), "at {offset}");
            (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
    }

    #[test]
    fn a_column_counts_characters_and_a_long_line_is_cut() {
        let text = Text::new("a".into(), format!("one\n{0}two{0}", "é".repeat(1000)));
        let Location { line, column, excerpt, highlight, .. } = text.locate(2004..2007);
        assert_eq!((line, column, &excerpt[highlight]), (2, 1001, "two"));
        assert!(excerpt.len() <= 2 * EXCERPT_REACH);
    }
}
