//! The JSDoc tags of typescript-json-schema.

use serde_json::Value;

use super::keywords::{self, is_type_name};
use super::{Annotations, Tag, Walker};
use crate::data::Members;
use crate::diagnostic::Result;
use crate::typescript::error;
use crate::typescript::names::Meaning;
use crate::typescript::syntax::{DeclarationKind, Name, Variable};

const KEYWORDS: &[&str] = &[
    "multipleOf",
    "maximum",
    "exclusiveMaximum",
    "minimum",
    "exclusiveMinimum",
    "maxLength",
    "minLength",
    "pattern",
    "items",
    "maxItems",
    "minItems",
    "uniqueItems",
    "contains",
    "maxProperties",
    "minProperties",
    "additionalProperties",
    "enum",
    "type",
    "examples",
    "description",
    "format",
    "default",
    "$ref",
    "id",
    "$id",
    "$comment",
    "title",
];

/// The keywords that hold a schema, whose own keywords a tag can reach with a dot.
const NESTING: &[&str] = &["items", "additionalProperties", "contains"];

pub fn is_classic_keyword(name: &str, extra: &[String]) -> bool {
    KEYWORDS.contains(&name) || extra.iter().any(|keyword| keyword == name)
}

/// `@type` is also JSDoc's own tag, so it counts only with one of JSON's types.
pub fn is_type_tag(tag: &Tag) -> bool {
    tag.name == "TJS-type"
        || (tag.name == "type"
            && is_type_name(&serde_json::from_str(&tag.text).unwrap_or_else(|_| tag.text.as_str().into())))
}

impl<'p> Walker<'p> {
    pub(super) fn read_classic_tag(&mut self, tag: &Tag<'p>, into: &mut Annotations<'p>) -> Result<()> {
        let (name, is_prefixed) =
            tag.name.strip_prefix("TJS-").map_or((tag.name, false), |name| (name, true));
        let is_flag = self.vocabulary.has_flags && !KEYWORDS.contains(&name);
        let text = if (is_prefixed || is_flag) && tag.text.is_empty() { "true" } else { &tag.text };
        // `@items.minimum 0`, or `@items minimum 0`.
        let nested = name.split_once('.').map(|(outer, inner)| (outer, inner, text)).or_else(|| {
            let (inner, text) = text.split_once(char::is_whitespace)?;
            KEYWORDS.contains(&inner).then(|| (name, inner, text.trim_start()))
        });
        match (name, nested.filter(|(outer, ..)| NESTING.contains(outer))) {
            (_, Some((outer, inner, text))) => {
                if let Some(value) =
                    self.tag_value(tag, inner, if text.is_empty() { "true" } else { text })?
                {
                    let known = into.keywords.get_mut(outer).and_then(Value::as_object_mut);
                    let mut holder: Members = known.map(std::mem::take).unwrap_or_default();
                    holder.insert(inner.to_owned(), value);
                    into.state(outer, holder.into(), tag);
                }
            }
            ("nullable", _) => into.is_nullable = true,
            ("ignore", _) => into.is_ignored = true,
            ("type", _) if !is_type_tag(tag) => {}
            // JSDoc's own `@enum` has a type in braces, or nothing.
            ("enum", _) if !text.starts_with(['[', 'r']) => {}
            _ if is_classic_keyword(name, &self.vocabulary.extra) => {
                if let Some(value) = self.tag_value(tag, name, text)? {
                    into.state(name, value, tag);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn tag_value(&mut self, tag: &Tag, keyword: &str, text: &str) -> Result<Option<Value>> {
        let value = match required_name(text) {
            Some((specifier, name)) => self.required_constant(tag, specifier, name)?,
            None => serde_json::from_str(text).unwrap_or_else(|_| text.into()),
        };
        Ok(keywords::checked(self, tag, keyword, value, text))
    }

    /// The value of `require("./file").name`, which is read from the constant's literal.
    fn required_constant(&mut self, tag: &Tag, specifier: &str, name: &str) -> Result<Value> {
        let (names, program) = (self.names, self.program);
        let module = if specifier == "." { "" } else { specifier };
        // The default export of a JSON file is its whole value.
        let path: &[Name] =
            if name == "default" && specifier.ends_with(".json") { &[] } else { &[name.into()] };
        let symbol = names.import(tag.file, module, path, Meaning::Value, tag.span)?;
        let declaration = names.declarations(symbol)[0];
        let value = match program.get(declaration).kind {
            DeclarationKind::Variable(Variable { initializer: Some(value), .. }) => {
                self.types.constant(declaration.with(value))
            }
            _ => None,
        };
        value.ok_or_else(|| {
            error(format!("`{name}` in `{specifier}` is not a constant that is made of literals"))
                .at(self.locate_tag(tag))
                .help("no code is run, so write the value out")
        })
    }
}

/// The two names in `require("./file").name`. Without the second, it is `default`.
fn required_name(text: &str) -> Option<(&str, &str)> {
    let (specifier, rest) =
        text.strip_prefix("require(")?.strip_prefix(['"', '\''])?.split_once(['"', '\''])?;
    let name = rest.strip_prefix(')')?.strip_prefix('.').and_then(|name| name.split_whitespace().next());
    Some((specifier, name.unwrap_or("default")))
}
