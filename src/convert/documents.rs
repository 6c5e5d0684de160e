//! Conversions from JSON and YAML documents, and which file of an output holds which schema.

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde_json::Value;

use super::select::Address;
use super::{Loaded, Request, Source, Symbol};
use crate::data::pointer;
use crate::diagnostic::{Diagnostic, Kind, Result};
use crate::emit::{Emitter, Neighbour, Root, constant, names};
use crate::files::Reader;
use crate::schema::{Dialect, Graph, Place};

/// For an output with placeholders, known by its first file, and for one document: the index of the
/// sibling that holds each pointer. The output's targets share this.
#[derive(Default)]
pub(super) struct Holders(DashMap<(PathBuf, PathBuf), Arc<FxHashMap<String, usize>>, FxBuildHasher>);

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
    request: &'p Request<'p>,
    reader: &'p Reader<'p>,
    /// Whether a whole document keeps the definitions that it does not reach.
    keeps_definitions: bool,
}

pub(super) fn convert(source: &Source, request: &Request, reader: &Reader) -> Result<String> {
    let keeps_definitions =
        matches!(request.emitter, Emitter::Types(options) if options.unreachable_definitions);
    let plan = Plan { source, request, reader, keeps_definitions };
    let symbol = match request.symbols {
        [only] if only.is_whole_document() => only,
        _ => return plan.load()?.emit(request),
    };
    let document = source.caches.documents.get(reader, symbol.document())?;
    let as_data = |value: &Value| request.emitter.print(value, request.indent);
    match (request.emitter, Dialect::of_api(document.value())) {
        (Emitter::Types(_), Some(_)) => Loaded::default().emit(request),
        _ if request.collection => plan.load()?.emit(request),
        (Emitter::Json(_) | Emitter::Yaml(_), Some(_)) => Ok(as_data(document.value())),
        (Emitter::Const(options), Some(_)) => {
            Ok(constant::document(document.value(), &symbol.name, options, request.indent))
        }
        (Emitter::Json(options) | Emitter::Yaml(options), None)
            if options.draft.is_none() && request.siblings.is_empty() =>
        {
            // A file that refers to no other stands alone as it is.
            let loaded = plan.load()?;
            let is_own =
                |(_, place): (_, &Place)| loaded.graph.document(place.document).path() == document.path();
            if !loaded.graph.placed().all(is_own) {
                loaded.emit(request)
            } else if names_a_file(document.value()) {
                Plan { keeps_definitions: true, ..plan }.load()?.emit(request)
            } else {
                Ok(as_data(document.value()))
            }
        }
        _ => plan.load()?.emit(request),
    }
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
    fn load(&self) -> Result<Loaded> {
        let (source, request) = (self.source, self.request);
        let mut loader = source.loader(self.reader);
        loader.know_inputs(|| {
            request
                .siblings
                .iter()
                .filter(|s| s.inputs != source.inputs)
                .flat_map(|s| s.inputs.clone())
                .collect()
        });
        let mut roots = Vec::new();
        let mut parts = FxHashMap::default();
        for Member { document, address, name, type_name, .. } in self.members(request.symbols)? {
            let schema = match address {
                Address::Pointer(pointer) => {
                    let document = loader.open(document)?;
                    loader.schema(&Place { document, pointer })?
                }
                Address::Operation(part) => {
                    let parts = match parts.entry(document) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(new) => new.insert(source.parts(self.reader, document)?),
                    };
                    let gone =
                        || Diagnostic::new(Kind::Generation, format!("no operation has the part `{part}`"));
                    parts
                        .get(&part)
                        .ok_or_else(gone)?
                        .load(&mut loader, matches!(request.emitter, Emitter::Types(_)))?
                }
            };
            roots.push(Root { schema, name, type_name, export: None });
        }
        let extras = roots.split_off(request.symbols.len());
        let graph = loader.finish();
        let neighbours = self.neighbours(&graph)?;
        Ok(Loaded { graph, roots, extras, neighbours })
    }

    /// Whether this file refers to what its siblings hold, rather than holding a copy.
    fn shares(&self) -> bool {
        match self.request.emitter {
            _ if self.request.siblings.len() < 2 => false,
            Emitter::Types(options) => options.export_top_level,
            Emitter::Const(_) => false,
            _ => true,
        }
    }

    /// Whether the file of a whole document holds all of its definitions for its siblings. Each can then
    /// tell what the others hold without loading them.
    fn shares_definitions(&self) -> bool {
        match self.request.emitter {
            Emitter::Json(_) | Emitter::Yaml(_) => true,
            Emitter::Types(options) => options.export_lifted && !options.inline_types && self.shares(),
            _ => false,
        }
    }

    fn holders(&self, document: &Path) -> Arc<FxHashMap<String, usize>> {
        let siblings = self.request.siblings;
        let Some(first) = siblings.first().filter(|_| self.shares()) else { return Arc::default() };
        let find = || {
            let mut holders = FxHashMap::default();
            for (index, sibling) in siblings.iter().enumerate() {
                for symbol in
                    sibling.symbols.iter().filter(|symbol| symbol.document().as_os_str() == document)
                {
                    if let (_, Address::Pointer(pointer)) = symbol.address() {
                        holders.entry(pointer).or_insert(index);
                    }
                }
            }
            Arc::new(holders)
        };
        Arc::clone(
            &self.source.holders.0.entry((first.path.clone(), document.to_owned())).or_insert_with(find),
        )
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
        if let ([only], false) = (&mut members[..], self.request.collection) {
            only.is_whole_file = true;
        }
        if (self.keeps_definitions || self.shares_definitions())
            && symbols.iter().any(Symbol::is_whole_document)
        {
            let chosen: FxHashSet<_> = symbols.iter().map(Symbol::address).collect();
            for (path, _) in symbols.iter().filter(|symbol| symbol.is_whole_document()).map(Symbol::address) {
                let (document, holders) =
                    (self.source.caches.documents.get(self.reader, path)?, self.holders(path));
                let free = document.definitions().filter(|(_, pointer)| !holders.contains_key(pointer));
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
        // A name that is not just the schema's key is the config's `name`, or is made for code already.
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
        let (mut neighbours, mut holders, mut held) =
            (Vec::new(), FxHashMap::default(), FxHashMap::default());
        for (schema, place) in graph.placed().take_while(|_| self.shares()) {
            let Some(path) = graph.document(place.document).path() else { continue };
            let holders = holders.entry(place.document).or_insert_with(|| self.holders(path));
            let of_whole = || {
                holders
                    .get("")
                    .filter(|_| self.shares_definitions() && graph.definition_key(schema).is_some())
            };
            let Some(&index) = holders.get(&place.pointer).or_else(of_whole) else { continue };
            let sibling = &self.request.siblings[index];
            let members: &mut FxHashMap<_, _> = match held.entry(index) {
                _ if sibling.path == self.request.path => continue,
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
