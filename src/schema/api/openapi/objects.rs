//! Reads the objects of an API document, any of which may be a `$ref` to another, in any file.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde_json::Value;

use super::DocumentReader;
use crate::data::{Syntax, pointer};
use crate::diagnostic::{Diagnostic, Result};
use crate::schema::api::{Origin, Remarks};
use crate::schema::{DocumentId, Loader, Place, Source};

/// The longest chain of `$ref`s to a parameter, a response or the like.
const MAX_REFERENCES: usize = 64;

/// An object in a document.
#[derive(Clone)]
pub(super) struct Object {
    pub source: Source,
    pub place: Place,
    /// The object whose `$ref` led here.
    referrer: Option<Box<Object>>,
}

impl Object {
    pub(super) fn root(loader: &Loader, document: DocumentId) -> Self {
        Self { source: loader.document(document), place: Place::root(document), referrer: None }
    }

    /// The line of one of its keys.
    pub(super) fn origin(&self, key: &str) -> Origin {
        Origin::Document(self.source.clone(), self.place.join(key).pointer)
    }

    fn value(&self) -> Option<&Value> {
        pointer::find(self.source.value(), &self.place.pointer)
    }

    pub(super) fn members(&self) -> Option<&Remarks> {
        self.value()?.as_object()
    }

    /// YAML gives `null` for a key with nothing after it, which counts as absent.
    pub(super) fn get(&self, key: &str) -> Option<&Value> {
        pointer::step(self.value()?, key).filter(|value| !value.is_null())
    }

    pub(super) fn error(&self, key: &str, message: impl Into<String>) -> Diagnostic {
        self.source.error(&self.place.join(key).pointer, message)
    }

    pub(super) fn text(&self, key: &str) -> Result<Option<&str>> {
        let fault = || self.error(key, format!("`{key}` must be a string"));
        self.get(key).map(|value| value.as_str().ok_or_else(fault)).transpose()
    }

    pub(super) fn flag(&self, key: &str) -> Result<bool> {
        let fault = || self.error(key, format!("`{key}` must be true or false"));
        self.get(key).map_or(Ok(false), |value| value.as_bool().ok_or_else(fault))
    }

    pub(super) fn keys_of(&self, key: &str) -> Result<impl Iterator<Item = &String> + use<'_>> {
        let fault = || self.error(key, format!("`{key}` must be an object"));
        let members = self.get(key).map(|value| value.as_object().ok_or_else(fault)).transpose()?;
        Ok(members.into_iter().flat_map(Remarks::keys))
    }

    /// Each key with the object that states it. What stands beside a `$ref` is added to what that leads to,
    /// and wins over it.
    pub(super) fn holders(&self) -> IndexMap<&str, &Self, FxBuildHasher> {
        let layers = std::iter::successors(Some(self), |object| object.referrer.as_deref());
        let keyed = layers.flat_map(|layer| {
            layer.members().into_iter().flat_map(Remarks::keys).map(move |key| (key.as_str(), layer))
        });
        keyed.filter(|(key, _)| *key != "$ref").collect()
    }
}

/// Whether an `x-…` key of a map is an extension or a name like any other.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extensions {
    Skipped,
    Names,
}

impl DocumentReader<'_, '_> {
    /// The object at `start`, or the one that its `$ref` leads to.
    pub(super) fn object(&mut self, start: Place) -> Result<Object> {
        let (mut place, mut referrer) = (start.clone(), None);
        for _ in 0..=MAX_REFERENCES {
            let object = Object { source: self.loader.document(place.document), place, referrer };
            if object.members().is_none() {
                let key = pointer::keys(&object.place.pointer).next_back().unwrap_or_default();
                return Err(self.loader.error(&object.place, format!("`{key}` must be an object")));
            }
            match object.text("$ref")? {
                Some(reference) => place = self.loader.resolve(&object.place, reference)?,
                None => return Ok(object),
            }
            referrer = Some(Box::new(object));
        }
        let message = format!(
            "this `$ref` never leads to anything but another, or only after more than {MAX_REFERENCES}"
        );
        Err(self.loader.error(&start.join("$ref"), message))
    }

