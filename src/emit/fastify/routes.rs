//! Describes the request and the responses of an operation as Fastify's parsers and its serializer see them.

use serde_json::{Value, json};

use crate::data::Members;
use crate::schema::analysis::possible_types;
use crate::schema::api::{Body, Fields, Media, Operation, Origin, Parameter, Payload, Slot, Style};
use crate::schema::{Exporter, Graph, SchemaId, Types};

/// The media types that Fastify parses without a plugin.
const ALWAYS_PARSED: [&str; 2] = ["application/json", "text/plain"];

/// OpenAPI says that a header parameter with one of these names is ignored.
const IGNORED_HEADERS: [&str; 3] = ["accept", "authorization", "content-type"];

pub struct RouteWriter<'g> {
    pub graph: &'g Graph,
    pub exporter: Exporter<'g>,
}

/// The properties of an object's schema, each with whether it is required.
type Properties = Vec<(String, Value, bool)>;

/// Whether a body or a response has Fastify's form for several media types: `{content: {type: {schema}}}`.
pub fn is_by_media_type(entry: &Value) -> bool {
    let has_schemas = |content: &Members| content.values().all(|media| media.get("schema").is_some());
    entry.as_object().is_some_and(|it| it.len() == 1) && entry["content"].as_object().is_some_and(has_schemas)
}

