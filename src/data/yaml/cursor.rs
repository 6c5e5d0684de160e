//! A position in YAML text that knows the indentation of its line, and moves over white space.

use std::ops::Range;

use crate::data::nodes::Fault;

/// The indentation of a line, or of the collection around a node. The root's parent is at [`OUTSIDE`].
pub(super) type Level = isize;

/// Less than any indentation, so that the end of the document ends every collection.
pub(super) const OUTSIDE: Level = -1;

/// The text has LF for every line end.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub text: &'a str,
    pub at: usize,
    pub line_start: usize,
    /// The spaces that start the line. A tab is never indentation.
    pub indent: usize,
    /// Where the white space that starts the line ends.
    line_content: usize,
}

pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n')
}

pub(super) fn is_flow_indicator(byte: u8) -> bool {
    matches!(byte, b',' | b'[' | b']' | b'{' | b'}')
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut cursor = Self { text, at: 0, line_start: 0, indent: 0, line_content: 0 };
        cursor.start_line(0);
        cursor
    }

    /// Beyond the end of the text, every byte is a line end.
    pub fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(b'\n')
    }

    pub fn peek(&self) -> u8 {
        self.byte(self.at)
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    pub fn is_at_end(&self) -> bool {
        self.at == self.text.len()
    }

    /// Whether `-`, `?` or `:` is here with white space after it. Otherwise they are ordinary text.
    pub fn is_at_indicator(&self, indicator: u8) -> bool {
        self.peek() == indicator && is_blank(self.byte(self.at + 1))
    }

    /// The same between brackets, where a comma or a bracket may follow too.
    pub fn is_at_flow_indicator(&self, indicator: u8) -> bool {
        let next = self.byte(self.at + 1);
        self.peek() == indicator && (is_blank(next) || is_flow_indicator(next))
    }

    /// Whether `---` or `...` is here, which starts or ends a document.
    pub fn is_at_marker(&self, marker: &[u8; 3]) -> bool {
        self.at == self.line_start && self.rest().starts_with(marker) && is_blank(self.byte(self.at + 3))
    }

    pub fn is_first_on_line(&self) -> bool {
        self.at == self.line_content || self.is_at_end()
    }

    pub fn level(&self) -> Level {
        let is_outside = self.is_at_end() || self.is_at_marker(b"---") || self.is_at_marker(b"...");
        if is_outside { OUTSIDE } else { self.indent as Level }
    }

    pub fn line_end(&self) -> usize {
        memchr::memchr(b'\n', self.rest()).map_or(self.text.len(), |length| self.at + length)
    }

    /// Moves to the first content of the line that starts at `start`.
    pub fn start_line(&mut self, start: usize) {
        self.line_start = start.min(self.text.len());
        self.at = self.line_start;
        self.indent = self.rest().iter().take_while(|byte| **byte == b' ').count();
        self.at += self.indent;
        self.skip_spaces();
        self.line_content = self.at;
    }

    pub fn skip_spaces(&mut self) {
        while matches!(self.peek(), b' ' | b'\t') {
            self.at += 1;
        }
    }

    /// Skips white space, and gives the number of line ends in it.
    pub fn skip_line_ends(&mut self) -> usize {
        self.skip_spaces();
        let mut count = 0;
        while self.peek() == b'\n' && !self.is_at_end() {
            self.start_line(self.at + 1);
            count += 1;
        }
        count
    }

    /// Skips white space and comments.
    pub fn skip(&mut self) {
        self.skip_line_ends();
        while self.peek() == b'#' {
            self.at = self.line_end();
            self.skip_line_ends();
        }
    }

    /// Takes the text before the first byte that `ends` it, which a line end must.
    pub fn take_until(&mut self, ends: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at;
        while !ends(self.peek()) {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    pub fn here(&self) -> Range<usize> {
        self.at..self.at + 1
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::invalid(cause, self.here())
    }
}
