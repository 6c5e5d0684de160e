//! Rewrites each keyword that offers a choice as a list of alternatives. For example, `if A then B else C` gives
//! "A and B" and "C and not A".

use compact_str::CompactString;

use crate::schema::analysis::Term;
use crate::schema::{Graph, ObjectRules, Schema, SchemaId, Types};

/// In a longer `oneOf`, branches do not rule out each other's keys.
const MAX_EXCLUSIVE_BRANCHES: usize = 12;

/// A keyword of which a value meets one alternative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    AnyOf(SchemaId),
    OneOf(SchemaId),
    /// The `if` of this schema.
    Condition(SchemaId),
    /// The ways to fail this schema.
    Failing(SchemaId),
    DependentRequired(SchemaId, usize),
    DependentSchema(SchemaId, usize),
}

/// One condition of an alternative.
#[derive(Clone, Copy, Debug)]
pub enum Step<'g> {
    Meets(Term),
    /// The value has one of these types.
    Only(Types),
    /// The value is not among the `enum` of this schema, or not of its `type`.
    Outside(&'g Schema),
    /// Something about a key, if the value is an object.
    Key(&'g str, Fact),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fact {
    Present,
    Absent,
    /// If it is present, its value meets the term.
    Holds(Term),
}

pub type Alternative<'g> = Vec<Step<'g>>;

impl Choice {
    /// The choices that a schema's own keywords offer.
    pub fn all_of(id: SchemaId, schema: &Schema) -> impl Iterator<Item = Self> {
        let counts = |rules: &ObjectRules| (rules.dependent_required.len(), rules.dependent_schemas.len());
        let (required, schemas) = schema.object.as_deref().map_or((0, 0), counts);
        let has_outcome =
            schema.condition.is_some_and(|condition| condition.then.or(condition.otherwise).is_some());
        let single = [
            (!schema.any_of.is_empty()).then_some(Self::AnyOf(id)),
            (!schema.one_of.is_empty()).then_some(Self::OneOf(id)),
            schema.not.map(Self::Failing),
            has_outcome.then_some(Self::Condition(id)),
        ];
        (single.into_iter().flatten())
            .chain((0..schemas).map(move |index| Self::DependentSchema(id, index)))
            .chain((0..required).map(move |index| Self::DependentRequired(id, index)))
    }

    /// Whether the author wrote it as a union. The others only refine a type.
    pub fn is_union(self) -> bool {
        matches!(self, Self::AnyOf(_) | Self::OneOf(_))
    }

    /// `None` if types cannot tell the values that pass from those that do not.
    pub fn alternatives(self, graph: &Graph) -> Option<Vec<Alternative<'_>>> {
        let meets = |id| Step::Meets(Term::Is(id));
        Some(match self {
            Self::AnyOf(id) => graph[id].any_of.iter().map(|&branch| vec![meets(branch)]).collect(),
            Self::OneOf(id) => exclusive(graph, &graph[id].one_of),
            Self::Failing(id) => failures(graph, &graph[id])?,
            Self::Condition(id) => {
                let condition = graph[id].condition?;
                if condition.otherwise.is_none() {
                    failures(graph, &graph[graph.unalias(condition.when)])?;
                }
                let passes = [Some(condition.when), condition.then].into_iter().flatten().map(meets);
                let fails = condition
                    .otherwise
                    .map(meets)
                    .into_iter()
                    .chain([Step::Meets(Term::Not(condition.when))]);
                vec![passes.collect(), fails.collect()]
            }
            Self::DependentRequired(id, index) => {
                let (key, needed) = graph[id].object.as_ref()?.dependent_required.get(index)?;
                dependency(key, needed.iter().map(|key| Step::Key(key, Fact::Present)))
            }
            Self::DependentSchema(id, index) => {
                let (key, schema) = graph[id].object.as_ref()?.dependent_schemas.get(index)?;
                dependency(key, [meets(*schema)])
            }
        })
    }
}

fn dependency<'g>(key: &'g str, then: impl IntoIterator<Item = Step<'g>>) -> Vec<Alternative<'g>> {
    let present = [Step::Only(Types::OBJECT), Step::Key(key, Fact::Present)];
    vec![present.into_iter().chain(then).collect(), vec![Step::Key(key, Fact::Absent)]]
}

/// Where a branch of a `oneOf` asks for one key and nothing else, the other branches lack that key.
fn exclusive<'g>(graph: &'g Graph, branches: &[SchemaId]) -> Vec<Alternative<'g>> {
    let sole_key = |&branch: &SchemaId| {
        let schema = &graph[graph.unalias(branch)];
        let rules = schema.object.as_deref().filter(|rules| is_about_named_keys(rules))?;
        let is_bare = schema.types.contains(Types::OBJECT) && schema.values.is_none() && !schema.combines();
        match rules.required.as_slice() {
            [key] if is_bare && rules.properties.values().all(|&id| graph[id].is_any()) => Some(key.as_str()),
            _ => None,
        }
    };
    let keys: Vec<_> =
        branches.iter().filter(|_| branches.len() <= MAX_EXCLUSIVE_BRANCHES).map(sole_key).collect();
    let alternative = |(index, &branch)| {
        let others = keys.iter().enumerate().filter(|(other, _)| *other != index).filter_map(|(_, key)| *key);
        [Step::Meets(Term::Is(branch))]
            .into_iter()
            .chain(others.map(|key| Step::Key(key, Fact::Absent)))
            .collect()
    };
    branches.iter().enumerate().map(alternative).collect()
}

fn is_about_named_keys(rules: &ObjectRules) -> bool {
    rules.patterns.is_empty()
        && rules.additional.or(rules.unevaluated).or(rules.names).is_none()
        && rules.dependent_required.is_empty()
        && rules.dependent_schemas.is_empty()
        && rules.min_properties == 0
        && rules.max_properties.is_none()
}

/// A value fails a schema by failing any one of its keywords.
fn failures<'g>(graph: &'g Graph, schema: &'g Schema) -> Option<Vec<Alternative<'g>>> {
    let has_bounds = schema.format.is_some()
        || schema.number.is_some()
        || schema.string.is_some()
        || schema.array.is_some();
    if has_bounds || schema.nullable || schema.condition.is_some() || !schema.one_of.is_empty() {
        return None;
    }
    let fails = |&id: &SchemaId| Step::Meets(Term::Not(id));
    let mut ways: Vec<Alternative> =
        schema.reference.iter().chain(&schema.all_of).map(|id| vec![fails(id)]).collect();
    ways.extend((!schema.any_of.is_empty()).then(|| schema.any_of.iter().map(fails).collect()));
    ways.extend(schema.not.map(|id| vec![Step::Meets(Term::Is(id))]));
    if schema.values.is_some() || !schema.types.is_all() {
        ways.push(vec![Step::Outside(schema)]);
    }
    if let Some(rules) = &schema.object {
        if !is_about_named_keys(rules) {
            return None;
        }
        let limited = |key: &CompactString| rules.properties.get(key).filter(|&&id| !graph[id].is_any());
        for key in &rules.required {
            let fact = limited(key).map_or(Fact::Absent, |&id| Fact::Holds(Term::Not(id)));
            ways.push(vec![Step::Only(Types::OBJECT), Step::Key(key, fact)]);
        }
        for (key, &id) in
            rules.properties.iter().filter(|(key, _)| limited(key).is_some() && !rules.required.contains(key))
        {
            let facts = [Fact::Present, Fact::Holds(Term::Not(id))].map(|fact| Step::Key(key, fact));
            ways.push([Step::Only(Types::OBJECT)].into_iter().chain(facts).collect());
        }
    }
    Some(ways)
}
