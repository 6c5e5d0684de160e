//! Checks JSON and YAML files against their `$schema`. A schema that many files name is compiled once.

mod address;
pub mod engine;
mod faults;
mod schemas;

use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rayon::prelude::*;
use serde_json::Value;

pub use address::Address;

use self::schemas::Compiled;
use crate::config::Discovery;
use crate::convert::Caches;
use crate::data::{Document, Syntax};
use crate::diagnostic::{Diagnostic, Kind, Location, Place, Result};
use crate::files::{Reader, paths};
use crate::schema::Reference;

/// The basenames of the files in which a type without a path is sought.
pub const SCRIPT_PATTERN: &str = r"\.[cm]?tsx?$";

/// Where schemas come from.
pub struct Sources<'a> {
    pub reader: &'a Reader<'a>,
    pub caches: &'a Caches,
    /// The workspace's.
    pub root: &'a Path,
    /// Finds the files that match [`SCRIPT_PATTERN`].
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
        Vec::from_iter(&addresses).par_iter().map(|address| schemas::compile(address, sources)).collect();
    let check = |file: &Result<DataFile>| match file {
        Ok(file) => file.check(&compiled[addresses.get_index_of(&file.address).unwrap_or_default()]),
        Err(error) => vec![error.clone()],
    };
    files.par_iter().map(check).collect()
}

struct DataFile {
    document: Document,
    address: Address,
}

impl DataFile {
    fn read(path: &Path, sources: &Sources) -> Result<Self> {
        let document =
            Document::parse(sources.reader.text(path)?).map_err(|fault| fault.with_kind(Kind::Fatal))?;
        let address = match (document.value.get("$schema"), modeline(&document)) {
            (Some(Value::String(stated)), _) => Address::parse(stated, paths::folder(path), sources.root),
            (Some(_), _) => Err(Diagnostic::new(Kind::Fatal, "`$schema` must be a string")),
            (None, Some((stated, _))) => Address::parse(stated, paths::folder(path), sources.root),
            (None, None) => sources.schema.clone().ok_or_else(|| {
                Diagnostic::new(Kind::Fatal, format!("{} states no `$schema`", path.display()))
                    .help("add one, or pass `--schema`")
            }),
        };
        Ok(Self { address: address.map_err(|fault| at_schema_key(fault, &document))?, document })
    }

    fn check(&self, compiled: &Result<Compiled>) -> Vec<Diagnostic> {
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

/// The schema that a YAML file names in the comment that editors read, and where.
fn modeline(document: &Document) -> Option<(&str, Location)> {
    let content = Some(&document.text.content).filter(|_| document.syntax == Syntax::Yaml)?;
    let mut start = 0;
    content.split_inclusive('\n').find_map(|line| {
        let range = start..start + line.trim_end().len();
        start += line.len();
        let setting = line.strip_prefix('#')?.trim_start().strip_prefix("yaml-language-server:")?;
        Some((setting.trim().strip_prefix("$schema=")?, document.text.locate(range)))
    })
}

/// Places a fault that has no line of its own where the document names its schema.
fn at_schema_key(fault: Diagnostic, document: &Document) -> Diagnostic {
    match modeline(document) {
        _ if matches!(fault.place, Place::Line(_)) => fault,
        _ if document.value.get("$schema").is_some() => fault.at(document.locate("/$schema")),
        Some((_, location)) => fault.at(location),
        None => fault.in_file(&document.text.path),
    }
}
