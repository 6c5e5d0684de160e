//! A quick pass over a file's tokens that tells what it imports, whether it can declare globals, and which
//! names it may export. Most files of an import closure need no more than that, and are never parsed.
//!
//! The pass also bounds nesting, because the parser recurses without a limit.

#[cfg(test)]
mod tests;
mod tokens;

use std::hash::BuildHasher;

use memchr::{memchr2, memchr3, memmem};
use rustc_hash::FxBuildHasher;

use self::tokens::{Token, Word, is_word_byte};
use super::resolution_mode::{ATTRIBUTE, with_resolution_mode};
use super::{Dialect, Name, Span, SyntaxError};

/// Open brackets, plus the operators and keywords whose operand has not ended.
const MAX_NESTING: u32 = 4_000;
/// Parsing takes over 100 bytes of memory for each.
const MAX_TOKENS: usize = 8_000_000;

#[derive(Debug, Default, Hash)]
pub struct Outline {
    pub specifiers: Vec<Name>,
    pub references: Vec<Reference>,
    /// Whether it looks like a script, or to hold `declare global`, `declare module` or `export as namespace`.
    pub may_declare_globals: bool,
    /// Whether it holds something that only a parser can read for sure: a regular expression, JSX, or a bracket
    /// without its partner.
    is_approximate: bool,
    /// Whether it may export names that it does not spell.
    exports_unseen_names: bool,
    /// Sorted hashes of the words that stand where an exported name can.
    words: Vec<u32>,
}

/// A `/// <reference … />` comment.
#[derive(Debug, Hash)]
pub enum Reference {
    Path(Name),
    Types(Name),
}

impl Outline {
    pub fn scan(text: &str, dialect: Dialect) -> Result<Self, SyntaxError> {
        let mut scanner = Scanner { text, is_jsx: dialect == Dialect::Tsx, ..Scanner::default() };
        if text.starts_with("#!") {
            scanner.line_comment();
        }
        scanner.run()?;
        let mut outline = scanner.outline;
        outline.is_approximate |= scanner.is_jsx || !scanner.levels.is_empty();
        outline.may_declare_globals |= !scanner.is_module && dialect != Dialect::Json;
        outline.words.sort_unstable();
        outline.words.dedup();
        Ok(outline)
    }

    /// The outline of a file that cannot be read.
    pub fn unknown() -> Self {
        Self {
            may_declare_globals: true,
            is_approximate: true,
            exports_unseen_names: true,
            ..Self::default()
        }
    }

    /// Whether only its summary can tell what it imports and what it declares for all to see.
    pub fn needs_parser(&self) -> bool {
        self.is_approximate || self.may_declare_globals
    }

    /// The hashes of all that the file may export, unless only its summary can tell.
    pub fn exported_words(&self) -> Option<&[u32]> {
        (!self.exports_unseen_names && !self.is_approximate).then_some(&self.words)
    }

    /// False only if the file surely does not export `name`. `text` is what was scanned.
    pub fn may_export(&self, name: &str, text: &str) -> bool {
        let is_spelt = || text.contains(name) || text.contains("export *") || text.contains("\\u");
        self.exports_unseen_names
            || if self.is_approximate {
                is_spelt()
            } else {
                self.words.binary_search(&word_hash(name)).is_ok()
            }
    }
}

pub fn word_hash(word: &str) -> u32 {
    FxBuildHasher.hash_one(word) as u32
}

