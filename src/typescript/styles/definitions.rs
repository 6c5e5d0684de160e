//! The named parts of a schema, and references to them.

use std::borrow::Cow;

use indexmap::IndexMap;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde_json::Map;

use super::Schema;
use crate::data::pointer;
use crate::typescript::names::Symbol;
use crate::typescript::types::TypeId;

/// What JavaScript's `encodeURIComponent` escapes.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'_')
    .remove(b'.')
    .remove(b'!')
    .remove(b'~')
    .remove(b'*')
    .remove(b'\'')
    .remove(b'(')
    .remove(b')');

struct Definition {
    /// None while it is being written, or if its name is only reserved.
    schema: Option<Schema>,
    /// The declaration that it is an instance of.
    origin: Option<Symbol>,
    is_referenced: bool,
}

pub struct Definitions {
    /// What stands before the `#` of a reference.
    base: String,
    encodes: bool,
    by_name: IndexMap<String, Definition, FxBuildHasher>,
    by_type: FxHashMap<TypeId, String>,
    reserved: FxHashMap<TypeId, String>,
}

impl Definitions {
    pub fn new(base: String, encodes: bool) -> Self {
        Self {
            base,
            encodes,
            by_name: IndexMap::default(),
            by_type: FxHashMap::default(),
            reserved: FxHashMap::default(),
        }
    }

    pub fn contains(&self, ty: TypeId) -> bool {
        self.by_type.contains_key(&ty)
    }

    /// `{"$ref": …}` to the definition of `ty`, if it has one.
    pub fn reference(&mut self, ty: TypeId) -> Option<Schema> {
        let name = self.by_type.get(&ty)?;
        self.by_name.get_mut(name)?.is_referenced = true;
        Some(Map::from_iter([("$ref".to_owned(), self.address(name).into())]))
    }

    pub fn address(&self, name: &str) -> String {
        let token = pointer::escape(name);
        let token =
            if self.encodes { utf8_percent_encode(&token, ESCAPED).into() } else { Cow::from(&*token) };
        [&self.base, "#/definitions/", &token].concat()
    }

    /// Keeps `name` for a root, and for the definition of `ty` if that is the same thing.
    pub fn reserve(&mut self, name: &str, ty: Option<TypeId>) {
        self.by_name.insert(name.to_owned(), Definition { schema: None, origin: None, is_referenced: true });
        if let Some(ty) = ty {
            self.reserved.entry(ty).or_insert_with(|| name.to_owned());
        }
    }

    /// Starts the definition of `ty`, and gives its name: `wanted`, with `_1` or the next number if that is taken.
    pub fn begin(&mut self, ty: TypeId, wanted: &str, origin: Option<Symbol>) -> String {
        let name = self.reserved.remove(&ty).unwrap_or_else(|| {
            let name =
                self.candidates(wanted).find(|name| !self.by_name.contains_key(name)).unwrap_or_default();
            self.by_name.insert(name.clone(), Definition { schema: None, origin, is_referenced: false });
            name
        });
        self.by_type.insert(ty, name.clone());
        name
    }

    fn candidates(&self, wanted: &str) -> impl Iterator<Item = String> {
        std::iter::once(wanted.to_owned()).chain((1..).map(move |number| format!("{wanted}_{number}")))
    }

    /// Two ways of writing one type's arguments are two types to the evaluator. They share a definition if they
    /// come out the same.
    pub fn finish(&mut self, ty: TypeId, wanted: &str, name: String, schema: Schema) {
        let own = self.by_name.get(&name).filter(|own| !own.is_referenced && name != wanted);
        let twin = own.and_then(|own| {
            let is_twin =
                |other: &Definition| other.origin == own.origin && other.schema.as_ref() == Some(&schema);
            self.candidates(wanted)
                .take_while(|other| *other != name)
                .find(|other| self.by_name.get(other).is_some_and(is_twin))
        });
        match twin {
            Some(twin) => {
                self.by_name.shift_remove(&name);
                self.by_type.insert(ty, twin);
            }
            None => self.fill(&name, schema),
        }
    }

    /// Gives a name its schema. One that it has already is not replaced by a reference to itself.
    pub fn fill(&mut self, name: &str, schema: Schema) {
        let is_own = wrapped_reference(&schema).is_some_and(|target| target == self.address(name));
        if let Some(definition) =
            self.by_name.get_mut(name).filter(|definition| !is_own || definition.schema.is_none())
        {
            definition.schema = Some(schema);
        }
    }

    /// In the order in which they were begun.
    pub fn take(&mut self) -> Schema {
        let mut taken = Schema::with_capacity(self.by_name.len());
        taken.extend(
            self.by_name.drain(..).filter_map(|(name, definition)| Some((name, definition.schema?.into()))),
        );
        taken
    }
}

/// The target of a `$ref`, also one that is wrapped to take keywords or `null`.
fn wrapped_reference(schema: &Schema) -> Option<&str> {
    match schema.get("anyOf").or(schema.get("allOf")) {
        Some(members) => wrapped_reference(members.get(0)?.as_object()?),
        None => schema.get("$ref")?.as_str(),
    }
}
