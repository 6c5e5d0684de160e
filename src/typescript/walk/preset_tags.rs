//! The JSDoc tags of ts-json-schema-generator.

use serde_json::Value;

use super::{Annotations, Docs, Tag, Walker, keywords};
use crate::typescript::settings::{JsDoc, Preset};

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

impl<'p> Walker<'p> {
    /// What `jsDoc: extended` adds, which stands before the other keywords.
    pub(super) fn read_preset_comment(
        &mut self,
        preset: &Preset,
        docs: &Docs<'p>,
        into: &mut Annotations<'p>,
    ) {
        if preset.js_doc != JsDoc::Extended {
            return;
        }
        if !docs.description.is_empty() {
            into.keywords.insert("description".into(), unwrapped(&docs.description).into());
            if preset.markdown_description {
                into.keywords.insert("markdownDescription".into(), docs.description.as_str().into());
            }
        }
        if preset.full_description && !docs.source.is_empty() {
            into.keywords.insert("fullDescription".into(), whole_text(docs.source).into());
        }
        if let Some(tag) = docs.tag("asType")
            && let Some(name) = keywords::checked(self, tag, "type", tag.text.as_str().into(), &tag.text)
        {
            into.state("type", name, tag);
        }
        let examples: Vec<_> =
            docs.tags.iter().filter(|tag| tag.name == "example").filter_map(|tag| json5(&tag.text)).collect();
        // OpenAPI has a keyword of that name.
        if !examples.is_empty() && !self.vocabulary.extra.iter().any(|extra| extra == "example") {
            into.keywords.insert("examples".into(), examples.into());
        }
        into.is_nullable = docs.has("nullable");
    }

    /// False if the tag is none of the preset's.
    pub(super) fn read_preset_tag(
        &mut self,
        preset: &Preset,
        tag: &Tag<'p>,
        into: &mut Annotations<'p>,
    ) -> bool {
        let (name, text) = (tag.name, tag.text.as_str());
        match name {
            "hidden" => into.is_hidden = true,
            _ if preset.js_doc == JsDoc::None => return false,
            "discriminator" => into.discriminator = Some(tag.clone()),
            "id" => into.state("$id", text.into(), tag),
            "comment" => into.state("$comment", text.into(), tag),
            "ref" => into.state("$ref", text.into(), tag),
            _ if TEXT_TAGS.contains(&name) => into.state(name, text.into(), tag),
            // typescript-json-schema reads `require("./file").name`, and `@contains minimum 1`.
            _ if self.vocabulary.classic
                && (text.starts_with("require(") || name == "contains" && json5(text).is_none()) =>
            {
                return false;
            }
            _ if JSON_TAGS.contains(&name) || preset.extra_tags.iter().any(|extra| extra == name) => {
                let value =
                    if text.is_empty() { true.into() } else { json5(text).unwrap_or_else(|| text.into()) };
                if let Some(value) = keywords::checked(self, tag, name, value, text) {
                    into.state(name, value, tag);
                }
            }
            _ => return false,
        }
        true
    }
}
