//! Conversions from TypeScript, by way of the JSON Schema that it is lowered to.

use std::path::Path;

use rustc_hash::FxHashSet;
use serde_json::Value;

use super::{Emitted, Loaded, Request, Selector, Source, Symbol};
use crate::diagnostic::{Diagnostic, Kind, Location, Result};
use crate::emit::json::Draft;
use crate::emit::{Emitter, Neighbour, Root, names};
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

pub(super) fn convert(
    source: &Source,
    program: &Program,
    request: &Request,
    reader: &Reader,
) -> Result<Emitted> {
    let ids = || request.symbols.iter().map(|symbol| symbol.id.clone());
    let mut lowered = match request.symbols {
        [only] if !request.collection => program.lower(&only.id, request.defaults)?,
        _ => program.lower_all(&ids().collect::<Vec<_>>(), request.defaults)?,
    };
    let data = match request.emitter {
        Emitter::Json(options) | Emitter::Yaml(options) => Some(options),
        _ => None,
    };
    if data.is_some_and(|options| options.draft.is_none_or(|draft| draft == Draft::Draft7)) {
        let text = request.emitter.print(&lowered.schema, request.indent);
        return Ok(Emitted { text, warnings: lowered.warnings, lookups: lowered.lookups });
    }
    let candidates = mentioned_siblings(source, request, &lowered.schema);
    if !candidates.is_empty() {
        // A definition may only share a sibling's name. Lowering both tells whether it is the same type.
        let all: Vec<_> = ids().chain(candidates.iter().map(|(symbol, ..)| symbol.id.clone())).collect();
        lowered = program.lower_all(&all, request.defaults)?;
    }

    let Lowered { schema, roots: found, mut warnings, first_date, lookups } = lowered;
    let imports_a_type = found.iter().any(|root| root.export.is_some());
    warnings.extend(
        first_date.filter(|_| imports_a_type && checks_dates_as_text(request.emitter)).map(date_as_text),
    );
    let mut loader = source.loader(reader);
    let document = loader.adopt(schema, source.inputs.first().map_or(request.base, |path| path))?;
    let place = |pointer: &str| Place { document, pointer: pointer.to_owned() };
    let (mut roots, mut extras, mut neighbours) = (Vec::new(), Vec::new(), Vec::new());
    if data.is_some() {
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
            request.symbols.iter().zip(type_names(request.symbols)).zip(&mut found)
        {
            let schema = loader.schema(&place(&found.pointer))?;
            roots.push(Root { schema, name: symbol.name.clone(), type_name, export: found.export });
        }
        for ((_, type_name, path), found) in candidates.into_iter().zip(found) {
            let schema = loader.schema(&place(&found.pointer))?;
            neighbours.push(Neighbour { schema, type_name, definition: None, path: path.to_owned() });
        }
    }
    let loaded = Loaded { graph: loader.finish(), roots, extras, neighbours };
    let request = Request { collection: request.collection && data.is_none(), ..*request };
    Ok(Emitted { text: loaded.emit(&request)?, warnings, lookups })
}

fn checks_dates_as_text(emitter: &Emitter) -> bool {
    match emitter {
        Emitter::Validator(options) => !options.types.dates,
        Emitter::Decoders(options) => !options.types.dates,
        _ => false,
    }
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

/// The symbols of other `types` files that have the name of one of the definitions in `schema`, each with
/// its name in code and its file.
fn mentioned_siblings<'r>(
    source: &Source,
    request: &Request<'r>,
    schema: &Value,
) -> Vec<(&'r Symbol, String, &'r Path)> {
    let (Emitter::Types(options), Some(Value::Object(definitions))) =
        (request.emitter, schema.get("definitions"))
    else {
        return Vec::new();
    };
    let own: FxHashSet<_> = request.symbols.iter().map(|symbol| &symbol.id).collect();
    let is_mentioned = |symbol: &Symbol| definitions.contains_key(&symbol.id) && !own.contains(&symbol.id);
    let siblings = request.siblings.iter().filter(|sibling| {
        options.export_top_level
            && sibling.symbols.iter().any(is_mentioned)
            && sibling.inputs == source.inputs
    });
    siblings
        .flat_map(|sibling| {
            let named = sibling.symbols.iter().zip(type_names(&sibling.symbols));
            named
                .filter(|(symbol, _)| is_mentioned(symbol))
                .map(|(symbol, name)| (symbol, name, sibling.path.as_path()))
        })
        .collect()
}