impl RouteWriter<'_> {
    pub fn request(&mut self, operation: &Operation) -> Value {
        // Fastify reads no body for these methods, and refuses a route that has a schema for one.
        let stated =
            operation.body.as_ref().filter(|_| !matches!(&*operation.method, "GET" | "HEAD" | "TRACE"));
        let mut parts = Properties::new();
        let mut headers = Properties::new();
        for (slot, key) in [(Slot::Path, "params"), (Slot::Query, "querystring")] {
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
        operation
            .parameters_in(Slot::Header)
            .for_each(|parameter| self.parameter(operation, parameter, &mut headers));
        if matches!(operation.origin, Origin::Document(..)) && operation.link.is_none() {
            headers.retain(|(name, ..)| !IGNORED_HEADERS.contains(&name.as_str()));
        }
        let body = stated.and_then(|body| Some((self.body(body)?, body.required)));
        // Without a media type, Fastify would choose no schema and let a missing body pass.
        if body.as_ref().is_some_and(|(schema, is_required)| *is_required && is_by_media_type(schema)) {
            headers.push(("content-type".to_owned(), json!({ "type": "string" }), true));
        }
        parts.extend((!headers.is_empty()).then(|| ("headers".to_owned(), object(headers), true)));
        parts.extend(body.map(|(schema, is_required)| ("body".to_owned(), schema, is_required)));
        object(parts)
    }

    fn body(&mut self, body: &Body) -> Option<Value> {
        let graph = self.graph;
        let mut content: Vec<_> = body.content.iter().collect();
        content.sort_by_key(|media| media.payload(graph));
        // Fastify checks an absent body as `null`.
        let or_absent =
            |schema| if body.required { schema } else { json!({ "if": { "const": null }, "else": schema }) };
        let schemas: Vec<_> = content.iter().map(|media| self.media(media).map(or_absent)).collect();
        let preferred = schemas.iter().flatten().next()?;
        if schemas.iter().all(|schema| schema.as_ref() == Some(preferred)) {
            return Some(preferred.clone());
        }
        let mut by_type = Members::new();
        for (media, schema) in content.iter().zip(&schemas) {
            by_type
                .entry(essence(media, graph))
                .or_insert(json!({ "schema": schema.clone().unwrap_or(json!({})) }));
        }
        // Fastify checks nothing for a media type that is not listed, and knows no wildcards.
        for name in ALWAYS_PARSED {
            let ranges = [format!("{}/*", name.split('/').next().unwrap_or_default()), "*/*".to_owned()];
            let covering = ranges.iter().find_map(|range| by_type.get(range)).cloned();
            by_type.entry(name).or_insert(covering.unwrap_or_else(|| json!({ "schema": preferred })));
        }
        by_type.retain(|name, _| !name.contains('*'));
        Some(json!({ "content": by_type }))
    }

    /// `None` if what the handler gets depends on the plugin that parses this media type.
    fn media(&mut self, media: &Media) -> Option<Value> {
        let (graph, id) = (self.graph, media.schema?);
        match media.payload(graph) {
            Payload::Json => Some(self.exporter.schema(id)),
            Payload::Text if possible_types(graph, id) == Types::STRING => Some(self.exporter.schema(id)),
            Payload::Form => Some(self.form(media, id)),
            _ => None,
        }
    }

    /// A form is flat. If its schema is not, it is described field by field.
    fn form(&mut self, media: &Media, id: SchemaId) -> Value {
        let graph = self.graph;
        let fields = Fields::of(id, &|id| &graph[id]).unwrap_or_default().named;
        let mut schemas = fields.values().flat_map(|field| &field.schemas);
        if !schemas.any(|&id| is_compound(possible_types(graph, id))) {
            return self.exporter.schema(id);
        }
        let mut properties = Properties::new();
        for (name, field) in fields {
            let stated =
                media.encodings.iter().find(|encoding| encoding.property == name).map(|it| &it.remarks);
            let stated =
                stated.filter(|remarks| remarks.contains_key("style") || remarks.contains_key("explode"));
            match (&field.schemas[..], stated) {
                (&[only], Some(remarks)) => self.styled(
                    name,
                    only,
                    Style::stated_in(remarks, Slot::Query),
                    field.required,
                    &mut properties,
                ),
                (&[only], None) => properties.push((name, self.flat(only, field.required), field.required)),
                _ => properties.push((name, json!({}), field.required)),
            }
        }
        object(properties)
    }

    /// Describes a parameter as Fastify's parsers hand it over. They decode no style but repeated query keys.
    fn parameter(&mut self, operation: &Operation, parameter: &Parameter, properties: &mut Properties) {
        let name = match parameter.slot {
            Slot::Path => operation.route.router_name(&parameter.name),
            Slot::Header => parameter.name.to_ascii_lowercase(),
            _ => parameter.name.clone(),
        };
        let style = parameter.style();
        if parameter.media_type.is_some() || matches!(style.name, "label" | "matrix") {
            return properties.push((name, json!({ "type": "string" }), parameter.required));
        }
        let style = Style { explode: style.explode && parameter.slot == Slot::Query, ..style };
        self.styled(name, parameter.schema, style, parameter.required, properties);
    }

    /// Adds the keys under which a value in this style arrives.
    fn styled(
        &mut self,
        name: String,
        id: SchemaId,
        style: Style,
        is_required: bool,
        properties: &mut Properties,
    ) {
        let (graph, types) = (self.graph, possible_types(self.graph, id));
        if style.name == "deepObject" {
            // Fastify's own parser leaves `name[key]` as one key, and one such as `qs` makes an object.
            for (key, field) in Fields::of(id, &|id| &graph[id]).unwrap_or_default().named {
                if let [only] = field.schemas[..]
                    && !possible_types(graph, only).intersects(Types::ARRAY | Types::OBJECT)
                {
                    properties.push((format!("{name}[{key}]"), self.exporter.schema(only), false));
                }
            }
            properties.push((name, self.exporter.schema(id), false));
        } else if is_compound(types) && !style.explode {
            properties.push((name, json!({ "type": "string" }), is_required));
        } else if types - Types::NULL == Types::OBJECT {
            for (name, field) in Fields::of(id, &|id| &graph[id]).unwrap_or_default().named {
                let is_required = is_required && field.required;
                let schema =
                    if let [only] = field.schemas[..] { self.flat(only, is_required) } else { json!({}) };
                properties.push((name, schema, is_required));
            }
        } else {
            properties.push((name, self.flat(id, is_required), is_required));
        }
    }

    /// One key of a query or a form. An object arrives there as JSON text, and an empty list not at all.
    fn flat(&mut self, id: SchemaId, is_required: bool) -> Value {
        let graph = self.graph;
        let (types, mut schema) = (possible_types(graph, id) - Types::NULL, self.exporter.schema(id));
        let rules = graph[graph.unalias(id)].array.as_deref();
        let holds_objects =
            rules.and_then(|rules| rules.rest).is_some_and(|item| is_compound(possible_types(graph, item)));
        if types == Types::OBJECT {
            // A parser such as `qs` may have made an object of it.
            return json!({ "if": { "type": "string" }, "else": schema });
        }
        if types == Types::ARRAY && holds_objects {
            schema = json!({ "type": "array" });
        }
        if let Value::Object(members) = &mut schema
            && is_required
            && types == Types::ARRAY
            && rules.is_some_and(|rules| rules.least_items() == 0)
        {
            members.insert("default".into(), json!([]));
        }
        schema
    }

    /// Only JSON goes through Fastify's serializer.
    pub fn responses(&mut self, operation: &Operation) -> Members {
        let (graph, mut responses, mut untyped) = (self.graph, Members::new(), Vec::new());
        for response in &operation.responses {
            let mut by_type = Members::new();
            for media in response.content.iter().filter(|media| media.payload(graph) == Payload::Json) {
                let schema = media.schema.map_or(json!({}), |id| self.exporter.schema(id));
                by_type.entry(essence(media, graph)).or_insert(json!({ "schema": schema }));
            }
            let status = response.status.to_ascii_lowercase();
            match by_type.values().next().map(|first| &first["schema"]) {
                Some(first) if by_type.values().any(|other| other["schema"] != *first) => {
                    responses.insert(status, json!({ "content": by_type }));
                }
                Some(only) if *only != json!({}) => drop(responses.insert(status, only.clone())),
                Some(_) => untyped.push(status),
                None => {}
            }
        }
        // Fastify would write such a response with the schema of its range, or with the default one.
        for status in untyped {
            if responses.contains_key("default") || responses.contains_key(&format!("{}xx", &status[..1])) {
                responses.insert(status, json!({}));
            }
        }
        responses
    }
}

fn is_compound(types: Types) -> bool {
    let types = types - Types::NULL;
    !types.is_empty() && (Types::ARRAY | Types::OBJECT).contains(types)
}

/// A media type without its parameters, which is how Fastify looks it up.
fn essence(media: &Media, graph: &Graph) -> String {
    media
        .media_type_or(graph, "application/json")
        .split(';')
        .next()
        .unwrap_or_default()
        .trim()
        .to_ascii_lowercase()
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
