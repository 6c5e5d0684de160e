//! Which JSON types and which single values a schema leaves possible, without looking inside them.

use std::borrow::Cow;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde_json::Value;

use crate::schema::{Graph, Schema, SchemaId, Types};

/// Below this many references, anything is taken to be possible.
const MAX_DEPTH: usize = 200;

/// One of the conditions that a value meets at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Is(SchemaId),
    Not(SchemaId),
    /// The value is a tag by which the discriminator of `union` names `branch`.
    Tag {
        union: SchemaId,
        branch: SchemaId,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal<'g> {
    Boolean(bool),
    /// The bits of an `f64`, so that it can be hashed.
    Number(u64),
    String(Cow<'g, str>),
    /// An array or an object.
    Nested(&'g Value),
}

impl<'g> Literal<'g> {
    /// `None` for `null`, which is a type of its own.
    pub fn of(value: &'g Value) -> Option<Self> {
        Some(match value {
            Value::Null => return None,
            Value::Bool(flag) => Self::Boolean(*flag),
            // Adding zero turns -0 into 0.
            Value::Number(number) => Self::Number((number.as_f64()? + 0.0).to_bits()),
            Value::String(text) => Self::String(Cow::Borrowed(text)),
            Value::Array(_) | Value::Object(_) => Self::Nested(value),
        })
    }

    fn types(&self) -> Types {
        match self {
            Self::Boolean(_) => Types::BOOLEAN,
            Self::Number(bits) if f64::from_bits(*bits).fract() == 0.0 => Types::INTEGER,
            Self::Number(_) => Types::FRACTION,
            Self::String(_) => Types::STRING,
            Self::Nested(value) => Types::of(value),
        }
    }
}

/// A set of values in the order of their schema. Enums can be long, so it is hashed and cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Values<'g>(Option<Rc<IndexSet<Literal<'g>, FxBuildHasher>>>);

impl<'g> Values<'g> {
    pub fn iter(&self) -> impl Iterator<Item = &Literal<'g>> {
        self.0.iter().flat_map(|values| values.iter())
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |values| values.len())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    fn contains(&self, value: &Literal<'g>) -> bool {
        self.0.as_ref().is_some_and(|values| values.contains(value))
    }
}

impl<'g> FromIterator<Literal<'g>> for Values<'g> {
    fn from_iter<I: IntoIterator<Item = Literal<'g>>>(values: I) -> Self {
        Self(Some(IndexSet::from_iter(values)).filter(|values| !values.is_empty()).map(Rc::new))
    }
}

/// The values of `types` but for the `excluded` ones, and the `values`. The default is everything.
#[derive(Clone, Debug, Default)]
pub struct Domain<'g> {
    pub types: Types,
    pub values: Values<'g>,
    excluded: Values<'g>,
}

impl<'g> Domain<'g> {
    pub fn of_types(types: Types) -> Self {
        Self { types, ..Self::default() }
    }

    /// What a schema's own `type`, `enum` and `const` allow.
    fn stated_by(schema: &'g Schema) -> Self {
        let Some(values) = &schema.values else { return Self::of_types(schema.types) };
        let null = if values.iter().any(Value::is_null) { Types::NULL } else { Types::empty() };
        let values =
            values.iter().filter_map(Literal::of).filter(|value| schema.types.contains(value.types()));
        Self { types: schema.types & null, values: values.collect(), excluded: Values::default() }
    }

    /// What a schema's own `type`, `enum` and `const` refuse.
    pub fn refused_by(schema: &'g Schema) -> Self {
        let Self { types, values, .. } = Self::stated_by(schema);
        let mut refused = Self::of_types(!types);
        let flags = [true, false].map(Literal::Boolean);
        if flags.iter().any(|flag| values.contains(flag)) {
            refused.types -= Types::BOOLEAN;
            refused.values = flags.into_iter().filter(|flag| !values.contains(flag)).collect();
        }
        Self { excluded: values, ..refused }
    }

    pub fn is_empty(&self) -> bool {
        self.types.is_empty() && self.values.is_empty()
    }

    pub fn admits(&self, value: &Literal<'g>) -> bool {
        self.types.contains(value.types()) && !self.excluded.contains(value) || self.values.contains(value)
    }

    /// Whether every value of `other` is one of these.
    pub fn covers(&self, other: &Self) -> bool {
        let is_everything = self.types.is_all() && self.excluded.is_empty();
        is_everything
            || self.types.contains(other.types) && other.values.iter().all(|value| self.admits(value))
    }

