//! A format with its options: what it needs from a source, and the function that writes it.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::file_kind::FileKind;
use super::input::{ApiInput, Emitted, Input};
use super::javascript;
use super::mark::Mark;
use super::needs::{ApiNeeds, SchemaNeeds};
use crate::data::{Indent, Syntax};
use crate::diagnostic::Result;

pub struct Emitter {
    pub file: FileKind,
    pub mark: Mark,
    pub takes: Takes,
}

pub enum Takes {
    Schemas(SchemaEmitter),
    Api(ApiEmitter),
}

type WriteSchemas = dyn Fn(&Input) -> Result<Emitted> + Send + Sync;
type WriteApi = dyn Fn(&ApiInput) -> Result<Emitted> + Send + Sync;
/// Takes the document and its symbol's name.
type WriteDocument = dyn Fn(&Value, &str, Indent) -> String + Send + Sync;

pub struct SchemaEmitter {
    pub needs: SchemaNeeds,
    pub write: Box<WriteSchemas>,
    pub verbatim: Option<Verbatim>,
}

/// How a format of data writes a whole document unchanged. It does so with any OpenAPI document.
pub struct Verbatim {
    /// Whether it also does so with the draft-07 schema of TypeScript types.
    pub typescript: bool,
    /// Whether it also does so with a schema file that refers to no other.
    pub self_contained_files: bool,
    pub write: Box<WriteDocument>,
}

pub struct ApiEmitter {
    pub needs: ApiNeeds,
    pub write: Box<WriteApi>,
}

impl Emitter {
    /// Whether it writes an API's operations rather than schemas.
    pub fn writes_operations(&self) -> bool {
        matches!(self.takes, Takes::Api(_))
    }

    /// See [`SchemaNeeds::is_json_schema`].
    pub fn writes_json_schema(&self) -> bool {
        matches!(&self.takes, Takes::Schemas(emitter) if emitter.needs.is_json_schema)
    }

    /// The syntax of the output `path`, or None if the format is code.
    pub fn syntax(&self, path: &Path) -> Option<Syntax> {
        match self.file {
            FileKind::Json if self.writes_operations() => Syntax::of(path).or(Some(Syntax::Json)),
            FileKind::Json => Some(Syntax::Json),
            FileKind::Yaml => Some(Syntax::Yaml),
            FileKind::Types | FileKind::TypeScript | FileKind::Module => None,
        }
    }

    /// The declaration file that is written beside the output `path`, if that is JavaScript.
    pub fn companion(&self, path: &Path) -> Option<PathBuf> {
        self.file.companion(path)
    }

    /// Divides the emitted `text` between the output `path` and its companion, if it has one.
    pub fn split(&self, path: &Path, text: String) -> Result<(String, Option<(PathBuf, String)>)> {
        let Some(companion) = self.companion(path) else { return Ok((text, None)) };
        let split = javascript::split(&text)?;
        Ok((split.javascript, Some((companion, split.declarations))))
    }
}
