//! The writer through which all code is printed. It owns indentation, quoting and escaping.

use std::borrow::Cow;
use std::fmt::{self, Display, Write};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::data::{Indent, format_number};
use crate::schema::pattern::Pattern;

/// How generated code looks. The keys are Prettier's.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Style {
    /// Write strings in single quotes.
    pub single_quote: bool,
    /// End statements and members with a semicolon.
    pub semi: bool,
    /// Spaces for each level of indentation. The default is the output's `indent`.
    pub tab_width: Option<u8>,
    /// Indent with tabs.
    pub use_tabs: bool,
    /// The width beyond which unions and lists are broken into lines.
    pub print_width: u16,
    /// Put spaces inside the braces of imports and one-line objects.
    pub bracket_spacing: bool,
    /// Whether the last line of a list ends with a comma.
    pub trailing_comma: TrailingComma,
}

/// Whether the last line of a list ends with a comma.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum TrailingComma {
    All,
    Es5,
    None,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            single_quote: false,
            semi: true,
            tab_width: None,
            use_tabs: false,
            print_width: 100,
            bracket_spacing: true,
            trailing_comma: TrailingComma::All,
        }
    }
}

impl Style {
    /// A call of `RegExp`, since TypeScript would refuse a literal whose syntax is newer than the user's `target`.
    pub fn regex(&self, pattern: &Pattern) -> String {
        match pattern.flags() {
            "" => format!("new RegExp({})", self.string(pattern.source())),
            flags => format!("new RegExp({}, {})", self.string(pattern.source()), self.string(flags)),
        }
    }

    /// `text` as a string literal.
    pub fn string(&self, text: &str) -> String {
        let mut literal = String::with_capacity(text.len() + 2);
        self.push_string(&mut literal, text);
        literal
    }

    fn push_string(&self, out: &mut String, text: &str) {
        let quote = if self.single_quote { '\'' } else { '"' };
        out.push(quote);
        push_escaped(out, text, quote);
        out.push(quote);
    }

    /// `name` as the key of a member in a type.
    pub fn key<'t>(&self, name: &'t str) -> Cow<'t, str> {
        if is_plain_key(name) { Cow::Borrowed(name) } else { Cow::Owned(self.string(name)) }
    }

    /// `name` as a key in an object literal, where a bare `__proto__` would set the prototype.
    pub fn literal_key<'t>(&self, name: &'t str) -> Cow<'t, str> {
        if name == "__proto__" { Cow::Owned(format!("[{}]", self.string(name))) } else { self.key(name) }
    }

    /// The expression that reads the property `name` of `object`.
    pub fn member(&self, object: &str, name: &str) -> String {
        if is_plain_key(name) {
            format!("{object}.{name}")
        } else {
            format!("{object}[{}]", self.string(name))
        }
    }

    /// `value` as an expression on one line.
    pub fn value(&self, value: &Value) -> String {
        let mut out = String::new();
        self.push_value(&mut out, value, usize::MAX);
        out
    }

    /// Gives up, and returns false, once `out` is longer than `limit`.
    fn push_value(&self, out: &mut String, value: &Value, limit: usize) -> bool {
        match value {
            Value::Null => out.push_str("null"),
            Value::Bool(flag) => out.push_str(if *flag { "true" } else { "false" }),
            Value::Number(n) => out.push_str(&format_number(n.as_f64().unwrap_or_default())),
            Value::String(text) => self.push_string(out, text),
            Value::Array(items) => {
                out.push('[');
                for (index, item) in items.iter().enumerate() {
                    out.push_str(if index > 0 { ", " } else { "" });
                    if out.len() > limit || !self.push_value(out, item, limit) {
                        return false;
                    }
                }
                out.push(']');
            }
            Value::Object(members) if members.is_empty() => out.push_str("{}"),
            Value::Object(members) => {
                out.push('{');
                for (index, (name, member)) in members.iter().enumerate() {
                    out.push_str(if index > 0 { ", " } else { self.padding() });
                    out.push_str(&self.literal_key(name));
                    out.push_str(": ");
                    if out.len() > limit || !self.push_value(out, member, limit) {
                        return false;
                    }
                }
                out.push_str(self.padding());
                out.push('}');
            }
        }
        out.len() <= limit
    }

    /// What stands inside one-line braces.
    pub fn padding(&self) -> &'static str {
        if self.bracket_spacing { " " } else { "" }
    }

    /// What follows an item of a list that has a line for each.
    pub fn comma(&self, is_last: bool) -> &'static str {
        if is_last && self.trailing_comma == TrailingComma::None { "" } else { "," }
    }
}

