//! Gives requests and responses their own schemas where `readOnly` and `writeOnly` make them differ.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Api, Media, Operation};
use crate::schema::analysis::{Direction, omitted_keys};
use crate::schema::{Graph, SchemaId};

impl Api {
    /// Afterwards no request needs a `readOnly` property, and no response has a `writeOnly` one. A schema
    /// that goes both ways and differs is copied for requests; the copies that need a name are returned.
    pub fn separate_directions(&mut self, graph: &mut Graph) -> Vec<(SchemaId, String)> {
        let responses: Vec<_> = self.schemas_mut(Direction::Response).map(|id| *id).collect();
        let received = FxHashSet::from_iter(graph.reached(responses.iter().copied()));
        let hidden = omitted_keys(graph, &responses, Direction::Response);
        let differs = |id| hidden.contains_key(&id);
        let roots = self.schemas_mut(Direction::Request).collect();
        let named = graph.direct(roots, Direction::Request, |id| received.contains(&id), differs);
        hidden.iter().for_each(|(id, keys)| graph.omit(*id, keys, Direction::Response));
        named
    }

    /// The same, but every schema stays as it is: requests and responses both get copies.
    pub fn copy_for_directions(&mut self, graph: &mut Graph) -> Vec<(SchemaId, String)> {
        let copies = |direction| graph.copy_for(self.schemas_mut(direction).collect(), direction);
        [Direction::Request, Direction::Response].into_iter().flat_map(copies).collect()
    }

    fn schemas_mut(&mut self, direction: Direction) -> impl Iterator<Item = &mut SchemaId> {
        self.operations.iter_mut().flat_map(move |operation| operation.schemas_mut(direction))
    }
}

impl Operation {
    fn schemas_mut(&mut self, direction: Direction) -> Vec<&mut SchemaId> {
        fn of(content: &mut [Media]) -> impl Iterator<Item = &mut SchemaId> {
            content.iter_mut().flat_map(|media| media.schema.iter_mut().chain(&mut media.item_schema))
        }
        if direction == Direction::Response {
            return self.responses.iter_mut().flat_map(|response| of(&mut response.content)).collect();
        }
        let parameters = self.parameters.iter_mut().chain(&mut self.query_string).map(|it| &mut it.schema);
        let bodies = self.body.iter_mut().flat_map(|body| of(&mut body.content));
        bodies.chain(parameters).chain(&mut self.whole_query).collect()
    }
}

impl Graph {
    /// Points `roots` at copies that leave out what `direction` does. Returns the copies that need a name.
    pub fn copy_for(&mut self, roots: Vec<&mut SchemaId>, direction: Direction) -> Vec<(SchemaId, String)> {
        self.direct(roots, direction, |_| true, |_| false)
    }

    /// Makes `roots` and what they reach leave out what `direction` does. A schema that `is_shared` is copied first,
    /// if it leads to one that changes here, or that `changes_later`.
    fn direct(
        &mut self,
        roots: Vec<&mut SchemaId>,
        direction: Direction,
        is_shared: impl Fn(SchemaId) -> bool,
        changes_later: impl Fn(SchemaId) -> bool,
    ) -> Vec<(SchemaId, String)> {
        let starts: Vec<_> = roots.iter().map(|id| **id).collect();
        let omitted = omitted_keys(self, &starts, direction);
        let differs = self.leading_to(|id| omitted.contains_key(&id) || changes_later(id));
        let mut changed = self.reached(starts);
        changed.retain(|id| differs[id.index()]);
        changed.sort();
        let mut copies = FxHashMap::default();
        for &id in changed.iter().filter(|&&id| is_shared(id)) {
            copies.insert(id, self.add(self[id].clone(), self.place(id).cloned()));
        }

        let copy_of = |id: SchemaId| copies.get(&id).copied().unwrap_or(id);
        let redirect = |id: &mut SchemaId| *id = copy_of(*id);
        let mut referred = FxHashSet::default();
        for &original in &changed {
            self.omit(copy_of(original), omitted.get(&original).map_or(&[], Vec::as_slice), direction);
            let schema = &mut self.schemas[copy_of(original).index()];
            referred.extend(schema.reference);
            schema.for_each_child_mut(redirect);
            let mapping = schema.discriminator.iter_mut().flat_map(|stated| &mut stated.mapping);
            mapping.for_each(|(_, id)| redirect(id));
        }
        roots.into_iter().for_each(redirect);
        let ending = if direction == Direction::Request { "Input" } else { "Output" };
        let named = changed.iter().filter(|id| referred.contains(id));
        named.filter_map(|id| Some((*copies.get(id)?, format!("{}{ending}", self.name_hint(*id))))).collect()
    }

    fn omit(&mut self, id: SchemaId, keys: &[compact_str::CompactString], direction: Direction) {
        let Some(object) = &mut self.schemas[id.index()].object else { return };
        object.required.retain(|name| !keys.contains(name));
        object.properties.retain(|name, _| direction == Direction::Request || !keys.contains(name));
    }
}
