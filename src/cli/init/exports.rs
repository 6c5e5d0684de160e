//! The types that a package exports, each tried so that the first config generates without errors.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde_json::{Map, Value, json};

use super::layout;
use crate::cli::terminal::count;
use crate::convert::Caches;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::files::{Glob, Reader, paths};
use crate::typescript::{CompilerOptions, Needs, Program, Settings};

/// The most schemas that a first config asks for. Members of namespaces are left out first.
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
    /// How many types the inputs export.
    offered: usize,
    /// Whether an `export *` leads nowhere, which is an error for the symbol `*`.
    has_broken_star: bool,
    /// A warning for each file that cannot be read, and each type that has no schema.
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

    fn in_inputs(caches: &Caches, reader: &Reader, folder: &Path, mut inputs: Vec<String>) -> Result<Self> {
        let (options, settings) = (CompilerOptions::default(), Settings::default());
        let lenient = Settings::read(&Map::from_iter([("ignoreErrors".to_owned(), true.into())]), folder);
        let lenient = lenient.map(|(settings, _)| settings).map_err(|fault| fault.diagnostic)?;
        let open = |files: &[PathBuf], settings| {
            Program::open(&caches.typescript, reader, files, &options, None, settings)
        };
        let list = |files: &[PathBuf]| open(files, &lenient)?.symbols();

        let mut files = Glob::expand_all(reader, folder, &inputs)?;
        let mut faults = Vec::new();
        for (file, cause) in unreadable(&files, &list) {
            let path = paths::relative(folder, &file);
            faults.push(left_out(&path, &cause));
            inputs.push(format!("!{path}"));
            files.retain(|other| *other != file);
        }
        let mut all = list(&files)?;
        let program = open(&files, &settings)?;
        let broken_star = program.symbols().err();
        let has_broken_star = broken_star.is_some();
        faults.extend(broken_star.map(|cause| left_out("export *", &cause)));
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
        let (mut symbols, mut filenames) = (Vec::new(), FxHashSet::default());
        for (symbol, verdict) in all.into_iter().zip(verdicts) {
            match verdict {
                // Names that differ only in case would share a file on macOS and Windows.
                Ok(true) if filenames.insert(symbol.to_lowercase()) => symbols.push(symbol),
                Ok(_) => {}
                Err(fault) => faults.push(fault),
            }
        }
        Ok(Self { folder: folder.to_owned(), inputs, symbols, offered, has_broken_star, faults })
    }

    /// Whether `*` chooses just the `symbols`.
    pub fn is_everything(&self) -> bool {
        self.symbols.len() == self.offered && !self.has_broken_star
    }

    /// For people: `3 types from src/index.ts`.
    pub fn summary(&self) -> String {
        let included: Vec<_> =
            self.inputs.iter().map(String::as_str).filter(|it| !it.starts_with('!')).collect();
        let chosen = self.symbols.len();
        let share = if chosen == self.offered { String::new() } else { format!("{chosen} of ") };
        format!("{share}{} from {}", count(self.offered, "type"), included.join(", "))
    }
}

/// The files whose types cannot be listed, each with the cause. Halving finds a few among thousands quickly.
fn unreadable(
    files: &[PathBuf],
    list: &impl Fn(&[PathBuf]) -> Result<Vec<String>>,
) -> Vec<(PathBuf, Diagnostic)> {
    match (list(files), files) {
        (Ok(_), _) | (_, []) => Vec::new(),
        (Err(cause), [file]) => vec![(file.clone(), cause)],
        _ => files.chunks(files.len().div_ceil(2)).flat_map(|half| unreadable(half, list)).collect(),
    }
}

fn left_out(name: &str, cause: &Diagnostic) -> Diagnostic {
    let warning =
        Diagnostic::new(cause.kind, format!("`{name}` is left out: {}", cause.message)).into_warning();
    if let Place::Line(location) = &cause.place { warning.at(location.clone()) } else { warning }
}
