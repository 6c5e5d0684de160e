//! Loads the schemas that a conversion reaches, and no others, into one graph.

mod keywords;

use std::borrow::Cow;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde_json::Value;
use url::Url;

use self::keywords::{Keywords, describe};
use super::dialect::Reading;
use super::resolve::{Dangling, Resolver};
use super::resources::{ResourceId, address};
use super::{
    Catalog, Dialect, DocumentId, Documents, Graph, Place, Reference, Schema, SchemaId, Source, Types,
};
use crate::data::pointer;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::Reader;

/// Each combination of dynamic anchors loads its own copy of what it reaches.
const MAX_SCOPES: usize = 1000;

/// The schemas of one conversion. A validator needs about 5 kB of memory for each.
const MAX_SCHEMAS: usize = 500_000;

/// For each dynamic anchor, the outermost resource entered so far that has it. Sorted.
type Scope = Vec<(String, ResourceId)>;

/// Where a schema stands: in which resource, and reached through which others.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub resource: ResourceId,
    scope: usize,
}

pub struct Loader<'a> {
    pub(super) resolver: Resolver<'a>,
    /// Whether a reference that leads nowhere is passed over, for the exporter to copy.
    pub keeps_dangling: bool,
    /// Whether the examples of an API are left out. They can be most of its document.
    pub skips_examples: bool,
    /// The slips in the schemas that have been loaded.
    pub warnings: Vec<Diagnostic>,
    pub(super) graph: Graph,
    /// By the address of the value and the dynamic scope.
    ids: FxHashMap<(usize, usize), SchemaId>,
    scopes: IndexSet<Scope, FxBuildHasher>,
    /// Targets of references that have an id and are not read yet. A queue, so that a long chain of
    /// references takes no stack.
    waiting: VecDeque<(SchemaId, Place, Position)>,
}

impl<'a> Loader<'a> {
    pub fn new(reader: &'a Reader<'a>, files: &'a Documents, references: &'a [Reference]) -> Self {
        Self {
            resolver: Resolver::new(reader, files, references),
            keeps_dangling: false,
            skips_examples: false,
            warnings: Vec::new(),
            graph: Graph::default(),
            ids: FxHashMap::default(),
            scopes: IndexSet::from_iter([Scope::new()]),
            waiting: VecDeque::new(),
        }
    }

    /// Lets files be referred to by their `$id`, like those of a glob in `references`. They are read only
    /// if a reference needs them.
    pub fn know_inputs(&mut self, inputs: &'a [PathBuf]) {
        self.resolver.inputs = inputs;
    }

    /// Looks each `$id` up in a catalog that covers the inputs and the references. What made it is not recorded
    /// as read.
    pub fn use_catalog(&mut self, catalog: &'a Catalog) {
        self.resolver.catalog = Some(Cow::Borrowed(catalog));
    }

    /// Says how a URL is mapped to a file, for a command that reads no config.
    pub fn advise(&mut self, advice: fn(&Url) -> String) {
        self.resolver.advice = advice;
    }

    /// Opens a JSON or YAML file.
    pub fn open(&mut self, path: &Path) -> Result<DocumentId> {
        self.resolver.open(path, None, Reading::UNSTATED)
    }

    /// Opens a file that has this `dialect` unless it names its own, as one does that an API refers to.
    pub fn open_as(&mut self, path: &Path, dialect: Dialect) -> Result<DocumentId> {
        self.resolver.open(path, None, Reading::stated(dialect))
    }

    /// Takes in the `json` output of the TypeScript file at `path`. Keywords beside a `$ref` count in it.
    pub fn adopt(&mut self, value: Value, path: &Path) -> Result<DocumentId> {
        self.resolver.adopt(Source::Written(Arc::new(value)), path)
    }

    pub fn document(&self, id: DocumentId) -> Source {
        self.resolver.source(id).clone()
    }

    /// An error at the line of `place`.
    pub fn error(&self, place: &Place, message: impl Into<String>) -> Diagnostic {
        self.resolver.source(place.document).error(&place.pointer, message)
    }

    /// What `reference`, the `$ref` of the object at `from`, leads to. The target need not be a schema.
    pub fn resolve(&mut self, from: &Place, reference: &str) -> Result<Place> {
        let source = self.document(from.document);
        let entered = self.resolver.enter(source.value(), from);
        let base = entered.map_or(ResourceId::root(from.document), |(_, resource)| resource);
        self.resolver.resolve(base, reference).map_err(|fault| fault.at(&source, &from.join("$ref").pointer))
    }

