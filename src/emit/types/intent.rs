//! Infers the type of a schema that has no `type`.
//!
//! By the specification `{properties: {…}}` also admits strings and numbers, but its author means an object.

use super::branches::Solver;
use crate::schema::analysis::Term;
use crate::schema::{Dialect, Schema, SchemaId, Types};

impl Solver<'_> {
    /// The types that are meant where these schemas hold and none states any. `None` for all.
    ///
    /// `properties` or `required` implies an object, or any other type that the schemas have keywords for. In
    /// OpenAPI, `items` and `additionalProperties` imply their type too. Elsewhere they may mean "if it is a list".
    pub fn inferred_types(&self, atoms: &[SchemaId], has_facts: bool) -> Option<Types> {
        let spoken = || atoms.iter().map(|&id| self.types_with_keywords(id)).collect::<Types>();
        if has_facts || atoms.iter().any(|&id| names_keys(&self.graph[id])) {
            return Some(spoken() | Types::OBJECT);
        }
        let is_collection = |&id: &SchemaId| {
            self.types_with_keywords(id).intersects(Types::ARRAY | Types::OBJECT) && self.is_in_api(id)
        };
        atoms.iter().any(is_collection).then(spoken)
    }

    fn is_in_api(&self, id: SchemaId) -> bool {
        let is_api = |home| matches!(self.graph.dialect(home), Dialect::OpenApi30 | Dialect::OpenApi31);
        self.graph.home(id).is_some_and(is_api)
    }

    /// The types that a schema has keywords for, or that its condition names.
    fn types_with_keywords(&self, id: SchemaId) -> Types {
        let schema = &self.graph[id];
        let ruled = [
            (schema.string.is_some(), Types::STRING),
            (schema.number.is_some(), Types::NUMBER),
            (
                schema
                    .object
                    .as_ref()
                    .and_then(|rules| rules.additional)
                    .is_some_and(|id| !self.graph[id].is_any()),
                Types::OBJECT,
            ),
            (
                schema.array.as_ref().is_some_and(|rules| rules.rest.is_some() || !rules.prefix.is_empty()),
                Types::ARRAY,
            ),
        ];
        let parts = schema.condition.iter().flat_map(|test| [Some(test.when), test.then, test.otherwise]);
        let named = parts.flatten().map(|part| self.graph[self.graph.unalias(part)].types);
        let ruled = ruled.into_iter().filter_map(|(has_rules, types)| has_rules.then_some(types));
        ruled.chain(named.filter(|types| !types.is_all())).collect()
    }

    /// Older drafts ignore a `type` beside `$ref`. It still shows that a target without `type` is not only an object.
    pub fn types_beside_reference(&self, schema: &Schema) -> Option<Types> {
        let types = schema.notes.as_ref()?.ignored_types.filter(|&types| types != Types::OBJECT)?;
        let target = &self.graph[self.graph.unalias(schema.reference?)];
        (target.types.is_all() && names_keys(target)).then_some(types | Types::OBJECT)
    }

    /// Whether these terms are an object only by inference, outside OpenAPI. In YAML a key with nothing after it is
    /// `null`, and schemas for config files leave out `type` to allow that.
    pub fn admits_implicit_null(&mut self, terms: &[Term]) -> bool {
        let &[term @ Term::Is(id)] = terms else { return false };
        let (graph, schema) = (self.graph, &self.graph[self.graph.unalias(id)]);
        schema.types.is_all()
            && names_keys(schema)
            && self.types_beside_reference(&graph[id]).is_none()
            && !self.is_in_api(id)
            && self.analysis.domain(term).types.is_all()
    }
}

fn names_keys(schema: &Schema) -> bool {
    schema.object.as_ref().is_some_and(|rules| !(rules.properties.is_empty() && rules.required.is_empty()))
}
