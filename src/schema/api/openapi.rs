//! Reads an OpenAPI 3.0 or 3.1 document into the model, and refuses a malformed part at its line.

use indexmap::IndexMap;
use serde_json::Value;

use super::{
    Api, Body, Callback, Encoding, Media, Operation, Origin, Parameter, Remarks, Response, Route,
    STATUS_HELP, Slot, method_named, status_named,
};
use crate::data::{Syntax, pointer};
use crate::diagnostic::{Diagnostic, Result};
use crate::schema::{DocumentId, Loader, Place, Schema, SchemaId, Source};

/// The longest chain of `$ref`s to a parameter, a response or the like.
const MAX_REFERENCES: usize = 64;
/// How deeply callbacks may hold callbacks, and the headers of a body's parts further bodies.
const MAX_NESTING: usize = 4;

const STYLES: [(Slot, &[&str]); 4] = [
    (Slot::Path, &["simple", "label", "matrix"]),
    (Slot::Query, &["form", "spaceDelimited", "pipeDelimited", "deepObject"]),
    (Slot::Header, &["simple"]),
    (Slot::Cookie, &["form"]),
];

pub fn read(loader: &mut Loader, document: DocumentId) -> Result<Api> {
    let root = Object { source: loader.document(document), place: Place::root(document), referrer: None };
    let version =
        root.get("openapi").map(|version| version.as_str().map_or(version.to_string(), str::to_owned));
    if !version.is_some_and(|version| ["3.0", "3.1", "3.2"].iter().any(|known| version.starts_with(known))) {
        let key = if root.get("swagger").is_some() { "swagger" } else { "openapi" };
        return Err(root.error(key, "operations are read from OpenAPI 3.0, 3.1 and 3.2 only"));
    }
    let mut reader = DocumentReader { loader, document, nesting: 0 };
    let mut api = Api {
        remarks: reader.remarks(&root, &["openapi", "paths", "webhooks", "components"]),
        ..Api::default()
    };
    for (path, item) in reader.entries(&root, "paths", Extensions::Skipped)? {
        let fault = |message| root.source.error(&root.place.join("paths").join(&path).pointer, message);
        let route = Route::from_template(&path).map_err(fault)?;
        api.operations.extend(reader.path_item(&item, &route)?);
    }
    let webhooks = reader.entries(&root, "webhooks", Extensions::Names)?;
    api.webhooks = reader.callbacks(webhooks)?;
    if let Some(components) = reader.member(&root, "components")? {
        for name in components.keys_of("schemas")? {
            let schema = reader.loader.schema(&components.place.join("schemas").join(name))?;
            api.components.push((name.clone(), schema));
        }
        let extensions = components.members().into_iter().flatten().filter(|(key, _)| key.starts_with("x-"));
        let mut kept: Remarks = extensions.map(|(key, value)| (key.clone(), value.clone())).collect();
        reader.inline(&components, "securitySchemes", &mut kept)?;
        api.remarks.extend((!kept.is_empty()).then(|| ("components".to_owned(), kept.into())));
    }
    api.documents.push(root.source);
    Ok(api)
}

/// An object in a document.
#[derive(Clone)]
struct Object {
    source: Source,
    place: Place,
    /// The object whose `$ref` led here.
    referrer: Option<Box<Object>>,
}

impl Object {
    fn members(&self) -> Option<&Remarks> {
        pointer::find(self.source.value(), &self.place.pointer)?.as_object()
    }

    /// YAML gives `null` for a key with nothing after it, which counts as absent.
    fn get(&self, key: &str) -> Option<&Value> {
        self.members()?.get(key).filter(|value| !value.is_null())
    }

    fn error(&self, key: &str, message: impl Into<String>) -> Diagnostic {
        self.source.error(&self.place.join(key).pointer, message)
    }

    fn text(&self, key: &str) -> Result<Option<&str>> {
        let fault = || self.error(key, format!("`{key}` must be a string"));
        self.get(key).map(|value| value.as_str().ok_or_else(fault)).transpose()
    }

    fn flag(&self, key: &str) -> Result<bool> {
        let fault = || self.error(key, format!("`{key}` must be true or false"));
        self.get(key).map_or(Ok(false), |value| value.as_bool().ok_or_else(fault))
    }

    fn keys_of(&self, key: &str) -> Result<impl Iterator<Item = &String> + use<'_>> {
        let fault = || self.error(key, format!("`{key}` must be an object"));
        let members = self.get(key).map(|value| value.as_object().ok_or_else(fault)).transpose()?;
        Ok(members.into_iter().flat_map(Remarks::keys))
    }

    /// Each key with the object that states it. What stands beside a `$ref` is added to what that leads to,
    /// and wins over it.
    fn holders(&self) -> IndexMap<&str, &Self> {
        let layers = std::iter::successors(Some(self), |object| object.referrer.as_deref());
        let keyed = layers.flat_map(|layer| {
            layer.members().into_iter().flat_map(Remarks::keys).map(move |key| (key.as_str(), layer))
        });
        keyed.filter(|(key, _)| *key != "$ref").collect()
    }
}

