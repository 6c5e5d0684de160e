//! Follows a path in a data file through its schema, to the schemas that describe the value there.
//!
//! Of a union, only the branches that the data so far allows are followed. So once `kind: circle` is written,
//! `radius` is offered and `width` is not.

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use crate::data::pointer;
use crate::schema::analysis::{Analysis, Literal, Term};
use crate::schema::pattern::Pattern;
use crate::schema::{Graph, ObjectRules, SchemaId, Types};

pub struct Guide<'g> {
    pub graph: &'g Graph,
    pub root: SchemaId,
    analysis: Analysis<'g>,
}

/// A key that an object may have.
#[derive(Default)]
pub struct Key {
    /// None for a key that is only named, as in `propertyNames`.
    pub schema: Option<SchemaId>,
    pub is_required: bool,
}

impl<'g> Guide<'g> {
    pub fn new(graph: &'g Graph, root: SchemaId) -> Self {
        Self { graph, root, analysis: Analysis::new(graph) }
    }

    /// The schemas of the value at a path, as they are written there. The value need not exist.
    pub fn schemas_at<'p>(
        &self,
        data: &'g Value,
        path: impl IntoIterator<Item = &'p String>,
    ) -> Vec<SchemaId> {
        let (mut schemas, mut value) = (vec![self.root], Some(data));
        for key in path {
            let is_index = value.is_some_and(Value::is_array);
            let parts = self.parts(&schemas, value).into_iter();
            schemas = parts
                .filter_map(|id| if is_index { self.item(id, key) } else { self.member(id, key) })
                .collect();
            value = value.and_then(|holder| pointer::step(holder, key));
        }
        schemas
    }

    /// The keys that the schemas declare, in their order. `object` is what is written so far.
    pub fn keys(&self, schemas: &[SchemaId], object: Option<&'g Value>) -> IndexMap<String, Key> {
        let mut keys = IndexMap::<String, Key>::new();
        for rules in self.parts(schemas, object).into_iter().filter_map(|id| self.graph[id].object.as_deref())
        {
            for (name, &id) in rules.properties.iter().filter(|(_, id)| !self.analysis.types(**id).is_empty())
            {
                keys.entry(name.to_string()).or_default().schema.get_or_insert(id);
            }
            rules
                .required
                .iter()
                .for_each(|name| keys.entry(name.to_string()).or_default().is_required = true);
            for name in self.values(rules.names.as_slice()).iter().filter_map(Value::as_str) {
                keys.entry(name.to_owned()).or_default();
            }
        }
        keys
    }

    /// The single values that the schemas list, with `true`, `false` and `null` where those fit.
    pub fn values(&self, schemas: &[SchemaId]) -> Vec<Value> {
        let mut values = IndexSet::new();
        for &id in schemas {
            let domain = self.analysis.domain(Term::Is(id));
            // `"a" | "b" | (string & {})` admits any string, and lists two for editors to offer.
            let parts = self.parts(&[id], None).into_iter();
            let listed = parts.flat_map(|part| self.graph[part].values.iter().flatten());
            let flags = [Value::Bool(true), Value::Bool(false), Value::Null];
            let admits = |value: &&'g Value| match Literal::of(value) {
                Some(literal) => domain.admits(&literal),
                None => domain.types.contains(Types::NULL),
            };
            values.extend(listed.filter(admits).cloned());
            let is_plain = |flag: &Value| domain.types.contains(Types::of(flag)) && !domain.types.is_all();
            values.extend(flags.into_iter().filter(is_plain));
        }
        values.into_iter().collect()
    }

    /// The comment of a property, or else that of its type.
    pub fn description(&self, id: SchemaId) -> Option<&'g str> {
        let graph = self.graph;
        std::iter::successors(Some(id), |&id| graph[id].reference)
            .take(graph.size())
            .find_map(|id| graph[id].description())
    }

    /// The schemas and all that they apply to the same value.
    fn parts(&self, schemas: &[SchemaId], value: Option<&'g Value>) -> Vec<SchemaId> {
        self.graph.reached_by(schemas.iter().copied(), |schema, visit| {
            let conditional = schema.condition.iter().flat_map(|it| [it.then, it.otherwise]).flatten();
            schema.reference.iter().chain(&schema.all_of).copied().chain(conditional).for_each(&mut *visit);
            for branches in [&schema.any_of, &schema.one_of] {
                // A key that suits no branch is a mistake, and must not hide what the other keys tell.
                let misfits: Vec<_> = branches.iter().map(|&branch| self.misfits(branch, value)).collect();
                let fewest = misfits.iter().min();
                let best = branches.iter().zip(&misfits).filter(|(_, count)| Some(*count) == fewest);
                best.for_each(|(branch, _)| visit(*branch));
            }
        })
    }

    /// How many members of an object a branch refuses.
    fn misfits(&self, branch: SchemaId, value: Option<&'g Value>) -> usize {
        let Some(Value::Object(members)) = value else { return 0 };
        if !self.analysis.types(branch).contains(Types::OBJECT) {
            return usize::MAX;
        }
        let is_refused = |(key, member): &(&'g String, &'g Value)| {
            Literal::of(member)
                .is_some_and(|literal| !self.analysis.property(branch, key).domain.admits(&literal))
        };
        members.iter().filter(is_refused).count()
    }

    fn member(&self, id: SchemaId, key: &str) -> Option<SchemaId> {
        let ObjectRules { properties, patterns, additional, .. } = self.graph[id].object.as_deref()?;
        let matches = |pattern: &str| {
            Pattern::new(pattern)
                .ok()
                .and_then(|it| it.regex())
                .is_some_and(|regex| regex.find(key).is_some())
        };
        let by_pattern = || patterns.iter().find(|(pattern, _)| matches(pattern)).map(|(_, id)| *id);
        properties
            .get(key)
            .copied()
            .or_else(by_pattern)
            .or(*additional)
            .filter(|&id| !self.graph[id].is_never())
    }

    fn item(&self, id: SchemaId, index: &str) -> Option<SchemaId> {
        let rules = self.graph[id].array.as_deref()?;
        rules.prefix.get(index.parse::<usize>().ok()?).copied().or(rules.rest)
    }
}
