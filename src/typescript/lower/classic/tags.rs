//! Turns JSDoc into keywords, as typescript-json-schema reads it.

use serde_json::Value;

use super::naming::View;
use super::{Lowering, Position};
use crate::diagnostic::Result;
use crate::typescript::error;
use crate::typescript::lower::docs::{Docs, Tag};
use crate::typescript::lower::keywords::{self, is_type_name};
use crate::typescript::lower::{Schema, merge};
use crate::typescript::names::{Meaning, Symbol};
use crate::typescript::syntax::{DeclarationKind, Name, Variable};
use crate::typescript::types::{Type, TypeId};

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

/// What JSDoc says about a type.
#[derive(Clone, Default)]
pub(super) struct Notes {
    pub keywords: Schema,
    pub is_nullable: bool,
    pub is_ignored: bool,
}

impl Notes {
    fn add(&mut self, later: Self) {
        merge(&mut self.keywords, later.keywords);
        self.is_nullable |= later.is_nullable;
        self.is_ignored |= later.is_ignored;
    }
}

/// Whether a keyword has no bearing on which values are valid.
pub(super) fn only_describes(keyword: &str) -> bool {
    matches!(keyword, "description" | "default" | "examples" | "title" | "$comment")
}

/// Whether a schema given in JSDoc is whole, rather than an addition to the inferred one.
pub(super) fn replaces_type(given: &Schema) -> bool {
    ["type", "$ref", "enum", "const", "anyOf", "oneOf", "allOf"]
        .iter()
        .any(|&keyword| given.contains_key(keyword))
}

/// `@type` is also JSDoc's own tag, so it counts only with one of JSON's types.
fn is_type_tag(tag: &Tag) -> bool {
    tag.name == "TJS-type"
        || (tag.name == "type"
            && is_type_name(&serde_json::from_str(&tag.text).unwrap_or_else(|_| tag.text.as_str().into())))
}

impl<'p> Lowering<'p> {
    /// Whether JSDoc gives the symbol a schema, or has it left out, so that its declaration is not looked at.
    pub(super) fn states_type(&self, symbol: Symbol) -> bool {
        self.context
            .symbol_docs(symbol)
            .tags
            .iter()
            .any(|tag| is_type_tag(tag) || matches!(tag.name, "ignore" | "TJS-ignore"))
    }

    /// Whether JSDoc changes which values are valid.
    pub(super) fn constrains(&self, docs: &Docs<'p>) -> bool {
        let constrains = |name: &str| {
            name == "nullable" || (self.is_keyword(name) && !only_describes(name) && !name.ends_with("id"))
        };
        let name = |tag: &Tag<'p>| tag.name.trim_start_matches("TJS-").split('.').next().unwrap_or_default();
        docs.tags.iter().any(|tag| constrains(name(tag)))
    }

    /// What the aliases around a type's own name say, and the members that it was picked from. The peer sees only
    /// the first alias of a property or of the root, so the others give no description.
    pub(super) fn outer_notes(&mut self, view: &View, position: Position) -> Result<Notes> {
        let mut notes = self.notes(self.context.member_docs(&view.picked))?;
        notes.keywords.shift_remove("description");
        for (index, &alias) in view.aliases[..view.outer].iter().enumerate().rev() {
            let mut said = self.notes_of(alias)?;
            if index > 0 || !matches!(position, Position::Root | Position::Property) || self.is_tool(alias) {
                said.keywords.shift_remove("description");
            }
            notes.add(said);
        }
        Ok(notes)
    }

    /// What belongs in the type's definition.
    pub(super) fn own_notes(&mut self, view: &View) -> Result<Notes> {
        let mut notes = self.notes_of(view.inner)?;
        for (index, &alias) in view.aliases[view.outer..].iter().enumerate().rev() {
            let mut said = self.notes_of(alias)?;
            if index > 0 {
                said.keywords.shift_remove("description");
            }
            notes.add(said);
        }
        Ok(notes)
    }