    /// The place that a symbol such as `#/$defs/User` or `#anchor` names.
    pub fn find(&mut self, document: DocumentId, fragment: &str) -> Result<Place> {
        let root = ResourceId::root(document);
        self.resolver.resolve(root, fragment).map_err(|fault| fault.at(self.resolver.source(document), ""))
    }

    /// Loads the schema at `place` and all that it reaches. The same place gives the same id.
    /// After an error nothing of it is left, since a schema that was half read would accept too much.
    pub fn schema(&mut self, place: &Place) -> Result<SchemaId> {
        let first_new = self.graph.size();
        self.load(place, first_new).inspect_err(|_| {
            self.graph.schemas.truncate(first_new);
            self.graph.places.truncate(first_new);
            self.ids.retain(|_, id| id.index() < first_new);
            self.waiting.clear();
        })
    }

    fn load(&mut self, place: &Place, first_new: usize) -> Result<SchemaId> {
        let root = Position { resource: ResourceId::root(place.document), scope: 0 };
        let outer = self.enter(root, root.resource, place)?;
        let id = self.target(place.clone(), outer)?;
        self.read_waiting()?;
        self.refuse_empty_cycles(first_new)?;
        Ok(id)
    }

    /// Reads the keywords at `place` into a schema that has been added, and loads all that they reach.
    pub(super) fn add_keywords(&mut self, id: SchemaId, place: &Place) -> Result<()> {
        let source = self.document(place.document);
        let position = Position { resource: ResourceId::root(place.document), scope: 0 };
        if let Some(Value::Object(members)) = pointer::find(source.value(), &place.pointer) {
            let schema = std::mem::take(&mut self.graph.schemas[id.index()]);
            self.graph.schemas[id.index()] =
                Keywords::new(self, &source, place, position).onto(schema).read(members)?;
        }
        self.read_waiting()
    }

    fn read_waiting(&mut self) -> Result<()> {
        while let Some((id, place, position)) = self.waiting.pop_front() {
            let source = self.document(place.document);
            if let Some(value) = pointer::find(source.value(), &place.pointer) {
                self.graph.schemas[id.index()] = self.read_target(&source, value, &place, position)?;
            }
        }
        Ok(())
    }

    /// Adds a schema that no document holds, such as the object of an operation's parameters.
    pub fn add(&mut self, schema: Schema) -> SchemaId {
        self.graph.add(schema, None)
    }

    /// A schema that has been loaded.
    pub fn get(&self, id: SchemaId) -> &Schema {
        &self.graph[id]
    }

    pub fn finish(mut self) -> Graph {
        self.list_documents();
        self.graph
    }

    /// Lets the graph find the documents that are open now.
    pub(super) fn list_documents(&mut self) {
        let Resolver { documents, resources, .. } = &self.resolver;
        let with_dialect = |(number, source): (usize, &Source)| {
            (source.clone(), resources[ResourceId::root(DocumentId(number))].reading.dialect)
        };
        self.graph.documents = documents.iter().enumerate().map(with_dialect).collect();
    }

    /// Reads a schema that stands inside another. The recursion is as deep as the document.
    pub(super) fn inline(
        &mut self,
        source: &Source,
        value: &Value,
        place: Place,
        outer: Position,
    ) -> Result<SchemaId> {
        let position = match self.resolver.resources.rooted_at(place.document, value) {
            Some(resource) => self.enter(outer, resource, &place)?,
            None => outer,
        };
        let next = SchemaId(self.graph.size() as u32);
        let id = *self.ids.entry((address(value), position.scope)).or_insert(next);
        if id == next {
            self.graph.add(Schema::default(), None);
            self.graph.schemas[id.index()] = self.read(source, value, &place, position)?;
            self.graph.places[id.index()] = Some(place);
        }
        Ok(id)
    }

    /// Authors refer to a tuple's list of `items` as they would to an array's one schema, and mean any of them.
    fn read_target(
        &mut self,
        source: &Source,
        value: &Value,
        place: &Place,
        position: Position,
    ) -> Result<Schema> {
        let Some(items) = value.as_array().filter(|_| place.pointer.ends_with("/items")) else {
            return self.read(source, value, place, position);
        };
        let each =
            |(index, item): (usize, _)| self.inline(source, item, place.join(&index.to_string()), position);
        Ok(Schema { any_of: items.iter().enumerate().map(each).collect::<Result<_>>()?, ..Schema::default() })
    }

