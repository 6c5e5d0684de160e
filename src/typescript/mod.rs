//! TypeScript as a source: declarations, name resolution, type evaluation, and JSON Schema from that.

mod names;
mod options;
mod program;
mod resolve;
mod settings;
mod syntax;
mod types;

use std::path::PathBuf;

pub use names::Lookups;
use names::Names;
pub use options::CompilerOptions;
pub use program::{Cache, Program};
use serde_json::Value;
pub use settings::Settings;

use crate::diagnostic::{Diagnostic, Kind, Result};

/// What holds for `required` and `strict` where the config says nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Defaults {
    Lax,
    Sound,
}

pub struct Lowered {
    /// Draft 7.
    pub schema: Value,
    /// One for each symbol that was asked for, in order.
    pub roots: Vec<LoweredRoot>,
    pub warnings: Vec<Diagnostic>,
    pub lookups: Lookups,
}

pub struct LoweredRoot {
    /// The JSON pointer to its schema.
    pub pointer: String,
    /// The file that exports it, and the name that it has there. None if it is not exported, or is generic.
    pub export: Option<(PathBuf, String)>,
}

impl Program<'_> {
    /// The names that `*` and `/regex/` choose from, in the inputs' order.
    pub fn symbols(&self) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// The schema of one symbol.
    pub fn lower(&self, _symbol: &str, _defaults: Defaults) -> Result<Lowered> {
        Err(Diagnostic::new(Kind::Generation, "TypeScript is not read yet"))
    }

    /// One schema with a definition for each symbol.
    pub fn lower_all(&self, _symbols: &[String], _defaults: Defaults) -> Result<Lowered> {
        Err(Diagnostic::new(Kind::Generation, "TypeScript is not read yet"))
    }

    /// Whether each query has the answer that it had, so that the conversion would give the same result.
    pub fn confirms(&self, lookups: &Lookups) -> bool {
        Names::replay(self, lookups).is_some()
    }

    /// The declarations that a conversion reached, as (file, name). Empty unless `lookups` are confirmed.
    pub fn declarations(&self, lookups: &Lookups) -> Vec<(PathBuf, String)> {
        let reached = Names::replay(self, lookups).map_or_else(Vec::new, |names| names.reached());
        let is_listed = |it: &program::Node<syntax::DeclarationId>| {
            !self.is_library(it.file)
                && it.id != syntax::DeclarationId::FILE
                && !matches!(self.get(*it).kind, syntax::DeclarationKind::EnumMember { .. })
        };
        let described = |it: program::Node<syntax::DeclarationId>| {
            (self.path(it.file).to_owned(), self.file(it.file).qualified_name(it.id))
        };
        reached.into_iter().filter(is_listed).map(described).collect()
    }
}
