//! The parameters, body and responses of each OpenAPI operation, as schemas with names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde_json::Value;

use super::Source;
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::{Root, names};
use crate::files::{Digest, Memo, Reader};
use crate::schema::analysis::Direction;
use crate::schema::api::{self, Api, Media, Operation, Remarks, Slot};
use crate::schema::{Dialect, Graph, Loader, Notes, ObjectRules, Place, Schema, SchemaId, Types};

/// The parts of one document. They hold places, not schemas, so that each of a large API's targets loads only its own.
#[derive(Default)]
pub(super) struct Parts {
    pub by_name: IndexMap<String, Part, FxBuildHasher>,
    /// A warning for each malformed operation that is left out.
    pub skipped: Vec<Diagnostic>,
}

pub(super) struct Part {
    shape: Shape,
    pub direction: Direction,
    /// Those of its operation.
    pub warnings: Vec<Diagnostic>,
}

/// By document, and by the settings that decide where its references lead.
#[derive(Default)]
pub struct Cache(Memo<(PathBuf, Digest), Result<Arc<Parts>>>);

/// A file, the dialect that it has or takes from the API, and a pointer. `None` where any value will do.
type FilePointer = Option<(PathBuf, Dialect, String)>;

enum Shape {
    Parameters(Vec<Parameter>),
    /// The schemas of a body's or a response's media types.
    Content(Vec<FilePointer>, Notes),
    /// Stands for all the parts of a malformed operation, and fails only the outputs that choose it.
    Malformed(Diagnostic),
}

struct Parameter {
    name: String,
    is_required: bool,
    schema: FilePointer,
    notes: Notes,
}

impl Source<'_> {
    /// Empty for a document that does not describe an API.
    pub(super) fn parts(&self, reader: &Reader, path: &Path) -> Result<Arc<Parts>> {
        let source = self.caches.documents.get(reader, path)?;
        if !source.is_api() {
            return Ok(Arc::default());
        }
        // A Swagger document has always given its definitions, whatever its operations hold.
        let skips_faulty =
            self.settings.schema_settings.ignores_errors() || source.value().get("openapi").is_none();
        let key =
            (path.to_owned(), Digest::of(&(&self.settings.references, self.inputs.digest, skips_faulty)));
        self.caches.parts.0.get(reader, &key, |reader| {
            let mut loader = self.loader(reader);
            loader.skips_examples = true;
            let document = loader.open(path)?;
            let api = api::openapi::read(&mut loader, document)?;
            Ok(Arc::new(Parts::of(&api, &loader.finish(), skips_faulty)))
        })
    }
}

impl Parts {
    fn of(api: &Api, graph: &Graph, skips_faulty: bool) -> Self {
        let components = names::type_names(api.components.iter().map(|(key, _)| (key.as_str(), false)));
        let mut taken: FxHashSet<_> = components.into_iter().collect();
        let mut parts = Self::default();
        let mut add = |name: String, shape, direction, warnings: &[Diagnostic]| {
            let name = names::numbered(&name, |name| !taken.contains(name));
            taken.insert(name.clone());
            parts.by_name.insert(name, Part { shape, direction, warnings: warnings.to_vec() });
        };
        for operation in api.operations.iter().chain(api.webhooks.iter().flat_map(|hook| &hook.operations)) {
            let stem = names::type_name(&operation.name).unwrap_or_else(|| "Operation".to_owned());
            match operation.problems.iter().find(|problem| problem.is_error()).cloned() {
                Some(fault) if skips_faulty => parts.skipped.push(operation.skipped(fault)),
                Some(fault) => {
                    add(format!("{stem}Response"), Shape::Malformed(fault), Direction::Response, &[])
                }
                None => {
                    for (ending, shape, direction) in parts_of(graph, operation) {
                        add(format!("{stem}{ending}"), shape, direction, &operation.problems);
                    }
                }
            }
        }
        for problem in &api.problems {
            if problem.is_error() && !skips_faulty {
                add("Operation".to_owned(), Shape::Malformed(problem.clone()), Direction::Response, &[]);
            } else {
                parts.skipped.push(problem.clone().into_warning());
            }
        }
        parts
    }

    /// Fails if `name` would be a part of an operation that is malformed.
    pub fn check_operation_of(&self, name: &str) -> Result<()> {
        let fault = self.by_name.iter().find_map(|(own, part)| match &part.shape {
            Shape::Malformed(fault) if name.starts_with(own.strip_suffix("Response")?) => Some(fault.clone()),
            _ => None,
        });
        fault.map_or(Ok(()), Err)
    }
}

