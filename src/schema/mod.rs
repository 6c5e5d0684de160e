//! JSON Schema and API documents: drafts, `$ref` and operations.

use std::path::PathBuf;

/// An entry of a config's `references`.
#[derive(Clone, Debug, Hash)]
pub enum Reference {
    /// Files that are known by their `$id`.
    Glob { base: PathBuf, pattern: String },
    /// A URL prefix and its folder, or a URL and its file.
    Url { url: String, path: PathBuf },
}