/// What is unfinished between one pair of brackets.
#[derive(Clone, Copy, Default)]
struct Level {
    /// The nesting of the levels around it.
    outer: u32,
    /// Prefix operators and dots, which end with their operand.
    prefixes: u32,
    /// Conditionals, assignments, arrows and statement heads, which end with the statement or list item.
    clauses: u32,
    angles: u32,
    opener: Opener,
    lists_exports: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Opener {
    #[default]
    Bracket,
    /// The `${` of a template.
    Substitution,
    /// The `(` after `if`, `for`, `while` or `with`.
    Head,
}

impl Level {
    fn nesting(self) -> u32 {
        self.outer + self.prefixes + self.clauses + self.angles
    }
}

#[derive(Default)]
struct Scanner<'t> {
    text: &'t str,
    at: usize,
    is_jsx: bool,
    /// The last token first.
    recent: [Token; 2],
    after_newline: bool,
    level: Level,
    levels: Vec<Level>,
    in_import: bool,
    is_module: bool,
    outline: Outline,
}

impl Scanner<'_> {
    fn peek(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn run(&mut self) -> Result<(), SyntaxError> {
        let bytes = self.text.as_bytes();
        let comment_end = memmem::Finder::new("*/");
        let mut tokens = 0;
        while let Some(&byte) = bytes.get(self.at) {
            let start = self.at;
            let token = match byte {
                b' ' | b'\t' | b'\r' | b'\n' => {
                    self.after_newline |= byte == b'\n';
                    self.at += 1;
                    continue;
                }
                b'/' if self.peek(1) == b'/' => {
                    self.line_comment();
                    continue;
                }
                b'/' if self.peek(1) == b'*' => {
                    self.at =
                        comment_end.find(&bytes[start + 2..]).map_or(bytes.len(), |end| start + end + 4);
                    continue;
                }
                b'\'' if self.is_apostrophe() => self.mark(byte),
                b'"' | b'\'' => self.string(byte),
                _ if is_word_byte(byte) => self.word(),
                _ => self.mark(byte),
            };
            // Between two words, a line break stands for a semicolon.
            let are_words = matches!([token, self.recent[0]], [Token::Word(..), Token::Word(..)]);
            tokens += 1 + usize::from(self.after_newline && are_words);
            if tokens > MAX_TOKENS || self.level.nesting() > MAX_NESTING {
                let message = match tokens > MAX_TOKENS {
                    true => format!("this file has more than {} million tokens", MAX_TOKENS / 1_000_000),
                    false => format!("this is nested more than {MAX_NESTING} levels deep"),
                };
                return Err(SyntaxError { message, span: Span { start: start as u32, end: self.at as u32 } });
            }
            self.recent = [token, self.recent[0]];
            self.after_newline = false;
        }
        Ok(())
    }

    fn line_comment(&mut self) {
        let rest = &self.text[self.at..];
        let mut line = &rest[..memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len())];
        if !line.is_ascii() {
            line = line.split(['\u{2028}', '\u{2029}']).next().unwrap_or(line);
        }
        self.at += line.len();
        if self.recent[0] == Token::Start {
            self.outline.references.extend(reference(line));
        }
    }

    /// Whether the quote stands inside a word of JSX text, as in `It's`.
    fn is_apostrophe(&self) -> bool {
        self.is_jsx
            && self.recent[0] == Token::Word(Word::Name)
            && is_word_byte(self.text.as_bytes()[self.at - 1])
    }

    /// A statement or a list item has ended.
    fn end_clauses(&mut self) {
        self.level.clauses = 0;
        self.level.prefixes = 0;
    }

    fn follows_operand(&self) -> bool {
        match self.recent[0] {
            Token::Word(word) => word.is_operand(),
            Token::Literal => true,
            Token::Mark(mark) => matches!(mark, b')' | b']' | b'}'),
            Token::Start => false,
        }
    }

    /// Whether the line before could be a whole statement or member without its semicolon.
    fn follows_line_end(&self) -> bool {
        let ends_type = matches!(self.recent[0], Token::Mark(b'>') | Token::Word(Word::Void))
            && self.recent[1] != Token::Mark(b'=');
        self.after_newline && (ends_type || self.follows_operand())
    }

    fn word(&mut self) -> Token {
        let rest = &self.text[self.at..];
        let mut bits = 0u8;
        let length = rest.bytes().take_while(|&byte| is_word_byte(byte)).inspect(|byte| bits |= byte).count();
        let word = &rest[..length];
        self.at += word.len();
        // A non-ASCII space would have ended the word.
        self.outline.is_approximate |= !bits.is_ascii();
        let is_member = self.recent[0] == Token::Mark(b'.');
        let (spelling, word) = (word, if is_member { Word::Name } else { Word::of(word) });
        let continues = is_member || matches!(word, Word::Else | Word::Extends | Word::As | Word::Infix);
        let starts_statement = !continues
            && (word == Word::Case
                || matches!(self.recent[0], Token::Mark(b';' | b'}'))
                || self.follows_line_end());
        if starts_statement {
            self.end_clauses();
            // A `<` that is still open was a comparison.
            if matches!(word, Word::Variable | Word::Export | Word::Head | Word::Return) {
                self.level.angles = 0;
            }
        }
        match word {
            Word::Head | Word::Else | Word::Extends | Word::Clause => self.level.clauses += 1,
            Word::Prefix | Word::Void => self.level.prefixes += 1,
            _ if is_member => {}
            _ => self.level.prefixes = 0,
        }
        if self.levels.is_empty() || self.level.lists_exports {
            self.outline.words.push(word_hash(spelling));
        }
        match word {
            Word::Import => self.in_import = true,
            Word::Export => self.is_module |= self.levels.is_empty(),
            Word::Namespace => self.outline.may_declare_globals |= self.recent[0] == Token::Word(Word::As),
            _ => {}
        }
        Token::Word(word)
    }

    fn string(&mut self, quote: u8) -> Token {
        let bytes = self.text.as_bytes();
        let start = self.at + 1;
        let mut end = start;
        loop {
            end = bytes
                .get(end..)
                .and_then(|rest| memchr3(quote, b'\\', b'\n', rest))
                .map_or(bytes.len(), |n| end + n);
            if bytes.get(end) != Some(&b'\\') {
                break;
            }
            end += if bytes[end + 1..].starts_with(b"\r\n") { 3 } else { 2 };
        }
        self.at = (end + 1).min(bytes.len());
        if self.recent[0] == Token::Mark(b';') || self.follows_line_end() {
            self.end_clauses();
        }
        self.level.prefixes = 0;
        let content = &self.text[start..end];
        let is_specifier = match self.recent {
            [Token::Word(Word::From | Word::Import), _] => {
                self.is_module |= self.levels.is_empty();
                true
            }
            [Token::Mark(b'('), Token::Word(Word::Import)] => true,
            [Token::Mark(b'('), Token::Word(Word::Require)] => self.in_import,
            [Token::Word(Word::Module), _] => {
                self.outline.may_declare_globals = true;
                false
            }
            _ => false,
        };
        self.outline.is_approximate |= content == ATTRIBUTE;
        if is_specifier {
            self.outline.is_approximate |= content.contains('\\');
            self.outline.specifiers.push(content.into());
            self.in_import = false;
        }
        self.outline.exports_unseen_names |=
            self.level.lists_exports || self.recent[0] == Token::Word(Word::As);
        Token::Literal
    }

    fn mark(&mut self, byte: u8) -> Token {
        self.at += 1;
        let last = self.recent[0];
        if last == Token::Mark(b';') || (byte == b'[' && self.follows_line_end()) {
            self.end_clauses();
        }
        match byte {
            b'(' | b'[' | b'{' => {
                self.outline.may_declare_globals |= byte == b'{' && last == Token::Word(Word::Global);
                let opens_list = matches!(
                    last,
                    Token::Word(Word::Export | Word::Type | Word::Variable) | Token::Mark(b',')
                );
                let is_head = last == Token::Word(Word::Head);
                self.open(
                    if is_head { Opener::Head } else { Opener::Bracket },
                    self.level.lists_exports || (opens_list && self.levels.is_empty()),
                );
            }
            b')' | b']' | b'}' => {
                let opener = self.level.opener;
                self.outline.is_approximate |= self.levels.is_empty();
                self.level = self.levels.pop().unwrap_or_default();
                self.level.prefixes = 0;
                match opener {
                    Opener::Substitution => return self.template(),
                    // A statement follows, as it does after a label.
                    Opener::Head => return Token::Mark(b':'),
                    Opener::Bracket => {}
                }
            }
            b'`' => return self.template(),
            b';' => self.level.angles = 0,
            b',' => self.end_clauses(),
            b'<' if self.peek(0) == b'/' => self.level.angles = self.level.angles.saturating_sub(1),
            b'<' => {
                self.level.angles += 1;
                // The operand of a type assertion comes after the `>`.
                self.level.clauses += u32::from(!self.is_jsx && !self.follows_operand());
            }
            // In JSX an element stays open after its tag.
            b'>' if last == Token::Mark(b'=') || (self.is_jsx && last != Token::Mark(b'/')) => {}
            b'>' => self.level.angles = self.level.angles.saturating_sub(1),
            b'*' if last == Token::Mark(b'*') => self.level.clauses += 1,
            b'*' => {
                self.outline.exports_unseen_names |= matches!(last, Token::Word(Word::Export | Word::Type))
            }
            b'=' if last == Token::Word(Word::Export) => self.outline.exports_unseen_names = true,
            b'?' | b'=' | b':' => self.level.clauses += 1,
            b'!' | b'~' | b'+' | b'-' | b'.' | b'@' => self.level.prefixes += 1,
            b'/' => {
                self.outline.is_approximate = true;
                if !self.follows_operand() && last != Token::Mark(b'<') && self.skip_regular_expression() {
                    return Token::Literal;
                }
            }
            b'\\' => self.outline.is_approximate = true,
            _ => {}
        }
        Token::Mark(byte)
    }

    fn open(&mut self, opener: Opener, lists_exports: bool) {
        self.levels.push(self.level);
        self.level = Level { outer: self.level.nesting() + 1, opener, lists_exports, ..Level::default() };
    }

    /// Skips a template's text, up to its end or its next substitution.
    fn template(&mut self) -> Token {
        while self.at < self.text.len() {
            match (self.peek(0), self.peek(1)) {
                (b'`', _) => {
                    self.at += 1;
                    break;
                }
                (b'$', b'{') => {
                    self.at += 2;
                    self.open(Opener::Substitution, false);
                    return Token::Mark(b'{');
                }
                (b'\\', b'`' | b'$' | b'\\') => self.at += 2,
                _ => self.at += 1,
            }
        }
        self.level.prefixes = 0;
        Token::Literal
    }

    /// Skips to the closing slash, if there is one nearby on this line.
    fn skip_regular_expression(&mut self) -> bool {
        const LONGEST: usize = 4_096;
        let (mut length, mut in_class) = (0, false);
        while length < LONGEST {
            match self.peek(length) {
                0 | b'\n' => break,
                b'/' if !in_class => {
                    self.at += length + 1;
                    return true;
                }
                b'\\' => length += 1,
                b'[' => in_class = true,
                b']' => in_class = false,
                _ => {}
            }
            length += 1;
        }
        false
    }
}

fn reference(comment: &str) -> Option<Reference> {
    let attributes = comment.strip_prefix("///")?.trim_start().strip_prefix("<reference")?;
    let attribute = |name: &str| {
        attributes.match_indices(name).find_map(|(at, _)| {
            let quoted = attributes[at + name.len()..].trim_start().strip_prefix('=')?.trim_start();
            quoted.strip_prefix(['"', '\''])?.split(['"', '\'']).next().map(Name::from)
        })
    };
    let types = || Some(Reference::Types(with_resolution_mode(&attribute("types")?, attributes)));
    attribute("path").map(Reference::Path).or_else(types)
}
