//! Reads the text of a scalar in each of YAML's styles: plain, quoted, and the blocks `|` and `>`.
//!
//! Nearly all scalars are one line without escapes. Those are borrowed from the file.

use std::borrow::Cow;
use std::iter::repeat_n;

use super::cursor::{Cursor, Level, OUTSIDE, is_blank, is_flow_indicator};
use crate::data::nodes::Fault;

/// Joins two lines: one line end becomes a space, and each further one stays.
fn fold(text: &mut String, line_ends: usize) {
    if line_ends == 1 { text.push(' ') } else { text.extend(repeat_n('\n', line_ends - 1)) }
}

impl<'a> Cursor<'a> {
    /// Unquoted text, with the further lines that are indented more than `parent`.
    pub fn plain(&mut self, parent: Level, in_flow: bool) -> Cow<'a, str> {
        let mut text = Cow::Borrowed(self.plain_line(in_flow));
        loop {
            let mut next = *self;
            let line_ends = next.skip_line_ends();
            if line_ends == 0 || next.level() <= parent {
                return text;
            }
            let line = next.plain_line(in_flow);
            if line.is_empty() {
                return text;
            }
            fold(text.to_mut(), line_ends);
            text.to_mut().push_str(line);
            *self = next;
        }
    }

    fn plain_line(&mut self, in_flow: bool) -> &'a str {
        let start = self.at;
        loop {
            let length = match in_flow {
                true => {
                    self.rest().iter().position(|&byte| b"\n:#".contains(&byte) || is_flow_indicator(byte))
                }
                false => memchr::memchr3(b'\n', b':', b'#', self.rest()),
            };
            self.at += length.unwrap_or(self.rest().len());
            let ends = match self.peek() {
                b':' if in_flow => self.is_at_flow_indicator(b':'),
                b':' => self.is_at_indicator(b':'),
                b'#' => self.at == start || is_blank(self.byte(self.at - 1)),
                _ => true,
            };
            if ends {
                let line = self.text[start..self.at].trim_end_matches([' ', '\t']);
                self.at = start + line.len();
                return line;
            }
            self.at += 1;
        }
    }

    /// Text in single or double quotes. As in libyaml, its further lines may have any indentation.
    pub fn quoted(&mut self) -> Result<Cow<'a, str>, Fault> {
        let (quote, opener) = (self.peek(), self.here());
        let unclosed = || Fault::invalid("this quote is never closed", opener.clone());
        let escape = if quote == b'"' { b'\\' } else { quote };
        let mut text = String::new();
        self.at += 1;
        loop {
            let length = memchr::memchr3(quote, escape, b'\n', self.rest()).ok_or_else(unclosed)?;
            let part = &self.text[self.at..self.at + length];
            self.at += length;
            match (self.peek(), self.byte(self.at + 1)) {
                (b'\n', _) => {
                    text.push_str(part.trim_end_matches([' ', '\t']));
                    fold(&mut text, self.skip_line_ends());
                }
                (b'\\', b'\n') => {
                    text.push_str(part);
                    self.at += 1;
                    text.extend(repeat_n('\n', self.skip_line_ends().saturating_sub(1)));
                }
                (b'\\', _) => {
                    text.push_str(part);
                    text.push(self.escape()?);
                }
                (b'\'', b'\'') => {
                    text.extend([part, "'"]);
                    self.at += 2;
                }
                _ => {
                    self.at += 1;
                    return Ok(if text.is_empty() { part.into() } else { (text + part).into() });
                }
            }
            if self.level() == OUTSIDE {
                return Err(unclosed());
            }
        }
    }

    fn escape(&mut self) -> Result<char, Fault> {
        let (start, letter) = (self.at, self.byte(self.at + 1));
        self.at += 2;
        let character = match letter {
            b'0' => Some('\0'),
            b'a' => Some('\x07'),
            b'b' => Some('\x08'),
            b't' => Some('\t'),
            b'n' => Some('\n'),
            b'v' => Some('\x0B'),
            b'f' => Some('\x0C'),
            b'r' => Some('\r'),
            b'e' => Some('\x1B'),
            b'N' => Some('\u{85}'),
            b'_' => Some('\u{A0}'),
            b'L' => Some('\u{2028}'),
            b'P' => Some('\u{2029}'),
            b' ' | b'\t' | b'"' | b'/' | b'\\' => Some(letter.into()),
            b'x' => self.hexadecimal(2).and_then(char::from_u32),
            b'u' => self.utf16_escape(),
            b'U' => self.hexadecimal(8).and_then(char::from_u32),
            _ => None,
        };
        let cause =
            "this escape stands for no character (for a backslash, write `\\\\` or use single quotes)";
        character.ok_or_else(|| Fault::invalid(cause, start..self.at))
    }

    /// As in JSON, a surrogate pair such as `\uD83D\uDE80` is one character.
    fn utf16_escape(&mut self) -> Option<char> {
        let first = self.hexadecimal(4)?;
        if char::from_u32(first).is_some() || !self.rest().starts_with(b"\\u") {
            return char::from_u32(first);
        }
        self.at += 2;
        char::decode_utf16([first as u16, self.hexadecimal(4)? as u16]).next()?.ok()
    }

    fn hexadecimal(&mut self, length: usize) -> Option<u32> {
        let mut digits = self.rest().get(..length)?.iter();
        let number = digits.try_fold(0, |sum, digit| Some(sum * 16 + char::from(*digit).to_digit(16)?))?;
        self.at += length;
        Some(number)
    }

    /// A `|` or `>` block (section 8.1). The cursor ends on the first line after it.
    pub fn block(&mut self, parent: Level) -> Result<String, Fault> {
        let Header { is_folded, chomping, mut indent } = self.header(parent)?;
        let mut text = String::new();
        let mut line_ends = 0;
        // Without a number in the header, the widest of the empty lines at the start counts too.
        let mut least_indent = (parent + 1) as usize;
        // Whether the line before starts with white space, which keeps it from being folded.
        let mut was_indented = None;
        loop {
            self.start_line(self.at + 1);
            let end = self.line_end();
            let line = &self.text[self.line_start..end];
            let is_empty = line.len() == self.indent && indent.is_none_or(|indent| line.len() <= indent);
            least_indent = least_indent.max(self.indent);
            // Spaces at the very end of the file are a line only if the block has no other.
            if is_empty && (!self.is_at_end() || (line_ends == 0 && !line.is_empty())) {
                line_ends += 1;
                continue;
            }
            let indent = *indent.get_or_insert(least_indent);
            if is_empty || self.indent < indent || (indent == 0 && self.level() == OUTSIDE) {
                break;
            }
            let is_indented = line[indent..].starts_with([' ', '\t']);
            match is_folded && was_indented == Some(false) && !is_indented {
                true => fold(&mut text, line_ends),
                false => text.extend(repeat_n('\n', line_ends)),
            }
            text.push_str(&line[indent..]);
            (self.at, line_ends, was_indented) = (end, 1, Some(is_indented));
        }
        let kept = match chomping {
            Chomping::Strip => 0,
            Chomping::Clip => usize::from(was_indented.is_some()),
            Chomping::Keep => line_ends,
        };
        text.extend(repeat_n('\n', kept));
        Ok(text)
    }

    fn header(&mut self, parent: Level) -> Result<Header, Fault> {
        let mut header = Header { is_folded: self.peek() == b'>', chomping: Chomping::Clip, indent: None };
        loop {
            self.at += 1;
            match (self.peek(), &header) {
                (b'-', Header { chomping: Chomping::Clip, .. }) => header.chomping = Chomping::Strip,
                (b'+', Header { chomping: Chomping::Clip, .. }) => header.chomping = Chomping::Keep,
                (digit @ b'1'..=b'9', Header { indent: None, .. }) => {
                    header.indent = Some(parent.max(0) as usize + usize::from(digit - b'0'));
                }
                _ => break,
            }
        }
        self.skip_spaces();
        if !matches!(self.peek(), b'\n' | b'#') {
            return Err(self.fault(
                "a block's text starts on the next line (quote a value that starts with `|` or `>`)",
            ));
        }
        self.at = self.line_end();
        Ok(header)
    }
}

/// The first line of a block, such as `|2-`.
struct Header {
    is_folded: bool,
    chomping: Chomping,
    /// None if the first line of text sets it.
    indent: Option<usize>,
}

/// How many of a block's last line ends stay: none, one or all.
enum Chomping {
    Strip,
    Clip,
    Keep,
}
