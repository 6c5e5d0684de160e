//! The `openapi` format: operations as an OpenAPI 3.0, 3.1 or 3.2 document.

mod older;
mod schemas;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Value, json};

use self::schemas::Schemas;
pub use self::schemas::component_name;
use crate::data::{Members, merge};
use crate::schema::Graph;
use crate::schema::api::{Api, Callback, Fields, METHODS, Media, Operation, Parameter, Remarks, Slot};

/// How operations are written as an OpenAPI document.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "OpenapiOptions")]
pub struct Options {
    /// The version of OpenAPI to write.
    #[serde(deserialize_with = "quoted_or_not")]
    pub version: Version,
    /// A JSON or YAML file that is merged into the document, for `info`, `servers` and security schemes.
    pub spec: Option<String>,
    /// The media type of a body or a response whose source states none.
    pub default_content_type: String,
    /// More JSDoc tags to keep, on schemas and on operations.
    pub custom_keywords: Vec<String>,
    /// What is put before each of the `customKeywords`.
    pub custom_keyword_prefix: Option<String>,
}

/// A version of OpenAPI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "OpenapiVersion")]
pub enum Version {
    #[serde(rename = "3.0")]
    V30,
    #[serde(rename = "3.1")]
    V31,
    #[serde(rename = "3.2")]
    V32,
}

/// YAML reads a bare `3.1` as a number.
fn quoted_or_not<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Version, D::Error> {
    let given = Value::deserialize(deserializer)?;
    let text = given.as_f64().map(|number| format!("{number:?}").into());
    Version::deserialize(text.unwrap_or(given)).map_err(serde::de::Error::custom)
}

impl Default for Options {
    fn default() -> Self {
        Self {
            version: Version::V31,
            spec: None,
            default_content_type: "application/json".to_owned(),
            custom_keywords: Vec::new(),
            custom_keyword_prefix: Some("x-".to_owned()),
        }
    }
}

impl Options {
    /// Gives the custom keywords among `members` their prefix.
    fn prefix_keywords(&self, members: &mut Members) {
        for keyword in &self.custom_keywords {
            if let Some(value) = members.shift_remove(keyword) {
                members.insert(
                    format!("{}{keyword}", self.custom_keyword_prefix.as_deref().unwrap_or("")),
                    value,
                );
            }
        }
    }
}

/// `spec` is the content of the file that the option names. What it states wins.
pub fn emit(api: &Api, graph: &Graph, options: &Options, spec: Option<&Members>) -> Value {
    let mut writer = DocumentWriter { graph, options, schemas: Schemas::new(graph, options, api) };
    let mut document = Members::new();
    document.insert("openapi".into(), Value::Null);
    document.insert("info".into(), json!({ "title": "OpenAPI specification", "version": "1.0.0" }));
    merge(&mut document, &api.remarks);
    // Whatever the spec adds stands before the long parts.
    for key in spec.into_iter().flat_map(Members::keys) {
        document.entry(key).or_insert(Value::Null);
    }
    document.shift_remove("paths");
    let mut components = document.shift_remove("components").filter(Value::is_object).unwrap_or(json!({}));
    document.insert("paths".into(), writer.paths(&api.operations));
    if !api.webhooks.is_empty() && options.version >= Version::V31 {
        document.insert("webhooks".into(), writer.callbacks(&api.webhooks));
    }
    let definitions = writer.schemas.finish();
    if !definitions.is_empty() {
        components["schemas"] = definitions.into();
    }
    if components != json!({}) {
        document.insert("components".into(), components);
    }
    spec.inspect(|spec| merge(&mut document, spec));
    let version = match options.version {
        Version::V30 => "3.0.3",
        Version::V31 => "3.1.0",
        Version::V32 => "3.2.0",
    };
    document.insert("openapi".into(), version.into());
    if options.version < Version::V32 {
        older::drop_what_came_with_32(&mut document);
    }
    if options.version == Version::V30 {
        older::drop_what_came_with_31(&mut document);
    }
    document.into()
}

struct DocumentWriter<'a> {
    graph: &'a Graph,
    options: &'a Options,
    schemas: Schemas<'a>,
}

