//! The index of what `$id`, `$anchor` and `$dynamicAnchor` name in the open documents.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use serde_json::{Map, Value};
use url::Url;

use super::dialect::Reading;
use super::{Dialect, DocumentId, Source};
use crate::data::pointer;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct ResourceId {
    pub document: DocumentId,
    /// Its place in the document's [`Index`].
    number: usize,
}

impl ResourceId {
    pub fn root(document: DocumentId) -> Self {
        Self { document, number: 0 }
    }
}

/// A document, or a schema in one that has its own `$id`.
pub(super) struct Resource {
    pub url: Url,
    /// Within the document, as are the next ones.
    pub pointer: String,
    /// Pointers, by anchor.
    pub anchors: FxHashMap<String, String>,
    pub reading: Reading,
    /// The anchors that are dynamic. `$recursiveAnchor` is the one with no name.
    pub dynamic_anchors: Vec<String>,
}

/// The resources of one document, its root first.
#[derive(Default)]
struct Index {
    all: Vec<Resource>,
    by_url: FxHashMap<String, usize>,
    by_address: FxHashMap<usize, usize>,
}

/// The indexes of one file, by the URL that it was found at and how it was read. An index takes a walk over the
/// whole file, so the file's targets share it.
#[derive(Default)]
pub struct Indexes(Mutex<Vec<(Url, Reading, Arc<Index>)>>);

#[derive(Default)]
pub(super) struct Resources {
    /// By document.
    indexes: Vec<Arc<Index>>,
    /// The URLs of whole documents.
    by_url: FxHashMap<String, ResourceId>,
    /// The documents that hold more resources than their root.
    nested: Vec<DocumentId>,
}

/// Documents are shared and never change, so the address of a value is its identity.
pub(super) fn address(value: &Value) -> usize {
    std::ptr::from_ref(value).addr()
}

impl std::ops::Index<ResourceId> for Resources {
    type Output = Resource;

    fn index(&self, id: ResourceId) -> &Resource {
        &self.indexes[id.document.0].all[id.number]
    }
}

impl Resources {
    /// `url` has no fragment.
    pub fn at_url(&self, url: &Url) -> Option<ResourceId> {
        let within = |&document: &DocumentId| {
            Some(ResourceId { document, number: *self.indexes[document.0].by_url.get(url.as_str())? })
        };
        self.by_url.get(url.as_str()).copied().or_else(|| self.nested.iter().find_map(within))
    }

    /// The resource of a document whose root is this very value.
    pub fn rooted_at(&self, document: DocumentId, value: &Value) -> Option<ResourceId> {
        Some(ResourceId { document, number: *self.indexes[document.0].by_address.get(&address(value))? })
    }

    /// Makes `url` lead to a document, unless it leads somewhere already.
    pub fn alias(&mut self, url: &Url, document: DocumentId) {
        if self.at_url(url).is_none() {
            self.by_url.insert(url.to_string(), ResourceId::root(document));
        }
    }

    /// Indexes the next document, which was found at `url`.
    pub fn add_document(&mut self, source: &Source, url: &Url, reading: Reading) -> DocumentId {
        let make = || Arc::new(Index::of(source, url, reading));
        let index = match source {
            Source::File { indexes, .. } => {
                let mut known = indexes.0.lock();
                let found = known.iter().find(|(at, read_as, _)| at == url && *read_as == reading);
                found.map(|(.., index)| Arc::clone(index)).unwrap_or_else(|| {
                    let index = make();
                    known.push((url.clone(), reading, Arc::clone(&index)));
                    index
                })
            }
            Source::Builtin(_) | Source::Written(_) | Source::Tags(_) => make(),
        };
        let document = DocumentId(self.indexes.len());
        self.alias(&index.all[0].url, document);
        self.alias(url, document);
        self.nested.extend((index.all.len() > 1).then_some(document));
        self.indexes.push(index);
        document
    }
}

impl Index {
    fn of(source: &Source, url: &Url, reading: Reading) -> Self {
        let (root, mut index) = (source.value(), Self::default());
        let own = root_id(root).and_then(|id| join(url, id));
        let number = index.add(root, String::new(), own.unwrap_or_else(|| url.clone()), reading);
        if reading.dialect != Dialect::OpenApi30 && source.may_have_identifiers() {
            let is_schema = reading.dialect != Dialect::OpenApi31;
            Scan { index: &mut index, keys: Vec::new() }.value(root, number, is_schema);
        }
        index
    }

    fn add(&mut self, root: &Value, pointer: String, url: Url, reading: Reading) -> usize {
        let number = self.all.len();
        self.by_url.entry(url.to_string()).or_insert(number);
        self.by_address.insert(address(root), number);
        self.all.push(Resource {
            url,
            pointer,
            reading,
            anchors: FxHashMap::default(),
            dynamic_anchors: Vec::new(),
        });
        number
    }
}

/// The identifier of a whole document, under any keyword whatever its draft. `$self` is OpenAPI 3.2's.
pub(super) fn root_id(root: &Value) -> Option<&str> {
    root.get("$id").or_else(|| root.get("$self")).or_else(|| root.get("id"))?.as_str()
}

