//! Prints JSON as `JSON.stringify` does, and YAML that every parser reads alike.

use std::fmt::Write;

use serde_json::{Map, Number, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Indent {
    /// All on one line.
    None,
    Tab,
    Spaces(u8),
}

impl Default for Indent {
    fn default() -> Self {
        Self::Spaces(2)
    }
}

impl Indent {
    /// One level. `JSON.stringify` stops at ten spaces.
    pub fn unit(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Tab => "\t",
            Self::Spaces(count) => &"          "[..usize::from(count.min(10))],
        }
    }
}

/// A number as JavaScript prints it.
pub fn format_number(number: f64) -> String {
    ryu_js::Buffer::new().format(number).to_owned()
}

/// An object's members as JavaScript orders them: array indexes first, ascending.
fn in_javascript_order(members: &Map<String, Value>) -> impl Iterator<Item = (&String, &Value)> {
    let index = |key: &str| {
        let is_canonical = matches!(key.as_bytes(), [b'0'] | [b'1'..=b'9', ..]);
        is_canonical.then(|| key.parse::<u32>().ok()).flatten().filter(|index| *index < u32::MAX)
    };
    let mut indexed: Vec<_> = members.iter().filter(|(key, _)| index(key).is_some()).collect();
    indexed.sort_by_key(|(key, _)| index(key));
    indexed.into_iter().chain(members.iter().filter(move |(key, _)| index(key).is_none()))
}

/// With a final newline.
pub fn to_json(value: &Value, indent: Indent) -> String {
    let mut printer = Printer::new(indent);
    printer.json(value, 0);
    printer.out + "\n"
}

/// With a final newline. YAML has no tabs and no one-line form, so those indents give two spaces.
pub fn to_yaml(value: &Value, indent: Indent) -> String {
    let indent = if matches!(indent, Indent::Spaces(1..)) { indent } else { Indent::default() };
    let mut printer = Printer::new(indent);
    printer.yaml(value, 0);
    printer.out + "\n"
}

struct Printer {
    out: String,
    unit: &'static str,
    /// A line end, and the indent of the deepest line so far.
    margin: String,
}

impl Printer {
    fn new(indent: Indent) -> Self {
        Self { out: String::with_capacity(4096), unit: indent.unit(), margin: "\n".to_owned() }
    }

    fn json(&mut self, value: &Value, depth: usize) {
        match value {
            Value::Null => self.out.push_str("null"),
            Value::Bool(value) => self.out.push_str(if *value { "true" } else { "false" }),
            Value::Number(number) => self.out.push_str(&number_text(number)),
            Value::String(text) => self.quoted(text, |_| false),
            Value::Array(items) => {
                self.bracketed(['[', ']'], items, depth, |printer, item| printer.json(item, depth + 1))
            }
            Value::Object(members) => {
                self.bracketed(['{', '}'], in_javascript_order(members), depth, |printer, (key, value)| {
                    printer.quoted(key, |_| false);
                    printer.out.push_str(if printer.unit.is_empty() { ":" } else { ": " });
                    printer.json(value, depth + 1);
                });
            }
        }
    }

    fn bracketed<T>(
        &mut self,
        [open, close]: [char; 2],
        items: impl IntoIterator<Item = T>,
        depth: usize,
        print: impl Fn(&mut Self, T),
    ) {
        self.out.push(open);
        let start = self.out.len();
        for item in items {
            if self.out.len() > start {
                self.out.push(',');
            }
            self.json_line(depth + 1);
            print(self, item);
        }
        if self.out.len() > start {
            self.json_line(depth);
        }
        self.out.push(close);
    }

    fn json_line(&mut self, depth: usize) {
        if !self.unit.is_empty() {
            let length = 1 + depth * self.unit.len();
            while self.margin.len() < length {
                self.margin.push_str(self.unit);
            }
            self.out.push_str(&self.margin[..length]);
        }
    }

    fn quoted(&mut self, text: &str, also_escape: impl Fn(char) -> bool) {
        self.out.push('"');
        let mut copied = 0;
        // Most text needs no escape. A fold without an early exit checks that with SIMD.
        let is_plain = text
            .bytes()
            .fold(true, |is_plain, byte| is_plain & matches!(byte, b' ' | b'!' | b'#'..=b'[' | b']'..=b'~'));
        let characters = if is_plain { "" } else { text }.char_indices();
        for (at, special) in characters.filter(|&(_, c)| c < ' ' || c == '"' || c == '\\' || also_escape(c)) {
            self.out.push_str(&text[copied..at]);
            copied = at + special.len_utf8();
            match special {
                '"' => self.out.push_str("\\\""),
                '\\' => self.out.push_str("\\\\"),
                '\n' => self.out.push_str("\\n"),
                '\r' => self.out.push_str("\\r"),
                '\t' => self.out.push_str("\\t"),
                '\u{8}' => self.out.push_str("\\b"),
                '\u{C}' => self.out.push_str("\\f"),
                other => drop(write!(self.out, "\\u{:04x}", u32::from(other))),
            }
        }
        self.out.push_str(&text[copied..]);
        self.out.push('"');
    }

