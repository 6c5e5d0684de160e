//! Checks the open JSON and YAML files that have a `tsschema:` address, as `validate` would.
//!
//! A compiled schema is kept with all that it read, so a keystroke in a data file compiles nothing, and one in a
//! TypeScript file compiles only the types that reach that file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::buffers::{Buffer, Buffers};
use crate::build::unless_it_panics;
use crate::config::Discovery;
use crate::convert::Caches;
use crate::data::{Document, Syntax};
use crate::diagnostic::{Diagnostic, Kind, Place, Result};
use crate::files::{Files, Reader, Reads, Text, paths};
use crate::schema::{Graph, SchemaId};
use crate::session::Session;
use crate::validate::{self, Address, Compiled, DataFile, Search, Sources};

const SCHEME: &str = "tsschema:";

pub struct DataFiles {
    /// The workspace's.
    root: PathBuf,
    scripts: Discovery,
    /// The buffers that have an address, or why they do not parse.
    open: BTreeMap<PathBuf, Result<DataFile>>,
    schemas: FxHashMap<Address, Schema>,
    /// For the addresses without a path, by symbol.
    searches: FxHashMap<String, Search>,
}

struct Schema {
    /// The address, with the path that a search gave.
    found: Result<Address>,
    compiled: Result<Compiled>,
    reads: Reads,
}

impl DataFiles {
    pub fn new(root: PathBuf) -> Result<Self> {
        let (open, schemas, searches) = Default::default();
        Ok(Self { root, scripts: validate::scripts()?, open, schemas, searches })
    }

    /// Set if the buffer may have an address. This holds while the rest of it is half typed, too.
    pub fn syntax_of(buffer: &Buffer) -> Option<Syntax> {
        let follows_key = |(at, _)| {
            let before: &str = &buffer.text[..at];
            before
                .trim_end_matches(|it: char| it.is_whitespace() || "\"':=".contains(it))
                .ends_with("$schema")
        };
        buffer.syntax.filter(|_| buffer.text.match_indices(SCHEME).any(follows_key))
    }

    /// The diagnostics of each file for which they may have changed.
    pub fn check(
        &mut self,
        session: &Session,
        buffers: &Buffers,
        edited: &BTreeSet<PathBuf>,
        has_disk_changed: bool,
    ) -> Vec<(PathBuf, Vec<Diagnostic>)> {
        let Self { root, scripts, open, schemas, searches } = self;
        session.read(|reader, caches| {
            let sources = Sources { reader, caches, root, scripts, references: &[], schema: None };
            let mut checked = Vec::new();
            for path in edited {
                match buffers.at(path).and_then(|buffer| read(path, buffer, &sources)) {
                    Some(file) => drop(open.insert(path.clone(), file)),
                    None => checked.extend(open.remove(path).map(|_| (path.clone(), Vec::new()))),
                }
            }

            let addresses: FxHashSet<_> = open.values().flatten().map(|file| &file.address).collect();
            schemas.retain(|address, _| addresses.contains(address));
            let sought: FxHashSet<_> = addresses.iter().filter_map(|address| address.sought()).collect();
            searches.retain(|symbol, _| sought.contains(symbol.as_str()));
            for symbol in sought {
                match searches.get_mut(symbol) {
                    Some(search) if !has_disk_changed => search.follow(edited, &sources),
                    _ => drop(searches.insert(symbol.to_owned(), Search::new(symbol, &sources))),
                }
            }

            let mut renewed = FxHashSet::default();
            for address in addresses {
                let found = with_path(address, searches, root);
                if !schemas.get(address).is_some_and(|schema| schema.holds(&found, session.files())) {
                    schemas.insert(address.clone(), Schema::compile(found, &sources));
                    renewed.insert(address);
                }
            }
            for (path, file) in open.iter() {
                match file {
                    Ok(file) if edited.contains(path) || renewed.contains(&file.address) => {
                        checked.push((path.clone(), faults(file, &schemas[&file.address].compiled, root)));
                    }
                    Err(fault) if edited.contains(path) => checked.push((path.clone(), vec![fault.clone()])),
                    _ => {}
                }
            }
            checked
        })
    }

    /// The type that a buffer names, with the origin of each part. `data` is what can be read of its `text`.
    pub fn type_of(
        &self,
        path: &Path,
        data: &Value,
        text: &str,
        syntax: Syntax,
        reader: &Reader,
        caches: &Caches,
    ) -> Option<(Graph, SchemaId)> {
        let (root, scripts) = (&self.root, &self.scripts);
        let address =
            Address::parse(validate::stated_address(data, text, syntax)?, paths::folder(path), root);
        let address = with_path(&address.ok()?, &self.searches, root).ok()?;
        validate::lower(&address, &Sources { reader, caches, root, scripts, references: &[], schema: None })
    }
}

impl Schema {
    fn compile(found: Result<Address>, sources: &Sources) -> Self {
        let reader = sources.reader.fork();
        let own = Sources { reader: &reader, schema: None, ..*sources };
        let compiled = found.clone().and_then(|found| unless_it_panics(|| validate::compile(&found, &own)));
        Self { found, compiled, reads: reader.finish() }
    }

    fn holds(&self, found: &Result<Address>, files: &Files) -> bool {
        self.found == *found && self.reads.hold(files)
    }
}

/// None if the buffer names no type.
fn read(path: &Path, buffer: &Buffer, sources: &Sources) -> Option<Result<DataFile>> {
    let syntax = DataFiles::syntax_of(buffer)?;
    let text = Text::decode(path.to_owned(), buffer.text.clone().into_bytes());
    match text.and_then(|text| Document::parse_as(Arc::new(text), syntax)) {
        Ok(document) => {
            let stated = validate::stated_address(&document.value, &document.text.content, syntax)?;
            stated.starts_with("tsschema://").then(|| DataFile::new(document, sources))
        }
        Err(fault) => Some(Err(fault)),
    }
}

/// Gives an address the path that the search for its type has found, if there was a search.
fn with_path(address: &Address, searches: &FxHashMap<String, Search>, root: &Path) -> Result<Address> {
    match (address, address.sought().and_then(|symbol| searches.get(symbol))) {
        (Address::Type { settings, symbol, .. }, Some(search)) => {
            let path = Some(search.only(root)?);
            Ok(Address::Type { path, settings: settings.clone(), symbol: symbol.clone() })
        }
        _ => Ok(address.clone()),
    }
}

fn faults(file: &DataFile, compiled: &Result<Compiled>, root: &Path) -> Vec<Diagnostic> {
    let found =
        unless_it_panics(|| Ok(file.check(compiled))).unwrap_or_else(|bug| vec![file.at_address(bug)]);
    let mut found: Vec<_> = found.into_iter().flat_map(Diagnostic::split).collect();
    // The error is in another file, so without this the data would look valid.
    if let Err(Place::Line(at)) = compiled.as_ref().map_err(|fault| &fault.place) {
        let place = format!("{}:{}", paths::relative(root, &at.path), at.line);
        let message = format!("this file is not checked while its type has an error, at {place}");
        found.push(file.at_address(Diagnostic::new(Kind::Generation, message).into_warning()));
    }
    found
}
