//! The types that a package exports, each tried so that the first config generates without errors.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde_json::{Map, Value, json};

use super::layout;
use crate::convert::Caches;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::files::{Glob, Reader};
use crate::typescript::{CompilerOptions, Defaults, Program, Settings};

/// The settings of a first config. They spell out [`Defaults::Sound`], with which the types are tried.
pub fn settings() -> Map<String, Value> {
    Map::from_iter([
        ("compilerOptions".to_owned(), json!({ "strict": true })),
        ("schemaSettings".to_owned(), json!({ "required": true })),
    ])
}

pub struct Exports {
    pub folder: PathBuf,
    /// Paths and globs from `folder`.
    pub inputs: Vec<String>,
    /// The exported types that have a schema. Never empty.
    pub symbols: Vec<String>,
    /// Whether `*` chooses just those.
    pub is_everything: bool,
    /// A warning for each type that has none.
    pub faults: Vec<Diagnostic>,
}

impl Exports {
    /// None if the package exports no type. An error if it does, and not one of them has a schema.
    pub fn of(caches: &Caches, reader: &Reader, folder: &Path) -> Result<Option<Self>> {
        let mut fault = None;
        for inputs in layout::candidate_inputs(reader, folder)? {
            let exports = Self::in_inputs(caches, reader, folder, inputs)?;
            if !exports.symbols.is_empty() {
                return Ok(Some(exports));
            }
            fault = fault.or(exports.faults.into_iter().next());
        }
        fault.map_or(Ok(None), Err)
    }

    fn in_inputs(caches: &Caches, reader: &Reader, folder: &Path, inputs: Vec<String>) -> Result<Self> {
        let files = Glob::expand_all(reader, folder, &inputs)?;
        let (options, settings) = (CompilerOptions::default(), Settings::default());
        let program = Program::open(&caches.typescript, reader, &files, &options, None, &settings)?;
        let all = program.symbols()?;
        let (mut symbols, mut faults, mut filenames) = (Vec::new(), Vec::new(), FxHashSet::default());
        for symbol in &all {
            match program.lower(symbol, Defaults::Sound) {
                Ok(lowered) if lowered.roots.iter().all(|root| root.export.is_none()) => {}
                // Names that differ only in case would share a file on macOS and Windows.
                Ok(_) => symbols.extend(filenames.insert(symbol.to_lowercase()).then(|| symbol.clone())),
                Err(error) => faults.push(left_out(symbol, &error)),
            }
        }
        Ok(Self {
            folder: folder.to_owned(),
            inputs,
            is_everything: symbols.len() == all.len(),
            symbols,
            faults,
        })
    }

    /// The inputs without the exclusions, for people.
    pub fn sources(&self) -> String {
        let included = self.inputs.iter().filter(|input| !input.starts_with('!'));
        included.map(String::as_str).collect::<Vec<_>>().join(", ")
    }
}

fn left_out(symbol: &str, cause: &Diagnostic) -> Diagnostic {
    let warning =
        Diagnostic::new(cause.kind, format!("`{symbol}` is left out: {}", cause.message)).into_warning();
    if let Place::Line(location) = &cause.place { warning.at(location.clone()) } else { warning }
}
