//! Gives requests and responses their own schemas where `readOnly` and `writeOnly` make them differ.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Api, Operation};
use crate::schema::analysis::{Direction, omitted_keys};
use crate::schema::{Graph, SchemaId};

impl Api {
    /// Afterwards no request needs a `readOnly` property, and no response has a `writeOnly` one. A schema
    /// that goes both ways and differs is copied for requests; the copies that need a name are returned.
    pub fn separate_directions(&mut self, graph: &mut Graph) -> Vec<(SchemaId, String)> {
        let requests: Vec<_> = self.operations.iter_mut().flat_map(request_schemas).map(|id| *id).collect();
        let responses = self.operations.iter().flat_map(|operation| &operation.responses);
        let responses: Vec<_> = responses.flat_map(|r| &r.content).filter_map(|media| media.schema).collect();
        let [sent, received] =
            [&requests, &responses].map(|roots| FxHashSet::from_iter(graph.reached(roots.iter().copied())));
        let optional = omitted_keys(graph, &requests, Direction::Request);
        let hidden = omitted_keys(graph, &responses, Direction::Response);

        let mut both_ways: Vec<SchemaId> = sent.intersection(&received).copied().collect();
        both_ways.sort();
        let differs = graph.leading_to(|id| optional.contains_key(&id) || hidden.contains_key(&id));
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
            if let (Some(object), Some(optional)) = (&mut schema.object, optional.get(original)) {
                object.required.retain(|name| !optional.contains(name));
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
