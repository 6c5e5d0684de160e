//! Finds the keys that a request or a response leaves out because they are `readOnly` or `writeOnly`.

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::schema::{Graph, Notes, SchemaId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// A request need not hold a `readOnly` property, even a required one.
    Request,
    /// A response does not hold a `writeOnly` property.
    Response,
}

/// For each object schema that `roots` reach, the keys that it must not require (in a request) or mention (in a
/// response).
///
/// Within an `allOf`, one part may mark a key and another require it. A part that is also used without the mark
/// keeps its key.
pub fn omitted_keys(
    graph: &Graph,
    roots: &[SchemaId],
    direction: Direction,
) -> FxHashMap<SchemaId, Vec<CompactString>> {
    let schemas = &graph.reached(roots.iter().copied());
    let has_mark = |notes: &Notes| match direction {
        Direction::Request => notes.read_only,
        Direction::Response => notes.write_only,
    };
    // `wholes` maps a schema to those that include it by `$ref` or `allOf`. `alone` are used in any other way.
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
    // For each key, the schemas that declare it with the mark, and then all that include one of those.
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
        let declared = object.properties.keys().filter(|_| direction == Direction::Response);
        for (name, markers) in
            declared.chain(&object.required).filter_map(|name| Some((name, markers.get(name)?)))
        {
            if with_wholes(vec![id], &|whole| !markers.contains(&whole)).is_disjoint(&alone) {
                found.entry(id).or_default().push(name.clone());
            }
        }
    }
    found
}
