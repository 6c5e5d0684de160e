//! Gives requests and responses their own schemas where `readOnly` and `writeOnly` make them differ.

use compact_str::CompactString;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Api, Operation};
use crate::schema::{Graph, Notes, Schema, SchemaId};

impl Api {
    /// Afterwards no request needs a `readOnly` property, and no response has a `writeOnly` one. A schema
    /// that goes both ways and differs is copied for requests; the copies that need a name are returned.
    pub fn separate_directions(&mut self, graph: &mut Graph) -> Vec<(SchemaId, String)> {
        let sent =
            reached(graph, self.operations.iter_mut().flat_map(request_schemas).map(|id| *id).collect());
        let responses = self.operations.iter().flat_map(|operation| &operation.responses);
        let received =
            reached(graph, responses.flat_map(|r| &r.content).filter_map(|media| media.schema).collect());

        let mut both_ways: Vec<SchemaId> = sent.intersection(&received).copied().collect();
        both_ways.sort();
        let excused = required_but_read_only(graph, &sent);
        let differs = graph.leading_to(|id| {
            excused.contains_key(&id) || !marked(graph, id, |notes| notes.write_only).is_empty()
        });
        let mut copies = FxHashMap::default();
        for &id in both_ways.iter().filter(|id| differs[id.index()]) {
            copies.insert(id, SchemaId(graph.size() as u32));
            graph.schemas.push(graph[id].clone());
            graph.places.push(graph.place(id).cloned());
        }

        let redirect = |id: &mut SchemaId| *id = copies.get(id).copied().unwrap_or(*id);
        let mut referred = FxHashSet::default();
        let sent_only = sent.difference(&received).map(|id| (id, id));
        for (original, id) in sent_only.chain(&copies) {
            let schema = &mut graph.schemas[id.index()];
            referred.extend(schema.reference);
            if let (Some(object), Some(excused)) = (&mut schema.object, excused.get(original)) {
                object.required.retain(|name| !excused.contains(name));
            }
            children(schema).into_iter().for_each(redirect);
        }
        self.operations.iter_mut().flat_map(request_schemas).for_each(redirect);
        for &id in &received {
            for name in marked(graph, id, |notes| notes.write_only) {
                if let Some(object) = &mut graph.schemas[id.index()].object {
                    object.properties.shift_remove(&name);
                    object.required.retain(|known| *known != name);
                }
            }
        }
        let named = both_ways.iter().filter(|id| referred.contains(id));
        named.filter_map(|id| Some((*copies.get(id)?, format!("{}Input", graph.name_hint(*id))))).collect()
    }
}

fn request_schemas(operation: &mut Operation) -> impl Iterator<Item = &mut SchemaId> {
    let bodies =
        operation.body.iter_mut().flat_map(|body| &mut body.content).flat_map(|media| &mut media.schema);
    bodies
        .chain(operation.parameters.iter_mut().map(|parameter| &mut parameter.schema))
        .chain(&mut operation.whole_query)
}

fn reached(graph: &Graph, mut waiting: Vec<SchemaId>) -> FxHashSet<SchemaId> {
    let mut seen = FxHashSet::default();
    while let Some(id) = waiting.pop() {
        if seen.insert(id) {
            graph[id].for_each_child(|child| waiting.push(child));
        }
    }
    seen
}

/// The `readOnly` keys that each of `schemas` requires. Within an `allOf`, one part may declare a key and
/// another require it.
fn required_but_read_only(
    graph: &Graph,
    schemas: &FxHashSet<SchemaId>,
) -> FxHashMap<SchemaId, Vec<CompactString>> {
    let mut found = FxHashMap::<_, Vec<_>>::default();
    for &id in schemas.iter().filter(|&&id| graph[id].object.is_some() || !graph[id].all_of.is_empty()) {
        let (mut parts, mut read_only) = (IndexSet::<_, FxBuildHasher>::from_iter([id]), Vec::new());
        let mut next = 0;
        while let Some(&part) = parts.get_index(next) {
            next += 1;
            read_only.extend(marked(graph, part, |notes| notes.read_only));
            parts.extend(graph[part].reference.iter().chain(&graph[part].all_of));
        }
        for &holder in [id].iter().chain(&graph[id].all_of) {
            let required = graph[holder].object.iter().flat_map(|object| &object.required);
            for name in required.filter(|name| read_only.contains(name)) {
                found.entry(holder).or_default().push(name.clone());
            }
        }
    }
    found
}

/// The properties of an object that have a mark, on themselves or on what they refer to.
fn marked(graph: &Graph, id: SchemaId, has_mark: fn(&Notes) -> bool) -> Vec<CompactString> {
    let is_marked = |&property: &SchemaId| {
        let mut chain = std::iter::successors(Some(property), |&id| graph[id].reference);
        chain.any(|id| graph[id].notes.as_deref().is_some_and(has_mark))
    };
    let properties = graph[id].object.iter().flat_map(|object| &object.properties);
    properties.filter(|(_, property)| is_marked(property)).map(|(name, _)| name.clone()).collect()
}

fn children(schema: &mut Schema) -> Vec<&mut SchemaId> {
    let mut ids: Vec<&mut SchemaId> = schema.reference.iter_mut().chain(&mut schema.not).collect();
    ids.extend(schema.all_of.iter_mut().chain(&mut schema.any_of).chain(&mut schema.one_of));
    if let Some(object) = schema.object.as_deref_mut() {
        ids.extend(object.properties.values_mut().chain(object.patterns.iter_mut().map(|(_, id)| id)));
        ids.extend(object.additional.iter_mut().chain(&mut object.unevaluated));
        ids.extend(object.dependent_schemas.iter_mut().map(|(_, id)| id));
    }
    if let Some(array) = schema.array.as_deref_mut() {
        ids.extend(array.prefix.iter_mut().chain(&mut array.rest).chain(&mut array.unevaluated));
        ids.extend(array.contains.as_mut().map(|contains| &mut contains.schema));
    }
    if let Some(condition) = &mut schema.condition {
        ids.extend(condition.then.iter_mut().chain(&mut condition.otherwise).chain([&mut condition.when]));
    }
    ids.extend(schema.discriminator.iter_mut().flat_map(|stated| &mut stated.mapping).map(|(_, id)| id));
    ids
}
