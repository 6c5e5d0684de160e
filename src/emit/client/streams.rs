//! Finds what the items of a streamed response are.
//!
//! OpenAPI 3.2 has `itemSchema` for that. Older documents put into `schema` a list of the items, one item, or
//! only the data of one server-sent event.

use serde_json::Value;

use crate::schema::analysis::possible_types;
use crate::schema::api::{Fields, Media};
use crate::schema::{Graph, Schema, SchemaId, Types};

/// The subtypes and suffixes of JSON Lines and NDJSON, without an `x-`.
const JSON_LINES: [&str; 4] = ["jsonl", "jsonlines", "json-lines", "ndjson"];
const EVENT_FIELDS: [&str; 4] = ["data", "event", "id", "retry"];
/// How many schemas are looked into for one stream, and how many kinds of events it may have.
const MAX_PARTS: usize = 1000;

#[derive(Clone, PartialEq)]
pub enum Stream {
    /// A JSON value on each line.
    Lines(Option<SchemaId>),
    /// Server-sent events. The kinds whose data is JSON come first, since any data is text.
    Events(Vec<EventKind>),
}

#[derive(Clone, Default, PartialEq)]
pub struct EventKind {
    /// The values of the `event` field, if they are listed.
    pub names: Option<Vec<String>>,
    /// Whether that field is required.
    pub is_named: bool,
    pub is_json: bool,
    /// The schema of the data, after parsing if it is JSON.
    pub data: Option<SchemaId>,
}

impl EventKind {
    /// Whether the name of an event may fit both kinds.
    pub fn shares_a_name(&self, other: &Self) -> bool {
        let lists = self.names.as_ref().zip(other.names.as_ref());
        lists.is_none_or(|(own, others)| own.iter().any(|name| others.contains(name)))
    }
}

impl Stream {
    /// `None` if the media type is not a stream, or if its schema says that it is a file of lines.
    pub fn of(media: &Media, graph: &Graph) -> Option<Self> {
        let essence = media.media_type.as_deref()?.split(';').next()?.trim().to_ascii_lowercase();
        let schema = media.schema.map(|id| &graph[graph.unalias(id)]);
        let listed = schema.and_then(|schema| schema.array.as_ref()?.rest);
        let is_whole = |id: &SchemaId| (Types::STRING | Types::ARRAY).contains(possible_types(graph, *id));
        let item = media.item_schema.or(listed).or(media.schema.filter(|id| !is_whole(id)));
        if essence == "text/event-stream" {
            return Some(Self::Events(event_kinds(graph, item, media.item_schema.is_some())));
        }
        let subtype = essence.rsplit(['/', '+']).next()?.trim_start_matches("x-");
        let is_file =
            item.is_none() && schema.is_some_and(|schema| schema.format.as_deref() == Some("binary"));
        (JSON_LINES.contains(&subtype) && !is_file).then_some(Self::Lines(item))
    }

    pub fn schemas(&self) -> Vec<SchemaId> {
        match self {
            Self::Lines(item) => item.iter().copied().collect(),
            Self::Events(kinds) => kinds.iter().filter_map(|kind| kind.data).collect(),
        }
    }
}

/// `item` describes a whole event or only its data, and its fields tell which.
fn event_kinds(graph: &Graph, item: Option<SchemaId>, is_item_schema: bool) -> Vec<EventKind> {
    let Some(item) = item else { return vec![EventKind::default()] };
    let fields = Fields::of(item, &|id| &graph[id]).unwrap_or_default().named;
    let has_only_event_fields = fields.keys().all(|key| EVENT_FIELDS.contains(&key.as_str()));
    let is_event = match fields.contains_key("data") {
        true => is_item_schema || has_only_event_fields,
        false => is_item_schema && has_only_event_fields && !fields.is_empty(),
    };
    let mut kinds = Vec::new();
    if is_event {
        for parts in alternatives(graph, item) {
            let objects = || parts.iter().filter_map(|&id| graph[id].object.as_deref());
            let field = |key| objects().filter_map(move |object| object.properties.get(key).copied());
            let names = field("event").filter_map(|id| listed_names(graph, id));
            let names = names.reduce(|mut names, others| {
                names.retain(|name| others.contains(name));
                names
            });
            let is_named = objects().any(|object| object.required.iter().any(|key| key == "event"));
            // Of the schemas that all apply to the data, the one that describes JSON says the most.
            let readings = field("data").map(|id| data_kinds(graph, id));
            let readings = readings
                .max_by_key(|kinds| kinds.iter().map(|kind| (kind.is_json, kind.data.is_some())).max());
            for kind in readings.unwrap_or_else(|| vec![EventKind::default()]) {
                let kind = EventKind { names: names.clone(), is_named, ..kind };
                if !kinds.contains(&kind) && kind.names.as_ref().is_none_or(|names| !names.is_empty()) {
                    kinds.push(kind);
                }
            }
        }
    } else {
        kinds = data_kinds(graph, item);
    }
    kinds.sort_by_key(|kind| !kind.is_json);
    if kinds.is_empty() { vec![EventKind::default()] } else { kinds }
}