/// Each with the ending of its name.
fn parts_of(graph: &Graph, operation: &Operation) -> Vec<(String, Shape, Direction)> {
    let pointer_of = |id: SchemaId| {
        let place = graph.place(id)?;
        let path = graph.document(place.document).path()?.to_owned();
        Some((path, graph.dialect(place.document), place.pointer.clone()))
    };
    let content = |media: &[Media], remarks| {
        // Swagger's form is in no document: it is made of parameters.
        let made = media.first()?.schema.filter(|&id| graph.place(id).is_none());
        if let Some(form) = made.and_then(|id| graph[id].object.as_deref()) {
            let fields = form.properties.iter().map(|(name, &id)| Parameter {
                name: name.to_string(),
                is_required: form.required.contains(name),
                schema: pointer_of(id),
                notes: Notes::default(),
            });
            return Some(Shape::Parameters(fields.collect()));
        }
        // The same schema is often spelled out again for each media type.
        let mut seen = IndexSet::<_, FxBuildHasher>::default();
        let schemas = media.iter().map(|one| one.schemas().next());
        let distinct =
            schemas.filter(|id| media.len() == 1 || seen.insert(id.and_then(|id| graph.source(id))));
        Some(Shape::Content(distinct.map(|id| id.and_then(pointer_of)).collect(), notes(remarks)))
    };
    let mut sent = Vec::new();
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
        sent.extend((!parameters.is_empty()).then_some((ending, Shape::Parameters(parameters))));
    }
    if let Some(whole) = &operation.query_string {
        sent.push(("Query", Shape::Content(vec![pointer_of(whole.schema)], notes(&whole.remarks))));
    }
    sent.extend(
        operation.body.as_ref().and_then(|body| Some(("Body", content(&body.content, &body.remarks)?))),
    );
    let received = operation.responses.iter().filter_map(|response| {
        let ending = format!("Response{}", names::pascal_case(&response.status));
        Some((ending, content(&response.content, &response.remarks)?, Direction::Response))
    });
    sent.into_iter()
        .map(|(ending, shape)| (ending.to_owned(), shape, Direction::Request))
        .chain(received)
        .collect()
}

/// Makes each root that has a direction honour `readOnly` or `writeOnly`. Named schemas stay as they are, so those
/// that differ are copied, as `PetInput` or `PetOutput`. Returns these copies.
pub(super) fn direct(graph: &mut Graph, roots: &mut [Root], directions: &[Option<Direction>]) -> Vec<Root> {
    let mut copies = Vec::new();
    for direction in [Direction::Request, Direction::Response] {
        let own = roots.iter_mut().zip(directions).filter(|(_, own)| **own == Some(direction));
        let own: Vec<_> = own.map(|(root, _)| &mut root.schema).collect();
        if !own.is_empty() {
            copies.extend(graph.copy_for(own, direction));
        }
    }
    let keys =
        graph.placed().take_while(|_| !copies.is_empty()).filter_map(|(id, _)| graph.definition_key(id));
    let mut taken: FxHashSet<_> = keys.filter_map(|key| names::type_name(&key)).collect();
    taken.extend(roots.iter().map(|root| root.type_name.clone()));
    let root = |(schema, name): (SchemaId, String)| {
        let name = names::numbered(&names::type_name(&name).unwrap_or(name), |name| !taken.contains(name));
        taken.insert(name.clone());
        Root { schema, type_name: name.clone(), name, export: None }
    };
    copies.into_iter().map(root).collect()
}

fn notes(remarks: &Remarks) -> Notes {
    let description = remarks.get("description").and_then(Value::as_str).filter(|text| !text.is_empty());
    let deprecated = remarks.get("deprecated") == Some(&Value::Bool(true));
    Notes { description: description.map(str::to_owned), deprecated, ..Notes::default() }
}

impl Part {
    /// `is_closed` leaves no room for parameters that the operation does not list.
    pub(super) fn load(&self, loader: &mut Loader, is_closed: bool) -> Result<SchemaId> {
        match &self.shape {
            Shape::Malformed(fault) => Err(fault.clone()),
            Shape::Content(pointers, notes) => {
                let mut options = Vec::new();
                for at in pointers {
                    // A shared body or response is declared once, under its own name.
                    let id = load_at(loader, at)?;
                    let is_shared =
                        at.as_ref().is_some_and(|(.., pointer)| pointer.starts_with("/components/"));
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
            Shape::Parameters(parameters) => {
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
    let Some((path, dialect, pointer)) = at else { return Ok(loader.add(Schema::default())) };
    let document = loader.open_as(path, *dialect)?;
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
