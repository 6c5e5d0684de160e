//! The `fastify` format: a schema for each route, in the JSON that typed-fastify's `addSchema` takes.

mod ajv;
mod keys;
mod merging;
mod replies;
mod routes;
mod shared;
mod strict;
mod unions;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use self::routes::RouteWriter;
use super::ApiInput;
use super::openapi::component_name;
use crate::data::Members;
use crate::schema::{Dialect, Exporter};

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
    ajv::adapt(
        graph,
        schemas_of(&mut routes, &["request", "response"]),
        &mut definitions,
        &prefix,
        &options.keep,
    );
    strict::state_types(schemas_of(&mut routes, &["request", "response"]), &mut definitions, &prefix);
    strict::split_types_of_parameters(&mut routes, &definitions, &prefix);
    let requested = replies::reached(schemas_of(&mut routes, &["request"]), &mut definitions, &prefix);
    replies::loosen_unions(schemas_of(&mut routes, &["response"]), &requested, &mut definitions, &prefix);
    let mut document = json!({ "schema": { "$schema": Dialect::Draft7.url(), "$id": id, "type": "object" } });
    document["schema"]["properties"] = definitions.into();
    document["fastify"] = routes.into();
    document
}

/// The schemas that Fastify compiles, in the given `parts` of each route.
fn schemas_of<'r>(routes: &'r mut Members, parts: &[&str]) -> Vec<&'r mut Value> {
    let values = |object: &'r mut Value| object.as_object_mut().into_iter().flat_map(Members::values_mut);
    let mut schemas = Vec::new();
    let chosen = routes.values_mut().filter_map(Value::as_object_mut).flatten();
    for (part, value) in chosen.filter(|(part, _)| parts.contains(&part.as_str())) {
        for entry in values(if part == "request" { &mut value["properties"] } else { value }) {
            if routes::is_by_media_type(entry) {
                schemas.extend(values(&mut entry["content"]).map(|media| &mut media["schema"]));
            } else {
                schemas.push(entry);
            }
        }
    }
    schemas
}