/// The ways to read data that has this schema: as the JSON inside a string, as JSON itself, or as text.
fn data_kinds(graph: &Graph, id: SchemaId) -> Vec<EventKind> {
    let kind = |is_json, data| EventKind { is_json, data, ..EventKind::default() };
    let holds_json = |id: &SchemaId| {
        let media_type = graph.keywords(*id).and_then(|keywords| keywords.get("contentMediaType")?.as_str());
        media_type.map_or(content_of(&graph[*id]).is_some(), |name| name.contains("json"))
    };
    let alternatives = alternatives(graph, id);
    if alternatives.iter().flatten().any(holds_json) {
        let read = |parts: &Vec<SchemaId>| match parts.iter().any(holds_json) {
            true => kind(true, parts.iter().find_map(|&part| content_of(&graph[part]))),
            false => kind(false, parts.last().copied()),
        };
        return alternatives.iter().map(read).collect();
    }
    let types = possible_types(graph, id) - Types::NULL;
    if types == Types::all() - Types::NULL {
        // With no `type`, only a schema that has properties is taken for JSON.
        let is_json = Fields::of(id, &|id| &graph[id]).is_some_and(|fields| !fields.named.is_empty());
        return vec![kind(is_json, is_json.then_some(id))];
    }
    let as_json = (types != Types::STRING).then(|| kind(true, Some(id)));
    as_json.into_iter().chain(types.contains(Types::STRING).then(|| kind(false, Some(id)))).collect()
}

fn content_of(schema: &Schema) -> Option<SchemaId> {
    schema.notes.as_ref()?.content
}

/// The strings that a schema takes, if it lists them.
fn listed_names(graph: &Graph, id: SchemaId) -> Option<Vec<String>> {
    let mut names = Vec::new();
    for parts in alternatives(graph, id) {
        let values = parts.iter().find_map(|&part| graph[part].values.as_ref())?;
        names.extend(values.iter().filter_map(Value::as_str).map(str::to_owned));
    }
    Some(names)
}

/// For each way through the unions of a schema, all the schemas that then apply to the value.
fn alternatives(graph: &Graph, id: SchemaId) -> Vec<Vec<SchemaId>> {
    // The schemas that apply so far, and the unions of which a branch is still to be chosen.
    let mut waiting = vec![(Vec::new(), vec![std::slice::from_ref(&id)])];
    let mut finished = Vec::new();
    while let Some((parts, mut unions)) = waiting.pop() {
        let is_within_limit = finished.len() + waiting.len() < MAX_PARTS && parts.len() < MAX_PARTS;
        let Some(branches) = unions.pop().filter(|_| is_within_limit) else {
            finished.push(parts);
            continue;
        };
        // A child that is reached through its parent's `oneOf` refers to that parent again.
        if branches.iter().any(|branch| parts.contains(branch)) {
            waiting.push((parts, unions));
            continue;
        }
        for &branch in branches.iter().rev() {
            let (schema, mut unions) = (&graph[branch], unions.clone());
            unions
                .extend([&schema.any_of[..], &schema.one_of[..]].into_iter().filter(|list| !list.is_empty()));
            unions.extend(schema.reference.iter().chain(&schema.all_of).map(std::slice::from_ref));
            waiting.push(([&parts[..], &[branch]].concat(), unions));
        }
    }
    finished
}
