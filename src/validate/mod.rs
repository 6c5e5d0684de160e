//! Checks JSON and YAML files against their `$schema`. A schema that many files name is compiled once.

mod address;
pub mod engine;
mod faults;
mod schemas;
mod search;

use std::ops::Range;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rayon::prelude::*;
use serde_json::Value;

pub use address::Address;
pub use schemas::{Compiled, compile, lower};
pub use search::{Search, scripts};

use crate::config::Discovery;
use crate::convert::Caches;
use crate::data::{Document, Syntax};
use crate::diagnostic::{Diagnostic, Kind, Place, Result};
use crate::files::{Reader, paths};
use crate::schema::Reference;

/// Where schemas come from.
pub struct Sources<'a> {
    pub reader: &'a Reader<'a>,
    pub caches: &'a Caches,
    /// The workspace's.
    pub root: &'a Path,
    /// What [`scripts`] gives.
    pub scripts: &'a Discovery,
    pub references: &'a [Reference],
    /// For the files that state none.
    pub schema: Option<Address>,
}

/// The errors and warnings of each file, in order.
pub fn check(files: &[PathBuf], sources: &Sources) -> Vec<Vec<Diagnostic>> {
    let files: Vec<_> = files.par_iter().map(|path| DataFile::read(path, sources)).collect();
    let addresses: IndexSet<_> = files.iter().flatten().map(|file| &file.address).collect();
    let compiled: Vec<_> =
        Vec::from_iter(&addresses).par_iter().map(|address| compile(address, sources)).collect();
    let check = |file: &Result<DataFile>| match file {
        Ok(file) => file.check(&compiled[addresses.get_index_of(&file.address).unwrap_or_default()]),
        Err(error) => vec![error.clone()],
    };
    files.par_iter().map(check).collect()
}

pub struct DataFile {
    document: Document,
    pub address: Address,
}

impl DataFile {
    fn read(path: &Path, sources: &Sources) -> Result<Self> {
        let document =
            Document::parse(sources.reader.text(path)?).map_err(|fault| fault.with_kind(Kind::Fatal))?;
        Self::new(document, sources)
    }

    pub fn new(document: Document, sources: &Sources) -> Result<Self> {
        let path = &document.text.path;
        let address = match stated_address(&document.value, &document.text.content, document.syntax) {
            Some(stated) => Address::parse(stated, paths::folder(path), sources.root),
            None if document.value.get("$schema").is_some() => {
                Err(Diagnostic::new(Kind::Fatal, "`$schema` must be a string"))
            }
            None => sources.schema.clone().ok_or_else(|| {
                Diagnostic::new(Kind::Fatal, format!("{} states no `$schema`", path.display()))
                    .help("add one, or pass `--schema`")
            }),
        };
        Ok(Self { address: address.map_err(|fault| at_schema_key(fault, &document))?, document })
    }

    /// Places a fault that has no line of its own where the file names its schema.
    pub fn at_address(&self, fault: Diagnostic) -> Diagnostic {
        at_schema_key(fault, &self.document)
    }

    pub fn check(&self, compiled: &Result<Compiled>) -> Vec<Diagnostic> {
        let document = &self.document;
        let compiled = match compiled {
            Ok(compiled) => compiled,
            Err(fault) => return vec![at_schema_key(fault.clone(), document)],
        };
        let mut found: Vec<_> =
            compiled.warnings.iter().map(|warning| at_schema_key(warning.clone(), document)).collect();
        let data = document
            .value
            .as_object()
            .filter(|members| !compiled.knows_schema_key && members.contains_key("$schema"));
        let data = data
            .map(|members| Value::from_iter(members.clone().into_iter().filter(|(key, _)| key != "$schema")));
        found.extend(faults::find(&compiled.validator, data.as_ref().unwrap_or(&document.value), document));
        found
    }
}

/// The address that a file states. `data` is what its `text` holds.
pub fn stated_address<'t>(data: &'t Value, text: &'t str, syntax: Syntax) -> Option<&'t str> {
    data.get("$schema").map_or_else(|| modeline(text, syntax).map(|(stated, _)| stated), Value::as_str)
}

/// The schema that a YAML file names in the comment that editors read, and where.
fn modeline(text: &str, syntax: Syntax) -> Option<(&str, Range<usize>)> {
    let content = Some(text).filter(|_| syntax == Syntax::Yaml)?;
    let mut start = 0;
    content.split_inclusive('\n').find_map(|line| {
        let range = start..start + line.trim_end().len();
        start += line.len();
        let setting = line.strip_prefix('#')?.trim_start().strip_prefix("yaml-language-server:")?;
        Some((setting.trim().strip_prefix("$schema=")?, range))
    })
}

/// Places a fault that has no line of its own where the document names its schema.
fn at_schema_key(fault: Diagnostic, document: &Document) -> Diagnostic {
    match modeline(&document.text.content, document.syntax) {
        _ if matches!(fault.place, Place::Line(_)) => fault,
        _ if document.value.get("$schema").is_some() => fault.at(document.locate("/$schema")),
        Some((_, range)) => fault.at(document.text.locate(range)),
        None => fault.in_file(&document.text.path),
    }
}