    fn notes_of(&mut self, ty: TypeId) -> Result<Notes> {
        match self.context.symbol(ty) {
            Some(symbol) => self.notes(self.context.symbol_docs(symbol)),
            None => Ok(Notes::default()),
        }
    }

    /// Whether an alias among those around a type, or the type itself, has `@ignore`.
    pub(super) fn is_ignored(&mut self, view: &View) -> Result<bool> {
        Ok(matches!(self.context.types.get(view.inner), Type::Alias { .. } | Type::Instance { .. })
            && self.notes_of(view.inner)?.is_ignored)
    }

    fn is_keyword(&self, name: &str) -> bool {
        KEYWORDS.contains(&name) || self.settings.validation_keywords.iter().any(|keyword| keyword == name)
    }

    pub(super) fn notes(&mut self, docs: Docs<'p>) -> Result<Notes> {
        let mut notes = Notes::default();
        if !docs.description.is_empty() {
            notes.keywords.insert("description".into(), docs.description.into());
        }
        for tag in &docs.tags {
            let (name, is_prefixed) =
                tag.name.strip_prefix("TJS-").map_or((tag.name, false), |name| (name, true));
            let is_flag = self.is_for_api && !KEYWORDS.contains(&name);
            let text = if (is_prefixed || is_flag) && tag.text.is_empty() { "true" } else { &tag.text };
            let nested = name.split_once('.').map(|(outer, inner)| (outer, inner, text)).or_else(|| {
                let (inner, text) = text.split_once(char::is_whitespace)?;
                KEYWORDS.contains(&inner).then(|| (name, inner, text.trim_start()))
            });
            match (name, nested.filter(|(outer, ..)| NESTING.contains(outer))) {
                (_, Some((outer, inner, text))) => {
                    let Some(value) =
                        self.tag_value(tag, inner, if text.is_empty() { "true" } else { text })?
                    else {
                        continue;
                    };
                    let holder = notes.keywords.entry(outer).or_insert(Value::Null);
                    if !holder.is_object() {
                        *holder = Schema::new().into();
                    }
                    holder[inner] = value;
                }
                ("nullable", _) => notes.is_nullable = true,
                ("ignore", _) => notes.is_ignored = true,
                ("type", _) if !is_type_tag(tag) => {}
                // JSDoc's own `@enum` has a type in braces, or nothing.
                ("enum", _) if !text.starts_with(['[', 'r']) => {}
                _ if self.is_keyword(name) => {
                    let value = self.tag_value(tag, name, text)?;
                    notes.keywords.extend(value.map(|value| (name.to_owned(), value)));
                }
                _ => {}
            }
        }
        Ok(notes)
    }

    fn tag_value(&mut self, tag: &Tag, keyword: &str, text: &str) -> Result<Option<Value>> {
        let value = match required_name(text) {
            Some((specifier, name)) => self.required_constant(tag, specifier, name)?,
            None => serde_json::from_str(text).unwrap_or_else(|_| text.into()),
        };
        Ok(keywords::checked(&mut self.context, tag, keyword, value, text))
    }

    /// The value of `require("./file").name`, which is read from the constant's literal.
    fn required_constant(&mut self, tag: &Tag, specifier: &str, name: &str) -> Result<Value> {
        let (names, program) = (self.context.names, self.context.program);
        let module = if specifier == "." { "" } else { specifier };
        // The default export of a JSON file is its whole value.
        let path: &[Name] =
            if name == "default" && specifier.ends_with(".json") { &[] } else { &[name.into()] };
        let symbol = names.import(tag.file, module, path, Meaning::Value, tag.span)?;
        let declaration = names.declarations(symbol)[0];
        let value = match program.get(declaration).kind {
            DeclarationKind::Variable(Variable { initializer: Some(value), .. }) => {
                self.context.types.constant(declaration.with(value))
            }
            _ => None,
        };
        value.ok_or_else(|| {
            error(format!("`{name}` in `{specifier}` is not a constant that is made of literals"))
                .at(self.context.locate_tag(tag))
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
