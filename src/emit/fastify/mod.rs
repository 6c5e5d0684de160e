//! The `fastify` format: a schema for each route, in the JSON that typed-fastify's `addSchema` takes.

mod ajv;
mod keys;
mod shared;
mod unions;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::ApiInput;
use super::openapi::component_name;
use crate::data::Members;
use crate::schema::analysis::possible_types;
use crate::schema::api::{Fields, Media, Operation, Parameter, Payload, Slot};
use crate::schema::{Dialect, Exporter, Graph, Types};

/// How operations are written as Fastify's route schemas.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "FastifyOptions")]
pub struct Options {
    /// The `$id` of the shared schema, which must be unique in a server. The default is the input's name.
    pub id: Option<String>,
    /// More keywords and formats to keep, which plugins of the server's Ajv know. Ajv refuses any others.
    pub keep: Vec<String>,
}

pub fn emit(input: &ApiInput, options: &Options) -> Value {
    let ApiInput { api, graph, named, source_name, .. } = *input;
    let id = options.id.clone().unwrap_or_else(|| component_name(source_name));
    let prefix = format!("{id}#/properties/");
    let mut writer =
        RouteWriter { graph, exporter: Exporter::new(graph, Dialect::Draft7, &prefix, component_name) };
    writer.exporter.marks_unions = true;
    writer.exporter.marks_to_json = true;
    named.iter().for_each(|(schema, name)| drop(writer.exporter.define(*schema, name)));
    let mut routes = Members::new();
    for operation in &api.operations {
        let request = writer.request(operation);
        let key = format!("{} {}", operation.method, operation.route.for_router());
        routes.insert(key, json!({ "request": request, "response": writer.responses(operation) }));
    }
    let mut definitions = writer.exporter.definitions();
    let mut roots = Vec::new();
    for (part, value) in routes.values_mut().filter_map(Value::as_object_mut).flatten() {
        let holder = if part == "request" { value.get_mut("properties") } else { Some(value) };
        roots.extend(holder.and_then(Value::as_object_mut).into_iter().flat_map(Members::values_mut));
    }
    ajv::adapt(graph, roots, &mut definitions, &prefix, &options.keep);
    let mut document = json!({ "schema": { "$schema": Dialect::Draft7.url(), "$id": id, "type": "object" } });
    document["schema"]["properties"] = definitions.into();
    document["fastify"] = routes.into();
    document
}

struct RouteWriter<'g> {
    graph: &'g Graph,
    exporter: Exporter<'g>,
}

/// The properties of an object's schema, each with whether it is required.
type Properties = Vec<(String, Value, bool)>;

impl RouteWriter<'_> {
    fn request(&mut self, operation: &Operation) -> Value {
        let mut parts = Properties::new();
        for (slot, key) in [(Slot::Path, "params"), (Slot::Query, "querystring"), (Slot::Header, "headers")] {
            if let (Slot::Query, Some(whole)) = (slot, operation.whole_query) {
                parts.push((key.to_owned(), self.exporter.schema(whole), true));
                continue;
            }
            let mut properties = Properties::new();
            operation
                .parameters_in(slot)
                .for_each(|parameter| self.parameter(operation, parameter, &mut properties));
            if !properties.is_empty() {
                let mut schema = object(properties);
                if slot == Slot::Query && operation.is_query_closed {
                    schema["additionalProperties"] = false.into();
                }
                parts.push((key.to_owned(), schema, true));
            }
        }
        // Fastify reads no body for these methods, and refuses a route that has a schema for one.
        let body =
            operation.body.as_ref().filter(|_| !matches!(&*operation.method, "GET" | "HEAD" | "TRACE"));
        if let Some(body) = body
            && let Some((Media { schema: Some(id), .. }, payload)) =
                Media::preferred(&body.content, self.graph)
            && (payload <= Payload::Form
                || payload == Payload::Text && possible_types(self.graph, *id) == Types::STRING)
        {
            // Fastify checks an absent body as `null`.
            let schema = self.exporter.schema(*id);
            let schema =
                if body.required { schema } else { json!({ "if": { "const": null }, "else": schema }) };
            parts.push(("body".to_owned(), schema, body.required));
        }
        object(parts)
    }

    /// Describes a parameter as Fastify's parsers hand it over. They decode no style but repeated query keys.
    fn parameter(&mut self, operation: &Operation, parameter: &Parameter, properties: &mut Properties) {
        let (graph, style) = (self.graph, parameter.style());
        let types = possible_types(graph, parameter.schema) - Types::NULL;
        let is_compound = !types.is_empty() && (Types::ARRAY | Types::OBJECT).contains(types);
        let name = match parameter.slot {
            Slot::Path => operation.route.router_name(&parameter.name),
            Slot::Header => parameter.name.to_ascii_lowercase(),
            _ => parameter.name.clone(),
        };
        let is_spread = parameter.slot == Slot::Query && style.explode;
        let is_decorated = parameter.media_type.is_some() || matches!(style.name, "label" | "matrix");
        if style.name == "deepObject" {
            properties.push((name, self.exporter.schema(parameter.schema), false));
        } else if is_decorated || is_compound && !is_spread {
            properties.push((name, json!({ "type": "string" }), parameter.required));
        } else if types == Types::OBJECT {
            for (name, field) in Fields::of(parameter.schema, &|id| &graph[id]).unwrap_or_default().named {
                let schema =
                    if let [only] = field.schemas[..] { self.exporter.schema(only) } else { json!({}) };
                properties.push((name, schema, parameter.required && field.required));
            }
        } else {
            properties.push((name, self.exporter.schema(parameter.schema), parameter.required));
        }
    }

    /// Only JSON goes through Fastify's serializer.
    fn responses(&mut self, operation: &Operation) -> Members {
        let mut responses = Members::new();
        for response in &operation.responses {
            if let Some((Media { schema: Some(id), .. }, Payload::Json)) =
                Media::preferred(&response.content, self.graph)
            {
                responses.insert(response.status.to_ascii_lowercase(), self.exporter.schema(*id));
            }
        }
        responses
    }
}

fn object(properties: Properties) -> Value {
    let (mut schemas, mut required) = (Members::new(), Vec::new());
    for (name, schema, is_required) in properties {
        if schemas.insert(name.clone(), schema).is_none() && is_required {
            required.push(name);
        }
    }
    let mut object = json!({ "type": "object" });
    if !required.is_empty() {
        object["required"] = required.into();
    }
    object["properties"] = schemas.into();
    object
}
