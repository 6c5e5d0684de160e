//! Nested expressions that stay on one line if they fit, and else take a line for each item.

use super::writer::{Style, TrailingComma, Writer};

pub enum Layout {
    Text(String),
    Row(Vec<Layout>),
    List(char, Vec<Layout>, char),
    /// The head of a function and what it returns. It never stays on one line.
    Function(String, Box<Layout>),
}

impl From<String> for Layout {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Layout {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl Layout {
    pub fn braces(items: Vec<Self>) -> Self {
        Self::List('{', items, '}')
    }

    pub fn brackets(items: Vec<Self>) -> Self {
        Self::List('[', items, ']')
    }

    pub fn call(function: impl Into<String>, arguments: Vec<Self>) -> Self {
        Self::List('(', arguments, ')').after(function)
    }

    /// This with `text` in front of it.
    pub fn after(self, text: impl Into<String>) -> Self {
        Self::Row(vec![Self::Text(text.into()), self])
    }

    pub fn method(self, name: &str, arguments: Vec<Self>) -> Self {
        Self::Row(vec![self, Self::call(format!(".{name}"), arguments)])
    }

    /// Adds it to the current line, on which `reserve` more bytes will follow.
    pub fn write(&self, writer: &mut Writer, reserve: usize) {
        let mut flat = String::new();
        if self.flatten(writer.style, &mut flat, writer.room().saturating_sub(reserve)) {
            return writer.push(&flat);
        }
        match self {
            Self::Text(text) => writer.push(text),
            Self::Function(head, result) => {
                writer.open(format_args!("{head} {{"));
                writer.push("return ");
                result.write(writer, 1);
                writer.statement("");
                writer.dedent();
                writer.push("}");
            }
            Self::Row(pieces) => pieces.iter().for_each(|piece| piece.write(writer, reserve)),
            Self::List(open, items, close) if items.is_empty() || *open == '(' && self.hugs() => {
                writer.push(&open.to_string());
                for (index, item) in items.iter().enumerate() {
                    writer.push(if index > 0 { ", " } else { "" });
                    item.write(writer, reserve + 1);
                }
                writer.push(&close.to_string());
            }
            Self::List(open, items, close) => {
                writer.open(open);
                let ends_bare = *open == '(' && writer.style.trailing_comma == TrailingComma::Es5;
                for (index, item) in items.iter().enumerate() {
                    item.write(writer, 1);
                    let is_last = index + 1 == items.len();
                    writer.line(if is_last && ends_bare { "" } else { writer.style.comma(is_last) });
                }
                writer.dedent();
                writer.push(&close.to_string());
            }
        }
    }

    /// Writes it as the member `key` of an object literal that has a line for each.
    pub fn write_member(&self, writer: &mut Writer, key: &str) {
        writer.push(&format!("{key}: "));
        self.write(writer, 1);
        writer.line(",");
    }

    /// All of it on one line.
    pub fn flat(&self, style: &Style) -> String {
        let mut flat = String::new();
        self.flatten(style, &mut flat, usize::MAX);
        flat
    }

    /// Whether a call's last argument is a literal that can break by itself, as in `f(key, {`.
    fn hugs(&self) -> bool {
        let Self::List(_, items, _) = self else { return false };
        matches!(&items[..], [Self::List(..)] | [Self::Text(_), Self::List(..)])
    }

    /// Gives up, and returns false, once `out` is longer than `limit`.
    fn flatten(&self, style: &Style, out: &mut String, limit: usize) -> bool {
        match self {
            Self::Text(text) => out.push_str(text),
            Self::Function(..) => return false,
            Self::Row(pieces) => return pieces.iter().all(|piece| piece.flatten(style, out, limit)),
            Self::List(open, items, close) => {
                let padding = if *open == '{' && !items.is_empty() { style.padding() } else { "" };
                out.push(*open);
                for (index, item) in items.iter().enumerate() {
                    out.push_str(if index > 0 { ", " } else { padding });
                    if !item.flatten(style, out, limit) {
                        return false;
                    }
                }
                out.push_str(padding);
                out.push(*close);
            }
        }
        out.len() <= limit
    }
}
