//! Reads JSDoc into annotations: the keywords that its tags state, and the tags that are no keywords.
//!
//! This is the only reader of tags. The graph and both styles of JSON get the same annotations from it.

use std::rc::Rc;

use serde_json::Value;

use super::Walker;
use super::docs::{Docs, Tag};
use crate::data::Members;
use crate::diagnostic::Result;
use crate::typescript::names::Symbol;
use crate::typescript::program::FileId;
use crate::typescript::settings::{Preset, Style};
use crate::typescript::syntax::Span;

/// Which tags count.
#[derive(Clone, Default)]
pub struct Vocabulary<'p> {
    /// Whether typescript-json-schema's tags do.
    pub classic: bool,
    /// Set if ts-json-schema-generator's do. A tag that both have is read as that tool reads it.
    pub preset: Option<&'p Preset>,
    /// More tags to copy beside typescript-json-schema's.
    pub extra: Vec<String>,
    /// Whether one of `extra` that has no text is `true`, rather than empty text.
    pub has_flags: bool,
}

impl<'p> Vocabulary<'p> {
    pub fn of(style: &'p Style) -> Self {
        match style {
            Style::Classic(settings) => {
                Self { classic: true, extra: settings.validation_keywords.clone(), ..Self::default() }
            }
            Style::Preset(settings) => Self { preset: Some(settings), ..Self::default() },
        }
    }
}

/// What JSDoc says about a type or a property.
#[derive(Clone, Default)]
pub struct Annotations<'p> {
    /// Keywords of JSON Schema in the order of their tags, each with a value that it can have.
    pub keywords: Members,
    /// Where the tag of each keyword stands. Of two for one keyword the later counts.
    pub tags: Vec<(&'p str, FileId, Span)>,
    /// `@nullable`
    pub is_nullable: bool,
    /// class-validator's `@IsOptional()`: the property may be absent, whatever its type says.
    pub is_optional: bool,
    /// `@ignore`: a property that has it, or whose type has, is left out.
    pub is_ignored: bool,
    /// `@hidden`: the same, and a type that has it is also left out of unions and tuples.
    pub is_hidden: bool,
    /// `@discriminator`, whose text is the name of a property.
    pub discriminator: Option<Tag<'p>>,
}

impl<'p> Annotations<'p> {
    pub fn of(keywords: Members) -> Self {
        Self { keywords, ..Self::default() }
    }

    /// Adds `later`, which wins where both state a keyword.
    pub fn add(&mut self, later: Self) {
        merge(&mut self.keywords, later.keywords);
        self.tags.extend(later.tags);
        self.is_nullable |= later.is_nullable;
        self.is_ignored |= later.is_ignored;
        self.is_hidden |= later.is_hidden;
        self.discriminator = later.discriminator.or(self.discriminator.take());
    }

    pub(super) fn state(&mut self, keyword: &'p str, value: Value, tag: &Tag) {
        self.keywords.insert(keyword.to_owned(), value);
        self.tags.push((keyword, tag.file, tag.span));
    }

    pub fn is_left_out(&self) -> bool {
        self.is_ignored || self.is_hidden
    }

    /// Whether they give the schema, so that the type need not resolve.
    pub fn replace_type(&self) -> bool {
        self.keywords.contains_key("type") || self.keywords.contains_key("$ref")
    }

    /// Whether they change which values are valid.
    pub fn constrain(&self) -> bool {
        self.is_nullable
            || self.discriminator.is_some()
            || !self.keywords.keys().all(|keyword| only_describes(keyword) || keyword.ends_with("id"))
    }
}

/// Whether a keyword has no bearing on which values are valid.
pub fn only_describes(keyword: &str) -> bool {
    keyword.ends_with("escription")
        || matches!(
            keyword,
            "title" | "default" | "examples" | "$comment" | "deprecated" | "readOnly" | "writeOnly"
        )
}

/// Whether a schema given in a tag is whole, rather than an addition to the inferred one.
pub fn is_whole_schema(given: &Members) -> bool {
    ["type", "$ref", "enum", "const", "anyOf", "oneOf", "allOf"].iter().any(|&key| given.contains_key(key))
}

/// Adds the keywords of `later`, which win. One of the two is mostly empty, and then nothing is hashed again.
pub fn merge(into: &mut Members, later: Members) {
    if into.is_empty() { *into = later } else { into.extend(later) }
}

impl<'p> Walker<'p> {
    pub fn annotations(&mut self, mut docs: Docs<'p>) -> Result<Annotations<'p>> {
        let mut annotations = Annotations::default();
        match self.vocabulary.preset {
            Some(preset) => self.read_preset_comment(preset, &docs, &mut annotations),
            None if docs.description.is_empty() => {}
            None => {
                annotations
                    .keywords
                    .insert("description".into(), std::mem::take(&mut docs.description).into());
            }
        }
        for tag in &docs.tags {
            let is_read =
                self.vocabulary.preset.is_some_and(|it| self.read_preset_tag(it, tag, &mut annotations));
            if self.vocabulary.classic && !is_read {
                self.read_classic_tag(tag, &mut annotations)?;
            }
        }
        self.check_vocabulary(&docs, &annotations);
        Ok(annotations)
    }

    /// Those of a declaration, which are read when it is first met.
    pub fn symbol_annotations(&mut self, symbol: Symbol) -> Result<Rc<Annotations<'p>>> {
        if let Some(known) = self.annotated.get(&symbol) {
            return Ok(known.clone());
        }
        let annotations = Rc::new(self.annotations(self.symbol_docs(symbol))?);
        self.annotated.insert(symbol, annotations.clone());
        self.check_declaration(symbol, &annotations);
        Ok(annotations)
    }
}