/// `reference` resolved against `base`, without its fragment.
pub(super) fn join(base: &Url, reference: &str) -> Option<Url> {
    let mut url = base.join(reference).ok()?;
    url.set_fragment(None);
    Some(url)
}

enum Key<'v> {
    Member(&'v str),
    Item(usize),
}

/// A walk over one document. Its depth is that of the document, which the parser limits.
struct Scan<'r, 'v> {
    index: &'r mut Index,
    keys: Vec<Key<'v>>,
}

impl<'v> Scan<'_, 'v> {
    /// Under unknown keywords `is_schema` is false: schemas may lie there, and so may anything else.
    fn value(&mut self, value: &'v Value, resource: usize, is_schema: bool) {
        match value {
            Value::Array(items) => {
                for (index, item) in items.iter().enumerate() {
                    self.child(Key::Item(index), item, resource, is_schema);
                }
            }
            Value::Object(members) => self.object(value, members, resource, is_schema),
            _ => {}
        }
    }

    fn child(&mut self, key: Key<'v>, value: &'v Value, resource: usize, is_schema: bool) {
        if value.is_object() || value.is_array() {
            self.keys.push(key);
            self.value(value, resource, is_schema);
            self.keys.pop();
        }
    }

    fn object(&mut self, value: &'v Value, members: &'v Map<String, Value>, outer: usize, is_schema: bool) {
        let names_itself = |key: &String| key == "id" || key.starts_with('$') && key != "$ref";
        let resource = match members.keys().any(names_itself) {
            true => self.identify(value, outer, is_schema),
            false => outer,
        };
        let mut unknown = Vec::new();
        for (key, member) in members.iter().filter(|(_, member)| member.is_object() || member.is_array()) {
            match (key.as_str(), member) {
                ("const" | "enum" | "example" | "examples" | "required" | "type", _) => {}
                ("default", _) if is_schema => {}
                (
                    "properties" | "patternProperties" | "definitions" | "$defs" | "dependencies"
                    | "dependentSchemas" | "schemas",
                    Value::Object(schemas),
                ) => {
                    self.keys.push(Key::Member(key));
                    schemas
                        .iter()
                        .for_each(|(name, schema)| self.child(Key::Member(name), schema, resource, true));
                    self.keys.pop();
                }
                (
                    "items"
                    | "prefixItems"
                    | "additionalItems"
                    | "unevaluatedItems"
                    | "contains"
                    | "allOf"
                    | "anyOf"
                    | "oneOf"
                    | "not"
                    | "if"
                    | "then"
                    | "else"
                    | "additionalProperties"
                    | "unevaluatedProperties"
                    | "propertyNames"
                    | "contentSchema",
                    _,
                ) => self.child(Key::Member(key), member, resource, is_schema),
                _ => unknown.push((key, member)),
            }
        }
        // Last, so that a real identifier wins over one that only looks like it.
        unknown.into_iter().for_each(|(key, member)| self.child(Key::Member(key), member, resource, false));
    }

    /// Notes the identifiers of one object, and returns the resource to which it belongs.
    fn identify(&mut self, value: &Value, outer: usize, is_schema: bool) -> usize {
        let text = |key| value.get(key).and_then(Value::as_str);
        let stated = text("$schema").and_then(Dialect::named).map(Reading::stated);
        let reading = stated.unwrap_or(self.index.all[outer].reading);
        let is_old = is_schema && (reading.dialect == Dialect::Draft4 || !reading.is_stated);
        let old_id = text("id").filter(|id| is_old && (reading.is_stated || id.starts_with('#')));
        let is_hidden = reading.is_stated && reading.dialect < Dialect::Draft2019 && text("$ref").is_some();
        let id = text("$id").or(old_id).filter(|_| !is_hidden).unwrap_or_default();
        let (path, fragment) = id.split_once('#').unwrap_or((id, ""));

        let mut resource = outer;
        let url = join(&self.index.all[outer].url, path).filter(|url| *url != self.index.all[outer].url);
        if let Some(url) = url.filter(|_| !path.is_empty() && !self.keys.is_empty()) {
            resource = self.index.add(value, self.pointer(), url, reading);
        }
        let is_root = self.index.by_address.contains_key(&address(value));
        let recursive = (is_root && value.get("$recursiveAnchor") == Some(&Value::Bool(true))).then_some("");
        let dynamic = text("$dynamicAnchor").or(recursive);
        let fragment = Some(fragment).filter(|fragment| !fragment.is_empty());
        for anchor in [fragment, text("$anchor"), dynamic].into_iter().flatten() {
            let pointer = self.pointer();
            self.index.all[resource].anchors.entry(anchor.to_owned()).or_insert(pointer);
        }
        self.index.all[resource].dynamic_anchors.extend(dynamic.map(str::to_owned));
        resource
    }

    fn pointer(&self) -> String {
        let mut text = String::new();
        for key in &self.keys {
            match key {
                Key::Member(name) => pointer::push(&mut text, name),
                Key::Item(index) => pointer::push(&mut text, &index.to_string()),
            }
        }
        text
    }
}
