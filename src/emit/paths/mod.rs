//! The `paths` format: an API as the types that openapi-typescript writes.
//!
//! Libraries such as openapi-fetch find everything by indexing `paths`, and tell what is absent by `?: never`. So the
//! keys are exactly that tool's. The schemas are our own declarations, to which `components["schemas"]` points.

mod operations;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::operations::PathsWriter;
use super::types::{self, Declarations, Wanted};
use super::writer::{Style, Writer};
use super::{ApiInput, Root, names};
use crate::diagnostic::Result;
use crate::schema::api::{Api, Media, Operation, Payload};
use crate::schema::{Graph, SchemaId};

const EXPORTED: [&str; 5] = ["paths", "webhooks", "components", "$defs", "operations"];

/// How an API is written as openapi-typescript's types.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(rename = "PathsOptions")]
pub struct Options {
    /// Whether an object whose schema does not state `additionalProperties` takes other keys.
    pub additional_properties: bool,
    /// Whether a property with a `default` is required, unless it is written within a parameter or a request body.
    pub default_non_nullable: bool,
    /// Quotes, semicolons and indentation.
    pub style: Style,
}

impl Default for Options {
    fn default() -> Self {
        Self { additional_properties: false, default_non_nullable: true, style: Style::default() }
    }
}

/// Operations by their path, or by their webhook's name.
type Items<'a> = IndexMap<String, Vec<&'a Operation>, FxBuildHasher>;

pub fn emit(input: &ApiInput, options: &Options) -> Result<String> {
    let ApiInput { api, graph, named, indent, .. } = *input;
    let type_options = types::Options {
        additional_properties: options.additional_properties,
        ignore_min_and_max_items: true,
        enable_const_enums: false,
        style: options.style.clone(),
        ..types::Options::default()
    };
    let all = || {
        api.components.iter().map(|(name, id)| (*id, name)).chain(named.iter().map(|(id, name)| (*id, name)))
    };
    let type_names = names::type_names(all().map(|(_, name)| (name.as_str(), false)));
    let root = |((schema, name), type_name): ((SchemaId, &String), String)| Root {
        schema,
        name: name.clone(),
        type_name,
        export: None,
    };
    let roots: Vec<_> = all().zip(type_names).map(root).collect();
    let (used, uploads) = schemas_in(api, graph);
    let wanted = Wanted {
        roots: &roots,
        used: &used,
        uploads: &uploads,
        reserved: &EXPORTED,
        requires_defaults: options.default_non_nullable,
        ..Wanted::default()
    };
    let types = Declarations::new(graph, &type_options, &wanted)?;
    let mut writer = Writer::new(&type_options.style, indent);
    writer.banner(&type_options.banner_comment);
    let mut out = PathsWriter { writer, graph, types: &types, named: IndexMap::default() };

    let (mut paths, mut webhooks) = (Items::default(), Items::default());
    for operation in &api.operations {
        let routes = operation.route.without_optional_end().into_iter().chain([operation.route.clone()]);
        routes.for_each(|route| paths.entry(route.to_string()).or_default().push(operation));
    }
    api.webhooks
        .iter()
        .for_each(|hook| webhooks.entry(hook.key.clone()).or_default().extend(&hook.operations));
    out.declare("paths", paths.iter(), |out, (path, operations)| out.path_item(path, Some(path), operations));
    out.declare("webhooks", webhooks.iter(), |out, (name, operations)| out.path_item(name, None, operations));
    out.components(api);
    out.declare("$defs", std::iter::empty::<()>(), |_, ()| {});
    let named = std::mem::take(&mut out.named);
    out.declare("operations", named.into_iter(), |out, (name, operation)| {
        out.named_operation(name, operation)
    });
    types.write(&mut out.writer);
    Ok(out.writer.finish())
}

/// Every schema that is written in place, and those of them that are multipart bodies.
fn schemas_in(api: &Api, graph: &Graph) -> (Vec<SchemaId>, Vec<SchemaId>) {
    let shared = &api.shared;
    let operations = || {
        (api.operations.iter().chain(api.webhooks.iter().flat_map(|hook| &hook.operations)))
            .chain(shared.path_items.iter().flat_map(|(_, operations)| operations))
    };
    let bodies = operations().flat_map(|it| &it.body).chain(shared.bodies.iter().map(|(_, body)| body));
    let sent: Vec<&Media> = bodies.flat_map(|body| &body.content).collect();
    let responses =
        || operations().flat_map(|it| &it.responses).chain(shared.responses.iter().map(|(_, it)| it));
    let parameters = (operations().flat_map(|it| it.parameters.iter().chain(&it.query_string)))
        .chain(responses().flat_map(|response| &response.headers))
        .chain(shared.parameters.iter().chain(&shared.headers).map(|(_, parameter)| parameter));
    let content = sent.iter().copied().chain(responses().flat_map(|response| &response.content));
    let used = (parameters.map(|parameter| parameter.schema))
        .chain(operations().filter_map(|operation| operation.whole_query))
        .chain(content.flat_map(Media::schemas));
    let uploads = sent
        .iter()
        .filter(|media| media.payload(graph) == Payload::Multipart)
        .filter_map(|media| media.schema);
    (used.collect(), uploads.collect())
}
