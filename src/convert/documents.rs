//! Loads the schemas of JSON and YAML documents, and decides which file of an output holds which schema.

use std::collections::hash_map::Entry;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::select::Address;
use super::{Loaded, Schemas, Selection, Source, Symbol, parts, without_repeated};
use crate::data::pointer;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::{ApiDocument, Neighbour, Root, SchemaNeeds, Sharing, names};
use crate::files::Reader;
use crate::schema::{self, Graph, Place};

/// A schema that one file holds by name.
struct Member<'s> {
    document: &'s Path,
    address: Address,
    name: String,
    type_name: String,
    /// Whether it is the root of a JSON file, rather than one of its definitions.
    is_whole_file: bool,
}

/// One target's view of its output.
struct Plan<'p> {
    source: &'p Source<'p>,
    selection: &'p Selection<'p>,
    needs: &'p SchemaNeeds,
    reader: &'p Reader<'p>,
}

pub(super) fn schemas(
    source: &Source,
    selection: &Selection,
    needs: &SchemaNeeds,
    reader: &Reader,
) -> Result<Loaded<Schemas>> {
    // Such a consumer gets a whole OpenAPI document as its symbol only if that has no schemas.
    if let ([only], ApiDocument::SchemasOrEmptyOutput) = (selection.symbols, needs.api_document)
        && only.is_whole_document()
        && source.caches.documents.get(reader, only.document())?.is_api()
    {
        return Ok(Loaded::from_documents(Schemas::default()));
    }
    Plan { source, selection, needs, reader }.load()
}

/// The document that was selected, if the selection is one whole document and no collection.
pub(super) fn whole(
    source: &Source,
    selection: &Selection,
    reader: &Reader,
) -> Result<Option<schema::Source>> {
    match selection.symbols {
        [only] if source.program.is_none() && only.is_whole_document() && !selection.collection => {
            source.caches.documents.get(reader, only.document()).map(Some)
        }
        _ => Ok(None),
    }
}

/// Whether a copy of `document` works under any filename. `graph` holds all of its schemas.
pub(super) fn is_self_contained(document: &schema::Source, graph: &Graph) -> bool {
    graph.placed().all(|(_, place)| graph.document(place.document).path() == document.path())
        && !names_a_file(document.value())
}

/// Whether a `$ref` anywhere in a document needs more than the document's own `$id`s, if only its file's name.
fn names_a_file(root: &Value) -> bool {
    let (mut addresses, mut ids, mut waiting) = (FxHashSet::default(), Vec::new(), vec![root]);
    while let Some(value) = waiting.pop() {
        let address = |key| value.get(key)?.as_str()?.split('#').next().filter(|address| !address.is_empty());
        addresses.extend(address("$ref"));
        ids.extend(address("$id").or(address("id")));
        waiting.extend(value.as_array().into_iter().flatten());
        waiting.extend(value.as_object().into_iter().flat_map(|members| members.values()));
    }
    let names = |address: &str, id: &str| {
        id == address
            || id.ends_with(&format!("/{}", address.trim_start_matches("./").trim_start_matches('/')))
    };
    addresses.iter().any(|address| !ids.iter().any(|id| names(address, id)))
}

impl<'p> Plan<'p> {
    fn load(&self) -> Result<Loaded<Schemas>> {
        let (source, selection) = (self.source, self.selection);
        let mut loader = source.loader(self.reader);
        selection.siblings.catalog.iter().for_each(|catalog| loader.use_catalog(catalog));
        let (mut roots, mut directions, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let mut by_document = FxHashMap::default();
        for Member { document, address, name, type_name, .. } in self.members(selection.symbols)? {
            let (schema, direction) = match address {
                Address::Pointer(pointer) => {
                    let document = loader.open(document)?;
                    (loader.schema(&Place { document, pointer })?, None)
                }
                Address::Operation(part) => {
                    let parts = match by_document.entry(document) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(new) => new.insert(source.parts(self.reader, document)?),
                    };
                    let gone =
                        || Diagnostic::new(Kind::Generation, format!("no operation has the part `{part}`"));
                    let part = parts.by_name.get(&part).ok_or_else(gone)?;
                    // The part may be in another file, and the children of its schemas among the API's components.
                    loader.open(document)?;
                    warnings.extend(part.warnings.iter().cloned());
                    (part.load(&mut loader, self.needs.closes_parameters)?, Some(part.direction))
                }
            };
            directions.push(direction);
            roots.push(Root { schema, name, type_name, export: None });
        }
        // A format that writes schemas keeps `discriminator` and `readOnly` for its readers to apply.
        let applies_openapi = self.needs.api_document != ApiDocument::Whole;
        if applies_openapi {
            loader.apply_discriminators()?;
        }
        warnings.append(&mut loader.warnings);
        if selection.collection {
            warnings.extend(by_document.values().flat_map(|parts| parts.skipped.iter().cloned()));
        }
        let mut graph = loader.finish();
        // A copy has the place of its original, and would pass for a neighbour.
        let neighbours = self.neighbours(&graph)?;
        let copies =
            if applies_openapi { parts::direct(&mut graph, &mut roots, &directions) } else { Vec::new() };
        let mut extras = roots.split_off(selection.symbols.len());
        extras.extend(copies);
        let schemas = Schemas { graph, roots, extras, neighbours, collection: selection.collection };
        Ok(Loaded { warnings: without_repeated(warnings), ..Loaded::from_documents(schemas) })
    }