/// Appends `text` as it is spelled between two of `quote`, which may be a backtick.
pub fn push_escaped(out: &mut String, text: &str, quote: char) {
    for character in text.chars() {
        match character {
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            '$' if quote == '`' => out.push_str("\\$"),
            _ if character == quote => out.extend(['\\', quote]),
            _ if is_invisible(character) => out.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => out.push(character),
        }
    }
}

/// Characters that end a line, or that make code read differently from how it runs.
fn is_invisible(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// Keys beyond ASCII are quoted: which letters a compiler takes depends on its version and target.
fn is_plain_key(name: &str) -> bool {
    let is_part = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$';
    name.bytes().next().is_some_and(|first| !first.is_ascii_digit()) && name.bytes().all(is_part)
}

/// Collects code. Each line is indented as its first text is written, so blank lines stay empty.
pub struct Writer<'s> {
    pub style: &'s Style,
    out: String,
    unit: String,
    depth: usize,
    /// Where the current line starts in `out`.
    line_start: usize,
}

impl<'s> Writer<'s> {
    /// `indent` is the output's; what `style` says of indentation wins over it.
    pub fn new(style: &'s Style, indent: Indent) -> Self {
        let unit = match style.tab_width {
            _ if style.use_tabs => "\t".to_owned(),
            Some(width) => " ".repeat(width.into()),
            None => indent.unit().to_owned(),
        };
        Self { style, out: String::new(), unit, depth: 0, line_start: 0 }
    }

    /// An empty writer in the same style, for code that is put in its place later by [`Self::push`].
    pub fn fork(&self) -> Self {
        Self { style: self.style, out: String::new(), unit: self.unit.clone(), depth: 0, line_start: 0 }
    }

    /// Adds code to the current line. Further lines in it are indented too.
    pub fn push(&mut self, code: &str) {
        let mut rest = code;
        while let Some(end) = memchr::memchr(b'\n', rest.as_bytes()) {
            self.push_within_line(&rest[..end]);
            self.end_line();
            rest = &rest[end + 1..];
        }
        self.push_within_line(rest);
    }

    fn push_within_line(&mut self, code: &str) {
        if !code.is_empty() {
            self.start_line();
            self.out.push_str(code);
        }
    }

    fn start_line(&mut self) {
        if self.out.len() == self.line_start {
            (0..self.depth).for_each(|_| self.out.push_str(&self.unit));
        }
    }

    /// Ends the line, without the spaces at its end.
    pub fn end_line(&mut self) {
        self.out.truncate(self.out.trim_end_matches(' ').len());
        self.out.push('\n');
        self.line_start = self.out.len();
    }

    /// Adds code and ends the line. Takes a `&str` or `format_args!`.
    pub fn line(&mut self, code: impl Display) {
        // Writing to a string cannot fail.
        let _ = write!(self, "{code}");
        self.end_line();
    }

    /// Like [`Self::line`], with the semicolon that the style asks for.
    pub fn statement(&mut self, code: impl Display) {
        let end = if self.style.semi { ";" } else { "" };
        self.line(format_args!("{code}{end}"));
    }

    /// Writes a line such as `if (x) {`, and indents what follows.
    pub fn open(&mut self, code: impl Display) {
        self.line(code);
        self.indent();
    }

    /// Undoes the indentation of [`Self::open`], and writes a line such as `}`.
    pub fn close(&mut self, code: impl Display) {
        self.dedent();
        self.line(code);
    }

    pub fn indent(&mut self) {
        self.depth += 1;
    }

    pub fn dedent(&mut self) {
        self.depth = self.depth.saturating_sub(1);
    }

    /// Sets what follows apart by one empty line, unless it starts the file or a block.
    pub fn blank(&mut self) {
        if !(self.out.is_empty() || self.out.ends_with("\n\n") || self.out.ends_with("{\n")) {
            self.end_line();
        }
    }

