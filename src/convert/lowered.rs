//! Conversions from TypeScript, by way of the JSON Schema that it is lowered to.

use std::path::Path;

use rustc_hash::FxHashSet;
use serde_json::Value;

use super::{Loaded, Schemas, Selection, Selector, Source, Symbol};
use crate::diagnostic::{Diagnostic, Kind, Location, Result};
use crate::emit::{Neighbour, Root, SchemaNeeds, names};
use crate::files::Reader;
use crate::schema::Place;
use crate::typescript::{Lowered, Program};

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
    let Lowered { schema, warnings, lookups, .. } = lower(program, selection)?;
    Ok(Loaded { content: schema, warnings, lookups })
}

fn lower(program: &Program, selection: &Selection) -> Result<Lowered> {
    match selection.symbols {
        [only] if !selection.collection => program.lower(&only.id, selection.defaults),
        all => {
            program.lower_all(&Vec::from_iter(all.iter().map(|symbol| symbol.id.clone())), selection.defaults)
        }
    }
}

pub(super) fn schemas(
    source: &Source,
    program: &Program,
    selection: &Selection,
    needs: &SchemaNeeds,
    reader: &Reader,
) -> Result<Loaded<Schemas>> {
    let mut lowered = lower(program, selection)?;
    let candidates = match needs.shares_typescript_symbols {
        true => mentioned_siblings(source, selection, &lowered.schema),
        false => Vec::new(),
    };
    if !candidates.is_empty() {
        // A definition may only share a sibling's name. Lowering both tells whether it is the same type.
        let all: Vec<_> = selection
            .symbols
            .iter()
            .chain(candidates.iter().map(|(symbol, ..)| *symbol))
            .map(|symbol| symbol.id.clone())
            .collect();
        lowered = program.lower_all(&all, selection.defaults)?;
    }

    let Lowered { schema, roots: found, mut warnings, first_date, lookups } = lowered;
    let imports_a_type = found.iter().any(|root| root.export.is_some());
    warnings.extend(first_date.filter(|_| imports_a_type && needs.checks_dates_as_text).map(date_as_text));
    let mut loader = source.loader(reader);
    let document = loader.adopt(schema, source.first_input(selection.base))?;
    let place = |pointer: &str| Place { document, pointer: pointer.to_owned() };
    let (mut roots, mut extras, mut neighbours) = (Vec::new(), Vec::new(), Vec::new());
    if needs.is_json_schema {
        // Only the draft changes: the whole document is the one root, and a reference to a URL stays one.
        loader.keeps_dangling = true;
        let root = |schema, name: &str| Root {
            schema,
            name: name.to_owned(),
            type_name: String::new(),
            export: None,
        };
        roots.push(root(loader.schema(&place(""))?, ""));
        for (key, pointer) in loader.document(document).definitions() {
            extras.push(root(loader.schema(&place(&pointer))?, key));
        }
    } else {
        let mut found = found.into_iter();
        for ((symbol, type_name), found) in
            selection.symbols.iter().zip(type_names(selection.symbols)).zip(&mut found)
        {
            let schema = loader.schema(&place(&found.pointer))?;
            roots.push(Root { schema, name: symbol.name.clone(), type_name, export: found.export });
        }
        for ((_, type_name, path), found) in candidates.into_iter().zip(found) {
            let schema = loader.schema(&place(&found.pointer))?;
            neighbours.push(Neighbour { schema, type_name, definition: None, path: path.to_owned() });
        }
    }
    let collection = selection.collection && !needs.is_json_schema;
    let content = Schemas { graph: loader.finish(), roots, extras, neighbours, collection };
    Ok(Loaded { content, warnings, lookups })
}

/// The checks would vouch for a `Date` where the data has a string.
fn date_as_text(location: Location) -> Diagnostic {
    let message = "this `Date` is checked as a string, so checked data will not match its type";
    let help = "set `dates: true` in the output's `options`";
    Diagnostic::new(Kind::Generation, message).at(location).help(help).into_warning()
}

fn type_names(symbols: &[Symbol]) -> Vec<String> {
    names::type_names(symbols.iter().map(|symbol| (symbol.name.as_str(), true)))
}

/// The symbols of the other files that have the name of one of the definitions in `schema`, each with
/// its name in code and its file.
fn mentioned_siblings<'r>(
    source: &Source,
    selection: &Selection<'r>,
    schema: &Value,
) -> Vec<(&'r Symbol, String, &'r Path)> {
    let Some(Value::Object(definitions)) = schema.get("definitions") else { return Vec::new() };
    let own: FxHashSet<_> = selection.symbols.iter().map(|symbol| &symbol.id).collect();
    let is_mentioned = |symbol: &Symbol| definitions.contains_key(&symbol.id) && !own.contains(&symbol.id);
    let siblings = selection
        .siblings
        .iter()
        .filter(|sibling| sibling.symbols.iter().any(is_mentioned) && sibling.inputs == source.inputs);
    siblings
        .flat_map(|sibling| {
            let named = sibling.symbols.iter().zip(type_names(&sibling.symbols));
            named
                .filter(|(symbol, _)| is_mentioned(symbol))
                .map(|(symbol, name)| (symbol, name, sibling.path.as_path()))
        })
        .collect()
}