    pub fn intersect(&mut self, other: &Self) {
        self.values = if self.values.is_empty() && other.values.iter().all(|value| self.admits(value)) {
            other.values.clone()
        } else {
            let own = self.values.iter().filter(|value| other.admits(value));
            own.chain(other.values.iter().filter(|value| self.admits(value))).cloned().collect()
        };
        self.types &= other.types;
        if !self.types.is_empty() && !other.excluded.is_empty() {
            self.excluded = self.excluded.iter().chain(other.excluded.iter()).cloned().collect();
        }
    }
}

/// The domain of each term, worked out once. It may hold values that the term refuses, never the reverse.
pub struct Domains<'g> {
    graph: &'g Graph,
    known: FxHashMap<Term, Rc<Domain<'g>>>,
    /// The schemas with long enums, without their parts.
    listed: FxHashMap<SchemaId, Domain<'g>>,
    everything: Rc<Domain<'g>>,
    depth: usize,
}

impl<'g> Domains<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            known: FxHashMap::default(),
            listed: FxHashMap::default(),
            everything: Rc::default(),
            depth: 0,
        }
    }

    pub fn of(&mut self, term: Term) -> Rc<Domain<'g>> {
        if let Some(known) = self.known.get(&term) {
            return Rc::clone(known);
        }
        if self.depth == MAX_DEPTH {
            return Rc::clone(&self.everything);
        }
        // What a cycle finds.
        self.known.insert(term, Rc::clone(&self.everything));
        self.depth += 1;
        let domain = Rc::new(match term {
            Term::Is(id) => self.accepted(id),
            Term::Not(id) => self.refused(&self.graph[self.graph.unalias(id)]),
            Term::Tag { union, branch } => self.tags(union, branch),
        });
        self.depth -= 1;
        self.known.insert(term, Rc::clone(&domain));
        domain
    }

    /// Whether no value meets all of `terms`.
    pub fn excludes_all(&mut self, terms: &[Term]) -> bool {
        let mut domains: Vec<_> = terms.iter().map(|&term| self.of(term)).collect();
        if !domains.iter().fold(Types::all(), |types, domain| types & domain.types).is_empty() {
            return false;
        }
        // A domain that is only a list holds every candidate, and the shortest such is the quickest to try.
        domains.sort_by_key(|domain| (!domain.types.is_empty(), domain.values.len()));
        let listing = if domains[0].types.is_empty() { &domains[..1] } else { &domains[..] };
        let mut candidates = listing.iter().flat_map(|domain| domain.values.iter());
        !candidates.any(|value| domains.iter().all(|domain| domain.admits(value)))
    }

    /// What a schema's own `type`, `enum` and `const` allow.
    pub fn stated_by(&mut self, id: SchemaId) -> Domain<'g> {
        let schema = &self.graph[id];
        let is_long = schema.values.as_ref().is_some_and(|values| values.len() > 8);
        if is_long {
            self.listed.entry(id).or_insert_with(|| Domain::stated_by(schema)).clone()
        } else {
            Domain::stated_by(schema)
        }
    }

    fn accepted(&mut self, id: SchemaId) -> Domain<'g> {
        let (schema, mut domain) = (&self.graph[id], self.stated_by(id));
        let parts = schema.reference.iter().chain(&schema.all_of).map(|&id| Term::Is(id));
        parts.chain(schema.not.map(Term::Not)).for_each(|term| domain.intersect(&self.of(term)));
        for branches in [&schema.any_of, &schema.one_of].into_iter().filter(|branches| !branches.is_empty()) {
            let each: Vec<_> = branches.iter().map(|&branch| self.of(Term::Is(branch))).collect();
            let types = each.iter().map(|branch| branch.types).collect();
            let values = each.iter().flat_map(|branch| branch.values.iter().cloned()).collect();
            domain.intersect(&Domain { types, values, excluded: Values::default() });
        }
        if schema.nullable {
            domain.types |= Types::NULL;
        }
        domain
    }

    fn refused(&mut self, schema: &'g Schema) -> Domain<'g> {
        if !(schema.combines() || schema.has_typed_rules() || schema.nullable) {
            Domain::refused_by(schema)
        } else {
            Domain::default()
        }
    }

    fn tags(&self, union: SchemaId, branch: SchemaId) -> Domain<'g> {
        let values: Values = self.graph.tags(union, branch).into_iter().map(Literal::String).collect();
        let types = if values.is_empty() { Types::all() } else { Types::empty() };
        Domain { types, values, excluded: Values::default() }
    }
}