    /// Prints from the current position. Further lines start at `column`.
    fn yaml(&mut self, value: &Value, column: usize) {
        match value {
            Value::Array(items) if !items.is_empty() => {
                for (index, item) in items.iter().enumerate() {
                    if index > 0 {
                        self.yaml_line(column);
                    }
                    self.out.push_str("- ");
                    self.yaml(item, column + 2);
                }
            }
            Value::Object(members) if !members.is_empty() => {
                for (index, (key, value)) in in_javascript_order(members).enumerate() {
                    if index > 0 {
                        self.yaml_line(column);
                    }
                    self.yaml_member(key, value, column);
                }
            }
            Value::String(text) if column > 0 && fits_a_block(text) => {
                self.out.push_str(if text.ends_with('\n') { "|" } else { "|-" });
                for line in text.lines() {
                    self.yaml_line(if line.is_empty() { 0 } else { column });
                    self.out.push_str(line);
                }
            }
            Value::String(text) => self.yaml_text(text),
            // YAML 1.1 takes an exponent for a number only after a decimal point.
            Value::Number(number) => match number_text(number) {
                text if text.contains('.') => self.out.push_str(&text),
                text => self.out.push_str(&text.replace('e', ".0e")),
            },
            _ => self.json(value, 0),
        }
    }

    fn yaml_member(&mut self, key: &str, value: &Value, column: usize) {
        // YAML limits an implicit key to 1,024 characters, and an escape can make six of one byte.
        let explicit = key.len() > 160;
        if explicit {
            self.out.push_str("? ");
        }
        self.yaml_text(key);
        if explicit {
            self.yaml_line(column);
        }
        self.out.push(':');
        let inner = column + self.unit.len();
        match value {
            Value::Array(items) if !items.is_empty() => self.yaml_line(inner),
            Value::Object(members) if !members.is_empty() => self.yaml_line(inner),
            _ => self.out.push(' '),
        }
        self.yaml(value, inner);
    }

    fn yaml_line(&mut self, column: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(' ', column));
    }

    fn yaml_text(&mut self, text: &str) {
        if can_go_unquoted(text) { self.out.push_str(text) } else { self.quoted(text, is_unprintable) }
    }
}

fn number_text(number: &Number) -> String {
    format_number(number.as_f64().unwrap_or_default())
}

fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}

/// Whether YAML 1.1 and 1.2 both read the bare text as that text.
fn can_go_unquoted(text: &str) -> bool {
    const KEYWORDS: [&str; 9] = ["true", "false", "null", "yes", "no", "on", "off", "y", "n"];
    text.starts_with(|first: char| first.is_alphabetic() || matches!(first, '$' | '/' | '_'))
        && !text.ends_with([':', ' '])
        && !text.contains(": ")
        && !text.contains(" #")
        && !text.contains(is_unprintable)
        && !KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(text))
}

/// Whether a `|` block keeps the text as it is.
fn fits_a_block(text: &str) -> bool {
    text.contains('\n')
        && !text.starts_with([' ', '\n'])
        && !text.ends_with("\n\n")
        && !text.lines().any(|line| line.ends_with(' '))
        && !text.contains(|character| character != '\n' && is_unprintable(character))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn json_is_that_of_json_stringify() {
        let value = json!({"b": [1.0, -0.0, 1e20, 1e21, 1e-7], "10": "\u{1}\"é", "9": {}, "09": []});
        assert_eq!(
            to_json(&value, Indent::None),
            "{\"9\":{},\"10\":\"\\u0001\\\"é\",\"b\":[1,0,100000000000000000000,1e+21,1e-7],\"09\":[]}\n"
        );
        assert_eq!(to_json(&json!({"a": [1]}), Indent::Tab), "{\n\t\"a\": [\n\t\t1\n\t]\n}\n");
        assert_eq!(Indent::Spaces(40).unit().len(), 10);
    }

    #[test]
    fn yaml_quotes_what_version_1_1_would_misread() {
        let value = json!({"on": ["no", "1:30", "a b", 1e21], "text": "a\nb\n"});
        let printed = "\"on\":\n  - \"no\"\n  - \"1:30\"\n  - a b\n  - 1.0e+21\ntext: |\n  a\n  b\n";
        assert_eq!(to_yaml(&value, Indent::Tab), printed);
    }

    #[test]
    fn printed_yaml_reads_back_the_same() {
        let pieces =
            ["a", " ", "\n", "\t", ":", "#", "-", "<<", "01", "null", "'", "\"", "\\", "\u{2028}", "🚀"];
        let mut random = fastrand::Rng::with_seed(1);
        let mut text =
            || String::from_iter((0..random.usize(..5)).map(|_| pieces[random.usize(..pieces.len())]));
        for _ in 0..1000 {
            let value = json!({text(): [text(), {text(): text()}], "k".repeat(2000): text()});
            let printed = to_yaml(&value, Indent::default());
            assert_eq!(crate::data::yaml::parse(&printed).unwrap(), value, "{printed}");
        }
    }
}