impl DocumentWriter<'_> {
    fn paths(&mut self, operations: &[Operation]) -> Value {
        let mut paths = json!({});
        for operation in operations {
            // A path parameter cannot be optional here, so the path is written with and without it.
            if let Some(short) = operation.route.without_optional_end() {
                let mut written = self.operation(operation, operation.route.optional_parameter());
                written.shift_remove("operationId");
                *self.place_of(operation, &mut paths[short.to_string()]) = written.into();
            }
            let written = self.operation(operation, None);
            *self.place_of(operation, &mut paths[operation.route.to_string()]) = written.into();
        }
        paths
    }

    fn callbacks(&mut self, callbacks: &[Callback]) -> Value {
        let mut items = json!({});
        for Callback { key, operations } in callbacks {
            for operation in operations {
                let written = self.operation(operation, None);
                *self.place_of(operation, &mut items[key]) = written.into();
            }
        }
        items
    }

    /// Where an operation stands in its path item.
    fn place_of<'i>(&self, operation: &Operation, item: &'i mut Value) -> &'i mut Value {
        let method = operation.method.as_str();
        if METHODS.contains(&method) || method == "QUERY" && self.options.version == Version::V32 {
            &mut item[method.to_ascii_lowercase()]
        } else {
            &mut item[self.since_32("additionalOperations")][method]
        }
    }

    /// A key that came with 3.2. Older versions can hold it only as an extension.
    fn since_32(&self, key: &str) -> String {
        if self.options.version == Version::V32 { key.to_owned() } else { format!("x-oai-{key}") }
    }

    /// `remarks`, of which `keys` came with 3.2.
    fn with_32(&self, remarks: Remarks, keys: &[&str]) -> Members {
        let mut members: Members = remarks
            .into_iter()
            .map(|(key, it)| (if keys.contains(&key.as_str()) { self.since_32(&key) } else { key }, it))
            .collect();
        let examples = members
            .get_mut("examples")
            .and_then(Value::as_object_mut)
            .filter(|_| self.options.version < Version::V32);
        for example in examples.into_iter().flat_map(Members::values_mut).filter_map(Value::as_object_mut) {
            let [data, text] = ["dataValue", "serializedValue"].map(|key| example.shift_remove(key));
            example.extend(
                data.or(text)
                    .filter(|_| !example.contains_key("externalValue"))
                    .map(|it| ("value".to_owned(), it)),
            );
        }
        members
    }

    fn operation(&mut self, operation: &Operation, left_out: Option<&str>) -> Members {
        let mut out = Members::new();
        out.extend(operation.is_named.then(|| ("operationId".into(), operation.name.as_str().into())));
        out.extend(self.remarks(&operation.remarks));
        let kept = operation
            .parameters
            .iter()
            .filter(|known| known.slot != Slot::Path || Some(&*known.name) != left_out);
        let mut parameters: Vec<Value> = kept.map(|parameter| self.parameter(parameter)).collect();
        let others = operation.whole_query.and_then(|id| Fields::of(id, &|id| &self.graph[id])?.others);
        if let Some(others) = others {
            let schema = json!({ "type": "object", "additionalProperties": self.schemas.write(others) });
            let name =
                super::names::numbered("query", |name| parameters.iter().all(|known| known["name"] != name));
            parameters.push(
                json!({ "name": name, "in": "query", "style": "form", "explode": true, "schema": schema }),
            );
        }
        if let Some(whole) = &operation.query_string {
            let mut written = self.parameter(whole);
            written["in"] = "querystring".into();
            match self.options.version {
                Version::V32 => parameters.push(written),
                _ => drop(out.insert(self.since_32("querystring"), written)),
            }
        }
        put_unless_empty(&mut out, "parameters", parameters.into());
        if let Some(body) = &operation.body {
            let mut written = self.remarks(&body.remarks);
            written.extend(body.required.then(|| ("required".into(), true.into())));
            written.insert("content".into(), self.content(&body.content));
            out.insert("requestBody".into(), written.into());
        }
        let mut responses = Members::new();
        for response in &operation.responses {
            let mut written = Members::from_iter([("description".into(), "".into())]);
            written.extend(self.with_32(self.remarks(&response.remarks), &["summary"]));
            put_unless_empty(&mut written, "headers", self.headers(&response.headers));
            put_unless_empty(&mut written, "content", self.content(&response.content));
            responses.insert(response.status.clone(), written.into());
        }
        if responses.is_empty() && self.options.version == Version::V30 {
            responses.insert("default".into(), json!({ "description": "" }));
        }
        put_unless_empty(&mut out, "responses", responses.into());
        let callbacks = operation.callbacks.iter().map(|(name, items)| (name.clone(), self.callbacks(items)));
        put_unless_empty(&mut out, "callbacks", callbacks.collect());
        out
    }

    fn remarks(&self, remarks: &Remarks) -> Members {
        let mut members = remarks.clone();
        self.options.prefix_keywords(&mut members);
        members
    }

    fn parameter(&mut self, parameter: &Parameter) -> Value {
        let mut out = Members::new();
        out.insert("name".into(), parameter.name.as_str().into());
        out.insert("in".into(), parameter.slot.word().into());
        out.extend(self.header(parameter));
        out.into()
    }

    /// A header is a parameter without its name and place.
    fn header(&mut self, parameter: &Parameter) -> Members {
        let mut out = self.with_32(parameter.remarks.clone(), &[]);
        if self.options.version < Version::V32 && parameter.style().name == "cookie" {
            out.shift_remove("style");
        }
        out.insert("required".into(), (parameter.required || parameter.slot == Slot::Path).into());
        let schema = self.schemas.write(parameter.schema);
        match &parameter.media_type {
            Some(media_type) => out.insert("content".into(), json!({ media_type: { "schema": schema } })),
            None => out.insert("schema".into(), schema),
        };
        out
    }

    fn headers(&mut self, headers: &[Parameter]) -> Value {
        headers.iter().map(|header| (header.name.clone(), self.header(header))).collect()
    }

    fn content(&mut self, content: &[Media]) -> Value {
        let mut out = Members::new();
        for media in content {
            let mut written = Members::new();
            written.extend(media.schema.map(|id| ("schema".into(), self.schemas.write(id))));
            written.extend(media.item_schema.map(|id| (self.since_32("itemSchema"), self.schemas.write(id))));
            written.extend(
                self.with_32(media.remarks.clone(), &["description", "itemEncoding", "prefixEncoding"]),
            );
            let encodings = media.encodings.iter().map(|encoding| {
                let mut members = encoding.remarks.clone();
                put_unless_empty(&mut members, "headers", self.headers(&encoding.headers));
                (encoding.property.clone(), members)
            });
            put_unless_empty(&mut written, "encoding", encodings.collect());
            out.insert(
                media.media_type_or(self.graph, &self.options.default_content_type).into(),
                written.into(),
            );
        }
        out.into()
    }
}

fn put_unless_empty(out: &mut Members, key: &str, value: Value) {
    if value != json!({}) && value != json!([]) {
        out.insert(key.to_owned(), value);
    }
}
