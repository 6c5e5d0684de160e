//! Finds which key or value of a JSON or YAML file the cursor is at, while the file is half typed.
//!
//! The word at the cursor is replaced by a mark, the text is read as far as that can be done, and the mark is
//! then sought in the data. So there is a path even where nothing has been typed yet.

mod json;
mod yaml;

use std::ops::Range;

use serde_json::Value;

use crate::data::Syntax;

/// A plain word in both syntaxes, which no user writes.
const MARK: &str = "schemaAutogenCursorMark";

pub struct Cursor {
    /// What can be read of the file.
    pub data: Value,
    /// The keys and indexes that lead to the value, or to the object that the key is in.
    pub path: Vec<String>,
    pub role: Role,
    pub word: Word,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Key,
    Value,
    /// In YAML, a first word without a colon: `- re` may become `- red` or `- region: north`.
    KeyOrValue,
}

/// What is written at the cursor. It may be empty.
pub struct Word {
    /// With its quotes.
    pub range: Range<usize>,
    /// Without them.
    pub text: String,
    pub has_colon: bool,
}

impl Cursor {
    /// None in a comment, in a block of text, and where too little can be read.
    pub fn find(text: &str, offset: usize, syntax: Syntax) -> Option<Self> {
        let read = if syntax == Syntax::Json { json::read } else { yaml::read };
        let (mut data, word) = read(text, offset)?;
        let mut path = Vec::new();
        let role = match unmark(&mut data, &word.text, &mut path)? {
            Role::KeyOrValue if syntax == Syntax::Json || word.has_colon => Role::Key,
            role => role,
        };
        Some(Self { data, path, role, word })
    }
}

/// Puts the word back in place of the mark, and leaves the way to it in `path`.
fn unmark(value: &mut Value, word: &str, path: &mut Vec<String>) -> Option<Role> {
    let children: Vec<(String, &mut Value)> = match value {
        Value::String(text) if text == MARK => {
            word.clone_into(text);
            return Some(Role::Value);
        }
        Value::Object(members) => {
            if let Some(member) = members.shift_remove(MARK) {
                let role = if members.is_empty() { Role::KeyOrValue } else { Role::Key };
                members.entry(word).or_insert(member);
                return Some(role);
            }
            members.iter_mut().map(|(key, member)| (key.clone(), member)).collect()
        }
        Value::Array(items) => {
            items.iter_mut().enumerate().map(|(at, item)| (at.to_string(), item)).collect()
        }
        _ => Vec::new(),
    };
    children.into_iter().find_map(|(key, child)| {
        path.push(key);
        let found = unmark(child, word, path);
        path.truncate(path.len() - usize::from(found.is_none()));
        found
    })
}

/// The end of the quoted text at the start of `rest`, if it is closed on this line. JSON and YAML agree on that.
fn closing_quote(rest: &str) -> Option<usize> {
    let (bytes, mut at) = (rest.as_bytes(), 1);
    loop {
        match (bytes[0], *bytes.get(at)?) {
            (_, b'\n' | b'\r') => return None,
            (b'"', b'\\') => at += 2,
            (b'\'', b'\'') if bytes.get(at + 1) == Some(&b'\'') => at += 2,
            (quote, byte) if quote == byte => return Some(at + 1),
            _ => at += 1,
        }
    }
}

fn unquoted(written: &str) -> String {
    serde_json::from_str(written).unwrap_or_else(|_| written.trim_matches(['"', '\'']).replace("''", "'"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `^` stands for the cursor. Gives the role, the path and the text that a completion would replace.
    fn at(marked: &str, syntax: Syntax) -> String {
        let (offset, text) = (marked.find('^').unwrap(), marked.replace('^', ""));
        Cursor::find(&text, offset, syntax).map_or_else(String::new, |Cursor { role, path, word, .. }| {
            format!("{role:?} /{} <{}>", path.join("/"), &text[word.range])
        })
    }

    #[test]
    fn the_place_is_found_in_half_typed_json() {
        for (marked, expected) in [
            (r#"{"a": {"b^c": 1}}"#, r#"Key /a <"bc">"#),
            (r#"{"a": 1, ^}"#, "Key / <>"),
            ("{\"a\": 1\r\n \"🚀^\r\n \"c\": 2}", "Key / <\"🚀>"),
            (r#"{"a": [{}, {"b": ^"#, "Value /a/1/b <>"),
            (r#"{"a": ^ "b": 1}"#, "Value /a <>"),
            (r#"{"a": "b": [tr^], "#, "Value /b/0 <tr>"),
            (r#"{"a": "^"}"#, r#"Value /a <"">"#),
            (r#"{"a": {"x^ }}"#, r#"Key /a <"x>"#),
            (r#"{"a": "x"^}"#, ""),
            ("{ // a^\n}", ""),
            ("{} ^", ""),
        ] {
            assert_eq!(at(marked, Syntax::Json), expected, "{marked}");
        }
    }

    #[test]
    fn the_place_is_found_in_half_typed_yaml() {
        for (marked, expected) in [
            ("a:\r\n  b^c: 1\r\n", "Key /a <bc>"),
            ("a: 1\nna^\nb: 2", "Key / <na>"),
            ("a:\n  ^\nb: 2", "KeyOrValue /a <>"),
            ("a:\n  - x\n  - re^", "KeyOrValue /a/1 <re>"),
            ("a:\n  - b: 1\n    ^\n  - [", "Key /a/0 <>"),
            ("a: ^ # note", "Value /a <>"),
            ("a:^", "Value /a <>"),
            ("'a b': two w^ords", "Value /a b <two words>"),
            ("a: { b: [1, 2], c: 'x^' }", "Value /a/c <'x'>"),
            ("a: { b: 1, ^ }", "Key /a <>"),
            ("a: 1 # b^", ""),
            ("a: |\n  te^xt", ""),
        ] {
            assert_eq!(at(marked, Syntax::Yaml), expected, "{marked}");
        }
    }

    #[test]
    fn no_text_and_no_position_makes_it_panic() {
        let pieces: Vec<_> =
            "{ } [ ] , : \" ' \\ / * # - a 1 é 🚀 \n \r \t &a *a | ?".split(' ').chain([" "]).collect();
        let mut random = fastrand::Rng::with_seed(1);
        let mut found = 0;
        for _ in 0..1000 {
            let text: String =
                (0..random.usize(..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            for offset in (0..=text.len()).filter(|&at| text.is_char_boundary(at)) {
                for cursor in
                    [Syntax::Json, Syntax::Yaml].iter().filter_map(|&it| Cursor::find(&text, offset, it))
                {
                    let range = cursor.word.range;
                    assert!(
                        range.start <= offset && offset <= range.end && text.get(range).is_some(),
                        "{text:?}"
                    );
                    found += 1;
                }
            }
        }
        assert!(found > 1000);
    }
}
