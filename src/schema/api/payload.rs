//! Decides from its media type and its schema how a body is sent: as JSON, a form, text or bytes.

use super::{Fields, Media};
use crate::schema::analysis::possible_types;
use crate::schema::{Graph, SchemaId, Types};

/// In the order in which one of several is preferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Payload {
    Json,
    Form,
    Multipart,
    Text,
    Binary,
}

impl Media {
    /// The stated media type. Without one, files decide, and anything else is `default`.
    pub fn media_type_or<'m>(&'m self, graph: &Graph, default: &'m str) -> &'m str {
        let holds_file = |&id: &SchemaId| {
            let items = graph[graph.unalias(id)].array.as_ref().and_then(|array| array.rest);
            is_binary(graph, items.unwrap_or(id))
        };
        let has_files = |id| {
            let fields = Fields::of(id, &|id| &graph[id]).unwrap_or_default();
            fields.named.values().flat_map(|field| &field.schemas).any(holds_file)
        };
        match (&self.media_type, self.schema) {
            (Some(stated), _) => stated,
            (None, Some(id)) if is_binary(graph, id) => "application/octet-stream",
            (None, Some(id)) if has_files(id) => "multipart/form-data",
            (None, _) => default,
        }
    }

    pub fn payload(&self, graph: &Graph) -> Payload {
        let media_type = self.media_type_or(graph, "application/json").to_ascii_lowercase();
        let essence = media_type.split(';').next().unwrap_or_default().trim();
        let (kind, subtype) = essence.split_once('/').unwrap_or((essence, ""));
        let is_string = || self.schema.is_some_and(|id| possible_types(graph, id) == Types::STRING);
        match (kind, subtype.rsplit('+').next().unwrap_or_default()) {
            (_, "x-www-form-urlencoded") => Payload::Form,
            _ if self.schema.is_some_and(|id| is_binary(graph, id)) => Payload::Binary,
            ("multipart", _) => Payload::Multipart,
            (_, "json") => Payload::Json,
            ("*" | "application", "*") if self.schema.is_some() => Payload::Json,
            ("image" | "audio" | "video" | "font", _) | (_, "octet-stream" | "pdf" | "zip" | "gzip") => {
                Payload::Binary
            }
            ("text", _) | (_, "xml" | "yaml") => Payload::Text,
            _ if is_string() => Payload::Text,
            _ => Payload::Binary,
        }
    }

    /// The one of a body's media types that generated code uses.
    pub fn preferred<'m>(content: &'m [Self], graph: &Graph) -> Option<(&'m Self, Payload)> {
        content.iter().map(|media| (media, media.payload(graph))).min_by_key(|(_, payload)| *payload)
    }
}

fn is_binary(graph: &Graph, id: SchemaId) -> bool {
    let schema = &graph[graph.unalias(id)];
    let is_file = |id: SchemaId| graph[graph.unalias(id)].format.as_deref() == Some("binary");
    is_file(id) || schema.any_of.iter().copied().any(is_file)
}
