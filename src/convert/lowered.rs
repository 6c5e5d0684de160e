//! Loads schemas from TypeScript: lowered into the graph, or for `json` and `yaml` as a finished document.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::{Loaded, Schemas, Selection, Selector, Source, Symbol};
use crate::diagnostic::Result;
use crate::emit::{Neighbour, Root, SchemaNeeds, names};
use crate::files::Reader;
use crate::schema::Place;
use crate::typescript::{Defaults, Evaluated, LoweredSymbols, Natives, Needs, Program};

impl<T> From<Evaluated<T>> for Loaded<T> {
    fn from(Evaluated { content, warnings, lookups }: Evaluated<T>) -> Self {
        Self { content, warnings, lookups }
    }
}

pub(super) fn select(program: &Program, selectors: &[Selector]) -> Result<Vec<Symbol>> {
    let symbol = |name: String| Symbol { id: name.clone(), name };
    let mut symbols = Vec::new();
    for selector in selectors {
        match selector {
            Selector::Name(name) => symbols.push(symbol(name.clone())),
            _ => symbols.extend(selector.filter(program.symbols()?.into_iter().map(symbol).collect())?),
        }
    }
    Ok(symbols)
}

/// The symbols as one draft-07 schema, in the style that `schemaSettings` choose.
pub(super) fn document(program: &Program, selection: &Selection) -> Result<Loaded<Value>> {
    program.document(&ids(selection), selection.collection, selection.defaults).map(Loaded::from)
}

fn ids<'s>(selection: &Selection<'s>) -> Vec<&'s str> {
    selection.symbols.iter().map(|symbol| symbol.id.as_str()).collect()
}

pub(super) fn schemas(
    source: &Source,
    program: &Program,
    selection: &Selection,
    needs: &SchemaNeeds,
    reader: &Reader,
) -> Result<Loaded<Schemas>> {
    if needs.is_json_schema {
        return document(program, selection)?
            .try_map(|document| for_another_draft(source, document, selection, reader));
    }
    let own: FxHashSet<_> = ids(selection).into_iter().collect();
    let holder = |id: &str| {
        let is_shared = needs.shares_typescript_symbols && !own.contains(id);
        is_shared.then(|| selection.siblings.holder_of_type(&source.inputs, id))?
    };
    let mut keep_neighbours = |names: &mut Vec<String>| names.retain(|name| holder(name).is_some());
    let natives = if needs.natives { Natives::All } else { Natives::Json };
    let lowered = program.lower(
        &ids(selection),
        selection.collection,
        &Needs { natives, is_lax: selection.defaults == Defaults::Lax, ..Needs::default() },
        &mut keep_neighbours,
    )?;
    Loaded::from(lowered).try_map(|LoweredSymbols { schemas, roots, neighbours }| {
        let graph =
            source.loader(reader).starting_with(schemas, source.first_input(selection.base))?.finish();
        let roots = selection.symbols.iter().zip(type_names(selection.symbols)).zip(roots).map(
            |((symbol, type_name), root)| Root {
                schema: root.schema,
                name: symbol.name.clone(),
                type_name,
                export: root.export,
            },
        );
        let mut names = FxHashMap::default();
        let neighbours = neighbours.into_iter().filter_map(|(id, schema)| {
            let (sibling, index) = holder(&id)?;
            let type_name =
                names.entry(&sibling.path).or_insert_with(|| type_names(&sibling.symbols))[index].clone();
            Some(Neighbour { schema, type_name, definition: None, path: sibling.path.clone() })
        });
        let (roots, neighbours, collection) = (roots.collect(), neighbours.collect(), selection.collection);
        Ok(Schemas { graph, roots, extras: Vec::new(), neighbours, collection })
    })
}

/// Only the draft changes: the whole document is the one root, and a reference to a URL stays one.
fn for_another_draft(
    source: &Source,
    document: Value,
    selection: &Selection,
    reader: &Reader,
) -> Result<Schemas> {
    let mut loader = source.loader(reader);
    loader.keeps_dangling = true;
    let document = loader.adopt(document, source.first_input(selection.base))?;
    let content = loader.document(document);
    let mut load = |name: &str, pointer: String| {
        let schema = loader.schema(&Place { document, pointer })?;
        Ok(Root { schema, name: name.to_owned(), type_name: String::new(), export: None })
    };
    let roots = vec![load("", String::new())?];
    let extras = content.definitions().map(|(key, pointer)| load(key, pointer)).collect::<Result<_>>()?;
    Ok(Schemas { graph: loader.finish(), roots, extras, neighbours: Vec::new(), collection: false })
}

fn type_names(symbols: &[Symbol]) -> Vec<String> {
    names::type_names(symbols.iter().map(|symbol| (symbol.name.as_str(), true)))
}