    /// How many more bytes fit on the current line.
    pub fn room(&self) -> usize {
        let used = match self.out.len() - self.line_start {
            0 => self.depth * self.unit.len(),
            used => used,
        };
        usize::from(self.style.print_width).saturating_sub(used)
    }

    /// Adds a string literal.
    pub fn string(&mut self, text: &str) {
        self.start_line();
        self.style.push_string(&mut self.out, text);
    }

    /// Adds `value` as an expression, broken into lines where it does not fit on one.
    pub fn value(&mut self, value: &Value) {
        let mut flat = String::new();
        let fits = self.style.push_value(&mut flat, value, self.room().saturating_sub(1));
        match value {
            Value::Array(items) if !fits && !items.is_empty() => {
                self.open("[");
                for (index, item) in items.iter().enumerate() {
                    self.value(item);
                    self.line(self.style.comma(index + 1 == items.len()));
                }
                self.dedent();
                self.push("]");
            }
            Value::Object(members) if !fits && !members.is_empty() => {
                self.open("{");
                for (index, (name, member)) in members.iter().enumerate() {
                    self.push(&self.style.literal_key(name));
                    self.push(": ");
                    self.value(member);
                    self.line(self.style.comma(index + 1 == members.len()));
                }
                self.dedent();
                self.push("}");
            }
            _ => self.push_within_line(&flat),
        }
    }

    /// Writes any text as a JSDoc comment on lines of its own; nothing if it is blank.
    pub fn doc(&mut self, text: &str) {
        let text = comment_text(text.trim());
        if text.is_empty() {
            return;
        }
        if !text.contains('\n') {
            return self.line(format_args!("/** {text} */"));
        }
        self.line("/**");
        for line in text.lines().map(str::trim_end) {
            self.push_within_line(if line.is_empty() { " *" } else { " * " });
            self.push_within_line(line);
            self.end_line();
        }
        self.line(" */");
    }

    /// Writes the comment at the top of a file, and an empty line. Text that is not a comment becomes one.
    pub fn banner(&mut self, text: &str) {
        if is_comments(text.trim()) {
            text.trim().lines().for_each(|line| self.line(line.trim_end()));
        } else {
            self.doc(text);
        }
        self.blank();
    }

    /// Writes `import type { … } from "…"`, or without `type`.
    pub fn import(&mut self, keyword: &str, names: &[impl AsRef<str>], module: &str) {
        let (module, padding) = (self.style.string(module), self.style.padding());
        let list = names.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
        let flat = format!("{keyword} {{{padding}{list}{padding}}} from {module}");
        if flat.len() < self.room() || names.len() == 1 {
            return self.statement(flat);
        }
        self.open(format_args!("{keyword} {{"));
        for (index, name) in names.iter().enumerate() {
            self.line(format_args!("{}{}", name.as_ref(), self.style.comma(index + 1 == names.len())));
        }
        self.dedent();
        self.statement(format_args!("}} from {module}"));
    }

    pub fn finish(self) -> String {
        self.out
    }
}

impl Write for Writer<'_> {
    fn write_str(&mut self, code: &str) -> fmt::Result {
        self.push(code);
        Ok(())
    }
}

/// `text` without what would end a block comment or be a directive, such as `@ts-ignore`.
fn comment_text(text: &str) -> Cow<'_, str> {
    let is_plain = |byte: u8| (b' '..0x7f).contains(&byte) || byte == b'\n';
    if text.bytes().all(is_plain) && !text.contains("*/") && !text.contains("@ts-") {
        return Cow::Borrowed(text);
    }
    let visible = |character| match character {
        '\n' | '\r' | '\u{2028}' | '\u{2029}' => '\n',
        '\t' => '\t',
        _ if is_invisible(character) => ' ',
        _ => character,
    };
    let text: String = text.replace("\r\n", "\n").chars().map(visible).collect();
    Cow::Owned(text.replace("*/", "*\\/").replace("@ts-", "\\@ts-"))
}

fn is_comments(text: &str) -> bool {
    let mut rest = text;
    while !rest.is_empty() {
        let after = match rest.split_at_checked(2) {
            Some(("//", line)) => line.split_once(['\n', '\r', '\u{2028}', '\u{2029}']).or(Some(("", ""))),
            Some(("/*", block)) => block.split_once("*/"),
            _ => None,
        };
        let Some((_, after)) = after else { return false };
        rest = after.trim_start();
    }
    true
}
