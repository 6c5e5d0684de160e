//! TypeScript as a source: declarations, name resolution, type evaluation, and JSON Schema from that.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::data::settings::Checked;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::files::Reader;

/// What is kept from one conversion, and from one build, to the next.
#[derive(Default)]
pub struct Cache {}

/// A config's `compilerOptions`, with `baseUrl`, `paths`, `typeRoots` and `rootDirs` made absolute.
#[derive(Clone, Debug, Default, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct CompilerOptions {
    /// Turns on `strictNullChecks`.
    pub strict: Option<bool>,
}

/// A config's `schemaSettings`, for either preset.
#[derive(Clone, Debug, Default, schemars::JsonSchema)]
pub struct Settings {}

impl Settings {
    /// `base` is the folder of the config that states `include`.
    pub fn read(_given: &Map<String, Value>, _base: &Path) -> Checked<Self> {
        Ok((Self {}, Vec::new()))
    }
}

/// What holds for `required` and `strict` where the config says nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Defaults {
    Lax,
    Sound,
}

/// The name queries that one conversion made, with a digest of each answer.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Lookups {}

impl Lookups {
    /// The declarations that the conversion reached, as (file, name).
    pub fn declarations(&self) -> Vec<(PathBuf, String)> {
        Vec::new()
    }
}

pub struct Lowered {
    /// Draft 7.
    pub schema: Value,
    pub warnings: Vec<Diagnostic>,
    pub lookups: Lookups,
}

/// A set of inputs and all that they import. Sync: its targets are converted in parallel.
pub struct Program<'a> {
    _reader: &'a Reader<'a>,
}

impl<'a> Program<'a> {
    /// Every read, now or later, goes through `reader`.
    pub fn open(
        _cache: &'a Cache,
        reader: &'a Reader<'a>,
        _inputs: &[PathBuf],
        _options: &CompilerOptions,
        _tsconfig: Option<&Path>,
        _settings: &'a Settings,
    ) -> Result<Self> {
        Ok(Self { _reader: reader })
    }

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
    pub fn confirms(&self, _lookups: &Lookups) -> bool {
        false
    }
}