    pub(super) fn member(&mut self, parent: &Object, key: &str) -> Result<Option<Object>> {
        parent.get(key).map(|_| self.object(parent.place.join(key))).transpose()
    }

    /// The objects in the map at `key`.
    pub(super) fn entries(
        &mut self,
        parent: &Object,
        key: &str,
        extensions: Extensions,
    ) -> Result<Vec<(String, Object)>> {
        // A map of names may have a `$ref` too, as in `paths: { $ref: paths.yaml }`.
        self.member(parent, key)?.map_or(Ok(Vec::new()), |map| self.entries_of(&map, extensions))
    }

    pub(super) fn entries_of(
        &mut self,
        map: &Object,
        extensions: Extensions,
    ) -> Result<Vec<(String, Object)>> {
        let holders = map.holders().into_iter();
        holders
            .filter(|(name, holder)| {
                holder.get(name).is_some() && !(extensions == Extensions::Skipped && name.starts_with("x-"))
            })
            .map(|(name, holder)| Ok((name.to_owned(), self.object(holder.place.join(name))?)))
            .collect()
    }

    /// The members of an object, except those that the model holds. Beside a `$ref`, only a `description` or an
    /// example's `summary` overrides the target's.
    pub(super) fn remarks(&mut self, object: &Object, modelled: &[&str]) -> Remarks {
        let Some(members) = object.members() else { return Remarks::new() };
        let is_example = || object.get("value").or(object.get("externalValue")).is_some();
        let mut remarks = Remarks::new();
        let skipped: &[&str] =
            if self.loader.skips_examples { &["example", "examples", "value"] } else { &[] };
        let is_remark = |key: &&str| !modelled.contains(key) && !skipped.contains(key);
        for (key, holder) in object.holders().into_iter().filter(|(key, _)| is_remark(key)) {
            let overrides =
                !std::ptr::eq(holder, object) && (key == "description" || key == "summary" && is_example());
            let (holder, members) =
                if overrides { (holder, holder.members()) } else { (object, Some(members)) };
            if let Some(value) = members.and_then(|members| members.get(key)) {
                remarks.insert(key.to_owned(), self.copy(value, &holder.place));
            }
        }
        remarks
    }

    /// Authors refer to shared examples and the like from anywhere. Other files are not at hand in the output,
    /// and nor are those components. A `$ref` that leads nowhere may be an example's own data.
    fn copy(&mut self, value: &Value, at: &Place) -> Value {
        let is_lost = |url: &&str| match url.split_once('#').unwrap_or((url, "")) {
            ("", _) if at.document != self.document => true,
            ("", pointer) => {
                pointer.starts_with("/components/") && !pointer.starts_with("/components/schemas/")
            }
            (file, _) => Syntax::of(file.as_ref()).is_some(),
        };
        let url = pointer::step(value, "$ref").and_then(Value::as_str).filter(is_lost);
        let shared = url.and_then(|url| self.loader.resolve(at, url).ok()).and_then(|place| {
            pointer::find(self.loader.document(place.document).value(), &place.pointer).cloned()
        });
        match (shared, value) {
            (Some(shared), _) => shared,
            (_, Value::Object(members)) => {
                members.iter().map(|(key, member)| (key.clone(), self.copy(member, at))).collect()
            }
            (_, Value::Array(items)) => items.iter().map(|item| self.copy(item, at)).collect(),
            _ => value.clone(),
        }
    }

    /// Copies the map at `key` with its references replaced by what they lead to.
    pub(super) fn inline(&mut self, parent: &Object, key: &str, remarks: &mut Remarks) -> Result<()> {
        if parent.get(key).is_some_and(Value::is_object) {
            let entries = self.entries(parent, key, Extensions::Names)?.into_iter();
            remarks.insert(
                key.to_owned(),
                entries.map(|(name, entry)| (name, self.remarks(&entry, &[]))).collect(),
            );
        }
        Ok(())
    }
}
