//! Flattens `$ref` and `allOf`. Closed objects would refuse each other's properties, so all the schemas that apply
//! to one value must be written as one.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::schema::analysis::Analysis;
use crate::schema::{Graph, SchemaId, Types};

/// The schemas that apply to one value.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Merged<'g> {
    pub types: Types,
    /// Those that have rules of their own, other than `type` and unions.
    pub parts: Vec<SchemaId>,
    /// The `anyOf` and `oneOf` lists of which no branch has been chosen, each with the schema that has it.
    pub unions: Vec<(SchemaId, &'g [SchemaId])>,
    /// The branches that were chosen of unions with a `discriminator`, each after its union.
    pub tagged: Vec<(SchemaId, SchemaId)>,
}

/// What was met on the way to the parts.
pub struct Way {
    /// The schemas before the first reference, whose notes are about this use of the value.
    pub written: Vec<SchemaId>,
    /// The target of the first reference.
    pub target: Option<SchemaId>,
}

impl<'g> Merged<'g> {
    pub fn add(&mut self, graph: &'g Graph, analysis: &Analysis<'g>, ids: &[SchemaId]) -> Way {
        self.types = ids.iter().fold(self.types, |types, &id| types & analysis.types(id));
        let mut met = IndexSet::<SchemaId, FxBuildHasher>::default();
        let mut way = Way { written: Vec::new(), target: None };
        let mut waiting: Vec<_> = ids.iter().rev().map(|&id| (id, true)).collect();
        while let Some((id, is_written)) = waiting.pop() {
            if !met.insert(id) {
                continue;
            }
            let schema = &graph[id];
            way.written.extend(is_written.then_some(id));
            way.target = way.target.or(schema.reference.map(|target| graph.unalias(target)));
            waiting.extend(schema.all_of.iter().rev().map(|&member| (member, is_written)));
            waiting.extend(schema.reference.map(|target| (target, false)));
        }
        for &id in &met {
            let schema = &graph[id];
            let has_rules = schema.has_typed_rules()
                || schema.values.is_some()
                || schema.not.is_some()
                || schema.condition.is_some();
            if has_rules && !self.parts.contains(&id) {
                self.parts.push(id);
            }
            for branches in [&schema.any_of[..], &schema.one_of[..]] {
                // A parent that lists its children is reached from one of them: the choice is made.
                let is_chosen = branches.iter().any(|&branch| met.contains(&graph.unalias(branch)));
                if !branches.is_empty() && !is_chosen && !self.unions.contains(&(id, branches)) {
                    self.unions.push((id, branches));
                }
            }
        }
        way
    }
}