    fn read(&mut self, source: &Source, value: &Value, place: &Place, position: Position) -> Result<Schema> {
        if self.graph.size() > MAX_SCHEMAS {
            let error = self.error(place, format!("this output needs more than {MAX_SCHEMAS} subschemas"));
            return Err(error.help("choose fewer symbols for one output"));
        }
        match value {
            Value::Bool(true) => Ok(Schema::default()),
            Value::Bool(false) => Ok(Schema { types: Types::empty(), ..Schema::default() }),
            Value::Object(members) => Keywords::new(self, source, place, position).read(members),
            _ => Err(source
                .error(&place.pointer, format!("expected a schema, found {}", describe(value)))
                .help("a schema is an object, `true` or `false`")),
        }
    }

    /// The id of what a reference leads to. `anchor` is set for a dynamic reference.
    pub(super) fn refer(
        &mut self,
        reference: &str,
        anchor: Option<&str>,
        from: Position,
    ) -> Result<SchemaId, Dangling> {
        if let Source::Tags(tags) = self.resolver.source(from.resource.document)
            && reference.starts_with('#')
        {
            let help = "refer to a type that the symbol reaches, as `#/definitions/Name`".to_owned();
            let missing = || Dangling::Target(format!("`{reference}` leads nowhere"), Some(help));
            return tags.target(reference, self).ok_or_else(missing);
        }
        let mut place = self.resolver.resolve(from.resource, reference)?;
        if let Some(anchor) = anchor {
            let resources = &self.resolver.resources;
            let root = self.resolver.source(place.document).value();
            let is_dynamic = |(_, at)| resources[at].dynamic_anchors.iter().any(|known| known == anchor);
            let outermost = self.scopes[from.scope].iter().find(|(known, _)| known == anchor);
            if let Some(&(_, outermost)) = outermost
                && self.resolver.enter(root, &place).is_some_and(is_dynamic)
            {
                place = self.resolver.within(outermost, anchor).unwrap_or(place);
            }
        }
        Ok(self.target(place, from)?)
    }

    fn target(&mut self, place: Place, from: Position) -> Result<SchemaId> {
        let root = self.resolver.source(place.document).value();
        let Some((value, resource)) = self.resolver.enter(root, &place) else {
            return Err(self.error(&place, format!("there is nothing at `#{}`", place.pointer)));
        };
        let address = address(value);
        let position = self.enter(from, resource, &place)?;
        if let Some(&id) = self.ids.get(&(address, position.scope)) {
            return Ok(id);
        }
        let id = self.graph.add(Schema::default(), Some(place.clone()));
        self.ids.insert((address, position.scope), id);
        self.waiting.push_back((id, place, position));
        Ok(id)
    }

    /// The position after stepping into `resource`, at `place`.
    fn enter(&mut self, outer: Position, resource: ResourceId, place: &Place) -> Result<Position> {
        let anchors = &self.resolver.resources[resource].dynamic_anchors;
        let known = &self.scopes[outer.scope];
        let new = anchors.iter().filter(|anchor| known.iter().all(|(known, _)| known != *anchor));
        let mut scope: Scope = new.map(|anchor| (anchor.clone(), resource)).collect();
        if scope.is_empty() {
            return Ok(Position { resource, scope: outer.scope });
        }
        if self.scopes.len() > MAX_SCOPES {
            return Err(self.error(place, format!("dynamic anchors combine in more than {MAX_SCOPES} ways")));
        }
        scope.extend(known.iter().cloned());
        scope.sort();
        Ok(Position { resource, scope: self.scopes.insert_full(scope).0 })
    }

    /// A schema that is its own reference says nothing, and no validator would finish with it.
    pub(super) fn refuse_empty_cycles(&self, first_new: usize) -> Result<()> {
        let mut reached_from = vec![None; self.graph.size() - first_new];
        for start in first_new..self.graph.size() {
            let mut next = self.graph.schemas[start].reference;
            while let Some(id) = next.filter(|id| id.index() >= first_new) {
                match reached_from[id.index() - first_new].replace(start) {
                    None => next = self.graph[id].reference,
                    Some(earlier) if earlier == start => {
                        let error = match self.graph.place(id) {
                            Some(place) => {
                                self.error(&place.join("$ref"), "this `$ref` leads back to itself")
                            }
                            None => self.graph.error(
                                id,
                                &["$ref"],
                                "the schema of this type is a reference to itself",
                            ),
                        };
                        return Err(
                            error.help("a cycle of references has to pass through a property or an item")
                        );
                    }
                    Some(_) => break,
                }
            }
        }
        Ok(())
    }
}
