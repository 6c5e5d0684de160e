//! Decodes a file, so that UTF-16, a byte-order mark or CRLF gives the same text as plain UTF-8 with LF.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::Digest;
use crate::diagnostic::{Diagnostic, Kind, Location, Result};

/// How many bytes of a long line are shown on each side of a fault.
const EXCERPT_REACH: usize = 160;

/// A file's text. Text that was read has no byte-order mark, and LF for every line end. Generated text is
/// kept exactly as it will be written.
#[derive(Debug)]
pub struct Text {
    pub path: PathBuf,
    pub content: String,
    /// Of the bytes that `content` was decoded from.
    pub digest: Digest,
}

impl Text {
    /// Text that was made in memory.
    pub fn new(path: PathBuf, mut content: String) -> Self {
        content.shrink_to_fit();
        Self { path, digest: Digest::of_file(content.as_bytes()), content }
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
        Ok(Self { content: cleaned(&content).unwrap_or(content), path, digest })
    }

    /// The text that writing this to a file and reading it again would give.
    pub(super) fn read_back(self: Arc<Self>) -> Arc<Self> {
        match cleaned(&self.content) {
            Some(content) => Arc::new(Self { path: self.path.clone(), content, digest: self.digest }),
            None => self,
        }
    }

    /// Where a range of bytes of `content` is.
    pub fn locate(&self, range: Range<usize>) -> Location {
        let content = &self.content;
        let start = content.floor_char_boundary(range.start);
        let line_start = content[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = content[start..].find('\n').map_or(content.len(), |at| start + at);
        let from = content.floor_char_boundary(line_start.max(start.saturating_sub(EXCERPT_REACH)));
        let to = content.floor_char_boundary(line_end.min(start + EXCERPT_REACH));
        Location {
            path: self.path.clone(),
            line: memchr::memchr_iter(b'\n', &content.as_bytes()[..start]).count() + 1,
            column: content[line_start..start].chars().count() + 1,
            excerpt: content[from..to].to_owned(),
            highlight: start - from..content.floor_char_boundary(range.end.clamp(start, to)) - from,
        }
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
    fn a_column_counts_characters_and_a_long_line_is_cut() {
        let text = Text::new("a".into(), format!("one\n{0}two{0}", "é".repeat(1000)));
        let Location { line, column, excerpt, highlight, .. } = text.locate(2004..2007);
        assert_eq!((line, column, &excerpt[highlight]), (2, 1001, "two"));
        assert!(excerpt.len() <= 2 * EXCERPT_REACH);
    }
}
