//! A document that holds schemas: a file, a built-in metaschema, or JSON that came from TypeScript.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashSet;
use serde_json::Value;

use super::Dialect;
use super::lowered::Tags;
use super::resources::Indexes;
use crate::data::{Document, pointer, pointer_to};
use crate::diagnostic::{Diagnostic, Kind, Location, Result};
use crate::files::{Memo, Reader, paths};

/// A longer title is a sentence, not a name.
const MAX_NAMING_TITLE: usize = 48;

/// A document's place in its [`Loader`](super::Loader) and [`Graph`](super::Graph).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DocumentId(pub(super) usize);

/// A value in a document.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub document: DocumentId,
    /// A JSON pointer, without `#` or URL encoding. Empty for the whole document.
    pub pointer: String,
}

impl Place {
    pub fn root(document: DocumentId) -> Self {
        Self { document, pointer: String::new() }
    }

    /// The place of a member or an item.
    pub fn join(&self, key: &str) -> Self {
        Self { document: self.document, pointer: pointer_to(&self.pointer, key) }
    }
}

/// Cheap to clone, so that its value can be read while the loader takes in other documents.
#[derive(Clone)]
pub enum Source {
    File {
        document: Arc<Document>,
        /// Whether its text holds a keyword that names a schema, apart from draft 4's `id`.
        has_identifiers: bool,
        indexes: Arc<Indexes>,
    },
    Builtin(Arc<Value>),
    /// A `json` or `yaml` output of TypeScript, on its way to another draft.
    Written(Arc<Value>),
    Tags(Arc<Tags>),
}

impl Source {
    pub fn value(&self) -> &Value {
        match self {
            Self::File { document, .. } => &document.value,
            Self::Builtin(value) | Self::Written(value) => value,
            Self::Tags(tags) => &tags.value,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File { document, .. } => Some(&document.text.path),
            Self::Builtin(_) | Self::Written(_) | Self::Tags(_) => None,
        }
    }

    /// Whether it is an OpenAPI document, rather than a schema.
    pub fn is_api(&self) -> bool {
        Dialect::of_api(self.value()).is_some()
    }

    /// The keys and pointers of its top-level definitions, or of its components if it describes an API.
    pub fn definitions(&self) -> impl Iterator<Item = (&str, String)> {
        ["/definitions", "/$defs", "/components/schemas"].into_iter().flat_map(|holder| {
            let members =
                pointer::find(self.value(), holder).and_then(Value::as_object).into_iter().flatten();
            let schemas = members.filter(|(_, schema)| schema.is_object() || schema.is_boolean());
            schemas.map(move |(key, _)| (key.as_str(), pointer_to(holder, key)))
        })
    }

    /// The keys that the author chose on the way to `pointer`, innermost first, and last the file's name.
    pub fn nearest_keys<'p>(&self, pointer: &'p str) -> impl Iterator<Item = Cow<'p, str>> + use<'p> {
        let mut chosen: Vec<_> = self.path().map(|path| Cow::Owned(stem(path))).into_iter().collect();
        let mut is_name = false;
        for key in pointer::keys(pointer) {
            let holds_names = !is_name && matches!(&*key, "properties" | "definitions" | "$defs" | "schemas");
            let is_media_type = key.contains('/') && !key.starts_with('/') && pointer.contains("/content/");
            if is_name || !(holds_names || is_media_type || is_structural(&key)) {
                chosen.push(key);
            }
            is_name = holds_names;
        }
        chosen.into_iter().rev()
    }

    /// The title of the definition at `pointer`, if it is a better name than the key. In OpenAPI and in
    /// TypeScript the key is the name.
    pub fn naming_title(&self, pointer: &str) -> Option<&str> {
        let is_plain = matches!(self, Self::File { .. }) && !self.is_api();
        let title = pointer::find(self.value(), pointer).filter(|_| is_plain)?.get("title")?.as_str()?;
        Some(title).filter(|title| {
            title.chars().count() <= MAX_NAMING_TITLE && title.chars().any(char::is_alphanumeric)
        })
    }

    /// Lets a large API description skip the search for identifiers.
    pub(super) fn may_have_identifiers(&self) -> bool {
        !matches!(self, Self::File { has_identifiers: false, .. }) || !self.is_api()
    }

    /// The line of the value at `pointer`, if the document has lines.
    pub fn locate(&self, pointer: &str) -> Option<Location> {
        match self {
            Self::File { document, .. } => Some(document.locate(pointer)),
            Self::Tags(tags) => tags.locate(pointer),
            Self::Builtin(_) | Self::Written(_) => None,
        }
    }

    /// An error at the line of `pointer`. Where there are no lines, it names the pointer.
    pub fn error(&self, pointer: &str, message: impl Into<String>) -> Diagnostic {
        match self.locate(pointer) {
            Some(location) => Diagnostic::new(Kind::Generation, message).at(location),
            None if pointer.is_empty() => Diagnostic::new(Kind::Generation, message),
            None => Diagnostic::new(Kind::Generation, format!("{}, at `#{pointer}`", message.into())),
        }
    }
}

/// The parsed files, shared by all targets and kept across builds.
#[derive(Default)]
pub struct Documents(Memo<PathBuf, Result<Source>>);

impl Documents {
    pub fn get(&self, reader: &Reader, path: &Path) -> Result<Source> {
        self.0.get(reader, path, |reader| {
            let text = reader.text(path)?;
            let keywords = ["$id", "$anchor", "$dynamicAnchor"];
            let has_identifiers = memchr::memchr_iter(b'$', text.content.as_bytes())
                .any(|at| keywords.iter().any(|keyword| text.content[at..].starts_with(keyword)));
            let document = Document::parse(text).map_err(|fault| fault.with_kind(Kind::Generation))?;
            Ok(Source::File { document: Arc::new(document), has_identifiers, indexes: Arc::default() })
        })
    }
}

/// A file's name without `.json`, `.schema.json` and the like.
pub fn stem(path: &Path) -> String {
    let stem = paths::stem(path);
    stem.strip_suffix(".schema").map(str::to_owned).unwrap_or(stem)
}

fn is_structural(key: &str) -> bool {
    const KEYWORDS: &str = "additionalItems additionalProperties allOf anyOf components contains content \
        dependencies dependentSchemas else if items not oneOf paths patternProperties prefixItems propertyNames \
        schema then unevaluatedItems unevaluatedProperties";
    static ALL: LazyLock<FxHashSet<&str>> = LazyLock::new(|| KEYWORDS.split(' ').collect());
    key.bytes().all(|byte| byte.is_ascii_digit()) || ALL.contains(key)
}