    /// Whether this file refers to what its siblings hold, rather than holding a copy.
    fn shares(&self) -> bool {
        self.selection.siblings.files.len() > 1 && self.needs.sharing != Sharing::Nothing
    }

    fn shares_definitions(&self) -> bool {
        self.shares() && self.needs.sharing == Sharing::SymbolsAndDefinitions
    }

    /// The place of the sibling that holds a schema.
    fn holder(&self, document: &Path, pointer: &str) -> Option<usize> {
        self.shares().then(|| self.selection.siblings.holder_of_pointer(document, pointer))?
    }

    /// What the file of these symbols holds: the symbols first, in order.
    fn members(&self, symbols: &'p [Symbol]) -> Result<Vec<Member<'p>>> {
        let member = |(document, address), name: &str| Member {
            document,
            address,
            name: name.to_owned(),
            type_name: name.to_owned(),
            is_whole_file: false,
        };
        let mut members: Vec<_> =
            symbols.iter().map(|symbol| member(symbol.address(), &symbol.name)).collect();
        if let ([only], false) = (&mut members[..], self.selection.collection) {
            only.is_whole_file = true;
        }
        if (self.needs.keeps_unreachable_definitions || self.shares_definitions())
            && symbols.iter().any(Symbol::is_whole_document)
        {
            let chosen: FxHashSet<_> = symbols.iter().map(Symbol::address).collect();
            for (path, _) in symbols.iter().filter(|symbol| symbol.is_whole_document()).map(Symbol::address) {
                let document = self.source.caches.documents.get(self.reader, path)?;
                let free = document.definitions().filter(|(_, pointer)| self.holder(path, pointer).is_none());
                let mut titles = FxHashSet::default();
                for (key, pointer) in free {
                    let title = document.naming_title(&pointer).filter(|title| titles.insert(*title));
                    let at = (path, Address::Pointer(pointer));
                    if !chosen.contains(&at) {
                        members
                            .push(Member { type_name: title.unwrap_or(key).to_owned(), ..member(at, key) });
                    }
                }
            }
        }
        // A name that differs from the schema's key is the config's `name` or was made for code, so it is kept as it is.
        let is_exact = |member: &Member| match &member.address {
            Address::Pointer(pointer) => pointer::keys(pointer).all(|key| key != member.name),
            Address::Operation(_) => true,
        };
        let type_names =
            names::type_names(members.iter().map(|member| (member.type_name.as_str(), is_exact(member))));
        let mut keys = FxHashSet::default();
        for (member, type_name) in members.iter_mut().zip(type_names) {
            member.type_name = type_name;
            if !member.is_whole_file {
                member.name = names::numbered(&member.name, |name| !keys.contains(name));
                keys.insert(member.name.clone());
            }
        }
        Ok(members)
    }

    fn neighbours(&self, graph: &Graph) -> Result<Vec<Neighbour>> {
        let (mut neighbours, mut held) = (Vec::new(), FxHashMap::default());
        for (schema, place) in graph.placed().take_while(|_| self.shares()) {
            let Some(path) = graph.document(place.document).path() else { continue };
            let of_whole = || {
                (self.shares_definitions() && graph.definition_key(schema).is_some())
                    .then(|| self.holder(path, ""))?
            };
            let Some(index) = self.holder(path, &place.pointer).or_else(of_whole) else { continue };
            let sibling = &self.selection.siblings.files[index];
            let members: &mut FxHashMap<_, _> = match held.entry(index) {
                _ if self.selection.path == Some(&sibling.path) => continue,
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let members = self.members(&sibling.symbols)?.into_iter();
                    new.insert(
                        members.map(|member| ((member.document, member.address.clone()), member)).collect(),
                    )
                }
            };
            if let Some(member) = members.get(&(path, Address::Pointer(place.pointer.clone()))) {
                let definition = (!member.is_whole_file).then(|| member.name.clone());
                neighbours.push(Neighbour {
                    schema,
                    type_name: member.type_name.clone(),
                    definition,
                    path: sibling.path.clone(),
                });
            }
        }
        Ok(neighbours)
    }
}
