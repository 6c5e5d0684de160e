//! The types that a package exports, each tried so that the first config generates without errors.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde_json::{Map, Value, json};

use super::layout;
use crate::cli::terminal::count;
use crate::convert::Caches;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::files::{Glob, Reader};
use crate::typescript::{CompilerOptions, Needs, Program, Settings};

/// A first config should not bury a package in files. Members of namespaces are the first to go.
const MOST_TYPES: usize = 200;

/// The settings of a first config. They spell out the sound defaults, with which the types are tried.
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
    /// How many types `*` would choose.
    offered: usize,
    /// A warning for each type that has no schema.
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
        let mut all = program.symbols()?;
        let offered = all.len();
        all.sort_by_key(|symbol| symbol.contains('.'));
        all.truncate(MOST_TYPES);
        let is_exported = |symbol: &String| {
            let lowered = program.lower(&[symbol], false, &Needs::default(), &mut Vec::clear);
            Ok(lowered
                .map_err(|error| left_out(symbol, &error))?
                .content
                .roots
                .iter()
                .any(|root| root.export.is_some()))
        };
        let verdicts: Vec<Result<bool>> = all.par_iter().map(is_exported).collect();
        let (mut symbols, mut faults, mut filenames) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (symbol, verdict) in all.into_iter().zip(verdicts) {
            match verdict {
                // Names that differ only in case would share a file on macOS and Windows.
                Ok(true) if filenames.insert(symbol.to_lowercase()) => symbols.push(symbol),
                Ok(_) => {}
                Err(fault) => faults.push(fault),
            }
        }
        Ok(Self { folder: folder.to_owned(), inputs, symbols, offered, faults })
    }

    /// Whether `*` chooses just the `symbols`.
    pub fn is_everything(&self) -> bool {
        self.symbols.len() == self.offered
    }

    /// For people: `3 types from src/index.ts`.
    pub fn summary(&self) -> String {
        let included: Vec<_> =
            self.inputs.iter().map(String::as_str).filter(|it| !it.starts_with('!')).collect();
        let share = if self.is_everything() { String::new() } else { format!("{} of ", self.symbols.len()) };
        format!("{share}{} from {}", count(self.offered, "type"), included.join(", "))
    }
}

fn left_out(symbol: &str, cause: &Diagnostic) -> Diagnostic {
    let warning =
        Diagnostic::new(cause.kind, format!("`{symbol}` is left out: {}", cause.message)).into_warning();
    if let Place::Line(location) = &cause.place { warning.at(location.clone()) } else { warning }
}
