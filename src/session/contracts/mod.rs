//! Loads what `diff` compares: the symbols and APIs of a config, or those of two files.

mod of_config;
mod of_files;

use std::path::Path;
use std::sync::Arc;

pub use of_config::{Stated, of_config};
pub use of_files::of_files;

use crate::convert::{Caches, Selection, Source, Symbol, is_typescript};
use crate::diagnostic::Result;
use crate::diff::Subject;
use crate::emit::{ApiDocument, ApiNeeds, SchemaNeeds, Sharing};
use crate::files::Reader;
use crate::typescript::Defaults;

const SCHEMAS: SchemaNeeds = SchemaNeeds {
    is_json_schema: false,
    api_document: ApiDocument::Schemas,
    keeps_unreachable_definitions: false,
    sharing: Sharing::Nothing,
    shares_typescript_symbols: false,
    closes_parameters: false,
    natives: false,
};

fn is_openapi(caches: &Caches, reader: &Reader, path: &Path) -> bool {
    !is_typescript(path) && caches.documents.get(reader, path).is_ok_and(|document| document.is_api())
}

/// One subject for each symbol, all in one graph.
fn schemas(
    source: &Source,
    symbols: &[Symbol],
    base: &Path,
    defaults: Defaults,
    natives: bool,
    reader: &Reader,
) -> Result<Vec<Subject>> {
    let selection =
        Selection { symbols, collection: true, base, defaults, siblings: &Default::default(), path: None };
    let loaded = source.schemas(&selection, &SchemaNeeds { natives, ..SCHEMAS }, reader)?.content;
    let graph = Arc::new(loaded.graph);
    Ok(loaded.roots.iter().map(|root| Subject::Schema(Arc::clone(&graph), root.schema)).collect())
}

fn api(
    source: &Source,
    symbols: &[Symbol],
    base: &Path,
    closes_objects: bool,
    reader: &Reader,
) -> Result<Subject> {
    let needs = ApiNeeds {
        keywords: Vec::new(),
        closes_objects,
        declares_fixed_queries: true,
        separates_directions: true,
        keeps_components: false,
        spec: None,
    };
    let loaded = source.api(symbols, base, &needs, reader)?.content;
    Ok(Subject::Api(Arc::new((loaded.api, loaded.graph))))
}
