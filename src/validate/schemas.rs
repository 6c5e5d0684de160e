//! Finds and compiles the schema at an address.

use std::path::{Path, PathBuf};

use jsonschema::Validator;
use rayon::prelude::*;
use serde_json::{Map, Value};

use super::address::Address;
use super::{Sources, engine};
use crate::data::Indent;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::json::{self, Draft};
use crate::emit::{Input, Root};
use crate::files::paths;
use crate::schema::{Graph, Loader, Place, SchemaId};
use crate::typescript::{CompilerOptions, Defaults, Program, Settings, declares_type};

pub struct Compiled {
    pub validator: Validator,
    /// Whether the schema has rules for a `$schema` key, which is otherwise no part of the data.
    pub knows_schema_key: bool,
    pub warnings: Vec<Diagnostic>,
}

/// The project's own loader reads the schema, so that drafts and references mean what they mean to every
/// other command. The validator gets one self-contained document.
pub fn compile(address: &Address, sources: &Sources) -> Result<Compiled> {
    let mut loader = Loader::new(sources.reader, &sources.caches.documents, sources.references);
    loader.advise(|url| format!("pass `--reference {url}=PATH`"));
    let mut warnings = Vec::new();
    let place = match address {
        Address::File { path, fragment } => {
            let document = loader.open(path)?;
            // The fault is in the address, so it belongs at the line that states it.
            loader.find(document, fragment).map_err(|fault| fault.in_file(path))?
        }
        Address::Url(url) => {
            let referrer = loader.adopt(Value::Null, &sources.root.join("$schema"))?;
            loader.find(referrer, url)?
        }
        Address::Type { path, settings, symbol } => {
            let path = path.clone().map_or_else(|| find_type(symbol, sources), Ok)?;
            let schema = lower(&path, settings, symbol, sources, &mut warnings)?;
            Place::root(loader.adopt(schema, &path)?)
        }
    };
    let schema = loader.schema(&place)?;
    let graph = loader.finish();
    let roots = [Root { schema, name: String::new(), type_name: String::new(), export: None }];
    let (extras, neighbours, path, indent) = (&[], &[], sources.root, Indent::default());
    let input = Input { graph: &graph, roots: &roots, extras, neighbours, collection: false, path, indent };
    let bundle = json::bundle(&input, &json::Options { draft: Some(Draft::Draft2020), profile: None });
    let validator = engine::compile(bundle).map_err(|error| {
        graph.error(
            schema,
            &[],
            format!("this schema cannot be used: {error}, at `#{}`", error.instance_path()),
        )
    })?;
    Ok(Compiled { validator, knows_schema_key: knows_schema_key(&graph, schema), warnings })
}

/// Only the schemas that apply to the top of the data count.
fn knows_schema_key(graph: &Graph, root: SchemaId) -> bool {
    let parts = graph.reached_by([root], |schema, visit| schema.parts_in_place().for_each(visit));
    parts.into_iter().filter_map(|id| graph[id].object.as_ref()).any(|object| {
        object.properties.contains_key("$schema") || object.required.iter().any(|key| key == "$schema")
    })
}

fn lower(
    path: &Path,
    given: &Map<String, Value>,
    symbol: &str,
    sources: &Sources,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Value> {
    let (settings, unknown) = Settings::read(given, paths::folder(path)).map_err(|fault| fault.diagnostic)?;
    let (inputs, options) = ([path.to_owned()], CompilerOptions::default());
    let program =
        Program::open(&sources.caches.typescript, sources.reader, &inputs, &options, None, &settings)?;
    let lowered = program.document(&[symbol], false, Defaults::Sound)?;
    warnings.extend(unknown.into_iter().map(|fault| fault.diagnostic).chain(lowered.warnings));
    Ok(lowered.content)
}

/// The one TypeScript file of the project that declares `symbol`.
fn find_type(symbol: &str, sources: &Sources) -> Result<PathBuf> {
    let declares = |path: &PathBuf| sources.reader.text(path).is_ok_and(|text| declares_type(&text, symbol));
    let scripts = sources.scripts.find(sources.reader, sources.root, sources.root);
    let mut found: Vec<PathBuf> = scripts.into_par_iter().filter(declares).collect();
    let names: Vec<_> = found.iter().map(|path| paths::relative(sources.root, path)).collect();
    match &names[..] {
        [] => Err(Diagnostic::new(
            Kind::Generation,
            format!("no TypeScript file of the project declares `{symbol}`"),
        )),
        [_] => Ok(found.remove(0)),
        [first, ..] => {
            let message = format!("`{symbol}` is declared in more than one file: {}", names.join(", "));
            Err(Diagnostic::new(Kind::Generation, message)
                .help(format!("name the file, as in `tsschema://{first}#{symbol}`")))
        }
    }
}
