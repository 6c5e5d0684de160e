//! Selects the operations of a source, and loads them as one API.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::{Loaded, Selector, Source, Symbol, without_repeated};
use crate::data::{pointer, pointer_to};
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::ApiNeeds;
use crate::files::Reader;
use crate::schema::api::{self, Api, Operation, Origin};
use crate::schema::{self, Graph, Loader, SchemaId};
use crate::typescript::{Evaluated, Lookups, Natives, Needs};

/// An API, and the graph that holds its schemas.
pub struct ApiWithSchemas {
    pub api: Api,
    pub graph: Graph,
    /// The schemas that were copied for requests, and the name that each must get.
    pub named: Vec<(SchemaId, String)>,
}

/// In documents, `*` and `#` choose each input whole, a pointer the operations under it, and a name or a
/// regex operations by their names.
pub(super) fn select(source: &Source, selectors: &[Selector]) -> Result<Vec<Symbol>> {
    let mut symbols = Vec::new();
    for selector in selectors {
        match (selector, &source.program) {
            (Selector::Name(name), Some(_)) => symbols.push(Symbol { id: name.clone(), name: name.clone() }),
            (_, Some(program)) => {
                let all = program.symbols()?.into_iter().map(|name| Symbol { id: name.clone(), name });
                let mut chosen = selector.filter(all.collect())?;
                program.keep_operations(&mut chosen, |symbol| &symbol.id, *selector == Selector::All);
                symbols.extend(chosen);
            }
            (Selector::All, None) => symbols.extend(source.inputs.iter().map(|path| whole(path))),
            (Selector::Name(name), None) if name == "#" => {
                symbols.extend(source.inputs.iter().map(|path| whole(path)))
            }
            (_, None) => symbols.extend(select_in_documents(source, selector)?),
        }
    }
    Ok(symbols)
}

fn whole(path: &Path) -> Symbol {
    Symbol::at(path, "", schema::stem(path))
}

/// The symbol of an operation, under the name that it has in its own document.
fn symbol_of(path: &Path, operation: &Operation) -> Symbol {
    let place = match &operation.origin {
        Origin::Document(_, pointer) if operation.link.is_some() => pointer.clone(),
        _ => pointer_to(
            &pointer_to("/paths", &operation.route.to_string()),
            &operation.method.to_ascii_lowercase(),
        ),
    };
    Symbol::at(path, &place, operation.name.clone())
}

fn select_in_documents(source: &Source, selector: &Selector) -> Result<Vec<Symbol>> {
    let (api, places) =
        read_documents(&mut source.loader(source.reader), source.inputs.iter().map(AsRef::as_ref))?;
    let all: Vec<_> = api
        .operations
        .into_iter()
        .zip(places)
        .map(|(operation, symbol)| Symbol { name: operation.name, ..symbol })
        .collect();
    let Selector::Name(name) = selector else { return selector.filter(all) };
    let under = name.strip_prefix('#').map(pointer::decode);
    let is_chosen =
        |symbol: &&Symbol| under.as_ref().map_or(symbol.name == *name, |under| symbol.is_under(under));
    let chosen: Vec<_> = all.iter().filter(is_chosen).cloned().collect();
    if chosen.is_empty() {
        return Err(Diagnostic::new(Kind::Generation, format!("`{name}` names no operation in the inputs"))
            .help("for this format a symbol is `*`, an operation's name, a `/regex/` or a pointer to operations")
            .suggest(name, all.iter().map(|symbol| symbol.name.as_str())));
    }
    Ok(chosen)
}

/// The operations of all the documents as one API, and the symbol of each.
fn read_documents<'p>(
    loader: &mut Loader,
    paths: impl Iterator<Item = &'p Path>,
) -> Result<(Api, Vec<Symbol>)> {
    let (mut all, mut symbols) = (Api::default(), Vec::new());
    for path in paths {
        let document = loader.open(path)?;
        let api = if loader.document(document).is_api() {
            api::openapi::read(loader, document)?
        } else {
            api::hyper::read(loader, document)?
        };
        symbols.extend(api.operations.iter().map(|operation| symbol_of(path, operation)));
        all.absorb(api);
    }
    api::hyper::qualify_shared_names(&mut all.operations);
    Ok((all, symbols))
}

fn chosen_operations(source: &Source, loader: &mut Loader, symbols: &[Symbol]) -> Result<Api> {
    let chosen: FxHashSet<&str> = symbols.iter().map(|symbol| symbol.id.as_str()).collect();
    let wholes: FxHashSet<_> =
        symbols.iter().filter(|symbol| symbol.is_whole_document()).map(Symbol::document).collect();
    let documents: FxHashSet<_> = symbols.iter().map(Symbol::document).collect();
    let paths = source.inputs.iter().map(AsRef::as_ref).filter(|path| documents.contains(path));
    let (mut api, all) = read_documents(loader, paths)?;
    let mut is_chosen =
        all.iter().map(|symbol| wholes.contains(symbol.document()) || chosen.contains(&*symbol.id));
    api.operations.retain(|_| is_chosen.next() == Some(true));
    if wholes.is_empty() {
        api.components.clear();
        api.shared = Default::default();
        api.webhooks.clear();
        api.problems.clear();
    }
    Ok(api)
}

impl Source<'_> {
    /// The operations of `symbols`. `base` is the config's folder, and documents are read through `reader`.
    pub fn api(
        &self,
        symbols: &[Symbol],
        base: &Path,
        needs: &ApiNeeds,
        reader: &Reader,
    ) -> Result<Loaded<ApiWithSchemas>> {
        let mut loader = self.loader(reader);
        let input = self.first_input(base);
        let (mut api, mut warnings, lookups) = match &self.program {
            Some(program) => {
                let symbols: Vec<_> = symbols.iter().map(|symbol| (&*symbol.id, &*symbol.name)).collect();
                let needs = Needs {
                    keywords: &needs.keywords,
                    closes_objects: needs.closes_objects,
                    natives: Natives::Bytes,
                    is_lax: false,
                };
                let Evaluated { content: (schemas, operations), warnings, lookups } =
                    program.operations(&symbols, &needs)?;
                loader = loader.starting_with(schemas, input)?;
                (api::lowered::read(&mut loader, operations)?, warnings, lookups)
            }
            None => (chosen_operations(self, &mut loader, symbols)?, Vec::new(), Lookups::default()),
        };
        warnings
            .extend(api.settle(self.program.is_none() && self.settings.schema_settings.ignores_errors())?);
        // An OpenAPI document may well have only components or webhooks.
        if api.operations.is_empty() && api.documents.is_empty() {
            return Err(Diagnostic::new(Kind::Generation, "the symbols hold no operation").in_file(input).help(
                "this format is made from OpenAPI's `paths`, Hyper-Schema's `links`, or a TypeScript type with \
                 `path`, `method` and `responses`, or with `paths`",
            ));
        }
        if needs.declares_fixed_queries {
            api::hyper::declare_fixed_queries(&mut api.operations, &mut loader);
        }
        if needs.separates_directions {
            loader.apply_discriminators()?;
        }
        warnings.append(&mut loader.warnings);
        let mut graph = loader.finish();
        let named = match (needs.separates_directions, needs.keeps_components) {
            (true, true) => api.copy_for_directions(&mut graph),
            (true, false) => api.separate_directions(&mut graph),
            (false, _) => Vec::new(),
        };
        let warnings = without_repeated(warnings);
        Ok(Loaded { content: ApiWithSchemas { api, graph, named }, warnings, lookups })
    }
}
