//! A first walk over the schemas, which finds those that get a name and those that include themselves.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::options::Options;
use super::wanted::Wanted;
use crate::schema::{Graph, Schema, SchemaId, Types};

pub struct Survey {
    named: FxHashSet<SchemaId>,
    cycles: Vec<Option<usize>>,
    /// Every schema that the wanted ones reach.
    pub reached: Vec<SchemaId>,
    /// The files of uploads, each with whether it also stands elsewhere, as a string.
    pub files: FxHashMap<SchemaId, bool>,
    /// See [`Wanted::natives`].
    pub natives: bool,
    /// See [`Wanted::requires_defaults`].
    pub requires_defaults: bool,
}

impl Survey {
    pub fn new(graph: &Graph, options: &Options, wanted: &Wanted) -> Self {
        let declared = wanted.roots.iter().chain(wanted.extras).map(|root| root.schema);
        let mut named: FxHashSet<_> =
            declared.clone().chain(wanted.neighbours.iter().map(|n| n.schema)).collect();
        let used = wanted.used.iter().chain(wanted.uploads).copied();
        let reached = graph.reached(declared.chain(used));
        for &id in reached.iter().filter(|_| !options.inline_types) {
            named.extend(graph[id].reference);
            named.extend(is_named_by_title(graph, &graph[id]).then_some(id));
        }
        Self {
            named,
            cycles: graph.cycles_in_place(),
            reached,
            files: files(graph, wanted),
            natives: wanted.natives,
            requires_defaults: wanted.requires_defaults,
        }
    }

    pub fn is_named(&self, id: SchemaId) -> bool {
        self.named.contains(&id)
    }

    /// Whether a schema applies itself to the same value again, as a parent does that lists its children.
    pub fn is_on_cycle(&self, id: SchemaId) -> bool {
        self.cycles[id.index()].is_some()
    }
}

/// Only a field of a multipart body, or an item of one, can be sent as bytes. Anything deeper is sent as JSON.
fn files(graph: &Graph, wanted: &Wanted) -> FxHashMap<SchemaId, bool> {
    if wanted.uploads.is_empty() {
        return FxHashMap::default();
    }
    let parts_and_items = |schema: &Schema, visit: &mut dyn FnMut(SchemaId)| {
        let items = schema.array.iter().flat_map(|rules| rules.prefix.iter().copied().chain(rules.rest));
        schema.parts_in_place().chain(items).for_each(visit);
    };
    let bodies = graph.reached_by(wanted.uploads.iter().copied(), parts_and_items);
    let fields = bodies.iter().filter_map(|&id| graph[id].object.as_deref()).flat_map(|rules| {
        rules
            .properties
            .values()
            .chain(rules.patterns.iter().map(|(_, id)| id))
            .copied()
            .chain(rules.additional)
    });
    let is_file = |&id: &SchemaId| {
        graph[id].format.as_deref() == Some("binary")
            || graph[id].notes.as_ref().is_some_and(|notes| notes.is_file)
    };
    let elsewhere = graph.reached(wanted.used.iter().copied());
    graph
        .reached_by(fields, parts_and_items)
        .into_iter()
        .filter(is_file)
        .map(|id| (id, elsewhere.contains(&id)))
        .collect()
}

/// Some generators give every property a title, and a name for each plain string would only be noise.
fn is_named_by_title(graph: &Graph, schema: &Schema) -> bool {
    let has_structure = |schema: &Schema| {
        schema.object.as_ref().is_some_and(|rules| !rules.properties.is_empty())
            || schema.values.as_ref().is_some_and(|values| values.len() > 1)
            || schema.array.as_ref().is_some_and(|rules| !rules.prefix.is_empty())
    };
    let parts = || {
        let parts = schema.all_of.iter().chain(&schema.any_of).chain(&schema.one_of);
        parts.filter(|&&id| graph[id].types != Types::NULL)
    };
    schema.title().is_some_and(|title| title.chars().any(char::is_alphanumeric))
        && (has_structure(schema) || parts().count() > 1 || parts().any(|&id| has_structure(&graph[id])))
}

/// Whether a property has a `default` and is written outside the parameters and request bodies of a document.
pub fn is_filled_in(graph: &Graph, property: SchemaId) -> bool {
    let is_sent = |pointer: &str| {
        !pointer.starts_with("/components/schemas/")
            && pointer.split('/').any(|key| matches!(key, "parameters" | "requestBody" | "requestBodies"))
    };
    graph[property].notes.as_ref().is_some_and(|notes| notes.default.is_some())
        && graph.place(property).is_some_and(|place| !is_sent(&place.pointer))
}

/// The text that an extension such as `x-enum-varnames` lists for the value at `index` of an `enum`.
pub fn enum_extension<'g>(graph: &'g Graph, id: SchemaId, extension: &str, index: usize) -> Option<&'g str> {
    graph[id].values.as_ref()?;
    graph.keywords(id)?.get(extension)?.get(index)?.as_str().filter(|text| !text.is_empty())
}

/// The values that a schema explains: in the branches of a union that are one value each, or in extensions.
pub fn described_values(graph: &Graph, id: SchemaId) -> impl Iterator<Item = (&Value, String)> {
    let branches = graph[id].one_of.iter().chain(&graph[id].any_of).filter_map(|&branch| {
        match graph[branch].values.as_deref()? {
            [value] => Some((value, graph[branch].description().or(graph[branch].title())?.to_owned())),
            _ => None,
        }
    });
    let has_extensions = graph[id].values.is_some()
        && graph.keywords(id).is_some_and(|keywords| keywords.keys().any(|key| key.starts_with("x-enum-")));
    let listed = graph[id].values.iter().flatten().enumerate().take_while(move |_| has_extensions);
    branches.chain(listed.filter_map(move |(index, value)| {
        let texts =
            ["x-enum-varnames", "x-enum-descriptions"].map(|key| enum_extension(graph, id, key, index));
        Some((value, texts.into_iter().flatten().collect::<Vec<_>>().join(": ")))
            .filter(|(_, text)| !text.is_empty())
    }))
}
