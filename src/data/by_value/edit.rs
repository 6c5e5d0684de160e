//! Gives a JSON text another value by editing it, so that whatever did not change keeps its bytes.

use std::ops::Range;

use serde_json::Value;

use super::align::{self, Node, Pairing};
use crate::data::nodes::{self, Content};
use crate::data::{Indent, json, to_json};

/// `text`, whose value is `old`, edited to have the value `new`. New parts follow its indentation.
/// None if it cannot be edited, as when it states a key twice.
pub fn edit_json(text: &str, old: &Value, new: &Value) -> Option<String> {
    let root = Written::read(&mut json::nodes(text).ok()?.list.iter())?;
    let Range { start, end } = root.span;
    let mut editor = Editor {
        text,
        out: text[..start].to_owned(),
        indent: indent_of(&text[start..end]),
        space: if text.contains("\": ") { " " } else { "" },
    };
    editor.value(&root, Node::root(old), Node::root(new), Some(""))?;
    Some(editor.out + &text[end..])
}

/// The indentation of the first line that has any.
fn indent_of(text: &str) -> Indent {
    let first = text.lines().find(|line| line.starts_with([' ', '\t'])).unwrap_or_default();
    match first.bytes().take_while(|byte| *byte == b' ').count() {
        0 if first.is_empty() => Indent::None,
        0 => Indent::Tab,
        spaces => Indent::Spaces(spaces.try_into().unwrap_or(u8::MAX)),
    }
}

/// Where a value stands in the old text.
struct Written {
    span: Range<usize>,
    /// Its members or items, each with the offset at which it starts, key included.
    children: Vec<(usize, Self)>,
}

impl Written {
    fn read(nodes: &mut std::slice::Iter<nodes::Node>) -> Option<Self> {
        let node = nodes.next()?;
        let (count, has_keys) = match node.content {
            Content::Object(count) => (count, true),
            Content::Array(count) => (count, false),
            _ => (0, false),
        };
        let children = (0..count).map(|_| {
            let first = if has_keys { nodes.next() } else { nodes.as_slice().first() };
            Some((first?.span.start, Self::read(nodes)?))
        });
        Some(Self { span: node.span.clone(), children: children.collect::<Option<_>>()? })
    }
}

/// A member or an item in the old text.
struct Child<'a> {
    /// The space and comments between the bracket or comma before it and its start.
    before: &'a str,
    /// A member's key and colon.
    label: &'a str,
    value: &'a Written,
    /// The space and comments between its end and the comma before the next child.
    after: &'a str,
}

struct Editor<'a> {
    text: &'a str,
    out: String,
    indent: Indent,
    /// What follows a colon, and a comma within a line.
    space: &'static str,
}

impl<'a> Editor<'a> {
    /// `margin` is the indentation of the line that the value starts, or None if it shares a line with others.
    fn value(&mut self, written: &'a Written, old: Node, new: Node, margin: Option<&str>) -> Option<()> {
        let (children, tail) = self.children(written);
        let is_filled =
            |pairings: &Vec<Pairing>| pairings.iter().any(|it| !matches!(it, Pairing::Removed(_)));
        let pairings = align::children(old, new).filter(|it| !children.is_empty() && is_filled(it));
        let Some(pairings) = pairings else {
            match old.digest() == new.digest() {
                true => self.out += &self.text[written.span.clone()],
                false => self.print(new.value, margin),
            }
            return Some(());
        };
        if old.value.as_object().is_some_and(|members| members.len() != children.len()) {
            return None;
        }
        // What stands before a child that has no place of its own yet.
        let first_gap = without_comments(children[0].before);
        let later_gap = match &children[..] {
            [_] if !first_gap.contains('\n') => self.space,
            _ => without_comments(children[children.len() - 1].before),
        };
        self.out.push(if old.value.is_object() { '{' } else { '[' });
        let present = pairings.into_iter().filter_map(|pairing| match pairing {
            Pairing::Kept(old, new) => Some((Some(old), new)),
            Pairing::Added(new) => Some((None, new)),
            Pairing::Removed(_) => None,
        });
        for (index, (old, new)) in present.enumerate() {
            let keeps_its_gap = |old: &Node| {
                (old.index == 0) == (index == 0) || !children[old.index].before.trim().is_empty()
            };
            let usual_gap = if index == 0 { first_gap } else { later_gap };
            let gap = old.filter(keeps_its_gap).map_or(usual_gap, |old| children[old.index].before);
            let margin = gap.rsplit_once('\n').map(|(_, margin)| margin).filter(|it| it.trim().is_empty());
            self.out.extend([if index == 0 { "" } else { "," }, gap]);
            match old {
                Some(old) => {
                    let child = &children[old.index];
                    self.out += child.label;
                    self.value(child.value, old, new, margin)?;
                    self.out += child.after;
                }
                None => self.member(new.key, new.value, margin),
            }
        }
        self.out += tail;
        Some(())
    }

    /// The children of an object or a list, and all that follows the last, with the closing bracket.
    fn children(&self, written: &'a Written) -> (Vec<Child<'a>>, &'a str) {
        let (mut children, mut end) = (Vec::<Child>::new(), written.span.start + 1);
        for (start, value) in &written.children {
            let mut before = &self.text[end..*start];
            if let Some(previous) = children.last_mut() {
                (previous.after, before) = around_comma(before);
            }
            children.push(Child { before, label: &self.text[*start..value.span.start], value, after: "" });
            end = value.span.end;
        }
        (children, &self.text[end..written.span.end])
    }

