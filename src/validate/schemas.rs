//! Finds and compiles the schema at an address.

use std::path::{Path, PathBuf};

use jsonschema::Validator;
use serde_json::{Map, Value};

use super::address::Address;
use super::{Search, Sources, engine};
use crate::data::Indent;
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::json::{self, Draft};
use crate::emit::{Input, Root};
use crate::files::paths;
use crate::schema::{Graph, Loader, Place, SchemaId};
use crate::typescript::{
    CompilerOptions, Defaults, Evaluated, LoweredSymbols, Natives, Needs, Program, Settings,
};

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
            let path = file_of(path.as_deref(), symbol, sources)?;
            let schema = evaluate(&path, settings, sources, &mut warnings, |program| {
                program.document(&[symbol.as_str()], false, Defaults::Sound)
            })?;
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

/// The type at an address as a graph, in which each schema knows its line. None if it cannot be made.
pub fn lower(address: &Address, sources: &Sources) -> Option<(Graph, SchemaId)> {
    let Address::Type { path, settings, symbol } = address else { return None };
    let path = file_of(path.as_deref(), symbol, sources).ok()?;
    let needs = Needs { natives: Natives::All, ..Needs::default() };
    let lowered = evaluate(&path, settings, sources, &mut Vec::new(), |program| {
        program.lower(&[symbol.as_str()], false, &needs, &mut Vec::clear)
    });
    let LoweredSymbols { schemas, roots, .. } = lowered.ok()?;
    let loader = Loader::new(sources.reader, &sources.caches.documents, sources.references);
    Some((loader.starting_with(schemas, &path).ok()?.finish(), roots.first()?.schema))
}

fn file_of(stated: Option<&Path>, symbol: &str, sources: &Sources) -> Result<PathBuf> {
    stated.map_or_else(|| Search::new(symbol, sources).only(sources.root), |path| Ok(path.to_owned()))
}

/// Runs `work` on the program of one file, with the settings of an address.
fn evaluate<T>(
    path: &Path,
    given: &Map<String, Value>,
    sources: &Sources,
    warnings: &mut Vec<Diagnostic>,
    work: impl FnOnce(&Program) -> Result<Evaluated<T>>,
) -> Result<T> {
    let (settings, unknown) = Settings::read(given, paths::folder(path)).map_err(|fault| fault.diagnostic)?;
    let (inputs, options) = ([path.to_owned()], CompilerOptions::default());
    let program =
        Program::open(&sources.caches.typescript, sources.reader, &inputs, &options, None, &settings)?;
    let evaluated = work(&program)?;
    warnings.extend(unknown.into_iter().map(|fault| fault.diagnostic).chain(evaluated.warnings));
    Ok(evaluated.content)
}
