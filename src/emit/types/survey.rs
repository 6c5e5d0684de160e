//! A first walk over the schemas, which finds those that get a name and those that include themselves.

use rustc_hash::FxHashSet;
use serde_json::Value;

use super::{Options, Wanted};
use crate::schema::{Graph, Schema, SchemaId, Types};

pub struct Survey {
    named: FxHashSet<SchemaId>,
    cycles: Vec<Option<usize>>,
    /// Every schema that the wanted ones reach.
    pub reached: Vec<SchemaId>,
}

impl Survey {
    pub fn new(graph: &Graph, options: &Options, wanted: &Wanted) -> Self {
        let declared = wanted.roots.iter().chain(wanted.extras).map(|root| root.schema);
        let mut named: FxHashSet<_> =
            declared.clone().chain(wanted.neighbours.iter().map(|n| n.schema)).collect();
        let mut is_reached = vec![false; graph.size()];
        let mut reach = |id: SchemaId| !std::mem::replace(&mut is_reached[id.index()], true);
        let mut reached: Vec<_> =
            declared.chain(wanted.used.iter().copied()).filter(|&id| reach(id)).collect();
        let mut next = 0;
        while let Some(&id) = reached.get(next) {
            next += 1;
            let schema = &graph[id];
            if !options.inline_types {
                named.extend(schema.reference);
                named.extend(deserves_its_title(graph, schema).then_some(id));
            }
            schema.for_each_child(|child| reached.extend(reach(child).then_some(child)));
        }
        Self { named, cycles: graph.cycles_in_place(), reached }
    }

    pub fn is_named(&self, id: SchemaId) -> bool {
        self.named.contains(&id)
    }

    /// Whether a schema applies itself to the same value again, as a parent does that lists its children.
    pub fn is_looped(&self, id: SchemaId) -> bool {
        self.cycles[id.index()].is_some()
    }
}

/// Some generators give every property a title, and a name for each plain string would only be noise.
fn deserves_its_title(graph: &Graph, schema: &Schema) -> bool {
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

/// The branches of a union that are one value each and say what it means.
pub fn described_values(graph: &Graph, id: SchemaId) -> impl Iterator<Item = (&Value, &str)> {
    graph[id].one_of.iter().chain(&graph[id].any_of).filter_map(|&branch| {
        match graph[branch].values.as_deref()? {
            [value] => Some((value, graph[branch].description().or(graph[branch].title())?)),
            _ => None,
        }
    })
}