    fn member(&mut self, key: Option<&str>, value: &Value, margin: Option<&str>) {
        if let Some(key) = key {
            self.print(&key.into(), None);
            self.out.extend([":", self.space]);
        }
        self.print(value, margin);
    }

    fn print(&mut self, value: &Value, margin: Option<&str>) {
        let margin = margin.filter(|_| self.indent != Indent::None);
        let one_line = if self.space.is_empty() { Indent::None } else { Indent::Tab };
        let printed = to_json(value, if margin.is_some() { self.indent } else { one_line });
        // Text in JSON holds no raw line end or tab, so all of those are layout.
        for (index, line) in printed.lines().enumerate() {
            match margin {
                _ if index == 0 => self.out += line,
                Some(margin) => self.out.extend(["\n", margin, line]),
                None => {
                    let line = line.trim_start();
                    let hugs = self.out.ends_with('[') || line.starts_with(']');
                    self.out.extend([if hugs { "" } else { self.space }, line]);
                }
            }
        }
    }
}

/// The last line end and indentation of a gap, or its spaces if it is within a line.
fn without_comments(gap: &str) -> &str {
    let last_line = &gap[gap.rfind('\n').unwrap_or(0)..];
    &last_line[..last_line.len() - last_line.trim_start().len()]
}

/// The two sides of the comma between two children. A comment may hold commas too.
fn around_comma(gap: &str) -> (&str, &str) {
    let mut rest = gap.trim_start();
    while rest.starts_with('/') {
        let end = if rest.starts_with("//") { "\n" } else { "*/" };
        rest = rest[2..].split_once(end).map_or("", |(_, rest)| rest.trim_start());
    }
    (&gap[..gap.len() - rest.len()], rest.strip_prefix(',').unwrap_or(rest))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::data::Document;
    use crate::data::by_value::is_same;
    use crate::files::Text;

    fn value_of(text: &str) -> Value {
        let text = Text::decode("a.json".into(), text.into()).unwrap();
        Document::parse(text.into()).unwrap().value
    }

    #[track_caller]
    fn edited(text: &str, new: Value) -> String {
        let edited = edit_json(text, &value_of(text), &new).unwrap();
        assert!(is_same(&value_of(&edited), &new), "{edited}");
        edited
    }

    #[test]
    fn only_the_value_that_changed_is_written_anew() {
        let text = "{ \"b\" : 1.0,\n\t\"a\": [\"\\u00e9\", 2] }\n\n";
        assert_eq!(edited(text, json!({ "a": ["é", 3], "b": 1 })), text.replace('2', "3"));
    }

    #[test]
    fn a_new_member_follows_its_neighbour_in_the_layout_of_the_file() {
        let text = "{\n\t\"c\": 1,\n\t\"a\": { \"x\": 1 }\n}";
        let new = json!({ "a": { "w": [1, 2], "x": 1 }, "b": { "y": {} }, "c": 1 });
        let expected =
            "{\n\t\"c\": 1,\n\t\"a\": { \"w\": [1, 2], \"x\": 1 },\n\t\"b\": {\n\t\t\"y\": {}\n\t}\n}";
        assert_eq!(edited(text, new), expected);
    }

    #[test]
    fn a_set_keeps_its_order() {
        let text = r#"{"required": ["z", "y", "x"]}"#;
        assert_eq!(edited(text, json!({ "required": ["w", "x", "y"] })), r#"{"required": ["w", "y", "x"]}"#);
        assert_eq!(edited(text, json!({ "required": [] })), r#"{"required": []}"#);
    }

    #[test]
    fn a_file_on_one_line_stays_on_one() {
        assert_eq!(edited(r#"{"a":1}"#, json!({ "a": 1, "b": [{ "c": 2 }] })), r#"{"a":1,"b":[{"c":2}]}"#);
    }

    #[test]
    fn comments_stay_with_their_members() {
        let text = "{\n  // one, two\n  \"a\": 1 /* , */,\n  // gone\n  \"b\": 2,\n  \"c\": 3,\n}";
        let expected = "{\n  // one, two\n  \"a\": 1 /* , */,\n  \"c\": 3,\n  \"d\": 4,\n}";
        assert_eq!(edited(text, json!({ "a": 1, "c": 3, "d": 4 })), expected);
    }

    #[test]
    fn a_repeated_key_cannot_be_edited() {
        let text = r#"{ "a": 1, "a": 2 }"#;
        assert_eq!(edit_json(text, &json!({ "a": 2 }), &json!({ "a": 3 })), None);
    }

    fn random(rng: &mut fastrand::Rng, depth: u8) -> Value {
        const KEYS: [&str; 6] = ["a", "1", "enum", "enumNames", "default", "properties"];
        match rng.u8(..if depth == 0 { 2 } else { 5 }) {
            0 => rng.u8(..3).into(),
            1 => KEYS[rng.usize(..2)].into(),
            2 => (0..rng.u8(..4)).map(|_| random(rng, depth - 1)).collect(),
            _ => (0..rng.u8(..5)).map(|_| (KEYS[rng.usize(..6)], random(rng, depth - 1))).collect(),
        }
    }

    #[test]
    fn any_value_can_be_edited_into_any_other() {
        let mut rng = fastrand::Rng::with_seed(1);
        for indent in [Indent::None, Indent::Tab, Indent::Spaces(3)].into_iter().cycle().take(3000) {
            let (old, new) = (random(&mut rng, 3), random(&mut rng, 3));
            let text = to_json(&old, indent);
            assert_eq!(edited(&text, old), text);
            edited(&text, new);
        }
    }
}
