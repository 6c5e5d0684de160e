//! Gives requests and responses their own schemas where `readOnly` and `writeOnly` make them differ.

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Api, Operation};
use crate::schema::{Graph, Notes, ObjectRules, SchemaId};

impl Api {
    /// Afterwards no request needs a `readOnly` property, and no response has a `writeOnly` one. A schema
    /// that goes both ways and differs is copied for requests; the copies that need a name are returned.
    pub fn separate_directions(&mut self, graph: &mut Graph) -> Vec<(SchemaId, String)> {
        let requests: Vec<_> = self.operations.iter_mut().flat_map(request_schemas).map(|id| *id).collect();
        let responses = self.operations.iter().flat_map(|operation| &operation.responses);
        let responses: Vec<_> = responses.flat_map(|r| &r.content).filter_map(|media| media.schema).collect();
        let [sent, received] =
            [&requests, &responses].map(|roots| FxHashSet::from_iter(graph.reached(roots.iter().copied())));
        let excused = marked_keys(graph, &requests, &sent, |notes| notes.read_only, required);
        let hidden = marked_keys(graph, &responses, &received, |notes| notes.write_only, mentioned);

        let mut both_ways: Vec<SchemaId> = sent.intersection(&received).copied().collect();
        both_ways.sort();
        let differs = graph.leading_to(|id| excused.contains_key(&id) || hidden.contains_key(&id));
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
            schema.for_each_child_mut(redirect);
            let mapping = schema.discriminator.iter_mut().flat_map(|stated| &mut stated.mapping);
            mapping.for_each(|(_, id)| redirect(id));
        }
        self.operations.iter_mut().flat_map(request_schemas).for_each(redirect);
        for (id, hidden) in &hidden {
            if let Some(object) = &mut graph.schemas[id.index()].object {
                object.properties.retain(|name, _| !hidden.contains(name));
                object.required.retain(|name| !hidden.contains(name));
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

fn required(object: &ObjectRules) -> Vec<&CompactString> {
    object.required.iter().collect()
}

fn mentioned(object: &ObjectRules) -> Vec<&CompactString> {
    object.properties.keys().chain(&object.required).collect()
}

/// For each of the `schemas` that `roots` reach, those of its `keys` that have a mark wherever it is used.
/// Within an `allOf`, one part may mark a key and another require it.
fn marked_keys(
    graph: &Graph,
    roots: &[SchemaId],
    schemas: &FxHashSet<SchemaId>,
    has_mark: fn(&Notes) -> bool,
    keys: fn(&ObjectRules) -> Vec<&CompactString>,
) -> FxHashMap<SchemaId, Vec<CompactString>> {
    // What each schema is a part of, and the schemas that are used as a whole.
    let (mut wholes, mut alone) =
        (FxHashMap::<_, Vec<_>>::default(), FxHashSet::from_iter(roots.iter().copied()));
    for &id in schemas {
        graph[id].for_each_child(|child| {
            match graph[id].reference == Some(child) || graph[id].all_of.contains(&child) {
                true => wholes.entry(child).or_default().push(id),
                false => drop(alone.insert(child)),
            }
        });
    }
    let with_wholes = |start: Vec<SchemaId>, is_open: &dyn Fn(SchemaId) -> bool| {
        let (mut seen, mut waiting) = (FxHashSet::default(), start);
        while let Some(id) = waiting.pop() {
            if is_open(id) && seen.insert(id) {
                waiting.extend(wholes.get(&id).into_iter().flatten());
            }
        }
        seen
    };
    let objects = || schemas.iter().filter_map(|&id| Some((id, graph[id].object.as_deref()?)));

    let noted = schemas.iter().copied().filter(|&id| graph[id].notes.as_deref().is_some_and(has_mark));
    let marked = with_wholes(noted.collect(), &|_| true);
    let mut declarers = FxHashMap::<_, Vec<_>>::default();
    for (id, object) in objects() {
        for (name, _) in object.properties.iter().filter(|(_, property)| marked.contains(property)) {
            declarers.entry(name).or_default().push(id);
        }
    }
    let markers: FxHashMap<_, _> =
        declarers.into_iter().map(|(name, ids)| (name, with_wholes(ids, &|_| true))).collect();

    let mut found = FxHashMap::<_, Vec<_>>::default();
    for (id, object) in objects() {
        for (name, markers) in keys(object).into_iter().filter_map(|name| Some((name, markers.get(name)?))) {
            if with_wholes(vec![id], &|whole| !markers.contains(&whole)).is_disjoint(&alone) {
                found.entry(id).or_default().push(name.clone());
            }
        }
    }
    found
}