/// Whether an `x-…` key of a map is an extension or a name like any other.
#[derive(Clone, Copy, PartialEq)]
enum Extensions {
    Skipped,
    Names,
}

struct DocumentReader<'l, 'a> {
    loader: &'l mut Loader<'a>,
    document: DocumentId,
    nesting: usize,
}

impl DocumentReader<'_, '_> {
    /// The object at `start`, or the one that its `$ref` leads to.
    fn object(&mut self, start: Place) -> Result<Object> {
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

    fn member(&mut self, parent: &Object, key: &str) -> Result<Option<Object>> {
        parent.get(key).map(|_| self.object(parent.place.join(key))).transpose()
    }

    /// The objects in the map at `key`.
    fn entries(
        &mut self,
        parent: &Object,
        key: &str,
        extensions: Extensions,
    ) -> Result<Vec<(String, Object)>> {
        // A map of names may have a `$ref` too, as in `paths: { $ref: paths.yaml }`.
        self.member(parent, key)?.map_or(Ok(Vec::new()), |map| self.entries_of(&map, extensions))
    }

    fn entries_of(&mut self, map: &Object, extensions: Extensions) -> Result<Vec<(String, Object)>> {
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
    fn remarks(&mut self, object: &Object, modelled: &[&str]) -> Remarks {
        let is_example = object.get("value").or(object.get("externalValue")).is_some();
        let mut remarks = Remarks::new();
        for (key, holder) in object.holders().into_iter().filter(|(key, _)| !modelled.contains(key)) {
            let holder = if key == "description" || key == "summary" && is_example { holder } else { object };
            if let Some(value) = holder.members().and_then(|members| members.get(key)) {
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
        let url = value.get("$ref").and_then(Value::as_str).filter(is_lost);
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
    fn inline(&mut self, parent: &Object, key: &str, remarks: &mut Remarks) -> Result<()> {
        if parent.get(key).is_some_and(Value::is_object) {
            let entries = self.entries(parent, key, Extensions::Names)?.into_iter();
            remarks.insert(
                key.to_owned(),
                entries.map(|(name, entry)| (name, self.remarks(&entry, &[]))).collect(),
            );
        }
        Ok(())
    }

    fn nested<T>(&mut self, at: &Object, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting == MAX_NESTING {
            return Err(self
                .loader
                .error(&at.place, format!("this is nested more than {MAX_NESTING} times")));
        }
        self.nesting += 1;
        let result = read(self);
        self.nesting -= 1;
        result
    }

    fn path_item(&mut self, item: &Object, route: &Route) -> Result<Vec<Operation>> {
        let holders = item.holders();
        let shared = self.parameters(holders.get("parameters").unwrap_or(&item), Vec::new())?;
        let mut operations = Vec::new();
        for (&key, item) in &holders {
            let Some(method) = method_named(key).or((key == "query").then_some("QUERY")) else {
                if matches!(key, "summary" | "description" | "servers" | "parameters")
                    || key.starts_with("x-")
                {
                    continue;
                }
                let origin = Origin::Document(item.source.clone(), item.place.join(key).pointer);
                return Err(origin.error(format!("`{key}` is not an HTTP method")).help(super::METHOD_HELP));
            };
            let object = self.object(item.place.join(key))?;
            let origin = Origin::Document(item.source.clone(), item.place.join(key).pointer);
            let name = object.text("operationId")?.map(str::to_owned);
            let mut operation = Operation::new(method, route.clone(), name, origin);
            operation.parameters = self.parameters(&object, shared.clone())?;
            operation.declare_path_parameters(self.loader);
            self.operation(&object, &mut operation)?;
            for key in ["summary", "description", "servers"] {
                if let Some(value) = holders.get(key).and_then(|holder| holder.get(key)) {
                    operation.remarks.entry(key).or_insert_with(|| value.clone());
                }
            }
            operations.push(operation);
        }
        Ok(operations)
    }

    fn operation(&mut self, object: &Object, operation: &mut Operation) -> Result<()> {
        operation.remarks =
            self.remarks(object, &["operationId", "parameters", "requestBody", "responses", "callbacks"]);
        if let Some(body) = self.member(object, "requestBody")? {
            let (required, remarks) = (body.flag("required")?, self.remarks(&body, &["required", "content"]));
            operation.body = Some(Body { required, content: self.content(&body)?, remarks });
        }
        for (key, response) in self.entries(object, "responses", Extensions::Skipped)? {
            let origin =
                || Origin::Document(object.source.clone(), object.place.join("responses").join(&key).pointer);
            let status = status_named(&key)
                .ok_or_else(|| origin().error(format!("`{key}` is not an HTTP status")).help(STATUS_HELP))?;
            let mut remarks = self.remarks(&response, &["content", "headers"]);
            self.inline(&response, "links", &mut remarks)?;
            let (content, headers) = (self.content(&response)?, self.headers(&response)?);
            operation.responses.push(Response { status, content, headers, remarks });
        }
        for (name, callback) in self.entries(object, "callbacks", Extensions::Names)? {
            let items = self.entries_of(&callback, Extensions::Skipped)?;
            operation.callbacks.push((name, self.nested(&callback, |reader| reader.callbacks(items))?));
        }
        Ok(())
    }

    fn callbacks(&mut self, items: Vec<(String, Object)>) -> Result<Vec<Callback>> {
        let callback =
            |(key, item)| Ok(Callback { key, operations: self.path_item(&item, &Route::default())? });
        items.into_iter().map(callback).collect()
    }

    /// Adds the parameters of `parent` to those that it inherits, in place of any that it states again.
    fn parameters(&mut self, parent: &Object, mut parameters: Vec<Parameter>) -> Result<Vec<Parameter>> {
        let count = match parent.get("parameters") {
            None => 0,
            Some(Value::Array(list)) => list.len(),
            Some(_) => return Err(parent.error("parameters", "`parameters` must be a list")),
        };
        for index in 0..count {
            let object = self.object(parent.place.join("parameters").join(&index.to_string()))?;
            let name =
                object.text("name")?.ok_or_else(|| object.error("name", "this parameter has no `name`"))?;
            let word = object.text("in")?;
            let slot = Slot::ALL.into_iter().find(|slot| Some(slot.word()) == word).ok_or_else(|| {
                object
                    .error("in", format!("the parameter `{name}` must be `in` path, query, header or cookie"))
            })?;
            let parameter = self.parameter(&object, name.to_owned(), slot)?;
            match parameters.iter_mut().find(|known| known.slot == slot && known.name == name) {
                Some(known) => *known = parameter,
                None => parameters.push(parameter),
            }
        }
        Ok(parameters)
    }

    fn parameter(&mut self, object: &Object, name: String, slot: Slot) -> Result<Parameter> {
        let styles = STYLES.iter().filter(|(known, _)| *known == slot).flat_map(|(_, styles)| *styles);
        if let Some(style) = object.text("style")?.filter(|style| !styles.clone().any(|known| known == style))
        {
            let message = format!("a {} parameter cannot have the style `{style}`", slot.word());
            let help = format!("it can have {}", styles.copied().collect::<Vec<_>>().join(", "));
            return Err(object.error("style", message).help(help));
        }
        let mut remarks = self.remarks(object, &["name", "in", "required", "schema", "content"]);
        self.inline(object, "examples", &mut remarks)?;
        let media = self.content(object)?.into_iter().next();
        let schema = self.schema(object)?.or(media.as_ref().and_then(|media| media.schema));
        let schema = schema.unwrap_or_else(|| self.loader.add(Schema::default()));
        let (required, media_type) = (object.flag("required")?, media.and_then(|media| media.media_type));
        Ok(Parameter { name, slot, required, schema, media_type, remarks })
    }

    fn headers(&mut self, parent: &Object) -> Result<Vec<Parameter>> {
        let headers = self.entries(parent, "headers", Extensions::Names)?;
        headers.into_iter().map(|(name, header)| self.parameter(&header, name, Slot::Header)).collect()
    }

    fn schema(&mut self, parent: &Object) -> Result<Option<SchemaId>> {
        parent.get("schema").map(|_| self.loader.schema(&parent.place.join("schema"))).transpose()
    }

    fn content(&mut self, parent: &Object) -> Result<Vec<Media>> {
        let mut content = Vec::new();
        for (media_type, object) in self.entries(parent, "content", Extensions::Names)? {
            let mut media = Media::of(self.schema(&object)?, Some(media_type));
            let items =
                object.get("itemSchema").map(|_| self.loader.schema(&object.place.join("itemSchema")));
            media.item_schema = items.transpose()?;
            media.remarks = self.remarks(&object, &["schema", "itemSchema", "encoding"]);
            self.inline(&object, "examples", &mut media.remarks)?;
            for (property, encoding) in self.entries(&object, "encoding", Extensions::Names)? {
                let headers = self.nested(&encoding, |reader| reader.headers(&encoding))?;
                media.encodings.push(Encoding {
                    property,
                    headers,
                    remarks: self.remarks(&encoding, &["headers"]),
                });
            }
            content.push(media);
        }
        Ok(content)
    }
}
