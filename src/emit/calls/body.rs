//! The expression that encodes a request's body, for each of its media types.

use std::iter::once;

use serde_json::Value;

use super::{Calls, Transport};
use crate::emit::layout::Layout;
use crate::schema::analysis::possible_types;
use crate::schema::api::{Encoding, Fields, Media, Operation, Payload, Slot, Style};
use crate::schema::{Graph, SchemaId, Types};

/// Where the `Content-Type` of a request comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum BodyType<'o> {
    Stated(&'o str),
    /// From the body, such as a `Blob`, unless the call sets the header.
    Implied,
    /// From the multipart body, whatever the call sets.
    WithBoundary,
}

/// The media types in which the body can be sent, the preferred one first. There are none for GET and HEAD:
/// `fetch` throws on a body there, and a browser's `XMLHttpRequest` drops it.
pub fn bodies_of<'o>(operation: &'o Operation, graph: &Graph) -> Vec<(&'o Media, Payload)> {
    let body = operation.body.iter().filter(|_| operation.method != "GET" && operation.method != "HEAD");
    let mut bodies: Vec<_> =
        body.flat_map(|body| &body.content).map(|media| (media, media.payload(graph))).collect();
    bodies.sort_by_key(|(_, payload)| *payload);
    bodies
}

impl Calls<'_> {
    /// Like [`Self::body`], for a call that chooses no media type. Of several binary types, the `Blob` tells its own.
    pub fn default_body<'o>(
        &mut self,
        operation: &Operation,
        (media, payload): (&'o Media, Payload),
        value: &str,
    ) -> (Layout, BodyType<'o>) {
        let (code, body_type) = self.body((media, payload), value);
        let has_others = operation.body.iter().any(|body| body.content.len() > 1);
        (code, if payload == Payload::Binary && has_others { BodyType::Implied } else { body_type })
    }

    /// The expression that encodes the expression `value`.
    pub fn body<'o>(
        &mut self,
        (media, payload): (&'o Media, Payload),
        value: &str,
    ) -> (Layout, BodyType<'o>) {
        let stated =
            Some(media.media_type_or(self.graph, "application/json")).filter(|name| !name.contains('*'));
        let body_type = |name: Option<&'o str>| name.map_or(BodyType::Implied, BodyType::Stated);
        let is_compound = |id| (Types::ARRAY | Types::OBJECT).contains(possible_types(self.graph, id));
        match payload {
            // Angular writes JSON itself, and its interceptors expect the value.
            Payload::Json
                if self.transport == Transport::Angular && media.schema.is_some_and(is_compound) =>
            {
                (value.into(), body_type(stated.filter(|name| *name != "application/json")))
            }
            Payload::Json => (
                Layout::call("JSON.stringify", vec![value.into()]),
                BodyType::Stated(stated.unwrap_or("application/json")),
            ),
            Payload::Form => {
                let styles = self.field_styles(media, Self::form_style);
                (self.call("formBody", once(value.into()).chain(styles)), body_type(stated))
            }
            Payload::Multipart => {
                let name = stated.and_then(|name| name.split(';').next()).unwrap_or("multipart/form-data");
                let name = name.trim().to_ascii_lowercase();
                let styles = self.field_styles(media, Self::part_style);
                let code = if name == "multipart/form-data" && styles.is_empty() && self.is_flat(media) {
                    self.call("flatFormData", [value.into()])
                } else {
                    let head = [value.into(), self.style.string(&name).into()];
                    self.call("multipartBody", head.into_iter().chain(styles))
                };
                (code, BodyType::WithBoundary)
            }
            Payload::Text | Payload::Binary => (value.into(), body_type(stated)),
        }
    }

    /// Whether no field of a form can hold an object, so that a bundle needs no code for JSON parts.
    fn is_flat(&self, media: &Media) -> bool {
        let graph = self.graph;
        let is_scalar_or_list = |&id: &SchemaId| {
            let items = graph[graph.unalias(id)].array.as_deref().filter(|rules| rules.prefix.is_empty());
            self.is_scalar(id)
                || !possible_types(graph, id).contains(Types::OBJECT)
                    && items.and_then(|rules| rules.rest).is_some_and(|item| self.is_scalar(item))
        };
        let holds_no_object = |&id: &SchemaId| {
            let schema = &graph[graph.unalias(id)];
            let is_flat_union =
                |branches: &[SchemaId]| !branches.is_empty() && branches.iter().all(is_scalar_or_list);
            is_scalar_or_list(&id) || is_flat_union(&schema.any_of) || is_flat_union(&schema.one_of)
        };
        media.schema.and_then(|id| Fields::of(id, &|id| &graph[id])).is_some_and(|fields| {
            let is_known_flat =
                |schemas: &[SchemaId]| !schemas.is_empty() && schemas.iter().all(holds_no_object);
            fields.others.is_none()
                && !fields.named.is_empty()
                && fields.named.values().all(|field| is_known_flat(&field.schemas))
        })
    }

    /// `[name, style]` for each field that is not written in the usual way.
    fn field_styles(
        &mut self,
        media: &Media,
        style: fn(&mut Self, &Encoding) -> Option<Layout>,
    ) -> Vec<Layout> {
        let entry =
            |encoding: &Encoding| style(self, encoding).map(|style| self.entry(&encoding.property, style));
        media.encodings.iter().filter_map(entry).collect()
    }

    /// The query style of a field that states `style`, `explode` or `allowReserved`.
    fn stated_style(&mut self, encoding: &Encoding) -> Option<Layout> {
        let is_stated =
            ["style", "explode", "allowReserved"].iter().any(|key| encoding.remarks.contains_key(*key));
        is_stated.then(|| {
            let style = self.query_style(Style::stated_in(&encoding.remarks, Slot::Query));
            style.unwrap_or_else(|| self.call("exploded", []))
        })
    }

    fn form_style(&mut self, encoding: &Encoding) -> Option<Layout> {
        if self.is_json(content_type(encoding)) && !encoding.remarks.contains_key("style") {
            return Some(self.helper("asJson").into());
        }
        self.stated_style(encoding)
    }

    fn part_style(&mut self, encoding: &Encoding) -> Option<Layout> {
        if let Some(name) = content_type(encoding).filter(|name| !name.contains(['*', ','])) {
            let helper = if self.is_json(Some(name)) { "jsonPart" } else { "partsAs" };
            return Some(self.call(helper, [self.style.string(name).into()]));
        }
        let style = if self.styles_parts { self.stated_style(encoding) } else { None }?;
        Some(self.call("styledParts", [style]))
    }
}

fn content_type(encoding: &Encoding) -> Option<&str> {
    encoding.remarks.get("contentType").and_then(Value::as_str)
}
