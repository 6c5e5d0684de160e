//! The parameters, body and responses of each OpenAPI operation, as schemas with names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde_json::Value;

use super::Source;
use crate::diagnostic::Result;
use crate::emit::names;
use crate::files::{Digest, Memo, Reader};
use crate::schema::api::{self, Media, Operation, Remarks, Slot};
use crate::schema::{Graph, Loader, Notes, ObjectRules, Place, Schema, SchemaId, Types};

/// By name. They hold places, not schemas, so that each of a large API's targets loads only its own.
pub(super) type Parts = IndexMap<String, Part, FxBuildHasher>;

/// By document, and by the settings that decide where its references lead.
#[derive(Default)]
pub struct Cache(Memo<(PathBuf, Digest), Result<Arc<Parts>>>);

/// A file and a pointer. `None` where any value will do.
type FilePointer = Option<(PathBuf, String)>;

pub(super) enum Part {
    Parameters(Vec<Parameter>),
    /// The schemas of a body's or a response's media types.
    Content(Vec<FilePointer>, Notes),
}

pub(super) struct Parameter {
    name: String,
    is_required: bool,
    schema: FilePointer,
    notes: Notes,
}

impl Source<'_> {
    /// Empty for a document that is not OpenAPI 3.
    pub(super) fn parts(&self, reader: &Reader, path: &Path) -> Result<Arc<Parts>> {
        if self.caches.documents.get(reader, path)?.value().get("openapi").is_none() {
            return Ok(Arc::default());
        }
        let key = (path.to_owned(), Digest::of(&(&self.settings.references, &self.inputs)));
        self.caches.parts.0.get(reader, &key, |reader| {
            let mut loader = self.loader(reader);
            let document = loader.open(path)?;
            let api = api::openapi::read(&mut loader, document)?;
            let graph = loader.finish();
            let components = names::type_names(api.components.iter().map(|(key, _)| (key.as_str(), false)));
            let mut taken: FxHashSet<_> = components.into_iter().collect();
            let mut parts = Parts::default();
            for operation in
                api.operations.iter().chain(api.webhooks.iter().flat_map(|hook| &hook.operations))
            {
                let stem = names::type_name(&operation.name).unwrap_or_else(|| "Operation".to_owned());
                for (ending, part) in parts_of(&graph, operation) {
                    let name = names::numbered(&format!("{stem}{ending}"), |name| !taken.contains(name));
                    taken.insert(name.clone());
                    parts.insert(name, part);
                }
            }
            Ok(Arc::new(parts))
        })
    }
}

/// Each with the ending of its name.
fn parts_of(graph: &Graph, operation: &Operation) -> Vec<(String, Part)> {
    let pointer_of = |id: SchemaId| {
        let place = graph.place(id)?;
        Some((graph.document(place.document).path()?.to_owned(), place.pointer.clone()))
    };
    let content = |media: &[Media], remarks| {
        // The same schema is often spelled out again for each media type.
        let mut seen = IndexSet::<_, FxBuildHasher>::default();
        let distinct = media
            .iter()
            .filter(|one| media.len() == 1 || seen.insert(one.schema.and_then(|id| graph.source(id))));
        (!media.is_empty()).then(|| {
            Part::Content(distinct.map(|media| media.schema.and_then(pointer_of)).collect(), notes(remarks))
        })
    };
    let mut parts = Vec::new();
    for (slot, ending) in
        [(Slot::Path, "Params"), (Slot::Query, "Query"), (Slot::Header, "Headers"), (Slot::Cookie, "Cookies")]
    {
        let parameters = operation.parameters_in(slot).map(|parameter| Parameter {
            name: parameter.name.clone(),
            is_required: parameter.required,
            schema: pointer_of(parameter.schema),
            notes: notes(&parameter.remarks),
        });
        let parameters: Vec<_> = parameters.collect();
        parts.extend((!parameters.is_empty()).then(|| (ending.to_owned(), Part::Parameters(parameters))));
    }
    let body = operation.body.as_ref().and_then(|body| content(&body.content, &body.remarks));
    parts.extend(body.map(|body| ("Body".to_owned(), body)));
    for response in &operation.responses {
        let ending = format!("Response{}", names::pascal_case(&response.status));
        parts.extend(content(&response.content, &response.remarks).map(|part| (ending, part)));
    }
    parts
}

fn notes(remarks: &Remarks) -> Notes {
    let description = remarks.get("description").and_then(Value::as_str).filter(|text| !text.is_empty());
    let deprecated = remarks.get("deprecated") == Some(&Value::Bool(true));
    Notes { description: description.map(str::to_owned), deprecated, ..Notes::default() }
}

impl Part {
    /// `is_closed` leaves no room for parameters that the operation does not list.
    pub(super) fn load(&self, loader: &mut Loader, is_closed: bool) -> Result<SchemaId> {
        match self {
            Self::Content(pointers, notes) => {
                let mut options = Vec::new();
                for at in pointers {
                    // A shared body or response is declared once, under its own name.
                    let id = load_at(loader, at)?;
                    let is_shared =
                        at.as_ref().is_some_and(|(_, pointer)| pointer.starts_with("/components/"));
                    let refers = is_shared && loader.get(id).alias().is_none();
                    options.push(if refers {
                        loader.add(Schema { reference: Some(id), ..Schema::default() })
                    } else {
                        id
                    });
                }
                let id = if let [only] = options[..] {
                    only
                } else {
                    loader.add(Schema { any_of: options, ..Schema::default() })
                };
                Ok(described(loader, id, notes))
            }
            Self::Parameters(parameters) => {
                let mut rules = ObjectRules::default();
                for Parameter { name, is_required, schema, notes } in parameters {
                    let id = load_at(loader, schema)?;
                    rules.properties.insert(name.into(), described(loader, id, notes));
                    rules.required.extend(is_required.then(|| name.into()));
                }
                rules.additional =
                    is_closed.then(|| loader.add(Schema { types: Types::empty(), ..Schema::default() }));
                Ok(loader.add(Schema {
                    types: Types::OBJECT,
                    object: Some(Box::new(rules)),
                    ..Schema::default()
                }))
            }
        }
    }
}

fn load_at(loader: &mut Loader, at: &FilePointer) -> Result<SchemaId> {
    let Some((path, pointer)) = at else { return Ok(loader.add(Schema::default())) };
    let document = loader.open(path)?;
    loader.schema(&Place { document, pointer: pointer.clone() })
}

/// A schema of its own that accepts what `id` accepts, with the operation's notes where `id` has none.
fn described(loader: &mut Loader, id: SchemaId, notes: &Notes) -> SchemaId {
    let own = loader.get(id).notes.as_deref();
    let notes = Notes {
        description: own.and_then(|own| own.description.as_ref()).or(notes.description.as_ref()).cloned(),
        deprecated: notes.deprecated || own.is_some_and(|own| own.deprecated),
        default: own.and_then(|own| own.default.clone()),
        ..Notes::default()
    };
    loader.add(Schema { all_of: vec![id], notes: Some(Box::new(notes)), ..Schema::default() })
}
