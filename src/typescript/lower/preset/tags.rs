//! Turns JSDoc into keywords, as ts-json-schema-generator reads it.

use serde_json::Value;

use super::Lowering;
use crate::typescript::lower::docs::{Docs, Tag};
use crate::typescript::lower::{Schema, keywords};
use crate::typescript::settings::JsDoc;

/// The tags whose text is their value.
const TEXT_TAGS: &[&str] =
    &["title", "description", "format", "pattern", "contentMediaType", "contentEncoding"];

/// The tags whose value is JSON5, or else text.
const JSON_TAGS: &[&str] = &[
    "minimum",
    "exclusiveMinimum",
    "maximum",
    "exclusiveMaximum",
    "multipleOf",
    "minLength",
    "maxLength",
    "minProperties",
    "maxProperties",
    "minItems",
    "maxItems",
    "uniqueItems",
    "propertyNames",
    "contains",
    "const",
    "examples",
    "default",
    "required",
    "if",
    "then",
    "else",
    "readOnly",
    "writeOnly",
    "deprecated",
];

/// What JSDoc says about a type.
#[derive(Default)]
pub(super) struct Notes<'p> {
    pub keywords: Schema,
    pub is_nullable: bool,
    pub discriminator: Option<Tag<'p>>,
}

/// Whether a keyword has no bearing on which values are valid.
pub(super) fn only_describes(keyword: &str) -> bool {
    keyword.ends_with("escription")
        || matches!(
            keyword,
            "title" | "default" | "examples" | "$comment" | "deprecated" | "readOnly" | "writeOnly"
        )
}

/// JSON5 is read by recursion, and no value in a comment nests deeper than this.
fn json5(text: &str) -> Option<Value> {
    const MAX_BRACKETS: usize = 2_000;
    serde_json::from_str(text).ok().or_else(|| {
        let is_shallow = memchr::memchr2_iter(b'[', b'{', text.as_bytes()).count() <= MAX_BRACKETS;
        is_shallow.then(|| json5::from_str(text).ok()).flatten()
    })
}

/// Joins the lines of a paragraph, but not the items of a list.
fn unwrapped(markdown: &str) -> String {
    let bytes = markdown.as_bytes();
    let joins = |at: usize| {
        at > 0 && bytes[at - 1] != b'\n' && bytes.get(at + 1).is_some_and(|next| !b"\n*-".contains(next))
    };
    let (mut joined, mut start) = (String::with_capacity(markdown.len()), 0);
    for at in memchr::memchr_iter(b'\n', bytes).filter(|&at| joins(at)) {
        joined.extend([&markdown[start..at], " "]);
        start = at + 1;
    }
    joined + &markdown[start..]
}

/// A comment without its `/**`, its `*/` and the `*` of each line.
fn whole_text(comment: &str) -> String {
    fn unstarred(line: &str) -> &str {
        line.trim_start().strip_prefix('*').map_or(line, |rest| rest.strip_prefix(' ').unwrap_or(rest))
    }
    let inner = comment.get(3..comment.len().saturating_sub(2)).unwrap_or_default();
    inner.split('\n').map(unstarred).collect::<Vec<_>>().join("\n").trim().to_owned()
}

impl<'p> Lowering<'p> {
    pub(super) fn notes(&mut self, docs: Docs<'p>) -> Notes<'p> {
        let mut notes = Notes::default();
        if self.settings.js_doc == JsDoc::Extended {
            self.add_extended(&docs, &mut notes);
        }
        for tag in docs.tags.into_iter().filter(|_| self.settings.js_doc != JsDoc::None) {
            let (name, text) = (tag.name, tag.text.as_str());
            match name {
                "discriminator" => notes.discriminator = Some(tag),
                "id" | "comment" | "ref" => drop(notes.keywords.insert(format!("${name}"), text.into())),
                _ if TEXT_TAGS.contains(&name) => drop(notes.keywords.insert(name.into(), text.into())),
                _ if JSON_TAGS.contains(&name)
                    || self.settings.extra_tags.iter().any(|extra| extra == name) =>
                {
                    let value = if text.is_empty() {
                        true.into()
                    } else {
                        json5(text).unwrap_or_else(|| text.into())
                    };
                    let value = keywords::checked(&mut self.context, &tag, name, value, text);
                    notes.keywords.extend(value.map(|value| (name.to_owned(), value)));
                }
                _ => {}
            }
        }
        notes
    }

    fn add_extended(&mut self, docs: &Docs, notes: &mut Notes) {
        let mut set = |keyword: &str, value: Value| drop(notes.keywords.insert(keyword.to_owned(), value));
        if !docs.description.is_empty() {
            set("description", unwrapped(&docs.description).into());
            if self.settings.markdown_description {
                set("markdownDescription", docs.description.as_str().into());
            }
        }
        if self.settings.full_description && !docs.source.is_empty() {
            set("fullDescription", whole_text(docs.source).into());
        }
        if let Some(tag) = docs.tag("asType")
            && let Some(name) =
                keywords::checked(&mut self.context, tag, "type", tag.text.as_str().into(), &tag.text)
        {
            set("type", name);
        }
        let examples: Vec<_> =
            docs.tags.iter().filter(|tag| tag.name == "example").filter_map(|tag| json5(&tag.text)).collect();
        if !examples.is_empty() {
            set("examples", examples.into());
        }
        notes.is_nullable = docs.has("nullable");
    }
}
