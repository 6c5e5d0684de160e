//! Reads JSON in which commas, values, quotes and closing brackets may be missing.

use serde_json::{Map, Value};

use super::{MARK, Word, closing_quote, unquoted};
use crate::lsp::positions::line_around;

/// As deep as a document may be. Deeper brackets count as plain values.
const MAX_DEPTH: usize = 512;

const PUNCTUATION: [char; 6] = ['{', '}', '[', ']', ',', ':'];

#[derive(Clone, Copy, PartialEq)]
enum Token<'t> {
    Punctuation(char),
    /// A string with its quotes, or any other word.
    Scalar(&'t str),
}

pub fn read(text: &str, offset: usize) -> Option<(Value, Word)> {
    let (tokens, word) = tokens(text, offset)?;
    Some((Parser { rest: &tokens }.value(0), word))
}

/// The tokens, with the mark in place of the word at the offset.
fn tokens(text: &str, offset: usize) -> Option<(Vec<Token<'_>>, Word)> {
    let (mut tokens, mut marked, mut start) = (Vec::new(), None, 0);
    loop {
        let rest = text[start..].trim_start_matches(|it: char| it.is_whitespace() || it == '\u{FEFF}');
        start = text.len() - rest.len();
        let (token, length) = next_token(rest);
        let (end, is_unclosed) = (start + length, rest.starts_with('"') && closing_quote(rest).is_none());
        if marked.is_none() {
            match token {
                Some(Token::Scalar(written)) if (start..=end).contains(&offset) => {
                    if offset == end && written.starts_with('"') && !is_unclosed {
                        return None;
                    }
                    // What follows the cursor is no part of a string that is still being typed.
                    let end = if is_unclosed && offset > start { offset } else { end };
                    marked = Some((tokens.len(), start..end));
                    tokens.push(Token::Scalar(MARK));
                    start = end;
                    continue;
                }
                _ if offset <= start => {
                    marked = Some((tokens.len(), offset..offset));
                    tokens.push(Token::Scalar(MARK));
                }
                None if offset < end || offset == end && rest.starts_with("//") => return None,
                _ => {}
            }
        }
        if rest.is_empty() {
            let (index, range) = marked?;
            let has_colon = tokens.get(index + 1) == Some(&Token::Punctuation(':'));
            return Some((tokens, Word { text: unquoted(&text[range.clone()]), range, has_colon }));
        }
        tokens.extend(token);
        start = end;
    }
}

/// The token at the start of `rest`, and its length. None for a comment and for the end of the text.
fn next_token(rest: &str) -> (Option<Token<'_>>, usize) {
    let line_end = || line_around(rest, 0).end;
    let length = match rest.chars().next() {
        None => return (None, 0),
        Some('/') if rest.starts_with("//") => return (None, line_end()),
        Some('/') if rest.starts_with("/*") => {
            return (None, rest[2..].find("*/").map_or(rest.len(), |at| at + 4));
        }
        Some(sign) if PUNCTUATION.contains(&sign) => return (Some(Token::Punctuation(sign)), 1),
        Some('"') => closing_quote(rest).unwrap_or_else(line_end),
        Some(_) => rest
            .find(|it: char| it.is_whitespace() || it == '"' || PUNCTUATION.contains(&it))
            .unwrap_or(rest.len()),
    };
    (Some(Token::Scalar(&rest[..length])), length)
}

struct Parser<'t> {
    rest: &'t [Token<'t>],
}

impl<'t> Parser<'t> {
    fn next(&mut self) -> Option<Token<'t>> {
        self.rest.split_off_first().copied()
    }

    fn value(&mut self, depth: usize) -> Value {
        match self.next() {
            Some(Token::Punctuation('{')) if depth < MAX_DEPTH => self.object(depth + 1),
            Some(Token::Punctuation('[')) if depth < MAX_DEPTH => {
                let mut items = Vec::new();
                while self.has_member() {
                    items.push(self.value(depth + 1));
                }
                items.into()
            }
            Some(Token::Scalar(written)) => {
                serde_json::from_str(written).unwrap_or_else(|_| unquoted(written).into())
            }
            _ => Value::Null,
        }
    }

    fn object(&mut self, depth: usize) -> Value {
        let mut members = Map::new();
        while self.has_member() {
            let key = self.value(depth);
            let has_value = match self.rest {
                // The word after the colon is the next key.
                [Token::Punctuation(':'), Token::Scalar(_), Token::Punctuation(':'), ..] => false,
                [Token::Punctuation(':'), Token::Scalar(_) | Token::Punctuation('{' | '['), ..] => true,
                _ => false,
            };
            let value =
                if has_value { self.next().map_or(Value::Null, |_| self.value(depth)) } else { Value::Null };
            if let Value::String(key) = key {
                members.insert(key, value);
            }
        }
        members.into()
    }

    /// Skips separators. False once it has passed a closing bracket, or at the end of the text.
    fn has_member(&mut self) -> bool {
        loop {
            match self.rest.first() {
                Some(Token::Scalar(_) | Token::Punctuation('{' | '[')) => return true,
                _ if matches!(self.next(), Some(Token::Punctuation(',' | ':'))) => {}
                _ => return false,
            }
        }
    }
}
