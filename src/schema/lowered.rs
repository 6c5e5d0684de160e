//! Builds the graph's schemas from TypeScript types, and reads the keywords that JSDoc tags state for them.
//!
//! A tag may hold any schema (`@items {"$ref": "./unit.json"}`), so tags are read as a document's keywords are,
//! once every definition is known.

use std::ops::Index;
use std::path::Path;
use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::{Loader, Origin, Place, Schema, SchemaId, Source};
use crate::data::pointer;
use crate::diagnostic::{Location, Result};

/// The schemas of some TypeScript types. They keep their ids in the graph.
#[derive(Default)]
pub struct Lowered {
    schemas: Vec<Schema>,
    /// What `#/definitions/…` in a tag refers to.
    pub definitions: FxHashMap<CompactString, SchemaId>,
    /// What `#` in a tag refers to.
    pub root: Option<SchemaId>,
}

impl Index<SchemaId> for Lowered {
    type Output = Schema;

    fn index(&self, id: SchemaId) -> &Schema {
        &self.schemas[id.index()]
    }
}

impl Lowered {
    pub fn add(&mut self, schema: Schema) -> SchemaId {
        let id = self.reserve();
        self.set(id, schema);
        id
    }

    /// An id for a schema that may refer to itself. [`Self::set`] fills it.
    pub fn reserve(&mut self) -> SchemaId {
        self.schemas.push(Schema::default());
        SchemaId(self.schemas.len() as u32 - 1)
    }

    pub fn set(&mut self, id: SchemaId, mut schema: Schema) {
        schema.origin_mut();
        for child in written_in(&schema) {
            self.schemas[child.index()].origin_mut().parent = Some(id);
        }
        self.schemas[id.index()] = schema;
    }

    /// How many schemas `schema` is made of, without those that it only refers to.
    pub fn size_of(&self, schema: &Schema) -> usize {
        let (mut size, mut waiting) = (1, written_in(schema));
        while let Some(id) = waiting.pop() {
            size += 1;
            waiting.extend(written_in(&self[id]));
        }
        size
    }

    /// Whether two schemas say the same, wherever they stand. The recursion is as deep as the lowering was.
    pub fn are_equal(&self, a: &Schema, b: &Schema) -> bool {
        a.types == b.types
            && a.reference == b.reference
            && outline(a) == outline(b)
            && written_in(a).into_iter().zip(written_in(b)).all(|(a, b)| self.are_equal(&self[a], &self[b]))
    }
}

/// The children of a schema, without the target of its reference.
fn written_in(schema: &Schema) -> Vec<SchemaId> {
    let mut children = Vec::new();
    schema.for_each_child(|child| children.extend(Some(child).filter(|_| Some(child) != schema.reference)));
    children
}

/// What a schema says itself, without its children's ids.
fn outline(schema: &Schema) -> Schema {
    let mut outline = schema.clone();
    outline.origin_mut();
    outline.for_each_child_mut(|child| *child = SchemaId(0));
    outline
}

/// The keywords that JSDoc states, as one document: `/allOf/0` holds those of the first schema that has any.
pub struct Tags {
    pub(super) value: Value,
    origins: Vec<Origin>,
    definitions: FxHashMap<CompactString, SchemaId>,
    root: Option<SchemaId>,
}

impl Tags {
    /// The tag that states the value at `pointer`.
    pub(super) fn locate(&self, pointer: &str) -> Option<Location> {
        let mut keys = pointer::keys(pointer).skip(1);
        let origin = self.origins.get(keys.next()?.parse::<usize>().ok()?)?;
        origin.tag(&keys.next()?).map(|site| site.locate())
    }

    /// The schema that a reference such as `#/definitions/User/properties/id` in a tag means.
    pub(super) fn target(&self, reference: &str, loader: &Loader) -> Option<SchemaId> {
        let fragment = pointer::decode(reference.strip_prefix('#')?);
        let (mut keys, mut found) = (pointer::keys(&fragment), self.root);
        while let Some(key) = keys.next() {
            found = Some(match &*key {
                "definitions" => *self.definitions.get(&*keys.next()?)?,
                "properties" => *loader.get(found?).object.as_ref()?.properties.get(&*keys.next()?)?,
                "additionalProperties" => loader.get(found?).object.as_ref()?.additional?,
                "items" => loader.get(found?).array.as_ref()?.rest?,
                _ => return None,
            });
        }
        found
    }
}

impl Loader<'_> {
    /// Starts the graph with `lowered`. A relative `$ref` in a tag starts from the file `input`.
    pub fn starting_with(mut self, lowered: Lowered, input: &Path) -> Result<Self> {
        let Lowered { schemas, definitions, root } = lowered;
        let (mut ids, mut keywords, mut origins) = (Vec::new(), Vec::new(), Vec::new());
        for schema in schemas {
            let id = self.add(schema);
            if let Some(origin) = self.get(id).origin.as_ref().filter(|origin| !origin.keywords.is_empty()) {
                let mut stated = origin.keywords.clone();
                // An identifier would change what the references beside it start from.
                stated.retain(|keyword, _| keyword != "$id" && keyword != "id");
                ids.push(id);
                keywords.push(Value::Object(stated));
                origins.push(Origin { tags: origin.tags.clone(), ..Origin::default() });
            }
        }
        if !ids.is_empty() {
            let mut value = json!({});
            value["allOf"] = keywords.into();
            let tags = Source::Tags(Arc::new(Tags { value, origins, definitions, root }));
            let holder = Place::root(self.resolver.adopt(tags, input)?).join("allOf");
            for (index, id) in ids.into_iter().enumerate() {
                self.add_keywords(id, &holder.join(&index.to_string()))?;
            }
        }
        self.refuse_empty_cycles(0)?;
        Ok(self)
    }
}
