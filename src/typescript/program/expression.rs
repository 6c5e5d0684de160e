//! A symbol that is a type expression, such as `Page<User>`, is read as a module of its own that declares an alias
//! for it. That module has no path, and the names in it mean what they mean in the inputs.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{FileId, Parsing, Program, SourceFile, Unit};
use crate::files::Text;

impl Program<'_> {
    /// The module that exports `expression` as its only declaration.
    pub(in crate::typescript) fn expression(&self, expression: &str) -> FileId {
        // No path holds a NUL, so this key is no file's.
        self.compilation.load(Path::new(&format!("\0{expression}")), || {
            let text = Text::new(PathBuf::new(), format!("export type Symbol_ = (\n{expression}\n);"));
            let source = SourceFile::of(Ok(Arc::new(text)), Path::new(""), Parsing::AsWritten);
            Arc::new(Unit { source: Arc::new(source), ..Unit::library() })
        })
    }

    pub(in crate::typescript) fn is_expression(&self, file: FileId) -> bool {
        self.path(file).as_os_str().is_empty()
    }
}
