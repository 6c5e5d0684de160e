//! Reads JSON that may hold comments and trailing commas, as `tsconfig.json` does.
//!
//! serde_json takes neither, and stops at 128 levels. What it refuses is read from jsonc-parser's tokens.
//! That crate's own tree is not used, because it stops at 256 nested objects.

use std::ops::Range;

use jsonc_parser::tokens::Token;
use jsonc_parser::{Scanner, ScannerOptions};
use serde_json::{Number, Value};

use super::Syntax;
use super::nodes::{Fault, MAX_VALUES, Nodes};
use super::scalars::Schema;

const OPTIONS: ScannerOptions = ScannerOptions {
    allow_single_quoted_strings: false,
    allow_hexadecimal_numbers: false,
    allow_unary_plus_numbers: false,
    allow_bare_decimal_point_numbers: false,
    allow_non_finite_numbers: false,
    allow_extended_string_escapes: false,
};

/// serde_json over-allocates small arrays and objects, so it is given no more values than this.
const MAX_UNCOUNTED_VALUES: usize = MAX_VALUES / 4;

pub(super) fn parse(content: &str) -> Result<Value, Fault> {
    // Every value but the first follows one of these bytes.
    let most_values = || memchr::memchr3_iter(b',', b'[', b'{', content.as_bytes()).count();
    if (content.len() < MAX_UNCOUNTED_VALUES || most_values() < MAX_UNCOUNTED_VALUES)
        && let Ok(value) = serde_json::from_str(content)
    {
        return Ok(value);
    }
    nodes(content)?.to_value(Syntax::Json)
}

pub(super) fn nodes(content: &str) -> Result<Nodes<'_>, Fault> {
    let mut parser = Parser { scanner: Scanner::new(content, &OPTIONS), nodes: Nodes::default() };
    let first = parser.next()?.ok_or_else(|| Fault::invalid("the file is empty", 0..0))?;
    parser.value(Some(first))?;
    match parser.next()? {
        Some(_) => Err(parser.fault("expected the end of the file after its one value")),
        None => Ok(parser.nodes),
    }
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    nodes: Nodes<'a>,
}

impl<'a> Parser<'a> {
    /// The next token that is no comment.
    fn next(&mut self) -> Result<Option<Token<'a>>, Fault> {
        loop {
            match self.scanner.scan() {
                Ok(Some(Token::CommentLine(_) | Token::CommentBlock(_))) => {}
                Ok(token) => return Ok(token),
                Err(error) => {
                    let mut cause = error.kind().to_string();
                    if let Some(first) = cause.get_mut(..1) {
                        first.make_ascii_lowercase();
                    }
                    return Err(Fault::invalid(cause, error.range().start..error.range().end));
                }
            }
        }
    }

    fn span(&self) -> Range<usize> {
        self.scanner.token_start()..self.scanner.token_end()
    }

    fn fault(&self, cause: &str) -> Fault {
        Fault::invalid(cause, self.span())
    }

    fn value(&mut self, first: Option<Token<'a>>) -> Result<(), Fault> {
        let (text, schema) = match first {
            Some(Token::OpenBrace) => return self.collection(Token::CloseBrace),
            Some(Token::OpenBracket) => return self.collection(Token::CloseBracket),
            Some(Token::String(text)) => (text, Schema::Text),
            Some(Token::Number(text)) if text.parse::<Number>().is_ok() => (text.into(), Schema::Core),
            Some(Token::Number(_)) => return Err(self.fault("the number is out of range")),
            Some(Token::Boolean(true)) => ("true".into(), Schema::Core),
            Some(Token::Boolean(false)) => ("false".into(), Schema::Core),
            Some(Token::Null) => ("null".into(), Schema::Core),
            Some(Token::Word(_)) => return Err(self.fault("expected a value; text needs double quotes")),
            _ => return Err(self.fault("expected a value")),
        };
        self.nodes.scalar(text, schema, self.span()).map(drop)
    }

    /// Reads an array or an object, from just after its opening bracket.
    fn collection(&mut self, closer: Token<'a>) -> Result<(), Fault> {
        let (is_object, opener) = (closer == Token::CloseBrace, self.span());
        self.nodes.open(is_object, opener.clone())?;
        let mut token = self.next()?;
        while token.as_ref() != Some(&closer) {
            match token {
                None => return Err(Fault::invalid("this bracket is never closed", opener)),
                Some(_) if is_object => self.member(token)?,
                Some(_) => self.value(token)?,
            }
            let end = self.scanner.token_end();
            token = match self.next()? {
                Some(Token::Comma) => self.next()?,
                Some(other) if other != closer => {
                    return Err(Fault::invalid(
                        format!("expected a comma or `{}`", closer.as_str()),
                        end..end,
                    ));
                }
                last => last,
            };
        }
        self.nodes.close(self.scanner.token_end());
        Ok(())
    }

    fn member(&mut self, first: Option<Token<'a>>) -> Result<(), Fault> {
        if !matches!(first, Some(Token::String(_))) {
            return Err(self.fault("expected a key in double quotes"));
        }
        self.value(first)?;
        if self.next()? != Some(Token::Colon) {
            return Err(self.fault("expected a colon after the key"));
        }
        let value = self.next()?;
        self.value(value)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn comments_and_trailing_commas_change_nothing() {
        let plain = r#"{"a": [1, -2.5e3, "01", null, true], "<<": {}, "b": 1, "b": "\ud83d\ude80"}"#;
        let commented = format!("// one\n{} /* two */", plain.replace("true]", "true,]"));
        assert_eq!(parse(&commented).unwrap(), parse(plain).unwrap());
        assert_eq!(parse("[[], {},]").unwrap(), json!([[], {}]));
    }

    #[test]
    fn a_fault_has_a_cause_and_a_place() {
        let cases = [
            ("", "empty", 0),
            ("[1 2]", "comma", 2),
            ("[1}", "comma or `]`", 2),
            ("[,]", "a value", 1),
            ("[[1], ", "never closed", 0),
            ("{a: 1}", "double quotes", 1),
            (r#"{"a" 1}"#, "colon", 5),
            (r#"{"a": }"#, "a value", 6),
            ("[1e999]", "out of range", 1),
            ("1 2", "end of the file", 2),
        ];
        for (text, cause, at) in cases {
            let fault = parse(text).unwrap_err();
            assert!(fault.cause.contains(cause) && fault.span.start == at, "{text}: {fault:?}");
        }
    }
}
